//! `SERVICE si:asserted`: a query with no context, on the state and the dataset of the one around it.

use super::PreparedQuery;
use crate::eval::FirstFault;
use crate::{Answer, Engine, Error, QueryOptions};
use oxigraph::sparql::QuerySolutionIter;
use oxiri::Iri;
use oxrdf::GraphName;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use sparinfer_index::{Graphs, Index};
use sparinfer_reason::{Reasoner, Session, Settings};
use sparinfer_rewrite::walk::in_scope;
use sparinfer_syntax::{Parsed, Pragmas};
use std::sync::Arc;

pub struct Asserted {
    pub engine: Engine,
    pub options: QueryOptions,
    pub state: State,
    pub first_fault: FirstFault,
}

/// What a run reads, and within which budget.
#[derive(Clone)]
pub struct State {
    pub index: Arc<Index>,
    pub settings: Settings,
}

impl Asserted {
    pub fn select(
        &self,
        pattern: &GraphPattern,
        base: Option<&Iri<String>>,
        active_graph: Option<GraphName>,
    ) -> Result<QuerySolutionIter<'static>, Error> {
        let variables = in_scope(pattern).into_iter().cloned().collect();
        let pattern = GraphPattern::Project { inner: Box::new(pattern.clone()), variables };
        let algebra = Query::Select { dataset: None, pattern, base_iri: base.cloned() };
        let parsed = Parsed { pragmas: Pragmas::default(), algebra, prefixes: Vec::new() };
        let options = QueryOptions { default_context: None, ..self.options.clone() };
        let mut query = PreparedQuery::new(&self.engine, parsed, &options, None)?;
        query.first_fault = Arc::clone(&self.first_fault);

        let mut state = self.state.clone();
        state.settings.same_as = false;
        if let Some(graph) = active_graph {
            state.settings.dataset.default = Graphs::listed([graph]);
        }
        let empty = Arc::clone(&query.ready(&state.settings.budget)?.reasoner.context);
        let reasoner = Reasoner::new(empty, state.index.dictionary());
        let session = Session::new(&reasoner, &state.index, state.settings.clone())?;
        match query.plan((session, Some(state)), false, |plan, _| query.start(plan, None))? {
            Answer::Rows(rows) => Ok(rows.into()),
            _ => unreachable!("SELECT gives rows"),
        }
    }
}
