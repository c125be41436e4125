//! Notes the first time that identity changes an answer in a way that people do not expect.

use super::{Boxed, Cursor, Frame, GraphSlot, Slot};
use oxrdf::Term;
use parking_lot::Mutex;
use sparinfer_functions::Number;
use sparinfer_index::Result;
use sparinfer_terms::{Id, Pattern, Terms};
use std::cell::Cell;
use std::sync::Arc;

/// An aggregate is watched for this many rows, and this many facts with aliases. So a large query does
/// not pay for its notice.
const ROWS: usize = 50_000;
const PROBES: usize = 2_000;

pub enum Surprise {
    /// Two stored triples that an aggregate has taken for one fact.
    CountedOnce(Box<[[Term; 3]; 2]>),
    NumberJoined {
        number: Term,
        thing: Term,
    },
}

/// Where a run leaves them.
pub type Surprises = Arc<Mutex<Vec<Surprise>>>;

#[derive(Default)]
pub struct Watch {
    destination: Surprises,
    awaits_a_count: bool,
    awaits_a_number: Cell<bool>,
}

impl Watch {
    /// Counts surprise only if the user has left the identity mode to `auto`.
    pub fn new(destination: &Surprises, is_auto: bool) -> Self {
        destination.lock().clear();
        Self {
            destination: Arc::clone(destination),
            awaits_a_count: is_auto,
            awaits_a_number: true.into(),
        }
    }

    /// Says that a literal has stood for a thing.
    pub fn joined(&self, literal: Id, name: Id, terms: &Terms) {
        if self.awaits_a_number.get() && Number::of_term(terms.get(literal)).is_some() {
            self.awaits_a_number.set(false);
            let [number, thing] = [literal, name].map(|id| terms.get(id).into_owned());
            self.destination.lock().push(Surprise::NumberJoined { number, thing });
        }
    }
}

/// A pattern in the merged view: its graph, and for each place a slot or else a constant.
pub struct Counted {
    pub graph: GraphSlot,
    pub targets: [Option<Slot>; 3],
    pub constants: Pattern,
}

/// The rows of an aggregate, among which it looks for a fact that several stored triples state.
pub struct Counting {
    inner: Boxed,
    patterns: Vec<Counted>,
    rows_left: usize,
    probes_left: usize,
}

impl Counting {
    pub fn around(inner: Boxed, patterns: Vec<Counted>) -> Boxed {
        match patterns.is_empty() {
            true => inner,
            false => Box::new(Self { inner, patterns, rows_left: ROWS, probes_left: PROBES }),
        }
    }

    fn examine(&mut self, frame: &mut Frame) -> Result<()> {
        for Counted { graph, targets, constants } in &self.patterns {
            let session = &frame.session;
            let [s, p, o] = [0, 1, 2]
                .map(|at| session.thing(targets[at].map_or(constants[at], |it| frame.row[it])));
            let (fact, mut triples) = ([s?, p?, o?], Vec::new());
            let has_aliases = |&id: &Id| id.is_name() && session.count_names(id) > 1;
            if fact.contains(&Id::NONE) || !fact.iter().any(has_aliases) {
                continue;
            }
            self.probes_left = self.probes_left.saturating_sub(1);
            session
                .graph(graph.map_or(Id::NONE, |slot| frame.row[slot]))?
                .stored_triples(fact, &mut triples)?;
            if triples.len() > 1 {
                let mut triples = Vec::from_iter(
                    triples
                        .iter()
                        .take(PROBES)
                        .map(|it| it.map(|id| session.terms().get(id).into_owned())),
                );
                triples.sort_by_cached_key(|triple| triple.each_ref().map(Term::to_string));
                let example = [triples[0].clone(), triples[1].clone()];
                frame.watch.destination.lock().push(Surprise::CountedOnce(example.into()));
                frame.watch.awaits_a_count = false;
                break;
            }
        }
        Ok(())
    }
}

impl Cursor for Counting {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.inner.open(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        let has_row = self.inner.next(frame)?;
        if has_row && frame.watch.awaits_a_count && self.rows_left > 0 && self.probes_left > 0 {
            self.rows_left -= 1;
            self.examine(frame)?;
        }
        Ok(has_row)
    }
}
