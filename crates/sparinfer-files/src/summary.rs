use crate::FileError;
use oxigraph::model::{NamedNode, Term};
use std::fmt;

/// What a file held, besides its quads.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub quads: u64,
    /// Names and namespaces, as declared.
    pub prefixes: Vec<(String, String)>,
    /// The ontology and version IRIs by which `owl:imports` can name this file.
    pub ontologies: Vec<NamedNode>,
    /// How many malformed statements were skipped: by a lenient reader, or as JSON-LD has it.
    pub skipped: u64,
    pub first_skipped: Option<FileError>,
    /// How many statements a lenient reader kept in spite of their language tags.
    pub bad_tags: u64,
    pub first_bad_tag: Option<FileError>,
    /// The first literal that the store keeps in another form, and that form.
    pub first_respelled: Option<(Term, Term)>,
    pub table: Option<Table>,
}

/// How a CSV or TSV file was read.
#[derive(Clone, Debug)]
pub struct Table {
    /// Its records are named after it too.
    pub class: NamedNode,
    /// Those of the columns with a type that this table has.
    pub typed_columns: Vec<String>,
    /// If there was text above it.
    pub header_line: Option<usize>,
    /// The first row that looks like a sum of others.
    pub total_line: Option<usize>,
    pub first_legacy_line: Option<usize>,
}

/// A way in which what was read is not simply what the file says.
pub enum Warning<'a> {
    Skipped { read: u64, count: u64, first: &'a FileError },
    BadTags { count: u64, first: &'a FileError },
    Respelled { written: &'a Term, stored: &'a Term },
    Title { header_line: usize },
    Total { line: usize },
    LegacyEncoding { line: usize },
}

impl Summary {
    pub fn warnings(&self) -> impl Iterator<Item = Warning<'_>> {
        let (skipped, bad_tag) = (self.first_skipped.as_ref(), self.first_bad_tag.as_ref());
        let table = self.table.as_ref();
        let all = [
            table
                .and_then(|table| table.header_line)
                .map(|header_line| Warning::Title { header_line }),
            table
                .and_then(|table| table.first_legacy_line)
                .map(|line| Warning::LegacyEncoding { line }),
            table.and_then(|table| table.total_line).map(|line| Warning::Total { line }),
            skipped.map(|first| Warning::Skipped { read: self.quads, count: self.skipped, first }),
            bad_tag.map(|first| Warning::BadTags { count: self.bad_tags, first }),
            self.first_respelled
                .as_ref()
                .map(|(written, stored)| Warning::Respelled { written, stored }),
        ];
        all.into_iter().flatten()
    }
}

impl Warning<'_> {
    /// All but the [example](Self::example).
    pub fn headline(&self) -> String {
        match self {
            Self::Skipped { read, count, .. } => {
                format!("statements read: {read}, skipped as malformed: {count}")
            }
            Self::BadTags { count, .. } => format!(
                "statements kept with a malformed language tag, which other programs may refuse: {count}"
            ),
            Self::Title { header_line } => {
                format!("the header is line {header_line}, and the text above it is left out")
            }
            Self::Total { line } => {
                format!("line {line} looks like a total, and is read as a record like any other")
            }
            Self::LegacyEncoding { line } => {
                format!(
                    "line {line} is not UTF-8, so it and any others like it are read as Windows-1252"
                )
            }
            Self::Respelled { written, stored } => {
                let short = |term: &Term| {
                    let text = term.to_string();
                    match text.split_once("^^<http://www.w3.org/2001/XMLSchema#") {
                        Some((value, rest)) => {
                            format!("{value}^^xsd:{}", rest.replacen('>', "", 1))
                        }
                        None => text,
                    }
                };
                format!(
                    "typed literals are stored by value, so some are no longer as written: {} became {}",
                    short(written),
                    short(stored)
                )
            }
        }
    }

    pub fn example(&self) -> Option<&FileError> {
        match self {
            Self::Skipped { first, .. } | Self::BadTags { first, .. } => Some(first),
            _ => None,
        }
    }
}

impl fmt::Display for Warning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.example().map_or(Ok(()), |first| write!(f, ". The first: {first}"))
    }
}
