//! What a query does with names, as far as its text tells.

use crate::si::{self, View};
use crate::walk::in_scope;
use hashbrown::HashSet;
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNodePattern, Variable};
use sparinfer_algebra::{expressions, is_asserted, operands, query_pattern, visit_pattern};
use sparinfer_syntax::IdentityMode;

#[derive(Default)]
pub struct Survey {
    aggregates: bool,
    asks_for_aliases: bool,
    /// The variables of alias patterns and graph names. They are exact names in expressions, and
    /// grouping leaves them alone.
    pub exact: HashSet<Variable>,
    /// The variables of which an expression can tell two aliases apart.
    spelled_out: HashSet<Variable>,
}

impl Survey {
    pub fn of(query: &Query) -> Self {
        let mut survey = Self::default();
        // What `si:asserted` holds is evaluated apart, on names as they are.
        let mut apart = HashSet::new();
        visit_pattern(query_pattern(query), &mut |pattern| {
            if is_asserted(pattern) {
                visit_pattern(pattern, &mut |part| _ = apart.insert(std::ptr::from_ref(part)));
            }
        });
        visit_pattern(query_pattern(query), &mut |pattern| {
            if !apart.contains(&std::ptr::from_ref(pattern)) {
                survey.note(pattern);
            }
        });
        visit_pattern(query_pattern(query), &mut |pattern| {
            expressions(pattern).into_iter().for_each(|part| survey.note_expression(part));
        });
        survey
    }

    pub fn view(&self, mode: IdentityMode) -> View {
        match mode {
            IdentityMode::Expanded => View::Expanded,
            IdentityMode::Merged => View::Merged,
            IdentityMode::Auto if self.aggregates && !self.asks_for_aliases => View::Merged,
            _ => View::Stored,
        }
    }

    /// Whether it can matter under which of its names a variable shows a thing.
    pub fn minds_the_name(&self, variable: &Variable) -> bool {
        self.exact.contains(variable) || self.spelled_out.contains(variable)
    }

    fn note(&mut self, pattern: &GraphPattern) {
        match pattern {
            GraphPattern::Group { .. } => self.aggregates = true,
            GraphPattern::Graph { name: NamedNodePattern::Variable(name), .. } => {
                self.exact.insert(name.clone());
            }
            _ if let Some((View::Aliases, inner)) = View::of(pattern) => {
                self.asks_for_aliases = true;
                self.exact.extend(in_scope(inner).into_iter().cloned());
            }
            _ => {}
        }
    }

    fn note_expression(&mut self, expression: &Expression) {
        use Expression::*;
        if let Variable(variable) = expression {
            self.spelled_out.insert(variable.clone());
        }
        let hands_on_a_name = match expression {
            SameTerm(..) | If(..) | Coalesce(_) => true,
            FunctionCall(function, _) => {
                !matches!(
                    function,
                    Function::IsLiteral | Function::IsNumeric | Function::Lang | Function::Datatype
                ) && si::Function::of(expression).is_none()
            }
            _ => false,
        };
        let parts = operands(expression);
        let is_exact = |part: &&Expression| matches!(part, Variable(v) if self.exact.contains(v));
        let compares_names = parts.iter().any(is_exact);
        for part in parts {
            if hands_on_a_name || compares_names || !matches!(part, Variable(_)) {
                self.note_expression(part);
            }
        }
    }
}
