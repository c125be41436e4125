//! CSV for a spreadsheet to open: marked as UTF-8, and with no text that would run as a formula.

use super::names::is_number;
use anyhow::Result;
use oxigraph::model::Term;
use oxigraph::sparql::QuerySolutionIter;
use std::io::Write;

pub fn write(rows: QuerySolutionIter<'_>, out: &mut impl Write) -> Result<()> {
    let variables = rows.variables().to_vec();
    let header: Vec<_> = variables.iter().map(|variable| variable.as_str()).collect();
    write!(out, "\u{feff}{}\r\n", header.join(","))?;
    for row in rows {
        let row = row?;
        let cells =
            variables.iter().map(|variable| row.get(variable).map(cell).unwrap_or_default());
        write!(out, "{}\r\n", cells.collect::<Vec<_>>().join(","))?;
    }
    Ok(())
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
