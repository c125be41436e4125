//! How each fact was first derived. The premises of a first derivation were all known before it, so
//! following the record never leads in a circle.

use super::join::Frame;
use super::table::Sink;
use super::{Goal, Solver};
use crate::program::{Bindings, Route};
use hashbrown::HashMap;
use sparinfer_context::Rule;
use sparinfer_index::Result;
use sparinfer_terms::{Fact, Id, Pattern};
use std::sync::Arc;

/// A rule with things for its variables.
#[derive(Clone)]
pub struct Instance {
    pub rule: Arc<Rule>,
    pub bindings: Bindings,
}

impl From<Rule> for Instance {
    /// For a rule without variables.
    fn from(rule: Rule) -> Self {
        Self { rule: Arc::new(rule), bindings: Bindings::new() }
    }
}

#[derive(Default)]
pub(super) struct Record {
    first: HashMap<Fact, Derivation>,
    /// The clause that made each tail call.
    callers: HashMap<(Pattern, Sink), Frame>,
}

enum Derivation {
    Rule(Instance),
    /// An answer to a tail call, which went past the clauses that called.
    HandedOn(Fact, Sink),
}

impl Record {
    /// Returns how many bytes that took.
    pub fn conclude(&mut self, fact: Fact, route: &Route, bindings: &Bindings) -> usize {
        let Some(rule) = route.rule.clone().filter(|_| !self.first.contains_key(&fact)) else {
            return 0;
        };
        self.first.insert(fact, Derivation::Rule(Instance { rule, bindings: bindings.clone() }));
        2 * size_of::<(Fact, Derivation)>()
    }

    pub fn call(&mut self, goal: Goal, sink: Sink, caller: Frame) {
        self.callers.entry((goal.pattern, sink)).or_insert(caller);
    }

    pub fn hand_on(&mut self, answer: Fact, fact: Fact, sink: Sink) {
        self.first.entry(answer).or_insert(Derivation::HandedOn(fact, sink));
    }

    fn instances(&self, fact: Fact) -> Option<Vec<Instance>> {
        let (mut fact, mut sink) = match *self.first.get(&fact)? {
            Derivation::Rule(ref instance) => return Some(vec![instance.clone()]),
            Derivation::HandedOn(fact, sink) => (fact, sink),
        };
        let mut instances = Vec::new();
        while let Some(gap) = sink.from {
            let mut goal = fact;
            goal[usize::from(gap)] = Id::NONE;
            let caller = self.callers.get(&(goal, sink))?;
            let bindings = caller.route.matched(caller.at, &caller.bindings, fact)?;
            (fact, sink) = (caller.route.head.map(|arg| arg.value(&bindings)), caller.sink);
            instances.push(Instance { rule: caller.route.rule.clone()?, bindings });
        }
        Some(instances)
    }
}

impl Solver {
    /// The same solver, which keeps a record.
    pub fn recording(mut self) -> Self {
        self.record = Some(Box::default());
        self
    }

    /// The rule instance that gives a fact. If there are several, each uses the head of the one before,
    /// and the last gives the fact. `None` if it does not hold, and perhaps if a lookup gives it.
    pub fn derivation(&mut self, fact: Fact) -> Result<Option<Vec<Instance>>> {
        if self.record.as_ref().is_some_and(|record| !record.first.contains_key(&fact)) {
            self.has(fact)?;
        }
        Ok(self.record.as_ref().and_then(|record| record.instances(fact)))
    }
}
