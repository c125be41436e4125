//! Asks further questions under the context, the pragmas and the graphs of a request's query.

use crate::problem::Problem;
use crate::worker::Job;
use sparinfer::oxigraph::model::Term;
use sparinfer::oxigraph::sparql::{QueryResults, QuerySolutionIter};
use sparinfer::spargebra::Query;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer::{IdentityMode, PreparedQuery};
use sparinfer_reason::Session;
use sparinfer_syntax::Parsed;
use sparinfer_terms::vocab::SAME_AS;
use std::collections::HashSet;

pub struct AskedQuery<'a> {
    job: &'a Job,
    parsed: Parsed<Query>,
}

impl<'a> AskedQuery<'a> {
    pub fn of(job: &'a Job) -> Result<Self, Problem> {
        let text = job.call.required("query")?;
        Ok(Self {
            job,
            parsed: sparinfer_syntax::parse_query(text, job.options.base_iri.as_deref())?,
        })
    }

    pub fn query(&self) -> &Query {
        &self.parsed.algebra
    }

    /// As it was asked for, which may be `auto`.
    pub fn mode(&self) -> IdentityMode {
        self.parsed.pragmas.identity.or(self.job.options.identity).unwrap_or_default()
    }

    /// The representative of each name that has aliases.
    pub fn representatives(&self, names: &[Term]) -> Result<Vec<Option<Term>>, Problem> {
        self.for_each(names, |session, name| {
            let thing = session.thing(session.intern_computed(name.clone())?)?;
            let is_merged = thing.is_name() && session.count_names(thing) > 1;
            Ok(is_merged.then(|| session.terms().get(thing).into_owned()))
        })
    }

    /// All the names of each term's thing.
    pub fn aliases(&self, terms: &[&Term]) -> Result<Vec<HashSet<Term>>, Problem> {
        self.for_each(terms, |session, &term| {
            let thing = session.thing(session.intern_computed(term.clone())?)?;
            let names = if thing.is_name() { session.names(thing) } else { Default::default() };
            Ok(names.into_iter().map(|name| session.terms().get(name).into_owned()).collect())
        })
    }

    /// For each pair that is one thing, the triple that says so: an `owl:sameAs`, or the key by which
    /// a literal stands for a name.
    pub fn links(&self, pairs: &[[Term; 2]]) -> Result<Vec<[Term; 3]>, Problem> {
        let links = self.for_each(pairs, |session, [a, b]| {
            let [a, b] = if a.is_literal() { [b, a] } else { [a, b] };
            let thing = |term: &Term| session.thing(session.intern_computed(term.clone())?);
            let (holder, other) = (thing(a)?, thing(b)?);
            let mut predicate = (holder.is_name() && holder == other).then_some(SAME_AS);
            if holder.is_name()
                && other.is_literal()
                && session.counterparts(other)?.contains(&holder)
            {
                for key in session.program().ontology.keys.iter().filter(|key| key.is_ifp) {
                    let held = key.parts[0].fact(holder, other);
                    if session.whole_dataset().holds(held)? {
                        predicate = Some(held[1]);
                    }
                }
            }
            Ok(predicate.map(|id| [a.clone(), session.terms().get(id).into_owned(), b.clone()]))
        })?;
        Ok(links.into_iter().flatten().collect())
    }

    /// The things that a literal stands for, and of which the rest of a triple holds.
    pub fn holders(&self, triple: &[Term; 3]) -> Result<Vec<Term>, Problem> {
        self.reason(|session| {
            let [value, predicate, object] =
                triple.clone().map(|term| session.terms().intern(term));
            let (mut holders, thing) = (Vec::new(), session.thing(object)?);
            let objects = [&[object], &*session.counterparts(thing)?].concat();
            for &holder in &*session.counterparts(value)? {
                for &object in &objects {
                    if session.whole_dataset().holds([holder, predicate, object])? {
                        holders.push(session.terms().get(holder).into_owned());
                    }
                }
            }
            Ok(holders)
        })
    }

    fn for_each<I, T>(
        &self,
        items: &[I],
        work: impl Fn(&Session, &I) -> Result<T, sparinfer::Error>,
    ) -> Result<Vec<T>, Problem> {
        if items.is_empty() {
            return Ok(Vec::new());
        }
        self.reason(|session| items.iter().map(|item| work(session, item)).collect())
    }

    pub fn reason<T>(
        &self,
        work: impl Fn(&Session) -> Result<T, sparinfer::Error>,
    ) -> Result<T, Problem> {
        Ok(self.prepare(self.query().clone())?.reason(work)?)
    }

    /// Evaluates another pattern in place of the query's.
    pub fn select(&self, pattern: GraphPattern) -> Result<QuerySolutionIter<'static>, Problem> {
        let (dataset, base_iri) =
            (self.query().dataset().cloned(), self.query().base_iri().cloned());
        match self.prepare(Query::Select { dataset, pattern, base_iri })?.execute()? {
            QueryResults::Solutions(solutions) => Ok(solutions),
            _ => Err(Problem::internal("a SELECT gave no rows")),
        }
    }

    fn prepare(&self, algebra: Query) -> Result<PreparedQuery, sparinfer::Error> {
        let parsed = Parsed { pragmas: self.parsed.pragmas.clone(), algebra, prefixes: Vec::new() };
        self.job.call.app.engine.prepare_parsed(parsed, &self.job.options)
    }
}
