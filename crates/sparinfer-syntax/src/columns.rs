//! The columns of `SELECT`, as Virtuoso's users write them.
//!
//! ```sparql
//! SELECT ?type, COUNT(*) { ?s a ?type } ORDER BY DESC(2)
//!   →  SELECT ?type (COUNT(*) AS ?callret_1) { ?s a ?type } GROUP BY ?type ORDER BY DESC(?callret_1)
//! ```

use crate::clauses::{Clauses, Column, has_aggregate, top_level};
use crate::edits::Edits;
use crate::error::Fault;
use crate::lexer::{Kind, Token};
use std::collections::HashSet;

pub(crate) fn standardize(tokens: &[Token<'_>], edits: &mut Edits<'_>) -> Result<(), Fault> {
    let starts = (0..tokens.len()).filter(|&at| tokens[at].is("SELECT"));
    let selects: Vec<_> = starts.filter_map(|at| Clauses::of_select(&tokens[at + 1..])).collect();
    let variables = tokens.iter().filter(|token| token.kind == Kind::Variable).map(Token::name);
    let taken: HashSet<_> = variables.filter(|name| name.starts_with("callret_")).collect();

    let before = edits.count();
    let name_all = |select: &Clauses<'_, '_>| {
        let each = select.columns.iter().enumerate();
        let names: Vec<_> = each.map(|(at, column)| name(column, at, &taken, edits)).collect();
        group_by_the_rest(select, edits);
        names
    };
    let names: Vec<_> = selects.iter().map(name_all).collect();
    let is_standard = edits.count() == before;
    selects
        .iter()
        .zip(names)
        .try_for_each(|(select, names)| sort_by_number(select, &names, is_standard, edits))
}

/// Turns `COUNT(*)`, `COUNT(*) AS ?n` and `(COUNT(*))` into `(COUNT(*) AS ?…)`, and drops a comma.
fn name(
    column: &Column<'_, '_>,
    position: usize,
    taken: &HashSet<&str>,
    edits: &mut Edits<'_>,
) -> String {
    let mut tokens = column.tokens;
    if let [rest @ .., comma] = tokens
        && comma.is(",")
    {
        edits.remove(comma.start..comma.end());
        tokens = rest;
    }
    let (first, last) = (&tokens[0], &tokens[tokens.len() - 1]);
    if let Some(variable) = column.variable() {
        if tokens.len() > 1 {
            edits.remove(first.start..first.end());
            edits.remove(last.start..last.end());
        }
        return variable.name().into();
    } else if let Some(alias) = column.alias {
        if alias.start == last.start {
            edits.insert(first.start, "(");
            edits.insert(last.end(), ")");
        }
        return alias.name().into();
    }
    let mut name = format!("callret_{position}");
    while taken.contains(name.as_str()) {
        name.push('_');
    }
    edits.insert(first.start, "(");
    edits.insert(last.end(), format!(" AS ?{name})"));
    name
}

/// With an aggregate and no `GROUP BY`, the variables outside the aggregates are the keys.
fn group_by_the_rest(select: &Clauses<'_, '_>, edits: &mut Edits<'_>) {
    let aggregates = select.columns.iter().any(|column| has_aggregate(column.value));
    if !aggregates || select.modifier("GROUP").is_some() {
        return;
    }
    let aliases = select.columns.iter().filter_map(|column| column.alias);
    let mut known: HashSet<_> = aliases.chain(select.given()).map(Token::name).collect();
    let mut keys = String::new();
    for column in &select.columns {
        let names = column.free_variables().into_iter().map(|at| column.value[at].name());
        keys.extend(names.filter(|name| known.insert(name)).map(|name| format!(" ?{name}")));
    }
    if let Some(close) = select.pattern.last().filter(|_| !keys.is_empty()) {
        edits.insert(close.end(), format!(" GROUP BY{keys} "));
    }
}

/// In a query that is otherwise standard, `DESC(2)` keeps its standard meaning.
fn sort_by_number(
    select: &Clauses<'_, '_>,
    names: &[String],
    is_standard: bool,
    edits: &mut Edits<'_>,
) -> Result<(), Fault> {
    let keys = select.modifier("ORDER").unwrap_or_default();
    // Virtuoso's own name for a column would be read as a subtraction.
    for run in keys.windows(3).filter(|_| !is_standard) {
        if run[0].text == "?callret"
            && run[0].end() == run[1].start
            && run[1].is("-")
            && run[2].kind == Kind::Number
        {
            edits.replace(run[1].start..run[2].start, "_");
        }
    }
    for at in top_level(keys).filter(|&at| at == 0 || !keys[at - 1].is("-")) {
        let number = match &keys[at..] {
            [word, _, number, close, ..]
                if word.is_any(&["ASC", "DESC"]) && close.is(")") && !is_standard =>
            {
                number
            }
            rest => &rest[0],
        };
        if number.kind == Kind::Number {
            let name = number.text.parse::<usize>().ok().and_then(|n| names.get(n.checked_sub(1)?));
            let name = name.ok_or_else(|| {
                Fault::new(number.start, format!("the SELECT lists no column {}", number.text))
                    .help("columns count from 1; or sort by a variable")
            })?;
            edits.replace(number.start..number.end(), format!(" ?{name} "));
        }
    }
    Ok(())
}
