//! What a context holds, and what of it is not applied.

use super::Ready;
use crate::{Gap, Notice};
use indexmap::IndexSet;
use sparinfer_context::count_validating_shapes;
use sparinfer_proof::describe_gaps;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Terms};
use std::fmt;

/// An account of a context. It prints as `sparinfer context show` does.
///
/// ```
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::{Context, Engine};
///
/// let engine = Engine::owning(Store::new()?);
/// engine.add_context("pets", Context::from_turtle("<urn:Cat> rdfs:subClassOf <urn:Pet> .")?)?;
/// assert!(engine.context_report("pets")?.gaps.is_empty());
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct ContextReport {
    /// How many there are of each kind of axiom that the context has.
    pub kinds: Vec<(String, usize)>,
    /// The axioms and rules that are not applied, or only partly.
    pub gaps: Vec<Gap>,
    /// How many SHACL shapes have constraints to validate data with, which are not applied.
    pub validating_shapes: usize,
    /// The closed rules, layer by layer from layer 1. The axioms and the other rules are layer 0.
    pub layers: Vec<Vec<String>>,
    /// A sentence for each circle of closed rules that wait for each other.
    pub circles: Vec<String>,
    /// What else a query under the context is told.
    pub notices: Vec<Notice>,
}

/// How many rules of a layer are printed.
const LISTED: usize = 50;

/// They change no answer, and `check` tests the data against them.
const CONSTRAINTS: [&[Id]; 2] = [
    &[DISJOINT_WITH, PROPERTY_DISJOINT_WITH, COMPLEMENT_OF, DIFFERENT_FROM, SOURCE_INDIVIDUAL],
    &[
        ALL_DIFFERENT,
        ALL_DISJOINT_CLASSES,
        ALL_DISJOINT_PROPERTIES,
        ASYMMETRIC_PROPERTY,
        IRREFLEXIVE_PROPERTY,
    ],
];

impl ContextReport {
    pub(crate) fn new(ready @ Ready { compiled, index, .. }: &Ready) -> Self {
        let terms = Terms::new(index.dictionary());
        let (context, prefixes) = (&*compiled.context, Prefixes::default());
        let count = |predicate, object| {
            context.ontology.triples.matching([Id::NONE, predicate, object]).count()
        };
        let name = |id| prefixes.term(terms.get(id));
        let predicates = AXIOM_PREDICATES
            .iter()
            .filter(|id| ![FIRST, REST, ON_PROPERTY, ON_CLASS, ON_DATA_RANGE].contains(id));
        let rules: IndexSet<_> = context.user_rules.iter().map(|rule| &rule.origin).collect();
        let written_in = |language| rules.iter().filter(|origin| origin.name() == language).count();
        let constraints = (CONSTRAINTS[0].iter().map(|&predicate| count(predicate, Id::NONE)))
            .chain(CONSTRAINTS[1].iter().map(|&class| count(TYPE, class)));
        let kinds = [("triples".to_owned(), context.written.all().len())]
            .into_iter()
            .chain(
                predicates
                    .chain([&SAME_AS])
                    .map(|&predicate| (name(predicate), count(predicate, Id::NONE))),
            )
            .chain(CHARACTERISTICS.iter().map(|&class| (name(class), count(TYPE, class))))
            .chain([
                ("CONSTRUCT rules".into(), written_in("construct")),
                ("SHACL rules".into(), written_in("shacl")),
                ("SWRL rules".into(), written_in("swrl")),
                ("constraints for `check`".into(), constraints.sum()),
            ]);
        let is_new = |notice: &Notice| !matches!(notice, Notice::RulesLeftOut { .. });
        Self {
            kinds: kinds.filter(|&(_, count)| count > 0).collect(),
            gaps: describe_gaps(&context.gaps(), &context.ontology, &terms, &prefixes),
            validating_shapes: count_validating_shapes(&context.written, &terms),
            layers: context.ontology.describe_layers(&terms, &prefixes),
            circles: context.ontology.describe_circles(&terms, &prefixes),
            notices: Self::notices(ready).into_iter().filter(is_new).collect(),
        }
    }

    pub(crate) fn notices(ready: &Ready) -> Vec<Notice> {
        let all = ready.compiled.notices.iter();
        all.filter(|notice| !matches!(notice, Notice::UnappliedAxioms { .. })).cloned().collect()
    }
}

impl fmt::Display for ContextReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kinds.iter().try_for_each(|(kind, count)| writeln!(f, "{count:>8}  {kind}"))?;
        if self.gaps.is_empty() {
            writeln!(f, "Every axiom is applied.")?;
        }
        let mut gaps: Vec<&Gap> = self.gaps.iter().collect();
        gaps.sort_by_key(|gap| (gap.partly, &gap.reason));
        for alike in gaps.chunk_by(|a, b| (a.partly, &a.reason) == (b.partly, &b.reason)) {
            let extent = if alike[0].partly { "Partly applied" } else { "Not applied" };
            writeln!(f, "{extent} ({}): {}", alike.len(), alike[0].reason)?;
            alike.iter().try_for_each(|gap| writeln!(f, "    {}", gap.axiom))?;
        }
        if let count @ 1.. = self.validating_shapes {
            writeln!(f, "SHACL shapes that only validate, and infer nothing: {count}")?;
        }
        if !self.layers.is_empty() {
            writeln!(f, "Layer 0: the axioms, and the rules that are not closed")?;
        }
        for (number, rules) in (1..).zip(&self.layers) {
            writeln!(f, "Layer {number}:")?;
            rules.iter().take(LISTED).try_for_each(|rule| writeln!(f, "    {rule}"))?;
            if rules.len() > LISTED {
                writeln!(f, "    and {} more", rules.len() - LISTED)?;
            }
        }
        self.circles.iter().try_for_each(|circle| writeln!(f, "A circle: {circle}"))?;
        self.notices.iter().try_for_each(|notice| writeln!(f, "Note: {notice}"))
    }
}
