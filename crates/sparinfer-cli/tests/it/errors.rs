use crate::sandbox::{Sandbox, assert_mentions};
use insta::assert_snapshot;

#[test]
fn a_query_error_counts_the_pragmas() {
    let query = "define input:inference \"crm\"\nSELECT * { ?s ?p ?o ?x }";
    let sandbox = Sandbox::new().file("bad.rq", query);
    assert_snapshot!(sandbox.refusal("sparinfer query --query-file bad.rq"), @r#"
    error: bad.rq:2:21: unexpected `?x` after `?o`
      2 | SELECT * { ?s ?p ?o ?x }
        |                     ^
      help: is a `.`, `;` or `,` missing before it?
    "#);
}

#[test]
fn a_data_error_shows_its_line_even_from_a_pipe() {
    let sandbox = Sandbox::new().turtle("bad.ttl", ":a :b :c .\n:日本 :b foaf:name .");
    assert_snapshot!(sandbox.refusal("cat bad.ttl | sparinfer query -d - -q 'ASK {}'"), @r#"
    error: standard input:3:8: The prefix foaf: has not been declared
      3 | :日本 :b foaf:name .
        |          ^
      help: declare it at the top of the file: @prefix name: <namespace> .
    "#);
}

#[test]
fn a_context_error_names_its_file() {
    let sandbox = Sandbox::new().turtle("bad.ttl", ":a :b .");
    assert_snapshot!(sandbox.refusal("sparinfer query -c crm=bad.ttl -q 'ASK {}'"), @r#"
    error: bad.ttl:2:7: . is not a valid RDF object
      2 | :a :b .
        |       ^
    "#);
}

#[test]
fn a_rule_error_shows_its_line() {
    let rule = "CONSTRUCT { ?a <p> ?b }\nWHERE { ?a <q> ?b GRAPH ?g { ?a <r> ?b } }";
    let sandbox = Sandbox::new().file("rules.rq", rule);
    assert_snapshot!(sandbox.refusal("sparinfer query -o rules.rq -q 'ASK {}'"), @r#"
    error: rules.rq:2:19: a rule cannot hold GRAPH
      2 | WHERE { ?a <q> ?b GRAPH ?g { ?a <r> ?b } }
        |                   ^
      help: a rule applies to whichever graph the query reads
    "#);
}

#[test]
fn an_unknown_context_lists_the_known_ones() {
    let error = Sandbox::customers()
        .refusal("sparinfer query -c one=ontology.ttl -c two=ontology.ttl --query-file spend.rq");
    for expected in ["crm", "one", "two", "--context NAME=FILE"] {
        assert_mentions(&error, expected);
    }
}

#[test]
fn mistakes_on_the_command_line_say_what_to_do() {
    let sandbox = Sandbox::customers().file("empty/notes.md", "");
    for (arguments, expected) in [
        ("-d missing.ttl -q 'ASK {}'", "missing.ttl: no such file"),
        ("-d empty -q 'ASK {}'", "this folder holds no RDF files"),
        ("-d spend.rq -q 'ASK {}'", "a query goes to --query-file"),
        ("-q spend.rq", "give it to --query-file"),
        ("-d data.ttl", "give --query TEXT or --query-file FILE"),
        ("-d -", "standard input holds a file"),
        ("-d - -o - -q 'ASK {}'", "only one file"),
        ("-c ontology.ttl -q 'ASK {}'", "give NAME=FILE, or use --ontology FILE"),
        ("--base here -q 'ASK {}'", "give one like http://example.org/"),
        ("--identity merge -q 'ASK {}'", "auto, stored, merged and expanded"),
        ("--memory-limit 512 -q 'ASK {}'", "such as 512M"),
        ("--results-format yaml -q 'ASK {}'", "takes table, tsv, csv"),
        ("--results-format ttl -q 'ASK {}'", "is for CONSTRUCT and DESCRIBE"),
        ("--results-file no/where.tsv -q 'ASK {}'", "cannot write no/where.tsv"),
    ] {
        assert_mentions(&sandbox.refusal(&format!("sparinfer query {arguments}")), expected);
    }
}

#[test]
fn an_error_cannot_command_the_terminal() {
    let sandbox = Sandbox::new().file("bad.ttl", "<a> <b> \u{1b}[2J .");
    let error = sandbox.refusal("sparinfer query -d bad.ttl -q 'ASK {}'");
    assert!(!error.contains('\u{1b}'));
    assert_mentions(&error, "\\u001B[2J");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    assert_mentions(
        &Sandbox::new().refusal("sparinfer query -q 'ASK {}' >/dev/full"),
        "os error 28",
    );
}

#[cfg(not(feature = "rocksdb"))]
#[test]
fn a_build_with_no_durable_store_says_how_to_get_one() {
    let sandbox = Sandbox::customers();
    for command in
        ["load -f data.ttl", "dump", "update -u 'CLEAR ALL'", "context list", "query -q 'ASK {}'"]
    {
        let refusal = sandbox.refusal(&format!("sparinfer {command} --location db"));
        assert_mentions(&refusal, "--features rocksdb");
    }
    assert!(!sandbox.path().join("db").exists());
}
