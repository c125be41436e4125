//! Which names are one thing, and which things a literal stands for.

use crate::symbol::Symbol;
use std::collections::{BTreeMap, BTreeSet};

pub type Triple = [Symbol; 3];

/// The default value has no aliases and no key literals, and so gives plain SPARQL.
#[derive(Clone, Default)]
pub struct Things {
    /// Only for the names of things that have several.
    representatives: BTreeMap<Symbol, Symbol>,
    /// Pairs of a literal, in key form, and a thing that holds it as a non-null IFP value.
    pub holders: BTreeSet<(Symbol, Symbol)>,
}

impl Things {
    /// The representative of a name. A literal stays as it is.
    pub fn of(&self, term: Symbol) -> Symbol {
        *self.representatives.get(&term).unwrap_or(&term)
    }

    pub fn fact(&self, triple: Triple) -> Triple {
        triple.map(|term| self.of(term))
    }

    pub fn word(&self, name: &str) -> Symbol {
        self.of(Symbol::word(name))
    }

    pub fn names(&self, term: Symbol) -> BTreeSet<Symbol> {
        let thing = self.of(term);
        let aliases = self.representatives.iter().filter(|entry| *entry.1 == thing);
        aliases.map(|entry| *entry.0).chain([term]).collect()
    }

    pub fn with_several_names(&self) -> BTreeSet<Symbol> {
        self.representatives.values().copied().collect()
    }

    /// `a owl:sameAs b` for every two different names of one thing.
    pub fn alias_triples(&self) -> Vec<Triple> {
        let same_as = Symbol::word("owl:sameAs");
        let pairs = |&a| self.names(a).into_iter().map(move |b| [a, same_as, b]);
        self.representatives.keys().flat_map(pairs).filter(|[a, _, b]| a != b).collect()
    }

    pub fn stood_for_by(&self, term: Symbol) -> BTreeSet<Symbol> {
        if term.is_name() {
            return [self.of(term)].into();
        }
        let key = term.as_key();
        self.holders.iter().filter(|held| held.0 == key).map(|held| held.1).collect()
    }

    /// Makes two names one thing, and says whether that is news. Literals never merge.
    pub fn merge(&mut self, a: Symbol, b: Symbol) -> bool {
        if !a.is_name() || !b.is_name() || self.of(a) == self.of(b) {
            return false;
        }
        let names = &self.names(a) | &self.names(b);
        let rank = |name: &&Symbol| (!name.is_built_in(), name.iri().is_none(), name.iri());
        let representative = *names.iter().min_by_key(rank).unwrap_or(&a);
        self.representatives.extend(names.iter().map(|&name| (name, representative)));
        true
    }

    pub fn has_same_aliases(&self, other: &Self) -> bool {
        self.representatives == other.representatives
    }
}
