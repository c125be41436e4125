//! Sends a query as one request in standard SPARQL, where that is exact.

use super::trust;
use super::visit::{Visit, union};
use crate::update::FreshNodes;
use crate::{Error, PreparedQuery};
use indexmap::IndexSet;
use oxigraph::sparql::{QueryResults, QuerySolution, QuerySolutionIter, QueryTripleIter};
use oxrdf::{Term, Triple, Variable};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{GraphNamePattern, QuadPattern, TriplePattern};
use sparinfer_algebra::query_pattern;
use sparinfer_reason::Program;
use sparinfer_remote::{RemoteError, Select};
use sparinfer_rewrite::walk::in_scope;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::Terms;
use sparinfer_unfold::{Dialect, Refusal, Setting, print};
use std::sync::Arc;

/// What was done, or why it has to be done another way.
pub type Attempt<T> = Result<Result<T, Refusal>, Error>;

/// Virtuoso's paths lose answers, so it gets recursion written out as far as its data goes.
const VIRTUOSO: [Dialect; 2] = [Dialect::Basic { steps: 2 }, Dialect::Basic { steps: 5 }];
const LINK: &str = "?alias <http://www.w3.org/2002/07/owl#sameAs> ?name";

/// A query in standard SPARQL, and the request for its rows.
pub struct Whole {
    query: Query,
    pub select: Select,
}

impl Visit<'_> {
    /// Hands the standard form of a query to `send`, if it has one.
    pub fn whole<T>(
        &mut self,
        query: &PreparedQuery,
        send: impl FnOnce(&mut Self, Whole) -> Attempt<T>,
    ) -> Attempt<T> {
        let Some(context) = query.compiled()? else {
            return match query.obstacle().or_else(|| trust::anywhere(query.algebra()).err()) {
                Some(refusal) => Ok(Err(refusal)),
                None => send(self, Whole::new(query.algebra().clone(), &query.short_names())),
            };
        };
        // Asking which classes and properties there are takes a request, so first try without.
        let hopeful = self.proxy.hopeful_program(&context.context, query.same_as())?;
        let mut outcome = self.standard(query, query.algebra(), &hopeful)?;
        if outcome.is_err() {
            let settings = || query.settings();
            let (program, has_identity) = self.with_session(&context, settings, |session| {
                Ok((Arc::clone(session.program()), session.has_identity()))
            })?;
            if has_identity {
                return Ok(Err(Refusal::new("the data can give one thing several names")));
            }
            self.has_links = self.has_links.or(query.same_as().then_some(false));
            outcome = self.standard(query, query.algebra(), &program)?;
            self.program = Some(program);
        }
        outcome.map_or_else(|refusal| Ok(Err(refusal)), |whole| send(self, whole))
    }

    /// The standard form of `algebra`, which is the query or a part of it, once the endpoint has
    /// confirmed what that form counts on.
    pub fn standard(
        &mut self,
        query: &PreparedQuery,
        algebra: &Query,
        program: &Program,
    ) -> Attempt<Whole> {
        let Some(context) = query.compiled()? else {
            return Ok(Err(Refusal::new("it has no context")));
        };
        let (terms, prefixes) = (&Terms::new(&context.dictionary), &query.short_names());
        let (same_as, mode) = (query.same_as(), query.mode());
        let setting =
            Setting { program, terms, prefixes, same_as, mode, dialect: Dialect::Standard };
        if let Some(refusal) = query.obstacle().or(setting.without_identity().err()) {
            return Ok(Err(refusal));
        }
        // The first reply tells which engine this is.
        if self.proxy.endpoint.is_virtuoso().is_none() {
            self.confirm(true, &[])?;
        }
        let is_virtuoso = self.is_virtuoso();
        if is_virtuoso && let Err(refusal) = trust::on_virtuoso(algebra) {
            return Ok(Err(refusal));
        }
        for &dialect in if is_virtuoso { &VIRTUOSO[..] } else { &[Dialect::Standard] } {
            let unfolded = Setting { dialect, ..setting }.unfold(algebra).and_then(|unfolded| {
                trust::anywhere(&unfolded.query)?;
                Ok(unfolded)
            });
            let unfolded = match unfolded {
                Ok(unfolded) => unfolded,
                Err(refusal) => return Ok(Err(refusal)),
            };
            let is_confirmed = match self.confirm(same_as, &unfolded.longer_chains) {
                Err(Error::Endpoint(error)) if error.is_rejection() => {
                    return Ok(Err(Refusal::new(error.to_string())));
                }
                outcome => outcome?,
            };
            if same_as && self.has_links == Some(true) {
                return Ok(Err(Refusal::new("the endpoint holds owl:sameAs")));
            } else if is_confirmed {
                return Ok(Ok(Whole::new(unfolded.query, prefixes)));
            }
        }
        Ok(Err(Refusal::new(
            "its recursion goes too deep to write out, and Virtuoso's paths lose answers",
        )))
    }

    /// Whether none of the patterns has a match. One request also looks for `owl:sameAs`, if asked.
    fn confirm(&mut self, wants_links: bool, absent: &[GraphPattern]) -> Result<bool, Error> {
        let asks_links = wants_links && self.has_links.is_none();
        let links = if asks_links { self.in_each_graph(LINK) } else { Vec::new() };
        let branches: Vec<String> =
            links.into_iter().chain(absent.iter().map(ToString::to_string)).collect();
        if branches.is_empty() {
            return Ok(true);
        }
        let select = Select::distinct(&[Variable::new_unchecked("alias")], &union(branches));
        let found = self.select(Select { head: "SELECT *".into(), ..select.limited(1) })?.rows;
        match found.first().map(|row| row[0].is_some()) {
            None if asks_links => self.has_links = Some(false),
            // A chain may have a variable of the same name.
            Some(true) if absent.is_empty() => self.has_links = Some(true),
            Some(_) if asks_links && !absent.is_empty() => {
                self.confirm(true, &[])?;
            }
            _ => {}
        }
        Ok(found.is_empty())
    }

    pub fn rows(&mut self, whole: &Whole) -> Attempt<Vec<Vec<Option<Term>>>> {
        let normalize = |row: Vec<Option<Term>>| {
            row.into_iter().map(|term| term.map(sparinfer_terms::normalize)).collect()
        };
        match self.select(whole.select.clone()) {
            // What the endpoint spells in two ways is one term here.
            Ok(table) if whole.select.head.starts_with("SELECT DISTINCT") => {
                Ok(Ok(IndexSet::<_>::from_iter(table.rows.into_iter().map(normalize))
                    .into_iter()
                    .collect()))
            }
            Ok(table) => Ok(Ok(table.rows.into_iter().map(normalize).collect())),
            Err(Error::Endpoint(error))
                if error.is_rejection()
                    || matches!(error, RemoteError::Incomplete(_))
                        && !whole.select.may_be_paged =>
            {
                Ok(Err(Refusal::new(error.to_string())))
            }
            Err(error) => Err(error),
        }
    }

    pub fn send(&mut self, whole: Whole) -> Attempt<QueryResults<'static>> {
        Ok(self.rows(&whole)?.map(|rows| {
            let variables: Arc<[Variable]> = whole.select.variables.into();
            match &whole.query {
                Query::Ask { .. } => QueryResults::Boolean(!rows.is_empty()),
                Query::Construct { template, .. } => {
                    let rows = rows.into_iter().map(|row| (Arc::clone(&variables), row).into());
                    QueryTripleIter::new(construct(template, rows).into_iter().map(Ok)).into()
                }
                _ => QuerySolutionIter::from_tuples(variables, rows.into_iter().map(Ok)).into(),
            }
        }))
    }
}

impl Whole {
    /// `ASK` and `CONSTRUCT` go as `SELECT`, the one form whose completeness can be checked.
    fn new(query: Query, prefixes: &Prefixes) -> Self {
        let mut pattern = query_pattern(&query).clone();
        let variables: Vec<Variable> = in_scope(&pattern).into_iter().cloned().collect();
        if matches!(query, Query::Ask { .. }) {
            pattern = GraphPattern::Slice { inner: pattern.into(), start: 0, length: Some(1) };
        }
        let may_be_paged = trust::may_be_paged(&pattern) && !variables.is_empty();
        let select = Query::Select { dataset: None, pattern, base_iri: query.base_iri().cloned() };
        let [prologue, text] = print(&select, prefixes);
        let (head, body) = text.split_once(" WHERE ").expect("a SELECT has a WHERE");
        let (head, body) = (head.to_owned(), format!("WHERE {}", body.trim_end()));
        Self {
            query,
            select: Select { prologue, head, dataset: None, body, variables, may_be_paged },
        }
    }
}

fn construct(
    template: &[TriplePattern],
    rows: impl Iterator<Item = QuerySolution>,
) -> IndexSet<Triple> {
    let quad = |TriplePattern { subject, predicate, object }| QuadPattern {
        subject,
        predicate,
        object,
        graph_name: GraphNamePattern::DefaultGraph,
    };
    let template: Vec<QuadPattern> = template.iter().cloned().map(quad).collect();
    let mut triples = IndexSet::new();
    for row in rows {
        let mut nodes = FreshNodes::default();
        triples.extend(template.iter().filter_map(|quad| nodes.fill(quad, &row)).map(Triple::from));
    }
    triples
}
