//! `ADD`, `COPY` and `MOVE`. The parser spells them as `INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }`, but
//! they deal in stored triples: no context, dataset or union of graphs may change what they read.

use crate::Error;
use oxigraph::model::GraphName;
use spargebra::algebra::GraphPattern;
use spargebra::term::{GraphNamePattern, NamedNodePattern, QuadPattern, TriplePattern, Variable};
use spargebra::{GraphUpdateOperation, Update};

/// Whether the operations that [`ends`] knows were written as `ADD`, `COPY` or `MOVE`.
pub fn are_written(text: &str, update: &Update) -> Result<bool, Error> {
    let alike = update.operations.iter().filter_map(ends).count();
    if alike == 0 {
        return Ok(false);
    }
    let is_copy =
        |word: &&str| ["ADD", "COPY", "MOVE"].iter().any(|copy| copy.eq_ignore_ascii_case(word));
    let written = sparinfer_syntax::keywords(text).filter(is_copy).count();
    if (1..alike).contains(&written) {
        return Err(Error::Update(
            "beside ADD, COPY or MOVE, an INSERT of `?s ?p ?o` cannot be told from them: rename a variable".into(),
        ));
    }
    Ok(written > 0)
}

/// The source and the destination, if the operation looks like a copy.
pub fn ends(operation: &GraphUpdateOperation) -> Option<(GraphName, GraphName)> {
    let GraphUpdateOperation::DeleteInsert { delete, insert, pattern, .. } = operation else {
        return None;
    };
    let ([], [QuadPattern { subject, predicate, object, graph_name }]) = (&**delete, &**insert)
    else {
        return None;
    };
    let (from, read) = match &**pattern {
        GraphPattern::Graph { name: NamedNodePattern::NamedNode(name), inner } => {
            (name.clone().into(), &**inner)
        }
        other => (GraphName::DefaultGraph, other),
    };
    let to = match graph_name {
        GraphNamePattern::NamedNode(name) => name.clone().into(),
        GraphNamePattern::DefaultGraph => GraphName::DefaultGraph,
        GraphNamePattern::Variable(_) => return None,
    };
    let [s, p, o] = ["s", "p", "o"].map(Variable::new_unchecked);
    let all = TriplePattern { subject: s.into(), predicate: p.into(), object: o.into() };
    let writes_all = (subject, predicate, object) == (&all.subject, &all.predicate, &all.object);
    (writes_all && *read == GraphPattern::Bgp { patterns: vec![all] }).then_some((from, to))
}
