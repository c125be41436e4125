//! The three ways to show the token: as a bearer token, or as the password, under any user name,
//! of Basic or of Digest authentication. Virtuoso's clients use Digest.

use crate::call::Call;
use crate::problem::Problem;
use axum::http::{StatusCode, header};
use base64::Engine as _;
use subtle::ConstantTimeEq;

/// Virtuoso's, which SPARQLWrapper assumes.
const REALM: &str = "SPARQL";

pub fn has_bearer_token(call: &Call, token: &str) -> bool {
    shown(call, "bearer").is_some_and(|shown| same(shown.as_bytes(), token))
}

pub fn has_password(call: &Call, token: &str) -> bool {
    let by_basic = || Some(same(&basic_password(shown(call, "basic")?)?, token));
    let by_digest =
        || digest_holds(shown(call, "digest")?, call.method.as_str(), &call.app.nonce, token);
    by_basic().or_else(by_digest) == Some(true)
}

/// Whether this is one of Virtuoso's addresses that ask every request for a password.
pub fn is_auth_route(call: &Call) -> bool {
    matches!(call.path.as_str(), "/sparql-auth" | "/sparql-graph-crud-auth")
}

/// A 401. It offers one scheme, because some clients read only one.
pub fn challenge(call: &Call, detail: &str) -> Problem {
    let challenge = if is_auth_route(call) {
        format!(r#"Digest realm="{REALM}", nonce="{}", qop="auth", algorithm=MD5"#, call.app.nonce)
    } else {
        format!(r#"Basic realm="{REALM}""#)
    };
    Problem::new(StatusCode::UNAUTHORIZED, detail).with_header(header::WWW_AUTHENTICATE, challenge)
}

fn shown<'a>(call: &'a Call, scheme: &str) -> Option<&'a str> {
    let (named, credentials) = call.header(header::AUTHORIZATION)?.split_once(' ')?;
    named.eq_ignore_ascii_case(scheme).then_some(credentials.trim())
}

fn same(shown: &[u8], secret: &str) -> bool {
    shown.ct_eq(secret.as_bytes()).into()
}

fn basic_password(credentials: &str) -> Option<Vec<u8>> {
    let mut pair = base64::engine::general_purpose::STANDARD.decode(credentials).ok()?;
    let colon = pair.iter().position(|byte| *byte == b':')?;
    Some(pair.split_off(colon + 1))
}

/// [RFC 2617](https://www.rfc-editor.org/rfc/rfc2617#section-3.2.2.1) with `qop=auth`. Like the
/// other two schemes, it does nothing against a replay: that is the job of TLS.
fn digest_holds(credentials: &str, method: &str, nonce: &str, token: &str) -> Option<bool> {
    let field = |name: &str| {
        fields(credentials).find_map(|(key, value)| key.eq_ignore_ascii_case(name).then_some(value))
    };
    let hash = |parts: &[&str]| format!("{:x}", md5::compute(parts.join(":")));
    let secret = hash(&[field("username")?, REALM, token]);
    let request = hash(&[method, field("uri")?]);
    let expected = hash(&[&secret, nonce, field("nc")?, field("cnonce")?, "auth", &request]);
    Some(same(field("response")?.as_bytes(), &expected))
}

/// The pairs of `a=b, c="d, e"`.
fn fields(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (name, rest) = text.split_once('=')?;
        let value;
        (value, text) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => rest.split_once(',').unwrap_or((rest, "")),
        };
        Some((name.trim_matches([',', ' ', '\t']), value))
    })
}
