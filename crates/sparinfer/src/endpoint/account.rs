//! What a query sends to the endpoint, for people to read.

use super::Proxy;
use super::visit::Visit;
use crate::query::count;
use crate::{Error, PreparedQuery, explain};
use sparinfer_remote::Request;

/// How many requests are shown in full, and how many characters of a line.
const LISTED: usize = 24;
const WIDTH: usize = 240;

impl Proxy {
    /// A query that goes whole is sent only if `runs`. Any other has to run, since each round of
    /// lookups follows from the one before.
    pub fn explain(&self, query: &PreparedQuery, runs: bool) -> Result<String, Error> {
        let (mut visit, query) = Visit::for_query(self, query)?;
        let whole = visit.whole(&query, |visit, whole| {
            let text = visit.with_dataset(whole.select.clone()).to_string();
            Ok(if runs { visit.send(whole)?.map(|_| text) } else { Ok(text) })
        })?;
        let endpoint = &self.endpoint;
        let mut text = match whole {
            Ok(text) => format!("The query goes to {endpoint} whole, as:\n\n{text}\n"),
            Err(why) => {
                count(visit.in_pieces(&query)?)?;
                let here = query.compiled()?.map(|context| {
                    visit.with_session(
                        &context,
                        || query.settings(),
                        |session| {
                            explain::rewritten(
                                &query.rewrite(&session)?,
                                query.mode(),
                                &session,
                                &query.short_names(),
                            )
                        },
                    )
                });
                format!(
                    "The query cannot go to {endpoint} whole: {why}.\n\
                     It is answered here, from rounds of lookups.\n\n{}",
                    here.transpose()?.unwrap_or_default()
                )
            }
        };
        let requests = visit.client.requests();
        for (number, request) in (1..).zip(requests).take(LISTED) {
            text += &format!("\nRequest {number}, {}", describe(request));
        }
        let sent: usize = requests.iter().map(|request| request.query.len()).sum();
        let received: usize = requests.iter().map(|request| request.bytes).sum();
        Ok(format!(
            "{text}\n{} request(s), {sent} bytes sent, {received} bytes received\n",
            requests.len()
        ))
    }
}

fn describe(request: &Request) -> String {
    let outcome =
        request.outcome.as_ref().map_or_else(String::clone, |rows| format!("{rows} row(s)"));
    let shortened = |line: &str| {
        let length = line.chars().count();
        if length <= WIDTH {
            return format!("  {line}\n");
        }
        let (start, end) = (line.chars().take(WIDTH / 2), line.chars().skip(length - WIDTH / 2));
        format!("  {} … {}\n", start.collect::<String>(), end.collect::<String>())
    };
    format!("{outcome}:\n{}", request.query.lines().map(shortened).collect::<String>())
}
