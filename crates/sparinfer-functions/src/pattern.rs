//! `REGEX` and `REPLACE`: [XPath's patterns](https://www.w3.org/TR/xpath-functions-31/#regex-syntax),
//! respelt for the `regex` crate.
//!
//! What XPath refuses and that crate takes, such as `\b`, passes through. `\w` is also left to it,
//! since XPath's would not match `_`.

use crate::strings::{string_text, tagged_like};
use crate::{Call, Value, xpath};
use oxrdf::vocab::xsd;
use regex::{Captures, Regex, RegexBuilder};
use spargebra::algebra::{Expression, Function};
use std::iter::Peekable;
use std::str::Chars;

/// The most bytes of a compiled pattern.
const SIZE_LIMIT: usize = 4 << 20;
const NAME_START: &str = r":_\p{L}\p{Nl}";
const NAME_REST: &str = r"\-.\p{Nd}\p{M}\u{B7}";

/// If this is a call with a constant pattern that cannot run: the pattern, and why not.
pub fn unusable_pattern(call: &Expression) -> Option<(String, String)> {
    if let Ok(Some(standard)) = xpath::standard_form(call) {
        return unusable_pattern(&standard);
    }
    let (pattern, flags) = constant_pattern(call)?;
    // Compiling takes long, and most patterns are plain words.
    let is_plain =
        pattern.len() < 100 && pattern.chars().all(|c| c.is_alphanumeric() || " ^$.".contains(c));
    if is_plain && matches!(flags, "" | "i") {
        return None;
    }
    compile(pattern, flags).err().map(|why| (pattern.to_owned(), why))
}

fn constant_pattern(call: &Expression) -> Option<(&str, &str)> {
    fn constant(expression: &Expression) -> Option<&str> {
        match expression {
            Expression::Literal(it) if it.datatype() == xsd::STRING => Some(it.value()),
            _ => None,
        }
    }
    let (pattern, flags) = match call {
        Expression::FunctionCall(Function::Regex, all) => (all.get(1)?, all.get(2)),
        Expression::FunctionCall(Function::Replace, all) => (all.get(1)?, all.get(3)),
        _ => return None,
    };
    Some((constant(pattern)?, flags.map_or(Some(""), constant)?))
}

/// The code for a call of `REGEX` or `REPLACE`, unless its pattern is [unusable](unusable_pattern).
pub fn resolve(call: &Expression) -> Option<Call> {
    let last = Last(match constant_pattern(call) {
        Some((text, flags)) => Some((text.into(), flags.into(), Some(compile(text, flags).ok()?))),
        None => None,
    });
    let is_test = matches!(call, Expression::FunctionCall(Function::Regex, _));
    Some(if is_test { matches(last) } else { replace(last) })
}

fn matches(mut last: Last) -> Call {
    Box::new(move |all| {
        let text = string_text(&all[0])?;
        Some(last.regex(&all[1], all.get(2))?.is_match(&text).into())
    })
}

fn replace(mut last: Last) -> Call {
    Box::new(move |all| {
        let (text, replacement) = (string_text(&all[0])?, plain(&all[2])?);
        let regex = last.regex(&all[1], all.get(3))?;
        let pieces = match all.get(3).and_then(plain).is_some_and(|flags| flags.contains('q')) {
            true => replacement.chars().map(Piece::Character).collect(),
            false => pieces(replacement, regex.captures_len() - 1)?,
        };
        let fill = |groups: &Captures<'_>| {
            pieces.iter().fold(String::new(), |mut text, piece| {
                match *piece {
                    Piece::Character(character) => text.push(character),
                    Piece::Group(at) => text += groups.get(at).map_or("", |group| group.as_str()),
                }
                text
            })
        };
        let replaced = match pieces.iter().any(|piece| matches!(piece, Piece::Group(_))) {
            true => regex.replace_all(&text, fill),
            // Without groups to fill in, the search is the faster kind.
            false => regex.replace_all(&text, regex::NoExpand(&characters(&pieces))),
        };
        tagged_like(&all[0], replaced.into_owned())
    })
}

fn plain(value: &Value) -> Option<&str> {
    if let Value::StringLiteral(text) = value { Some(text) } else { None }
}

/// The last pattern and flags, which are nearly always the next too.
struct Last(Option<(String, String, Option<Regex>)>);

impl Last {
    fn regex(&mut self, pattern: &Value, flags: Option<&Value>) -> Option<&Regex> {
        let (pattern, flags) = (plain(pattern)?, flags.map_or(Some(""), plain)?);
        self.0.take_if(|last| last.0 != pattern || last.1 != flags);
        let new = || (pattern.into(), flags.into(), compile(pattern, flags).ok());
        self.0.get_or_insert_with(new).2.as_ref()
    }
}

enum Piece {
    Character(char),
    Group(usize),
}

fn characters(pieces: &[Piece]) -> String {
    let each = |piece: &Piece| if let Piece::Character(it) = piece { Some(*it) } else { None };
    pieces.iter().filter_map(each).collect()
}

/// `$12` is the twelfth group only if there are that many, and else the first and a `2`.
fn pieces(replacement: &str, groups: usize) -> Option<Vec<Piece>> {
    let (mut pieces, mut rest) = (Vec::new(), replacement.chars().peekable());
    while let Some(character) = rest.next() {
        pieces.push(match character {
            '\\' => Piece::Character(rest.next_if(|next| matches!(next, '\\' | '$'))?),
            // The `regex` crate's own spelling, which Oxigraph's users know.
            '$' if rest.next_if_eq(&'{').is_some() => Piece::Group(
                String::from_iter(rest.by_ref().take_while(|&c| c != '}')).parse().ok()?,
            ),
            '$' => {
                let mut group = rest.next()?.to_digit(10)? as usize;
                while let Some(digit) = rest.peek().and_then(|next| next.to_digit(10))
                    && group * 10 + digit as usize <= groups
                {
                    group = group * 10 + digit as usize;
                    rest.next();
                }
                Piece::Group(group)
            }
            other => Piece::Character(other),
        });
    }
    Some(pieces)
}

fn compile(pattern: &str, flags: &str) -> Result<Regex, String> {
    if let Some(flag) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("there is no flag {flag:?}"));
    }
    let respelt =
        if flags.contains('q') { regex::escape(pattern) } else { respell(pattern, flags)? };
    let built = RegexBuilder::new(&respelt)
        .size_limit(SIZE_LIMIT)
        .case_insensitive(flags.contains('i'))
        .multi_line(flags.contains('m'))
        .dot_matches_new_line(flags.contains('s'))
        .build();
    built.map_err(|error| {
        let message = error.to_string();
        message.rsplit("error: ").next().unwrap_or(&message).to_owned()
    })
}

fn respell(pattern: &str, flags: &str) -> Result<String, String> {
    let (mut respelt, mut rest) = (String::new(), pattern.chars().peekable());
    let dot_is_any = flags.contains('s') || pattern.contains("(?s") || pattern.contains("(?is");
    while let Some(character) = rest.next() {
        match character {
            ' ' | '\t' | '\n' | '\r' if flags.contains('x') => {}
            '.' if !dot_is_any => respelt += r"[^\n\r]",
            '\\' => respelt += &escape(&mut rest)?,
            '[' => respelt += &class(&mut rest)?,
            other => respelt.push(other),
        }
    }
    Ok(respelt)
}

/// Reads on from a `[`. In `[a-z-[aeiou]]`, the inner class is taken away.
fn class(rest: &mut Peekable<Chars<'_>>) -> Result<String, String> {
    let (mut respelt, mut open) = ("[[".to_owned(), 1);
    loop {
        match rest.next().ok_or("a [ is never closed")? {
            '\\' => respelt += &escape(rest)?,
            '-' if rest.next_if_eq(&'[').is_some() => {
                respelt += "]--[[";
                open += 1;
            }
            ']' if respelt.ends_with("[[") || respelt.ends_with("[[^") => respelt += r"\]",
            ']' => break,
            '[' if rest.peek() == Some(&':') => {
                respelt.push('[');
                respelt.extend(rest.by_ref().take_while(|&c| c != ']').chain([']']));
            }
            // Doubled, these are operators to the `regex` crate.
            special @ ('[' | '&' | '~') => respelt.extend(['\\', special]),
            '-' if respelt.ends_with('-') && !respelt.ends_with(r"\-") => respelt += r"\-",
            other => respelt.push(other),
        }
    }
    for _ in 1..open {
        rest.next_if_eq(&']').ok_or("a class that is taken away must come last")?;
    }
    Ok(respelt + "]" + &"]".repeat(open))
}

/// Reads on from a `\`.
fn escape(rest: &mut Peekable<Chars<'_>>) -> Result<String, String> {
    let letter = rest.next().ok_or("it ends with a backslash")?;
    let not = if letter.is_uppercase() { "^" } else { "" };
    Ok(match letter {
        '1'..='9' => return Err("back-references are not supported".into()),
        's' | 'S' => format!(r"[{not}\x20\t\n\r]"),
        'i' | 'I' => format!("[{not}{NAME_START}]"),
        'c' | 'C' => format!("[{not}{NAME_START}{NAME_REST}]"),
        'p' | 'P' if rest.next_if_eq(&'{').is_some() => {
            let name = String::from_iter(rest.by_ref().take_while(|&c| c != '}'));
            match name.strip_prefix("Is").and_then(block) {
                Some((start, end)) => format!(r"[{not}\u{{{start:X}}}-\u{{{end:X}}}]"),
                None => format!(r"\{letter}{{{name}}}"),
            }
        }
        other => format!(r"\{other}"),
    })
}

/// The first and last code point of a Unicode block.
fn block(name: &str) -> Option<(u32, u32)> {
    // XML Schema 1.0 has the names of Unicode 3.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        other => other,
    };
    let mut next = 0;
    while next <= char::MAX as u32 {
        let found = char::from_u32(next).and_then(unicode_blocks::find_unicode_block);
        match found {
            Some(it) if it.name().replace(' ', "").eq_ignore_ascii_case(name) => {
                return Some((it.start(), it.end()));
            }
            _ => next = found.map_or(next + 16, |it| it.end() + 1),
        }
    }
    None
}
