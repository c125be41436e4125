//! Respells Virtuoso's habits as standard SPARQL, or says what to write in their place.

use crate::clauses::opening;
use crate::columns;
use crate::edits::Edits;
use crate::error::Fault;
use crate::lexer::{Kind, Token, closing};
use crate::options::refuse_option;
use crate::prologue::Prologue;
use crate::steps::Marked;
use oxrdf::{Literal, NamedNode};

const QUERY_FORMS: [&str; 4] = ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"];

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

/// Returns the paths that only the algebra can finish.
pub(crate) fn standardize(
    tokens: &[Token<'_>],
    prologue: &mut Prologue,
    edits: &mut Edits<'_>,
) -> Result<Marked, Fault> {
    columns::standardize(tokens, edits)?;
    let (mut marked, mut is_in_the_head) =
        (Marked::default(), tokens.first().is_some_and(|form| form.is_any(&QUERY_FORMS)));
    for (at, token) in tokens.iter().enumerate() {
        // The template of `CONSTRUCT` comes before `FROM`.
        is_in_the_head &= !token.is("WHERE") && (!token.is("{") || tokens[0].is("CONSTRUCT"));
        let next = |words: &[&str]| tokens.get(at + 1).filter(|next| next.is_any(words));
        match token.kind {
            Kind::Open if token.is("{") => marked.bounded(tokens, at, edits)?,
            Kind::Word if token.is("LIKE") && token.in_expression => like(tokens, at, edits)?,
            Kind::Word if token.is("NOT") && next(&["FROM"]).is_some() && is_in_the_head => {
                exclude(tokens, at, prologue, edits)?
            }
            Kind::Word if token.is("OPTION") && next(&["("]).is_some() => {
                let options =
                    &tokens[at + 1..closing(tokens, at + 1).map_or(tokens.len(), |end| end + 1)];
                if !options.iter().any(|option| option.is("TRANSITIVE")) {
                    return Err(refuse_option(token, options));
                }
                marked.transitive(tokens, at, options, &mut prologue.pragmas, edits)?;
            }
            Kind::Word
                if token.is_any(&["INSERT", "DELETE"])
                    && let Some(word) = next(&["INTO", "IN", "FROM"]) =>
            {
                return Err(Fault::new(
                    word.start,
                    "this is Virtuoso's own syntax, and is not supported",
                )
                .help(format!(
                    "name the graph inside: {} DATA {{ GRAPH <g> {{ … }} }}",
                    token.text
                )));
            }
            Kind::Word if token.is("DEFINE") => {
                return Err(Fault::new(token.start, "a pragma must come before the query")
                    .help("move it to the top: it holds for the whole query"));
            }
            _ => {}
        }
    }
    Ok(marked)
}

/// `?name LIKE "Ann%"` becomes `REGEX(STR(?name), "^Ann.*$", "s")`.
fn like(tokens: &[Token<'_>], at: usize, edits: &mut Edits<'_>) -> Result<(), Fault> {
    const BOUNDS: [&str; 6] = ["&&", "||", ",", "DISTINCT", "AS", ";"];
    let fault = |message| Fault::new(tokens[at].start, message).help("or use REGEX");
    let is_negated = at > 0 && tokens[at - 1].is("NOT");
    let end = at - usize::from(is_negated);
    let mut start = end;
    while tokens[..start]
        .last()
        .is_some_and(|last| last.kind != Kind::Open && !last.is_any(&BOUNDS))
    {
        start = opening(&tokens[..start]).unwrap_or(0);
    }
    if start == end || tokens[start..end].iter().any(|token| token.is("LIKE")) {
        return Err(fault("LIKE needs a value before it, with no other LIKE in that"));
    }
    let (pattern, text) = match &tokens[at + 1..] {
        [pattern, next, ..]
            if pattern.kind == Kind::String
                && (next.is(")") || next.is_any(&BOUNDS))
                && let Some(text) = pattern.content() =>
        {
            (pattern, text)
        }
        _ => return Err(fault("LIKE takes only a string in quotes as its pattern")),
    };
    edits.insert(tokens[start].start, if is_negated { " !REGEX(STR(" } else { " REGEX(STR(" });
    let regex = Literal::from(like_as_regex(&text));
    edits.replace(tokens[end].start..pattern.end(), format!("), {regex}, \"s\")"));
    Ok(())
}

fn like_as_regex(pattern: &str) -> String {
    let (mut regex, mut rest) = ("^".to_owned(), pattern.chars());
    let push = |regex: &mut String, character| {
        regex.extend(
            r"\|.?*+(){}[]^$-".contains(character).then_some('\\').into_iter().chain([character]),
        );
    };
    while let Some(character) = rest.next() {
        match character {
            '%' | '*' => regex += ".*",
            '_' => regex.push('.'),
            '\\' => push(&mut regex, rest.next().unwrap_or('\\')),
            '[' if let Some((class, after)) = rest.as_str().split_once(']') => {
                regex += &format!("[{}]", class.replace('\\', r"\\").replace('[', r"\["));
                rest = after.chars();
            }
            other => push(&mut regex, other),
        }
    }
    regex + "$"
}

/// `NOT FROM` and `NOT FROM NAMED`.
fn exclude(
    tokens: &[Token<'_>],
    at: usize,
    prologue: &mut Prologue,
    edits: &mut Edits<'_>,
) -> Result<(), Fault> {
    let is_named = tokens.get(at + 2).is_some_and(|word| word.is("NAMED"));
    let graph = tokens.get(at + 2 + usize::from(is_named));
    let Some(graph) = graph.filter(|it| matches!(it.kind, Kind::Iri | Kind::PrefixedName)) else {
        return Err(Fault::new(tokens[at].start, "NOT FROM needs the IRI of a graph"));
    };
    let name = NamedNode::from(prologue.name(graph)?);
    let excluded = &mut prologue.pragmas.excluded;
    if is_named { &mut excluded.named } else { &mut excluded.default }.push(name);
    edits.remove(tokens[at].start..graph.end());
    Ok(())
}
