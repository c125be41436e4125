//! How a request asks for a term: by name in `VALUES` where it can, and otherwise by a test.

use super::visit::Visit;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef, NamedNodeRef, Term, TermRef, Variable};
use spargebra::algebra::{Expression, Function};
use sparinfer_rewrite::build::{any, not};
use sparinfer_terms::Id;
use sparinfer_unfold::{same_value, with_usual_case};

impl Visit<'_> {
    /// The branches that give the matches of a pattern in which a variable is one of some terms.
    /// They may give others too.
    pub fn restricted(&self, pattern: &str, variable: &str, terms: &[Id]) -> Vec<String> {
        let (mut names, mut tests) = (Vec::new(), Vec::new());
        for &term in terms {
            match self.test_for(variable, term) {
                Some(test) if tests.contains(&test) => {}
                Some(test) => tests.push(test),
                None => names.extend(self.spellings(term)),
            }
        }
        let named = (!names.is_empty())
            .then(|| format!("VALUES ?{variable} {{ {} }} {pattern}", names.join(" ")));
        named
            .into_iter()
            .chain(any(tests).map(|test| format!("{pattern} FILTER({test})")))
            .collect()
    }

    /// The test for a term that has too many spellings to list, or none that SPARQL 1.1 allows.
    pub fn test_for(&self, variable: &str, term: Id) -> Option<Expression> {
        let value = Expression::from(Variable::new_unchecked(variable));
        let call = |function| Expression::FunctionCall(function, vec![value.clone()]);
        let has_text = |text: &str| {
            Some(Expression::Equal(
                call(Function::Str).into(),
                Box::new(Literal::from(text).into()),
            ))
        };
        match self.mirror.terms.get(term) {
            TermRef::NamedNode(iri) if NamedNodeRef::new(iri.as_str()).is_ok() => None,
            TermRef::NamedNode(iri) => has_text(iri.as_str()),
            TermRef::Literal(literal) if !can_be_written(literal) => has_text(literal.value()),
            // Virtuoso itself finds a literal by its value.
            TermRef::Literal(literal) => {
                same_value(&value, literal).filter(|_| !self.is_virtuoso())
            }
            // A triple term.
            _ => any([Function::IsIri, Function::IsBlank, Function::IsLiteral].map(call).into())
                .map(not),
        }
    }

    /// The ways in which the endpoint may keep what is one term here.
    fn spellings(&self, id: Id) -> Vec<String> {
        let term = self.mirror.terms.get(id);
        let mut all = vec![term.to_string()];
        let state = self.mirror.state.lock();
        all.extend(state.spellings.get(&id).into_iter().flatten().map(Term::to_string));
        if let TermRef::Literal(literal) = term {
            all.extend(with_usual_case(literal).map(|usual| usual.to_string()));
            if literal.datatype() == xsd::STRING && self.is_virtuoso() {
                all.push(format!("{literal}^^{}", xsd::STRING));
            }
        }
        all
    }
}

fn can_be_written(literal: LiteralRef<'_>) -> bool {
    match literal.language() {
        // This comparison also fails for a base direction.
        Some(tag) => Literal::new_language_tagged_literal(literal.value(), tag)
            .is_ok_and(|valid| valid.as_ref() == literal),
        None => NamedNodeRef::new(literal.datatype().as_str()).is_ok(),
    }
}
