//! A report on the whole dataset, a file to each section.

mod by_axiom;
mod contradictions;
mod decisions;
mod disagreement;
mod gaps;
mod keys;
mod lines;
pub(crate) mod links;
mod things;
mod values;

pub use by_axiom::AxiomFindings;
pub use contradictions::Contradiction;
pub use decisions::{HeldBackMerge, TiedMerge};
pub use gaps::{Gap, describe_gaps};
pub use keys::KeyViolation;
pub use links::{Link, LinkCause, SharedValue};
pub use things::{Difference, DisagreeingThing, StoredRecord};
pub use values::{NullSuggestion, SuspiciousValue};

use crate::options::ReportOptions;
use crate::search::World;
use crate::wording::spelling;
use oxrdf::Term;
use sparinfer_context::count_validating_shapes;
use sparinfer_index::Result;
use sparinfer_reason::Session;
use sparinfer_syntax::Prefixes;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// What is wrong, or looks wrong, with the data under a context. It prints as text for a person.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct CheckReport {
    /// For each number of names above one, how many things have that many.
    pub group_sizes: BTreeMap<usize, usize>,
    /// The things with the most names: each representative, and how many.
    pub largest_groups: Vec<(Term, usize)>,
    /// Values that merge too many records, the worst first.
    pub suspicious_values: Listing<SuspiciousValue>,
    /// Things that lack a key value or have several.
    pub key_violations: Listing<KeyViolation>,
    /// What the OWL 2 RL rules that conclude false find.
    pub contradictions: Listing<Contradiction>,
    /// Axioms that have no effect.
    pub unapplied_axioms: Listing<Gap>,
    /// Axioms with a meaning beyond OWL 2 RL. Most ontologies have some, so they are no findings.
    pub partly_applied_axioms: Listing<Gap>,
    /// How many SHACL shapes have constraints to validate data with. They are not applied, and are no
    /// findings.
    pub validating_shapes: usize,
    /// A sentence for each circle of closed rules that wait for each other. They are no findings.
    pub circles: Vec<String>,
    /// The suspicious values, key violations and contradictions, counted for each axiom.
    pub findings_by_axiom: Vec<AxiomFindings>,
    /// Merged things whose records disagree, the worst first. They are no findings.
    pub disagreeing_things: Listing<DisagreeingThing>,
    /// Merges that a declaration held back, the best supported first. They are no findings.
    pub held_back_merges: Listing<HeldBackMerge>,
    /// Merges that only the order of names decided. They are no findings.
    pub tied_merges: Listing<TiedMerge>,
    pub(crate) prefixes: Prefixes,
}

impl CheckReport {
    /// How many suspicious values, key violations, contradictions and unapplied axioms there are.
    pub fn findings(&self) -> usize {
        self.suspicious_values.count
            + self.key_violations.count
            + self.contradictions.count
            + self.unapplied_axioms.count
    }
}

/// A section of a check.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Listing<T> {
    /// How many entries there are.
    pub count: usize,
    /// The first of them, up to [`ReportOptions::limit`].
    pub listed: Vec<T>,
}

impl<T> Listing<T> {
    fn new<F>(found: Vec<F>, limit: usize, describe: impl FnMut(F) -> Result<T>) -> Result<Self> {
        let count = found.len();
        Ok(Self {
            count,
            listed: found.into_iter().take(limit).map(describe).collect::<Result<_>>()?,
        })
    }
}

pub fn check(session: &Session, options: &ReportOptions) -> Result<CheckReport> {
    let world = World::new(session, options)?;
    let mut groups: Vec<_> = session
        .merged_things()?
        .into_iter()
        .map(|thing| (thing, session.count_names(thing)))
        .collect();
    groups.sort_unstable_by_key(|&(thing, names)| (Reverse(names), spelling(session, thing)));
    let mut group_sizes = BTreeMap::new();
    groups.iter().for_each(|&(_, names)| *group_sizes.entry(names).or_default() += 1);
    let largest =
        groups.iter().take(options.limit).map(|&(thing, names)| (world.wording.term(thing), names));

    let ontology = &session.context().ontology;
    let (mut gaps, mut by_axiom) = (session.context().gaps(), Vec::new());
    let suspicious_values = values::find(&world, &groups, options, &mut by_axiom)?;
    let key_violations = keys::find(&world, options.limit, &mut by_axiom)?;
    let contradictions = contradictions::find(&world, options.limit, &mut gaps, &mut by_axiom)?;
    let (held_back_merges, tied_merges) = decisions::find(&world, options.limit)?;
    let gaps = describe_gaps(&gaps, ontology, session.terms(), &world.wording.prefixes);
    let (partly, wholly) = gaps.into_iter().partition(|gap| gap.partly);
    Ok(CheckReport {
        group_sizes,
        largest_groups: largest.collect(),
        suspicious_values,
        key_violations,
        contradictions,
        unapplied_axioms: Listing::new(wholly, options.limit, Ok)?,
        partly_applied_axioms: Listing::new(partly, options.limit, Ok)?,
        validating_shapes: count_validating_shapes(&ontology.triples, session.terms()),
        circles: ontology.describe_circles(session.terms(), &world.wording.prefixes),
        findings_by_axiom: by_axiom,
        disagreeing_things: things::find(&world, &groups, options.limit)?,
        held_back_merges,
        tied_merges,
        prefixes: world.wording.prefixes.clone(),
    })
}
