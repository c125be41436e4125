//! A request, and what its parameters and body say.

use crate::app::App;
use crate::body::{self, Received, SMALL_BYTES, too_large};
use crate::headers::text;
use crate::problem::Problem;
use axum::extract::Request;
use axum::http::{HeaderMap, Method, StatusCode, header};
use sparinfer::QueryOptions;
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::model::{NamedNode, Quad};
use sparinfer_files::{DEFAULT_BASE, Document, Reader, Summary};
use std::io::Cursor;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;
use tokio::task::block_in_place;

const FORM: &str = "application/x-www-form-urlencoded";

/// A request that has been read to its end. Every route takes one.
pub struct Call {
    pub app: Arc<App>,
    pub method: Method,
    pub path: String,
    pub headers: HeaderMap,
    /// Those of the address, then those of a form.
    parameters: Vec<(String, String)>,
    body: Received,
}

impl Call {
    pub async fn receive(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let (head, body) = request.into_parts();
        let body = body::receive(app, &head.headers, body).await?;
        Ok(Self {
            app: Arc::clone(app),
            parameters: parse_form(head.uri.query().unwrap_or_default().as_bytes())?,
            method: head.method,
            path: head.uri.path().into(),
            headers: head.headers,
            body,
        })
    }

    /// Makes parameters of the body: a form's fields, or `query` or `update` for bare SPARQL.
    pub fn with_form(mut self) -> Result<Self, Problem> {
        match self.media_type().as_deref() {
            _ if self.body.bytes.is_empty() => {}
            Some(FORM) => {
                let form = std::mem::take(&mut self.body.bytes);
                let parse = || parse_form(&form);
                // Other connections share this thread.
                let fields = if form.len() > SMALL_BYTES { block_in_place(parse) } else { parse() };
                self.parameters.extend(fields?);
            }
            Some(kind @ ("application/sparql-query" | "application/sparql-update")) => {
                let text = self.take_text()?;
                self.parameters.push((kind.trim_start_matches("application/sparql-").into(), text));
            }
            _ => {
                return Err(self.unsupported(&format!(
                    "{FORM}, application/sparql-query or application/sparql-update"
                )));
            }
        }
        Ok(self)
    }

    pub fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.parameters.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn has_parameters_besides(&self, names: &[&str]) -> bool {
        self.parameters.iter().any(|(name, _)| !names.contains(&name.as_str()))
    }

    /// A parameter that may be given once.
    pub fn value(&self, name: &str) -> Result<Option<&str>, Problem> {
        let mut values = self.values(name);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Problem::bad(format!("the parameter `{name}` is given twice"))),
            (value, None) => Ok(value),
        }
    }

    pub fn required(&self, name: &str) -> Result<&str, Problem> {
        self.value(name)?.ok_or_else(|| Problem::bad(format!("the parameter `{name}` is missing")))
    }

    /// Forms send their blank fields too, so an empty value counts as none.
    pub fn parsed<T: FromStr<Err: std::fmt::Display>>(
        &self,
        name: &str,
    ) -> Result<Option<T>, Problem> {
        let parse = |value: &str| {
            value.parse().map_err(|why| Problem::bad(format!("bad `{name}` {value:?}: {why}")))
        };
        self.value(name)?.filter(|value| !value.is_empty()).map(parse).transpose()
    }

    /// A switch, which is on when it is given with no value.
    pub fn flag(&self, name: &str) -> Result<Option<bool>, Problem> {
        let parse = |value| match value {
            "" | "true" | "yes" | "on" | "1" => Ok(true),
            "false" | "no" | "off" | "0" => Ok(false),
            _ => Err(Problem::bad(format!("bad `{name}` {value:?}: it is true or false"))),
        };
        self.value(name)?.map(parse).transpose()
    }

    pub fn iris(&self, name: &str) -> Result<Vec<NamedNode>, Problem> {
        let parse = |iri| {
            NamedNode::new(iri).map_err(|why| Problem::bad(format!("bad `{name}` <{iri}>: {why}")))
        };
        self.values(name).filter(|iri| !iri.is_empty()).map(parse).collect()
    }

    /// The server's options for queries, with this request's on top.
    pub fn options(&self) -> Result<QueryOptions, Problem> {
        let mut options = self.app.config.options.clone();
        if let Some(name) = self.value("inference")? {
            options.default_context = (!name.is_empty()).then(|| name.into());
        }
        options.base_iri = Some(self.base()?);
        options.identity = self.parsed("identity")?.or(options.identity);
        options.union_default_graph =
            self.flag("union-default-graph")?.unwrap_or(options.union_default_graph);
        options.default_graphs = self.iris("default-graph-uri")?;
        options.named_graphs = self.iris("named-graph-uri")?;
        Ok(options)
    }

    /// A request can shorten the server's timeout, and never lengthen it.
    pub fn timeout(&self) -> Result<Option<Duration>, Problem> {
        let asked = self.parsed("timeout")?.filter(|ms| *ms > 0).map(Duration::from_millis);
        Ok(asked.into_iter().chain(self.app.config.timeout).min())
    }

    pub fn header(&self, name: header::HeaderName) -> Option<&str> {
        text(&self.headers, name)
    }

    /// The `Content-Type`, in lower case and without its parameters.
    pub fn media_type(&self) -> Option<String> {
        Some(self.header(header::CONTENT_TYPE)?.split(';').next()?.trim().to_ascii_lowercase())
    }

    /// The address that the client asked for, without its parameters.
    pub fn address(&self) -> String {
        self.address_of(&self.path)
    }

    pub fn address_of(&self, path: &str) -> String {
        let is_secure =
            self.headers.get("x-forwarded-proto").is_some_and(|scheme| scheme == "https");
        let scheme = if is_secure { "https" } else { "http" };
        format!("{scheme}://{}{path}", self.header(header::HOST).unwrap_or("localhost"))
    }

    /// What relative IRIs resolve against.
    pub fn base(&self) -> Result<String, Problem> {
        let Some(own) = self.value("base")?.filter(|iri| !iri.is_empty()) else {
            return Ok(self.app.config.options.base_iri.as_deref().unwrap_or(DEFAULT_BASE).into());
        };
        let bad = |why| Problem::bad(format!("bad `base` <{own}>: {why}"));
        NamedNode::new(own).map(NamedNode::into_string).map_err(bad)
    }

    /// Whether the body is a query, an update or a form.
    pub fn has_sparql_body(&self) -> bool {
        let kind = self.media_type();
        matches!(
            kind.as_deref(),
            Some(FORM | "application/sparql-query" | "application/sparql-update")
        )
    }

    pub fn has_body(&self) -> bool {
        !self.body.bytes.is_empty()
    }

    pub fn body(&self) -> &[u8] {
        &self.body.bytes
    }

    pub fn take_text(&mut self) -> Result<String, Problem> {
        let text = String::from_utf8(std::mem::take(&mut self.body.bytes))
            .map_err(|why| Problem::bad(format!("the body is not UTF-8: {why}")))?;
        Ok(text.strip_prefix('\u{feff}').map(Into::into).unwrap_or(text))
    }

    /// The RDF format that the `Content-Type` names.
    pub fn rdf_format(&self) -> Result<RdfFormat, Problem> {
        let format = self.media_type().and_then(|kind| match kind.as_str() {
            // The reader knows these by their content. Like Turtle, they have no named graphs.
            "application/owl+xml" | "text/owl-functional" => Some(RdfFormat::Turtle),
            other => RdfFormat::from_media_type(other),
        });
        format.ok_or_else(|| self.unsupported("an RDF format, such as text/turtle"))
    }

    /// Parses the body as RDF, with blank nodes of its own. Also gives the warnings about it.
    pub fn take_quads(&mut self) -> Result<(Vec<Quad>, Vec<String>), Problem> {
        let mut reader = self.reader()?;
        reader.format = match self.media_type().as_deref() {
            // Clients send these when they are told no type. The content then decides.
            None | Some(FORM | "application/octet-stream" | "text/plain") if self.has_body() => {
                None
            }
            _ => Some(self.rdf_format()?),
        };
        let document = self.take_document("the request")?;
        let (quads, summary) = self.read_quads(&reader, document)?;
        Ok((quads, summary.warnings().map(|warning| warning.to_string()).collect()))
    }

    pub fn reader(&self) -> Result<Reader, Problem> {
        let mut reader = Reader::default();
        reader.base = self.base()?;
        Ok(reader)
    }

    /// The body as a file of this name.
    pub fn take_document(&mut self, name: &str) -> Result<Document, Problem> {
        let body = Cursor::new(std::mem::take(&mut self.body.bytes));
        Ok(Document::received(name, body, self.app.config.max_body_bytes as u64)?)
    }

    pub fn read_quads(
        &self,
        reader: &Reader,
        document: Document,
    ) -> Result<(Vec<Quad>, Summary), Problem> {
        // Prefixes and entities let a small body stand for a great many bytes.
        let limit = self.app.config.options.memory_limit.unwrap_or(usize::MAX);
        let (mut quads, mut bytes) = (Vec::new(), 0);
        let summary = reader.read(document)?.drain(|quad| {
            bytes += sparinfer_store::weight(&quad);
            quads.push(quad);
            if bytes > limit { Err(too_large("parsed", limit, "--memory-limit")) } else { Ok(()) }
        })?;
        Ok((quads, summary))
    }

    fn unsupported(&self, wanted: &str) -> Problem {
        let sent = self.media_type().unwrap_or_else(|| "missing".into());
        Problem::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            format!("the Content-Type is {sent}; this route takes {wanted}"),
        )
    }
}

fn parse_form(form: &[u8]) -> Result<Vec<(String, String)>, Problem> {
    // The form parser would put U+FFFD in place of bad bytes, and so into the data.
    percent_encoding::percent_decode(form)
        .decode_utf8()
        .map_err(|_| Problem::bad("the parameters are not UTF-8"))?;
    Ok(form_urlencoded::parse(form).into_owned().collect())
}
