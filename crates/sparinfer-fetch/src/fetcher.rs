use crate::Access;
use oxiri::Iri;
use sparinfer::Remote;
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::model::{NamedNode, Quad};
use sparinfer::oxigraph::sparql::QuerySolutionIter;
use sparinfer::oxigraph::sparql::results::QueryResultsFormat;
use sparinfer_files::{Document, Reader, Source};
use sparinfer_remote::{agent_config, complaint, read_rows, shortened};
use std::io::{self, Read};
use std::sync::Arc;
use std::time::Instant;
use ureq::http::{Response, header};
use ureq::tls::RootCerts;
use ureq::{Agent, Body};

const MAX_REDIRECTS: usize = 5;
const MAX_COMPLAINT_BYTES: u64 = 1 << 20;
const ACCEPT_RDF: &str = "text/turtle, application/n-triples, application/rdf+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1";
const ACCEPT_RESULTS: &str =
    "application/sparql-results+json, application/sparql-results+xml;q=0.9";

/// Reaches the network and the disk for one query or update.
pub struct Fetcher {
    pub access: Access,
    pub deadline: Option<Instant>,
    /// The most that one fetched document may hold, once decompressed.
    pub max_bytes: u64,
    /// Hears of each way in which a loaded document is not simply what it says.
    pub warn: Arc<dyn Fn(String) + Send + Sync>,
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
        let mut quads =
            document.and_then(|document| reader.read(document)).map_err(io::Error::other)?;
        let (warn, source) = (Arc::clone(&self.warn), source.clone());
        let next = move || {
            let quad = quads.next();
            if quad.is_none() {
                quads.summary().warnings().for_each(|warning| warn(format!("{source}: {warning}")));
            }
            quad
        };
        Ok(Box::new(std::iter::from_fn(next).fuse().map(|quad| quad.map_err(io::Error::other))))
    }

    fn select(&self, endpoint: &NamedNode, query: &str) -> io::Result<QuerySolutionIter<'static>> {
        let body = self.request(endpoint.as_str(), Some(query))?.into_body();
        let mime = body.mime_type().unwrap_or("an unnamed format");
        let format = QueryResultsFormat::from_media_type(mime).ok_or_else(|| {
            io::Error::other(format!("it answered in {mime}, which is no SPARQL result format"))
        })?;
        let body = body.into_with_config().limit(self.max_bytes).read_to_vec();
        let (variables, table) =
            read_rows(format, &body.map_err(io::Error::other)?).map_err(io::Error::other)?;
        Ok(QuerySolutionIter::from_tuples(variables.into(), table.rows.into_iter().map(Ok)))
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
                _ => return Err(refusal(response)),
            }
        }
        Err(io::Error::other(format!("it redirects more than {MAX_REDIRECTS} times")))
    }

    fn agent(&self) -> Agent {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let mut config = agent_config(RootCerts::WebPki).timeout_global(left);
        if let Some(user_agent) = &self.access.user_agent {
            config = config.user_agent(user_agent);
        }
        config.build().into()
    }
}

fn refusal(response: Response<Body>) -> io::Error {
    let (status, body, mut bytes) = (response.status(), response.into_body(), Vec::new());
    let media_type = body.mime_type().unwrap_or_default().to_owned();
    _ = body.into_reader().take(MAX_COMPLAINT_BYTES).read_to_end(&mut bytes);
    let said = shortened(&complaint(&media_type, &bytes));
    io::Error::other(format!(
        "it answered {status}{}{said}",
        if said.is_empty() { "" } else { ": " }
    ))
}
