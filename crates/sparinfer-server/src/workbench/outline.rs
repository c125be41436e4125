//! Takes a query's pattern apart into the pieces that can match something.

use sparinfer::oxigraph::model::{BlankNode, Literal, Term, Variable};
use sparinfer::spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use sparinfer::spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_algebra::{conjuncts, is_asserted, visit_expression};
use std::collections::HashMap;
use std::mem;

/// A pattern whose solutions tell what each of its leaves matched.
pub struct Outline {
    /// It has a variable for each blank node and each value that is computed to be compared, and each
    /// `UNION` or `OPTIONAL` branch binds a mark.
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
    /// `=`, `IN` or a column of `VALUES`: a term, and those that it is held against as a thing.
    Comparison(TermPattern, Vec<TermPattern>),
    /// An `EXISTS` that has to hold.
    Exists(GraphPattern),
    /// A sub-select or a grouping, which hides its own variables.
    Scope(GraphPattern),
}

#[derive(Clone, Default)]
pub struct Place {
    pub graph: Option<NamedNodePattern>,
    pub is_asserted: bool,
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
            Piece::Comparison(..) | Piece::Exists(_) | Piece::Scope(_) => false,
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
        let is_asserted = is_asserted(pattern);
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
            GraphPattern::LeftJoin { left, right, expression } => {
                self.visit(left, place);
                let branch = self.visit_branch(right, place);
                if let Some(condition) = expression.clone() {
                    self.visit_condition(&condition, pattern, &branch);
                }
            }
            GraphPattern::Union { left, right } => {
                self.visit_branch(left, place);
                self.visit_branch(right, place);
            }
            GraphPattern::Graph { name, inner } => {
                self.visit(inner, &Place { graph: Some(name.clone()), ..place.clone() });
            }
            GraphPattern::Service { inner, .. } if is_asserted => {
                self.visit(inner, &Place { is_asserted, ..place.clone() });
            }
            GraphPattern::Filter { inner, expr } => {
                self.visit(inner, place);
                self.visit_condition(&expr.clone(), pattern, place);
            }
            GraphPattern::Extend { inner, variable, expression } => {
                self.visit(inner, place);
                // A join may show the variable under another name.
                if let Expression::NamedNode(iri) = expression {
                    let bound = vec![iri.clone().into()];
                    self.add(Piece::Comparison(variable.clone().into(), bound), place);
                }
                self.visit_comparisons(&expression.clone(), pattern, place);
            }
            GraphPattern::OrderBy { inner, .. } | GraphPattern::Minus { left: inner, .. } => {
                self.visit(inner, place);
            }
            GraphPattern::Values { variables, bindings } => {
                for (at, variable) in variables.iter().enumerate() {
                    let column = bindings.iter().filter_map(|row| row[at].clone());
                    let column = column.map(|term| Term::from(term).into()).collect();
                    self.add(Piece::Comparison(variable.clone().into(), column), place);
                }
            }
            GraphPattern::Project { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::Slice { .. }
            | GraphPattern::Group { .. } => self.add(Piece::Scope(pattern.clone()), place),
            GraphPattern::Service { .. } => {}
        }
    }

    fn visit_branch(&mut self, branch: &mut GraphPattern, place: &Place) -> Place {
        let mark = fresh_variable();
        let place = Place { mark: Some(mark.clone()), ..place.clone() };
        self.visit(branch, &place);
        bind(branch, mark, Literal::from(true).into());
        place
    }

    fn visit_condition(&mut self, condition: &Expression, owner: &mut GraphPattern, place: &Place) {
        for test in conjuncts(condition) {
            if let Expression::Exists(inner) = test {
                self.add(Piece::Exists((**inner).clone()), place);
            }
        }
        self.visit_comparisons(condition, owner, place);
    }

    fn visit_comparisons(&mut self, whole: &Expression, owner: &mut GraphPattern, place: &Place) {
        let mut operand = |expression: &Expression| match expression.clone() {
            Expression::Variable(variable) => variable.into(),
            Expression::NamedNode(iri) => iri.into(),
            Expression::Literal(literal) => literal.into(),
            computed => {
                let variable = fresh_variable();
                bind(owner, variable.clone(), computed);
                TermPattern::from(variable)
            }
        };
        visit_expression(whole, &mut |part| {
            let (left, candidates) = match part {
                Expression::Equal(left, right) => (left, std::slice::from_ref(&**right)),
                Expression::In(left, list) => (left, &**list),
                _ => return,
            };
            let left = operand(left);
            self.add(Piece::Comparison(left, candidates.iter().map(&mut operand).collect()), place);
        });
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

fn bind(pattern: &mut GraphPattern, variable: Variable, expression: Expression) {
    *pattern = GraphPattern::Extend { inner: Box::new(mem::take(pattern)), variable, expression };
}

/// Named at random, as spargebra names its own.
fn fresh_variable() -> Variable {
    Variable::new_unchecked(BlankNode::default().into_string())
}
