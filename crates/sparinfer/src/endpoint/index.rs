//! Fetched quads, found by any one of their terms.

use hashbrown::HashMap;
use indexmap::IndexSet;
use sparinfer_terms::{Id, Pattern, matches};

/// A triple and its graph, which is [`Id::NONE`] for the default graph.
pub type Quad = ([Id; 3], Id);

/// Quads come in the order in which they were added, so a query that stops early reads the same
/// ones in each round.
#[derive(Default)]
pub struct Index {
    quads: IndexSet<Quad>,
    by_place: [HashMap<Id, Vec<u32>>; 3],
}

impl Index {
    pub fn insert(&mut self, quad: Quad) {
        if let (at, true) = self.quads.insert_full(quad) {
            for (positions, term) in self.by_place.iter_mut().zip(quad.0) {
                positions.entry(term).or_default().push(at as u32);
            }
        }
    }

    pub fn matching(&self, pattern: Pattern) -> Vec<Quad> {
        let positions =
            |place: usize| self.by_place[place].get(&pattern[place]).map_or(&[][..], Vec::as_slice);
        let fewest = (0..3)
            .filter(|&place| pattern[place].is_some())
            .map(positions)
            .min_by_key(|all| all.len());
        match fewest {
            Some(positions) => positions
                .iter()
                .map(|&at| self.quads[at as usize])
                .filter(|quad| matches(pattern, quad.0))
                .collect(),
            None => self.quads.iter().copied().collect(),
        }
    }
}
