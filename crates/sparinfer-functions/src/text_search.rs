//! The expressions of `bif:contains`, such as `'old bridge' AND NOT (iron OR 'steel*')`.
//!
//! A word matches whole, in any letter case. There is no index: each text is read.

use std::iter::Peekable;
use std::vec::IntoIter;

const MOST_BRACKETS: usize = 32;

pub enum Search {
    /// Words in a row. One that ends with `*` stands for all that start so.
    Phrase(Vec<String>),
    All(Vec<Search>),
    Any(Vec<Search>),
    Not(Box<Search>),
}

#[derive(PartialEq)]
enum Token {
    Phrase(String),
    And,
    Or,
    Not,
    Open,
    Close,
}

type Tokens = Peekable<IntoIter<Token>>;

impl Search {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let mut tokens = tokens(text)?.into_iter().peekable();
        let search = Self::any(&mut tokens, 0)?;
        match tokens.next() {
            None => Ok(search),
            Some(_) => Err("join words with AND, OR or AND NOT, or quote them as one phrase"),
        }
    }

    fn any(tokens: &mut Tokens, depth: usize) -> Result<Self, &'static str> {
        let mut parts = vec![Self::all(tokens, depth)?];
        while tokens.next_if_eq(&Token::Or).is_some() {
            parts.push(Self::all(tokens, depth)?);
        }
        Ok(Self::Any(parts))
    }

    fn all(tokens: &mut Tokens, depth: usize) -> Result<Self, &'static str> {
        let mut parts = vec![Self::one(tokens, depth)?];
        while tokens.next_if_eq(&Token::And).is_some() {
            parts.push(match tokens.next_if_eq(&Token::Not) {
                Some(_) => Self::Not(Box::new(Self::one(tokens, depth)?)),
                None => Self::one(tokens, depth)?,
            });
        }
        Ok(Self::All(parts))
    }

    fn one(tokens: &mut Tokens, depth: usize) -> Result<Self, &'static str> {
        match tokens.next() {
            Some(Token::Phrase(text)) => {
                let words: Vec<_> = words(&text.to_lowercase(), true).map(String::from).collect();
                if words.iter().any(|word| word.trim_end_matches('*').contains('*')) {
                    return Err("a * can stand only at the end of a word");
                }
                (!words.is_empty()).then_some(Self::Phrase(words)).ok_or("a phrase has no word")
            }
            Some(Token::Open) if depth == MOST_BRACKETS => Err("its brackets nest too deeply"),
            Some(Token::Open) => {
                let inner = Self::any(tokens, depth + 1)?;
                tokens.next_if_eq(&Token::Close).map(|_| inner).ok_or("a ( is never closed")
            }
            _ => Err("a word is missing"),
        }
    }

    pub fn finds(&self, text: &str) -> bool {
        self.is_among(&Vec::from_iter(words(&text.to_lowercase(), false)))
    }

    fn is_among(&self, words: &[&str]) -> bool {
        let fits = |(wanted, word): (&String, &&str)| match wanted.ends_with('*') {
            true => word.starts_with(wanted.trim_end_matches('*')),
            false => wanted == word,
        };
        match self {
            Self::Phrase(all) => words.windows(all.len()).any(|run| all.iter().zip(run).all(fits)),
            Self::All(parts) => parts.iter().all(|part| part.is_among(words)),
            Self::Any(parts) => parts.iter().any(|part| part.is_among(words)),
            Self::Not(part) => !part.is_among(words),
        }
    }
}

/// A dot inside a word belongs to it, as in `3.5`.
fn words(text: &str, with_stars: bool) -> impl Iterator<Item = &str> {
    let parts =
        text.split(move |c: char| !(c.is_alphanumeric() || c == '.' || with_stars && c == '*'));
    parts.map(|word| word.trim_matches('.')).filter(|word| !word.is_empty())
}

fn tokens(text: &str) -> Result<Vec<Token>, &'static str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => 2 + rest[1..].find(first).ok_or("a quote is never closed")?,
            '(' | ')' | '&' | '|' => 1,
            _ => rest
                .find(|c: char| c.is_whitespace() || "()&|\"'".contains(c))
                .unwrap_or(rest.len()),
        };
        tokens.push(match rest[..length].to_ascii_uppercase().as_str() {
            "(" => Token::Open,
            ")" => Token::Close,
            "AND" | "&" => Token::And,
            "OR" | "|" => Token::Or,
            "NOT" => Token::Not,
            "NEAR" => return Err("NEAR is not supported; use AND"),
            _ => Token::Phrase(rest[..length].to_owned()),
        });
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}
