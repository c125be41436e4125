use crate::harness::*;

#[test]
fn a_context_is_made_added_to_replaced_and_removed() {
    let server = serve(|_| {});
    let (path, inference) = ("/contexts/http%3A%2F%2Fe%2Frules", "inference=http://e/rules");
    let (ontology, stored) = (format!("{PREFIXES}{CRM}"), server.get("/store").text);
    let rules = format!("{PREFIXES}CONSTRUCT {{ ?p a :Named }} WHERE {{ ?p :name ?n }}");
    let as_rules = [("content-type", "application/sparql-query")];
    let is_named = || server.query(inference, "ASK { :b a :Named }").is(200).text.clone();

    server.send("PUT", path, &[TURTLE], &ontology).is(201);
    assert_eq!(server.query(inference, COUNT_PEOPLE).rows(), ["1"]);
    server.send("POST", path, &as_rules, rules).is(204);
    assert_eq!(server.get(path).json()["parts"], serde_json::json!(["2 triples", "rules"]));
    assert_eq!(server.get("/store").text, stored, "a context is no part of the data");
    server.send("PUT", path, &as_rules, "CONSTRUCT {").is(400).says("line 1");
    assert_eq!(is_named(), "true");
    server.send("PUT", path, &[TURTLE], &ontology).is(204);
    assert_eq!(is_named(), "false");
    server.send("DELETE", path, &[], "").is(204);
    server.query(inference, COUNT_PEOPLE).is(400);
    server.send("DELETE", path, &[], "").is(404);
    server.get(path).is(404);
}

#[test]
fn a_context_follows_its_graph() {
    let server = serve(|_| {});
    let people = || server.query("inference=live", COUNT_PEOPLE).rows();
    server.send("POST", "/contexts/live?graph=urn:x:schema", &[], "").is(201);
    assert_eq!(people(), ["2"]);
    server.update(&format!("INSERT DATA {{ GRAPH :schema {{ {CRM} }} }}")).is(204);
    assert_eq!(people(), ["1"]);
    server.update("CLEAR GRAPH :schema").is(204);
    assert_eq!(people(), ["2"]);
    server.send("PUT", "/store?graph=urn:x:schema", &[TURTLE], format!("{PREFIXES}{CRM}")).is(204);
    assert_eq!(people(), ["1"]);
    server.send("DELETE", "/contexts/live?graph=urn:x:other", &[], "").is(404);
    server.send("DELETE", "/contexts/live?graph=urn:x:schema", &[], "").is(204);
    assert_eq!(people(), ["2"]);
}

#[test]
fn a_context_from_the_command_line_cannot_be_edited() {
    let server = serve(|_| {});
    server.send("PUT", "/contexts/crm?default", &[], "").is(409);
    server.send("DELETE", "/contexts/crm", &[], "").is(409).says("command line");
}

#[test]
fn health_shows_the_warming_until_it_ends() {
    let server = serve(|_| {});
    for _ in 0..6000 {
        let health = server.get("/health").json();
        let warming = health.get("warming").expect("the field is always there");
        if warming.is_null() {
            return;
        }
        assert!(warming["done"].as_u64() <= warming["steps"].as_u64(), "{health}");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("the warming never ended");
}

#[test]
fn compiling_a_context_stops_at_the_timeout() {
    let chain = String::from_iter((0..4000).map(|n| format!(":C{n} :broader :C{} . ", n + 1)));
    let text = format!(
        "{PREFIXES} :broader a owl:TransitiveProperty; rdfs:subPropertyOf rdfs:subClassOf . {chain}"
    );
    let server = serve(|_| {});
    server.send("PUT", "/contexts/slow?timeout=1", &[TURTLE], text).is(504);
    server.get("/contexts/slow").is(404);
}
