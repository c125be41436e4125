use crate::{Context, Engine, Error, Notice, QueryOptions};
use oxigraph::io::RdfFormat;
use oxigraph::model::dataset::CanonicalizationAlgorithm;
use oxigraph::model::{Dataset, GraphName, NamedNode, Quad};
use oxigraph::sparql::CancellationToken;
use oxigraph::store::Store;
use std::collections::BTreeSet;

const PREFIXES: &str = "PREFIX : <urn:> PREFIX owl: <http://www.w3.org/2002/07/owl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> ";
const GRAPHS: &str = ":a :p 1, [ :p 2 ] . :g { :a :p 3 . :b :q :h } :h { :b :p 4 }";
const PEOPLE: &str = ":a a :Person; :email 'e'; :name 'Ann' . :b :email 'e' . [] a :Person .";

fn store(trig: &str) -> Store {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::TriG, &format!("{PREFIXES}{trig}")).unwrap();
    store
}

fn engine(trig: &str) -> Engine {
    let axioms = ":email a owl:InverseFunctionalProperty . :Person rdfs:subClassOf :Agent .";
    let engine = Engine::owning(store(trig));
    engine.add_context("c", Context::from_turtle(&format!("{PREFIXES}{axioms}")).unwrap()).unwrap();
    engine
}

fn update(engine: &Engine, text: &str) -> Result<Vec<Notice>, Error> {
    engine.update(&format!("{PREFIXES}{text}"), &QueryOptions::default())
}

/// The quads, up to the labels of blank nodes.
fn quads(store: &Store) -> BTreeSet<String> {
    let mut dataset: Dataset = store.iter().map(Result::unwrap).collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset.iter().map(|quad| quad.to_string()).collect()
}

#[track_caller]
fn assert_holds(engine: &Engine, trig: &str) {
    assert_eq!(quads(engine.store()), quads(&store(trig)));
}

#[test]
fn every_two_operations_do_what_they_do_in_oxigraph() {
    let operations = [
        "INSERT DATA { :a :p 01, [] . GRAPH :new { :c :p 5 } }",
        "DELETE DATA { :a :p 01 . GRAPH :g { :a :p 3 } GRAPH :none { :a :p 3 } }",
        "DELETE { ?s :p ?o } INSERT { ?s :p ?n } WHERE { ?s :p ?o BIND(?o + 1 AS ?n) }",
        "INSERT { ?s :r [ :is ?o ] . ?o :inverse ?s . ?s :r ?unbound } WHERE { ?s :p ?o }",
        "INSERT { GRAPH ?o { ?s :in ?g } } WHERE { GRAPH ?g { ?s ?q ?o } }",
        "WITH :g DELETE { ?s :p ?o } INSERT { ?s :was ?o } WHERE { ?s :p ?o }",
        "INSERT { ?s :saw ?o } USING :h WHERE { ?s :p ?o }",
        "DELETE WHERE { GRAPH ?g { :b ?q ?o } }",
        "CLEAR GRAPH :g",
        "CLEAR NAMED",
        "DROP GRAPH :h",
        "DROP SILENT GRAPH :new",
        "DROP DEFAULT",
        "DROP ALL",
        "CREATE GRAPH :new",
        "CREATE SILENT GRAPH :g",
        "ADD :g TO DEFAULT",
        "COPY DEFAULT TO :h",
        "MOVE :g TO :new",
        "MOVE :g TO :g",
    ];
    let graphs = |store: &Store| -> BTreeSet<_> {
        store
            .named_graphs()
            .map(|graph| graph.unwrap())
            .filter(|graph| graph.is_named_node())
            .map(|graph| graph.to_string())
            .collect()
    };
    for first in operations {
        for second in operations {
            let (ours, theirs) = (Engine::owning(store(GRAPHS)), store(GRAPHS));
            let text = format!("{first}; {second}");
            let expected = theirs.update(&format!("{PREFIXES}{text}"));
            assert_eq!(update(&ours, &text).is_ok(), expected.is_ok(), "{text}");
            let theirs = if expected.is_ok() { theirs } else { store(GRAPHS) };
            assert_eq!(quads(ours.store()), quads(&theirs), "{text}");
            assert_eq!(graphs(ours.store()), graphs(&theirs), "{text}");
        }
    }
}

#[test]
fn one_graph_can_stand_in_for_the_default_one() {
    let text =
        "INSERT DATA { :x :p 5 }; DELETE DATA { :b :q :h }; INSERT { ?s :r ?o } WHERE { ?s :p ?o }";
    let expected = ":a :p 1, [ :p 2 ] . :g { :a :p 3; :r 3 . :x :p 5; :r 5 } :h { :b :p 4 }";
    let (by_pragma, by_call) = (engine(GRAPHS), engine(GRAPHS));
    update(&by_pragma, &format!("define input:default-graph-uri :g {text}")).unwrap();
    assert_holds(&by_pragma, expected);
    let graph = NamedNode::new_unchecked("urn:g");
    by_call.update_with(graph, &format!("{PREFIXES}{text}"), &QueryOptions::default()).unwrap();
    assert_holds(&by_call, expected);
}

#[test]
fn a_move_takes_the_stored_triples_of_its_source_whatever_the_update_reads() {
    let union = QueryOptions { union_default_graph: true, ..QueryOptions::default() };
    for pragma in ["", "define input:inference 'c'", "define input:default-graph-uri :other"] {
        let engine = engine(":a a :Person . :g { :b a :Person }");
        let text = format!("{PREFIXES}{pragma} MOVE DEFAULT TO :x; MOVE :g TO :y");
        engine.update(&text, &union).unwrap();
        assert_holds(&engine, ":x { :a a :Person } :y { :b a :Person }");
    }
    let alike = "COPY :g TO :x; INSERT { GRAPH :y { ?s ?p ?o } } USING :h WHERE { ?s ?p ?o }";
    assert!(update(&engine(GRAPHS), alike).unwrap_err().to_string().contains("rename"));
}

#[test]
fn where_reasons_over_the_writes_before_it() {
    let engine = engine("");
    let text = "define input:inference 'c' INSERT DATA { :a a :Person }; INSERT { ?x :is :seen } WHERE { ?x a :Agent }";
    update(&engine, text).unwrap();
    assert_holds(&engine, ":a a :Person; :is :seen .");
}

#[test]
fn a_notice_counts_the_triples_that_stay() {
    for (text, expected) in [
        ("DELETE DATA { :a a :Agent }", 1),
        ("DELETE DATA { :b :name 'Ann' }", 1),
        ("DELETE WHERE { ?x a :Agent }", 2),
        ("DELETE DATA { :a a :Person, :Agent }", 0),
        ("DELETE DATA { :b :name 'Bob' }", 0),
    ] {
        let notices =
            update(&engine(PEOPLE), &format!("define input:inference 'c' {text}")).unwrap();
        let count = |notice| if let Notice::TriplesStay { count, .. } = notice { count } else { 0 };
        assert_eq!(notices.into_iter().map(count).sum::<usize>(), expected, "{text}");
    }
}

#[test]
fn writes_past_the_memory_limit_leave_the_store_as_it_was() {
    let data: String = (0..100).map(|n| format!(":s :p {n} .")).collect();
    let engine = engine(&data);
    let small = QueryOptions { memory_limit: Some(10_000), ..QueryOptions::default() };
    for text in
        ["CLEAR ALL", "DROP DEFAULT", "COPY DEFAULT TO <urn:g>", "DELETE WHERE { ?s ?p ?o }"]
    {
        assert!(matches!(engine.update(text, &small), Err(Error::Limit(_))), "{text}");
    }
    let stored: Vec<_> = engine.store().iter().map(Result::unwrap).collect();
    let outcome = engine.write_within(&small, |transaction| {
        stored.into_iter().for_each(|quad| transaction.remove(quad));
        Ok(())
    });
    assert!(matches!(outcome, Err(Error::Limit(_))));
    assert_holds(&engine, &data);
}

#[test]
fn a_cancelled_write_neither_waits_for_its_turn_nor_commits() {
    let (engine, token) = (engine(""), CancellationToken::new());
    let options = QueryOptions { cancellation: Some(token.clone()), ..QueryOptions::default() };
    let outcome = engine.write_within(&options, |transaction| {
        let node = NamedNode::new_unchecked("urn:a");
        transaction.insert(Quad::new(node.clone(), node.clone(), node, GraphName::DefaultGraph));
        std::thread::scope(|scope| {
            let waiting = scope.spawn(|| engine.update("CLEAR ALL", &options));
            token.cancel();
            assert!(matches!(waiting.join().unwrap(), Err(Error::Cancelled)));
        });
        Ok(())
    });
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert_holds(&engine, "");
}
