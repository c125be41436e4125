//! Changes to a text that remember where each byte came from.

use std::borrow::Cow;
use std::ops::Range;

/// Replacements, which must not overlap, in one stretch of a text.
#[derive(Clone)]
pub(crate) struct Edits<'a> {
    text: &'a str,
    stretch: Range<usize>,
    changes: Vec<(Range<usize>, Cow<'static, str>)>,
}

impl<'a> Edits<'a> {
    pub fn new(text: &'a str, stretch: Range<usize>) -> Self {
        Self { text, stretch, changes: Vec::new() }
    }

    pub fn remove(&mut self, range: Range<usize>) {
        self.replace(range, " ");
    }

    pub fn replace(&mut self, range: Range<usize>, text: impl Into<Cow<'static, str>>) {
        self.changes.push((range, text.into()));
    }

    pub fn count(&self) -> usize {
        self.changes.len()
    }

    pub fn insert(&mut self, at: usize, text: impl Into<Cow<'static, str>>) {
        self.replace(at..at, text);
    }

    /// The same edits on the text up to `end`.
    pub fn cut(&self, end: usize) -> Self {
        self.within(self.stretch.start..end)
    }

    /// The same edits on a part of the text.
    pub fn within(&self, stretch: Range<usize>) -> Self {
        let changes = self.changes.iter().filter(|(range, _)| range.end <= stretch.end).cloned();
        Self { text: self.text, changes: changes.collect(), stretch }
    }

    /// The edited text.
    pub fn apply(&self) -> Cow<'a, str> {
        if self.changes.is_empty() {
            return self.text[self.stretch.clone()].into();
        }
        self.pieces().iter().map(|piece| piece.text).collect::<String>().into()
    }

    /// Where a byte of the edited text stood. New text counts as standing where it was put.
    pub fn original_offset(&self, mut edited: usize) -> usize {
        for piece in self.pieces() {
            if edited < piece.text.len() {
                return if piece.is_new { piece.origin } else { piece.origin + edited };
            }
            edited -= piece.text.len();
        }
        self.stretch.end
    }

    /// Whether a byte of the edited text was put there by an edit.
    pub fn is_new(&self, edited: usize) -> bool {
        let mut end = 0;
        let mut pieces = self.pieces().into_iter();
        let piece = pieces.find(|piece| {
            end += piece.text.len();
            edited < end
        });
        piece.is_some_and(|piece| piece.is_new)
    }

    fn pieces(&self) -> Vec<Piece<'_>> {
        let mut changes: Vec<_> = self.changes.iter().collect();
        changes.sort_by_key(|(range, _)| (range.start, range.end));
        let mut pieces = Vec::new();
        let mut origin = self.stretch.start;
        for (range, text) in changes {
            // An insertion inside a removed range goes with it.
            if range.start >= origin {
                pieces.push(Piece { text: &self.text[origin..range.start], origin, is_new: false });
                pieces.push(Piece { text, origin: range.start, is_new: true });
                origin = range.end;
            }
        }
        pieces.push(Piece { text: &self.text[origin..self.stretch.end], origin, is_new: false });
        pieces
    }
}

struct Piece<'a> {
    text: &'a str,
    origin: usize,
    is_new: bool,
}
