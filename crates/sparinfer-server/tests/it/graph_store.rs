use crate::harness::*;
use std::io::Error;
use std::sync::Arc;

#[test]
fn a_graph_is_put_added_to_replaced_and_deleted() {
    let server = serve(|_| {});
    for path in
        ["/store?graph=urn:x:new", "/store/direct", "/sparql-graph-crud?graph-uri=urn:x:crud"]
    {
        let triples = || {
            server
                .send("GET", path, &[("accept", "application/n-triples")], "")
                .is(200)
                .text
                .lines()
                .count()
        };
        server.get(path).is(404);
        server.send("PUT", path, &[TURTLE], "[] <urn:p> 1 .").is(201);
        server.send("POST", path, &[TURTLE], "_:b <urn:p> 1 .").is(204);
        server.send("POST", path, &[TURTLE], "_:b <urn:p> 1 .").is(204);
        assert_eq!(triples(), 3, "blank nodes of two requests differ");
        server.send("HEAD", path, &[], "").is(200);
        server.send("PUT", path, &[TURTLE], "").is(204);
        assert_eq!(triples(), 0);
        server.send("DELETE", path, &[], "").is(204);
        server.send("DELETE", path, &[], "").is(404);
    }
}

#[test]
fn a_body_with_no_type_of_its_own_is_known_by_its_content() {
    let server = serve(|_| {});
    let xml = r#"<?xml version="1.0"?><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description rdf:about="urn:s" rdf:value="from XML"/></rdf:RDF>"#;
    server.send("PUT", "/store?default", &[], xml).is(204);
    server.send("POST", "/store?default", &[FORM], "<urn:s> <urn:p> 'from Turtle' .").is(204);
    server.send("PUT", "/store?default", &[], "").is(415);
    server.get("/store?default").says("from XML").says("from Turtle");
}

#[test]
fn a_bad_body_leaves_the_graph_as_it_was() {
    let server = serve(|_| {});
    let before = server.get("/store").is(200).says("Çem").text.clone();
    server
        .send("PUT", "/store?default", &[TURTLE], "<urn:s> <urn:p> 1 .\n<urn:s> oops")
        .is(400)
        .says("line 2");
    server.send("PUT", "/store?default", &[("content-type", "image/png")], "").is(415);
    let other_graph = "<urn:s> <urn:p> <urn:o> <urn:g> .";
    server
        .send("PUT", "/store?default", &[("content-type", "application/n-quads")], other_graph)
        .is(400)
        .says("<urn:g>");
    server.send("PUT", "/store", &[TURTLE], "").is(400);
    server.send("DELETE", "/store?default&graph=urn:x:g", &[], "").is(400);
    server.send("DELETE", "/store?graf=urn:x:g", &[], "").is(400);
    server.send("DELETE", "/store?graph=", &[], "").is(400);
    assert_eq!(server.get("/store").text, before);
}

#[test]
fn the_store_as_a_whole_takes_quads_and_new_graphs() {
    let server = serve(|_| {});
    let quad = "<urn:s> <urn:p> <urn:o> <urn:g> .\n";
    server.send("PUT", "/store", &[("content-type", "application/n-quads")], quad).is(204);
    assert_eq!(server.get("/store").text, quad);
    let location = server
        .send("POST", "/store", &[TURTLE], "<urn:s> <urn:p> 'new' .")
        .is(201)
        .header("location");
    server
        .get(location.strip_prefix(&format!("http://{}", server.address)).unwrap())
        .is(200)
        .says("new");
    server.send("DELETE", "/store", &[], "").is(204);
    assert_eq!(server.get("/store").is(200).text, "");
}

#[test]
fn the_address_for_queries_also_serves_a_graph_that_is_named() {
    let server = serve(|_| {});
    server.get("/sparql?graph=urn:x:g").is(200).says("Çem");
    server.get("/sparql?default").is(200).says("Ann");
    server.get("/sparql?graph=urn:x:new").is(404);
    server.send("PUT", "/sparql?graph=urn:x:new", &[TURTLE], "<urn:s> <urn:p> 'put' .").is(201);
    server.send("POST", "/sparql?graph=urn:x:new", &[TURTLE], "<urn:s> <urn:p> 'post' .").is(204);
    server.get("/store?graph=urn:x:new").says("put").says("post");
    server.send("DELETE", "/sparql?graph=urn:x:new", &[], "").is(204);

    server.send("DELETE", "/sparql", &[], "").is(405);
    assert_eq!(server.query("graph=urn:x:g", "SELECT ?n { ?s :name ?n }").rows(), ["Ann"]);
}

#[test]
fn a_request_may_give_its_own_base() {
    let server = serve(|_| {});
    for (graph, base, name) in [("a", "", "http://example.org/#me"), ("b", "urn:b", "urn:b#me")] {
        let path = format!("/store?graph=urn:{graph}&base={base}");
        server.send("PUT", &path, &[TURTLE], "<#me> <urn:p> 1 .").is(201);
        server.get(&path).says(&format!("<{name}>"));
    }
    assert_eq!(
        server.query("base=urn:b", "SELECT ?g { GRAPH ?g { <#me> ?p 1 } }").rows(),
        ["urn:b"]
    );
    server.send("PUT", "/store?default&base=relative", &[TURTLE], "").is(400).says("bad `base`");
    server.send("DELETE", "/store?base=urn:b", &[], "").is(400);
}

#[test]
fn an_upload_says_what_it_dropped_or_respelled() {
    let json = r#"{"@id": "urn:s", "urn:p": [{"@value": "x", "@language": "en_GB"},
        {"@value": "007", "@type": "http://www.w3.org/2001/XMLSchema#int"}]}"#;
    let reply = serve(|_| {}).send("PUT", "/store?default", &[], json);
    let notices = reply.is(204).header("sparinfer-notice");
    assert!(notices.contains("skipped as malformed: 1") && notices.contains("en_GB"), "{notices}");
    assert!(notices.contains(r#""007"^^xsd:int became "7"^^xsd:integer"#), "{notices}");
}

#[test]
fn an_ontology_comes_in_its_own_media_type() {
    let (server, functional) = (serve(|_| {}), ("content-type", "text/owl-functional"));
    let text = "Ontology(SubClassOf(<urn:x:Person> <urn:x:Mortal>))";
    server.send("PUT", "/contexts/owl", &[functional], text).is(201);
    assert_eq!(server.query("inference=owl", "SELECT * { ?x a :Mortal }").rows().len(), 2);
}

#[test]
fn a_triple_term_goes_out_where_the_format_can_hold_it() {
    let server = serve(|_| {});
    let triple = "<urn:s> <urn:p> <<( <urn:s> <urn:p> \"x\"@ar--rtl )>> .\n";
    server.send("PUT", "/store?default", &[TURTLE], triple).is(204);
    let xml = server.get("/store?default&format=xml").text;
    server.send("PUT", "/store?default", &[], xml).is(204);
    assert_eq!(server.get("/store?default&format=nt").text, triple);
    server.get("/store?default&format=jsonld").is(400).says("cannot hold the triple term");
}

#[test]
fn a_write_is_acknowledged_only_once_it_is_on_disk() {
    let server = serve(|config| config.sync = Some(Arc::new(|| Err(Error::other("gone")))));
    server.update("CLEAR ALL").is(500).says("cannot be forced to disk: gone");
}
