//! Makes a form match a literal however the store spells it.
//!
//! ```text
//! ?x :price 10.5        ?x :price ?_1 FILTER(?_1 = 10.5 && DATATYPE(?_1) = xsd:decimal)
//! ```
//!
//! Where the context gives a variable such a literal, a stored pattern gives it the same spelling. The
//! two then join, and make one row.

use crate::form::Form;
use crate::spelling::{same_value, with_usual_case};
use crate::unfolder::Unfolder;
use crate::{Dialect, Result};
use oxrdf::{Literal, TermRef};
use spargebra::algebra::Expression;
use sparinfer_context::Arg;
use sparinfer_rewrite::build::{any, not};
use sparinfer_terms::Id;

impl Unfolder<'_> {
    pub fn in_any_spelling(&mut self, form: Form) -> Result<Form> {
        self.note_given(&form);
        self.respell(form)
    }

    /// The test that a value is the term of an argument.
    pub fn is_same(&self, arg: Arg, value: Expression) -> Result<Expression> {
        Ok(match arg.constant().and_then(|term| self.spelling_test(&value, term)) {
            Some(test) => test,
            None => Expression::SameTerm(self.expression(arg)?.into(), value.into()),
        })
    }

    fn spelling_test(&self, value: &Expression, term: Id) -> Option<Expression> {
        // The basic dialect is for Virtuoso, which itself finds a literal by its value.
        let (TermRef::Literal(literal), Dialect::Standard) =
            (self.setting.terms.get(term), self.setting.dialect)
        else {
            return None;
        };
        same_value(value, literal).or_else(|| {
            let spellings = vec![literal.into_owned().into(), with_usual_case(literal)?.into()];
            Some(Expression::In(value.clone().into(), spellings))
        })
    }

    fn has_spellings(&self, term: Id) -> bool {
        term.is_literal() && self.spelling_test(&Literal::from(true).into(), term).is_some()
    }

    fn note_given(&mut self, form: &Form) {
        if let Form::Table(variables, rows) = form {
            for (&variable, &term) in rows.iter().flat_map(|row| variables.iter().zip(row)) {
                if self.has_spellings(term) {
                    self.literals.entry(variable).or_default().insert(term);
                }
            }
        }
        form.parts().iter().for_each(|part| self.note_given(part));
    }

    fn respell(&mut self, form: Form) -> Result<Form> {
        let mut each = |parts: Vec<Form>| -> Result<Vec<_>> {
            parts.into_iter().map(|part| self.respell(part)).collect()
        };
        Ok(match form {
            Form::All(parts) => Form::All(each(parts)?),
            Form::Any(parts) => Form::Any(each(parts)?),
            Form::Exists(inner) => Form::Exists(self.respell(*inner)?.into()),
            Form::Distinct(shown, inner) => Form::Distinct(shown, self.respell(*inner)?.into()),
            Form::Stored([subject, predicate, object]) => {
                self.ending_in(object, &|object| Form::Stored([subject, predicate, object]))?
            }
            Form::Closure(start, path, end)
                if start.constant().is_some_and(|term| term.is_literal()) =>
            {
                self.ending_in(start, &|start| Form::Closure(start, path.clone(), end))?
            }
            Form::Closure(start, path, end) => {
                self.ending_in(end, &|end| Form::Closure(start, path.clone(), end))?
            }
            Form::Among(variable, terms) if terms.iter().any(|&term| self.has_spellings(term)) => {
                let value = self.expression(Arg::Var(variable))?;
                Form::Test(self.is_any(&terms, &value)?)
            }
            other => other,
        })
    }

    /// A stored pattern, given the place where it may have a literal.
    fn ending_in(&mut self, end: Arg, pattern: &dyn Fn(Arg) -> Form) -> Result<Form> {
        let terms = match end {
            Arg::Const(term) if !self.has_spellings(term) => return Ok(pattern(end)),
            Arg::Const(term)
                if let TermRef::Literal(literal) = self.setting.terms.get(term)
                    && let Some(usual) = with_usual_case(literal) =>
            {
                let usual = Arg::Const(self.setting.terms.intern(usual));
                return Ok(Form::Any(vec![pattern(end), pattern(usual)]));
            }
            Arg::Const(term) => vec![term],
            Arg::Var(variable) if let Some(terms) = self.literals.get(&variable) => {
                terms.iter().copied().collect()
            }
            _ => return Ok(pattern(end)),
        };
        let stored = self.fresh();
        let (wanted, value) = (self.expression(end)?, self.expression(stored)?);
        if end.constant().is_some() {
            return Ok(Form::All(vec![pattern(stored), Form::Test(self.is_same(end, value)?)]));
        }
        self.spend(1, terms.len())?;
        let is_given =
            Expression::Coalesce(vec![self.is_any(&terms, &wanted)?, Literal::from(false).into()]);
        let mut pairs = Vec::new();
        for &term in &terms {
            let is_this = Expression::SameTerm(
                wanted.clone().into(),
                self.expression(Arg::Const(term))?.into(),
            );
            pairs.push(Expression::And(
                is_this.into(),
                self.is_same(Arg::Const(term), value.clone())?.into(),
            ));
        }
        let table = Form::table([end], terms.iter().map(|&term| [term]));
        Ok(Form::Any(vec![
            Form::All(vec![pattern(end), Form::Test(not(is_given))]),
            Form::All(
                [table, pattern(stored)].into_iter().chain(any(pairs).map(Form::Test)).collect(),
            ),
        ]))
    }

    fn is_any(&self, terms: &[Id], value: &Expression) -> Result<Expression> {
        let tests = terms.iter().map(|&term| self.is_same(Arg::Const(term), value.clone()));
        Ok(any(tests.collect::<Result<_>>()?).unwrap_or_else(|| Literal::from(false).into()))
    }
}
