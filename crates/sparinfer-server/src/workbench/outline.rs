//! Takes a query's pattern apart into the pieces that can match something.

use sparinfer::oxigraph::model::{BlankNode, Literal, Variable};
use sparinfer::spargebra::algebra::{GraphPattern, PropertyPathExpression};
use sparinfer::spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use std::collections::HashMap;
use std::mem;

/// A pattern whose solutions tell what each of its leaves matched.
pub struct Outline {
    /// It has a variable for each blank node, and each `UNION` or `OPTIONAL` branch binds a mark.
    pub pattern: GraphPattern,
    pub leaves: Vec<Leaf>,
}

pub struct Leaf {
    pub piece: Piece,
    pub place: Place,
}

pub enum Piece {
    Triple(TriplePattern),
    Path(TermPattern, PropertyPathExpression, TermPattern),
    /// A sub-select or a grouping, which hides its own variables.
    Scope(GraphPattern),
}

#[derive(Clone, Default)]
pub struct Place {
    pub graph: Option<NamedNodePattern>,
    /// Bound in the solutions that the leaf takes part in. Without a mark, it does in all.
    pub mark: Option<Variable>,
}

impl Outline {
    pub fn of(mut pattern: GraphPattern) -> Self {
        let mut walk = Walk::default();
        walk.visit(&mut pattern, &Place::default());
        Self { pattern, leaves: walk.leaves }
    }

    /// Whether a triple pattern binds the variable in every solution.
    pub fn always_binds(&self, variable: &Variable) -> bool {
        let term = TermPattern::from(variable.clone());
        self.leaves.iter().any(|leaf| match &leaf.piece {
            _ if leaf.place.mark.is_some() => false,
            Piece::Triple(triple) => positions(triple).contains(&term),
            Piece::Path(subject, _, object) => [subject, object].contains(&&term),
            Piece::Scope(_) => false,
        })
    }
}

pub fn positions(triple: &TriplePattern) -> [TermPattern; 3] {
    [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()]
}

#[derive(Default)]
struct Walk {
    leaves: Vec<Leaf>,
    blank_nodes: HashMap<BlankNode, Variable>,
}

impl Walk {
    fn visit(&mut self, pattern: &mut GraphPattern, place: &Place) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    self.expose(&mut triple.subject);
                    self.expose(&mut triple.object);
                    self.add(Piece::Triple(triple.clone()), place);
                }
            }
            GraphPattern::Path { subject, path, object } => {
                self.expose(subject);
                self.expose(object);
                self.add(Piece::Path(subject.clone(), path.clone(), object.clone()), place);
            }
            GraphPattern::Join { left, right } | GraphPattern::Lateral { left, right } => {
                self.visit(left, place);
                self.visit(right, place);
            }
            GraphPattern::LeftJoin { left, right, .. } => {
                self.visit(left, place);
                self.visit_branch(right, place);
            }
            GraphPattern::Union { left, right } => {
                self.visit_branch(left, place);
                self.visit_branch(right, place);
            }
            GraphPattern::Graph { name, inner } => {
                self.visit(inner, &Place { graph: Some(name.clone()), ..place.clone() });
            }
            GraphPattern::Filter { inner, .. }
            | GraphPattern::Extend { inner, .. }
            | GraphPattern::OrderBy { inner, .. }
            | GraphPattern::Minus { left: inner, .. } => self.visit(inner, place),
            GraphPattern::Project { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::Slice { .. }
            | GraphPattern::Group { .. } => self.add(Piece::Scope(pattern.clone()), place),
            GraphPattern::Values { .. } | GraphPattern::Service { .. } => {}
        }
    }

    fn visit_branch(&mut self, branch: &mut GraphPattern, place: &Place) {
        let variable = fresh_variable();
        self.visit(branch, &Place { mark: Some(variable.clone()), ..place.clone() });
        let inner = Box::new(mem::take(branch));
        *branch = GraphPattern::Extend { inner, variable, expression: Literal::from(true).into() };
    }

    fn expose(&mut self, term: &mut TermPattern) {
        if let TermPattern::BlankNode(node) = term {
            let variable = self.blank_nodes.entry(node.clone()).or_insert_with(fresh_variable);
            *term = variable.clone().into();
        } else if let TermPattern::Triple(inner) = term {
            self.expose(&mut inner.subject);
            self.expose(&mut inner.object);
        }
    }

    fn add(&mut self, piece: Piece, place: &Place) {
        self.leaves.push(Leaf { piece, place: place.clone() });
    }
}

/// Named at random, as spargebra names its own.
fn fresh_variable() -> Variable {
    Variable::new_unchecked(BlankNode::default().into_string())
}
