//! Orders the steps of a block.
//!
//! The greedy order takes next the step that is likely to leave the fewest rows. That misleads when a
//! small pattern joins with very much. So where it looks costly, every order of a small block's
//! patterns is searched, for as long as it may still be far cheaper.

use super::estimate::{Estimate, is_search};
use super::step::{Action, Step};
use super::{Planner, Setting};
use crate::eval::Slot;
use hashbrown::HashSet;
use spargebra::algebra::Expression;
use sparinfer_algebra::visit_expression;
use sparinfer_index::Result;
use sparinfer_reason::Size;

/// The most patterns whose orders are searched. Six have 720.
const SMALL_BLOCK: usize = 6;

type Order<'b, 'q> = Vec<(&'b Step<'q>, Estimate)>;

/// The cheapest order of some patterns so far, and the cost that another has to stay below.
struct Cheapest<'b, 'q> {
    patterns: Vec<&'b Step<'q>>,
    cost: f64,
}

impl<'q> Planner<'q> {
    pub(super) fn order<'b>(
        &mut self,
        steps: &'b [Step<'q>],
        setting: &Setting<'b>,
    ) -> Result<Order<'b, 'q>> {
        let greedy = self.greedily(steps, &[], setting.clone())?;
        let searches = || greedy.iter().filter(|(step, _)| is_search(step));
        let (_, cost) = searches().fold((1.0, 0.0), |(rows, cost), (_, estimate)| {
            (rows * estimate.rows, cost + cost_of(rows, *estimate))
        });
        let thresholds = &self.frame.session.budget().thresholds;
        // Only the estimates of triple patterns come from the data, and a LIMIT upsets those too.
        let is_worth_searching = setting.opens * cost >= thresholds.rows_worth_a_search as f64
            && (2..=SMALL_BLOCK).contains(&searches().count())
            && searches().all(|(step, _)| matches!(step.action, Action::Triple(..)))
            && !self.frame.session.may_stop_early();
        if !is_worth_searching {
            return Ok(greedy);
        }
        let mut cheapest =
            Cheapest { patterns: Vec::new(), cost: cost / thresholds.search_margin as f64 };
        let mut patterns: Vec<_> = searches().map(|&(step, _)| step).collect();
        self.search(
            &mut patterns,
            0,
            0.0,
            &Setting { opens: 1.0, ..setting.clone() },
            &mut cheapest,
        )?;
        if cheapest.patterns.is_empty() {
            return Ok(greedy);
        }
        self.greedily(steps, &cheapest.patterns, setting.clone())
    }

    /// Tries each order of the patterns after the first `placed`, which have `cost` so far.
    fn search<'b>(
        &mut self,
        patterns: &mut [&'b Step<'q>],
        placed: usize,
        cost: f64,
        setting: &Setting<'b>,
        cheapest: &mut Cheapest<'b, 'q>,
    ) -> Result<()> {
        if placed == patterns.len() {
            *cheapest = Cheapest { patterns: patterns.to_vec(), cost };
        }
        for next in placed..patterns.len() {
            let affordable = (cheapest.cost - cost) / setting.opens.max(1.0);
            let estimate = self.estimate(patterns[next], setting, affordable as usize)?;
            let cost = cost + cost_of(setting.opens, estimate);
            if !estimate.is_capped && cost < cheapest.cost {
                let mut after = setting.clone();
                after.pass(patterns[next], estimate);
                patterns.swap(placed, next);
                self.search(patterns, placed + 1, cost, &after, cheapest)?;
                patterns.swap(placed, next);
            }
        }
        Ok(())
    }

    /// The steps that are among `fixed` keep the order that they have there.
    fn greedily<'b>(
        &mut self,
        steps: &'b [Step<'q>],
        mut fixed: &[&'b Step<'q>],
        mut setting: Setting<'b>,
    ) -> Result<Order<'b, 'q>> {
        let (mut waiting, mut order) = (Vec::from_iter(steps), Vec::with_capacity(steps.len()));
        while !waiting.is_empty() {
            let (at, estimate) =
                self.choose(&waiting, fixed.get(1..).unwrap_or_default(), &setting)?;
            let step = waiting.remove(at);
            fixed =
                &fixed[usize::from(fixed.first().is_some_and(|&due| std::ptr::eq(due, step)))..];
            setting.pass(step, estimate);
            order.push((step, estimate));
        }
        Ok(order)
    }

    /// The position of the best of the waiting steps, among those whose inputs are there and that
    /// are not `postponed`.
    fn choose<'b>(
        &mut self,
        waiting: &[&'b Step<'q>],
        postponed: &[&'b Step<'q>],
        setting: &Setting<'b>,
    ) -> Result<(usize, Estimate)> {
        let unwritten: HashSet<Slot> =
            waiting.iter().flat_map(|step| &step.writes).copied().collect();
        let ready: Vec<usize> = (0..waiting.len())
            .filter(|&at| !waiting[at].reads.iter().any(|slot| unwritten.contains(slot)))
            .filter(|&at| !postponed.iter().any(|&step| std::ptr::eq(step, waiting[at])))
            .collect();
        if let Some(&at) = ready.iter().find(|&&at| is_cheap_test(waiting[at])) {
            return Ok((at, Estimate::of(1.0)));
        }
        let has_no_choice = waiting.iter().filter(|step| is_search(step)).count() < 2;
        let mut best = (ready.first().copied().unwrap_or(0), Estimate::of(1.0));
        for cap in Size::caps(self.frame.session.may_stop_early()) {
            let mut best_rank = (true, f64::INFINITY);
            for &at in &ready {
                let estimate = self.estimate(waiting[at], setting, cap)?;
                // An OPTIONAL removes no row, so it only goes before a large cross product.
                let weight =
                    if matches!(waiting[at].action, Action::Optional(_)) { 1000.0 } else { 1.0 };
                let rank = (estimate.rank().0, estimate.rows * weight);
                if rank < best_rank {
                    (best, best_rank) = ((at, estimate), rank);
                }
            }
            if !best.1.is_capped || has_no_choice && !self.shows_estimates {
                break;
            }
        }
        Ok(best)
    }
}

/// A step costs a search for each row before it, and a little for each row that it gives.
fn cost_of(opens: f64, estimate: Estimate) -> f64 {
    opens * (1.0 + estimate.rows)
}

fn is_cheap_test(step: &Step<'_>) -> bool {
    let Action::Test(test) = step.action else { return false };
    let mut searches = false;
    visit_expression(test, &mut |part| searches |= matches!(part, Expression::Exists(_)));
    !searches
}
