//! Turns spargebra's list of everything it expected into one short message at the right token.

use crate::edits::Edits;
use crate::error::{Fault, quote};
use crate::lexer::{Kind, Token};
use crate::nearest;
use crate::prologue::{Prologue, undeclared_prefix};
use spargebra::SparqlSyntaxError;

const QUERY_FORMS: &str = "SELECT ASK CONSTRUCT DESCRIBE";
const UPDATE_FORMS: &str = "INSERT DELETE WITH LOAD CLEAR DROP CREATE ADD MOVE COPY";
const KEYWORDS: &str = "a true false BASE PREFIX DEFINE DISTINCT REDUCED AS FROM NAMED WHERE GROUP BY HAVING ORDER ASC \
    DESC LIMIT OFFSET VALUES UNDEF OPTIONAL LATERAL GRAPH SERVICE SILENT BIND MINUS UNION FILTER IN NOT EXISTS DATA INTO \
    TO USING DEFAULT ALL SEPARATOR COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT STR LANG LANGMATCHES DATATYPE BOUND IRI URI \
    BNODE RAND ABS CEIL FLOOR ROUND CONCAT SUBSTR STRLEN REPLACE UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS \
    STRBEFORE STRAFTER YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID STRUUID MD5 SHA1 SHA256 SHA384 SHA512 \
    COALESCE IF STRLANG STRDT sameTerm isIRI isURI isBLANK isLITERAL isNUMERIC REGEX ADJUST VERSION \
    TRIPLE SUBJECT PREDICATE OBJECT isTRIPLE LANGDIR hasLANG hasLANGDIR STRLANGDIR";

/// Faults beyond the grammar: a phrase of spargebra's, our message, and the keyword to point at.
const RULES_BROKEN: &[(&str, &str, &str)] = &[
    (
        "variable that is unbound",
        "a selected variable is neither in GROUP BY nor inside an aggregate",
        "SELECT",
    ),
    ("SELECT overrides an existing", "AS names a variable that is already in use", "SELECT"),
    ("Duplicated variable name", "a variable is selected twice", "SELECT"),
    (
        "SELECT * is not authorized",
        "GROUP BY and aggregates need a SELECT that lists its variables",
        "SELECT",
    ),
    ("BIND is overriding", "BIND names a variable that is already in use", "BIND"),
    ("right side of LATERAL", "LATERAL sets a variable that is already in use", "LATERAL"),
    (
        "Unexpected aggregate",
        "an aggregate can stand only in the columns, HAVING or ORDER BY of a query",
        "",
    ),
    ("Variables are not allowed in INSERT DATA", "INSERT DATA cannot hold variables", "INSERT"),
    ("not allowed in DELETE DATA", "DELETE DATA cannot hold variables or blank nodes", "DELETE"),
    ("not allowed in DELETE WHERE", "DELETE cannot hold blank nodes", "DELETE"),
    ("VALUES clause rows should have", "a row of VALUES has the wrong number of values", "VALUES"),
    ("Repeated variables are not allowed", "VALUES names a variable twice", "VALUES"),
    ("Already used blank node", "a blank node label is used in two different groups", ""),
    ("query limit should be", "the limit is too large", ""),
    ("query offset should be", "the offset is too large", ""),
    ("only base directions allowed", "a base direction is --ltr or --rtl", ""),
    (
        "Reifiers are not allowed",
        "only a triple can have a reifier or an annotation, and this is a path",
        "",
    ),
    ("not allowed in subject position", "the subject of a triple term must be an IRI here", "<<"),
    ("language tag parsing failed", "this is no valid language tag", ""),
];

pub(crate) fn explain(
    error: &SparqlSyntaxError,
    body: &[Token<'_>],
    prologue: &Prologue,
    edits: &Edits<'_>,
    is_update: bool,
    parse: impl Fn(&str) -> Option<SparqlSyntaxError>,
) -> Fault {
    let Some(first) = body.first() else {
        return Fault::new(edits.original_offset(usize::MAX), "there is no query");
    };
    let Some(rough) = Report::read(error, edits) else {
        return Fault::new(first.start, error.to_string());
    };
    let report = sharpen(&rough, body, edits, &parse).unwrap_or(rough);
    let culprit = report.culprit(body);
    let read = &body[..body.len().min(culprit + 1)];
    wrong_form(first, is_update)
        .or_else(|| (0..read.len()).find_map(|index| bad_token(body, index, prologue)))
        .or_else(|| broken_rule(&report, read))
        .or_else(|| {
            // A rule that is checked at the end of a group is hidden by the keywords tried there.
            let close = body.get(culprit).filter(|token| token.is("}"))?;
            [close.start, close.end()].into_iter().find_map(|end| {
                let cut = edits.cut(end);
                broken_rule(&Report::read(&parse(&cut.apply())?, &cut)?, read)
            })
        })
        .unwrap_or_else(|| unexpected(body, culprit))
}

/// What spargebra said, with the place in the user's text.
struct Report {
    offset: usize,
    /// Whether the place is in text that an edit put in after a token.
    is_after_token: bool,
    expected: String,
}

impl Report {
    fn read(error: &SparqlSyntaxError, edits: &Edits<'_>) -> Option<Self> {
        let message = error.to_string();
        let (place, expected) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = place.split_once(':')?;
        let (line, column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
        let text = edits.apply();
        let line_start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        let offset = line_start
            + text[line_start..].chars().take(column - 1).map(char::len_utf8).sum::<usize>();
        Some(Self {
            offset: edits.original_offset(offset),
            is_after_token: edits.is_new(offset),
            expected: expected.to_owned(),
        })
    }

    /// The index of the token at fault, or the number of tokens if the text ends too soon.
    fn culprit(&self, body: &[Token<'_>]) -> usize {
        let index = body
            .partition_point(|token| token.end() + usize::from(self.is_after_token) <= self.offset);
        match body[..index].last() {
            Some(name)
                if name.kind == Kind::Word
                    && name.end() == body.get(index).map_or(0, |next| next.start) =>
            {
                index - 1
            }
            _ => index,
        }
    }
}

/// spargebra reports a keyword that did not match at the place where it would have ended, some
/// tokens too far. Parsing again, with more space after each token than any keyword is long,
/// keeps the report beside the token at fault.
fn sharpen(
    rough: &Report,
    body: &[Token<'_>],
    edits: &Edits<'_>,
    parse: impl Fn(&str) -> Option<SparqlSyntaxError>,
) -> Option<Report> {
    const SPACE: &str = "                ";
    let near = body.partition_point(|token| token.end() <= rough.offset);
    let mut spaced = edits.clone();
    for index in near.saturating_sub(SPACE.len())..body.len().min(near + 1) {
        // Some functions must touch their bracket.
        if !(body[index].kind == Kind::Word && body.get(index + 1).is_some_and(|next| next.is("(")))
        {
            spaced.insert(body[index].end(), SPACE);
        }
    }
    Report::read(&parse(&spaced.apply())?, &spaced)
}

fn is_among(token: &Token<'_>, words: &str) -> bool {
    words.split(' ').any(|word| token.is(word))
}

fn wrong_form(first: &Token<'_>, is_update: bool) -> Option<Fault> {
    let (other_forms, message) = match is_update {
        true => (QUERY_FORMS, "this is a query, where an update was expected"),
        false => (UPDATE_FORMS, "this is an update, where a query was expected"),
    };
    is_among(first, other_forms).then(|| Fault::new(first.start, message))
}

/// A token that is wrong wherever it stands.
fn bad_token(body: &[Token<'_>], index: usize, prologue: &Prologue) -> Option<Fault> {
    let token = &body[index];
    let fault = |message: &str| Fault::new(token.start, message);
    match token.kind {
        Kind::Iri => prologue.iri(token).err(),
        Kind::PrefixedName => {
            let prefix = token.prefix().filter(|prefix| prologue.namespace(prefix).is_none())?;
            Some(undeclared_prefix(token, prefix, prologue))
        }
        Kind::UnclosedString => Some(fault("this string is never closed")),
        Kind::String if token.content().is_none() => {
            Some(fault("this string has an unknown escape").help(r"write a backslash as \\"))
        }
        Kind::Word if token.is("PREFIX") => Some(
            fault("a malformed or misplaced PREFIX")
                .help("put this form before the query: PREFIX ex: <http://example.org/>"),
        ),
        Kind::LanguageTag if token.is_any(&["@prefix", "@base"]) => Some(
            fault("this is Turtle's spelling")
                .help("SPARQL has no `@` and no final dot: PREFIX ex: <http://example.org/>"),
        ),
        Kind::Symbol if token.is("<") && !token.in_expression => Some(fault(
            "this IRI has no closing `>`, or holds a space or another character that an IRI cannot",
        )),
        _ => None,
    }
}

fn broken_rule(report: &Report, read: &[Token<'_>]) -> Option<Fault> {
    let (_, message, keyword) =
        RULES_BROKEN.iter().find(|(phrase, ..)| report.expected.contains(phrase))?;
    let token = read.iter().rfind(|token| token.is(keyword)).or(read.last())?;
    Some(Fault::new(token.start, *message))
}

fn unexpected(body: &[Token<'_>], culprit: usize) -> Fault {
    let mut open = Vec::new();
    for token in &body[..culprit] {
        match token.kind {
            Kind::Open => open.push(token),
            Kind::Close => drop(open.pop()),
            _ => {}
        }
    }
    let Some(token) = body.get(culprit) else {
        return match open.last() {
            Some(bracket) => {
                Fault::new(bracket.start, format!("this `{}` is never closed", bracket.text))
            }
            None => Fault::new(body.last().map_or(0, Token::end), "the text ends too soon"),
        };
    };
    let before = body[..culprit].last();
    let place = before.map_or_else(
        || "at the start".to_owned(),
        |before| format!("after {}", quote(before.text)),
    );
    let fault = Fault::new(token.start, format!("unexpected {} {place}", quote(token.text)));
    let words =
        || [QUERY_FORMS, UPDATE_FORMS, KEYWORDS].into_iter().flat_map(|words| words.split(' '));
    match (token.kind, open.last()) {
        (Kind::Word, _)
            if !words().any(|word| {
                word == token.text || (word.contains(char::is_uppercase) && token.is(word))
            }) =>
        {
            match nearest(token.text, words()) {
                Some(word) => fault.help(format!("did you mean {word}?")),
                None => {
                    fault.help("it is no keyword or built-in function; a variable starts with `?`")
                }
            }
        }
        (Kind::Close, None) => fault.help("no bracket is open here"),
        (Kind::Close, Some(bracket))
            if !["{}", "()", "[]"].contains(&[bracket.text, token.text].concat().as_str()) =>
        {
            fault.help(format!("a `{}` is still open", bracket.text))
        }
        (Kind::Variable | Kind::Iri | Kind::PrefixedName | Kind::BlankNode, Some(_))
            if !token.in_expression && before.is_some_and(Token::ends_operand) =>
        {
            fault.help("is a `.`, `;` or `,` missing before it?")
        }
        _ => fault,
    }
}
