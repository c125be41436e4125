//! A merge of two names, with all that speaks for it.

use super::lines;
use crate::search::World;
use oxrdf::Term;
use sparinfer_index::Result;
use sparinfer_reason::{Cause, Evidence};
use sparinfer_terms::Id;

/// Two names that the context makes one directly, or would.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Link {
    /// The two names.
    pub between: [Term; 2],
    /// Empty if they are linked only as parts of things that have merged already.
    pub causes: Vec<LinkCause>,
    /// Turtle for the context that keeps the two apart. `None` for a blank node, or if they are apart.
    pub line: Option<String>,
    /// The causes in a few words.
    pub(crate) label: String,
}

/// A key, a rule or a stored `owl:sameAs`.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct LinkCause {
    /// The key in Turtle, or where the rule is.
    pub axiom: String,
    /// For a key, the value of each part.
    pub shared: Vec<SharedValue>,
}

/// A key value that two names have.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct SharedValue {
    /// The key's property.
    pub property: Term,
    /// The value. For a functional property, the subject.
    pub value: Term,
    /// Turtle for the context that declares it null. `None` for a blank node.
    pub null_line: Option<String>,
}

/// The link between two sets of names, each of which goes by its first.
pub(crate) fn between(world: &World, sides: [&[Id]; 2]) -> Result<Link> {
    let (session, wording, ends) = (world.session, &world.wording, sides.map(|names| names[0]));
    let (mut causes, mut labels) = (Vec::new(), Vec::new());
    for Evidence { cause, shared } in session.evidence(sides)? {
        let axiom = match &cause {
            Cause::Stored => "a stored owl:sameAs".into(),
            Cause::OtherLink => "an inferred owl:sameAs".into(),
            Cause::Rule(origin) | Cause::Key(origin) => wording.origin(origin),
        };
        let values = shared.iter().map(|(part, value)| wording.key_value(part, *value));
        labels.push(if shared.is_empty() {
            axiom.clone()
        } else {
            Vec::from_iter(values).join(" with ")
        });
        let shared = shared.iter().map(|(part, value)| SharedValue {
            property: wording.term(part.property),
            value: wording.term(*value),
            null_line: lines::declaring_null(world, part, *value).map(|(line, _)| line),
        });
        causes.push(LinkCause { axiom, shared: shared.collect() });
    }
    let are_one = session.thing(ends[0])? == session.thing(ends[1])?;
    let [a, b] = ends.map(|name| wording.text(name));
    let by =
        if labels.is_empty() { "what their other names have".into() } else { labels.join("; ") };
    Ok(Link {
        between: ends.map(|name| wording.term(name)),
        causes,
        line: lines::keeping_apart(world, ends).filter(|_| are_one),
        label: format!("{a} and {b}, by {by}"),
    })
}
