//! Key values that so many records share that they are likely to be placeholders.

use super::Listing;
use crate::options::ReportOptions;
use crate::search::{Grounds, Search, World};
use crate::wording::{counted, spelling};
use hashbrown::{HashMap, HashSet};
use oxrdf::{BlankNode, Term};
use sparinfer_context::KeyPart;
use sparinfer_index::Result;
use sparinfer_reason::canonical;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::{INVERSE_OF, NULL_IFP_VALUE};
use std::cmp::Reverse;

/// A key value that merges more records than [`ReportOptions::max_records`].
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct SuspiciousValue {
    /// The key's property. Of a compound key, the one whose value is the rarest.
    pub property: Term,
    /// The shared value. For a functional property, the shared subject.
    pub value: Term,
    /// How many names hold it.
    pub records: usize,
    /// The representative of the thing that they make.
    pub group: Term,
    /// How many names that thing has.
    pub group_names: usize,
    /// `None` where the value is a blank node, which no context can name.
    pub suggestion: Option<NullSuggestion>,
    pub(crate) message: String,
}

/// A line for the context that declares a value null, and what reasoning gives with that line.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct NullSuggestion {
    /// Turtle that needs no prefix.
    pub line: String,
    /// How many things the names of the group would be.
    pub things: usize,
    /// How many names the largest of them would have.
    pub largest: usize,
}

impl SuspiciousValue {
    pub(crate) fn effect(&self, suggestion: &NullSuggestion) -> String {
        let group = format!("the group of {} names", self.group_names);
        match suggestion.things {
            1 => format!("{group} would stay one thing: other evidence holds it together"),
            things => format!(
                "{group} would become {things} things, the largest with {}",
                counted(suggestion.largest, "name")
            ),
        }
    }
}

/// The property, direction and value of each part of a key.
type Values = Vec<(Id, bool, Id)>;

/// `groups` has each merged thing with its number of names.
pub(super) fn find(
    world: &World,
    groups: &[(Id, usize)],
    options: &ReportOptions,
) -> Result<Listing<SuspiciousValue>> {
    let large = groups.iter().filter(|&&(_, names)| names > options.max_records);
    let holders = holders(world, large.map(|&(thing, _)| thing).collect())?.into_iter();
    let counted = holders.map(|((thing, values), names)| (names.len(), thing, values));
    let mut found = Vec::from_iter(counted.filter(|&(records, ..)| records > options.max_records));
    let text = |id| spelling(world.session, id);
    found.sort_by_cached_key(|(records, _, values)| {
        (
            Reverse(*records),
            Vec::from_iter(
                values.iter().map(|&(property, _, value)| (text(value), text(property))),
            ),
        )
    });
    Listing::new(found, options.limit, |(records, thing, values)| {
        describe(world, records, thing, &values)
    })
}

/// The names of some things, by the thing and the key values that they hold themselves.
fn holders(world: &World, things: Vec<Id>) -> Result<HashMap<(Id, Values), HashSet<Id>>> {
    let (session, mut search) = (world.session, Search::new(world)?);
    let pairs = |&thing: &Id| session.names(thing).into_iter().map(move |name| (thing, name));
    search.join(&Vec::from_iter(things.iter().flat_map(pairs)))?;
    let mut holders = HashMap::<_, HashSet<Id>>::new();
    for ends in search.ties.all.iter().filter(|ends| ends.len() > 1) {
        let Some(values) = search.nodes[ends[0].node].key_values() else { continue };
        let values = values.into_iter().map(|(part, value)| {
            let value = session.thing(canonical(session.terms(), value))?;
            Ok((session.thing(part.property)?, part.inverse, value))
        });
        let shared = (session.thing(ends[0].name)?, values.collect::<Result<_>>()?);
        holders.entry(shared).or_default().extend(ends.iter().map(|end| end.name));
    }
    Ok(holders)
}

fn describe(world: &World, records: usize, thing: Id, values: &Values) -> Result<SuspiciousValue> {
    let (wording, mut parts) = (&world.wording, Vec::new());
    for &(property, inverse, value) in values {
        let part = KeyPart { property, inverse, nulls: Vec::new() };
        parts.push((
            world.matching(Grounds::Whole, part.fact(Id::NONE, value))?.len(),
            part,
            value,
        ));
    }
    let shared: Vec<_> =
        parts.iter().map(|(_, part, value)| wording.key_value(part, *value)).collect();
    // In a key of country and tax number, it is the number that is a placeholder.
    parts.sort_by_key(|&(holders, _, value)| (value.is_blank(), holders));
    let (_, part, value) = &parts[0];
    Ok(SuspiciousValue {
        property: wording.term(part.property),
        value: wording.term(*value),
        records,
        group: wording.term(thing),
        group_names: world.session.count_names(thing),
        suggestion: suggest(world, thing, part, *value)?,
        message: format!("{} merges {records} records", shared.join(" with ")),
    })
}

fn suggest(world: &World, thing: Id, part: &KeyPart, value: Id) -> Result<Option<NullSuggestion>> {
    let (session, terms) = (world.session, world.session.terms());
    let mut inverses = session.program().ontology.triples.objects(part.property, INVERSE_OF);
    let named = match part.property.is_iri() {
        true => Some((part.property, part.inverse)),
        false => inverses.find(|other| other.is_iri()).map(|other| (other, !part.inverse)),
    };
    let Some((property, inverse)) = named.filter(|_| !value.is_blank()) else { return Ok(None) };
    let (subject, axioms) = if inverse {
        let node = terms.intern(BlankNode::default());
        let subject = format!("[ {} {} ]", terms.get(INVERSE_OF), terms.get(property));
        (subject, vec![[node, INVERSE_OF, property], [node, NULL_IFP_VALUE, value]])
    } else {
        (terms.get(property).to_string(), vec![[property, NULL_IFP_VALUE, value]])
    };
    let (without, mut sizes) = (session.supposing(&axioms)?, HashMap::<Id, usize>::new());
    for name in session.names(thing) {
        *sizes.entry(without.thing(name)?).or_default() += 1;
    }
    Ok(Some(NullSuggestion {
        line: format!("{subject} {} {} .", terms.get(NULL_IFP_VALUE), terms.get(value)),
        things: sizes.len(),
        largest: sizes.into_values().max().unwrap_or(1),
    }))
}
