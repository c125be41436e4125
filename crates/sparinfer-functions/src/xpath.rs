//! The functions under `fn:`, and those of Virtuoso's that are only other names for SPARQL's own.

use crate::call::{CompileError, check_arity};
use crate::virtuoso;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode};
use spargebra::algebra::{Expression, Function};

/// The second is what Virtuoso declares for `fn:`.
const NAMESPACES: [&str; 2] =
    ["http://www.w3.org/2005/xpath-functions#", "http://www.w3.org/2005/xpath-functions/#"];

pub fn name(function: &NamedNode) -> Option<&str> {
    NAMESPACES.iter().find_map(|namespace| function.as_str().strip_prefix(namespace))
}

/// The call in SPARQL's own words, if it is one of these.
pub fn standard_form(call: &Expression) -> Result<Option<Expression>, CompileError> {
    use Function::*;
    let Expression::FunctionCall(Custom(iri), arguments) = call else { return Ok(None) };
    let name = match (name(iri), virtuoso::name(iri)) {
        (Some(name), _) => format!("fn:{name}"),
        (_, Some(name)) => format!("bif:{}", name.to_ascii_lowercase()),
        _ => return Ok(None),
    };
    let (function, arity) = match name.as_str() {
        "fn:upper-case" => (UCase, 1..=1),
        "fn:lower-case" => (LCase, 1..=1),
        "fn:string-length" => (StrLen, 1..=1),
        "fn:substring" => (SubStr, 2..=3),
        "fn:substring-before" => (StrBefore, 2..=2),
        "fn:substring-after" => (StrAfter, 2..=2),
        "fn:starts-with" => (StrStarts, 2..=2),
        "fn:ends-with" => (StrEnds, 2..=2),
        "fn:contains" => (Contains, 2..=2),
        "fn:matches" => (Regex, 2..=3),
        "fn:replace" => (Replace, 3..=4),
        "fn:encode-for-uri" => (EncodeForUri, 1..=1),
        "fn:string" => (Custom(xsd::STRING.into()), 1..=1),
        "fn:abs" | "bif:abs" => (Abs, 1..=1),
        "fn:ceiling" | "bif:ceiling" => (Ceil, 1..=1),
        "fn:floor" | "bif:floor" => (Floor, 1..=1),
        "fn:round" => (Round, 1..=1),
        "fn:year-from-dateTime" | "fn:year-from-date" | "bif:year" => (Year, 1..=1),
        "fn:month-from-dateTime" | "fn:month-from-date" | "bif:month" => (Month, 1..=1),
        "fn:day-from-dateTime" | "fn:day-from-date" | "bif:dayofmonth" => (Day, 1..=1),
        "fn:hours-from-dateTime" | "fn:hours-from-time" | "bif:hour" => (Hours, 1..=1),
        "fn:minutes-from-dateTime" | "fn:minutes-from-time" | "bif:minute" => (Minutes, 1..=1),
        "fn:seconds-from-dateTime" | "fn:seconds-from-time" => (Seconds, 1..=1),
        "fn:timezone-from-dateTime" | "fn:timezone-from-date" => (Timezone, 1..=1),
        _ => return composed(&name, arguments),
    };
    check_arity(&name, arity, arguments.len())?;
    Ok(Some(Expression::FunctionCall(function, arguments.clone())))
}

fn composed(name: &str, arguments: &[Expression]) -> Result<Option<Expression>, CompileError> {
    let exactly = |arity| check_arity(name, arity..=arity, arguments.len());
    let argument = |at: usize| Box::new(arguments[at].clone());
    let cast = |datatype: oxrdf::NamedNodeRef<'_>, operand: &Expression| {
        Expression::FunctionCall(Function::Custom(datatype.into()), vec![operand.clone()])
    };
    Ok(Some(match name {
        "fn:concat" => {
            let parts = arguments.iter().map(|part| cast(xsd::STRING, part));
            Expression::FunctionCall(Function::Concat, parts.collect())
        }
        "fn:normalize-space" => {
            exactly(1).map(|()| cast(xsd::STRING, &cast(xsd::TOKEN, &arguments[0])))?
        }
        "fn:true" | "fn:false" => exactly(0).map(|()| Literal::from(name == "fn:true").into())?,
        "fn:not" => exactly(1).map(|()| Expression::Not(argument(0)))?,
        "fn:boolean" => {
            exactly(1).map(|()| Expression::Not(Expression::Not(argument(0)).into()))?
        }
        "bif:either" => {
            exactly(3).map(|()| Expression::If(argument(0), argument(1), argument(2)))?
        }
        _ => return Ok(None),
    }))
}
