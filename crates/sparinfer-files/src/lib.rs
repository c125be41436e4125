//! Reads RDF and SPARQL files as people save them. Internal to `sparinfer`: no stable API.
//!
//! A [`Source`] is a file or standard input. Opening it gives a [`Document`], which is UTF-8
//! whatever the file's compression and encoding. A [`Reader`] turns that into a stream of
//! [`Quads`], taking the syntax from the content before the name.
//!
//! ```no_run
//! use oxigraph::store::Store;
//! use sparinfer_files::{Reader, Source};
//!
//! let (store, reader) = (Store::new()?, Reader::default());
//! for source in Source::find("dumps".as_ref())? {
//!     reader.read(source.open()?)?.load_into(&store)?;
//! }
//! # Ok::<_, Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod document;
mod entities;
mod error;
mod json;
mod parse;
mod quads;
mod reader;
mod sniff;
mod source;
mod unclosed;
mod window;
mod writable;
mod xml;

pub use document::{Document, Progress};
pub use error::{FileError, Place};
pub use quads::{Quads, Summary};
pub use reader::{DEFAULT_BASE, Reader};
pub use source::Source;
pub use writable::{check_row, check_triple};
