//! A query with no context, on a state that is not an engine's own.

use crate::{Engine, Error, PreparedQuery, QueryOptions};
use oxigraph::sparql::QueryResults;
use oxigraph::store::Store;
use spargebra::Query;
use sparinfer_index::{Index, Source};
use sparinfer_reason::Session;
use sparinfer_syntax::{Parsed, Pragmas};
use std::sync::Arc;

pub fn execute_on(
    query: &Query,
    source: Arc<dyn Source>,
    options: &QueryOptions,
) -> Result<QueryResults<'static>, Error> {
    let parsed =
        Parsed { pragmas: Pragmas::default(), algebra: query.clone(), prefixes: Vec::new() };
    let query = PreparedQuery::new(&Engine::owning(Store::new()?), parsed, options, None)?;
    let reasoner = query.reasoner()?;
    let index = Index::new(&reasoner.dictionary, source, usize::MAX);
    Ok(query.run(Session::new(&reasoner, &index, query.settings())?)?.into())
}
