//! Cases by number, so that any one can be run again alone.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use sparinfer_oracle::generate::Case;

/// `PROPTEST_CASES` cases, numbered from `FIRST_CASE`.
pub fn cases(
    strategy: impl Strategy<Value = Case>,
    usual_count: u64,
) -> impl Iterator<Item = (u64, Case)> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("FIRST_CASE").unwrap_or(0);
    (first..first + setting("PROPTEST_CASES").unwrap_or(usual_count)).map(move |number| {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &number.to_le_bytes().repeat(4));
        let tree = strategy.new_tree(&mut TestRunner::new_with_rng(Config::default(), rng));
        (number, tree.expect("few queries are rejected").current())
    })
}
