//! Brings every thing of a dataset from one state of the store to another, at the cost of the change.
//!
//! This is "delete and rederive", with things in place of facts. A removal can split, so each thing
//! whose merge may have rested on a removed triple is dissolved, and then those whose merge may have
//! rested on such a thing. An addition can only merge, so the added triples and the names of the
//! dissolved things are then followed forwards.

use super::Resolver;
use super::complete::Complete;
use super::forward::{Forward, Wave, about};
use super::key_values::aliased_null;
use crate::solver::{Conditions, Edits, Solver};
use crate::things::{Things, Unmerged};
use hashbrown::HashSet;
use sparinfer_context::TripleIndex;
use sparinfer_index::{Changed, Error, IdQuad, Result};
use sparinfer_terms::{Fact, Id, mentions};
use std::cell::RefCell;
use std::rc::Rc;

/// `None` if it is better, or only right, to find the things afresh.
pub(super) fn repair(
    resolver: &Resolver,
    old: &Complete,
    changed: &Changed,
) -> Result<Option<Complete>> {
    let Resolver { identity, stored, .. } = resolver;
    let relevant = |quads: &[IdQuad]| -> Vec<Fact> {
        let triples =
            quads.iter().filter(|&&quad| stored.covers(quad)).map(|&[s, p, o, _]| [s, p, o]);
        triples.filter(|&triple| identity.depends_on(triple)).collect()
    };
    let (added, removed) = (relevant(&changed.added), relevant(&changed.removed));
    if identity.program.evidence().reads_asserted && !(added.is_empty() && removed.is_empty()) {
        return Ok(None);
    }
    // A value that became null by a merge may have proved others before, and now matches no key.
    if !removed.is_empty() && aliased_null(&identity.program.keys, &old.partition).is_some() {
        return Ok(None);
    }
    let (mut all, mut most) = (old.clone(), old.effort / 2 + stored.budget.thresholds.few_facts);
    all.effort = (all.effort + added.len()).saturating_sub(removed.len());
    all.stale += removed.len();
    if all.stale > most || changed.quads().any(|[s, p, o, _]| identity.rules_out([s, p, o])) {
        return Ok(None);
    }
    // A rule that has just come to matter may compute from triples that were there before.
    for inverse in &identity.program.evidence().inverses {
        if !all.inverses.contains_key(&inverse.relation()) {
            let facts = resolver.solver(Rc::new(old.clone())).all([
                Id::NONE,
                inverse.relation(),
                Id::NONE,
            ])?;
            all.add_inputs(inverse.relation(), &facts, stored.terms());
        }
    }
    let dissolved = match doubtful_names(resolver, &all, &added, removed, &mut most) {
        Ok(Some(names)) => names,
        // With its filters ignored, a rule may compute values without end.
        Ok(None) | Err(Error::Limit(_)) => return Ok(None),
        Err(error) => return Err(error),
    };
    dissolved.iter().for_each(|&name| _ = all.partition.dissolve(name));
    all.stale += dissolved.len() / 2;
    let before = all.partition.clone();
    let mut forward = Forward::new(resolver, all, before, added);
    forward.reopen(&dissolved);
    Ok(forward.run(most)?.then_some(forward.all))
}

/// All the names of the things that may not hold together without some triples.
fn doubtful_names(
    resolver: &Resolver,
    old: &Complete,
    added: &[Fact],
    removed: Vec<Fact>,
    most: &mut usize,
) -> Result<Option<Vec<Id>>> {
    let Resolver { identity, stored, .. } = resolver;
    // The store with the removed triples put back has all that the old state had.
    let conditions = Rc::new(RefCell::new(Conditions::default()));
    conditions.borrow_mut().in_hindsight = Some(false);
    let solver = Solver::new(&identity.program, stored, Rc::new(old.clone()), &conditions);
    let gone: TripleIndex = removed.iter().copied().collect();
    let solver = solver.with_edits(Edits::Plus(removed.iter().copied().collect()));
    let mut matcher = resolver.matcher(solver);
    let unmerged = resolver.solver(Rc::new(Unmerged));
    let mut lasting = unmerged.with_edits(Edits::Minus(added.iter().copied().collect()));

    let (mut doubtful, mut things) = (Vec::new(), HashSet::new());
    let (mut triples, mut names) = (removed, Vec::new());
    while !triples.is_empty() || !names.is_empty() {
        let is_unaffected = |fact: Fact| {
            Ok(!fact.iter().any(|id| things.contains(id))
                && holds_of_every_name(old, fact, &mut lasting)?)
        };
        let wave = Wave { resolver, all: old, triples: &triples, names: &names };
        let Some(facts) = wave.spread(&mut matcher.solver, most, is_unaffected)? else {
            return Ok(None);
        };
        names.clear();
        for fact in facts {
            for thing in matcher.resting_on(fact)? {
                if old.most_names([thing; 3]) > 1 && things.insert(thing) {
                    names.extend(old.partition.names(thing));
                }
            }
        }
        let is_lost = conditions.borrow().in_hindsight == Some(true);
        if is_lost || names.iter().any(|&name| identity.is_pinned(name)) {
            return Ok(None);
        }
        triples = about(resolver, &names)?;
        triples
            .extend(names.iter().flat_map(|&name| mentions(name)).flat_map(|p| gone.matching(p)));
        doubtful.extend(&names);
    }
    Ok(Some(doubtful))
}

/// Whether a fact holds in both states under each of its spellings, with no merge to help. Then
/// whatever it has led to still stands.
fn holds_of_every_name(old: &Complete, fact: Fact, lasting: &mut Solver) -> Result<bool> {
    if fact.iter().map(|&id| old.most_names([id; 3])).product::<usize>()
        > lasting.thresholds().few_spellings
    {
        return Ok(false);
    }
    let [subjects, predicates, objects] = fact.map(|id| old.names(id));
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
