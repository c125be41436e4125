//! Atoms that must all hold: a join of unions, never a union of joins.

use crate::Result;
use crate::form::{Form, variables};
use crate::unfolder::{Graph, Unfolder};
use sparinfer_context::{Arg, Atom, reach};
use sparinfer_reason::Role;
use sparinfer_terms::vocab::TYPE;
use std::cmp::Reverse;

/// An unfolded atom or path.
pub(crate) struct Conjunct {
    pub form: Form,
    /// For a path, only the ends.
    pub args: Vec<Arg>,
    /// Whether it names an individual or a value, and so is likely to match little.
    pub is_anchored: bool,
}

impl Unfolder<'_> {
    /// The join of some atoms, and of paths that are unfolded already.
    pub fn conjunction(&mut self, atoms: Vec<Atom>, paths: Vec<Conjunct>) -> Result<Form> {
        let outside = self.surroundings.clone();
        let form = self.conjuncts(atoms, paths).map(|conjuncts| self.join(conjuncts));
        self.surroundings = outside;
        form
    }

    fn conjuncts(
        &mut self,
        mut atoms: Vec<Atom>,
        mut conjuncts: Vec<Conjunct>,
    ) -> Result<Vec<Conjunct>> {
        self.drop_implied(&mut atoms);
        let paths = conjuncts.len();
        conjuncts.extend(atoms.iter().map(|atom| Conjunct {
            form: Form::TRUE,
            args: atom.to_vec(),
            is_anchored: atom[0].constant().is_some()
                || atom[2].constant().is_some() && !is_class(atom),
        }));
        self.tie(&conjuncts);
        for classes in [false, true] {
            for (at, atom) in atoms.iter().enumerate().filter(|(_, atom)| is_class(atom) == classes)
            {
                conjuncts[paths + at].form = self.facts(*atom)?;
            }
            self.surroundings.given.extend(atoms.iter().filter(|atom| !is_class(atom)));
        }
        Ok(conjuncts)
    }

    fn tie(&mut self, conjuncts: &[Conjunct]) {
        let of = |conjunct: &Conjunct| variables(conjunct.args.iter().copied());
        let anchored = conjuncts.iter().filter(|conjunct| conjunct.is_anchored).flat_map(of);
        self.surroundings.tied =
            reach(anchored.chain(self.surroundings.tied.clone()), |variable| {
                conjuncts
                    .iter()
                    .filter(move |conjunct| conjunct.args.contains(&Arg::Var(variable)))
                    .flat_map(of)
            });
    }

    fn drop_implied(&self, atoms: &mut Vec<Atom>) {
        // Under GRAPH an implied fact may be no answer, by following from the context alone.
        if self.graph != Graph::Default && self.open.is_empty() {
            return;
        }
        for at in (0..atoms.len()).rev() {
            let atom = atoms.remove(at);
            let stays_bound = |arg: &Arg| {
                arg.constant().is_some() || atoms.iter().any(|other| other.contains(arg))
            };
            let mut premises = atoms.iter().chain(&self.surroundings.given);
            if !atom.iter().all(stays_bound)
                || !premises.any(|&premise| self.implies(premise, atom))
            {
                atoms.insert(at, atom);
            }
        }
    }

    /// Whether each fact that matches `premise` makes `conclusion` hold, as `?x :teaches ?y` does
    /// `?x a :Teacher` by a domain.
    fn implies(&self, premise: Atom, conclusion: Atom) -> bool {
        let definition = self.setting.program.definition(self.relation_of(conclusion));
        let fits = |(role, arg): (&Role, Arg)| match role {
            Role::Subject => arg == conclusion[0],
            Role::Object => arg == conclusion[2],
            Role::Any => true,
            Role::Among(terms) => arg.constant().is_some_and(|term| terms.contains(&term)),
        };
        definition.lookups.iter().any(|lookup| {
            premise[1] == Arg::Const(lookup.predicate)
                && lookup.roles.iter().zip([premise[0], premise[2]]).all(fits)
        })
    }

    /// A fact has many derivations, and a join would multiply them. So a union that binds nothing
    /// new is checked row by row where rows are few, and otherwise gives each of its rows once.
    fn join(&self, mut conjuncts: Vec<Conjunct>) -> Form {
        let width = |args: &[Arg]| variables(args.iter().copied()).len();
        conjuncts.sort_by_key(|Conjunct { form, args, is_anchored }| {
            (!is_anchored, Reverse(width(args)), form.size())
        });
        let graph = if let Graph::Named(name) = self.graph { Some(name) } else { None };
        let mut bound = Vec::new();
        Form::all(connected(conjuncts).into_iter().map(|Conjunct { form, args, .. }| {
            let own = variables(args.into_iter().chain(graph));
            let is_known = own.iter().all(|variable| bound.contains(variable));
            bound.extend(own.iter().copied());
            let is_union = matches!(&form, Form::Any(branches) if !branches.is_empty());
            if !is_known || !is_union || form.has_bind() {
                form
            } else if own.iter().all(|variable| self.surroundings.tied.contains(variable)) {
                Form::Exists(form.into())
            } else {
                Form::Distinct(own, form.into())
            }
        }))
    }
}

/// The same order, except that a conjunct waits until it shares a variable with an earlier one.
fn connected(mut waiting: Vec<Conjunct>) -> Vec<Conjunct> {
    let (mut ordered, mut bound) = (Vec::new(), Vec::new());
    while !waiting.is_empty() {
        let joins = |next: &Conjunct| next.args.iter().any(|arg| bound.contains(arg));
        let next = waiting.remove(waiting.iter().position(joins).unwrap_or(0));
        bound.extend(next.args.iter().copied().filter(|arg| arg.variable().is_some()));
        ordered.push(next);
    }
    ordered
}

fn is_class(atom: &Atom) -> bool {
    atom[1] == Arg::Const(TYPE) && atom[2].constant().is_some()
}
