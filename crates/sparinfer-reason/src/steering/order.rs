//! One round's merges within one group: the best supported pair goes first.

use super::marks::{Held, Marks, ends};
use crate::identity::Matcher;
use crate::rounds::Rounds;
use crate::things::Things;
use hashbrown::HashMap;
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use sparinfer_context::{Arg, Origin};
use sparinfer_index::{Account, Result};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::SAME_AS;
use std::cmp::Reverse;

/// Why two things would be one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Stored,
    /// A user's rule that concludes `owl:sameAs`, by its number among the origins.
    Rule(u32),
    Key(u32),
    OtherLink,
}

/// The pairs of `things` to merge. `marks` are given if a declaration may bite among them.
pub(super) fn merges(
    rounds: &Rounds<'_>,
    matcher: &mut Matcher<'_>,
    things: &[Id],
    marks: Option<&Marks<'_>>,
) -> Result<Vec<(Id, Id)>> {
    let (ranking, mut things) = (rounds.outcome.ranking(), things.to_vec());
    things.sort_by_key(|&thing| ranking.rank(thing));
    let places: HashMap<Id, u32> = things.iter().copied().zip(0..).collect();
    let held = |marks: &Marks<'_>| {
        Vec::from_iter(things.iter().map(|&it| marks.held_by(&rounds.so_far.names(it))))
    };
    let mut held: Vec<Held> = marks.map(held).unwrap_or_default();
    let is_allowed = |held: &[Held], [a, b]: [u32; 2], is_stored: bool| {
        marks.is_none_or(|marks| {
            !marks
                .against(&held[a as usize], &held[b as usize])
                .any(|at| !is_stored || marks.is_firm(at))
        })
    };

    let (mut found, account) = (Vec::new(), Account::new(&rounds.outcome.stored.budget));
    each_cause(rounds, matcher, &things, marks.is_some(), |a, b, cause| {
        let (Some(&a), Some(&b)) = (places.get(&a), places.get(&b)) else { return Ok(()) };
        let pair = [a.min(b), a.max(b)];
        // A pair that only a stored link can join still needs its other causes counted.
        let is_candidate =
            a != b && is_allowed(&held, pair, rounds.outcome.same_as && rounds.program.may_link());
        found.extend(is_candidate.then_some((pair, cause)));
        account.charge(if is_candidate { 2 * size_of::<([u32; 2], Cause)>() } else { 0 })
    })?;
    found.sort_unstable();
    found.dedup();
    let candidate = |causes: &[([u32; 2], Cause)]| {
        let (pair, first) = causes[0];
        let counts = |cause: Cause| match cause {
            Cause::Stored => false,
            Cause::OtherLink => first >= Cause::Key(0),
            Cause::Rule(_) | Cause::Key(_) => true,
        };
        let count = causes.iter().filter(|&&(_, cause)| counts(cause)).count() as u32;
        is_allowed(&held, pair, first == Cause::Stored)
            .then_some((Reverse((first == Cause::Stored, count)), pair))
    };
    let mut candidates = Vec::from_iter(found.chunk_by(|a, b| a.0 == b.0).filter_map(candidate));
    candidates.sort_unstable();

    let (mut merged, mut pairs) = (UnionFind::<u32>::new(things.len()), Vec::new());
    for (Reverse((is_stored, _)), pair) in candidates {
        rounds.outcome.stored.budget.check()?;
        let roots @ [a, b] = pair.map(|at| merged.find_mut(at));
        if a != b && is_allowed(&held, roots, is_stored) {
            merged.union(a, b);
            pairs.push((things[a as usize], things[b as usize]));
            let root = merged.find_mut(a) as usize;
            if let Some(other) = held.get_mut((a + b) as usize - root).map(std::mem::take) {
                held[root].absorb(other);
            }
        }
    }
    Ok(pairs)
}

/// Reports each cause of each pair. Without `every_pair`, it is enough to connect those who share a key.
fn each_cause(
    rounds: &Rounds<'_>,
    matcher: &mut Matcher<'_>,
    things: &[Id],
    every_pair: bool,
    mut report: impl FnMut(Id, Id, Cause) -> Result<()>,
) -> Result<()> {
    let (program, mut origins) = (&rounds.program, IndexSet::<&Origin>::new());
    for tie in matcher.key_ties_among(things)? {
        let Some((at, _)) = tie.key else { continue };
        let cause = Cause::Key(origins.insert_full(&program.keys[at].origin).0 as u32);
        for (at, &a) in tie.things.iter().enumerate().take(if every_pair { usize::MAX } else { 1 })
        {
            tie.things[at + 1..].iter().try_for_each(|&b| report(a, b, cause))?;
        }
    }
    if !rounds.outcome.same_as || !program.may_link() {
        return Ok(());
    }
    for &thing in things {
        for name in rounds.so_far.names(thing) {
            for predicate in rounds.so_far.names(SAME_AS) {
                for other in ends(rounds.outcome, [name, predicate, Id::NONE], 2)? {
                    report(thing, rounds.so_far.thing(other)?, Cause::Stored)?;
                }
            }
        }
        let mut in_context = Vec::new();
        program.ontology.matching([thing, SAME_AS, Id::NONE], &mut in_context);
        in_context.into_iter().try_for_each(|[a, _, b]| report(a, b, Cause::OtherLink))?;
        for rule in program.rules_for(SAME_AS, Id::NONE) {
            let is_own = rule.origin.is_rule() && rule.head[1] == Arg::Const(SAME_AS);
            let cause = if is_own {
                Cause::Rule(origins.insert_full(&rule.origin).0 as u32)
            } else {
                Cause::OtherLink
            };
            let links = matcher.solver.conclusions(rule, [thing, SAME_AS, Id::NONE])?;
            links.into_iter().try_for_each(|[a, _, b]| report(a, b, cause))?;
        }
    }
    Ok(())
}
