//! Reads the lookups of a tabled goal, a batch at a time.

use super::table::Sink;
use super::{Solver, Task};
use crate::program::Definition;
use sparinfer_index::{Cursor, Result};
use sparinfer_terms::Pattern;
use std::rc::Rc;
use std::sync::Arc;

/// A lookup in progress.
pub(super) struct Reading {
    goal: Pattern,
    sink: Sink,
    definition: Rc<Arc<Definition>>,
    lookup: usize,
    probes: Vec<Pattern>,
    /// The probe that is being read, and what remains of it in the store and in the closed schema.
    probe: Pattern,
    scan: Option<Cursor>,
    schema: Vec<Pattern>,
}

impl Solver {
    pub(super) fn start_reading(
        &mut self,
        definition: &Rc<Arc<Definition>>,
        goal: Pattern,
        sink: Sink,
    ) -> Result<()> {
        for (at, lookup) in definition.lookups.iter().enumerate().rev() {
            let probes = self.lookups.probes(lookup, goal).into_vec();
            self.lookups.expect(lookup, probes.len())?;
            self.agendas.add(Task::Read(Box::new(Reading {
                goal,
                sink,
                definition: Rc::clone(definition),
                lookup: at,
                probes,
                probe: goal,
                scan: None,
                schema: Vec::new(),
            })))?;
        }
        Ok(())
    }

    pub(super) fn read(&mut self, mut reading: Box<Reading>) -> Result<()> {
        let (goal, sink, definition) = (reading.goal, reading.sink, Rc::clone(&reading.definition));
        let (lookup, stored) =
            (&definition.lookups[reading.lookup], Rc::clone(&self.lookups.stored));
        if self.tables[sink.table].is_full() {
            return Ok(());
        }
        let mut triples = self.spare_buffers.pop().unwrap_or_default();
        triples.clear();
        if let Some(part) = reading.schema.pop() {
            self.program.ontology.matching(part, &mut triples);
        } else if reading.scan.is_none() {
            let Some(probe) = reading.probes.pop() else { return Ok(()) };
            reading.probe = probe;
            reading.schema = self.lookups.unstored(lookup, probe, &mut triples)?;
            if lookup.in_store && !self.lookups.read_ends(lookup, probe, &mut triples)? {
                reading.scan = Some(stored.open(probe)?);
            }
        }
        self.expect_names(triples.len())?;
        if let Some(scan) = &mut reading.scan
            && !self.read_batch(scan, &mut triples)?
        {
            reading.scan = None;
        }
        let probe = reading.probe;
        if reading.scan.is_some() || !reading.probes.is_empty() || !reading.schema.is_empty() {
            self.agendas.add(Task::Read(reading))?;
        }
        for &triple in &triples {
            if let Some(fact) = self.lookups.fact(lookup, goal, probe, triple)? {
                self.emit(sink, fact)?;
            }
        }
        self.spare_buffers.push(triples);
        Ok(())
    }
}
