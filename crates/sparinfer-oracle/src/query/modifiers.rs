//! `DISTINCT`, `GROUP BY`, aggregates and `ORDER BY`.

use super::Evaluator;
use super::row::Row;
use crate::expression::{Value, as_boolean, call, operate};
use crate::symbol::Symbol;
use crate::{NoAnswer, Result};
use oxigraph::model::{Literal, Term, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression,
};
use sparopt::algebra::Expression as Call;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

impl Evaluator<'_> {
    pub(super) fn distinct(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        let normalised = |rows: Vec<Row>| rows.iter().map(|row| self.normalise(row)).collect();
        let mut rows: Vec<Row> = if let GraphPattern::Project { inner, variables } = pattern
            && let GraphPattern::OrderBy { inner, expression } = &**inner
        {
            let inside = Evaluator { outer: &project(self.outer.clone(), variables), ..*self };
            inside
                .sort(normalised(inside.rows(inner)?), expression)?
                .into_iter()
                .map(|row| project(row, variables))
                .collect()
        } else {
            normalised(self.rows(pattern)?)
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
                    row = self.given(row, variable.as_str(), term);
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
        let sum = || terms.iter().fold(count(0), |sum, &term| operate(Call::Add, sum, term));
        Ok(match function {
            AggregateFunction::Count => count(terms.iter().flatten().count()),
            AggregateFunction::Sum => sum(),
            AggregateFunction::Avg if terms.is_empty() => count(0),
            AggregateFunction::Avg => operate(Call::Divide, sum(), count(terms.len())),
            AggregateFunction::Sample | AggregateFunction::GroupConcat { .. }
                if !self.is_in_rule() && terms.iter().any(|term| *term != terms[0]) =>
            {
                return Err(NoAnswer::Open("the order of a group's rows"));
            }
            _ if terms.contains(&None) => None,
            AggregateFunction::Min | AggregateFunction::Sample => {
                self.in_order(terms)?.first().copied().flatten()
            }
            AggregateFunction::Max => self.in_order(terms)?.pop().flatten(),
            AggregateFunction::GroupConcat { separator } => {
                let separator = Symbol::new(Literal::from(separator.as_deref().unwrap_or(" ")));
                let parts = |term| [Some(separator), call(Function::Str, &[term])];
                let parts = self.in_order(terms)?.into_iter().flat_map(parts).skip(1);
                call(Function::Concat, &Vec::from_iter(parts))
            }
            other => return Err(NoAnswer::Unsupported(other.to_string())),
        })
    }

    pub(super) fn sort(&self, mut rows: Vec<Row>, keys: &[OrderExpression]) -> Result<Vec<Row>> {
        // Stable sorts, from the last key to the first.
        for key in keys.iter().rev() {
            let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
            let keyed = rows.into_iter().map(|row| Ok((self.term(expression, &row)?, row)));
            let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
            self.in_order(keyed.iter().map(|(key, _)| *key).collect())?;
            keyed.sort_by(|a, b| match key {
                OrderExpression::Asc(_) => compare(a.0, b.0),
                OrderExpression::Desc(_) => compare(b.0, a.0),
            });
            rows = keyed.into_iter().map(|(_, row)| row).collect();
        }
        Ok(rows)
    }

    /// In a rule the order of terms decides ties, so it must tell any two of them apart.
    fn in_order(&self, mut terms: Vec<Option<Symbol>>) -> Result<Vec<Option<Symbol>>> {
        terms.sort_by(|&a, &b| compare(a, b));
        let is_tie = |pair: &[_]| pair[0] != pair[1] && compare(pair[0], pair[1]).is_eq();
        if self.is_in_rule() && terms.windows(2).any(is_tie) {
            return Err(NoAnswer::Open("the order of blank nodes, or of equal numbers"));
        }
        Ok(terms)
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

/// Unbound, blank nodes, IRIs, numbers, other literals. Those that `<` cannot compare go by their text.
fn compare(a: Option<Symbol>, b: Option<Symbol>) -> Ordering {
    let rank = |term: Option<Symbol>| match term.map(|t| t.term) {
        None => (0, ""),
        Some(Term::NamedNode(node)) => (2, node.as_str()),
        Some(Term::Literal(_))
            if call(Function::IsNumeric, &[term]).and_then(as_boolean) == Some(true) =>
        {
            (3, "")
        }
        Some(Term::Literal(literal)) => (4, literal.value()),
        Some(_) => (1, ""),
    };
    let less = |a, b| operate(Call::Less, a, b).and_then(as_boolean);
    match (less(a, b), less(b, a)) {
        (Some(before), Some(after)) => after.cmp(&before),
        _ => rank(a).cmp(&rank(b)),
    }
}
