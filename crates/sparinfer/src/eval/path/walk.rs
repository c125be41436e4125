//! Follows a path from one term, breadth first.

use crate::eval::Frame;
use crate::eval::hint::Candidates;
use crate::eval::triples::{GraphSlot, TripleSearch, Triples};
use hashbrown::HashSet;
use indexmap::IndexSet;
use spargebra::algebra::PropertyPathExpression;
use sparinfer_index::{Account, Result};
use sparinfer_reason::{Need, View};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Id, Terms};

pub enum Path {
    /// One triple, entered at place 0 or 2. It has the predicate, if any, and none of the excluded.
    Step {
        from: usize,
        predicate: Id,
        excluded: Vec<Id>,
        need: Need,
    },
    Sequence(Box<[Path; 2]>),
    Alternative(Box<[Path; 2]>),
    Repeat {
        inner: Box<Path>,
        may_skip: bool,
        may_go_on: bool,
    },
}

impl Path {
    /// The path as seen from its subject (place 0) or its object (place 2).
    pub fn new(path: &PropertyPathExpression, from: usize, terms: &Terms) -> Self {
        Self::needing(Need::All, path, from, terms)
    }

    /// A step that is repeated anyway needs no more of a transitive property than its single steps.
    fn needing(need: Need, path: &PropertyPathExpression, from: usize, terms: &Terms) -> Self {
        use PropertyPathExpression::*;
        let part = |path| Self::new(path, from, terms);
        let repeat = |inner, may_skip: bool, may_go_on: bool| {
            let need = if may_go_on { Need::Steps } else { need };
            Self::Repeat {
                inner: Box::new(Self::needing(need, inner, from, terms)),
                may_skip,
                may_go_on,
            }
        };
        match path {
            NamedNode(iri) => Self::Step {
                from,
                predicate: terms.intern(iri.clone()),
                excluded: Vec::new(),
                need,
            },
            NegatedPropertySet(set) => {
                let excluded = set.iter().map(|iri| terms.intern(iri.clone())).collect();
                Self::Step { from, predicate: Id::NONE, excluded, need }
            }
            Reverse(inner) => Self::needing(need, inner, 2 - from, terms),
            Sequence(a, b) if from == 0 => Self::Sequence(Box::new([part(a), part(b)])),
            Sequence(a, b) => Self::Sequence(Box::new([part(b), part(a)])),
            Alternative(a, b) => {
                Self::Alternative(Box::new([a, b].map(|it| Self::needing(need, it, from, terms))))
            }
            ZeroOrMore(inner) => repeat(inner, true, true),
            OneOrMore(inner) => repeat(inner, false, true),
            ZeroOrOne(inner) => repeat(inner, true, false),
        }
    }

    fn is_one_step(&self) -> bool {
        match self {
            Self::Step { .. } => true,
            Self::Alternative(paths) => paths.iter().all(Self::is_one_step),
            Self::Sequence(_) | Self::Repeat { .. } => false,
        }
    }
}

/// A thing or literal that a walk has reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Point {
    pub term: Id,
    /// A thing for which the literal does not stand here, or the literal itself if for none.
    barred: Id,
}

impl Point {
    fn at(term: Id) -> Self {
        Self { term, barred: Id::NONE }
    }
}

/// How the start of a path relates to a point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Start {
    Exact,
    /// It joins with it, as one step does with the next.
    Joined,
    /// Likewise, but zero steps need no triple that mentions it.
    Constant,
}

pub struct Walker {
    pub triples: Triples,
    search: TripleSearch,
    /// Where each part of a nested path has been followed from. What comes after a part is always the
    /// same, so once is enough, and nested stars do not multiply the work.
    followed: Option<HashSet<(*const Path, Point, Start)>>,
    account: Account,
}

impl Walker {
    pub fn new(triples: Triples, graph: GraphSlot, frame: &Frame) -> Self {
        Self { triples, search: TripleSearch::new(graph), followed: None, account: frame.account() }
    }

    pub fn graph_name(&self, frame: &Frame) -> Id {
        self.search.graph_name(frame)
    }

    pub fn thing(&self, frame: &Frame, term: Id) -> Result<Id> {
        if self.triples == Triples::Aliases { Ok(term) } else { frame.thing(term) }
    }

    /// Whether a point joins with a thing or literal.
    pub fn arrives(&self, frame: &Frame, point: Point, goal: Id) -> Result<bool> {
        Ok(point.term == goal
            || self.joining(frame, point, Start::Joined)?.iter().any(|id| id == goal))
    }

    /// The points that a whole path leads to, perhaps with repeats.
    pub fn walk(
        &mut self,
        frame: &Frame,
        path: &Path,
        from: Id,
        start: Start,
    ) -> Result<Vec<Point>> {
        let is_flat = matches!(path, Path::Repeat { inner, .. } if inner.is_one_step());
        self.followed = (!is_flat).then(HashSet::new);
        self.account.release();
        let mut found = Vec::new();
        self.follow(frame, path, Point::at(from), start, &mut found).map(|()| found)
    }

    fn follow(
        &mut self,
        frame: &Frame,
        path: &Path,
        point: Point,
        start: Start,
        found: &mut Vec<Point>,
    ) -> Result<()> {
        frame.session.budget().check()?;
        if let Some(followed) = &mut self.followed {
            if !followed.insert((path, point, start)) {
                return Ok(());
            }
            self.account.charge(48)?;
        }
        match path {
            Path::Step { from, predicate, excluded, need } => {
                for term in self.joining(frame, point, start)?.iter() {
                    let mut pattern = [Id::NONE, *predicate, Id::NONE];
                    pattern[*from] = term;
                    self.search.start(frame, self.triples_of(*predicate), pattern, *need)?;
                    while let Some(triple) = self.next_triple(frame, excluded)? {
                        let (subject, end) = (triple[0], triple[2 - from]);
                        let is_open = predicate.is_none();
                        if !(is_open && term.is_literal() && subject == point.term) {
                            let barred =
                                if is_open && end.is_literal() { subject } else { Id::NONE };
                            found.push(Point { term: end, barred });
                        }
                    }
                }
            }
            Path::Alternative(paths) => {
                paths.iter().try_for_each(|path| self.follow(frame, path, point, start, found))?;
            }
            Path::Sequence(paths) => {
                let mut midpoints = Vec::new();
                self.follow(frame, &paths[0], point, start, &mut midpoints)?;
                for midpoint in midpoints.into_iter().collect::<IndexSet<_>>() {
                    self.follow(frame, &paths[1], midpoint, Start::Joined, found)?;
                }
            }
            Path::Repeat { inner, may_skip, may_go_on } => {
                if *may_skip {
                    self.stay(frame, point, start, found)?;
                }
                let mut next = Vec::new();
                self.follow(frame, inner, point, start, &mut next)?;
                let mut seen: IndexSet<Point> = next.drain(..).collect();
                let most = match self.triples {
                    Triples::Aliases => frame.session.count_names(frame.session.thing(point.term)?),
                    _ => usize::MAX,
                };
                let mut followed = 0;
                while *may_go_on && followed < seen.len() && seen.len() < most {
                    self.follow(frame, inner, seen[followed], Start::Joined, &mut next)?;
                    seen.extend(next.drain(..));
                    followed += 1;
                }
                self.account.charge(48 * seen.len())?;
                found.extend(seen);
            }
        }
        Ok(())
    }

    /// Zero steps lead from a term to itself, never to its key values.
    fn stay(
        &mut self,
        frame: &Frame,
        point: Point,
        start: Start,
        found: &mut Vec<Point>,
    ) -> Result<()> {
        for term in self.joining(frame, point, start)?.iter() {
            let stays = match start {
                Start::Constant => term == point.term,
                _ => (term.is_name() || term == point.term) && self.is_node(frame, term)?,
            };
            let barred = if term.is_literal() { term } else { Id::NONE };
            found.extend(stays.then_some(Point { term, barred }));
        }
        Ok(())
    }

    /// Every term at which the path may start.
    pub fn starts(&mut self, frame: &Frame, path: &Path) -> Result<Vec<Id>> {
        let (mut starts, mut paths, mut may_stay) = (IndexSet::new(), vec![path], false);
        while let Some(path) = paths.pop() {
            match path {
                // Alias steps start only at names that have aliases, and those come below.
                Path::Step { .. } if may_stay && self.triples == Triples::Aliases => {}
                Path::Step { from, predicate, .. } => {
                    self.collect(frame, *predicate, &[*from], &mut starts)?;
                }
                Path::Sequence(parts) => paths.push(&parts[0]),
                Path::Alternative(parts) => paths.extend(parts.iter()),
                // An `owl:sameAs` step can start at a thing that this graph does not mention.
                Path::Repeat { inner, may_skip, .. } => {
                    may_stay |= may_skip;
                    paths.push(inner);
                }
            }
        }
        if may_stay {
            self.collect(frame, Id::NONE, &[0, 2], &mut starts)?;
            if self.triples == Triples::Aliases {
                let things = frame.session.merged_things()?;
                starts.extend(things.into_iter().flat_map(|thing| frame.session.names(thing)));
            }
        }
        Ok(starts.into_iter().collect())
    }

    fn collect(
        &mut self,
        frame: &Frame,
        predicate: Id,
        places: &[usize],
        found: &mut IndexSet<Id>,
    ) -> Result<()> {
        self.search.start(
            frame,
            self.triples_of(predicate),
            [Id::NONE, predicate, Id::NONE],
            if places.len() == 1 { Need::Steps } else { Need::All },
        )?;
        while let Some(triple) = self.next_triple(frame, &[])? {
            found.extend(places.iter().map(|&place| triple[place]));
        }
        Ok(())
    }

    fn is_node(&mut self, frame: &Frame, term: Id) -> Result<bool> {
        if self.triples == Triples::Aliases
            && frame.session.count_names(frame.session.thing(term)?) > 1
        {
            return Ok(true);
        }
        if frame.session.graph(self.graph_name(frame))?.has_stored_node(term)? {
            return Ok(true);
        }
        for pattern in [[term, Id::NONE, Id::NONE], [Id::NONE, Id::NONE, term]] {
            self.search.start(frame, self.triples_of(Id::NONE), pattern, Need::All)?;
            if self.search.next()?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next triple whose predicate is not excluded, with things for names.
    fn next_triple(&mut self, frame: &Frame, excluded: &[Id]) -> Result<Option<[Id; 3]>> {
        'triples: while let Some([subject, predicate, object]) = self.search.next()? {
            frame.session.budget().check()?;
            for &other in excluded {
                if frame.meets(predicate, other)? {
                    continue 'triples;
                }
            }
            return Ok(Some([self.thing(frame, subject)?, predicate, self.thing(frame, object)?]));
        }
        Ok(None)
    }

    fn triples_of(&self, predicate: Id) -> Triples {
        match self.triples {
            Triples::Aliases if predicate != SAME_AS => Triples::Of(View::Stored),
            // A walk is about things, but only the stored view has the owl:sameAs triples.
            Triples::Of(View::Stored) if predicate.is_some() => {
                Triples::Of(View::Merged).with_predicate(predicate)
            }
            triples => triples.with_predicate(predicate),
        }
    }

    /// The terms at which a path from a point may start.
    fn joining(&self, frame: &Frame, point: Point, start: Start) -> Result<Candidates> {
        let is_alone = start == Start::Exact || point.barred == point.term;
        if is_alone || !frame.compares_things || self.triples == Triples::Aliases {
            return Ok(Candidates::only(point.term));
        }
        let mut others = frame.session.counterparts(point.term)?;
        if point.barred.is_some() {
            others = others.iter().copied().filter(|&thing| thing != point.barred).collect();
        }
        Ok(Candidates { first: point.term, others: Some(others) })
    }
}
