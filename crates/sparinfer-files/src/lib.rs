//! Reads RDF and SPARQL files as people save them, and writes results. Internal to `sparinfer`: no stable API.
//!
//! A [`Source`] is a file or standard input. Opening it gives a [`Document`], which is UTF-8
//! whatever the file's compression and encoding. A [`Reader`] turns that into a stream of
//! [`Quads`], taking the syntax from the content before the name.
//!
//! ```no_run
//! use sparinfer_files::{Reader, Source};
//! use sparinfer_index::Loader;
//!
//! let (mut loader, reader) = (Loader::default(), Reader::default());
//! for source in Source::find("dumps".as_ref())? {
//!     reader.read(source.open()?)?.load_into(&mut loader)?;
//! }
//! # Ok::<_, Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod document;
mod error;
mod format_name;
mod graphs;
mod json_ld;
mod lines;
mod nesting;
mod parse;
mod quads;
mod rdf_xml;
mod reader;
mod rows;
mod sink;
mod sniff;
mod source;
mod summary;
mod table;
mod unclosed;
mod validity;
mod window;
mod xml;
mod xml_output;

pub use document::{Document, Progress};
pub use error::{FileError, Place};
pub use format_name::rdf_format;
pub use graphs::GraphWriter;
pub use quads::Quads;
pub use reader::{DEFAULT_BASE, Reader};
pub use rows::RowWriter;
pub use source::Source;
pub use summary::{Summary, Table, Warning};
pub use table::{ColumnType, TableOptions, local_name};
