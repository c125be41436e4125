//! The way from a text to its algebra.

use crate::edits::Edits;
use crate::error::{Fault, SyntaxError};
use crate::lexer::Token;
use crate::limits::{self, MAX_DEPTH, STACK_BYTES, Shape};
use crate::pragmas::Pragmas;
use crate::prologue::Prologue;
use crate::{depth, diagnose, dialect, misread, rdf_12, text_search};
use oxrdf::NamedNode;
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::{GraphUpdateOperation, Query, SparqlParser, SparqlSyntaxError, Update};
use std::{panic, thread};

/// A query or update, with what its prologue said.
#[derive(Clone, Debug)]
pub struct Parsed<T> {
    pub pragmas: Pragmas,
    pub algebra: T,
    /// The prefixes that the text declares, with their IRIs.
    pub prefixes: Vec<(String, String)>,
}

/// What a text may use without declaring it.
#[derive(Default)]
pub struct Defaults<'a> {
    pub base: Option<&'a str>,
    /// Labels, with valid IRIs.
    pub prefixes: &'a [(String, String)],
    /// The functions that are aggregates.
    pub aggregates: Vec<NamedNode>,
}

impl<'a> From<Option<&'a str>> for Defaults<'a> {
    fn from(base: Option<&'a str>) -> Self {
        Self { base, ..Self::default() }
    }
}

/// Parses a query. Graphs that pragmas name are added to its dataset.
///
/// ```
/// let parsed = sparinfer_syntax::parse_query("define input:inference 'hr' ASK { ?x a foaf:Person }", None)?;
/// assert_eq!(parsed.pragmas.inference.as_deref(), Some("hr"));
/// # Ok::<_, sparinfer_syntax::SyntaxError>(())
/// ```
pub fn parse_query<'a>(
    text: &str,
    defaults: impl Into<Defaults<'a>>,
) -> Result<Parsed<Query>, SyntaxError> {
    located(text, |text| parse_whole(text, defaults.into()))
}

/// Parses an update. Graphs that pragmas name are added to the dataset of each `WHERE`.
pub fn parse_update<'a>(
    text: &str,
    defaults: impl Into<Defaults<'a>>,
) -> Result<Parsed<Update>, SyntaxError> {
    located(text, |text| parse_whole(text, defaults.into()))
}

/// Runs `parse` on the text without its byte-order mark, and gives a fault its line and column.
pub(crate) fn located<T>(
    text: &str,
    parse: impl FnOnce(&str) -> Result<T, Fault>,
) -> Result<T, SyntaxError> {
    let text = text.trim_start_matches('\u{FEFF}');
    parse(text).map_err(|fault| fault.locate(text))
}

fn parse_whole<T: Form>(text: &str, defaults: Defaults<'_>) -> Result<Parsed<T>, Fault> {
    let tokens = limits::tokenize(text)?;
    let mut edits = Edits::new(text, 0..text.len());
    let mut prologue = Prologue::new(defaults.base)?;
    defaults.prefixes.iter().for_each(|(label, iri)| prologue.declare(label, iri.clone()));
    prologue.aggregates = defaults.aggregates;
    let body = prologue.read(dialect::unwrap_isql(&tokens, &mut edits), &mut edits)?;
    let mut body = match T::IS_UPDATE {
        true => misread::without_later_prologues(body, &mut prologue, &mut edits)?,
        false => body.into(),
    };
    prologue.note_guesses(&body);
    prologue.mark_aggregates(&mut body);
    let algebra = parse_body(&body, &mut prologue, edits)?;
    Ok(Parsed { pragmas: prologue.pragmas, algebra, prefixes: prologue.prefixes })
}

/// Parses the tokens after a prologue. `edits` has taken everything else out of the text.
pub(crate) fn parse_body<T: Form>(
    body: &[Token<'_>],
    prologue: &mut Prologue,
    mut edits: Edits<'_>,
) -> Result<T, Fault> {
    let shape = limits::measure(body)?;
    rdf_12::refuse_unless_on(body)?;
    misread::respell(body, prologue, &mut edits)?;
    let marked = dialect::standardize(body, prologue, &mut edits)?;
    let prologue = &*prologue;
    with_stack_for(shape, || {
        let parse = |text: &str| T::parse(prologue.parser(body), text);
        let mut algebra = parse(&edits.apply()).map_err(|error| {
            diagnose::explain(&error, body, prologue, &edits, T::IS_UPDATE, |text| {
                parse(text).err()
            })
        })?;
        for (dataset, pattern) in algebra.parts() {
            prologue.extend_dataset(dataset);
            marked.finish(pattern)?;
            text_search::make_filters(body, pattern)?;
            if !depth::balance(pattern) {
                let message =
                    format!("patterns and operators nest deeper than the limit of {MAX_DEPTH}");
                return Err(Fault::new(shape.deepest_at, message)
                    .help("each triple pattern, OPTIONAL, BIND or arithmetic operator in a row is one level"));
            }
        }
        Ok(algebra)
    })
}

/// Parses a deep text on a thread of its own, so that the caller's stack need not hold it.
fn with_stack_for<T: Send>(
    shape: Shape,
    parse: impl FnOnce() -> Result<T, Fault> + Send,
) -> Result<T, Fault> {
    if shape.nesting <= 8 && shape.chain <= 128 {
        return parse();
    }
    thread::scope(|scope| {
        let parser = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, parse);
        let parser = parser.map_err(|error| {
            Fault::new(shape.deepest_at, format!("no memory to parse so deep a text: {error}"))
        })?;
        parser.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

/// A query or an update.
pub(crate) trait Form: Sized + Send {
    const IS_UPDATE: bool;

    fn parse(parser: SparqlParser, text: &str) -> Result<Self, SparqlSyntaxError>;

    /// Each `WHERE` pattern, with its dataset.
    fn parts(&mut self) -> Vec<(&mut Option<QueryDataset>, &mut GraphPattern)>;
}

impl Form for Query {
    const IS_UPDATE: bool = false;

    fn parse(parser: SparqlParser, text: &str) -> Result<Self, SparqlSyntaxError> {
        parser.parse_query(text)
    }

    fn parts(&mut self) -> Vec<(&mut Option<QueryDataset>, &mut GraphPattern)> {
        let (Self::Select { dataset, pattern, .. }
        | Self::Construct { dataset, pattern, .. }
        | Self::Describe { dataset, pattern, .. }
        | Self::Ask { dataset, pattern, .. }) = self;
        vec![(dataset, pattern)]
    }
}

impl Form for Update {
    const IS_UPDATE: bool = true;

    fn parse(parser: SparqlParser, text: &str) -> Result<Self, SparqlSyntaxError> {
        parser.parse_update(text)
    }

    fn parts(&mut self) -> Vec<(&mut Option<QueryDataset>, &mut GraphPattern)> {
        let parts = self.operations.iter_mut().filter_map(|operation| match operation {
            GraphUpdateOperation::DeleteInsert { using, pattern, .. } => {
                Some((using, &mut **pattern))
            }
            _ => None,
        });
        parts.collect()
    }
}
