//! Gives a variable of a query a value, as if the value were written in its place.
//!
//! ```sparql
//! SELECT ?who ?name { ?who :name ?name FILTER (?who != :bob) }          with :ann for ?who
//!   →  SELECT ?who ?name { VALUES ?who { :ann } :ann :name ?name FILTER (:ann != :bob) }
//! ```
//!
//! Where a term cannot be written, the variable stays and is joined with it. A blank node cannot be
//! written anywhere, so a function without arguments gives it.

use super::PreparedQuery;
use crate::Error;
use oxrdf::{NamedNode, Term, Variable};
use spareval::QueryEvaluationError;
use spargebra::Query;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};
use sparinfer_algebra::{
    binds, edit_children, edit_expression, expressions_mut, query_pattern_mut,
};
use sparinfer_rewrite::build::join;
use std::mem::take;
use std::sync::Arc;

/// The values that a query has been given.
#[derive(Clone)]
pub(super) struct Substitutions {
    written: Query,
    values: Vec<(Variable, Term)>,
    misfit: Option<(Variable, Misfit)>,
}

#[derive(Clone, Copy)]
enum Misfit {
    Absent,
    Assigned,
}

impl PreparedQuery {
    /// Gives a variable a value, in place of any that it was given before. The query then runs as if
    /// the value stood wherever the variable does, and shows it in the variable's column. To run a
    /// query for many values, clone it.
    ///
    /// A sub-select sees the value only if it selects the variable. Running fails if the query has no
    /// such variable, or assigns it with `AS`.
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{Literal, Variable};
    /// use sparinfer::oxigraph::{sparql::QueryResults, store::Store};
    /// use sparinfer::{Engine, QueryOptions};
    ///
    /// let store = Store::new()?;
    /// store.update("INSERT DATA { <urn:ann> <urn:city> 'Oslo' }")?;
    /// let query = Engine::owning(store).prepare("ASK { ?who <urn:city> ?city }", &QueryOptions::default())?;
    /// for (city, is_known) in [("Oslo", true), ("Lima", false)] {
    ///     let query = query.clone().substitute_variable(Variable::new("city")?, Literal::from(city));
    ///     assert!(matches!(query.execute()?, QueryResults::Boolean(answer) if answer == is_known));
    /// }
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn substitute_variable(
        mut self,
        variable: impl Into<Variable>,
        term: impl Into<Term>,
    ) -> Self {
        let (variable, term) = (variable.into(), term.into());
        let (written, mut values) = match self.substitutions.take() {
            Some(earlier) => (earlier.written, earlier.values),
            None => (self.parsed.algebra, Vec::new()),
        };
        values.retain(|(other, _)| *other != variable);
        values.push((variable, term));

        let (mut query, mut misfit) = (written.clone(), None);
        for (variable, term) in &values {
            let mut pass = Pass { variable, term, misfit: Some(Misfit::Absent) };
            pass.query(&mut query);
            misfit = misfit.or(pass.misfit.map(|why| (variable.clone(), why)));
            if !matches!(term, Term::NamedNode(_) | Term::Literal(_)) {
                let (name, term) = (pass.function(), term.clone());
                self.options.custom.functions.insert(name, Arc::new(move |_| Some(term.clone())));
            }
        }
        self.parsed.algebra = query;
        self.substitutions = Some(Box::new(Substitutions { written, values, misfit }));
        self.notices.take();
        self
    }

    pub(crate) fn check_substitutions(&self) -> Result<(), Error> {
        match self.substitutions.as_ref().and_then(|all| all.misfit.clone()) {
            None => Ok(()),
            Some((variable, Misfit::Absent)) => {
                Err(QueryEvaluationError::NotExistingSubstitutedVariable(variable).into())
            }
            Some((variable, Misfit::Assigned)) => Err(Error::Unsupported(format!(
                "{variable} cannot be given a value, since the query assigns it with AS"
            ))),
        }
    }
}

struct Pass<'a> {
    variable: &'a Variable,
    term: &'a Term,
    misfit: Option<Misfit>,
}

impl Pass<'_> {
    fn query(&mut self, query: &mut Query) {
        let is_in_template = matches!(query, Query::Construct { template, .. }
            if binds(&GraphPattern::Bgp { patterns: template.clone() }, self.variable));
        let mut pattern = query_pattern_mut(query);
        while let GraphPattern::Slice { inner, .. }
        | GraphPattern::Distinct { inner }
        | GraphPattern::Reduced { inner } = pattern
        {
            pattern = inner;
        }
        match pattern {
            GraphPattern::Project { inner, variables } => {
                if is_in_template && !variables.contains(self.variable) {
                    variables.push(self.variable.clone());
                }
                self.pattern(inner);
                if variables.contains(self.variable) {
                    self.select(inner);
                }
            }
            other => self.pattern(other),
        }
    }

    fn pattern(&mut self, pattern: &mut GraphPattern) {
        use GraphPattern::*;
        let variable = self.variable;
        let mut compares_it = false;
        match pattern {
            Project { variables, .. } if !variables.contains(variable) => return,
            Minus { left, right } => compares_it = binds(left, variable) && binds(right, variable),
            _ => {}
        }
        if !matches!(pattern, Service { .. }) {
            edit_children(pattern, &mut |child| self.pattern(child));
        }
        for expression in expressions_mut(pattern) {
            edit_expression(expression, &mut |part| self.expression(part));
        }
        let is_left_in = match pattern {
            Bgp { patterns } => {
                for triple in patterns {
                    self.end(&mut triple.subject);
                    self.name(&mut triple.predicate);
                    self.end(&mut triple.object);
                }
                binds(pattern, variable)
            }
            Path { subject, object, .. } => {
                self.end(subject);
                self.end(object);
                binds(pattern, variable)
            }
            Graph { name, .. } | Service { name, .. } => {
                self.name(name);
                *name == variable.clone().into() || binds(pattern, variable)
            }
            Values { variables, .. } => variables.contains(variable),
            Minus { left, right } if compares_it => {
                self.bind_in(left);
                self.bind_in(right);
                false
            }
            Group { inner, variables, .. } if variables.contains(variable) => {
                self.bind_in(inner);
                false
            }
            Project { inner, .. } => {
                self.select(inner);
                false
            }
            Extend { variable: assigned, .. } if assigned == variable => {
                self.misfit = Some(Misfit::Assigned);
                false
            }
            _ => false,
        };
        if is_left_in {
            self.bind_in(pattern);
        }
    }

    fn expression(&mut self, expression: &mut Expression) {
        *expression = match expression {
            Expression::Variable(variable) if variable == self.variable => self.value(),
            Expression::Bound(variable) if variable == self.variable => {
                Expression::Literal(true.into())
            }
            _ => return,
        };
        self.note_use();
    }

    fn end(&mut self, end: &mut TermPattern) {
        if matches!(end, TermPattern::Variable(variable) if variable == self.variable)
            && matches!(self.term, Term::NamedNode(_) | Term::Literal(_))
        {
            *end = self.term.clone().into();
            self.note_use();
        }
    }

    fn name(&mut self, name: &mut NamedNodePattern) {
        if matches!(name, NamedNodePattern::Variable(variable) if variable == self.variable)
            && let Term::NamedNode(iri) = self.term
        {
            *name = iri.clone().into();
            self.note_use();
        }
    }

    /// Fills the variable's column, in what a projection holds. A group has it as a key already.
    fn select(&mut self, selected: &mut GraphPattern) {
        match selected {
            _ if is_grouped(selected) => {}
            GraphPattern::OrderBy { inner, .. } => self.bind_in(inner),
            other => self.bind_in(other),
        }
    }

    fn bind_in(&mut self, pattern: &mut GraphPattern) {
        let variable = self.variable.clone();
        let binding = match GroundTerm::try_from(self.term.clone()) {
            Ok(term) => {
                GraphPattern::Values { variables: vec![variable], bindings: vec![vec![Some(term)]] }
            }
            Err(()) => {
                GraphPattern::Extend { inner: Box::default(), variable, expression: self.value() }
            }
        };
        *pattern = join(binding, take(pattern));
        self.note_use();
    }

    fn value(&self) -> Expression {
        match self.term {
            Term::NamedNode(iri) => iri.clone().into(),
            Term::Literal(literal) => literal.clone().into(),
            _ => Expression::FunctionCall(Function::Custom(self.function()), Vec::new()),
        }
    }

    fn function(&self) -> NamedNode {
        NamedNode::new_unchecked(format!("urn:sparinfer:value-of-{}", self.variable.as_str()))
    }

    fn note_use(&mut self) {
        self.misfit.take_if(|misfit| matches!(misfit, Misfit::Absent));
    }
}

fn is_grouped(pattern: &GraphPattern) -> bool {
    use GraphPattern::*;
    match pattern {
        OrderBy { inner, .. } | Extend { inner, .. } | Filter { inner, .. } => is_grouped(inner),
        Join { left, .. } => is_grouped(left),
        other => matches!(other, Group { .. }),
    }
}
