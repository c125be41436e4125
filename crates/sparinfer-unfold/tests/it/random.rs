use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use sparinfer_oracle::generate::*;
use sparinfer_oracle::Answer;
use proptest::collection::vec;

fn check(case: &Case, q: &Query, mode: &str) -> Result<Option<String>, String> {
    let text = format!("define input:inference 'ctx' define input:same-as 'no' define input:identity '{mode}'\n{PREFIXES}{}", q.body);
    let printed = crate::unfold(&case.axioms.join("\n"), &case.rules.join("\n"), &text, sparinfer_unfold::Dialect::Standard).map_err(|e| e.to_string())?.concat();
    let store = case.store();
    let want = case.oracle().unwrap().answer(&store, &text).map_err(|_| "oracle".to_string())?;
    let got = oxigraph::sparql::SparqlEvaluator::new().parse_query(&printed).unwrap_or_else(|e| panic!("{e}\n{printed}")).on_store(&store).execute().and_then(Answer::from_results).unwrap();
    Ok((got != want).then(|| format!("{mode}\n{}\nwant {want}got {got}", printed.lines().filter(|l| !l.starts_with("PREFIX")).map(str::trim).collect::<Vec<_>>().join(" "))))
}

#[test]
fn random() {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let strategy = (vec(axiom(), 2..=7), vec(rule(), 0..=1), vec(statement(), 12..=24), vec(query(), 6));
    let (mut ok, mut bad, mut why) = (0, 0, std::collections::BTreeMap::<String, usize>::new());
    for number in setting("FIRST_CASE").unwrap_or(0)..setting("PROPTEST_CASES").unwrap_or(200) {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &number.to_le_bytes().repeat(4));
        let (mut axioms, rules, statements, queries) = strategy.new_tree(&mut TestRunner::new_with_rng(Config::default(), rng)).unwrap().current();
        axioms.retain(|a| !["Functional", "hasKey", "ardinality"].iter().any(|w| a.contains(w)));
        let rules: Vec<String> = rules.into_iter().filter(|r| !r.contains("AS ?k")).collect(); let case = Case { axioms, rules, statements, queries: vec![], updates: vec![] };
        let mode = ["auto", "merged", "expanded"][number as usize % 3];
        for q in &queries {
            match check(&case, q, mode) {
                Ok(None) => ok += 1,
                Err(e) => *why.entry(e.chars().rev().take(30).collect::<Vec<_>>().into_iter().rev().collect()).or_default() += 1,
                Ok(Some(_)) => {
                    bad += 1;
                    if bad > 12 { continue }
                    let mut case = case.clone();
                    while let Some(s) = case.smaller().into_iter().find(|c| matches!(check(c, q, mode), Ok(Some(_)))) { case = s }
                    println!("=== {number}\n{case:?}{}\n{}", q.body, check(&case, q, mode).unwrap().unwrap());
                }
            }
        }
    }
    why.retain(|_, n| *n > 5);
    println!("{ok} ok {bad} bad {why:#?}");
}
