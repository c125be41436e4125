//! Finds the input of a `BIND` from its value.
//!
//! In `?a :mail ?m BIND(LCASE(?m) AS ?key) ?b :login ?key`, a login leads to no mail, short of trying
//! them all. So the part that computes the key is made a rule of its own, `?m inverse ?key`, which a
//! route may take backwards. A query works that relation out once, which makes a hash join. Identity
//! keeps it and follows it through writes, like a database's index on an expression.
//!
//! Two `BIND`s of one variable are joined in the same way. So is `FILTER(?a = ?b)` between two parts of
//! a body that have nothing else in common, once each side is bound to what equal values share.

use hashbrown::HashMap;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, NamedNodeRef};
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::{conjuncts, visit_expression};
use sparinfer_context::{Arg, Atom, Condition, Formula, Rule, reach};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::{IRIS, UNBOUND};
use std::sync::Arc;

pub(crate) struct Inverse {
    /// Its head links an input, or the subject that has all the inputs, to the value.
    pub rule: Arc<Rule>,
    /// Whether the `BIND` may fail and leave its variable to join with anything. The value is then
    /// [`UNBOUND`].
    pub may_be_unbound: bool,
    pub(super) formula: Arc<Formula>,
}

impl Inverse {
    pub fn relation(&self) -> Id {
        self.rule.head[1].value(&[])
    }
}

/// The inverses of a rule, whose relations `new_relation` names, and for each `=` that joins, a `BIND`
/// of each side to one new variable.
pub(super) fn of_rule(
    rule: &Rule,
    mut new_relation: impl FnMut() -> Id,
) -> (Vec<Arc<Inverse>>, Vec<Condition>) {
    let (binds, mut inverses) = (binds_for_equalities(rule), Vec::new());
    let conditions = || rule.conditions.iter().chain(&binds);
    for condition in conditions() {
        let Condition::Bind { variable, formula, needed } = condition else { continue };
        let is_joined = *needed || binds_of(conditions(), *variable).count() > 1;
        let Some(mut part) = computing(rule, *variable, formula).filter(|_| is_joined) else {
            continue;
        };
        let value = if *needed { Arc::clone(formula) } else { or_unbound(formula) };
        part.head[1] = Arg::Const(new_relation());
        part.conditions.push(Condition::Bind { variable: *variable, formula: value, needed: true });
        part.variables += binds.len();
        let (rule, formula) = (Arc::new(part), Arc::clone(formula));
        inverses.push(Arc::new(Inverse { rule, may_be_unbound: !needed, formula }));
    }
    (inverses, binds)
}

fn binds_for_equalities(rule: &Rule) -> Vec<Condition> {
    let mut binds = Vec::new();
    for condition in &rule.conditions {
        let Condition::Filter(filter) = condition else { continue };
        for test in conjuncts(&filter.expression) {
            let (Expression::Equal(a, b) | Expression::SameTerm(a, b)) = test else { continue };
            let (variable, sides) =
                (rule.variables + binds.len(), [a, b].map(|side| side_of(filter, side)));
            let first_atom = |side: &Formula| {
                let atom = computing(rule, variable, side)?.body[0];
                rule.body.iter().position(|&other| other == atom)
            };
            if let [Some(a), Some(b)] = sides.each_ref().map(first_atom)
                && connecting(&rule.body, a, [b].into_iter()).is_none()
            {
                binds.extend(sides.map(|side| Condition::Bind {
                    variable,
                    formula: Arc::new(side),
                    needed: false,
                }));
            }
        }
    }
    binds
}

/// For one side of `=`: a term that is the same for all equal values. It fails for a float or a double,
/// which equal whatever rounds to them, and so are compared with everything.
fn side_of(filter: &Formula, side: &Expression) -> Formula {
    let call = |function| Expression::FunctionCall(function, vec![side.clone()]);
    let has_type = |types: &[NamedNodeRef<'_>]| {
        Expression::In(
            Box::new(call(Function::Datatype)),
            types.iter().map(|t| t.into_owned().into()).collect(),
        )
    };
    let cases = [
        (Expression::Not(Box::new(call(Function::IsLiteral))), side.clone()),
        (has_type(&[xsd::STRING, rdf::LANG_STRING]), side.clone()),
        (has_type(&[xsd::FLOAT, xsd::DOUBLE]), Expression::Coalesce(Vec::new())),
        (call(Function::IsNumeric), call(Function::Custom(xsd::DECIMAL.into()))),
    ];
    let choose =
        |rest, (test, value)| Expression::If(Box::new(test), Box::new(value), Box::new(rest));
    let mut inputs = Vec::new();
    visit_expression(side, &mut |part| {
        if let Expression::Variable(read) | Expression::Bound(read) = part {
            inputs.extend(filter.inputs.iter().find(|(variable, _)| variable == read).cloned());
        }
    });
    // Dates and the like have many spellings each, so all of those go together.
    let expression = cases.into_iter().rev().fold(Literal::from(true).into(), choose);
    Formula { expression, inputs, iris: Vec::new(), base: filter.base.clone() }
}

fn or_unbound(formula: &Formula) -> Arc<Formula> {
    let unbound = NamedNode::new_unchecked(IRIS[UNBOUND.index()]).into();
    let expression = Expression::Coalesce(vec![formula.expression.clone(), unbound]);
    Arc::new(Formula {
        expression,
        inputs: formula.inputs.clone(),
        iris: Vec::new(),
        base: formula.base.clone(),
    })
}

fn binds_of<'a>(
    conditions: impl Iterator<Item = &'a Condition>,
    wanted: usize,
) -> impl Iterator<Item = (&'a Condition, &'a Formula)> {
    conditions.filter_map(move |condition| match condition {
        Condition::Bind { variable, formula, .. } if *variable == wanted => {
            Some((condition, &**formula))
        }
        _ => None,
    })
}

/// The part of a rule that gives the inputs of a formula, unless that would be a cross product.
fn computing(rule: &Rule, value: usize, formula: &Formula) -> Option<Rule> {
    let atoms: Vec<Atom> =
        rule.body.iter().copied().filter(|a| !a.contains(&Arg::Var(value))).collect();
    let matching = |variable| atoms.iter().position(|atom| atom.contains(&Arg::Var(variable)));
    let (mut conditions, mut sources, mut is_bound) = (Vec::new(), Vec::new(), true);
    let inputs_of =
        |formula: &Formula| Vec::from_iter(formula.inputs.iter().map(|&(_, input)| input));
    reach(inputs_of(formula), |input| {
        match (&Vec::from_iter(binds_of(rule.conditions.iter(), input))[..], matching(input)) {
            (&[(condition, formula)], _) if input != value => {
                conditions.push(condition.clone());
                return inputs_of(formula);
            }
            ([], Some(at)) => sources.push((input, at)),
            _ => is_bound = false,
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
