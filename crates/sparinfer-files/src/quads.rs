use crate::lines::Numbered;
use crate::nesting::PARSER_STACK_BYTES;
use crate::parse::Parse;
use crate::sink::Batch;
use crate::{FileError, Summary};
use oxigraph::model::Quad;
use sparinfer_index::Loader;
use std::io::BufRead;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

const BATCHES_AHEAD: usize = 4;

/// The quads of one file, as a stream. It ends at the first error.
pub struct Quads {
    file: String,
    batch: Box<dyn Iterator<Item = Quad> + Send>,
    messages: Option<Receiver<Message>>,
    summary: Summary,
}

enum Message {
    Batch(Batch),
    End(Box<Result<Summary, FileError>>),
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
            let _ = sender.send(Message::End(Box::new(end)));
        };
        thread::Builder::new()
            .name("parser".into())
            .stack_size(PARSER_STACK_BYTES)
            .spawn(work)
            .map_err(|error| FileError::new(&file, format!("cannot start a thread: {error}")))?;
        let (batch, summary) = (Box::new(std::iter::empty()), Summary::default());
        Ok(Self { file, batch, messages: Some(messages), summary })
    }

    /// Hands over the quads one by one, and then says what else the file held.
    pub fn drain<E: From<FileError>>(
        mut self,
        mut take: impl FnMut(Quad) -> Result<(), E>,
    ) -> Result<Summary, E> {
        self.try_for_each(|quad| take(quad?))?;
        Ok(self.summary)
    }

    /// Complete once the stream has ended.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Hands all the quads to a loader. After an error, it has those that came before.
    pub fn load_into(self, loader: &mut Loader) -> Result<Summary, FileError> {
        self.load_until(loader, || false).map(Option::unwrap_or_default)
    }

    /// The same, but it gives `None` as soon as it is to stop.
    pub fn load_until(
        mut self,
        loader: &mut Loader,
        stop: impl Fn() -> bool,
    ) -> Result<Option<Summary>, FileError> {
        self.batch.by_ref().for_each(|quad| loader.add(quad));
        while let Some(batch) = self.next_batch()? {
            match batch {
                _ if stop() => return Ok(None),
                Batch::Plain(quads) => quads.into_iter().for_each(|quad| loader.add(quad)),
                Batch::Numbered(Numbered { terms, quads }) => loader.add_numbered(&terms, &quads),
            }
        }
        Ok(Some(self.summary))
    }

    fn next_batch(&mut self) -> Result<Option<Batch>, FileError> {
        let Some(messages) = &self.messages else { return Ok(None) };
        let end = match messages.recv() {
            Ok(Message::Batch(batch)) => return Ok(Some(batch)),
            Ok(Message::End(end)) => *end,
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
