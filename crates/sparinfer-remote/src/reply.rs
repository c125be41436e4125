//! From the body of a response to rows.

use crate::http::Response;
use crate::lenient;
use memchr::memmem;
use oxrdf::{Term, Variable};
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};
use spargebra::term::GroundTerm;

/// The answer to a `SELECT`. Its blank nodes mean nothing outside it.
#[derive(Debug, Default)]
pub struct Table {
    /// Each has a place for each variable that was asked for, in that order.
    pub rows: Vec<Vec<Option<Term>>>,
}

impl Table {
    pub(crate) fn read(mut response: Response, variables: &[Variable]) -> Result<Self, String> {
        let media_type = response.header("content-type").unwrap_or("nothing");
        let (format, end, blank_node): (_, &[u8], &[u8]) = match QueryResultsFormat::from_media_type(
            media_type,
        ) {
            Some(format @ QueryResultsFormat::Xml) => (format, b"sparql>", b"<bnode>nodeID://"),
            Some(format @ QueryResultsFormat::Json) => {
                (format, b"}", br#""bnode", "value": "nodeID://"#)
            }
            _ => {
                return Err(format!(
                    "it is {media_type}, not SPARQL results in XML or JSON: is this the URL for queries?"
                ));
            }
        };
        // An endpoint that fails while it streams has already sent its status.
        if !response.body.trim_ascii_end().ends_with(end) {
            return Err("it breaks off before its end".into());
        }
        mend_blank_nodes(&mut response.body, blank_node);
        let (found, mut table) = read_rows(format, &response.body)?;
        if found != variables {
            let column = |variable| found.iter().position(|other| other == variable);
            let columns: Vec<_> = variables.iter().map(column).collect();
            for row in &mut table.rows {
                *row = columns.iter().map(|&column| row[column?].take()).collect();
            }
        }
        Ok(table)
    }

    pub(crate) fn has_blank_nodes(&self) -> bool {
        self.rows.iter().flatten().flatten().any(holds_blank_node)
    }
}

/// Whether a term is a blank node, or a triple term with one inside.
pub fn holds_blank_node(term: &Term) -> bool {
    !term.is_named_node() && !term.is_literal() && GroundTerm::try_from(term.clone()).is_err()
}

/// The columns and rows of a whole reply. A term that is not valid is kept as the endpoint has it.
pub fn read_rows(
    format: QueryResultsFormat,
    body: &[u8],
) -> Result<(Vec<Variable>, Table), String> {
    let parsed = QueryResultsParser::from_format(format).for_slice(body);
    let SliceQueryResultsParserOutput::Solutions(solutions) =
        parsed.map_err(|error| error.to_string())?
    else {
        return Err("it is a boolean, where rows were asked for".into());
    };
    let variables = solutions.variables().to_vec();
    let rows = solutions.map(|solution| solution.map(|solution| solution.values().to_vec()));
    let rows = rows.collect::<Result<_, _>>().or_else(|error| {
        lenient::rows(format, body, &variables).ok_or_else(|| error.to_string())
    })?;
    Ok((variables, Table { rows }))
}

/// Virtuoso labels blank nodes `nodeID://b1`, which is no valid label. The marker cannot occur
/// inside a value, where XML escapes `<` and JSON escapes `"`.
fn mend_blank_nodes(body: &mut [u8], marker: &[u8]) {
    let ends: Vec<_> = memmem::find_iter(body, marker).map(|start| start + marker.len()).collect();
    for end in ends {
        body[end - "://".len()..end].fill(b'_');
    }
}
