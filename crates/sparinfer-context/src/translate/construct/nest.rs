//! The patterns that become nested parts.

use super::branch::{Binding, Branch, Scope};
use super::pattern::{projected, settled};
use super::{Lowering, Mode, Result, flat_map, variable_of};
use crate::nested::{Aggregate, Case, Nested, Output, Part, Role, Summary};
use crate::rule::{Arg, Condition};
use crate::sparql::{any, filter, formula};
use indexmap::IndexSet;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression,
};
use spargebra::term::{BlankNode, TermPattern, Variable};
use sparinfer_algebra::{binds, edit_variables, mentioned_variables};
use sparinfer_terms::Id;
use std::sync::Arc;

/// The inside of a part.
struct Inside {
    branches: Vec<Branch>,
    columns: Vec<TermPattern>,
    summary: Summary,
    /// The names of the columns of its rows.
    outputs: Vec<TermPattern>,
    /// What a proof shows, if not the pattern itself.
    shown: Option<GraphPattern>,
}

impl Inside {
    fn without_columns(branches: Vec<Branch>) -> Self {
        let (columns, outputs) = (Vec::new(), Vec::new());
        Self { branches, columns, summary: Summary::Rows, outputs, shown: None }
    }

    /// With a column for each name that is not bound outside.
    fn rows(branches: Vec<Branch>, given: &Scope) -> Self {
        let names = branches.iter().flat_map(|branch| branch.scope.keys());
        let is_new = |name: &&TermPattern| !matches!(given.get(*name), Some(Binding::Given(_)));
        let columns = Vec::from_iter(IndexSet::<_>::from_iter(names.filter(is_new).cloned()));
        Self { outputs: columns.clone(), columns, ..Self::without_columns(branches) }
    }

    /// How the rows bind the output at a position.
    fn binding(&self, at: usize, role: Role) -> fn(usize) -> Binding {
        let can_steer = match &self.summary {
            _ if role == Role::Truth => return Binding::Given,
            _ if role == Role::Optional => return Binding::Maybe,
            Summary::Group { keys, .. } if at >= *keys => return Binding::Maybe,
            Summary::Slice { rows, .. } => *rows == (0..usize::MAX),
            Summary::Rows | Summary::Group { .. } => true,
        };
        let all = |test: fn(&Binding) -> bool| {
            self.branches.iter().all(|it| it.scope.get(&self.columns[at]).is_some_and(test))
        };
        match () {
            () if can_steer && all(|it| matches!(it, Binding::Matched(_))) => Binding::Matched,
            () if all(|it| matches!(it, Binding::Matched(_) | Binding::Given(_))) => Binding::Given,
            () if all(|it| !matches!(it, Binding::Maybe(_))) => Binding::Computed,
            () => Binding::Maybe,
        }
    }
}

impl Lowering<'_> {
    /// `NOT EXISTS`, or an `EXISTS` whose truth is bound to a name.
    pub(super) fn exists(
        &mut self,
        branch: Branch,
        pattern: &GraphPattern,
        role: Role,
        truth: Option<&TermPattern>,
    ) -> Result<Vec<Branch>> {
        self.nest(branch, pattern, role, self.closed(false), |lowering, given| {
            let inside = Inside::without_columns(lowering.pattern(pattern, given)?);
            Ok(Inside { outputs: truth.into_iter().cloned().collect(), ..inside })
        })
    }

    pub(super) fn optional(
        &mut self,
        left: Branch,
        right: &GraphPattern,
        test: Option<&Expression>,
        outer: &Scope,
    ) -> Result<Vec<Branch>> {
        let inner = || Box::new(right.clone());
        let whole = test.map(|it| GraphPattern::Filter { expr: it.clone(), inner: inner() });
        let (whole, mode) = (whole.as_ref().unwrap_or(right), self.closed(self.mode.counts));
        self.nest(left, whole, Role::Optional, mode, |lowering, given| {
            let rights = lowering.pattern(right, &among(outer, given))?;
            let mut joined = flat_map(rights, |right| Ok(Branch::within(given).join(&right)))?;
            if let Some(test) = test {
                joined = lowering.filter(joined, test)?;
            }
            Ok(Inside::rows(joined, given))
        })
    }

    pub(super) fn minus(
        &mut self,
        left: Branch,
        right: &GraphPattern,
        outer: &Scope,
    ) -> Result<Vec<Branch>> {
        self.nest(left, right, Role::Absent, self.closed(false), |lowering, given| {
            let bound = given.iter().filter(|(_, binding)| **binding != Binding::Failed);
            let names = bound.filter_map(|(name, _)| variable_of(name));
            let shared = Vec::from_iter(names.filter(|it| binds(right, it)).cloned());
            let rights = lowering.pattern(right, &among(outer, given))?;
            let mut rights = flat_map(rights, |right| settled(right, &shared))?;
            // Solutions with no variable in common do not remove each other.
            let has = |right: &Branch, it: &Variable| right.arg(&it.clone().into()).is_some();
            let is_whole = rights.iter().all(|right| shared.iter().all(|it| has(right, it)));
            rights.retain(|right| shared.iter().any(|it| has(right, it)));
            let shown = match rights[..] {
                [] => GraphPattern::Values { variables: Vec::new(), bindings: Vec::new() },
                _ => as_a_test(right, given, &shared, is_whole),
            };
            let joined = flat_map(rights, |right| Ok(Branch::within(given).join(&right)))?;
            Ok(Inside { shown: Some(shown), ..Inside::without_columns(joined) })
        })
    }

    pub(super) fn asserted(&mut self, inner: &GraphPattern, outer: &Scope) -> Result<Vec<Branch>> {
        if self.mode.is_asserted {
            let rows = self.pattern(inner, &Scope::new())?;
            return flat_map(rows, |rows| Ok(Branch::within(outer).join(&rows)));
        }
        let mode = Mode { is_asserted: true, ..self.mode };
        self.table(inner, mode, outer, |lowering| lowering.pattern(inner, &Scope::new()))
    }

    /// A part that sees no variable from outside, and whose rows are joined.
    pub(super) fn table(
        &mut self,
        pattern: &GraphPattern,
        mode: Mode,
        outer: &Scope,
        lower: impl Fn(&mut Self) -> Result<Vec<Branch>>,
    ) -> Result<Vec<Branch>> {
        let rows = self.nest(Branch::default(), pattern, Role::Join, mode, |lowering, given| {
            Ok(Inside::rows(lower(lowering)?, given))
        })?;
        flat_map(rows, |rows| Ok(Branch::within(outer).join(&rows)))
    }

    /// A pattern all of whose rows must be known before any is used.
    pub(super) fn subquery(
        &mut self,
        pattern: &GraphPattern,
        outer: &Scope,
    ) -> Result<Vec<Branch>> {
        let (branch, mode) = (Branch::within(outer), self.closed(true));
        self.nest(branch, pattern, Role::Join, mode, |lowering, given| match pattern {
            GraphPattern::Group { inner, variables, aggregates } => {
                lowering.group(inner, variables, aggregates, given)
            }
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } => {
                Ok(Inside::rows(lowering.pattern(pattern, given)?, given))
            }
            _ => lowering.slice(pattern, given),
        })
    }

    fn group(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
        given: &Scope,
    ) -> Result<Inside> {
        let is_ordered = !Modifiers::of(inner).order.is_empty();
        let branches =
            if is_ordered { self.subquery(inner, given)? } else { self.pattern(inner, given)? };
        let columns = Vec::from_iter(keys.iter().cloned().map(TermPattern::from));
        let mut inside =
            Inside { outputs: columns.clone(), columns, ..Inside::without_columns(branches) };
        let mut all = Vec::new();
        for (name, aggregate) in aggregates {
            let first = inside.columns.len();
            let (function, is_distinct) = match aggregate {
                AggregateExpression::CountSolutions { distinct } => {
                    let names = Inside::rows(inside.branches.clone(), given).columns.into_iter();
                    inside
                        .columns
                        .extend(names.filter(|it| *distinct && variable_of(it).is_some()));
                    (None, *distinct)
                }
                AggregateExpression::FunctionCall {
                    name: AggregateFunction::Custom(iri), ..
                } => {
                    return Err(format!("a rule cannot hold the aggregate {iri}"));
                }
                AggregateExpression::FunctionCall { name, expr, distinct } => {
                    self.add_column(&mut inside, expr)?;
                    (Some(name.clone()), *distinct)
                }
            };
            all.push(Aggregate { function, is_distinct, columns: first..inside.columns.len() });
            inside.outputs.push(name.clone().into());
        }
        let summary = Summary::Group { keys: keys.len(), aggregates: all, is_ordered };
        Ok(Inside { summary, ..inside })
    }

    fn slice(&mut self, pattern: &GraphPattern, given: &Scope) -> Result<Inside> {
        let Modifiers { rows, is_distinct, shown, order, inner } = Modifiers::of(pattern);
        let branches = self.pattern(inner, &projected(given, &shown))?;
        let columns = Vec::from_iter(shown.iter().cloned().map(TermPattern::from));
        let mut inside =
            Inside { outputs: columns.clone(), columns, ..Inside::without_columns(branches) };
        for OrderExpression::Asc(key) | OrderExpression::Desc(key) in order {
            self.add_column(&mut inside, key)?;
        }
        let descends = order.iter().map(|key| matches!(key, OrderExpression::Desc(_))).collect();
        Ok(Inside {
            summary: Summary::Slice { shown: shown.len(), descends, is_distinct, rows },
            ..inside
        })
    }

    fn add_column(&mut self, inside: &mut Inside, value: &Expression) -> Result<()> {
        if let Expression::Variable(variable) = value {
            inside.columns.push(variable.clone().into());
            return Ok(());
        }
        let name = BlankNode::new_unchecked(format!("column {}", self.fresh())).into();
        inside.branches = self.extend(std::mem::take(&mut inside.branches), &name, value)?;
        inside.columns.push(name);
        Ok(())
    }

    fn closed(&self, counts: bool) -> Mode {
        Mode { is_closed: self.mode.is_closed || !self.mode.is_asserted, counts, ..self.mode }
    }

    /// Adds a part to a branch. It is given those variables of the branch that its pattern mentions.
    fn nest(
        &mut self,
        branch: Branch,
        pattern: &GraphPattern,
        role: Role,
        mode: Mode,
        lower: impl Fn(&mut Self, &Scope) -> Result<Inside>,
    ) -> Result<Vec<Branch>> {
        let (mentioned, pattern) = (mentioned_variables(pattern), Arc::new(pattern.clone()));
        flat_map(settled(branch, &mentioned)?, |mut branch| {
            let given = projected(&branch.given(), &mentioned);
            let input =
                |(name, it): (_, &Binding)| Some((variable_of(name)?.clone(), it.variable()?));
            let (input_names, inputs): (Vec<_>, Vec<_>) = given.iter().filter_map(input).unzip();

            let (around, paths) = (std::mem::replace(&mut self.mode, mode), self.paths.len());
            let mut inside = lower(self, &given)?;
            let bindings = (0..inside.outputs.len()).map(|at| inside.binding(at, role));
            let bindings = Vec::from_iter(bindings.map(|binding| binding(self.fresh())));
            let branches = std::mem::take(&mut inside.branches).into_iter();
            let cases = branches.filter_map(|it| self.case(it, &inputs, &inside.columns)).collect();
            self.mode = around;

            let part = Arc::new(Part {
                role,
                cases,
                summary: inside.summary,
                asserted: (mode.is_asserted && !around.is_asserted)
                    .then(|| self.paths.split_off(paths)),
                pattern: inside.shown.map_or_else(|| Arc::clone(&pattern), Arc::new),
                input_names,
                failed: given
                    .iter()
                    .filter(|it| *it.1 == Binding::Failed)
                    .filter_map(|it| variable_of(it.0))
                    .cloned()
                    .collect(),
                output_names: inside.outputs.iter().map(|it| variable_of(it).cloned()).collect(),
            });
            let output = |binding: &Binding| {
                let steers = matches!(binding, Binding::Matched(_));
                Some(Output { variable: binding.variable()?, needed: false, steers })
            };
            let outputs = bindings.iter().filter_map(output).collect();
            branch.conditions.push(Condition::Nested(Box::new(Nested { part, inputs, outputs })));
            Ok(branch.join(&Branch::within(&inside.outputs.into_iter().zip(bindings).collect())))
        })
    }

    fn case(&mut self, branch: Branch, inputs: &[usize], columns: &[TermPattern]) -> Option<Case> {
        let unbound = Arg::Var(self.fresh());
        let columns = Vec::from_iter(columns.iter().map(|it| branch.arg(it).unwrap_or(unbound)));
        let mut body = self.finish(branch, inputs)?;
        let columns = columns.into_iter().map(|arg| body.arg(arg)).collect();
        let inputs = inputs.iter().map(|&input| body.arg(Arg::Var(input))).collect();
        let rule = Arc::new(body.rule([Arg::Const(Id::NONE); 3], self.origin));
        Some(Case { rule, inputs, columns })
    }
}

/// The right of a `MINUS`, as a pattern that has no match once the values of the left are put in. It
/// sees only the `shared` variables, and unless it `is_whole`, may leave some of those unbound.
fn as_a_test(
    right: &GraphPattern,
    left: &Scope,
    shared: &[Variable],
    is_whole: bool,
) -> GraphPattern {
    let own = |it: &Variable| Variable::new_unchecked(format!("{}_in_minus", it.as_str()));
    let mut pattern = right.clone();
    edit_variables(&mut pattern, &mut |it| {
        if left.contains_key(&TermPattern::from(it.clone())) && !(is_whole && shared.contains(it)) {
            *it = own(it);
        }
    });
    if is_whole {
        return pattern;
    }
    let each =
        |test| shared.iter().map(move |it| formula(test, &[own(it).into(), it.clone().into()]));
    filter(pattern, each("COALESCE(sameTerm(?0, ?1), true)").chain([any(each("sameTerm(?0, ?1)"))]))
}

/// Those of the substituted variables that a part is given.
fn among(outer: &Scope, given: &Scope) -> Scope {
    let mut outer = outer.clone();
    outer.retain(|name, _| given.contains_key(name));
    outer
}

/// A sub-select, taken apart.
struct Modifiers<'a> {
    rows: std::ops::Range<usize>,
    is_distinct: bool,
    shown: Vec<Variable>,
    order: &'a [OrderExpression],
    inner: &'a GraphPattern,
}

impl<'a> Modifiers<'a> {
    fn of(mut pattern: &'a GraphPattern) -> Self {
        let (mut rows, mut is_distinct, mut order) = (0..usize::MAX, false, &[][..]);
        let mut shown = IndexSet::new();
        pattern.on_in_scope_variable(|variable| _ = shown.insert(variable.clone()));
        if let GraphPattern::Slice { inner, start, length } = pattern {
            (pattern, rows) =
                (inner, *start..length.map_or(usize::MAX, |it| it.saturating_add(*start)));
        }
        if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
            (is_distinct, pattern) = (matches!(pattern, GraphPattern::Distinct { .. }), inner);
        }
        if let GraphPattern::Project { inner, .. } = pattern {
            pattern = inner;
        }
        if let GraphPattern::OrderBy { inner, expression } = pattern {
            (pattern, order) = (inner, expression);
        }
        Self { rows, is_distinct, shown: shown.into_iter().collect(), order, inner: pattern }
    }
}
