//! A file that cannot be read says why, and where.

use crate::{gzip, read};

#[track_caller]
fn check(name: &str, content: impl AsRef<[u8]>, expected: &str) {
    let error = read(name, content).unwrap_err();
    let text = format!("{error} / {}", error.help.as_deref().unwrap_or_default());
    assert!(text.contains(expected), "{text}");
}

#[test]
fn other_owl_syntaxes_are_named_with_a_way_to_convert() {
    check("a.owl", "Prefix: : <x:>\nOntology: <x:o>", "Manchester syntax");
    check("a.owl", "format-version: 1.2", "robot convert");
}

#[test]
fn a_mistake_in_an_ontology_has_its_place() {
    check("a.owl", "Ontology(\n  SubClassOf(<x:a> no:b))", "a.owl:2:20: the prefix of no:b");
    let xml = "<Ontology xmlns='http://www.w3.org/2002/07/owl#'>\n <SubClassOf/></Ontology>";
    check("a.owl", xml, "a.owl:2:2: SubClassOf lacks a class");
}

#[test]
fn files_that_are_something_else() {
    check("a.ttl", "<!DOCTYPE html>\n<html lang=\"en\"></html>", "an HTML page");
    check("a.ttl", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull");
    check("a.ttl", "PREFIX : <x:>\nSELECT * {}", "this is SPARQL");
    check("a.json", r#"{"name": "Ann"}"#, "this JSON holds no RDF");
    check("a.zip", b"PK\x03\x04", "a zip archive");
    check("a.nt.xz", b"\xfd7zXZ\0", "xz -dc");
}

#[test]
fn a_remote_json_ld_context_is_not_fetched() {
    let text = r#"{"@context": "https://example.org/context", "name": "Ann"}"#;
    check("a.jsonld", text, "<https://example.org/context> would need the network");
}

#[test]
fn a_download_that_was_cut_short() {
    let packed = gzip(b"<x:s> <x:p> <x:o> .\n");
    check("a.nt.gz", &packed[..packed.len() - 6], "the gzip data is damaged or cut short");
}

#[test]
fn latin1_turtle_is_refused_with_the_cure() {
    check("a.ttl", b"<x:s> <x:p> \"Zo\xeb\" .", "iconv");
}

#[test]
fn entities_are_neither_fetched_nor_expanded_without_bound() {
    let file = |entities: &str| format!("<!DOCTYPE rdf:RDF [{entities}]><rdf:RDF a='&e39;'/>");
    check("a.rdf", file(r#"<!ENTITY e SYSTEM "other.txt">"#), "&e; is external");
    let doubling = (1..40).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1));
    let entities = format!("<!ENTITY e0 \"text\">{}", doubling.collect::<String>());
    check("a.rdf", file(&entities), "stands for more than 65536 bytes");
}

#[test]
fn an_error_deep_in_a_compressed_file_shows_its_line() {
    let text = "<x:s> <x:p> \"é\" .\n".repeat(30_000) + "<x:s> <x:p> \"é\" oops .\n<x:s> <x:p> 1 .";
    let place = read("a.ttl.gz", gzip(text.as_bytes())).unwrap_err().place.unwrap();
    assert_eq!((place.line, place.column), (30_001, 17));
    assert_eq!((&*place.before, &*place.after), ("<x:s> <x:p> \"é\" ", "oops ."));
}

#[test]
fn an_xml_error_points_at_its_tag() {
    let text = "<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\n\
                <rdf:Description>\n  <ex:p>1</ex:p>\n</rdf:Description></rdf:RDF>";
    check("a.rdf", text, "a.rdf:3:3: ");
}

#[test]
fn xml_that_was_cut_short_is_no_success() {
    let text = "<rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\n\
                <rdf:Description><rdf:value>1</rdf:value></rdf:Description>\n";
    check("a.rdf", text, "cut short: no </rdf:RDF>");
}

#[test]
fn json_nests_up_to_its_limit() {
    let objects =
        |depth: usize| format!("{}\"{{\\\"\"{}", r#"{"x:p":"#.repeat(depth), "}".repeat(depth));
    assert_eq!(read("a.jsonld", objects(256)).unwrap().len(), 256);
    check("a.jsonld", objects(257), "deeper than the limit of 256");

    let contexts = r#"{"a":{"@id":"x:a","@context":"#.repeat(127) + "{}" + &"}}".repeat(127);
    assert_eq!(read("a.jsonld", format!(r#"{{"@context":{contexts},"a":1}}"#)).unwrap().len(), 1);
}

#[test]
fn a_term_has_a_limit() {
    check("a.nt", format!("<{}", "x".repeat(17 << 20)), "longer than the limit of 16 MiB");
}
