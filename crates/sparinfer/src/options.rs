use crate::Remote;
use oxigraph::model::{GraphName, IriParseError, NamedNode, Term};
use oxigraph::sparql::{AggregateFunctionAccumulator, CancellationToken};
use spargebra::algebra::QueryDataset;
use sparinfer_functions::CustomFunctions;
use sparinfer_index::{Budget, Graphs};
use sparinfer_reason::{Dataset, Settings};
use sparinfer_syntax::{Defaults, IdentityMode, Pragmas};
use sparinfer_thresholds::Thresholds;
use std::fmt;
use std::sync::Arc;

/// What a query's text leaves open. Start from the default, and set the fields that you need.
///
/// ```
/// let mut options = sparinfer::QueryOptions::default().with_prefix("crm", "urn:crm:")?;
/// options.default_context = Some("crm".into());
/// options.memory_limit = Some(1 << 30);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[non_exhaustive]
#[derive(Clone, Default)]
pub struct QueryOptions {
    /// What relative IRIs resolve against.
    pub base_iri: Option<String>,
    /// The context for a query that names none.
    pub default_context: Option<String>,
    /// The identity mode for a query that names none.
    pub identity: Option<IdentityMode>,
    /// Makes the default graph the union of all graphs, unless a dataset is given.
    pub union_default_graph: bool,
    /// With `named_graphs`, a dataset that takes the place of `FROM` and `FROM NAMED`.
    pub default_graphs: Vec<NamedNode>,
    /// See `default_graphs`.
    pub named_graphs: Vec<NamedNode>,
    /// Stops the query from another thread, in the middle of reasoning too.
    pub cancellation: Option<CancellationToken>,
    /// The most bytes of working memory that reasoning, sorting and grouping may take.
    pub memory_limit: Option<usize>,
    /// How `LOAD` and `SERVICE` reach outside the store. Without it, they fail.
    pub remote: Option<Arc<dyn Remote>>,
    /// For the property tests.
    #[doc(hidden)]
    pub thresholds: Thresholds,
    /// For the Python package: cancels the query after so many steps of work.
    #[doc(hidden)]
    pub step_limit: Option<usize>,
    pub(crate) prefixes: Vec<(String, String)>,
    pub(crate) custom: CustomFunctions,
}

impl QueryOptions {
    /// Declares a prefix for queries and updates. Their own declaration of it wins.
    ///
    /// ```
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Engine, QueryOptions};
    ///
    /// let options = QueryOptions::default().with_prefix("crm", "urn:crm:")?;
    /// let query = Engine::owning(Store::new()?).prepare("ASK { ?x a crm:Customer }", &options)?;
    /// assert!(query.algebra().to_string().contains("<urn:crm:Customer>"));
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_prefix(
        mut self,
        prefix_name: impl Into<String>,
        prefix_iri: impl Into<String>,
    ) -> Result<Self, IriParseError> {
        let (label, iri) = (prefix_name.into(), NamedNode::new(prefix_iri)?.into_string());
        // No text can use another label, and it must not get into one that is printed.
        let is_inside = |c: char| c.is_alphanumeric() || "_-.".contains(c);
        if label.chars().next().is_none_or(char::is_alphabetic)
            && label.chars().all(is_inside)
            && !label.ends_with('.')
        {
            self.prefixes.push((label, iri));
        }
        Ok(self)
    }

    /// Defines a function for queries and updates. It gives `None` for what SPARQL calls an error.
    ///
    /// The planner decides how often it is called, and in which order. It hides a function of ours with
    /// the same name, but no cast. Rules call those of [their context](crate::Context::with_custom_function).
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{Literal, NamedNode, Term};
    /// use sparinfer::oxigraph::{sparql::QueryResults, store::Store};
    /// use sparinfer::{Engine, QueryOptions};
    ///
    /// let options = QueryOptions::default().with_custom_function(NamedNode::new("urn:reverse")?, |arguments| {
    ///     let [Term::Literal(text)] = arguments else { return None };
    ///     Some(Literal::from(String::from_iter(text.value().chars().rev())).into())
    /// });
    /// let query = Engine::owning(Store::new()?).prepare("ASK { FILTER (<urn:reverse>('ab') = 'ba') }", &options)?;
    /// assert!(matches!(query.execute()?, QueryResults::Boolean(true)));
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_custom_function(
        mut self,
        name: NamedNode,
        evaluator: impl Fn(&[Term]) -> Option<Term> + Send + Sync + 'static,
    ) -> Self {
        self.custom.functions.insert(name, Arc::new(evaluator));
        self
    }

    /// Defines an aggregate for queries and updates. `evaluator` makes an accumulator for each group.
    ///
    /// As with `SUM`, a group in which one value is unbound has no result.
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{Literal, NamedNode, Term};
    /// use sparinfer::oxigraph::sparql::{AggregateFunctionAccumulator, QueryResults};
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Engine, QueryOptions};
    ///
    /// struct Any(bool);
    ///
    /// impl AggregateFunctionAccumulator for Any {
    ///     fn accumulate(&mut self, element: Term) {
    ///         self.0 |= element == Literal::from(true).into();
    ///     }
    ///
    ///     fn finish(&mut self) -> Option<Term> {
    ///         Some(Literal::from(self.0).into())
    ///     }
    /// }
    ///
    /// let options = QueryOptions::default()
    ///     .with_custom_aggregate_function(NamedNode::new("urn:any")?, || Box::new(Any(false)));
    /// let query = "SELECT (<urn:any>(?n > 2) AS ?any) { VALUES ?n { 1 3 } }";
    /// let answer = Engine::owning(Store::new()?).prepare(query, &options)?.execute()?;
    /// let QueryResults::Solutions(mut rows) = answer else { unreachable!() };
    /// assert_eq!(rows.next().unwrap()?["any"], Literal::from(true).into());
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_custom_aggregate_function(
        mut self,
        name: NamedNode,
        evaluator: impl Fn() -> Box<dyn AggregateFunctionAccumulator + Send + Sync>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        self.custom.aggregates.insert(name, Arc::new(evaluator));
        self
    }

    pub(crate) fn defaults(&self) -> Defaults<'_> {
        let aggregates = self.custom.aggregates.keys().cloned().collect();
        Defaults { base: self.base_iri.as_deref(), prefixes: &self.prefixes, aggregates }
    }

    /// How to reason for a query with this dataset and these pragmas.
    pub(crate) fn settings(&self, dataset: Option<&QueryDataset>, pragmas: &Pragmas) -> Settings {
        Settings {
            dataset: self.dataset(dataset),
            same_as: pragmas.same_as.unwrap_or(true),
            key_literals: pragmas.key_literals.unwrap_or(true),
            may_stop_early: false,
            budget: self.budget(),
        }
    }

    pub(crate) fn budget(&self) -> Arc<Budget> {
        Budget::new(self.cancellation.clone(), self.step_limit, self.memory_limit, self.thresholds)
    }

    fn dataset(&self, named_by_query: Option<&QueryDataset>) -> Dataset {
        let listed = |default: &[NamedNode], named: Option<&Vec<NamedNode>>| Dataset {
            default: Graphs::listed(default.iter().cloned().map(GraphName::from)),
            named: named.map(|named| named.iter().cloned().map(Into::into).collect()),
        };
        match named_by_query {
            _ if self.has_dataset() => listed(&self.default_graphs, Some(&self.named_graphs)),
            Some(QueryDataset { default, named }) => listed(default, named.as_ref()),
            None if self.union_default_graph => Dataset { default: Graphs::All, named: None },
            None => Dataset { default: Graphs::listed([GraphName::DefaultGraph]), named: None },
        }
    }

    pub(crate) fn has_dataset(&self) -> bool {
        !self.default_graphs.is_empty() || !self.named_graphs.is_empty()
    }
}

impl fmt::Debug for QueryOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueryOptions")
            .field("base_iri", &self.base_iri)
            .field("default_context", &self.default_context)
            .field("identity", &self.identity)
            .field("union_default_graph", &self.union_default_graph)
            .field("default_graphs", &self.default_graphs)
            .field("named_graphs", &self.named_graphs)
            .field("memory_limit", &self.memory_limit)
            .field("prefixes", &self.prefixes)
            .field("custom", &self.custom)
            .finish_non_exhaustive()
    }
}
