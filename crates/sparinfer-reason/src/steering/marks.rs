//! What the declarations read of the names of one group.
//!
//! A link, or an `owl:AllDifferent` list, is a mark that its names share. So there are two tests: no
//! mark may be shared, or one must be.

use crate::identity::Steered;
use crate::identity::key_values::{canonical, is_null};
use crate::rounds::Outcome;
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use sparinfer_context::{Apart, reach};
use sparinfer_index::Result;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Pattern};
use std::cell::LazyCell;

/// The position of a declaration, and a value, a list, or the two ends of a link.
type Mark = (usize, [Id; 2]);

pub(super) struct Marks<'a> {
    declarations: &'a [Apart],
    /// Each name with each of its marks, sorted.
    all: SmallVec<[(Id, Mark); 4]>,
}

/// The marks of a thing, and the declarations that they are of.
#[derive(Default)]
pub(super) struct Held {
    marks: HashSet<Mark>,
    declarations: SmallVec<[usize; 4]>,
}

/// Why a declaration keeps two things apart.
pub struct Separation {
    pub axiom: Fact,
    /// A name of each thing, and its value. For a link, that is a name of the link, or else a list.
    pub witnesses: [(Id, Id); 2],
}

impl<'a> Marks<'a> {
    pub fn read(groups: &'a Outcome, state: &Steered, names: &[Id]) -> Result<Self> {
        let (declarations, terms) = (&groups.context.ontology.aparts[..], groups.stored.terms());
        let mut all = SmallVec::<[_; 4]>::new();
        let mut mark = |name, mark| all.push((name, mark));
        let members = LazyCell::new(|| HashSet::<Id>::from_iter(names.iter().copied()));
        for (at, Apart { axiom, part, properties }) in declarations.iter().enumerate() {
            let is_link = axiom[2] == APART_IF_LINKED;
            for (&name, &property) in
                names.iter().flat_map(|n| properties.iter().map(move |p| (n, p)))
            {
                let mut values = ends(groups, [name, property, Id::NONE], 2)?;
                if property == GRAPH {
                    values.extend(groups.stored.graphs_of([name, Id::NONE, Id::NONE])?);
                }
                values.retain(|&value| value.is_some() && !is_null(terms, part, value));
                for value in values {
                    if !is_link {
                        mark(name, (at, [canonical(terms, value); 2]));
                    } else if value != name && members.contains(&value) {
                        [name, value].into_iter().for_each(|end| mark(end, (at, [name, value])));
                    }
                }
                if is_link && property == DIFFERENT_FROM {
                    let lists = lists(groups, state)?.get(&name).into_iter().flatten();
                    lists.for_each(|&list| mark(name, (at, [list; 2])));
                }
            }
        }
        all.sort_unstable();
        all.dedup();
        Ok(Self { declarations, all })
    }

    /// False only if no two sets of the names would be kept apart.
    pub fn may_bite(&self) -> bool {
        (0..self.declarations.len()).any(|at| {
            let mut own: SmallVec<[_; 4]> = self.all.iter().filter(|it| it.1.0 == at).collect();
            let valued = own.chunk_by(|a, b| a.0 == b.0).count();
            own.sort_unstable_by_key(|it| it.1);
            let most = own.chunk_by(|a, b| a.1 == b.1).map(<[_]>::len).max().unwrap_or(0);
            if self.must_share(at) { most < valued } else { most > 1 }
        })
    }

    pub fn held_by(&self, names: &[Id]) -> Held {
        let mut held = Held::default();
        held.add(self.of(names).map(|(_, mark)| mark));
        held
    }

    /// The positions of the declarations that keep two things apart.
    pub fn against<'h>(&'h self, a: &'h Held, b: &'h Held) -> impl Iterator<Item = usize> + 'h {
        let (few, many) = if a.marks.len() <= b.marks.len() { (a, b) } else { (b, a) };
        let share =
            move |at| few.marks.iter().any(|mark| mark.0 == at && many.marks.contains(mark));
        let both = few.declarations.iter().copied().filter(|at| many.declarations.contains(at));
        both.filter(move |&at| share(at) != self.must_share(at))
    }

    /// Whether a declaration overrules even a stored `owl:sameAs`.
    pub fn is_firm(&self, at: usize) -> bool {
        self.declarations[at].axiom[2] == APART_IF_LINKED
    }

    pub fn separations(&self, sides: [&[Id]; 2]) -> Vec<Separation> {
        let held = sides.map(|names| self.held_by(names));
        let marks = |side: usize| self.of(sides[side]);
        let separation = |at: usize| {
            let is_wanted =
                |mark: &Mark| mark.0 == at && (self.must_share(at) || held[1].marks.contains(mark));
            let (a, first) = marks(0).find(|(_, mark)| is_wanted(mark))?;
            let (b, second) =
                marks(1).find(|&(_, it)| it == first || it.0 == at && self.must_share(at))?;
            let witnesses = [(a, first.1[0]), (b, second.1[0])];
            Some(Separation { axiom: self.declarations[at].axiom, witnesses })
        };
        self.against(&held[0], &held[1]).filter_map(separation).collect()
    }

    fn of<'m>(&'m self, names: &'m [Id]) -> impl Iterator<Item = (Id, Mark)> + 'm {
        names.iter().flat_map(|&name| {
            let from = self.all.partition_point(|it| it.0 < name);
            self.all[from..].iter().copied().take_while(move |it| it.0 == name)
        })
    }

    fn must_share(&self, at: usize) -> bool {
        self.declarations[at].axiom[2] == APART_IF_DIFFERENT
    }
}

impl Held {
    pub fn absorb(&mut self, mut other: Self) {
        if other.marks.len() > self.marks.len() {
            std::mem::swap(self, &mut other);
        }
        self.add(other.marks);
    }

    fn add(&mut self, marks: impl IntoIterator<Item = Mark>) {
        for mark in marks {
            if self.marks.insert(mark) && !self.declarations.contains(&mark.0) {
                self.declarations.push(mark.0);
            }
        }
    }
}

/// One end of each triple that the dataset or the context states.
pub(super) fn ends(groups: &Outcome, pattern: Pattern, place: usize) -> Result<Vec<Id>> {
    let mut found = Vec::from_iter(groups.context.written.matching(pattern).map(|it| it[place]));
    groups.stored.any(pattern, |triple| {
        found.push(triple[place]);
        groups.stored.budget.check().map(|()| false)
    })?;
    Ok(found)
}

/// For each name, the `owl:AllDifferent` lists that have it.
fn lists<'a>(groups: &Outcome, state: &'a Steered) -> Result<&'a HashMap<Id, Vec<Id>>> {
    if let Some(known) = state.lists.get() {
        return Ok(known);
    }
    let (objects, mut lists) =
        (|from, by| ends(groups, [from, by, Id::NONE], 2), HashMap::<_, Vec<_>>::new());
    for owner in ends(groups, [Id::NONE, TYPE, ALL_DIFFERENT], 0)? {
        for list in [objects(owner, MEMBERS)?, objects(owner, DISTINCT_MEMBERS)?].concat() {
            let mut outcome = Ok(());
            let cells = reach([list], |cell| {
                objects(cell, REST).unwrap_or_else(|error| {
                    outcome = Err(error);
                    Vec::new()
                })
            });
            outcome?;
            for cell in cells {
                objects(cell, FIRST)?
                    .into_iter()
                    .for_each(|name| lists.entry(name).or_default().push(list));
            }
        }
    }
    Ok(state.lists.get_or_init(|| lists))
}
