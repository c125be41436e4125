//! From a question to results that stream.

use crate::data::Data;
use crate::failure::{Failure, Result, advised, warn, without_panic};
use crate::options::Options;
use crate::results::Head;
use crate::stream::{Queue, Row, Stream};
use crate::task::Task;
use oxigraph::model::Triple;
use pyo3::prelude::*;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer::{Answer, Engine, Error, Notice, PreparedQuery, QueryOptions};
use sparinfer_algebra::{query_pattern, visit_pattern};
use std::collections::VecDeque;
use std::sync::Arc;

/// A try on the caller's thread ends at these, which take about as long as starting a few threads.
const FEW_STEPS: usize = 10_000;
const FEW_ROWS: usize = 512;
/// A text of this length needs less stack than that.
pub const SHORT_TEXT: usize = 2048;
const ENOUGH_STACK: usize = 3 << 20;

/// What a question is put to.
pub struct Asking<'a> {
    pub engine: Engine,
    given: &'a Options,
    /// Made from those given.
    pub options: QueryOptions,
    /// That of the data, for a try on the caller's thread.
    version: Option<u64>,
}

/// An answer whose rows are yet to be read.
pub struct Started {
    pub answer: Answer,
    pub notices: Vec<Notice>,
    /// Has more notices once they have been read.
    pub query: Option<Arc<PreparedQuery>>,
}

impl Started {
    pub fn query(
        Asking { engine, given, options, version }: &Asking<'_>,
        text: &str,
    ) -> Result<Self> {
        let query = match version {
            Some(version) => given.prepare_again(engine, *version, text, options)?,
            None => Arc::new(given.prepare(engine, text, options)?),
        };
        let mut has_service = false;
        visit_pattern(query_pattern(query.algebra()), &mut |pattern| {
            has_service |= matches!(pattern, GraphPattern::Service { .. });
        });
        // A service must not be asked twice, nor waited for where Ctrl-C goes unheard.
        if has_service && version.is_some() {
            return Err(Failure::Cancelled);
        }
        Ok(Self { answer: query.answer()?, notices: query.notices().into(), query: Some(query) })
    }

    fn head(&self) -> Head {
        match &self.answer {
            Answer::Rows(rows) => Head::Solutions(rows.variables().into()),
            Answer::Graph(_) => Head::Triples,
            Answer::Boolean(value) => Head::Boolean(*value),
        }
    }

    /// Returns the notices of the run.
    fn read(self, mut take: impl FnMut(Row) -> Result<()>) -> Result<Vec<Notice>> {
        match self.answer {
            Answer::Rows(rows) => rows.for_each(usize::MAX, |row| {
                take(row.iter().map(|term| term.map(Into::into)).collect())
            })?,
            Answer::Graph(triples) => {
                for triple in triples {
                    let Triple { subject, predicate, object } = triple.map_err(Error::from)?;
                    take(vec![Some(subject.into()), Some(predicate.into()), Some(object)])?;
                }
            }
            Answer::Boolean(_) => {}
        }
        Ok(self.query.map(|query| query.run_notices()).unwrap_or_default())
    }
}

/// If the question `may_be_quick`, it is first tried on this thread: handing it to another would take
/// longer than a point query does. A try that is given up has shown nothing, and the question starts anew.
pub fn answer<'py>(
    py: Python<'py>,
    data: &Arc<Data>,
    options: &Bound<'py, Options>,
    may_be_quick: bool,
    ask: impl Fn(&Asking<'_>) -> Result<Started> + Send + Sync + 'static,
) -> PyResult<Bound<'py, PyAny>> {
    let options = options.get();
    if may_be_quick
        && stacker::remaining_stack().is_some_and(|bytes| bytes >= ENOUGH_STACK)
        && let Some((engine, version)) = data.warm()
    {
        let limited = options.limited(data, FEW_STEPS);
        let asking = Asking { engine, given: options, options: limited, version: Some(version) };
        match py.detach(|| without_panic(|| read_few(ask(&asking)?))) {
            Err(Failure::Cancelled) => {}
            outcome => {
                let (head, rows, notices) = outcome?;
                warn(py, options.worth_telling(data, &notices).map(advised).collect())?;
                return head.with_rows(py, Stream::of(rows));
            }
        }
    }
    let (data, options) = (Arc::clone(data), options.clone());
    let (head, stream) = Task::start(py, move |task, reply| {
        let start = || {
            let (engine, unlimited) = (data.settled()?, options.for_task(&data, task));
            ask(&Asking { engine, given: &options, options: unlimited, version: None })
        };
        let mut started = match without_panic(start) {
            Ok(started) => started,
            Err(failure) => return drop(reply.send(Err(failure))),
        };
        task.notices(options.worth_telling(&data, &started.notices));
        let queue = Queue::new(task);
        if let Answer::Boolean(_) = started.answer {
            task.notices(&started.query.take().map(|it| it.run_notices()).unwrap_or_default());
        }
        _ = reply.send(Ok((started.head(), Stream::from_queue(&queue))));
        let notices = without_panic(|| started.read(|row| queue.push(row)));
        queue.end(notices.map(|notices| task.notices(&notices)));
    })?;
    head.with_rows(py, stream)
}

fn read_few(mut started: Started) -> Result<(Head, VecDeque<Row>, Vec<Notice>)> {
    let (head, mut rows) = (started.head(), VecDeque::new());
    let mut notices = std::mem::take(&mut started.notices);
    notices.extend(started.read(|row| {
        rows.push_back(row);
        if rows.len() > FEW_ROWS { Err(Failure::Cancelled) } else { Ok(()) }
    })?);
    Ok((head, rows, notices))
}
