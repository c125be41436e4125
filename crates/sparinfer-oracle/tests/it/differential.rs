//! The engine against the oracle: in every identity mode, with caches on and off, across writes.

use crate::seeded::cases;
use oxigraph::model::Quad;
use oxigraph::store::Store;
use sparinfer::{Context, Engine, Error, IdentityMode, QueryOptions};
use sparinfer_index::Loader;
use sparinfer_oracle::generate::{
    CONTEXT, Case, PREFIXES, Query, beyond_rl, case, history, layered, layered_history,
    steered_history,
};
use sparinfer_oracle::{Answer, NoAnswer};
use std::collections::HashSet;

const KINDS: [&str; 4] = ["owning", "warm", "uncached", "sharing"];
const MODES: [IdentityMode; 4] =
    [IdentityMode::Auto, IdentityMode::Stored, IdentityMode::Merged, IdentityMode::Expanded];

#[test]
fn the_engine_agrees_with_the_oracle() {
    agree(cases(case(), 100));
}

#[test]
fn the_engine_agrees_with_the_oracle_through_long_runs_of_writes() {
    agree(cases(history(), 25));
}

#[test]
fn the_engine_agrees_with_the_oracle_on_layers() {
    agree(cases(layered(), 40));
}

#[test]
fn the_engine_agrees_with_the_oracle_beyond_rl() {
    agree(cases(beyond_rl(), 30));
}

#[test]
fn the_engine_agrees_with_the_oracle_on_layers_through_writes() {
    agree(cases(layered_history(), 10));
}

#[test]
fn the_engine_agrees_with_the_oracle_on_keeping_apart_through_writes() {
    agree(cases(steered_history(), 10));
}

fn agree(cases: impl Iterator<Item = (u64, Case)>) {
    let (mut count, mut compared, mut failures) = (0, 0, Vec::new());
    // A long run gets through more cases if each meets one kind of engine, in one mode.
    let is_one_way = std::env::var_os("ONE_WAY").is_some();
    for (number, case) in cases {
        count += 1;
        let way = is_one_way.then_some(number as usize);
        match compare(&case, way) {
            Ok(answers) => compared += answers,
            Err(_) => {
                let (case, difference) = shrink(case, way);
                eprintln!("FIRST_CASE={number}\n{case:?}{difference}");
                failures.push(number);
            }
        }
        // Shrinking is slow, and further cases mostly show the same faults.
        if failures.len() == 10 {
            break;
        }
    }
    println!("{count} cases, {compared} answers compared");
    assert!(failures.is_empty(), "these cases differ: {failures:?}");
    assert!(
        count < 10 || compared > count * if is_one_way { 1 } else { MODES.len() },
        "the oracle gave too few answers"
    );
}

fn shrink(mut case: Case, way: Option<usize>) -> (Case, String) {
    while let Some(smaller) = case.smaller().into_iter().find(|case| compare(case, way).is_err()) {
        case = smaller;
    }
    let difference = compare(&case, way).err().unwrap_or("it does not differ every time".into());
    (case, difference)
}

/// How many answers were compared, or the first difference.
fn compare(case: &Case, way: Option<usize>) -> Result<usize, String> {
    let (kinds, modes) = match way {
        Some(way) => (&KINDS[way % 4..][..1], &MODES[way / 4 % 4..][..1]),
        None => (&KINDS[..], &MODES[..]),
    };
    let engines = Vec::from_iter(kinds.iter().map(|&kind| (kind, engine(kind, case.store()))));
    let context = context_of(case);
    for (_, engine) in &engines {
        engine.add_context(CONTEXT, context.clone()).map_err(|error| error.to_string())?;
    }
    let (oracle, store, mut compared) = (case.oracle().unwrap(), case.store(), 0);
    for (step, update) in [None].into_iter().chain(case.updates.iter().map(Some)).enumerate() {
        if let Some(commits) = update {
            commits
                .lines()
                .for_each(|update| store.update(&format!("{PREFIXES}{update}")).unwrap());
            engines.iter().for_each(|(_, engine)| write(engine, commits));
        }
        for (_, warm) in engines.iter().filter(|(kind, _)| *kind == "warm") {
            if step % 5 == 3 {
                // A new size moves all that is in use to a new dictionary.
                warm.set_cache_size((1 << 30) + step);
            }
            // Once every name is settled, each write calls for a repair. A failure shows in the queries.
            _ = warm.warm(CONTEXT, &options_of(case), |_, _| ());
        }
        let before = quads(&engines[0].1);
        for query in &case.queries {
            let reasoned = oracle.materialise(&store, &query.text(), query.union_default_graph);
            for (turn, mode) in (query.body.len()..).zip(modes.iter().copied()) {
                let expected =
                    match reasoned.as_ref().map_err(Clone::clone).and_then(|r| r.answer(mode)) {
                        Ok(expected) => expected,
                        Err(NoAnswer::Open(_) | NoAnswer::TooLarge) => continue,
                        Err(error) => return Err(format!("the oracle fails: {error}")),
                    };
                // An engine with no lasting cache is slow, so those take turns at the modes.
                let slow = engines.get(2 + turn % MODES.len());
                for (name, engine) in engines.iter().take(2).chain(slow) {
                    let got = answer(engine, case, query, mode);
                    if got.as_ref().ok() != Some(&expected) {
                        let got = got.map_or_else(|error| error.to_string(), |got| got.to_string());
                        return Err(format!("{name}, {mode}: expected {expected}got {got}"));
                    }
                    compared += 1;
                }
            }
        }
        if quads(&engines[0].1) != before {
            return Err("a query changed the store".into());
        }
    }
    Ok(compared)
}

pub fn answer(
    engine: &Engine,
    case: &Case,
    query: &Query,
    mode: IdentityMode,
) -> Result<Answer, Error> {
    let mut options = options_of(case);
    (options.identity, options.union_default_graph) = (Some(mode), query.union_default_graph);
    Ok(Answer::from_results(engine.prepare(&query.text(), &options)?.execute()?)?)
}

pub fn options_of(case: &Case) -> QueryOptions {
    let mut options = QueryOptions::default();
    options.thresholds = case.thresholds();
    options
}

pub fn context_of(case: &Case) -> Context {
    let context = Context::from_turtle(&case.ontology()).unwrap();
    match case.rules[..] {
        [] => context,
        _ => context.with_rules("rules.rq", &case.rule_file(), None).unwrap(),
    }
}

pub fn write(engine: &Engine, commits: &str) {
    for update in commits.lines() {
        engine.update(&format!("{PREFIXES}{update}"), &QueryOptions::default()).unwrap();
    }
}

fn engine(kind: &str, store: Store) -> Engine {
    let engine = match kind {
        "warm" => loaded(&store),
        "sharing" => Engine::sharing(store),
        _ => Engine::owning(store),
    };
    if kind == "uncached" {
        engine.set_cache_size(0);
    }
    engine
}

/// An engine as the command line makes it, whose index has every triple from the start.
fn loaded(store: &Store) -> Engine {
    let mut loader = Loader::default();
    store.iter().for_each(|quad| loader.add(quad.unwrap()));
    let engine = Engine::loaded(loader).unwrap();
    let filled: HashSet<_> = store.iter().map(|quad| quad.unwrap().graph_name).collect();
    for graph in store.named_graphs().map(Result::unwrap) {
        if !filled.contains(&graph.clone().into()) {
            write(&engine, &format!("CREATE GRAPH {graph}"));
        }
    }
    engine
}

fn quads(engine: &Engine) -> HashSet<Quad> {
    engine.store().iter().map(Result::unwrap).collect()
}
