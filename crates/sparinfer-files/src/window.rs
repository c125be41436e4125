use crate::Place;
use std::cell::RefCell;
use std::io::{self, BufRead, Read};

/// How much text is kept behind the parser, at least.
const KEPT_BYTES: usize = 64 * 1024;

/// A reader that remembers what it last gave out, so that an error can show its line even when
/// the input was a pipe. The parser reads through a shared reference.
pub struct Window<R> {
    state: RefCell<Recorded<R>>,
}

struct Recorded<R> {
    reader: R,
    text: Vec<u8>,
    bytes_before: u64,
    lines_before: usize,
}

impl<R: BufRead> Window<R> {
    pub fn new(reader: R) -> Self {
        let state = Recorded { reader, text: Vec::new(), bytes_before: 0, lines_before: 0 };
        Self { state: RefCell::new(state) }
    }

    /// The place of a byte, unless it has left the window.
    pub fn place_of(&self, offset: u64) -> Option<Place> {
        let state = &mut *self.state.borrow_mut();
        let offset = usize::try_from(offset.checked_sub(state.bytes_before)?).ok()?;
        let ahead = state.reader.fill_buf().unwrap_or_default();
        let text = [&state.text, &ahead[..ahead.len().min(1024)]].concat();
        Some(Place::at_byte(&text, offset, state.lines_before))
    }
}

impl<R: BufRead> Read for &Window<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let state = &mut *self.state.borrow_mut();
        if state.text.len() > 4 * KEPT_BYTES {
            let old = state.text.len() - KEPT_BYTES;
            state.lines_before += memchr::memchr_iter(b'\n', &state.text[..old]).count();
            state.bytes_before += old as u64;
            state.text.drain(..old);
        }
        let available = state.reader.fill_buf()?;
        let length = available.len().min(buffer.len());
        buffer[..length].copy_from_slice(&available[..length]);
        state.text.extend_from_slice(&available[..length]);
        state.reader.consume(length);
        Ok(length)
    }
}
