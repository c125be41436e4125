//! Splits text into tokens. It never fails: what it cannot read is left for the parser to reject.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A keyword or the name of a built-in function.
    Word,
    Variable,
    Iri,
    PrefixedName,
    BlankNode,
    String,
    UnclosedString,
    LanguageTag,
    Number,
    Open,
    Close,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
    /// Whether the innermost bracket around the token, or the one it opens, holds an expression.
    pub in_expression: bool,
    /// Whether it names an aggregate that the host defines.
    pub is_custom_aggregate: bool,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether this is the given keyword, in any letter case, or the given symbol.
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    /// Whether this is a word, an IRI or a prefixed name: what may stand before the `(` of a call.
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Iri | Kind::PrefixedName)
    }

    pub fn is_short_string(&self) -> bool {
        self.kind == Kind::String && !is_long_string(self.text)
    }

    /// The name of a variable.
    pub fn name(&self) -> &'a str {
        self.text.trim_start_matches(['?', '$'])
    }

    /// The part of a prefixed name before the colon.
    pub fn prefix(&self) -> Option<&'a str> {
        (self.kind == Kind::PrefixedName).then(|| &self.text[..span(self.text, |c| c != ':')])
    }

    /// The text between the brackets of an IRI or the quotes of a string, with escapes decoded.
    pub fn content(&self) -> Option<String> {
        let quotes = match self.kind {
            Kind::String if is_long_string(self.text) => 3,
            Kind::String | Kind::Iri => 1,
            _ => return None,
        };
        unescape(&self.text[quotes..self.text.len() - quotes])
    }

    /// spargebra needs no space around a keyword: it reads `FILTERregex(` as two words.
    pub fn hides(&self, keyword: &str) -> bool {
        let word = if self.kind == Kind::Word { Some(self.text) } else { self.prefix() };
        word.is_some_and(|word| {
            word.as_bytes()
                .windows(keyword.len())
                .any(|w| w.eq_ignore_ascii_case(keyword.as_bytes()))
        })
    }

    pub fn ends_operand(&self) -> bool {
        match self.kind {
            Kind::Open | Kind::Symbol => false,
            Kind::Word => self.is_any(&["true", "false"]),
            _ => true,
        }
    }
}

/// The bare words of a text: its keywords and the names of built-in functions.
pub fn keywords(text: &str) -> impl Iterator<Item = &str> {
    let tokens = Lexer::new(text.trim_start_matches('\u{FEFF}'));
    tokens.filter(|token| token.kind == Kind::Word).map(|token| token.text)
}

/// The index of the bracket that closes the one at `open`.
pub(crate) fn closing(tokens: &[Token<'_>], open: usize) -> Option<usize> {
    let mut depth = 0_usize;
    (open..tokens.len()).find(|&index| {
        match tokens[index].kind {
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    })
}

/// What a `(` means inside a bracket.
#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// The clauses of a query or sub-select: it opens an expression.
    Clauses,
    /// Patterns or data: it opens a list or a path, unless it follows `FILTER` or `BIND`.
    Patterns,
    Expression,
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    bracket: Bracket,
    outer: Vec<Bracket>,
    /// The last two tokens, latest first.
    recent: [Option<Token<'a>>; 2],
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = skip_blanks(&self.text[self.offset..]);
        let (kind, length) = self.read(rest)?;
        let start = self.text.len() - rest.len();
        let mut token = Token {
            kind,
            text: &rest[..length],
            start,
            in_expression: false,
            is_custom_aggregate: false,
        };
        self.follow_scope(&token);
        token.in_expression = self.bracket == Bracket::Expression;
        self.offset = token.end();
        self.recent = [Some(token), self.recent[0]];
        Some(token)
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, bracket: Bracket::Clauses, outer: Vec::new(), recent: [None; 2] }
    }

    fn follow_scope(&mut self, token: &Token<'_>) {
        match token.kind {
            Kind::Open => {
                let expression = token.is("(")
                    && (self.bracket != Bracket::Patterns || self.follows_constraint());
                self.outer.push(self.bracket);
                self.bracket = if expression { Bracket::Expression } else { Bracket::Patterns };
            }
            Kind::Close => self.bracket = self.outer.pop().unwrap_or(Bracket::Clauses),
            Kind::Word if self.bracket == Bracket::Patterns && token.hides("SELECT") => {
                self.bracket = Bracket::Clauses
            }
            _ => {}
        }
    }

    fn follows_constraint(&self) -> bool {
        let [Some(last), before] = self.recent else { return false };
        last.hides("FILTER")
            || (last.kind == Kind::Word && last.hides("BIND"))
            || before.is_some_and(|before| before.kind == Kind::Word && before.hides("FILTER"))
    }

    fn read(&self, rest: &str) -> Option<(Kind, usize)> {
        let first = rest.chars().next()?;
        let second = rest[first.len_utf8()..].chars().next();
        Some(match first {
            '{' | '(' | '[' => (Kind::Open, 1),
            '}' | ')' | ']' => (Kind::Close, 1),
            '"' | '\'' => read_string(rest),
            '<' if let Some(length) = self.iri_length(rest) => (Kind::Iri, length),
            '<' if second == Some('<') => (Kind::Open, 2),
            '>' if second == Some('>') => (Kind::Close, 2),
            '?' | '$' if second.is_some_and(is_name_char) => {
                (Kind::Variable, 1 + span(&rest[1..], is_name_char))
            }
            '@' => {
                (Kind::LanguageTag, 1 + span(&rest[1..], |c| c.is_ascii_alphanumeric() || c == '-'))
            }
            '_' if second == Some(':') => (Kind::BlankNode, 2 + label_length(&rest[2..])),
            '0'..='9' => (Kind::Number, number_length(rest)),
            '.' if second.is_some_and(|c| c.is_ascii_digit()) => {
                (Kind::Number, number_length(rest))
            }
            _ if first == ':' || is_name_char(first) => read_name(rest),
            _ if ["||", "&&", "^^", "!=", "<=", ">="].iter().any(|s| rest.starts_with(s)) => {
                (Kind::Symbol, 2)
            }
            _ => (Kind::Symbol, first.len_utf8()),
        })
    }

    /// After an operand, as in `?a<1&&?b>2`, a `<` compares.
    fn iri_length(&self, rest: &str) -> Option<usize> {
        let length = 1 + span(&rest[1..], |c| c > ' ' && !matches!(c, '<' | '>' | '"' | '{' | '}'));
        let compares = self.bracket == Bracket::Expression
            && self.recent[0].is_some_and(|last| last.ends_operand())
            && !rest[1..length]
                .trim_start_matches(|c: char| c.is_ascii_alphabetic())
                .starts_with("://");
        (!compares && rest[length..].starts_with('>')).then_some(length + 1)
    }
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\r', '\n']);
        if !text.starts_with('#') {
            return text;
        }
        text = text.trim_start_matches(|c| c != '\n' && c != '\r');
    }
}

fn span(text: &str, accept: impl Fn(char) -> bool) -> usize {
    text.find(|c| !accept(c)).unwrap_or(text.len())
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '\u{B7}' | '\u{C0}'..='\u{1FFF}' | '\u{200C}' | '\u{200D}' | '\u{203F}' | '\u{2040}' | '\u{2070}'..='\u{2FEF}' | '\u{3001}'..)
}

fn label_length(text: &str) -> usize {
    text[..span(text, |c| is_name_char(c) || c == '-' || c == '.')].trim_end_matches('.').len()
}

fn read_name(text: &str) -> (Kind, usize) {
    // Looking no further keeps `a.a.a.a…` linear.
    const LONGEST_PREFIX: usize = 1024;
    let prefix = label_length(&text[..text.floor_char_boundary(LONGEST_PREFIX)]);
    if !text[prefix..].starts_with(':') {
        return (Kind::Word, span(text, is_name_char));
    }
    let local = prefix + 1;
    let mut end = local;
    let mut chars = text[local..].char_indices();
    while let Some((index, c)) = chars.next() {
        match c {
            '\\' if let Some((_, escaped)) = chars.next() => {
                end = local + index + 1 + escaped.len_utf8()
            }
            '.' | '-' if index == 0 => break,
            '.' => {}
            _ if is_name_char(c) || matches!(c, '-' | ':' | '%') => {
                end = local + index + c.len_utf8()
            }
            _ => break,
        }
    }
    (Kind::PrefixedName, end)
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + span(&text[from..], |c| c.is_ascii_digit());
    let mut end = digits(0);
    if text[end..].starts_with('.') && digits(end + 1) > end + 1 {
        end = digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(exponent) > exponent {
            end = digits(exponent);
        }
    }
    end
}

fn is_long_string(text: &str) -> bool {
    text.starts_with("\"\"\"") || text.starts_with("'''")
}

fn read_string(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let quotes = &bytes[..if is_long_string(text) { 3 } else { 1 }];
    let mut index = quotes.len();
    while let Some(&byte) = bytes.get(index) {
        match byte {
            b'\\' => index += 1,
            b'\n' | b'\r' if quotes.len() == 1 => return (Kind::UnclosedString, index),
            _ if bytes[index..].starts_with(quotes) => return (Kind::String, index + quotes.len()),
            _ => {}
        }
        index += 1;
    }
    (Kind::UnclosedString, text.len())
}

fn unescape(text: &str) -> Option<String> {
    if !text.contains('\\') {
        return Some(text.to_owned());
    }
    let mut plain = String::with_capacity(text.len());
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        plain.push(match if c == '\\' { Some(chars.next()?) } else { None } {
            None => c,
            Some('t') => '\t',
            Some('b') => '\u{8}',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('f') => '\u{C}',
            Some(escaped @ ('"' | '\'' | '\\')) => escaped,
            Some(escape @ ('u' | 'U')) => {
                let (hex, rest) =
                    chars.as_str().split_at_checked(if escape == 'u' { 4 } else { 8 })?;
                chars = rest.chars();
                char::from_u32(u32::from_str_radix(hex, 16).ok()?)?
            }
            Some(_) => return None,
        });
    }
    Some(plain)
}
