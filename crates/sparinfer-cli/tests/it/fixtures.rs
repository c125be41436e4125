//! Every query under `fixtures/`. Adding a case is adding a file.

use crate::sandbox::{BINARY, Sandbox, repository};
use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn answers_are_the_expected_ones() {
    Sandbox::new().copy("fixtures", ".").answer("sparinfer test .");
}

#[test]
fn rewritings_and_answers_are_pinned() {
    insta::glob!(repository().join("fixtures"), "**/*.rq", |query| {
        let name = query.file_stem().unwrap().to_str().unwrap();
        if name == "ontology" {
            return;
        }
        let explanation = run(&["explain"], query);
        let answer = stable(&run(&["query", "--results-format", "tsv"], query));
        insta::with_settings!({
            snapshot_path => query.with_file_name("snapshots"),
            snapshot_suffix => "",
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, {
            insta::assert_snapshot!(name, format!("{explanation}\n--- answer\n{answer}"));
        });
    });
}

fn run(arguments: &[&str], query: &Path) -> String {
    let parsed = sparinfer_syntax::parse_query(&fs::read_to_string(query).unwrap(), Some("x:/"));
    let context = parsed.unwrap().pragmas.inference;
    let folder = query.parent().unwrap();
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|f| f.unwrap().file_name()).collect();
    files.sort();

    let mut command = Command::new(BINARY);
    command.current_dir(folder).args(arguments).arg("--query-file").arg(query);
    for file in files.iter().map(|file| file.to_str().unwrap()) {
        if file.starts_with("data.") {
            command.args(["--data", file]);
        } else if let Some(name) = context.as_ref().filter(|_| file.starts_with("ontology.")) {
            command.args(["--context", &format!("{name}={file}")]);
        }
    }
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Without the order of the rows or the labels of blank nodes, which may differ between runs.
fn stable(tsv: &str) -> String {
    let unlabelled = |cell| if str::starts_with(cell, "_:") { "[]" } else { cell };
    let line = |line| str::split(line, '\t').map(unlabelled).collect::<Vec<_>>().join("\t");
    let mut lines: Vec<_> = tsv.lines().map(line).collect();
    lines[1..].sort();
    lines.join("\n")
}
