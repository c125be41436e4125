//! What a property path can match.

use spargebra::algebra::PropertyPathExpression as Path;
use spargebra::term::NamedNode;

/// Those along which a path may step. `None` is any.
pub fn path_predicates(path: &Path) -> Vec<Option<&NamedNode>> {
    match path {
        Path::NamedNode(iri) => vec![Some(iri)],
        Path::NegatedPropertySet(_) => vec![None],
        Path::Reverse(a) | Path::ZeroOrOne(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) => {
            path_predicates(a)
        }
        Path::Sequence(a, b) | Path::Alternative(a, b) => {
            [path_predicates(a), path_predicates(b)].concat()
        }
    }
}

/// Whether it can match by no step at all.
pub fn may_be_empty(path: &Path) -> bool {
    match path {
        Path::NamedNode(_) | Path::NegatedPropertySet(_) => false,
        Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => true,
        Path::Reverse(path) | Path::OneOrMore(path) => may_be_empty(path),
        Path::Sequence(a, b) => may_be_empty(a) && may_be_empty(b),
        Path::Alternative(a, b) => may_be_empty(a) || may_be_empty(b),
    }
}
