//! From forms to algebra.

use crate::form::Form;
use crate::path::Path;
use crate::unfolder::{Graph, Unfolder};
use crate::{Dialect, Refusal, Result};
use oxrdf::{Literal, NamedNode, Term, TermRef};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_context::Arg;
use sparinfer_rewrite::build::{balanced, filter, join_all, triple, union};
use sparinfer_terms::Id;

impl Unfolder<'_> {
    pub fn lower(&mut self, form: &Form) -> Result<GraphPattern> {
        Ok(match form {
            Form::Stored([subject, predicate, object]) => {
                let (subject, object) = (self.term(*subject)?, self.term(*object)?);
                self.in_graph(triple(TriplePattern {
                    subject,
                    predicate: self.verb(*predicate)?,
                    object,
                }))?
            }
            Form::Closure(start, step, end) => self.in_graph(GraphPattern::Path {
                subject: self.term(*start)?,
                path: PropertyPathExpression::OneOrMore(self.path(step)?.into()),
                object: self.term(*end)?,
            })?,
            Form::Table(variables, rows) => {
                self.needs_standard("VALUES")?;
                let row =
                    |row: &Vec<Id>| row.iter().map(|&term| self.ground(term).map(Some)).collect();
                GraphPattern::Values {
                    variables: variables.iter().map(|&at| self.variables[at].clone()).collect(),
                    bindings: rows.iter().map(row).collect::<Result<_>>()?,
                }
            }
            Form::Distinct(_, inner) if self.in_exists => self.lower(inner)?,
            Form::Distinct(variables, inner) => {
                let variables = variables.iter().map(|&at| self.variables[at].clone()).collect();
                let inner = GraphPattern::Project { inner: self.lower(inner)?.into(), variables };
                GraphPattern::Distinct { inner: inner.into() }
            }
            Form::Any(branches) if branches.is_empty() => {
                filter(GraphPattern::default(), vec![Literal::from(false).into()])
            }
            Form::Any(branches) => {
                union(branches.iter().map(|branch| self.lower(branch)).collect::<Result<_>>()?)
            }
            Form::All(parts) => self.lower_all(parts)?,
            _ => self.lower_all(std::slice::from_ref(form))?,
        })
    }

    /// A pattern that can be asked apart from the query, so it names its graph itself.
    pub fn lower_alone(&mut self, form: &Form) -> Result<GraphPattern> {
        let inner = self.lower(form)?;
        Ok(match self.graph {
            Graph::Named(name @ Arg::Const(_)) => {
                GraphPattern::Graph { name: self.verb(name)?, inner: inner.into() }
            }
            _ => inner,
        })
    }

    fn lower_all(&mut self, parts: &[Form]) -> Result<GraphPattern> {
        let (mut joined, mut tests) = (Vec::new(), Vec::new());
        for part in parts {
            match part {
                Form::Test(test) => tests.push(test.clone()),
                Form::Among(variable, terms) if self.setting.dialect == Dialect::Standard => {
                    let table =
                        Form::table([Arg::Var(*variable)], terms.iter().map(|&term| [term]));
                    joined.push(self.lower(&table)?);
                }
                Form::Among(variable, terms) => {
                    let terms = terms.iter().map(|&term| self.expression(Arg::Const(term)));
                    let variable = self.expression(Arg::Var(*variable))?;
                    tests.push(Expression::In(variable.into(), terms.collect::<Result<_>>()?));
                }
                Form::Exists(inner) => {
                    let outside = std::mem::replace(&mut self.in_exists, true);
                    tests.push(Expression::Exists(self.lower(inner)?.into()));
                    self.in_exists = outside;
                }
                Form::Bind(variable, expression) => {
                    self.needs_standard("BIND")?;
                    if self.in_exists {
                        return Err(Refusal::new(
                            "it takes a BIND inside EXISTS, on which engines disagree",
                        ));
                    }
                    let (variable, expression) =
                        (self.variables[*variable].clone(), expression.clone());
                    joined = vec![GraphPattern::Extend {
                        inner: join_all(joined).into(),
                        variable,
                        expression,
                    }];
                }
                _ => joined.push(self.lower(part)?),
            }
        }
        Ok(filter(join_all(joined), tests))
    }

    /// A variable graph goes around each leaf: engines lose it in a sub-select or `VALUES`.
    fn in_graph(&self, leaf: GraphPattern) -> Result<GraphPattern> {
        Ok(match self.graph {
            Graph::Named(name @ Arg::Var(_)) => {
                GraphPattern::Graph { name: self.verb(name)?, inner: leaf.into() }
            }
            _ => leaf,
        })
    }

    fn needs_standard(&self, what: &str) -> Result<()> {
        match self.setting.dialect {
            Dialect::Standard => Ok(()),
            Dialect::Basic { .. } => Err(Refusal::new(format!(
                "its rules take {what}, which the endpoint is not trusted with"
            ))),
        }
    }

    fn path(&self, path: &Path) -> Result<PropertyPathExpression> {
        use PropertyPathExpression::{Alternative, OneOrMore, Reverse, Sequence, ZeroOrMore};
        let each = |paths: &[Path]| paths.iter().map(|path| self.path(path)).collect::<Result<_>>();
        let whole = match path {
            Path::Step(step) if step.backwards => {
                Some(Reverse(Box::new(self.iri(step.predicate)?.into())))
            }
            Path::Step(step) => Some(self.iri(step.predicate)?.into()),
            Path::Sequence(parts) => {
                balanced(each(parts)?, &|a, b| Sequence(Box::new(a), Box::new(b)))
            }
            Path::Choice(options) => {
                balanced(each(options)?, &|a, b| Alternative(Box::new(a), Box::new(b)))
            }
            Path::OneOrMore(inner) => Some(OneOrMore(self.path(inner)?.into())),
            Path::ZeroOrMore(inner) => Some(ZeroOrMore(self.path(inner)?.into())),
        };
        Ok(whole.expect("the constructors leave no empty path inside another"))
    }

    fn ground(&self, term: Id) -> Result<GroundTerm> {
        match self.setting.terms.get(term) {
            TermRef::NamedNode(iri) => Ok(iri.into_owned().into()),
            TermRef::Literal(literal) => Ok(literal.into_owned().into()),
            _ => Err(self.unnameable(term)),
        }
    }

    fn iri(&self, term: Id) -> Result<NamedNode> {
        match self.setting.terms.get(term) {
            TermRef::NamedNode(iri) => Ok(iri.into_owned()),
            _ => Err(self.unnameable(term)),
        }
    }

    fn unnameable(&self, term: Id) -> Refusal {
        let what = if term.is_blank() { "a blank node" } else { "a triple term" };
        Refusal::new(format!(
            "a variable can match `{}`, {what} of the context, which a query cannot name",
            self.name(term)
        ))
    }

    fn term(&self, arg: Arg) -> Result<TermPattern> {
        Ok(match arg {
            Arg::Var(at) => self.variables[at].clone().into(),
            Arg::Const(term) => Term::from(self.ground(term)?).into(),
        })
    }

    fn verb(&self, arg: Arg) -> Result<NamedNodePattern> {
        Ok(match arg {
            Arg::Var(at) => self.variables[at].clone().into(),
            Arg::Const(term) => self.iri(term)?.into(),
        })
    }

    pub fn expression(&self, arg: Arg) -> Result<Expression> {
        Ok(match arg {
            Arg::Var(at) => self.variables[at].clone().into(),
            Arg::Const(term) => match self.ground(term)? {
                GroundTerm::NamedNode(iri) => iri.into(),
                GroundTerm::Literal(literal) => literal.into(),
                #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
                _ => return Err(self.unnameable(term)),
            },
        })
    }
}
