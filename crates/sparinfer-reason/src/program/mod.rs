//! The rules that can fire on one store, arranged by the relation that they conclude.

mod bindings;
mod by_head;
mod clause;
mod definition;
mod dispatch;
mod evidence;
mod inverse;
mod joins;
mod liveness;
mod narrowing;
mod reach;
mod route;

pub use bindings::Bindings;
pub(crate) use bindings::unify;
pub use clause::Clause;
pub(crate) use definition::Folding;
pub use definition::{Definition, Lookup, Relation, Role};
pub(crate) use dispatch::Switch;
pub use evidence::Signatures;
pub(crate) use evidence::Trigger;
pub(crate) use inverse::Inverse;
pub(crate) use joins::is_inverse;
pub(crate) use narrowing::Narrowing;
pub(crate) use route::{Fork, Route, Step};

use by_head::ByHead;
use evidence::Evidence;
use hashbrown::{HashMap, HashSet};
use joins::AllJoins;
use liveness::{Liveness, Signature};
use parking_lot::RwLock;
use sparinfer_context::{Key, Ontology, Rule, TripleIndex, reach};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Fact, Id, Terms};
use std::sync::{Arc, OnceLock};

pub struct Program {
    pub ontology: Arc<Ontology>,
    /// The keys that something may have values for.
    pub keys: Vec<Key>,
    liveness: Liveness,
    narrowing: Option<Arc<Narrowing>>,
    rules: ByHead,
    transitive: HashSet<Id>,
    reads_links: bool,
    joins: AllJoins,
    evidence: OnceLock<Evidence>,
    of_asserted: OnceLock<Arc<Self>>,
    definitions: RwLock<HashMap<(Relation, Folding), Arc<Definition>>>,
}

impl Program {
    /// Keeps the rules that can fire, given which predicates and classes the store has.
    /// `is_stored` takes a predicate, and an object that may be open.
    pub fn new(
        ontology: Arc<Ontology>,
        is_stored: impl FnMut(Id, Id) -> Result<bool>,
    ) -> Result<Self> {
        Self::narrowed(ontology, None, is_stored)
    }

    /// The same, with the rules of a narrowing in place of those of the ontology.
    pub(crate) fn narrowed(
        ontology: Arc<Ontology>,
        narrowing: Option<Arc<Narrowing>>,
        is_stored: impl FnMut(Id, Id) -> Result<bool>,
    ) -> Result<Self> {
        Self::of_rules(ontology, narrowing, |_| true, is_stored)
    }

    /// The rules that can conclude axioms, on an empty store.
    pub(crate) fn for_axioms(ontology: Arc<Ontology>) -> Result<Self> {
        Self::of_rules(ontology, None, Rule::may_give_axioms, |_, _| Ok(false))
    }

    /// The program that `SERVICE si:asserted` runs under. It has only the rules of paths.
    pub(crate) fn of_asserted(&self, terms: &Terms) -> Result<&Arc<Self>> {
        if let Some(known) = self.of_asserted.get() {
            return Ok(known);
        }
        let parts = self.ontology.rules.iter().flat_map(|rule| rule.asserted());
        let paths = parts.flat_map(|part| part.asserted.iter().flatten()).cloned().collect();
        let ontology = Arc::new(Ontology::new(TripleIndex::default(), paths, terms));
        let program = Self::new(ontology, |_, _| Ok(true))?;
        Ok(self.of_asserted.get_or_init(|| Arc::new(program)))
    }

    fn of_rules(
        ontology: Arc<Ontology>,
        narrowing: Option<Arc<Narrowing>>,
        applies: fn(&Rule) -> bool,
        is_stored: impl FnMut(Id, Id) -> Result<bool>,
    ) -> Result<Self> {
        let all = narrowing.as_ref().map_or(&ontology.rules, |narrowing| &narrowing.rules);
        let rules = all.iter().filter(|rule| applies(rule)).collect();
        let (liveness, live_rules) = Liveness::new(&ontology, rules, is_stored)?;
        let keys = ontology
            .keys
            .iter()
            .filter(|key| liveness::of_key(key).all(|needed| liveness.is_live(needed)));
        Ok(Self {
            keys: keys.cloned().collect(),
            transitive: live_rules.iter().filter_map(|rule| rule.transitive_property()).collect(),
            reads_links: live_rules
                .iter()
                .flat_map(|rule| rule.bodies())
                .flat_map(|rule| &rule.body)
                .any(|atom| atom[1].constant().is_none_or(|id| id == SAME_AS)),
            joins: AllJoins::new(all),
            evidence: OnceLock::new(),
            of_asserted: OnceLock::new(),
            ontology,
            liveness,
            narrowing,
            rules: ByHead::new(&live_rules),
            definitions: RwLock::default(),
        })
    }

    /// The program for a store that has gained triples with these predicates and objects.
    pub(crate) fn widened(&self, gained: &HashSet<Signature>) -> Result<Self> {
        let is_stored = |predicate, object| {
            Ok(self.liveness.may_be_stored((predicate, object))
                || gained.contains(&(predicate, object)))
        };
        Self::narrowed(Arc::clone(&self.ontology), self.narrowing.clone(), is_stored)
    }

    pub fn definition(&self, relation: Relation) -> Arc<Definition> {
        self.definition_with(relation, Folding::IntoLookups)
    }

    pub(crate) fn definition_with(&self, relation: Relation, folding: Folding) -> Arc<Definition> {
        if let Some(definition) = self.definitions.read().get(&(relation, folding)) {
            return Arc::clone(definition);
        }
        let definition = Arc::new(Definition::new(self, relation, folding));
        Arc::clone(self.definitions.write().entry((relation, folding)).or_insert(definition))
    }

    /// Whether an `owl:sameAs` fact may be stored or concluded.
    pub fn may_link(&self) -> bool {
        self.liveness.may_be_stored((SAME_AS, Id::NONE))
            || self.ontology.may_have(SAME_AS, Id::NONE)
            || self.rules_for(SAME_AS, Id::NONE).any(|rule| rule.layer().is_none())
    }

    /// Whether a rule may conclude something from two names being one.
    pub(crate) fn reads_links(&self) -> bool {
        self.reads_links
    }

    /// Whether the program counts on the store having no triple like this.
    pub(crate) fn assumes_none(&self, predicate: Id, object: Id) -> bool {
        !self.liveness.may_be_stored((predicate, Id::NONE))
            || !self.liveness.may_be_stored((predicate, object))
    }

    /// Whether a new triple may call for instances of rules that the program lacks.
    pub(crate) fn is_too_narrow_for(&self, triple: Fact) -> bool {
        self.narrowing.as_ref().is_some_and(|narrowing| narrowing.is_broken_by(triple))
    }

    /// The terms that its rules may mention, though the ontology does not.
    pub(crate) fn stored_terms(&self) -> &[Id] {
        self.narrowing.as_ref().map_or(&[], |narrowing| &narrowing.stored_terms)
    }

    /// Whether the two choose their rules from the same ones.
    pub(crate) fn is_narrowed_like(&self, other: &Self) -> bool {
        self.narrowing.as_ref().map(Arc::as_ptr) == other.narrowing.as_ref().map(Arc::as_ptr)
    }

    /// The rules on the way to a key or a link.
    pub(crate) fn evidence(&self) -> &Evidence {
        self.evidence.get_or_init(|| Evidence::new(self))
    }

    /// The closed rules that conclude facts of a kind that identity reads.
    pub fn closed_evidence(&self) -> impl Iterator<Item = &Arc<Rule>> {
        self.ontology.rules.iter().filter(|rule| {
            let (predicate, object) = liveness::of_atom(&rule.head);
            rule.layer().is_some()
                && predicate.is_some()
                && self.evidence().signatures.contains(predicate, object)
        })
    }

    /// The kinds of facts from which some others can follow, those included, and the rules between.
    pub(crate) fn leading_to(
        &self,
        wanted: impl IntoIterator<Item = Signature>,
        counts: impl Fn(&Rule) -> bool,
    ) -> (Signatures, Vec<Arc<Rule>>) {
        let (mut rules, mut seen) = (Vec::new(), HashSet::new());
        let needed = reach(wanted, |(predicate, object): Signature| {
            let known = rules.len();
            let predicates = match predicate {
                Id::NONE => self.rules.predicates().collect(),
                _ => vec![predicate],
            };
            let found = predicates.into_iter().flat_map(|id| self.rules_for(id, object));
            rules.extend(
                found.filter(|rule| counts(rule) && seen.insert(Arc::as_ptr(rule))).cloned(),
            );
            let bodies = rules[known..].iter().flat_map(|rule: &Arc<Rule>| &rule.body);
            bodies.map(liveness::of_atom).collect::<Vec<_>>()
        });
        let asserted = rules.iter().flat_map(|rule| rule.asserted()).flat_map(|part| part.rules());
        let stored =
            asserted.flat_map(Rule::bodies).flat_map(|rule| &rule.body).map(liveness::of_atom);
        (needed.into_iter().chain(stored).collect(), rules)
    }

    /// The same for keys and links, which closed rules never give.
    pub(crate) fn leading_to_identity(
        &self,
        counts: impl Fn(&Rule) -> bool,
    ) -> (Signatures, Vec<Arc<Rule>>) {
        let roots = self.keys.iter().flat_map(liveness::of_key).chain([(SAME_AS, Id::NONE)]);
        self.leading_to(roots, |rule| rule.layer().is_none() && counts(rule))
    }

    /// The predicates that the store has and that the rules and keys read, first those that identity
    /// depends on. Nearly every query reads `rdf:type`.
    pub(crate) fn stored_predicates(&self) -> Vec<Id> {
        let bodies = self.rules().flat_map(|rule| rule.bodies()).flat_map(|rule| &rule.body);
        let read = bodies.map(liveness::of_atom).chain(self.keys.iter().flat_map(liveness::of_key));
        let mut predicates = Vec::from_iter(read.map(|(id, _)| id).chain([TYPE, SAME_AS]));
        predicates.retain(|&id| id.is_iri() && self.may_be_stored(id, Id::NONE));
        predicates.sort_unstable_by_key(|&id| (!self.evidence().signatures.has_predicate(id), id));
        predicates.dedup();
        predicates
    }

    /// Those that can fire, in no order.
    pub(crate) fn rules(&self) -> impl Iterator<Item = &Arc<Rule>> {
        self.rules.all()
    }

    /// The rules whose head may have this predicate and object. The object may be open.
    pub(crate) fn rules_for(&self, predicate: Id, object: Id) -> impl Iterator<Item = &Arc<Rule>> {
        self.rules.concluding(predicate, object)
    }

    fn may_be_stored(&self, predicate: Id, object: Id) -> bool {
        !predicate.is_helper()
            && !self.assumes_none(predicate, if predicate == TYPE { object } else { Id::NONE })
    }
}
