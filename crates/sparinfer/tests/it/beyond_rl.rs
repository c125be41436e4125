//! Data ranges, minimum cardinalities and axioms on `owl:Thing`.

use crate::contexts::Reasoning;

const VALUES: &str = "-1, 0, 21.0, 2.5, 21e0, 300, 'x'^^xsd:integer, '21', 'a b'^^xsd:token, '$5', 'hej'@sv, true, \
                      '2024-01-01T00:00:00Z'^^xsd:dateTime, '2024-01-01T00:00:00'^^xsd:dateTime, :name";

/// The positions in [`VALUES`] of those that the range holds.
fn held_by(range: &str, definitions: &str) -> String {
    let data = VALUES.split(", ").enumerate().map(|(at, it)| format!(":n{at:x} :v {it} . "));
    let context = format!(
        "[ owl:onProperty :v ; owl:someValuesFrom {range} ] rdfs:subClassOf :C . {definitions}"
    );
    let reasoning = Reasoning::new(&context, &String::from_iter(data));
    assert_eq!(reasoning.notices(), "", "{range}");
    reasoning.rows("?x a :C").replace(":n", "").replace(", ", "")
}

fn restricted(datatype: &str, facets: &str) -> String {
    format!("[ owl:onDatatype {datatype} ; owl:withRestrictions ( {facets} ) ]")
}

#[test]
fn a_data_range_holds_literals_by_their_value() {
    for (range, expected) in [
        ("rdfs:Literal", "0123456789abcd"),
        ("xsd:integer", "0125"),
        ("xsd:unsignedByte", "12"),
        ("xsd:decimal", "01235"),
        ("xsd:double", "4"),
        ("xsd:string", "789"),
        ("xsd:NMTOKEN", "7"),
        ("rdf:PlainLiteral", "789a"),
        ("xsd:boolean", "b"),
        ("xsd:dateTime", "cd"),
        ("xsd:dateTimeStamp", "c"),
        ("[ owl:oneOf ( 21 'a b' true ) ]", "28b"),
        ("[ owl:unionOf ( xsd:double xsd:boolean ) ]", "4b"),
        ("[ owl:intersectionOf ( xsd:decimal [ owl:datatypeComplementOf xsd:integer ] ) ]", "3"),
        (&restricted("xsd:decimal", "[ xsd:minExclusive 0 ] [ xsd:maxInclusive 21 ]"), "23"),
        (&restricted("xsd:string", "[ xsd:length 2 ]"), "79"),
        (&restricted("xsd:string", "[ xsd:pattern '[0-9]|a' ]"), ""),
        (&restricted("xsd:string", "[ xsd:pattern '$[0-9]' ]"), "9"),
        (&restricted("xsd:string", "[ xsd:pattern '^[^a$]+$' ]"), "7"),
        (&restricted("rdf:PlainLiteral", "[ rdf:langRange 'sv' ]"), "a"),
    ] {
        assert_eq!(held_by(range, ""), expected, "{range}");
    }
}

#[test]
fn a_data_range_may_have_a_name() {
    let small = restricted("xsd:integer", "[ xsd:maxExclusive 100 ]");
    let definition = format!(":Small a rdfs:Datatype ; owl:equivalentClass {small} .");
    assert_eq!(held_by(":Small", &definition), "012");
    assert_eq!(held_by(&restricted(":Small", "[ xsd:minInclusive 0 ]"), &definition), "12");
}

#[test]
fn a_data_range_that_cannot_be_tested_is_listed() {
    for (range, reason) in [
        (restricted("xsd:decimal", "[ xsd:totalDigits 2 ]"), "xsd:totalDigits is not a facet"),
        (restricted("xsd:string", "[ xsd:pattern '(' ]"), "its pattern cannot run"),
        (
            ":Loop . :Loop owl:onDatatype :Loop ; owl:withRestrictions ()".into(),
            "defined by itself",
        ),
    ] {
        let context =
            format!("_:r rdfs:subClassOf :C ; owl:onProperty :v ; owl:someValuesFrom {range} .");
        let report = Reasoning::new(&context, "").report();
        assert!(report.contains("Not applied (1)") && report.contains(reason), "{report}");
    }
}

#[test]
fn what_is_said_of_everything_is_applied_or_listed() {
    let context = "owl:Thing rdfs:subClassOf [ owl:intersectionOf (
        [ owl:onProperty :in ; owl:allValuesFrom :Place ] [ owl:onProperty :id ; owl:maxCardinality 1 ] ) ] .";
    let reasoning = Reasoning::new(context, ":a :in :b ; :id :c, :d .");
    assert_eq!(reasoning.rows("?x a :Place"), ":b");
    assert_eq!(reasoning.rows(":c owl:sameAs ?x"), ":d");
    assert_eq!(reasoning.notices(), "");
    assert_eq!(reasoning.why_member("b", "Place").steps().last().unwrap().rule, "thing-avf");
    for wider in [":Entity", "[ owl:onProperty :in ; owl:hasValue :world ]"] {
        let reasoning = Reasoning::new(&format!("owl:Thing rdfs:subClassOf {wider} ."), "");
        assert!(reasoning.notices().contains("1 axiom"), "{wider}");
    }
}
