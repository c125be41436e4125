//! One thing: its names and links, and each fact about it with the records that state it.

use crate::check::links;
use crate::options::ReportOptions;
use crate::same::{Alias, same};
use crate::search::World;
use crate::wording::spelling;
use oxrdf::NamedOrBlankNodeRef;
use serde_json::{Value, json};
use sparinfer_index::Result;
use sparinfer_reason::{Matches, Need, Session, View};
use sparinfer_terms::vocab::{DIRECT_TYPE, TYPE};
use sparinfer_terms::{Fact, Id};

const MOST_FACTS: usize = 2000;
const MOST_LINKS: usize = 240;

/// Reads the union of all graphs, as `check` does.
pub fn thing(
    session: &Session,
    name: NamedOrBlankNodeRef<'_>,
    options: &ReportOptions,
) -> Result<String> {
    let (aliases, world) = (same(session, name, options)?, World::new(session, options)?);
    let keys = aliases.aliases.iter().take(MOST_LINKS).map(|alias| key_values(&world, alias));
    let name = session.terms().intern(name.into_owned());
    let (facts, count) = facts_about(session, name)?;
    let direct = session.whole_dataset().direct([name, DIRECT_TYPE, Id::NONE])?;
    let mut direct_types = Vec::from_iter(direct.iter().map(|fact| text(session, fact[2])));
    direct_types.sort_unstable();
    let listed = facts.iter().map(|&fact| describe(session, fact)).collect::<Result<Value>>()?;
    let rest = json!({
        "is_unknown": aliases.is_unknown,
        "key_values": keys.collect::<Result<Value>>()?,
        "direct_types": direct_types,
        "facts": { "count": count, "listed": listed },
    });
    Ok(format!("{{\"same\":{},\"about\":{rest}}}", aliases.to_json()))
}

/// The key values that link an alias, each with the line that would void it.
fn key_values(world: &World, Alias { via, name, .. }: &Alias) -> Result<Value> {
    let [via, name] = [via, name].map(|name| world.session.terms().intern(name.clone()));
    let causes = links::between(world, [&[via], &[name]])?.causes;
    let voidable = causes.into_iter().flat_map(|cause| cause.shared).filter_map(|shared| {
        let (property, value) = (shared.property.to_string(), shared.value.to_string());
        Some(json!({ "property": property, "value": value, "line": shared.null_line? }))
    });
    Ok(voidable.collect())
}

/// The first facts, and how many there are. Class expressions are left out of its types.
fn facts_about(session: &Session, name: Id) -> Result<(Vec<Fact>, usize)> {
    let (graph, mut matches, mut all) = (session.whole_dataset(), Matches::default(), Vec::new());
    graph.find([name, Id::NONE, Id::NONE], Need::All, &mut matches)?;
    while let Some(fact) = graph.next(View::Merged, &mut matches)? {
        all.extend((fact[1] != TYPE || !fact[2].is_blank()).then_some(fact));
    }
    sort(session, &mut all);
    // What is left out is the tail of the longest lists of values.
    let lists = all.chunk_by(|a, b| a[1] == b[1]);
    let mut ranked = Vec::from_iter(lists.flat_map(|list| list.iter().copied().enumerate()));
    ranked.sort_by_key(|&(rank, _)| rank);
    let mut first = Vec::from_iter(ranked.into_iter().take(MOST_FACTS).map(|(_, fact)| fact));
    sort(session, &mut first);
    Ok((first, all.len()))
}

fn sort(session: &Session, facts: &mut [Fact]) {
    facts.sort_by_key(|&[_, predicate, value]| {
        (predicate != TYPE, spelling(session, predicate), spelling(session, value))
    });
}

/// A fact that nothing states is inferred.
fn describe(session: &Session, fact: Fact) -> Result<Value> {
    let (graph, mut triples) = (session.whole_dataset(), Vec::new());
    graph.stored_triples(fact, &mut triples)?;
    triples.sort_by_key(|triple| triple.map(|id| spelling(session, id)));
    let statement = |triple @ [record, _, value]: Fact| {
        let in_context = graph.graphs_holding(triple)?.is_empty();
        let (record, value) = (text(session, record), text(session, value));
        Ok(json!({ "record": record, "value": value, "in_context": in_context }))
    };
    Ok(json!({
        "property": text(session, fact[1]),
        "value": text(session, fact[2]),
        "statements": triples.into_iter().map(statement).collect::<Result<Value>>()?,
    }))
}

fn text(session: &Session, id: Id) -> String {
    session.terms().get(id).to_string()
}
