//! Finds the rules whose result may depend on the order in which names merge.

use crate::Error;
use indexmap::IndexSet;
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::{conjuncts, draws_at_random, operands, visit_expression};
use sparinfer_context::{Arg, Condition, Origin, Rule};
use sparinfer_reason::CompiledContext;
use sparinfer_terms::vocab::SAME_AS;

/// The places of the rules that tell names apart and feed identity.
pub(super) fn order_dependent(context: &CompiledContext) -> Result<IndexSet<String>, Error> {
    let readers: Vec<&Rule> = context
        .user_rules
        .iter()
        .filter(|rule| reads_a_name(rule) || makes_new_terms(rule) || needs_a_difference(rule))
        .collect();
    if readers.is_empty() {
        return Ok(IndexSet::new());
    }
    let feeds_identity = context.feeds_identity()?;
    let place = |rule: &Rule| match &rule.origin {
        Origin::Construct { file, line, .. } => Some(format!("{file}:{line}")),
        other => Some(other.place()?.trim_start_matches("of ").into()),
    };
    Ok(readers.into_iter().filter(|rule| feeds_identity(rule)).filter_map(place).collect())
}

/// Whether the rule asks that two things differ, which a later merge can make false. That does no
/// harm if all it concludes is that those two are one.
fn needs_a_difference(rule: &Rule) -> bool {
    let mut found = false;
    for condition in &rule.conditions {
        let Condition::Filter(formula) = condition else { continue };
        let is_merged = |side: &Expression| {
            let ends = formula.inputs.iter().filter(|&&(_, at)| rule.head.contains(&Arg::Var(at)));
            rule.head[1] == Arg::Const(SAME_AS) && { ends }
                .any(|(end, _)| matches!(side, Expression::Variable(v) if v == end))
        };
        let may_be_a_name =
            |side: &&Expression| matches!(side, Expression::Variable(_) | Expression::NamedNode(_));
        visit_expression(&formula.expression, &mut |part| {
            if let Expression::Not(test) = part
                && matches!(
                    **test,
                    Expression::Equal(..) | Expression::In(..) | Expression::SameTerm(..)
                )
            {
                let names: Vec<_> = operands(test).into_iter().filter(may_be_a_name).collect();
                found |= names.len() > 1 && !names.into_iter().all(is_merged);
            }
        });
    }
    found
}

/// A new term is made from the representatives in its solution.
fn makes_new_terms(rule: &Rule) -> bool {
    let mut found = false;
    for formula in rule.conditions.iter().filter_map(Condition::formula) {
        visit_expression(&formula.expression, &mut |part| found |= draws_at_random(part));
    }
    found && rule.head[1].constant().is_some()
}

/// `STR` is the only way to a name's text. Its argument may be a name unless a filter says otherwise.
fn reads_a_name(rule: &Rule) -> bool {
    let (mut read, mut literals) = (Vec::new(), Vec::new());
    for condition in &rule.conditions {
        let (Condition::Filter(formula) | Condition::Bind { formula, .. }) = condition else {
            continue;
        };
        let input = |argument: &Expression| {
            let is_it = |(variable, _): &&(_, usize)| matches!(argument, Expression::Variable(v) if v == variable);
            formula.inputs.iter().find(is_it).map(|&(_, number)| Arg::Var(number))
        };
        visit_expression(&formula.expression, &mut |part| {
            if let Expression::FunctionCall(Function::Str, arguments) = part {
                read.extend(arguments.iter().filter_map(input));
            }
        });
        for test in conjuncts(&formula.expression) {
            if let (
                Condition::Filter(_),
                Expression::FunctionCall(Function::IsLiteral, arguments),
            ) = (condition, test)
            {
                literals.extend(arguments.iter().filter_map(input));
            }
        }
    }
    read.iter()
        .any(|arg| !literals.contains(arg) && rule.body.iter().any(|atom| atom.contains(arg)))
}
