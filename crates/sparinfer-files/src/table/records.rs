//! Cuts a table into rows and cells. The `csv` crate would take the quotes of `a, "b, c"` for text, and
//! let a quote that is never closed swallow the rest of the file.

use crate::unclosed::MAX_LINE_BYTES;
use crate::{FileError, Place, Source};
use encoding_rs::WINDOWS_1252;
use std::io::{BufRead, Read};

pub struct Records<R> {
    input: R,
    delimiter: char,
    lines_read: usize,
    /// The first line that was not UTF-8, and so was read as Windows-1252.
    pub first_legacy_line: Option<usize>,
}

pub struct Record {
    /// Where it begins, from 1.
    pub line: usize,
    /// Without the spaces around them, unless those are inside quotes.
    pub cells: Vec<String>,
    text: String,
}

pub struct Mistake {
    pub message: String,
    place: Box<Place>,
    /// Whether only one row is lost.
    pub is_local: bool,
}

impl<R: BufRead> Records<R> {
    pub fn new(input: R, delimiter: char) -> Self {
        Self { input, delimiter, lines_read: 0, first_legacy_line: None }
    }

    fn record(&mut self) -> Result<Option<Record>, Mistake> {
        let mut record =
            Record { line: self.lines_read + 1, cells: Vec::new(), text: String::new() };
        if !self.add_line(&mut record)? {
            return Ok(None);
        }
        let mut start = 0;
        loop {
            let (cell, end) = self.cell(&mut record, start)?;
            record.cells.push(if cell.trim().is_empty() { String::new() } else { cell });
            if end == record.text.len() {
                return Ok(Some(record));
            }
            start = end + self.delimiter.len_utf8();
        }
    }

    /// The cell that begins at `start`, and where its delimiter is, or else the end of the text.
    fn cell(&mut self, record: &mut Record, start: usize) -> Result<(String, usize), Mistake> {
        let delimiter = self.delimiter;
        let end_from = |text: &str, from: usize| {
            text[from..].find(delimiter).map_or(text.len(), |at| from + at)
        };
        let plain_end = end_from(&record.text, start);
        let plain = record.text[start..plain_end].trim().to_owned();
        if !plain.starts_with('"') {
            return Ok((plain, plain_end));
        }
        let (first_line, open) =
            (self.lines_read, start + record.text[start..].find('"').unwrap_or(0) + 1);
        let mut at = open;
        let close = loop {
            match record.text[at..].find('"').map(|found| at + found) {
                Some(quote) if record.text[quote + 1..].starts_with('"') => at = quote + 2,
                Some(quote) => break quote,
                None => {
                    at = record.text.len();
                    if !self.add_line(record)? {
                        return Err(record.fatal("a quote in this row is never closed"));
                    }
                }
            }
        };
        let end = end_from(&record.text, close + 1);
        let is_on_one_line = self.lines_read == first_line;
        match record.text[close + 1..end].trim() {
            "" => Ok((record.text[open..close].replace("\"\"", "\""), end)),
            // Most programs write TSV with no quoting at all.
            _ if delimiter == '\t' && is_on_one_line => Ok((plain, plain_end)),
            _ => {
                let message =
                    "a cell goes on after its closing quote: write a quote inside it twice";
                Err(Mistake { is_local: is_on_one_line, ..record.mistake(message) })
            }
        }
    }

    /// Returns whether there was another line.
    fn add_line(&mut self, record: &mut Record) -> Result<bool, Mistake> {
        let (mut bytes, room) = (Vec::new(), MAX_LINE_BYTES.saturating_sub(record.text.len()));
        let length = self.input.by_ref().take(room as u64).read_until(b'\n', &mut bytes);
        if length.map_err(|error| record.fatal(error.to_string()))? == room {
            return Err(record.fatal("this row is longer than the limit of 16 MiB"));
        } else if bytes.is_empty() {
            return Ok(false);
        }
        self.lines_read += 1;
        record.text += &String::from_utf8(bytes).unwrap_or_else(|error| {
            self.first_legacy_line.get_or_insert(self.lines_read);
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into()
        });
        Ok(true)
    }
}

impl<R: BufRead> Iterator for Records<R> {
    type Item = Result<Record, Mistake>;

    fn next(&mut self) -> Option<Self::Item> {
        self.record().transpose()
    }
}

impl Record {
    pub fn is_blank(&self) -> bool {
        self.used() == 0
    }

    /// Whether it begins with a word such as `Total`, and has only numbers besides.
    pub fn is_a_total(&self) -> bool {
        const WORDS: [&str; 8] =
            ["total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt", "totaal"];
        let mut cells = self.cells.iter().filter(|cell| !cell.is_empty());
        let is_the_word = |cell: &String| {
            WORDS.iter().any(|it| it.eq_ignore_ascii_case(cell.trim_end_matches(':')))
        };
        cells.next().is_some_and(is_the_word)
            && cells.all(|cell| !cell.contains(char::is_alphabetic))
    }

    /// How many cells there are, up to the last that is not empty.
    pub fn used(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn mistake(&self, message: impl Into<String>) -> Mistake {
        let place = Place { line: self.line, ..Place::in_text(&self.text, 1, 1) };
        Mistake { message: message.into(), place: place.into(), is_local: true }
    }

    fn fatal(&self, message: impl Into<String>) -> Mistake {
        Mistake { is_local: false, ..self.mistake(message) }
    }
}

impl Mistake {
    pub fn line(&self) -> usize {
        self.place.line
    }

    pub fn in_file(self, source: &Source) -> FileError {
        FileError::new(source, self.message).at(*self.place)
    }
}
