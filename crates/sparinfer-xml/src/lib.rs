//! Streams XML as [its specification](https://www.w3.org/TR/xml/) has an application see it. Internal to
//! `sparinfer`: no stable API.
//!
//! quick-xml cuts a file into tags and text, and leaves the rest to its caller: entities, default
//! attributes, line ends, and whether the file is whole. That is done here, once for RDF/XML and OWL/XML.

mod dtd;
mod element;
mod entities;
mod namespaces;
mod reader;

pub use element::{Element, Name, XML, is_blank};
pub use reader::{Event, XmlError, XmlReader};
