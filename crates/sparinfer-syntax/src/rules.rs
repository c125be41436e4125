//! Rule files: `CONSTRUCT` queries one after another, whose prefixes carry on.

use crate::edits::Edits;
use crate::error::{Fault, Position, SyntaxError};
use crate::lexer::{Kind, Token, closing};
use crate::limits::{self, MAX_RULES};
use crate::parse::{located, parse_body};
use crate::prologue::Prologue;
use crate::rdf_12;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use std::collections::HashSet;

/// One rule of a file.
#[derive(Clone, Debug)]
pub struct RuleText {
    /// The head. Each of its variables is in the body.
    pub template: Vec<TriplePattern>,
    /// The body, with its modifiers.
    pub pattern: GraphPattern,
    /// The base that `IRI()` resolves against.
    pub base: Option<String>,
    /// The line of the word `CONSTRUCT`.
    pub line: usize,
    /// Its column.
    pub column: usize,
    /// The rule as written, from `CONSTRUCT` on.
    pub text: String,
}

const ONE_GRAPH: &str = "a rule applies to whichever graph the query reads";

/// Words that a rule cannot hold, and why.
const REFUSED: &[(&str, &str)] = &[
    ("GRAPH", ONE_GRAPH),
    ("FROM", ONE_GRAPH),
    ("RAND", "a rule must give the same facts each time it runs"),
    ("DEFINE", "pragmas belong to the query"),
];

/// Parses a rule file.
pub fn parse_rules(text: &str, base: Option<&str>) -> Result<Vec<RuleText>, SyntaxError> {
    located(text, |text| {
        let tokens = limits::tokenize(text)?;
        let mut prologue = Prologue::new(base)?;
        let mut rules = Vec::new();
        let (mut position, mut counted) = (Position::START, 0);
        let mut rest = tokens.as_slice();
        loop {
            let body = prologue.read(rest, &mut Edits::new(text, 0..text.len()))?;
            refuse_words(&rest[..rest.len() - body.len()])?;
            let Some(first) = body.first() else { return Ok(rules) };
            if rules.len() == MAX_RULES {
                return Err(Fault::new(
                    first.start,
                    format!("more than the limit of {MAX_RULES} rules in one file"),
                ));
            }
            (position, counted) = (position.after(&text[counted..first.start]), first.start);
            let (rule, after) = split_rule(body);
            rules.push(parse_rule(text, rule, &mut prologue, position)?);
            rest = after;
        }
    })
}

/// Splits off the first rule, and drops a `;` or `.` after it.
fn split_rule<'t, 'a>(tokens: &'t [Token<'a>]) -> (&'t [Token<'a>], &'t [Token<'a>]) {
    let starts_next = |token: &Token<'_>| token.is_any(&["CONSTRUCT", "PREFIX", "BASE"]);
    let end = 1 + tokens[1..].iter().position(starts_next).unwrap_or(tokens.len() - 1);
    let has_separator = end > 1 && tokens[end - 1].is_any(&[";", "."]);
    (&tokens[..end - usize::from(has_separator)], &tokens[end..])
}

fn parse_rule(
    text: &str,
    tokens: &[Token<'_>],
    prologue: &mut Prologue,
    position: Position,
) -> Result<RuleText, Fault> {
    let stretch = tokens[0].start..tokens[tokens.len() - 1].end();
    let not_a_rule = || {
        Fault::new(stretch.start, "a rule must be a CONSTRUCT query")
            .help("write CONSTRUCT { conclusions } WHERE { conditions }")
    };
    if tokens[0].is_any(&["SELECT", "ASK", "DESCRIBE", "INSERT", "DELETE"]) {
        return Err(not_a_rule());
    }
    refuse_words(tokens)?;
    let query = parse_body(tokens, prologue, Edits::new(text, stretch.clone()))?;
    let Query::Construct { mut template, mut pattern, base_iri, .. } = query else {
        return Err(not_a_rule());
    };
    check_head(tokens, &pattern)?;
    rdf_12::open_rule(&mut template, &mut pattern).map_err(|message| {
        Fault::new(stretch.start, message).help("write BIND(BNODE() AS ?node) in the body")
    })?;
    Ok(RuleText {
        template,
        pattern,
        base: base_iri.map(oxiri::Iri::into_inner),
        line: position.line,
        column: position.column,
        text: text[stretch].to_owned(),
    })
}

fn refuse_words(tokens: &[Token<'_>]) -> Result<(), Fault> {
    for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
        let is_asserted = |name: &Token<'_>| name.text.trim_end_matches('>').ends_with("asserted");
        let is_remote = token.is("SERVICE") && !tokens[at..].iter().take(3).any(is_asserted);
        let word = REFUSED.iter().copied().find(|(word, _)| token.is(word));
        if let Some((what, help)) = word.or(is_remote.then_some(("a remote SERVICE", ONE_GRAPH))) {
            return Err(Fault::new(token.start, format!("a rule cannot hold {what}")).help(help));
        }
    }
    Ok(())
}

fn check_head(tokens: &[Token<'_>], body: &GraphPattern) -> Result<(), Fault> {
    let mut bound = HashSet::new();
    body.on_in_scope_variable(|variable| {
        bound.insert(variable.as_str());
    });
    let open = tokens.iter().position(|token| token.is("{")).unwrap_or(0);
    let head = &tokens[open..=closing(tokens, open).unwrap_or(open)];
    for token in head {
        if token.kind == Kind::Variable && !bound.contains(&token.text[1..]) {
            return Err(Fault::new(
                token.start,
                format!("the body of the rule does not bind {}", token.text),
            ));
        }
    }
    Ok(())
}
