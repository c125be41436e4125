//! The same answers from a store and through each server.

use crate::cases::{Trial, extended, fixtures, random, without_keys};
use crate::servers::Server;
use sparinfer::{Endpoint, Engine};
use sparinfer_oracle::BASE;
use sparinfer_oracle::generate::Case;
use sparinfer_syntax::parse_query;

#[test]
fn fixtures_through_our_own_server() {
    compare(&mut Server::in_process(), fixtures());
}

#[test]
fn random_cases_through_our_own_server() {
    compare(&mut Server::in_process(), random(30, half_without_identity));
}

#[test]
fn layers_and_classes_beyond_rl_through_our_own_server() {
    compare(&mut Server::in_process(), extended(20, half_without_identity));
}

#[test]
#[ignore = "needs Oxigraph's server"]
fn through_oxigraph() {
    let mut server = Server::oxigraph();
    compare(&mut server, fixtures());
    compare(&mut server, random(60, half_without_identity));
}

#[test]
#[ignore = "needs Apache Jena"]
fn through_jena() {
    let mut server = Server::jena();
    compare(&mut server, fixtures());
    compare(&mut server, random(30, half_without_identity));
}

#[test]
#[ignore = "needs Virtuoso"]
fn through_virtuoso() {
    let (mut server, mut fixtures) = (Server::virtuoso(10_000), fixtures());
    // Virtuoso gives a stored "P14D" back as "1209600", which is no duration.
    fixtures.retain(|trial| !trial.questions.iter().any(|it| it.name.starts_with("swrl-dates/")));
    compare(&mut server, fixtures);
    let cases = random(100, |case, number| {
        half_without_identity(case, number);
        // To Virtuoso, 1 and 1.0 are one term.
        let queries = case.queries.iter_mut().map(|query| &mut query.body);
        for text in
            queries.chain(&mut case.axioms).chain(&mut case.rules).chain(&mut case.statements)
        {
            *text = text.replace("1.0", "3");
        }
    });
    compare(&mut server, cases);
}

/// Only a query without identity can go whole.
fn half_without_identity(case: &mut Case, number: u64) {
    if number.is_multiple_of(2) {
        without_keys(case);
        case.statements.retain(|statement| !statement.contains("sameAs"));
    }
}

fn compare(server: &mut Server, trials: impl IntoIterator<Item = Trial>) {
    let (mut asked, mut failures) = (0, Vec::new());
    for trial in trials {
        server.load(&trial.store);
        for question in &trial.questions {
            let has_from =
                parse_query(&question.text, Some(BASE)).unwrap().algebra.dataset().is_some();
            let engine = Engine::remote(Endpoint::new(&server.url(has_from)).unwrap()).unwrap();
            let [here, there] = [&trial.local(), &engine].map(|engine| {
                trial
                    .answer(engine, question)
                    .map_or_else(|error| format!("{error}\n"), |answer| answer.to_string())
            });
            let is_refused = there.contains("SERVICE si:asserted cannot be used with an endpoint")
                || trial.keeps_apart && there.contains("keeps things apart cannot be used");
            if here != there && !is_refused {
                let account = trial.prepare(&engine, question).and_then(|query| query.analyze());
                let account = account.unwrap_or_else(|error| error.to_string());
                failures
                    .push(format!("=== {}\nhere: {here}there: {there}{account}", question.name));
            }
            asked += 1;
        }
    }
    println!("{} of {asked} answers are as expected", asked - failures.len());
    assert!(asked > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
