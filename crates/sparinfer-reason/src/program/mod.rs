//! The rules that can fire on one store, arranged by the relation that they conclude.

mod clause;
mod definition;
mod liveness;

pub use clause::Clause;
pub(crate) use clause::{Bindings, Route, Step};
pub use definition::{Definition, Lookup, Relation, Role};

use crate::error::Result;
use hashbrown::{HashMap, HashSet};
use liveness::{Liveness, Signature};
use parking_lot::RwLock;
use sparinfer_context::vocab::{SAME_AS, TYPE};
use sparinfer_context::{Id, Key, Ontology, Rule, reach};
use std::sync::Arc;

pub struct Program {
    pub ontology: Arc<Ontology>,
    /// The keys that something may have values for.
    pub keys: Vec<Key>,
    liveness: Liveness,
    /// Rules by the predicate and the object of their head, each [`Id::NONE`] for a variable.
    rules: HashMap<Id, HashMap<Id, Vec<Arc<Rule>>>>,
    transitive: HashSet<Id>,
    reads_links: bool,
    definitions: RwLock<HashMap<Relation, Arc<Definition>>>,
}

impl Program {
    /// Keeps the rules that can fire, given which predicates and classes the store has.
    /// `is_stored` takes a predicate, and an object that may be open.
    pub fn new(
        ontology: Arc<Ontology>,
        is_stored: impl FnMut(Id, Id) -> Result<bool>,
    ) -> Result<Self> {
        let (liveness, live_rules) = Liveness::new(&ontology, is_stored)?;
        let mut rules = HashMap::<_, HashMap<_, Vec<_>>>::new();
        for rule in &live_rules {
            let [_, predicate, object] = rule.head.map(|arg| arg.constant().unwrap_or(Id::NONE));
            rules.entry(predicate).or_default().entry(object).or_default().push(Arc::clone(rule));
        }
        let keys = ontology
            .keys
            .iter()
            .filter(|key| liveness::of_key(key).all(|needed| liveness.is_live(needed)));
        Ok(Self {
            keys: keys.cloned().collect(),
            transitive: live_rules.iter().filter_map(|rule| rule.transitive_property()).collect(),
            reads_links: live_rules
                .iter()
                .flat_map(|rule| &rule.body)
                .any(|atom| atom[1].constant().is_none_or(|id| id == SAME_AS)),
            ontology,
            liveness,
            rules,
            definitions: RwLock::default(),
        })
    }

    pub fn definition(&self, relation: Relation) -> Arc<Definition> {
        if let Some(definition) = self.definitions.read().get(&relation) {
            return Arc::clone(definition);
        }
        let definition = Arc::new(Definition::new(self, relation));
        Arc::clone(self.definitions.write().entry(relation).or_insert(definition))
    }

    /// Whether an `owl:sameAs` fact may be stored or concluded.
    pub fn may_link(&self) -> bool {
        self.liveness.may_be_stored((SAME_AS, Id::NONE))
            || self.ontology.may_have(SAME_AS, Id::NONE)
            || self.rules_for(SAME_AS, Id::NONE).next().is_some()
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

    /// The predicates that identity depends on. [`Id::NONE`] among them means all.
    pub(crate) fn identity_predicates(&self) -> HashSet<Id> {
        let roots = self.keys.iter().flat_map(liveness::of_key).chain([(SAME_AS, Id::NONE)]);
        let needed = reach(roots, |(predicate, object): Signature| {
            self.rules_for(predicate, object)
                .flat_map(|rule| rule.body.iter().map(liveness::of_atom))
        });
        needed.into_iter().map(|(predicate, _)| predicate).collect()
    }

    /// The rules whose head may have this predicate and object. The object may be open.
    fn rules_for(&self, predicate: Id, object: Id) -> impl Iterator<Item = &Arc<Rule>> {
        let predicates =
            [Some(predicate), predicate.is_some().then_some(Id::NONE)].into_iter().flatten();
        predicates.filter_map(|predicate| self.rules.get(&predicate)).flat_map(move |by_object| {
            let mut objects: Vec<Id> = if object.is_none() {
                by_object.keys().copied().collect()
            } else {
                vec![object, Id::NONE]
            };
            objects.sort_unstable();
            objects.into_iter().filter_map(|object| by_object.get(&object)).flatten()
        })
    }

    fn may_be_stored(&self, predicate: Id, object: Id) -> bool {
        !self.assumes_none(predicate, if predicate == TYPE { object } else { Id::NONE })
    }
}
