//! Property paths. One that repeats is a relation of its own, a *helper*, which rules conclude.

use super::branch::Branch;
use super::{Lowering, Mode, Result, flat_map};
use crate::rule::{Arg, Atom, Condition, Formula, Rule, link};
use oxrdf::Literal;
use spargebra::algebra::{Expression, PropertyPathExpression as Path};
use spargebra::term::Variable;
use sparinfer_algebra::{may_be_empty, path_predicates};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::is_direct;
use std::sync::Arc;

impl Lowering<'_> {
    pub(super) fn path(
        &mut self,
        mut branch: Branch,
        from: Arg,
        path: &Path,
        to: Arg,
    ) -> Result<Vec<Branch>> {
        match path {
            Path::NamedNode(iri) => {
                branch.atoms.push(link(from, self.terms.intern_kept(iri.clone()), to));
                Ok(vec![branch])
            }
            Path::Reverse(path) => self.path(branch, to, path, from),
            Path::Sequence(first, second) => {
                let between = Arg::Var(self.fresh());
                let halfway = self.path(branch, from, first, between)?;
                flat_map(halfway, |branch| self.path(branch, between, second, to))
            }
            Path::Alternative(a, b) => {
                flat_map([a, b], |it| self.path(branch.clone(), from, it, to))
            }
            Path::NegatedPropertySet(set) => {
                let (name, predicate) = (Variable::new_unchecked("p"), self.fresh());
                let listed = set.iter().cloned().map(Expression::from).collect();
                let is_listed = Expression::In(Box::new(name.clone().into()), listed);
                branch.atoms.push([from, Arg::Var(predicate), to]);
                branch.conditions.push(Condition::Filter(Arc::new(Formula {
                    expression: Expression::Not(Box::new(is_listed)),
                    inputs: vec![(name, predicate)],
                    iris: set.iter().map(|iri| self.terms.intern_kept(iri.clone())).collect(),
                    base: None,
                })));
                Ok(vec![branch])
            }
            Path::ZeroOrOne(step) | Path::ZeroOrMore(step) | Path::OneOrMore(step) => {
                let helper = self.helper(step, !matches!(path, Path::ZeroOrOne(_)))?;
                let mut stay = branch.clone();
                branch.atoms.push(link(from, helper, to));
                if !may_be_empty(path) {
                    return Ok(vec![branch]);
                }
                stay.equal.push((from, to));
                stay.nodes.extend(from.variable().and(to.variable()));
                if self.mode.counts {
                    // Such a path gives each pair once.
                    let ends = [from, to].map(|end| {
                        let variable = self.fresh();
                        branch.equal.push((Arg::Var(variable), end));
                        variable
                    });
                    let same = |[a, b]: [Variable; 2]| {
                        Expression::SameTerm(Box::new(a.into()), Box::new(b.into()))
                    };
                    branch.require(|ends| Expression::Not(Box::new(same(ends))), ends);
                }
                Ok(vec![stay, branch])
            }
        }
    }

    /// The relation of one step along a path, or of one or more.
    fn helper(&mut self, step: &Path, repeats: bool) -> Result<Id> {
        if !self.mode.is_asserted
            && path_predicates(step).iter().flatten().any(|it| is_direct(it.as_str()))
        {
            return Err("a rule cannot put `*`, `+` or `?` on a direct type or sub-class".into());
        }
        let helper = self.helper_for(&format!("({step}){}", if repeats { "+" } else { "" }));
        let ([x, y], around) = ([(); 2].map(|()| Arg::Var(self.fresh())), self.mode);
        self.mode = Mode { counts: false, ..around };
        let mut steps = self.path(Branch::default(), x, step, y)?;
        // The path of no steps is a branch of the rule itself.
        steps.retain(|branch| !branch.atoms.is_empty());
        steps.into_iter().for_each(|branch| self.define(link(x, helper, y), branch));
        self.mode = around;
        if repeats {
            let [x, y, z] = [0, 1, 2].map(Arg::Var);
            let body = [link(x, helper, y), link(y, helper, z)];
            self.paths.push(Rule::new(self.origin.clone(), link(x, helper, z), body));
        }
        Ok(helper)
    }

    /// An atom that holds of every subject and object.
    pub(super) fn is_node(&mut self, node: Arg) -> Atom {
        let helper = self.helper_for("node");
        let [x, p, y] = [(); 3].map(|()| Arg::Var(self.fresh()));
        for end in [x, y] {
            self.define(
                link(end, helper, end),
                Branch { atoms: vec![[x, p, y]], ..Branch::default() },
            );
        }
        link(node, helper, node)
    }

    /// Rules that see the same triples share their helpers.
    fn helper_for(&self, path: &str) -> Id {
        let sight = match (self.mode.is_asserted, self.mode.is_closed, self.origin.is_shacl()) {
            (true, ..) => ", asserted",
            (_, true, true) => ", closed, in SHACL",
            (_, true, _) => ", closed",
            (.., true) => ", in SHACL",
            _ => "",
        };
        Id::helper(self.terms.intern_kept(Literal::from(format!("{path}{sight}"))))
    }

    fn define(&mut self, head: Atom, mut branch: Branch) {
        if self.mode.is_closed && !self.mode.is_asserted {
            // A closed pattern skips literal subjects, and only a name is one thing with itself.
            let triples =
                branch.atoms.iter().filter(|it| !it[1].constant().is_some_and(Id::is_helper));
            branch.conditions.extend(triples.map(|atom| Condition::Same(atom[0], atom[0])));
        }
        if let Some(mut body) = self.finish(branch, &[]) {
            let head = head.map(|arg| body.arg(arg));
            self.paths.push(body.rule(head, self.origin));
        }
    }
}
