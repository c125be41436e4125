use crate::mock::{Mock, XML, ask, one_row, query, response, xml};
use spareval::CancellationToken;
use sparinfer_remote::{Client, Endpoint, RemoteError, Select};
use std::sync::{Arc, mpsc};
use std::time::Duration;

fn failure(reply: String) -> String {
    ask(Mock::start(move |_, _| reply.clone()).endpoint()).unwrap_err().to_string()
}

#[test]
fn long_queries_are_posted_and_the_parameters_of_the_url_stay() {
    let mock = Mock::start(|_, _| one_row());
    let endpoint =
        Endpoint::new(&format!("{}?default-graph-uri=urn%3Ag&timeout=5", mock.url)).unwrap();
    assert_eq!(endpoint.dataset().unwrap().to_string(), " FROM <urn:g>");
    let long = Select { body: format!("WHERE {{ ?x ?p \"{}\" }}", "é&+".repeat(500)), ..query() };
    let mut client = Client::new(endpoint, None, None);
    for select in [&query(), &long] {
        assert_eq!(client.select(select).unwrap().rows.len(), 1);
    }
    let [get, post] = &mock.received()[..] else { panic!("two requests") };
    assert!(
        get.head.starts_with("GET /sparql?default-graph-uri=urn%3Ag&timeout=5&query="),
        "{}",
        get.head
    );
    assert!(
        post.head.starts_with("POST /sparql?default-graph-uri=urn%3Ag&timeout=5 "),
        "{}",
        post.head
    );
    assert_eq!([get.query.clone(), post.query.clone()], [query().to_string(), long.to_string()]);
}

#[test]
fn credentials_are_sent_and_never_shown() {
    let mock = Mock::start(|_, _| response(500, &[], "echo: sesame dXNlcjpzZXNhbWU= key=hush"));
    let endpoint = || Endpoint::new(&format!("{}?key=hush", mock.url)).unwrap();
    let basic = endpoint().with_basic_auth("user", "sesame").unwrap();
    assert_eq!(format!("{basic:?}"), format!("Endpoint({})", mock.url));
    assert_eq!(
        ask(basic).unwrap_err().to_string(),
        "the endpoint answered with status 500: echo: … … …"
    );
    assert!(
        !ask(endpoint().with_bearer_token("sesame\n").unwrap())
            .unwrap_err()
            .to_string()
            .contains("sesame")
    );
    assert!(mock.received()[0].head.contains("authorization: Basic dXNlcjpzZXNhbWU=\r\n"));
    assert!(mock.received()[1].head.contains("authorization: Bearer sesame\r\n"));
    assert!(failure(response(401, &[], "")).contains("none were given"));
}

#[test]
fn unusable_settings_are_refused_without_repeating_them() {
    for url in [
        "http://user:sesame@127.0.0.1/",
        "ftp://127.0.0.1/sesame",
        "sesame",
        "http://127.0.0.1/?query=sesame",
        "http://127.0.0.1/?default-graph-uri=sesame",
    ] {
        assert!(
            matches!(Endpoint::new(url), Err(RemoteError::Settings(why)) if !why.contains("sesame")),
            "{url}"
        );
    }
    let endpoint = Mock::start(|_, _| one_row()).endpoint();
    assert!(endpoint.clone().with_bearer_token("a\r\nb").is_err());
    assert!(endpoint.with_trusted_certificates(b"no certificate").is_err());
}

#[test]
fn a_busy_endpoint_is_asked_again() {
    let mock = Mock::start(|number, _| match number {
        0 => response(503, &[], ""),
        1 => response(429, &["Retry-After: 0"], ""),
        2 => response(503, &["Retry-After: Sun, 06 Nov 1994 08:49:37 GMT"], ""),
        _ => one_row(),
    });
    assert_eq!(ask(mock.endpoint()).unwrap().rows.len(), 1);
    assert_eq!(mock.received().len(), 4);
}

#[test]
fn retries_end_and_never_come_sooner_than_asked() {
    let always = Mock::start(|_, _| response(429, &["Retry-After: 0"], ""));
    assert!(matches!(ask(always.endpoint()), Err(RemoteError::Status { status: 429, .. })));
    assert_eq!(always.received().len(), 6);
    let later = Mock::start(|_, _| response(503, &["Retry-After: 3600"], ""));
    assert!(ask(later.endpoint()).unwrap_err().to_string().ends_with("asks to wait 3600 s"));
    assert_eq!(later.received().len(), 1);
}

#[test]
fn silence_ends_with_the_timeout_or_a_cancellation() {
    let (_keep_silent, released) = mpsc::channel::<()>();
    let silent =
        Mock::start(move |_, _| released.recv().map(|()| String::new()).unwrap_or_default());
    assert!(matches!(
        ask(silent.endpoint().with_timeout(Duration::from_millis(50))),
        Err(RemoteError::Timeout(_))
    ));

    let (token, (_keep_silent, released)) = (CancellationToken::new(), mpsc::channel::<()>());
    let cancel = token.clone();
    let cancelling = Mock::start(move |_, _| {
        cancel.cancel();
        released.recv().map(|()| String::new()).unwrap_or_default()
    });
    assert!(matches!(
        Client::new(cancelling.endpoint(), Some(token), None).select(&query()),
        Err(RemoteError::Cancelled)
    ));
}

#[test]
fn tls_needs_a_trusted_certificate() {
    let issued = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = rustls::pki_types::PrivatePkcs8KeyDer::from(issued.signing_key.serialize_der());
    #[allow(deprecated, reason = "the client uses ring too")]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    let tls = rustls::ServerConfig::builder_with_provider(crypto)
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![issued.cert.der().clone()], key.into());
    let mock = Mock::start_with(Some(Arc::new(tls.unwrap())), |_, _| one_row());
    assert!(ask(mock.endpoint()).unwrap_err().to_string().contains("certificate"));
    assert_eq!(
        ask(mock.endpoint().with_trusted_certificates(issued.cert.pem().as_bytes()).unwrap())
            .unwrap()
            .rows
            .len(),
        1
    );
}

#[test]
fn a_redirect_is_reported_and_not_followed() {
    let mock = Mock::start(|_, _| response(301, &["Location: /moved?query=x"], ""));
    assert!(ask(mock.endpoint()).unwrap_err().to_string().ends_with("give the new URL: /moved"));
    assert_eq!(mock.received().len(), 1);
}

#[test]
fn a_partial_or_foreign_reply_is_an_error() {
    let whole = xml("x", ["<uri>urn:a</uri>".to_owned()]);
    assert!(failure(response(200, &[XML, "X-SQL-State: S1TAT"], &whole)).contains("time limit"));
    assert!(failure(response(206, &[XML], &whole)).contains("time limit"));
    assert!(
        failure(response(200, &[XML], whole.trim_end_matches("</results></sparql>")))
            .contains("breaks off")
    );
    assert!(
        failure(one_row().trim_end_matches("</sparql>").to_owned()).contains("cannot read from")
    );
    assert!(
        failure(response(200, &["Content-Type: text/html"], "<html>")).contains("it is text/html")
    );
}

#[test]
fn downloads_are_limited() {
    let mut client = Client::new(Mock::start(|_, _| one_row()).endpoint(), None, Some(300));
    assert!(client.select(&query()).is_ok());
    assert!(matches!(client.select(&query()), Err(RemoteError::TooLarge(300))));
}

#[test]
fn virtuosos_blank_nodes_are_read_and_literals_left_alone() {
    let json = r#"{"head": {"vars": ["x"]}, "results": {"bindings": [
        {"x": {"type": "bnode", "value": "nodeID://b1"}}, {"x": {"type": "literal", "value": "<bnode>nodeID://b1"}}]}}"#;
    let terms = ["<bnode>nodeID://b1</bnode>", "<literal>&lt;bnode>nodeID://b1</literal>"]
        .map(str::to_owned);
    for reply in [
        response(200, &["Content-Type: application/sparql-results+json"], json),
        response(200, &[XML], &xml("x", terms)),
    ] {
        let table = ask(Mock::start(move |_, _| reply.clone()).endpoint()).unwrap();
        let terms: Vec<_> =
            table.rows.iter().flatten().flatten().map(ToString::to_string).collect();
        assert_eq!(terms, ["_:nodeID___b1", "\"<bnode>nodeID://b1\""]);
    }
}

const JSON: &str = "Content-Type: application/json";

#[test]
fn a_query_that_ran_out_of_time_is_not_sent_again() {
    let qlever = r#"{
        "exception": "Operation timed out. Last operation: Sort on ?x",
        "query": "SELECT ?x { ?x ?p ?o }", "resultsize": 0, "status": "ERROR"}"#;
    let jetty =
        "<html><head><title>Error</title></head><h2>HTTP ERROR 503 Query timed out</h2></html>";
    for (reply, said) in [
        (response(429, &[JSON], qlever), "Operation timed out. Last operation: Sort on ?x"),
        (response(503, &["Content-Type: text/plain"], "Query timed out\n"), "Query timed out"),
        (response(503, &["Content-Type: text/html"], jetty), "HTTP ERROR 503 Query timed out"),
    ] {
        let mock = Mock::start(move |_, _| reply.clone());
        let error = ask(mock.endpoint()).unwrap_err().to_string();
        assert!(
            error.ends_with(&format!("stopped the query at its time limit: {said}")),
            "{error}"
        );
        assert_eq!(mock.received().len(), 1);
    }
    let proxy = Mock::start(|number, _| match number {
        0 => response(503, &[], "upstream connect error: connection timeout"),
        _ => one_row(),
    });
    assert!(ask(proxy.endpoint()).is_ok());
}

#[test]
fn an_error_gives_what_the_endpoint_said() {
    for (status, headers, body, ending) in [
        (
            400,
            &[JSON][..],
            "{\n \"status\": \"ERROR\",\n \"exception\": \"Bad\\nquery\"}",
            "400: Bad query",
        ),
        (500, &[], "{\n \"errors\": [{\"message\": \"Out of memory\"}]}", "500: Out of memory"),
        (500, &[JSON], "{\n \"code\": 7\n}", "500: {\"code\":7}"),
        (
            500,
            &[],
            "SPARQL-QUERY: SELECT\n?x {}\njava.util.TimeoutException\n at a",
            "500: java.util.TimeoutException",
        ),
        (403, &[], "Your address is blocked", "no credentials were given: Your address is blocked"),
        (403, &[], "Please set a user-agent", "(--user-agent): Please set a user-agent"),
        (502, &[], "", "502: Bad Gateway"),
    ] {
        let error = failure(response(status, headers, body));
        assert!(error.ends_with(ending), "{error}");
    }
}

#[test]
fn the_caller_can_say_who_it_is() {
    let mock = Mock::start(|_, _| one_row());
    ask(mock.endpoint().with_user_agent("mine/1 (me@example.org)").unwrap()).unwrap();
    let head = &mock.received()[0].head;
    assert!(
        head.contains("user-agent: mine/1 (me@example.org)\r\n") && !head.contains("sparinfer")
    );
    assert!(mock.endpoint().with_user_agent("a\nb").is_err());
}

#[test]
fn a_term_that_is_not_valid_comes_as_it_is() {
    let json = r#"{"head": {"vars": ["y", "x"]}, "results": {"bindings": [
        {"x": {"type": "uri", "value": "urn:a"}}, {"x": {"type": "uri", "value": "urn:a b"}}, {},
        {"x": {"type": "literal", "value": " c", "xml:lang": "en_GB"}},
        {"x": {"type": "typed-literal", "value": "d", "datatype": "t"}},
        {"x": {"type": "bnode", "value": "e f"}}]}}"#;
    let terms = [
        "<uri>urn:a</uri>",
        "<uri>urn:a b</uri>",
        "<literal xml:lang='en_GB'> c</literal>",
        "<literal datatype='t'>d</literal>",
        "<bnode>e f</bnode>",
    ];
    for reply in
        [response(200, &[JSON], json), response(200, &[XML], &xml("x", terms.map(Into::into)))]
    {
        let table = ask(Mock::start(move |_, _| reply.clone()).endpoint()).unwrap();
        let terms = Vec::from_iter(table.rows.iter().flatten().flatten().map(ToString::to_string));
        assert_eq!(terms, ["<urn:a>", "<urn:a b>", "\" c\"@en_gb", "\"d\"^^<t>", "_:x652066"]);
    }
}
