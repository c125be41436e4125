//! Finds the triples that JSON-LD drops without a word: those with a bad IRI or language tag.
//!
//! Oxigraph's parser lets them through if it is lenient, but then also reads what is under a key that
//! the context does not map. So a lenient parser runs beside the one whose triples count.

use crate::nesting::PARSER_STACK_BYTES;
use crate::validity::{check_iris, check_tag};
use oxigraph::io::RdfParser;
use std::io::{self, BufReader, PipeWriter, Read, Write};
use std::thread;

#[derive(Default)]
pub struct Dropped {
    pub count: u64,
    pub first: Option<String>,
}

/// Passes the input to `read`, and looks at all that it takes.
pub fn audit<R: Read, T>(
    parser: RdfParser,
    input: R,
    read: impl FnOnce(Copied<R>) -> T,
) -> io::Result<(T, Dropped)> {
    let (copied, copy) = io::pipe()?;
    let find = move || {
        let mut dropped = Dropped::default();
        let quads = parser.lenient().for_reader(BufReader::new(copied)).map_while(Result::ok);
        // A key that is not mapped is meant to be left out.
        for mut quad in quads.filter(|quad| quad.predicate.as_str().contains(':')) {
            if let Err(why) = check_iris(&quad).and_then(|()| check_tag(&mut quad)) {
                dropped.count += 1;
                dropped.first.get_or_insert(why);
            }
        }
        dropped
    };
    let finder = thread::Builder::new().stack_size(PARSER_STACK_BYTES).spawn(find)?;
    let outcome = read(Copied { input, copy });
    let dropped = finder.join().map_err(|_| io::Error::other("the parser failed on this file"))?;
    Ok((outcome, dropped))
}

pub struct Copied<R> {
    input: R,
    copy: PipeWriter,
}

impl<R: Read> Read for Copied<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        // The other parser stops early only at an error, which this one is about to meet.
        _ = self.copy.write_all(&buffer[..length]);
        Ok(length)
    }
}
