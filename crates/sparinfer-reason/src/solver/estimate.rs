//! How many facts a goal has, roughly. Estimates order joins, and never change an answer.

use super::Solver;
use crate::error::Result;
use sparinfer_context::vocab::TYPE;
use sparinfer_context::{Id, Pattern};

#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub rows: usize,
    /// Whether counting gave up, so that there may be many more.
    pub capped: bool,
}

impl Size {
    /// How far the first round of counting goes.
    pub const FIRST_CAP: usize = 32;
    /// The most to count for a query that may stop after a few rows.
    pub const EARLY_CAP: usize = 2048;
}

/// How many clauses of a definition, and of theirs in turn, are looked into.
const CLAUSES: usize = 16;
const DEPTH: usize = 2;

impl Solver {
    /// Counts in growing rounds until one pattern is known in full, so the cost follows the
    /// smallest of them, not the largest.
    pub fn sizes(&mut self, patterns: &[Pattern]) -> Result<Vec<Size>> {
        let mut cap = Size::FIRST_CAP;
        loop {
            let sizes = patterns
                .iter()
                .map(|&pattern| self.size(pattern, cap))
                .collect::<Result<Vec<_>>>()?;
            let enough = self.reader.stored.may_stop_early && cap >= Size::EARLY_CAP;
            if enough || sizes.is_empty() || sizes.iter().any(|size| !size.capped) {
                return Ok(sizes);
            }
            cap = cap.saturating_mul(8);
        }
    }

    pub fn size(&mut self, pattern: Pattern, cap: usize) -> Result<Size> {
        let rows = self.count(pattern, cap, DEPTH)?;
        Ok(Size { rows, capped: rows > cap })
    }

    fn count(&mut self, pattern: Pattern, cap: usize, depth: usize) -> Result<usize> {
        let [subject, predicate, object] = pattern;
        let definition = self.definition(pattern.into());
        let mut rows = 0;
        for lookup in definition.lookups.iter().filter(|lookup| lookup.in_store) {
            for probe in self.reader.probes(lookup, pattern) {
                rows += self.reader.stored.count(probe, cap)?;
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
            return Ok(rows * 4 + 4);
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

    /// How many facts of a predicate share a subject (place 0) or an object (place 1), if known.
    pub fn fan_out(&mut self, predicate: Id, place: usize) -> Option<f64> {
        let definition = self.definition([Id::NONE, predicate, Id::NONE].into());
        let of_lookup = |lookup: &crate::program::Lookup| {
            let is_inverse = lookup.roles[0] == crate::program::Role::Object;
            self.reader.stored.fan_out(lookup.predicate, place ^ usize::from(is_inverse))
        };
        definition.lookups.iter().filter_map(of_lookup).reduce(f64::max)
    }

    /// Says that goals like this one are about to be asked this often.
    pub fn expect(&mut self, pattern: Pattern, times: usize) -> Result<()> {
        let definition = self.definition(pattern.into());
        // A check stops at the first lookup that proves it, so the later ones may never be read.
        let used = if pattern[1] == TYPE { 1 } else { usize::MAX };
        let lookups = definition.lookups.iter().filter(|lookup| lookup.in_store).take(used);
        self.reader
            .stored
            .expect(&lookups.map(|lookup| lookup.predicate).collect::<Vec<_>>(), times)
    }
}
