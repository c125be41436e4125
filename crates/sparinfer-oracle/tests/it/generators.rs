//! A differential test is only as good as its cases.

use crate::seeded::cases;
use sparinfer_oracle::generate::Query;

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
