//! Spares the closure of a transitive property whose far end only has to pass a test.
//!
//! In `?x :partOf ?y . ?y a :Engine`, it does not matter which `?y` is the engine. So the two atoms
//! become a relation of their own, the *reach*: an `?x` is in it if one step leads to an engine, or to
//! another in it. That takes a fact for each `?x`, where the closure takes one for each pair.

use hashbrown::{HashMap, HashSet};
use sparinfer_context::{Arg, Atom, Rule, reach};
use sparinfer_terms::Id;
use std::sync::Arc;

pub(super) struct Reach {
    /// The body of the rule, with an atom of the reach in place of those that it stands for.
    pub body: Vec<Atom>,
    /// Each starts with the transitive atom, of which single steps suffice.
    pub rules: [Arc<Rule>; 2],
}

impl Reach {
    pub fn of(rule: &Rule, transitive: &HashSet<Id>, relation: Id) -> Option<Self> {
        let is_transitive =
            |atom: &Atom| atom[1].constant().is_some_and(|p| transitive.contains(&p));
        let steps = (0..rule.body.len()).filter(|&at| is_transitive(&rule.body[at]));
        let ways = steps.filter(|_| rule.conditions.is_empty()).flat_map(|at| [(at, 0), (at, 2)]);
        { ways }.find_map(|(at, near)| Self::over(rule, at, near, relation))
    }

    /// `near` is the place in the transitive atom that the rest of the rule needs.
    fn over(rule: &Rule, at: usize, near: usize, relation: Id) -> Option<Self> {
        let mut others = rule.body.clone();
        let step = others.remove(at);
        let (near, far) = (step[near], step[2 - near]);
        let beyond = reach(near.variable().and(far.variable()).map(Arg::Var), |variable| {
            let atoms = others.iter().filter(move |atom| atom.contains(&variable));
            atoms.flatten().copied().filter(|arg| arg.variable().is_some())
        });
        if beyond.is_empty() || beyond.iter().any(|arg| *arg == near || rule.head.contains(arg)) {
            return None;
        }
        let (test, mut body): (Vec<Atom>, Vec<Atom>) =
            others.into_iter().partition(|atom| atom.iter().any(|arg| beyond.contains(arg)));
        let reaches = |arg| [arg, Arg::Const(relation), Arg::Const(relation)];
        body.push(reaches(near));
        let rules = [test, vec![reaches(far)]].map(|rest| {
            Arc::new(Rule::new(rule.origin.clone(), reaches(near), [vec![step], rest].concat()))
        });
        Some(Self { body, rules })
    }
}

/// The transitive properties, with their equivalents and inverses.
pub(super) fn transitive_properties(rules: &[Arc<Rule>]) -> HashSet<Id> {
    let mut next = HashMap::<_, Vec<Id>>::new();
    for rule in rules.iter().filter(|rule| rule.includes_a_property() && rule.conditions.is_empty())
    {
        if let Some((narrower, wider)) = rule.body[0][1].constant().zip(rule.head[1].constant()) {
            next.entry((narrower, true)).or_default().push(wider);
            next.entry((wider, false)).or_default().push(narrower);
        }
    }
    let mut found = HashSet::new();
    for property in rules.iter().filter_map(|rule| rule.transitive_property()) {
        let [above, below] = [true, false].map(|upwards| {
            let neighbours = |from| next.get(&(from, upwards)).into_iter().flatten().copied();
            HashSet::<Id>::from_iter(reach([property], neighbours))
        });
        found.extend(above.intersection(&below));
    }
    found
}
