use crate::mock::{Mock, XML, ask, query, response, xml};
use sparinfer_remote::{Client, RemoteError, Select};

/// An endpoint that has `rows` rows, counts `counted`, and sends at most `cap` at a time.
fn capped(
    rows: usize,
    counted: usize,
    cap: usize,
    header: &'static str,
    kind: &'static str,
) -> Mock {
    Mock::start(move |_, query| {
        spargebra::SparqlParser::new().parse_query(query).unwrap();
        if query.contains("COUNT") {
            return response(200, &[XML], &xml("rows0", [format!("<literal>{counted}</literal>")]));
        }
        let offset = query.split_once("OFFSET ").map_or(0, |(_, offset)| offset.parse().unwrap());
        response(
            200,
            &[XML, header],
            &xml("x", (offset..rows).take(cap).map(|n| format!("<{kind}>{n}</{kind}>"))),
        )
    })
}

const FLAG: &str = "X-SPARQL-MaxRows: 3";

#[test]
fn a_flagged_answer_is_paged_through() {
    let table = ask(capped(7, 7, 3, FLAG, "literal").endpoint()).unwrap();
    let values: String = table.rows.iter().flatten().flatten().map(ToString::to_string).collect();
    assert_eq!(values.replace('"', ""), "0123456");
}

#[test]
fn a_silent_cap_at_a_round_number_is_noticed() {
    assert_eq!(
        ask(capped(2500, 2500, 1000, "Server: x", "literal").endpoint()).unwrap().rows.len(),
        2500
    );
}

#[test]
fn an_answer_that_just_fits_costs_one_count() {
    let mock = capped(3, 3, 3, FLAG, "bnode");
    assert_eq!(ask(mock.endpoint()).unwrap().rows.len(), 3);
    assert_eq!(mock.received().len(), 2);
}

#[test]
fn what_cannot_be_paged_is_an_error() {
    let why = |result| match result {
        Err(RemoteError::Incomplete(why)) => why,
        other => panic!("{other:?}"),
    };
    assert!(why(ask(capped(7, 7, 3, FLAG, "bnode").endpoint())).contains("blank nodes"));
    assert!(why(ask(capped(5, 7, 3, FLAG, "literal").endpoint())).contains("do not add up"));
    let mut client = Client::new(capped(7, 7, 3, FLAG, "literal").endpoint(), None, None);
    assert!(
        why(client.select(&Select { may_be_paged: false, ..query() }))
            .contains("at most 3 of 7 rows")
    );
}
