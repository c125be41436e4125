//! Finds the things whose merges may rest on some triples, or on such a thing in turn.

use super::Resolver;
use super::complete::Complete;
use super::forward::{Wave, about};
use crate::solver::{Edits, Solver};
use crate::things::{Things, Unmerged};
use hashbrown::HashSet;
use indexmap::IndexSet;
use sparinfer_context::TripleIndex;
use sparinfer_index::{Changed, Error, IdQuad, Result};
use sparinfer_terms::{Fact, Id, mentions};
use std::rc::Rc;

/// The written triples that identity depends on.
pub(crate) struct Change {
    pub added: Vec<Fact>,
    pub removed: Vec<Fact>,
}

impl Change {
    pub fn new(Resolver { identity, stored, .. }: &Resolver, changed: &Changed) -> Self {
        let relevant = |quads: &[IdQuad]| {
            let triples =
                quads.iter().filter(|&&quad| stored.covers(quad)).map(|&[s, p, o, _]| [s, p, o]);
            triples.filter(|&triple| identity.depends_on(triple)).collect()
        };
        Self { added: relevant(&changed.added), removed: relevant(&changed.removed) }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }
}

/// A search among the things before a change, after it, or both.
pub(crate) struct Doubt<'a> {
    pub resolver: &'a Resolver,
    pub states: &'a [&'a Complete],
    pub change: &'a Change,
}

impl Doubt<'_> {
    /// All the names of the things that rest on some triples or have one of some names. `None` if that
    /// cannot be told, or takes more than `most` facts.
    pub fn names(
        &self,
        triples: Vec<Fact>,
        names: Vec<Id>,
        most: &mut usize,
    ) -> Result<Option<Vec<Id>>> {
        match self.search(triples, names, most) {
            // With its filters ignored, a rule may compute values without end.
            Err(Error::Limit(_)) => Ok(None),
            outcome => outcome,
        }
    }

    fn search(
        &self,
        mut triples: Vec<Fact>,
        mut suspects: Vec<Id>,
        most: &mut usize,
    ) -> Result<Option<Vec<Id>>> {
        let &Self { resolver, states, change: Change { added, removed } } = self;
        let Resolver { identity, stored, .. } = resolver;
        let conditions = resolver.new_conditions();
        conditions.borrow_mut().in_hindsight = Some(false);
        // The store with the removed triples put back has all that either state has.
        let mut matchers = Vec::from_iter(states.iter().map(|&all| {
            let solver = Solver::new(&identity.program, stored, Rc::new(all.clone()), &conditions);
            resolver.matcher(solver.with_edits(Edits::Plus(removed.iter().copied().collect())))
        }));
        let gone: TripleIndex = removed.iter().copied().collect();
        let unmerged = resolver.solver(Rc::new(Unmerged));
        let mut lasting = unmerged.with_edits(Edits::Minus(added.iter().copied().collect()));

        let mut doubtful = IndexSet::new();
        loop {
            let names = self.add_things(&mut doubtful, std::mem::take(&mut suspects));
            let is_lost = conditions.borrow().in_hindsight == Some(true);
            if is_lost || names.iter().any(|&name| identity.is_pinned(name)) {
                return Ok(None);
            } else if triples.is_empty() && names.is_empty() {
                return Ok(Some(Vec::from_iter(doubtful)));
            }
            triples.extend(about(resolver, &names)?);
            let patterns = names.iter().flat_map(|&name| mentions(name));
            triples.extend(patterns.flat_map(|pattern| gone.matching(pattern)));
            for (all, matcher) in states.iter().zip(&mut matchers) {
                let is_unaffected = |fact: Fact| {
                    Ok(!fact.iter().any(|id| doubtful.contains(id))
                        && holds_of_every_name(all, fact, &mut lasting)?)
                };
                let wave = Wave { resolver, all, triples: &triples, names: &names };
                let Some(facts) = wave.spread(&mut matcher.solver, most, is_unaffected)? else {
                    return Ok(None);
                };
                for fact in facts {
                    suspects.extend(matcher.resting_on(fact)?);
                }
            }
            triples.clear();
        }
    }

    /// Adds the suspects that have aliases in any state, with all of those. Returns the new names.
    fn add_things(&self, doubtful: &mut IndexSet<Id>, mut suspects: Vec<Id>) -> Vec<Id> {
        let (known, mut opened) = (doubtful.len(), HashSet::new());
        while let Some(name) = suspects.pop() {
            if !name.is_name() || doubtful.contains(&name) {
                continue;
            }
            for (at, all) in self.states.iter().enumerate() {
                if all.count_names(name) > 1 {
                    doubtful.insert(name);
                    if opened.insert((at, all.partition.thing(name))) {
                        suspects.extend(all.names(name));
                    }
                }
            }
        }
        doubtful[known..].iter().copied().collect()
    }
}

/// Whether a fact holds in both states under each of its spellings, with no merge to help. Then
/// whatever it has led to still stands.
fn holds_of_every_name(all: &Complete, fact: Fact, lasting: &mut Solver) -> Result<bool> {
    if fact.iter().map(|&id| all.most_names([id; 3])).product::<usize>()
        > lasting.thresholds().few_spellings
    {
        return Ok(false);
    }
    let [subjects, predicates, objects] = fact.map(|id| all.names(id));
    for &subject in &subjects {
        for (&predicate, &object) in
            predicates.iter().flat_map(|p| objects.iter().map(move |o| (p, o)))
        {
            if !lasting.has([subject, predicate, object])? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
