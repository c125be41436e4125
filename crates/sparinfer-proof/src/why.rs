//! The proof of one fact, or what comes close to it.

use crate::near_miss::{self, NearMiss};
use crate::options::ReportOptions;
use crate::proof::Proof;
use crate::search::{Claim, Grounds, Head, Law, Row, Slice, World, Writer, no_proof};
use oxrdf::{Triple, TripleRef};
use sparinfer_context::{Arg, Origin};
use sparinfer_index::Result;
use sparinfer_reason::{Session, canonical};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};
use std::rc::Rc;

/// Why a fact holds, or why it does not. It prints as text for a person.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The fact that was asked about.
    pub fact: Triple,
    /// `None` if the fact does not hold.
    pub proof: Option<Proof>,
    /// What nearly makes it hold, if it does not.
    pub near_misses: Vec<NearMiss>,
    pub(crate) text: String,
    pub(crate) prefixes: Prefixes,
}

pub fn why(session: &Session, fact: TripleRef<'_>, options: &ReportOptions) -> Result<Explanation> {
    let world = World::new(session, options)?;
    let names = session.terms().intern_triple(fact.into_owned());
    let things = world.things_of(names)?;
    let asks_identity = names[1] == SAME_AS && names[2].is_name();
    let proof = match asks_identity {
        true if things[0] == things[2] => Some(prove_identity(&world, names, things[0])?),
        true => None,
        false => prove_fact(&world, names)?,
    };
    let mut near_misses = match proof {
        Some(_) => Vec::new(),
        None => near_miss::find(&world, names, asks_identity)?,
    };
    near_misses.truncate(options.limit);
    let (text, prefixes) = (world.wording.fact(names), world.wording.prefixes.clone());
    Ok(Explanation { fact: fact.into_owned(), proof, near_misses, text, prefixes })
}

fn prove_identity(world: &World, names @ [from, _, to]: Fact, thing: Id) -> Result<Proof> {
    let mut slice = Slice::new(world);
    if from != to {
        slice.seek_links(thing);
    }
    let replay = slice.replay_until(|replay| replay.are_one(from, to))?;
    if !replay.are_one(from, to) {
        return Err(no_proof(&world.wording.fact(names)));
    }
    Writer::new(&replay).proof_of(Claim::Same { from, to, before: usize::MAX })
}

fn prove_fact(world: &World, names: Fact) -> Result<Option<Proof>> {
    let (grounds, mut slice) = (world.default_grounds(), Slice::new(world));
    if world.holds(grounds, names)? {
        slice.seek_fact(grounds, world.things_of(names)?);
    } else if let Some(law) = by_key_literal(world, grounds, names)? {
        let row = Row { things: law.unbound(), holds_finally: true };
        slice.seek_instance(&Rc::new(law), grounds, row)?;
    } else {
        return Ok(None);
    }
    let replay = slice.replay_until(|replay| replay.best_triple(grounds, names).is_some())?;
    let triple =
        replay.best_triple(grounds, names).ok_or_else(|| no_proof(&world.wording.fact(names)))?;
    Writer::new(&replay).proof_of(replay.claim(triple, names, usize::MAX)).map(Some)
}

/// A law for a triple that a query matches only because a literal stands for its holder.
fn by_key_literal(
    world: &World,
    grounds: Grounds,
    names @ [subject, predicate, object]: Fact,
) -> Result<Option<Law>> {
    let (session, thing) = (world.session, world.session.thing(object)?);
    let (ontology, terms) = (&session.program().ontology, session.terms());
    for &counterpart in &*session.counterparts(thing)? {
        let stated = [subject, predicate, counterpart];
        if !world.holds(grounds, stated)? {
            continue;
        }
        let (holder, value) =
            if thing.is_name() { (object, counterpart) } else { (counterpart, object) };
        for key in ontology.keys.iter().filter(|key| key.is_ifp) {
            let held = world.matching(
                Grounds::Whole,
                world.things_of(key.parts[0].fact(holder, Id::NONE))?,
                false,
            )?;
            let is_value = |&held: &Id| {
                canonical(terms, held) == canonical(terms, value)
                    && !sparinfer_reason::is_null(terms, &key.parts[0], held)
            };
            if let Some(held) = held.iter().map(|fact| fact[2]).find(is_value)
                && let Origin::Axiom { triple, .. } = key.origin
            {
                let body =
                    [stated, key.parts[0].fact(holder, held)].map(|fact| fact.map(Arg::Const));
                let mut law = Law::new("key-literal", Head::Fact(names.map(Arg::Const)), body);
                law.evidence = Some(1);
                return Ok(Some(law.by_axiom(triple, ontology, &session.context().written)));
            }
        }
    }
    Ok(None)
}
