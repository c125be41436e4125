//! A translated context.

use crate::gaps::{self, Gap};
use crate::index::TripleIndex;
use crate::layers::Layers;
use crate::misspelt;
use crate::rule::{Apart, Arg, Condition, Key, Rule};
use crate::schema::{CLOSED_PREDICATES, Schema};
use crate::translate::translate;
use hashbrown::HashMap;
use sparinfer_functions::CustomFunctions;
use sparinfer_terms::{Fact, Id, Pattern, Terms};
use std::sync::Arc;

/// The rules, keys and facts that a set of triples and users' rules amount to.
pub struct Ontology {
    /// The triples that were translated.
    pub triples: TripleIndex,
    /// Rules with a body or a condition.
    pub rules: Vec<Arc<Rule>>,
    /// Rules with neither, such as the memberships that `owl:oneOf` states.
    pub ground_rules: Vec<Rule>,
    pub keys: Vec<Key>,
    pub aparts: Vec<Apart>,
    pub layers: Layers,
    /// The axioms that are not applied, or only partly.
    pub gaps: Vec<Gap>,
    /// If some of the triples are inferred axioms: the ontology that gave the last of them.
    pub earlier: Option<Arc<Ontology>>,
    /// The host's functions that the rules may call.
    pub custom: CustomFunctions,
    /// The triples and the heads of the ground rules, less what the schema answers.
    facts: TripleIndex,
    schema: Schema,
}

impl Ontology {
    pub fn new(triples: TripleIndex, user_rules: Vec<Rule>, terms: &Terms) -> Self {
        let mut translation = translate(&triples, terms);
        translation.gaps.extend(gaps::outside_the_profile(&triples, terms));
        translation.gaps.extend(misspelt::gaps(&triples, terms));
        let all_rules = translation.rules.into_iter().chain(user_rules);
        let (ground_rules, rules): (Vec<_>, Vec<_>) =
            each_path_once(all_rules).partition(Rule::is_ground);
        let stated =
            triples.all().iter().copied().filter(|fact| !CLOSED_PREDICATES.contains(&fact[1]));
        let concluded = ground_rules.iter().map(|rule| rule.head.map(|arg| arg.value(&[])));
        Self {
            facts: stated.chain(concluded).collect(),
            triples,
            rules: rules.into_iter().map(Arc::new).collect(),
            ground_rules,
            keys: translation.keys,
            aparts: translation.aparts,
            gaps: translation.gaps,
            layers: Layers::default(),
            earlier: None,
            custom: CustomFunctions::default(),
            schema: translation.schema,
        }
    }

    /// Adds rules that give no axiom.
    pub fn add_rules(&mut self, rules: Vec<Rule>) {
        let (ground, others): (Vec<_>, Vec<_>) = each_path_once(rules).partition(Rule::is_ground);
        if !ground.is_empty() {
            let concluded = ground.iter().map(|rule| rule.head.map(|arg| arg.value(&[])));
            self.facts = self.facts.all().iter().copied().chain(concluded).collect();
        }
        self.ground_rules.extend(ground);
        self.rules.extend(others.into_iter().map(Arc::new));
    }

    /// Until this is called, every closed rule is in layer 1 and none applies.
    pub fn set_layers(&mut self, layers: Layers) {
        for rule in self.rules.iter_mut().filter(|rule| rule.layer().is_some()) {
            let rule = Arc::make_mut(rule);
            if let Condition::Layer { layer, .. } = &mut rule.conditions[0] {
                *layer = layers.of[&rule.origin];
            }
        }
        self.layers = layers;
    }

    /// Adds the facts that match, among the triples, the ground rules and the closed schema.
    pub fn matching(&self, pattern: Pattern, found: &mut Vec<Fact>) {
        for part in self.matching_some(pattern, found) {
            self.schema.matching(&self.triples, part, found);
        }
    }

    /// The same, except that a whole closure may be quadratic. In its place this returns a pattern for
    /// each of its subjects.
    pub fn matching_some(&self, pattern: Pattern, found: &mut Vec<Fact>) -> Vec<Pattern> {
        let ([subject, wanted, object], mut parts) = (pattern, Vec::new());
        found.extend(self.facts.matching(pattern));
        for predicate in
            CLOSED_PREDICATES.into_iter().filter(|&it| wanted.is_none() || wanted == it)
        {
            if subject.is_some() || object.is_some() {
                self.schema.matching(&self.triples, [subject, predicate, object], found);
            } else {
                let subjects = self.schema.all_subjects(&self.triples, predicate).into_iter();
                parts.extend(subjects.rev().map(|subject| [subject, predicate, object]));
            }
        }
        parts
    }

    /// The rule without variables that gives a fact which [`holds`](Self::holds) here. `None` for a
    /// triple that was written, or that the [earlier](Self::earlier) ontology's rules concluded.
    pub fn derivation(&self, fact: Fact) -> Option<Rule> {
        let mut ground = self.ground_rules.iter().filter(|rule| rule.head == fact.map(Arg::Const));
        if self.triples.has(fact) {
            return ground.find(|rule| rule.origin.is_rule()).cloned();
        }
        ground.next().cloned().or_else(|| self.schema.derivation(&self.triples, fact))
    }

    pub fn holds(&self, fact: Fact) -> bool {
        let mut found = Vec::new();
        self.matching(fact, &mut found);
        !found.is_empty()
    }

    /// False only if no fact has this predicate and object. The object may be open.
    pub fn may_have(&self, predicate: Id, object: Id) -> bool {
        self.facts.has([Id::NONE, predicate, object])
            || CLOSED_PREDICATES.contains(&predicate) && self.schema.uses(&self.triples, predicate)
    }

    /// Every term that a fact, a rule or a key mentions, with repeats.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        let facts = self.triples.all().iter().chain(self.facts.all()).flatten().copied();
        let closed = CLOSED_PREDICATES
            .into_iter()
            .filter(|&predicate| self.schema.uses(&self.triples, predicate));
        facts.chain(closed).chain(self.rules.iter().flat_map(|rule| rule.constants()))
    }

    /// Whether one of two properties includes the other, so that they share their null values.
    pub fn are_related(&self, a: Id, b: Id) -> bool {
        self.wider_properties(a).contains(&b) || self.wider_properties(b).contains(&a)
    }

    /// A property and those that include it.
    pub fn wider_properties(&self, property: Id) -> Vec<Id> {
        self.schema.properties.up([property])
    }
}

/// Rules share their paths, and each brings a copy of the path's own rules.
fn each_path_once(rules: impl IntoIterator<Item = Rule>) -> impl Iterator<Item = Rule> {
    let mut owners = HashMap::new();
    rules.into_iter().filter(move |rule| {
        let path = rule.head[1].constant().filter(|id| id.is_helper());
        path.is_none_or(|path| {
            *owners.entry(path).or_insert_with(|| rule.origin.clone()) == rule.origin
        })
    })
}
