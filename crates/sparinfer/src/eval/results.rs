//! From rows of ids to Oxigraph's results, streamed.

use super::describe::Describer;
use super::triples::Triples;
use super::{Boxed, Frame, Slot};
use crate::answer::{Answer, Rows};
use crate::engine::Tidy;
use crate::error::Error;
use crate::update::FreshNodes;
use hashbrown::HashSet;
use oxrdf::{Term, TermRef, Triple, Variable};
use spareval::{QueryEvaluationError, QuerySolutionIter, QueryTripleIter};
use spargebra::Query;
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::triple_terms;
use sparinfer_index::Result;
use sparinfer_syntax::Description;
use sparinfer_terms::{Fact, Id};
use std::collections::VecDeque;
use std::sync::Arc;
use tracing::Span;

/// A planned query.
pub struct Running {
    pub frame: Frame,
    pub cursor: Boxed,
    pub columns: Vec<(Variable, Slot)>,
    /// What `DESCRIBE` reads.
    pub triples: Triples,
    /// Last, so that it is dropped after all that holds ids.
    pub tidy: Option<Tidy>,
}

impl Running {
    pub fn answer(mut self, query: &Query, description: Description, tidy: Tidy) -> Result<Answer> {
        self.tidy = Some(tidy);
        let span = tracing::info_span!("evaluate");
        Ok(match query {
            Query::Ask { .. } => span.in_scope(|| -> Result<_> {
                self.cursor.open(&mut self.frame)?;
                self.cursor.next(&mut self.frame).map(Answer::Boolean)
            })?,
            Query::Select { .. } => Answer::Rows(Rows::of_ids(self)),
            Query::Construct { template, .. } => {
                let template = Template::new(template, &self);
                self.graph(span, move |running, facts| template.fill(running, facts))
            }
            Query::Describe { .. } => {
                let (mut describer, mut found) =
                    (Describer::new(description, self.triples), Vec::new());
                self.graph(span, move |Running { frame, columns, .. }, facts| {
                    for &(_, slot) in columns {
                        describer.describe(frame.row[slot], frame, &mut found)?;
                    }
                    facts.extend(found.drain(..).map(Made::Known));
                    Ok(())
                })
            }
        })
    }

    pub fn variables(&self) -> Vec<Variable> {
        self.columns.iter().map(|(name, _)| name.clone()).collect()
    }

    fn slot(&self, variable: &Variable) -> Option<Slot> {
        self.columns.iter().find(|(name, _)| name == variable).map(|&(_, slot)| slot)
    }

    pub fn solutions(self) -> QuerySolutionIter<'static> {
        let variables = self.variables().into();
        let rows = self.stream(tracing::info_span!("evaluate"), |running, out| {
            let Running { frame, columns, .. } = running;
            let terms = frame.session.terms();
            let term = |id: Id| id.is_some().then(|| terms.get(id).into_owned());
            out.push_back(columns.iter().map(|&(_, slot)| term(frame.row[slot])).collect());
            Ok(())
        });
        QuerySolutionIter::from_tuples(variables, rows)
    }

    pub fn for_each_row<E: From<Error>>(
        mut self,
        most: usize,
        mut visit: impl FnMut(&[Option<TermRef<'_>>]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (terms, _span) =
            (Arc::clone(self.frame.session.terms()), tracing::info_span!("evaluate").entered());
        let mut row = Vec::new();
        self.cursor.open(&mut self.frame).map_err(Error::from)?;
        for _ in 0..most {
            self.frame.session.budget().check().map_err(Error::from)?;
            if !self.cursor.next(&mut self.frame).map_err(Error::from)? {
                break;
            }
            let ids = self.columns.iter().map(|&(_, slot)| self.frame.row[slot]);
            row.clear();
            row.extend(ids.map(|id| id.is_some().then(|| terms.get(id))));
            visit(&row)?;
        }
        Ok(())
    }

    /// The triples that `make` gives for the rows, each once.
    fn graph(
        self,
        span: Span,
        mut make: impl FnMut(&Self, &mut Vec<Made>) -> Result<()> + 'static,
    ) -> Answer {
        let (mut seen, mut made, account) = (HashSet::new(), Vec::new(), self.frame.account());
        let triples = self.stream(span, move |running, out| {
            make(running, &mut made)?;
            let terms = running.frame.session.terms();
            for made in made.drain(..) {
                out.extend(match made {
                    Made::Known(fact) if !seen.insert(fact) => None,
                    Made::Known(fact) => {
                        account.charge(2 * size_of::<Fact>())?;
                        triple(fact.map(|id| terms.get(id).into_owned()))
                    }
                    Made::New(terms) => triple(terms),
                });
            }
            Ok(())
        });
        Answer::Graph(QueryTripleIter::new(triples))
    }

    /// What `emit` gives for each row. An error ends the stream.
    fn stream<T>(
        mut self,
        span: Span,
        mut emit: impl FnMut(&Self, &mut VecDeque<T>) -> Result<()>,
    ) -> impl Iterator<Item = std::result::Result<T, QueryEvaluationError>> {
        let (mut ready, mut is_open, mut has_ended) = (VecDeque::new(), false, false);
        let mut next = move || -> Result<Option<T>> {
            let _span = span.enter();
            if !std::mem::replace(&mut is_open, true) {
                self.cursor.open(&mut self.frame)?;
            }
            while ready.is_empty() && self.cursor.next(&mut self.frame)? {
                self.frame.session.budget().check()?;
                emit(&self, &mut ready)?;
            }
            Ok(ready.pop_front())
        };
        std::iter::from_fn(move || {
            let item = if has_ended { None } else { next().transpose() };
            has_ended = !matches!(item, Some(Ok(_)));
            Some(item?.map_err(|error| Error::from(error).into()))
        })
    }
}

enum Made {
    Known(Fact),
    /// With a new blank node, so that it cannot repeat.
    New([Term; 3]),
}

struct Template(Vec<[Part; 3]>);

enum Part {
    Constant(Id),
    Slot(Slot),
    /// A triple term that has no blank node.
    Triple(TermPattern),
    /// A blank node, or a triple term with one.
    New(TermPattern),
}

impl Template {
    fn new(triples: &[TriplePattern], running: &Running) -> Self {
        let terms = running.frame.session.terms();
        let is_new = |mut term: TermPattern| {
            triple_terms::leaves(&mut term).iter().any(|it| matches!(it, TermPattern::BlankNode(_)))
        };
        let part = |term| match term {
            TermPattern::NamedNode(iri) => Part::Constant(terms.intern(iri)),
            TermPattern::Literal(literal) => Part::Constant(terms.intern(literal)),
            TermPattern::Variable(name) => {
                running.slot(&name).map_or(Part::Constant(Id::NONE), Part::Slot)
            }
            other if is_new(other.clone()) => Part::New(other),
            other => Part::Triple(other),
        };
        let parts =
            |t: &TriplePattern| [t.subject.clone(), t.predicate.clone().into(), t.object.clone()];
        Self(triples.iter().map(|triple| parts(triple).map(part)).collect())
    }

    fn fill(&self, running: &Running, made: &mut Vec<Made>) -> Result<()> {
        let (Frame { session, row, .. }, mut nodes) = (&running.frame, FreshNodes::default());
        let term = |id: Id| id.is_some().then(|| session.terms().get(id).into_owned());
        let value = |variable: &Variable| term(row[running.slot(variable)?]);
        let mut seen = HashSet::new();
        for parts in &self.0 {
            let mut fact = [Id::NONE; 3];
            for (id, part) in fact.iter_mut().zip(parts) {
                *id = match part {
                    Part::Constant(id) => *id,
                    Part::Slot(slot) => row[*slot],
                    Part::Triple(triple) if let Some(term) = nodes.term(triple, &value) => {
                        session.intern_computed(term)?
                    }
                    Part::Triple(_) | Part::New(_) => Id::NONE,
                };
            }
            if !fact.contains(&Id::NONE) {
                made.push(Made::Known(fact));
            } else if let [Some(s), Some(p), Some(o)] = [0, 1, 2].map(|at| match &parts[at] {
                Part::New(new) => nodes.term(new, &value),
                _ => term(fact[at]),
            }) && seen.insert([s.clone(), p.clone(), o.clone()])
            {
                made.push(Made::New([s, p, o]));
            }
        }
        Ok(())
    }
}

/// `None` if the terms cannot stand in those places.
fn triple([subject, predicate, object]: [Term; 3]) -> Option<Triple> {
    Triple::from_terms(subject, predicate, object).ok()
}
