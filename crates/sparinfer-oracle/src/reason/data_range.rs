//! Sets of literals, by OWL's value spaces: `21.0` is an integer, and a double is not.

use super::facts::Facts;
use crate::expression::{as_boolean, call, operate};
use crate::symbol::Symbol;
use crate::things::Things;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use spargebra::algebra::Function;
use sparopt::algebra::Expression as Call;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

#[derive(Clone)]
pub enum DataRange {
    Datatype(Symbol),
    /// With each facet and its value.
    Restricted(Box<DataRange>, Vec<(Symbol, Symbol)>),
    OneOf(Vec<Symbol>),
}

impl DataRange {
    /// The range that a node spells out or is defined as. `None` for a class.
    pub fn read(node: Symbol, axioms: &Facts, things: &Things) -> Option<Self> {
        Self::read_within(8, node, axioms, things)
    }

    fn read_within(depth: u32, node: Symbol, axioms: &Facts, things: &Things) -> Option<Self> {
        let spelled = |node: Symbol| {
            let list = |word| axioms.lists(word, things).into_iter().find(|list| list.0 == node);
            if is_datatype(node) {
                return Some(Self::Datatype(node));
            } else if let Some((_, members)) = list("owl:oneOf") {
                return (!members.iter().any(|it| it.is_name())).then_some(Self::OneOf(members));
            }
            let base = axioms.objects(node, things.word("owl:onDatatype")).next()?;
            let base = Self::read_within(depth.checked_sub(1)?, base, axioms, things)?;
            let (_, holders) = list("owl:withRestrictions")?;
            let facets = axioms.iter().filter(|[holder, facet, _]| {
                holders.contains(holder) && *facet != things.word("rdf:type")
            });
            Some(Self::Restricted(base.into(), facets.map(|[_, p, o]| (p, o)).collect()))
        };
        spelled(node)
            .or_else(|| axioms.objects(node, things.word("owl:equivalentClass")).find_map(spelled))
    }

    pub fn holds(&self, value: Symbol) -> bool {
        let Term::Literal(literal) = value.term else { return false };
        match self {
            Self::Datatype(datatype) => is_of(*datatype, literal),
            Self::Restricted(base, facets) => {
                base.holds(value) && facets.iter().all(|&(facet, to)| meets(value, facet, to))
            }
            Self::OneOf(members) => members.iter().any(|it| it.as_key() == value.as_key()),
        }
    }
}

fn is_datatype(node: Symbol) -> bool {
    let others = ["rdfs:Literal", "rdf:PlainLiteral", "rdf:langString", "owl:real", "owl:rational"];
    node.iri().is_some_and(|iri| iri.starts_with(XSD)) || others.map(Symbol::word).contains(&node)
}

fn is_of(datatype: Symbol, literal: &Literal) -> bool {
    let is_number = [xsd::INTEGER, xsd::DECIMAL].contains(&literal.datatype());
    let whole = literal.value().parse::<i128>().ok().filter(|_| is_number);
    let between = |low: i128, high: i128| whole.is_some_and(|it| (low..=high).contains(&it));
    let signed = |bits: u32| between(-(1 << (bits - 1)), (1 << (bits - 1)) - 1);
    let unsigned = |bits: u32| between(0, (1 << bits) - 1);
    let iri = datatype.iri().unwrap_or_default();
    match iri.rsplit('#').next().unwrap_or_default() {
        "Literal" => true,
        "PlainLiteral" => literal.datatype() == xsd::STRING || literal.language().is_some(),
        "real" | "rational" | "decimal" => is_number && literal.value().parse::<f64>().is_ok(),
        "integer" => whole.is_some(),
        "nonNegativeInteger" => between(0, i128::MAX),
        "positiveInteger" => between(1, i128::MAX),
        "nonPositiveInteger" => between(i128::MIN, 0),
        "negativeInteger" => between(i128::MIN, -1),
        "long" => signed(64),
        "int" => signed(32),
        "short" => signed(16),
        "byte" => signed(8),
        "unsignedLong" => unsigned(64),
        "unsignedInt" => unsigned(32),
        "unsignedShort" => unsigned(16),
        "unsignedByte" => unsigned(8),
        _ => literal.datatype().as_str() == iri,
    }
}

fn meets(value: Symbol, facet: Symbol, to: Symbol) -> bool {
    let (value, length) = (Some(value), call(Function::Str, &[Some(value)]));
    let (text, length) = (length, call(Function::StrLen, &[length]));
    let truth = match facet.iri().and_then(|iri| iri.rsplit('#').next()).unwrap_or_default() {
        "minInclusive" => operate(Call::GreaterOrEqual, value, Some(to)),
        "minExclusive" => operate(Call::Greater, value, Some(to)),
        "maxInclusive" => operate(Call::LessOrEqual, value, Some(to)),
        "maxExclusive" => operate(Call::Less, value, Some(to)),
        "length" => operate(Call::Equal, length, Some(to)),
        "minLength" => operate(Call::GreaterOrEqual, length, Some(to)),
        "maxLength" => operate(Call::LessOrEqual, length, Some(to)),
        "langRange" => call(Function::LangMatches, &[call(Function::Lang, &[value]), Some(to)]),
        "pattern" => {
            let [start, end] = ["^(", ")$"].map(|it| Some(Symbol::new(Literal::from(it))));
            call(Function::Regex, &[text, call(Function::Concat, &[start, Some(to), end])])
        }
        _ => None,
    };
    truth.and_then(as_boolean) == Some(true)
}
