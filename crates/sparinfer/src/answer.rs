//! Results whose terms are lent and not copied, for those who only write them out.

use crate::Error;
use crate::eval::Running;
use oxigraph::model::{Term, TermRef, Variable};
use oxigraph::sparql::{QueryResults, QuerySolutionIter, QueryTripleIter};
use std::fmt;

/// Like [`QueryResults`].
#[doc(hidden)]
pub enum Answer {
    Rows(Rows),
    Graph(QueryTripleIter<'static>),
    Boolean(bool),
}

#[doc(hidden)]
pub struct Rows(Origin);

enum Origin {
    Ids(Box<Running>),
    Terms(QuerySolutionIter<'static>),
}

impl Rows {
    pub(crate) fn of_ids(running: Running) -> Self {
        Self(Origin::Ids(Box::new(running)))
    }

    pub fn variables(&self) -> Vec<Variable> {
        match &self.0 {
            Origin::Ids(running) => running.variables(),
            Origin::Terms(rows) => rows.variables().to_vec(),
        }
    }

    /// Shows the first `most` rows, each as a term or none for each variable.
    pub fn for_each<E: From<Error>>(
        self,
        most: usize,
        mut visit: impl FnMut(&[Option<TermRef<'_>>]) -> Result<(), E>,
    ) -> Result<(), E> {
        match self.0 {
            Origin::Ids(running) => running.for_each_row(most, visit),
            Origin::Terms(rows) => rows.take(most).try_for_each(|row| {
                let row = row.map_err(Error::from)?;
                visit(&Vec::from_iter(
                    row.values().iter().map(|term| term.as_ref().map(Term::as_ref)),
                ))
            }),
        }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rows(rows) => rows.fmt(f),
            Self::Graph(_) => f.write_str("Graph"),
            Self::Boolean(value) => value.fmt(f),
        }
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rows").field(&self.variables()).finish()
    }
}

impl From<QuerySolutionIter<'static>> for Rows {
    fn from(rows: QuerySolutionIter<'static>) -> Self {
        Self(Origin::Terms(rows))
    }
}

impl From<Rows> for QuerySolutionIter<'static> {
    fn from(rows: Rows) -> Self {
        match rows.0 {
            Origin::Ids(running) => running.solutions(),
            Origin::Terms(rows) => rows,
        }
    }
}

impl From<QueryResults<'static>> for Answer {
    fn from(results: QueryResults<'static>) -> Self {
        match results {
            QueryResults::Solutions(rows) => Self::Rows(rows.into()),
            QueryResults::Graph(triples) => Self::Graph(triples),
            QueryResults::Boolean(value) => Self::Boolean(value),
        }
    }
}

impl From<Answer> for QueryResults<'static> {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Rows(rows) => Self::Solutions(rows.into()),
            Answer::Graph(triples) => Self::Graph(triples),
            Answer::Boolean(value) => Self::Boolean(value),
        }
    }
}
