//! Which rules can fire at all. Most of a large ontology is about things that a store lacks.

use hashbrown::{HashMap, HashSet};
use sparinfer_context::{Atom, Key, Ontology, Rule};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Id, Pattern};
use std::sync::Arc;

/// A predicate, and for `rdf:type` a class. Either may be open.
pub(super) type Signature = (Id, Id);

pub(super) fn of_atom(atom: &Atom) -> Signature {
    of_pattern(atom.map(|arg| arg.constant().unwrap_or(Id::NONE)))
}

pub(super) fn of_pattern([_, predicate, object]: Pattern) -> Signature {
    (predicate, if predicate == TYPE { object } else { Id::NONE })
}

pub(super) fn of_key(key: &Key) -> impl Iterator<Item = Signature> + '_ {
    let classes = key.member_class.into_iter().chain(key.value_class).map(|class| (TYPE, class));
    key.parts.iter().map(|part| (part.property, Id::NONE)).chain(classes)
}

pub(super) struct Liveness {
    /// What the store was asked for and does not have.
    absent: HashSet<Signature>,
    /// What a rule or key needs, and is neither stored nor concluded.
    dead: HashSet<Signature>,
}

impl Liveness {
    /// Also gives the live rules, in time linear in the size of the ontology.
    pub fn new(
        ontology: &Ontology,
        rules: Vec<&Arc<Rule>>,
        mut is_stored: impl FnMut(Id, Id) -> Result<bool>,
    ) -> Result<(Self, Vec<Arc<Rule>>)> {
        let mut waiting = HashMap::<Signature, Vec<usize>>::new();
        let mut missing: Vec<usize> = rules.iter().map(|rule| rule.body.len()).collect();
        for (at, rule) in rules.iter().enumerate() {
            rule.body.iter().for_each(|atom| waiting.entry(of_atom(atom)).or_default().push(at));
        }
        for needed in ontology.keys.iter().flat_map(of_key).chain([(SAME_AS, Id::NONE)]) {
            waiting.entry(needed).or_default();
        }
        let unconditional = rules.iter().filter(|rule| rule.body.is_empty());
        let mut concluded: Vec<Signature> = unconditional.map(|rule| of_atom(&rule.head)).collect();
        let (mut absent, mut live) = (HashSet::new(), Vec::new());
        for &needed @ (predicate, object) in waiting.keys() {
            let stored =
                predicate.is_none() || !predicate.is_helper() && is_stored(predicate, object)?;
            if !stored {
                absent.insert(needed);
            }
            // Keys can make `owl:sameAs` hold with no triple that says so.
            if stored || predicate == SAME_AS || ontology.may_have(predicate, object) {
                live.push(needed);
            }
        }
        let mut seen = HashSet::new();
        while !live.is_empty() || !concluded.is_empty() {
            for head in concluded.drain(..).filter(|&head| seen.insert(head)) {
                match head {
                    (Id::NONE, _) => live.extend(waiting.keys()),
                    (TYPE, Id::NONE) => {
                        live.extend(waiting.keys().filter(|needed| needed.0 == TYPE))
                    }
                    (predicate, _) => live.extend([head, (predicate, Id::NONE)]),
                }
            }
            for at in live.drain(..).filter_map(|needed| waiting.remove(&needed)).flatten() {
                missing[at] -= 1;
                if missing[at] == 0 {
                    concluded.push(of_atom(&rules[at].head));
                }
            }
        }
        let rules = rules.into_iter().zip(missing).filter(|&(_, missing)| missing == 0);
        Ok((
            Self { absent, dead: waiting.into_keys().collect() },
            rules.map(|(rule, _)| Arc::clone(rule)).collect(),
        ))
    }

    pub fn may_be_stored(&self, signature: Signature) -> bool {
        !self.absent.contains(&signature)
    }

    pub fn is_live(&self, signature: Signature) -> bool {
        !self.dead.contains(&signature)
    }
}
