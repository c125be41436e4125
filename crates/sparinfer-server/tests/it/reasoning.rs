use crate::harness::*;

#[test]
fn a_context_is_named_by_pragma_parameter_or_default() {
    let server = serve(|_| {});
    assert_eq!(server.query("", COUNT_PEOPLE).rows(), ["2"]);
    assert_eq!(server.query("inference=crm", COUNT_PEOPLE).rows(), ["1"]);
    assert_eq!(
        server.query("", &format!("define input:inference 'crm' {COUNT_PEOPLE}")).rows(),
        ["1"]
    );
    assert_eq!(
        server.query("inference=crm&identity=merged", "SELECT * { ?p a :Person }").rows(),
        ["urn:x:a"]
    );

    let server = serve(|config| config.options.default_context = Some("crm".into()));
    assert_eq!(server.query("", COUNT_PEOPLE).rows(), ["1"]);
    assert_eq!(server.query("inference=", COUNT_PEOPLE).rows(), ["2"]);
    assert_eq!(
        server.get("/contexts").json(),
        serde_json::json!({ "contexts": [{ "name": "crm" }], "default": "crm" })
    );
}

#[test]
fn without_the_shared_email_they_are_two_again() {
    let server = serve(|_| {});
    for _ in 0..3 {
        assert_eq!(server.query("inference=crm", COUNT_PEOPLE).rows(), ["1"]);
        server.update("DELETE DATA { :b :email 'e' }").is(204);
        assert_eq!(server.query("inference=crm", COUNT_PEOPLE).rows(), ["2"]);
        server.send("POST", "/store?default", &[TURTLE], "<urn:x:b> <urn:x:email> 'e' .").is(204);
    }
}

#[test]
fn an_update_reasons_by_its_own_pragma_only() {
    let server = serve(|config| config.options.default_context = Some("crm".into()));
    let mark = "INSERT { :agents :include ?p } WHERE { ?p a :Agent }";
    let marked = || server.query("inference=", "ASK { :agents :include ?p }").text;
    let reply = server.send("POST", "/update?inference=crm", &[FORM], form("update", mark));
    assert!(reply.is(204).header("sparinfer-notice").contains("ignores `inference=`"));
    assert_eq!(marked(), "false");
    server.update(&format!("define input:inference 'crm' {mark}")).is(204);
    assert_eq!(marked(), "true");
}

#[test]
fn notices_travel_in_a_header() {
    let server = serve(|_| {});
    let reply = server.update("define input:inference 'crm' DELETE DATA { :b :name 'Ann' }");
    assert!(reply.is(204).header("sparinfer-notice").contains("stays"));
    let reply = serve_data(":g { :a :b :c }", |_| {}).query("", "SELECT * { ?s ?p ?o }");
    assert!(reply.is(200).header("sparinfer-notice").contains("union-default-graph"));
}

#[test]
fn text_from_the_data_cannot_break_out_of_a_notice() {
    let server =
        serve_data(r#":a :email "e"; :name "é\r\nSet-Cookie: x" . :b :email "e" ."#, |_| {});
    let reply = server
        .update(r#"define input:inference 'crm' DELETE DATA { :b :name "é\r\nSet-Cookie: x" }"#);
    assert!(reply.is(204).header("sparinfer-notice").contains(r"\u{e9}\r\nSet-Cookie: x"));
    assert_eq!(reply.header("set-cookie"), "");
}

#[test]
fn explain_shows_the_rewritten_query() {
    let server = serve(|_| {});
    let explain = |more| {
        server.send(
            "POST",
            &format!("/explain?inference=crm{more}"),
            &[FORM],
            form("query", "SELECT * { ?p a :Agent }"),
        )
    };
    let plain = explain("");
    assert!(plain.is(200).says("Person").header("content-type").starts_with("text/plain"));
    assert_ne!(explain("&analyze=true").is(200).text, plain.text);
}
