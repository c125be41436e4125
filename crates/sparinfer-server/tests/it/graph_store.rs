use crate::harness::*;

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
