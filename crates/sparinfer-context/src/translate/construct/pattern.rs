//! From a pattern to its branches.

use super::branch::{Binding, Branch, Scope};
use super::{Lowering, Result, flat_map, places};
use crate::rule::Arg;
use spargebra::algebra::GraphPattern;
use spargebra::term::{GroundTerm, NamedNode, TermPattern, TriplePattern, Variable};
use sparinfer_algebra::{is_asserted, mentioned_variables, path_predicates};
use sparinfer_terms::vocab::is_direct;

/// Up to this many rows of `VALUES` are branches, whose constants the solver can index.
const FEW_ROWS: usize = 64;
const ONE_GRAPH: &str = "a rule applies to whichever graph the query reads";

impl Lowering<'_> {
    /// `outer` are the variables that `EXISTS` or `LATERAL` substitutes. They stay in scope.
    pub(super) fn pattern(&mut self, pattern: &GraphPattern, outer: &Scope) -> Result<Vec<Branch>> {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } => {
                patterns.iter().try_fold(vec![Branch::within(outer)], |branches, triple| {
                    flat_map(branches, |branch| self.triple(branch, triple))
                })
            }
            Path { path, .. } if self.must_close(path_predicates(path).into_iter().flatten()) => {
                self.subquery(pattern, outer)
            }
            Path { subject, path, object } => {
                let mut branch = Branch::within(outer);
                match [subject, object].map(|end| self.place(&mut branch, end)) {
                    [Some(from), Some(to)] => self.path(branch, from, path, to),
                    _ => Ok(Vec::new()),
                }
            }
            Values { variables, bindings } if bindings.len() <= FEW_ROWS => {
                flat_map(bindings, |row| Ok(Branch::within(outer).join(&self.row(variables, row))))
            }
            Values { variables, bindings } => {
                let rows = Vec::from_iter(bindings.iter().map(|row| self.row(variables, row)));
                self.table(pattern, self.mode, outer, |_| Ok(rows.clone()))
            }
            Join { left, right } => {
                let (left, right) = (self.pattern(left, outer)?, self.pattern(right, outer)?);
                flat_map(left, |left| flat_map(&right, |right| Ok(left.clone().join(right))))
            }
            Lateral { left, right } => {
                let left = self.pattern(left, outer)?;
                flat_map(left, |left| self.lateral(left, right))
            }
            Union { left, right } => flat_map([left, right], |side| self.pattern(side, outer)),
            LeftJoin { left, right, expression } => {
                let left = self.pattern(left, outer)?;
                flat_map(left, |left| self.optional(left, right, expression.as_ref(), outer))
            }
            Minus { left, right } => {
                let left = self.pattern(left, outer)?;
                flat_map(left, |left| self.minus(left, right, outer))
            }
            Filter { expr, inner } => {
                let inner = self.pattern(inner, outer)?;
                self.filter(inner, expr)
            }
            Extend { inner, variable, expression } => {
                let inner = self.pattern(inner, outer)?;
                self.extend(inner, &variable.clone().into(), expression)
            }
            Project { inner, variables } => {
                let mut branches = self.pattern(inner, &projected(outer, variables))?;
                branches.iter_mut().for_each(|it| it.scope = projected(&it.scope, variables));
                flat_map(branches, |branch| Ok(Branch::within(outer).join(&branch)))
            }
            Distinct { .. } if self.mode.counts => self.subquery(pattern, outer),
            Distinct { inner } | Reduced { inner } | OrderBy { inner, .. } => {
                self.pattern(inner, outer)
            }
            Slice { .. } | Group { .. } => self.subquery(pattern, outer),
            Service { inner, .. } if is_asserted(pattern) => self.asserted(inner, outer),
            Service { .. } => Err(format!("a rule cannot hold a remote SERVICE: {ONE_GRAPH}")),
            Graph { .. } => Err(format!("a rule cannot hold GRAPH: {ONE_GRAPH}")),
        }
    }

    /// Goes on with a pattern that sees the variables so far.
    pub(super) fn lateral(&mut self, left: Branch, right: &GraphPattern) -> Result<Vec<Branch>> {
        flat_map(settled(left, &mentioned_variables(right))?, |left| {
            flat_map(self.pattern(right, &left.given())?, |right| Ok(left.clone().join(&right)))
        })
    }

    fn triple(&mut self, mut branch: Branch, triple: &TriplePattern) -> Result<Vec<Branch>> {
        let places = places(triple);
        if matches!(&places[1], TermPattern::NamedNode(iri) if self.must_close([iri])) {
            let alone = GraphPattern::Bgp { patterns: vec![triple.clone()] };
            let rows = self.subquery(&alone, &Scope::new())?;
            return flat_map(rows, |rows| Ok(branch.clone().join(&rows)));
        }
        let [Some(subject), Some(predicate), Some(object)] =
            places.map(|term| self.place(&mut branch, &term))
        else {
            return Ok(Vec::new());
        };
        branch.atoms.push([subject, predicate, object]);
        Ok(vec![branch])
    }

    /// Whether a pattern with these predicates is closed by them alone.
    fn must_close<'a>(&self, predicates: impl IntoIterator<Item = &'a NamedNode>) -> bool {
        !self.mode.is_closed
            && !self.mode.is_asserted
            && predicates.into_iter().any(|iri| is_direct(iri.as_str()))
    }

    /// A place of a triple pattern, in a branch whose variables are settled. `None` if nothing matches.
    fn place(&mut self, branch: &mut Branch, term: &TermPattern) -> Option<Arg> {
        self.is_closed |= self.mode.is_closed;
        self.constant(term).or_else(|| {
            let known = branch.scope.get(term);
            let variable = known.map_or_else(|| Some(self.fresh()), |it| it.variable())?;
            branch.scope.insert(term.clone(), Binding::Matched(variable));
            Some(Arg::Var(variable))
        })
    }

    fn row(&mut self, variables: &[Variable], row: &[Option<GroundTerm>]) -> Branch {
        let mut branch = Branch::default();
        for (name, value) in variables.iter().zip(row) {
            let Some(value) = value else { continue };
            let (variable, value) = (self.fresh(), self.terms.intern_kept(value.clone()));
            branch.equal.push((Arg::Var(variable), Arg::Const(value)));
            branch.scope.insert(name.clone().into(), Binding::Given(variable));
        }
        branch
    }
}

/// The branches in which each of some variables is either bound or not.
pub(super) fn settled(branch: Branch, variables: &[Variable]) -> Result<Vec<Branch>> {
    variables.iter().try_fold(vec![branch], |branches, variable| {
        flat_map(branches, |branch| Ok(branch.settle(&variable.clone().into())))
    })
}

pub(super) fn projected(scope: &Scope, variables: &[Variable]) -> Scope {
    let mut scope = scope.clone();
    scope.retain(|name, _| matches!(name, TermPattern::Variable(it) if variables.contains(it)));
    scope
}
