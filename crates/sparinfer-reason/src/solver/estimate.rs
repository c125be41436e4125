//! How many facts a goal has, roughly. Estimates order joins, and never change an answer.

use super::Solver;
use crate::program::{Clause, Definition, Lookup, Role, Step, is_inverse};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{DIRECT_PREDICATES, DIRECT_TYPES, SUB_CLASS_OF, TYPE};
use sparinfer_terms::{Id, Pattern};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub rows: usize,
    /// Whether counting gave up, so that there may be many more.
    pub capped: bool,
}

impl Size {
    /// How far to count in each round. Rounds go on until the smallest of some patterns is known in
    /// full, so their cost follows that one and not the largest.
    pub fn caps(may_stop_early: bool) -> impl Iterator<Item = usize> {
        let last = if may_stop_early { 2048 } else { usize::MAX };
        std::iter::successors(Some(32), move |&cap: &usize| {
            (cap < last).then(|| cap.saturating_mul(4))
        })
    }
}

/// The triples for one subject and for one object, until a predicate has been read.
const FAN_OUT: [f64; 2] = [1.5, 8.0];

/// How many clauses of a definition, and of theirs in turn, are looked into.
const CLAUSES: usize = 16;
const DEPTH: usize = 2;

impl Solver {
    /// The position of the pattern that has the fewest facts.
    pub(super) fn smallest(&mut self, patterns: &[Pattern]) -> Result<Option<usize>> {
        let mut smallest = None::<(usize, usize)>;
        for cap in Size::caps(self.lookups.stored.may_stop_early) {
            smallest = None;
            for (at, &pattern) in patterns.iter().enumerate() {
                let to_beat = smallest.map_or(usize::MAX, |(rows, _)| rows);
                let rows = self.count(pattern, cap.min(to_beat), DEPTH)?;
                if smallest.is_none() || rows < to_beat {
                    smallest = Some((rows, at));
                }
            }
            if smallest.is_none_or(|(rows, _)| rows <= cap) {
                break;
            }
        }
        Ok(smallest.map(|(_, at)| at))
    }

    pub fn size(&mut self, pattern: Pattern, cap: usize) -> Result<Size> {
        let rows = self.count(pattern, cap, DEPTH)?;
        Ok(Size { rows, capped: rows > cap })
    }

    fn count(&mut self, pattern: Pattern, cap: usize, depth: usize) -> Result<usize> {
        let [subject, predicate, object] = pattern;
        if is_inverse(predicate) {
            let kept = self.kept_inverse(predicate);
            return Ok(kept.map_or(self.thresholds().unknown_inputs, |table| {
                table.count_all([subject, object])
            }));
        }
        if DIRECT_PREDICATES.contains(&predicate) {
            let like = if DIRECT_TYPES.contains(&predicate) { TYPE } else { SUB_CLASS_OF };
            return self.count([subject, like, object], cap, depth);
        }
        let definition = self.definition(pattern.into())?;
        let mut rows = 0;
        for lookup in definition.lookups.iter().filter(|lookup| lookup.in_store) {
            for probe in self.lookups.probes(lookup, pattern) {
                rows += self.lookups.stored.count(probe, cap)?;
                if rows > cap {
                    return Ok(rows);
                }
            }
        }
        let is_narrow = subject.is_some() || object.is_some() && predicate != TYPE;
        if definition.lookups.iter().any(|lookup| lookup.in_context) {
            rows += if is_narrow {
                1
            } else {
                self.program.ontology.triples.matching(pattern).take(cap + 1).count()
            };
        }
        if definition.is_direct(object) {
            return Ok(rows);
        }
        if is_narrow || depth == 0 {
            return Ok(rows * 4 + 4 + self.count_inputs(&definition, pattern));
        }
        for clause in definition.clauses.iter().chain(&definition.fixed_clauses).take(CLAUSES) {
            let mut smallest = None;
            for atom in &clause.body {
                let found =
                    self.count(atom.map(|arg| arg.constant().unwrap_or(Id::NONE)), cap, depth - 1)?;
                smallest = Some(smallest.map_or(found, |smallest: usize| smallest.min(found)));
            }
            rows += smallest.unwrap_or(1);
            if rows > cap {
                break;
            }
        }
        Ok(rows)
    }

    /// How many inputs the inverses that identity keeps have for the value of a goal.
    fn count_inputs(&self, definition: &Definition, goal: Pattern) -> usize {
        let of_clause = |clause: &Arc<Clause>| {
            let bindings = clause.start(goal)?;
            let Step::Invert { atom, .. } = clause.route(goal).steps.first()? else { return None };
            let [input, relation, value] = atom.map(|arg| arg.value(&bindings));
            Some(self.kept_inverse(relation)?.count_all([input, value]))
        };
        definition.clauses.iter().take(CLAUSES).filter_map(of_clause).sum()
    }

    /// How many facts of a predicate share a subject (place 0) or an object (place 1).
    pub fn fan_out(&mut self, predicate: Id, place: usize) -> Result<f64> {
        if predicate.is_none() {
            return Ok(FAN_OUT[place]);
        }
        let definition = self.definition([Id::NONE, predicate, Id::NONE].into())?;
        let of_lookup = |lookup: &Lookup| {
            let is_inverse = lookup.roles[0] == Role::Object;
            let known =
                self.lookups.stored.fan_out(lookup.predicate, place ^ usize::from(is_inverse));
            known.unwrap_or(FAN_OUT[place])
        };
        let stored = definition.lookups.iter().filter(|lookup| lookup.in_store);
        Ok(stored.map(of_lookup).reduce(f64::max).unwrap_or(FAN_OUT[place]))
    }

    /// Says that goals like this one are about to be asked this often.
    pub fn expect(&mut self, pattern: Pattern, times: usize) -> Result<()> {
        let definition = self.definition(pattern.into())?;
        // A check stops at the first lookup that proves it, so the later ones may never be read.
        let used = if pattern[1] == TYPE { 1 } else { usize::MAX };
        let lookups = definition.lookups.iter().filter(|lookup| lookup.in_store).take(used);
        self.lookups
            .stored
            .expect(&lookups.map(|lookup| lookup.predicate).collect::<Vec<_>>(), times)
    }
}
