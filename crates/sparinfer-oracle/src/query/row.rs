//! Solutions. A variable keeps all its occurrences, and what it shows is worked out from them.

use crate::expression::Value;
use crate::symbol::Symbol;
use std::collections::{BTreeMap, BTreeSet};

/// Where in the query a variable got a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Pattern,
    AliasPattern,
    GraphName,
    /// `VALUES` or `BIND`.
    Given,
}

#[derive(Clone, Default)]
pub struct Row {
    occurrences: BTreeMap<String, Vec<(Place, Value)>>,
    /// In a rule, the variables whose `BIND` failed. No triple pattern with one of them matches.
    failed: BTreeSet<String>,
}

impl Row {
    pub fn with(mut self, variable: &str, place: Place, value: Value) -> Self {
        self.occurrences.entry(variable.into()).or_default().push((place, value));
        self
    }

    pub fn failing(mut self, variable: &str) -> Self {
        self.failed.insert(variable.into());
        self
    }

    /// The occurrences of both rows, which need not agree.
    pub fn followed_by(&self, later: &Self) -> Self {
        let mut row = self.clone();
        row.failed.extend(later.failed.iter().cloned());
        for (variable, occurrences) in &later.occurrences {
            row.occurrences
                .entry(variable.clone())
                .or_default()
                .extend(occurrences.iter().cloned());
        }
        row
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.occurrences.keys().map(String::as_str)
    }

    pub fn keep(mut self, wanted: impl Fn(&str) -> bool) -> Self {
        self.occurrences.retain(|variable, _| wanted(variable));
        self.failed.retain(|variable| wanted(variable));
        self
    }

    /// Replaces the occurrences of each variable by one, with the term that `replace` gives.
    pub fn settle(&self, replace: impl Fn(&str, Symbol) -> Value) -> Self {
        let settle = |(variable, occurrences): (&String, &Vec<_>)| {
            let (place, value) = shown(occurrences);
            (variable.clone(), vec![(*place, replace(variable, value.term))])
        };
        Self { occurrences: self.occurrences.iter().map(settle).collect(), ..self.clone() }
    }

    pub fn get(&self, variable: &str) -> Option<&Value> {
        self.occurrences.get(variable).map(|occurrences| &shown(occurrences).1)
    }

    /// What a variable shows. A literal stands only for what each occurrence of it does.
    pub fn value(&self, variable: &str) -> Option<Value> {
        let mut value = self.get(variable)?.clone();
        let is_literal = !value.term.is_name();
        for (_, other) in self.occurrences[variable].iter().filter(|_| is_literal) {
            value.stands_for.retain(|thing| other.stands_for.contains(thing));
        }
        Some(value)
    }

    pub fn terms(&self) -> Vec<(String, Symbol)> {
        self.occurrences
            .iter()
            .map(|(variable, occurrences)| (variable.clone(), shown(occurrences).1.term))
            .collect()
    }

    /// Whether each occurrence of each variable agrees with what that variable shows.
    pub fn agrees(&self) -> bool {
        self.occurrences.iter().all(|(variable, occurrences)| {
            let (shown_place, shown) = shown(occurrences);
            occurrences.iter().all(|(place, value)| match (shown_place, place) {
                (_, Place::Pattern) if self.failed.contains(variable) => false,
                (_, Place::AliasPattern) | (Place::GraphName, Place::GraphName | Place::Given) => {
                    value.term == shown.term
                }
                _ => value.meets(shown),
            })
        })
    }

    /// Whether later occurrences could still make the two rows agree. Two literals can, through
    /// a name that both stand for; nothing else that differs can.
    pub fn may_agree(&self, other: &Self) -> bool {
        self.occurrences.iter().all(|(variable, mine)| {
            let (a, Some(b)) = (&shown(mine).1, other.get(variable)) else { return true };
            a.term == b.term || !a.stands_for.is_disjoint(&b.stands_for)
        })
    }
}

/// A graph's name, else the first name, else the literal.
fn shown(occurrences: &[(Place, Value)]) -> &(Place, Value) {
    let graph = occurrences.iter().find(|o| o.0 == Place::GraphName);
    graph.or(occurrences.iter().find(|o| o.1.term.is_name())).unwrap_or(&occurrences[0])
}
