//! The functions for matching, in a rule.

use crate::answers::{PREFIX, engine, run};
use sparinfer::Context;

#[test]
fn a_fuzzy_rule_merges_within_a_block() {
    let engine = engine(
        ":a :zip 1 ; :name 'Ann Müller' . :b :zip 1 ; :name 'ANNE MULLER' .
         :c :zip 1 ; :name 'Bo Lind' . :d :zip 2 ; :name 'Ann Müller' .",
    );
    let rule = format!(
        "{PREFIX}CONSTRUCT {{ ?x owl:sameAs ?y }} WHERE {{ ?x :zip ?z ; :name ?m . ?y :zip ?z ; :name ?n
            FILTER(si:jaroWinkler(si:normalize(?m), si:normalize(?n)) > 0.9) }}"
    );
    engine.add_context("c", Context::new().with_rules("rules.rq", &rule, None).unwrap()).unwrap();
    let things = run(&engine, "define input:inference 'c' SELECT DISTINCT ?x { ?x :zip [] }");
    assert_eq!(things.unwrap().0, ":a, :c, :d");
}
