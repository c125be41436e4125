//! Checks what a parser has let through unseen. A message names the statement, which may have no place.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{GraphName, Literal, NamedNodeRef, NamedOrBlankNode, Quad, Term, TermRef};

pub fn check_iris(quad: &Quad) -> Result<(), String> {
    let graph =
        if let GraphName::NamedNode(graph) = &quad.graph_name { Some(graph.into()) } else { None };
    let terms =
        [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()];
    terms.into_iter().chain(graph).try_for_each(check_iris_in).map_err(|why| about(quad, &why))
}

/// Also puts the tag in lower case, as every parser that looks at it does.
pub fn check_tag(quad: &mut Quad) -> Result<(), String> {
    let mut term = &mut quad.object;
    while let Term::Triple(triple) = term {
        term = &mut triple.object;
    }
    let Term::Literal(literal) = term else { return Ok(()) };
    let Some(tag) = literal.language() else { return Ok(()) };
    let outcome = Literal::new_language_tagged_literal("", tag);
    let outcome = outcome.map_err(|why| format!("\"{tag}\" is no language tag: {why}"));
    let (value, tag) = (literal.value(), tag.to_ascii_lowercase());
    *literal = match literal.direction() {
        Some(direction) => {
            Literal::new_directional_language_tagged_literal_unchecked(value, tag, direction)
        }
        None => Literal::new_language_tagged_literal_unchecked(value, tag),
    };
    outcome.map(drop).map_err(|why| about(quad, &why))
}

fn check_iris_in(term: TermRef<'_>) -> Result<(), String> {
    match term {
        TermRef::NamedNode(node) => NamedNodeRef::new(node.as_str())
            .map(drop)
            .map_err(|why| format!("{node} is no IRI: {why}")),
        TermRef::BlankNode(_) => Ok(()),
        TermRef::Literal(literal) if literal.datatype() == xsd::STRING => Ok(()),
        TermRef::Literal(literal) => check_iris_in(literal.datatype().into()),
        TermRef::Triple(triple) => {
            let parts = [
                triple.subject.as_ref().into(),
                triple.predicate.as_ref().into(),
                triple.object.as_ref(),
            ];
            parts.into_iter().try_for_each(check_iris_in)
        }
    }
}

fn about(Quad { subject, predicate, .. }: &Quad, why: &str) -> String {
    match subject {
        NamedOrBlankNode::NamedNode(subject) => format!("{why} (in {subject} {predicate} …)"),
        NamedOrBlankNode::BlankNode(_) => format!("{why} (in [] {predicate} …)"),
    }
}
