//! `GRAPH`: runs a cursor in each named graph that can matter.

use super::hint::Hint;
use super::{Boxed, Cursor, Frame, Slot};
use sparinfer_index::Result;
use sparinfer_terms::Id;
use std::rc::Rc;

pub struct Graphs {
    inner: Boxed,
    slot: Slot,
    name: Hint,
    /// What is known of the subject of a triple that each row needs.
    subject: Hint,
    graphs: Rc<[Id]>,
    opened: usize,
}

impl Graphs {
    pub fn new(inner: Boxed, slot: Slot, name: Hint, subject: Hint) -> Self {
        Self { inner, slot, name, subject, graphs: Rc::new([]), opened: 0 }
    }

    fn graphs(&self, frame: &Frame) -> Result<Rc<[Id]>> {
        let (session, names, mut graphs) = (&frame.session, self.name.names(frame)?, Vec::new());
        if names.first.is_some() {
            for name in names.iter() {
                graphs.extend(session.is_graph_name(name)?.then_some(name));
            }
            return Ok(graphs.into());
        }
        for subject in self.subject.candidates(frame, false)?.iter().filter(|id| !id.is_literal()) {
            match session.graphs_about(subject)? {
                Some(some) => graphs.extend(some),
                None => return session.graph_names(),
            }
        }
        graphs.sort_unstable();
        graphs.dedup();
        Ok(graphs.into())
    }
}

impl Cursor for Graphs {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        (self.graphs, self.opened) = (self.graphs(frame)?, 0);
        Ok(())
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        while self.opened == 0 || !self.inner.next(frame)? {
            let Some(&graph) = self.graphs.get(self.opened) else { return Ok(false) };
            frame.session.budget().check()?;
            frame.row[self.slot] = graph;
            self.opened += 1;
            self.inner.open(frame)?;
        }
        Ok(true)
    }
}
