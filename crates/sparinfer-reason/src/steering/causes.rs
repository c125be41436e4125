//! The keys, rules and stored links that would make two things one.

use super::marks::ends;
use crate::identity::{Matcher, Tie};
use crate::rounds::{Outcome, Rounds};
use crate::things::Things;
use indexmap::IndexSet;
use sparinfer_context::{Arg, KeyPart, Origin};
use sparinfer_index::Result;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::SAME_AS;

/// Why two things would be one. An origin goes by its number, or else by itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause<O = u32> {
    Stored,
    /// A user's rule that concludes `owl:sameAs`.
    Rule(O),
    Key(O),
    OtherLink,
}

/// A cause, with the values that are shared if it is a key.
pub struct Evidence {
    pub cause: Cause<Origin>,
    pub shared: Vec<(KeyPart, Id)>,
}

/// Whether a stored link is among the sorted causes of a pair, and how many others count.
pub(super) fn support(causes: impl IntoIterator<Item = Cause>) -> (bool, u32) {
    let mut causes = causes.into_iter().peekable();
    let first = causes.peek().copied();
    let counts = |cause: &Cause| match cause {
        Cause::Stored => false,
        Cause::OtherLink => first >= Some(Cause::Key(0)),
        Cause::Rule(_) | Cause::Key(_) => true,
    };
    (first == Some(Cause::Stored), causes.filter(counts).count() as u32)
}

/// What makes two sets of names one directly, while the things that they meet are as in the outcome.
pub(crate) fn evidence(outcome: &Outcome, sides: [&[Id]; 2]) -> Result<Vec<Evidence>> {
    let chain = |names: &[Id]| Vec::from_iter(names.windows(2).map(|pair| (pair[0], pair[1])));
    let own = [outcome.things.thing(sides[0][0])?, outcome.things.thing(sides[1][0])?];
    let (mut rounds, mut merges) = (Rounds::new(outcome)?, sides.map(chain).concat());
    loop {
        rounds.merge(&merges)?;
        let found = direct_evidence(&rounds, sides.map(|it| rounds.partition().thing(it[0])))?;
        merges.clear();
        for name in rounds.things_among(rounds.so_far.asked.take()) {
            let thing = outcome.things.thing(name)?;
            if !own.contains(&thing) && !rounds.is_whole(name)? {
                merges.extend(chain(&outcome.things.names(thing)));
            }
        }
        if !found.is_empty() || merges.is_empty() {
            return Ok(found);
        }
    }
}

fn direct_evidence(rounds: &Rounds<'_>, pair @ [a, b]: [Id; 2]) -> Result<Vec<Evidence>> {
    let (mut matcher, mut found) = (rounds.matcher(rounds.solver()), Vec::new());
    let origins = each_cause(rounds, &mut matcher, &pair, true, |ends, cause, tie| {
        let values = tie.and_then(|tie| tie.key.as_ref()).into_iter().flat_map(|(at, values)| {
            rounds.program.keys[*at].parts.iter().cloned().zip(values.iter().copied())
        });
        found.extend((ends == pair || ends == [b, a]).then(|| (cause, Vec::from_iter(values))));
        Ok(())
    })?;
    let terms = rounds.outcome.stored.terms();
    found.sort_by_cached_key(|(cause, shared)| {
        (*cause, Vec::from_iter(shared.iter().map(|&(_, value)| terms.get(value).to_string())))
    });
    found.dedup_by_key(|(cause, _)| *cause);
    if found.first().is_some_and(|&(first, _)| first < Cause::Key(0)) {
        found.retain(|&(cause, _)| cause != Cause::OtherLink);
    }
    let evidence = |(cause, shared)| {
        let cause = match cause {
            Cause::Stored => Cause::Stored,
            Cause::Rule(at) => Cause::Rule(origins[at as usize].clone()),
            Cause::Key(at) => Cause::Key(origins[at as usize].clone()),
            Cause::OtherLink => Cause::OtherLink,
        };
        Evidence { cause, shared }
    };
    Ok(found.into_iter().map(evidence).collect())
}

/// Reports each cause of each pair, and returns the origins that the causes number. Without
/// `every_pair`, it is enough to connect those who share a key.
pub(super) fn each_cause<'r>(
    rounds: &'r Rounds<'_>,
    matcher: &mut Matcher<'_>,
    things: &[Id],
    every_pair: bool,
    mut report: impl FnMut([Id; 2], Cause, Option<&Tie>) -> Result<()>,
) -> Result<IndexSet<&'r Origin>> {
    let (program, mut origins) = (&rounds.program, IndexSet::<&Origin>::new());
    for tie in matcher.key_ties_among(things)? {
        let Some((at, _)) = tie.key else { continue };
        let cause = Cause::Key(origins.insert_full(&program.keys[at].origin).0 as u32);
        for (at, &a) in tie.things.iter().enumerate().take(if every_pair { usize::MAX } else { 1 })
        {
            tie.things[at + 1..].iter().try_for_each(|&b| report([a, b], cause, Some(&tie)))?;
        }
    }
    if !rounds.outcome.same_as || !program.may_link() {
        return Ok(origins);
    }
    for &thing in things {
        for name in rounds.so_far.names(thing) {
            for predicate in rounds.so_far.names(SAME_AS) {
                for other in ends(rounds.outcome, [name, predicate, Id::NONE], 2)? {
                    report([thing, rounds.so_far.thing(other)?], Cause::Stored, None)?;
                }
            }
        }
        let mut in_context = Vec::new();
        program.ontology.matching([thing, SAME_AS, Id::NONE], &mut in_context);
        in_context.into_iter().try_for_each(|[a, _, b]| report([a, b], Cause::OtherLink, None))?;
        for rule in program.rules_for(SAME_AS, Id::NONE) {
            let is_own = rule.origin.is_rule() && rule.head[1] == Arg::Const(SAME_AS);
            let cause = if is_own {
                Cause::Rule(origins.insert_full(&rule.origin).0 as u32)
            } else {
                Cause::OtherLink
            };
            let links = matcher.solver.conclusions(rule, [thing, SAME_AS, Id::NONE])?;
            links.into_iter().try_for_each(|[a, _, b]| report([a, b], cause, None))?;
        }
    }
    Ok(origins)
}
