//! For a relation, a small set of facts that holds all that it can have on the store.

use super::possible::Possible;
use super::start;
use super::store::Store;
use crate::program::by_head::ByHead;
use crate::program::liveness::{Signature, of_pattern};
use crate::program::{Bindings, unify};
use indexmap::IndexMap;
use sparinfer_context::{Arg, Atom, Condition, Ontology, Rule, TripleIndex};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{REFLEXIVE_PREDICATES, SAME_AS, TYPE};
use sparinfer_terms::{Fact, Id, Pattern};

/// The most relations that have bounds, facts in one, and matches of one rule.
const MOST_RELATIONS: usize = 64;
const MOST_FACTS: usize = 10_000;
const MOST_MATCHES: usize = 50_000;

pub(super) struct Bounds<'a> {
    pub ontology: &'a Ontology,
    pub store: Store<'a>,
    /// `None` for a relation that the data may add to.
    facts: IndexMap<Signature, Option<TripleIndex>>,
    /// Whether one has grown, or been given up.
    has_changed: bool,
}

impl<'a> Bounds<'a> {
    pub fn new(ontology: &'a Ontology, store: Store<'a>) -> Self {
        Self { ontology, store, facts: IndexMap::new(), has_changed: false }
    }

    /// Whether the relation of a pattern has a bound. One that is new starts with what is stated.
    pub fn cover(&mut self, pattern: Pattern) -> Result<bool> {
        let relation @ (predicate, object) = of_pattern(pattern);
        if !self.facts.contains_key(&relation) {
            let is_open = [Id::NONE, SAME_AS].contains(&predicate) || relation == (TYPE, Id::NONE);
            let pattern = [Id::NONE, predicate, object];
            if is_open || self.facts.len() == MOST_RELATIONS {
                return Ok(false);
            }
            let stored = self.store.beyond(&self.ontology.triples, pattern)?;
            self.facts.insert(relation, stored.and_then(|it| self.with_context(pattern, it)));
        }
        Ok(self.facts[&relation].is_some())
    }

    fn with_context(&self, pattern: Pattern, mut found: Vec<Fact>) -> Option<TripleIndex> {
        for part in self.ontology.matching_some(pattern, &mut found) {
            self.ontology.matching(part, &mut found);
            (found.len() <= MOST_FACTS).then_some(())?;
        }
        (found.len() <= MOST_FACTS).then(|| found.into_iter().collect())
    }

    /// The bound of the relation that a pattern belongs to.
    pub fn of(&self, pattern: Pattern) -> Option<&TripleIndex> {
        self.facts.get(&of_pattern(pattern))?.as_ref()
    }

    /// Widens the bounds until the rules stay within them. Returns whether they did so already.
    pub fn hold_under(&mut self, rules: &ByHead) -> Result<bool> {
        for round in 0..super::MOST_ROUNDS {
            let (mut possible, mut at) = (Possible::new(rules), 0);
            while at < self.facts.len() {
                self.widen(at, rules, &mut possible)?;
                at += 1;
            }
            if !std::mem::take(&mut self.has_changed) {
                return Ok(round == 0);
            }
        }
        Ok(false)
    }

    fn widen(&mut self, at: usize, rules: &ByHead, possible: &mut Possible<'_>) -> Result<()> {
        let Some((&(predicate, object), Some(_))) = self.facts.get_index(at) else { return Ok(()) };
        let mut heads = Vec::new();
        'rules: for rule in rules.concluding(predicate, object) {
            let Some(given) = start(rule, [Id::NONE, predicate, object]) else { continue };
            if !possible.may_fire(rule, &given, self)? {
                continue;
            }
            let Some(matches) = self.matches(rule, given)? else {
                heads.push([Id::NONE; 3]);
                break;
            };
            for bindings in matches {
                let head = rule.head.map(|arg| arg.value(&bindings));
                let is_open = head.contains(&Id::NONE);
                let is_new = is_open || !self.of(head).is_some_and(|known| known.has(head));
                if is_new && possible.may_fire(rule, &bindings, self)? {
                    heads.push(head);
                    if is_open {
                        break 'rules;
                    }
                }
            }
        }
        let known = self.facts[at].as_ref().expect("it had a bound");
        if !heads.is_empty() {
            let is_bounded = !heads.as_flattened().contains(&Id::NONE);
            let wider = is_bounded.then(|| known.all().iter().copied().chain(heads).collect());
            self.facts[at] = wider.filter(|it: &TripleIndex| it.all().len() <= MOST_FACTS);
            self.has_changed = true;
        }
        Ok(())
    }

    /// The matches of the atoms of a rule that have bounds, or can get one and so bind its head.
    fn matches(&mut self, rule: &Rule, given: Bindings) -> Result<Option<Vec<Bindings>>> {
        let is_open = |arg: &Arg| arg.value(&given).is_none() && rule.head.contains(arg);
        let mut atoms = Vec::new();
        for atom in &rule.body {
            let pattern = atom.map(|arg| arg.value(&given));
            let is_covered =
                self.of(pattern).is_some() || atom.iter().any(is_open) && self.cover(pattern)?;
            atoms.extend(is_covered.then_some(*atom));
        }
        Ok(self.join(rule, given, atoms))
    }

    /// The matches of some [covered](Self::cover) atoms of a rule within their bounds, unless those
    /// are too many.
    pub fn join(
        &self,
        rule: &Rule,
        given: Bindings,
        mut atoms: Vec<Atom>,
    ) -> Option<Vec<Bindings>> {
        let mut all = vec![given.clone()];
        while let Some(sample) = all.first() {
            let open = |atom: &Atom| atom.iter().filter(|arg| arg.value(sample).is_none()).count();
            let Some(next) = (0..atoms.len()).min_by_key(|&at| open(&atoms[at])) else { break };
            let atom = atoms.remove(next);
            let facts = self.of(atom.map(|arg| arg.value(&given)))?;
            let is_needed = |arg: &Arg| arg.value(sample).is_none() && is_shared(rule, *arg, &atom);
            let (needs_each, mut matches) = (atom.iter().any(is_needed), Vec::new());
            for bindings in &all {
                for fact in facts.matching(atom.map(|arg| arg.value(bindings))) {
                    let mut bindings = bindings.clone();
                    if !self.is_hidden(rule, &atom, fact) && unify(atom, fact, &mut bindings) {
                        matches.push(bindings);
                        if !needs_each && self.ontology.holds(fact) {
                            break;
                        }
                    }
                }
                (matches.len() <= MOST_MATCHES).then_some(())?;
            }
            all = matches;
        }
        Some(all)
    }

    /// Whether it is a reflexive fact that the rule does not see.
    fn is_hidden(
        &self,
        rule: &Rule,
        atom: &Atom,
        fact @ [subject, predicate, object]: Fact,
    ) -> bool {
        subject == object
            && REFLEXIVE_PREDICATES.contains(&predicate)
            && !self.ontology.triples.has(fact)
            && rule.conditions.iter().any(|it| matches!(it, Condition::Proper(it) if it == atom))
    }
}

/// Whether the rule has a variable anywhere but in one atom.
fn is_shared(rule: &Rule, arg: Arg, atom: &Atom) -> bool {
    rule.head.contains(&arg)
        || rule.body.iter().any(|other| other != atom && other.contains(&arg))
        || rule.conditions.iter().filter(|it| !matches!(it, Condition::Proper(_))).any(
            |condition| condition.inputs().chain(condition.outputs()).any(|it| Arg::Var(it) == arg),
        )
}
