//! Runs a pass on a line of SPARQL, and prints the result.

use crate::names::Names;
use crate::passes::name_anonymous;
use crate::{Settings, print, rewrite};
use oxigraph::io::{RdfFormat, RdfParser};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use sparinfer_algebra::query_pattern_mut;
use sparinfer_context::Ontology;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::Terms;

const PREFIXES: &str = "PREFIX : <http://example.org/>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    PREFIX owl: <http://www.w3.org/2002/07/owl#>";

pub fn after(text: &str, pass: impl FnOnce(&mut GraphPattern)) -> String {
    let (mut query, prefixes) = parse(text);
    pass(query_pattern_mut(&mut query));
    let mut names = Names::of(&mut query);
    name_anonymous::run(&mut query, &mut names);
    print(&query, &prefixes)
}

/// The whole rewrite, for a context with an inverse functional property.
pub fn rewritten(text: &str) -> String {
    let ((query, prefixes), (ontology, terms)) = (parse(text), ontology(""));
    let settings = Settings {
        ontology: &ontology,
        terms: &terms,
        mode: Default::default(),
        has_identity: true,
        has_key_literals: true,
    };
    print(&rewrite(query, settings).unwrap().query, &prefixes)
}

pub fn ontology(turtle: &str) -> (Ontology, Terms) {
    let (terms, text) = (Terms::default(), format!("{PREFIXES} {turtle}"));
    let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(&text);
    let triples = quads.map(|quad| terms.intern_triple(quad.unwrap().into())).collect();
    (Ontology::new(triples, Vec::new(), &terms), terms)
}

fn parse(text: &str) -> (Query, Prefixes) {
    let parsed = sparinfer_syntax::parse_query(&format!("{PREFIXES} {text}"), None).unwrap();
    (parsed.algebra, Prefixes::new(parsed.prefixes))
}
