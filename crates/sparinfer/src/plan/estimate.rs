//! How many rows a step is likely to give. Estimates order joins, and never change an answer.

use super::step::{Action, Block, Step};
use super::{Planner, Setting};
use crate::eval::{Hint, Slot, Triples};
use sparinfer_index::Result;
use sparinfer_reason::{ActiveGraph, Size};
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Id, Pattern};
use std::rc::Rc;

/// What a step gives each time it is opened.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub rows: f64,
    /// What it gives before a join with earlier steps picks among those rows.
    pub unjoined_rows: f64,
    /// Whether counting gave up, so that there may be many more.
    pub is_capped: bool,
    /// Whether values from earlier steps narrow its search.
    pub is_driven: bool,
}

/// The share of rows that a pattern with both ends known is taken to keep.
const KEPT: f64 = 0.3;
/// A class keeps more, and is often the dearer to check.
const KEPT_BY_CLASS: f64 = 0.4;

/// The guess for a search that nothing narrows and nothing counts.
const EVERYTHING: f64 = 1e7;

impl Estimate {
    pub fn of(rows: f64) -> Self {
        Self { rows, unjoined_rows: rows, is_capped: false, is_driven: false }
    }

    /// Lower for the better step to go on with. What could not be counted comes last, and so does what
    /// reads everything, as a path with no known end does.
    pub fn rank(self) -> (bool, f64) {
        (self.is_capped || self.rows >= EVERYTHING, self.rows)
    }

    fn driven(rows: f64) -> Self {
        Self { is_driven: true, ..Self::of(rows) }
    }
}

impl<'q> Planner<'q> {
    /// Counting stops past `cap` rows.
    pub(super) fn estimate<'b>(
        &mut self,
        step: &'b Step<'q>,
        setting: &Setting<'b>,
        cap: usize,
    ) -> Result<Estimate> {
        self.frame.session.budget().check()?;
        let alone = match &step.action {
            Action::Test(_) => return Ok(Estimate::of(0.9)),
            Action::Bind(_) => return Ok(Estimate::of(1.0)),
            Action::Triple(_, slots, triples) => {
                return self.estimate_triple(*slots, *triples, setting, cap);
            }
            Action::Path(_, ends, _) => {
                let known = ends.map(|end| self.known(end, setting));
                let is_driven = known.iter().any(|&(_, is_bound)| is_bound);
                let open =
                    known.iter().filter(|&&(constant, is_bound)| constant.is_none() && !is_bound);
                return Ok(Estimate {
                    is_driven,
                    ..Estimate::of([0.8, 20.0, EVERYTHING][open.count()])
                });
            }
            Action::Optional(block) => {
                let inside = Setting { links: Vec::new(), ..setting.clone() };
                let estimate = self.estimate_block(block, inside, cap)?;
                return Ok(Estimate { rows: estimate.rows.max(1.0), ..estimate });
            }
            Action::Values(rows) => Estimate::of(rows.len() as f64),
            Action::Service { .. } => Estimate::of(1000.0),
            Action::Group(_, aggregates) if aggregates.len() == step.writes.len() => {
                Estimate::of(1.0)
            }
            Action::Slice(_, _, Some(length)) => Estimate::of(*length as f64),
            action => {
                let mut inside = setting.clone();
                if !action.takes_hints() || step.is_volatile {
                    inside.links.clear();
                }
                let mut sum = Estimate::of(0.0);
                for block in action.blocks() {
                    let estimate = self.estimate_block(block, inside.clone(), cap)?;
                    sum.rows += estimate.rows;
                    sum.is_capped |= estimate.is_capped;
                    sum.is_driven |= estimate.is_driven;
                }
                Estimate { unjoined_rows: sum.rows, ..sum }
            }
        };
        let is_looked_up =
            !alone.is_driven && step.writes.iter().any(|&slot| self.known(slot, setting).1);
        Ok(if is_looked_up {
            Estimate { rows: alone.rows.min(1.0), is_capped: false, ..alone }
        } else {
            alone
        })
    }

    /// A block is taken to give as many rows as the search that it would start with.
    fn estimate_block<'b>(
        &mut self,
        block: &'b Block<'q>,
        mut setting: Setting<'b>,
        cap: usize,
    ) -> Result<Estimate> {
        setting.links.push(&block.links);
        let (mut best, mut is_driven) = (None::<Estimate>, false);
        for step in block.steps.iter().filter(|step| is_search(step)) {
            let estimate = self.estimate(step, &setting, cap)?;
            is_driven |= estimate.is_driven;
            let is_better = |best: Estimate| estimate.rank() < best.rank();
            best = if best.is_none_or(is_better) { Some(estimate) } else { best };
        }
        Ok(Estimate { is_driven, ..best.unwrap_or(Estimate::of(1.0)) })
    }

    fn estimate_triple(
        &mut self,
        slots: [Slot; 3],
        triples: Triples,
        setting: &Setting<'_>,
        cap: usize,
    ) -> Result<Estimate> {
        let known = slots.map(|slot| self.known(slot, setting));
        let (pattern, is_driven) =
            (known.map(|(constant, _)| constant), known.iter().any(|known| known.1));
        let [has_subject, has_predicate, has_object] =
            known.map(|(term, is_bound)| term.is_some() || is_bound);
        if has_subject && has_object {
            let kept = if pattern[1] == TYPE { KEPT_BY_CLASS } else { KEPT };
            return Ok(Estimate { is_driven, ..Estimate::of(kept) });
        } else if triples.view().is_none() {
            return Ok(Estimate {
                is_driven,
                ..Estimate::of(if has_subject || has_object { 2.0 } else { EVERYTHING })
            });
        } else if !is_driven {
            let size = self.size(pattern, cap, setting)?;
            return Ok(Estimate { is_capped: size.capped, ..Estimate::of(size.rows as f64) });
        } else if !has_subject && !has_object {
            return Ok(Estimate::driven(1e4));
        }
        let fan_out = self.graph(setting)?.fan_out(pattern[1], usize::from(has_object))?;
        Ok(Estimate::driven(fan_out * if has_predicate { 1.0 } else { 10.0 }))
    }

    fn size(&mut self, pattern: Pattern, cap: usize, setting: &Setting<'_>) -> Result<Size> {
        if let Some(&size) = self.sizes.get(&pattern).filter(|size| !size.capped || size.rows > cap)
        {
            return Ok(size);
        }
        let size = self.graph(setting)?.size(pattern, cap)?;
        self.sizes.insert(pattern, size);
        Ok(size)
    }

    /// The constant that a slot must fit, if any, and whether an earlier step tells its value.
    pub(super) fn known(&self, slot: Slot, setting: &Setting<'_>) -> (Id, bool) {
        self.told_by(&self.hint(slot, setting))
    }

    pub(super) fn told_by(&self, hint: &Hint) -> (Id, bool) {
        let constants = hint.sources.iter().map(|&(source, _)| self.frame.row[source]);
        let constant = constants.min().unwrap_or(Id::NONE);
        (constant, constant.is_none() && !hint.sources.is_empty())
    }

    /// The graph to take estimates from.
    fn graph(&self, setting: &Setting<'_>) -> Result<Rc<ActiveGraph>> {
        match setting.graph {
            None => self.frame.session.graph(Id::NONE),
            Some(_) => Ok(Rc::clone(self.frame.session.whole_dataset())),
        }
    }
}

pub fn is_search(step: &Step<'_>) -> bool {
    !matches!(step.action, Action::Test(_) | Action::Bind(_) | Action::Optional(_))
}
