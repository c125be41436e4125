//! Spells out each path that does not repeat, as
//! [SPARQL defines it](https://www.w3.org/TR/sparql11-query/#PropertyPathPatterns).
//!
//! ```sparql
//! ?x :p|^:q ?y  →  { ?x :p ?y } UNION { ?y :q ?x }
//! ?x !:p ?y     →  ?x ?_p1 ?y FILTER(?_p1 NOT IN (:p))
//! ```
//!
//! Their joins and comparisons then get identity like any other. Only `*`, `+` and `?` remain.

use crate::build::{filter, join, not, triple, union};
use crate::names::Names;
use crate::walk::edit_local;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{TermPattern, TriplePattern};

pub fn run(pattern: &mut GraphPattern, names: &mut Names) {
    edit_local(pattern, &mut |pattern| {
        if let GraphPattern::Path { subject, path, object } = pattern {
            *pattern = expand(subject.clone(), path, object.clone(), names);
        }
    });
}

fn expand(
    subject: TermPattern,
    path: &Path,
    object: TermPattern,
    names: &mut Names,
) -> GraphPattern {
    match path {
        Path::NamedNode(iri) => {
            triple(TriplePattern { subject, predicate: iri.clone().into(), object })
        }
        Path::Reverse(path) => expand(object, path, subject, names),
        Path::Sequence(first, second) => {
            let midpoint = TermPattern::from(names.fresh("_b"));
            let first = expand(subject, first, midpoint.clone(), names);
            join(first, expand(midpoint, second, object, names))
        }
        Path::Alternative(a, b) => {
            union([a, b].map(|path| expand(subject.clone(), path, object.clone(), names)).into())
        }
        Path::NegatedPropertySet(set) => {
            let predicate = names.fresh("_p");
            let set = set.iter().cloned().map(Expression::from).collect();
            let is_other = not(Expression::In(Box::new(predicate.clone().into()), set));
            let any = TriplePattern { subject, predicate: predicate.into(), object };
            filter(triple(any), vec![is_other])
        }
        Path::ZeroOrMore(_) | Path::OneOrMore(_) | Path::ZeroOrOne(_) => {
            GraphPattern::Path { subject, path: path.clone(), object }
        }
    }
}
