//! The engine changes its method at certain sizes. The answers are the same on both sides of each.

use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine};

const PREFIX: &str = "PREFIX : <urn:>\n";

fn engine(axioms: &str, data: impl IntoIterator<Item = String>) -> Engine {
    let store = Store::new().unwrap();
    store
        .load_from_slice(RdfFormat::Turtle, &(PREFIX.to_owned() + &String::from_iter(data)))
        .unwrap();
    let engine = Engine::owning(store);
    engine.add_context("c", Context::from_turtle(&format!("{PREFIX}{axioms}")).unwrap()).unwrap();
    engine
}

/// The sorted values of `?x`.
fn values(engine: &Engine, pattern: &str) -> Vec<String> {
    let query = format!("define input:inference 'c' {PREFIX} SELECT ?x {{ {pattern} }}");
    let QueryResults::Solutions(rows) = engine.query(&query).unwrap() else { panic!("no rows") };
    sorted(rows.map(|row| row.unwrap()["x"].to_string()))
}

fn sorted(values: impl Iterator<Item = String>) -> Vec<String> {
    let mut values = Vec::from_iter(values);
    values.sort();
    values
}

fn holds(engine: &Engine, fact: &str) -> bool {
    !values(engine, &format!("{fact} BIND(1 AS ?x)")).is_empty()
}

#[test]
fn a_check_finds_its_one_witness_wherever_it_lies() {
    let axioms = "[ owl:onProperty :owns ; owl:someValuesFrom :Dog ] rdfs:subClassOf :DogOwner .";
    let pets = |owner| (0..70).map(move |pet| format!(":p{owner} :owns :pet{owner}-{pet} .\n"));
    let dogs = (0..70).map(|owner| format!(":pet{owner}-{owner} a :Dog .\n"));
    let engine = engine(axioms, (0..=70).flat_map(pets).chain(dogs));
    for owner in 0..=70 {
        assert_eq!(holds(&engine, &format!(":p{owner} a :DogOwner")), owner < 70, "{owner}");
    }
}

#[test]
fn a_check_follows_a_definition_to_any_depth() {
    let axioms = "[ owl:onProperty :needs ; owl:someValuesFrom :Broken ] rdfs:subClassOf :Broken .";
    let link = |at: usize| {
        format!(
            ":a{} :needs :a{at} . :b{0} :needs :b{at} . :c{at} :needs :c{} .\n",
            at + 1,
            (at + 1) % 70
        )
    };
    let engine = engine(axioms, (0..70).map(link).chain([":a0 a :Broken .".into()]));
    for depth in 0..70 {
        let is_broken = |series| holds(&engine, &format!(":{series}{depth} a :Broken"));
        assert_eq!(["a", "b", "c"].map(is_broken), [true, false, false], "{depth}");
    }
}

#[test]
fn a_long_scan_is_whole_whatever_fits_in_the_cache() {
    let note = |at: usize| {
        format!("\"{at:0width$}\"", width = if at.is_multiple_of(900) { 60_000 } else { 1 })
    };
    let data = (0..5000).map(|at| format!(":r{at} a :Record ; :note {} .\n", note(at)));
    let engine = engine(":Record rdfs:subClassOf :Item . :note rdfs:subPropertyOf :text .", data);
    for cache_size in [0, 100_000, 700_000, 1 << 30] {
        engine.set_cache_size(cache_size);
        assert_eq!(values(&engine, "[] :text ?x"), sorted((0..5000).map(note)));
        assert_eq!(
            values(&engine, "?x a :Item"),
            sorted((0..5000).map(|at| format!("<urn:r{at}>")))
        );
    }
}

#[test]
fn a_sort_of_any_length_keeps_ties_in_order() {
    let engine = engine("", []);
    for length in [100, 3000] {
        let rows = String::from_iter((0..length).map(|at| format!("(:r{at} {}) ", at % 3)));
        let query = format!(
            "define input:inference 'c' {PREFIX} SELECT ?x {{ VALUES (?x ?key) {{ {rows} }} }} ORDER BY ?key"
        );
        let QueryResults::Solutions(rows) = engine.query(&query).unwrap() else {
            panic!("no rows")
        };
        let expected = (0..3).flat_map(|key| (key..length).step_by(3));
        assert_eq!(
            Vec::from_iter(rows.map(|row| row.unwrap()["x"].to_string())),
            Vec::from_iter(expected.map(|at| format!("<urn:r{at}>")))
        );
    }
}
