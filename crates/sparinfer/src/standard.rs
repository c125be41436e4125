//! A query in standard SPARQL, for engines that do not reason.

use crate::{Error, PreparedQuery};
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern, QueryDataset};
use spargebra::term::{NamedNode, NamedNodePattern};
use sparinfer_algebra::{
    expressions, is_asserted, path_predicates, query_pattern, visit_expression, visit_pattern,
};
use sparinfer_functions::is_portable;
use sparinfer_reason::Program;
use sparinfer_terms::Terms;
use sparinfer_terms::vocab::is_direct;
use sparinfer_unfold::{Dialect, Refusal, Setting, print};
use std::sync::Arc;

impl PreparedQuery {
    /// The query in standard SPARQL 1.1, with the context unfolded into it. On any data, an engine
    /// that does not reason gives the same answers for it as [`execute`](Self::execute) would. It
    /// needs the same custom functions, if the query or a rule calls any.
    ///
    /// Where no query does that, the error is [`Error::Unsupported`] and names the axiom or pragma
    /// in the way. That is always so unless the query has `define input:same-as "no"`.
    ///
    /// ```
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Context, Engine, QueryOptions};
    ///
    /// let engine = Engine::owning(Store::new()?);
    /// engine.add_context("places", Context::from_turtle("<urn:in> a owl:TransitiveProperty .")?)?;
    /// let query = "define input:inference 'places' define input:same-as 'no'
    ///              SELECT ?place { ?place <urn:in> <urn:Norway> }";
    /// let standard = engine.prepare(query, &QueryOptions::default())?.to_standard_sparql()?;
    /// assert!(standard.contains("?place <urn:in>+ <urn:Norway>"));
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_standard_sparql(&self) -> Result<String, Error> {
        self.check_substitutions()?;
        let refuse = |why: Refusal| {
            Error::Unsupported(format!("the query has no exact standard form: {why}"))
        };
        let (mut query, prefixes) = (self.algebra().clone(), &self.short_names());
        if self.options.has_dataset() {
            let (default, named) =
                (self.options.default_graphs.clone(), self.options.named_graphs.clone());
            *dataset_mut(&mut query) = Some(QueryDataset { default, named: Some(named) });
        }
        self.obstacle().map_or(Ok(()), Err).map_err(refuse)?;
        if let Some(reasoner) = self.compiled()? {
            let setting = Setting {
                program: &Program::new(Arc::clone(&reasoner.context.ontology), |_, _| Ok(true))?,
                terms: &Terms::new(&reasoner.dictionary),
                prefixes,
                same_as: self.same_as(),
                mode: self.mode(),
                dialect: Dialect::Standard,
            };
            query = setting.unfold(&query).map_err(refuse)?.query;
        }
        own_function(&query).map_or(Ok(()), Err).map_err(refuse)?;
        Ok(print(&query, prefixes).concat())
    }

    /// What keeps the query from a standard form, apart from its pattern and its rules.
    pub(crate) fn obstacle(&self) -> Option<Refusal> {
        let mut asks_for_asserted = false;
        visit_pattern(query_pattern(self.algebra()), &mut |it| {
            asks_for_asserted |= is_asserted(it)
        });
        if let Some(direct) = direct_predicate(self.algebra()).filter(|_| self.reasons()) {
            return Some(Refusal::new(format!("SPARQL cannot work out {direct}")));
        } else if asks_for_asserted {
            return Some(Refusal::new("it has SERVICE si:asserted"));
        } else if !self.parsed.pragmas.excluded.is_empty() {
            return Some(Refusal::new("SPARQL has no NOT FROM"));
        } else if self.parsed.pragmas.description.is_some()
            && matches!(self.algebra(), Query::Describe { .. })
        {
            return Some(Refusal::new("SPARQL has no sql:describe-mode"));
        }
        let names_graphs = self.options.has_dataset() || self.algebra().dataset().is_some();
        (self.options.union_default_graph && !names_graphs).then(|| {
            Refusal::new("SPARQL cannot ask for the union of all graphs as the default graph")
        })
    }

    pub(crate) fn same_as(&self) -> bool {
        self.parsed.pragmas.same_as.unwrap_or(true)
    }
}

fn direct_predicate(query: &Query) -> Option<&NamedNode> {
    let mut predicates = Vec::new();
    visit_pattern(query_pattern(query), &mut |pattern| match pattern {
        GraphPattern::Path { path, .. } => {
            predicates.extend(path_predicates(path).into_iter().flatten())
        }
        GraphPattern::Bgp { patterns } => {
            predicates.extend(patterns.iter().filter_map(|it| match &it.predicate {
                NamedNodePattern::NamedNode(iri) => Some(iri),
                NamedNodePattern::Variable(_) => None,
            }))
        }
        _ => {}
    });
    predicates.into_iter().find(|iri| is_direct(iri.as_str()))
}

fn own_function(query: &Query) -> Option<Refusal> {
    let mut found = None;
    visit_pattern(query_pattern(query), &mut |pattern| {
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| match part {
                Expression::FunctionCall(Function::Custom(iri), _) if !is_portable(iri) => {
                    found = Some(iri)
                }
                _ => {}
            });
        }
    });
    found.map(|iri| Refusal::new(format!("SPARQL does not define the function {iri}")))
}

pub(crate) fn dataset_mut(query: &mut Query) -> &mut Option<QueryDataset> {
    let (Query::Select { dataset, .. }
    | Query::Construct { dataset, .. }
    | Query::Describe { dataset, .. }
    | Query::Ask { dataset, .. }) = query;
    dataset
}
