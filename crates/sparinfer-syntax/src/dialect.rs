//! Respells Virtuoso's habits as standard SPARQL, and one standard form that spargebra misreads.

use crate::edits::Edits;
use crate::error::Fault;
use crate::lexer::{Kind, Token, closing};
use std::collections::HashSet;

/// Drops the `SPARQL` and `;` that surround a query in Virtuoso's `isql`.
pub(crate) fn unwrap_isql<'t, 'a>(
    mut tokens: &'t [Token<'a>],
    edits: &mut Edits<'_>,
) -> &'t [Token<'a>] {
    if let [first, rest @ ..] = tokens
        && first.is("SPARQL")
    {
        edits.remove(first.start..first.end());
        tokens = rest;
    }
    if let [rest @ .., last] = tokens
        && last.is(";")
    {
        edits.remove(last.start..last.end());
        tokens = rest;
    }
    tokens
}

pub(crate) fn standardize(tokens: &[Token<'_>], edits: &mut Edits<'_>) -> Result<(), Fault> {
    let is_callret = |token: &&Token<'_>| {
        token.kind == Kind::Variable && token.text[1..].starts_with("callret_")
    };
    let taken: HashSet<_> =
        tokens.iter().filter(is_callret).map(|token| &token.text[1..]).collect();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
        let rest = &tokens[index + 1..];
        if token.is("SELECT") {
            name_columns(rest, &taken, edits);
        } else if token.is("GROUP") && rest.first().is_some_and(|next| next.is("BY")) {
            keep_group_aliases(&rest[1..], edits);
        } else if token.is_any(&["INSERT", "DELETE"])
            && rest.first().is_some_and(|next| next.is_any(&["INTO", "IN", "FROM"]))
        {
            return Err(Fault::new(
                rest[0].start,
                "this is Virtuoso's own syntax, and is not supported",
            )
            .help(format!("name the graph inside: {} DATA {{ GRAPH <g> {{ … }} }}", token.text)));
        } else if token.is("OPTION") && rest.first().is_some_and(|next| next.is("(")) {
            return Err(refuse_option(token, &rest[..closing(rest, 0).unwrap_or(rest.len())]));
        } else if token.is("DEFINE") {
            return Err(Fault::new(token.start, "a pragma must come before the query")
                .help("move it to the top: it holds for the whole query"));
        }
    }
    Ok(())
}

/// Turns `COUNT(*)`, `COUNT(*) AS ?n` and `(COUNT(*))` into `(COUNT(*) AS ?…)`, and drops commas.
fn name_columns(
    mut tokens: &[Token<'_>],
    taken: &HashSet<&str>,
    edits: &mut Edits<'_>,
) -> Option<()> {
    if tokens.first()?.is_any(&["DISTINCT", "REDUCED"]) {
        tokens = &tokens[1..];
    }
    for column in 0.. {
        let first = tokens.first()?;
        let is_call = matches!(first.kind, Kind::Word | Kind::PrefixedName | Kind::Iri)
            && tokens.get(1)?.is("(");
        let last = match first.kind {
            Kind::Variable => 0,
            _ if is_call => closing(tokens, 1)?,
            _ if first.is("(") => closing(tokens, 0)?,
            _ => return None,
        };
        let (item, mut rest) = tokens.split_at(last + 1);
        match (item, rest) {
            ([.., word, _, _], _) if word.is("AS") => {}
            (_, [word, name, after @ ..]) if word.is("AS") => {
                edits.insert(first.start, "(");
                edits.insert(name.end(), ")");
                rest = after;
            }
            ([_], _) => {}
            ([open, variable, close], _) if !is_call && variable.kind == Kind::Variable => {
                edits.remove(open.start..open.end());
                edits.remove(close.start..close.end());
            }
            _ => {
                let mut name = format!("callret_{column}");
                while taken.contains(name.as_str()) {
                    name.push('_');
                }
                edits.insert(first.start, "(");
                edits.insert(item[last].end(), format!(" AS ?{name})"));
            }
        }
        if let [comma, after @ ..] = rest
            && comma.is(",")
        {
            edits.remove(comma.start..comma.end());
            rest = after;
        }
        tokens = rest;
    }
    None
}

/// spargebra drops the `?b` of `GROUP BY (?a AS ?b)`, so that becomes `?a (COALESCE(?a) AS ?b)`.
fn keep_group_aliases(mut tokens: &[Token<'_>], edits: &mut Edits<'_>) -> Option<()> {
    loop {
        let first =
            tokens.first().filter(|token| !token.is_any(&["HAVING", "ORDER", "VALUES", "}"]))?;
        let length = if first.kind == Kind::Open { closing(tokens, 0)? + 1 } else { 1 };
        let inside = tokens[..length].iter().filter(|token| !token.is_any(&["(", ")"]));
        if let [variable, word, _] = inside.take(4).collect::<Vec<_>>()[..]
            && variable.kind == Kind::Variable
            && word.is("AS")
        {
            edits.insert(first.start, format!(" {} ", variable.text));
            edits.insert(variable.start, "COALESCE(");
            edits.insert(variable.end(), ")");
        }
        tokens = &tokens[length..];
    }
}

fn refuse_option(word: &Token<'_>, options: &[Token<'_>]) -> Fault {
    let find = |option| options.iter().position(|token| token.is(option));
    let (option, help) = if let Some(index) = find("INFERENCE") {
        let name = options
            .get(index + 1)
            .filter(|name| name.kind == Kind::String || name.kind == Kind::Iri);
        let name = name
            .map(|name| name.text)
            .filter(|name| !name.contains(char::is_control))
            .unwrap_or("\"name\"");
        ("INFERENCE …", format!("put this before the query instead: define input:inference {name}"))
    } else if find("TRANSITIVE").is_some() {
        (
            "TRANSITIVE …",
            "write a property path instead: `?a :p+ ?b`, or `?a :p* ?b` for t_min(0)".to_owned(),
        )
    } else {
        ("…", "remove it: the engine plans the query by itself".to_owned())
    };
    Fault::new(
        word.start,
        format!("OPTION ({option}) is Virtuoso's own syntax, and is not supported"),
    )
    .help(help)
}
