//! Rows as an aligned table.

use super::names::{is_number, readable};
use anyhow::Result;
use oxigraph::model::Term;
use oxigraph::sparql::{QuerySolution, QuerySolutionIter};
use sparinfer_syntax::Prefixes;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// How many rows set the widths. The rest stream.
const MEASURED_ROWS: usize = 1000;
/// A longer value is printed whole, but does not widen its column for the other rows.
const MAX_WIDTH: usize = 80;

struct Column {
    width: usize,
    numeric: bool,
}

pub fn write(
    mut rows: QuerySolutionIter<'_>,
    prefixes: &Prefixes,
    out: &mut impl Write,
) -> Result<()> {
    let variables = rows.variables().to_vec();
    let cells = |row: &QuerySolution| -> Vec<String> {
        let terms = variables.iter().map(|variable| row.get(variable));
        terms.map(|term| term.map(|term| readable(term, prefixes)).unwrap_or_default()).collect()
    };
    let first = rows.by_ref().take(MEASURED_ROWS).collect::<Result<Vec<_>, _>>()?;
    let columns: Vec<_> = (variables.iter())
        .map(|variable| {
            let terms = || first.iter().filter_map(|row| row.get(variable));
            let widest = terms().map(|term| readable(term, prefixes).width()).max().unwrap_or(0);
            Column {
                width: widest.min(MAX_WIDTH).max(variable.as_str().width()),
                numeric: terms().all(|term| matches!(term, Term::Literal(l) if is_number(l))),
            }
        })
        .collect();

    write_line(&columns, variables.iter().map(|variable| variable.as_str().to_owned()), out)?;
    write_line(&columns, columns.iter().map(|column| "─".repeat(column.width)), out)?;
    let is_all = first.len() < MEASURED_ROWS;
    let mut count = 0_u64;
    for row in first.into_iter().map(Ok).chain((!is_all).then_some(rows).into_iter().flatten()) {
        write_line(&columns, cells(&row?), out)?;
        count += 1;
    }
    Ok(writeln!(out, "({count} {})", if count == 1 { "row" } else { "rows" })?)
}

fn write_line(
    columns: &[Column],
    cells: impl IntoIterator<Item = String>,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut line = String::new();
    for (column, cell) in columns.iter().zip(cells) {
        let padding = " ".repeat(column.width.saturating_sub(cell.width()));
        line.extend(if column.numeric { [&padding, &cell, "  "] } else { [&cell, &padding, "  "] });
    }
    writeln!(out, "{}", line.trim_end())
}
