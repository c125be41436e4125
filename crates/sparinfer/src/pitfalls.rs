//! What a query's text alone shows to be unlikely to do what its author meant.

use crate::Notice;
use indexmap::IndexSet;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::NamedNodePattern;
use sparinfer_algebra::{
    binds, expressions, is_asserted, query_pattern, subpatterns, visit_expression,
};
use sparinfer_functions::{Number, unusable_pattern};
use sparinfer_syntax::Parsed;

const DESCRIBE: &str = "DESCRIBE leaves out the triples that have the resource as their object, \
    which Virtuoso gives; define sql:describe-mode \"SCBD\" adds them, and \"CBD\" or \"SPO\" does not";

pub fn of(parsed: &Parsed<Query>) -> Vec<Notice> {
    let mut found = Found::default();
    found.doubts.extend(parsed.pragmas.doubts.iter().cloned());
    if matches!(parsed.algebra, Query::Describe { .. }) && parsed.pragmas.description.is_none() {
        found.doubts.insert(DESCRIBE.into());
    }
    found.visit(query_pattern(&parsed.algebra));
    let doubts = found.doubts.into_iter().map(|message| Notice::MayMeanOtherwise { message });
    let patterns = found.patterns.into_iter();
    patterns
        .map(|(pattern, reason)| Notice::UnusablePattern { pattern, reason })
        .chain(doubts)
        .collect()
}

#[derive(Default)]
struct Found {
    patterns: IndexSet<(String, String)>,
    doubts: IndexSet<String>,
}

impl Found {
    fn visit(&mut self, pattern: &GraphPattern) {
        match pattern {
            // Another endpoint reads it in its own way.
            GraphPattern::Service { .. } if !is_asserted(pattern) => return,
            GraphPattern::Bgp { patterns } => {
                self.doubts.extend(patterns.iter().filter_map(|triple| magic(&triple.predicate)));
            }
            GraphPattern::OrderBy { .. } => {
                self.doubts.extend(expressions(pattern).into_iter().filter_map(column_number));
            }
            GraphPattern::Extend { .. } => self.doubts.extend(column_in_having(pattern)),
            _ => {}
        }
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| match part {
                Expression::Exists(inner) => self.visit(inner),
                _ => self.patterns.extend(unusable_pattern(part)),
            });
        }
        subpatterns(pattern).into_iter().for_each(|inner| self.visit(inner));
    }
}

fn magic(predicate: &NamedNodePattern) -> Option<String> {
    let NamedNodePattern::NamedNode(iri) = predicate else { return None };
    let name = iri.as_str();
    (name.starts_with("bif:") || name.starts_with("sql:")).then(|| {
        format!("{name} is an ordinary predicate here, and matches only stored triples; Virtuoso would compute it")
    })
}

fn column_number(key: &Expression) -> Option<String> {
    let Expression::Literal(literal) = key else { return None };
    Number::of_term(literal.into())?;
    Some(format!(
        "ORDER BY sorts nothing by the constant {}; Virtuoso would take it for a column, so name the column's variable",
        literal.value()
    ))
}

/// `HAVING` comes before the columns of `SELECT` are computed.
fn column_in_having(column: &GraphPattern) -> Option<String> {
    let GraphPattern::Extend { inner, variable, .. } = column else { return None };
    let mut below = &**inner;
    while let GraphPattern::Extend { inner, .. } = below {
        below = inner;
    }
    let GraphPattern::Filter { expr, inner } = below else { return None };
    let mut is_read = false;
    visit_expression(expr, &mut |part| {
        is_read |= matches!(part, Expression::Variable(v) if v == variable)
    });
    (is_read && matches!(**inner, GraphPattern::Group { .. }) && !binds(inner, variable)).then(
        || format!("the column {variable} is still unbound in HAVING; repeat its expression there"),
    )
}
