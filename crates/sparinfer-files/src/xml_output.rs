//! What Oxigraph's XML serializers would write as it is, though no XML parser would read it back.

use oxigraph::model::TermRef;
use std::io::{Error, ErrorKind, Result, Write};

/// Fails for a literal with a character that XML 1.0 forbids.
pub fn check_term(term: TermRef<'_>) -> Result<()> {
    let text = match term {
        TermRef::Literal(literal) => literal.value(),
        TermRef::Triple(triple) => return check_term(triple.object.as_ref()),
        _ => return Ok(()),
    };
    let is_forbidden = |c: &char| {
        matches!(c, '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}') && !matches!(c, '\t' | '\n' | '\r')
    };
    text.chars().find(is_forbidden).map_or(Ok(()), |character| {
        Err(refusal(format!("XML cannot hold the character U+{:04X}", u32::from(character))))
    })
}

pub fn refusal(why: String) -> Error {
    Error::new(ErrorKind::InvalidInput, format!("{why}: ask for another format"))
}

/// In XML it writes a carriage return as a reference, since a bare one is read as a line feed.
pub struct KeepingReturns<W> {
    pub out: W,
    pub is_xml: bool,
}

impl<W> KeepingReturns<W> {
    pub fn in_xml(out: W) -> Self {
        Self { out, is_xml: true }
    }
}

impl<W: Write> Write for KeepingReturns<W> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        match self.is_xml.then(|| memchr::memchr(b'\r', bytes)).flatten() {
            Some(0) => self.out.write_all(b"&#13;").map(|()| 1),
            Some(length) => self.out.write(&bytes[..length]),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.out.flush()
    }
}
