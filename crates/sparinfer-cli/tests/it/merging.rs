use crate::sandbox::{Sandbox, assert_mentions};

const MERGE: &str = "sparinfer merge -d a.csv -d b.csv --id-column id -o keys.ttl";

fn sandbox() -> Sandbox {
    let a = "id,email,full name,seen\n1,ann,Ann,2020-01-01\n2,none,=1+1,\n";
    let b = "id;mail;full name;seen\n1;ann;Anne;2019-01-01\n2;ann;Anne;\n3;ann;Annie;2021-01-01 08:00:00\n";
    let keys = ":email a owl:InverseFunctionalProperty ; owl:equivalentProperty :mail ;
                <http://www.openlinksw.com/schemas/virtrdf#nullIFPValue> 'none' .";
    Sandbox::new().file("a.csv", a).file("b.csv", b).turtle("keys.ttl", keys)
}

fn lines(flags: &str) -> Vec<String> {
    let answer = sandbox().answer(&format!("{MERGE} {flags}"));
    answer.strip_prefix('\u{feff}').unwrap().lines().map(|line| line.replace('"', "")).collect()
}

#[test]
fn each_thing_is_one_row_with_its_sources() {
    assert_eq!(
        lines("--column email --column 'full name'"),
        [
            "thing,records,email,email from,full_name,full_name from",
            "a/1,a/1 b/1 b/2 b/3,ann,a/1 b/1 b/2 b/3,Anne,b/1 b/2",
            "a/2,a/2,,,'=1+1,a/2",
        ]
    );
    assert_mentions(
        &lines("")[0],
        "records,email,email from,full_name,full_name from,id,id from,mail",
    );
    assert_eq!(lines("--class b --column id").len(), 2);
}

#[test]
fn each_rule_chooses_its_value() {
    for (flags, chosen) in [
        ("--column full_name --prefer-source a.csv", "Ann,a/1"),
        ("--column full_name --prefer-source http://example.org/b/3", "Annie,b/3"),
        ("--column full_name=frequent --prefer-source a.csv", "Anne,b/1 b/2"),
        ("--column full_name=latest --date-column seen", "Annie,b/3"),
        ("--column seen --date-column seen", "2021-01-01 08:00:00,b/3"),
        ("--column seen", "2019-01-01,b/1"),
    ] {
        let row = &lines(flags)[1];
        assert!(row.ends_with(&format!(",{chosen}")), "{flags}: {row}");
    }
}

#[test]
fn a_flag_that_could_choose_nothing_is_refused() {
    for (flags, cause) in [
        ("--column nmae", "no record has a value for <http://example.org/nmae>"),
        ("--prefer-source c.csv", "no record is from c.csv"),
        ("--choose latest", "needs --date-column"),
        ("--choose source", "needs --prefer-source"),
        ("--choose latest --date-column email", "write it like 2024-12-31"),
    ] {
        assert_mentions(&sandbox().refusal(&format!("{MERGE} {flags}")), cause);
    }
}

#[test]
fn no_input_is_written_over() {
    let infer = MERGE.replace("merge", "infer");
    for command in [format!("{MERGE} --results-file ./a.csv"), format!("{infer} --file keys.ttl")] {
        assert_mentions(&sandbox().refusal(&command), "is an input; write to another file");
    }
    assert_mentions(&sandbox().refusal(&format!("{MERGE} --results-file out.xlsx")), "writes CSV");
}

#[test]
fn a_rule_that_merges_on_a_null_and_an_empty_class_are_noted() {
    let rule = "CONSTRUCT { ?a owl:sameAs ?b } { ?a <email> ?e . ?b <email> ?e }";
    let sandbox = sandbox().file("rule.rq", rule).file("c.csv", "id,email\n1,none\n");
    let (_, notes) = sandbox.run(&format!("{MERGE} -d c.csv -o rule.rq --class nobody"));
    assert_mentions(&notes, "which is declared null");
    assert_mentions(&notes, "nobody has no member");
}
