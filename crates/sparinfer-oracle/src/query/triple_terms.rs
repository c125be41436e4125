//! Patterns with triple terms, which match exactly: the names inside one are not merged.

use super::Evaluator;
use super::row::{Place, Row};
use crate::Result;
use crate::expression::Value;
use crate::symbol::Symbol;
use oxigraph::model::Term;
use spargebra::term::{BlankNode, TermPattern, TriplePattern};
use sparinfer_algebra::triple_terms::inside;
use std::collections::BTreeMap;

impl Evaluator<'_> {
    /// The rows of a pattern whose object is a triple term.
    pub(super) fn about_a_triple(&self, pattern: &TriplePattern) -> Result<Vec<Row>> {
        let whole = TermPattern::from(BlankNode::default());
        let mut rows = Vec::new();
        for row in self.triple(&TriplePattern { object: whole.clone(), ..pattern.clone() })? {
            let mut found = BTreeMap::new();
            if row.value(&name(&whole)).is_some_and(|it| fits(&pattern.object, it.term, &mut found))
            {
                let bind = |row: Row, (name, term): (String, Symbol)| {
                    row.with(&name, Place::Given, Value::new(term, self.things))
                };
                rows.push(found.into_iter().fold(row, bind));
            }
        }
        Ok(rows)
    }
}

fn fits(pattern: &TermPattern, term: Symbol, found: &mut BTreeMap<String, Symbol>) -> bool {
    let parts =
        |it: &TriplePattern| [it.subject.clone(), it.predicate.clone().into(), it.object.clone()];
    let symbol = |constant: TermPattern| Term::try_from(constant).ok().map(Symbol::new);
    match (pattern, inside(pattern)) {
        (_, Some(wanted)) => inside(&term.term.clone().into()).is_some_and(|stored| {
            let mut pairs = parts(wanted).into_iter().zip(parts(stored));
            pairs.all(|(wanted, stored)| symbol(stored).is_some_and(|it| fits(&wanted, it, found)))
        }),
        (TermPattern::Variable(_) | TermPattern::BlankNode(_), _) => {
            *found.entry(name(pattern)).or_insert(term) == term
        }
        (constant, _) => symbol(constant.clone()) == Some(term),
    }
}

fn name(variable: &TermPattern) -> String {
    variable.to_string().trim_start_matches('?').to_owned()
}
