//! A whole answer in memory, and how two differ.

use crate::output::{readable, triples_as_rows};
use anyhow::Result;
use oxigraph::model::{Literal, Term, Variable};
use oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, QueryResultsSerializer, QueryResultsSyntaxError,
    SliceQueryResultsParserOutput,
};
use oxigraph::sparql::{QueryResults, QuerySolution};
use sparinfer_files::{FileError, Place, Source};
use sparinfer_syntax::Prefixes;
use std::collections::BTreeMap;

/// How many missing rows are shown, and how many extra ones.
const SHOWN_ROWS: usize = 10;

pub enum Answer {
    Boolean(bool),
    Rows(Vec<Variable>, Vec<QuerySolution>),
}

impl Answer {
    pub fn collect(results: QueryResults<'_>) -> Result<Self> {
        let rows = match results {
            QueryResults::Boolean(value) => return Ok(Self::Boolean(value)),
            QueryResults::Solutions(rows) => rows,
            QueryResults::Graph(triples) => triples_as_rows(triples),
        };
        Ok(Self::Rows(rows.variables().to_vec(), rows.collect::<Result<_, _>>()?))
    }

    pub fn read(source: &Source) -> Result<Self> {
        let mut text = source.open()?.into_text()?;
        // Under a single column, an empty line is a row.
        if text.lines().next().is_some_and(|header| header.contains('\t')) {
            text.truncate(text.trim_end_matches(['\r', '\n']).len());
            text.push('\n');
        }
        let parse = || -> Result<_, QueryResultsSyntaxError> {
            Ok(match QueryResultsParser::from_format(QueryResultsFormat::Tsv).for_slice(&text)? {
                SliceQueryResultsParserOutput::Boolean(value) => Self::Boolean(value),
                SliceQueryResultsParserOutput::Solutions(rows) => {
                    Self::Rows(rows.variables().to_vec(), rows.collect::<Result<_, _>>()?)
                }
            })
        };
        parse().map_err(|error| {
            let place = error.location().map(|location| {
                let (line, column) = (location.start.line as usize, location.start.column as usize);
                Box::new(Place::in_text(&text, line + 1, column + 1))
            });
            let help = "an expected answer is SPARQL TSV: ?names in the first line, then <IRIs>, \
                        \"quoted text\" and numbers, with tabs between; --accept writes one";
            FileError { place, ..FileError::new(source, error) }.with_help(help).into()
        })
    }

    pub fn to_tsv(&self) -> Result<Vec<u8>> {
        let (variables, rows) = match self {
            Self::Boolean(value) => return Ok(format!("{value}\n").into()),
            Self::Rows(variables, rows) => (variables, rows),
        };
        let mut writer = QueryResultsSerializer::from_format(QueryResultsFormat::Tsv)
            .serialize_solutions_to_writer(Vec::new(), variables.clone())?;
        rows.iter().try_for_each(|row| writer.serialize(row))?;
        Ok(writer.finish()?)
    }

    /// How `actual` departs from this answer. Rows compare as a multiset, columns by name,
    /// numbers by value, and blank nodes without their labels.
    pub fn difference(&self, actual: &Self, prefixes: &Prefixes) -> Option<String> {
        let (shape, actual_shape) = (self.shape(), actual.shape());
        if shape != actual_shape {
            return Some(format!("expected {shape}, but got {actual_shape}"));
        }
        let (Self::Rows(variables, expected), Self::Rows(_, actual)) = (self, actual) else {
            return None;
        };
        let mut surplus = BTreeMap::new();
        for (rows, weight) in [(expected, -1), (actual, 1)] {
            for row in rows {
                let key: Vec<_> = variables.iter().map(|v| row.get(v).map(comparable)).collect();
                surplus.entry(key).or_insert((0_isize, row)).0 += weight;
            }
        }
        let mut lines = Vec::new();
        for (label, sign) in [("missing", -1), ("extra  ", 1)] {
            let mut rows = surplus.values().flat_map(|&(count, row)| {
                std::iter::repeat_n(row, (count * sign).max(0).unsigned_abs())
            });
            for row in rows.by_ref().take(SHOWN_ROWS) {
                let cells =
                    row.iter().map(|(name, term)| format!("{name}={}", readable(term, prefixes)));
                lines.push(format!("{label} {}", cells.collect::<Vec<_>>().join(" ")));
            }
            if let more @ 1.. = rows.count() {
                lines.push(format!("{label} … and {more} more"));
            }
        }
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    fn shape(&self) -> String {
        match self {
            Self::Boolean(value) => value.to_string(),
            Self::Rows(variables, _) => {
                let mut names: Vec<_> = variables.iter().map(Variable::to_string).collect();
                names.sort();
                format!("the columns {}", names.join(" "))
            }
        }
    }
}

fn comparable(term: &Term) -> String {
    match term {
        Term::BlankNode(_) => "_:".into(),
        Term::Literal(literal) => number(literal).unwrap_or_else(|| literal.to_string()),
        Term::NamedNode(node) => node.to_string(),
        Term::Triple(triple) => {
            let subject = comparable(&triple.subject.clone().into());
            format!("<<( {subject} {} {} )>>", triple.predicate, comparable(&triple.object))
        }
    }
}

/// One spelling for each value, exact however many digits it has.
fn number(literal: &Literal) -> Option<String> {
    let datatype = literal.datatype().as_str().strip_prefix("http://www.w3.org/2001/XMLSchema#")?;
    let datatype = datatype.to_ascii_lowercase();
    let text = match datatype.as_str() {
        "double" | "float" => literal.value().parse::<f64>().ok()?.to_string(),
        name if ["decimal", "integer", "int", "long", "short", "byte"]
            .iter()
            .any(|n| name.ends_with(n)) =>
        {
            literal.value().to_owned()
        }
        _ => return None,
    };
    let digits = text.trim_start_matches(['+', '-']);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let size = format!("{}.{}", whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    Some(if text.starts_with('-') && size != "." { format!("-{size}") } else { size })
}
