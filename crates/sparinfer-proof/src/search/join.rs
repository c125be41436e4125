//! Joins the body of a rule against what the solver has concluded, to list its instances.

use super::law::{Bindings, Grounds, Law, Progress, inputs};
use super::world::World;
use oxrdf::{Literal, Term};
use sparinfer_context::{Arg, Atom, Condition};
use sparinfer_index::{Account, Result};
use sparinfer_terms::vocab::{SUB_CLASS_OF, SUB_PROPERTY_OF};
use sparinfer_terms::{Id, Pattern};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Row {
    pub things: Bindings,
    /// False if a `FILTER` or `BIND` can give this row only while some names are still apart.
    pub holds_finally: bool,
}

/// What is asked of a law.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub grounds: Grounds,
    /// What the head must match.
    pub goal: Pattern,
    /// The atom for which single steps suffice.
    pub single_step: Option<usize>,
    /// Whether rows that do not hold finally count, as they do in the evidence for a merge.
    pub before_merges: bool,
}

impl World<'_> {
    /// Every way in which a body holds.
    pub fn rows(&self, law: &Law, grounds: Grounds) -> Result<Vec<Row>> {
        self.search(
            law,
            Request { grounds, goal: [Id::NONE; 3], single_step: None, before_merges: false },
        )
    }

    pub(super) fn search(&self, law: &Law, search: Request) -> Result<Vec<Row>> {
        let mut start = Row { things: law.unbound(), holds_finally: true };
        if let Some(head) = law.concluded()
            && !self.unify(head, search.goal, &mut start)?
        {
            return Ok(Vec::new());
        }
        let mut progress = Progress::new(law, &start.things);
        let (mut rows, mut atoms) = (vec![start], Vec::from_iter(0..law.body.len()));
        let account = Account::new(self.session.budget());
        while !rows.is_empty() {
            let mut next = Vec::new();
            let mut keep = |row| account.charge(size_of::<Row>()).map(|()| next.push(row));
            if let Some(condition) = progress.next_condition() {
                for row in &rows {
                    self.check(condition, row, search, &mut keep)?;
                }
            } else {
                let rank = |&at: &usize| rank(law, atoms[at], &progress, search);
                let Some(best) = (0..atoms.len()).min_by_key(rank) else { break };
                let at = atoms.remove(best);
                progress.learn(law.body[at]);
                for row in &rows {
                    self.extend(
                        law.body[at],
                        search.single_step == Some(at),
                        row,
                        search,
                        &mut keep,
                    )?;
                }
            }
            rows = next;
        }
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }

    fn extend(
        &self,
        atom: Atom,
        single_step: bool,
        row: &Row,
        Request { grounds, goal, .. }: Request,
        keep: &mut impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        self.session.budget().check()?;
        let pattern = self.pattern_of(atom, &row.things)?;
        // A recursion asks about one link after another, and for each of these two kinds the
        // reasoner would work out all the others.
        let is_ground = !pattern.contains(&Id::NONE);
        let is_inclusion = matches!(pattern[1], SUB_CLASS_OF | SUB_PROPERTY_OF);
        let facts = if is_ground && pattern[..2] == goal[..2] {
            self.among(grounds, pattern, 2, single_step)?
        } else if is_ground && is_inclusion && pattern[1..] == goal[1..] {
            self.among(grounds, pattern, 0, single_step)?
        } else {
            self.matching(grounds, pattern, single_step)?
        };
        for &fact in &*facts {
            let mut row = row.clone();
            if self.unify(atom, fact, &mut row)? {
                keep(row)?;
            }
        }
        Ok(())
    }

    fn check(
        &self,
        condition: &Condition,
        row: &Row,
        search: Request,
        keep: &mut impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        if let Condition::Same(a, b) = *condition {
            let thing = self.session.thing(a.value(&row.things).min(b.value(&row.things)))?;
            let mut row = row.clone();
            let holds = thing.is_name()
                && self.bind(a, thing, &mut row)?
                && self.bind(b, thing, &mut row)?;
            return if holds { keep(row) } else { Ok(()) };
        }
        let mut accept = |value: Option<Term>, mut row: Row| {
            let holds = match (condition, value) {
                (&Condition::Bind { variable, .. }, Some(value)) => {
                    let thing = self.session.thing(self.session.intern_computed(value)?)?;
                    self.bind(Arg::Var(variable), thing, &mut row)?
                }
                (Condition::Bind { needed, .. }, None) => !needed,
                (_, value) => value == Some(Literal::from(true).into()),
            };
            if holds { keep(row) } else { Ok(()) }
        };
        accept(self.session.value_of(condition, &row.things, true)?, row.clone())?;
        let merged: Vec<usize> =
            inputs(condition).filter(|&at| self.is_merged(row.things[at])).collect();
        if !search.before_merges || merged.is_empty() {
            return Ok(());
        }
        let early = Row { holds_finally: false, ..row.clone() };
        if matches!(condition, Condition::Filter(_)) {
            return accept(Some(Literal::from(true).into()), early);
        }
        let mut pending = vec![(row.things.clone(), 0)];
        while let Some((names, done)) = pending.pop() {
            let Some(&variable) = merged.get(done) else {
                accept(self.session.value_of(condition, &names, false)?, early.clone())?;
                continue;
            };
            for name in self.session.names(row.things[variable]) {
                let mut names = names.clone();
                names[variable] = name;
                pending.push((names, done + 1));
            }
        }
        Ok(())
    }

    fn unify(&self, atom: Atom, pattern: Pattern, row: &mut Row) -> Result<bool> {
        for (arg, thing) in atom.into_iter().zip(pattern) {
            if thing.is_some() && !self.bind(arg, thing, row)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn bind(&self, arg: Arg, thing: Id, row: &mut Row) -> Result<bool> {
        if let Arg::Var(variable) = arg
            && row.things[variable].is_none()
        {
            row.things[variable] = thing;
        }
        Ok(self.session.thing(arg.value(&row.things))? == thing)
    }
}

/// Lower for an atom that is likely to match less.
fn rank(law: &Law, at: usize, progress: &Progress, search: Request) -> impl Ord + use<> {
    let atom @ [subject, predicate, object] = law.body[at];
    let is_bound = |arg: Arg| arg.variable().is_some() && progress.knows(arg);
    let recurs = law.concluded().is_some_and(|head| head[1] == predicate);
    (
        !atom.iter().all(|&arg| progress.knows(arg)),
        !is_bound(subject) && !is_bound(object),
        !progress.knows(subject) && !progress.knows(object),
        !progress.knows(predicate),
        search.single_step != Some(at),
        recurs,
        !is_bound(subject),
    )
}
