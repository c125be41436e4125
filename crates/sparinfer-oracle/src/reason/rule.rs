//! The rules that axioms stand for, and what one application of such a rule concludes.

use super::data_range::DataRange;
use super::facts::Facts;
use crate::Result;
use crate::slot::{Atom, Slot};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};

#[derive(Clone)]
pub enum Condition {
    /// A triple of the closed context.
    Axiom(Atom),
    /// A triple of the graph being closed.
    Fact(Atom),
    Within(Slot, DataRange),
}

#[derive(Clone)]
pub struct Rule {
    pub body: Vec<Condition>,
    pub head: Vec<Atom>,
}

impl Rule {
    pub fn conclusions(
        &self,
        axioms: &Facts,
        facts: &Facts,
        things: &Things,
    ) -> Result<Vec<Triple>> {
        let matches = matches(self.body.iter(), axioms, facts, things)?;
        let conclude =
            |found: &Match, [s, p, o]: &Atom| Some([found.get(s)?, found.get(p)?, found.get(o)?]);
        Ok(matches.iter().flat_map(|m| self.head.iter().filter_map(|a| conclude(m, a))).collect())
    }

    /// For each axiom that the rule fits, its patterns and its head with the axiom's own terms.
    pub fn instances(&self, axioms: &Facts, things: &Things) -> Result<Vec<[Vec<Atom>; 2]>> {
        let of_axioms = self.body.iter().filter(|it| matches!(it, Condition::Axiom(_)));
        let instance = |found: Match| {
            let fill =
                |atom: &Atom| atom.clone().map(|it| found.get(&it).map_or(it, Slot::Constant));
            let patterns = self.body.iter().filter_map(|condition| match condition {
                Condition::Fact(atom) => Some(fill(atom)),
                _ => None,
            });
            [patterns.collect(), self.head.iter().map(fill).collect()]
        };
        Ok(matches(of_axioms, axioms, axioms, things)?.into_iter().map(instance).collect())
    }
}

fn matches<'a>(
    conditions: impl Iterator<Item = &'a Condition>,
    axioms: &Facts,
    facts: &Facts,
    things: &'a Things,
) -> Result<Vec<Match<'a>>> {
    let mut matches = vec![Match { things, bindings: Vec::new() }];
    for condition in conditions {
        let next = matches.into_iter().flat_map(|found| match condition {
            Condition::Axiom(atom) => found.find(atom, axioms),
            Condition::Fact(atom) => found.find(atom, facts),
            Condition::Within(slot, range) => {
                let is_within = found.get(slot).is_some_and(|value| range.holds(value));
                Vec::from_iter(is_within.then_some(found))
            }
        });
        matches = crate::bounded(next.collect())?;
    }
    Ok(matches)
}

/// A match of the first conditions of a body. Every bound name is a representative.
#[derive(Clone)]
struct Match<'a> {
    things: &'a Things,
    bindings: Vec<(&'a str, Symbol)>,
}

impl<'a> Match<'a> {
    fn find(&self, [s, p, o]: &'a Atom, facts: &Facts) -> Vec<Self> {
        let (subject, object) = (self.get(s), self.get(o));
        let fits =
            |t: &Triple| subject.is_none_or(|s| s == t[0]) && object.is_none_or(|o| o == t[2]);
        let bind = |t: Triple| self.clone().bind(s, t[0])?.bind(p, t[1])?.bind(o, t[2]);
        match self.get(p) {
            Some(p) => {
                facts.pairs(p).map(|(s, o)| [s, p, o]).filter(fits).filter_map(bind).collect()
            }
            None => facts.iter().filter(fits).filter_map(bind).collect(),
        }
    }

    fn get(&self, slot: &Slot) -> Option<Symbol> {
        match slot {
            Slot::Constant(term) => Some(self.things.of(*term)),
            Slot::Variable(name) => self.bindings.iter().find(|b| b.0 == name).map(|b| b.1),
        }
    }

    fn bind(mut self, slot: &'a Slot, term: Symbol) -> Option<Self> {
        if let (None, Slot::Variable(name)) = (self.get(slot), slot) {
            self.bindings.push((name, term));
        }
        (self.get(slot) == Some(term)).then_some(self)
    }
}
