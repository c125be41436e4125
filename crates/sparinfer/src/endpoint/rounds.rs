//! Runs the ordinary engine on the mirror, fetches all that it missed, and runs it afresh. A run
//! that misses nothing has read what it would have read from the endpoint itself.

use super::visit::Visit;
use crate::{Error, PreparedQuery};
use oxigraph::sparql::{QueryResults, QuerySolutionIter, QueryTripleIter};
use sparinfer_index::{Index, Source};
use sparinfer_reason::{Reasoner, Session, Settings};
use std::sync::Arc;

impl Visit<'_> {
    /// Answers a query that does not go whole.
    pub fn in_pieces(&mut self, query: &PreparedQuery) -> Result<QueryResults<'static>, Error> {
        let context = query.compiled()?.map_or_else(|| query.reasoner(), Ok)?;
        let rest = self.with_parts_answered(query)?;
        let query = rest.as_ref().unwrap_or(query);
        self.with_session(
            &context,
            || query.settings(),
            |session| read_out(query.run(session)?.into()),
        )
    }

    pub fn with_session<T>(
        &mut self,
        context: &Reasoner,
        settings: impl Fn() -> Settings,
        work: impl Fn(Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.in_rounds(settings().may_stop_early, |source| {
            // What an earlier round has found rests on triples that were missing.
            let reasoner = Reasoner::new(Arc::clone(&context.context), &context.dictionary);
            let index = Index::new(&context.dictionary, source, usize::MAX);
            work(Session::new(&reasoner, &index, settings())?)
        })
    }

    fn in_rounds<T>(
        &mut self,
        may_stop_early: bool,
        work: impl Fn(Arc<dyn Source>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        loop {
            let outcome = work(self.mirror.clone());
            let missing = std::mem::take(&mut self.mirror.state.lock().missing);
            if missing.is_empty() {
                return outcome;
            }
            self.fetch(missing, may_stop_early)?;
        }
    }
}

/// Results are worked out as they are read, and only then does a round show what it misses.
fn read_out(results: QueryResults<'static>) -> Result<QueryResults<'static>, Error> {
    Ok(match results {
        QueryResults::Solutions(rows) => {
            let variables = rows.variables().into();
            QuerySolutionIter::new(
                variables,
                rows.collect::<Result<Vec<_>, _>>()?.into_iter().map(Ok),
            )
            .into()
        }
        QueryResults::Graph(triples) => {
            QueryTripleIter::new(triples.collect::<Result<Vec<_>, _>>()?.into_iter().map(Ok)).into()
        }
        boolean @ QueryResults::Boolean(_) => boolean,
    })
}
