use oxigraph::model::{GraphName, Quad, TermRef};

/// About how many bytes a quad takes while a transaction holds it.
pub fn weight(quad: &Quad) -> usize {
    let text = |term: TermRef<'_>| match term {
        TermRef::NamedNode(node) => node.as_str().len(),
        TermRef::BlankNode(node) => node.as_str().len(),
        TermRef::Literal(literal) => {
            literal.value().len() + literal.language().unwrap_or(literal.datatype().as_str()).len()
        }
        #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
        triple => triple.to_string().len(),
    };
    let graph =
        if let GraphName::NamedNode(name) = &quad.graph_name { name.as_str().len() } else { 0 };
    // Once in the list that it came in, and once in the transaction and its index.
    2 * size_of::<Quad>()
        + text(quad.subject.as_ref().into())
        + quad.predicate.as_str().len()
        + text(quad.object.as_ref())
        + graph
}
