//! Rules, filed under what they conclude.

use hashbrown::HashMap;
use smallvec::SmallVec;
use sparinfer_context::Rule;
use sparinfer_terms::Id;
use std::sync::Arc;

/// By the predicate and the object of the head, each [`Id::NONE`] for a variable.
pub(super) struct ByHead(HashMap<Id, HashMap<Id, Vec<Arc<Rule>>>>);

impl ByHead {
    pub fn new<'a>(rules: impl IntoIterator<Item = &'a Arc<Rule>>) -> Self {
        let mut all = HashMap::<_, HashMap<_, Vec<_>>>::new();
        for rule in rules {
            let [_, predicate, object] = rule.head.map(|arg| arg.constant().unwrap_or(Id::NONE));
            all.entry(predicate).or_default().entry(object).or_default().push(Arc::clone(rule));
        }
        Self(all)
    }

    /// In no order.
    pub fn all(&self) -> impl Iterator<Item = &Arc<Rule>> {
        self.0.values().flat_map(HashMap::values).flatten()
    }

    pub fn predicates(&self) -> impl Iterator<Item = Id> + '_ {
        self.0.keys().copied()
    }

    /// The rules whose head may have this predicate and object. The object may be open.
    pub fn concluding(&self, predicate: Id, object: Id) -> impl Iterator<Item = &Arc<Rule>> {
        let open = (predicate.is_some() && !predicate.is_helper()).then_some(Id::NONE);
        let predicates = [Some(predicate), open].into_iter().flatten();
        predicates.filter_map(|predicate| self.0.get(&predicate)).flat_map(move |by_object| {
            let mut objects: SmallVec<[Id; 2]> = if object.is_none() {
                by_object.keys().copied().collect()
            } else {
                [object, Id::NONE].into()
            };
            objects.sort_unstable();
            objects.into_iter().filter_map(|object| by_object.get(&object)).flatten()
        })
    }
}
