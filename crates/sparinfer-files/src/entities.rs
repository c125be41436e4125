//! Bounds what XML entities expand to, which the RDF/XML parser does not.

use std::collections::HashMap;
use std::io::{self, Read};

/// The most text that one entity may stand for. Real ones abbreviate a namespace.
const MAX_ENTITY_BYTES: usize = 64 * 1024;
/// How many times its own size a file may grow by, beyond [`FREE_GROWTH_BYTES`].
const MAX_GROWTH: u64 = 10;
const FREE_GROWTH_BYTES: u64 = 16 << 20;
const DECLARATION: &[u8] = b"<!ENTITY";

/// The entities of a prolog.
#[derive(Default)]
pub struct Entities {
    /// The expanded size of each, by its reference up to the `;`.
    sizes: HashMap<Vec<u8>, usize>,
    last_declared_at: u64,
}

impl Entities {
    /// Notes the declaration whose `<!ENTITY` ends at `position`.
    pub fn declare(&mut self, name: &str, text: &str, position: usize) -> Result<(), String> {
        let references = text.match_indices('&').filter_map(|(at, _)| text[at..].split_once(';'));
        let nested = references.filter_map(|(reference, _)| self.sizes.get(reference.as_bytes()));
        let size = text.len() + nested.sum::<usize>();
        if size > MAX_ENTITY_BYTES {
            return Err(format!(
                "the XML entity &{name}; stands for more than {MAX_ENTITY_BYTES} bytes"
            ));
        }
        self.sizes.insert(format!("&{name}").into(), size);
        self.last_declared_at = position as u64;
        Ok(())
    }

    /// Passes the file through, and fails where it grows too much or declares another entity.
    pub fn guard<R: Read>(self, reader: R) -> Guarded<R> {
        let longest = self.sizes.keys().map(Vec::len).fold(DECLARATION.len(), usize::max);
        Guarded { reader, entities: self, longest, markup: Vec::new(), position: 0, growth: 0 }
    }
}

pub struct Guarded<R> {
    reader: R,
    entities: Entities,
    longest: usize,
    /// The start of the text from the last `&` or `<` on.
    markup: Vec<u8>,
    position: u64,
    growth: u64,
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        for &byte in &buffer[..length] {
            self.position += 1;
            match byte {
                b'&' | b'<' => self.markup.clear(),
                b';' => self.growth += *self.entities.sizes.get(&self.markup).unwrap_or(&0) as u64,
                _ => {}
            }
            if self.markup.len() <= self.longest {
                self.markup.push(byte);
            }
            if self.markup == DECLARATION && self.position > self.entities.last_declared_at {
                return Err(io::Error::other(
                    "an XML entity is declared after the first element, or past the first 64 KiB",
                ));
            }
        }
        if self.growth > FREE_GROWTH_BYTES + MAX_GROWTH * self.position {
            return Err(io::Error::other(format!(
                "its XML entities add more than the limit of {MAX_GROWTH} times its size"
            )));
        }
        Ok(length)
    }
}
