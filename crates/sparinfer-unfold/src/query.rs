//! Finds the blocks of triple patterns in a query, and puts their unfoldings in their place.

use crate::form::{Form, variables};
use crate::unfolder::{Graph, Unfolder};
use crate::{Refusal, Result};
use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern};
use sparinfer_algebra::{
    draws_at_random, edit_expression, edit_variables, expressions_mut, operands, subpatterns_mut,
    visit_pattern,
};
use sparinfer_context::{Arg, Atom};
use sparinfer_rewrite::si;
use sparinfer_rewrite::walk::{in_scope, is_block};
use sparinfer_syntax::IdentityMode;
use sparinfer_terms::vocab::SAME_AS;
use std::mem::{replace, take};

impl Unfolder<'_> {
    /// `counts` says whether it matters how often a row comes.
    pub fn whole(&mut self, pattern: &mut GraphPattern, counts: bool) -> Result<()> {
        let mut has_service = false;
        visit_pattern(pattern, &mut |part| {
            has_service |= matches!(part, GraphPattern::Service { .. })
        });
        if has_service {
            return Err(Refusal::new("the query has a SERVICE"));
        }
        match pattern {
            GraphPattern::Project { inner, .. } if !counts => {
                *pattern = take(inner);
                self.pattern(pattern, false)
            }
            _ => self.pattern(pattern, counts),
        }
    }

    fn pattern(&mut self, pattern: &mut GraphPattern, counts: bool) -> Result<()> {
        if is_block(pattern) {
            *pattern = self.block(pattern, counts)?;
            return Ok(());
        }
        self.check(pattern)?;
        let inner_counts = match pattern {
            GraphPattern::Graph { .. } => return self.graph_pattern(pattern, counts),
            GraphPattern::Project { inner, variables }
                if counts && self.is_select && self.shows_all(variables, inner) =>
            {
                *pattern = GraphPattern::Distinct { inner: take(pattern).into() };
                return self.pattern(pattern, counts);
            }
            GraphPattern::Minus { left, right } => {
                self.pattern(left, counts)?;
                return self.pattern(right, false);
            }
            GraphPattern::Distinct { .. } => false,
            GraphPattern::Group { .. } | GraphPattern::Slice { .. } => true,
            // It is written `SELECT *`, which must find nothing new in scope.
            GraphPattern::Project { variables, .. } if variables.is_empty() => true,
            _ => counts,
        };
        // `BNODE()` or `RAND()` would tell the repeats of a row apart.
        let inner_counts = inner_counts
            || expressions_mut(pattern).into_iter().any(|expression| varies(expression));
        for inner in subpatterns_mut(pattern) {
            self.pattern(inner, inner_counts)?;
        }
        let (outside, mut outcome) = (replace(&mut self.in_exists, true), Ok(()));
        for expression in expressions_mut(pattern) {
            edit_expression(expression, &mut |part| {
                if let (Expression::Exists(inner), Ok(())) = (part, &outcome) {
                    outcome = self.pattern(inner, false);
                }
            });
        }
        self.in_exists = outside;
        outcome
    }

    fn check(&self, pattern: &mut GraphPattern) -> Result<()> {
        use GraphPattern::{Extend, Filter, Group, Join, Lateral, LeftJoin, Project, Union};
        if let Group { inner, aggregates, .. } = pattern {
            aggregates.iter_mut().try_for_each(|(_, aggregate)| restore_star(aggregate, inner))?;
        }
        let in_any_graph = matches!(self.graph, Graph::Named(Arg::Var(_)));
        let reason = match pattern {
            Lateral { .. } => "LATERAL is not SPARQL 1.1",
            Project { inner, variables } if variables.is_empty() && !in_scope(inner).is_empty() => {
                "the query selects no variable, and has a blank node or a path"
            }
            Join { .. } | LeftJoin { .. } | Union { .. } | Filter { .. } | Extend { .. } => {
                return Ok(());
            }
            _ if in_any_graph => "GRAPH with a variable holds a sub-select, MINUS, VALUES or GRAPH",
            _ => return Ok(()),
        };
        Err(Refusal::new(reason))
    }

    fn graph_pattern(&mut self, pattern: &mut GraphPattern, counts: bool) -> Result<()> {
        let GraphPattern::Graph { name, inner } = pattern else { return Ok(()) };
        let mut uses_itself = false;
        edit_variables(inner, &mut |variable| {
            uses_itself |= matches!(name, NamedNodePattern::Variable(own) if own == variable);
        });
        if uses_itself && !is_block(inner) {
            return Err(Refusal::new(format!("GRAPH {name} uses {name} inside itself")));
        }
        let name = self.arg(name.clone());
        let outside = replace(&mut self.graph, Graph::Named(name));
        self.pattern(inner, counts)?;
        self.graph = outside;
        if name.variable().is_some() {
            *pattern = take(inner);
        }
        Ok(())
    }

    /// Whether a projection keeps all the variables of one block, so that its rows are a set.
    fn shows_all(&self, shown: &[Variable], mut inner: &GraphPattern) -> bool {
        while let GraphPattern::OrderBy { inner: next, .. }
        | GraphPattern::Filter { inner: next, .. } = inner
        {
            inner = next;
        }
        is_block(inner)
            && !shown.is_empty()
            && in_scope(inner).iter().all(|variable| shown.contains(variable))
    }

    fn block(&mut self, block: &GraphPattern, counts: bool) -> Result<GraphPattern> {
        if has_triple_term(block) {
            return Err(Refusal::new("a triple term is not SPARQL 1.1"));
        }
        let (mut atoms, mut paths) = (Vec::<Atom>::new(), Vec::new());
        visit_pattern(block, &mut |part| match part {
            GraphPattern::Bgp { patterns } => {
                atoms.extend(patterns.iter().cloned().map(|triple| {
                    [triple.subject, triple.predicate.into(), triple.object]
                        .map(|term| self.arg(term))
                }))
            }
            GraphPattern::Path { subject, path, object } => {
                paths.push((self.arg(subject.clone()), path, self.arg(object.clone())))
            }
            _ => {}
        });
        let graph =
            if let Graph::Named(name @ Arg::Var(_)) = self.graph { Some(name) } else { None };
        if atoms.iter().any(|atom| atom[1] == Arg::Const(SAME_AS)) {
            return Err(asks_for_aliases());
        } else if atoms.is_empty() && paths.is_empty() && graph.is_some() {
            return Err(Refusal::new("GRAPH with a variable holds an empty group"));
        }
        let mut conjuncts = Vec::new();
        for &(start, path, end) in &paths {
            conjuncts.push(self.repetition(start, path, end, &atoms)?);
        }
        let joined = self.conjunction(atoms.clone(), conjuncts)?;
        let mut parts = vec![self.with_names(joined, atoms.iter().map(|atom| atom[0]))?];
        for atom in atoms.iter().filter(|atom| atom[1].variable().is_some()) {
            parts.push(self.visible(*atom)?);
        }
        let ends = paths.iter().flat_map(|&(start, _, end)| [start, end]);
        let shown = variables(atoms.iter().flatten().copied().chain(ends).chain(graph));
        let form = self.in_any_spelling(Form::all(parts))?;
        self.lower(&match form {
            form if !counts || form == Form::TRUE => form,
            form if shown.is_empty() => Form::Exists(form.into()),
            _ if self.in_exists => {
                return Err(Refusal::new("EXISTS holds a sub-select that counts rows"));
            }
            form => Form::Distinct(shown, form.into()),
        })
    }

    /// A fact whose subject is a literal is no answer.
    pub fn with_names(&self, form: Form, subjects: impl IntoIterator<Item = Arg>) -> Result<Form> {
        let mut tests = Vec::new();
        for subject in sparinfer_context::reach(subjects, |_| []) {
            match subject {
                Arg::Const(term) => tests.push(Form::holds(term.is_name())),
                Arg::Var(variable) if form.binds_a_name(variable) => {}
                Arg::Var(_) => {
                    let is_literal = Expression::FunctionCall(
                        Function::IsLiteral,
                        vec![self.expression(subject)?],
                    );
                    tests.push(Form::Test(Expression::Not(is_literal.into())));
                }
            }
        }
        Ok(Form::all([form].into_iter().chain(tests)))
    }

    /// What a variable predicate sees: only IRIs, and `owl:sameAs` as the identity mode has it.
    fn visible(&self, [subject, predicate, object]: Atom) -> Result<Form> {
        let verb = self.expression(predicate)?;
        let differs = |a, b| Expression::Not(Expression::SameTerm(Box::new(a), Box::new(b)).into());
        let is_no_link = differs(verb.clone(), self.expression(Arg::Const(SAME_AS))?);
        let program = self.setting.program;
        let mut tests = Vec::new();
        if program.ontology.rules.iter().any(|rule| rule.head[1].variable().is_some()) {
            tests.push(Expression::FunctionCall(Function::IsIri, vec![verb]));
        }
        match self.setting.mode {
            IdentityMode::Merged if program.may_link() => tests.push(is_no_link),
            IdentityMode::Expanded if program.may_link() => {
                let joins_two = differs(self.expression(subject)?, self.expression(object)?);
                tests.push(Expression::Or(is_no_link.into(), joins_two.into()));
            }
            _ => {}
        }
        Ok(Form::all(tests.into_iter().map(Form::Test)))
    }
}

pub(crate) fn asks_for_aliases() -> Refusal {
    Refusal::new("the query asks for owl:sameAs, which follows identity and not triples")
}

/// `COUNT(DISTINCT *)` has been spelled out, to keep it off the variables of blank nodes.
fn restore_star(aggregate: &mut AggregateExpression, counted: &GraphPattern) -> Result<()> {
    if let AggregateExpression::FunctionCall { expr, .. } = aggregate
        && let Some((si::Function::Row, columns)) = si::Function::of(expr)
    {
        if columns.len() < in_scope(counted).len() {
            return Err(Refusal::new(
                "engines disagree on COUNT(DISTINCT *) over a blank node or a path",
            ));
        }
        *aggregate = AggregateExpression::CountSolutions { distinct: true };
    }
    Ok(())
}

fn has_triple_term(block: &GraphPattern) -> bool {
    use TermPattern::{BlankNode, Literal, NamedNode, Variable};
    let is_one = |end| !matches!(end, &(NamedNode(_) | BlankNode(_) | Literal(_) | Variable(_)));
    let mut found = false;
    visit_pattern(block, &mut |part| match part {
        GraphPattern::Bgp { patterns } => {
            found |=
                patterns.iter().any(|triple| is_one(&triple.subject) || is_one(&triple.object));
        }
        GraphPattern::Path { subject, object, .. } => found |= is_one(subject) || is_one(object),
        _ => {}
    });
    found
}

fn varies(expression: &Expression) -> bool {
    draws_at_random(expression) || operands(expression).into_iter().any(varies)
}
