//! How much two records disagree, from 0 to 1.
//!
//! It is the weighted mean of how unlike their values are, over the properties that both have. A property
//! weighs as much as the records of merged things tend to agree on it. So a surname counts, and an order
//! number does not.

use crate::wording::spelling;
use hashbrown::HashMap;
use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use percent_encoding::percent_decode_str;
use sparinfer_functions::likeness;
use sparinfer_index::Result;
use sparinfer_reason::{Session, canonical};
use sparinfer_terms::vocab::{DIFFERENT_FROM, NULL_IFP_VALUE, SAME_AS, SOURCE, TYPE};
use sparinfer_terms::{Fact, Id};

/// How many things the weights are learnt from.
const SAMPLE: usize = 2000;
/// Between properties with more pairs of values than this, only an equal value is looked for.
const MOST_PAIRS: usize = 16;
/// The weight of agreement that every pair starts with, so that more differences rank above fewer.
const BENEFIT_OF_DOUBT: f64 = 0.5;

/// The stored values of one name that tell about its thing, sorted by property.
pub(super) struct Record {
    pub name: Id,
    values: Vec<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Value {
    property: Id,
    /// A thing, or a literal in the form in which keys compare it.
    compared: Id,
    stored: Id,
}

/// The values that two records have for a property, and how unlike the closest two are.
pub(super) struct Comparison {
    pub property: Id,
    pub values: [Vec<Id>; 2],
    pub distance: f64,
}

pub(super) struct Scales<'a> {
    session: &'a Session,
    /// For each property: how often it agreed, and how often it was compared.
    agreement: HashMap<Id, (f64, f64)>,
    /// The declarations of null values.
    nulls: Vec<Fact>,
}

impl<'a> Scales<'a> {
    pub fn learn(session: &'a Session, groups: &[(Id, usize)]) -> Result<Self> {
        let nulls = session.context().ontology.triples.with_predicate(NULL_IFP_VALUE).collect();
        let mut scales = Self { session, agreement: HashMap::new(), nulls };
        for &(thing, _) in groups.iter().step_by(groups.len() / SAMPLE + 1) {
            for pair in scales.records(thing, 4)?.windows(2) {
                for Comparison { property, distance, .. } in scales.compare(&pair[0], &pair[1]) {
                    let (agreed, compared) = scales.agreement.entry(property).or_default();
                    (*agreed, *compared) = (*agreed + f64::from(distance < 0.25), *compared + 1.0);
                }
            }
        }
        Ok(scales)
    }

    /// Some records of a thing, spread evenly over its names in their order.
    pub fn records(&self, thing: Id, most: usize) -> Result<Vec<Record>> {
        let mut names = self.session.names(thing);
        names.sort_unstable_by_key(|&name| spelling(self.session, name));
        let count = names.len().min(most);
        (0..count).map(|at| self.record(names[at * names.len() / count])).collect()
    }

    pub fn record(&self, name: Id) -> Result<Record> {
        let (session, mut values) = (self.session, Vec::new());
        let triples = session.record(name)?;
        let is_a_row = triples.iter().any(|triple| triple[1] == SOURCE);
        let row = is_a_row.then(|| percent_decode_str(spelling(session, name)).decode_utf8_lossy());
        let is_its_id = |value: Id| {
            let before = row.as_ref().and_then(|row| row.strip_suffix(spelling(session, value)));
            before.is_some_and(|before| before.ends_with('/'))
        };
        // Another column may have the same value by chance.
        let is_named_id = |property| spelling(session, property).to_lowercase().ends_with("id");
        let has_named_id = triples.iter().any(|it| is_its_id(it[2]) && is_named_id(it[1]));
        for [_, property, stored] in triples {
            // Records of one thing differ in these as a matter of course.
            let tells_nothing = [TYPE, SOURCE, SAME_AS, DIFFERENT_FROM].contains(&property)
                || stored.is_blank()
                || is_its_id(stored) && (!has_named_id || is_named_id(property))
                || self.is_null(property, stored);
            if !tells_nothing {
                let compared = session.thing(canonical(session.terms(), stored))?;
                values.push(Value { property, compared, stored });
            }
        }
        values.sort_unstable();
        Ok(Record { name, values })
    }

    pub fn disagreement(&self, a: &Record, b: &Record) -> f64 {
        // Whole numbers add up alike in any order, and the order of properties is that of loading.
        let (mut against, mut all) = (0, 0);
        for comparison in self.compare(a, b) {
            against += (self.weighed(&comparison) * 1e6) as u64;
            all += (self.weight(comparison.property) * 1e6) as u64;
        }
        against as f64 / (all as f64 + BENEFIT_OF_DOUBT * 1e6)
    }

    pub fn weighed(&self, comparison: &Comparison) -> f64 {
        self.weight(comparison.property) * comparison.distance
    }

    /// A property that only one of them has is compared as the widest one that includes it.
    pub fn compare(&self, a: &Record, b: &Record) -> Vec<Comparison> {
        let widened = |own: &Record, other: &Record| {
            let mut values = Vec::new();
            for same in own.values.chunk_by(|a, b| a.property == b.property) {
                let property = match of(&other.values, same[0].property) {
                    [] => self.widest(same[0].property),
                    _ => same[0].property,
                };
                values.extend(same.iter().map(|&value| Value { property, ..value }));
            }
            values.sort_unstable();
            values
        };
        let (a, b) = (widened(a, b), widened(b, a));
        let compare = |own: &[Value]| {
            let (property, theirs) = (own[0].property, of(&b, own[0].property));
            let values = [own, theirs].map(|side| side.iter().map(|it| it.stored).collect());
            (!theirs.is_empty()).then(|| Comparison {
                property,
                values,
                distance: self.distance(own, theirs),
            })
        };
        a.chunk_by(|a, b| a.property == b.property).filter_map(compare).collect()
    }

    fn is_null(&self, property: Id, value: Id) -> bool {
        let ontology = &self.session.context().ontology;
        let mut declared = self.nulls.iter().filter(|&&[.., null]| null == value);
        declared.any(|&[other, ..]| ontology.are_related(property, other))
    }

    fn weight(&self, property: Id) -> f64 {
        let (agreed, compared) = self.agreement.get(&property).copied().unwrap_or_default();
        (agreed + 1.0) / (compared + 2.0)
    }

    fn widest(&self, property: Id) -> Id {
        let ontology = &self.session.context().ontology;
        let height = |&it: &Id| (ontology.wider_properties(it).len(), spelling(self.session, it));
        let wider = ontology.wider_properties(property).into_iter().filter(|it| it.is_iri());
        wider.min_by_key(height).unwrap_or(property)
    }

    fn distance(&self, a: &[Value], b: &[Value]) -> f64 {
        if a.iter().any(|own| b.binary_search_by_key(&own.compared, |it| it.compared).is_ok()) {
            return 0.0;
        } else if a.len() * b.len() > MOST_PAIRS {
            return 1.0;
        }
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| [a.stored, b.stored]));
        let alike = pairs.filter_map(|pair| match pair.map(|id| self.session.terms().get(id)) {
            [TermRef::Literal(a), TermRef::Literal(b)] => {
                let is_text =
                    [a, b].iter().any(|it| it.datatype() == xsd::STRING || it.language().is_some());
                is_text.then(|| likeness(a.value(), b.value()))
            }
            _ => None,
        });
        1.0 - alike.fold(0.0, f64::max)
    }
}

fn of(values: &[Value], property: Id) -> &[Value] {
    let from = values.partition_point(|it| it.property < property);
    &values[from..values.partition_point(|it| it.property <= property)]
}
