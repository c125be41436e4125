//! One round's merges within one group: the best supported pair goes first.

use super::causes::{Cause, each_cause, support};
use super::marks::{Held, Marks};
use crate::identity::Matcher;
use crate::rounds::Rounds;
use crate::things::Things;
use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;
use sparinfer_index::{Account, Result};
use sparinfer_terms::Id;
use std::cmp::Reverse;

/// Two things, by their places in the order of representatives.
type Pair = [u32; 2];

/// A pair, after whether a stored link joins it and how many other causes it has.
type Candidate = (Reverse<(bool, u32)>, Pair);

/// A merge that kept out another with as many causes, only since its representatives are smaller.
pub struct Draw {
    pub won: [Id; 2],
    pub lost: [Id; 2],
}

/// The things of a group while a round merges them.
struct Merging<'a> {
    /// Given if a declaration may bite.
    marks: Option<&'a Marks<'a>>,
    /// For each root of `merged`.
    held: Vec<Held>,
    merged: UnionFind<u32>,
}

/// The pairs of `things` to merge. `marks` are given if a declaration may bite among them.
pub(super) fn merges(
    rounds: &Rounds<'_>,
    matcher: &mut Matcher<'_>,
    things: &[Id],
    marks: Option<&Marks<'_>>,
    mut draws: Option<&mut Vec<Draw>>,
) -> Result<Vec<(Id, Id)>> {
    let (ranking, mut things) = (rounds.outcome.ranking(), things.to_vec());
    things.sort_by_key(|&thing| ranking.rank(thing));
    let named = |pair: Pair| pair.map(|at| things[at as usize]);
    let (mut merging, mut pairs) = (Merging::new(rounds, &things, marks), Vec::new());
    let unmerged = draws.is_some().then(|| Merging::new(rounds, &things, marks));
    for equals in candidates(rounds, matcher, &things, &merging)?.chunk_by(|a, b| a.0 == b.0) {
        let Reverse((is_stored, _)) = equals[0].0;
        // Those that better pairs have left a chance, with the things that those have made of their ends.
        let open = equals.iter().filter(|_| draws.is_some());
        let open = open.filter_map(|&(_, pair)| Some((pair, merging.open(pair, is_stored)?)));
        let (open, before) = (Vec::from_iter(open), pairs.len());
        for &(_, pair) in equals {
            rounds.outcome.stored.budget.check()?;
            if let Some(roots) = merging.open(pair, is_stored) {
                merging.merge(roots);
                pairs.push(pair);
            }
        }
        if let (Some(draws), Some(unmerged)) = (&mut draws, &unmerged) {
            let found = merging.draws(unmerged, &open, &pairs[before..]).into_iter();
            draws.extend(found.map(|(won, lost)| Draw { won: named(won), lost: named(lost) }));
        }
    }
    Ok(pairs.into_iter().map(|pair| named(pair).into()).collect())
}

/// The pairs that would be one and that nothing keeps apart, the best first.
fn candidates(
    rounds: &Rounds<'_>,
    matcher: &mut Matcher<'_>,
    things: &[Id],
    merging: &Merging<'_>,
) -> Result<Vec<Candidate>> {
    let places: HashMap<Id, u32> = things.iter().copied().zip(0..).collect();
    let (mut found, account) = (Vec::new(), Account::new(&rounds.outcome.stored.budget));
    // A pair that only a stored link can join still needs its other causes counted.
    let may_be_stored = rounds.outcome.same_as && rounds.program.may_link();
    each_cause(rounds, matcher, things, merging.marks.is_some(), |[a, b], cause, _| {
        let (Some(&a), Some(&b)) = (places.get(&a), places.get(&b)) else { return Ok(()) };
        let pair = [a.min(b), a.max(b)];
        let is_candidate = merging.open(pair, may_be_stored).is_some();
        found.extend(is_candidate.then_some((pair, cause)));
        account.charge(if is_candidate { 2 * size_of::<(Pair, Cause)>() } else { 0 })
    })?;
    found.sort_unstable();
    found.dedup();
    let candidate = |causes: &[(Pair, Cause)]| {
        let (pair, support) = (causes[0].0, support(causes.iter().map(|&(_, cause)| cause)));
        merging.open(pair, support.0).map(|_| (Reverse(support), pair))
    };
    let mut candidates = Vec::from_iter(found.chunk_by(|a, b| a.0 == b.0).filter_map(candidate));
    candidates.sort_unstable();
    Ok(candidates)
}

impl<'a> Merging<'a> {
    fn new(rounds: &Rounds<'_>, things: &[Id], marks: Option<&'a Marks<'a>>) -> Self {
        let held = |marks: &Marks<'_>| {
            Vec::from_iter(things.iter().map(|&it| marks.held_by(&rounds.so_far.names(it))))
        };
        Self {
            marks,
            held: marks.map(held).unwrap_or_default(),
            merged: UnionFind::new(things.len()),
        }
    }

    /// The roots of a pair, if they are two and may merge.
    fn open(&self, pair: Pair, is_stored: bool) -> Option<Pair> {
        let roots @ [a, b] = pair.map(|at| self.merged.find(at));
        let is_apart = |marks: &Marks<'_>| {
            let mut against = marks.against(&self.held[a as usize], &self.held[b as usize]);
            against.any(|at| !is_stored || marks.is_firm(at))
        };
        (a != b && !self.marks.is_some_and(is_apart)).then_some(roots)
    }

    fn merge(&mut self, [a, b]: Pair) {
        self.merged.union(a, b);
        let root = self.merged.find_mut(a) as usize;
        if let Some(other) = self.held.get_mut((a + b) as usize - root).map(std::mem::take) {
            self.held[root].absorb(other);
        }
    }

    /// Each of the pairs that `won` and so kept out one of its equals, with that one. `open` has them all,
    /// with their roots before any of them merged.
    fn draws(&self, unmerged: &Self, open: &[(Pair, Pair)], won: &[Pair]) -> Vec<(Pair, Pair)> {
        let Some(marks) = self.marks else { return Vec::new() };
        // For each root: its merges, and the thing that each of them brought.
        let (mut gains, mut draws) = (HashMap::<u32, Vec<(Pair, u32)>>::new(), HashMap::new());
        for &(pair, roots) in open.iter().filter(|(pair, _)| won.binary_search(pair).is_ok()) {
            (0..2).for_each(|end| gains.entry(roots[end]).or_default().push((pair, pair[1 - end])));
        }
        for &(lost, roots) in open.iter().filter(|&&([a, b], _)| !self.merged.equiv(a, b)) {
            let gained = |end: usize| gains.get(&roots[end]).into_iter().flatten();
            let to_blame = |end: usize| {
                let other = &self.held[self.merged.find(lost[1 - end]) as usize];
                gained(end).find(|&&(_, brought)| {
                    marks.against(&unmerged.held[brought as usize], other).next().is_some()
                })
            };
            let blamed = match [to_blame(0), to_blame(1)] {
                [None, None] => [gained(0).next(), gained(1).next()],
                blamed => blamed,
            };
            for &(pair, _) in blamed.into_iter().flatten() {
                draws.entry(pair).or_insert(lost);
            }
        }
        draws.into_iter().collect()
    }
}
