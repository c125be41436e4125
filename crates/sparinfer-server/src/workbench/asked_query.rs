//! Asks further questions under the context, the pragmas and the graphs of a request's query.

use crate::problem::Problem;
use crate::worker::Job;
use sparinfer::PreparedQuery;
use sparinfer::oxigraph::model::Term;
use sparinfer::oxigraph::sparql::{QueryResults, QuerySolutionIter};
use sparinfer::spargebra::Query;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer_syntax::Parsed;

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

    /// The representative of each name that has aliases.
    pub fn representatives(&self, names: &[Term]) -> Result<Vec<Option<Term>>, Problem> {
        Ok(self.prepare(self.query().clone())?.representatives(names)?)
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

    /// The parameters that give `/why` and `/same` this context and these graphs.
    pub fn parameters(&self) -> Vec<(&'static str, &str)> {
        let context = self.parsed.pragmas.inference.as_ref();
        let context = context.or(self.job.options.default_context.as_ref());
        let mut parameters = vec![("inference", context.map_or("", String::as_str))];
        if let Some(dataset) = self.query().dataset() {
            let named = dataset.named.iter().flatten();
            parameters
                .extend(dataset.default.iter().map(|iri| ("default-graph-uri", iri.as_str())));
            parameters.extend(named.map(|iri| ("named-graph-uri", iri.as_str())));
        }
        parameters
    }

    fn prepare(&self, algebra: Query) -> Result<PreparedQuery, sparinfer::Error> {
        let parsed = Parsed { pragmas: self.parsed.pragmas.clone(), algebra, prefixes: Vec::new() };
        self.job.call.app.engine.prepare_parsed(parsed, &self.job.options)
    }
}
