//! `DESCRIBE`: the triples around a name.

use super::Frame;
use super::triples::{TripleSearch, Triples};
use hashbrown::HashSet;
use sparinfer_index::Result;
use sparinfer_syntax::Description;
use sparinfer_terms::{Fact, Id};

pub struct Describer {
    description: Description,
    triples: Triples,
    search: TripleSearch,
    /// Each name that has been described, with its place in the triples.
    described: HashSet<(Id, usize)>,
}

impl Describer {
    pub fn new(description: Description, triples: Triples) -> Self {
        Self { description, triples, search: TripleSearch::new(None), described: HashSet::new() }
    }

    pub fn describe(&mut self, name: Id, frame: &Frame, found: &mut Vec<Fact>) -> Result<()> {
        let Description { outgoing, incoming, follows_blank_nodes } = self.description;
        let mut due = Vec::new();
        due.extend(incoming.then_some((name, 2)));
        due.extend(outgoing.then_some((name, 0)));
        while let Some((name, place)) = due.pop() {
            if !name.is_name() || !self.described.insert((name, place)) {
                continue;
            }
            frame.session.budget().check()?;
            let mut pattern = [Id::NONE; 3];
            pattern[place] = name;
            self.search.start(frame, self.triples, pattern, sparinfer_reason::Need::All)?;
            while let Some(mut triple) = self.search.next()? {
                let other = triple[2 - place];
                due.extend((follows_blank_nodes && other.is_blank()).then_some((other, place)));
                triple[place] = name;
                found.push(triple);
            }
        }
        Ok(())
    }
}
