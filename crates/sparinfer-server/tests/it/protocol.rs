use crate::harness::*;

const NAMES: &str = "SELECT ?n { ?s :name ?n }";

#[test]
fn a_query_comes_in_any_of_three_ways() {
    let server = serve(|_| {});
    let direct = [("content-type", "application/sparql-query; charset=UTF-8")];
    for route in ["/sparql", "/query"] {
        for reply in [
            server.get(&format!(
                "{route}?{}&debug=on&should-sponge=&default-graph-uri=&timeout=0",
                form("query", NAMES)
            )),
            server.send("POST", route, &[FORM], form("query", NAMES)),
            server.send("POST", route, &direct, format!("{PREFIXES}{NAMES}")),
        ] {
            assert_eq!(reply.is(200).json()["results"]["bindings"][0]["n"]["value"], "Ann");
        }
    }
}

#[test]
fn the_format_follows_parameters_and_then_accept() {
    let server = serve(|_| {});
    let (select, construct) =
        (form("query", NAMES), form("query", "CONSTRUCT WHERE { ?s :name ?n }"));
    for (query, parameters, accept, expected) in [
        (&select, "", "*/*", "application/sparql-results+json"),
        (
            &select,
            "",
            "text/csv;q=0.5, application/sparql-results+xml",
            "application/sparql-results+xml",
        ),
        (&select, "", "application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
        (&select, "", "*/*, text/csv", "text/csv; charset=utf-8"),
        (&select, "", "text/*", "text/tab-separated-values; charset=utf-8"),
        (&select, "format=csv", "application/json", "text/csv; charset=utf-8"),
        (&select, "output=XML", "*/*", "application/sparql-results+xml"),
        (&select, "format=application/sparql-results+xml", "*/*", "application/sparql-results+xml"),
        (&select, "format=turtle", "text/csv", "text/csv; charset=utf-8"),
        (&construct, "", "*/*", "text/turtle; charset=utf-8"),
        (&construct, "format=xml", "*/*", "application/rdf+xml"),
        (&construct, "", "application/ld+json", "application/ld+json"),
    ] {
        let reply =
            server.send("GET", &format!("/sparql?{query}&{parameters}"), &[("accept", accept)], "");
        assert_eq!(
            reply.is(200).says("Ann").header("content-type"),
            expected,
            "{parameters} {accept}"
        );
    }
    server
        .send("GET", &format!("/sparql?{select}"), &[("accept", "image/png")], "")
        .is(406)
        .says("text/csv");
    server.query("format=xls", NAMES).is(406).says("xls");
}

#[test]
fn html_results_keep_text_as_text() {
    let reply = serve(|_| {}).query("format=html", "SELECT ('<script>&' AS ?x) {}");
    assert!(!reply.is(200).says("&lt;script&gt;&amp;").text.contains("<script"));
}

#[test]
fn parameters_set_the_dataset_and_the_row_count() {
    let server = serve(|_| {});
    assert_eq!(
        server.query("default-graph-uri=urn:x:g", "SELECT ?n FROM :other { ?s :name ?n }").rows(),
        ["Çem"]
    );
    let graphs = "SELECT ?g { GRAPH ?g { ?s ?p ?o } }";
    assert_eq!(server.query("named-graph-uri=urn:x:g", graphs).rows(), ["urn:x:g"]);
    assert_eq!(server.query("named-graph-uri=urn:x:other", graphs).rows().len(), 0);
    assert_eq!(server.query("union-default-graph", NAMES).rows(), ["Ann", "Çem"]);
    assert_eq!(server.query("maxrows=2", "SELECT * { ?s ?p ?o }").rows().len(), 2);
}

#[test]
fn an_update_comes_by_post_only() {
    let server = serve(|_| {});
    let insert = |n: u8| format!("INSERT DATA {{ :n :is {n} }}");
    server.update(&insert(1)).is(204);
    server.send("POST", "/sparql", &[FORM], form("update", &insert(2))).is(204);
    server.send("POST", "/sparql", &[FORM], form("query", &insert(3))).is(204);
    server
        .send(
            "POST",
            "/update",
            &[("content-type", "application/sparql-update")],
            format!("{PREFIXES}{}", insert(4)),
        )
        .is(204);

    server.get(&format!("/update?{}", form("update", &insert(5)))).is(405);
    server.get(&format!("/sparql?{}", form("update", &insert(6)))).is(405);
    server.get(&format!("/sparql?{}", form("query", &insert(7)))).is(405);
    server.send("POST", "/query", &[FORM], form("query", &insert(8))).is(400).says("/update");
    assert_eq!(server.query("", "SELECT ?n { :n :is ?n }").rows(), ["1", "2", "3", "4"]);
}

#[test]
fn using_parameters_say_what_an_update_reads() {
    let server = serve(|_| {});
    let post = |text| {
        server.send("POST", "/update?using-graph-uri=urn:x:g", &[FORM], form("update", text))
    };
    post("INSERT { :copy :is ?n } WHERE { ?s :name ?n }").is(204);
    assert_eq!(server.query("", "SELECT ?n { :copy :is ?n }").rows(), ["Çem"]);
    post("INSERT { :copy :is ?n } USING :h WHERE { ?s :name ?n }").is(400).says("USING");
}

#[test]
fn an_update_writes_to_the_default_graph_uri() {
    let server = serve(|_| {});
    let post = |parameters| {
        let text = "INSERT DATA { :d :name 'Dee' }; DELETE WHERE { :c :name ?n }";
        server.send("POST", &format!("/sparql?{parameters}"), &[FORM], form("query", text))
    };
    post("default-graph-uri=urn:x:g&default-graph-uri=urn:x:h").is(400).says("at most one");
    post("default-graph-uri=urn:x:g").is(204);
    assert_eq!(server.query("default-graph-uri=urn:x:g", NAMES).rows(), ["Dee"]);
    assert_eq!(server.query("", NAMES).rows(), ["Ann"]);
}

#[test]
fn a_syntax_error_has_its_place_in_text_and_in_json() {
    let server = serve(|_| {});
    let broken = "SELECT * {\n  ?s nope:p ?o }";
    server.query("", broken).is(400).says("line 3, column 6");
    let reply = server.send(
        "POST",
        "/sparql",
        &[FORM, ("accept", "text/csv, application/problem+json")],
        form("query", broken),
    );
    assert_eq!(reply.is(400).header("content-type"), "application/problem+json");
    assert_eq!((&reply.json()["line"], &reply.json()["column"]), (&3.into(), &6.into()));
    assert!(reply.json()["detail"].as_str().unwrap().contains("nope"));
}

#[test]
fn malformed_requests_are_told_why() {
    let server = serve(|_| {});
    server.query("query=ASK%7B%7D", NAMES).is(400).says("twice");
    server.query("timeout=soon", NAMES).is(400).says("timeout");
    server.query("identity=fused", NAMES).is(400).says("merged");
    server.query("inference=nope", NAMES).is(400).says("crm");
    server.query("default-graph-uri=a%20b", NAMES).is(400).says("default-graph-uri");
    server.get("/sparql?query=%ff").is(400).says("UTF-8");
    server.send("POST", "/sparql", &[("content-type", "text/plain")], "ASK {}").is(415);
    server.send("POST", "/sparql", &[FORM], "").is(400).says("missing");
    assert!(
        server.send("PUT", "/query", &[], "").is(405).says("PUT").header("allow").contains("POST")
    );
    server.get("/nothing").is(404).says("/sparql");
}

#[test]
fn an_endpoint_describes_itself() {
    let server = serve(|config| config.options.union_default_graph = true);
    let reply = server.get("/sparql");
    reply
        .is(200)
        .says("sd:SPARQL11Update")
        .says("sd:UnionDefaultGraph")
        .says(&format!("<http://{}/sparql>", server.address));
    assert!(!server.get("/query").is(200).says("sd:SPARQL11Query").text.contains("Update"));
    server.send("GET", "/sparql", &[("accept", "text/html,*/*")], "").is(303);
}

#[test]
fn a_type_error_that_dropped_rows_is_a_notice() {
    let reply = serve(|_| {}).query("", "SELECT ?s { ?s :name ?name FILTER(?name > 1) }");
    assert!(
        reply.rows().is_empty() && reply.header("sparinfer-notice").contains("Ann"),
        "{reply:?}"
    );
}
