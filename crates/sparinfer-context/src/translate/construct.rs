//! Users' rules, written as SPARQL `CONSTRUCT`.

use crate::rule::{Arg, Atom, Condition, Formula, Origin, Rule};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern, Variable};
use sparinfer_algebra::visit_expression;
use sparinfer_syntax::RuleText;
use sparinfer_terms::Terms;
use sparinfer_terms::vocab::SAME_AS;
use std::sync::Arc;

/// One rule for each triple of the template, or the part that a rule cannot hold.
pub fn translate_construct(
    file: &str,
    text: &RuleText,
    terms: &Terms,
) -> Result<Vec<Rule>, String> {
    let origin =
        Origin::Construct { file: file.into(), line: text.line, text: text.text.as_str().into() };
    translate_rule(&text.template, &text.pattern, &text.base, &origin, terms)
}

/// The same for a rule of any language.
pub(crate) fn translate_rule(
    template: &[TriplePattern],
    pattern: &GraphPattern,
    base: &Option<String>,
    origin: &Origin,
    terms: &Terms,
) -> Result<Vec<Rule>, String> {
    let mut body =
        Body { terms, base, variables: Vec::new(), atoms: Vec::new(), conditions: Vec::new() };
    body.add(pattern)?;
    let heads: Vec<Atom> = template.iter().map(|triple| body.atom(triple)).collect();
    body.compare_names();
    Ok(heads.into_iter().map(|head| body.rule(head, origin.clone())).collect())
}

struct Body<'a> {
    terms: &'a Terms,
    base: &'a Option<String>,
    /// Variables and blank nodes, by number.
    variables: Vec<TermPattern>,
    atoms: Vec<Atom>,
    conditions: Vec<Condition>,
}

impl Body<'_> {
    fn add(&mut self, pattern: &GraphPattern) -> Result<(), String> {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    let atom = self.atom(triple);
                    self.atoms.push(atom);
                }
            }
            GraphPattern::Join { left, right } => {
                self.add(left)?;
                self.add(right)?;
            }
            GraphPattern::Filter { expr, inner } => {
                self.add(inner)?;
                let formula = self.formula(expr, inner);
                self.conditions.push(Condition::Filter(formula));
            }
            GraphPattern::Extend { inner, variable, expression } => {
                self.add(inner)?;
                let (formula, variable) =
                    (self.formula(expression, inner), self.number(variable.clone().into()));
                self.conditions.push(Condition::Bind { variable, formula, needed: false });
            }
            other => {
                return Err(format!(
                    "a rule holds only triple patterns, FILTER and BIND, not {other}"
                ));
            }
        }
        Ok(())
    }

    /// Turns `owl:sameAs` patterns into comparisons, where something else binds one of their ends.
    fn compare_names(&mut self) {
        let is_link = |atom: &Atom| atom[1] == Arg::Const(SAME_AS);
        let (mut links, atoms): (Vec<Atom>, _) = self.atoms.iter().partition(|atom| is_link(atom));
        self.atoms = atoms;
        let mut bound: Vec<Arg> = self.atoms.iter().flatten().copied().collect();
        while !links.is_empty() {
            let is_bound = |arg: Arg| {
                arg.constant().is_some()
                    || bound.contains(&arg)
                    || self.is_computed_from(arg, &bound)
            };
            let anchored = links.iter().position(|&[a, _, b]| is_bound(a) || is_bound(b));
            let link @ [a, _, b] = links.remove(anchored.unwrap_or(0));
            if anchored.is_none() {
                self.atoms.push(link);
            }
            self.conditions.push(Condition::Same(a, b));
            bound.extend([a, b]);
        }
    }

    fn is_computed_from(&self, arg: Arg, bound: &[Arg]) -> bool {
        let mut bound = bound.to_vec();
        for condition in &self.conditions {
            if let Condition::Bind { variable, formula, .. } = condition
                && formula.inputs.iter().all(|&(_, input)| bound.contains(&Arg::Var(input)))
            {
                bound.push(Arg::Var(*variable));
            }
        }
        bound.contains(&arg)
    }

    fn rule(&self, head: Atom, origin: Origin) -> Rule {
        let mut conditions = self.conditions.clone();
        for condition in &mut conditions {
            if let Condition::Bind { variable, needed, .. } = condition {
                let arg = Arg::Var(*variable);
                let compares = |other: &Condition| matches!(*other, Condition::Same(a, b) if a == arg || b == arg);
                *needed = self.atoms.iter().chain([&head]).any(|atom| atom.contains(&arg))
                    || self.conditions.iter().any(compares);
            }
        }
        Rule { head, body: self.atoms.clone(), conditions, variables: self.variables.len(), origin }
    }

    fn formula(&mut self, expression: &Expression, scope: &GraphPattern) -> Arc<Formula> {
        let mut visible = Vec::<&Variable>::new();
        scope.on_in_scope_variable(|variable| visible.push(variable));
        let (mut inputs, mut iris) = (Vec::new(), Vec::new());
        visit_expression(expression, &mut |part| {
            if let Expression::Variable(variable) | Expression::Bound(variable) = part
                && visible.contains(&variable)
            {
                inputs.push((variable.clone(), self.number(variable.clone().into())));
            } else if let Expression::NamedNode(iri) = part {
                iris.push(self.terms.intern_kept(iri.clone()));
            }
        });
        Arc::new(Formula { expression: expression.clone(), inputs, iris, base: self.base.clone() })
    }

    fn atom(&mut self, triple: &TriplePattern) -> Atom {
        [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()].map(
            |term| match term {
                TermPattern::NamedNode(iri) => Arg::Const(self.terms.intern_kept(iri)),
                TermPattern::Literal(literal) => Arg::Const(self.terms.intern_kept(literal)),
                variable => Arg::Var(self.number(variable)),
            },
        )
    }

    fn number(&mut self, variable: TermPattern) -> usize {
        self.variables.iter().position(|known| *known == variable).unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        })
    }
}
