//! A set of facts, in which any term may stand in any position.

use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use std::collections::{BTreeMap, BTreeSet};

/// Subjects and objects by predicate.
#[derive(Clone, Default, PartialEq)]
pub struct Facts(BTreeMap<Symbol, BTreeSet<(Symbol, Symbol)>>);

impl Facts {
    /// Adds facts, and says whether any was new.
    pub fn add(&mut self, facts: impl IntoIterator<Item = Triple>) -> bool {
        let mut grew = false;
        for [s, p, o] in facts {
            grew |= self.0.entry(p).or_default().insert((s, o));
        }
        grew
    }

    pub fn contains(&self, [s, p, o]: Triple) -> bool {
        self.0.get(&p).is_some_and(|pairs| pairs.contains(&(s, o)))
    }

    pub fn iter(&self) -> impl Iterator<Item = Triple> {
        self.0.iter().flat_map(|(&p, pairs)| pairs.iter().map(move |&(s, o)| [s, p, o]))
    }

    pub fn pairs(&self, predicate: Symbol) -> impl Iterator<Item = (Symbol, Symbol)> {
        self.0.get(&predicate).into_iter().flatten().copied()
    }

    pub fn objects(&self, subject: Symbol, predicate: Symbol) -> impl Iterator<Item = Symbol> {
        self.pairs(predicate).filter(move |pair| pair.0 == subject).map(|pair| pair.1)
    }

    pub fn subjects(&self, predicate: Symbol, object: Symbol) -> impl Iterator<Item = Symbol> {
        self.pairs(predicate).filter(move |pair| pair.1 == object).map(|pair| pair.0)
    }

    /// The pairs `(x, members)` for which `x predicate ( members )` holds.
    /// Empty, broken and cyclic lists are left out.
    pub fn lists(&self, predicate: &str, things: &Things) -> Vec<(Symbol, Vec<Symbol>)> {
        let [first, rest, nil] = ["rdf:first", "rdf:rest", "rdf:nil"].map(|w| things.word(w));
        let read = |(owner, mut cell)| {
            let mut members = Vec::new();
            let mut seen = BTreeSet::new();
            while cell != nil && seen.insert(cell) {
                members.push(self.objects(cell, first).next()?);
                cell = self.objects(cell, rest).next()?;
            }
            (cell == nil && !members.is_empty()).then_some((owner, members))
        };
        self.pairs(things.word(predicate)).filter_map(read).collect()
    }
}
