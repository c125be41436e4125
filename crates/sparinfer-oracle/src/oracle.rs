//! From a store, a context and a query's text to its answer.

use crate::query::{Evaluator, Row, Survey};
use crate::reason::{Construct, Dataset, Reasoner};
use crate::slot::{Slot, atom};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::view::ClosedGraph;
use crate::{Answer, BASE, NoAnswer, Result, swrl};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{self, BlankNode, GraphName, NamedNode, Term};
use oxigraph::store::Store;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TriplePattern, Variable};
use sparinfer_syntax::{IdentityMode, RuleText, parse_query, parse_rules};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A context. Any `input:inference` pragma means this one.
pub struct Oracle {
    context: Vec<Triple>,
    rules: Vec<Construct>,
    reasoners: RefCell<BTreeMap<Setting, Result<Rc<Reasoner>>>>,
}

/// All that identity depends on: whether the context applies, whether `owl:sameAs` does, and the
/// dataset's triples.
type Setting = (bool, bool, Dataset);

/// A query with all its reasoning done, ready to be answered in any identity mode.
pub struct Materialised {
    query: Query,
    /// `None` if the query asks for no reasoning.
    things: Option<Things>,
    default_graph: ClosedGraph,
    named_graphs: Vec<(Symbol, ClosedGraph)>,
}

impl Oracle {
    /// Reads an ontology in Turtle, and CONSTRUCT rules.
    pub fn new(ontology: &str, rules: &str) -> Result<Self> {
        let store = Store::new().map_err(invalid)?;
        let parser =
            RdfParser::from_format(RdfFormat::Turtle).with_base_iri(BASE).map_err(invalid)?;
        store.load_from_slice(parser, ontology).map_err(invalid)?;
        let context = triples(&store, &[GraphName::DefaultGraph])?;
        if context.iter().any(|[_, predicate, _]| *predicate == Symbol::word("sh:rule")) {
            return Err(NoAnswer::Shacl);
        }
        let texts = parse_rules(rules, Some(BASE)).map_err(invalid)?;
        let read =
            |(at, rule): (usize, &RuleText)| Construct::new(at, &rule.template, &rule.pattern);
        let rules = texts.iter().enumerate().map(read).chain(swrl::rules(&context)?).collect();
        Ok(Self { context, rules, reasoners: RefCell::default() })
    }

    /// Answers a query as its pragmas ask.
    pub fn answer(&self, store: &Store, query: &str) -> Result<Answer> {
        let mode = parse_query(query, Some(BASE)).map_err(invalid)?.pragmas.identity;
        self.materialise(store, query, false)?.answer(mode.unwrap_or_default())
    }

    /// Finds identity and closes every graph of the query's dataset.
    pub fn materialise(
        &self,
        store: &Store,
        query: &str,
        union_default_graph: bool,
    ) -> Result<Materialised> {
        let parsed = parse_query(query, Some(BASE)).map_err(invalid)?;
        let (query, pragmas) = (parsed.algebra, parsed.pragmas);
        let in_store = store.named_graphs().map(|g| g.map(GraphName::from));
        let in_store = in_store.collect::<Result<Vec<_>, _>>().map_err(invalid)?;
        let listed = |graphs: &[NamedNode]| {
            in_store
                .iter()
                .filter(|&g| graphs.iter().any(|n| *g == n.clone().into()))
                .cloned()
                .collect()
        };
        let (default, named): (Vec<_>, Vec<_>) = match query.dataset() {
            Some(dataset) => (
                listed(&dataset.default),
                dataset.named.as_deref().map_or(in_store.clone(), listed),
            ),
            None => (vec![GraphName::DefaultGraph], in_store.clone()),
        };
        let all_graphs = [default.clone(), named.clone()].concat();
        let (everything, mut sources) = (triples(store, &all_graphs)?, Vec::new());
        for graph in &all_graphs {
            if let GraphName::NamedNode(name) = graph {
                let source = |[subject, ..]: Triple| {
                    [subject, Symbol::word("si:graph"), Symbol::new(name.clone())]
                };
                sources
                    .extend(triples(store, std::slice::from_ref(graph))?.into_iter().map(source));
            }
        }
        let is_union = union_default_graph && query.dataset().is_none();
        let default = if is_union { everything.clone() } else { triples(store, &default)? };
        let mut graphs = Vec::new();
        for graph in named {
            let name = match &graph {
                GraphName::NamedNode(node) => Symbol::new(node.clone()),
                other => return Err(NoAnswer::Unsupported(format!("the graph {other}"))),
            };
            graphs.push((name, triples(store, &[graph])?));
        }

        let (context, rules): (&[_], &[_]) = match (&pragmas.inference, pragmas.same_as) {
            (Some(_), _) => (&self.context, &self.rules),
            (None, Some(true)) => (&[], &[]),
            (None, _) => {
                let named_graphs = graphs
                    .iter()
                    .map(|(name, graph)| (*name, ClosedGraph::unreasoned(graph)))
                    .collect();
                return Ok(Materialised {
                    query,
                    things: None,
                    default_graph: ClosedGraph::unreasoned(&default),
                    named_graphs,
                });
            }
        };
        let setting = (
            pragmas.inference.is_some(),
            pragmas.same_as != Some(false),
            Dataset { triples: everything, sources },
        );
        let reason = |(_, same_as, dataset): &Setting| {
            Reasoner::new(context, rules, dataset, *same_as).map(Rc::new)
        };
        let reasoner =
            self.reasoners.borrow_mut().entry(setting).or_insert_with_key(reason).clone()?;
        let default_graph = ClosedGraph::default_graph(&default, context, &reasoner)?;
        let mut named_graphs = Vec::new();
        if Survey::new(pattern(&query)).has_graph {
            let asks_direct = query.to_string().contains("direct");
            for (name, graph) in graphs {
                named_graphs.push((name, ClosedGraph::named(&graph, &reasoner, asks_direct)?));
            }
        }
        let mut things = reasoner.things.clone();
        if pragmas.key_literals == Some(false) {
            things.holders.clear();
        }
        Ok(Materialised { query, things: Some(things), default_graph, named_graphs })
    }
}

impl Materialised {
    pub fn answer(&self, mode: IdentityMode) -> Result<Answer> {
        let survey = Survey::new(pattern(&self.query));
        let mode = match mode {
            IdentityMode::Auto if survey.has_aggregate && !survey.has_alias_pattern => {
                IdentityMode::Merged
            }
            IdentityMode::Auto => IdentityMode::Stored,
            chosen => chosen,
        };
        let view = |graph: &ClosedGraph| graph.view(mode, self.things.as_ref());
        let compared = self.things.as_ref().filter(|_| mode != IdentityMode::Expanded);
        let nameless =
            |things: &Things| things.with_several_names().iter().any(|thing| thing.iri().is_none());
        if (survey.has_alias_pattern || survey.has_same_term) && compared.is_some_and(nameless) {
            return Err(NoAnswer::Open("which blank node represents a thing"));
        }
        let evaluator = Evaluator {
            active_graph: &view(&self.default_graph),
            named_graphs: &self
                .named_graphs
                .iter()
                .map(|(name, graph)| (*name, view(graph)))
                .collect::<Vec<_>>(),
            earlier_layer: None,
            things: &compared.cloned().unwrap_or_default(),
            knows_aliases: compared.is_some(),
            exact: &survey.exact,
            outer: &Row::default(),
        };
        let rows = evaluator.rows(pattern(&self.query))?;
        Ok(match &self.query {
            Query::Ask { .. } => Answer::from_boolean(!rows.is_empty()),
            Query::Select { .. } => Answer::from_rows(
                rows.iter()
                    .map(|row| row.variables().filter_map(|v| Some((v, row.get(v)?.term.term)))),
            ),
            Query::Construct { template, .. } => {
                Answer::from_triples(construct(template, &rows).collect())
            }
            Query::Describe { .. } => {
                let mut triples = Vec::new();
                for (_, subject) in rows.iter().flat_map(Row::terms) {
                    let Term::NamedNode(subject) = subject.term else {
                        return Err(NoAnswer::Unsupported("DESCRIBE of anything but IRIs".into()));
                    };
                    let [p, o] = ["p", "o"].map(Variable::new_unchecked);
                    let patterns = vec![TriplePattern {
                        subject: subject.clone().into(),
                        predicate: p.into(),
                        object: o.into(),
                    }];
                    triples.extend(construct(
                        &patterns,
                        &evaluator.rows(&GraphPattern::Bgp { patterns: patterns.clone() })?,
                    ));
                }
                Answer::from_triples(triples.into_iter().collect())
            }
        })
    }
}

fn construct(template: &[TriplePattern], rows: &[Row]) -> impl Iterator<Item = model::Triple> {
    let instantiate = |pattern, number: usize, row: &Row| {
        let [s, p, o] = atom(pattern).map(|slot| match slot {
            Slot::Constant(constant) => Some(constant.term.clone()),
            Slot::Variable(name) if name.starts_with("_:") => {
                Some(BlankNode::new_unchecked(format!("{}row{number}", &name[2..])).into())
            }
            Slot::Variable(name) => row.get(&name).map(|value| value.term.term.clone()),
        });
        model::Triple::from_terms(s?, p?, o?).ok()
    };
    rows.iter().enumerate().flat_map(move |(number, row)| {
        template.iter().filter_map(move |pattern| instantiate(pattern, number, row))
    })
}

fn pattern(query: &Query) -> &GraphPattern {
    let (Query::Select { pattern, .. }
    | Query::Ask { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }) = query;
    pattern
}

fn triples(store: &Store, graphs: &[GraphName]) -> Result<Vec<Triple>> {
    let quads = graphs
        .iter()
        .flat_map(|graph| store.quads_for_pattern(None, None, None, Some(graph.as_ref())));
    let triple = |quad: model::Quad| {
        [quad.subject.into(), quad.predicate.into(), quad.object].map(Symbol::new)
    };
    let triples = quads.map(|quad| quad.map(triple).map_err(invalid));
    Ok(triples.collect::<Result<BTreeSet<_>>>()?.into_iter().collect())
}

fn invalid(error: impl ToString) -> NoAnswer {
    NoAnswer::Invalid(error.to_string())
}
