//! Finds the triples that a query's patterns matched to give one row, and the merges that it used.
//!
//! A row seldom shows every variable. So the pattern runs again with all of them selected and the
//! row's values held fixed, and the solutions fill the triple patterns in. A sub-select or a
//! grouping is traced in turn, from the values that it gave.

mod probe;

use super::asked_query::AskedQuery;
use super::outline::{Leaf, Outline, Piece, positions};
use super::unsteady;
use crate::problem::Problem;
use probe::Probe;
use serde::Serialize;
use sparinfer::IdentityMode;
use sparinfer::oxigraph::model::{NamedNode, Term, Triple, Variable};
use sparinfer::oxigraph::sparql::QuerySolution;
use sparinfer::spargebra::Query;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer::spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::binds;
use std::collections::BTreeMap;

/// A sum may rest on millions of solutions, and nobody reads them all.
const MOST_SOLUTIONS: usize = 25;
const MOST_RUNS: usize = 50;

/// A variable that is `None` is unbound in the row.
pub type Row = BTreeMap<Variable, Option<Term>>;

/// Terms are in N-Triples syntax.
#[derive(Default, Serialize)]
pub struct Trace {
    matches: Vec<Match>,
    /// The merged things that the row takes for one, whichever of their names the triples have.
    things: Vec<String>,
    /// Whether the query still gives the row. It may do so with no triple, as `COUNT` gives 0.
    is_found: bool,
    /// Whether more triples stand behind the row than these.
    is_partial: bool,
    /// Whether the row was found only without its values that differ from run to run.
    is_loose: bool,
}

#[derive(PartialEq, Serialize)]
struct Match {
    terms: [String; 3],
    kind: Kind,
    graph: Option<String>,
}

#[derive(PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Triple,
    /// Its middle is in SPARQL's syntax.
    Path,
    /// It makes two terms of a comparison or a join one thing.
    Link,
}

/// The row of a `CONSTRUCT` or a `DESCRIBE` binds `?subject`, `?predicate` and `?object`.
pub fn trace(asked: &AskedQuery<'_>, row: &Row) -> Result<Trace, Problem> {
    let mut tracer = Tracer {
        asked,
        trace: Trace::default(),
        runs: 0,
        compared: Vec::new(),
        folded: Vec::new(),
    };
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
            tracer.trace.is_found = true;
            tracer.note(triple()?.map(|term| term.to_string()), Kind::Triple, None);
        }
    }
    tracer.finish()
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
    /// Different terms that the row may have taken for one thing.
    compared: Vec<[Term; 2]>,
    /// Terms that stand for all their aliases.
    folded: Vec<Term>,
}

/// What a pattern takes from the query around it.
#[derive(Clone, Default)]
struct Setting {
    graph: Option<NamedNode>,
    is_asserted: bool,
    is_distinct: bool,
    is_grouped: bool,
    /// Inside `EXISTS`, where one solution is all the evidence.
    is_test: bool,
}

impl Tracer<'_> {
    /// Passes through the modifiers of a scope to its pattern.
    fn follow(&mut self, scope: &GraphPattern, row: &Row, setting: Setting) -> Result<(), Problem> {
        let only = |shown: &[Variable]| restricted(row, |variable, _| shown.contains(variable));
        match scope {
            GraphPattern::Slice { inner, .. } | GraphPattern::Reduced { inner } => {
                self.follow(inner, row, setting)
            }
            GraphPattern::Distinct { inner } => {
                let is_distinct = setting.is_distinct || !setting.is_asserted;
                self.follow(inner, row, Setting { is_distinct, ..setting })
            }
            GraphPattern::Project { inner, variables } => {
                self.fill(inner, &only(variables), setting)
            }
            GraphPattern::Group { inner, variables, .. } => {
                let is_grouped = setting.is_grouped || !setting.is_asserted;
                self.fill(inner, &only(variables), Setting { is_grouped, ..setting })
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
            self.trace.is_found = true;
            for (variable, value) in row {
                if let (Some(shown), Some(met)) = (value, solution.get(variable)) {
                    self.compare(shown.clone(), vec![met.clone()], &setting);
                }
            }
            if setting.is_grouped || self.asked.mode() == IdentityMode::Merged {
                self.folded.extend(solution.values().iter().flatten().cloned());
            }
            for leaf in &outline.leaves {
                self.fill_leaf(leaf, &solution, &setting)?;
            }
        }
        Ok(())
    }

    fn solutions(
        &mut self,
        outline: &Outline,
        row: &Row,
        setting: &Setting,
    ) -> Result<Vec<QuerySolution>, Problem> {
        let most = if setting.is_test { 1 } else { MOST_SOLUTIONS + 1 };
        let probe = Probe { asked: self.asked, outline, setting };
        let mut solutions = probe.solutions(row, most)?;
        if solutions.is_empty() {
            let unsteady = unsteady::variables(self.asked.query());
            let steady = restricted(row, |variable, _| !unsteady.contains_key(variable));
            if steady.len() < row.len() {
                solutions = probe.solutions(&steady, most)?;
                self.trace.is_loose |= solutions.len() > 1;
            }
        }
        // A test finds nothing by itself if its filter reads the variables around it.
        self.trace.is_partial |=
            solutions.len() > MOST_SOLUTIONS || setting.is_test && solutions.is_empty();
        solutions.truncate(MOST_SOLUTIONS);
        Ok(solutions)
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
        let graph = match place.graph.clone().and_then(|name| value(name.into())) {
            Some(Term::NamedNode(name)) => Some(name),
            Some(_) => return Err(Problem::bad("a graph without an IRI cannot be traced")),
            None => setting.graph.clone(),
        };
        let is_asserted = setting.is_asserted || place.is_asserted;
        let inner = Setting { graph: graph.clone(), is_asserted, ..setting.clone() };
        let row = || -> Row {
            solution.variables().iter().cloned().zip(solution.values().to_vec()).collect()
        };
        match piece {
            Piece::Triple(triple) => {
                if let [Some(subject), Some(predicate), Some(object)] = positions(triple).map(value)
                {
                    self.note_triple([subject, predicate, object], graph)?;
                }
            }
            Piece::Path(subject, path, object) => {
                if let [Some(from), Some(to)] = [subject, object].map(|end| value(end.clone())) {
                    self.note(
                        [from.to_string(), path.to_string(), to.to_string()],
                        Kind::Path,
                        graph,
                    );
                }
            }
            Piece::Comparison(left, candidates) => {
                if let Some(left) = value(left.clone()).filter(|_| !is_asserted) {
                    let candidates = candidates.iter().cloned().filter_map(value).collect();
                    self.compare(left, candidates, setting);
                }
            }
            Piece::Exists(test) => {
                let row = restricted(&row(), |it, value| value.is_some() && binds(test, it));
                self.follow(test, &row, Setting { is_test: true, ..inner })?;
            }
            Piece::Scope(scope) => self.follow(scope, &row(), inner)?,
        }
        Ok(())
    }

    /// A literal as the subject has stood for the things that hold it as a key.
    fn note_triple(&mut self, triple: [Term; 3], graph: Option<NamedNode>) -> Result<(), Problem> {
        let [first, predicate, object] = &triple;
        let subjects =
            if first.is_literal() { self.asked.holders(&triple)? } else { vec![first.clone()] };
        for subject in subjects {
            let terms = [&subject, predicate, object].map(Term::to_string);
            self.note(terms, Kind::Triple, graph.clone());
            self.compared.extend(first.is_literal().then(|| [subject, first.clone()]));
        }
        Ok(())
    }

    /// Notes that a term has been held against others, of which it may be an alias.
    fn compare(&mut self, term: Term, candidates: Vec<Term>, setting: &Setting) {
        if setting.is_distinct {
            self.folded.push(term.clone());
        }
        if !candidates.contains(&term) {
            self.compared.extend(candidates.into_iter().map(|other| [term.clone(), other]));
        }
    }

    fn note(&mut self, terms: [String; 3], kind: Kind, graph: Option<NamedNode>) {
        let found = Match { terms, kind, graph: graph.map(NamedNode::into_string) };
        if !self.trace.matches.contains(&found) {
            self.trace.matches.push(found);
        }
    }

    /// Adds the merges. In the expanded mode, names compare as they are.
    fn finish(mut self) -> Result<Trace, Problem> {
        if self.asked.mode() == IdentityMode::Expanded {
            return Ok(self.trace);
        }
        let patterns = std::mem::take(&mut self.trace.matches);
        for link in self.asked.links(&self.compared)? {
            self.note(link.map(|term| term.to_string()), Kind::Link, None);
        }
        // The links go first, so that they are among the triples that the page proves at once.
        let links = &mut self.trace.matches;
        links.retain(|link| patterns.iter().all(|other| other.terms != link.terms));
        links.extend(patterns);
        for thing in self.asked.representatives(&self.folded)?.into_iter().flatten() {
            let thing = thing.to_string();
            if !self.trace.things.contains(&thing) {
                self.trace.things.push(thing);
            }
        }
        Ok(self.trace)
    }
}

fn restricted(row: &Row, keeps: impl Fn(&Variable, &Option<Term>) -> bool) -> Row {
    let kept = row.iter().filter(|(variable, value)| keeps(variable, value));
    kept.map(|(variable, value)| (variable.clone(), value.clone())).collect()
}
