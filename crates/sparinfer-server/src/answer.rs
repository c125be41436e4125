//! Writes results and notices into a response.

use crate::call::Call;
use crate::negotiate::{self, RowFormat};
use crate::problem::Problem;
use crate::stream::Output;
use axum::http::{HeaderMap, HeaderValue};
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::model::{GraphName, Quad};
use sparinfer::oxigraph::sparql::QuerySolutionIter;
use sparinfer::oxigraph::sparql::results::QueryResultsSerializer;
use sparinfer::{Answer, Notice};
use sparinfer_files::{GraphWriter, RowWriter};
use std::io::{self, Write};

/// Proxies refuse a response whose headers are large.
const MAX_NOTICES: usize = 8;
const MAX_NOTICE_CHARS: usize = 400;

pub fn write_results(
    call: &Call,
    results: Answer,
    prefixes: &[(String, String)],
    output: &mut Output,
) -> Result<(), Problem> {
    let most = call.parsed("maxrows")?.filter(|rows| *rows > 0).unwrap_or(usize::MAX);
    let mut row_format = || {
        negotiate::rows(call).map(|(format, media_type)| {
            output.set_media_type(media_type);
            format
        })
    };
    match results {
        Answer::Graph(triples) => {
            let quads =
                triples.take(most).map(|triple| Ok(triple?.in_graph(GraphName::DefaultGraph)));
            write_rdf(negotiate::graph(call)?, quads, prefixes, output)?;
        }
        Answer::Boolean(value) => match row_format()? {
            RowFormat::Standard(format) => {
                QueryResultsSerializer::from_format(format)
                    .serialize_boolean_to_writer(output, value)?;
            }
            RowFormat::Html => writeln!(output, "{HTML_HEAD}<p>{value}</p>")?,
        },
        Answer::Rows(rows) => match row_format()? {
            RowFormat::Standard(format) => {
                let mut writer = RowWriter::new(format, &rows.variables(), output)?;
                rows.for_each(most, |row| writer.write(row.iter().copied()).map_err(refused))?;
                writer.finish()?;
            }
            RowFormat::Html => write_table(rows.into(), most, output)?,
        },
    }
    Ok(())
}

pub fn write_rdf(
    (format, media_type): (RdfFormat, &'static str),
    quads: impl Iterator<Item = Result<Quad, Problem>>,
    prefixes: &[(String, String)],
    output: &mut Output,
) -> Result<(), Problem> {
    output.set_media_type(media_type);
    let prefixes = prefixes.iter().map(|(label, iri)| (label.as_str(), iri.as_str()));
    let mut writer = GraphWriter::new(format, prefixes, output);
    for quad in quads {
        writer.write(quad?.as_ref()).map_err(refused)?;
    }
    writer.finish()?;
    Ok(())
}

/// What a format cannot hold is a fault of the request.
fn refused(error: io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::InvalidInput => Problem::bad(error),
        _ => error.into(),
    }
}

const HTML_HEAD: &str = "<!DOCTYPE html><meta charset=\"utf-8\"><title>Results</title>\
    <style>body{font:14px system-ui}table{border-collapse:collapse}\
    td,th{border:1px solid #ccc;padding:.2em .6em;text-align:left}</style>\n";

fn write_table(
    rows: QuerySolutionIter<'_>,
    most: usize,
    output: &mut Output,
) -> Result<(), Problem> {
    write!(output, "{HTML_HEAD}<table><tr>")?;
    for variable in rows.variables() {
        write!(output, "<th>{}</th>", variable.as_str())?;
    }
    for row in rows.take(most) {
        write!(output, "</tr>\n<tr>")?;
        for term in row?.values() {
            let text = term.as_ref().map(ToString::to_string).unwrap_or_default();
            write!(
                output,
                "<td>{}</td>",
                text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
            )?;
        }
    }
    Ok(writeln!(output, "</tr></table>")?)
}

/// A notice in the server's words.
pub fn describe(notice: &Notice) -> String {
    match notice {
        Notice::EmptyDefaultGraph => {
            format!("{notice} (pass union-default-graph=true, or serve with --union-default-graph)")
        }
        _ => notice.to_string(),
    }
}

/// One `Sparinfer-Notice` header for each. All but printable ASCII is written as `\u{…}`.
pub fn notice_headers(notices: impl IntoIterator<Item = String>) -> HeaderMap {
    let mut notices: Vec<_> = notices.into_iter().collect();
    if notices.len() > MAX_NOTICES {
        let more = notices.split_off(MAX_NOTICES - 1).len();
        notices.push(format!("and {more} more notices"));
    }
    let mut headers = HeaderMap::new();
    for notice in notices {
        let mut text = String::new();
        for character in notice.chars() {
            match character {
                _ if text.len() >= MAX_NOTICE_CHARS => {
                    text.push_str("...");
                    break;
                }
                ' '..='~' => text.push(character),
                _ => text.extend(character.escape_unicode()),
            }
        }
        if let Ok(value) = HeaderValue::try_from(text) {
            headers.append("sparinfer-notice", value);
        }
    }
    headers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notice_cannot_break_out_of_its_header() {
        let headers = notice_headers(["é\r\nSet-Cookie: a".to_owned()]);
        assert_eq!(headers["sparinfer-notice"], r"\u{e9}\u{d}\u{a}Set-Cookie: a");
    }

    #[test]
    fn notices_are_bounded() {
        let headers = notice_headers((0..20).map(|_| "x".repeat(9000)));
        let notices: Vec<_> = headers.get_all("sparinfer-notice").iter().collect();
        assert_eq!(notices.last().unwrap().as_bytes(), b"and 13 more notices");
        assert!(notices.iter().map(|notice| notice.len()).sum::<usize>() < 4000);
    }
}
