//! CSV for a spreadsheet to open: marked as UTF-8, and with no text that would run as a formula.

use super::names::is_number;
use anyhow::Result;
use oxigraph::model::Term;
use oxigraph::sparql::QuerySolutionIter;
use std::io::Write;

pub fn write(rows: QuerySolutionIter<'_>, out: &mut impl Write) -> Result<()> {
    let (variables, mut sheet) = (rows.variables().to_vec(), Sheet::new(out)?);
    let header: Vec<_> = variables.iter().map(|variable| variable.as_str()).collect();
    write!(sheet.out, "{}\r\n", header.join(","))?;
    for row in rows {
        let row = row?;
        sheet.write(variables.iter().map(|variable| row.get(variable)))?;
    }
    Ok(())
}

pub struct Sheet<W> {
    pub out: W,
}

impl<W: Write> Sheet<W> {
    pub fn new(mut out: W) -> Result<Self> {
        write!(out, "\u{feff}")?;
        Ok(Self { out })
    }

    pub fn write<'a>(&mut self, row: impl Iterator<Item = Option<&'a Term>>) -> Result<()> {
        let cells: Vec<_> = row.map(|term| term.map(cell).unwrap_or_default()).collect();
        Ok(write!(self.out, "{}\r\n", cells.join(","))?)
    }
}

fn cell(term: &Term) -> String {
    let text = match term {
        Term::Literal(literal) if is_number(literal) => return literal.value().to_owned(),
        Term::Literal(literal) => literal.value(),
        Term::NamedNode(node) => node.as_str(),
        other => &other.to_string(),
    };
    let is_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    // Always quoted, because some locales split cells at a semicolon.
    format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\""))
}
