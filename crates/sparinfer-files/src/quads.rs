use crate::FileError;
use crate::parse::Parse;
use oxigraph::model::{NamedNode, Quad};
use oxigraph::store::{StorageError, Store};
use std::io::BufRead;
use std::sync::mpsc::{Receiver, sync_channel};
use std::{mem, thread, vec};

/// Small enough to stay in the processor's cache between parser and store.
const BATCH_QUADS: usize = 1000;
const BATCHES_AHEAD: usize = 4;
/// The JSON-LD parser recurses on nested contexts.
const PARSER_STACK_BYTES: usize = 16 << 20;

/// The quads of one file, as a stream. It ends at the first error.
pub struct Quads {
    file: String,
    batch: vec::IntoIter<Quad>,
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

enum Message {
    Batch(Vec<Quad>),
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
            let mut batch = Vec::with_capacity(BATCH_QUADS);
            let end = parse.run(input, |quad| {
                batch.push(quad);
                batch.len() < BATCH_QUADS || {
                    let full = mem::replace(&mut batch, Vec::with_capacity(BATCH_QUADS));
                    sender.send(Message::Batch(full)).is_ok()
                }
            });
            // Sending fails only when the caller has stopped listening.
            let _ = sender.send(Message::Batch(batch));
            let _ = sender.send(Message::End(end));
        };
        thread::Builder::new()
            .name("parser".into())
            .stack_size(PARSER_STACK_BYTES)
            .spawn(work)
            .map_err(|error| FileError::new(&file, format!("cannot start a thread: {error}")))?;
        let (batch, summary) = Default::default();
        Ok(Self { file, batch, messages: Some(messages), summary })
    }

    /// Complete once the stream has ended.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Fills an in-memory store, committing as it goes so that no log of the whole file builds
    /// up. After an error, what came before it is in the store.
    pub fn load_into(mut self, store: &Store) -> Result<Summary, FileError> {
        while let Some(batch) = self.next_batch()? {
            insert(store, batch).map_err(|error| FileError::new(&self.file, error))?;
        }
        Ok(self.summary)
    }

    fn next_batch(&mut self) -> Result<Option<vec::IntoIter<Quad>>, FileError> {
        if self.batch.len() > 0 {
            return Ok(Some(mem::take(&mut self.batch)));
        }
        let Some(messages) = &self.messages else { return Ok(None) };
        let end = match messages.recv() {
            Ok(Message::Batch(batch)) => return Ok(Some(batch.into_iter())),
            Ok(Message::End(end)) => end,
            Err(_) => Err(FileError::new(&self.file, "the parser failed on this file")),
        };
        self.messages = None;
        self.summary = end?;
        Ok(None)
    }
}

fn insert(store: &Store, batch: impl Iterator<Item = Quad>) -> Result<(), StorageError> {
    // The loader sets aside room for a thousand quads per megabyte.
    let mut loader = store.bulk_loader().with_num_threads(1).with_max_memory_size_in_megabytes(2);
    loader.load_quads(batch)?;
    loader.commit()
}

impl Iterator for Quads {
    type Item = Result<Quad, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(quad) = self.batch.next() {
                return Some(Ok(quad));
            }
            match self.next_batch().transpose()? {
                Ok(batch) => self.batch = batch,
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
