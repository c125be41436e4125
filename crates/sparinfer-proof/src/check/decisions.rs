//! What the declarations that keep things apart have decided.

use super::Listing;
use super::links::{self, Link};
use crate::search::World;
use crate::wording::spelling;
use oxrdf::Term;
use sparinfer_index::Result;
use sparinfer_reason::{Decisions, Draw};
use sparinfer_terms::Id;
use std::cmp::Reverse;

/// Two things that would be one, but for a declaration.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct HeldBackMerge {
    /// Their representatives, and what would make them one.
    pub link: Link,
    /// The declaration in Turtle.
    pub declaration: String,
    pub(crate) message: String,
}

/// A merge that kept out another with as many causes. Only the order of the names decided it.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct TiedMerge {
    /// The merge that won.
    pub link: Link,
    /// The pair that lost.
    pub rival: [Term; 2],
    /// The declaration that does not allow both, in Turtle.
    pub declaration: String,
    pub(crate) message: String,
}

/// The merges that were held back come with the best supported first.
pub(super) fn find(
    world: &World,
    limit: usize,
) -> Result<(Listing<HeldBackMerge>, Listing<TiedMerge>)> {
    let (session, wording) = (world.session, &world.wording);
    let Decisions { mut held_back, mut draws } = session.decisions()?;
    let text = |pair: [Id; 2]| pair.map(|name| spelling(session, name));
    held_back.sort_by_cached_key(|&(pair, support)| (Reverse(support), text(pair)));
    draws.sort_by_cached_key(|draw| text(draw.won));
    let held_back = Listing::new(held_back, limit, |(pair @ [a, b], _)| {
        let link = links::between(world, [&session.names(a), &session.names(b)])?;
        let (declaration, reason) = separation(world, pair)?;
        Ok(HeldBackMerge { message: format!("{}\n  {reason}", link.label), link, declaration })
    })?;
    let tied = Listing::new(draws, limit, |Draw { won: [a, b], lost }| {
        let (link, [c, d]) =
            (links::between(world, [&[a], &[b]])?, lost.map(|it| wording.text(it)));
        let (declaration, reason) = separation(world, lost)?;
        let message = format!("{}\n  {c} and {d} had as many causes, and now {reason}", link.label);
        Ok(TiedMerge { link, rival: lost.map(|name| wording.term(name)), declaration, message })
    })?;
    Ok((held_back, tied))
}

/// A declaration that keeps two names apart, and a sentence on how.
fn separation(world: &World, pair: [Id; 2]) -> Result<(String, String)> {
    let separations = world.session.separations(pair)?.unwrap_or_default();
    Ok(separations.first().map_or_else(
        || (String::new(), "a merge on the way there is kept apart".into()),
        |first| (world.wording.fact(first.axiom), world.wording.separation(first)),
    ))
}
