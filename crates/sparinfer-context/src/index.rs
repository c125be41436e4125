//! A fixed set of facts that answers any pattern by binary search.

use sparinfer_terms::{Fact, Id, Pattern};

#[derive(Default)]
pub struct TripleIndex {
    /// The facts rotated left by 0, 1 and 2 places, each sorted. The bound places of any pattern
    /// come first in one of them.
    rotations: [Vec<Fact>; 3],
}

impl FromIterator<Fact> for TripleIndex {
    fn from_iter<I: IntoIterator<Item = Fact>>(facts: I) -> Self {
        let facts: Vec<Fact> = facts.into_iter().collect();
        let rotations = [0, 1, 2].map(|by| {
            let mut rotated: Vec<Fact> = facts.iter().map(|&fact| rotate(fact, by)).collect();
            rotated.sort_unstable();
            rotated.dedup();
            rotated
        });
        Self { rotations }
    }
}

impl TripleIndex {
    pub fn matching(&self, pattern: Pattern) -> impl Iterator<Item = Fact> + '_ {
        let by = match pattern.map(Id::is_some) {
            [false, true, _] => 1,
            [_, false, true] => 2,
            _ => 0,
        };
        let bound = pattern.iter().filter(|id| id.is_some()).count();
        let prefix = rotate(pattern, by);
        let facts = &self.rotations[by];
        let start = facts.partition_point(|fact| fact[..bound] < prefix[..bound]);
        facts[start..]
            .iter()
            .take_while(move |fact| fact[..bound] == prefix[..bound])
            .map(move |&fact| rotate(fact, 3 - by))
    }

    pub fn all(&self) -> &[Fact] {
        &self.rotations[0]
    }

    pub fn has(&self, pattern: Pattern) -> bool {
        self.matching(pattern).next().is_some()
    }

    pub fn with_predicate(&self, predicate: Id) -> impl Iterator<Item = Fact> + '_ {
        self.matching([Id::NONE, predicate, Id::NONE])
    }

    pub fn objects(&self, subject: Id, predicate: Id) -> impl Iterator<Item = Id> + '_ {
        self.matching([subject, predicate, Id::NONE]).map(|fact| fact[2])
    }

    pub fn subjects(&self, predicate: Id, object: Id) -> impl Iterator<Item = Id> + '_ {
        self.matching([Id::NONE, predicate, object]).map(|fact| fact[0])
    }

    /// The members of an RDF list, or what is wrong with it.
    pub fn list(&self, head: Id) -> Result<Vec<Id>, &'static str> {
        use sparinfer_terms::vocab::{FIRST, NIL, REST};
        let only = |cell, predicate| {
            let mut objects = self.objects(cell, predicate);
            match (objects.next(), objects.next()) {
                (Some(object), None) => Ok(object),
                (None, _) => Err("its list is broken: a cell lacks rdf:first or rdf:rest"),
                _ => Err("its list forks: a cell has several values of rdf:first or rdf:rest"),
            }
        };
        let (mut members, mut seen, mut cell) = (Vec::new(), hashbrown::HashSet::new(), head);
        while cell != NIL {
            if !seen.insert(cell) {
                return Err("its list is a cycle");
            }
            members.push(only(cell, FIRST)?);
            cell = only(cell, REST)?;
        }
        Ok(members)
    }
}

fn rotate(fact: Fact, by: usize) -> Fact {
    [fact[by % 3], fact[(by + 1) % 3], fact[(by + 2) % 3]]
}
