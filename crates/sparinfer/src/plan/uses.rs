//! Finds the patterns of which one end is never looked at.
//!
//! `SELECT DISTINCT ?x { ?x :partOf ?y }` asks only who is part of anything. Single steps tell that as
//! well as the whole closure of a transitive property does.

use super::{Planner, Setting};
use crate::eval::{Slot, Triples};
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression};
use sparinfer_algebra::{draws_at_random, operands};
use sparinfer_reason::View;
use sparinfer_rewrite::si::Function;

/// How expressions read a slot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// Only to join it, or for its representative, so that any alias would do.
    AsThing,
    AsName,
}

impl<'q> Planner<'q> {
    /// Adds the slots that an expression reads, apart from `EXISTS`. Returns whether it is volatile.
    pub(super) fn note_uses(&mut self, expression: &'q Expression, reads: &mut Vec<Slot>) -> bool {
        let (mut parts, mut is_volatile) = (vec![(expression, Use::AsName)], false);
        while let Some((part, how)) = parts.pop() {
            if let Expression::Variable(variable) | Expression::Bound(variable) = part {
                reads.push(self.slot(variable));
                self.note_use(reads[reads.len() - 1], how);
            }
            is_volatile |= draws_at_random(part);
            let inside = match Function::of(part) {
                Some((Function::Same | Function::Representative, _)) => Use::AsThing,
                Some((Function::Shown, _)) => how,
                _ => Use::AsName,
            };
            parts.extend(operands(part).into_iter().rev().map(|operand| (operand, inside)));
        }
        is_volatile
    }

    pub(super) fn note_use(&mut self, slot: Slot, how: Use) {
        let known = self.uses.entry(slot).or_insert(how);
        *known = how.max(*known);
    }

    /// Whether only one end of a pattern matters, or neither.
    pub(super) fn has_idle_end(
        &self,
        slots: [Slot; 3],
        triples: Triples,
        setting: &Setting<'_>,
    ) -> bool {
        let Some(columns) = &setting.columns else { return false };
        let uses = [slots[0], slots[2]].map(|slot| match () {
            () if self.is_constant(slot) => Some(Use::AsThing),
            () if columns.contains(&slot) => Some(Use::AsName),
            () => self.uses.get(&slot).copied(),
        });
        // There an inferred fact shows a representative, which the stored steps may not.
        let tells_names = triples.view() == Some(View::Stored) && self.frame.session.has_identity();
        uses.contains(&None) && !(tells_names && uses.contains(&Some(Use::AsName)))
    }
}

/// Whether an aggregate is the same however often each row comes.
pub fn ignores_repeats(aggregate: &AggregateExpression) -> bool {
    use AggregateFunction::{Max, Min};
    matches!(
        aggregate,
        AggregateExpression::FunctionCall { distinct: true, .. }
            | AggregateExpression::FunctionCall { name: Min | Max, .. }
    )
}
