//! Has `BNODE` give one node for one string within a row, and another in the next row.
//!
//! ```sparql
//! BIND(BNODE(?a) AS ?x) BIND(BNODE(?b) AS ?y)
//!   →  BIND(BNODE() AS ?_row1) BIND(si:blank(?_row1, ?a) AS ?x) BIND(si:blank(?_row1, ?b) AS ?y)
//! ```
//!
//! A row is that of one `FILTER`, or of one run of `BIND`s, which is what the columns of `SELECT` are.

use crate::names::Names;
use crate::si;
use crate::walk::is_remote;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::Variable;
use sparinfer_algebra::{edit_children, edit_expression};

pub fn run(pattern: &mut GraphPattern, names: &mut Names) {
    edit(pattern, None, names);
}

/// `row` is the node that the `BIND`s above have asked for.
fn edit(pattern: &mut GraphPattern, mut row: Option<Variable>, names: &mut Names) {
    use GraphPattern::{Extend, Filter};
    let (Extend { inner, expression, .. } | Filter { inner, expr: expression }) = pattern else {
        if !is_remote(pattern) {
            edit_children(pattern, &mut |child| run(child, names));
        }
        return;
    };
    edit_expression(expression, &mut |part| match part {
        Expression::FunctionCall(Function::BNode, label) if label.len() == 1 => {
            let row = row.get_or_insert_with(|| names.fresh("_row")).clone();
            *part = si::Function::Blank.call([row.into(), label.remove(0)]);
        }
        Expression::Exists(inner) => run(inner, names),
        _ => {}
    });
    if matches!(**inner, Extend { .. }) {
        return edit(inner, row, names);
    }
    run(inner, names);
    if let Some(variable) = row {
        let expression = Expression::FunctionCall(Function::BNode, Vec::new());
        **inner = Extend { inner: std::mem::take(inner), variable, expression };
    }
}
