//! What each rule language is read into.

use crate::nodes::{Result, with_blank_nodes};
use crate::rule::{Origin, Rule};
use crate::translate::construct::translate_rule;
use oxrdf::Literal;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::TriplePattern;
use sparinfer_algebra::{edit_expression, expressions, visit_expression, visit_pattern};
use sparinfer_functions::{CustomFunctions, Evaluator};
use sparinfer_terms::{Fact, Terms};

/// A rule of any language, in the words of SPARQL.
pub(crate) struct Construct {
    pub template: Vec<TriplePattern>,
    pub pattern: GraphPattern,
    pub base: Option<String>,
    pub origin: Origin,
}

/// Takes each rule that is read, with the triple that states it.
pub(crate) type Sink<'a> = dyn FnMut(Fact, Result<Construct>) + 'a;

impl Construct {
    pub fn translate(&self, terms: &Terms, custom: &CustomFunctions) -> Result<Vec<Rule>> {
        check_functions(&self.pattern, custom)?;
        let rules = translate_rule(&self.template, &self.pattern, &self.base, &self.origin, terms)?;
        Ok(rules.into_iter().map(|rule| with_blank_nodes(rule, terms)).collect())
    }
}

/// A function that we lack would otherwise fail each query that reaches the rule.
fn check_functions(pattern: &GraphPattern, custom: &CustomFunctions) -> Result<()> {
    let mut calls = Vec::new();
    visit_pattern(pattern, &mut |pattern| {
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| {
                if let Expression::FunctionCall(Function::Custom(_), _) = part {
                    calls.push(part.clone());
                }
            });
        }
    });
    for mut call in calls {
        edit_expression(&mut call, &mut |part| {
            if let Expression::Exists(_) = part {
                *part = Literal::from(true).into();
            }
        });
        Evaluator::new(&call, &[], None, custom).map_err(|error| error.to_string())?;
    }
    Ok(())
}
