use crate::decode::{Stream, decode};
use crate::sniff::{Content, sniff};
use crate::source::SPARQL_EXTENSIONS;
use crate::{FileError, Place, Source};
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The most that is read into memory as one text: a query, rules or expected results.
const MAX_TEXT_BYTES: usize = 256 << 20;

/// An open file: decompressed, in UTF-8, and not yet read.
pub struct Document {
    pub(crate) source: Source,
    pub(crate) stream: Stream,
    pub(crate) content: Content,
    progress: Progress,
}

impl Document {
    pub(crate) fn open(source: &Source) -> Result<Self, FileError> {
        let open = || {
            let (reader, total): (Box<dyn Read + Send>, _) = match source {
                Source::Stdin => (Box::new(io::stdin()), None),
                Source::File(path) if path.is_dir() => {
                    return Err(io::Error::other("this is a folder, where a file is needed"));
                }
                Source::File(path) => {
                    let file = File::open(path)?;
                    let size = file.metadata()?.len();
                    (Box::new(file), (size > 0).then_some(size))
                }
            };
            let progress = Progress { done: Arc::default(), total };
            let stream = decode(Counted(reader, progress.clone()))?;
            Ok(Self { source: source.clone(), content: sniff(&stream.head), stream, progress })
        };
        open().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound if source.to_string().contains("://") => {
                FileError::new(source, "no such file")
                    .with_help("nothing is fetched from the network: download it first")
            }
            io::ErrorKind::NotFound => FileError::new(source, "no such file"),
            _ => FileError::new(source, error),
        })
    }

    /// A document from the network, which fails once it decodes to more than `max_bytes`.
    pub fn received(
        name: &str,
        bytes: impl Read + Send + 'static,
        max_bytes: u64,
    ) -> Result<Self, FileError> {
        let progress = Progress { done: Arc::default(), total: None };
        let stream =
            decode(Counted(bytes, progress.clone())).and_then(|stream| stream.at_most(max_bytes));
        let stream = stream.map_err(|error| FileError::new(name, error))?;
        Ok(Self {
            source: Source::File(name.into()),
            content: sniff(&stream.head),
            stream,
            progress,
        })
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// Whether this is SPARQL, by its content or else by its name.
    pub fn is_sparql(&self) -> bool {
        self.content == Content::Sparql || self.source.is_named(SPARQL_EXTENSIONS)
    }

    pub(crate) fn is_surely_rdf(&self) -> bool {
        matches!(self.content, Content::Rdf(_) | Content::Owl(_))
    }

    pub fn into_text(self) -> Result<String, FileError> {
        let fail = |message: &dyn std::fmt::Display| FileError::new(&self.source, message);
        let mut bytes = Vec::new();
        let mut reader = self.stream.into_reader().take(MAX_TEXT_BYTES as u64 + 1);
        reader.read_to_end(&mut bytes).map_err(|error| fail(&error))?;
        if bytes.len() > MAX_TEXT_BYTES {
            let limit = MAX_TEXT_BYTES >> 20;
            return Err(fail(&format!("the text is longer than the limit of {limit} MiB")));
        }
        String::from_utf8(bytes).map_err(|error| {
            fail(&"this is not UTF-8")
                .at(Place::at_byte(error.as_bytes(), error.utf8_error().valid_up_to(), 0))
                .with_help(SAVE_AS_UTF8)
        })
    }
}

pub(crate) const SAVE_AS_UTF8: &str =
    "save the file as UTF-8; if it is Latin-1, `iconv -f windows-1252 -t utf-8` converts it";

/// How far the reading of a file has come, in bytes as they are on disk.
#[derive(Clone, Debug)]
pub struct Progress {
    done: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Progress {
    pub fn done(&self) -> u64 {
        self.done.load(Ordering::Relaxed)
    }

    /// Unknown for a pipe.
    pub fn total(&self) -> Option<u64> {
        self.total
    }
}

struct Counted<R>(R, Progress);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.done.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}
