//! The reports as JSON, in the shapes that `docs/why.md` gives.
//!
//! What grows with the data is put together as text: as a [`Value`] it would take far more memory.

use crate::near_miss::NearMiss;
use crate::proof::{ClosedPart, Proof, Shared, Step};
use crate::same::{Alias, Aliases};
use crate::why::Explanation;
use oxrdf::vocab::xsd;
use oxrdf::{GraphName, Term, TermRef};
use serde_json::{Value, json};
use sparinfer_syntax::Prefixes;
use std::fmt::Display;

impl Explanation {
    /// The explanation as a JSON object.
    pub fn to_json(&self) -> String {
        let fact = self.fact.as_ref();
        let fact: [TermRef; 3] = [fact.subject.into(), fact.predicate.into(), fact.object];
        let near_miss = |miss: &NearMiss| json!({ "kind": miss.kind, "message": miss.message });
        object(&[
            ("fact", &list(fact, |part| term(part, &self.prefixes))),
            ("holds", &self.proof.is_some()),
            ("proof", &self.proof.as_ref().map_or("null".into(), proof)),
            ("near_misses", &list(&self.near_misses, near_miss)),
        ])
    }
}

impl Aliases {
    /// The aliases and their evidence as a JSON object.
    pub fn to_json(&self) -> String {
        let Proof { steps, prefixes, .. } = &self.evidence;
        let alias = |alias: &Alias| {
            json!({
                "name": term(&alias.name, prefixes),
                "via": term(&alias.via, prefixes),
                "label": steps[alias.step].label(),
                "step": alias.step,
            })
        };
        object(&[
            ("name", &term(&self.name, prefixes)),
            ("representative", &term(&self.representative, prefixes)),
            ("aliases", &array(&self.aliases, alias)),
            ("steps", &array(steps, |each| step(each, prefixes))),
        ])
    }
}

pub(super) fn proof(proof: &Proof) -> String {
    object(&[
        ("root", &(proof.steps.len() - 1)),
        ("steps", &array(&proof.steps, |each| step(each, &proof.prefixes))),
        ("chains", &array(&proof.chains, |&at| chain(proof, at))),
    ])
}

fn chain(Proof { steps, prefixes, .. }: &Proof, at: usize) -> String {
    let links = if steps[at].rule == "eq-trans" { &steps[at].premises[..] } else { &[at] };
    let ends = [(links[0], 0)].into_iter().chain(links.iter().map(|&link| (link, 2)));
    let nodes = ends.filter_map(|(link, place)| Some(&steps[link].fact.as_ref()?[place]));
    let shared = |shared: &Shared| json!({ "property": term(&shared.property, prefixes), "value": term(&shared.value, prefixes) });
    let edge = |(from, &link): (usize, &usize)| {
        let (label, shared) = (steps[link].label(), list(&steps[link].shared, shared));
        json!({ "from": from, "to": from + 1, "step": link, "label": label, "shared": shared })
    };
    object(&[
        ("step", &at),
        ("nodes", &array(nodes, |name| term(name, prefixes))),
        ("edges", &array(links.iter().enumerate(), edge)),
    ])
}

fn step(step: &Step, prefixes: &Prefixes) -> Value {
    let mut json = json!({
        "fact": step.fact.as_ref().map(|fact| list(fact, |part| term(part, prefixes))),
        "text": step.text,
        "rule": step.rule,
        "reason": step.reason,
        "graphs": list(&step.graphs, |graph| match graph {
            GraphName::NamedNode(name) => term(name, prefixes),
            GraphName::BlankNode(name) => term(name, prefixes),
            GraphName::DefaultGraph => Value::Null,
        }),
        "axiom": step.axiom,
        "premises": step.premises,
        "axiom_premises": step.axiom_premises,
    });
    if !step.closed.is_empty() {
        json["closed"] = list(&step.closed, |part| closed(part, prefixes));
    }
    json
}

fn closed(part: &ClosedPart, prefixes: &Prefixes) -> Value {
    let fact =
        |(fact, text)| json!({ "fact": list(fact, |it: &Term| term(it, prefixes)), "text": text });
    json!({
        "kind": part.kind,
        "asserted": part.is_asserted,
        "pattern": part.pattern,
        "text": part.heading(),
        "count": part.count,
        "matches": list(part.matches.iter().zip(&part.texts), |(facts, texts)| list(facts.iter().zip(texts), fact)),
    })
}

/// As in SPARQL JSON results, with the short form added.
pub(super) fn term<'a>(term: impl Into<TermRef<'a>>, prefixes: &Prefixes) -> Value {
    let term = term.into();
    let (kind, value) = match term {
        TermRef::NamedNode(iri) => ("uri", iri.as_str()),
        TermRef::BlankNode(node) => ("bnode", node.as_str()),
        TermRef::Literal(literal) => ("literal", literal.value()),
        #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
        triple => ("triple", &*triple.to_string()),
    };
    let mut json = json!({ "type": kind, "value": value, "text": prefixes.term(term) });
    if let TermRef::Literal(literal) = term {
        match literal.language() {
            Some(language) => json["xml:lang"] = language.into(),
            None if literal.datatype() == xsd::STRING => {}
            None => json["datatype"] = literal.datatype().as_str().into(),
        }
    }
    json
}

pub(super) fn list<T>(items: impl IntoIterator<Item = T>, entry: impl Fn(T) -> Value) -> Value {
    items.into_iter().map(entry).collect()
}

/// The text of an array, whose entries print as JSON.
pub(super) fn array<T, J: Display>(
    items: impl IntoIterator<Item = T>,
    entry: impl Fn(T) -> J,
) -> String {
    let entries: Vec<_> = items.into_iter().map(|item| entry(item).to_string()).collect();
    format!("[{}]", entries.join(","))
}

/// The text of an object, whose values print as JSON.
pub(super) fn object(fields: &[(&str, &dyn Display)]) -> String {
    let fields: Vec<_> = fields.iter().map(|(name, value)| format!("\"{name}\":{value}")).collect();
    format!("{{{}}}", fields.join(","))
}
