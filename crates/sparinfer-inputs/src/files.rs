//! Reads the RDF files of one run, and remembers what they declared.

use anyhow::{Result, bail};
use oxigraph::model::{NamedNode, Triple};
use sparinfer::SyntaxError;
use sparinfer_files::{
    Document, FileError, Place, Progress, Quads, Reader, Source, Summary, Table, Warning,
};
use std::sync::mpsc::{self, Receiver};
use std::thread;

/// Tells the user something, perhaps with the first statement that it is about.
type Note = Box<dyn Fn(&str, Option<&FileError>)>;

pub struct Files {
    pub reader: Reader,
    /// What the files have declared, in their order.
    pub prefixes: Vec<(String, String)>,
    /// Whether it is still to be said that literals are stored by value. Axioms are not stored.
    pub notes_respelling: bool,
    /// Runs beside each reading, until the channel closes.
    pub show_progress: Option<fn(&Source, &Progress, &Receiver<()>)>,
    pub(crate) note: Note,
    /// Each file read so far, with the ontologies that it declares.
    seen: Vec<(Source, Vec<NamedNode>)>,
    tables: Vec<(Source, Table)>,
}

impl Files {
    pub fn new(reader: Reader, note: impl Fn(&str, Option<&FileError>) + 'static) -> Self {
        Self {
            reader,
            prefixes: Vec::new(),
            notes_respelling: false,
            show_progress: None,
            note: Box::new(note),
            seen: Vec::new(),
            tables: Vec::new(),
        }
    }

    /// Hands a file's quads to `consume`, and notes what was skipped.
    pub fn read(
        &mut self,
        source: &Source,
        document: Document,
        consume: impl FnOnce(Quads) -> Result<Summary>,
    ) -> Result<Summary> {
        let _span = tracing::info_span!("load", file = %source).entered();
        let progress = document.progress();
        let quads = self.reader.read(document)?;
        let summary = thread::scope(|scope| {
            let (_reading, finished) = mpsc::channel();
            if let Some(show_progress) = self.show_progress {
                scope.spawn(move || show_progress(source, &progress, &finished));
            }
            consume(quads)
        })?;
        if let Some(respelled) = summary.warnings().find(is_respelling)
            && std::mem::take(&mut self.notes_respelling)
        {
            (self.note)(&format!("{source}: {respelled}"), None);
        }
        if self.seen.iter().all(|(seen, _)| seen != source) {
            self.warn(source, &summary);
            summary.table.iter().try_for_each(|table| self.add_table(source, table))?;
            self.prefixes.extend(summary.prefixes.iter().cloned());
            self.seen.push((source.clone(), summary.ontologies.clone()));
        }
        Ok(summary)
    }

    fn warn(&self, source: &Source, summary: &Summary) {
        for warning in summary.warnings().filter(|warning| !is_respelling(warning)) {
            (self.note)(&format!("{source}: {}", warning.headline()), warning.example());
        }
        if summary.quads == 0 {
            (self.note)(&format!("{source} holds no triples"), None);
        }
    }

    fn add_table(&mut self, source: &Source, table: &Table) -> Result<()> {
        if let Some((other, _)) = self.tables.iter().find(|(_, other)| other.class == table.class) {
            bail!(
                "the records of {other} and {source} would have the same names: rename one of the files"
            );
        }
        self.tables.push((source.clone(), table.clone()));
        Ok(())
    }

    /// Once all are read: fails for a `--column-type` that no table has had a use for.
    pub fn check_column_types(&self) -> Result<()> {
        for (name, _) in &self.reader.table.types {
            if !self.tables.iter().any(|(_, table)| table.typed_columns.contains(name)) {
                bail!(
                    "--column-type names \"{name}\", which is no column of a CSV or TSV file here"
                );
            }
        }
        Ok(())
    }

    /// Reads a file of axioms.
    pub fn triples(
        &mut self,
        source: &Source,
        document: Document,
    ) -> Result<(Vec<Triple>, Summary)> {
        let mut triples = Vec::new();
        let summary = self.read(source, document, |quads| {
            quads.drain(|quad| {
                triples.push(quad.into());
                Ok(())
            })
        })?;
        Ok((triples, summary))
    }

    /// The file that declares this ontology, if it can be read again.
    pub fn declaring(&self, ontology: &NamedNode) -> Option<Source> {
        let mut files = self.seen.iter().filter(|(_, declared)| declared.contains(ontology));
        files.find_map(|(source, _)| {
            matches!(source, Source::File(path) if path.is_file()).then(|| source.clone())
        })
    }

    /// The only file whose name is the last part of this IRI, as in `owl:imports <core.ttl>`.
    pub fn named_like(&self, iri: &NamedNode) -> Option<Source> {
        let (_, name) = iri.as_str().rsplit_once('/')?;
        let name = name.replace("%20", " ");
        let mut files = self.seen.iter().map(|(source, _)| source).filter(
            |source| matches!(source, Source::File(path) if path.ends_with(&name) && path.is_file()),
        );
        files.next().filter(|_| !name.is_empty() && files.next().is_none()).cloned()
    }
}

fn is_respelling(warning: &Warning<'_>) -> bool {
    matches!(warning, Warning::Respelled { .. })
}

/// Places a SPARQL syntax error in the text that it came from.
pub fn in_text(file: &str, text: &str, error: &SyntaxError) -> FileError {
    let place = Place::in_text(text, error.line(), error.column());
    FileError {
        help: error.help().map(Into::into),
        ..FileError::new(file, error.message()).at(place)
    }
}
