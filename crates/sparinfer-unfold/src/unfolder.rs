//! The state of one query's unfolding.

use crate::{MAX_PATTERNS, MAX_ROWS, Refusal, Result, Setting};
use oxrdf::Variable;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TermPattern;
use sparinfer_context::{Arg, Atom, Origin};
use sparinfer_reason::Relation;
use sparinfer_rewrite::Names;
use sparinfer_terms::Id;
use std::collections::{BTreeMap, BTreeSet};

pub(crate) struct Unfolder<'a> {
    pub setting: Setting<'a>,
    pub base: Option<String>,
    /// Whether the form of the query can say `DISTINCT`.
    pub is_select: bool,
    /// What [`Arg::Var`] numbers.
    pub variables: Vec<Variable>,
    names: Names,
    patterns: usize,
    rows: usize,
    /// The relations that are being unfolded, outermost first.
    pub open: Vec<Relation>,
    /// What the rules that are being unfolded conclude.
    pub heads: Vec<Atom>,
    pub surroundings: Surroundings,
    pub graph: Graph,
    pub in_exists: bool,
    /// For each variable, the literals with several spellings that the context has given it.
    pub literals: BTreeMap<usize, BTreeSet<Id>>,
    pub longer_chains: Vec<GraphPattern>,
}

/// What the conjunctions around an atom say of its variables.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    /// Atoms that hold, and whose own unfolding does not count on the atom.
    pub given: Vec<Atom>,
    /// The variables that joins tie to a constant, which are likely to have few values.
    pub tied: Vec<usize>,
}

/// The graph that the patterns being unfolded read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Graph {
    Default,
    Named(Arg),
}

impl<'a> Unfolder<'a> {
    pub fn new(setting: Setting<'a>, query: &Query, names: Names) -> Self {
        Self {
            setting,
            base: query.base_iri().map(|iri| iri.as_str().to_owned()),
            is_select: matches!(query, Query::Select { .. }),
            variables: Vec::new(),
            names,
            patterns: 0,
            rows: 0,
            open: Vec::new(),
            heads: Vec::new(),
            surroundings: Surroundings::default(),
            graph: Graph::Default,
            in_exists: false,
            literals: BTreeMap::new(),
            longer_chains: Vec::new(),
        }
    }

    /// A variable that nothing else uses.
    pub fn fresh(&mut self) -> Arg {
        self.variables.push(self.names.fresh("_"));
        Arg::Var(self.variables.len() - 1)
    }

    /// A term of the query. Its blank nodes have been given variables by now.
    pub fn arg(&mut self, term: impl Into<TermPattern>) -> Arg {
        match term.into() {
            TermPattern::NamedNode(iri) => Arg::Const(self.setting.terms.intern(iri)),
            TermPattern::Literal(literal) => Arg::Const(self.setting.terms.intern(literal)),
            TermPattern::BlankNode(_) => self.fresh(),
            TermPattern::Variable(variable) => {
                let known = self.variables.iter().position(|other| *other == variable);
                Arg::Var(known.unwrap_or_else(|| {
                    self.variables.push(variable);
                    self.variables.len() - 1
                }))
            }
            #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
            _ => unreachable!("a query with a triple term has been refused"),
        }
    }

    /// Counts towards the limits. Abandoned attempts count too, which bounds the time.
    pub fn spend(&mut self, patterns: usize, rows: usize) -> Result<()> {
        (self.patterns, self.rows) = (self.patterns + patterns, self.rows + rows);
        let limit = if self.patterns > MAX_PATTERNS {
            format!("{MAX_PATTERNS} triple patterns")
        } else if self.rows > MAX_ROWS {
            format!("{MAX_ROWS} rows of VALUES")
        } else {
            return Ok(());
        };
        Err(self.too_large(&limit))
    }

    pub fn too_large(&self, limit: &str) -> Refusal {
        let object = self.open.first().map(|relation| relation.object);
        let name = object.filter(|id| id.is_some()).or(self.open.first().map(|r| r.predicate));
        let what = name.filter(|id| id.is_some()).map_or("the query".into(), |id| self.name(id));
        Refusal::new(format!("unfolding {what} passes the limit of {limit}"))
    }

    pub fn name(&self, term: Id) -> String {
        let Setting { program, terms, prefixes, .. } = self.setting;
        program.ontology.describe_term(term, terms, prefixes)
    }

    pub fn axiom(&self, origin: &Origin) -> String {
        let Setting { program, terms, prefixes, .. } = self.setting;
        let text = program.ontology.describe_origin(origin, terms, prefixes);
        if matches!(origin, Origin::Axiom { .. }) { format!("`{text}`") } else { text }
    }
}
