//! What each rule language is read into.

use crate::gaps::{Gap, Source};
use crate::nodes::{Result, with_blank_nodes};
use crate::rule::{Origin, Rule};
use crate::translate::construct::translate_rule;
use oxrdf::Literal;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNodePattern, TriplePattern};
use sparinfer_algebra::{edit_expression, expressions, visit_expression, visit_pattern};
use sparinfer_functions::{CustomFunctions, Evaluator};
use sparinfer_syntax::RuleText;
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
        check_calls(&self.pattern, custom)?;
        let rules = translate_rule(&self.template, &self.pattern, &self.base, &self.origin, terms)?;
        Ok(rules.into_iter().map(|rule| with_blank_nodes(rule, terms)).collect())
    }
}

/// Why the rule of a file is left out, if it calls a function that we lack.
pub fn unsupported_call(file: &str, text: &RuleText, custom: &CustomFunctions) -> Option<Gap> {
    let reason = check_calls(&text.pattern, custom).err()?.into();
    Some(Gap { source: Source::Rule(Origin::of_text(file, text)), reason, partly: false })
}

/// Namespaces in which other engines take a predicate for a function.
const PROPERTY_FUNCTIONS: [&str; 6] = [
    "http://jena.apache.org/ARQ/property#",
    "http://jena.apache.org/ARQ/list#",
    "http://jena.hpl.hp.com/ARQ/property#",
    "http://jena.hpl.hp.com/ARQ/list#",
    "http://spinrdf.org/spif#",
    "http://www.topbraid.org/tops#",
];

/// A function that we lack would otherwise fail each query that reaches the rule, or match nothing.
fn check_calls(pattern: &GraphPattern, custom: &CustomFunctions) -> Result<()> {
    let (mut calls, mut predicates) = (Vec::new(), Vec::new());
    visit_pattern(pattern, &mut |pattern| {
        if let GraphPattern::Bgp { patterns } = pattern {
            predicates.extend(patterns.iter().map(|triple| &triple.predicate));
        }
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| {
                if let Expression::FunctionCall(Function::Custom(_), _) = part {
                    calls.push(part.clone());
                }
            });
        }
    });
    for predicate in predicates {
        if let NamedNodePattern::NamedNode(iri) = predicate
            && PROPERTY_FUNCTIONS.iter().any(|namespace| iri.as_str().starts_with(namespace))
        {
            return Err(format!("the property function {iri} is not supported"));
        }
    }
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
