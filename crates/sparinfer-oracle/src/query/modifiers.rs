//! `DISTINCT`, `GROUP BY`, aggregates and `ORDER BY`.

use super::Evaluator;
use super::row::{Place, Row};
use crate::expression::{Value, as_boolean, operate};
use crate::symbol::Symbol;
use crate::{NoAnswer, Result};
use oxigraph::model::{Literal, Term, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression,
};
use sparopt::algebra::Expression as Call;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

impl Evaluator<'_> {
    pub(super) fn distinct(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        let normalised =
            |pattern| Ok(self.rows(pattern)?.iter().map(|row| self.normalise(row)).collect());
        let mut rows: Vec<Row> = if let GraphPattern::Project { inner, variables } = pattern
            && let GraphPattern::OrderBy { inner, expression } = &**inner
        {
            self.sort(normalised(inner)?, expression)?
                .into_iter()
                .map(|row| project(row, variables))
                .collect()
        } else {
            normalised(pattern)?
        };
        let mut seen = BTreeSet::new();
        rows.retain(|row| seen.insert(row.terms()));
        Ok(rows)
    }

    pub(super) fn group(
        &self,
        rows: Vec<Row>,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Result<Vec<Row>> {
        let mut groups = BTreeMap::new();
        if keys.is_empty() {
            groups.insert(Vec::new(), (Row::default(), Vec::new()));
        }
        for row in rows {
            let key = self.normalise(&project(row.clone(), keys));
            groups.entry(key.terms()).or_insert((key, Vec::new())).1.push(row);
        }
        let summarise = |(mut row, members): (Row, Vec<Row>)| {
            for (variable, aggregate) in aggregates {
                if let Some(term) = self.aggregate(aggregate, &members)? {
                    row = row.with(variable.as_str(), Place::Given, Value::new(term, self.things));
                }
            }
            Ok(row)
        };
        groups.into_values().map(summarise).collect()
    }

    fn aggregate(&self, aggregate: &AggregateExpression, rows: &[Row]) -> Result<Option<Symbol>> {
        let count = |n: usize| Some(Symbol::new(Literal::from(n as u64)));
        let (function, expression, distinct) = match aggregate {
            AggregateExpression::CountSolutions { distinct: false } => {
                return Ok(count(rows.len()));
            }
            AggregateExpression::CountSolutions { distinct: true } => {
                let visible =
                    |row| self.normalise(row).keep(|name| !name.starts_with("_:")).terms();
                return Ok(count(rows.iter().map(visible).collect::<BTreeSet<_>>().len()));
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => (name, expr, *distinct),
        };
        let mut terms =
            rows.iter().map(|row| self.term(expression, row)).collect::<Result<Vec<_>>>()?;
        if distinct {
            let exact =
                matches!(expression, Expression::Variable(v) if self.exact.contains(v.as_str()));
            let things =
                terms.iter().map(|term| term.map(|t| if exact { t } else { self.things.of(t) }));
            terms = things.collect::<BTreeSet<_>>().into_iter().collect();
        }
        let terms = terms.into_iter();
        Ok(match function {
            AggregateFunction::Count => count(terms.flatten().count()),
            AggregateFunction::Sum => {
                terms.fold(count(0), |sum, term| operate(Call::Add, sum, term))
            }
            _ if terms.clone().any(|term| term.is_none()) => None,
            AggregateFunction::Min => terms.min_by(|&a, &b| compare(a, b)).flatten(),
            AggregateFunction::Max => terms.max_by(|&a, &b| compare(a, b)).flatten(),
            other => return Err(NoAnswer::Unsupported(other.to_string())),
        })
    }

    pub(super) fn sort(&self, mut rows: Vec<Row>, keys: &[OrderExpression]) -> Result<Vec<Row>> {
        // Stable sorts, from the last key to the first.
        for key in keys.iter().rev() {
            let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
            let keyed = rows.into_iter().map(|row| Ok((self.term(expression, &row)?, row)));
            let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
            keyed.sort_by(|a, b| match key {
                OrderExpression::Asc(_) => compare(a.0, b.0),
                OrderExpression::Desc(_) => compare(b.0, a.0),
            });
            rows = keyed.into_iter().map(|(_, row)| row).collect();
        }
        Ok(rows)
    }

    fn normalise(&self, row: &Row) -> Row {
        row.settle(|variable, term| {
            Value::new(
                if self.exact.contains(variable) { term } else { self.things.of(term) },
                self.things,
            )
        })
    }
}

pub fn project(row: Row, variables: &[Variable]) -> Row {
    row.keep(|name| variables.iter().any(|variable| variable.as_str() == name))
}

/// Unbound, blank nodes, IRIs, literals. Literals that `<` cannot compare go by their text.
fn compare(a: Option<Symbol>, b: Option<Symbol>) -> Ordering {
    let rank = |term: Option<Symbol>| match term.map(|t| t.term) {
        None => (0, ""),
        Some(Term::NamedNode(node)) => (2, node.as_str()),
        Some(Term::Literal(literal)) => (3, literal.value()),
        Some(_) => (1, ""),
    };
    let less = |a, b| operate(Call::Less, a, b).and_then(as_boolean);
    match (less(a, b), less(b, a)) {
        (Some(before), Some(after)) => after.cmp(&before),
        _ => rank(a).cmp(&rank(b)),
    }
}
