//! The findings of a section, counted for each axiom.

use crate::search::World;
use indexmap::IndexMap;
use oxrdf::Term;
use sparinfer_context::Origin;
use sparinfer_terms::Id;
use std::cmp::Reverse;

/// The findings of one kind against one axiom.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct AxiomFindings {
    /// `suspicious-values`, `key-violations` or `contradictions`.
    pub section: &'static str,
    /// The axiom in Turtle, or where the rule is.
    pub axiom: String,
    /// The kind of a key violation, or else the name of the rule.
    pub kind: &'static str,
    /// For key violations, the property at fault.
    pub property: Option<Term>,
    /// How many there are.
    pub count: usize,
    /// The messages of the first few.
    pub examples: Vec<String>,
}

/// The most numerous come first. Their examples share the `limit`, but each has one.
pub(super) fn tally<'f, F>(
    world: &World,
    (section, limit): (&'static str, usize),
    found: &'f [F],
    class: impl Fn(&'f F) -> (&'f Origin, &'static str, Option<Id>),
    message: impl Fn(&F) -> String,
) -> Vec<AxiomFindings> {
    let mut classes = IndexMap::<_, Vec<&F>>::new();
    found.iter().for_each(|finding| classes.entry(class(finding)).or_default().push(finding));
    let examples = (limit / classes.len().max(1)).max(1).min(limit);
    let tally =
        |((origin, kind, property), findings): ((_, _, Option<Id>), Vec<&F>)| AxiomFindings {
            section,
            axiom: world.wording.origin(origin),
            kind,
            property: property.map(|property| world.wording.term(property)),
            count: findings.len(),
            examples: findings.into_iter().take(examples).map(&message).collect(),
        };
    let mut tallies = Vec::from_iter(classes.into_iter().map(tally));
    tallies.sort_by_key(|tally| Reverse(tally.count));
    tallies
}
