//! Replaces a rule that may conclude any property or class by its instances for the schema.
//!
//! `?y ?q ?x ← ?x ?p ?y . ?p owl:inverseOf ?q` would be tried for every goal, and could conclude
//! `owl:sameAs`. But while the only `owl:inverseOf` facts are the context's, it amounts to one plain
//! rule for each of them, and those fold into lookups.
//!
//! So each such relation is supposed to be [bounded](bounds) by the context's facts, and the rules are
//! instantiated. If the store or those instances [may give](possible) it more, its bound grows or is
//! given up, and the rules are instantiated again. At the end no derivation can leave the bounds, by
//! induction on its length.

mod bounds;
mod instance;
mod possible;
mod store;

use super::by_head::ByHead;
use crate::identity::Partition;
use bounds::Bounds;
use hashbrown::HashSet;
use possible::Possible;
use sparinfer_context::{Atom, Ontology, Rule};
use sparinfer_index::{Reader, Result};
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Fact, Id, Pattern};
use std::sync::Arc;
use store::Store;

/// Bounds that still grow after so many rounds are not worth having.
const MOST_ROUNDS: usize = 24;

pub(crate) struct Narrowing {
    /// All the rules of the ontology, with instances in place of the general ones.
    pub rules: Vec<Arc<Rule>>,
    /// The atoms of instances that are facts of the context. Only a proof needs them.
    given: HashSet<Fact>,
    /// It is right for as long as the store gains no triple that matches one of these.
    watched: HashSet<Pattern>,
    /// The terms of the schema triples that it has taken from the store.
    pub stored_terms: Vec<Id>,
}

impl Narrowing {
    /// `None` if the rules are to stay as they are.
    /// A bound may take up to `most_stored` schema triples from the store, where data extends the ontology.
    pub fn new(
        ontology: &Ontology,
        aliases: &Partition,
        stored: &Reader,
        most_stored: usize,
    ) -> Result<Option<Self>> {
        let (general, plain): (Vec<_>, Vec<_>) =
            ontology.rules.iter().partition(|rule| is_general(rule));
        // Merges that may be held back are ordered by the rules that name `owl:sameAs`.
        if general.is_empty() || !ontology.aparts.is_empty() {
            return Ok(None);
        }
        let mut bounds = Bounds::new(ontology, Store::new(aliases, stored, most_stored));
        for _ in 0..MOST_ROUNDS {
            let mut rules = Vec::from_iter(plain.iter().copied().cloned());
            let mut given = HashSet::new();
            for &rule in &general {
                match instance::all(rule, &mut bounds, &mut given)? {
                    Some(instances) => rules.extend(instances),
                    None => rules.push(Arc::clone(rule)),
                }
            }
            let by_head = ByHead::new(&rules);
            if bounds.hold_under(&by_head)? {
                let rules = without_idle(rules, &mut Possible::new(&by_head), &mut bounds)?;
                let stored_terms = std::mem::take(&mut bounds.store.taken);
                return Ok(Some(Self {
                    rules,
                    given,
                    watched: bounds.store.watched(),
                    stored_terms,
                }));
            }
        }
        Ok(None)
    }

    pub fn is_given(&self, atom: &Atom) -> bool {
        self.given.contains(&atom.map(|arg| arg.constant().unwrap_or(Id::NONE)))
    }

    pub fn is_broken_by(&self, [subject, predicate, object]: Fact) -> bool {
        let with = |subject| [object, Id::NONE].map(|object| [subject, predicate, object]);
        [subject, Id::NONE].into_iter().flat_map(with).any(|it| self.watched.contains(&it))
    }
}

/// Leaves out the general rules that cannot fire. To liveness, one of them makes everything live.
fn without_idle(
    rules: Vec<Arc<Rule>>,
    possible: &mut Possible<'_>,
    bounds: &mut Bounds<'_>,
) -> Result<Vec<Arc<Rule>>> {
    let mut kept = Vec::with_capacity(rules.len());
    for rule in rules {
        if !is_general(&rule)
            || possible.may_fire(&rule, &vec![Id::NONE; rule.variables], bounds)?
        {
            kept.push(rule);
        }
    }
    Ok(kept)
}

fn is_general(rule: &Rule) -> bool {
    open_places(&rule.head).next().is_some()
}

/// The variables that stand for the predicate of an atom, or for its class.
fn open_places(&[_, predicate, object]: &Atom) -> impl Iterator<Item = usize> {
    let class = object.variable().filter(|_| predicate.constant() == Some(TYPE));
    predicate.variable().into_iter().chain(class)
}

/// The bindings with which a rule concludes something that matches, if it can.
fn start(rule: &Rule, pattern: Pattern) -> Option<super::Bindings> {
    let mut bindings = super::Bindings::from_elem(Id::NONE, rule.variables);
    super::unify(rule.head, pattern, &mut bindings).then_some(bindings)
}
