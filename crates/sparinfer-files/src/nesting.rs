//! Bounds how deep a file nests, before a parser recurses on it.

use std::io::{self, Read};

const MAX_JSON_NESTING: usize = 256;
pub const MAX_TRIPLE_NESTING: usize = 32;
/// The JSON-LD parser also recurses on nested contexts.
pub const PARSER_STACK_BYTES: usize = 16 << 20;

/// Passes JSON through, and fails where it nests too deep.
pub struct ShallowJson<R> {
    reader: R,
    depth: usize,
    state: Within,
}

#[derive(Clone, Copy)]
enum Within {
    Structure,
    String,
    Escape,
}

impl<R> ShallowJson<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, depth: 0, state: Within::Structure }
    }
}

impl<R: Read> Read for ShallowJson<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        for byte in &buffer[..length] {
            match (self.state, byte) {
                (Within::Structure, b'{' | b'[') => self.depth += 1,
                (Within::Structure, b'}' | b']') => self.depth = self.depth.saturating_sub(1),
                (Within::Structure, b'"') | (Within::Escape, _) => self.state = Within::String,
                (Within::String, b'\\') => self.state = Within::Escape,
                (Within::String, b'"') => self.state = Within::Structure,
                _ => {}
            }
            if self.depth > MAX_JSON_NESTING {
                let message = format!("the JSON nests deeper than the limit of {MAX_JSON_NESTING}");
                return Err(io::Error::other(message));
            }
        }
        Ok(length)
    }
}

/// Passes Turtle and its kin through, and fails where triple terms nest too deep. One can hold
/// another only as its object, so they all end together: `)>> )>> )>>`.
pub struct ShallowTriples<R> {
    reader: R,
    /// How many bytes of such ends have come in a row.
    run: usize,
    is_in_comment: bool,
}

impl<R> ShallowTriples<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, run: 0, is_in_comment: false }
    }
}

impl<R: Read> Read for ShallowTriples<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const END: &[u8] = b")>>";
        let length = self.reader.read(buffer)?;
        let mut rest = &buffer[..length];
        loop {
            if self.run == 0 {
                rest = &rest[memchr::memchr(END[0], rest).unwrap_or(rest.len())..];
            }
            let Some(&byte) = rest.split_off_first() else { return Ok(length) };
            match byte {
                b'\n' | b'\r' => self.is_in_comment = false,
                _ if self.is_in_comment || byte.is_ascii_whitespace() => {}
                b'#' => self.is_in_comment = true,
                _ if byte == END[self.run % END.len()] => self.run += 1,
                _ => self.run = usize::from(byte == END[0]),
            }
            if self.run / END.len() > MAX_TRIPLE_NESTING {
                return Err(io::Error::other(too_deep()));
            }
        }
    }
}

pub fn too_deep() -> String {
    format!("triple terms nest deeper than the limit of {MAX_TRIPLE_NESTING}")
}
