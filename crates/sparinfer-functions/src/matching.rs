//! The functions under `si:` with which rules and queries find values that nearly agree.

use crate::strings::text_of;
use crate::{Call, Number, Value};
use oxrdf::NamedNode;
use rphonetic::{DoubleMetaphone, Encoder, Soundex};
use spargebra::algebra::{Expression, Function};
use std::borrow::Cow;
use std::ops::RangeInclusive;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

/// Comparing two texts takes the product of their lengths, and cannot be cancelled meanwhile.
const LONGEST: usize = 10_000;

pub fn name(function: &NamedNode) -> Option<&str> {
    function.as_str().strip_prefix("urn:sparinfer:")
}

/// Whether the top of an expression measures how alike two texts are, which no index can answer.
pub fn compares_texts(expression: &Expression) -> bool {
    matches!(expression, Expression::FunctionCall(Function::Custom(iri), _)
        if name(iri).and_then(function).is_some_and(|(arity, _)| arity.contains(&2)))
}

/// A function with how many arguments it takes, if there is one.
pub fn function(name: &str) -> Option<(RangeInclusive<usize>, Call)> {
    type Plain = fn(&[Value]) -> Option<Value>;
    let (arity, plain): (_, Plain) = match name {
        "editDistance" => (2, |pair| {
            let distance = strsim::levenshtein(&short(&pair[0])?, &short(&pair[1])?);
            Some(Number::from(distance as i64).into())
        }),
        "jaroWinkler" => {
            (2, |pair| share(strsim::jaro_winkler(&short(&pair[0])?, &short(&pair[1])?)))
        }
        "tokenOverlap" => (2, |pair| share(overlap(&text_of(&pair[0])?, &text_of(&pair[1])?))),
        "soundex" => (1, |text| code(&Soundex::default(), &text[0])),
        "metaphone" => (1, |text| code(&DoubleMetaphone::default(), &text[0])),
        "normalize" => (1, |text| Some(Value::StringLiteral(normalize(&text_of(&text[0])?)))),
        _ => return None,
    };
    Some((arity..=arity, Box::new(plain)))
}

fn short(value: &Value) -> Option<Cow<'_, str>> {
    text_of(value).filter(|text| text.len() <= LONGEST || text.chars().count() <= LONGEST)
}

fn share(number: f64) -> Option<Value> {
    Some(Value::DoubleLiteral(number.into()))
}

/// The words that both have, as a share of those that either has.
fn overlap(a: &str, b: &str) -> f64 {
    let (a, b) = (normalize(a), normalize(b));
    let [a, b] = [&a, &b].map(|text| sorted_set(text.split_ascii_whitespace()));
    let shared = a.iter().filter(|word| b.binary_search(word).is_ok()).count();
    shared as f64 / (a.len() + b.len() - shared).max(1) as f64
}

/// From 0 to 1, by the pairs of letters that two texts share. It forgives typing errors and word order.
pub fn likeness(a: &str, b: &str) -> f64 {
    strsim::sorensen_dice(&normalize(a), &normalize(b))
}

fn sorted_set<'a>(words: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut set = Vec::with_capacity(16);
    set.extend(words);
    set.sort_unstable();
    set.dedup();
    set
}

/// The codes are for English letters. A text with none has no code, lest all such texts share one.
fn code(encoder: &dyn Encoder, value: &Value) -> Option<Value> {
    let letters = normalize(&text_of(value)?).replace(|c: char| !c.is_ascii_alphabetic(), "");
    let code = (!letters.is_empty()).then(|| encoder.encode(&letters));
    code.filter(|code| !code.is_empty()).map(Value::StringLiteral)
}

/// Lower case, with no accents or apostrophes, and one space for each run of spaces and punctuation.
pub fn normalize(text: &str) -> String {
    // Unicode's tables take ten times as long, and have nothing to say of ASCII.
    match text.is_ascii() {
        true => plain(text.bytes().map(|byte| byte.to_ascii_lowercase().into()), text.len()),
        false => plain(text.nfkd().flat_map(char::to_lowercase), text.len()).nfc().collect(),
    }
}

fn plain(lower_case: impl Iterator<Item = char>, length: usize) -> String {
    // The marks of these blocks are accents. Those of other scripts are often vowels.
    let is_accent = |c: char| matches!(c, '\u{300}'..='\u{36F}' | '\u{1AB0}'..='\u{1AFF}' | '\u{1DC0}'..='\u{1DFF}');
    let mut plain = String::with_capacity(length);
    for character in lower_case {
        match character {
            'a'..='z' | '0'..='9' => plain.push(character),
            '\'' | '’' => {}
            _ if is_accent(character) => {}
            // Unicode does not take these letters apart.
            'ß' => plain += "ss",
            'æ' => plain += "ae",
            'œ' => plain += "oe",
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            _ if character.is_alphanumeric() || canonical_combining_class(character) > 0 => {
                plain.push(character)
            }
            _ if plain.is_empty() || plain.ends_with(' ') => {}
            _ => plain.push(' '),
        }
    }
    plain.truncate(plain.trim_end().len());
    plain
}
