//! Keeps an unclosed quote or `<` in Turtle from swallowing the good lines after it.

use crate::Place;
use std::cell::OnceCell;
use std::io::{self, BufRead, Cursor, Read};

/// What the parsers allow one term.
pub const MAX_LINE_BYTES: usize = 16 << 20;

/// Turtle in which such a line is cut short by a plain error, from which the parser recovers.
pub struct Closed<'a, R> {
    input: R,
    line: Cursor<Vec<u8>>,
    lines_read: usize,
    /// The quote of the long string that is open, and the line where it began.
    long_string: Option<(u8, usize)>,
    /// Whether a line was too long to look at, after which nothing is changed.
    has_lost_track: bool,
    first_cut: &'a OnceCell<Place>,
}

impl<'a, R: BufRead> Closed<'a, R> {
    pub fn new(input: R, first_cut: &'a OnceCell<Place>) -> Self {
        let line = Cursor::default();
        Self { input, line, lines_read: 0, long_string: None, has_lost_track: false, first_cut }
    }

    fn next_line(&mut self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        self.input.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line)?;
        self.has_lost_track |= line.len() == MAX_LINE_BYTES;
        if self.has_lost_track {
            return Ok(line);
        } else if let Some((_, start)) = self.long_string.filter(|_| line.is_empty()) {
            return Err(io::Error::other(format!(
                "the long string in line {start} is never closed, so all after it would be lost"
            )));
        }
        if let Some(at) = self.unclosed(&line) {
            self.first_cut
                .get_or_init(|| Place::at_byte(line.trim_ascii_end(), at, self.lines_read));
            let ends_statement = line.trim_ascii_end().ends_with(b".");
            line.truncate(at);
            line.extend(if ends_statement { &b" ! .\n"[..] } else { b" !\n" });
        }
        self.lines_read += 1;
        Ok(line)
    }

    /// Where the line stops making sense. Quotes do not say which of them is the stray one, so
    /// that is at the first.
    fn unclosed(&mut self, line: &[u8]) -> Option<usize> {
        let (mut at, mut first_quote) = (0, None);
        while let Some(&byte) = line.get(at) {
            let is_tripled = line[at..].starts_with(&[byte; 3]);
            at += match (byte, self.long_string) {
                (b'\\', _) => 2,
                (_, Some((quote, _))) if byte == quote && is_tripled => {
                    self.long_string = None;
                    3
                }
                (b'"' | b'\'', None) if is_tripled => {
                    self.long_string = Some((byte, self.lines_read + 1));
                    3
                }
                (b'"' | b'\'' | b'<', None) => {
                    first_quote = first_quote.or((byte != b'<').then_some(at));
                    match length_to(if byte == b'<' { b'>' } else { byte }, &line[at..]) {
                        Some(length) => length,
                        None => return first_quote.or(Some(at)),
                    }
                }
                (b'#', None) => break,
                _ => 1,
            };
        }
        None
    }
}

/// The length of a token up to and with its closing byte.
fn length_to(close: u8, token: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *token.get(at)? != close {
        at += if token[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

impl<R: BufRead> Read for Closed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() {
            self.line = Cursor::new(self.next_line()?);
        }
        self.line.read(buffer)
    }
}
