//! The paths `*`, `+` and `?`, which give each pair of things once.

mod walk;

pub use walk::Path;

use super::hint::{Candidates, Hint};
use super::triples::{GraphSlot, Triples};
use super::{Cursor, Frame, Slot};
use indexmap::IndexSet;
use sparinfer_index::Result;
use sparinfer_terms::Id;
use walk::{Start, Walker};

#[derive(Clone)]
pub enum End {
    Constant(Id),
    Variable(Slot, Hint),
}

pub struct Closure {
    /// The subject and the object, and the path as seen from each.
    ends: [End; 2],
    paths: [Path; 2],
    walker: Walker,
    /// The end that walks start from, and the terms that they have yet to start from.
    side: usize,
    starts: Vec<Id>,
    goals: Candidates,
    /// The last walk, by graph, side and start. A join often asks for the same again.
    walked: Option<(Id, usize, Id)>,
    reached: IndexSet<Id>,
    /// How far `reached` has been read, or `goals` if there are any.
    read: usize,
}

impl Closure {
    pub fn new(
        ends: [End; 2],
        paths: [Path; 2],
        triples: Triples,
        graph: GraphSlot,
        frame: &Frame,
    ) -> Self {
        Self {
            ends,
            paths,
            walker: Walker::new(triples, graph, frame),
            side: 0,
            starts: Vec::new(),
            goals: Candidates::ANY,
            walked: None,
            reached: IndexSet::new(),
            read: 0,
        }
    }

    fn candidates(&self, side: usize, frame: &Frame) -> Result<Candidates> {
        match &self.ends[side] {
            End::Constant(term) => self.walker.thing(frame, *term).map(Candidates::only),
            End::Variable(_, hint) if self.walker.triples == Triples::Aliases => hint.names(frame),
            End::Variable(_, hint) => hint.candidates(frame, true),
        }
    }

    fn walk(&mut self, start: Id, frame: &Frame) -> Result<()> {
        let walk = Some((self.walker.graph_name(frame), self.side, start));
        if self.walked == walk {
            return Ok(());
        }
        let is_constant = matches!(self.ends[self.side], End::Constant(_));
        let how = if is_constant { Start::Constant } else { Start::Exact };
        let points = self.walker.walk(frame, &self.paths[self.side], start, how)?;
        self.reached = IndexSet::new();
        for point in points {
            match self.ends[1 - self.side] {
                End::Constant(_) if !self.walker.arrives(frame, point, self.goals.first)? => {
                    continue;
                }
                End::Constant(_) => self.reached.insert(self.goals.first),
                End::Variable(..) => self.reached.insert(point.term),
            };
        }
        self.walked = walk;
        Ok(())
    }

    fn next_end(&mut self) -> Option<Id> {
        loop {
            let at = self.read;
            self.read = at.saturating_add(1);
            if self.goals.first.is_none() {
                return self.reached.get_index(at).copied();
            }
            let goal = (at < self.goals.count()).then(|| self.goals.get(at))?;
            if self.reached.contains(&goal) {
                return Some(goal);
            }
        }
    }

    fn write(&self, side: usize, term: Id, frame: &mut Frame) {
        if let End::Variable(slot, _) = self.ends[side] {
            frame.row[slot] = term;
        }
    }
}

impl Cursor for Closure {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        let candidates = [self.candidates(0, frame)?, self.candidates(1, frame)?];
        // A literal goes first, so that zero steps from its holder do not arrive at it.
        let rank = |side: usize| match self.ends[side] {
            End::Constant(term) => usize::from(term.is_name()),
            End::Variable(..) => 2 + usize::from(candidates[side].first.is_none()),
        };
        self.side = usize::from(rank(1) < rank(0));
        self.goals = candidates[1 - self.side].clone();
        self.starts = match &candidates[self.side] {
            Candidates { first: Id::NONE, .. } => {
                self.walker.starts(frame, &self.paths[self.side])?
            }
            some => some.iter().collect(),
        };
        self.starts.reverse();
        self.read = usize::MAX;
        Ok(())
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        loop {
            if let Some(end) = self.next_end() {
                self.write(1 - self.side, end, frame);
                return Ok(true);
            }
            let Some(start) = self.starts.pop() else { return Ok(false) };
            self.walk(start, frame)?;
            self.write(self.side, start, frame);
            self.read = 0;
        }
    }
}
