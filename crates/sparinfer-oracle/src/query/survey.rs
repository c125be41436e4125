//! What a query's text decides before any row is found.

use crate::slot::{Slot, atom};
use crate::symbol::Symbol;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::NamedNodePattern;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Survey {
    pub has_aggregate: bool,
    pub has_alias_pattern: bool,
    pub has_same_term: bool,
    pub has_graph: bool,
    /// The variables of alias patterns, and those that name a graph.
    pub exact: BTreeSet<String>,
}

impl Survey {
    pub fn new(pattern: &GraphPattern) -> Self {
        let mut survey = Self::default();
        survey.pattern(pattern);
        survey
    }

    fn pattern(&mut self, pattern: &GraphPattern) {
        use GraphPattern as P;
        match pattern {
            P::Bgp { patterns } => {
                for [s, p, o] in patterns.iter().map(atom) {
                    if p == Slot::Constant(Symbol::word("owl:sameAs")) {
                        self.alias_pattern([s, o]);
                    }
                }
            }
            P::Path { subject, path, object } if is_alias_path(path) => {
                self.alias_pattern([subject.into(), object.into()])
            }
            P::Path { .. } | P::Values { .. } => {}
            P::Join { left, right }
            | P::Lateral { left, right }
            | P::Union { left, right }
            | P::Minus { left, right } => {
                self.pattern(left);
                self.pattern(right);
            }
            P::LeftJoin { left, right, expression } => {
                self.pattern(left);
                self.pattern(right);
                expression.iter().for_each(|e| self.expression(e));
            }
            P::Filter { inner, expr: expression } | P::Extend { inner, expression, .. } => {
                self.pattern(inner);
                self.expression(expression);
            }
            P::Graph { name, inner } => {
                self.has_graph = true;
                if let NamedNodePattern::Variable(variable) = name {
                    self.exact.insert(variable.as_str().into());
                }
                self.pattern(inner);
            }
            P::Group { inner, .. } => {
                self.has_aggregate = true;
                self.pattern(inner);
            }
            P::Service { inner, .. } => self.has_graph |= Self::new(inner).has_graph,
            P::Project { inner, .. }
            | P::Distinct { inner }
            | P::Reduced { inner }
            | P::OrderBy { inner, .. }
            | P::Slice { inner, .. } => self.pattern(inner),
        }
    }

    fn expression(&mut self, expression: &Expression) {
        use Expression as E;
        match expression {
            E::Exists(pattern) => self.pattern(pattern),
            E::SameTerm(..) => self.has_same_term = true,
            E::Not(a) => self.expression(a),
            E::And(a, b) | E::Or(a, b) => [a, b].into_iter().for_each(|e| self.expression(e)),
            E::If(a, b, c) => [a, b, c].into_iter().for_each(|e| self.expression(e)),
            _ => {}
        }
    }

    fn alias_pattern(&mut self, ends: [Slot; 2]) {
        self.has_alias_pattern = true;
        for end in ends {
            if let Slot::Variable(name) = end {
                self.exact.insert(name);
            }
        }
    }
}

/// Whether a path is made only of `owl:sameAs`.
pub fn is_alias_path(path: &Path) -> bool {
    match path {
        Path::NamedNode(node) => Symbol::new(node.clone()) == Symbol::word("owl:sameAs"),
        Path::NegatedPropertySet(_) => false,
        Path::Reverse(a) | Path::ZeroOrOne(a) | Path::ZeroOrMore(a) | Path::OneOrMore(a) => {
            is_alias_path(a)
        }
        Path::Sequence(a, b) | Path::Alternative(a, b) => is_alias_path(a) && is_alias_path(b),
    }
}
