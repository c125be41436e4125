//! Chooses the format of an answer, from Virtuoso's `format=` and `output=` or else from `Accept`.

use crate::call::Call;
use crate::problem::Problem;
use axum::http::{StatusCode, header};
use sparinfer::oxigraph::io::{JsonLdProfileSet, RdfFormat};
use sparinfer::oxigraph::sparql::results::QueryResultsFormat;

#[derive(Clone, Copy)]
pub enum RowFormat {
    Standard(QueryResultsFormat),
    Html,
}

/// A format, and the media types and short names that ask for it. The first is the one we answer with.
type Offer<F> = (F, &'static [&'static str]);

/// Each list is in the order of our preference.
const ROWS: &[Offer<RowFormat>] = &[
    (
        RowFormat::Standard(QueryResultsFormat::Json),
        &["application/sparql-results+json", "application/json", "json"],
    ),
    (
        RowFormat::Standard(QueryResultsFormat::Xml),
        &["application/sparql-results+xml", "application/xml", "text/xml", "xml"],
    ),
    (
        RowFormat::Standard(QueryResultsFormat::Tsv),
        &["text/tab-separated-values", "text/tsv", "tsv"],
    ),
    (RowFormat::Standard(QueryResultsFormat::Csv), &["text/csv", "csv"]),
    (RowFormat::Html, &["text/html", "html"]),
];
const RDF: &[Offer<RdfFormat>] = &[
    (
        RdfFormat::Turtle,
        &["text/turtle", "application/x-turtle", "application/turtle", "turtle", "ttl"],
    ),
    (
        RdfFormat::NTriples,
        &["application/n-triples", "text/plain", "text/ntriples", "ntriples", "n-triples", "nt"],
    ),
    (
        RdfFormat::RdfXml,
        &["application/rdf+xml", "application/xml", "text/xml", "rdf+xml", "rdf", "xml"],
    ),
    (RdfFormat::NQuads, &["application/n-quads", "text/x-nquads", "nquads", "n-quads", "nq"]),
    (RdfFormat::TriG, &["application/trig", "trig"]),
    (
        RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() },
        &["application/ld+json", "application/json", "json-ld", "jsonld", "json"],
    ),
    (RdfFormat::N3, &["text/n3", "text/rdf+n3", "application/n3", "n3"]),
];

/// For the answer to a `SELECT` or an `ASK`.
pub fn rows(call: &Call) -> Result<(RowFormat, &'static str), Problem> {
    choose(call, ROWS.iter())
}

pub fn graph(call: &Call) -> Result<(RdfFormat, &'static str), Problem> {
    choose(call, RDF.iter())
}

pub fn dataset(call: &Call) -> Result<(RdfFormat, &'static str), Problem> {
    choose(call, RDF.iter().filter(|(format, _)| format.supports_datasets()))
}

/// The W3C names of the formats, for the service description.
pub fn format_iris() -> impl Iterator<Item = &'static str> {
    let rows = ROWS.iter().filter_map(|(format, _)| match format {
        RowFormat::Standard(format) => Some(format.iri()),
        RowFormat::Html => None,
    });
    rows.chain(RDF.iter().map(|(format, _)| format.iri()))
}

fn choose<F: Copy + 'static>(
    call: &Call,
    offers: impl DoubleEndedIterator<Item = &'static Offer<F>> + Clone,
) -> Result<(F, &'static str), Problem> {
    let refuse = |asked: &str| {
        let offered = offers.clone().map(|(_, names)| names[0]).collect::<Vec<_>>().join(", ");
        Problem::new(
            StatusCode::NOT_ACCEPTABLE,
            format!("this answer cannot be given as {asked}; it can as {offered}"),
        )
    };
    // In an address typed by hand, the `+` of a media type arrives as a space.
    let named = call
        .values("format")
        .chain(call.values("output"))
        .map(|name| name.trim().replace(' ', "+").to_lowercase());
    let named: Vec<_> = named.filter(|name| !matches!(name.as_str(), "" | "auto")).collect();
    for name in &named {
        if let Some((format, names)) =
            offers.clone().find(|(_, names)| names.contains(&name.as_str()))
        {
            return Ok((*format, names[0]));
        }
    }
    // Clients name one format for all kinds of query. One that fits another kind leaves it to `Accept`.
    let known =
        || ROWS.iter().flat_map(|offer| offer.1).chain(RDF.iter().flat_map(|offer| offer.1));
    if let Some(unknown) = named.iter().find(|name| known().all(|known| known != name)) {
        return Err(refuse(unknown));
    }
    let accept =
        call.header(header::ACCEPT).filter(|accept| !accept.trim().is_empty()).unwrap_or("*/*");
    let ranked = offers
        .clone()
        .rev()
        .filter_map(|(format, names)| Some((rank(accept, names)?, *format, names[0])));
    let (_, format, media_type) =
        ranked.max_by_key(|(rank, ..)| *rank).ok_or_else(|| refuse(accept))?;
    Ok((format, media_type))
}

/// How much `Accept` wants a format: the quality, in thousandths, of the range that names it most
/// exactly, then how exactly.
fn rank(accept: &str, names: &[&str]) -> Option<(u32, u8)> {
    let ranges = accept.split(',').filter_map(|range| {
        let mut pieces = range.split(';').map(str::trim);
        let range = pieces.next()?.to_ascii_lowercase();
        let quality =
            pieces.find_map(|piece| piece.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
        let exactness = match range.strip_suffix('*') {
            None if range == names[0] => 3,
            None if names.contains(&range.as_str()) => 2,
            Some("*/" | "") => 0,
            Some(kind) if names[0].starts_with(kind) => 1,
            _ => return None,
        };
        Some((exactness, (quality * 1000.0) as u32))
    });
    let (exactness, quality) = ranges.max()?;
    (quality > 0).then_some((quality, exactness))
}
