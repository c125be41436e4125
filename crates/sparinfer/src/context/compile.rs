//! From what the user gave to rules, with the notices that go with them.

use super::Context;
use super::gather::Provenance;
use super::merge_order::order_dependent;
use crate::{Error, Notice};
use oxigraph::model::Triple;
use sparinfer_context::{Terms, translate_construct};
use sparinfer_reason::CompiledContext;
use std::sync::Arc;

pub struct Compiled {
    pub context: Arc<CompiledContext>,
    pub(super) provenance: Provenance,
    pub notices: Vec<Notice>,
}

impl Compiled {
    /// `stored` are the triples that the context takes from the store.
    pub(super) fn new(
        name: &str,
        given: &Context,
        stored: Vec<Triple>,
        provenance: Provenance,
    ) -> Result<Self, Error> {
        let _span = tracing::info_span!("compile", context = name).entered();
        let terms = Terms::default();
        let triples = given.triples.iter().cloned().chain(stored);
        let written = triples.map(|triple| terms.intern_triple(triple)).collect();
        let mut rules = Vec::new();
        for (file, text) in &given.rules {
            let refused = |why| Error::Unsupported(format!("{file}:{}: {why}", text.line));
            rules.extend(translate_construct(file, text, &terms).map_err(refused)?);
        }
        let context =
            Arc::new(CompiledContext::new(terms, written, rules, &given.preferred_prefixes)?);

        let count = super::report::gaps(&context).len();
        let unapplied =
            (count > 0).then(|| Notice::UnappliedAxioms { context: name.into(), count });
        let missing = provenance
            .missing_imports
            .iter()
            .map(|iri| Notice::MissingImport { iri: iri.as_str().into() });
        let empty = provenance
            .empty_graphs
            .iter()
            .map(|graph| Notice::EmptyContextGraph { graph: graph.to_string() });
        let unsteady =
            order_dependent(&context)?.into_iter().map(|rule| Notice::OrderDependentRule { rule });
        let notices = unapplied.into_iter().chain(missing).chain(empty).chain(unsteady).collect();
        Ok(Self { context, provenance, notices })
    }
}
