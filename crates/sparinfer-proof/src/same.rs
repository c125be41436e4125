//! The names of one thing, and of all.

use crate::options::ReportOptions;
use crate::proof::Proof;
use crate::search::{Claim, Search, World, Writer};
use crate::wording::spelling;
use oxrdf::{NamedOrBlankNode, NamedOrBlankNodeRef, Term};
use sparinfer_index::{Account, Result};
use sparinfer_reason::Session;
use sparinfer_terms::Id;

/// The other names of a thing, with the evidence for each. It prints as text for a person.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Aliases {
    /// The name that was asked about.
    pub name: Term,
    /// The name under which the thing shows.
    pub representative: Term,
    /// Nearest first. Following [`Alias::via`] back gives a shortest chain.
    pub aliases: Vec<Alias>,
    /// The steps that the aliases refer to.
    pub evidence: Proof,
    pub(crate) is_unknown: bool,
}

/// Another name of a thing.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Alias {
    /// The other name.
    pub name: Term,
    /// The name that was asked about, or an earlier alias.
    pub via: Term,
    /// The position of the step that proves `via owl:sameAs name`.
    pub step: usize,
}

pub fn same(
    session: &Session,
    name: NamedOrBlankNodeRef<'_>,
    options: &ReportOptions,
) -> Result<Aliases> {
    let world = World::new(session, options)?;
    let (wording, name) = (&world.wording, session.terms().intern(name.into_owned()));
    let thing = session.thing(name)?;
    let mut search = Search::new(&world)?;
    search.join(&Vec::from_iter(session.names(thing).into_iter().map(|alias| (name, alias))))?;
    let (mut writer, mut aliases) = (Writer::new(&search), Vec::new());
    for (alias, hop) in search.ties.tree(name, None, usize::MAX) {
        let step = writer.prove(Claim::Hop(hop))?;
        aliases.push(Alias { name: wording.term(alias), via: wording.term(hop[0].name), step });
    }
    Ok(Aliases {
        name: wording.term(name),
        representative: wording.term(thing),
        is_unknown: aliases.is_empty() && !session.knows(name)?,
        aliases,
        evidence: writer.finish(),
    })
}

/// The names of every thing that has several, the representative first and all else in order.
pub fn groups(session: &Session) -> Result<Vec<Vec<NamedOrBlankNode>>> {
    let order = |&name: &Id| (name.is_blank(), spelling(session, name));
    let (mut things, account) = (session.merged_things()?, Account::new(session.budget()));
    things.sort_unstable_by_key(order);
    let group = |thing| {
        let mut names = session.names(thing);
        names[1..].sort_unstable_by_key(order);
        account.charge(
            names.iter().map(|&name| size_of::<Term>() + spelling(session, name).len()).sum(),
        )?;
        Ok(names
            .into_iter()
            .filter_map(|name| session.terms().get(name).into_owned().try_into().ok())
            .collect())
    };
    things.into_iter().map(group).collect()
}
