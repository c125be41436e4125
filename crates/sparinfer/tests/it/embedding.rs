//! What the engine promises to the program around it.

use parking_lot::RwLock;
use proptest::prelude::*;
use rayon::prelude::*;
use sparinfer::oxigraph::model::{GraphName, Literal, NamedNode, Quad};
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine, Error, QueryOptions};
use sparinfer_oracle::Answer;
use sparinfer_oracle::generate::{CONTEXT, PREFIXES, case};
use std::collections::HashSet;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

const LINK: &str = "DATA { <urn:shop> <urn:email> 'a' }";
const CITIES: &str = "define input:inference 'crm' SELECT ?city { <urn:shop> <urn:city> ?city }";

fn crm(wrap: fn(Store) -> Engine) -> Engine {
    let store = Store::new().unwrap();
    store.update("INSERT DATA { <urn:crm> <urn:email> 'a' ; <urn:city> 'Oslo', 'Lima' }").unwrap();
    let engine = wrap(store);
    let keys = Context::from_turtle("<urn:email> a owl:InverseFunctionalProperty .").unwrap();
    engine.add_context("crm", keys).unwrap();
    engine
}

fn write(engine: &Engine, verb: &str) {
    engine.update(&format!("{verb} {LINK}"), &QueryOptions::default()).unwrap();
}

fn cities(engine: &Engine) -> impl Iterator<Item = String> + use<> {
    let QueryResults::Solutions(rows) = engine.query(CITIES).unwrap() else { panic!("no rows") };
    rows.map(|row| row.unwrap()["city"].to_string())
}

fn quads(store: &Store) -> HashSet<Quad> {
    store.iter().map(Result::unwrap).collect()
}

#[test]
fn the_next_query_sees_each_write() {
    for engine in [crm(Engine::owning), crm(Engine::sharing)] {
        assert_eq!(cities(&engine).count(), 0);
        write(&engine, "INSERT");
        assert_eq!(cities(&engine).count(), 2);
        write(&engine, "DELETE");
        assert_eq!(cities(&engine).count(), 0);
    }
}

#[test]
fn a_shared_store_can_be_written_behind_the_engine() {
    let engine = crm(Engine::sharing);
    for (verb, count) in [("INSERT", 2), ("DELETE", 0)] {
        engine.store().update(&format!("{verb} {LINK}")).unwrap();
        assert_eq!(cities(&engine).count(), count);
    }
}

#[test]
fn a_write_between_two_rows_neither_waits_nor_shows() {
    for engine in [crm(Engine::owning), crm(Engine::sharing)] {
        write(&engine, "INSERT");
        let mut rows = cities(&engine);
        assert!(rows.next().is_some());
        write(&engine, "DELETE");
        assert_eq!((rows.count(), cities(&engine).count()), (1, 0));
    }
}

#[test]
fn threads_share_an_engine() {
    let engine = crm(Engine::owning);
    let clone = engine.clone();
    thread::spawn(move || write(&clone, "INSERT")).join().unwrap();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(cities(&engine).count(), 2));
        }
    });
}

fn while_the_global_pool_waits<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static GATE: RwLock<()> = RwLock::new(());
    let (sender, outcome) = mpsc::channel();
    thread::scope(|scope| {
        let _closed = GATE.write();
        rayon::spawn_broadcast(|_| drop(GATE.read()));
        scope.spawn(move || drop(sender.send(work())));
        // The limit only turns a deadlock into a failure.
        outcome.recv_timeout(Duration::from_secs(120)).expect("the work ends without the pool")
    })
}

/// The workers of that pool may all be updates that wait for this one to commit.
#[test]
fn sorting_needs_no_thread_of_the_global_rayon_pool() {
    let (engine, options) = (crm(Engine::owning), QueryOptions::default());
    let scores = String::from_iter((0..6000).map(|n| format!("<urn:r{n}> <urn:score> {n} . ")));
    engine.update(&format!("INSERT DATA {{ {scores} }}"), &options).unwrap();
    let award = "define input:inference 'crm' INSERT { ?who a <urn:Winner> }
        WHERE { SELECT ?who { ?who <urn:score> ?score } ORDER BY DESC(?score) LIMIT 1 }";
    while_the_global_pool_waits(|| engine.update(award, &options).unwrap());
    let answer = engine.query("ASK { <urn:r5999> a <urn:Winner> }").unwrap();
    assert!(matches!(answer, QueryResults::Boolean(true)));
}

/// The workers of that pool may all be queries that wait for this one to settle identity.
#[test]
fn identity_needs_no_thread_of_the_global_rayon_pool() {
    let (store, iri) = (Store::new().unwrap(), |text: &str| NamedNode::new_unchecked(text));
    let record = |number: usize| {
        [("urn:email", 0), ("urn:phone", number)].map(|(key, value)| {
            let name = iri(&format!("urn:r{number}"));
            Quad::new(name, iri(key), Literal::from(value.to_string()), GraphName::DefaultGraph)
        })
    };
    store.extend((0..6000).flat_map(record)).unwrap();
    let engine = Engine::owning(store);
    let keys = "<urn:email> a owl:InverseFunctionalProperty . <urn:phone> a owl:InverseFunctionalProperty .";
    engine.add_context("crm", Context::from_turtle(keys).unwrap()).unwrap();

    let text = "define input:inference 'crm' SELECT ?phone { <urn:r0> <urn:phone> ?phone }";
    let phones = || match engine.query(text).unwrap() {
        QueryResults::Solutions(rows) => rows.map(Result::unwrap).count(),
        _ => panic!("no rows"),
    };

    assert_eq!(while_the_global_pool_waits(phones), 6000);

    // This empties the caches, for queries that run on the pool themselves.
    engine.set_cache_size(0);
    engine.set_cache_size(usize::MAX);
    (0..4).into_par_iter().for_each(|_| assert_eq!(phones(), 6000));
}

#[test]
fn errors_are_typed() {
    let engine = crm(Engine::owning);
    assert!(matches!(engine.query("SELECT"), Err(Error::Syntax(_))));
    assert!(matches!(
        engine.query("define input:inference 'cmr' ASK {}"),
        Err(Error::UnknownContext { known, .. }) if known == ["crm"]
    ));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::with_cases(40)
    })]

    #[test]
    fn no_query_changes_the_store(case in case()) {
        let store = case.store();
        let state = || (quads(&store), store.named_graphs().count());
        let (engine, before) = (Engine::owning(store.clone()), state());
        engine.add_context(CONTEXT, Context::from_turtle(&case.ontology())?)?;
        let (pragma, all) = (format!("define input:inference '{CONTEXT}'"), "{ ?s ?p ?o }");
        // A few contexts are refused.
        prop_assume!(engine.query(&format!("{pragma} ASK {all}")).is_ok());
        let mut options = QueryOptions::default();
        options.thresholds = case.thresholds();
        for text in case.queries.iter().map(|query| query.text()).chain([format!("{pragma} SELECT * {all}")]) {
            let query = engine.prepare(&text, &options)?;
            Answer::from_results(query.execute()?)?;
            query.analyze()?;
            prop_assert_eq!(&state(), &before, "{}", text);
        }
        // There was something to store, and storing it would have shown.
        engine.update(&format!("{pragma} INSERT {all} WHERE {all}"), &options)?;
        prop_assert_ne!(state(), before);
    }

    #[test]
    fn a_query_with_no_pragma_gives_the_standard_answer(case in case()) {
        let (store, oracle) = (case.store(), case.oracle()?);
        for engine in [Engine::owning(store.clone()), Engine::sharing(store.clone())] {
            engine.add_context(CONTEXT, Context::from_turtle(&case.ontology())?)?;
            for text in case.queries.iter().map(|query| format!("{PREFIXES}{}", query.body)) {
                // The standard leaves DESCRIBE open, and with no context it follows blank nodes.
                let expected = oracle.answer(&store, &text).ok().filter(|_| !text.contains("DESCRIBE"));
                let Some(expected) = expected else { continue };
                let ours = Answer::from_results(engine.query(&text)?)?;
                prop_assert!(ours == expected, "{text}");
            }
        }
    }
}
