//! Which of a relation's clauses a goal has to try.
//!
//! An ontology may have thousands of rules that differ only in their constants, as `?x a :T ; :p :v1`
//! does from `?x a :T ; :p :v2`. They share one read of `:p`, and each value starts only the clauses
//! that are filed under it.

use super::Clause;
use hashbrown::HashMap;
use sparinfer_context::{Arg, Atom};
use sparinfer_terms::Id;
use sparinfer_thresholds::Thresholds;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Dispatch {
    /// Those that are always tried.
    pub plain: Vec<Arc<Clause>>,
    pub switches: Vec<Arc<Switch>>,
}

/// Clauses by the object of a predicate that each needs.
pub(crate) struct Switch {
    pub on: Probe,
    pub cases: HashMap<Id, Vec<Arc<Clause>>>,
}

/// A predicate of the goal's subject, or of each object that the subject has `via` another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Probe {
    pub via: Option<Id>,
    pub predicate: Id,
}

impl Dispatch {
    /// `fixed` are the clauses that conclude a constant object, for a goal that leaves it open.
    pub(super) fn new(
        [general, fixed]: [&[Arc<Clause>]; 2],
        predicate: Id,
        has_subject: bool,
        thresholds: &Thresholds,
    ) -> Self {
        let clauses =
            || general.iter().map(|it| (it, false)).chain(fixed.iter().map(|it| (it, true)));
        let mut sharing = HashMap::<(Probe, Id), usize>::new();
        for (_, case) in clauses().flat_map(|(clause, _)| cases_of(clause)) {
            *sharing.entry(case).or_default() += 1;
        }
        let (mut dispatch, mut by_probe) = (Self::default(), BTreeMap::<_, Vec<_>>::new());
        for (clause, is_fixed) in clauses() {
            // With no subject, a clause starts at its rarest atom anyway, and only once.
            let is_usable = |probe: Probe| has_subject || is_fixed && probe.via.is_none();
            let usable = cases_of(clause).filter(|&(_, (probe, _))| is_usable(probe));
            match usable.min_by_key(|(_, case)| (sharing[case], case.0.via.is_some())) {
                Some((at, (probe, object))) => {
                    by_probe.entry((probe, is_fixed)).or_default().push((clause, at, object))
                }
                None => dispatch.plain.push(Arc::clone(clause)),
            }
        }
        for ((on, is_fixed), clauses) in by_probe {
            let few = match is_fixed && on.via.is_none() {
                // The switch reads the very table that the goal is filling.
                true if on.predicate == predicate => 0,
                true => thresholds.few_clauses,
                false => thresholds.many_clauses,
            };
            if clauses.len() <= few {
                dispatch.plain.extend(clauses.into_iter().map(|(clause, ..)| Arc::clone(clause)));
                continue;
            }
            let mut cases = HashMap::<_, Vec<_>>::new();
            for (clause, at, object) in clauses {
                let rest = if on.via.is_none() {
                    Arc::new(clause.without(at))
                } else {
                    Arc::clone(clause)
                };
                cases.entry(object).or_default().push(rest);
            }
            dispatch.switches.push(Arc::new(Switch { on, cases }));
        }
        dispatch
    }
}

/// The position of each atom under which a clause could be filed, with its probe and object.
fn cases_of(clause: &Clause) -> impl Iterator<Item = (usize, (Probe, Id))> + '_ {
    let subject = clause.head[0];
    let case = move |&[from, predicate, object]: &Atom| {
        let (predicate, object) = (predicate.constant()?, object.constant()?);
        subject.variable().and(from.variable())?;
        let leads_there = |atom: &&Atom| [atom[0], atom[2]] == [subject, from];
        let via = || clause.body.iter().filter(leads_there).find_map(|atom| Arg::constant(atom[1]));
        Some((Probe { via: if from == subject { None } else { Some(via()?) }, predicate }, object))
    };
    clause.body.iter().enumerate().filter_map(move |(at, atom)| Some((at, case(atom)?)))
}
