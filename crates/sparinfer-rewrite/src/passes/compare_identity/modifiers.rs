//! Projection, `ORDER BY`, and the representatives that `DISTINCT` and `GROUP BY` use.

use super::scope::{Holds, Occurrence, Place, Scope, holds, is_certain, shown};
use super::{Pass, Rewritten};
use crate::si::Function;
use crate::walk::in_scope;
use crate::{Error, MAX_COLUMNS};
use indexmap::IndexSet;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression,
};
use spargebra::term::Variable;
use sparinfer_algebra::visit_expression;

impl Pass<'_> {
    /// The pattern of the whole query, with one variable for each column.
    pub(super) fn result(&mut self, pattern: GraphPattern) -> Rewritten {
        match pattern {
            GraphPattern::Slice { inner, start, length } => {
                let (inner, scope) = self.result(*inner)?;
                Ok((GraphPattern::Slice { inner: Box::new(inner), start, length }, scope))
            }
            GraphPattern::Distinct { inner } => self.distinct(*inner),
            GraphPattern::Reduced { inner } => self.result(*inner),
            other => self.select(other, false),
        }
    }

    /// A sub-select keeps all the occurrences of its columns.
    pub(super) fn project(&mut self, inner: GraphPattern, columns: &[Variable]) -> Rewritten {
        let (inner, mut scope) = self.seeing_only(columns, |pass| pass.pattern(inner))?;
        scope.0.retain(|variable, _| columns.contains(variable));
        Ok((GraphPattern::Project { inner: Box::new(inner), variables: scope.columns() }, scope))
    }

    pub(super) fn distinct(&mut self, inner: GraphPattern) -> Rewritten {
        let (inner, scope) = self.select(inner, true)?;
        Ok((GraphPattern::Distinct { inner: Box::new(inner) }, scope))
    }

    /// Settles the columns of a projection, before it sorts.
    fn select(&mut self, pattern: GraphPattern, as_things: bool) -> Rewritten {
        let columns: Vec<Variable> = in_scope(&pattern).into_iter().cloned().collect();
        let unprojected = match pattern {
            GraphPattern::Project { inner, .. } => *inner,
            other => other,
        };
        let (unsorted, keys) = match unprojected {
            GraphPattern::OrderBy { inner, expression } => (*inner, expression),
            other => (other, Vec::new()),
        };
        let mut settled: IndexSet<&Variable> = columns.iter().collect();
        for OrderExpression::Asc(key) | OrderExpression::Desc(key) in &keys {
            visit_expression(key, &mut |part| {
                if let Expression::Variable(variable) = part {
                    settled.insert(variable);
                }
            });
        }
        let settled: Vec<Variable> = settled.into_iter().cloned().collect();
        self.seeing_only(&columns, |pass| {
            let (inner, mut scope) = pass.pattern(unsorted)?;
            let mut inner = pass.settle(inner, &mut scope, &settled, as_things)?;
            if !keys.is_empty() {
                inner = pass.order(inner, keys, &scope)?;
            }
            let scope = only(&scope, &columns);
            Ok((
                GraphPattern::Project { inner: Box::new(inner), variables: scope.columns() },
                scope,
            ))
        })
    }

    pub(super) fn order(
        &mut self,
        inner: GraphPattern,
        mut keys: Vec<OrderExpression>,
        scope: &Scope,
    ) -> Result<GraphPattern, Error> {
        for OrderExpression::Asc(key) | OrderExpression::Desc(key) in &mut keys {
            *key = self.expression(key.clone(), scope)?;
        }
        Ok(GraphPattern::OrderBy { inner: Box::new(inner), expression: keys })
    }

    pub(super) fn group(
        &mut self,
        inner: GraphPattern,
        keys: &[Variable],
        mut aggregates: Vec<(Variable, AggregateExpression)>,
    ) -> Rewritten {
        let (inner, members) = self.pattern(inner)?;
        let mut settled = members.clone();
        let inner = Box::new(self.settle(inner, &mut settled, keys, true)?);
        let mut scope = only(&settled, keys);
        let variables = scope.columns();
        for (variable, aggregate) in &mut aggregates {
            let mut holds = Holds::Literal;
            if let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate {
                use AggregateFunction::{Max, Min, Sample};
                if matches!(name, Min | Max | Sample) {
                    holds = self.holds(expr, &members);
                }
                *expr = match Function::of(expr) {
                    Some((Function::Row, columns)) => {
                        let each = columns.iter().map(|column| self.as_thing(column, &members));
                        Function::Row.call(each.collect::<Result<Vec<_>, _>>()?)
                    }
                    _ if *distinct => self.as_thing(expr, &members)?,
                    _ => self.expression(expr.clone(), &members)?,
                };
            }
            let occurrence = self.occurrence(variable, Place::Given, holds);
            let original = std::mem::replace(variable, occurrence.variable.clone());
            scope.add(&original, [Occurrence { is_certain: false, ..occurrence }]);
        }
        Ok((GraphPattern::Group { inner, variables, aggregates }, scope))
    }

    /// Leaves each of the variables one occurrence, which holds what it shows or its representative.
    fn settle(
        &mut self,
        mut pattern: GraphPattern,
        scope: &mut Scope,
        variables: &[Variable],
        as_things: bool,
    ) -> Result<GraphPattern, Error> {
        if self.compares_things() && variables.len() > MAX_COLUMNS {
            return Err(Error::TooWide);
        }
        // Where names do not merge, few columns need a `BIND`.
        let mut levels = 0;
        for variable in variables {
            let own = scope.get(variable);
            let all = [self.outer.get(variable), own].concat();
            let list = if own.is_empty() { own } else { &all };
            let is_replaced = as_things && self.may_have_aliases(variable, list);
            let place = list.iter().map(|o| o.place).min().unwrap_or(Place::Given);
            let mut settled = Occurrence {
                is_certain: is_certain(list),
                is_representative: is_replaced || list.iter().all(|o| o.is_representative),
                ..Occurrence::new(variable.clone(), place, holds(list))
            };
            match shown(list) {
                Some(Expression::Variable(only)) if !is_replaced && all.len() == own.len() => {
                    settled.variable = only;
                }
                value => {
                    settled.variable = self.occurrence(variable, place, Holds::Any).variable;
                    if let Some(value) = value {
                        levels += 1;
                        if levels > MAX_COLUMNS {
                            return Err(Error::TooWide);
                        }
                        let expression = if is_replaced {
                            Function::Representative.call([value])
                        } else {
                            value
                        };
                        let (inner, variable) = (Box::new(pattern), settled.variable.clone());
                        pattern = GraphPattern::Extend { inner, variable, expression };
                    }
                }
            }
            scope.0.insert(variable.clone(), vec![settled]);
        }
        Ok(pattern)
    }

    /// An expression, with a name that it gives replaced by its representative.
    fn as_thing(&mut self, expression: &Expression, scope: &Scope) -> Result<Expression, Error> {
        let is_replaced = match expression {
            Expression::Variable(v) => self.may_have_aliases(v, &self.occurrences(v, scope)),
            other => self.compares_things() && self.holds(other, scope) != Holds::Literal,
        };
        let value = self.expression(expression.clone(), scope)?;
        Ok(if is_replaced { Function::Representative.call([value]) } else { value })
    }

    fn may_have_aliases(&self, variable: &Variable, occurrences: &[Occurrence]) -> bool {
        self.compares_things()
            && !self.exact.contains(variable)
            && occurrences.iter().any(|o| !o.is_representative && o.holds != Holds::Literal)
    }

    /// A sub-select in `EXISTS` sees only those variables of the tested row that it projects.
    fn seeing_only(
        &mut self,
        columns: &[Variable],
        rewrite: impl FnOnce(&mut Self) -> Rewritten,
    ) -> Rewritten {
        let outer = self.outer.clone();
        self.outer.0.retain(|variable, _| columns.contains(variable));
        let rewritten = rewrite(self);
        self.outer = outer;
        rewritten
    }
}

fn only(scope: &Scope, variables: &[Variable]) -> Scope {
    Scope(
        variables.iter().map(|variable| (variable.clone(), scope.get(variable).to_vec())).collect(),
    )
}
