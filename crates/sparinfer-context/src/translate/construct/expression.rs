//! `FILTER` and `BIND`.

use super::branch::{Binding, Branch};
use super::pattern::settled;
use super::{Lowering, Result, flat_map};
use crate::nested::Role;
use crate::rule::{Condition, Formula};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{TermPattern, Variable};
use sparinfer_algebra::{
    conjuncts, draws_at_random, edit_expression, mentioned_variables, visit_expression,
};
use std::sync::Arc;

impl Lowering<'_> {
    pub(super) fn filter(
        &mut self,
        branches: Vec<Branch>,
        test: &Expression,
    ) -> Result<Vec<Branch>> {
        let mut has_exists = false;
        visit_expression(test, &mut |part| has_exists |= matches!(part, Expression::Exists(_)));
        let tests = if has_exists { conjuncts(test) } else { vec![test] };
        tests.into_iter().try_fold(branches, |branches, test| {
            flat_map(branches, |branch| self.test(branch, test))
        })
    }

    fn test(&mut self, branch: Branch, test: &Expression) -> Result<Vec<Branch>> {
        match test {
            Expression::Exists(pattern) if !self.mode.counts => {
                flat_map(settled(branch, &mentioned_variables(pattern))?, |branch| {
                    // What it binds is not in scope after it.
                    let scope = branch.scope.clone();
                    let branches = self.lateral(branch, pattern)?.into_iter();
                    Ok(branches.map(|it| Branch { scope: scope.clone(), ..it }).collect())
                })
            }
            Expression::Not(test) if let Expression::Exists(pattern) = &**test => {
                self.exists(branch, pattern, Role::Absent, None)
            }
            _ => self.with_formula(branch, test, |_, mut branch, formula| {
                branch.conditions.push(Condition::Filter(formula));
                vec![branch]
            }),
        }
    }

    pub(super) fn extend(
        &mut self,
        branches: Vec<Branch>,
        name: &TermPattern,
        value: &Expression,
    ) -> Result<Vec<Branch>> {
        flat_map(branches, |branch| {
            if let Expression::Variable(other) = value
                && let Some(&same @ Binding::Matched(_)) =
                    branch.scope.get(&TermPattern::from(other.clone()))
            {
                return Ok(branch.meet(name, same));
            }
            self.with_formula(branch, value, |lowering, mut branch, formula| {
                let variable = lowering.fresh();
                branch.conditions.push(Condition::Bind { variable, formula, needed: false });
                let is_plain = lowering.mode.is_asserted;
                branch
                    .meet(name, if is_plain { Binding::Maybe } else { Binding::Computed }(variable))
            })
        })
    }

    /// Each `EXISTS` in the expression becomes a nested part, whose truth is an input of the formula.
    fn with_formula(
        &mut self,
        branch: Branch,
        expression: &Expression,
        add: impl Fn(&mut Self, Branch, Arc<Formula>) -> Vec<Branch>,
    ) -> Result<Vec<Branch>> {
        let (mut expression, mut tests) = (expression.clone(), Vec::<(_, GraphPattern)>::new());
        edit_expression(&mut expression, &mut |part| {
            if let Expression::Exists(pattern) = part {
                // No variable that a user can write has a space in its name.
                let truth = Variable::new_unchecked(format!("exists {}", self.fresh()));
                tests.push((TermPattern::from(truth.clone()), std::mem::take(pattern)));
                *part = truth.into();
            }
        });
        let mut branches = vec![branch];
        for (truth, pattern) in &tests {
            branches = flat_map(branches, |it| self.exists(it, pattern, Role::Truth, Some(truth)))?;
        }
        flat_map(branches, |mut branch| {
            let formula = self.formula(&expression, &branch);
            branch.scope.retain(|name, _| tests.iter().all(|(truth, _)| truth != name));
            Ok(add(self, branch, formula))
        })
    }

    fn formula(&mut self, expression: &Expression, branch: &Branch) -> Arc<Formula> {
        let (mut read, mut iris, mut draws) = (Vec::new(), Vec::new(), false);
        visit_expression(expression, &mut |part| match part {
            Expression::Variable(variable) | Expression::Bound(variable) => read.push(variable),
            Expression::NamedNode(iri) => iris.push(self.terms.intern_kept(iri.clone())),
            Expression::FunctionCall(Function::Now, _) => self.is_closed = true,
            _ => draws |= draws_at_random(part),
        });
        if draws {
            // A new term stands for the whole solution so far.
            read = branch.scope.keys().filter_map(super::variable_of).collect();
            read.sort_unstable();
        }
        let input = |variable: &Variable| {
            Some((variable.clone(), branch.arg(&variable.clone().into())?.variable()?))
        };
        let inputs = read.into_iter().filter_map(input).collect();
        Arc::new(Formula { expression: expression.clone(), inputs, iris, base: self.base.clone() })
    }
}
