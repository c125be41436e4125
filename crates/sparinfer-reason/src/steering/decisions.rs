//! What the declarations have decided, for someone to review.

use super::Steering;
use super::causes::{each_cause, support};
use super::order::Draw;
use crate::rounds::{Outcome, Rounds};
use crate::things::Things;
use indexmap::IndexSet;
use sparinfer_index::{Account, Result};
use sparinfer_terms::Id;

/// Of more things than this in one group, those who share a key are not listed pair by pair.
const MOST_THINGS: usize = 1000;

#[derive(Default)]
pub struct Decisions {
    /// The pairs of things that only a declaration keeps from being one, each with whether a stored link
    /// joins it and how many other causes it has.
    pub held_back: Vec<([Id; 2], (bool, u32))>,
    pub draws: Vec<Draw>,
}

impl Steering {
    /// `outcome` is what [`apply`](Self::apply) returned.
    pub fn decisions(&self, outcome: &Outcome) -> Result<Decisions> {
        self.settle_all()?;
        let (rounds, account) = (Rounds::after_all(outcome), Account::new(&outcome.stored.budget));
        let (mut matcher, mut split) = (rounds.matcher(rounds.solver()), IndexSet::new());
        let (mut decisions, ranking) = (Decisions::default(), outcome.ranking());
        for group in self.groups.things.merged()? {
            let mut things = self.groups.things.names(group);
            self.with_partition(|all| things.retain(|name| all.thing(*name) == *name));
            if things.len() == 1 {
                continue;
            }
            split.insert(group);
            things.sort_by_key(|&thing| ranking.rank(thing));
            let (places, mut found) = (IndexSet::<Id>::from_iter(things.clone()), Vec::new());
            each_cause(
                &rounds,
                &mut matcher,
                &things,
                things.len() <= MOST_THINGS,
                |pair, cause, _| {
                    if let [Some(a), Some(b)] = pair.map(|thing| places.get_index_of(&thing))
                        && a != b
                    {
                        found.push(([a.min(b), a.max(b)], cause));
                    }
                    account.charge(64)
                },
            )?;
            rounds.so_far.asked.take();
            found.sort_unstable();
            found.dedup();
            decisions.held_back.extend(found.chunk_by(|a, b| a.0 == b.0).map(|causes| {
                (causes[0].0.map(|at| things[at]), support(causes.iter().map(|&(_, cause)| cause)))
            }));
        }
        drop(matcher);
        let mut draws = Vec::new();
        self.split(&mut split, Some(&mut draws))?;
        for draw in draws {
            // A later round may have let in the pair that lost.
            if self.thing(draw.lost[0])? != self.thing(draw.lost[1])? {
                decisions.draws.push(draw);
            }
        }
        Ok(decisions)
    }
}
