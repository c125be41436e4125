use crate::Access;
use oxiri::Iri;
use sparinfer::Remote;
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::model::{NamedNode, Quad};
use sparinfer::oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput,
};
use sparinfer::oxigraph::sparql::{QueryEvaluationError, QuerySolutionIter};
use sparinfer_files::{Document, Reader, Source};
use std::io;
use std::time::Instant;
use ureq::http::{Response, header};
use ureq::tls::RootCerts;
use ureq::{Agent, Body};

const MAX_REDIRECTS: usize = 5;
const ACCEPT_RDF: &str = "text/turtle, application/n-triples, application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1";
const ACCEPT_RESULTS: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9";

/// Reaches the network and the disk for one query or update.
pub struct Fetcher {
    pub access: Access,
    pub deadline: Option<Instant>,
    /// The most that one fetched document may hold, once decompressed.
    pub max_bytes: u64,
}

impl Remote for Fetcher {
    fn load(&self, source: &NamedNode) -> io::Result<Box<dyn Iterator<Item = io::Result<Quad>>>> {
        let mut reader = Reader::default();
        reader.base = source.as_str().into();
        let document = if let Some(location) = source.as_str().strip_prefix("file:") {
            Source::File(self.access.file(location)?).open()
        } else {
            let body = self.request(source.as_str(), None)?.into_body();
            // Many hosts call every file plain text; its content then decides.
            reader.format = body
                .mime_type()
                .filter(|mime| *mime != "text/plain")
                .and_then(RdfFormat::from_media_type);
            Document::received(source.as_str(), body.into_reader(), self.max_bytes)
        };
        let quads =
            document.and_then(|document| reader.read(document)).map_err(io::Error::other)?;
        Ok(Box::new(quads.map(|quad| quad.map_err(io::Error::other))))
    }

    fn select(&self, endpoint: &NamedNode, query: &str) -> io::Result<QuerySolutionIter<'static>> {
        let body = self.request(endpoint.as_str(), Some(query))?.into_body();
        let mime = body.mime_type().unwrap_or("an unnamed format");
        let format = QueryResultsFormat::from_media_type(mime).ok_or_else(|| {
            io::Error::other(format!("it answered in {mime}, which is no SPARQL result format"))
        })?;
        let body = body.into_with_config().limit(self.max_bytes).reader();
        match QueryResultsParser::from_format(format).for_reader(body)? {
            ReaderQueryResultsParserOutput::Solutions(rows) => Ok(QuerySolutionIter::new(
                rows.variables().into(),
                rows.map(|row| row.map_err(|error| QueryEvaluationError::Service(error.into()))),
            )),
            ReaderQueryResultsParserOutput::Boolean(_) => {
                Err(io::Error::other("it answered with a boolean"))
            }
        }
    }
}

impl Fetcher {
    /// Follows redirects itself, because each of them has to be allowed too.
    fn request(&self, address: &str, query: Option<&str>) -> io::Result<Response<Body>> {
        let mut address = address.to_owned();
        for _ in 0..=MAX_REDIRECTS {
            let uri = self.access.web_address(&address)?;
            let response = match query {
                Some(query) => self
                    .agent()
                    .post(uri)
                    .header(header::ACCEPT, ACCEPT_RESULTS)
                    .send_form([("query", query)]),
                None => self.agent().get(uri).header(header::ACCEPT, ACCEPT_RDF).call(),
            };
            let response = response.map_err(io::Error::other)?;
            let status = response.status();
            match response
                .headers()
                .get(header::LOCATION)
                .and_then(|location| location.to_str().ok())
            {
                _ if status.is_success() => return Ok(response),
                Some(location) if status.is_redirection() => {
                    let next = Iri::parse(address).and_then(|base| base.resolve(location));
                    address = next.map_err(io::Error::other)?.into_inner();
                }
                _ => return Err(io::Error::other(format!("it answered {status}"))),
            }
        }
        Err(io::Error::other(format!("it redirects more than {MAX_REDIRECTS} times")))
    }

    fn agent(&self) -> Agent {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        sparinfer_remote::agent_config(RootCerts::WebPki).timeout_global(left).build().into()
    }
}
