//! Respells standard SPARQL that spargebra refuses or misreads, and refuses what it wrongly takes.
//! `tests/it/misread.rs` has a text for
//! each case, and fails once spargebra reads that text right.

use crate::clauses::{Clauses, has_aggregate, is_aggregate, top_level};
use crate::edits::Edits;
use crate::error::Fault;
use crate::lexer::{Kind, Token, closing};
use crate::prologue::Prologue;
use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};

pub(crate) fn respell(
    tokens: &[Token<'_>],
    prologue: &Prologue,
    edits: &mut Edits<'_>,
) -> Result<(), Fault> {
    for (at, token) in tokens.iter().enumerate() {
        let rest = &tokens[at + 1..];
        match token.kind {
            Kind::PrefixedName => write_in_full(token, prologue, edits),
            Kind::Symbol if token.is("<") && token.in_expression => {
                refuse_longer_token(token, rest)?
            }
            Kind::Word
                if token.is_any(&["true", "false"]) && token.text.contains(char::is_uppercase) =>
            {
                edits.replace(token.start..token.end(), token.text.to_ascii_lowercase());
            }
            // These three must touch their bracket.
            Kind::Word if token.is_any(&["CONCAT", "COALESCE", "BNODE"]) => {
                if let Some(open) =
                    rest.first().filter(|open| open.is("(") && open.start > token.end())
                {
                    edits.replace(token.end()..open.start, "");
                }
            }
            Kind::Word if token.is("GROUP") && rest.first().is_some_and(|next| next.is("BY")) => {
                keep_group_aliases(&rest[1..], edits);
            }
            Kind::Word if is_aggregate(&tokens[at..]) => refuse_nested_aggregate(token, rest)?,
            Kind::Open
                if token.is("<<") && tokens[..at].last().is_some_and(|it| it.in_expression) =>
            {
                refuse_value_as_subject(&tokens[at..=closing(tokens, at).unwrap_or(at)])?;
            }
            Kind::Word if token.is("SELECT") => {
                Clauses::of_select(rest).inspect(|select| reuse_columns(select, edits));
            }
            _ => {}
        }
    }
    group_in_a_sub_select(tokens, edits);
    Ok(())
}

/// spargebra ends `:v1.4.2` at its second dot, and any name at a letter past U+FFFF.
fn write_in_full(name: &Token<'_>, prologue: &Prologue, edits: &mut Edits<'_>) {
    let is_cut = name.text.matches('.').count() > 1 || name.text.contains(|c| c > '\u{FFFF}');
    if is_cut && let Ok(iri) = prologue.name(name) {
        edits.replace(name.start..name.end(), format!("<{iri}>"));
    }
}

/// By the rule of the longest token, `?x<?a&&?b>?y` holds an IRI.
fn refuse_longer_token(less: &Token<'_>, rest: &[Token<'_>]) -> Result<(), Fault> {
    let (mut end, mut has_and) = (less.end(), false);
    for token in rest {
        let is_part =
            token.start == end && !token.text.contains(['<', '"', '{', '}', '|', '^', '\\', ' ']);
        if !is_part || token.text.starts_with('>') && !has_and {
            break;
        } else if token.text.starts_with('>') {
            return Err(Fault::new(
                less.start,
                "without spaces, SPARQL reads all from this `<` to the `>` as an IRI",
            )
            .help("put spaces around `&&`"));
        }
        (end, has_and) = (token.end(), has_and || token.is("&&"));
    }
    Ok(())
}

fn refuse_nested_aggregate(name: &Token<'_>, rest: &[Token<'_>]) -> Result<(), Fault> {
    if has_aggregate(&rest[..closing(rest, 0).unwrap_or(0)]) {
        return Err(Fault::new(name.start, "an aggregate cannot hold another")
            .help("compute the inner one in a sub-select"));
    }
    Ok(())
}

/// Of a triple term in an expression, and of those in it.
fn refuse_value_as_subject(term: &[Token<'_>]) -> Result<(), Fault> {
    let may_be = |subject: &Token<'_>| {
        matches!(subject.kind, Kind::Variable | Kind::Iri | Kind::PrefixedName)
    };
    match term.windows(3).find(|run| run[0].is("<<") && run[1].is("(") && !may_be(&run[2])) {
        Some(run) => Err(Fault::new(
            run[2].start,
            "the subject of this triple term must be an IRI or a variable",
        )),
        None => Ok(()),
    }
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
            coalesce(variable, edits);
        }
        tokens = &tokens[length..];
    }
}

/// After grouping, spargebra lets a column read an earlier one only inside `COALESCE`.
fn reuse_columns(select: &Clauses<'_, '_>, edits: &mut Edits<'_>) {
    if select.columns.iter().all(|column| column.alias.is_none()) || !select.is_grouped() {
        return;
    }
    let mut earlier = HashSet::new();
    for column in select.columns.iter().filter(|column| column.variable().is_none()) {
        for at in column.free_variables() {
            let is_tested = at > 1 && column.value[at - 2].is("BOUND");
            if earlier.contains(column.value[at].name()) && !is_tested {
                coalesce(&column.value[at], edits);
            }
        }
        earlier.extend(column.alias.map(Token::name));
    }
}

fn coalesce(variable: &Token<'_>, edits: &mut Edits<'_>) {
    edits.replace(variable.start..variable.end(), format!(" COALESCE({})", variable.text));
}

/// spargebra groups only in `SELECT`, so `ASK { … } GROUP BY ?k HAVING …` becomes
/// `ASK { SELECT ?k { … } GROUP BY ?k HAVING … }`.
fn group_in_a_sub_select(tokens: &[Token<'_>], edits: &mut Edits<'_>) -> Option<()> {
    let (form, rest) = tokens.split_first()?;
    let has_template = form.is("CONSTRUCT") && rest.first()?.is("{");
    let rest = match has_template {
        true => &rest[closing(rest, 0)? + 1..],
        false => Some(rest).filter(|_| form.is_any(&["ASK", "CONSTRUCT", "DESCRIBE"]))?,
    };
    let query = Clauses::from_pattern_on(rest).filter(Clauses::is_grouped)?;
    let (open, close) = (query.pattern.first()?, query.pattern.last()?);
    if form.is("CONSTRUCT") && !has_template {
        edits.insert(form.end(), format!(" {} ", edits.within(open.start..close.end()).apply()));
    }
    let keys = query.modifier("GROUP").unwrap_or_default();
    let named = top_level(keys).filter_map(|at| match &keys[at..=closing(keys, at)?] {
        [variable] => Some(variable),
        [.., word, variable, _] if word.is("AS") => Some(variable),
        [_, variable, _] if at == 0 || !keys[at - 1].is_name() || keys[at - 1].is("BY") => {
            Some(variable)
        }
        _ => None,
    });
    let variables = named.chain(query.given()).filter(|token| token.kind == Kind::Variable);
    let columns: BTreeSet<_> = variables.map(|variable| format!(" ?{}", variable.name())).collect();
    let columns =
        if columns.is_empty() { " (0 AS ?_no_column)".into() } else { String::from_iter(columns) };
    edits.insert(open.start, format!("{{ SELECT{columns} "));
    edits.insert(query.modifiers.last()?.end(), " }");
    Some(())
}

/// Each operation of an update may have a prologue, and spargebra reads only the first. Takes out the
/// others, and writes in full the names whose meaning they change.
pub(crate) fn without_later_prologues<'t, 'a>(
    tokens: &'t [Token<'a>],
    first: &mut Prologue,
    edits: &mut Edits<'_>,
) -> Result<Cow<'t, [Token<'a>]>, Fault> {
    let starts_one = |tokens: &[Token<'_>]| matches!(tokens, [end, word, ..] if end.is(";") && word.is_any(&["PREFIX", "BASE"]));
    if !tokens.windows(2).any(starts_one) {
        return Ok(tokens.into());
    }
    let (mut current, mut kept, mut rest) = (first.clone(), Vec::new(), tokens);
    while let Some(token) = rest.first() {
        kept.push(*token);
        let range = token.start..token.end();
        if let Some(prefix) = token.prefix()
            && let Some(namespace) = current.namespace(prefix)
        {
            match first.namespace(prefix) {
                None => first.declare(prefix, namespace.into()),
                Some(known) if known == namespace => {}
                Some(_) => edits.replace(range, format!("<{}>", current.name(token)?)),
            }
        } else if token.kind == Kind::Iri && current.base != first.base {
            edits.replace(range, format!("<{}>", current.name(token)?));
        }
        rest = if starts_one(rest) { current.read(&rest[1..], edits)? } else { &rest[1..] };
        if current.pragmas != first.pragmas {
            return Err(Fault::new(token.start, "a pragma must come before the first operation"));
        }
    }
    Ok(kept.into())
}
