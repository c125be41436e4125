//! Finds the values that may differ between two runs of a query on the same data.

use super::outline::positions;
use serde::Serialize;
use sparinfer::oxigraph::model::Variable;
use sparinfer::spargebra::Query;
use sparinfer::spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern,
};
use sparinfer::spargebra::term::{NamedNodePattern, TermPattern};
use sparinfer_algebra::{draws_at_random, query_pattern, visit_expression, visit_pattern};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Varies {
    /// The parts of a `GROUP_CONCAT`.
    Order,
    /// `NOW()`, `SAMPLE`, and whatever is drawn at random.
    Value,
}

#[derive(Serialize)]
pub struct Column {
    name: String,
    varies: Varies,
    /// In a `CONSTRUCT`, it varies only in the triples with this predicate.
    predicate: Option<String>,
}

pub fn columns(query: &Query) -> Vec<Column> {
    let unsteady = variables(query);
    let Query::Construct { template, .. } = query else {
        let column = |(variable, varies): (Variable, _)| Column {
            name: variable.into_string(),
            varies,
            predicate: None,
        };
        return unsteady.into_iter().map(column).collect();
    };
    let mut columns = Vec::new();
    for triple in template {
        let predicate = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => Some(iri.to_string()),
            NamedNodePattern::Variable(_) => None,
        };
        for (name, term) in ["subject", "predicate", "object"].into_iter().zip(positions(triple)) {
            if let TermPattern::Variable(variable) = term
                && let Some(&varies) = unsteady.get(&variable)
            {
                columns.push(Column { name: name.into(), varies, predicate: predicate.clone() });
            }
        }
    }
    columns
}

pub fn variables(query: &Query) -> BTreeMap<Variable, Varies> {
    let mut found = BTreeMap::new();
    visit_pattern(query_pattern(query), &mut |pattern| match pattern {
        GraphPattern::Extend { variable, expression, .. } => {
            let varies = of_expression(expression, &found);
            found.extend(varies.map(|varies| (variable.clone(), varies)));
        }
        GraphPattern::Group { aggregates, .. } => {
            for (variable, aggregate) in aggregates {
                let AggregateExpression::FunctionCall { name, expr, .. } = aggregate else {
                    continue;
                };
                let (own, inner) = match name {
                    AggregateFunction::Count => continue,
                    AggregateFunction::Sample => (Some(Varies::Value), None),
                    AggregateFunction::GroupConcat { .. } => {
                        (Some(Varies::Order), of_expression(expr, &found))
                    }
                    _ => (None, of_expression(expr, &found)),
                };
                found.extend(own.max(inner).map(|varies| (variable.clone(), varies)));
            }
        }
        _ => {}
    });
    found
}

fn of_expression(expression: &Expression, known: &BTreeMap<Variable, Varies>) -> Option<Varies> {
    let mut worst = None;
    visit_expression(expression, &mut |part| {
        worst = worst.max(match part {
            Expression::Variable(variable) => known.get(variable).copied(),
            Expression::FunctionCall(Function::Now, _) => Some(Varies::Value),
            _ => draws_at_random(part).then_some(Varies::Value),
        });
    });
    worst
}
