use crate::{FUNCTIONAL, TURTLE, XML, read};
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Graph, Triple};
use sparinfer_owl::OwlSyntax::{self, Functional, Xml};
use std::collections::BTreeSet;

fn canonical(triples: impl IntoIterator<Item = Triple>) -> BTreeSet<String> {
    let mut graph = Graph::from_iter(triples);
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph.iter().map(|triple| triple.to_string()).collect()
}

fn xml(attributes: &str, content: &str) -> String {
    format!("<Ontology xmlns='http://www.w3.org/2002/07/owl#' {attributes}>{content}</Ontology>")
}

#[test]
fn both_syntaxes_give_the_triples_of_the_standard() {
    let expected = canonical(oxttl::TurtleParser::new().for_slice(TURTLE).map(Result::unwrap));
    for (syntax, text) in [(Functional, FUNCTIONAL), (Xml, XML)] {
        let triples = canonical(read(syntax, text).unwrap());
        assert_eq!(Vec::from_iter(triples.symmetric_difference(&expected)), [""; 0], "{syntax:?}");
    }
}

#[test]
fn a_relative_iri_is_what_its_editor_meant() {
    for (base, ontology, written, meant) in [
        ("http://a/b", "http://a/b", "#c", "http://a/b#c"),
        ("http://a/b/", "http://a/b/", "c", "http://a/b/c"),
        ("http://a/b", "http://a/b", "/c", "http://a/b/c"),
        ("http://a/b", "http://a/b", ".owl#c", "http://a/b.owl#c"),
        ("http://a/b#", "http://a/b#", "c", "http://a/b#c"),
        ("http://a/b#", "http://a/b#", "urn:c", "urn:c"),
        ("http://a/b", "http://a/b", "c", "http://a/c"),
        ("http://a/b", "urn:other", "/c", "http://a/c"),
    ] {
        let attributes = format!("xml:base='{base}' ontologyIRI='{ontology}'");
        let text =
            xml(&attributes, &format!("<Declaration><Class IRI='{written}'/></Declaration>"));
        assert_eq!(read(Xml, text).unwrap()[1].subject.to_string(), format!("<{meant}>"));
    }
}

#[test]
fn a_mistake_is_named_where_it_is() {
    #[track_caller]
    fn check(syntax: OwlSyntax, text: &str, marked: &str, expected: &str) {
        let error = read(syntax, text).unwrap_err();
        assert!(error.message.contains(expected), "{error}");
        assert!(text[error.offset as usize..].starts_with(marked), "{error} at {}", error.offset);
    }
    let deep = format!("SubClassOf(<a> {}", "ObjectComplementOf(".repeat(9999));
    for (axiom, marked, expected) in [
        ("SubClassOf(<a>)", "SubClassOf", "SubClassOf lacks a class"),
        ("SubClassOf(<a> <b> <c>)", "<c>", "expected the end of SubClassOf"),
        ("SubClassOf(<a> \"b\")", "\"b\"", "expected a class, and found \"b\""),
        ("SubClassOf(<a> DataOneOf(1))", "DataOneOf", "expected a class"),
        ("SubclassOf(<a> <b>)", "SubclassOf", "expected an axiom"),
        ("Declaration(Class(Cat))", "Cat", "write :Cat or <Cat>"),
        ("Annotation(<p> \"a\"@en_GB)", "\"a\"", "no language tag"),
        ("Annotation(<p> \"a)", "\"a", "never closed"),
        ("SubClassOf(<a> <b>", "", "cut short"),
        (") Ontology(", "Ontology()", "was closed before"),
        (&deep, "ObjectComplementOf", "deeper than the limit"),
    ] {
        check(Functional, &format!("Ontology({axiom})"), marked, expected);
    }
    for (axiom, marked, expected) in [
        ("<Declaration><Class/></Declaration>", "<Class", "Class lacks an IRI"),
        ("<Declaration><Class>Cat</Class></Declaration>", "<Class", "holds no text"),
        ("<Declaration><Class abbreviatedIRI='no:a'/></Declaration>", "<Class", "not declared"),
        ("<Declaration xmlns='urn:x'/>", "<Declaration", "not in the namespace of OWL"),
        (&"<Annotation>".repeat(9999), "<Annotation", "deeper than the limit"),
    ] {
        check(Xml, &xml("", axiom), marked, expected);
    }
}
