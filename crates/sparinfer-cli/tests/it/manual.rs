//! The commands in the README, the docs and `--help`.

use crate::sandbox::{Sandbox, repository};
use std::fs;
use std::path::PathBuf;

/// Lets a page say `cargo run --release -- ARGUMENTS`, and sends errors where a reader sees them.
const PRELUDE: &str = r#"exec 2>&1
cargo() { while [ "$1" != -- ]; do shift || return; done; shift; sparinfer "$@"; }
"#;
const SEPARATOR: &str = "\u{1e}";

#[test]
fn console_blocks_print_what_they_show() {
    let mut failures = Vec::new();
    let mut count = 0;
    for page in pages() {
        let examples = examples(&fs::read_to_string(&page).unwrap());
        // One shell for a page, so that a `cd` or a file lasts into the next block.
        let script = examples.iter().fold(PRELUDE.to_owned(), |script, (command, _)| {
            format!("{script}{command}\nprintf '{SEPARATOR}%s{SEPARATOR}' $?\n")
        });
        let sandbox = Sandbox::new().copy("fixtures", "fixtures");
        let output = sandbox.shell(&script).env("SPARINFER_TERMINAL", "1").output().unwrap();
        let output = String::from_utf8(output.stdout).unwrap();
        let mut parts = output.split(SEPARATOR);
        for (command, shown) in &examples {
            let (printed, status) = (parts.next().unwrap_or_default(), parts.next());
            let lines: Vec<_> = printed.trim_end().lines().map(str::trim_end).collect();
            // A command may fail only where the page shows its complaint.
            if !lines_match(shown, &lines) || status != Some("0") && shown.is_empty() {
                failures.push(format!("{}\n$ {command}\n{printed}", page.display()));
            }
        }
        count += examples.len();
    }
    assert!(failures.is_empty(), "these print something else:\n\n{}", failures.join("\n"));
    assert!(count > 0);
}

/// These start servers or need a durable store, so they are not run.
#[test]
fn sh_blocks_have_valid_flags() {
    for page in pages() {
        for block in blocks(&fs::read_to_string(page).unwrap(), "sh") {
            check_flags(&block.join("\n"));
        }
    }
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let mut commands = vec!["sparinfer".to_owned()];
    while let Some(command) = commands.pop() {
        let help = Sandbox::new().answer(&format!("{command} --help"));
        let (usage, example) = help.split_once("\nExample").unwrap_or((&help, ""));
        assert!(check_flags(example) > 0, "`{command} --help` has no example");

        let listed = usage.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = listed.map_while(|line| line.split_whitespace().next());
        commands.extend(names.filter(|name| *name != "help").map(|name| format!("{command} {name}")));
    }
}

/// Has each `sparinfer` command in a script parse its flags and stop. Gives their number.
fn check_flags(script: &str) -> usize {
    let commands = commands(script.lines().map(str::trim_start).filter(|l| !l.starts_with('#')));
    let ours: Vec<_> = commands.iter().filter(|command| command.starts_with("sparinfer ")).collect();
    for command in &ours {
        let end = unquoted(command).find(|(_, c)| "|<>&;#".contains(*c));
        let command = &command[..end.map_or(command.len(), |(offset, _)| offset)];
        Sandbox::new().answer(&format!("{command} --help"));
    }
    ours.len()
}

fn pages() -> Vec<PathBuf> {
    let files = [repository(), repository().join("docs")].map(|folder| fs::read_dir(folder).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<Vec<&'a str>> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while lines.any(|line| line.strip_prefix("```") == Some(language)) {
        blocks.push(lines.by_ref().take_while(|line| *line != "```").collect());
    }
    blocks
}

/// Each command of the `console` blocks, with the lines that it is shown to print.
fn examples(page: &str) -> Vec<(String, Vec<String>)> {
    let mut examples: Vec<(String, Vec<String>)> = Vec::new();
    for line in blocks(page, "console").into_iter().flatten() {
        match (examples.last_mut(), line.strip_prefix("$ ")) {
            (Some((command, _)), _) if is_unfinished(command) => *command += &format!("\n{line}"),
            (_, Some(command)) => examples.push((command.into(), Vec::new())),
            (Some((_, shown)), None) => shown.push(line.trim_end().into()),
            (None, None) => panic!("a console block begins with `$ `, not with {line}"),
        }
    }
    for (_, shown) in &mut examples {
        while shown.pop_if(|line| line.is_empty()).is_some() {}
    }
    examples
}

fn commands<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut commands: Vec<String> = Vec::new();
    for line in lines {
        match commands.last_mut() {
            Some(command) if is_unfinished(command) => *command += &format!("\n{line}"),
            _ => commands.push(line.into()),
        }
    }
    commands
}

fn is_unfinished(command: &str) -> bool {
    let ends_unquoted =
        unquoted(&format!("{command} ")).any(|(offset, c)| c == '#' || offset == command.len());
    command.ends_with('\\') || !ends_unquoted
}

fn unquoted(command: &str) -> impl Iterator<Item = (usize, char)> {
    let mut quote = None;
    command.char_indices().filter(move |&(_, c)| {
        quote = match quote {
            None => matches!(c, '\'' | '"').then_some(c),
            Some(open) => (open != c).then_some(open),
        };
        quote.is_none()
    })
}

/// `...` stands for any lines, and `[..]` for any text in a line.
fn lines_match(shown: &[String], lines: &[&str]) -> bool {
    match (shown, lines) {
        ([dots, rest @ ..], _) if dots.trim() == "..." => {
            (0..=lines.len()).any(|skipped| lines_match(rest, &lines[skipped..]))
        }
        ([first, rest @ ..], [line, more @ ..]) => text_matches(first, line) && lines_match(rest, more),
        _ => shown.is_empty() && lines.is_empty(),
    }
}

fn text_matches(shown: &str, line: &str) -> bool {
    let Some((start, rest)) = shown.split_once("[..]") else { return shown == line };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).filter_map(|cut| line.get(cut..)).any(|end| text_matches(rest, end))
    })
}
