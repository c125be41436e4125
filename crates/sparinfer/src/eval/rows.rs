//! Rows that are kept, to be sorted, given again or looked up.

use super::hint::Hint;
use super::{Boxed, Cursor, Frame, Slot};
use hashbrown::HashMap;
use smallvec::SmallVec;
use sparinfer_index::{Account, Result};
use sparinfer_terms::{Id, IdSet};

pub struct Rows {
    slots: Vec<Slot>,
    cells: Vec<Id>,
    count: usize,
    account: Account,
}

impl Rows {
    pub fn new(slots: Vec<Slot>, frame: &Frame) -> Self {
        Self { slots, cells: Vec::new(), count: 0, account: frame.account() }
    }

    /// Keeps the values that the slots have now.
    pub fn keep(&mut self, frame: &Frame) -> Result<()> {
        self.cells.extend(self.slots.iter().map(|&slot| frame.row[slot]));
        self.count += 1;
        self.account.charge(size_of::<Id>() * (1 + self.slots.len()))
    }

    /// Keeps only these rows, in this order.
    pub fn select(&mut self, order: &[usize]) -> Result<()> {
        self.cells = order.iter().flat_map(|&at| self.row(at)).copied().collect();
        self.count = order.len();
        self.account.release();
        self.account.charge(size_of::<Id>() * (self.count + self.cells.len()))
    }

    fn row(&self, at: usize) -> &[Id] {
        &self.cells[at * self.slots.len()..][..self.slots.len()]
    }

    fn restore(&self, at: usize, frame: &mut Frame) {
        self.slots.iter().zip(self.row(at)).for_each(|(&slot, &term)| frame.row[slot] = term);
    }

    fn clear(&mut self) {
        (self.cells, self.count) = (Vec::new(), 0);
        self.account.release();
    }
}

/// Rows of one width, to tell which are new.
#[derive(Default)]
pub struct RowSet(IdSet<SmallVec<[Id; 4]>>);

impl RowSet {
    /// Returns whether the row is new.
    #[inline]
    pub fn insert(&mut self, row: impl IntoIterator<Item = Id>) -> bool {
        let mut row = row.into_iter();
        self.0.insert(row.next().unwrap_or(Id::NONE), row.collect())
    }
}

/// Works out all its rows when it is opened.
pub struct Replay<F> {
    rows: Rows,
    fill: F,
    read: usize,
}

impl<F: FnMut(&mut Frame, &mut Rows) -> Result<()>> Replay<F> {
    pub fn new(rows: Rows, fill: F) -> Self {
        Self { rows, fill, read: 0 }
    }
}

impl<F: FnMut(&mut Frame, &mut Rows) -> Result<()>> Cursor for Replay<F> {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.read = 0;
        self.rows.clear();
        (self.fill)(frame, &mut self.rows)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        let has_more = self.read < self.rows.count;
        if has_more {
            self.rows.restore(self.read, frame);
            self.read += 1;
        }
        Ok(has_more)
    }
}

/// Runs a cursor once however often it is opened, and finds its rows by a key.
pub struct HashJoin {
    inner: Boxed,
    /// The slots that the cursor reads, and the values for which the rows were found.
    parameters: Vec<Slot>,
    found_for: Option<Vec<Id>>,
    rows: Rows,
    is_complete: bool,
    /// A column, and what is known of it on opening.
    key: Option<(usize, Hint)>,
    index: Option<HashMap<Id, SmallVec<[u32; 2]>>>,
    /// The rows that remain of a lookup, or `None` to read all.
    matches: Option<Vec<u32>>,
    read: usize,
}

impl HashJoin {
    pub fn new(
        inner: Boxed,
        parameters: Vec<Slot>,
        rows: Rows,
        key: Option<(usize, Hint)>,
    ) -> Self {
        let (found_for, index, matches) = (None, None, None);
        Self {
            inner,
            parameters,
            found_for,
            rows,
            is_complete: false,
            key,
            index,
            matches,
            read: 0,
        }
    }

    fn find_another(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.is_complete {
            return Ok(false);
        }
        // The cursor goes on from the row as it left it.
        if let Some(last) = self.rows.count.checked_sub(1) {
            self.rows.restore(last, frame);
        }
        self.is_complete = !self.inner.next(frame)?;
        if !self.is_complete {
            self.rows.keep(frame)?;
        }
        Ok(!self.is_complete)
    }

    fn look_up(&mut self, frame: &mut Frame) -> Result<Option<Vec<u32>>> {
        let Some((column, hint)) = &self.key else { return Ok(None) };
        let (column, candidates) = (*column, hint.candidates(frame, true)?);
        if candidates.first.is_none() {
            return Ok(None);
        }
        if self.index.is_none() {
            while self.find_another(frame)? {}
            self.rows.account.charge(32 * self.rows.count)?;
            let index = self.index.insert(HashMap::new());
            for at in 0..self.rows.count {
                index.entry(frame.thing(self.rows.row(at)[column])?).or_default().push(at as u32);
            }
        }
        let rows_of = |key| self.index.as_ref()?.get(&key);
        Ok(Some(
            candidates.iter().chain([Id::NONE]).filter_map(rows_of).flatten().copied().collect(),
        ))
    }
}

impl Cursor for HashJoin {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        let values = || self.parameters.iter().map(|&slot| frame.row[slot]);
        if !self.found_for.as_ref().is_some_and(|known| known.iter().copied().eq(values())) {
            (self.found_for, self.is_complete, self.index) =
                (Some(values().collect()), false, None);
            self.rows.clear();
            self.inner.open(frame)?;
        }
        (self.matches, self.read) = (self.look_up(frame)?, 0);
        Ok(())
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        let at = match &self.matches {
            Some(matches) => matches.get(self.read).map(|&at| at as usize),
            None => (self.read < self.rows.count || self.find_another(frame)?).then_some(self.read),
        };
        if let Some(at) = at {
            self.rows.restore(at, frame);
            self.read += 1;
        }
        Ok(at.is_some())
    }
}
