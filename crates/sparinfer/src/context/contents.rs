//! A context's statements and rules, one by one.

use crate::{Engine, Error, QueryOptions};
use indexmap::{IndexMap, IndexSet};
use oxigraph::model::{NamedNode, TermRef};
use sparinfer_context::Origin;
use sparinfer_reason::CompiledContext;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::{AXIOM_PREDICATES, CHARACTERISTICS, TYPE, is_built_in};
use sparinfer_terms::{Fact, Id, Terms};
use std::fmt;
use std::sync::Arc;

/// For the server's workbench.
#[doc(hidden)]
pub struct Contents {
    context: Arc<CompiledContext>,
    terms: Terms,
}

#[doc(hidden)]
#[derive(Debug)]
pub struct WrittenRule {
    pub name: String,
    pub language: &'static str,
    pub text: String,
    pub layer: usize,
}

impl Engine {
    /// For the server's workbench: what a context is made of.
    #[doc(hidden)]
    pub fn context_contents(&self, name: &str, options: &QueryOptions) -> Result<Contents, Error> {
        let ready = self.ready(&*self.context(Some(name))?, None, &options.budget())?;
        let terms = Terms::new(ready.index.dictionary());
        Ok(Contents { context: Arc::clone(&ready.compiled.context), terms })
    }
}

impl fmt::Debug for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Contents").finish_non_exhaustive()
    }
}

impl Contents {
    /// The IRIs that it mentions, but for those of RDF, RDFS and OWL.
    pub fn iris(&self) -> impl Iterator<Item = NamedNode> {
        let ids: IndexSet<Id> = self.context.ids().filter(|id| id.is_iri()).collect();
        ids.into_iter().filter_map(|id| match self.terms.get(id) {
            TermRef::NamedNode(iri) if !is_built_in(iri.as_str()) => Some(iri.into_owned()),
            _ => None,
        })
    }

    /// Each statement as a line of Turtle, with whether it is an axiom that concludes something.
    /// A blank node is spelled out where it is used.
    pub fn statements(&self, prefixes: &[(String, String)]) -> Vec<(bool, String)> {
        let CompiledContext { written, ontology, .. } = &*self.context;
        let prefixes = &Prefixes::new(prefixes.iter().cloned());
        let is_nested = |node: Id| node.is_blank() && written.has([Id::NONE, Id::NONE, node]);
        let concludes = |[_, predicate, object]: Fact| {
            AXIOM_PREDICATES.contains(&predicate)
                || predicate == TYPE && CHARACTERISTICS.contains(&object)
        };
        let outermost = written.all().iter().filter(|triple| !is_nested(triple[0]));
        let describe = |&triple: &Fact| {
            (concludes(triple), ontology.describe_axiom(triple, &self.terms, prefixes))
        };
        let mut lines = Vec::from_iter(outermost.map(describe));
        // The triples of one blank node give one line.
        lines.sort_unstable_by(|a, b| (&a.1, b.0).cmp(&(&b.1, a.0)));
        lines.dedup_by(|a, b| a.1 == b.1);
        lines
    }

    /// The user's rules, layer by layer.
    pub fn rules(&self, prefixes: &[(String, String)]) -> Vec<WrittenRule> {
        let CompiledContext { user_rules, ontology, .. } = &*self.context;
        let (terms, prefixes) = (&self.terms, &Prefixes::new(prefixes.iter().cloned()));
        let mut layers: IndexMap<_, _> = user_rules.iter().map(|rule| (&rule.origin, 0)).collect();
        for rule in &ontology.rules {
            layers.extend(rule.layer().map(|layer| (&rule.origin, layer.number)));
        }
        layers.sort_by(|_, a, _, b| a.cmp(b));
        let describe = |(origin, layer): (&Origin, usize)| WrittenRule {
            name: ontology.describe_origin(origin, terms, prefixes),
            language: origin.name(),
            text: ontology.rule_text(origin, terms, prefixes).unwrap_or_default(),
            layer,
        };
        layers.into_iter().map(describe).collect()
    }
}
