use crate::sandbox::{Sandbox, assert_mentions};
use insta::assert_snapshot;
use std::io::Read;
use std::process::Stdio;

fn awkward(format: &str) -> String {
    let data = r#":a :text "=1+1" ; :n -5 . :b :text "say \"hi\";\n\u001B[31m\u009B" ; :n 12.5 .
                  :日本 :text "x"@en ."#;
    let query = "SELECT * { ?who <text> ?text OPTIONAL { ?who <n> ?n } } ORDER BY ?who";
    let sandbox = Sandbox::new().turtle("a.ttl", data);
    sandbox.answer(&format!("sparinfer query -d a.ttl -q '{query}' --results-format {format}"))
}

#[test]
fn the_table_is_aligned_short_and_inert() {
    assert_snapshot!(awkward("table"), @r#"
    who    text                                n
    ─────  ───────────────────────────────  ────
    :a     "=1+1"                             -5
    :b     "say \"hi\";\n\u001B[31m\u009B"  12.5
    :日本  "x"@en
    (3 rows)
    "#);
}

#[test]
fn a_spreadsheet_gets_no_formula() {
    assert_eq!(
        awkward("spreadsheet"),
        "\u{feff}who,text,n\r\n\"http://example.org/a\",\"'=1+1\",-5\r\n\
         \"http://example.org/b\",\"say \"\"hi\"\";\n\u{1b}[31m\u{9b}\",12.5\r\n\
         \"http://example.org/日本\",\"x\",\r\n"
    );
}

#[test]
fn standard_csv_stays_exact() {
    assert_mentions(&awkward("csv"), "n,text,who\r\n-5,=1+1,http://example.org/a\r\n");
}

#[test]
fn the_extension_chooses_the_format() {
    let sandbox = Sandbox::new();
    let command = |file| format!("sparinfer query -q 'ASK {{}}' --results-file {file}; cat {file}");
    assert_eq!(sandbox.answer(&command("a.JSON")), "{\"head\":{},\"boolean\":true}\n");
    assert_mentions(&sandbox.answer(&command("a.srx")), "<boolean>true</boolean>");
    assert_eq!(sandbox.answer(&command("a.tsv")), "true\n");
}

#[test]
fn a_graph_declares_only_the_prefixes_that_it_uses() {
    let command = "sparinfer query -d data.ttl -q 'CONSTRUCT WHERE { ?s <asked> ?o }'";
    assert_snapshot!(Sandbox::customers().answer(command), @r#"
    @prefix support: <http://support.example/> .
    @prefix : <http://example.org/> .
    support:alee :asked "Where is my parcel?" .
    "#);
}

#[test]
fn a_graph_reads_back_from_every_syntax() {
    let sandbox = Sandbox::customers();
    let rows = "-q 'SELECT * { ?s ?p ?o } ORDER BY ?s ?p ?o'";
    let expected = sandbox.answer(&format!("sparinfer query -d data.ttl {rows}"));
    for format in ["turtle", "nt", "rdf", "jsonld", "trig", "nq", "n3", "text/turtle"] {
        let command = format!(
            "sparinfer query -d data.ttl -q 'CONSTRUCT WHERE {{ ?s ?p ?o }}' \
             --results-format {format} | sparinfer query -d - {rows}"
        );
        assert_eq!(sandbox.answer(&command), expected, "{format}");
    }
}

#[test]
fn a_closed_pipe_ends_the_query_quietly() {
    let sandbox = Sandbox::customers();
    let pattern = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }";
    let rows = ["table", "tsv", "json", "xml", "spreadsheet"].map(|format| ("SELECT *", format));
    let graphs = ["ttl", "rdf", "jsonld"].map(|format| ("CONSTRUCT { [] ?b ?c }", format));
    for (form, format) in rows.into_iter().chain(graphs) {
        let command =
            format!("sparinfer query -d data.ttl -q '{form} {pattern}' --results-format {format}");
        let mut shell = sandbox.shell(&command);
        let mut child = shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{format}");
        assert!(output.status.success(), "{format}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().answer(&format!("sparinfer completions {shell}"));
        assert_mentions(&script, "union-default-graph");
    }
}

#[test]
fn what_xml_cannot_hold_is_refused_and_the_old_file_stays() {
    let sandbox = Sandbox::new().file("old", "kept");
    for (query, format, cause) in [
        (r#"SELECT ("\u000B" AS ?x) {}"#, "xml", "U+000B"),
        (r#"CONSTRUCT { <a> <p> "\u0001" } {}"#, "rdf", "U+0001"),
        ("CONSTRUCT { <a> <x:/1> 1 } {}", "rdf", "<x:/1>"),
    ] {
        let command =
            format!("sparinfer query -q '{query}' --results-format {format} --results-file old");
        assert_mentions(&sandbox.refusal(&command), cause);
        assert_eq!(sandbox.answer("ls; cat old"), "old\nkept");
    }
}

#[test]
fn a_triple_term_is_one_cell() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":s :p <<( :s :q 'a,b'@ar--rtl )>> .");
    for (format, cell) in [
        ("table", r#"<<( :s :q "a,b"@ar--rtl )>>"#),
        ("tsv", r#"<<( <http://example.org/s> <http://example.org/q> "a,b"@ar--rtl )>>"#),
        ("csv", r#""<<( http://example.org/s http://example.org/q ""a,b"" )>>""#),
        (
            "spreadsheet",
            r#""<<( <http://example.org/s> <http://example.org/q> ""a,b""@ar--rtl )>>""#,
        ),
    ] {
        let query = format!(
            "sparinfer query -d a.ttl -q 'SELECT ?o {{ ?s ?p ?o }}' --results-format {format}"
        );
        let answer = sandbox.answer(&query);
        assert!(answer.lines().any(|line| line == cell), "{answer}");
    }
}
