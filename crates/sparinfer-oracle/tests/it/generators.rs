//! A differential test is only as good as its cases.

use crate::seeded::cases;
use sparinfer_oracle::generate::{Case, Query, layered};
use std::collections::BTreeMap;

#[test]
fn reasoning_changes_most_answers() {
    let (mut total, mut telling, mut queries, mut changed) = (0, 0, 0, 0);
    for (_, case) in cases(sparinfer_oracle::generate::case(), 40) {
        let changes = case.reasoning_changes();
        let count = case.queries.iter().filter(|query| changes(query)).count();
        (total, telling) = (total + 1, telling + count.min(1));
        (queries, changed) = (queries + case.queries.len(), changed + count);
    }
    println!(
        "{changed} of {queries} answers, in {telling} of {total} cases, are non-empty and changed by reasoning"
    );
    assert!(changed * 2 > queries && telling * 4 > total * 3);
}

#[test]
fn layered_rules_change_the_facts_and_leave_few_answers_open() {
    let everything = "define input:inference 'ctx' SELECT * { ?s ?p ?o }";
    let (mut total, mut changed, mut declined) = (0, 0, BTreeMap::<_, usize>::new());
    for (_, case) in cases(layered(), 40) {
        let facts = |case: &Case| case.oracle().unwrap().answer(&case.store(), everything);
        total += 1;
        match (facts(&case), facts(&Case { rules: Vec::new(), ..case })) {
            (Ok(with), without) => changed += usize::from(without.is_ok_and(|it| it != with)),
            (Err(reason), _) => *declined.entry(reason.to_string()).or_default() += 1,
        }
    }
    println!("rules change the facts in {changed} of {total} cases; declined: {declined:#?}");
    assert!(changed * 2 > total);
}

#[test]
fn the_union_default_graph_is_that_of_oxigraph() {
    let (_, case) = cases(sparinfer_oracle::generate::case(), 1).next().unwrap();
    let query = Query {
        pragmas: "",
        body: "SELECT DISTINCT * { ?s ?p ?o }".into(),
        union_default_graph: true,
    };
    let graphs = case.oracle().unwrap().materialise(&case.store(), &query.text(), true).unwrap();
    assert_eq!(graphs.answer(Default::default()).unwrap(), query.plain_answer(&case.store()));
}
