//! From a branch to the body of a rule: variables that are equal become one, and are numbered afresh.

use super::Lowering;
use super::branch::Branch;
use crate::rule::{Arg, Atom, Condition, Formula, Origin, Rule};
use hashbrown::HashMap;
use sparinfer_algebra::triple_terms;
use sparinfer_terms::vocab::{REFLEXIVE_PREDICATES, SAME_AS};
use sparinfer_terms::{Id, Terms};
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Body {
    atoms: Vec<Atom>,
    conditions: Vec<Condition>,
    needed: Vec<usize>,
    /// For a variable of the branch, another that it equals. Those with none stand for the rest.
    equals: HashMap<usize, usize>,
    constants: HashMap<usize, Id>,
    numbers: HashMap<usize, usize>,
}

impl Lowering<'_> {
    /// `None` if the branch can never match. `inputs` will be bound from the start.
    pub(super) fn finish(&mut self, mut branch: Branch, inputs: &[usize]) -> Option<Body> {
        let mut body = Body::default();
        for (a, b) in body.unite(&branch.equal) {
            // Two names may still be one thing.
            (a.is_name() && b.is_name() && !self.mode.is_asserted).then_some(())?;
            branch.conditions.push(Condition::Same(Arg::Const(a), Arg::Const(b)));
        }
        body.atoms = branch.atoms.iter().map(|atom| atom.map(|arg| body.arg(arg))).collect();
        let inputs = Vec::from_iter(inputs.iter().map(|&input| body.arg(Arg::Var(input))));
        for &node in &branch.nodes {
            let node = body.arg(Arg::Var(node));
            let is_known = inputs.contains(&node)
                || body.atoms.iter().any(|it| it[0] == node || it[2] == node);
            if node.variable().is_some() && !is_known {
                body.atoms.push(self.is_node(node));
            }
        }
        body.add(branch.conditions, self.terms);
        for needed in branch.needed {
            let needed = body.number(needed);
            body.needed.push(needed);
        }
        if !self.mode.is_asserted {
            body.compare_names(inputs);
            let may_be_reflexive = |atom: &&Atom| {
                self.origin.is_shacl()
                    && atom[1].constant().is_none_or(|id| REFLEXIVE_PREDICATES.contains(&id))
            };
            let doubtful = body.atoms.iter().filter(may_be_reflexive);
            body.conditions.extend(doubtful.map(|&atom| Condition::Proper(atom)));
        }
        Some(body)
    }
}

impl Body {
    /// What an argument of the branch is in the rule.
    pub fn arg(&mut self, arg: Arg) -> Arg {
        let Arg::Var(variable) = arg else { return arg };
        let constant = self.constants.get(&self.root(variable)).copied();
        constant.map_or_else(|| Arg::Var(self.number(variable)), Arg::Const)
    }

    pub fn rule(&self, head: Atom, origin: &Origin) -> Rule {
        let is_needed = |variable: usize| {
            let arg = Arg::Var(variable);
            let compares =
                |it: &Condition| matches!(*it, Condition::Same(a, b) if a == arg || b == arg);
            self.needed.contains(&variable)
                || self.atoms.iter().chain([&head]).any(|atom| atom.contains(&arg))
                || self.conditions.iter().any(compares)
        };
        let mut conditions = self.conditions.clone();
        for condition in &mut conditions {
            match condition {
                Condition::Bind { variable, needed, .. } => *needed = is_needed(*variable),
                Condition::Nested(nested) => {
                    nested.outputs.iter_mut().for_each(|it| it.needed = is_needed(it.variable))
                }
                _ => {}
            }
        }
        let (body, variables) = (self.atoms.clone(), self.numbers.len());
        Rule { head, body, conditions, variables, origin: origin.clone() }
    }

    /// Returns the pairs of different constants that would have to be equal.
    fn unite(&mut self, equal: &[(Arg, Arg)]) -> Vec<(Id, Id)> {
        for &pair in equal {
            if let (Arg::Var(a), Arg::Var(b)) = pair
                && self.root(a) != self.root(b)
            {
                self.equals.insert(self.root(b), self.root(a));
            }
        }
        let clash = |&pair: &(Arg, Arg)| match pair {
            (Arg::Const(a), Arg::Const(b)) => Some((a, b)),
            (Arg::Var(variable), Arg::Const(id)) | (Arg::Const(id), Arg::Var(variable)) => {
                Some((*self.constants.entry(self.root(variable)).or_insert(id), id))
            }
            _ => None,
        };
        equal.iter().filter_map(clash).filter(|(a, b)| a != b).collect()
    }

    fn root(&self, mut variable: usize) -> usize {
        while let Some(&other) = self.equals.get(&variable) {
            variable = other;
        }
        variable
    }

    fn number(&mut self, variable: usize) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(self.root(variable)).or_insert(next)
    }

    fn add(&mut self, mut conditions: Vec<Condition>, terms: &Terms) {
        let renumbered = |body: &mut Self, formula: &mut Arc<Formula>| {
            Arc::make_mut(formula).inputs.iter_mut().for_each(|(_, at)| *at = body.number(*at))
        };
        for condition in &mut conditions {
            match condition {
                Condition::Filter(formula) => renumbered(self, formula),
                Condition::Bind { variable, formula, .. } => {
                    renumbered(self, formula);
                    *variable = self.number(*variable);
                }
                Condition::Same(a, b) => (*a, *b) = (self.arg(*a), self.arg(*b)),
                Condition::Nested(nested) => {
                    let outputs = nested.outputs.iter_mut().map(|output| &mut output.variable);
                    nested.inputs.iter_mut().chain(outputs).for_each(|at| *at = self.number(*at));
                }
                Condition::Layer { .. } | Condition::Proper(_) | Condition::Among(..) => {}
            }
        }
        // A condition reads only variables, so one that is a constant is bound to it first.
        let constants = self.constants.iter();
        let mut read =
            Vec::from_iter(constants.filter_map(|(at, &id)| Some((*self.numbers.get(at)?, id))));
        read.sort_unstable();
        for (variable, id) in read {
            let expression = triple_terms::expression(&terms.get(id).into_owned().into());
            let formula = Formula { expression, inputs: Vec::new(), iris: vec![id], base: None };
            self.conditions.push(Condition::Bind {
                variable,
                formula: Arc::new(formula),
                needed: true,
            });
            self.needed.push(variable);
        }
        self.conditions.append(&mut conditions);
    }

    /// Turns `owl:sameAs` patterns into comparisons, where something else binds one of their ends.
    fn compare_names(&mut self, mut bound: Vec<Arg>) {
        let is_link = |atom: &mut Atom| atom[1] == Arg::Const(SAME_AS);
        let mut links = Vec::from_iter(self.atoms.extract_if(.., is_link));
        bound.extend(self.atoms.iter().flatten());
        while !links.is_empty() {
            for condition in &self.conditions {
                if condition.inputs().all(|input| bound.contains(&Arg::Var(input))) {
                    bound.extend(condition.outputs().map(Arg::Var));
                }
            }
            let is_bound = |arg: Arg| arg.constant().is_some() || bound.contains(&arg);
            let anchored = links.iter().position(|&[a, _, b]| is_bound(a) || is_bound(b));
            let link @ [a, _, b] = links.remove(anchored.unwrap_or(0));
            if anchored.is_none() {
                self.atoms.push(link);
            }
            self.conditions.push(Condition::Same(a, b));
            bound.extend([a, b]);
        }
    }
}
