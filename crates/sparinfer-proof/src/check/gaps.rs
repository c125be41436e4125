//! The axioms that are not applied, in words.

use sparinfer_context::{Ontology, Source};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::Terms;

/// An axiom that is not applied, or only partly.
#[non_exhaustive]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    /// The axiom, as a line of Turtle.
    pub axiom: String,
    /// Why.
    pub reason: String,
    /// Whether some of its meaning is applied.
    pub partly: bool,
}

/// The gaps in the order of their text, each once.
pub fn describe_gaps(
    gaps: &[sparinfer_context::Gap],
    ontology: &Ontology,
    terms: &Terms,
    prefixes: &Prefixes,
) -> Vec<Gap> {
    let describe = |gap: &sparinfer_context::Gap| Gap {
        axiom: match &gap.source {
            Source::Triple(triple) => ontology.describe_axiom(*triple, terms, prefixes),
            Source::Rule(origin) => ontology.describe_origin(origin, terms, prefixes),
        },
        reason: gap.reason.to_string(),
        partly: gap.partly,
    };
    let mut gaps: Vec<Gap> = gaps.iter().map(describe).collect();
    gaps.sort();
    gaps.dedup();
    gaps
}
