use crate::harness::*;

/// Tries each way to write, and gives the one status that all of them got, with 200 for any success.
fn writes(server: &Running, headers: &[(&str, &str)]) -> u16 {
    let insert = "INSERT DATA { :x :y :z }";
    let attempts = [
        ("POST", "/update", FORM, form("update", insert)),
        ("POST", "/sparql", FORM, form("update", insert)),
        ("POST", "/sparql", FORM, form("query", insert)),
        ("PUT", "/store?graph=urn:w", TURTLE, String::new()),
        ("POST", "/store?graph=urn:w", ("content-type", "text/plain"), String::new()),
        ("DELETE", "/store?graph=urn:w", TURTLE, String::new()),
        ("PUT", "/contexts/w?default", TURTLE, String::new()),
        ("POST", "/contexts/w?default", TURTLE, String::new()),
        ("DELETE", "/contexts/w", TURTLE, String::new()),
    ];
    let statuses = attempts.map(|(method, path, content_type, body)| {
        let status = server.send(method, path, &[headers, &[content_type]].concat(), body).status;
        if status < 300 { 200 } else { status }
    });
    assert!(statuses.iter().all(|status| *status == statuses[0]), "{statuses:?}");
    statuses[0]
}

#[test]
fn a_read_only_server_takes_no_write() {
    let server = serve(|config| (config.read_only, config.token) = (true, Some("secret".into())));
    assert_eq!(writes(&server, &[("authorization", "Bearer secret")]), 403);
    server.query("", "ASK { :x :y :z }").is(200).says("false");
}

#[test]
fn a_token_guards_writes_and_not_reads() {
    let server = serve(|config| config.token = Some("secret".into()));
    assert_eq!(writes(&server, &[]), 401);
    assert_eq!(writes(&server, &[("authorization", "Bearer secre")]), 401);
    // dba:wrong
    assert_eq!(writes(&server, &[("authorization", "Basic ZGJhOndyb25n")]), 401);
    server.query("", "ASK { :x :y :z }").is(200).says("false");
    assert_eq!(writes(&server, &[("authorization", "Bearer secret")]), 200);
    // dba:secret
    let basic = ("authorization", "Basic ZGJhOnNlY3JldA==");
    assert_eq!(writes(&server, &[basic]), 200);

    let foreign = ("origin", "https://other.example");
    assert_eq!(
        writes(&server, &[basic, foreign]),
        403,
        "a browser adds remembered passwords by itself"
    );
    assert_eq!(writes(&server, &[("authorization", "Bearer secret"), foreign]), 200);
}

#[test]
fn behind_a_proxy_writes_need_a_token() {
    let server = serve(|config| config.public_hosts = vec!["data.example".into()]);
    server.send("GET", "/health", &[("host", "data.example")], "").is(200);
    assert_eq!(writes(&server, &[]), 403);
    server.update("CLEAR ALL").says("SPARINFER_TOKEN");
}

#[test]
fn a_proxy_that_the_server_was_not_told_of_cannot_write() {
    let server = serve(|_| {});
    assert_eq!(writes(&server, &[("x-forwarded-for", "192.0.2.1")]), 403);
    assert_eq!(writes(&server, &[("forwarded", "for=192.0.2.1")]), 403);
}

#[test]
fn a_digest_counts_only_with_the_token_and_the_servers_nonce() {
    let server = serve(|config| config.token = Some("secret".into()));
    let challenge = server.get("/sparql-auth").is(401).header("www-authenticate");
    let nonce = challenge.split('"').nth(3).unwrap();
    let update = |password: &str, nonce: &str| {
        let hash = |text: String| format!("{:x}", md5::compute(text));
        let uri = "/sparql-auth?x=a,b";
        let (secret, request) =
            (hash(format!("dba:SPARQL:{password}")), hash(format!("POST:{uri}")));
        let response = hash(format!("{secret}:{nonce}:00000001:c:auth:{request}"));
        let digest = format!(
            r#"Digest username="dba", nonce="{nonce}", uri="{uri}", qop=auth, nc=00000001, cnonce="c", response="{response}""#
        );
        server
            .send("POST", uri, &[FORM, ("authorization", &digest)], form("update", "CLEAR ALL"))
            .status
    };
    assert_eq!(
        [update("wrong", nonce), update("secret", "old"), update("secret", nonce)],
        [401, 401, 204]
    );
    assert_eq!(writes(&server, &[("authorization", r#"Digest response="", nc="#)]), 401);
}

#[test]
fn a_foreign_page_or_host_cannot_write() {
    let server = serve(|config| config.cors = sparinfer_server::Cors::Any);
    assert_eq!(writes(&server, &[("origin", "https://other.example")]), 403);
    assert_eq!(writes(&server, &[("origin", "null")]), 403);
    assert_eq!(writes(&server, &[("origin", "http://127.0.0.1:1")]), 403);
    assert_eq!(writes(&server, &[("sec-fetch-site", "cross-site")]), 403);
    assert_eq!(
        writes(&server, &[("host", "other.example"), ("origin", "http://other.example")]),
        403
    );
    server
        .send("GET", "/store", &[("host", "localhost.other.example")], "")
        .is(403)
        .says("--public-host");
    server.query("", "ASK { :x :y :z }").says("false");

    let own = format!("http://{}", server.address);
    assert_eq!(writes(&server, &[("origin", &own), ("sec-fetch-site", "same-origin")]), 200);
    assert_eq!(writes(&server, &[("host", "[::1]:7878")]), 200);
}

#[test]
fn cors_is_off_unless_asked_for() {
    use sparinfer_server::Cors;
    let allowed = |cors: Cors, origin| {
        let server = serve(|config| config.cors = cors);
        let headers = [("origin", origin), ("access-control-request-method", "POST")];
        let [read, preflight] = ["GET", "OPTIONS"].map(|method| {
            server.send(method, "/sparql", &headers, "").header("access-control-allow-origin")
        });
        assert_eq!(read, preflight);
        read
    };
    let listed = || Cors::Origins(vec!["https://a.example".into()]);
    assert_eq!(allowed(Cors::default(), "https://a.example"), "");
    assert_eq!(allowed(Cors::Any, "https://a.example"), "*");
    assert_eq!(allowed(listed(), "https://a.example"), "https://a.example");
    assert_eq!(allowed(listed(), "https://b.example"), "");
}
