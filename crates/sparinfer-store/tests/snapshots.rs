//! Snapshots and transactions, checked against plain Oxigraph stores.

use oxigraph::model::vocab::xsd;
use oxigraph::model::*;
use oxigraph::store::Store;
use proptest::prelude::*;
use sparinfer_store::{Changes, Database, Snapshot, Transaction};
use sparinfer_terms::normalize;
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};

fn iri(n: usize) -> NamedNode {
    NamedNode::new_unchecked(format!("http://example.com/{n}"))
}

fn object(n: usize) -> Term {
    match n {
        0 => iri(0).into(),
        1 => Literal::from(1).into(),
        _ => Literal::new_typed_literal("01", xsd::INT).into(),
    }
}

fn graph(n: usize) -> GraphName {
    if n == 0 { GraphName::DefaultGraph } else { iri(n).into() }
}

#[derive(Clone, Debug)]
enum Write {
    Insert(Quad),
    Remove(Quad),
    Create(usize),
    Clear(usize),
    Drop(usize),
}

impl Write {
    fn apply(&self, transaction: &mut Transaction<'_>, model: &Store) {
        match self {
            Self::Insert(quad) => model.insert(quad).map(|()| transaction.insert(quad.clone())),
            Self::Remove(quad) => model.remove(quad).map(|()| transaction.remove(quad.clone())),
            Self::Create(n) => model
                .insert_named_graph(&iri(*n))
                .map(|()| transaction.create_graph(iri(*n).into())),
            Self::Clear(n) => {
                model.clear_graph(&graph(*n)).and(transaction.clear_graph(graph(*n).as_ref(), Ok))
            }
            Self::Drop(n) => {
                model.remove_named_graph(&iri(*n)).and(transaction.drop_graph(iri(*n).into(), Ok))
            }
        }
        .unwrap();
    }
}

fn writes() -> impl Strategy<Value = Write> {
    let quad = || {
        (0..2usize, 0..2usize, 0..3usize, 0..3usize)
            .prop_map(|(s, p, o, g)| Quad::new(iri(s), iri(p), object(o), graph(g)))
    };
    prop_oneof![
        6 => quad().prop_map(Write::Insert),
        4 => quad().prop_map(Write::Remove),
        1 => (1..3usize).prop_map(Write::Create),
        1 => (0..3usize).prop_map(Write::Clear),
        1 => (1..3usize).prop_map(Write::Drop),
    ]
}

fn sorted<T: ToString, E: std::fmt::Debug>(
    items: impl Iterator<Item = Result<T, E>>,
) -> Vec<String> {
    let mut items: Vec<_> = items.map(|item| item.unwrap().to_string()).collect();
    items.sort();
    items
}

fn copy(store: &Store) -> Store {
    let copy = Store::new().unwrap();
    copy.extend(store.iter().map(Result::unwrap)).unwrap();
    store.named_graphs().for_each(|graph| copy.insert_named_graph(&graph.unwrap()).unwrap());
    copy
}

fn assert_shows(snapshot: &Snapshot, model: &Store) {
    let (s, p, o, g) = (iri(0), iri(1), object(2), graph(1));
    for bound in 0..16 {
        let s = (bound & 1 != 0).then(|| s.as_ref().into());
        let p = (bound & 2 != 0).then(|| p.as_ref());
        let o = (bound & 4 != 0).then(|| o.as_ref());
        let g = (bound & 8 != 0).then(|| g.as_ref());
        assert_eq!(sorted(snapshot.quads(s, p, o, g)), sorted(model.quads_for_pattern(s, p, o, g)));
    }
    let graphs = sorted(model.named_graphs());
    assert_eq!(sorted(snapshot.named_graphs().unwrap().iter().map(Ok::<_, ()>)), graphs);
    assert_eq!(snapshot.has_named_graphs().unwrap(), !graphs.is_empty());
    assert_eq!(
        snapshot.contains_named_graph(iri(1).as_ref().into()).unwrap(),
        model.contains_named_graph(&iri(1)).unwrap()
    );
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn every_snapshot_keeps_its_state(commits in prop::collection::vec(prop::collection::vec(writes(), 1..8), 1..8)) {
        let database = Database::owning(Store::new().unwrap());
        let model = Store::new().unwrap();
        let (mut kept, mut half_read) = (Vec::new(), Vec::new());
        for writes in commits {
            let before = copy(&model);
            let mut transaction = database.begin();
            for (n, write) in writes.iter().enumerate() {
                write.apply(&mut transaction, &model);
                if n == 2 {
                    kept.push((transaction.snapshot(), copy(&model)));
                }
            }
            let mut changes = Changes::default();
            transaction.commit(|made| changes = made.clone()).unwrap();
            let only_in = |a: &Store, b: &Store| sorted(a.iter().filter(|quad| !b.contains(quad.as_ref().unwrap()).unwrap()));
            assert_eq!(sorted(changes.inserted.iter().map(Ok::<_, ()>)), only_in(&model, &before));
            assert_eq!(sorted(changes.removed.iter().map(Ok::<_, ()>)), only_in(&before, &model));

            kept.push((database.snapshot(), copy(&model)));
            for (snapshot, model) in &kept {
                assert_shows(snapshot, model);
                let mut rest = snapshot.quads(None, None, None, None);
                half_read.push((rest.next(), rest, sorted(model.iter())));
            }
        }
        for (first, rest, expected) in half_read {
            assert_eq!(sorted(first.into_iter().chain(rest)), expected);
        }
    }
}

#[test]
fn readers_never_see_half_a_commit() {
    let database = Database::owning(Store::new().unwrap());
    let pair = |n: i64| {
        [0, 1].map(|s| Quad::new(iri(s), iri(0), Literal::from(n), GraphName::DefaultGraph))
    };
    let step = |n: i64| {
        let mut transaction = database.begin();
        pair(n - 1).into_iter().for_each(|quad| transaction.remove(quad));
        pair(n).into_iter().for_each(|quad| transaction.insert(quad));
        transaction.commit(|_| {}).unwrap();
    };
    step(0);
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    let snapshot = database.snapshot();
                    let values = |s| {
                        let quads = snapshot.quads(Some(iri(s).as_ref().into()), None, None, None);
                        quads.map(|quad| quad.unwrap().object).collect::<Vec<_>>()
                    };
                    assert_eq!(values(0).len(), 1);
                    assert_eq!(values(0), values(1));
                }
            });
        }
        (1..1000).for_each(step);
        done.store(true, Ordering::Relaxed);
    });
}

#[test]
fn a_dropped_transaction_writes_nothing() {
    let database = Database::owning(Store::new().unwrap());
    database.begin().insert(Quad::new(iri(0), iri(0), iri(0), graph(1)));
    assert_shows(&database.snapshot(), &Store::new().unwrap());
}

#[test]
fn a_snapshot_of_a_shared_store_sees_the_hosts_writes() {
    let store = Store::new().unwrap();
    let snapshot = Database::shared(store.clone()).snapshot();
    store.insert(&Quad::new(iri(0), iri(1), object(1), graph(1))).unwrap();
    assert_shows(&snapshot, &store);
}

#[test]
fn literals_are_normalised_as_the_store_does() {
    let types = "boolean string float double decimal integer byte short int long unsignedByte unsignedShort \
        unsignedInt unsignedLong positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger dateTime \
        dateTimeStamp time date gYearMonth gYear gMonthDay gDay gMonth duration yearMonthDuration dayTimeDuration token";
    let values = "1 01 +1.50 1e2 -0 NaN +INF x 99999999999999999999 2020-01-01T24:00:00+00:00 10:00:00.50+00:00 \
        2020-01-01+00:00 2020-01+00:00 2020+00:00 --01-01+00:00 ---01+00:00 --01+00:00 P13M PT90M";
    for datatype in types.split_whitespace() {
        for value in values.split_whitespace() {
            let datatype =
                NamedNode::new_unchecked(format!("http://www.w3.org/2001/XMLSchema#{datatype}"));
            let literal = Term::from(Literal::new_typed_literal(value, datatype));
            let store = Store::new().unwrap();
            store.insert(&Quad::new(iri(0), iri(0), literal.clone(), graph(0))).unwrap();
            assert_eq!(normalize(literal), store.iter().next().unwrap().unwrap().object);
        }
    }
}

#[test]
fn a_scan_gives_the_quads_of_its_state_whatever_the_objects() {
    let name = |stem: &str, n: usize| NamedNode::new_unchecked(format!("urn:{stem}{n}"));
    for run in [1, 100, 5000] {
        let quad = |n: usize| {
            let graph =
                if n % 700 < 50 { name("g", n % 2).into() } else { GraphName::DefaultGraph };
            Quad::new(name("s", n), name("p", 0), name("o", n / run), graph)
        };
        let database = Database::owning(Store::new().unwrap());
        let write = |added: std::ops::Range<usize>, removed: std::ops::Range<usize>| {
            let mut transaction = database.begin();
            added.for_each(|n| transaction.insert(quad(n)));
            removed.for_each(|n| transaction.remove(quad(n)));
            transaction.commit(|_| ()).unwrap();
        };
        write(0..2000, 0..0);
        let (snapshot, mut found) = (database.snapshot(), Vec::new());
        write(2000..2200, 0..150);
        let scanned = snapshot.scan(name("p", 0).as_ref(), |quad| {
            if found.len() == 300 {
                write(2200..2300, 500..750);
            }
            found.push(quad);
            true
        });
        scanned.unwrap();
        assert_eq!(found.len(), 2000);
        assert_eq!(HashSet::<Quad>::from_iter(found), (0..2000).map(quad).collect());
    }
}

#[test]
fn compaction_keeps_what_is_live_and_what_an_older_snapshot_shows() {
    let name = |n: usize| NamedNode::new_unchecked(format!("urn:{n}"));
    let quad = move |n: usize| Quad::new(name(n), name(0), name(1), name(2));
    let database =
        Database::filled_by(5000, move |store| store.extend((0..5000).map(quad))).unwrap();
    let (before, first_store) = (database.snapshot(), database.store());
    for (added, removed) in [(5000..5010, 0..5000), (5010..5020, 0..0)] {
        let mut transaction = database.begin();
        added.for_each(|n| transaction.insert(quad(n)));
        removed.for_each(|n| transaction.remove(quad(n)));
        transaction.create_graph(name(3).into());
        transaction.commit(|_| ()).unwrap();
    }
    let all = |state: &Snapshot| {
        HashSet::<Quad>::from_iter(state.quads(None, None, None, None).flatten())
    };
    assert_eq!(first_store.len().unwrap(), 10, "the second write went to a copy");
    assert_eq!(all(&database.snapshot()), (5000..5020).map(quad).collect());
    assert_eq!(database.snapshot().named_graphs().unwrap().len(), 2);
    assert_eq!(all(&before), (0..5000).map(quad).collect());
}
