//! A run of inner joins, whose occurrences are all compared at once.

use super::scope::{Guard, Holds, Occurrence, Place, Scope, agreement};
use super::{Pass, Rewritten};
use crate::Error;
use crate::build::{filter, join};
use crate::si::{Function, View};
use crate::walk::in_scope;
use indexmap::IndexSet;
use oxrdf::vocab::rdf;
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern, Variable};
use sparinfer_algebra::{edit_variables, may_be_empty};

#[derive(Default)]
struct Run {
    scope: Scope,
    /// The variables with occurrences that have not been compared yet.
    joined: IndexSet<Variable>,
    tests: Vec<Expression>,
}

impl Run {
    fn add(&mut self, variable: &Variable, occurrences: impl IntoIterator<Item = Occurrence>) {
        if !self.scope.get(variable).is_empty() {
            self.joined.insert(variable.clone());
        }
        self.scope.add(variable, occurrences);
    }
}

impl Pass<'_> {
    pub(super) fn joins(&mut self, pattern: GraphPattern) -> Rewritten {
        let mut run = Run::default();
        let pattern = self.operand(pattern, &mut run)?;
        let Run { mut scope, mut joined, mut tests } = run;
        joined.extend(scope.0.keys().filter(|v| !self.outer.get(v).is_empty()).cloned());
        tests.extend(self.agreements(&mut scope, joined));
        Ok((filter(pattern, tests), scope))
    }

    /// The tests that join some variables, within a scope and with the row that `EXISTS` tests.
    pub(super) fn agreements(
        &self,
        scope: &mut Scope,
        variables: impl IntoIterator<Item = Variable>,
    ) -> Vec<Expression> {
        let mut tests = Vec::new();
        for variable in variables {
            tests.extend(agreement(&[self.outer.get(&variable), scope.get(&variable)].concat()));
            self.shorten(scope, &variable);
        }
        tests
    }

    /// Forgets the occurrences after a first that decides. They agree with it, so it speaks for them.
    pub(super) fn shorten(&self, scope: &mut Scope, variable: &Variable) {
        let occurrences = &mut scope.0[variable];
        let first = &occurrences[0];
        let decides = if self.compares_things() { first.decides() } else { first.is_certain };
        if decides && !self.exact.contains(variable) {
            occurrences.truncate(1);
        }
    }

    fn operand(&mut self, mut pattern: GraphPattern, run: &mut Run) -> Result<GraphPattern, Error> {
        let view = View::of(&pattern).map(|(view, _)| view);
        match &mut pattern {
            GraphPattern::Bgp { patterns } => patterns.iter_mut().for_each(|t| self.triple(t, run)),
            GraphPattern::Path { subject, path, object } => self.path([subject, object], path, run),
            GraphPattern::Join { left, right } => {
                let left = self.operand(std::mem::take(left), run)?;
                return Ok(join(left, self.operand(std::mem::take(right), run)?));
            }
            GraphPattern::Graph { name, inner } => {
                if let NamedNodePattern::Variable(variable) = name {
                    let occurrence = self.occurrence(variable, Place::GraphName, Holds::Name);
                    replace(variable, occurrence, run);
                }
                **inner = self.operand(std::mem::take(inner), run)?;
            }
            GraphPattern::Service { inner, .. } if view.is_some() => {
                self.view = view;
                **inner = self.operand(std::mem::take(inner), run)?;
            }
            GraphPattern::Service { name, inner, .. } => {
                if let NamedNodePattern::Variable(variable) = name {
                    *variable = self.endpoint(variable, &run.scope)?;
                }
                self.remote(inner, run);
            }
            GraphPattern::Values { variables, bindings } => {
                for (at, variable) in variables.iter_mut().enumerate() {
                    let column = || bindings.iter().map(|row| row[at].as_ref());
                    let has_literal =
                        column().flatten().any(|t| !matches!(t, GroundTerm::NamedNode(_)));
                    let holds = if has_literal { Holds::Any } else { Holds::Name };
                    let mut occurrence = self.occurrence(variable, Place::Given, holds);
                    occurrence.is_certain = column().all(|term| term.is_some());
                    replace(variable, occurrence, run);
                }
            }
            _ => {
                let (pattern, scope) = self.pattern(pattern)?;
                scope.0.into_iter().for_each(|(variable, list)| run.add(&variable, list));
                return Ok(pattern);
            }
        }
        Ok(pattern)
    }

    fn triple(&mut self, triple: &mut TriplePattern, run: &mut Run) {
        self.end(&mut triple.subject, Holds::Name, None, run);
        let mut guard = None;
        match &mut triple.predicate {
            NamedNodePattern::Variable(variable) => {
                let occurrence = self.in_pattern(variable, Holds::Name);
                replace(variable, occurrence, run);
                guard = self.guard(Function::Apart, &triple.subject);
            }
            // The view itself finds the aliases of the vocabulary.
            NamedNodePattern::NamedNode(predicate)
                if *predicate == rdf::TYPE
                    && matches!(triple.object, TermPattern::NamedNode(_)) =>
            {
                return;
            }
            NamedNodePattern::NamedNode(_) => {}
        }
        let holds = if self.view == Some(View::Aliases) { Holds::Name } else { Holds::Any };
        self.end(&mut triple.object, holds, guard, run);
    }

    fn end(&mut self, term: &mut TermPattern, holds: Holds, guard: Option<Guard>, run: &mut Run) {
        let stem = match term {
            TermPattern::Variable(variable) => {
                let occurrence = Occurrence { guard, ..self.in_pattern(variable, holds) };
                return replace(variable, occurrence, run);
            }
            _ if !self.compares_things() || self.view == Some(View::Aliases) => return,
            TermPattern::NamedNode(iri) => local_name(iri.as_str()),
            _ => "value",
        };
        let variable = self.names.fresh(stem);
        let Some(constant) = expression(term) else { return };
        run.tests.push(Function::Same.call([variable.clone().into(), constant.clone()]));
        if let (Some(Guard(function, other)), Expression::NamedNode(_)) = (guard, &constant) {
            run.tests.push(function.call([variable.clone().into(), other, constant]));
        }
        *term = variable.into();
    }

    /// The constants of a path that repeats stay: they are one end, however many terms fit them.
    fn path(&mut self, mut ends: [&mut TermPattern; 2], path: &Path, run: &mut Run) {
        let made = ends.each_mut().map(|end| {
            let TermPattern::Variable(variable) = end else { return None };
            let mut occurrence = self.in_pattern(variable, Holds::Any);
            occurrence.is_representative = self.view != Some(View::Aliases);
            Some((std::mem::replace(variable, occurrence.variable.clone()), occurrence))
        });
        for (made, other) in made.into_iter().zip([&*ends[1], &*ends[0]]) {
            let Some((variable, occurrence)) = made else { continue };
            let guard = self.guard(Function::Stepped, other).filter(|_| may_be_empty(path));
            run.add(&variable, [Occurrence { guard, ..occurrence }]);
        }
    }

    /// The occurrence that says where `SERVICE ?variable` goes.
    fn endpoint(&self, variable: &Variable, before: &Scope) -> Result<Variable, Error> {
        let occurrences = self.occurrences(variable, before);
        let chosen = occurrences.iter().find(|each| each.is_certain).or(occurrences.first());
        chosen.map(|occurrence| occurrence.variable.clone()).ok_or_else(|| {
            Error::Unsupported(format!(
                "SERVICE {variable} needs a pattern before it, in its own group, that binds {variable}"
            ))
        })
    }

    /// What another endpoint answers joins like a block of `VALUES`.
    fn remote(&mut self, pattern: &mut GraphPattern, run: &mut Run) {
        let mut renamed = hashbrown::HashMap::new();
        for variable in in_scope(pattern) {
            let occurrence = self.occurrence(variable, Place::Given, Holds::Any);
            renamed.insert(variable.clone(), occurrence.variable.clone());
            run.add(variable, [Occurrence { is_certain: false, ..occurrence }]);
        }
        edit_variables(pattern, &mut |variable| {
            let fresh = || self.names.fresh(variable.as_str());
            *variable = renamed.entry(variable.clone()).or_insert_with(fresh).clone();
        });
    }

    fn in_pattern(&mut self, variable: &Variable, holds: Holds) -> Occurrence {
        let place =
            if self.view == Some(View::Aliases) { Place::AliasPattern } else { Place::Pattern };
        let is_representative = self.view == Some(View::Merged);
        Occurrence { is_representative, ..self.occurrence(variable, place, holds) }
    }

    fn guard(&self, function: Function, other: &TermPattern) -> Option<Guard> {
        Some(Guard(function, expression(other).filter(|_| self.has_key_literals())?))
    }
}

fn replace(variable: &mut Variable, occurrence: Occurrence, run: &mut Run) {
    let original = std::mem::replace(variable, occurrence.variable.clone());
    run.add(&original, [occurrence]);
}

fn expression(term: &TermPattern) -> Option<Expression> {
    match term {
        TermPattern::NamedNode(iri) => Some(iri.clone().into()),
        TermPattern::Literal(literal) => Some(literal.clone().into()),
        TermPattern::Variable(variable) => Some(variable.clone().into()),
        _ => None,
    }
}

/// The end of an IRI, as far as a variable can be called so.
fn local_name(iri: &str) -> &str {
    let last = iri.rsplit(|c: char| !c.is_ascii_alphanumeric()).next();
    last.filter(|name| (1..20).contains(&name.len())).unwrap_or("name")
}
