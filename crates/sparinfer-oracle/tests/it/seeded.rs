//! Cases by number, so that any one can be run again alone.

use proptest::strategy::Strategy;
use sparinfer_oracle::generate::{Case, numbered};

/// `PROPTEST_CASES` cases, numbered from `FIRST_CASE`.
pub fn cases(
    strategy: impl Strategy<Value = Case>,
    usual_count: u64,
) -> impl Iterator<Item = (u64, Case)> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("FIRST_CASE").unwrap_or(0);
    (first..first + setting("PROPTEST_CASES").unwrap_or(usual_count))
        .map(move |number| (number, numbered(&strategy, number)))
}
