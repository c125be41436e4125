//! Triple patterns.

use super::hint::{Candidates, Hint};
use super::{Cursor, Frame, Slot};
use smallvec::smallvec;
use sparinfer_index::Result;
use sparinfer_reason::{ActiveGraph, Matches, Names, Need, Session, View};
use sparinfer_terms::vocab::{DIRECT_PREDICATES, SAME_AS};
use sparinfer_terms::{Fact, Id, Pattern};
use std::rc::Rc;

/// The triples that a pattern runs over.
#[derive(Clone, Copy, PartialEq)]
pub enum Triples {
    Of(View),
    /// The same for `si:directType` or `si:directSubClassOf`, where the query spells it out.
    Direct(View),
    /// What a query with no context sees. `owl:sameAs` is a predicate like any other there.
    Plain,
    /// `owl:sameAs` between every two different names of a thing.
    Aliases,
    /// `owl:sameAs` as a step of a path: from a thing with several names to itself.
    Links,
}

impl Triples {
    /// `None` for the triples that only identity gives.
    pub fn view(self) -> Option<View> {
        match self {
            Self::Of(view) | Self::Direct(view) => Some(view),
            Self::Plain => Some(View::Stored),
            Self::Aliases | Self::Links => None,
        }
    }

    /// The triples for a predicate that the query spells out.
    pub fn with_predicate(self, predicate: Id) -> Self {
        match self {
            Self::Of(View::Stored | View::Merged) if predicate == SAME_AS => Self::Links,
            Self::Of(view) if DIRECT_PREDICATES.contains(&predicate) => Self::Direct(view),
            _ => self,
        }
    }
}

/// Where the name of the active graph is. `None` is the default graph.
pub type GraphSlot = Option<Slot>;

/// A search that can be started again, in whichever graph is active.
pub struct TripleSearch {
    slot: GraphSlot,
    graph: Option<(Id, Rc<ActiveGraph>)>,
    view: View,
    matches: Matches,
    same_as: Option<Box<dyn Iterator<Item = Fact>>>,
}

impl TripleSearch {
    pub fn new(slot: GraphSlot) -> Self {
        Self { slot, graph: None, view: View::Merged, matches: Matches::default(), same_as: None }
    }

    pub fn graph_name(&self, frame: &Frame) -> Id {
        self.slot.map_or(Id::NONE, |slot| frame.row[slot])
    }

    #[inline]
    pub fn start(
        &mut self,
        frame: &Frame,
        triples: Triples,
        pattern: Pattern,
        need: Need,
    ) -> Result<()> {
        let Some(view) = triples.view() else {
            self.same_as = Some(same_as(&frame.session, pattern, triples == Triples::Links)?);
            return Ok(());
        };
        (self.view, self.same_as) = (view, None);
        let name = self.graph_name(frame);
        let (_, graph) = match &mut self.graph {
            Some(known) if known.0 == name => known,
            other => other.insert((name, frame.session.graph(name)?)),
        };
        match triples {
            Triples::Direct(_) => graph.find_direct(pattern, &mut self.matches),
            _ => graph.find(pattern, need, &mut self.matches),
        }
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<Fact>> {
        match (&mut self.same_as, &self.graph) {
            (Some(triples), _) => Ok(triples.next()),
            (None, Some((_, graph))) => graph.next(self.view, &mut self.matches),
            (None, None) => Ok(None),
        }
    }
}

fn same_as(
    session: &Session,
    [subject, _, object]: Pattern,
    as_links: bool,
) -> Result<Box<dyn Iterator<Item = Fact>>> {
    let mut things = match [session.thing(subject)?, session.thing(object)?] {
        [Id::NONE, Id::NONE] => session.merged_things()?,
        [a, b] if a == b || a.is_none() || b.is_none() => vec![a.min(b)],
        _ => Vec::new(),
    };
    things.retain(|&thing| session.count_names(thing) > 1);
    if as_links {
        return Ok(Box::new(things.into_iter().map(|thing| [thing, SAME_AS, thing])));
    }
    let names = |end: Id, thing| -> Rc<Names> {
        Rc::new(if end.is_some() { smallvec![end] } else { session.names(thing) })
    };
    let groups: Vec<_> =
        things.into_iter().map(|thing| (names(subject, thing), names(object, thing))).collect();
    let pairs = groups.into_iter().flat_map(|(subjects, objects)| {
        (0..subjects.len() * objects.len())
            .map(move |at| [subjects[at / objects.len()], SAME_AS, objects[at % objects.len()]])
    });
    Ok(Box::new(pairs.filter(|[subject, _, object]| subject != object)))
}

pub struct Scan {
    triples: Triples,
    hints: [Hint; 3],
    /// Where each place is written, unless it is a constant.
    targets: [Option<Slot>; 3],
    need: Need,
    search: TripleSearch,
    candidates: [Candidates; 3],
    /// The combination of candidates that is being searched.
    at: [usize; 3],
}

impl Scan {
    pub fn new(
        triples: Triples,
        graph: GraphSlot,
        hints: [Hint; 3],
        targets: [Option<Slot>; 3],
        need: Need,
    ) -> Self {
        let (search, candidates) = (TripleSearch::new(graph), [Candidates::ANY; 3]);
        Self { triples, hints, targets, need, search, candidates, at: [0; 3] }
    }

    #[inline]
    fn start(&mut self, frame: &Frame) -> Result<()> {
        let pattern = [0, 1, 2].map(|place| self.candidates[place].get(self.at[place]));
        self.search.start(frame, self.triples, pattern, self.need)
    }
}

impl Cursor for Scan {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        for (place, hint) in self.hints.iter().enumerate() {
            self.candidates[place] = match self.triples {
                Triples::Aliases => hint.names(frame)?,
                _ => hint.candidates(frame, place == 2)?,
            };
        }
        let [subjects, _, objects] = &mut self.candidates;
        if objects.count() > frame.session.budget().thresholds.many_objects
            && subjects.first.is_some()
            && self.targets[2].is_some()
        {
            *objects = Candidates::ANY;
        }
        self.at = [0; 3];
        self.start(frame)
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        loop {
            if let Some(triple) = self.search.next()? {
                for (target, term) in self.targets.iter().zip(triple) {
                    if let Some(slot) = *target {
                        frame.row[slot] = term;
                    }
                }
                return Ok(true);
            }
            let has_more = |&place: &usize| self.at[place] + 1 < self.candidates[place].count();
            let Some(place) = (0..3).find(has_more) else { return Ok(false) };
            self.at[..place].fill(0);
            self.at[place] += 1;
            frame.session.budget().check()?;
            self.start(frame)?;
        }
    }
}
