use std::io::{self, Read};

/// How deep JSON may nest. The JSON-LD parser recurses on it.
const MAX_JSON_NESTING: usize = 256;

/// Passes JSON through, and fails where it nests too deep.
pub struct Shallow<R> {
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

impl<R> Shallow<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, depth: 0, state: Within::Structure }
    }
}

impl<R: Read> Read for Shallow<R> {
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
