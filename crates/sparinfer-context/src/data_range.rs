//! [Data ranges](https://www.w3.org/TR/owl2-syntax/#Data_Ranges) as tests in standard SPARQL.
//!
//! `xsd:integer[>= 18]` tests that a value is a number, is no float, is whole, and is at least 18.

use crate::hierarchy::reach;
use crate::index::TripleIndex;
use crate::nodes::{Nodes, Result, XSD};
use crate::sparql::{all, any, formula, integer, not, or_false};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNodeRef, TermRef};
use spargebra::algebra::Expression;
use sparinfer_functions::{integer_range, unusable_pattern};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Terms};

const LANG_RANGE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langRange";
/// How many ranges one may be made of.
const MOST_PARTS: usize = 200;

const DECIMAL: &str = "isNumeric(?0) && DATATYPE(?0) NOT IN (xsd:double, xsd:float)";
const STRING: &str = "DATATYPE(?0) IN (xsd:string, xsd:normalizedString, xsd:token, xsd:language, \
                      xsd:Name, xsd:NCName, xsd:NMTOKEN)";
const DURATION: &str = "DATATYPE(?0) IN (xsd:duration, xsd:dayTimeDuration, xsd:yearMonthDuration) && isLiteral(xsd:duration(?0))";
const DATE_TIME: &str = "DATATYPE(?0) IN (xsd:dateTime, xsd:dateTimeStamp) && isNumeric(YEAR(?0))";

#[derive(Clone, Copy)]
pub(crate) struct DataRanges<'a>(Nodes<'a>);

impl<'a> DataRanges<'a> {
    pub fn new(triples: &'a TripleIndex, terms: &'a Terms) -> Self {
        Self(Nodes { triples, terms, namespace: XSD })
    }

    /// Whether a node is a data range, and not a class.
    pub fn has(self, node: Id) -> bool {
        let triples = self.0.triples;
        let members = move |node, kind| {
            triples.objects(node, kind).flat_map(|list| triples.list(list).unwrap_or_default())
        };
        // A class of individuals can have a vast definition, and its first part settles the matter.
        let parts = reach([node], |node| {
            let first = [UNION_OF, INTERSECTION_OF].map(|kind| members(node, kind).next());
            triples.objects(node, EQUIVALENT_CLASS).chain(first.into_iter().flatten())
        });
        parts.into_iter().any(|part| {
            self.is_built_in(part)
                || triples.has([part, TYPE, DATATYPE])
                || [ON_DATATYPE, DATATYPE_COMPLEMENT_OF]
                    .iter()
                    .any(|&kind| triples.has([part, kind, Id::NONE]))
                || members(part, ONE_OF).next().is_some_and(Id::is_literal)
        })
    }

    pub fn is_built_in(self, node: Id) -> bool {
        self.0.word(node).is_some()
            || self.0.iri(node).is_ok_and(|iri| other_datatype(iri).is_some())
    }

    /// The test that a value is in a range. It may be an error where it is not true.
    pub fn test(self, range: Id, value: &Expression) -> Result<Expression> {
        self.test_within(range, value, &mut Vec::new())
    }

    fn test_within(self, range: Id, value: &Expression, seen: &mut Vec<Id>) -> Result<Expression> {
        let Self(nodes @ Nodes { triples, .. }) = self;
        if self.is_built_in(range) {
            return Ok(value_space(nodes.iri(range)?, value));
        } else if seen.len() == MOST_PARTS {
            return Err(format!(
                "its data range is defined by itself, or has more than {MOST_PARTS} parts"
            ));
        }
        seen.push(range);
        let part = |kind| triples.objects(range, kind).next();
        let mut each = |list| -> Result<Vec<_>> {
            nodes.list(list)?.into_iter().map(|it| self.test_within(it, value, seen)).collect()
        };
        if let Some(list) = part(UNION_OF) {
            Ok(any(each(list)?))
        } else if let Some(list) = part(INTERSECTION_OF) {
            Ok(all(each(list)?))
        } else if let Some(list) = part(ONE_OF) {
            self.one_of(list, value)
        } else if let Some(other) = part(DATATYPE_COMPLEMENT_OF) {
            let inside = or_false(self.test_within(other, value, seen)?);
            Ok(all([formula("isLiteral(?0)", std::slice::from_ref(value)), not(inside)]))
        } else if let Some(base) = part(ON_DATATYPE) {
            let mut tests = vec![self.test_within(base, value, seen)?];
            let list =
                part(WITH_RESTRICTIONS).ok_or("its data range lacks owl:withRestrictions")?;
            for restriction in nodes.list(list)? {
                let facets = triples.matching([restriction, Id::NONE, Id::NONE]);
                for [_, facet, bound] in facets.filter(|triple| triple[1] != TYPE) {
                    tests.push(self.facet(base, facet, bound, value)?);
                }
            }
            Ok(all(tests))
        } else if let Some(definition) = part(EQUIVALENT_CLASS).or_else(|| {
            triples.subjects(EQUIVALENT_CLASS, range).find(|other| !seen.contains(other))
        }) {
            self.test_within(definition, value, seen)
        } else {
            Ok(value_space(nodes.iri(range).map_err(|_| "its data range is empty")?, value))
        }
    }

    fn one_of(self, list: Id, value: &Expression) -> Result<Expression> {
        let (mut numbers, mut strings, mut tests) = (Vec::new(), Vec::new(), Vec::new());
        for member in self.0.list(list)? {
            let TermRef::Literal(literal) = self.0.terms.get(member) else {
                return Err("its list mixes literals and names".into());
            };
            let expression = Expression::from(literal.into_owned());
            match literal.datatype() {
                xsd::INTEGER | xsd::DECIMAL => numbers.push(expression),
                xsd::STRING => strings.push(expression),
                _ => tests.push(formula("sameTerm(?0, ?1)", &[value.clone(), expression])),
            }
        }
        let of = |template| formula(template, std::slice::from_ref(value));
        for (kind, compared, members) in [(DECIMAL, "?0", numbers), (STRING, "STR(?0)", strings)] {
            if !members.is_empty() {
                tests.push(all([of(kind), Expression::In(of(compared).into(), members)]));
            }
        }
        Ok(any(tests))
    }

    fn facet(self, base: Id, facet: Id, bound: Id, value: &Expression) -> Result<Expression> {
        let (nodes, text) = (self.0, self.0.text(bound)?);
        let length = match nodes.word(base) {
            Some("hexBinary") => "STRLEN(STR(?0)) / 2",
            Some("base64Binary") => "FLOOR((STRLEN(REPLACE(STR(?0), '[ =]', '')) * 3) / 4)",
            _ => "STRLEN(STR(?0))",
        };
        let (template, measure) = match nodes.word(facet) {
            Some("minInclusive") => ("?0 >= ?1", "?0"),
            Some("minExclusive") => ("?0 > ?1", "?0"),
            Some("maxInclusive") => ("?0 <= ?1", "?0"),
            Some("maxExclusive") => ("?0 < ?1", "?0"),
            Some("length") => ("?0 = xsd:integer(?1)", length),
            Some("minLength") => ("?0 >= xsd:integer(?1)", length),
            Some("maxLength") => ("?0 <= xsd:integer(?1)", length),
            Some("pattern") => return matches(value, &anchored(text), ""),
            _ if nodes.iri(facet)?.as_str() == LANG_RANGE => ("LANGMATCHES(?0, ?1)", "LANG(?0)"),
            _ => return Err(format!("{} is not a facet of OWL 2", nodes.name(facet))),
        };
        let measured = formula(measure, std::slice::from_ref(value));
        Ok(formula(template, &[measured, nodes.expression(bound)?]))
    }
}

/// The test that a value belongs to a datatype, whichever datatype its literal has.
pub(crate) fn value_space(datatype: NamedNodeRef<'_>, value: &Expression) -> Expression {
    let of = |template| formula(template, &[value.clone(), datatype.into_owned().into()]);
    if let Some(range) = integer_range(datatype) {
        let bounds = [("?0 >= ?1", *range.start()), ("?0 <= ?1", *range.end())].into_iter();
        let bounds = bounds.filter(|bound| ![i128::MIN, i128::MAX].contains(&bound.1));
        let tests = bounds.map(|(test, end)| formula(test, &[value.clone(), integer(end)]));
        return all([of(DECIMAL), of("?0 = FLOOR(?0)")].into_iter().chain(tests));
    }
    let templates: &[&str] = match datatype.as_str().strip_prefix(XSD).unwrap_or_default() {
        "decimal" => &[DECIMAL],
        "double" | "float" => &["DATATYPE(?0) = ?1 && isNumeric(?0)"],
        "boolean" => &["DATATYPE(?0) = ?1 && ?0 IN (true, false)"],
        "date" | "gYear" | "gYearMonth" => &["DATATYPE(?0) = ?1 && isNumeric(YEAR(?0))"],
        "time" => &["DATATYPE(?0) = ?1 && isNumeric(HOURS(?0))"],
        "dateTime" => &[DATE_TIME],
        "dateTimeStamp" => &[DATE_TIME, "TZ(?0) != ''"],
        "duration" => &[DURATION],
        "dayTimeDuration" => &[DURATION, "!REGEX(STR(?0), '^[^T]*[YM]')"],
        "yearMonthDuration" => &[DURATION, "!REGEX(STR(?0), '[DT]')"],
        "string" => &[STRING],
        "normalizedString" => &[STRING, r"!REGEX(STR(?0), '[\t\n\r]')"],
        "token" => &[STRING, r"!REGEX(STR(?0), '[\t\n\r]|^ | $|  ')"],
        "language" => &[STRING, "REGEX(STR(?0), '^[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*$')"],
        "NMTOKEN" => &[STRING, r"REGEX(STR(?0), '^[\\p{L}\\p{N}_.:-]+$')"],
        "Name" => &[STRING, r"REGEX(STR(?0), '^[\\p{L}_:][\\p{L}\\p{N}_.:-]*$')"],
        "NCName" => &[STRING, r"REGEX(STR(?0), '^[\\p{L}_][\\p{L}\\p{N}_.-]*$')"],
        _ => return any(other_datatype(datatype).unwrap_or(OWN).iter().copied().map(of)),
    };
    all(templates.iter().copied().map(of))
}

/// For a datatype that shares its values with no other.
const OWN: &[&str] = &["DATATYPE(?0) = ?1"];

/// The built-in datatypes outside `xsd:`. A value passes one of the tests.
fn other_datatype(datatype: NamedNodeRef<'_>) -> Option<&'static [&'static str]> {
    Some(match datatype.as_str() {
        "http://www.w3.org/2000/01/rdf-schema#Literal" => &["isLiteral(?0)"],
        "http://www.w3.org/2002/07/owl#real" | "http://www.w3.org/2002/07/owl#rational" => {
            &[DECIMAL, "DATATYPE(?0) = owl:rational"]
        }
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral" => &[STRING, "LANG(?0) != ''"],
        _ if [rdf::LANG_STRING, rdf::XML_LITERAL, rdf::HTML].contains(&datatype) => OWN,
        _ => return None,
    })
}

/// The test that a regular expression finds a match in the text of a value.
pub(crate) fn matches(value: &Expression, pattern: &str, flags: &str) -> Result<Expression> {
    let [pattern, flags] = [pattern, flags].map(|text| Literal::from(text).into());
    let test = formula("REGEX(STR(?0), ?1, ?2)", &[value.clone(), pattern, flags]);
    unusable_pattern(&test)
        .map_or(Ok(test), |(_, why)| Err(format!("its pattern cannot run: {why}")))
}

/// A pattern of XML Schema matches the whole value, and its `^` and `$` are plain characters. Yet
/// whoever puts a pattern between those two means them as anchors.
fn anchored(pattern: &str) -> String {
    let bare = pattern.strip_prefix('^').and_then(|rest| rest.strip_suffix('$'));
    let mut rest = bare.filter(|bare| !bare.ends_with('\\')).unwrap_or(pattern).chars();
    let (mut inner, mut open_classes) = (String::new(), 0_usize);
    while let Some(character) = rest.next() {
        match character {
            '[' => open_classes += 1,
            ']' => open_classes = open_classes.saturating_sub(1),
            '^' | '$' if open_classes == 0 => inner.push('\\'),
            _ => {}
        }
        inner.push(character);
        inner.extend((character == '\\').then(|| rest.next()).flatten());
    }
    format!("^({inner})$")
}
