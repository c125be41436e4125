//! `si:directType` and `si:directSubClassOf`. A further fact can take one of these away, so they are
//! worked out from finished goals, and no table holds them.

use super::Solver;
use hashbrown::HashSet;
use sparinfer_index::Result;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Pattern};
use std::rc::Rc;

/// For a direct type, these lie above every other class.
const TOPS: [Id; 3] = [NAMED_INDIVIDUAL, THING, RESOURCE];

impl Solver {
    /// The facts for a goal with one of the [`DIRECT_PREDICATES`], those that are stored too.
    pub fn direct(&mut self, goal @ [subject, predicate, object]: Pattern) -> Result<Vec<Fact>> {
        let (mut found, is_type) = (self.all(goal)?, DIRECT_TYPES.contains(&predicate));
        // A context that places the property among others, as under `rdf:type`, uses it as its own.
        if self.program.ontology.triples.has([predicate, SUB_PROPERTY_OF, Id::NONE]) {
            found.sort_unstable();
            return Ok(found);
        }
        let mut candidates = Vec::new();
        match is_type {
            true => candidates = self.all([subject, TYPE, object])?,
            false => {
                self.program.ontology.matching([subject, SUB_CLASS_OF, object], &mut candidates)
            }
        }
        candidates.retain(|it| it[2].is_iri() && (is_type || it[0].is_iri()));
        candidates.sort_unstable();
        for facts in candidates.chunk_by(|a, b| a[0] == b[0]) {
            self.lookups.stored.budget.check()?;
            let lower = facts[0][0];
            let classes = match is_type {
                true if object.is_none() => facts.iter().map(|fact| fact[2]).collect(),
                true => self.all([lower, TYPE, Id::NONE])?.iter().map(|fact| fact[2]).collect(),
                false => self.strictly_above(lower)?.to_vec(),
            };
            let mut indirect = HashSet::<Id>::new();
            for &class in classes.iter().filter(|class| class.is_iri()) {
                let (above, is_top) =
                    (self.strictly_above(class)?, is_type && TOPS.contains(&class));
                indirect.extend(above.iter().filter(|id| !is_top || TOPS.contains(id)));
                indirect.extend(TOPS.iter().filter(|_| is_type && !is_top));
            }
            let direct =
                facts.iter().filter(|it| classes.contains(&it[2]) && !indirect.contains(&it[2]));
            found.extend(direct.map(|fact| [lower, predicate, fact[2]]));
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    fn strictly_above(&mut self, class: Id) -> Result<Rc<[Id]>> {
        if !self.above.contains_key(&class) {
            let [above, equal] = [SUB_CLASS_OF, EQUIVALENT_CLASS].map(|predicate| {
                let mut facts = Vec::new();
                self.program.ontology.matching([class, predicate, Id::NONE], &mut facts);
                Vec::from_iter(facts.into_iter().map(|fact| fact[2]))
            });
            let strictly =
                Rc::<[Id]>::from_iter(above.into_iter().filter(|id| !equal.contains(id)));
            self.account.charge(48 + size_of_val(&*strictly))?;
            self.above.insert(class, strictly);
        }
        Ok(Rc::clone(&self.above[&class]))
    }
}
