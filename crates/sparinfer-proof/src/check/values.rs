//! Values that make so many records one, through a key or a rule, that they are likely to be placeholders.

use super::by_axiom::{AxiomFindings, tally};
use super::{Listing, lines};
use crate::options::ReportOptions;
use crate::search::{Grounds, Search, World};
use crate::wording::{counted, spelling};
use hashbrown::{HashMap, HashSet};
use indexmap::IndexMap;
use oxrdf::{Literal, Term, TermRef};
use sparinfer_context::{Arg, KeyPart, Origin};
use sparinfer_functions::normalize;
use sparinfer_index::Result;
use sparinfer_reason::{Session, canonical, is_null};
use sparinfer_terms::Id;
use std::cmp::Reverse;

/// A value that merges more records than [`ReportOptions::max_records`].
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
    /// The key in Turtle, or where the rule is.
    pub axiom: String,
    /// `None` for a blank node, which no context can name, and for a rule, which heeds no null.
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
    /// The other things that it would split, each with its number of names. Those with the fewest come
    /// first, since their merges are the likeliest to be right.
    pub undone: Listing<(Term, usize)>,
    pub(crate) effect: String,
}

/// The property, direction and value of each part of a key, or of what a rule finds in both records.
type Values = Vec<(Id, bool, Id)>;

/// The names of one thing that some values have merged.
struct Sharing {
    thing: Id,
    origin: Origin,
    values: Values,
    holders: HashSet<Id>,
}

/// `groups` has each merged thing with its number of names.
pub(super) fn find(
    world: &World,
    groups: &[(Id, usize)],
    options: &ReportOptions,
    by_axiom: &mut Vec<AxiomFindings>,
) -> Result<Listing<SuspiciousValue>> {
    let large = groups.iter().filter(|&&(_, names)| names > options.max_records);
    let mut found = sharings(world, large.map(|&(thing, _)| thing).collect())?;
    found.retain(|sharing| sharing.holders.len() > options.max_records);
    let text = |id| spelling(world.session, id);
    found.sort_by_cached_key(|Sharing { thing, values, holders, .. }| {
        let values = values.iter().map(|&(property, _, value)| (text(value), text(property)));
        (Reverse(holders.len()), Vec::from_iter(values), text(*thing))
    });
    by_axiom.extend(tally(
        world,
        ("suspicious-values", options.limit),
        &found,
        |it| (&it.origin, it.origin.name(), None),
        |it| it.message(world),
    ));
    Listing::new(found, options.limit, |sharing| describe(world, &sharing, options.limit))
}

fn sharings(world: &World, things: Vec<Id>) -> Result<Vec<Sharing>> {
    let (session, mut search) = (world.session, Search::new(world)?);
    let pairs = |&thing: &Id| session.names(thing).into_iter().map(move |name| (thing, name));
    search.join(&Vec::from_iter(things.iter().flat_map(pairs)))?;
    let mut found = IndexMap::<_, Sharing>::new();
    for ends in search.ties.all.iter().filter(|ends| ends.len() > 1) {
        let Some((origin, mut values)) = shared(session, &search, ends[0].node)? else { continue };
        for (property, _, value) in &mut values {
            *property = session.thing(*property)?;
            *value = session.thing(canonical(session.terms(), *value))?;
        }
        let (thing, mut alike) = (session.thing(ends[0].name)?, values.clone());
        for (.., value) in alike.iter_mut().filter(|_| origin.is_rule()) {
            *value = loosely(session, *value)?;
        }
        let new = || Sharing { thing, origin: origin.clone(), values, holders: HashSet::new() };
        let sharing = found.entry((thing, origin.is_rule(), alike)).or_insert_with(new);
        sharing.holders.extend(ends.iter().map(|end| end.name));
    }
    Ok(found.into_values().collect())
}

/// The key or the rule that made a tie, with the values on which it did.
fn shared<'a>(
    session: &Session,
    search: &'a Search,
    end: usize,
) -> Result<Option<(&'a Origin, Values)>> {
    let mut node = &search.nodes[end];
    if let (Some(values), Some(derivation)) = (node.key_values(), node.derivation()) {
        let values = values.into_iter().map(|(part, value)| (part.property, part.inverse, value));
        return Ok(Some((&derivation.rule.origin, values.collect())));
    }
    // A rule may leave the matching to another, or conclude a sub-property of `owl:sameAs`.
    let pair = [node.names[0], node.names[2]];
    while let Some(derivation) = node.derivation() {
        let (rule, mut values) = (&derivation.rule, Values::new());
        let fact = |atom: &[Arg; 3]| atom.map(|arg| arg.value(&derivation.names));
        for (at, first) in rule.body.iter().enumerate().filter(|_| rule.origin.is_rule()) {
            for second in &rule.body[at + 1..] {
                let ([a, property, x], [b, _, y]) = (fact(first), fact(second));
                if a != b
                    && first[2].variable().is_some()
                    && loosely(session, x)? == loosely(session, y)?
                {
                    values.push((property, false, x));
                } else if a == b && !pair.contains(&a) && (pair == [x, y] || pair == [y, x]) {
                    values.push((property, true, a));
                }
            }
        }
        if !values.is_empty() {
            return Ok(Some((&rule.origin, values)));
        }
        let mut premises = derivation.premises.iter().map(|&premise| &search.nodes[premise]);
        let Some(link) = premises.find(|it| pair.iter().all(|end| it.names.contains(end))) else {
            break;
        };
        node = link;
    }
    Ok(None)
}

/// One term for those that a rule is likely to take for equal, as `"N/A"` and `"n/a"`.
fn loosely(session: &Session, value: Id) -> Result<Id> {
    match value.is_literal().then(|| session.terms().get(value)) {
        Some(TermRef::Literal(text)) => {
            session.intern_computed(Literal::from(normalize(text.value())).into())
        }
        _ => session.thing(value),
    }
}

impl Sharing {
    fn parts(&self) -> impl Iterator<Item = (KeyPart, Id)> {
        let part = |property, inverse| KeyPart { property, inverse, nulls: Vec::new() };
        self.values.iter().map(move |&(property, inverse, value)| (part(property, inverse), value))
    }

    fn message(&self, World { wording, .. }: &World) -> String {
        let shared =
            Vec::from_iter(self.parts().map(|(part, value)| wording.key_value(&part, value)));
        let merges = format!("{} merges {} records", shared.join(" with "), self.holders.len());
        match self.origin.is_rule() {
            true => format!(
                "{merges} through {}, where a FILTER can leave it out",
                wording.origin(&self.origin)
            ),
            false => merges,
        }
    }
}

fn describe(world: &World, sharing: &Sharing, limit: usize) -> Result<SuspiciousValue> {
    let (wording, thing, mut parts) = (&world.wording, sharing.thing, Vec::new());
    for (part, value) in sharing.parts() {
        parts.push((
            world.matching(Grounds::Whole, part.fact(Id::NONE, value))?.len(),
            part,
            value,
        ));
    }
    // In a key of country and tax number, it is the number that is a placeholder.
    parts.sort_by_key(|&(holders, _, value)| (value.is_blank(), holders));
    let (_, part, value) = &parts[0];
    Ok(SuspiciousValue {
        property: wording.term(part.property),
        value: wording.term(*value),
        records: sharing.holders.len(),
        group: wording.term(thing),
        group_names: world.session.count_names(thing),
        axiom: wording.origin(&sharing.origin),
        suggestion: match sharing.origin.is_rule() {
            true => None,
            false => suggest(world, thing, (part, *value), limit)?,
        },
        message: sharing.message(world),
    })
}

fn suggest(
    world: &World,
    thing: Id,
    (part, value): (&KeyPart, Id),
    limit: usize,
) -> Result<Option<NullSuggestion>> {
    let Some((line, axioms)) = lines::declaring_null(world, part, value) else { return Ok(None) };
    let (session, without) = (world.session, world.session.supposing(&axioms)?);
    let pieces = |thing: Id| -> Result<Vec<usize>> {
        let mut sizes = HashMap::<Id, usize>::new();
        for name in session.names(thing) {
            *sizes.entry(without.thing(name)?).or_default() += 1;
        }
        Ok(sizes.into_values().collect())
    };
    let (mut seen, mut undone) = (HashSet::<Id>::from_iter([thing]), Vec::new());
    let parts = without.program().keys.iter().flat_map(|key| &key.parts);
    for part in parts.filter(|part| is_null(session.terms(), part, value)) {
        for fact in world.matching(Grounds::Whole, part.fact(Id::NONE, value))? {
            let (holder, _) = part.split(fact);
            if holder.is_name() && seen.insert(holder) && pieces(holder)?.len() > 1 {
                undone.push(holder);
            }
        }
    }
    undone.sort_unstable_by_key(|&thing| (session.count_names(thing), spelling(session, thing)));
    let sizes = pieces(thing)?;
    let (things, largest) = (sizes.len(), sizes.into_iter().max().unwrap_or(1));
    let group = format!("the group of {} names", session.count_names(thing));
    let mut effect = match things {
        1 => format!("{group} would stay one thing: other evidence holds it together"),
        _ => format!(
            "{group} would become {things} things, the largest with {}",
            counted(largest, "name")
        ),
    };
    if !undone.is_empty() {
        let (others, names) = (counted(undone.len(), "other thing"), world.wording.some(&undone));
        effect += &format!("; it would also split {others}, whose merges may be right: {names}");
    }
    let sized = |thing| Ok((world.wording.term(thing), session.count_names(thing)));
    let undone = Listing::new(undone, limit, sized)?;
    Ok(Some(NullSuggestion { line, things, largest, undone, effect }))
}
