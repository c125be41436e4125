//! The constraints that test a value by itself, and read no triple.

use super::Reader;
use crate::data_range::{matches, value_space};
use crate::nodes::Result;
use crate::sparql::{all, any, formula, or_false};
use oxrdf::vocab::xsd;
use oxrdf::{NamedNodeRef, Variable};
use spargebra::algebra::Expression;
use sparinfer_functions::integer_range;
use sparinfer_terms::Id;

impl Reader<'_> {
    /// The test for one constraint of a shape, which is never an error.
    pub(super) fn value_test(
        &self,
        shape: Id,
        (word, parameter): (&str, Id),
        value: &Variable,
    ) -> Result<Expression> {
        let (nodes, value) = (self.nodes, Expression::from(value.clone()));
        let with = |template, id| Ok(formula(template, &[value.clone(), nodes.expression(id)?]));
        let test: Result<Expression> = match word {
            "hasValue" => self.one_of(&value, &[parameter]),
            "in" => self.one_of(&value, &nodes.list(parameter)?),
            "datatype" => Ok(has_datatype(&value, nodes.iri(parameter)?)),
            "nodeKind" => with(node_kind(nodes.word(parameter))?, parameter),
            "minInclusive" => with("?0 >= ?1", parameter),
            "minExclusive" => with("?0 > ?1", parameter),
            "maxInclusive" => with("?0 <= ?1", parameter),
            "maxExclusive" => with("?0 < ?1", parameter),
            "minLength" => with("STRLEN(STR(?0)) >= ?1", parameter),
            "maxLength" => with("STRLEN(STR(?0)) <= ?1", parameter),
            "pattern" => {
                let flags = nodes.optional(shape, "flags")?.map_or(Ok(""), |it| nodes.text(it))?;
                matches(&value, nodes.text(parameter)?, flags)
            }
            "languageIn" => {
                let ranges = nodes.list(parameter)?.into_iter();
                let tests = ranges.map(|range| with("LANGMATCHES(LANG(?0), ?1)", range));
                tests.collect::<Result<Vec<_>>>().map(any)
            }
            _ => Err(format!("the constraint {} is not supported there", nodes.spelt(word))),
        };
        test.map(or_false)
    }

    /// Names compare as things, and literals as terms.
    fn one_of(&self, value: &Expression, members: &[Id]) -> Result<Expression> {
        let test = |&member: &Id| {
            let template = if member.is_literal() { "sameTerm(?0, ?1)" } else { "?0 = ?1" };
            Ok(formula(template, &[value.clone(), self.nodes.expression(member)?]))
        };
        members.iter().map(test).collect::<Result<Vec<_>>>().map(any)
    }
}

fn node_kind(kind: Option<&str>) -> Result<&'static str> {
    Ok(match kind {
        Some("IRI") => "isIRI(?0)",
        Some("BlankNode") => "isBlank(?0)",
        Some("Literal") => "isLiteral(?0)",
        Some("BlankNodeOrIRI") => "isBlank(?0) || isIRI(?0)",
        Some("BlankNodeOrLiteral") => "isBlank(?0) || isLiteral(?0)",
        Some("IRIOrLiteral") => "isIRI(?0) || isLiteral(?0)",
        _ => return Err("its sh:nodeKind is not one of SHACL's".into()),
    })
}

/// The store keeps an `xsd:int` as an `xsd:integer`, so only the value can tell what it was.
fn has_datatype(value: &Expression, datatype: NamedNodeRef<'_>) -> Expression {
    let stored = match datatype {
        xsd::DATE_TIME_STAMP => xsd::DATE_TIME,
        _ if integer_range(datatype).is_some() => xsd::INTEGER,
        _ => datatype,
    };
    let [stored_as, named] = [stored, datatype].map(|it| it.into_owned().into());
    let is_typed = formula("DATATYPE(?0) IN (?1, ?2)", &[value.clone(), stored_as, named]);
    match datatype {
        xsd::STRING => is_typed,
        _ => all([is_typed, value_space(datatype, value)]),
    }
}
