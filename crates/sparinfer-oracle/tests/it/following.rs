//! A context that follows a graph, against one that is given the triples of that graph afresh.

use crate::differential::{answer, context_of, write};
use crate::seeded::cases;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::NamedNode;
use sparinfer::{Context, Engine, IdentityMode};
use sparinfer_oracle::generate::{CONTEXT, Case, case, history};

#[test]
fn a_context_in_a_graph_means_what_its_triples_do() {
    let (graph, mut compared) = (NamedNode::new_unchecked("http://example.org/g"), 0);
    for (number, case) in cases(case(), 20).chain(cases(history(), 5)) {
        let (store, oracle) = (case.store(), case.oracle().unwrap());
        let parser = RdfParser::from_format(RdfFormat::Turtle).with_default_graph(graph.clone());
        store.load_from_slice(parser, &case.ontology()).unwrap();
        let (engine, rules) = (
            Engine::owning(store.clone()),
            context_of(&Case { axioms: Vec::new(), ..case.clone() }),
        );
        engine.add_context(CONTEXT, rules.clone().with_graph(graph.clone())).unwrap();
        for update in [None].into_iter().chain(case.updates.iter().map(Some)) {
            update.into_iter().for_each(|update| write(&engine, update));
            let triples = store.quads_for_pattern(None, None, None, Some(graph.as_ref().into()));
            let given: Context =
                rules.clone().with_triples(triples.map(|quad| quad.unwrap().into()));
            let fresh = Engine::sharing(store.clone());
            fresh.add_context(CONTEXT, given).unwrap();
            let is_steady = fresh.context_report(CONTEXT).unwrap().notices.is_empty();
            for query in case.queries.iter().filter(|_| is_steady) {
                for mode in [IdentityMode::Stored, IdentityMode::Expanded] {
                    // The oracle tells which queries have one right answer.
                    let reasoned =
                        oracle.materialise(&store, &query.text(), query.union_default_graph);
                    if reasoned.and_then(|reasoned| reasoned.answer(mode)).is_ok() {
                        let [got, expected] =
                            [&engine, &fresh].map(|e| answer(e, &case, query, mode).ok());
                        assert_eq!(
                            got, expected,
                            "{mode} after {update:?} in case {number}\n{case:?}"
                        );
                        compared += 1;
                    }
                }
            }
        }
    }
    assert!(compared > 0);
}
