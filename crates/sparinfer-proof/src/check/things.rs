//! The merged things whose records disagree, which is where wrong merges are found.

use super::Listing;
use super::disagreement::{Comparison, Record, Scales};
use super::links::{self, Link};
use crate::search::{Search, World};
use crate::wording::{counted, spelling};
use oxrdf::Term;
use sparinfer_index::{Error, Result};
use sparinfer_terms::Id;

/// How many records of one thing are compared, and shown.
const MOST_RECORDS: usize = 20;
/// How many links of one chain have their causes counted.
const MOST_LINKS: usize = 20;

/// A merged thing whose records disagree.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct DisagreeingThing {
    /// Its representative.
    pub thing: Term,
    /// How many names it has.
    pub names: usize,
    /// From 0 to 1, for the two records that disagree most.
    pub disagreement: f64,
    /// Those two, and then some of the others.
    pub records: Vec<StoredRecord>,
    /// What those two disagree on, the weightiest first.
    pub differences: Vec<Difference>,
    /// The most doubtful link on the way between them. `None` if their merge has no proof.
    pub weakest_link: Option<Link>,
    pub(crate) message: String,
}

/// The stored triples of one name.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct StoredRecord {
    /// Their subject.
    pub name: Term,
    /// Each property with its values.
    pub values: Vec<(Term, Vec<Term>)>,
}

/// A property of which two records share no value.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Difference {
    /// The property, or one that includes the property of each record.
    pub property: Term,
    /// The values of each record.
    pub values: [Vec<Term>; 2],
    pub(crate) message: String,
}

/// `groups` has each merged thing with its number of names.
pub(super) fn find(
    world: &World,
    groups: &[(Id, usize)],
    limit: usize,
) -> Result<Listing<DisagreeingThing>> {
    let (scales, mut found) = (Scales::learn(world.session, groups)?, Vec::new());
    for &(thing, _) in groups {
        let records = scales.records(thing, MOST_RECORDS)?;
        let mut worst = (0.0, [thing; 2]);
        for (at, a) in records.iter().enumerate() {
            for b in &records[at + 1..] {
                let disagreement = scales.disagreement(a, b);
                if disagreement > worst.0 {
                    worst = (disagreement, [a.name, b.name]);
                }
            }
        }
        found.extend((worst.0 > 0.0).then_some(worst));
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut search = Search::new(world)?;
    // Things that are met together share the work of each round.
    found.iter().take(limit).try_for_each(|(_, pair)| search.retrace.thing(pair[0]).map(drop))?;
    Listing::new(found, limit, |(disagreement, pair)| {
        let thing = world.session.thing(pair[0])?;
        let others = scales.records(thing, MOST_RECORDS)?.into_iter().map(|record| record.name);
        let shown = pair.into_iter().chain(others.filter(|name| !pair.contains(name)));
        let (names, [a, b]) =
            (world.session.count_names(thing), pair.map(|it| world.wording.text(it)));
        Ok(DisagreeingThing {
            thing: world.wording.term(thing),
            names,
            disagreement,
            records: shown.map(|name| stored_record(world, name)).collect::<Result<_>>()?,
            differences: differences(
                world,
                &scales,
                &scales.record(pair[0])?,
                &scales.record(pair[1])?,
            ),
            weakest_link: weakest_link(world, &scales, &mut search, pair)?,
            message: format!(
                "{a} and {b} disagree by {:.0}%, in a thing of {}",
                (disagreement * 100.0).ceil(),
                counted(names, "name")
            ),
        })
    })
}

fn stored_record(world: &World, name: Id) -> Result<StoredRecord> {
    let (mut triples, term) = (world.session.record(name)?, |id| world.wording.term(id));
    triples.sort_unstable_by_key(|triple| triple.map(|id| spelling(world.session, id)));
    let values = |same: &[[Id; 3]]| (term(same[0][1]), same.iter().map(|it| term(it[2])).collect());
    let values = triples.chunk_by(|a, b| a[1] == b[1]).map(values).collect();
    Ok(StoredRecord { name: term(name), values })
}

fn differences(world: &World, scales: &Scales, a: &Record, b: &Record) -> Vec<Difference> {
    let (wording, mut found) = (&world.wording, scales.compare(a, b));
    found.retain(|comparison| comparison.distance > 0.0);
    found.sort_by_key(|comparison| spelling(world.session, comparison.property));
    found.sort_by(|a, b| scales.weighed(b).total_cmp(&scales.weighed(a)));
    let difference = |Comparison { property, values, .. }| {
        let [a, b] = values.each_ref().map(|side| wording.some(side));
        let terms = |mut side: Vec<Id>| {
            side.sort_unstable_by_key(|&value| spelling(world.session, value));
            side.into_iter().map(|value| wording.term(value)).collect()
        };
        let message = format!("{} {a} against {b}", wording.text(property));
        Difference { property: wording.term(property), values: values.map(terms), message }
    };
    found.into_iter().map(difference).collect()
}

/// Of a shortest chain, the link whose ends disagree most for each cause that it has.
fn weakest_link(
    world: &World,
    scales: &Scales,
    search: &mut Search,
    [from, to]: [Id; 2],
) -> Result<Option<Link>> {
    match search.join(&[(from, to)]) {
        Err(Error::Unsupported(_)) => return Ok(None),
        joined => joined?,
    }
    let mut chain = Vec::new();
    for hop in search.ties.chain(from, to, usize::MAX) {
        let [a, b] = hop.map(|end| end.name);
        chain.push((scales.disagreement(&scales.record(a)?, &scales.record(b)?), hop));
    }
    chain.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut weakest: Option<(f64, Link)> = None;
    for (disagreement, hop) in chain.into_iter().take(MOST_LINKS) {
        // Each end stands for the thing that it was when the link was made.
        let [a, b] = hop.map(|end| {
            let aliases = search.ties.tree(end.name, None, end.round).into_keys();
            Vec::from_iter([end.name].into_iter().chain(aliases))
        });
        let link = links::between(world, [&a, &b])?;
        // Where the ends agree, the causes alone decide.
        let doubt = (disagreement + 0.05) / link.causes.len().max(1) as f64;
        if weakest.as_ref().is_none_or(|&(most, _)| doubt > most) {
            weakest = Some((doubt, link));
        }
    }
    Ok(weakest.map(|(_, link)| link))
}
