//! Cursors that combine others, or pass a row on.

use super::rows::RowSet;
use super::{Boxed, Cursor, Frame, Slot, Test, Value};
use sparinfer_index::{Account, Result};
use sparinfer_terms::Id;

/// Nested loops: each step is opened for every row of those before it.
pub struct Sequence {
    steps: Vec<Boxed>,
    /// How many steps are open.
    depth: usize,
}

impl Sequence {
    pub fn of(mut steps: Vec<Boxed>) -> Boxed {
        match steps.len() {
            0 => Box::new(Check::new(Test::All(Vec::new()))),
            1 => steps.remove(0),
            _ => Box::new(Self { steps, depth: 0 }),
        }
    }
}

impl Cursor for Sequence {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.depth = 1;
        self.steps[0].open(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        while self.depth > 0 {
            if !self.steps[self.depth - 1].next(frame)? {
                frame.session.budget().check()?;
                self.depth -= 1;
            } else if let Some(step) = self.steps.get_mut(self.depth) {
                step.open(frame)?;
                self.depth += 1;
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Passes the row on if a test holds.
pub struct Check {
    test: Test,
    holds: bool,
}

impl Check {
    pub fn new(test: Test) -> Self {
        Self { test, holds: false }
    }
}

impl Cursor for Check {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.holds = self.test.holds(frame)?;
        Ok(())
    }

    fn next(&mut self, _: &mut Frame) -> Result<bool> {
        Ok(std::mem::take(&mut self.holds))
    }
}

pub struct Bind {
    slot: Slot,
    value: Value,
    is_due: bool,
}

impl Bind {
    pub fn new(slot: Slot, value: Value) -> Self {
        Self { slot, value, is_due: false }
    }
}

impl Cursor for Bind {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        frame.row[self.slot] = self.value.evaluate(frame)?;
        self.is_due = true;
        Ok(())
    }

    fn next(&mut self, _: &mut Frame) -> Result<bool> {
        Ok(std::mem::take(&mut self.is_due))
    }
}

/// The rows of a cursor, or one with its slots unbound if it has none.
pub struct Optional {
    inner: Boxed,
    slots: Vec<Slot>,
    has_matched: bool,
    is_done: bool,
}

impl Optional {
    pub fn new(inner: Boxed, slots: Vec<Slot>) -> Self {
        Self { inner, slots, has_matched: false, is_done: true }
    }
}

impl Cursor for Optional {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        (self.has_matched, self.is_done) = (false, false);
        self.inner.open(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.is_done {
            return Ok(false);
        } else if self.inner.next(frame)? {
            self.has_matched = true;
            return Ok(true);
        }
        frame.clear(&self.slots);
        self.is_done = true;
        Ok(!self.has_matched)
    }
}

/// Each branch in turn. The slots of the others are unbound meanwhile.
pub struct Union {
    branches: Vec<(Boxed, Vec<Slot>)>,
    at: usize,
}

impl Union {
    pub fn new(branches: Vec<(Boxed, Vec<Slot>)>) -> Self {
        Self { branches, at: 0 }
    }
}

impl Cursor for Union {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.branches.iter().for_each(|(_, slots)| frame.clear(slots));
        self.at = 0;
        self.branches[0].0.open(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        while let Some((branch, slots)) = self.branches.get_mut(self.at) {
            if branch.next(frame)? {
                return Ok(true);
            }
            frame.clear(slots);
            self.at += 1;
            if let Some((branch, _)) = self.branches.get_mut(self.at) {
                branch.open(frame)?;
            }
        }
        Ok(false)
    }
}

pub struct Distinct {
    inner: Boxed,
    slots: Vec<Slot>,
    seen: RowSet,
    account: Account,
}

impl Distinct {
    pub fn new(inner: Boxed, slots: Vec<Slot>, account: Account) -> Self {
        Self { inner, slots, seen: RowSet::default(), account }
    }
}

impl Cursor for Distinct {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.seen = RowSet::default();
        self.account.release();
        self.inner.open(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        while self.inner.next(frame)? {
            if self.seen.insert(self.slots.iter().map(|&slot| frame.row[slot])) {
                self.account.charge(32 + size_of::<Id>() * self.slots.len())?;
                return Ok(true);
            }
            frame.session.budget().check()?;
        }
        Ok(false)
    }
}

pub struct Slice {
    inner: Boxed,
    wanted: std::ops::Range<usize>,
    read: usize,
}

impl Slice {
    pub fn new(inner: Boxed, start: usize, length: Option<usize>) -> Self {
        Self { inner, wanted: start..start.saturating_add(length.unwrap_or(usize::MAX)), read: 0 }
    }
}

impl Cursor for Slice {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.read = 0;
        self.inner.open(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        while self.read < self.wanted.end && self.inner.next(frame)? {
            self.read += 1;
            if self.read > self.wanted.start {
                return Ok(true);
            }
            frame.session.budget().check()?;
        }
        Ok(false)
    }
}
