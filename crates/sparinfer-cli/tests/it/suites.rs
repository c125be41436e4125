//! `sparinfer test`, on suites of a user's own.

use crate::sandbox::{Sandbox, assert_mentions};
use insta::assert_snapshot;

fn suite() -> Sandbox {
    Sandbox::new()
        .turtle("s/data.ttl", ":a :n 1 . :b :n 2.5 . [] :n 1 .")
        .file("s/rows.rq", "SELECT ?s ?n { ?s <n> ?n }")
}

#[test]
fn order_labels_and_the_spelling_of_numbers_do_not_count() {
    let expected =
        "?n\t?s\r\n25e-1\t<http://example.org/b>\r\n01\t_:x\r\n1.0\t<http://example.org/a>\r\n";
    assert_eq!(
        suite().file("s/rows.tsv", expected).answer("sparinfer test ."),
        "1 passed, 0 failed\n"
    );
}

#[test]
fn a_difference_is_shown_by_row() {
    let sandbox = suite()
        .file(
            "s/rows.tsv",
            "?s\t?n\n_:x\t1\n<http://example.org/a>\t1\n<http://example.org/a>\t1\n",
        )
        .file("s/ask.rq", "ASK {}")
        .file("s/ask.tsv", "false\n")
        .file("s/columns.rq", "SELECT ?a {}")
        .file("s/columns.tsv", "?b\n\n")
        .file("s/new.rq", "ASK {}")
        .file("s/typo.rq", "ASK { ?s }");
    assert_snapshot!(sandbox.refusal("sparinfer test s"), @r#"
    FAIL s/ask.rq
        expected false, but got true
    FAIL s/columns.rq
        expected the columns ?b, but got the columns ?a
    FAIL s/new.rq
        there is no s/new.tsv: --accept writes it
    FAIL s/rows.rq
        missing ?s=:a ?n=1
        extra   ?s=:b ?n=2.5
    FAIL s/typo.rq
        s/typo.rq:1:10: unexpected `}` after `?s`
          1 | ASK { ?s }
            |          ^
    0 passed, 5 failed
    error: not every query gave its expected answer
    "#);
}

#[test]
fn accept_writes_only_what_differs() {
    let sandbox = suite()
        .file("s/ask.rq", "ASK {}")
        .file("s/empty-row.rq", "SELECT * {}")
        .file("s/graph.rq", "DESCRIBE <a>")
        .file("s/unbound.rq", "SELECT ?a {}");
    assert_mentions(&sandbox.answer("sparinfer test s --accept"), "0 passed, 0 failed, 5 written");
    assert_eq!(sandbox.answer("sparinfer test s --accept"), "5 passed, 0 failed, 0 written\n");
    assert_eq!(
        sandbox.answer("cat s/graph.tsv"),
        "?subject\t?predicate\t?object\n<http://example.org/a>\t<http://example.org/n>\t1\n"
    );
    assert_eq!(sandbox.answer("cd s; sparinfer test ask.rq"), "1 passed, 0 failed\n");
}

#[test]
fn an_expected_answer_saved_by_a_spreadsheet_is_told_its_format() {
    let sandbox = suite().file("s/rows.tsv", "?s\t?n\nhttp://example.org/a\t1\n");
    let report = sandbox.refusal("sparinfer test s");
    assert_mentions(&report, "s/rows.tsv:2:1");
    assert_mentions(&report, "help: an expected answer is SPARQL TSV");
}

#[test]
fn nothing_to_test_is_a_failure() {
    assert_mentions(&Sandbox::new().refusal("sparinfer test ."), "no .rq files");
    let no_data = Sandbox::new().file("ask.rq", "ASK {}");
    assert_mentions(&no_data.refusal("sparinfer test ."), "a suite needs data.ttl");
}
