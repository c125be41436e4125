//! What more triples in the context would do to identity.

use crate::wording::spelling;
use indexmap::IndexMap;
use oxrdf::{NamedOrBlankNode, Triple};
use serde_json::{Value, json};
use sparinfer_index::Result;
use sparinfer_reason::Session;
use sparinfer_terms::Id;
use std::cmp::Reverse;

/// For things, for the parts of one, and for the names of a part.
const MOST_LISTED: usize = 12;

/// The things that would be `split`, and those that would be `joined`, as when a merge that had lost
/// now wins. The thing of `first` leads its list.
pub fn regrouping(
    session: &Session,
    triples: &[Triple],
    first: Option<&NamedOrBlankNode>,
) -> Result<Value> {
    let terms = session.terms();
    let facts = Vec::from_iter(triples.iter().map(|triple| terms.intern_triple(triple.clone())));
    let (supposed, first) = (session.supposing(&facts)?, first.map(|it| terms.intern(it.clone())));
    Ok(json!({
        "split": divided(session, &supposed, first)?,
        "joined": divided(&supposed, session, first)?,
    }))
}

/// The things of `whole` whose names are several things in `parted`.
fn divided(whole: &Session, parted: &Session, first: Option<Id>) -> Result<Value> {
    let (first, mut found) = (first.map(|name| whole.thing(name)).transpose()?, Vec::new());
    for thing in whole.merged_things()? {
        let (mut names, mut parts) = (whole.names(thing), IndexMap::<Id, Vec<Id>>::new());
        names.sort_unstable_by_key(|&name| spelling(whole, name));
        for name in names {
            parts.entry(parted.thing(name)?).or_default().push(name);
        }
        if parts.len() > 1 {
            let mut parts = Vec::from_iter(parts.into_values());
            parts.sort_by_key(|names| Reverse(names.len()));
            found.push((thing, parts));
        }
    }
    found.sort_by_key(|&(thing, _)| (Some(thing) != first, spelling(whole, thing)));
    let text = |&name: &Id| json!(whole.terms().get(name).to_string());
    Ok(listing(
        &found,
        |(thing, parts)| json!({ "thing": text(thing), "parts": listing(parts, |names| listing(names, text)) }),
    ))
}

fn listing<T>(all: &[T], entry: impl Fn(&T) -> Value) -> Value {
    json!({ "count": all.len(), "listed": Vec::from_iter(all.iter().take(MOST_LISTED).map(entry)) })
}
