//! Refuses the words of rewritten queries, so that later passes can trust those that they meet.

use crate::Error;
use crate::si::{Function, NAMESPACE, View};
use spargebra::Query;
use sparinfer_algebra::{expressions, query_pattern, visit_expression, visit_pattern};

pub fn unsupported(query: &Query) -> Result<(), Error> {
    let mut is_rewritten = false;
    visit_pattern(query_pattern(query), &mut |pattern| {
        is_rewritten |= View::of(pattern).is_some();
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| is_rewritten |= Function::of(part).is_some());
        }
    });
    if is_rewritten {
        return Err(Error::Unsupported(format!(
            "the names under <{NAMESPACE}> are for rewritten queries; run the original query"
        )));
    }
    Ok(())
}
