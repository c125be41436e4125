//! Errors, and their places in a text.

/// A fault in a query, update or rule file, with its place in the text as the user wrote it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
pub struct SyntaxError {
    message: String,
    help: Option<String>,
    line: usize,
    column: usize,
}

impl SyntaxError {
    /// What is wrong, without the position.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1. A byte-order mark does not count.
    pub fn column(&self) -> usize {
        self.column
    }

    /// How to put it right, when that is known.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

/// A [`SyntaxError`] whose place is still a byte offset.
#[derive(Debug)]
pub(crate) struct Fault {
    offset: usize,
    message: String,
    help: Option<String>,
}

impl Fault {
    pub fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), help: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn locate(self, text: &str) -> SyntaxError {
        let Position { line, column } = Position::START.after(&text[..self.offset]);
        SyntaxError { message: self.message, help: self.help, line, column }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

    pub fn after(self, text: &str) -> Self {
        text.chars().fold(self, |Self { line, column }, c| match c {
            '\n' => Self { line: line + 1, column: 1 },
            _ => Self { line, column: column + 1 },
        })
    }
}

/// Quotes a piece of the user's text, short and free of control characters.
pub(crate) fn quote(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut quoted = String::from("`");
    for (index, c) in text.chars().enumerate() {
        if index == SHOWN {
            quoted.push('…');
            break;
        } else if c.is_control() || (c.is_whitespace() && c != ' ') {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    quoted + "`"
}
