use crate::FileError;
use crate::lines::Numbered;
use crate::parse::Parse;
use oxigraph::model::{NamedNode, Quad};
use sparinfer_index::Loader;
use std::io::BufRead;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

const BATCHES_AHEAD: usize = 4;
/// The JSON-LD parser recurses on nested contexts.
const PARSER_STACK_BYTES: usize = 16 << 20;

/// The quads of one file, as a stream. It ends at the first error.
pub struct Quads {
    file: String,
    batch: Box<dyn Iterator<Item = Quad> + Send>,
    messages: Option<Receiver<Message>>,
    summary: Summary,
}

/// What a file held, besides its quads.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub quads: u64,
    /// Names and namespaces, as declared.
    pub prefixes: Vec<(String, String)>,
    /// The ontology and version IRIs by which `owl:imports` can name this file.
    pub ontologies: Vec<NamedNode>,
    /// How many malformed statements a lenient reader skipped.
    pub skipped: u64,
    pub first_skipped: Option<FileError>,
}

/// Some quads, on their way from the parser's thread.
pub(crate) enum Batch {
    Plain(Vec<Quad>),
    Numbered(Numbered),
}

enum Message {
    Batch(Batch),
    End(Result<Summary, FileError>),
}

impl Quads {
    pub(crate) fn spawn(
        parse: Parse,
        input: impl BufRead + Send + 'static,
    ) -> Result<Self, FileError> {
        let file = parse.source.to_string();
        let (sender, messages) = sync_channel(BATCHES_AHEAD);
        let work = move || {
            // Sending fails only when the caller has stopped listening.
            let end = parse.run(input, |batch| sender.send(Message::Batch(batch)).is_ok());
            let _ = sender.send(Message::End(end));
        };
        thread::Builder::new()
            .name("parser".into())
            .stack_size(PARSER_STACK_BYTES)
            .spawn(work)
            .map_err(|error| FileError::new(&file, format!("cannot start a thread: {error}")))?;
        let (batch, summary) = (Box::new(std::iter::empty()), Summary::default());
        Ok(Self { file, batch, messages: Some(messages), summary })
    }

    /// Complete once the stream has ended.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Hands all the quads to a loader. After an error, it has those that came before.
    pub fn load_into(mut self, loader: &mut Loader) -> Result<Summary, FileError> {
        self.batch.by_ref().for_each(|quad| loader.add(quad));
        while let Some(batch) = self.next_batch()? {
            match batch {
                Batch::Plain(quads) => quads.into_iter().for_each(|quad| loader.add(quad)),
                Batch::Numbered(Numbered { terms, quads }) => loader.add_numbered(&terms, &quads),
            }
        }
        Ok(self.summary)
    }

    fn next_batch(&mut self) -> Result<Option<Batch>, FileError> {
        let Some(messages) = &self.messages else { return Ok(None) };
        let end = match messages.recv() {
            Ok(Message::Batch(batch)) => return Ok(Some(batch)),
            Ok(Message::End(end)) => end,
            Err(_) => Err(FileError::new(&self.file, "the parser failed on this file")),
        };
        self.messages = None;
        self.summary = end?;
        Ok(None)
    }
}

impl Iterator for Quads {
    type Item = Result<Quad, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(quad) = self.batch.next() {
                return Some(Ok(quad));
            }
            match self.next_batch().transpose()? {
                Ok(Batch::Plain(quads)) => self.batch = Box::new(quads.into_iter()),
                Ok(Batch::Numbered(numbered)) => self.batch = Box::new(numbered.into_quads()),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
