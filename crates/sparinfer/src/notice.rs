use crate::eval::Surprise;
use oxigraph::model::{GraphName, Literal, Term};
use spargebra::algebra::GraphPattern;
use sparinfer_algebra::subpatterns;
use sparinfer_functions::Fault;
use sparinfer_index::{Graphs, Index, Reader};
use sparinfer_reason::{NullUse, Session};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Terms};
use std::fmt;
use std::sync::Arc;

/// Something that the answer alone would not tell you.
///
/// ```
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::{Engine, Notice, QueryOptions};
///
/// let store = Store::new()?;
/// store.update("INSERT DATA { GRAPH <urn:g> { <urn:tom> a <urn:Cat> } }")?;
/// let query = Engine::owning(store).prepare("ASK { ?s ?p ?o }", &QueryOptions::default())?;
/// assert_eq!(query.notices(), [Notice::EmptyDefaultGraph]);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[non_exhaustive]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The query reads the default graph, and all the data is in named graphs.
    EmptyDefaultGraph,
    /// The data holds axioms, and the query names no context.
    AxiomsInData,
    /// The context has axioms that are not applied, or only partly.
    UnappliedAxioms {
        /// The context's name.
        context: String,
        /// How many. [`Engine::context_report`](crate::Engine::context_report) lists them.
        count: usize,
    },
    /// The context has rules that cannot be applied.
    RulesLeftOut {
        /// How many. [`Engine::context_report`](crate::Engine::context_report) lists them.
        count: usize,
        /// One of them, and why.
        example: String,
    },
    /// The context imports an ontology that is in none of its files or of the store's graphs.
    MissingImport {
        /// The ontology.
        iri: String,
    },
    /// The context is taken from a graph that has no triples.
    EmptyContextGraph {
        /// The graph, as SPARQL writes it.
        graph: String,
    },
    /// A rule tells names apart and can lead to merges.
    OrderDependentRule {
        /// Its file and line, or its shape or label.
        rule: String,
    },
    /// A closed rule concludes `owl:sameAs` or the value of a key, after identity is settled.
    ClosedRuleMergesNothing {
        /// Where it is, in words that follow "the rule".
        rule: String,
        /// What it concludes.
        property: String,
    },
    /// A rule measures how alike two texts are, and no equal value narrows the pairs that it tries.
    RuleWithoutBlock {
        /// Where it is, as the words after "the rule".
        place: String,
    },
    /// A rule has merged names on a value that is declared null, which only keys ignore.
    RuleMatchedOnNull {
        /// Where it is, as the words after "the rule".
        place: String,
        /// The property and the value.
        value: String,
    },
    /// The query aggregates, so `auto` took several stored triples for one fact, where a query that lists
    /// its rows shows each. Only [`run_notices`](crate::PreparedQuery::run_notices) gives this.
    CountedOnce {
        /// Two such triples.
        example: String,
    },
    /// A number joined a thing because it is the value of that thing's key. Only
    /// [`run_notices`](crate::PreparedQuery::run_notices) and updates give this.
    NumberJoinedAThing {
        /// The number.
        number: String,
        /// A name of the thing.
        thing: String,
    },
    /// Triples that an update was to delete hold only by inference or under an alias, so they stay.
    TriplesStay {
        /// How many.
        count: usize,
        /// One of them.
        example: String,
    },
    /// A function or an operator met values that it cannot take. SPARQL then drops the row or leaves
    /// the column unbound. Only [`run_notices`](crate::PreparedQuery::run_notices) and updates give this.
    TypeError {
        /// The first such call, and what is wrong with it.
        example: String,
    },
    /// A regular expression of the query cannot run, so it matches nothing.
    UnusablePattern {
        /// The expression.
        pattern: String,
        /// Why not.
        reason: String,
    },
    /// The query is valid, but has a form that means something else in Virtuoso, or is a common slip.
    MayMeanOtherwise {
        /// What it means here, and what to write instead.
        message: String,
    },
}

impl Notice {
    pub(crate) fn of_surprise(surprise: &Surprise, prefixes: &Prefixes) -> Self {
        let text = |term: &Term| shortened(&prefixes.term(term));
        match surprise {
            Surprise::CountedOnce(triples) => {
                let triples = triples.each_ref().map(|it| it.each_ref().map(text).join(" "));
                Self::CountedOnce { example: triples.join(" and ") }
            }
            Surprise::NumberJoined { number, thing } => {
                Self::NumberJoinedAThing { number: text(number), thing: text(thing) }
            }
        }
    }

    pub(crate) fn of_fault(fault: &Fault, prefixes: &Prefixes) -> Self {
        Self::TypeError { example: fault.describe(|term| shortened(&prefixes.term(term))) }
    }
}

pub(crate) fn shortened(text: &str) -> String {
    const SHOWN: usize = 100;
    text.char_indices()
        .nth(SHOWN)
        .map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyDefaultGraph => {
                f.write_str("the default graph is empty: the data is in named graphs")
            }
            Self::AxiomsInData => f.write_str(
                "the data holds axioms, which do not apply since the query names no context",
            ),
            Self::UnappliedAxioms { context, count: 1 } => {
                write!(f, "1 axiom of the context \"{context}\" is not applied, or only partly")
            }
            Self::UnappliedAxioms { context, count } => {
                write!(
                    f,
                    "{count} axioms of the context \"{context}\" are not applied, or only partly"
                )
            }
            Self::RulesLeftOut { count: 1, example } => write!(f, "a rule is left out: {example}"),
            Self::RulesLeftOut { count, example } => {
                write!(f, "{count} rules are left out, such as {example}")
            }
            Self::MissingImport { iri } => write!(
                f,
                "the context imports <{iri}>, which is not among its files or the store's graphs, \
                 and nothing is fetched"
            ),
            Self::EmptyContextGraph { graph } => {
                write!(f, "the context is taken from the graph {graph}, which has no triples")
            }
            Self::OrderDependentRule { rule } => write!(
                f,
                "the rule at {rule} tells names apart and can merge names, so its result \
                 may depend on the order of merging"
            ),
            Self::ClosedRuleMergesNothing { rule, property } => write!(
                f,
                "the rule {rule} is closed, so the {property} that it concludes merges nothing; to \
                 merge, put its negation, OPTIONAL or aggregate inside SERVICE si:asserted {{ … }}"
            ),
            Self::RuleWithoutBlock { place } => write!(
                f,
                "the rule {place} compares the texts of every pair of records; have it join them on \
                 an equal value too, such as a postcode or si:soundex of a name"
            ),
            Self::RuleMatchedOnNull { place, value } => write!(
                f,
                "the rule {place} merged names on {value}, which is declared null; only keys \
                 ignore null values, so leave it out with a FILTER"
            ),
            Self::CountedOnce { example } => write!(
                f,
                "an aggregate counted {example} once, since they say the same of one thing, though the \
                 pattern alone lists each; SERVICE si:asserted or define input:identity \"stored\" counts each"
            ),
            Self::NumberJoinedAThing { number, thing } => write!(
                f,
                "the number {number} joined {thing} because it is that thing's key; \
                 define input:key-literals \"no\" keeps numbers and texts from standing for things"
            ),
            Self::TypeError { example } => {
                write!(f, "a type error dropped rows or left a column unbound: {example}")
            }
            Self::UnusablePattern { pattern, reason } => write!(
                f,
                "the regular expression {} cannot run, so it gives no value for any row: {reason}",
                shortened(&Literal::from(pattern.as_str()).to_string())
            ),
            Self::MayMeanOtherwise { message } => f.write_str(message),
            Self::TriplesStay { count: 1, example } => {
                write!(
                    f,
                    "a triple to delete holds only by inference or under an alias, and stays: {example}"
                )
            }
            Self::TriplesStay { count, example } => write!(
                f,
                "{count} triples to delete hold only by inference or under an alias, and stay, such as {example}"
            ),
        }
    }
}

// A store that fails here gives no notice. The query itself then reports the failure.

pub(crate) fn rules_matching_on_nulls(
    uses: &[NullUse],
    session: &Session,
    prefixes: &Prefixes,
) -> Vec<Notice> {
    let mut notices = Vec::new();
    for found in uses.iter().filter(|it| it.has_merged(session).unwrap_or(false)) {
        let [property, _, null] =
            found.declaration.map(|id| prefixes.term(session.terms().get(id)));
        let (place, value) =
            (found.origin.place().unwrap_or_default(), format!("{property} {null}"));
        let notice = Notice::RuleMatchedOnNull { place, value };
        notices.extend((!notices.contains(&notice)).then_some(notice));
    }
    notices
}

pub(crate) fn has_only_named_graphs(index: &Arc<Index>) -> bool {
    let has_quads = |graphs| reader(index, &graphs).any([Id::NONE; 3], |_| Ok(true)).ok();
    index.has_named_graphs().unwrap_or(false)
        && has_quads(Graphs::listed([GraphName::DefaultGraph])) == Some(false)
        && has_quads(Graphs::All) == Some(true)
}

pub(crate) fn reads_default_graph(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { patterns } => !patterns.is_empty(),
        GraphPattern::Path { .. } => true,
        GraphPattern::Graph { .. } | GraphPattern::Service { .. } => false,
        other => subpatterns(other).into_iter().any(reads_default_graph),
    }
}

pub(crate) fn holds_axioms(index: &Arc<Index>) -> bool {
    let predicates = [
        SUB_CLASS_OF,
        SUB_PROPERTY_OF,
        DOMAIN,
        RANGE,
        EQUIVALENT_CLASS,
        EQUIVALENT_PROPERTY,
        INVERSE_OF,
        HAS_KEY,
        PROPERTY_CHAIN_AXIOM,
        SHACL_RULE,
    ];
    let kinds = predicates.map(|predicate| [Id::NONE, predicate, Id::NONE]);
    let declarations =
        CHARACTERISTICS.iter().chain(&[SWRL_RULE]).map(|&class| [Id::NONE, TYPE, class]);
    let stored = reader(index, &Graphs::All);
    kinds.into_iter().chain(declarations).any(|kind| stored.is_anywhere(kind).unwrap_or(false))
}

fn reader(index: &Arc<Index>, graphs: &Graphs) -> Reader {
    Reader::new(index, &Arc::new(Terms::new(index.dictionary())), graphs, &Arc::default(), true)
}
