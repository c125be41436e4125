//! The instances of one rule, for each way in which the bounds give it its predicate or class.

use super::bounds::Bounds;
use super::open_places;
use crate::program::Bindings;
use hashbrown::HashSet;
use sparinfer_context::{Arg, Atom, Condition, Rule, reach};
use sparinfer_index::Result;
use sparinfer_terms::vocab::REFLEXIVE_PREDICATES;
use sparinfer_terms::{Fact, Id};
use std::sync::Arc;

/// `None` if the rule has to stay. Adds to `given` the atoms that are facts of the context.
pub(super) fn all(
    rule: &Rule,
    bounds: &mut Bounds<'_>,
    given: &mut HashSet<Fact>,
) -> Result<Option<Vec<Arc<Rule>>>> {
    let mut atoms = Vec::new();
    for atom in about_the_head(rule) {
        atoms.extend(
            bounds.cover(atom.map(|arg| arg.constant().unwrap_or(Id::NONE)))?.then_some(*atom),
        );
    }
    let binds = |variable| atoms.iter().any(|atom| atom.contains(&Arg::Var(variable)));
    let is_led = |atom: &Atom| atom[1].variable().is_some_and(binds);
    if !open_places(&rule.head).any(binds) && !rule.body.iter().any(is_led) {
        return Ok(None);
    }
    let unbound = Bindings::from_elem(Id::NONE, rule.variables);
    let Some(matches) = bounds.join(rule, unbound, atoms.clone()) else { return Ok(None) };
    let (mut instances, mut seen) = (Vec::new(), HashSet::new());
    for bindings in matches {
        let Some(instance) = instantiate(rule, &bindings, &atoms) else { return Ok(None) };
        let mut is_given = |atom: &Atom| {
            let fact = atom.map(|arg| arg.constant().unwrap_or(Id::NONE));
            let holds =
                !fact.contains(&Id::NONE) && (given.contains(&fact) || bounds.ontology.holds(fact));
            given.extend(holds.then_some(fact));
            holds
        };
        let needed = Vec::from_iter(instance.body.iter().copied().filter(|atom| !is_given(atom)));
        let read = Vec::from_iter(read_variables(rule).map(|variable| bindings[variable]));
        if !instance.body.contains(&instance.head) && seen.insert((instance.head, needed, read)) {
            instances.push(Arc::new(instance));
        }
    }
    Ok(Some(instances))
}

/// The atoms that speak of a predicate or a class on which that of the head depends.
fn about_the_head(rule: &Rule) -> impl Iterator<Item = &Atom> {
    let has = |atom: &Atom, variable| atom.contains(&Arg::Var(variable));
    let open = Vec::from_iter(rule.body.iter().chain([&rule.head]).flat_map(open_places));
    let predicates = rule.body.iter().filter_map(|atom| atom[1].variable());
    let wanted = reach(open_places(&rule.head).chain(predicates), |variable| {
        let beside = rule.body.iter().filter(move |atom| has(atom, variable)).flatten();
        beside.filter_map(|arg| arg.variable()).filter(|other| open.contains(other))
    });
    rule.body.iter().filter(move |atom| wanted.iter().any(|&variable| has(atom, variable)))
}

/// The variables of the conditions that cannot take a constant in their place.
fn read_variables(rule: &Rule) -> impl Iterator<Item = usize> {
    let conditions = rule.conditions.iter().filter(|it| !matches!(it, Condition::Proper(_)));
    conditions.flat_map(|condition| condition.inputs().chain(condition.outputs()))
}

/// `None` if a condition would have to be given a literal.
fn instantiate(rule: &Rule, bindings: &[Id], joined: &[Atom]) -> Option<Rule> {
    let fit = |atom: Atom| {
        atom.map(|arg| Some(arg.value(bindings)).filter(|id| id.is_some()).map_or(arg, Arg::Const))
    };
    let mut conditions = Vec::from_iter(rule.conditions.iter().filter_map(|it| match *it {
        Condition::Proper(atom) => {
            let is_doubtful =
                fit(atom)[1].constant().is_none_or(|id| REFLEXIVE_PREDICATES.contains(&id));
            (is_doubtful && !joined.contains(&atom)).then(|| Condition::Proper(fit(atom)))
        }
        _ => Some(it.clone()),
    }));
    let mut read = Vec::from_iter(read_variables(rule).filter(|&it| bindings[it].is_some()));
    read.sort_unstable();
    read.dedup();
    let after_layer = usize::from(rule.layer().is_some());
    for variable in read {
        let name = Some(bindings[variable]).filter(|id| id.is_name())?;
        conditions.insert(after_layer, Condition::Same(Arg::Var(variable), Arg::Const(name)));
    }
    let body = rule.body.iter().copied().map(fit).collect();
    Some(Rule {
        head: fit(rule.head),
        body,
        conditions,
        variables: rule.variables,
        origin: rule.origin.clone(),
    })
}
