//! Cuts functional syntax into tokens.

use crate::error::OwlError;
use std::io::BufRead;

#[derive(PartialEq)]
pub enum Token {
    Open,
    Close,
    Equals,
    /// `^^`.
    Typed,
    Iri(String),
    Quoted(String),
    Language(String),
    /// A keyword, a number, `prefix:local` or `_:label`.
    Word(String),
    End,
}

pub struct Tokens<R> {
    input: R,
    bytes_read: u64,
    /// The token that is next to be taken, and its offset.
    pub ahead: (Token, u64),
}

impl<R: BufRead> Tokens<R> {
    pub fn new(input: R) -> Result<Self, OwlError> {
        let mut tokens = Self { input, bytes_read: 0, ahead: (Token::End, 0) };
        tokens.take()?;
        Ok(tokens)
    }

    pub fn take(&mut self) -> Result<(Token, u64), OwlError> {
        self.skip_space().map_err(|why| OwlError::fatal(self.bytes_read, why))?;
        let offset = self.bytes_read;
        let token = self.token().map_err(|why| OwlError::fatal(offset, why))?;
        Ok(std::mem::replace(&mut self.ahead, (token, offset)))
    }

    /// Takes the next token if it is this one.
    pub fn skip(&mut self, token: &Token) -> Result<bool, OwlError> {
        let is_next = self.ahead.0 == *token;
        if is_next {
            self.take()?;
        }
        Ok(is_next)
    }

    fn skip_space(&mut self) -> Result<(), String> {
        loop {
            self.until(|byte| !byte.is_ascii_whitespace())?;
            if self.peek()? != Some(b'#') {
                return Ok(());
            }
            self.until(|byte| byte == b'\n' || byte == b'\r')?;
        }
    }

    fn token(&mut self) -> Result<Token, String> {
        let Some(first) = self.byte()? else { return Ok(Token::End) };
        Ok(match first {
            b'(' => Token::Open,
            b')' => Token::Close,
            b'=' => Token::Equals,
            b'^' if self.byte()? == Some(b'^') => Token::Typed,
            b'<' => match (self.until(|byte| byte == b'>' || byte == b'\n')?, self.byte()?) {
                (iri, Some(b'>')) => Token::Iri(text(iri)?),
                _ => return Err("this `<` is never closed".into()),
            },
            b'"' => Token::Quoted(self.quoted()?),
            b'@' => Token::Language(self.word(Vec::new())?),
            b'^' | b'>' => return Err(format!("a stray `{}`", char::from(first))),
            _ => Token::Word(self.word(vec![first])?),
        })
    }

    fn word(&mut self, mut word: Vec<u8>) -> Result<String, String> {
        loop {
            word.extend(self.until(|b| b.is_ascii_whitespace() || b"()<>=\"^@\\".contains(&b))?);
            if self.peek()? != Some(b'\\') {
                return text(word);
            }
            self.byte()?;
            word.extend(self.byte()?);
        }
    }

    /// Only a quote and a backslash have an escape. Any other backslash stands for itself.
    fn quoted(&mut self) -> Result<String, String> {
        let mut bytes = Vec::new();
        loop {
            bytes.extend(self.until(|byte| byte == b'"' || byte == b'\\')?);
            match (self.byte()?, self.peek()?) {
                (Some(b'"'), _) => return text(bytes),
                (Some(_), Some(b'"' | b'\\')) => bytes.extend(self.byte()?),
                (Some(backslash), _) => bytes.push(backslash),
                (None, _) => return Err("this quote is never closed".into()),
            }
        }
    }

    fn until(&mut self, is_end: impl Fn(u8) -> bool) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        loop {
            let available = self.input.fill_buf().map_err(|error| error.to_string())?;
            let length = available.iter().take_while(|&&byte| !is_end(byte)).count();
            if length == 0 {
                return Ok(bytes);
            }
            bytes.extend_from_slice(&available[..length]);
            self.consume(length);
        }
    }

    fn byte(&mut self) -> Result<Option<u8>, String> {
        Ok(self.peek()?.inspect(|_| self.consume(1)))
    }

    fn peek(&mut self) -> Result<Option<u8>, String> {
        Ok(self.input.fill_buf().map_err(|error| error.to_string())?.first().copied())
    }

    fn consume(&mut self, length: usize) {
        self.input.consume(length);
        self.bytes_read += length as u64;
    }
}

fn text(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|_| "this is not UTF-8".into())
}
