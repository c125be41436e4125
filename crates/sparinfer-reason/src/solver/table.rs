//! The answers found so far for one goal.

use smallvec::SmallVec;
use sparinfer_terms::{Fact, Id, IdSet, Pattern};
use std::hash::{Hash, Hasher};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Goal {
    pub pattern: Pattern,
    /// See [`Relation::single_step`](crate::Relation::single_step).
    pub single_step: bool,
}

impl Hash for Goal {
    /// An array would be hashed as a slice, which is slower than a tuple.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (<(Id, Id, Id)>::from(self.pattern), self.single_step).hash(state);
    }
}

impl From<Pattern> for Goal {
    fn from(pattern: Pattern) -> Self {
        Self { pattern, single_step: false }
    }
}

impl Goal {
    pub fn is_ground(self) -> bool {
        self.pattern.iter().all(|id| id.is_some())
    }

    /// The one open place, if there is just one.
    pub fn sole_gap(self) -> Option<u8> {
        match self.pattern.map(Id::is_none) {
            [true, false, false] => Some(0),
            [false, false, true] => Some(2),
            _ => None,
        }
    }

    /// An answer as the end in which it differs from the others, and the rest.
    #[inline]
    fn split(self, [subject, predicate, object]: Fact) -> (Id, (Id, Id)) {
        match self.pattern[0] {
            Id::NONE => (subject, (predicate, object)),
            _ => (object, (predicate, subject)),
        }
    }
}

pub(super) struct Table {
    pub goal: Goal,
    /// The agenda with the tasks that may add to it.
    pub agenda: u32,
    /// In the order found, so that a reader needs only a position.
    pub answers: SmallVec<[Fact; 1]>,
    /// The same as a set, once there are too many to search. Boxed, since most tables are tiny.
    seen: Option<Box<IdSet<(Id, Id)>>>,
    /// The consumers that have read every answer so far.
    pub waiting: Vec<usize>,
    /// Sets of places. Each answer also goes to the goal that has those places of it bound.
    pub splits: SmallVec<[[bool; 3]; 2]>,
}

impl Table {
    pub fn new(goal: Goal, agenda: u32) -> Self {
        Self {
            goal,
            agenda,
            answers: SmallVec::new(),
            seen: None,
            waiting: Vec::new(),
            splits: SmallVec::new(),
        }
    }

    #[inline]
    pub fn contains(&self, fact: Fact) -> bool {
        let (id, rest) = self.goal.split(fact);
        self.seen
            .as_ref()
            .map_or_else(|| self.answers.contains(&fact), |seen| seen.contains(id, rest))
    }

    /// Returns whether the answer is new. Past a `few` answers, they are kept as a set too.
    #[inline]
    pub fn insert(&mut self, fact: Fact, few: usize) -> bool {
        let (id, rest) = self.goal.split(fact);
        let is_new = self
            .seen
            .as_mut()
            .map_or_else(|| !self.answers.contains(&fact), |seen| seen.insert(id, rest));
        if is_new {
            self.answers.push(fact);
            if self.seen.is_none() && self.answers.len() > few {
                let seen = self.seen.insert(Box::default());
                for (id, rest) in self.answers.iter().map(|&fact| self.goal.split(fact)) {
                    seen.insert(id, rest);
                }
            }
        }
        is_new
    }

    /// Whether no further answer is possible.
    pub fn is_full(&self) -> bool {
        !self.answers.is_empty() && self.goal.is_ground()
    }
}

/// Where the answers of a goal go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sink {
    pub table: usize,
    /// For a tail call: the place of each answer that fills the one gap in the table's goal.
    pub from: Option<u8>,
}
