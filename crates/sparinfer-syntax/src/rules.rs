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
use spargebra::term::{TermPattern, TriplePattern};
use std::collections::HashSet;

/// One rule of a file.
#[derive(Clone, Debug)]
pub struct RuleText {
    /// The head. It has no blank node, and the body binds each of its variables.
    pub template: Vec<TriplePattern>,
    /// The body: only `Bgp`, `Join`, `Filter` and `Extend`. Its blank nodes, which include the
    /// midpoints of sequence paths, are variables.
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

const NOT_MONOTONIC: &str =
    "a rule may only add facts as the data grows, so it cannot test that something is absent";
const NOT_REPEATABLE: &str = "a rule must give the same facts each time it runs";
const WHOLE_ANSWER: &str = "a rule applies to each match by itself";
const ONE_GRAPH: &str = "a rule applies to whichever graph the query reads";

/// Words that a rule cannot hold, and why or what to write instead.
const REFUSED: &[(&[&str], &str)] = &[
    (&["MINUS", "OPTIONAL"], NOT_MONOTONIC),
    (&["EXISTS"], "write the pattern in the body itself"),
    (&["UNION"], "write one rule for each branch"),
    (&["VALUES"], "use FILTER (… IN (…)), or write one rule for each row"),
    (&["SELECT", "LATERAL"], "write the patterns in the body itself"),
    (&["COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"], WHOLE_ANSWER),
    (&["GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET"], WHOLE_ANSWER),
    (&["GRAPH", "FROM", "SERVICE"], ONE_GRAPH),
    (&["RAND", "NOW", "UUID", "STRUUID", "BNODE"], NOT_REPEATABLE),
    (&["DEFINE"], "pragmas belong to the query"),
];

/// Parses a rule file, and refuses whatever is not a triple pattern, `FILTER` or `BIND`.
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
    let Query::Construct {
        mut template,
        pattern: GraphPattern::Project { inner: mut pattern, .. },
        base_iri,
        ..
    } = query
    else {
        return Err(not_a_rule());
    };
    if !is_conjunctive(&pattern) {
        return Err(refuse_path(tokens));
    }
    check_head(tokens, &pattern)?;
    rdf_12::open_rule(&mut template, &mut pattern);
    let is_blank = |end: &TermPattern| matches!(end, TermPattern::BlankNode(_));
    if template.iter().any(|triple| is_blank(&triple.subject) || is_blank(&triple.object)) {
        return Err(Fault::new(
            stretch.start,
            "a rule cannot hold a reifier with no name in its head",
        )
        .help("compute a name in the body, and write `~ ?name`"));
    }
    Ok(RuleText {
        template,
        pattern: *pattern,
        base: base_iri.map(oxiri::Iri::into_inner),
        line: position.line,
        column: position.column,
        text: text[stretch].to_owned(),
    })
}

fn refuse_words(tokens: &[Token<'_>]) -> Result<(), Fault> {
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Word) {
        let refuse = |what: &str, help: &str| {
            Err(Fault::new(token.start, format!("a rule cannot hold {what}")).help(help))
        };
        let word = token.text.to_ascii_uppercase();
        // The parser also takes `FILTERNOTEXISTS`.
        let word = word.strip_prefix("FILTER").unwrap_or(&word);
        if word == "NOTEXISTS"
            || (word == "NOT" && tokens.get(index + 1).is_some_and(|next| next.is("EXISTS")))
        {
            return refuse("NOT EXISTS", NOT_MONOTONIC);
        }
        let is_asserted = |name: &Token<'_>| name.text.trim_end_matches('>').ends_with(":asserted");
        if word == "SERVICE" && tokens[index..].iter().take(3).any(is_asserted) {
            return refuse("SERVICE si:asserted", "only a query can use it");
        }
        if let Some((_, help)) = REFUSED.iter().find(|(words, _)| words.contains(&word)) {
            return refuse(
                &if matches!(word, "GROUP" | "ORDER") {
                    format!("{word} BY")
                } else {
                    word.to_owned()
                },
                help,
            );
        }
    }
    Ok(())
}

fn is_conjunctive(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Bgp { .. } => true,
        GraphPattern::Join { left, right } => is_conjunctive(left) && is_conjunctive(right),
        GraphPattern::Filter { inner, .. } | GraphPattern::Extend { inner, .. } => {
            is_conjunctive(inner)
        }
        _ => false,
    }
}

fn refuse_path(tokens: &[Token<'_>]) -> Fault {
    match tokens
        .iter()
        .find(|token| !token.in_expression && token.is_any(&["*", "+", "?", "|", "!"]))
    {
        Some(operator) => Fault::new(
            operator.start,
            format!("a rule cannot hold a path with `{}`", operator.text),
        )
        .help("write a rule for each alternative, and a recursive rule for a repeated step"),
        None => {
            Fault::new(tokens[0].start, "a rule can hold only triple patterns, FILTER and BIND")
        }
    }
}

fn check_head(tokens: &[Token<'_>], body: &GraphPattern) -> Result<(), Fault> {
    let mut bound = HashSet::new();
    body.on_in_scope_variable(|variable| {
        bound.insert(variable.as_str());
    });
    let open = tokens.iter().position(|token| token.is("{")).unwrap_or(0);
    let head = &tokens[open..=closing(tokens, open).unwrap_or(open)];
    for (at, (token, next)) in head.iter().zip(&head[1..]).enumerate() {
        let is_list =
            token.is("(") && !next.is(")") && !head[..at].last().is_some_and(|it| it.is("<<"));
        if token.kind == Kind::BlankNode || token.is("[") || is_list {
            return Err(Fault::new(token.start, "a rule cannot hold a blank node in its head")
                .help(
                    "compute a name in the body: BIND(IRI(CONCAT(STR(?x), \"#part\")) AS ?part)",
                ));
        }
        if token.kind == Kind::Variable && !bound.contains(&token.text[1..]) {
            return Err(Fault::new(
                token.start,
                format!("the body of the rule does not bind {}", token.text),
            ));
        }
    }
    Ok(())
}
