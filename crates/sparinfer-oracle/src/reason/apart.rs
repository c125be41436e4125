//! Keeping things apart: which of a round's candidates merge.

use super::facts::Facts;
use super::nulls::{End, Nulls};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub type Pair = (Symbol, Symbol);

/// Each declaration's kind, with the subjects and values that it reads.
pub struct Declarations(Vec<(Kind, BTreeSet<Pair>)>);

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Linked,
    Different,
    Same,
}

/// What speaks for merging a pair.
#[derive(Clone, Copy, Default)]
pub struct Support {
    pub is_stored: bool,
    pub causes: usize,
}

impl Declarations {
    /// `axioms` are the context closed before any merge, and `stated` the dataset and the context.
    pub fn new(axioms: &Facts, stated: &[Triple]) -> Result<Self> {
        let (mut facts, mut all, word) = (Facts::default(), Vec::new(), Symbol::word);
        facts.add(stated.iter().copied());
        let nulls = Nulls::new(axioms, axioms, &Things::default());
        for (kind, class) in [
            (Kind::Linked, "si:ApartIfLinked"),
            (Kind::Different, "si:ApartIfDifferent"),
            (Kind::Same, "si:ApartIfSame"),
        ] {
            for declared in axioms.subjects(word("rdf:type"), word(class)) {
                let mut read = BTreeSet::new();
                for property in
                    axioms.subjects(word("rdfs:subPropertyOf"), declared).chain([declared])
                {
                    for (subject, value) in facts.pairs(property) {
                        let is_null = nulls.covers(declared, End::Object, value)?;
                        read.extend((!is_null).then_some((subject, value.as_key())));
                    }
                    if kind == Kind::Linked && property == word("owl:differentFrom") {
                        read.extend(all_different(&facts));
                    }
                }
                all.push((kind, read));
            }
        }
        Ok(Self(all))
    }

    /// The things after one round.
    pub fn merge(&self, things: &Things, candidates: BTreeMap<Pair, Support>) -> Result<Things> {
        let rank = |name: Symbol| (!name.is_built_in(), name.iri().is_none(), name.iri());
        let mut candidates = Vec::from_iter(candidates);
        let all = candidates.len();
        candidates.retain(|&((a, b), support)| !self.keep_apart(things, a, b, support.is_stored));
        candidates.sort_by_key(|&((a, b), support)| {
            (
                Reverse((support.is_stored, support.causes)),
                rank(a).min(rank(b)),
                rank(a).max(rank(b)),
            )
        });
        let (mut merged, mut has_held_back) = (things.clone(), all > candidates.len());
        for &((a, b), support) in &candidates {
            if merged.of(a) != merged.of(b) && self.keep_apart(&merged, a, b, support.is_stored) {
                has_held_back = true;
            } else {
                merged.merge(a, b);
            }
        }
        let blanks =
            candidates.iter().flat_map(|&((a, b), _)| [a, b]).filter(|it| it.iri().is_none());
        if has_held_back && BTreeSet::from_iter(blanks).len() > 1 {
            return Err(NoAnswer::Open("the order of blank nodes"));
        }
        Ok(merged)
    }

    fn keep_apart(&self, things: &Things, a: Symbol, b: Symbol, is_stored: bool) -> bool {
        self.0.iter().any(|(kind, read)| {
            let [first, second] = [a, b].map(|thing| {
                let own = read.iter().filter(|pair| things.of(pair.0) == things.of(thing));
                BTreeSet::from_iter(own.map(|pair| pair.1))
            });
            match kind {
                Kind::Linked => {
                    !first.is_disjoint(&things.names(b)) || !second.is_disjoint(&things.names(a))
                }
                _ if is_stored => false,
                Kind::Different => {
                    !first.is_empty() && !second.is_empty() && first.is_disjoint(&second)
                }
                Kind::Same => !first.is_disjoint(&second),
            }
        })
    }
}

fn all_different(facts: &Facts) -> Vec<Pair> {
    let class = [Symbol::word("rdf:type"), Symbol::word("owl:AllDifferent")];
    let lists =
        ["owl:members", "owl:distinctMembers"].map(|word| facts.lists(word, &Things::default()));
    let lists = lists
        .concat()
        .into_iter()
        .filter(|(owner, _)| facts.contains([*owner, class[0], class[1]]));
    let pairs = |names: &[Symbol]| {
        Vec::from_iter(names.iter().flat_map(|&a| names.iter().map(move |&b| (a, b))))
    };
    lists.flat_map(|(_, names)| pairs(&names)).collect()
}
