//! Refuses what has no meaning under a context, so that later passes need not think of it.

use crate::Error;
use crate::si::{Function, NAMESPACE, View};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;
use sparinfer_algebra::{expressions, query_pattern, visit_expression, visit_pattern};

pub fn unsupported(query: &Query) -> Result<(), Error> {
    let mut reason = None;
    visit_pattern(query_pattern(query), &mut |pattern| {
        let mut is_rewritten = View::of(pattern).is_some();
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| is_rewritten |= Function::of(part).is_some());
        }
        reason = reason.take().or(match pattern {
            GraphPattern::Lateral { .. } => {
                Some("LATERAL is not SPARQL 1.1, and cannot be used under a context".into())
            }
            GraphPattern::Service { name: NamedNodePattern::Variable(name), .. } => {
                Some(format!("under a context SERVICE takes an IRI, not the variable {name}"))
            }
            _ if is_rewritten => Some(format!(
                "the names under <{NAMESPACE}> are for rewritten queries; run the original query"
            )),
            _ => None,
        });
    });
    reason.map_or(Ok(()), |reason| Err(Error::Unsupported(reason)))
}
