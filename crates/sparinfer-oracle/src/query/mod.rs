//! The SPARQL algebra, evaluated bottom-up with nested loops.

mod modifiers;
mod path;
mod row;
mod survey;
mod triple_terms;

pub use row::Row;
pub use survey::Survey;

use crate::expression::{self, Scope, Value};
use crate::reason::{Slot, atom};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result, bounded};
use path::Graph;
use row::Place;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern, Variable};
use std::collections::BTreeSet;

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub active_graph: &'a [Triple],
    pub named_graphs: &'a [(Symbol, Vec<Triple>)],
    pub things: &'a Things,
    /// Off in plain SPARQL, where `owl:sameAs` is a predicate like any other.
    pub knows_aliases: bool,
    /// The variables that are exact names in expressions, and that grouping leaves alone.
    pub exact: &'a BTreeSet<String>,
    /// Inside `EXISTS`, the row being tested; elsewhere the empty row.
    pub outer: &'a Row,
}

impl Evaluator<'_> {
    pub fn rows(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        use GraphPattern as P;
        let mut rows = Vec::new();
        match pattern {
            P::Bgp { .. }
            | P::Path { .. }
            | P::Values { .. }
            | P::Join { .. }
            | P::Graph { .. } => {
                rows = product(std::slice::from_ref(self.outer), &self.run(pattern)?)?;
                rows.retain(Row::agrees);
            }
            P::Union { left, right } => rows = [self.rows(left)?, self.rows(right)?].concat(),
            P::Filter { expr, inner } => rows = self.filter(self.rows(inner)?, Some(expr))?,
            P::LeftJoin { left, right, expression } => {
                let right = self.rows(right)?;
                for row in self.rows(left)? {
                    let matches = self.filter(matches(&row, &right), expression.as_ref())?;
                    rows.extend(if matches.is_empty() { vec![row] } else { matches });
                    rows = bounded(rows)?;
                }
            }
            P::Minus { left, right } => {
                let right = self.rows(right)?;
                let removes = |a: &Row, b: &Row| {
                    a.variables().any(|v| b.get(v).is_some())
                        && a.may_agree(b)
                        && a.followed_by(b).agrees()
                };
                rows = self.rows(left)?;
                rows.retain(|row| !right.iter().any(|other| removes(row, other)));
            }
            P::Extend { inner, variable, expression } => {
                for row in self.rows(inner)? {
                    rows.push(match self.term(expression, &row)? {
                        Some(term) => {
                            row.with(variable.as_str(), Place::Given, Value::new(term, self.things))
                        }
                        None => row,
                    });
                }
            }
            P::Project { inner, variables } => {
                rows.extend(
                    self.rows(inner)?.into_iter().map(|row| modifiers::project(row, variables)),
                );
            }
            P::Distinct { inner } => rows = self.distinct(inner)?,
            P::OrderBy { inner, expression } => rows = self.sort(self.rows(inner)?, expression)?,
            P::Group { inner, variables, aggregates } => {
                rows = self.group(self.rows(inner)?, variables, aggregates)?
            }
            P::Slice { inner, start, length } => {
                rows.extend(
                    self.rows(inner)?.into_iter().skip(*start).take(length.unwrap_or(usize::MAX)),
                );
            }
            P::Reduced { .. } | P::Lateral { .. } | P::Service { .. } => {
                return Err(NoAnswer::Unsupported(pattern.to_string()));
            }
        }
        Ok(rows)
    }

    /// The rows of a run of inner joins, before its occurrences are compared all at once.
    fn run(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        match pattern {
            GraphPattern::Bgp { patterns } => patterns
                .iter()
                .try_fold(vec![Row::default()], |rows, p| product(&rows, &self.triple(p)?)),
            GraphPattern::Path { subject, path, object } => self.path(subject, path, object),
            GraphPattern::Join { left, right } => product(&self.run(left)?, &self.run(right)?),
            GraphPattern::Graph { name, inner } => {
                let mut rows = Vec::new();
                for (graph, triples) in self.named_graphs {
                    let naming = match name {
                        NamedNodePattern::NamedNode(node)
                            if Symbol::new(node.clone()) != *graph =>
                        {
                            continue;
                        }
                        NamedNodePattern::NamedNode(_) => Row::default(),
                        NamedNodePattern::Variable(variable) => Row::default().with(
                            variable.as_str(),
                            Place::GraphName,
                            Value::new(*graph, self.things),
                        ),
                    };
                    rows.extend(product(
                        &[naming],
                        &Self { active_graph: triples, ..*self }.run(inner)?,
                    )?);
                }
                Ok(rows)
            }
            GraphPattern::Values { variables, bindings } => {
                let given =
                    |row: Row, (variable, term): (&Variable, &Option<GroundTerm>)| match term {
                        Some(term) => {
                            let term = Symbol::new(term.clone());
                            row.with(variable.as_str(), Place::Given, Value::new(term, self.things))
                        }
                        None => row,
                    };
                Ok(bindings
                    .iter()
                    .map(|terms| variables.iter().zip(terms).fold(Row::default(), given))
                    .collect())
            }
            other => self.rows(other),
        }
    }

    fn triple(&self, pattern: &TriplePattern) -> Result<Vec<Row>> {
        if sparinfer_algebra::triple_terms::inside(&pattern.object).is_some() {
            return self.about_a_triple(pattern);
        } else if let NamedNodePattern::NamedNode(predicate) = &pattern.predicate {
            return self.path(&pattern.subject, &predicate.clone().into(), &pattern.object);
        }
        let slots = atom(pattern);
        let fits = |values: &[Value; 3]| {
            slots.iter().zip(values).all(|(slot, value)| {
                constant(slot).is_none_or(|c| Value::new(c, self.things).meets(value))
            })
        };
        let graph = self.graph();
        Ok(graph
            .under_variable_predicate()
            .filter(fits)
            .map(|values| bind(&slots, values, Place::Pattern))
            .collect())
    }

    fn path(
        &self,
        subject: &TermPattern,
        path: &PropertyPathExpression,
        object: &TermPattern,
    ) -> Result<Vec<Row>> {
        let ends = [subject, object].map(Slot::from);
        let (start, end) = (constant(&ends[0]), constant(&ends[1]));
        if self.knows_aliases && survey::is_alias_path(path) {
            let aliases = Graph {
                triples: &self.things.alias_triples(),
                things: &Things::default(),
                knows_aliases: false,
                is_repeating: false,
            };
            let row = |(a, b): (Value, Value)| {
                bind(&ends, [a, b].map(|v| Value::new(v.term, self.things)), Place::AliasPattern)
            };
            return Ok(aliases.pairs(start, path, end)?.into_iter().map(row).collect());
        }
        let pairs = self.graph().pairs(start, path, end)?;
        let are_aliases = |(a, b): &(Value, Value)| a.term != b.term && a.meets(b);
        if subject == object && path.to_string().contains('^') && pairs.iter().any(are_aliases) {
            return Err(NoAnswer::Open("which end of an inverse path comes first"));
        }
        Ok(pairs.into_iter().map(|(a, b)| bind(&ends, [a, b], Place::Pattern)).collect())
    }

    fn graph(&self) -> Graph<'_> {
        Graph {
            triples: self.active_graph,
            things: self.things,
            knows_aliases: self.knows_aliases,
            is_repeating: false,
        }
    }

    fn filter(&self, rows: Vec<Row>, test: Option<&Expression>) -> Result<Vec<Row>> {
        let mut kept = Vec::new();
        for row in rows {
            if test.map_or(Ok(true), |test| {
                expression::holds(test, &Evaluator { outer: &row, ..*self })
            })? {
                kept.push(row);
            }
        }
        Ok(kept)
    }

    fn term(&self, expression: &Expression, row: &Row) -> Result<Option<Symbol>> {
        Ok(expression::evaluate(expression, &Evaluator { outer: row, ..*self })?
            .map(|value| value.term))
    }
}

impl Scope for Evaluator<'_> {
    fn things(&self) -> &Things {
        self.things
    }

    fn variable(&self, name: &str) -> Option<Value> {
        let value = self.outer.value(name)?;
        Some(if self.exact.contains(name) { Value::exact(value.term) } else { value })
    }

    fn exists(&self, pattern: &GraphPattern) -> Result<bool> {
        Ok(!self.rows(pattern)?.is_empty())
    }
}

fn product(left: &[Row], right: &[Row]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for a in left {
        rows.extend(right.iter().filter(|b| a.may_agree(b)).map(|b| a.followed_by(b)));
        rows = bounded(rows)?;
    }
    Ok(rows)
}

fn matches(row: &Row, others: &[Row]) -> Vec<Row> {
    others
        .iter()
        .filter(|other| row.may_agree(other))
        .map(|other| row.followed_by(other))
        .filter(Row::agrees)
        .collect()
}

fn constant(slot: &Slot) -> Option<Symbol> {
    match slot {
        Slot::Constant(term) => Some(*term),
        Slot::Variable(_) => None,
    }
}

fn bind<const N: usize>(slots: &[Slot; N], values: [Value; N], place: Place) -> Row {
    slots.iter().zip(values).fold(Row::default(), |row, (slot, value)| match slot {
        Slot::Variable(name) => row.with(name, place, value),
        Slot::Constant(_) => row,
    })
}
