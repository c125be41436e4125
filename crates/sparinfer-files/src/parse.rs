//! Runs a parser over one file: places its errors, skips them if asked, and renames blank nodes.

use crate::document::SAVE_AS_UTF8;
use crate::lines::{self, Lines, Numbered};
use crate::quads::Batch;
use crate::unclosed::Closed;
use crate::window::Window;
use crate::{FileError, Place, Source, Summary};
use oxigraph::io::{RdfFormat, RdfParseError, RdfParser, RdfSyntaxError};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, GraphName, NamedNode, NamedOrBlankNode, Quad, Term, TermRef};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::io::{BufRead, BufReader, ErrorKind};
use std::sync::{Arc, OnceLock};

/// Small enough to stay in the processor's cache between parser and loader.
const BATCH_QUADS: usize = 1000;
const OWL_ONTOLOGY: &str = "http://www.w3.org/2002/07/owl#Ontology";
const OWL_VERSION_IRI: &str = "http://www.w3.org/2002/07/owl#versionIRI";

pub struct Parse {
    pub source: Source,
    pub parser: RdfParser,
    /// Where the triples of the default graph go.
    pub graph: GraphName,
    pub lenient: bool,
    pub plain_json: bool,
    pub closing_tag: Option<String>,
    pub first_blank_node: u128,
}

impl Parse {
    /// Hands each batch of quads to `emit`, until that answers false.
    pub fn run(
        &self,
        input: impl BufRead,
        emit: impl FnMut(Batch) -> bool,
    ) -> Result<Summary, FileError> {
        let mut output = Output {
            emit,
            batch: Vec::new(),
            summary: Summary::default(),
            first_blank_node: self.first_blank_node,
            blank_nodes: HashMap::new(),
        };
        let outcome = match self.parser.format() {
            RdfFormat::NTriples | RdfFormat::NQuads => self.line_by_line(input, &mut output),
            RdfFormat::Turtle | RdfFormat::TriG if self.lenient => {
                self.closing_quotes(input, &mut output)
            }
            _ => self.whole(input, &mut output),
        };
        output.flush();
        outcome?;
        let summary = output.summary;
        match (summary.quads, summary.first_skipped.clone()) {
            // Skipping everything is no success: the file is something else.
            (0, Some(error)) => Err(error),
            (0, None) if self.plain_json => {
                Err(FileError::new(&self.source, "this JSON holds no RDF")
                    .with_help("JSON-LD needs an \"@context\" that maps its keys to IRIs"))
            }
            _ => Ok(summary),
        }
    }

    fn whole(
        &self,
        input: impl BufRead,
        output: &mut Output<impl FnMut(Batch) -> bool>,
    ) -> Result<(), FileError> {
        let is_xml = self.parser.format() == RdfFormat::RdfXml;
        // These parsers cannot go on after an error, so they let bad IRIs through to a later check.
        let is_tree = is_xml || matches!(self.parser.format(), RdfFormat::JsonLd { .. });
        let check_later = self.lenient && is_tree;
        let parser = if check_later { self.parser.clone().lenient() } else { self.parser.clone() };

        let window = Window::new(input, is_xml.then_some(b'>'));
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
                    if let Some(problem) = check_later.then(|| bad_iri(&quad)).flatten() {
                        output.skip(|| FileError::new(&self.source, problem));
                    } else if !output.push(quad) {
                        break;
                    }
                }
                Err(RdfParseError::Syntax(error)) if self.lenient && !is_tree => {
                    // One mistake often draws several errors.
                    let line = error.location().map(|location| location.start.line);
                    if line != last_bad_line {
                        output.skip(|| self.describe(&error, place(&error, &window, is_xml)));
                    }
                    last_bad_line = line;
                }
                Err(RdfParseError::Syntax(error)) => {
                    return Err(self.describe(&error, place(&error, &window, is_xml)));
                }
                Err(RdfParseError::Io(error)) if error.kind() == ErrorKind::OutOfMemory => {
                    let message = "one term is longer than the limit of 16 MiB";
                    return Err(FileError::new(&self.source, message)
                        .with_help("a quote or a `<` may never be closed"));
                }
                Err(RdfParseError::Io(error)) => return Err(FileError::new(&self.source, error)),
            }
        }
        if let Some(tag) = self.closing_tag.as_ref().filter(|tag| !window.holds(tag))
            && output.summary.quads > 0
        {
            return Err(FileError::new(&self.source, format!("the file is cut short: no {tag}>")));
        }
        let prefixes = quads.prefixes().map(|(name, iri)| (name.to_owned(), iri.to_owned()));
        output.summary.prefixes = prefixes.collect();
        output.summary.prefixes.sort();
        Ok(())
    }

    fn closing_quotes(
        &self,
        input: impl BufRead,
        output: &mut Output<impl FnMut(Batch) -> bool>,
    ) -> Result<(), FileError> {
        let first_cut = OnceCell::new();
        self.whole(BufReader::new(Closed::new(input, &first_cut)), output)?;
        // The parser has seen the line only as it was cut.
        if let (Some(cut), Some(error)) =
            (first_cut.into_inner(), &mut output.summary.first_skipped)
            && error.place.as_ref().is_some_and(|place| place.line == cut.line)
        {
            *error = FileError::new(&self.source, "a quote or a `<` is never closed").at(cut);
        }
        Ok(())
    }

    /// Each line stands alone, so an unclosed quote or bracket cannot swallow the good ones after it.
    fn line_by_line(
        &self,
        input: impl BufRead,
        output: &mut Output<impl FnMut(Batch) -> bool>,
    ) -> Result<(), FileError> {
        let (mut lines_before, mut failure) = (0, None);
        let syntax =
            lines::Syntax { parser: &self.parser, graph: &self.graph, goes_on: self.lenient };
        let outcome = syntax.read(input, |Lines { numbered, count, bad, first_bad }| {
            if let Some((index, line, error)) = first_bad {
                let offset = error.location().map_or(0, |location| location.start.offset);
                let place = Place::at_byte(&line, offset as usize, lines_before + index);
                let error = self.describe(&error, Some(place));
                if self.lenient {
                    output.summary.skipped += bad;
                    output.summary.first_skipped.get_or_insert(error);
                } else {
                    failure = Some(error);
                }
            }
            lines_before += count;
            output.push_numbered(numbered) && failure.is_none()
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

    fn describe(&self, error: &RdfSyntaxError, place: Option<Place>) -> FileError {
        let text = error.to_string();
        // The parsers put the position in the message too.
        let message = match text.split_once(": ") {
            Some((position, message)) if position.starts_with("Parser error") => message,
            _ => &text,
        };
        let help = if message.to_ascii_uppercase().contains("UTF-8") {
            Some(SAVE_AS_UTF8)
        } else if message.contains("has not been declared") {
            Some("declare it at the top of the file: @prefix name: <namespace> .")
        } else if message.contains("A dot is expected") && self.parser.format() == RdfFormat::TriG {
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

fn place(error: &RdfSyntaxError, window: &Window<impl BufRead>, is_xml: bool) -> Option<Place> {
    let Some(location) = error.location() else {
        return is_xml.then(|| window.place_of_last(b'<')).flatten();
    };
    let (line, column) = (location.start.line as usize + 1, location.start.column as usize + 1);
    let shown = window.place_of(location.start.offset);
    Some(Place { line, column, ..shown.unwrap_or_else(|| Place::in_text("", line, column)) })
}

fn bad_iri(quad: &Quad) -> Option<String> {
    let subject = Term::from(quad.subject.clone());
    let graph = match &quad.graph_name {
        GraphName::NamedNode(graph) => Some(graph.as_str()),
        _ => None,
    };
    let ends = [&subject, &quad.object].into_iter().filter_map(|term| match term {
        Term::NamedNode(node) => Some(node.as_str()),
        Term::Literal(literal) => Some(literal.datatype().as_str()),
        _ => None,
    });
    ends.chain([quad.predicate.as_str()])
        .chain(graph)
        .find_map(|iri| NamedNode::new(iri).err().map(|why| format!("<{iri}> is no IRI: {why}")))
}

struct Output<F> {
    emit: F,
    batch: Vec<Quad>,
    summary: Summary,
    first_blank_node: u128,
    blank_nodes: HashMap<BlankNode, u32>,
}

impl<F: FnMut(Batch) -> bool> Output<F> {
    fn push(&mut self, mut quad: Quad) -> bool {
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            self.rename(node);
        }
        if let Term::BlankNode(node) = &mut quad.object {
            self.rename(node);
        }
        if let GraphName::BlankNode(node) = &mut quad.graph_name {
            self.rename(node);
        }
        if quad.graph_name.is_default_graph() {
            self.note_ontology(
                quad.subject.as_ref().into(),
                quad.predicate.as_ref().into(),
                quad.object.as_ref(),
            );
        }
        self.summary.quads += 1;
        self.batch.push(quad);
        self.batch.len() < BATCH_QUADS || self.flush()
    }

    fn push_numbered(&mut self, mut numbered: Numbered) -> bool {
        let mut may_declare = false;
        for term in &mut numbered.terms {
            match term {
                Term::BlankNode(node) => self.rename(node),
                Term::NamedNode(iri) => {
                    may_declare |= *iri == OWL_ONTOLOGY || *iri == OWL_VERSION_IRI
                }
                _ => {}
            }
        }
        let term = |place: u32| numbered.terms[place as usize].as_ref();
        for &[subject, predicate, object, graph] in numbered.quads.iter().filter(|_| may_declare) {
            if graph == Numbered::DEFAULT_GRAPH {
                self.note_ontology(term(subject), term(predicate), term(object));
            }
        }
        self.summary.quads += numbered.quads.len() as u64;
        (self.emit)(Batch::Numbered(numbered))
    }

    fn flush(&mut self) -> bool {
        (self.emit)(Batch::Plain(std::mem::replace(
            &mut self.batch,
            Vec::with_capacity(BATCH_QUADS),
        )))
    }

    fn note_ontology(&mut self, subject: TermRef<'_>, predicate: TermRef<'_>, object: TermRef<'_>) {
        use TermRef::NamedNode as Iri;
        let declared = match (subject, predicate, object) {
            (_, Iri(predicate), Iri(version)) if predicate == OWL_VERSION_IRI => version,
            (Iri(ontology), Iri(rdf::TYPE), Iri(class)) if class == OWL_ONTOLOGY => ontology,
            _ => return,
        };
        self.summary.ontologies.push(declared.into_owned());
    }

    fn rename(&mut self, node: &mut BlankNode) {
        let next = self.blank_nodes.len() as u32;
        let number = *self.blank_nodes.entry(node.clone()).or_insert(next);
        *node = BlankNode::new_from_unique_id(self.first_blank_node + u128::from(number));
    }

    fn skip(&mut self, error: impl FnOnce() -> FileError) {
        self.summary.skipped += 1;
        self.summary.first_skipped.get_or_insert_with(error);
    }
}
