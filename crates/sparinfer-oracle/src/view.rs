//! The triples that a pattern sees in each identity mode.

use crate::query::Seen;
use crate::reason::{Facts, Reasoner};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result};
use sparinfer_syntax::IdentityMode;
use std::collections::BTreeSet;

/// One graph after reasoning.
#[derive(Default)]
pub struct ClosedGraph {
    stored: Vec<Triple>,
    /// What is stored, and in the default graph the context's triples too.
    written: BTreeSet<Triple>,
    /// Under representatives, and none of them written under any alias.
    inferred: Vec<Triple>,
    /// The direct types and subclasses that are not among those.
    direct: Vec<Triple>,
    /// The written `owl:sameAs` between things that stay apart.
    held_back: BTreeSet<Triple>,
}

impl ClosedGraph {
    pub fn default_graph(
        stored: &[Triple],
        context: &[Triple],
        reasoner: &Reasoner,
    ) -> Result<Self> {
        let facts = reasoner.close(stored)?;
        let mut graph = Self::new(stored, context, &facts, &reasoner.things);
        graph.direct = reasoner.direct(&facts);
        graph.direct.retain(|&fact| !facts.contains(fact));
        Ok(graph)
    }

    /// What follows from the context alone is an answer here only if it is stored.
    pub fn named(stored: &[Triple], reasoner: &Reasoner, asks_direct: bool) -> Result<Self> {
        let (facts, [hidden, doubtful]) = (reasoner.close(stored)?, reasoner.without_data()?);
        let mut graph = Self::new(stored, &[], &facts, &reasoner.things);
        graph.inferred.retain(|&fact| !hidden.contains(fact));
        if graph.inferred.iter().any(|&fact| doubtful.contains(fact)) {
            return Err(NoAnswer::Open("whether an absence follows from the context alone"));
        }
        if asks_direct {
            let mut shown = Facts::default();
            shown.add(
                stored.iter().map(|&it| reasoner.things.fact(it)).chain(graph.inferred.clone()),
            );
            let direct = |facts, hidden| {
                let [all, hidden] =
                    [facts, hidden].map(|it| BTreeSet::from_iter(reasoner.direct(it)));
                &all - &hidden
            };
            let (nothing, of_all) = (Facts::default(), direct(&facts, &hidden));
            if of_all != direct(&shown, &nothing) {
                return Err(NoAnswer::Open("whether a type from the context is direct in a graph"));
            }
            graph.direct = of_all.into_iter().filter(|&fact| !facts.contains(fact)).collect();
        }
        Ok(graph)
    }

    fn new(stored: &[Triple], context: &[Triple], facts: &Facts, things: &Things) -> Self {
        let written = BTreeSet::from_iter([stored, context].concat());
        let stated = BTreeSet::from_iter(written.iter().map(|&triple| things.fact(triple)));
        Self {
            inferred: facts.iter().filter(|fact| !stated.contains(fact)).collect(),
            held_back: stated.into_iter().filter(|&fact| !facts.contains(fact)).collect(),
            written,
            ..Self::unreasoned(stored)
        }
    }

    pub fn unreasoned(stored: &[Triple]) -> Self {
        Self { stored: stored.to_vec(), ..Self::default() }
    }

    /// `things` is `None` where there is no reasoning.
    pub fn view(&self, mode: IdentityMode, things: Option<&Things>) -> Seen {
        let Some(things) = things else { return Seen::unreasoned(self.stored.clone()) };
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
        let mut direct = self.direct.clone();
        if mode == IdentityMode::Expanded {
            direct = direct.into_iter().flat_map(|fact| spellings(fact, things)).collect();
        }
        let triples = triples.into_iter().filter(|[s, p, _]| s.is_name() && p.iri().is_some());
        Seen { triples: triples.collect(), direct, stored: self.stored.clone() }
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
