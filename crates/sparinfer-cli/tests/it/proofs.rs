//! What the pages on `why`, `same` and `check` do not show.

use crate::sandbox::{Sandbox, assert_mentions};

fn sandbox() -> Sandbox {
    Sandbox::new()
        .turtle("data.ttl", ":a :email 'e' ; :size -1 . <http://z.example/b,c> :email 'e' .")
        .turtle("keys.ttl", ":email a owl:InverseFunctionalProperty .")
        .turtle("strict.ttl", ":a owl:differentFrom :a .")
}

const INPUTS: &str = "-d data.ttl -o keys.ttl";

#[test]
fn check_tells_findings_from_failure_by_its_status() {
    for (arguments, status) in [
        ("", 0),
        ("-o strict.ttl", 1),
        ("--max-records 1", 1),
        ("--max-records 1 --tolerate suspicious-values", 0),
        ("-o strict.ttl --tolerate suspicious-values", 1),
        ("-o absent.ttl", 2),
        ("--inference absent", 2),
        ("--format yaml", 2),
    ] {
        let output = sandbox().shell(&format!("sparinfer check {INPUTS} {arguments}")).output();
        assert_eq!(output.unwrap().status.code(), Some(status), "{arguments}");
    }
}

#[test]
fn the_only_context_needs_no_name() {
    let why = "sparinfer why :a 'http://z.example/b,c' -d data.ttl -c one=keys.ttl";
    assert_mentions(&sandbox().answer(why), "both have :email");
    let two = format!("{why} -c two=strict.ttl");
    assert_mentions(&sandbox().refusal(&two), "--inference: one, two");
    assert_mentions(&sandbox().answer(&format!("{two} --inference two")), "does not hold");
    assert_mentions(&sandbox().run("sparinfer why :a :b -d data.ttl").1, "no context");
}

#[test]
fn terms_are_read_as_turtle_writes_them() {
    let why = |terms| format!("sparinfer why {terms} {INPUTS}");
    assert_mentions(&sandbox().answer(&why("'<a>' :size -1")), "[stored in");
    assert_mentions(
        &sandbox().answer(&why("z:b,c :size -1 --prefix z=http://z.example/")),
        "[under another name]",
    );
    assert_mentions(&sandbox().refusal(&why(":a :email e")), "double quotes");
    assert_mentions(&sandbox().refusal(&why("z:b :a")), "z:b is not declared");
}

#[test]
fn exported_links_give_the_same_groups_without_the_keys() {
    let sandbox = sandbox();
    let groups = sandbox.answer(&format!("sparinfer same {INPUTS}"));
    assert_eq!(
        groups,
        "name,representative\r\nhttp://example.org/a,http://example.org/a\r\n\
         \"http://z.example/b,c\",http://example.org/a\r\n"
    );
    sandbox.answer(&format!("sparinfer same {INPUTS} --format nt > links.nt"));
    assert_eq!(sandbox.run("sparinfer same -d links.nt").0, groups);
}

#[test]
fn a_preferred_prefix_chooses_the_representative() {
    let same = format!("sparinfer same :a {INPUTS} --prefer http://z.example/");
    assert_mentions(&sandbox().answer(&same), "shows as <http://z.example/b,c>");
}

#[cfg(feature = "rocksdb")]
#[test]
fn a_stored_context_keeps_its_preferred_prefixes() {
    let sandbox = sandbox();
    sandbox.run("sparinfer load --location db --file data.ttl");
    sandbox.run("sparinfer context add --location db crm keys.ttl --prefer http://z.example/");
    let aliases = sandbox.answer("sparinfer same '<a>' --location db");
    assert_mentions(&aliases, "shows as <http://z.example/b,c>");
}
