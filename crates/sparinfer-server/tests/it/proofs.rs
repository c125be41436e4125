use crate::harness::*;
use serde_json::json;

const COMMON: &str = "inference=crm&prefix==urn:x:";

#[test]
fn why_gives_steps_and_chains() {
    let server = serve(|_| {});
    let reply = server.get(&format!("/why?{COMMON}&subject=:b&predicate=:name&object=%22Ann%22"));
    assert_eq!(reply.is(200).header("content-type"), "application/json");
    let proof = &reply.json()["proof"];
    let root = &proof["steps"][proof["root"].as_u64().unwrap() as usize];
    assert_eq!((&root["text"], &root["rule"]), (&json!(":b :name \"Ann\""), &json!("eq-rep")));
    assert_eq!(proof["steps"][0]["graphs"], json!([null]));
    let chain = &proof["chains"][0];
    assert_eq!(chain["nodes"][1], json!({ "type": "uri", "value": "urn:x:b", "text": ":b" }));
    assert_eq!(chain["edges"][0]["label"], ":email \"e\"");
    assert_eq!(chain["step"], root["premises"][1]);
}

#[test]
fn why_not_and_bad_requests() {
    let server = serve(|_| {});
    let form = format!("{COMMON}&subject=:a&predicate=&object=:nobody");
    let answer = server.send("POST", "/why", &[FORM], &form).is(200).json();
    assert_eq!((&answer["holds"], &answer["proof"]), (&json!(false), &json!(null)));
    assert_eq!(answer["near_misses"][0]["kind"], "unknown-term");
    server.get(&format!("/why?{form}&format=text")).is(200).says("does not hold");
    server.get(&format!("/why?{form}&format=xml")).is(400).says("json or text");
    server.get("/why?subject=:a&object=:b").is(400).says("not declared");
    server.get("/why?subject=urn:x:a").is(400).says("`object` is missing");
    server.get("/check?inference=absent").is(400).says("crm");
}

#[test]
fn same_lists_aliases_and_exports_groups() {
    let server = serve(|config| config.prefixes.push(("x".into(), "urn:x:".into())));
    let same = server.get("/same?inference=crm&name=x:b").is(200).json();
    let alias = &same["aliases"][0];
    assert_eq!([&same["representative"]["text"], &alias["via"]["text"]], ["x:a", "x:b"]);
    assert_eq!(same["steps"][alias["step"].as_u64().unwrap() as usize]["rule"], "prp-ifp");
    assert_eq!(server.get("/same?inference=crm").json()["groups"][0][1]["text"], "x:b");
    assert_eq!(
        server.get("/same?inference=crm&format=csv").rows(),
        ["urn:x:a,urn:x:a", "urn:x:b,urn:x:a"]
    );
}

#[test]
fn check_follows_the_writes() {
    let server = serve(|_| {});
    let check = |more: &str| server.get(&format!("/check?{COMMON}{more}")).is(200).json();
    assert_eq!(check("")["clean"], true);
    assert_eq!(check("")["identity"]["histogram"], json!([{ "from": 2, "to": 2, "groups": 1 }]));
    assert_eq!(
        check("&max-records=1")["suspicious_values"]["listed"][0]["suggestion"]["things"],
        2
    );
    server.update("INSERT DATA { :a owl:differentFrom :b }").is(204);
    assert_eq!(check("")["contradictions"]["listed"][0]["rule"], "eq-diff1");
    assert_eq!(check("&limit=0")["contradictions"], json!({ "count": 1, "listed": [] }));
}

#[test]
fn a_context_takes_preferred_prefixes() {
    let server = serve(|_| {});
    let people = || server.query("inference=own", "SELECT DISTINCT ?p { ?p a :Person }").rows();
    server.send("PUT", "/contexts/own", &[TURTLE], format!("{PREFIXES}{CRM}")).is(201);
    assert_eq!(people(), ["urn:x:a"]);
    server.send("POST", "/contexts/own?prefer=urn:x:b&prefer=urn:x:a", &[], "").is(204);
    assert_eq!(people(), ["urn:x:b"]);
    server.send("POST", "/contexts/own?prefer=b", &[], "").is(400).says("prefer");
}

#[test]
fn an_inquiry_without_a_context_says_so() {
    let reply = serve(|_| {}).get("/same?name=%3Curn:x:a%3E");
    assert!(reply.is(200).header("sparinfer-notice").contains("inference=NAME"));
}
