//! One triple, saved in every way, always reads the same.

use crate::{gzip, read, slurp};
use oxigraph::model::{GraphName, Literal, NamedNode, Quad};

const TURTLE: &str =
    "# a comment\n@prefix : <http://example.org/> .\n:a :note \"\"\"Zoë\ntwo\"\"\" .\n";
const N_TRIPLES: &str = "<http://example.org/a> <http://example.org/note> \"Zoë\\ntwo\" .\n";
const JSON_LD: &str = "{\n\"@context\": {\"@vocab\": \"http://example.org/\"},\n\"@id\": \"a\", \"note\": \"Zoë\\ntwo\"}\n";
const RDF_XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!-- <Ontology> in a comment -->
<!DOCTYPE rdf:RDF [
    <!ENTITY ex "http://example.org/" >
    <!ENTITY rdf 'http://www.w3.org/1999/02/22-rdf-syntax-ns#' >
]>
<rdf:RDF xmlns="&ex;" xmlns:rdf="&rdf;">
  <rdf:Description rdf:about="&ex;a"><note>Zoë
two</note></rdf:Description>
</rdf:RDF>
"#;
const FUNCTIONAL: &str = "# a comment\nPrefix (:=<http://example.org/>)\n\
                          Ontology(AnnotationAssertion(:note :a \"Zoë\ntwo\"))\n";
const OWL_XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<Ontology xmlns="http://www.w3.org/2002/07/owl#"><!-- no rdf:about -->
  <AnnotationAssertion><AnnotationProperty IRI="note"/><IRI>a</IRI><Literal>Zoë
two</Literal></AnnotationAssertion>
</Ontology>
"#;
pub const SYNTAXES: [(&str, &str); 6] = [
    ("a.ttl", TURTLE),
    ("a.nt", N_TRIPLES),
    ("a.jsonld", JSON_LD),
    ("a.rdf", RDF_XML),
    ("a.ofn", FUNCTIONAL),
    ("a.owx", OWL_XML),
];

#[track_caller]
fn check(name: &str, content: impl AsRef<[u8]>) {
    let iri = |name| NamedNode::new(format!("http://example.org/{name}")).unwrap();
    let quad = Quad::new(iri("a"), iri("note"), Literal::from("Zoë\ntwo"), GraphName::DefaultGraph);
    let mut quads = read(name, content).unwrap();
    // An ontology also declares itself.
    quads.retain(|quad| quad.subject.is_named_node());
    assert_eq!(quads, [quad], "{name}");
}

#[test]
fn content_decides_whatever_the_name() {
    for (_, text) in SYNTAXES {
        for name in ["a", "a.owl", "a.rdf", "a.xml", "a.n3", "a.txt", "a.nt", "my file.TTL", "a.gz"]
        {
            check(name, text);
        }
    }
}

#[test]
fn byte_order_mark_and_line_ends() {
    for (name, text) in SYNTAXES {
        check(name, format!("\u{feff}{text}"));
        check(name, text.replace('\n', "\r\n"));
        check(name, text.replace('\n', "\r"));
    }
}

#[test]
fn utf16_with_or_without_a_mark() {
    for (name, text) in SYNTAXES {
        for mark in ["\u{feff}", ""] {
            let text = format!("{mark}{text}").replace('\n', "\r\n").replace("UTF-8", "UTF-16");
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                check(name, text.encode_utf16().flat_map(order).collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn xml_in_the_encoding_that_it_declares() {
    let text = RDF_XML.replace("UTF-8", "ISO-8859-1");
    check("a.rdf", text.chars().map(|c| c as u8).collect::<Vec<_>>());
    check("a.rdf", RDF_XML.replace("UTF-8", "UTF-16"));
}

#[test]
fn compression_in_one_part_or_several() {
    let bzip2 =
        |bytes: &[u8]| slurp(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()));
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    for compress in [gzip, bzip2, zstd] {
        for (name, text) in SYNTAXES {
            let (front, back) = text.as_bytes().split_at(20);
            check(name, compress(text.as_bytes()));
            check(name, [compress(front), compress(back)].concat());
        }
    }
}

#[test]
fn named_graphs_without_an_extension() {
    for text in ["<x:s> <x:p> <x:o> <x:g> .", "<x:g> { <x:s> <x:p> <x:o> }"] {
        assert_eq!(read("dump", text).unwrap()[0].to_string(), "<x:s> <x:p> <x:o> <x:g>");
    }
}

#[test]
fn turtle_that_begins_with_a_bracket_is_not_json() {
    assert_eq!(read("a", "[] <x:p> 1 .").unwrap().len(), 1);
    assert_eq!(read("a", "{ <x:s> <x:p> 1 }").unwrap().len(), 1);
}

#[test]
fn a_carriage_return_in_a_unix_file_is_content() {
    let quads = read("a.ttl", "\n<x:s> <x:p> '''a\r\nb''' .").unwrap();
    assert_eq!(quads[0].object, Literal::from("a\r\nb").into());
}
