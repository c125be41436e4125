//! Variables, comparisons and `EXISTS` in expressions.

use super::Pass;
use super::scope::{Holds, Occurrence, Place, Scope, holds, is_bound, shown};
use crate::Error;
use crate::build::{all, any};
use crate::si::Function;
use oxrdf::Literal;
use spargebra::algebra::{self, Expression};
use spargebra::term::Variable;
use sparinfer_algebra::operands_mut;
use sparinfer_algebra::triple_terms::is_accessor;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

impl Pass<'_> {
    pub(super) fn expression(
        &mut self,
        mut expression: Expression,
        scope: &Scope,
    ) -> Result<Expression, Error> {
        match &mut expression {
            Expression::Variable(variable) => return Ok(self.value(variable, scope)),
            Expression::Bound(variable) => {
                let occurrences = self.occurrences(variable, scope);
                let is_known = Literal::from(!occurrences.is_empty());
                return Ok(is_bound(&occurrences).unwrap_or(is_known.into()));
            }
            Expression::Exists(pattern) => {
                **pattern = self.for_each_row(scope, std::mem::take(pattern))?.0;
            }
            Expression::Equal(a, b) if self.compares_as_things(a, b, scope) => {
                return self.equal(a, b, scope);
            }
            Expression::In(a, list)
                if list.iter().any(|b| self.compares_as_things(a, b, scope)) =>
            {
                return self.one_of(a, list, scope);
            }
            _ => {
                for operand in operands_mut(&mut expression) {
                    let taken = std::mem::replace(operand, Expression::Coalesce(Vec::new()));
                    *operand = self.expression(taken, scope)?;
                }
            }
        }
        Ok(expression)
    }

    fn value(&mut self, variable: &Variable, scope: &Scope) -> Expression {
        let unbound = |pass: &mut Self| pass.occurrence(variable, Place::Given, Holds::Any).value();
        shown(&self.occurrences(variable, scope)).unwrap_or_else(|| unbound(self))
    }

    pub(super) fn occurrences(&self, variable: &Variable, scope: &Scope) -> Vec<Occurrence> {
        [self.outer.get(variable), scope.get(variable)].concat()
    }

    fn equal(
        &mut self,
        a: &Expression,
        b: &Expression,
        scope: &Scope,
    ) -> Result<Expression, Error> {
        let values = [self.expression(a.clone(), scope)?, self.expression(b.clone(), scope)?];
        let mut tests = vec![Function::Equal.call(values.clone())];
        for (side, other) in [(a, &values[1]), (b, &values[0])] {
            tests.extend(self.guarded(side, scope).iter().filter_map(|o| o.may_stand_for(other)));
        }
        Ok(all(tests).unwrap_or(Literal::from(true).into()))
    }

    fn one_of(
        &mut self,
        a: &Expression,
        list: &[Expression],
        scope: &Scope,
    ) -> Result<Expression, Error> {
        let is_plain = |e: &Expression| !self.is_exact(e) && self.guarded(e, scope).is_empty();
        if list.iter().chain([a]).all(is_plain) {
            let arguments = [a].into_iter().chain(list).map(|e| self.expression(e.clone(), scope));
            return Ok(Function::In.call(arguments.collect::<Result<Vec<_>, _>>()?));
        }
        let each = list.iter().map(|b| {
            self.expression(Expression::Equal(Box::new(a.clone()), Box::new(b.clone())), scope)
        });
        Ok(any(each.collect::<Result<_, _>>()?).unwrap_or(Literal::from(false).into()))
    }

    fn guarded(&self, expression: &Expression, scope: &Scope) -> Vec<Occurrence> {
        let Expression::Variable(variable) = expression else { return Vec::new() };
        let mut occurrences = self.occurrences(variable, scope);
        occurrences.retain(|occurrence| occurrence.guard.is_some());
        occurrences
    }

    fn compares_as_things(&self, a: &Expression, b: &Expression, scope: &Scope) -> bool {
        let literals =
            [a, b].iter().filter(|side| self.holds(side, scope) == Holds::Literal).count();
        self.compares_things()
            && !self.is_exact(a)
            && !self.is_exact(b)
            && literals < 1 + usize::from(self.has_key_literals())
    }

    fn is_exact(&self, expression: &Expression) -> bool {
        matches!(expression, Expression::Variable(variable) if self.exact.contains(variable))
    }

    pub(super) fn holds(&self, expression: &Expression, scope: &Scope) -> Holds {
        use algebra::Function::{BNode, Custom, Datatype, Iri, Uuid};
        match expression {
            Expression::Variable(variable) => holds(&self.occurrences(variable, scope)),
            Expression::NamedNode(_)
            | Expression::FunctionCall(Iri | BNode | Datatype | Uuid, _) => Holds::Name,
            Expression::If(..) | Expression::Coalesce(_) => Holds::Any,
            Expression::FunctionCall(Custom(iri), _) if !iri.as_str().starts_with(XSD) => {
                Holds::Any
            }
            Expression::FunctionCall(function, _) if is_accessor(function) => Holds::Any,
            _ => Holds::Literal,
        }
    }
}
