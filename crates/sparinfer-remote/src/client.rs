//! Whole answers from an endpoint that may cut them short.

use crate::endpoint::Endpoint;
use crate::error::RemoteError;
use crate::http;
use crate::reply::Table;
use crate::select::Select;
use oxrdf::{Term, Variable};
use spareval::CancellationToken;

/// How much one query may download, unless it has a lower limit of its own.
const MOST_BYTES: usize = 4 << 30;

/// The requests of one query.
pub struct Client {
    endpoint: Endpoint,
    cancellation: Option<CancellationToken>,
    most_bytes: usize,
    bytes: usize,
    requests: Vec<Request>,
}

/// A request that was sent.
#[derive(Clone, Debug)]
pub struct Request {
    pub query: String,
    /// The size of the reply, after any decompression.
    pub bytes: usize,
    /// How many rows came, or why none did.
    pub outcome: Result<usize, String>,
}

impl Client {
    pub fn new(
        endpoint: Endpoint,
        cancellation: Option<CancellationToken>,
        most_bytes: Option<usize>,
    ) -> Self {
        Self {
            endpoint,
            cancellation,
            most_bytes: most_bytes.unwrap_or(MOST_BYTES),
            bytes: 0,
            requests: Vec::new(),
        }
    }

    pub fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    pub fn requests(&self) -> &[Request] {
        &self.requests
    }

    /// Every row of a query. If the endpoint cuts the answer short, it is fetched again in pages.
    pub fn select(&mut self, select: &Select) -> Result<Table, RemoteError> {
        let (first, is_flagged) = self.request(select.to_string(), &select.variables)?;
        let page = first.rows.len();
        if !is_flagged && !is_a_usual_cap(page) {
            return Ok(first);
        }
        let total = self.count(select)?;
        if total == page {
            return Ok(first);
        }
        let incomplete = |why: &str| {
            RemoteError::Incomplete(format!("it sends at most {page} of {total} rows, and {why}"))
        };
        if !select.may_be_paged || page == 0 {
            return Err(incomplete("this answer cannot be fetched in pages: raise its limit"));
        }
        let mut whole = Table::default();
        while whole.rows.len() < total {
            let (next, _) = self.request(select.page(whole.rows.len(), page), &select.variables)?;
            if next.has_blank_nodes() {
                return Err(incomplete(
                    "blank nodes cannot be matched between pages: raise its limit",
                ));
            } else if next.rows.len() != page.min(total - whole.rows.len()) {
                return Err(incomplete("its pages do not add up: did the data change?"));
            }
            whole.rows.extend(next.rows);
        }
        Ok(whole)
    }

    /// How many rows a query has.
    pub fn count(&mut self, select: &Select) -> Result<usize, RemoteError> {
        let (query, variable) = select.count();
        let (table, _) = self.request(query, &[variable])?;
        match table.rows.first().map(Vec::as_slice) {
            Some([Some(Term::Literal(count))]) if let Ok(count) = count.value().parse() => {
                Ok(count)
            }
            _ => Err(RemoteError::Malformed("a count came back as no number".into())),
        }
    }

    /// The rows of one reply, and whether the endpoint said that they reach its limit.
    fn request(
        &mut self,
        query: String,
        variables: &[Variable],
    ) -> Result<(Table, bool), RemoteError> {
        let _span = tracing::debug_span!("request", endpoint = %self.endpoint).entered();
        let (room, mut bytes) = (self.most_bytes.saturating_sub(self.bytes), 0);
        let outcome = http::send(&self.endpoint, &query, room, self.cancellation.as_ref())
            .and_then(|response| {
                bytes = response.body.len();
                if bytes > room {
                    return Err(RemoteError::TooLarge(self.most_bytes));
                }
                self.endpoint.is_virtuoso.get_or_init(|| response.is_from_virtuoso());
                let is_flagged = response.header("x-sparql-maxrows").is_some();
                let table = Table::read(response, variables)
                    .map_err(|why| RemoteError::Malformed(self.endpoint.excerpt(&why)))?;
                Ok((table, is_flagged))
            });
        let summary =
            outcome.as_ref().map(|(table, _)| table.rows.len()).map_err(RemoteError::to_string);
        tracing::debug!(sent = query.len(), received = bytes, rows = ?summary);
        self.bytes += bytes;
        self.requests.push(Request { query, bytes, outcome: summary });
        outcome
    }
}

/// Some endpoints cut an answer without a word. A round number of rows is worth a count.
fn is_a_usual_cap(rows: usize) -> bool {
    rows >= 1000 && (rows.is_multiple_of(1000) || rows.is_power_of_two())
}
