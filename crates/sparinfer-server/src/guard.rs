//! Who may read, and who may write.

use crate::app::App;
use crate::body;
use crate::call::Call;
use crate::credentials;
use crate::headers::text;
use crate::problem::Problem;
use axum::extract::{FromRequest, Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::net::IpAddr;
use std::sync::Arc;

/// Stands before every route: checks the `Host`, and gives problems the form that was asked for.
pub async fn screen(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let wants_json = text(request.headers(), header::ACCEPT)
        .is_some_and(|accept| accept.contains(Problem::JSON));
    let mut response = match check_host(&app, request.headers()) {
        Ok(()) => next.run(request).await,
        Err(problem) => {
            body::discard(request.into_body()).await;
            problem.into_response()
        }
    };
    if wants_json {
        Problem::restate_as_json(&mut response);
    }
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// A site can point its own name at loopback and so pass for this server's origin. Its `Host` tells.
fn check_host(app: &App, headers: &HeaderMap) -> Result<(), Problem> {
    let Some(host) = headers.get(header::HOST).filter(|_| app.on_loopback) else { return Ok(()) };
    let authority = Authority::try_from(host.as_bytes())
        .map_err(|_| Problem::bad("the Host header is malformed"))?;
    let name = authority.host().to_ascii_lowercase();
    let is_loopback = name == "localhost"
        || name.ends_with(".localhost")
        || name
            .trim_matches(['[', ']'])
            .parse()
            .is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback());
    if is_loopback
        || app.config.public_hosts.iter().any(|public| public.eq_ignore_ascii_case(&name))
    {
        return Ok(());
    }
    Err(forbidden(format!(
        "this server answers to localhost only; behind a proxy, start it with `--public-host {name}`"
    )))
}

impl FromRequest<Arc<App>> for Call {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let call = Self::receive(request, app).await?;
        check_login(&call).map(|()| call)
    }
}

/// A client that uses Digest holds its body back until it is asked for a password. So Virtuoso's
/// addresses for it ask, even where any password will do.
fn check_login(call: &Call) -> Result<(), Problem> {
    if credentials::is_auth_route(call) && !call.headers.contains_key(header::AUTHORIZATION) {
        return Err(credentials::challenge(call, "this address needs a user name and a password"));
    }
    Ok(())
}

pub fn check_write(call: &Call) -> Result<(), Problem> {
    let Call { app, headers, .. } = call;
    if app.config.read_only {
        return Err(forbidden("this server is read-only"));
    }
    let is_forwarded =
        || ["forwarded", "x-forwarded-for"].iter().any(|name| headers.contains_key(*name));
    match &app.config.token {
        // A browser never adds a bearer token by itself, so whichever page sent it knows it.
        Some(token) if credentials::has_bearer_token(call, token) => Ok(()),
        Some(token) if credentials::has_password(call, token) => check_origin(headers),
        Some(_) => check_origin(headers).and(Err(credentials::challenge(
            call,
            "a write needs the server's token, as `Authorization: Bearer TOKEN` or as a password",
        ))),
        None if app.is_exposed() || is_forwarded() => Err(forbidden(
            "this server can be reached from other machines, so it takes writes only with a token: \
             start it with SPARINFER_TOKEN set, or with --token-file",
        )),
        None => check_origin(headers),
    }
}

/// Refuses what a browser says that another site's page sent.
fn check_origin(headers: &HeaderMap) -> Result<(), Problem> {
    let is_own_site =
        headers.get("sec-fetch-site").is_none_or(|site| site == "same-origin" || site == "none");
    let is_own_origin = headers.get(header::ORIGIN).is_none_or(|origin| {
        let authority = origin.to_str().ok().and_then(|origin| origin.split_once("://"));
        authority
            .zip(text(headers, header::HOST))
            .is_some_and(|((_, origin), host)| origin.eq_ignore_ascii_case(host))
    });
    if is_own_site && is_own_origin {
        return Ok(());
    }
    Err(forbidden("a page of another origin can write only with `Authorization: Bearer TOKEN`"))
}

fn forbidden(detail: impl ToString) -> Problem {
    Problem::new(StatusCode::FORBIDDEN, detail)
}
