use crate::sandbox::{Sandbox, assert_mentions};

const COUNT: &str = "-q 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }'";

#[test]
fn data_from_files_folders_and_stdin_keeps_its_blank_nodes_apart() {
    let triple = "_:b <p> 1 .";
    let sandbox = Sandbox::new().file("a.ttl", triple).file("my data/deep/B.OWL", triple);
    let command = format!("echo '{triple}' | sparinfer query -d a.ttl -d 'my data' -d - {COUNT}");
    assert_eq!(sandbox.answer(&command), "?n\n3\n");
}

#[test]
fn a_query_as_windows_saves_it() {
    let query = "\u{feff}# café\r\nSELECT (\"é\" AS ?e) {}\r\n".encode_utf16();
    let sandbox = Sandbox::new().file("Q.RQ", query.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(sandbox.answer("sparinfer query --query-file Q.RQ"), "?e\n\"é\"\n");
    assert_eq!(sandbox.answer("sparinfer query < Q.RQ"), "?e\n\"é\"\n");
}

#[test]
fn lenient_counts_what_it_skips() {
    let sandbox = Sandbox::new().file("dirty.nt", "<x:a> <x:p> \"1\" .\n<x:b> oops\n<x:c> <x:p\n");
    assert_mentions(
        &sandbox.refusal(&format!("sparinfer query -d dirty.nt {COUNT}")),
        "dirty.nt:2:",
    );
    let (answer, note) = sandbox.run(&format!("sparinfer query -d dirty.nt --lenient {COUNT}"));
    assert_eq!(answer, "?n\n1\n");
    assert_mentions(&note, "skipped as malformed: 2");
}

#[test]
fn an_empty_file_gets_a_note() {
    let (_, note) =
        Sandbox::new().file("a.nt", "").run(&format!("sparinfer query -d a.nt {COUNT}"));
    assert_eq!(note, "note: a.nt holds no triples\n");
}

#[test]
fn a_context_that_the_query_does_not_name_gets_a_note() {
    let (_, note) = Sandbox::customers().run("sparinfer query -c crm=ontology.ttl -q 'ASK {}'");
    assert_mentions(&note, "define input:inference \"crm\"");
}

#[test]
fn verbose_traces_to_stderr_alone() {
    let (answer, trace) = Sandbox::customers().run("sparinfer query -v -d data.ttl -q 'ASK {}'");
    assert_eq!(answer, "true\n");
    assert_mentions(&trace, "load{file=data.ttl}");
}

#[test]
fn a_respelled_literal_is_noted_once_and_only_in_data() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a :p 007, 1.50 .").turtle("b.ttl", ":b :p 08 .");
    let (_, notes) = sandbox.run("sparinfer query -d a.ttl -d b.ttl -o a.ttl -q 'ASK {}'");
    assert_eq!(notes.lines().count(), 1, "{notes}");
    assert!(notes.contains(r#""007"^^xsd:integer became "7"^^xsd:integer"#), "{notes}");
    sandbox.answer("sparinfer query -o a.ttl -q 'ASK {}'");
}

#[test]
fn quiet_leaves_only_errors() {
    let json = r#"{"@id": "x:s", "x:p": [1, {"@value": "x", "@language": "en_GB"}]}"#;
    let sandbox = Sandbox::new().file("a.jsonld", json);
    let (_, notes) = sandbox.run("sparinfer query -d a.jsonld -q 'ASK {}'");
    assert!(notes.contains("skipped as malformed: 1") && notes.contains("en_GB"), "{notes}");
    assert_eq!(sandbox.answer("sparinfer query --quiet -d a.jsonld -q 'ASK {}'"), "true\n");
    assert!(
        sandbox.refusal("sparinfer --quiet query -d b.ttl -q 'ASK {}'").contains("no such file")
    );
}

#[test]
fn a_memory_limit_of_zero_is_none() {
    let query = "sparinfer query -d data.ttl --memory-limit 0 -q 'SELECT DISTINCT ?s { ?s ?p ?o }'";
    assert!(Sandbox::customers().answer(query).contains("crm.example/ann"));
}

#[test]
fn tables_are_data_unless_they_are_in_a_folder() {
    let sandbox = Sandbox::new()
        .file("a/people.csv", "id;total\n1;2.5\n2;4\n")
        .file("b/people.csv", "id\n1\n")
        .turtle("a/more.ttl", ":x :total 1 .");
    let sum = "sparinfer query -q 'SELECT (SUM(?total) AS ?sum) { ?x <total> ?total }' -d";
    let typed = "--id-column id --column-type total=decimal";
    assert_eq!(sandbox.answer(&format!("{sum} a/people.csv {typed}")), "?sum\n6.5\n");
    assert_eq!(sandbox.answer(&format!("{sum} - {typed} < a/people.csv")), "?sum\n6.5\n");
    assert_eq!(sandbox.answer(&format!("{sum} a")), "?sum\n1\n");
    assert!(sandbox.refusal(&format!("{sum} b/people.csv {typed}")).contains("is no column"));
    assert!(sandbox.refusal(&format!("{sum} a/people.csv -d b/people.csv")).contains("same names"));
}
