//! Which closed rule waits for which.
//!
//! The specification fixes "can lead to" only in part, and lets a rule come later than it must. So
//! there are two readings here, one at each extreme, and an answer counts only if they agree on it.

use super::closed::{atoms, closed_atoms};
use super::construct::Construct;
use super::direct::DIRECT_TYPE;
use super::facts::Facts;
use super::rule::Rule;
use crate::Result;
use crate::slot::{Atom, Slot};
use crate::symbol::Symbol;
use crate::things::Things;
use std::collections::{BTreeMap, BTreeSet};

/// The positions of the closed rules that each layer adds, from layer 1 on.
pub type Layers = Vec<Vec<usize>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// A rule passes on the constants of what it reads, a variable predicate takes only the
    /// context's values, nothing leads into `si:asserted`, and rules share layers where they can.
    Fine,
    /// None of that.
    Coarse,
}

/// A triple of which only some terms are known.
type Shape = [Option<Symbol>; 3];

pub struct Program<'a> {
    pub axiom_rules: &'a [Rule],
    pub rules: &'a [Construct],
    pub axioms: &'a Facts,
    pub things: &'a Things,
}

impl Program<'_> {
    pub fn layers(&self, reading: Reading) -> Result<Layers> {
        let closed = Vec::from_iter((0..self.rules.len()).filter(|&at| self.rules[at].is_closed));
        if closed.len() < 2 {
            return Ok(closed.into_iter().map(|at| vec![at]).collect());
        }
        let waits = self.waits(&closed, reading)?;
        let mut layers = BTreeMap::<_, Vec<_>>::new();
        for &rule in &closed {
            let is_circle = |&other: &usize| {
                other == rule || waits.contains(&(rule, other)) && waits.contains(&(other, rule))
            };
            let before =
                closed.iter().filter(|&&it| waits.contains(&(rule, it)) && !is_circle(&it));
            let circle = closed.iter().copied().find(is_circle);
            let place = (before.count(), circle.filter(|_| reading == Reading::Coarse));
            layers.entry(place).or_default().push(rule);
        }
        Ok(layers.into_values().collect())
    }

    /// The pairs of closed rules of which the first waits for the second, directly or not.
    fn waits(&self, closed: &[usize], reading: Reading) -> Result<BTreeSet<(usize, usize)>> {
        let mut steps = Vec::new();
        for rule in self.axiom_rules {
            // That a property is its own sub-property leads nowhere.
            let instances = rule.instances(self.axioms, self.things)?;
            steps.extend(instances.into_iter().filter(|[body, head]| body != head));
        }
        let read = Vec::from_iter(self.rules.iter().map(|rule| self.read(rule, reading)));
        steps.extend(read.iter().flatten().map(|[body, _, head]| [body.clone(), head.clone()]));
        let mut waits = BTreeSet::new();
        for &early in closed {
            let heads = read[early].iter().flat_map(|[_, _, head]| head);
            let reached = self.reach(heads.map(|it| shape(it, &[])).collect(), &steps, reading);
            for &late in closed {
                let mut patterns = read[late].iter().flat_map(|[_, closed, _]| closed);
                if patterns.any(|pattern| reached.iter().any(|fact| fits(fact, pattern))) {
                    waits.insert((late, early));
                }
            }
        }
        for &middle in closed {
            for (late, _) in waits.clone().into_iter().filter(|pair| pair.1 == middle) {
                let further = Vec::from_iter(waits.iter().filter(|it| it.0 == middle).copied());
                waits.extend(further.into_iter().map(|(_, early)| (late, early)));
            }
        }
        Ok(waits)
    }

    /// All that some facts can lead to, through steps from a body to a head.
    fn reach(
        &self,
        mut pending: Vec<Shape>,
        steps: &[[Vec<Atom>; 2]],
        reading: Reading,
    ) -> BTreeSet<Shape> {
        let (mut reached, discarded) = (BTreeSet::new(), Some(self.things.word("owl:sameAs")));
        while let Some(fact) = pending.pop() {
            if reading == Reading::Fine && fact[1] == discarded || !reached.insert(fact) {
                continue;
            }
            for [body, head] in steps {
                for pattern in body.iter().filter(|pattern| fits(&fact, pattern)) {
                    let known = pattern.iter().zip(fact).filter(|_| reading == Reading::Fine);
                    let known = Vec::from_iter(known);
                    pending.extend(head.iter().map(|atom| shape(atom, &known)));
                }
            }
        }
        reached
    }

    /// A rule's patterns, its closed patterns and its head, once for each value of its predicates.
    fn read(&self, rule: &Construct, reading: Reading) -> Vec<[Vec<Atom>; 3]> {
        let body = if reading == Reading::Fine { rule.reasoned_body() } else { rule.body.clone() };
        let [mut patterns, mut closed] = [atoms(&body), closed_atoms(&body)];
        for atoms in [&mut patterns, &mut closed] {
            let is_direct_type = |atom: &Atom| {
                DIRECT_TYPE.iter().any(|it| atom[1] == Slot::Constant(Symbol::word(it)))
            };
            for [member, _, class] in atoms.clone().into_iter().filter(is_direct_type) {
                let class =
                    if reading == Reading::Fine { class } else { Slot::Variable("_:any".into()) };
                atoms.push([member, Slot::Constant(Symbol::word("rdf:type")), class]);
            }
        }
        let as_thing = |slot: &Slot| match slot {
            Slot::Constant(name) => Slot::Constant(self.things.of(*name)),
            variable => variable.clone(),
        };
        let whole = replace(&[patterns, closed, rule.head.clone()], as_thing);
        let mut copies = vec![whole.clone()];
        for [_, predicate, _] in whole.iter().flatten().filter(|_| reading == Reading::Fine) {
            let binds = |atom: &&Atom| atom[1].constant().is_some() && atom.contains(predicate);
            if let (Slot::Variable(_), Some(binder)) = (predicate, whole[0].iter().find(binds)) {
                let end = if binder[0] == *predicate { 0 } else { 2 };
                let matches = self.axioms.iter().filter(|fact| fits(&fact.map(Some), binder));
                let values = BTreeSet::from_iter(matches.map(|fact| fact[end]));
                let with = |copy, value| {
                    replace(
                        copy,
                        |it| if it == predicate { Slot::Constant(value) } else { it.clone() },
                    )
                };
                let mut next = Vec::new();
                for copy in &copies {
                    next.extend(values.iter().map(|&value| with(copy, value)));
                }
                next.dedup();
                copies = next;
            }
        }
        copies
    }
}

fn replace(parts: &[Vec<Atom>; 3], new: impl Fn(&Slot) -> Slot) -> [Vec<Atom>; 3] {
    parts.each_ref().map(|atoms| atoms.iter().map(|atom| atom.each_ref().map(&new)).collect())
}

fn shape(atom: &Atom, known: &[(&Slot, Option<Symbol>)]) -> Shape {
    atom.each_ref().map(|slot| slot.constant().or_else(|| known.iter().find(|it| it.0 == slot)?.1))
}

fn fits(fact: &Shape, pattern: &Atom) -> bool {
    fact.iter()
        .zip(pattern)
        .all(|(term, slot)| term.zip(slot.constant()).is_none_or(|(a, b)| a == b))
}
