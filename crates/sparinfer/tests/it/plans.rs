//! The plans for data that is large enough for the choice to matter.

use insta::assert_snapshot;
use sparinfer::oxigraph::io::{RdfFormat, RdfParser};
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::{Context, Engine, QueryOptions};
use sparinfer_index::Loader;

/// Ten shops with 100 staff and 3,000 customers, of whom 400 have a card.
fn shops() -> Engine {
    let each = |count, line: fn(usize) -> String| String::from_iter((0..count).map(line));
    let turtle = [
        "PREFIX : <urn:>".into(),
        each(100, |n| format!(":s{n} :worksAt :shop{} .", n % 10)),
        each(3000, |n| format!(":c{n} :buysAt :shop{} ; :spent {} .", n % 10, n * 7 % 3000)),
        each(400, |n| format!(":c{n} :card {n} .")),
    ]
    .concat();
    let mut loader = Loader::default();
    RdfParser::from_format(RdfFormat::Turtle)
        .for_slice(&turtle)
        .for_each(|quad| loader.add(quad.unwrap()));
    let engine = Engine::loaded(loader).unwrap();
    engine.add_context("c", Context::new()).unwrap();
    engine
}

/// The plan, and then the number of rows with the first of them.
fn check(query: &str, options: &QueryOptions) -> String {
    let text = format!("define input:inference 'c' PREFIX : <urn:> {query}");
    let query = shops().prepare(&text, options).unwrap();
    let QueryResults::Solutions(rows) = query.execute().unwrap() else { panic!("not a SELECT") };
    let rows = Vec::from_iter(rows.map(Result::unwrap));
    let first = Vec::from_iter(rows[0].iter().map(|(_, term)| term.to_string())).join(" ");
    let explanation = query.explain().unwrap();
    format!("{}{} rows from {first}", explanation.split_once("Plan:\n").unwrap().1, rows.len())
}

#[test]
fn the_smallest_pattern_does_not_go_first_if_it_joins_with_much() {
    let query = "SELECT (COUNT(*) AS ?n) { ?s :worksAt ?shop . ?c :buysAt ?shop ; :card ?card }";
    assert_snapshot!(check(query, &QueryOptions::default()), @r#"
     estimated  step
             1  group
           400    scan ?c2 :card ?card
           400    look up ?c1 :buysAt ?shop2
           400    filter si:same(?c1, ?c2)
          4000    look up ?s :worksAt ?shop1
          4000    filter si:same(?shop1, ?shop2)
             1  bind ?_v1 as ?n
    1 rows from "4000"^^<http://www.w3.org/2001/XMLSchema#integer>
    "#);
}

#[test]
fn distinct_stops_at_the_first_match_of_what_it_does_not_show() {
    let query = "SELECT DISTINCT ?s { ?s :worksAt ?shop . ?c :buysAt ?shop } ORDER BY ?s";
    assert_snapshot!(check(query, &QueryOptions::default()), @r#"
     estimated  step
           100  distinct
           100    sort
           100      scan ?s :worksAt ?shop1
           100      semi-join
         30000        look up ?c :buysAt ?shop2
         30000        filter si:same(?shop1, ?shop2)
    100 rows from <urn:s0>
    "#);
}

#[test]
fn a_limited_sort_holds_only_the_top_rows() {
    let mut options = QueryOptions::default();
    // Sorting all 900,000 rows would take more than 50 MB.
    options.memory_limit = Some(1 << 20);
    let query = "SELECT ?c ?d { ?c :spent ?sum ; :buysAt ?shop . ?d :buysAt ?shop }
                 ORDER BY DESC(?sum) ?d LIMIT 3 OFFSET 1";
    assert_snapshot!(check(query, &options), @r#"
     estimated  step
             3  slice
          3000    sort, keeping the top 4
          3000      scan ?c :spent ?sum
          3000      look up ?c2 :buysAt ?shop1
          3000      filter si:same(?c, ?c2)
        900000      look up ?d :buysAt ?shop2
        900000      filter si:same(?shop1, ?shop2)
    3 rows from <urn:c857> <urn:c1017>
    "#);
}

#[test]
fn a_group_is_worked_out_once_and_joined_by_hash() {
    let query =
        "SELECT ?s ?n { { SELECT ?shop (COUNT(*) AS ?n) { ?c :buysAt ?shop } GROUP BY ?shop }
                 ?s :worksAt ?shop } ORDER BY ?s";
    assert_snapshot!(check(query, &QueryOptions::default()), @r#"
     estimated  step
           100  sort
           100    scan ?s :worksAt ?shop2
           100    hash join on ?shop1
          3000      group
          3000        scan ?c :buysAt ?shop1
           100    filter si:same(?shop1, ?shop2)
           100    bind ?_v1 as ?n
    100 rows from <urn:s0> "300"^^<http://www.w3.org/2001/XMLSchema#integer>
    "#);
}
