//! The triples that a pattern sees in each identity mode.

use crate::Result;
use crate::reason::{Facts, Reasoner};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use sparinfer_syntax::IdentityMode;
use std::collections::BTreeSet;

/// One graph after reasoning.
pub struct ClosedGraph {
    written: BTreeSet<Triple>,
    /// Under representatives, and none of them written under any alias.
    inferred: Vec<Triple>,
    /// The written `owl:sameAs` between things that stay apart.
    held_back: BTreeSet<Triple>,
}

impl ClosedGraph {
    /// `hidden` holds the facts that are answers here only if written.
    pub fn new(written: &[Triple], hidden: &Facts, reasoner: &Reasoner) -> Result<Self> {
        let stated: BTreeSet<_> =
            written.iter().map(|&triple| reasoner.things.fact(triple)).collect();
        let facts = reasoner.close(written)?;
        let inferred =
            facts.iter().filter(|&fact| !stated.contains(&fact) && !hidden.contains(fact));
        let held_back = stated.iter().copied().filter(|&fact| !facts.contains(fact)).collect();
        Ok(Self {
            written: written.iter().copied().collect(),
            inferred: inferred.collect(),
            held_back,
        })
    }

    pub fn unreasoned(written: &[Triple]) -> Self {
        Self {
            written: written.iter().copied().collect(),
            inferred: Vec::new(),
            held_back: BTreeSet::new(),
        }
    }

    pub fn written(&self) -> Vec<Triple> {
        self.written.iter().copied().collect()
    }

    pub fn view(&self, mode: IdentityMode, things: &Things) -> Vec<Triple> {
        let same_as = Symbol::word("owl:sameAs");
        let facts = self.written.iter().chain(&self.inferred).map(|&triple| things.fact(triple));
        let triples: BTreeSet<_> = match mode {
            IdentityMode::Merged => facts.filter(|fact| fact[1] != same_as).collect(),
            IdentityMode::Expanded => facts
                .filter(|fact| !self.held_back.contains(fact))
                .flat_map(|fact| spellings(fact, things))
                .chain(things.alias_triples())
                .filter(|&[s, p, o]| p != same_as || s != o)
                .collect(),
            _ => self
                .inferred
                .iter()
                .filter(|fact| fact[1] != same_as)
                .chain(&self.written)
                .copied()
                .collect(),
        };
        triples.into_iter().filter(|[s, p, _]| s.is_name() && p.iri().is_some()).collect()
    }
}

fn spellings(fact: Triple, things: &Things) -> Vec<Triple> {
    let [subjects, predicates, objects] = fact.map(|thing| things.names(thing));
    let mut triples = Vec::new();
    for &s in &subjects {
        for &p in &predicates {
            triples.extend(objects.iter().map(|&o| [s, p, o]));
        }
    }
    triples
}
