//! Runs the parser of its syntax over one file: places its errors, and skips them if asked.

use crate::document::SAVE_AS_UTF8;
use crate::json_ld;
use crate::lines::{self, Lines};
use crate::nesting::{ShallowJson, ShallowTriples};
use crate::rdf_xml::RdfXml;
use crate::sink::{Batch, Sink};
use crate::table::{TableOptions, TableReader};
use crate::unclosed::Closed;
use crate::window::Window;
use crate::{FileError, Place, Source, Summary};
use oxigraph::io::{RdfFormat, RdfParseError, RdfParser, RdfSyntaxError};
use oxigraph::model::{GraphName, NamedNode};
use oxiri::Iri;
use sparinfer_owl::{OwlError, OwlReader, OwlSyntax};
use sparinfer_xml::XmlError;
use std::cell::OnceCell;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::sync::{Arc, OnceLock};

pub struct Parse {
    pub source: Source,
    pub syntax: Syntax,
    pub base: NamedNode,
    /// Where the triples of the default graph go.
    pub graph: GraphName,
    pub lenient: bool,
    pub table: TableOptions,
    pub plain_json: bool,
    pub first_blank_node: u128,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Rdf(RdfFormat),
    Owl(OwlSyntax),
    Table,
}

impl Parse {
    /// Hands each batch of quads to `emit`, until that answers false.
    pub fn run(
        &self,
        input: impl BufRead,
        mut emit: impl FnMut(Batch) -> bool,
    ) -> Result<Summary, FileError> {
        let mut sink = Sink::new(&self.source, self.first_blank_node, &mut emit);
        let outcome = match self.syntax {
            Syntax::Table => self.table(input, &mut sink),
            Syntax::Owl(syntax) => self.owl(syntax, input, &mut sink),
            Syntax::Rdf(RdfFormat::RdfXml) => self.rdf_xml(input, &mut sink),
            Syntax::Rdf(format @ RdfFormat::JsonLd { .. }) => {
                self.json_ld(format, ShallowJson::new(input), &mut sink)
            }
            Syntax::Rdf(format) => {
                let input = buffered(ShallowTriples::new(input));
                match format {
                    RdfFormat::NTriples | RdfFormat::NQuads => {
                        self.line_by_line(format, input, &mut sink)
                    }
                    RdfFormat::Turtle | RdfFormat::TriG if self.lenient => {
                        self.closing_quotes(format, input, &mut sink)
                    }
                    _ => self.whole(format, input, &mut sink),
                }
            }
        };
        let summary = sink.finish();
        outcome?;
        match (summary.quads, summary.first_skipped.clone()) {
            // Skipping everything is no success: the file is something else.
            (0, Some(error)) if self.lenient => Err(error),
            (0, None) if self.plain_json => {
                Err(FileError::new(&self.source, "this JSON holds no RDF")
                    .with_help("JSON-LD needs an \"@context\" that maps its keys to IRIs"))
            }
            _ => Ok(summary),
        }
    }

    fn table(&self, input: impl BufRead, sink: &mut Sink) -> Result<(), FileError> {
        // A column `name` is what `<name>` is in a query.
        let sibling = Iri::parse_unchecked(self.base.as_str()).resolve_unchecked("_");
        let namespace = &sibling[..sibling.len() - 1];
        let Self { source, graph, table: options, lenient, .. } = self;
        TableReader { source, namespace, graph, options, lenient: *lenient }.read(input, sink)
    }

    fn owl(
        &self,
        syntax: OwlSyntax,
        input: impl BufRead,
        sink: &mut Sink,
    ) -> Result<(), FileError> {
        let window = Window::new(input);
        let placed = |error: OwlError| self.describe(&error.message, window.place_of(error.offset));
        let mut axioms =
            OwlReader::new(syntax, BufReader::new(&window), self.base.as_str()).map_err(placed)?;
        sink.push_each(&self.graph, &mut axioms, |error| self.lenient && error.is_local, placed)?;
        sink.declare(axioms.prefixes());
        Ok(())
    }

    fn rdf_xml(&self, input: impl BufRead, sink: &mut Sink) -> Result<(), FileError> {
        let window = Window::new(input);
        let placed = |error: XmlError| self.describe(&error.message, window.place_of(error.offset));
        let mut parser = RdfXml::new(BufReader::new(&window), self.base.as_str(), self.lenient)
            .map_err(placed)?;
        while let Some(found) = parser.read().map_err(placed)? {
            for mistake in found.mistakes.drain(..) {
                if !self.lenient {
                    return Err(placed(mistake));
                }
                sink.skip(|| placed(mistake));
            }
            let offset = found.offset;
            let goes_on = found.triples.drain(..).all(|triple| {
                let quad = triple.in_graph(self.graph.clone());
                match self.lenient {
                    true => sink.push_unchecked(quad, || window.place_of(offset)),
                    false => sink.push(quad),
                }
            });
            if !goes_on {
                break;
            }
        }
        sink.declare(parser.prefixes.iter().map(|(label, iri)| (&**label, &**iri)));
        Ok(())
    }

    fn json_ld(
        &self,
        format: RdfFormat,
        input: impl Read,
        sink: &mut Sink,
    ) -> Result<(), FileError> {
        if self.lenient {
            return self.whole(format, buffered(input), sink);
        }
        let read = |input| self.whole(format, buffered(input), sink);
        let (outcome, dropped) = json_ld::audit(self.parser(format)?, input, read)
            .map_err(|error| FileError::new(&self.source, error))?;
        sink.summary.skipped = dropped.count;
        sink.summary.first_skipped = dropped.first.map(|why| FileError::new(&self.source, why));
        outcome
    }

    fn whole(
        &self,
        format: RdfFormat,
        input: impl BufRead,
        sink: &mut Sink,
    ) -> Result<(), FileError> {
        // That parser cannot go on after an error, so it lets bad IRIs through to a later check.
        let checks_later = self.lenient && matches!(format, RdfFormat::JsonLd { .. });
        let parser =
            if checks_later { self.parser(format)?.lenient() } else { self.parser(format)? };

        let window = Window::new(input);
        let placed =
            |error: &RdfSyntaxError| self.describe(&error.to_string(), place(error, &window));
        let remote_context = Arc::new(OnceLock::new());
        let wanted = Arc::clone(&remote_context);
        let mut quads = parser.for_reader(&window).with_document_loader(move |iri| {
            wanted.get_or_init(|| iri.to_owned());
            Err("not fetched".into())
        });
        let mut last_bad_line = None;
        for quad in &mut quads {
            if let Some(iri) = remote_context.get() {
                return Err(self.needs_network(iri));
            }
            match quad {
                Ok(quad) => {
                    let goes_on = if checks_later {
                        sink.push_unchecked(quad, || None)
                    } else {
                        sink.push(quad)
                    };
                    if !goes_on {
                        break;
                    }
                }
                Err(RdfParseError::Syntax(error)) if self.lenient && !checks_later => {
                    // One mistake often draws several errors.
                    let line = error.location().map(|location| location.start.line);
                    if line != last_bad_line {
                        sink.skip(|| placed(&error));
                    }
                    last_bad_line = line;
                }
                Err(RdfParseError::Syntax(error)) => return Err(placed(&error)),
                Err(RdfParseError::Io(error)) if error.kind() == ErrorKind::OutOfMemory => {
                    let message = "one term is longer than the limit of 16 MiB";
                    return Err(FileError::new(&self.source, message)
                        .with_help("a quote or a `<` may never be closed"));
                }
                Err(RdfParseError::Io(error)) => return Err(FileError::new(&self.source, error)),
            }
        }
        sink.declare(quads.prefixes());
        Ok(())
    }

    fn closing_quotes(
        &self,
        format: RdfFormat,
        input: impl BufRead,
        sink: &mut Sink,
    ) -> Result<(), FileError> {
        let first_cut = OnceCell::new();
        self.whole(format, buffered(Closed::new(input, &first_cut)), sink)?;
        // The parser has seen the line only as it was cut.
        if let (Some(cut), Some(error)) = (first_cut.into_inner(), &mut sink.summary.first_skipped)
            && error.place.as_ref().is_some_and(|place| place.line == cut.line)
        {
            *error = FileError::new(&self.source, "a quote or a `<` is never closed").at(cut);
        }
        Ok(())
    }

    /// Each line stands alone, so an unclosed quote or bracket cannot swallow the good ones after it.
    fn line_by_line(
        &self,
        format: RdfFormat,
        input: impl BufRead,
        sink: &mut Sink,
    ) -> Result<(), FileError> {
        let (parser, mut lines_before, mut failure) = (self.parser(format)?, 0, None);
        let syntax = lines::Syntax { parser: &parser, graph: &self.graph, goes_on: self.lenient };
        let outcome = syntax.read(input, |Lines { numbered, count, bad, first_bad }| {
            if let Some((index, line, error)) = first_bad {
                let offset = error.location().map_or(0, |location| location.start.offset);
                let place = Place::at_byte(&line, offset as usize, lines_before + index);
                let error = self.describe(&error.to_string(), Some(place));
                if self.lenient {
                    sink.summary.skipped += bad;
                    sink.summary.first_skipped.get_or_insert(error);
                } else {
                    failure = Some(error);
                }
            }
            lines_before += count;
            sink.push_numbered(numbered) && failure.is_none()
        });
        let failed = |error: std::io::Error| match error.kind() {
            ErrorKind::OutOfMemory => {
                let message =
                    format!("line {} is longer than the limit of 16 MiB", lines_before + 1);
                FileError::new(&self.source, message)
            }
            _ => FileError::new(&self.source, error),
        };
        failure.map_or_else(|| outcome.map_err(failed), Err)
    }

    fn parser(&self, format: RdfFormat) -> Result<RdfParser, FileError> {
        let parser = RdfParser::from_format(format).with_default_graph(self.graph.clone());
        parser.with_base_iri(self.base.as_str()).map_err(|why| FileError::new(&self.source, why))
    }

    fn describe(&self, text: &str, place: Option<Place>) -> FileError {
        // Oxigraph's parsers put the position in the message too.
        let message = match text.split_once(": ") {
            Some((position, message)) if position.starts_with("Parser error") => message,
            _ => text,
        };
        let help = if message.to_ascii_uppercase().contains("UTF-8") {
            Some(SAVE_AS_UTF8)
        } else if message.contains("has not been declared") {
            Some("declare it at the top of the file: @prefix name: <namespace> .")
        } else if message.contains("A dot is expected")
            && self.syntax == Syntax::Rdf(RdfFormat::TriG)
        {
            Some("if this is N-Quads, give it a name that ends in .nq")
        } else {
            None
        };
        let error = FileError::new(&self.source, message);
        FileError { place: place.map(Box::new), help: help.map(Into::into), ..error }
    }

    fn needs_network(&self, iri: &str) -> FileError {
        FileError::new(&self.source, format!("the JSON-LD context <{iri}> would need the network"))
            .with_help("nothing is fetched: download it, and paste it in as the \"@context\"")
    }
}

/// Oxigraph's parsers scan a long term anew after each read, so reads are large.
fn buffered<R: Read>(input: R) -> BufReader<R> {
    BufReader::with_capacity(64 << 10, input)
}

fn place(error: &RdfSyntaxError, window: &Window<impl BufRead>) -> Option<Place> {
    let location = error.location()?;
    let (line, column) = (location.start.line as usize + 1, location.start.column as usize + 1);
    let shown = window.place_of(location.start.offset);
    Some(Place { line, column, ..shown.unwrap_or_else(|| Place::in_text("", line, column)) })
}
