//! `SERVICE`: the rows of another endpoint, as they arrive.

use super::{Cursor, Frame, GraphSlot, Slot};
use crate::Error;
use crate::update::Services;
use oxiri::Iri;
use oxrdf::{Term, TermRef, Variable};
use spareval::{QueryEvaluationError, QuerySolutionIter};
use spargebra::algebra::GraphPattern;
use sparinfer_index::{Result, graph_name};
use sparinfer_terms::Id;
use std::rc::Rc;

pub struct Service {
    pub services: Rc<Services>,
    /// Where the endpoint's IRI is.
    pub endpoint: Slot,
    pub pattern: GraphPattern,
    pub base: Option<Iri<String>>,
    pub columns: Vec<(Variable, Slot)>,
    pub is_silent: bool,
    pub graph: GraphSlot,
    pub rows: Option<QuerySolutionIter<'static>>,
}

impl Cursor for Service {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        let name = Some(frame.row[self.endpoint]).filter(|name| name.is_some());
        let answer = match name.map(|name| frame.session.terms().get(name)) {
            Some(TermRef::NamedNode(iri)) => {
                let graph =
                    self.graph.map(|slot| graph_name(frame.session.terms(), frame.row[slot]));
                self.services.select(
                    &iri.into(),
                    &self.pattern,
                    self.base.as_ref(),
                    graph.map(Into::into),
                )
            }
            _ => Err(Error::Evaluation(QueryEvaluationError::UnboundService)),
        };
        self.rows = Some(match answer {
            Ok(rows) => rows,
            Err(_) if self.is_silent => QuerySolutionIter::from_tuples([].into(), [Ok(Vec::new())]),
            Err(error) => return Err(QueryEvaluationError::from(error).into()),
        });
        Ok(())
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        let Some(row) = self.rows.as_mut().and_then(Iterator::next).transpose()? else {
            return Ok(false);
        };
        for (variable, slot) in &self.columns {
            let intern = |term: &Term| frame.session.intern_computed(term.clone());
            frame.row[*slot] = row.get(variable).map_or(Ok(Id::NONE), intern)?;
        }
        Ok(true)
    }
}
