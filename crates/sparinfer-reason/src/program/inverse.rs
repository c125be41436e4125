//! Finds the input of a `BIND` from its value.
//!
//! In `?a :mail ?m BIND(LCASE(?m) AS ?key) ?b :login ?key`, a login leads to no mail, short of trying
//! them all. So the part that computes the key is made a rule of its own, `?m inverse ?key`, which a
//! route may take backwards. A query works that relation out once, which makes a hash join. Identity
//! keeps it and follows it through writes, like a database's index on an expression.

use hashbrown::HashMap;
use sparinfer_context::{Arg, Atom, Condition, Rule, reach};
use sparinfer_terms::Id;
use std::sync::Arc;

pub(crate) struct Inverse {
    /// Its head links an input, or the subject that has all the inputs, to the value.
    pub rule: Arc<Rule>,
}

impl Inverse {
    pub fn relation(&self) -> Id {
        self.rule.head[1].value(&[])
    }
}

/// By the address of the formula.
pub(super) fn of_rules(rules: &[Arc<Rule>]) -> HashMap<usize, Arc<Inverse>> {
    let mut inverses = HashMap::new();
    for rule in rules {
        for condition in &rule.conditions {
            if let Condition::Bind { variable, formula, needed: true } = condition
                && !inverses.contains_key(&Arc::as_ptr(formula).addr())
                && let inputs = formula.inputs.iter().map(|&(_, input)| input)
                && let Some(mut part) = computing(rule, *variable, inputs)
            {
                part.head[1] = Arg::Const(Id::internal(inverses.len()));
                part.conditions.push(condition.clone());
                inverses.insert(
                    Arc::as_ptr(formula).addr(),
                    Arc::new(Inverse { rule: Arc::new(part) }),
                );
            }
        }
    }
    inverses
}

/// The part of a rule that gives the inputs of a variable, unless that would be a cross product.
fn computing(rule: &Rule, value: usize, inputs: impl Iterator<Item = usize>) -> Option<Rule> {
    let atoms: Vec<Atom> =
        rule.body.iter().copied().filter(|a| !a.contains(&Arg::Var(value))).collect();
    let matching = |variable| atoms.iter().position(|atom| atom.contains(&Arg::Var(variable)));
    let (mut conditions, mut sources, mut is_bound) = (Vec::new(), Vec::new(), true);
    reach(inputs, |input| {
        let bind = rule.conditions.iter().find_map(|condition| match condition {
            Condition::Bind { variable, formula, .. } if *variable == input && input != value => {
                Some((condition, formula))
            }
            _ => None,
        });
        match (bind, matching(input)) {
            (Some((condition, formula)), _) => {
                conditions.push(condition.clone());
                return formula.inputs.iter().map(|&(_, input)| input).collect();
            }
            (None, Some(at)) => sources.push((input, at)),
            (None, None) => is_bound = false,
        }
        Vec::new()
    });
    let &(sole, first) = sources.first().filter(|_| is_bound)?;
    let body = connecting(&atoms, first, sources.iter().map(|&(_, at)| at))?;
    let subject = atoms[first][0].variable().filter(|_| sources.len() > 1);
    let head = [Arg::Var(subject.unwrap_or(sole)), Arg::Const(Id::NONE), Arg::Var(value)];
    Some(Rule { head, body, conditions, variables: rule.variables, origin: rule.origin.clone() })
}

/// Some atoms, with those on the shortest ways between them and the first.
fn connecting(
    atoms: &[Atom],
    first: usize,
    wanted: impl Iterator<Item = usize>,
) -> Option<Vec<Atom>> {
    let meet = |a: usize, b: usize| {
        atoms[a].iter().any(|x| x.variable().is_some() && atoms[b].contains(x))
    };
    let mut before = HashMap::<_, _>::from_iter([(first, first)]);
    reach([first], |from| {
        let next = Vec::from_iter((0..atoms.len()).filter(|&to| meet(from, to)));
        next.iter().for_each(|&to| _ = before.entry(to).or_insert(from));
        next
    });
    let ways = reach(wanted, |at| before.get(&at).copied());
    ways.into_iter().map(|at| before.contains_key(&at).then_some(atoms[at])).collect()
}
