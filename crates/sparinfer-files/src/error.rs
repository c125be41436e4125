use std::fmt;

/// Why a file could not be read: which file, where in it, and what to do.
#[derive(Clone, Debug)]
pub struct FileError {
    pub file: String,
    pub message: String,
    pub place: Option<Box<Place>>,
    pub help: Option<String>,
}

/// A position in a text, with the text on either side of it.
#[derive(Clone, Debug)]
pub struct Place {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    pub before: String,
    pub after: String,
}

impl FileError {
    pub fn new(file: impl fmt::Display, message: impl fmt::Display) -> Self {
        Self { file: file.to_string(), message: message.to_string(), place: None, help: None }
    }

    #[must_use]
    pub fn at(self, place: Place) -> Self {
        Self { place: Some(Box::new(place)), ..self }
    }

    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => {
                write!(f, "{}:{}:{}: {}", self.file, place.line, place.column, self.message)
            }
            None => write!(f, "{}: {}", self.file, self.message),
        }
    }
}

impl std::error::Error for FileError {}

impl Place {
    /// How many characters are kept on each side. A whole dump may be one line.
    const REACH: usize = 70;

    pub fn in_text(text: &str, line: usize, column: usize) -> Self {
        let text = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
        let split = text.char_indices().nth(column.saturating_sub(1));
        let (before, after) = text.split_at(split.map_or(text.len(), |(offset, _)| offset));
        Self::between(before, after, line, column)
    }

    /// The place of a byte in a piece of text that follows `lines_before` line ends.
    pub(crate) fn at_byte(bytes: &[u8], offset: usize, lines_before: usize) -> Self {
        let (before, after) = bytes.split_at(offset.min(bytes.len()));
        let line = lines_before + memchr::memchr_iter(b'\n', before).count() + 1;
        let start = memchr::memrchr(b'\n', before).map_or(0, |end| end + 1);
        let before = String::from_utf8_lossy(&before[start..]);
        let after = String::from_utf8_lossy(&after[..after.len().min(8 * Self::REACH)]);
        let after = after.lines().next().unwrap_or_default();
        Self::between(&before, after, line, before.chars().count() + 1)
    }

    fn between(before: &str, after: &str, line: usize, column: usize) -> Self {
        let before = match before.char_indices().nth_back(Self::REACH) {
            Some((cut, _)) => format!("…{}", &before[cut..]),
            None => before.to_owned(),
        };
        let after = match after.char_indices().nth(Self::REACH) {
            Some((cut, _)) => format!("{}…", &after[..cut]),
            None => after.to_owned(),
        };
        Self { line, column, before, after }
    }
}
