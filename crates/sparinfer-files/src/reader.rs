use crate::parse::{Parse, Syntax};
use crate::sniff::{Content, choose_format};
use crate::{Document, FileError, Quads, Source, TableOptions};
use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphName, NamedNode};
use std::hash::{BuildHasher, RandomState};

/// What relative IRIs resolve against when no base is given. It is the same for every file and
/// query, and from every directory, so that `<john1>` is always one IRI.
pub const DEFAULT_BASE: &str = "http://example.org/";

/// How to read RDF.
///
/// The blank nodes of two files never collide, whichever readers read them. One reader gives one
/// file the same blank nodes each time, so a file used as both data and context says nothing twice.
#[derive(Clone, Debug)]
pub struct Reader {
    pub base: String,
    /// Overrides what the content and the name suggest.
    pub format: Option<RdfFormat>,
    /// Where the triples of the file's default graph go.
    pub graph: GraphName,
    /// Skips and counts malformed statements, where otherwise the first one is an error.
    pub lenient: bool,
    pub table: TableOptions,
    salt: RandomState,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            base: DEFAULT_BASE.into(),
            format: None,
            graph: GraphName::DefaultGraph,
            lenient: false,
            table: TableOptions::default(),
            salt: RandomState::new(),
        }
    }
}

impl Reader {
    /// Starts parsing on another thread, a few thousand quads ahead of the caller.
    pub fn read(&self, document: Document) -> Result<Quads, FileError> {
        let Document { source, stream, content, .. } = document;
        let syntax = match (self.format, content) {
            // Ontologies are served as RDF/XML or as Turtle, whatever they are in.
            (_, Content::Owl(syntax)) => Syntax::Owl(syntax),
            (Some(format), _) => Syntax::Rdf(format),
            (None, Content::Foreign { name, help }) => {
                let message = format!("this is {name}, which cannot be read as RDF");
                return Err(FileError::new(source, message).with_help(help));
            }
            (None, Content::Sparql | Content::Json | Content::Unknown)
                if source.is_named(&["csv", "tsv", "tab"]) =>
            {
                Syntax::Table
            }
            // Broken RDF must not pass for a table, so without such a name it takes an id column.
            (None, Content::Unknown)
                if !self.table.id_columns.is_empty()
                    && (source.extension().is_none() || source.is_named(&["txt"])) =>
            {
                Syntax::Table
            }
            (None, Content::Sparql) => {
                return Err(FileError::new(source, "this is SPARQL, where RDF is needed")
                    .with_help("a query goes to --query-file, and rules go to a context"));
            }
            (None, _) => Syntax::Rdf(choose_format(content, source.extension().as_deref())),
        };
        let parse = Parse {
            first_blank_node: self.first_blank_node(&source),
            base: NamedNode::new(&self.base).map_err(|why| {
                FileError::new(&source, format!("bad base <{}>: {why}", self.base))
            })?,
            source,
            syntax,
            graph: self.graph.clone(),
            lenient: self.lenient,
            table: self.table.clone(),
            plain_json: content == Content::Json && syntax != Syntax::Table,
        };
        Quads::spawn(parse, stream.into_reader())
    }

    /// A file's blank nodes are numbered on from here. The label begins with a letter, as
    /// RDF/XML needs, and its low bits leave room to count.
    fn first_blank_node(&self, source: &Source) -> u128 {
        let file = match source {
            Source::File(path) => Some(path.canonicalize().unwrap_or_else(|_| path.clone())),
            Source::Stdin => None,
        };
        let half = |which: u8| u128::from(self.salt.hash_one((which, &file)));
        (0xb << 124) | (half(0) << 60 | half(1) >> 4) >> 32 << 32
    }
}
