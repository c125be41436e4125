//! Which slots must agree, as the tests and `BIND`s of a block tell. Hints are made from these.

use super::{Planner, Setting};
use crate::eval::{Hint, Slot, Strength};
use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};
use spargebra::algebra::Expression;
use sparinfer_rewrite::si::Function;
use std::rc::Rc;

/// For a slot, the slots that its value must fit.
#[derive(Default)]
pub struct Links(HashMap<Slot, SmallVec<[Link; 1]>>);

type Link = (Rc<[Slot]>, Strength);

impl Links {
    pub fn append(&mut self, other: Self) {
        other.0.into_iter().for_each(|(slot, links)| self.0.entry(slot).or_default().extend(links));
    }

    pub fn add(&mut self, targets: &[Slot], sources: &[Slot], strength: Strength) {
        let sources: Rc<[Slot]> = sources.into();
        for &target in targets {
            self.0.entry(target).or_default().push((Rc::clone(&sources), strength));
        }
    }
}

impl<'q> Planner<'q> {
    pub(super) fn link_test(&mut self, test: &'q Expression, links: &mut Links) {
        let (a, b, strength) = match (test, Function::of(test)) {
            (_, Some((Function::Same, members))) => {
                let slots: Vec<Slot> =
                    members.iter().flat_map(|member| self.copied(member)).collect();
                return links.add(&slots, &slots, Strength::Joined);
            }
            (_, Some((Function::Exactly, [a, b]))) => (a, b, Strength::Exact),
            (_, Some((Function::Equal | Function::In, [a, b]))) => (a, b, Strength::Equal),
            (Expression::SameTerm(a, b), _) => (&**a, &**b, Strength::Exact),
            (Expression::Equal(a, b), _) => (&**a, &**b, Strength::Equal),
            _ => return,
        };
        let is_indirect = [a, b].iter().any(|side| Function::of(side).is_some());
        let strength = if is_indirect { strength.max(Strength::Joined) } else { strength };
        let (a, b) = (self.copied(a), self.copied(b));
        links.add(&a, &b, strength);
        links.add(&b, &a, strength);
    }

    /// The slots of which an expression only picks one, or its representative. Empty for any other.
    pub(super) fn copied(&mut self, expression: &'q Expression) -> SmallVec<[Slot; 2]> {
        match (expression, Function::of(expression)) {
            (Expression::Variable(variable), _) => smallvec![self.slot(variable)],
            (Expression::NamedNode(iri), _) => smallvec![self.constant(iri.clone())],
            (Expression::Literal(literal), _) => smallvec![self.constant(literal.clone())],
            (_, Some((Function::Shown | Function::Representative, arguments))) => {
                arguments.iter().flat_map(|argument| self.copied(argument)).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// What is known of a slot before the step that writes it.
    pub(super) fn hint(&self, slot: Slot, setting: &Setting<'_>) -> Hint {
        if self.is_constant(slot) {
            return Hint { sources: vec![(slot, Strength::Exact)], is_wide: false };
        }
        let mut reached: SmallVec<[_; 8]> = smallvec![(slot, Strength::Exact)];
        let mut followed = 0;
        while let Some(&(from, so_far)) = reached.get(followed) {
            // Past the first link, a term may be one occurrence among several.
            let floor = if followed == 0 { so_far } else { so_far.max(Strength::Joined) };
            followed += 1;
            for (sources, strength) in
                setting.links.iter().filter_map(|links| links.0.get(&from)).flatten()
            {
                for &source in sources.iter() {
                    match reached.iter_mut().find(|(known, _)| *known == source) {
                        Some((_, known)) => *known = floor.max(*strength).min(*known),
                        None => reached.push((source, floor.max(*strength))),
                    }
                }
            }
        }
        let is_known = |source: Slot| self.is_constant(source) || setting.written.contains(&source);
        let sources =
            reached[1..].iter().copied().filter(|&(source, _)| is_known(source)).collect();
        Hint { sources, is_wide: reached.len() > 2 }
    }
}
