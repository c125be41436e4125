//! Holds a query with no context to its budget.
//!
//! spareval's joins, sorts and groups heed no limit and call no hook. But they cannot make or keep
//! a row without cloning its terms. So the terms here count themselves, and once the budget is
//! spent, a clone unwinds out of spareval to [`caught`], which gives the error.

use crate::Error;
use crate::source::Plain;
use oxrdf::{Literal, NamedNode, Term};
use spareval::{
    InternalQuad, QueryEvaluationError, QueryEvaluator, QueryResults, QuerySolutionIter,
    QueryTripleIter, QueryableDataset,
};
use spargebra::Query;
use spargebra::algebra::AggregateFunction::GroupConcat;
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern};
use sparinfer_algebra::{edit_children, query_pattern_mut};
use sparinfer_index::Budget;
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A term's place in a row, with its share of the row's own size.
const CELL_BYTES: usize = 32;

/// A state of the store. Evaluate on it inside [`caught`], and read the results [`guarded`].
pub struct Metered {
    state: Plain,
    meter: Rc<Meter>,
}

impl Metered {
    pub fn new(state: Plain, budget: Arc<Budget>) -> Self {
        Self { state, meter: Rc::new(Meter { budget, bytes: Cell::new(0) }) }
    }
}

/// `GROUP_CONCAT` keeps text and no terms. So in this query its argument passes through a function,
/// which this evaluator has, that adds up the text.
pub fn meter_concatenation(
    mut query: Query,
    evaluator: QueryEvaluator,
    budget: Arc<Budget>,
) -> (Query, QueryEvaluator) {
    let name = NamedNode::new_unchecked("urn:sparinfer:metered");
    edit_local_aggregates(query_pattern_mut(&mut query), &mut |aggregate| {
        if let AggregateExpression::FunctionCall {
            name: GroupConcat { separator },
            expr,
            distinct: false,
        } = aggregate
        {
            let separator = Literal::from(separator.as_deref().unwrap_or(" "));
            let arguments = vec![expr.clone(), separator.into()];
            *expr = Expression::FunctionCall(Function::Custom(name.clone()), arguments);
        }
    });
    let total = AtomicUsize::new(0);
    let add_up = move |terms: &[Term]| {
        let length =
            |term: &Term| if let Term::Literal(text) = term { text.value().len() } else { 0 };
        let more = terms.iter().map(length).sum();
        enforce(&budget, total.fetch_add(more, Ordering::Relaxed) + more);
        terms.first().cloned()
    };
    (query, evaluator.with_custom_function(name, add_up))
}

fn edit_local_aggregates(
    pattern: &mut GraphPattern,
    edit: &mut dyn FnMut(&mut AggregateExpression),
) {
    match pattern {
        GraphPattern::Service { .. } => return,
        GraphPattern::Group { aggregates, .. } => {
            aggregates.iter_mut().for_each(|(_, aggregate)| edit(aggregate))
        }
        _ => {}
    }
    edit_children(pattern, &mut |child| edit_local_aggregates(child, edit));
}

#[inline]
fn enforce(budget: &Budget, bytes: usize) {
    // Where unwinding would end the process, only spareval's own checks hold.
    if let Err(error) = budget.check().and_then(|()| budget.allows(bytes))
        && cfg!(panic = "unwind")
    {
        panic::resume_unwind(Box::new(Error::from(error)));
    }
}

/// Results in which a spent budget is an error.
pub fn guarded(results: QueryResults<'static>) -> QueryResults<'static> {
    match results {
        QueryResults::Solutions(rows) => {
            QuerySolutionIter::new(rows.variables().into(), each_caught(rows)).into()
        }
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
        enforce(&self.budget, bytes);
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
            #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
            triple => triple.to_string().len(),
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
    type Error = Error;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Counted>,
        predicate: Option<&Counted>,
        object: Option<&Counted>,
        graph: Option<Option<&Counted>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Counted>, Error>> + use<> {
        let [s, p, o] = [subject, predicate, object].map(|term| term.map(Counted::term));
        let quads = self.state.internal_quads_for_pattern(
            s,
            p,
            o,
            graph.map(|graph| graph.map(Counted::term)),
        );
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

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Counted, Error>> + use<> {
        let meter = Rc::clone(&self.meter);
        self.state.internal_named_graphs().map(move |graph| Ok(meter.count(graph?)))
    }

    fn internalize_term(&self, term: Term) -> Result<Counted, Error> {
        Ok(self.meter.count(self.state.internalize_term(term)?))
    }

    fn externalize_term(&self, term: Counted) -> Result<Term, Error> {
        Ok(term.term().clone())
    }
}

#[cfg(test)]
mod tests {
    use crate::{Engine, QueryOptions};
    use oxigraph::io::RdfFormat;
    use oxigraph::sparql::QueryResults;
    use oxigraph::store::Store;

    fn answer(engine: &Engine, query: &str, options: &QueryOptions) -> Vec<String> {
        let text = format!("PREFIX : <urn:> {query}");
        let mut rows: Vec<_> = match engine.prepare(&text, options).unwrap().execute().unwrap() {
            QueryResults::Solutions(rows) => {
                rows.map(|row| format!("{:?}", row.unwrap())).collect()
            }
            QueryResults::Graph(triples) => {
                triples.map(|triple| triple.unwrap().to_string()).collect()
            }
            QueryResults::Boolean(value) => vec![value.to_string()],
        };
        rows.sort();
        rows
    }

    fn engine(trig: &str) -> Engine {
        let store = Store::new().unwrap();
        store.load_from_slice(RdfFormat::TriG, &format!("PREFIX : <urn:> {trig}")).unwrap();
        Engine::owning(store)
    }

    #[test]
    fn a_budget_changes_no_answer() {
        let engine = engine(
            ":a :p :b, 01, 1.50, 'x'@en . :b :p :c, [ :q true ] . :g { :a :p :b, :d } :h { :d :q 1e0 }",
        );
        for query in [
            "SELECT * { ?s :p ?o OPTIONAL { ?o ?q ?z } MINUS { ?s :p :c } }",
            "SELECT DISTINCT ?o { ?s :p+ ?o FILTER NOT EXISTS { ?o :q true } } ORDER BY ?o",
            "SELECT * { VALUES ?o { 001 1.5 'x'@en 2 } ?s ?p ?o }",
            "SELECT * { GRAPH ?g { ?s ?p ?o } ?s :p :b }",
            "SELECT * { GRAPH ?g {} GRAPH :h {} }",
            "SELECT * FROM :g FROM :h FROM NAMED :g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }",
            "SELECT ?s (STRLEN(GROUP_CONCAT(STR(?o); SEPARATOR = '--')) AS ?n) (COUNT(DISTINCT ?o) AS ?m) { ?s :p ?o } GROUP BY ?s",
            "CONSTRUCT { ?o :of ?s } { ?s :p ?o }",
            "DESCRIBE :b",
            "ASK { :a :p/:p :c }",
        ] {
            for union_default_graph in [false, true] {
                let free = QueryOptions { union_default_graph, ..QueryOptions::default() };
                let bound = QueryOptions { memory_limit: Some(1 << 20), ..free.clone() };
                let expected = answer(&engine, query, &free);
                assert!(!expected.is_empty(), "{query}");
                assert_eq!(answer(&engine, query, &bound), expected, "{query}");
            }
        }
    }

    #[test]
    fn rows_that_only_pass_through_are_given_back() {
        let engine = engine(&(0..100).map(|n| format!(":s :p {n} .")).collect::<String>());
        let options = QueryOptions { memory_limit: Some(100_000), ..QueryOptions::default() };
        assert_eq!(answer(&engine, "SELECT * { ?a :p ?b . ?c :p ?d }", &options).len(), 10_000);
    }
}
