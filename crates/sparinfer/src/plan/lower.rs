//! Flattens the algebra into blocks.
//!
//! Each variable is written in one place, so a test or an `OPTIONAL` means the same wherever it
//! stands after the steps that it reads.

use super::Planner;
use super::step::{Action, Block, Step};
use super::uses::Use;
use crate::eval::{Slot, Strength, Triples};
use indexmap::IndexSet;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, Term, TermPattern, TriplePattern, Variable};
use sparinfer_algebra::{conjuncts, expressions, visit_expression, visit_pattern};
use sparinfer_reason::View;
use sparinfer_rewrite::si;
use sparinfer_rewrite::walk::{branches, in_scope};

pub fn triples(view: si::View) -> Triples {
    match view {
        si::View::Stored => Triples::Of(View::Stored),
        si::View::Merged => Triples::Of(View::Merged),
        si::View::Expanded => Triples::Of(View::Expanded),
        si::View::Aliases => Triples::Aliases,
        si::View::Plain => Triples::Plain,
    }
}

impl<'q> Planner<'q> {
    pub(super) fn lower(&mut self, pattern: &'q GraphPattern, seen: Triples) -> Block<'q> {
        use GraphPattern::*;
        let (action, writes) = match pattern {
            Bgp { patterns } => {
                let steps = patterns.iter().map(|triple| self.lower_triple(triple, seen)).collect();
                return Block { steps, ..Block::default() };
            }
            Join { left, right } | Lateral { left, right } | Minus { left, right } => {
                debug_assert!(!matches!(pattern, Minus { .. }), "the rewrite leaves none");
                let mut block = self.lower(left, seen);
                block.append(self.lower(right, seen));
                return block;
            }
            LeftJoin { left, right, expression } => {
                let (mut block, mut right) = (self.lower(left, seen), self.lower(right, seen));
                expression.iter().for_each(|test| self.add_tests(&mut right, test));
                let writes = right.writes();
                block.steps.push(Step::new(Action::Optional(right), Vec::new(), writes));
                return block;
            }
            Filter { expr, inner } => {
                let mut block = self.lower(inner, seen);
                self.add_tests(&mut block, expr);
                return block;
            }
            Extend { .. } => return self.lower_binds(pattern, seen),
            Project { inner, .. } if !matches!(**inner, OrderBy { .. }) => {
                return self.lower(inner, seen);
            }
            Project { inner, variables } => {
                // A sort keeps only what is wanted of it.
                let mut block = self.lower(inner, seen);
                block.steps[0].writes = self.slots(variables);
                return block;
            }
            Reduced { inner } => return self.lower(inner, seen),
            _ if let Some((view, inner)) = si::View::of(pattern) => {
                return self.lower(inner, triples(view));
            }
            Service { name: endpoint, inner: pattern, silent } => {
                let slot = self.name(endpoint);
                let service = Action::Service { endpoint, slot, pattern, is_silent: *silent };
                let (reads, writes) =
                    (self.variables_among(&[slot]), self.slots(in_scope(pattern)));
                self.note_use(slot, Use::AsName);
                return Step::new(service, reads, writes).into();
            }
            Path { subject, path, object } => {
                let ends = [self.term(subject), self.term(object)];
                (Action::Path(path, ends, seen), self.variables_among(&ends))
            }
            Values { variables, bindings } => (Action::Values(bindings), self.slots(variables)),
            Union { .. } => {
                let blocks: Vec<_> =
                    branches(pattern).iter().map(|branch| self.lower(branch, seen)).collect();
                let writes: IndexSet<Slot> = blocks.iter().flat_map(Block::writes).collect();
                (Action::Union(blocks), writes.into_iter().collect())
            }
            Graph { name, inner } => {
                let (name, block) = (self.name(name), self.lower(inner, seen));
                let writes = [self.variables_among(&[name]), block.writes()].concat();
                (Action::Graph(name, block), writes)
            }
            Distinct { inner } => {
                let (block, kept) = (self.lower(inner, seen), self.slots(in_scope(inner)));
                if self.is_a_set(&block, &kept) {
                    return block;
                }
                (Action::Distinct(block), kept)
            }
            Slice { inner, start, length } => (
                Action::Slice(self.lower(inner, seen), *start, *length),
                self.slots(in_scope(inner)),
            ),
            OrderBy { inner, expression } => {
                (Action::Sort(self.lower(inner, seen), expression), self.slots(in_scope(inner)))
            }
            Group { inner, variables, aggregates } => {
                let writes = self.slots(variables.iter().chain(aggregates.iter().map(|(v, _)| v)));
                (Action::Group(self.lower(inner, seen), aggregates), writes)
            }
        };
        let expressions = expressions(pattern);
        let reads = expressions.iter().flat_map(|e| self.survey(e).0).collect();
        Step { expressions, ..Step::new(action, reads, writes) }.into()
    }

    /// Whether a block gives no row twice in some slots: it is one pattern over a set of facts, and the
    /// slots have all its variables.
    fn is_a_set(&mut self, block: &Block<'q>, kept: &[Slot]) -> bool {
        let (mut kept, mut patterns) = (kept.to_vec(), Vec::new());
        for step in &block.steps {
            match step.action {
                Action::Triple(_, slots, seen) if let Some(view) = seen.view() => {
                    patterns.push((slots, view))
                }
                Action::Bind(value) if kept.contains(&step.writes[0]) => {
                    kept.extend(
                        Some(self.copied(value))
                            .filter(|from| from.len() == 1)
                            .into_iter()
                            .flatten(),
                    );
                }
                _ => return false,
            }
        }
        let [(slots, view)] = patterns[..] else { return false };
        // A constant name also matches the literals that stand for it.
        let is_exact = |slot| slot == slots[1] || !self.frame.session.has_key_literals();
        (view == View::Merged || !self.frame.compares_things)
            && slots.into_iter().all(|slot| {
                if self.is_constant(slot) { is_exact(slot) } else { kept.contains(&slot) }
            })
    }

    fn lower_triple(&mut self, triple: &'q TriplePattern, seen: Triples) -> Step<'q> {
        let slots =
            [self.term(&triple.subject), self.name(&triple.predicate), self.term(&triple.object)];
        let seen = seen.with_predicate(self.frame.row[slots[1]]);
        Step::new(Action::Triple(triple, slots, seen), Vec::new(), self.variables_among(&slots))
    }

    fn lower_binds(&mut self, mut pattern: &'q GraphPattern, seen: Triples) -> Block<'q> {
        let mut binds = Vec::new();
        while let GraphPattern::Extend { inner, variable, expression } = pattern {
            binds.push((variable, expression));
            pattern = inner;
        }
        let (mut block, mut computes) = (self.lower(pattern, seen), false);
        for (variable, expression) in binds.into_iter().rev() {
            let (slot, copied) = (self.slot(variable), self.copied(expression));
            block.links.add(&copied, &[slot], Strength::Joined);
            computes |= copied.is_empty();
            let step = self.computing(Action::Bind(expression), expression, &block);
            block.steps.push(Step { writes: vec![slot], ..step });
        }
        if !computes {
            return block;
        }
        let writes = block.writes();
        Step::new(Action::Nested(block), Vec::new(), writes).into()
    }

    fn add_tests(&mut self, block: &mut Block<'q>, expression: &'q Expression) {
        for test in conjuncts(expression) {
            self.link_test(test, &mut block.links);
            let step = self.computing(Action::Test(test), test, block);
            block.steps.push(step);
        }
    }

    /// A step that evaluates an expression. One that draws at random does so for each whole row.
    fn computing(
        &mut self,
        action: Action<'q>,
        expression: &'q Expression,
        before: &Block<'q>,
    ) -> Step<'q> {
        let (mut reads, is_volatile) = self.survey(expression);
        if is_volatile {
            reads.extend(before.writes());
            reads.iter().for_each(|&slot| self.note_use(slot, Use::AsName));
        }
        Step { action, reads, writes: Vec::new(), is_volatile, expressions: vec![expression] }
    }

    /// The slots that an expression reads, in `EXISTS` too, and whether it is volatile.
    pub(super) fn survey(&mut self, expression: &'q Expression) -> (Vec<Slot>, bool) {
        let mut parts = vec![expression];
        visit_expression(expression, &mut |part| {
            if let Expression::Exists(pattern) = part {
                visit_pattern(pattern, &mut |pattern| parts.extend(expressions(pattern)));
            }
        });
        let (mut reads, mut is_volatile) = (Vec::new(), false);
        for part in parts {
            is_volatile |= self.note_uses(part, &mut reads);
        }
        (reads, is_volatile)
    }

    fn term(&mut self, term: &'q TermPattern) -> Slot {
        match term {
            TermPattern::Variable(variable) => self.slot(variable),
            constant => self.constant(
                Term::try_from(constant.clone()).expect("the rewrite opens triple terms"),
            ),
        }
    }

    fn name(&mut self, name: &'q NamedNodePattern) -> Slot {
        match name {
            NamedNodePattern::NamedNode(iri) => self.constant(iri.clone()),
            NamedNodePattern::Variable(variable) => self.slot(variable),
        }
    }

    fn slots(&mut self, variables: impl IntoIterator<Item = &'q Variable>) -> Vec<Slot> {
        variables.into_iter().map(|variable| self.slot(variable)).collect()
    }

    fn variables_among(&self, slots: &[Slot]) -> Vec<Slot> {
        slots.iter().copied().filter(|&slot| !self.is_constant(slot)).collect()
    }
}
