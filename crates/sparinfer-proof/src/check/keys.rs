//! Keys and functional properties, read as constraints.

use super::Listing;
use super::by_axiom::{AxiomFindings, tally};
use crate::search::{Grounds, World};
use crate::wording::spelling;
use hashbrown::HashMap;
use oxrdf::Term;
use sparinfer_context::{Key, KeyPart};
use sparinfer_index::Result;
use sparinfer_reason::{canonical, is_null};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::TYPE;

/// A thing without exactly one value where a key or a functional property calls for one.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct KeyViolation {
    /// `missing-key`, `several-key-values` or `several-literals`.
    pub kind: &'static str,
    /// The representative of the thing.
    pub thing: Term,
    /// The property at fault.
    pub property: Term,
    /// The thing's values of it, less those that are declared null.
    pub values: Vec<Term>,
    /// The axiom in Turtle.
    pub axiom: String,
    pub(crate) message: String,
}

struct Violation<'a> {
    key: &'a Key,
    part: &'a KeyPart,
    thing: Id,
    values: Vec<Id>,
}

pub(super) fn find(
    world: &World,
    limit: usize,
    by_axiom: &mut Vec<AxiomFindings>,
) -> Result<Listing<KeyViolation>> {
    let mut found = Vec::new();
    for key in world.session.program().ontology.keys.iter().filter(|key| !key.is_ifp) {
        for part in &key.parts {
            let mut faulty = if part.inverse {
                several_literals(world, key, part)?
            } else {
                not_one_value(world, key, part)?
            };
            faulty.sort_unstable_by_key(|&(thing, _)| spelling(world.session, thing));
            found.extend(faulty.into_iter().map(|(thing, values)| Violation {
                key,
                part,
                thing,
                values,
            }));
        }
    }
    by_axiom.extend(tally(
        world,
        ("key-violations", limit),
        &found,
        |it| (&it.key.origin, it.kind(), Some(it.part.property)),
        |it| it.message(world),
    ));
    Listing::new(found, limit, |violation| Ok(describe(world, violation)))
}

/// For `owl:hasKey`. A key on `owl:Thing` does not ask that everything have a value.
fn not_one_value(world: &World, key: &Key, part: &KeyPart) -> Result<Vec<(Id, Vec<Id>)>> {
    let mut values = values_by_subject(world, part.property, |value| {
        !is_null(world.session.terms(), part, value)
    })?;
    let mut members = match key.member_class {
        None => Vec::from_iter(values),
        Some(class) => {
            let members = world.graph(Grounds::Whole).evidence([Id::NONE, TYPE, class])?;
            let names = members.iter().map(|fact| fact[0]).filter(|member| member.is_name());
            names.map(|member| (member, values.remove(&member).unwrap_or_default())).collect()
        }
    };
    members.retain(|(_, values)| values.len() != 1);
    Ok(members)
}

/// For a functional property or a maximum of one, which merge names but cannot merge literals.
fn several_literals(world: &World, key: &Key, part: &KeyPart) -> Result<Vec<(Id, Vec<Id>)>> {
    let is_in = |member, class: Option<Id>| {
        class.map_or(Ok(true), |class| world.holds(Grounds::Whole, [member, TYPE, class]))
    };
    let mut faulty = Vec::new();
    for (subject, values) in values_by_subject(world, part.property, Id::is_literal)? {
        if values.len() < 2 || !is_in(subject, key.value_class)? {
            continue;
        }
        let mut counted = Vec::new();
        for value in values {
            counted.extend(is_in(value, key.member_class)?.then_some(value));
        }
        faulty.extend((counted.len() > 1).then_some((subject, counted)));
    }
    Ok(faulty)
}

/// The different values that count, with numbers compared as keys compare them.
fn values_by_subject(
    world: &World,
    property: Id,
    counts: impl Fn(Id) -> bool,
) -> Result<HashMap<Id, Vec<Id>>> {
    let (terms, mut values) = (world.session.terms(), HashMap::<Id, Vec<Id>>::new());
    for [subject, _, value] in
        world.graph(Grounds::Whole).evidence([Id::NONE, property, Id::NONE])?
    {
        if subject.is_name() && counts(value) {
            values.entry(subject).or_default().push(value);
        }
    }
    for values in values.values_mut().filter(|values| values.len() > 1) {
        values.sort_by_cached_key(|&value| canonical(terms, value));
        values.dedup_by_key(|value| canonical(terms, *value));
    }
    Ok(values)
}

impl Violation<'_> {
    fn kind(&self) -> &'static str {
        match self.values.len() {
            0 => "missing-key",
            _ if self.part.inverse => "several-literals",
            _ => "several-key-values",
        }
    }

    fn message(&self, World { wording, .. }: &World) -> String {
        let (name, property) = (wording.text(self.thing), wording.text(self.part.property));
        match self.values.len() {
            0 => format!("{name} has no value of {property}"),
            count => {
                format!("{name} has {count} values of {property}: {}", wording.some(&self.values))
            }
        }
    }
}

fn describe(world: &World, mut violation: Violation) -> KeyViolation {
    let wording = &world.wording;
    violation.values.sort_unstable_by_key(|&value| spelling(world.session, value));
    KeyViolation {
        kind: violation.kind(),
        thing: wording.term(violation.thing),
        property: wording.term(violation.part.property),
        values: violation.values.iter().map(|&value| wording.term(value)).collect(),
        axiom: wording.origin(&violation.key.origin),
        message: violation.message(world),
    }
}
