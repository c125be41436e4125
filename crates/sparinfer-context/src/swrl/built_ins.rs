//! The [built-ins](https://www.w3.org/submissions/SWRL/#8) as SPARQL expressions.

use crate::nodes::{Result, spell};
use crate::sparql::formula;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use spargebra::algebra::{Expression, Function};
use sparinfer_functions::{SWRLB, swrl_arity};
use std::slice;

/// What a built-in says of its arguments. In a template, `?0` is the first of them.
#[derive(Clone, Copy)]
enum Meaning {
    Test(&'static str),
    /// The first argument is this value.
    Value(&'static str),
    /// It is the others, combined in pairs from the left.
    Fold(&'static str),
    /// It is what the function of the same name gives for the others. SPARQL has none like it.
    Function,
    /// The same, and each of the others is this part of the first.
    Parts(&'static [&'static str]),
}

const DATE: &[&str] = &["YEAR(?0)", "MONTH(?0)", "DAY(?0)", "TZ(?0)"];
const TIME: &[&str] = &["HOURS(?0)", "MINUTES(?0)", "SECONDS(?0)", "TZ(?0)"];
const DATE_TIME: &[&str] = &[DATE[0], DATE[1], DATE[2], TIME[0], TIME[1], TIME[2], TIME[3]];
const MOST_ARGUMENTS: usize = 100;

/// In XPath these take any kind of string, where SPARQL's functions take only `xsd:string`.
const OF_TEXTS: &str = "contains containsIgnoreCase endsWith lowerCase matches normalizeSpace replace \
    startsWith stringConcat stringEqualIgnoreCase stringLength substring substringAfter substringBefore \
    translate upperCase";
const AS_STRING: &str = "IF(isLiteral(?0) && DATATYPE(?0) IN (xsd:anyURI, xsd:language, xsd:Name, \
    xsd:NCName, xsd:NMTOKEN, xsd:normalizedString, xsd:token), STR(?0), ?0)";

fn meaning(name: &str, arity: usize) -> Option<Meaning> {
    use Meaning::*;
    Some(match (name, arity) {
        ("equal", 2) => Test("?0 = ?1"),
        ("notEqual", 2) => Test("?0 != ?1"),
        ("lessThan", 2) => Test("?0 < ?1"),
        ("lessThanOrEqual", 2) => Test("?0 <= ?1"),
        ("greaterThan", 2) => Test("?0 > ?1"),
        ("greaterThanOrEqual", 2) => Test("?0 >= ?1"),

        ("add", 2..=MOST_ARGUMENTS) => Fold("?0 + ?1"),
        ("multiply", 2..=MOST_ARGUMENTS) => Fold("?0 * ?1"),
        ("subtract", 3) => Value("?1 - ?2"),
        ("divide", 3) => Value("?1 / ?2"),
        ("integerDivide", 3) => Value("xsd:integer(?1 / ?2)"),
        ("mod", 3) => Value("?1 - (?2 * xsd:integer(?1 / ?2))"),
        ("unaryPlus", 2) => Value("+?1"),
        ("unaryMinus", 2) => Value("-?1"),
        ("abs", 2) => Value("ABS(?1)"),
        ("ceiling", 2) => Value("CEIL(?1)"),
        ("floor", 2) => Value("FLOOR(?1)"),
        ("round", 2) => Value("ROUND(?1)"),
        ("booleanNot", 2) => Value("IF(DATATYPE(?1) = xsd:boolean, !?1, COALESCE())"),

        ("stringEqualIgnoreCase", 2) => Test("LCASE(?0) = LCASE(?1)"),
        ("contains", 2) => Test("CONTAINS(?0, ?1)"),
        ("containsIgnoreCase", 2) => Test("CONTAINS(LCASE(?0), LCASE(?1))"),
        ("startsWith", 2) => Test("STRSTARTS(?0, ?1)"),
        ("endsWith", 2) => Test("STRENDS(?0, ?1)"),
        ("matches", 2) => Test("REGEX(?0, ?1)"),
        ("matches", 3) => Test("REGEX(?0, ?1, ?2)"),
        ("stringConcat", 2) => Value("xsd:string(?1)"),
        ("stringConcat", 3..=MOST_ARGUMENTS) => Fold("CONCAT(xsd:string(?0), xsd:string(?1))"),
        ("substring", 3) => Value("SUBSTR(?1, ?2)"),
        ("substring", 4) => Value("SUBSTR(?1, ?2, ?3)"),
        ("stringLength", 2) => Value("STRLEN(?1)"),
        ("normalizeSpace", 2) => Value(r"REPLACE(REPLACE(?1, '\\s+', ' '), '^ | $', '')"),
        ("upperCase", 2) => Value("UCASE(?1)"),
        ("lowerCase", 2) => Value("LCASE(?1)"),
        ("substringBefore", 3) => Value("STRBEFORE(?1, ?2)"),
        ("substringAfter", 3) => Value("STRAFTER(?1, ?2)"),
        ("replace", 4) => Value("REPLACE(?1, ?2, ?3)"),
        ("replace", 5) => Value("REPLACE(?1, ?2, ?3, ?4)"),

        ("date", 4 | 5) => Parts(DATE),
        ("time", 4 | 5) => Parts(TIME),
        ("dateTime", 7 | 8) => Parts(DATE_TIME),
        _ if swrl_arity(name)?.contains(&arity.checked_sub(1)?) => Function,
        _ => return None,
    })
}

/// One use of a built-in.
pub(super) struct Call<'a> {
    iri: NamedNodeRef<'a>,
    meaning: Meaning,
    pub arguments: Vec<Expression>,
    reads_text: bool,
}

pub(super) enum Claim {
    Holds(Expression),
    /// An argument has a value. That binds a free variable, and tests anything else.
    Is(Expression, Expression),
}

impl<'a> Call<'a> {
    pub fn new(iri: NamedNodeRef<'a>, arguments: Vec<Expression>) -> Result<Self> {
        let name = iri.as_str().strip_prefix(SWRLB).unwrap_or_default();
        let Some(meaning) = meaning(name, arguments.len()) else {
            let spelt = spell(iri, None);
            return Err(match (1..=8).any(|arity| meaning(name, arity).is_some()) {
                true => format!("{spelt} does not take {} arguments", arguments.len()),
                false => format!("the built-in {spelt} is not supported"),
            });
        };
        let has_a_string = arguments.iter().any(
            |argument| matches!(argument, Expression::Literal(it) if it.datatype() == xsd::STRING),
        );
        let reads_text = OF_TEXTS.split(' ').any(|it| it == name)
            || has_a_string && matches!(meaning, Meaning::Test(_));
        Ok(Self { iri, meaning, arguments, reads_text })
    }

    /// What it claims, once enough of its arguments are known.
    pub fn claims(&self, is_known: impl Fn(&Expression) -> bool) -> Option<Vec<Claim>> {
        let read = |argument: &Expression| match argument {
            Expression::Literal(it) if it.datatype() == xsd::STRING => argument.clone(),
            _ if self.reads_text => formula(AS_STRING, slice::from_ref(argument)),
            _ => argument.clone(),
        };
        let (first, others) = self.arguments.split_first()?;
        let has_inputs = others.iter().all(&is_known);
        let all = &Vec::from_iter(self.arguments.iter().map(read));
        let value = match self.meaning {
            Meaning::Test(test) => {
                return (has_inputs && is_known(first))
                    .then(|| vec![Claim::Holds(formula(test, all))]);
            }
            // With all its parts, a moment is compared by value, across time zones.
            Meaning::Parts(parts)
                if is_known(first) && !(has_inputs && others.len() == parts.len()) =>
            {
                let part = |(argument, part): (&Expression, &&'static str)| {
                    Claim::Is(argument.clone(), formula(part, all))
                };
                return Some(others.iter().zip(parts).map(part).collect());
            }
            _ if !has_inputs => return None,
            Meaning::Value(value) => formula(value, all),
            Meaning::Fold(pair) => {
                all[1..].iter().cloned().reduce(|a, b| formula(pair, &[a, b]))?
            }
            Meaning::Function | Meaning::Parts(_) => {
                Expression::FunctionCall(Function::Custom(self.iri.into()), all[1..].to_vec())
            }
        };
        Some(vec![Claim::Is(first.clone(), value)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::{Literal, NamedNode, Term, Variable};
    use sparinfer_functions::Evaluator;

    /// The arguments are written as in SPARQL. The first is the value that the built-in must bind.
    fn check(name: &str, arguments: &[&'static str]) {
        let evaluate = |it: &Expression| {
            Evaluator::new(it, &[], None, &Default::default()).unwrap().value(|_| None)
        };
        let iri = NamedNode::new_unchecked(format!("{SWRLB}{name}"));
        let mut all = Vec::from_iter(arguments.iter().map(|text| formula(text, &[])));
        let wanted = evaluate(&all[0]);
        let is_test = matches!(meaning(name, all.len()), Some(Meaning::Test(_)));
        if !is_test {
            all[0] = Variable::new_unchecked("free").into();
        }
        let call = Call::new(iri.as_ref(), all).unwrap();
        let truth = Some(Term::from(Literal::from(true)));
        match &call.claims(|it| !matches!(it, Expression::Variable(_))).unwrap()[..] {
            [Claim::Holds(test)] => assert_eq!(evaluate(test), truth, "{name}"),
            [Claim::Is(_, value)] => assert_eq!(evaluate(value), wanted, "{name}"),
            _ => panic!("{name} makes several claims"),
        }
    }

    #[test]
    fn maths() {
        check("add", &["6", "1", "2", "3"]);
        check("integerDivide", &["-3", "-7", "2"]);
        check("mod", &["-1", "-7", "2"]);
        check("mod", &["COALESCE()", "7", "0"]);
        check("pow", &["1024", "2", "10"]);
        check("pow", &["0.25", "2", "-2"]);
        check("pow", &["3e0", "9", "0.5"]);
        check("roundHalfToEven", &["2.0", "2.5"]);
        check("roundHalfToEven", &["-4.0", "-3.5"]);
        check("roundHalfToEven", &["1.24", "1.245", "2"]);
        check("cos", &["1e0", "0"]);
        check("unaryMinus", &["-2", "2"]);
        check("booleanNot", &["true", "false"]);
    }

    #[test]
    fn strings() {
        check("stringEqualIgnoreCase", &["'Ab'", "'aB'"]);
        check("containsIgnoreCase", &["'xAby'", "'aB'"]);
        check("matches", &["'xAb'", "'ab$'", "'i'"]);
        check("stringConcat", &["'room 12'", "'room'", "' '", "12"]);
        check("startsWith", &["'abc'^^xsd:token", "'a'"]);
        check("equal", &["'urn:a'^^xsd:anyURI", "'urn:a'"]);
        check("upperCase", &["'AB'", "'ab'^^xsd:normalizedString"]);
        check("normalizeSpace", &["'a b'", r"' a \t b '"]);
        check("translate", &["'AAA'", "'--aaa--'", "'abc-'", "'ABC'"]);
        check("replace", &["'b-a'", "'ab'", "'(a)(b)'", "'$2-$1'"]);
    }

    #[test]
    fn dates() {
        let (months, hours) = ("'P1Y2M'^^xsd:yearMonthDuration", "'PT36H'^^xsd:dayTimeDuration");
        check("date", &["'2024-02-09'^^xsd:date", "2024", "2", "9"]);
        check("date", &["COALESCE()", "2023", "2", "29", "'Z'"]);
        check("time", &["'09:05:01.5+01:00'^^xsd:time", "9", "5", "1.5", "'+01:00'"]);
        let noon = "'2024-02-09T12:00:00Z'^^xsd:dateTime";
        check("dateTime", &[noon, "2024", "2", "9", "12", "0", "0", "'Z'"]);
        check("yearMonthDuration", &[months, "0", "14"]);
        check("dayTimeDuration", &[hours, "1", "12", "0", "0"]);
        check("multiplyYearMonthDuration", &[months, "'P7M'^^xsd:yearMonthDuration", "2"]);
        check("divideDayTimeDuration", &[hours, "'P3D'^^xsd:dayTimeDuration", "2"]);
        let earlier = "'2022-11-10T00:00:00Z'^^xsd:dateTimeStamp";
        check("subtractDateTimesYieldingYearMonthDuration", &[months, noon, earlier]);
        check(
            "addDayTimeDurations",
            &[hours, "'P1D'^^xsd:dayTimeDuration", "'PT12H'^^xsd:dayTimeDuration"],
        );
        check(
            "subtractDayTimeDurationFromDateTime",
            &[noon, "'2024-02-11T00:00:00Z'^^xsd:dateTime", hours],
        );
        check("greaterThan", &[noon, earlier]);
    }
}
