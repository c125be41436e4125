use crate::show_errors;
use sparinfer_syntax::parse_rules;

#[test]
fn prefixes_and_base_carry_on() {
    let text = "\u{FEFF}PREFIX : <urn:>\nCONSTRUCT { ?a :q ?b } WHERE { ?a :p ?b } ;\n# CONSTRUCT\n\
        BASE <http://e/> CONSTRUCT { ?a <k> ?k } { ?a :mail ?m BIND(LCASE(?m) AS ?k) FILTER(?m NOT IN ('')) }\n\
        PREFIX : <urn:new:> construct where { ?a :p <o> }";
    let rules = parse_rules(text, None).unwrap();
    let summary: Vec<_> =
        rules.iter().map(|rule| (rule.line, rule.column, rule.template[0].to_string())).collect();
    assert_eq!(
        summary,
        [
            (2, 1, "?a <urn:q> ?b".into()),
            (4, 18, "?a <http://e/k> ?k".into()),
            (5, 21, "?a <urn:new:p> <http://e/o>".into())
        ]
    );
    assert_eq!(rules[0].text, "CONSTRUCT { ?a :q ?b } WHERE { ?a :p ?b }");
    assert_eq!(rules[0].pattern.to_string(), "{ SELECT ?a ?b WHERE { ?a <urn:p> ?b . } }");
    assert_eq!((rules[0].base.as_deref(), rules[1].base.as_deref()), (None, Some("http://e/")));
}

#[test]
fn a_file_may_hold_no_rule() {
    assert!(parse_rules("PREFIX : <urn:> # none yet", None).unwrap().is_empty());
}

#[test]
fn refusals() {
    let texts = [
        "CONSTRUCT { ?a a ?b } { SERVICE <urn:other> { ?a a ?b } }",
        "CONSTRUCT { ?a a ?b } { GRAPH ?g { ?a a ?b } }",
        "CONSTRUCT { ?a a ?b } FROM <urn:g> { ?a a ?b }",
        "CONSTRUCT { ?a a ?b } { ?a a ?c BIND(RAND() AS ?b) }",
        "CONSTRUCT WHERE { ?a a ?b }\nCONSTRUCT { ?a a ?z } { ?a a ?b FILTER(?z) }",
        "CONSTRUCT WHERE { ?a a ?b }\nCONSTRUCT { ?a a ?b } { ?a ?b }",
        "define input:inference 'a' CONSTRUCT WHERE { ?a a ?b }",
        "SELECT * { ?a a ?b }",
    ];
    insta::assert_snapshot!(show_errors(&texts, parse_rules));
}
