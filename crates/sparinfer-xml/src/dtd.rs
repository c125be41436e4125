//! Reads what comes before the first element. quick-xml would end a `DOCTYPE` at a `>` in a string.

use crate::entities::Entities;
use hashbrown::HashMap;
use std::borrow::Cow;
use std::io::{BufRead, Bytes};

/// What a document declares.
#[derive(Default)]
pub struct Dtd {
    pub entities: Entities,
    /// By the name of an element, the attributes that it has unless it says otherwise.
    pub defaults: HashMap<String, Vec<(String, String)>>,
}

/// The start of a document, byte by byte.
pub struct Prolog<R> {
    bytes: Bytes<R>,
    pub offset: u64,
    /// Where the last `<` was.
    pub markup_offset: u64,
}

/// A part of a declaration.
enum Token {
    Word(String),
    Quoted(String),
}

impl<R: BufRead> Prolog<R> {
    pub fn new(input: R) -> Self {
        Self { bytes: input.bytes(), offset: 0, markup_offset: 0 }
    }

    /// Reads on to the first element, and gives the two bytes of it that it has taken.
    pub fn read(&mut self, dtd: &mut Dtd) -> Result<[u8; 2], String> {
        loop {
            self.markup_offset = self.offset;
            match self.byte()? {
                b' ' | b'\t' | b'\n' | b'\r' | b']' | b'>' => {}
                b'<' => match self.byte()? {
                    b'?' => self.skip_past(b"?>")?,
                    b'!' => match self.byte()? {
                        b'-' => self.byte().and_then(|_| self.skip_past(b"-->"))?,
                        first => dtd.declare(&self.declaration(first)?)?,
                    },
                    first => return Ok([b'<', first]),
                },
                b'%' => {
                    return Err("an XML parameter entity is used, and those are not read".into());
                }
                _ => return Err("there is text before the first XML element".into()),
            }
        }
    }

    /// Up to its `>`, or to the `[` after which a `DOCTYPE` holds other declarations.
    fn declaration(&mut self, first: u8) -> Result<Vec<Token>, String> {
        let (mut tokens, mut word) = (Vec::new(), vec![first]);
        loop {
            let byte = self.byte()?;
            if !byte.is_ascii_whitespace() && !b"\"'([>".contains(&byte) {
                word.push(byte);
                continue;
            } else if !word.is_empty() {
                tokens.push(Token::Word(text(std::mem::take(&mut word))?));
            }
            match byte {
                b'"' | b'\'' => tokens.push(Token::Quoted(self.until(byte)?)),
                b'(' => tokens.push(Token::Word(self.until(b')')?)),
                b'[' | b'>' => return Ok(tokens),
                _ => {}
            }
        }
    }

    fn until(&mut self, end: u8) -> Result<String, String> {
        let mut bytes = Vec::new();
        loop {
            match self.byte()? {
                byte if byte == end => return text(bytes),
                byte => bytes.push(byte),
            }
        }
    }

    fn skip_past(&mut self, end: &[u8]) -> Result<(), String> {
        let mut last = [0; 3];
        while !last.ends_with(end) {
            last = [last[1], last[2], self.byte()?];
        }
        Ok(())
    }

    fn byte(&mut self) -> Result<u8, String> {
        self.offset += 1;
        let byte = self.bytes.next().ok_or("the file is cut short: it has no XML element")?;
        byte.map_err(|error| error.to_string())
    }
}

impl Dtd {
    fn declare(&mut self, tokens: &[Token]) -> Result<(), String> {
        use Token::{Quoted, Word};
        let [Word(kind), Word(name), rest @ ..] = tokens else {
            return Err("this XML declaration names nothing".into());
        };
        match (kind.as_str(), rest) {
            ("ENTITY", _) if name == "%" => {}
            ("ENTITY", [Quoted(value)]) => self.entities.declare(name, value)?,
            ("ENTITY", [Word(_), Quoted(_), ..]) => {
                return Err(format!(
                    "the XML entity &{name}; is external, and those are never read"
                ));
            }
            ("ENTITY", _) => return Err(format!("the XML entity &{name}; has no value in quotes")),
            ("ATTLIST", _) => {
                // Each attribute has a name, a type, and then a default or a word for having none.
                let is_last = |token: &Token| match token {
                    Word(word) => word == "#REQUIRED" || word == "#IMPLIED",
                    Quoted(_) => true,
                };
                for attribute in rest.split_inclusive(is_last) {
                    if let [Word(attribute), .., Quoted(value)] = attribute {
                        let defaults = self.defaults.entry(name.clone()).or_default();
                        defaults.push((attribute.clone(), value.clone()));
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn text(bytes: Vec<u8>) -> Result<String, String> {
    utf8(&bytes).map(Into::into)
}

/// Text with its line ends as XML has them.
pub fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let text = str::from_utf8(bytes).map_err(|_| "this is not UTF-8")?;
    Ok(match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    })
}
