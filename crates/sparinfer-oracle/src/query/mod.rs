//! The SPARQL algebra, evaluated bottom-up with nested loops.

mod modifiers;
mod path;
mod row;
mod service;
mod survey;
mod triple_terms;

pub use row::Row;
pub use service::CLOSED;
pub use survey::Survey;

use crate::expression::{self, Scope, Value};
use crate::slot::{Slot, atom};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result, bounded, new_terms};
use path::Graph;
use row::Place;
use spargebra::algebra::{Expression, Function, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern, Variable};
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// One graph, as patterns see it.
#[derive(Default)]
pub struct Seen {
    pub triples: Vec<Triple>,
    /// Direct types and subclasses, which a variable predicate does not see.
    pub direct: Vec<Triple>,
    /// What `SERVICE si:asserted` sees.
    pub stored: Vec<Triple>,
}

impl Seen {
    pub fn unreasoned(stored: Vec<Triple>) -> Self {
        Self { triples: stored.clone(), direct: Vec::new(), stored }
    }
}

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub active_graph: &'a Seen,
    pub named_graphs: &'a [(Symbol, Seen)],
    /// In a rule's body, and only there: what closed patterns read.
    pub earlier_layer: Option<&'a Seen>,
    pub things: &'a Things,
    /// Off in plain SPARQL, where `owl:sameAs` is a predicate like any other.
    pub knows_aliases: bool,
    /// The variables that are exact names in expressions, and that grouping leaves alone.
    pub exact: &'a BTreeSet<String>,
    /// Inside `EXISTS` and `LATERAL`, the row from outside; elsewhere the empty row.
    pub outer: &'a Row,
}

impl<'a> Evaluator<'a> {
    /// For a rule's body, whose closed patterns read `earlier` and whose others read `current`.
    pub fn of_rule(current: &'a Seen, earlier: &'a Seen, things: &'a Things) -> Self {
        static NO_VARIABLES: BTreeSet<String> = BTreeSet::new();
        static NO_ROW: LazyLock<Row> = LazyLock::new(Row::default);
        Self {
            active_graph: current,
            named_graphs: &[],
            earlier_layer: Some(earlier),
            things,
            knows_aliases: false,
            exact: &NO_VARIABLES,
            outer: &NO_ROW,
        }
    }

    pub fn rows(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        use GraphPattern as P;
        let mut rows = Vec::new();
        match pattern {
            P::Bgp { .. }
            | P::Path { .. }
            | P::Values { .. }
            | P::Join { .. }
            | P::Service { .. }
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
                        Some(term) => self.given(row, variable.as_str(), term),
                        None if self.is_in_rule() => row.failing(variable.as_str()),
                        None => row,
                    });
                }
            }
            P::Project { inner, variables } => {
                let outer = &modifiers::project(self.outer.clone(), variables);
                let inside = Evaluator { outer, ..*self }.rows(inner)?;
                rows.extend(inside.into_iter().map(|row| modifiers::project(row, variables)));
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
            P::Lateral { left, right } => {
                for row in self.rows(left)? {
                    rows.extend(matches(&row, &Evaluator { outer: &row, ..*self }.rows(right)?));
                    rows = bounded(rows)?;
                }
            }
            P::Reduced { .. } => return Err(NoAnswer::Unsupported(pattern.to_string())),
        }
        Ok(rows)
    }

    /// The rows of a run of inner joins, before its occurrences are compared all at once.
    fn run(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        match pattern {
            GraphPattern::Bgp { patterns } => self.triples(vec![Row::default()], patterns),
            GraphPattern::Service { name, inner, .. } => self.service(name, inner),
            GraphPattern::Path { subject, path, object } => self.path(subject, path, object),
            GraphPattern::Join { left, right } => match &**right {
                GraphPattern::Bgp { patterns } => self.triples(self.run(left)?, patterns),
                right => product(&self.run(left)?, &self.run(right)?),
            },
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
                        Some(term) => self.given(row, variable.as_str(), Symbol::new(term.clone())),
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

    fn triples(&self, mut rows: Vec<Row>, patterns: &[TriplePattern]) -> Result<Vec<Row>> {
        let same_as = Slot::Constant(Symbol::word("owl:sameAs"));
        // These go last, since it matters whether another pattern binds their ends.
        let (links, others): (Vec<_>, Vec<_>) =
            patterns.iter().partition(|it| self.is_in_rule() && atom(it)[1] == same_as);
        for pattern in others {
            rows = product(&rows, &self.triple(pattern)?)?;
        }
        for [a, _, b] in links.into_iter().map(atom) {
            let ends = [a, b];
            rows = rows.iter().flat_map(|row| matches(row, &self.same_thing(&ends, row))).collect();
        }
        Ok(rows)
    }

    /// `owl:sameAs` in a rule: from a known name to itself, or else from each thing with aliases.
    fn same_thing(&self, ends: &[Slot; 2], row: &Row) -> Vec<Row> {
        let known = |end: &Slot| match end {
            Slot::Constant(name) => Some(self.things.of(*name)),
            Slot::Variable(name) => Some(row.get(name).or(self.outer.get(name))?.term),
        };
        let things = ends.iter().find_map(known).map(|thing| vec![thing]).unwrap_or_else(|| {
            let same_as = self.things.word("owl:sameAs");
            let links =
                self.active_graph.triples.iter().filter(|t| t[1] == same_as && t[0] == t[2]);
            links.map(|link| link[0]).collect()
        });
        let fits = |&thing: &Symbol| {
            thing.is_name() && ends.iter().filter_map(known).all(|end| end == thing)
        };
        let values = things.into_iter().filter(fits).map(|thing| Value::new(thing, self.things));
        values.map(|value| bind(ends, [value.clone(), value], Place::Pattern)).collect()
    }

    fn is_in_rule(&self) -> bool {
        self.earlier_layer.is_some()
    }

    /// Binds a variable as `VALUES` and `BIND` do. In a rule, every name is a representative.
    fn given(&self, row: Row, variable: &str, term: Symbol) -> Row {
        let term = if self.is_in_rule() { self.things.of(term) } else { term };
        row.with(variable, Place::Given, Value::new(term, self.things))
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
                slot.constant().is_none_or(|c| Value::new(c, self.things).meets(value))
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
        let (start, end) = (ends[0].constant(), ends[1].constant());
        if self.knows_aliases && survey::is_alias_path(path) {
            let aliases = Graph {
                triples: &self.things.alias_triples(),
                direct: &[],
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
            triples: &self.active_graph.triples,
            direct: &self.active_graph.direct,
            things: self.things,
            knows_aliases: self.knows_aliases,
            is_repeating: false,
        }
    }

    fn filter(&self, rows: Vec<Row>, test: Option<&Expression>) -> Result<Vec<Row>> {
        let mut kept = Vec::new();
        for row in rows {
            if test.map_or(Ok(true), |test| {
                expression::holds(
                    test,
                    &Evaluator { outer: &self.outer.followed_by(&row), ..*self },
                )
            })? {
                kept.push(row);
            }
        }
        Ok(kept)
    }

    fn term(&self, expression: &Expression, row: &Row) -> Result<Option<Symbol>> {
        let outer = &self.outer.followed_by(row);
        Ok(expression::evaluate(expression, &Evaluator { outer, ..*self })?.map(|value| value.term))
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

    fn new_term(
        &self,
        function: &Function,
        arguments: &[Option<Symbol>],
    ) -> Result<Option<Symbol>> {
        if !self.is_in_rule() {
            return Ok(expression::call(function.clone(), arguments));
        }
        let place: Option<String> =
            arguments.iter().map(|it| Some((*it)?.term.to_string())).collect();
        place.map(|place| new_terms::make(function, &place, &self.outer.terms())).transpose()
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

fn bind<const N: usize>(slots: &[Slot; N], values: [Value; N], place: Place) -> Row {
    slots.iter().zip(values).fold(Row::default(), |row, (slot, value)| match slot {
        Slot::Variable(name) => row.with(name, place, value),
        Slot::Constant(_) => row,
    })
}
