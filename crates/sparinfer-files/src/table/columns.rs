//! From a header to a property, and from a cell to a value.

use oxigraph::model::{Literal, NamedNode, Term};
use oxsdatatypes::{Date, DateTime, Decimal, Double, Integer};
use std::str::FromStr;

/// What a column holds, if not text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnType {
    Integer,
    Decimal,
    Double,
    Boolean,
    Date,
    DateTime,
    Iri,
}

/// With its name, and how its values are written.
const TYPES: [(ColumnType, &str, &str); 7] = [
    (ColumnType::Integer, "integer", "-1234"),
    (ColumnType::Decimal, "decimal", "1234.5"),
    (ColumnType::Double, "double", "1.2345e3"),
    (ColumnType::Boolean, "boolean", "true or false"),
    (ColumnType::Date, "date", "2024-12-31"),
    (ColumnType::DateTime, "dateTime", "2024-12-31T23:59:00"),
    (ColumnType::Iri, "iri", "https://example.org/a"),
];

impl FromStr for ColumnType {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = TYPES
            .iter()
            .find(|(_, name, _)| name.eq_ignore_ascii_case(text.trim_start_matches("xsd:")));
        let unknown = || format!("the types are {}", TYPES.map(|(_, name, _)| name).join(", "));
        found.map(|(kind, ..)| *kind).ok_or_else(unknown)
    }
}

pub struct Column {
    pub name: String,
    pub property: NamedNode,
    kind: Option<ColumnType>,
}

impl Column {
    pub fn new(header: &str, at: usize, namespace: &str, types: &[(String, ColumnType)]) -> Self {
        let name = if header.is_empty() { format!("column {}", at + 1) } else { header.into() };
        let property = NamedNode::new_unchecked([namespace, &local_name(&name)].concat());
        let column = Self { name, property, kind: None };
        Self {
            kind: types.iter().find(|(name, _)| column.is_named(name)).map(|(_, kind)| *kind),
            ..column
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        local_name(name) == local_name(&self.name)
    }

    /// A spelling that means different things in different countries is a mistake, and no guess is made.
    pub fn value(&self, cell: &str) -> Result<Term, String> {
        fn parsed<T: FromStr + Into<Literal>>(text: &str) -> Option<Term> {
            Some(text.parse::<T>().ok()?.into().into())
        }
        let Some(kind) = self.kind else { return Ok(Literal::from(cell).into()) };
        let text = cell.trim();
        let value = match kind {
            ColumnType::Integer => parsed::<Integer>(text),
            ColumnType::Decimal => parsed::<Decimal>(text),
            ColumnType::Double => parsed::<Double>(text),
            ColumnType::Boolean => parsed::<oxsdatatypes::Boolean>(&text.to_ascii_lowercase()),
            ColumnType::Date => parsed::<Date>(text),
            ColumnType::DateTime => parsed::<DateTime>(&text.replacen(' ', "T", 1)),
            ColumnType::Iri => NamedNode::new(text).ok().map(Into::into),
        };
        value.ok_or_else(|| {
            let (_, name, example) = TYPES[kind as usize];
            format!("\"{cell}\" in the column {} is no {name}: write it like {example}", self.name)
        })
    }
}

/// `full_name` for `full name`.
pub fn local_name(text: &str) -> String {
    escaped(&text.split_whitespace().collect::<Vec<_>>().join("_"), "")
}

/// Percent-encodes all but letters, digits, `-._~` and the characters to keep.
pub fn escaped(text: &str, kept: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if character.is_alphanumeric() || "-._~".contains(character) || kept.contains(character) {
            escaped.push(character);
        } else {
            escaped.extend(character.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        }
    }
    escaped
}
