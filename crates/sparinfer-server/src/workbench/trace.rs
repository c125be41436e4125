//! Finds the triples that a query's patterns matched to give one row.
//!
//! A row seldom shows every variable. So the pattern runs again with all of them selected and the
//! row's values held fixed, and the solutions fill the triple patterns in. A sub-select or a
//! grouping is traced in turn, from the values that it gave.

use super::asked_query::AskedQuery;
use super::outline::{Leaf, Outline, Piece, positions};
use crate::problem::Problem;
use serde::Serialize;
use sparinfer::oxigraph::model::{NamedNode, Term, Triple, Variable};
use sparinfer::oxigraph::sparql::QuerySolution;
use sparinfer::spargebra::Query;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer::spargebra::term::{GroundTerm, TermPattern, TriplePattern};
use std::collections::HashMap;

/// A sum may rest on millions of solutions, and nobody reads them all.
const MOST_SOLUTIONS: usize = 25;
const MOST_RUNS: usize = 50;

/// A variable that is `None` is unbound in the row.
pub type Row = HashMap<Variable, Option<Term>>;

#[derive(Default)]
pub struct Trace {
    pub matches: Vec<Match>,
    /// Whether more triples stand behind the row than these.
    pub is_partial: bool,
}

/// Terms are in N-Triples syntax, and a path is in SPARQL's.
#[derive(PartialEq, Serialize)]
pub struct Match {
    terms: [String; 3],
    is_path: bool,
    graph: Option<String>,
}

/// The row of a `CONSTRUCT` or a `DESCRIBE` binds `?subject`, `?predicate` and `?object`.
pub fn trace(asked: &AskedQuery<'_>, row: &Row) -> Result<Trace, Problem> {
    let mut tracer = Tracer { asked, trace: Trace::default(), runs: 0 };
    let triple = || {
        let term = |name| row.get(&Variable::new_unchecked(name)).cloned().flatten();
        let terms = || Some([term("subject")?, term("predicate")?, term("object")?]);
        terms().ok_or_else(|| Problem::bad("the row needs a subject, a predicate and an object"))
    };
    let top = Setting::default();
    match asked.query() {
        Query::Select { pattern, .. } | Query::Ask { pattern, .. } => {
            tracer.follow(pattern, row, top)?;
        }
        Query::Construct { template, pattern, .. } => {
            let triple = triple()?;
            for template in template {
                let mut row = Row::new();
                if unify(template, &triple, &mut row) {
                    tracer.follow(pattern, &row, top.clone())?;
                }
            }
        }
        Query::Describe { .. } => {
            tracer.note(triple()?.map(|term| term.to_string()), false, None);
        }
    }
    Ok(tracer.trace)
}

/// Adds the values that make a template this triple. Returns whether any do.
fn unify(template: &TriplePattern, triple: &[Term; 3], row: &mut Row) -> bool {
    positions(template).into_iter().zip(triple).all(|pair| match pair {
        (TermPattern::Variable(variable), term) => {
            row.entry(variable).or_insert_with(|| Some(term.clone())).as_ref() == Some(term)
        }
        (TermPattern::BlankNode(_), term) => term.is_blank_node(),
        (TermPattern::Triple(inner), Term::Triple(term)) => {
            let Triple { subject, predicate, object } = (**term).clone();
            unify(&inner, &[subject.into(), predicate.into(), object], row)
        }
        (constant, term) => constant == TermPattern::from(term.clone()),
    })
}

fn filled(position: TermPattern, solution: &QuerySolution) -> Option<Term> {
    match position {
        TermPattern::Variable(variable) => solution.get(&variable).cloned(),
        TermPattern::Triple(inner) => {
            let [subject, predicate, object] = positions(&inner).map(|part| filled(part, solution));
            Some(Triple::from_terms(subject?, predicate?, object?).ok()?.into())
        }
        constant => constant.try_into().ok(),
    }
}

struct Tracer<'a> {
    asked: &'a AskedQuery<'a>,
    trace: Trace,
    runs: usize,
}

/// What a pattern takes from the query around it.
#[derive(Clone, Default)]
struct Setting {
    graph: Option<NamedNode>,
    is_distinct: bool,
    is_grouped: bool,
}

impl Tracer<'_> {
    /// Passes through the modifiers of a scope to its pattern.
    fn follow(&mut self, scope: &GraphPattern, row: &Row, setting: Setting) -> Result<(), Problem> {
        let only = |shown: &[Variable]| {
            let kept = row.iter().filter(|(variable, _)| shown.contains(variable));
            kept.map(|(variable, value)| (variable.clone(), value.clone())).collect()
        };
        match scope {
            GraphPattern::Slice { inner, .. } | GraphPattern::Reduced { inner } => {
                self.follow(inner, row, setting)
            }
            GraphPattern::Distinct { inner } => {
                self.follow(inner, row, Setting { is_distinct: true, ..setting })
            }
            GraphPattern::Project { inner, variables } => {
                self.fill(inner, &only(variables), setting)
            }
            GraphPattern::Group { inner, variables, .. } => {
                self.fill(inner, &only(variables), Setting { is_grouped: true, ..setting })
            }
            pattern => self.fill(pattern, row, setting),
        }
    }

    fn fill(&mut self, pattern: &GraphPattern, row: &Row, setting: Setting) -> Result<(), Problem> {
        self.runs += 1;
        if self.runs > MOST_RUNS {
            self.trace.is_partial = true;
            return Ok(());
        }
        let outline = Outline::of(pattern.clone());
        for solution in self.solutions(&outline, row, &setting)? {
            for leaf in &outline.leaves {
                self.fill_leaf(leaf, &solution, &setting)?;
            }
        }
        Ok(())
    }

    fn fill_leaf(
        &mut self,
        Leaf { piece, place }: &Leaf,
        solution: &QuerySolution,
        setting: &Setting,
    ) -> Result<(), Problem> {
        if place.mark.as_ref().is_some_and(|mark| solution.get(mark).is_none()) {
            return Ok(());
        }
        let value = |position| filled(position, solution);
        let text = |position| value(position).map(|term| term.to_string());
        let graph = match place.graph.clone().and_then(|name| value(name.into())) {
            Some(Term::NamedNode(name)) => Some(name),
            Some(_) => return Err(Problem::bad("a graph without an IRI cannot be traced")),
            None => setting.graph.clone(),
        };
        let terms = match piece {
            Piece::Triple(triple) => positions(triple).map(text),
            Piece::Path(subject, path, object) => {
                [text(subject.clone()), Some(path.to_string()), text(object.clone())]
            }
            Piece::Scope(scope) => {
                let row = solution.variables().iter().cloned().zip(solution.values().to_vec());
                return self.follow(scope, &row.collect(), Setting { graph, ..setting.clone() });
            }
        };
        if let [Some(subject), Some(predicate), Some(object)] = terms {
            self.note([subject, predicate, object], matches!(piece, Piece::Path(..)), graph);
        }
        Ok(())
    }

    fn note(&mut self, terms: [String; 3], is_path: bool, graph: Option<NamedNode>) {
        let found = Match { terms, is_path, graph: graph.map(NamedNode::into_string) };
        if !self.trace.matches.contains(&found) {
            self.trace.matches.push(found);
        }
    }

    /// The solutions that give the row as it stands, or else those that give it under aliases.
    fn solutions(
        &mut self,
        outline: &Outline,
        row: &Row,
        setting: &Setting,
    ) -> Result<Vec<QuerySolution>, Problem> {
        // `VALUES` would also bind a variable that the pattern leaves unbound.
        let fixed: HashMap<_, GroundTerm> = (row.iter())
            .filter(|(variable, _)| outline.always_binds(variable))
            .filter_map(|(variable, value)| Some((variable, value.clone()?.try_into().ok()?)))
            .collect();
        let (mut exact, mut aliased) = (Vec::new(), Vec::new());
        for solution in self.asked.select(probe(outline, &fixed, setting))? {
            let solution = solution?;
            let mut differing = (row.iter())
                .filter(|(variable, value)| solution.get(*variable) != value.as_ref())
                .peekable();
            if differing.peek().is_none() {
                exact.push(solution);
            } else if aliased.len() <= MOST_SOLUTIONS
                && differing.all(|(variable, _)| fixed.contains_key(variable))
            {
                aliased.push(solution);
            }
            if exact.len() > MOST_SOLUTIONS {
                break;
            }
        }
        let mut solutions = if exact.is_empty() { aliased } else { exact };
        self.trace.is_partial |= solutions.len() > MOST_SOLUTIONS;
        solutions.truncate(MOST_SOLUTIONS);
        Ok(solutions)
    }
}

/// Selects all of the outline's variables. It groups and is distinct where the query was, so that
/// names show as they did there.
fn probe(
    outline: &Outline,
    fixed: &HashMap<&Variable, GroundTerm>,
    setting: &Setting,
) -> GraphPattern {
    let mut variables = Vec::new();
    outline.pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
    variables.sort();
    variables.dedup();

    let mut inner = Box::new(outline.pattern.clone());
    if let Some(graph) = &setting.graph {
        inner = Box::new(GraphPattern::Graph { name: graph.clone().into(), inner });
    }
    if !fixed.is_empty() {
        let (variables, values) =
            fixed.iter().map(|(&variable, value)| (variable.clone(), Some(value.clone()))).unzip();
        let right = Box::new(GraphPattern::Values { variables, bindings: vec![values] });
        inner = Box::new(GraphPattern::Join { left: inner, right });
    }
    if setting.is_grouped {
        let (variables, aggregates) = (variables.clone(), Vec::new());
        inner = Box::new(GraphPattern::Group { inner, variables, aggregates });
    }
    let selection = GraphPattern::Project { inner, variables };
    if setting.is_distinct { GraphPattern::Distinct { inner: selection.into() } } else { selection }
}
