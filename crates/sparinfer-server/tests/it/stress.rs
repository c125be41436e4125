//! Every commit keeps some facts in step. An answer that shows them out of step matches no committed state.

use crate::harness::*;
use std::thread;

const CLIENTS: usize = 32;
const ROUNDS: usize = 24;

/// Counts one up in two places. `:a` and `:b` share an email exactly while the count is even.
const STEP: &str = "
    DELETE { :left :count ?n } INSERT { :left :count ?m } WHERE { :left :count ?n BIND(?n + 1 AS ?m) };
    DELETE { :b :email ?old } INSERT { :b :email ?new }
        WHERE { :b :email ?old BIND(IF(?old = 'e', 'other', 'e') AS ?new) };
    DELETE { :right :count ?n } INSERT { :right :count ?m } WHERE { :right :count ?n . :left :count ?m }";

const READ: &str = "SELECT ?left ?right ?people {
    :left :count ?left . { SELECT (COUNT(DISTINCT ?p) AS ?people) { ?p a :Person } } :right :count ?right }";

#[test]
fn thirty_two_clients_see_only_committed_states() {
    let server = serve_data(&format!("{PEOPLE} :left :count 0 . :right :count 0 ."), |_| {});
    let read = |reasons: bool| {
        let rows = server.query(if reasons { "inference=crm" } else { "" }, READ).rows();
        let count: usize = rows[0].split(',').next().unwrap().parse().unwrap();
        let people = if reasons { 1 + count % 2 } else { 2 };
        assert_eq!(rows, [format!("{count},{count},{people}")]);
        count
    };
    thread::scope(|scope| {
        for client in 0..CLIENTS {
            let (server, read) = (&server, &read);
            scope.spawn(move || {
                // A commit that is not yet acknowledged may show in one kind of query first.
                let mut at_least = [0, 0];
                for round in client..client + ROUNDS {
                    if round % 4 == 0 {
                        server.update(STEP).is(204);
                        at_least = [at_least[0].max(at_least[1]) + 1; 2];
                    } else {
                        let reasons = round % 4 != 1;
                        let (count, at_least) =
                            (read(reasons), &mut at_least[usize::from(reasons)]);
                        assert!(
                            count >= *at_least,
                            "a client sees its own writes, and never an older state"
                        );
                        *at_least = count;
                    }
                }
            });
        }
    });
    assert_eq!(read(true), CLIENTS * ROUNDS / 4, "no update is lost");
}
