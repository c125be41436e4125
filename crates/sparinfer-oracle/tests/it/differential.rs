//! The engine against the oracle: in every identity mode, with caches on and off, across writes.

use crate::seeded::cases;
use oxigraph::model::Quad;
use sparinfer::{Context, Engine, Error, IdentityMode, QueryOptions};
use sparinfer_oracle::generate::{CONTEXT, Case, PREFIXES, Query};
use sparinfer_oracle::{Answer, NoAnswer};
use std::collections::HashSet;

const MODES: [IdentityMode; 4] =
    [IdentityMode::Auto, IdentityMode::Stored, IdentityMode::Merged, IdentityMode::Expanded];

#[test]
fn the_engine_agrees_with_the_oracle() {
    let (mut count, mut compared, mut failures) = (0, 0, Vec::new());
    for (number, case) in cases(100) {
        count += 1;
        match compare(&case) {
            Ok(answers) => compared += answers,
            Err(_) => {
                let (case, difference) = shrink(case);
                eprintln!("FIRST_CASE={number}\n{case:?}{difference}");
                failures.push(number);
            }
        }
    }
    println!("{count} cases, {compared} answers compared");
    assert!(failures.is_empty(), "these cases differ: {failures:?}");
    assert!(count < 10 || compared > count * MODES.len(), "the oracle gave too few answers");
}

fn shrink(mut case: Case) -> (Case, String) {
    while let Some(smaller) = case.smaller().into_iter().find(|case| compare(case).is_err()) {
        case = smaller;
    }
    let difference = compare(&case).err().unwrap_or("it does not differ every time".into());
    (case, difference)
}

/// How many answers were compared, or the first difference.
fn compare(case: &Case) -> Result<usize, String> {
    let uncached = Engine::owning(case.store());
    uncached.set_cache_size(0);
    let engines = [
        ("owning", Engine::owning(case.store())),
        ("uncached", uncached),
        ("sharing", Engine::sharing(case.store())),
    ];
    let mut context = Context::from_turtle(&case.ontology()).unwrap();
    if !case.rules.is_empty() {
        context = context.with_rules("rules.rq", &case.rule_file(), None).unwrap();
    }
    for (_, engine) in &engines {
        engine.add_context(CONTEXT, context.clone()).map_err(|error| error.to_string())?;
    }
    let (oracle, store, mut compared) = (case.oracle().unwrap(), case.store(), 0);
    for update in [None].into_iter().chain(case.updates.iter().map(Some)) {
        if let Some(update) = update.map(|update| format!("{PREFIXES}{update}")) {
            store.update(update.as_str()).unwrap();
            for (_, engine) in &engines {
                engine.update(&update, &QueryOptions::default()).unwrap();
            }
        }
        let before = quads(&engines[0].1);
        for query in &case.queries {
            let reasoned = oracle.materialise(&store, &query.text(), query.union_default_graph);
            for (turn, mode) in (query.body.len()..).zip(MODES) {
                let expected =
                    match reasoned.as_ref().map_err(Clone::clone).and_then(|r| r.answer(mode)) {
                        Ok(expected) => expected,
                        Err(NoAnswer::Open(_) | NoAnswer::TooLarge) => continue,
                        Err(error) => return Err(format!("the oracle fails: {error}")),
                    };
                // An engine with no lasting cache is slow, so those take turns at the modes.
                let slow = engines[1..].get(turn % MODES.len());
                for (name, engine) in [&engines[0]].into_iter().chain(slow) {
                    let got = answer(engine, query, mode);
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

fn answer(engine: &Engine, query: &Query, mode: IdentityMode) -> Result<Answer, Error> {
    let mut options = QueryOptions::default();
    (options.identity, options.union_default_graph) = (Some(mode), query.union_default_graph);
    Ok(Answer::from_results(engine.prepare(&query.text(), &options)?.execute()?)?)
}

fn quads(engine: &Engine) -> HashSet<Quad> {
    engine.store().iter().map(Result::unwrap).collect()
}
