//! Whether a step is an instance of a user's rule.

use super::checker::identity;
use super::table::{Fact, Row, extend, word};
use oxigraph::model::{Literal, Term, Variable};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_syntax::RuleText;

/// Whether the body has only triple patterns, `FILTER` and `BIND`, and the rule makes no node.
pub fn is_plain(rule: &RuleText) -> bool {
    use GraphPattern::{Bgp, Extend, Filter, Join};
    let is_blank = |end: &TermPattern| matches!(end, TermPattern::BlankNode(_));
    let mut is_plain = !["EXISTS", "BNODE", "direct"].iter().any(|word| rule.text.contains(word));
    sparinfer_algebra::visit_pattern(body(rule), &mut |part| {
        is_plain &= matches!(part, Bgp { .. } | Join { .. } | Filter { .. } | Extend { .. })
    });
    is_plain && !rule.template.iter().any(|it| is_blank(&it.subject) || is_blank(&it.object))
}

fn body(rule: &RuleText) -> &GraphPattern {
    if let GraphPattern::Project { inner, .. } = &rule.pattern { inner } else { &rule.pattern }
}

/// For a plain rule, whose names must be those of its premises.
pub fn follows(rule: &RuleText, premises: &[Fact], conclusion: &Fact) -> bool {
    // In a body, `owl:sameAs` holds between any names of one thing, a name and itself too.
    let names = premises.iter().chain([conclusion]).flatten().filter(|term| !term.is_literal());
    let links = premises
        .iter()
        .filter_map(identity)
        .map(|(a, b)| (b, a))
        .chain(names.map(|name| (name, name)));
    let links: Vec<Fact> = links.map(|(a, b)| [a.clone(), word("owl:sameAs"), b.clone()]).collect();
    let rows = evaluate(body(rule), vec![Row::new()], premises, &[premises, &links].concat());
    rule.template
        .iter()
        .any(|head| !extend(&rows, &slots(head), std::slice::from_ref(conclusion)).is_empty())
}

fn evaluate(pattern: &GraphPattern, rows: Vec<Row>, facts: &[Fact], links: &[Fact]) -> Vec<Row> {
    let aliases = |term: Term| {
        let others =
            links.iter().filter_map(identity).filter(|(a, _)| **a == term).map(|(_, b)| b.clone());
        others.chain([term.clone()]).collect::<Vec<_>>()
    };
    match pattern {
        GraphPattern::Bgp { patterns } => patterns.iter().map(slots).fold(rows, |rows, slots| {
            extend(&rows, &slots, if slots[1] == Ok(word("owl:sameAs")) { links } else { facts })
        }),
        GraphPattern::Join { left, right } => {
            evaluate(right, evaluate(left, rows, facts, links), facts, links)
        }
        GraphPattern::Filter { expr, inner } => {
            let passes = |row: &Row| {
                let are_aliases = |a, b| {
                    value(a, row).zip(value(b, row)).is_some_and(|(a, b)| aliases(a).contains(&b))
                };
                value(expr, row) == Some(Literal::from(true).into())
                    || matches!(expr, Expression::Equal(a, b) if are_aliases(a, b))
            };
            evaluate(inner, rows, facts, links).into_iter().filter(passes).collect()
        }
        GraphPattern::Extend { inner, variable, expression } => {
            let bind = |row: Row| match value(expression, &row) {
                Some(value) => {
                    let with = |term| {
                        row.clone().into_iter().chain([(variable.as_str().into(), term)]).collect()
                    };
                    aliases(value).into_iter().map(with).collect()
                }
                None => vec![row],
            };
            evaluate(inner, rows, facts, links).into_iter().flat_map(bind).collect()
        }
        other => panic!("a plain rule cannot hold {other}"),
    }
}

fn value(expression: &Expression, row: &Row) -> Option<Term> {
    let variables: Vec<_> = row.keys().map(Variable::new_unchecked).collect();
    // Only a whole pattern converts to the evaluator's form.
    let (inner, variable) = (Box::default(), Variable::new_unchecked("value"));
    let bind = GraphPattern::Extend { inner, variable, expression: expression.clone() };
    let sparopt::algebra::GraphPattern::Extend { expression, .. } = (&bind).into() else {
        unreachable!("BIND stays BIND")
    };
    QueryEvaluator::new()
        .evaluate_expression(&expression, variables.iter().zip(row.values().cloned()))
}

fn slots(triple: &TriplePattern) -> [Result<Term, String>; 3] {
    [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()].map(|slot| {
        match slot {
            TermPattern::NamedNode(iri) => Ok(iri.into()),
            TermPattern::Literal(literal) => Ok(as_stored(literal)),
            TermPattern::Variable(variable) => Err(variable.into_string()),
            blank => Err(blank.to_string()),
        }
    })
}

fn as_stored(literal: Literal) -> Term {
    spareval::ExpressionTerm::from(Term::from(literal)).into()
}
