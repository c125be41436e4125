//! `OPTIONAL`, `LATERAL`, `MINUS`, `UNION`, `FILTER` and `BIND`.

use super::scope::{Guard, Holds, Occurrence, Place, Scope, is_bound, is_certain};
use super::{Pass, Rewritten};
use crate::build::{all, any, filter, not, union};
use hashbrown::HashMap;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::Variable;
use sparinfer_algebra::edit_variables;

impl Pass<'_> {
    pub(super) fn optional(
        &mut self,
        left: GraphPattern,
        right: GraphPattern,
        test: Option<Expression>,
    ) -> Rewritten {
        let (left, left_scope) = self.pattern(left)?;
        let (right, mut right_scope) = self.pattern(right)?;
        let shared = shared(&left_scope, &right_scope);
        let mut matched = left_scope.followed_by(&right_scope);
        let mut tests = self.agreements(&mut matched, shared.clone());
        tests.extend(test.map(|test| self.expression(test, &matched)).transpose()?);

        right_scope.make_optional();
        let mut scope = left_scope.followed_by(&right_scope);
        shared.iter().for_each(|variable| self.shorten(&mut scope, variable));
        let (left, right) = (Box::new(left), Box::new(right));
        Ok((GraphPattern::LeftJoin { left, right, expression: all(tests) }, scope))
    }

    /// The two sides no longer share a variable, so `MINUS` becomes `NOT EXISTS`.
    pub(super) fn minus(&mut self, left: GraphPattern, right: GraphPattern) -> Rewritten {
        let (left, scope) = self.pattern(left)?;
        let (right, right_scope) = self.pattern(right)?;
        let shared = shared(&scope, &right_scope);
        if shared.is_empty() {
            return Ok((left, scope));
        }
        let both_bind = |variable| {
            all([&scope, &right_scope]
                .iter()
                .filter_map(|side| is_bound(side.get(variable)))
                .collect())
        };
        let overlaps = shared.iter().map(both_bind).collect::<Option<_>>().and_then(any);
        let mut tests = self.agreements(&mut scope.followed_by(&right_scope), shared.clone());
        tests.extend(overlaps);
        let is_removed = Expression::Exists(Box::new(filter(right, tests)));
        Ok((filter(left, vec![not(is_removed)]), scope))
    }

    pub(super) fn lateral(&mut self, left: GraphPattern, right: GraphPattern) -> Rewritten {
        let (left, scope) = self.pattern(left)?;
        let (right, right_scope) = self.for_each_row(&scope, right)?;
        let (left, right) = (Box::new(left), Box::new(right));
        Ok((GraphPattern::Lateral { left, right }, scope.followed_by(&right_scope)))
    }

    /// Branches in which a variable occurs plainly, once, share one variable for it.
    pub(super) fn union(&mut self, pattern: GraphPattern) -> Rewritten {
        let (mut branches, mut scope, mut rest) = (Vec::new(), Scope::default(), vec![pattern]);
        // For each variable, the shared occurrence and the number of branches that always bind it.
        let mut shared = indexmap::IndexMap::<Variable, (Occurrence, usize)>::new();
        while let Some(pattern) = rest.pop() {
            if let GraphPattern::Union { left, right } = pattern {
                rest.extend([*right, *left]);
                continue;
            }
            let (mut branch, mut own) = self.pattern(pattern)?;
            let mut renamed = HashMap::new();
            own.0.retain(|variable, list| {
                let [only @ Occurrence { guard: None, .. }] = &list[..] else { return true };
                let (common, certain) = shared.entry(variable.clone()).or_insert((only.clone(), 0));
                if common.place != only.place {
                    return true;
                }
                *certain += usize::from(is_certain(list));
                common.is_representative &= only.is_representative;
                common.holds = if common.holds == only.holds { only.holds } else { Holds::Any };
                renamed.insert(only.variable.clone(), common.variable.clone());
                false
            });
            let mut rename = |variable: &mut Variable| {
                if let Some(common) = renamed.get(variable) {
                    variable.clone_from(common);
                }
            };
            edit_variables(&mut branch, &mut rename);
            for occurrence in own.0.values_mut().flatten() {
                if let Some(Guard(_, Expression::Variable(other))) = &mut occurrence.guard {
                    rename(other);
                }
            }
            own.make_optional();
            own.0.into_iter().for_each(|(variable, list)| scope.add(&variable, list));
            branches.push(branch);
        }
        for (variable, (common, certain)) in shared {
            scope.add(&variable, [Occurrence { is_certain: certain == branches.len(), ..common }]);
        }
        Ok((union(branches), scope))
    }

    pub(super) fn filter(&mut self, inner: GraphPattern, test: Expression) -> Rewritten {
        let (inner, scope) = self.pattern(inner)?;
        Ok((filter(inner, vec![self.expression(test, &scope)?]), scope))
    }

    pub(super) fn bind(
        &mut self,
        inner: GraphPattern,
        variable: &Variable,
        value: Expression,
    ) -> Rewritten {
        let (inner, mut scope) = self.pattern(inner)?;
        let holds = self.holds(&value, &scope);
        let expression = self.expression(value, &scope)?;
        let occurrence = self.occurrence(variable, Place::Given, holds);
        let pattern = GraphPattern::Extend {
            inner: Box::new(inner),
            variable: occurrence.variable.clone(),
            expression,
        };
        scope.add(variable, [Occurrence { is_certain: false, ..occurrence }]);
        let is_tested = !self.outer.get(variable).is_empty();
        let tests = self.agreements(&mut scope, is_tested.then(|| variable.clone()));
        Ok((filter(pattern, tests), scope))
    }
}

fn shared(left: &Scope, right: &Scope) -> Vec<Variable> {
    right.0.keys().filter(|variable| left.0.contains_key(*variable)).cloned().collect()
}
