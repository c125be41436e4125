//! [Pre-binding](https://www.w3.org/TR/shacl/#pre-binding): a variable has its value in every part of
//! a pattern.
//!
//! In `{ FILTER NOT EXISTS { $this :p ?o } }` a join with the targets would come too late, so they go
//! to the start of the group. A sub-select with a `LIMIT` has to run for each target, under `LATERAL`.

use crate::nodes::Result;
use crate::sparql::{filter, is_empty, join};
use oxrdf::Variable;
use spargebra::algebra::{Expression, GraphPattern};
use sparinfer_algebra::{binds, edit_pattern, expressions, mentioned_variables};

/// `body`, for each value that `values` gives the variable.
pub(super) fn prebind(
    variable: &Variable,
    values: &GraphPattern,
    mut body: GraphPattern,
) -> Result<GraphPattern> {
    let mut is_assigned = false;
    edit_pattern(&mut body, &mut |pattern| match pattern {
        GraphPattern::Extend { variable: target, .. } => is_assigned |= target == variable,
        GraphPattern::Project { inner, variables }
            if !variables.contains(variable) && mentions(inner, variable) =>
        {
            variables.push(variable.clone());
        }
        _ => {}
    });
    if is_assigned {
        return Err(format!("it assigns to {variable}, which is bound already"));
    }
    Ok(Prebinding { variable, values }.bind(body))
}

struct Prebinding<'a> {
    variable: &'a Variable,
    values: &'a GraphPattern,
}

impl Prebinding<'_> {
    fn bind(&self, mut pattern: GraphPattern) -> GraphPattern {
        use GraphPattern::*;
        let bind = |part: &mut GraphPattern| *part = self.bind(std::mem::take(part));
        let can_join = self.can_join(&pattern);
        match &mut pattern {
            Filter { inner, .. } | Extend { inner, .. } => bind(inner),
            Join { left, right } | LeftJoin { left, right, .. } | Minus { left, right }
                if self.can_join(right) =>
            {
                bind(left)
            }
            _ if can_join => return join([self.values.clone(), pattern]),
            Join { left, right } | Union { left, right } => {
                bind(left);
                bind(right);
            }
            _ => return Lateral { left: self.values.clone().into(), right: pattern.into() },
        }
        pattern
    }

    /// Whether to join with a value afterwards gives what starting with it would.
    fn can_join(&self, pattern: &GraphPattern) -> bool {
        use GraphPattern::*;
        let is_read = expressions(pattern).into_iter().any(|it| reads(it, self.variable));
        match pattern {
            _ if !mentions(pattern, self.variable) => true,
            Bgp { .. } | Path { .. } | Values { .. } | Service { .. } => true,
            Join { left, right } | Union { left, right } => {
                self.can_join(left) && self.can_join(right)
            }
            LeftJoin { left, right, .. } | Minus { left, right } => {
                let is_needed = is_read || mentions(right, self.variable);
                self.can_join(left) && self.can_join(right) && (!is_needed || self.is_certain(left))
            }
            Filter { inner, .. } | Extend { inner, .. } | OrderBy { inner, .. } => {
                self.can_join(inner) && (!is_read || self.is_certain(inner))
            }
            Project { inner, .. } | Distinct { inner } | Reduced { inner } => self.can_join(inner),
            Group { inner, .. } => self.can_join(inner) && self.is_certain(pattern),
            Slice { .. } | Lateral { .. } | Graph { .. } => false,
        }
    }

    /// Whether every solution binds the variable.
    fn is_certain(&self, pattern: &GraphPattern) -> bool {
        use GraphPattern::*;
        match pattern {
            Bgp { .. } | Path { .. } => binds(pattern, self.variable),
            Join { left, right } | Lateral { left, right } => {
                self.is_certain(left) || self.is_certain(right)
            }
            Union { left, right } => self.is_certain(left) && self.is_certain(right),
            LeftJoin { left: inner, .. }
            | Minus { left: inner, .. }
            | Filter { inner, .. }
            | Extend { inner, .. }
            | OrderBy { inner, .. }
            | Distinct { inner }
            | Reduced { inner }
            | Slice { inner, .. } => self.is_certain(inner),
            Project { inner, variables } | Group { inner, variables, .. } => {
                variables.contains(self.variable) && self.is_certain(inner)
            }
            Values { .. } | Graph { .. } | Service { .. } => false,
        }
    }
}

pub(super) fn mentions(pattern: &GraphPattern, variable: &Variable) -> bool {
    !is_empty(pattern) && mentioned_variables(pattern).contains(variable)
}

fn reads(expression: &Expression, variable: &Variable) -> bool {
    mentions(&filter(GraphPattern::default(), [expression.clone()]), variable)
}
