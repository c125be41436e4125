//! The reports as text and as JSON, and the groups as files.

mod check_json;
mod check_text;
pub(crate) mod export;
mod json;
mod text;
mod tree;

use crate::check::CheckReport;
use std::collections::BTreeMap;

impl CheckReport {
    /// The least and the most names, and how many groups, for the sizes 2, 3 to 4, 5 to 8 and so on.
    fn histogram(&self) -> Vec<(usize, usize, usize)> {
        let mut buckets = BTreeMap::<usize, usize>::new();
        for (names, groups) in &self.group_sizes {
            *buckets.entry(names.next_power_of_two()).or_default() += groups;
        }
        buckets.into_iter().map(|(most, groups)| (most / 2 + 1, most, groups)).collect()
    }

    /// How many groups there are, and how many names in them.
    fn totals(&self) -> (usize, usize) {
        let names = self.group_sizes.iter().map(|(names, groups)| names * groups);
        (self.group_sizes.values().sum(), names.sum())
    }
}
