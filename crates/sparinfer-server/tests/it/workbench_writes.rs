//! The workbench's writes, and the revision by which the page hears of all writes.

use crate::harness::*;
use serde_json::json;

const TRIPLE: &str = "<urn:x:s> <urn:x:p> <urn:x:o> .";
/// Each route, with a body that it takes.
const WRITES: [(&str, &str); 4] = [
    ("/workbench/update", "update=CLEAR+ALL"),
    ("/workbench/add-data?file=a.ttl", TRIPLE),
    ("/workbench/add-source?inference=new", TRIPLE),
    ("/workbench/remove-source", "inference=new&id=0"),
];

fn revision(server: &Running) -> String {
    server.get("/workbench/state").json()["revision"].to_string()
}

#[track_caller]
fn all_are_refused(server: &Running, header: (&str, &str), status: u16) {
    let before = revision(server);
    for (path, body) in WRITES {
        server.send("POST", path, &[FORM, header], body).is(status);
    }
    assert_eq!(revision(server), before);
}

#[test]
fn the_guards_hold() {
    let own = ("sec-fetch-site", "same-origin");
    all_are_refused(&serve(|config| config.read_only = true), own, 403);
    all_are_refused(&serve(|config| config.token = Some("word".into())), own, 401);
    all_are_refused(&serve(|config| config.max_body_bytes = 10), own, 413);
    all_are_refused(&serve(|_| {}), ("origin", "http://elsewhere.example"), 403);
}

#[test]
fn a_write_by_any_route_changes_the_revision_and_a_preview_does_not() {
    let server = serve(|_| {});
    let mut seen = vec![revision(&server)];
    let null = "<urn:x:email> <http://www.openlinksw.com/schemas/virtrdf#nullIFPValue> 'e' .";
    let preview = server.send("POST", "/workbench/preview?inference=crm", &[TURTLE], null).json();
    assert_eq!(preview["split"]["listed"][0]["parts"]["count"], 2);
    assert_eq!(server.query("inference=crm", COUNT_PEOPLE).rows(), ["1"]);
    assert_eq!(revision(&server), seen[0]);

    for path in ["/store?default", "/contexts/new", "/workbench/add-data?file=a.ttl"] {
        server.send("POST", path, &[TURTLE], TRIPLE);
        assert!(!seen.contains(&revision(&server)), "{path}");
        seen.push(revision(&server));
    }
}

#[test]
fn an_update_counts_only_what_it_changed() {
    let update = "DELETE DATA { :a :name 'Ann', 'Bo' } ; INSERT DATA { :a :email 'e', 'f', 'g' }";
    let reply = serve(|_| {}).send("POST", "/workbench/update", &[FORM], form("update", update));
    assert_eq!(reply.json(), json!({ "inserted": 2, "removed": 1, "notices": [] }));
}

#[test]
fn a_source_is_removed_only_as_it_was_added() {
    let server = serve(|_| {});
    let add = |text| {
        let reply =
            server.send("POST", "/workbench/add-source?inference=new&file=a.ttl", &[], text);
        format!("inference=new&id={}", reply.is(200).json()["id"].as_str().unwrap())
    };
    let (old, new) = (add(TRIPLE), add("<urn:x:s> <urn:x:p> 1 ."));
    server.send("POST", "/workbench/remove-source", &[FORM], old).is(404).says("no longer");
    server.send("POST", "/workbench/remove-source", &[FORM], new).is(204);
    assert_eq!(server.get("/contexts/new").json()["parts"], json!([]));
}
