//! From axioms to rules and keys, a file to each family.

mod classes;
pub mod construct;
mod keys;
mod properties;
mod rdfs;
mod subsumption;
mod universal;

use crate::gaps::Gap;
use crate::hierarchy::Inclusion;
use crate::index::TripleIndex;
use crate::rule::{Apart, Arg, Atom, Key, Origin, Rule, link, member};
use crate::schema::Schema;
use sparinfer_terms::vocab::THING;
use sparinfer_terms::{Fact, Id, Terms};
use std::borrow::Cow;

#[derive(Default)]
pub(crate) struct Translation {
    pub rules: Vec<Rule>,
    pub keys: Vec<Key>,
    pub aparts: Vec<Apart>,
    pub gaps: Vec<Gap>,
    pub schema: Schema,
}

pub(crate) fn translate(triples: &TripleIndex, terms: &Terms) -> Translation {
    let mut out = Translation::default();
    rdfs::translate(triples, &mut out);
    properties::translate(triples, &mut out);
    classes::translate(triples, terms, &mut out);
    // These read the hierarchies that the others built.
    subsumption::translate(triples, &mut out);
    let universal = universal::translate(triples, terms, &mut out);
    keys::translate(triples, terms, &universal, &mut out);
    out
}

const X: Arg = Arg::Var(0);
const Y: Arg = Arg::Var(1);

/// The class, unless it is `owl:Thing`, which here means anything.
fn unless_thing(class: Id) -> Option<Id> {
    (class != THING).then_some(class)
}

impl Translation {
    fn rule(&mut self, rule: &'static str, triple: Fact, head: Atom, body: impl Into<Vec<Atom>>) {
        self.rules.push(Rule::new(Origin::Axiom { rule, triple }, head, body));
    }

    fn fact(&mut self, rule: &'static str, triple: Fact, fact: Fact) {
        self.rule(rule, triple, fact.map(Arg::Const), []);
    }

    /// Returns whether the inclusion is new.
    fn sub_class(&mut self, rule: &'static str, triple: Fact, inclusion: Inclusion) -> bool {
        let (narrower, wider) = inclusion.ends;
        let new = self.schema.classes.include(inclusion);
        if new && narrower != wider {
            self.rule(rule, triple, member(X, wider), [member(X, narrower)]);
        }
        new
    }

    fn sub_property(&mut self, rule: &'static str, triple: Fact, inclusion: Inclusion) {
        let (narrower, wider) = inclusion.ends;
        if self.schema.properties.include(inclusion) && narrower != wider {
            self.rule(rule, triple, link(X, wider, Y), [link(X, narrower, Y)]);
        }
    }

    fn malformed(&mut self, triple: Fact, reason: impl Into<Cow<'static, str>>) {
        self.gaps.push(Gap::new(triple, reason, false));
    }

    /// The members of the list that is the object of `axiom`. A bad or empty list is reported, and
    /// has none.
    fn list(&mut self, triples: &TripleIndex, axiom: Fact) -> Vec<Id> {
        match triples.list(axiom[2]) {
            Ok(members) if !members.is_empty() => return members,
            Ok(_) => self.malformed(axiom, "its list is empty"),
            Err(reason) => self.malformed(axiom, reason),
        }
        Vec::new()
    }

    /// The properties that the subject of `axiom` restricts. Having none is reported.
    fn restricted(&mut self, triples: &TripleIndex, axiom: Fact) -> Vec<Id> {
        let properties: Vec<Id> =
            triples.objects(axiom[0], sparinfer_terms::vocab::ON_PROPERTY).collect();
        if properties.is_empty() {
            self.malformed(axiom, "the restriction has no owl:onProperty");
        }
        properties
    }
}
