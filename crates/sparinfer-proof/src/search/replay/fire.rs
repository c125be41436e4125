//! Joins the premises of an instance, and draws its conclusion.

use super::{Derivation, LINK_COST, Reason, Replay, Watcher};
use crate::search::law::{Bindings, Head, Progress};
use crate::search::slice::Instance;
use crate::search::ties::End;
use oxrdf::Literal;
use smallvec::smallvec;
use sparinfer_context::{Arg, Atom, Condition, Key};
use sparinfer_index::Result;
use sparinfer_reason::{canonical, is_null};
use sparinfer_terms::Id;
use std::rc::Rc;

impl Replay<'_> {
    /// Finds the derivations that use a triple for a premise, or else all that there are.
    pub(super) fn fire(&mut self, at: usize, news: Option<(usize, usize)>) -> Result<()> {
        self.world.session.budget().check()?;
        let channels = self.channels.of_premises[at].clone();
        if self.allowances[at] == 0
            || channels.iter().any(|&channel| self.channels.is_empty(channel))
        {
            return Ok(());
        }
        let instance = Rc::clone(&self.instances[at]);
        let atoms: Vec<Atom> =
            instance.law.premises(instance.grounds).map(|(_, atom)| atom).collect();
        let mut start = Derivation {
            instance: at,
            names: instance.fixed.clone().unwrap_or_else(|| instance.law.unbound()),
            premises: smallvec![0; atoms.len()],
            equal: instance.equal.clone(),
            round: self.round,
        };
        let mut left = Vec::from_iter(0..atoms.len());
        if let Some((premise, triple)) = news {
            let Some(matched) = self.matched(&start, premise, atoms[premise], triple) else {
                return Ok(());
            };
            start = matched;
            left.remove(premise);
        }
        let mut rows = vec![start];
        while let Some(first) = rows.first().filter(|_| !left.is_empty()) {
            let bound = |arg: &&Arg| arg.variable().is_some_and(|at| first.names[at].is_some());
            let best = (0..left.len())
                .rev()
                .max_by_key(|&at| atoms[left[at]].iter().filter(bound).count());
            let premise = left.remove(best.unwrap_or(0));
            for row in std::mem::take(&mut rows) {
                let roots = atoms[premise].map(|arg| self.classes.root(arg.value(&row.names)));
                let is_live = |triple: usize| self.triples[triple].roots.is_some();
                let candidates =
                    self.channels.candidates(channels[premise], roots, is_live).to_vec();
                self.allowances[at] = self.allowances[at].saturating_sub(candidates.len());
                if self.allowances[at] == 0 {
                    return Ok(());
                }
                self.world.session.budget().allows(rows.len() * size_of::<Derivation>())?;
                rows.extend(
                    candidates
                        .into_iter()
                        .filter_map(|triple| self.matched(&row, premise, atoms[premise], triple)),
                );
            }
        }
        for mut row in rows {
            if self.meets_conditions(&instance, &mut row)? {
                self.conclude(&instance, row)?;
            }
        }
        Ok(())
    }

    fn matched(
        &self,
        row: &Derivation,
        premise: usize,
        atom: Atom,
        triple: usize,
    ) -> Option<Derivation> {
        let mut row = row.clone();
        row.premises[premise] = triple;
        let mut pairs = atom.into_iter().zip(self.triples[triple].names);
        pairs.all(|(arg, name)| self.are_one(bind(arg, name, &mut row.names), name)).then_some(row)
    }

    fn meets_conditions(&mut self, instance: &Instance, row: &mut Derivation) -> Result<bool> {
        let session = self.world.session;
        let mut progress = Progress::new(&instance.law, &row.names);
        while let Some(condition) = progress.next_condition() {
            let (args, name) = match *condition {
                Condition::Same(a, b) => ([a, b], a.value(&row.names).min(b.value(&row.names))),
                _ if instance.fixed.is_some() => continue,
                Condition::Filter(_) => match session.value_of(condition, &row.names, false)? {
                    Some(value) if value == Literal::from(true).into() => continue,
                    _ => return Ok(false),
                },
                Condition::Bind { variable, needed, .. } => {
                    match session.value_of(condition, &row.names, false)? {
                        Some(value) => ([Arg::Var(variable); 2], session.intern_computed(value)?),
                        None if needed => return Ok(false),
                        None => continue,
                    }
                }
            };
            let others = args.map(|arg| bind(arg, name, &mut row.names));
            row.equal
                .extend(others.into_iter().find(|&other| other != name).map(|other| (name, other)));
        }
        let Some(&(a, b)) = row.equal.iter().find(|&&(a, b)| !self.are_one(a, b)) else {
            return Ok(true);
        };
        // The triples watch their own names, but a computed name is in none of them.
        if instance.fixed.is_none() && session.thing(a)? == session.thing(b)? {
            self.watch(a, Watcher::Instance(row.instance))?;
        }
        Ok(false)
    }

    fn conclude(&mut self, instance: &Instance, row: Derivation) -> Result<()> {
        let (derivation, round) = (self.derivations.len(), self.round);
        let end = |name| End { name, derivation, round };
        match &instance.law.head {
            Head::Fact(head) => {
                let names = head.map(|arg| arg.value(&row.names));
                if names.contains(&Id::NONE) || self.spelled.contains(&(instance.grounds, names)) {
                    return Ok(());
                }
                let cost = self.cost(instance, &row);
                self.propose(instance.grounds, names, Reason::Derived(derivation), cost)?;
            }
            Head::Link => {
                let (a, b) = (row.names[0], row.names[1]);
                if !a.is_name() || !b.is_name() || self.are_one(a, b) {
                    return Ok(());
                }
                let tie = self.ties.start();
                self.ties.add(tie, end(a));
                self.ties.add(tie, end(b));
                self.merges.push((a, b));
            }
            Head::Key(key) => {
                let holder = row.names[0];
                let Some(tie) = self.key_tie(key, &row)?.filter(|&tie| !self.ties.has(tie, holder))
                else {
                    return Ok(());
                };
                self.merges.extend(self.ties.all[tie].first().map(|first| (first.name, holder)));
                self.ties.add(tie, end(holder));
            }
            Head::False => _ = self.refutation.get_or_insert(derivation),
        }
        self.account.charge(2 * size_of::<Derivation>())?;
        self.derivations.push(row);
        Ok(())
    }

    /// The tie of those who hold a row's key values, unless the values prove nothing.
    fn key_tie(&mut self, key: &Key, row: &Derivation) -> Result<Option<usize>> {
        let (session, holder, values) = (self.world.session, row.names[0], &row.names[1..]);
        let terms = session.terms();
        if !holder.is_name()
            || key.parts.iter().zip(values).any(|(part, &v)| is_null(terms, part, v))
        {
            return Ok(None);
        }
        let values =
            values.iter().map(|&value| self.classes.root(canonical(terms, value))).collect();
        let entry = self.key_ties.entry((row.instance, session.thing(holder)?, values));
        Ok(Some(*entry.or_insert_with(|| self.ties.start())))
    }

    /// About how many steps the proof has, as a tree.
    fn cost(&self, instance: &Instance, row: &Derivation) -> u64 {
        let premises = instance.law.premises(instance.grounds).zip(&row.premises).map(
            |((_, atom), &triple)| {
                let triple = &self.triples[triple];
                let renamed = (0..3).filter(|&at| atom[at].value(&row.names) != triple.names[at]);
                triple.cost.saturating_add(LINK_COST * renamed.count() as u64)
            },
        );
        premises.fold(1 + LINK_COST * row.equal.len() as u64, u64::saturating_add)
    }
}

/// Gives an unbound variable a name. Returns the name that the argument then has.
fn bind(arg: Arg, name: Id, names: &mut Bindings) -> Id {
    if let Some(variable) = arg.variable().filter(|&variable| names[variable].is_none()) {
        names[variable] = name;
    }
    arg.value(names)
}
