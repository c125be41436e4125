//! The answers found so far for one goal.

use hashbrown::HashSet;
use smallvec::SmallVec;
use sparinfer_context::{Fact, Id, Pattern};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Goal {
    pub pattern: Pattern,
    /// See [`Relation::single_step`](crate::Relation::single_step).
    pub single_step: bool,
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
}

pub(super) struct Table {
    pub goal: Goal,
    /// In the order found, so that a reader needs only a position.
    pub answers: SmallVec<[Fact; 1]>,
    /// The same as a set, once there are too many to search. Boxed, since most tables are tiny.
    seen: Option<Box<HashSet<Fact>>>,
    /// The consumers that have read every answer so far.
    pub waiting: Vec<usize>,
    /// Sets of places. Each answer also goes to the goal that has those places of it bound.
    pub splits: SmallVec<[[bool; 3]; 2]>,
}

impl Table {
    const FEW: usize = 12;

    pub fn new(goal: Goal) -> Self {
        Self {
            goal,
            answers: SmallVec::new(),
            seen: None,
            waiting: Vec::new(),
            splits: SmallVec::new(),
        }
    }

    #[inline]
    pub fn contains(&self, fact: Fact) -> bool {
        self.seen.as_ref().map_or_else(|| self.answers.contains(&fact), |seen| seen.contains(&fact))
    }

    /// Returns whether the answer is new.
    #[inline]
    pub fn insert(&mut self, fact: Fact) -> bool {
        let is_new = self
            .seen
            .as_mut()
            .map_or_else(|| !self.answers.contains(&fact), |seen| seen.insert(fact));
        if is_new {
            self.answers.push(fact);
            if self.seen.is_none() && self.answers.len() > Self::FEW {
                self.seen = Some(Box::new(self.answers.iter().copied().collect()));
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
