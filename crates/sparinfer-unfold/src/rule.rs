//! What one rule concludes: its body, unfolded in turn, with its `FILTER` and `BIND`.

use crate::form::Form;
use crate::recursion::is_transitivity;
use crate::unfolder::{Graph, Unfolder};
use crate::{Refusal, Result};
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::{draws_at_random, edit_expression, visit_expression};
use sparinfer_context::{Arg, Atom, Condition, Formula, Rule};
use sparinfer_reason::Clause;

impl Unfolder<'_> {
    pub fn concluded(&mut self, goal: Atom, clause: &Clause) -> Result<Form> {
        let Some(rule) = &clause.rule else { return Ok(Form::FALSE) };
        self.spend(1, 0)?;
        if let Some(why) = obstacle(rule) {
            return Err(Refusal::new(format!("{} {why}", self.axiom(&rule.origin))));
        }
        self.apply(goal, clause, rule).map_err(|refusal| self.blame(refusal, rule))
    }

    /// Names the rule that closed a cycle.
    pub fn blame(&self, refusal: Refusal, rule: &Rule) -> Refusal {
        if !refusal.reason.is_empty() {
            return refusal;
        }
        let axiom = self.axiom(&rule.origin);
        Refusal {
            reason: format!("{axiom} recurs in a way that no property path can follow"),
            ..refusal
        }
    }

    fn apply(&mut self, goal: Atom, clause: &Clause, rule: &Rule) -> Result<Form> {
        if clause.body.is_empty() && self.graph != Graph::Default {
            let axiom = self.axiom(&rule.origin);
            return Err(Refusal::new(format!(
                "{axiom} reads no triple, so it gives no answer under GRAPH"
            )));
        }
        let mut known = vec![None; rule.variables];
        for (variable, term) in clause.preset() {
            known[variable] = Some(Arg::Const(term));
        }
        // Constants go first, so that a variable of the head meets one if it can.
        let mut places = [0, 1, 2];
        places.sort_by_key(|&at| goal[at].variable().is_some());
        let mut equal = Vec::new();
        for at in places {
            let own = match clause.head[at] {
                Arg::Var(variable) => *known[variable].get_or_insert(goal[at]),
                constant => constant,
            };
            equal.extend((own != goal[at]).then_some((goal[at], own)));
        }
        let args: Vec<Arg> =
            known.into_iter().map(|arg| arg.unwrap_or_else(|| self.fresh())).collect();
        let fit =
            |atom: &Atom| atom.map(|arg| arg.variable().map_or(arg, |variable| args[variable]));
        let mut body: Vec<Atom> = clause.body.iter().map(fit).collect();
        if let Some([first, second]) =
            rule.links().filter(|_| is_transitivity(clause) && body.len() == 2)
        {
            body = vec![[body[first][0], body[first][1], body[second][2]]];
        }
        if equal.iter().any(|(a, b)| a.constant().and(b.constant()).is_some()) {
            return Ok(Form::FALSE);
        }
        // No fact needs to follow from itself, as `x p x` would by way of its `owl:hasSelf` class.
        if rule.body.iter().any(|atom| self.heads.contains(&fit(atom))) {
            return Ok(Form::FALSE);
        }
        self.heads.push(fit(&rule.head));
        let unfolded = self.body(body, rule, &args);
        self.heads.pop();
        let (mut parts, mut bound) = unfolded?;
        for (wanted, own) in equal {
            parts.push(match own {
                Arg::Const(term) => Form::table([wanted], [[term]]),
                Arg::Var(_) => self.assign(wanted, self.expression(own)?, &bound)?,
            });
            bound.push(wanted);
        }
        Ok(Form::all(parts))
    }

    /// The atoms and conditions in an order in which each `BIND` has its inputs, and what they bind.
    fn body(
        &mut self,
        mut atoms: Vec<Atom>,
        rule: &Rule,
        args: &[Arg],
    ) -> Result<(Vec<Form>, Vec<Arg>)> {
        let (mut parts, mut tests, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for condition in &rule.conditions {
            match condition {
                Condition::Filter(formula) => {
                    tests.push(Form::Test(self.formula(formula, rule, args)?))
                }
                Condition::Bind { variable, formula, needed } => {
                    let is_input =
                        |arg: &Arg| formula.inputs.iter().any(|&(_, input)| args[input] == *arg);
                    let first: Vec<Atom> =
                        atoms.extract_if(.., |atom| atom.iter().any(is_input)).collect();
                    bound.extend(first.iter().flatten());
                    parts.push(self.conjunction(first, Vec::new())?);
                    let target = args[*variable];
                    parts.push(self.assign(target, self.formula(formula, rule, args)?, &bound)?);
                    if let Some(target) = target.variable().filter(|_| *needed) {
                        // An unbound variable would join with anything, so the test closes a group.
                        parts.push(Form::Test(Expression::Bound(self.variables[target].clone())));
                        parts = vec![Form::all(parts)];
                    }
                    bound.push(target);
                }
                _ => {
                    let axiom = self.axiom(&rule.origin);
                    return Err(Refusal::new(format!("{axiom} compares names with owl:sameAs")));
                }
            }
        }
        bound.extend(atoms.iter().flatten());
        parts.push(self.conjunction(atoms, Vec::new())?);
        parts.extend(tests);
        Ok((parts, bound))
    }

    /// Gives a variable a value, or compares with the one that it has.
    pub fn assign(&self, target: Arg, value: Expression, bound: &[Arg]) -> Result<Form> {
        Ok(match target {
            Arg::Var(variable) if !bound.contains(&target) => Form::Bind(variable, value),
            _ => Form::Test(self.is_same(target, value)?),
        })
    }

    fn formula(&self, formula: &Formula, rule: &Rule, args: &[Arg]) -> Result<Expression> {
        let mut makes_iris = false;
        visit_expression(&formula.expression, &mut |part| {
            makes_iris |= matches!(part, Expression::FunctionCall(Function::Iri, _));
        });
        if makes_iris && formula.base != self.base {
            let axiom = self.axiom(&rule.origin);
            return Err(Refusal::new(format!(
                "{axiom} makes IRIs against another base than the query"
            )));
        }
        let mut inputs = Vec::new();
        for (name, at) in &formula.inputs {
            inputs.push((name, self.expression(args[*at])?));
        }
        let input =
            |name: &_| inputs.iter().find(|input| input.0 == name).map(|input| input.1.clone());
        let mut expression = formula.expression.clone();
        edit_expression(&mut expression, &mut |part| match part {
            // `COALESCE()` fails, as a variable out of scope does.
            Expression::Variable(name) => {
                *part = input(name).unwrap_or(Expression::Coalesce(Vec::new()))
            }
            Expression::Bound(name) => {
                *part = match input(name) {
                    Some(Expression::Variable(variable)) => Expression::Bound(variable),
                    other => oxrdf::Literal::from(other.is_some()).into(),
                }
            }
            _ => {}
        });
        Ok(expression)
    }
}

/// What a rule has that no unfolding can say.
fn obstacle(rule: &Rule) -> Option<&'static str> {
    rule.conditions.iter().find_map(|condition| match condition {
        Condition::Layer { .. } => Some("is closed, so it needs the finished layer before its own"),
        Condition::Nested(it) if it.part.asserted.is_some() => Some("has SERVICE si:asserted"),
        Condition::Nested(_) => Some("has a long VALUES, or a part that is answered as a whole"),
        Condition::Proper(_) => Some("is a SHACL rule that may read the schema"),
        _ => {
            let mut draws = false;
            visit_expression(&condition.formula()?.expression, &mut |it| {
                draws |= draws_at_random(it)
            });
            draws.then_some("makes new nodes")
        }
    })
}
