//! The proof of one fact, or what comes close to it.

use crate::near_miss::{self, NearMiss};
use crate::options::ReportOptions;
use crate::proof::Proof;
use crate::search::{Application, Claim, Grounds, Search, World, Writer};
use oxrdf::{Triple, TripleRef};
use sparinfer_context::{Origin, Rule};
use sparinfer_index::Result;
use sparinfer_reason::{ActiveGraph, Session, canonical};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::{DIRECT_PREDICATES, DIRECT_TYPES, SAME_AS, SUB_CLASS_OF, TYPE};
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
    explain(World::new(session, options)?, fact, options)
}

/// The same in one graph of the session, which takes the place of the default graph.
pub fn why_in(
    session: &Session,
    graph: Rc<ActiveGraph>,
    fact: TripleRef<'_>,
    options: &ReportOptions,
) -> Result<Explanation> {
    explain(World::with_default(session, graph, options), fact, options)
}

fn explain(world: World, fact: TripleRef<'_>, options: &ReportOptions) -> Result<Explanation> {
    let session = world.session;
    let names = session.terms().intern_triple(fact.into_owned());
    let asks_identity = names[1] == SAME_AS && names[2].is_name();
    let proof = match asks_identity {
        true if session.thing(names[0])? == session.thing(names[2])? => {
            Some(prove_identity(&world, names)?)
        }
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

fn prove_identity(world: &World, [from, _, to]: Fact) -> Result<Proof> {
    let mut search = Search::new(world)?;
    search.join(&[(from, to)])?;
    Writer::new(&search).proof_of(Claim::Same { from, to, before: usize::MAX })
}

fn prove_fact(world: &World, names: Fact) -> Result<Option<Proof>> {
    let (grounds, mut search) = (world.default_grounds(), Search::new(world)?);
    let node = if world.holds(grounds, names)? {
        search.prove(grounds, names)?
    } else if DIRECT_PREDICATES.contains(&names[1])
        && !world.graph(grounds).direct(names)?.is_empty()
    {
        let (name, below) = match DIRECT_TYPES.contains(&names[1]) {
            true => ("direct-type", TYPE),
            false => ("direct-subclass", SUB_CLASS_OF),
        };
        let rule = Rule::ground(Origin::BuiltIn(name), names, &[[names[0], below, names[2]]]);
        search.prove_by(&Application::new(
            rule.into(),
            &world.session.program().ontology,
            grounds,
        ))?
    } else if let Some(application) = by_key_literal(world, grounds, names)? {
        search.prove_by(&application)?
    } else {
        return Ok(None);
    };
    Writer::new(&search).proof_of(search.claim(node, names, usize::MAX)).map(Some)
}

/// A rule for a triple that a query matches only because a literal stands for its holder.
fn by_key_literal(
    world: &World,
    grounds: Grounds,
    names @ [subject, predicate, object]: Fact,
) -> Result<Option<Application>> {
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
            let held = world.matching(Grounds::Whole, key.parts[0].fact(holder, Id::NONE))?;
            let is_value = |&held: &Id| {
                canonical(terms, held) == canonical(terms, value)
                    && !sparinfer_reason::is_null(terms, &key.parts[0], held)
            };
            if let Some(held) = held.iter().map(|fact| fact[2]).find(is_value)
                && let Origin::Axiom { triple, .. } = key.origin
            {
                let origin = Origin::Axiom { rule: "key-literal", triple };
                let rule = Rule::ground(origin, names, &[stated, key.parts[0].fact(holder, held)]);
                let mut application = Application::new(rule.into(), ontology, grounds);
                application.grounds[1] = Grounds::Whole;
                return Ok(Some(application));
            }
        }
    }
    Ok(None)
}
