//! Holds a query with no context to its budget.
//!
//! spareval's joins, sorts and groups heed no limit and call no hook. But they cannot make or keep
//! a row without cloning its terms. So the terms here count themselves, and once the budget is
//! spent, a clone unwinds out of spareval to [`caught`], which gives the error.

use crate::Error;
use crate::source::State;
use oxigraph::store::StorageError;
use oxrdf::Term;
use spareval::{
    InternalQuad, QueryEvaluationError, QueryResults, QuerySolutionIter, QueryTripleIter,
    QueryableDataset,
};
use sparinfer_reason::Budget;
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;

/// A term's place in a row, with its share of the row's own size.
const CELL_BYTES: usize = 32;

/// A state of the store. Evaluate on it inside [`caught`], and read the results [`guarded`].
pub struct Metered {
    state: State,
    meter: Rc<Meter>,
}

impl Metered {
    pub fn new(state: State, budget: Arc<Budget>) -> Self {
        Self { state, meter: Rc::new(Meter { budget, bytes: Cell::new(0) }) }
    }
}

/// Results in which a spent budget is an error.
pub fn guarded(results: QueryResults<'static>) -> QueryResults<'static> {
    match results {
        QueryResults::Solutions(rows) => QuerySolutionIter::new(rows.variables().into(), each_caught(rows)).into(),
        QueryResults::Graph(triples) => QueryTripleIter::new(each_caught(triples)).into(),
        boolean => boolean,
    }
}

fn each_caught<T>(
    items: impl Iterator<Item = Result<T, QueryEvaluationError>>,
) -> impl Iterator<Item = Result<T, QueryEvaluationError>> {
    let mut items = Some(items);
    std::iter::from_fn(move || {
        caught(|| items.as_mut()?.next()).unwrap_or_else(|error| {
            items = None;
            Some(Err(error.into()))
        })
    })
}

/// Does work that may spend the budget.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
        Ok(error) => *error,
        Err(other) => panic::resume_unwind(other),
    })
}

struct Meter {
    budget: Arc<Budget>,
    bytes: Cell<usize>,
}

impl Meter {
    #[inline]
    fn charge(&self, more: usize) {
        let bytes = self.bytes.get() + more;
        // Where unwinding would end the process, only spareval's own checks hold.
        if let Err(error) = self.budget.check().and_then(|()| self.budget.allows(bytes))
            && cfg!(panic = "unwind")
        {
            panic::resume_unwind(Box::new(Error::from(error)));
        }
        self.bytes.set(bytes);
    }

    fn count(self: &Rc<Self>, term: Term) -> Counted {
        self.charge(weight(&term) + CELL_BYTES);
        Counted(Rc::new((term, Rc::clone(self))))
    }
}

fn weight(term: &Term) -> usize {
    size_of::<Term>()
        + match term {
            Term::NamedNode(node) => node.as_str().len(),
            Term::BlankNode(node) => node.as_str().len(),
            Term::Literal(literal) => literal.value().len() + literal.datatype().as_str().len(),
        }
}

/// A term that is charged for as long as it lives.
pub struct Counted(Rc<(Term, Rc<Meter>)>);

impl Counted {
    fn term(&self) -> &Term {
        &self.0.0
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        self.0.1.charge(CELL_BYTES);
        Self(Rc::clone(&self.0))
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        let (term, meter) = &*self.0;
        let text = if Rc::strong_count(&self.0) == 1 { weight(term) } else { 0 };
        meter.bytes.set(meter.bytes.get() - CELL_BYTES - text);
    }
}

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        self.term() == other.term()
    }
}

impl Eq for Counted {}

impl Hash for Counted {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.term().hash(hasher);
    }
}

impl QueryableDataset<'static> for Metered {
    type InternalTerm = Counted;
    type Error = StorageError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Counted>,
        predicate: Option<&Counted>,
        object: Option<&Counted>,
        graph: Option<Option<&Counted>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Counted>, StorageError>> + use<> {
        let [s, p, o] = [subject, predicate, object].map(|term| term.map(Counted::term));
        let quads = self.state.internal_quads_for_pattern(s, p, o, graph.map(|graph| graph.map(Counted::term)));
        let meter = Rc::clone(&self.meter);
        quads.map(move |quad| {
            quad.map(|quad| InternalQuad {
                subject: meter.count(quad.subject),
                predicate: meter.count(quad.predicate),
                object: meter.count(quad.object),
                graph_name: quad.graph_name.map(|graph| meter.count(graph)),
            })
        })
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Counted, StorageError>> + use<> {
        let meter = Rc::clone(&self.meter);
        self.state.internal_named_graphs().map(move |graph| Ok(meter.count(graph?)))
    }

    fn internalize_term(&self, term: Term) -> Result<Counted, StorageError> {
        Ok(self.meter.count(self.state.internalize_term(term)?))
    }

    fn externalize_term(&self, term: Counted) -> Result<Term, StorageError> {
        Ok(term.term().clone())
    }
}
