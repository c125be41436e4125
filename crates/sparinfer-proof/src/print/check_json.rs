//! The report of a check as JSON.

use super::json::{array, list, object, proof, term};
use crate::check::{
    AxiomFindings, CheckReport, Contradiction, Difference, DisagreeingThing, Gap, HeldBackMerge,
    KeyViolation, Link, LinkCause, Listing, SharedValue, StoredRecord, SuspiciousValue, TiedMerge,
};
use oxrdf::Term;
use serde_json::{Value, json};
use sparinfer_syntax::Prefixes;
use std::fmt::Display;

impl CheckReport {
    /// The report as a JSON object.
    pub fn to_json(&self) -> String {
        let (prefixes, (groups, names)) = (&self.prefixes, self.totals());
        let bucket = |(from, to, groups)| json!({ "from": from, "to": to, "groups": groups });
        let group = |(thing, names): &(Term, usize)| json!({ "representative": term(thing, prefixes), "names": names });
        let identity = json!({
            "groups": groups,
            "names": names,
            "histogram": list(self.histogram(), bucket),
            "largest": list(&self.largest_groups, group),
        });
        let axiom = |gap: &Gap| json!({ "axiom": gap.axiom, "reason": gap.reason });
        object(&[
            ("clean", &(self.findings() == 0)),
            (
                "suspicious_values",
                &section(&self.suspicious_values, |found| value(found, prefixes)),
            ),
            ("key_violations", &section(&self.key_violations, |found| violation(found, prefixes))),
            ("contradictions", &section(&self.contradictions, contradiction)),
            ("unapplied_axioms", &section(&self.unapplied_axioms, axiom)),
            ("partly_applied_axioms", &section(&self.partly_applied_axioms, axiom)),
            ("validating_shapes", &self.validating_shapes),
            ("circles", &json!(self.circles)),
            ("identity", &identity),
            (
                "findings_by_axiom",
                &list(&self.findings_by_axiom, |it| axiom_findings(it, prefixes)),
            ),
            ("disagreeing_things", &section(&self.disagreeing_things, |it| thing(it, prefixes))),
            ("held_back_merges", &section(&self.held_back_merges, |it| held_back(it, prefixes))),
            ("tied_merges", &section(&self.tied_merges, |it| tied(it, prefixes))),
        ])
    }
}

fn value(found: &SuspiciousValue, prefixes: &Prefixes) -> Value {
    let sized =
        |(thing, names): &(Term, usize)| json!({ "thing": term(thing, prefixes), "names": names });
    let suggestion = found.suggestion.as_ref().map(|suggestion| {
        json!({
            "line": suggestion.line,
            "things": suggestion.things,
            "largest": suggestion.largest,
            "effect": suggestion.effect,
            "undone": { "count": suggestion.undone.count, "listed": list(&suggestion.undone.listed, sized) },
        })
    });
    json!({
        "property": term(&found.property, prefixes),
        "value": term(&found.value, prefixes),
        "records": found.records,
        "group": term(&found.group, prefixes),
        "group_names": found.group_names,
        "axiom": found.axiom,
        "message": found.message,
        "suggestion": suggestion,
    })
}

fn violation(found: &KeyViolation, prefixes: &Prefixes) -> Value {
    json!({
        "kind": found.kind,
        "thing": term(&found.thing, prefixes),
        "property": term(&found.property, prefixes),
        "values": terms(&found.values, prefixes),
        "axiom": found.axiom,
        "message": found.message,
    })
}

fn contradiction(found: &Contradiction) -> String {
    object(&[
        ("rule", &json!(found.rule)),
        ("message", &json!(found.message)),
        ("proof", &proof(&found.proof)),
    ])
}

fn axiom_findings(found: &AxiomFindings, prefixes: &Prefixes) -> Value {
    json!({
        "section": found.section,
        "axiom": found.axiom,
        "kind": found.kind,
        "property": found.property.as_ref().map(|property| term(property, prefixes)),
        "count": found.count,
        "examples": found.examples,
    })
}

fn thing(found: &DisagreeingThing, prefixes: &Prefixes) -> Value {
    let record = |StoredRecord { name, values }: &StoredRecord| {
        let values = list(
            values,
            |(property, values)| json!({ "property": term(property, prefixes), "values": terms(values, prefixes) }),
        );
        json!({ "name": term(name, prefixes), "values": values })
    };
    let difference = |Difference { property, values, .. }: &Difference| {
        let values = list(values, |side| terms(side, prefixes));
        json!({ "property": term(property, prefixes), "values": values })
    };
    json!({
        "thing": term(&found.thing, prefixes),
        "names": found.names,
        "disagreement": (found.disagreement * 1000.0).ceil() / 1000.0,
        "records": list(&found.records, record),
        "differences": list(&found.differences, difference),
        "weakest_link": found.weakest_link.as_ref().map(|weakest| link(weakest, prefixes)),
        "message": found.message,
    })
}

fn held_back(found: &HeldBackMerge, prefixes: &Prefixes) -> Value {
    json!({
        "link": link(&found.link, prefixes),
        "declaration": found.declaration,
        "message": found.message,
    })
}

fn tied(found: &TiedMerge, prefixes: &Prefixes) -> Value {
    json!({
        "link": link(&found.link, prefixes),
        "rival": terms(&found.rival, prefixes),
        "declaration": found.declaration,
        "message": found.message,
    })
}

fn link(link: &Link, prefixes: &Prefixes) -> Value {
    let shared = |shared: &SharedValue| {
        json!({
            "property": term(&shared.property, prefixes),
            "value": term(&shared.value, prefixes),
            "null_line": shared.null_line,
        })
    };
    let cause =
        |cause: &LinkCause| json!({ "axiom": cause.axiom, "shared": list(&cause.shared, shared) });
    json!({
        "between": terms(&link.between, prefixes),
        "causes": list(&link.causes, cause),
        "line": link.line,
    })
}

fn terms(terms: &[Term], prefixes: &Prefixes) -> Value {
    list(terms, |each| term(each, prefixes))
}

fn section<T, J: Display>(listing: &Listing<T>, entry: impl Fn(&T) -> J) -> String {
    object(&[("count", &listing.count), ("listed", &array(&listing.listed, entry))])
}
