//! Finds enough `owl:sameAs` links to merge a group, without listing its pairs.
//!
//! A rule that links all who share a value gives n² facts, of which identity needs n. So a clause
//! gives up on a name that is linked already, once it has gone a while without meeting a new one. That
//! name is about to merge, and what was left out is found in the next round if it still matters.

use super::Solver;
use crate::program::{Bindings, Route};
use hashbrown::HashMap;
use sparinfer_context::Arg;
use sparinfer_index::Result;
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id, Pattern};

#[derive(Default)]
pub(super) struct Links {
    /// For each name with a link: how many facts it has been offered since it last met a new name.
    idle: HashMap<Id, usize>,
    /// The links that had a new name at either end.
    spanning: Vec<Fact>,
    is_partial: bool,
}

impl Links {
    pub fn conclude(&mut self, fact @ [a, predicate, b]: Fact) {
        let is_link = predicate == SAME_AS && a != b && a.is_name() && b.is_name();
        if is_link && !(self.idle.contains_key(&a) && self.idle.contains_key(&b)) {
            self.idle.extend([(a, 0), (b, 0)]);
            self.spanning.push(fact);
        }
    }
}

impl Solver {
    /// The same solver, for a round of merges that another follows [if need be](Self::is_partial).
    pub fn sparing_links(mut self) -> Self {
        self.links = Some(Box::default());
        self
    }

    /// Whether it has left something out. If so, [`links`](Self::links) gives a pair to merge.
    pub fn is_partial(&self) -> bool {
        self.links.as_ref().is_some_and(|links| links.is_partial)
    }

    /// The answers to a goal, or if the solver is partial, a link for each name that it has met.
    pub fn links(&mut self, goal: Pattern) -> Result<Vec<Fact>> {
        let found = self.all(goal)?;
        let Some(links) = self.links.as_mut().filter(|links| links.is_partial) else {
            return Ok(found);
        };
        found.into_iter().for_each(|fact| links.conclude(fact));
        Ok(std::mem::take(&mut links.spanning))
    }

    /// Past this many answers a goal is tabled. A clause can stop reading a table, but not a lookup.
    pub(super) fn few_answers(&self) -> usize {
        let thresholds = self.thresholds();
        if self.links.is_some() { thresholds.idle_steps } else { thresholds.few_answers }
    }

    /// Whether a clause that is about to be offered another fact should give up.
    #[inline]
    pub(super) fn has_linked_enough(&mut self, route: &Route, bindings: &Bindings) -> bool {
        if self.links.is_none() || route.head[1] != Arg::Const(SAME_AS) {
            return false;
        }
        let ([a, _, b], most) = (route.head.map(|arg| arg.value(bindings)), self.few_answers());
        let Some(links) = self.links.as_mut().filter(|_| a.is_none() || b.is_none()) else {
            return false;
        };
        let Some(idle) = links.idle.get_mut(&a.min(b)) else { return false };
        *idle += 1;
        links.is_partial |= *idle > most;
        *idle > most
    }
}
