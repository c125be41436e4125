//! N-Triples and N-Quads, parsed in pieces on all cores.
//!
//! Such a file spells each term out again and again. So a line is only cut into its terms here, and a
//! term is checked once in each piece. The parser gets the lines that are less plain than that: those
//! with an escape, a comment or a mistake.

use crate::sniff::after_version;
use crate::unclosed::MAX_LINE_BYTES;
use hashbrown::HashMap;
use memchr::{memchr, memchr2, memrchr};
use oxigraph::io::{RdfFormat, RdfParser, RdfSyntaxError};
use oxigraph::model::{
    BlankNode, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term, Triple,
};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, Scope};

/// Large enough that most terms repeat within it, and small enough for the processor's cache.
const PIECE_BYTES: usize = 1 << 19;

pub struct Syntax<'a> {
    pub parser: &'a RdfParser,
    /// Where the triples of the default graph go.
    pub graph: &'a GraphName,
    /// Whether to go on after a malformed line.
    pub goes_on: bool,
}

/// Quads whose terms are given by their places in a list.
#[derive(Default)]
pub struct Numbered {
    pub terms: Vec<Term>,
    pub quads: Vec<[u32; 4]>,
}

/// What a piece of a file held.
#[derive(Default)]
pub struct Lines {
    pub numbered: Numbered,
    pub count: usize,
    /// How many lines are malformed, and the first of them with its position in the piece.
    pub bad: u64,
    pub first_bad: Option<(usize, Vec<u8>, RdfSyntaxError)>,
}

impl Syntax<'_> {
    /// Hands over the pieces in order, until one is refused. A line that is too long gives
    /// [`ErrorKind::OutOfMemory`].
    pub fn read(
        &self,
        mut input: impl BufRead,
        mut take: impl FnMut(Lines) -> bool,
    ) -> io::Result<()> {
        let cores = thread::available_parallelism().map_or(1, |cores| cores.get().min(8));
        thread::scope(|scope| {
            // The workers take the pieces in turn. Each is started when its first piece is there.
            let (mut idle, mut busy, mut rest) = (None, VecDeque::new(), Vec::new());
            let outcome = loop {
                let piece = match next_piece(&mut input, &mut rest) {
                    Ok(piece) if !piece.is_empty() => piece,
                    end => break end.map(drop),
                };
                let (pieces, parsed) = match idle.take() {
                    Some(worker) => worker,
                    None => self.start_worker(scope)?,
                };
                _ = pieces.send(piece);
                busy.push_back((pieces, parsed));
                if busy.len() > cores
                    && let Some(oldest) = busy.pop_front()
                {
                    if !oldest.1.recv().is_ok_and(&mut take) {
                        return Ok(());
                    }
                    idle = Some(oldest);
                }
            };
            if busy.iter().all(|(_, parsed)| parsed.recv().is_ok_and(&mut take)) {
                outcome
            } else {
                Ok(())
            }
        })
    }

    /// It ends when its sender is dropped. If it panics, so does the scope.
    fn start_worker<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
    ) -> io::Result<(Sender<Vec<u8>>, Receiver<Lines>)> {
        let ((pieces, waiting), (done, parsed)) = (channel::<Vec<u8>>(), channel());
        let work = move || waiting.iter().all(|piece| done.send(self.parse(&piece)).is_ok());
        thread::Builder::new().name("parser".into()).spawn_scoped(scope, work)?;
        Ok((pieces, parsed))
    }

    fn parse(&self, mut text: &[u8]) -> Lines {
        let (mut lines, mut piece) = (Lines::default(), Piece::new(self.graph, text.len()));
        let most_terms = if self.parser.format() == RdfFormat::NQuads { 4 } else { 3 };
        while !text.is_empty() && (self.goes_on || lines.bad == 0) {
            let end = memchr(b'\n', text).unwrap_or(text.len());
            let (line, rest) = (&text[..end], text.get(end + 1..).unwrap_or_default());
            if !cut(line).is_some_and(|terms| terms.len() <= most_terms && piece.add_spelt(&terms))
            {
                match self.parser.clone().for_slice(line).collect::<Result<Vec<_>, _>>() {
                    Ok(quads) => quads.into_iter().for_each(|quad| piece.add_parsed(quad)),
                    Err(_) if is_version(line) => {}
                    Err(error) => {
                        lines.bad += 1;
                        lines.first_bad.get_or_insert_with(|| (lines.count, line.to_vec(), error));
                    }
                }
            }
            (text, lines.count) = (rest, lines.count + 1);
        }
        Lines { numbered: piece.numbered, ..lines }
    }
}

/// Whole lines, or nothing at the end of the input. `rest` holds the start of the next line.
fn next_piece(input: &mut impl BufRead, rest: &mut Vec<u8>) -> io::Result<Vec<u8>> {
    let mut piece = std::mem::take(rest);
    loop {
        let known = piece.len();
        piece.reserve(PIECE_BYTES);
        if input.take(PIECE_BYTES as u64).read_to_end(&mut piece)? < PIECE_BYTES {
            return Ok(piece);
        } else if let Some(last) = memrchr(b'\n', &piece[known..]) {
            *rest = piece.split_off(known + last + 1);
            return Ok(piece);
        } else if piece.len() >= MAX_LINE_BYTES {
            return Err(ErrorKind::OutOfMemory.into());
        }
    }
}

/// RDF 1.2 has this directive, which the parser does not know.
fn is_version(line: &[u8]) -> bool {
    let rest = str::from_utf8(line.trim_ascii_start()).ok().and_then(after_version);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
}

/// The terms of a line as they are written, if it has the shape of a statement.
fn cut(line: &[u8]) -> Option<SmallVec<[&[u8]; 4]>> {
    let (mut rest, mut spellings) = (line.strip_suffix(b".")?, SmallVec::new());
    while let Some(&first) = rest.first() {
        let word_end =
            |from: usize| memchr2(b' ', b'\t', &rest[from..]).map_or(rest.len(), |at| from + at);
        let end = match (first, spellings.len()) {
            (b'<', 0..=3) => 1 + memchr(b'>', rest)?,
            (b'_', 0 | 2 | 3) => word_end(0),
            (b'"', 2) => word_end(1 + memchr(b'"', &rest[1..])?),
            _ => return None,
        };
        spellings.push(&rest[..end]);
        rest = &rest[end..];
        while let [b' ' | b'\t', after @ ..] = rest {
            rest = after;
        }
    }
    (spellings.len() >= 3).then_some(spellings)
}

/// The term of a spelling that is valid and has no escape.
fn plain_term(spelling: &[u8]) -> Option<Term> {
    let text =
        str::from_utf8(spelling).ok().filter(|_| memchr2(b'\\', b'\r', spelling).is_none())?;
    let iri = |text: &str| NamedNode::new(text.strip_prefix('<')?.strip_suffix('>')?).ok();
    if let Some(label) = text.strip_prefix("_:") {
        let is_plain =
            !label.is_empty() && label.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
        return is_plain.then(|| BlankNode::new_unchecked(label).into());
    }
    let Some(quoted) = text.strip_prefix('"') else { return Some(iri(text)?.into()) };
    let literal = match quoted.split_once('"')? {
        (value, "") => Literal::new_simple_literal(value),
        (value, tag) if tag.starts_with('@') => {
            Literal::new_language_tagged_literal(value, &tag[1..]).ok()?
        }
        (value, datatype) => {
            // The datatypes of tagged strings may not be written out.
            let datatype = iri(datatype.strip_prefix("^^")?)
                .filter(|iri| !iri.as_str().ends_with("angString"));
            Literal::new_typed_literal(value, datatype?)
        }
    };
    Some(literal.into())
}

struct Piece<'a> {
    numbered: Numbered,
    places: HashMap<&'a [u8], u32>,
    /// The place of the graph for the triples that name none.
    graph: u32,
}

impl<'a> Piece<'a> {
    fn new(graph: &GraphName, bytes: usize) -> Self {
        let places = HashMap::with_capacity(bytes / 256);
        let mut piece =
            Self { numbered: Numbered::default(), places, graph: Numbered::DEFAULT_GRAPH };
        piece.graph = graph_term(graph.clone()).map_or(piece.graph, |name| piece.push(name));
        piece
    }

    /// Adds a quad, unless a term of it needs the parser. Returns whether it has.
    fn add_spelt(&mut self, spellings: &[&'a [u8]]) -> bool {
        let mut quad = [self.graph; 4];
        for (place, &spelling) in quad.iter_mut().zip(spellings) {
            *place = match self.places.get(spelling) {
                Some(&known) => known,
                None => {
                    let Some(term) = plain_term(spelling) else { return false };
                    let place = self.push(term);
                    self.places.insert(spelling, place);
                    place
                }
            };
        }
        self.numbered.quads.push(quad);
        true
    }

    fn add_parsed(&mut self, quad: Quad) {
        let [subject, predicate, object] =
            [quad.subject.into(), quad.predicate.into(), quad.object].map(|term| self.push(term));
        let graph =
            graph_term(quad.graph_name).map_or(Numbered::DEFAULT_GRAPH, |name| self.push(name));
        self.numbered.quads.push([subject, predicate, object, graph]);
    }

    fn push(&mut self, term: Term) -> u32 {
        self.numbered.terms.push(term);
        self.numbered.terms.len() as u32 - 1
    }
}

fn graph_term(graph: GraphName) -> Option<Term> {
    match graph {
        GraphName::NamedNode(iri) => Some(iri.into()),
        GraphName::BlankNode(node) => Some(node.into()),
        GraphName::DefaultGraph => None,
    }
}

impl Numbered {
    pub const DEFAULT_GRAPH: u32 = u32::MAX;

    pub fn into_quads(self) -> impl Iterator<Item = Quad> {
        self.quads.into_iter().filter_map(move |quad| {
            let [s, p, o, graph] = quad.map(|place| self.terms.get(place as usize).cloned());
            let graph = match graph {
                Some(name) => NamedOrBlankNode::try_from(name).ok()?.into(),
                None => GraphName::DefaultGraph,
            };
            Some(Triple::from_terms(s?, p?, o?).ok()?.in_graph(graph))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    const PARTS: &[&str] = &[
        "<urn:a>",
        "<urn:a>",
        "<urn:b>",
        "<urn:\\u00e9>",
        "<a>",
        "<urn:a b>",
        "<urn:a",
        "_:b",
        "_:b.c",
        "_:b:c",
        "_:",
        "\"x\"",
        "\"x y .\"",
        "\"x\\\"\"",
        "\"\r\"",
        "\"x\"@EN-gb",
        "\"x\"@en_GB",
        "\"x\"@",
        "\"x\"@EN--rtl",
        "\"x\"@en--up",
        "<<( _:b <urn:a> \"x\" )>>",
        "<<(<urn:a><urn:a><urn:b>)>>",
        "<<(",
        "\"1\"^^<urn:t>",
        "\"1\"^^<t>",
        "\"x\"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
        "\"x\"y\"",
        "#",
        ".",
    ];

    fn read(text: &str, format: RdfFormat) -> (Vec<Quad>, usize, u64) {
        let (parser, mut all) = (RdfParser::from_format(format), (Vec::new(), 0, 0));
        let syntax = Syntax { parser: &parser, graph: &GraphName::DefaultGraph, goes_on: true };
        let take = |lines: Lines| {
            all.0.extend(lines.numbered.into_quads());
            (all.1, all.2) = (all.1 + lines.count, all.2 + lines.bad);
            true
        };
        syntax.read(text.as_bytes(), take).unwrap();
        all
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(3000))]
        #[test]
        fn a_line_means_what_it_does_to_the_parser(
            plain in 0..4_usize,
            parts in vec(select(PARTS), 0..3),
            after in 0..3_usize,
            space in select(&[" ", " ", "\t", ""][..]),
            format in select(&[RdfFormat::NTriples, RdfFormat::NQuads][..]),
        ) {
            let line = [vec!["<urn:a>"; plain], parts, vec!["<urn:b>"; after], vec!["."]].concat().join(space);
            let parsed: Result<Vec<_>, _> = RdfParser::from_format(format).for_slice(&line).collect();
            let bad = u64::from(parsed.is_err());
            prop_assert_eq!(read(&line, format), (parsed.unwrap_or_default(), 1, bad), "{}", line);
        }
    }

    #[test]
    fn pieces_come_in_order_and_lose_no_line() {
        let text = |n: usize| format!("{n:0width$}", width = if n == 9 { 65_000 } else { 2000 });
        let file =
            String::from_iter((0..1500).map(|n| format!("<urn:s> <urn:p> \"{}\" .\n", text(n))));
        let (quads, count, bad) = read(file.trim_end(), RdfFormat::NTriples);
        assert!(
            quads
                .into_iter()
                .map(|quad| quad.object)
                .eq((0..1500).map(|n| Literal::from(text(n)).into()))
        );
        assert_eq!((count, bad), (1500, 0));
    }
}
