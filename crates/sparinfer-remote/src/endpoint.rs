//! Where an endpoint is, and how to be let in.

use crate::agent::agent_config;
use crate::complaint::shortened;
use crate::error::RemoteError;
use base64::prelude::{BASE64_STANDARD, Engine};
use oxrdf::NamedNode;
use spargebra::algebra::QueryDataset;
use std::fmt;
use std::net::IpAddr;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use ureq::http::{HeaderValue, Uri};
use ureq::tls::{PemItem, RootCerts, parse_pem};

/// A SPARQL 1.1 query endpoint. Clones share their connections.
///
/// It is reached through the proxy of `ALL_PROXY`, `HTTPS_PROXY` or `HTTP_PROXY`, unless it is on
/// loopback or in `NO_PROXY`. It prints without credentials and without the parameters of its URL.
#[derive(Clone)]
pub struct Endpoint {
    pub(crate) agent: ureq::Agent,
    pub(crate) url: String,
    pub(crate) authorization: Option<HeaderValue>,
    pub(crate) user_agent: Option<HeaderValue>,
    pub(crate) timeout: Duration,
    /// What no message may repeat.
    secrets: Vec<String>,
    is_local: bool,
    pub(crate) is_virtuoso: Arc<OnceLock<bool>>,
}

impl Endpoint {
    /// An endpoint at an `http` or `https` URL. Its parameters go with every request.
    pub fn new(url: &str) -> Result<Self, RemoteError> {
        let url = url.split('#').next().unwrap_or_default();
        let refuse = |why: &str| RemoteError::Settings(format!("the URL of the endpoint {why}"));
        let uri: Uri = url.parse().map_err(|error| refuse(&format!("is not valid: {error}")))?;
        let (Some("http" | "https"), Some(authority)) = (uri.scheme_str(), uri.authority()) else {
            return Err(refuse("must start with http:// or https://"));
        };
        if authority.as_str().contains('@') {
            return Err(refuse("must not hold a user or a password: give them apart from it"));
        }
        let host = authority.host().trim_matches(['[', ']']);
        let is_local = host == "localhost"
            || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
        let endpoint = Self {
            agent: agent(RootCerts::WebPki, is_local),
            url: url.to_owned(),
            authorization: None,
            user_agent: None,
            timeout: Duration::from_secs(300),
            secrets: Vec::new(),
            is_local,
            is_virtuoso: Arc::default(),
        };
        for (name, value) in endpoint.parameters() {
            match name.as_str() {
                "query" | "update" => {
                    return Err(refuse(&format!("must not have the parameter `{name}`")));
                }
                "default-graph-uri" | "named-graph-uri"
                    if !value.is_empty() && NamedNode::new(&value).is_err() =>
                {
                    return Err(refuse(&format!("has a `{name}` that is no absolute IRI")));
                }
                _ => {}
            }
        }
        Ok(endpoint)
    }

    /// Uses HTTP basic authentication.
    pub fn with_basic_auth(mut self, user: &str, password: &str) -> Result<Self, RemoteError> {
        self.secrets.push(password.to_owned());
        self.authorize("Basic", &BASE64_STANDARD.encode(format!("{user}:{password}")))
    }

    /// Sends a bearer token.
    pub fn with_bearer_token(self, token: &str) -> Result<Self, RemoteError> {
        self.authorize("Bearer", token.trim())
    }

    fn authorize(mut self, scheme: &str, credentials: &str) -> Result<Self, RemoteError> {
        let mut header =
            HeaderValue::try_from(format!("{scheme} {credentials}")).map_err(|_| {
                RemoteError::Settings(
                    "the token holds a character that an HTTP header cannot".into(),
                )
            })?;
        header.set_sensitive(true);
        self.authorization = Some(header);
        self.secrets.push(credentials.to_owned());
        Ok(self)
    }

    /// Sends this `User-Agent` in place of sparinfer's own. Wikidata wants one that names the caller
    /// and a way to reach them.
    pub fn with_user_agent(self, user_agent: &str) -> Result<Self, RemoteError> {
        let header = HeaderValue::try_from(user_agent).map_err(|_| {
            RemoteError::Settings(
                "the User-Agent holds a character that an HTTP header cannot".into(),
            )
        })?;
        Ok(Self { user_agent: Some(header), ..self })
    }

    /// Trusts the certificates of a PEM file, in place of the public authorities.
    pub fn with_trusted_certificates(self, pem: &[u8]) -> Result<Self, RemoteError> {
        let mut certificates = Vec::new();
        for item in parse_pem(pem) {
            let item = item.map_err(|error| {
                RemoteError::Settings(format!("the certificates cannot be read: {error}"))
            })?;
            if let PemItem::Certificate(certificate) = item {
                certificates.push(certificate);
            }
        }
        if certificates.is_empty() {
            return Err(RemoteError::Settings("the file holds no PEM certificate".into()));
        }
        Ok(Self { agent: agent(RootCerts::new_with_certs(&certificates), self.is_local), ..self })
    }

    /// How long one request may take, and how long to wait for a busy endpoint. The default is
    /// five minutes.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        Self { timeout: timeout.min(YEAR), ..self }
    }

    /// The graphs to which the URL confines every query, if it does.
    #[doc(hidden)]
    pub fn dataset(&self) -> Option<QueryDataset> {
        let graphs = |wanted: &str| -> Vec<NamedNode> {
            self.parameters()
                .filter(|(name, _)| name == wanted)
                .filter_map(|(_, iri)| NamedNode::new(iri).ok())
                .collect()
        };
        let (default, named) = (graphs("default-graph-uri"), graphs("named-graph-uri"));
        (!default.is_empty() || !named.is_empty())
            .then_some(QueryDataset { default, named: Some(named) })
    }

    /// `None` until it has answered once.
    #[doc(hidden)]
    pub fn is_virtuoso(&self) -> Option<bool> {
        self.is_virtuoso.get().copied()
    }

    fn parameters(&self) -> impl Iterator<Item = (String, String)> {
        form_urlencoded::parse(self.url.split_once('?').map_or("", |(_, query)| query).as_bytes())
            .into_owned()
    }

    /// The start of a text from the endpoint, made fit for a message.
    pub(crate) fn excerpt(&self, text: &str) -> String {
        let mut text = text.trim_start().to_owned();
        let parameters = self.url.split_once('?').map(|(_, parameters)| parameters);
        for secret in self
            .secrets
            .iter()
            .map(String::as_str)
            .chain(parameters)
            .filter(|secret| !secret.is_empty())
        {
            text = text.replace(secret, "…");
        }
        shortened(&text)
    }
}

fn agent(roots: RootCerts, is_local: bool) -> ureq::Agent {
    agent_config(roots)
        .proxy(if is_local { None } else { ureq::Proxy::try_from_env() })
        .build()
        .into()
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.url.split('?').next().unwrap_or_default())
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Endpoint({self})")
    }
}
