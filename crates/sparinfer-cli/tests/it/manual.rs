//! The commands in the README, the docs and `--help`. `docs/testing.md` describes the markup.

use crate::sandbox::{Sandbox, repository};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Sends errors where a reader sees them, and stops the page's servers at its end.
const PRELUDE: &str = r#"exec 2>&1
servers=
trap 'kill $servers 2>/dev/null; wait' EXIT
await_server() {
    servers="$servers $!"
    until grep -qs Listening "$1"; do kill -0 $! || { cat "$1"; return 1; }; sleep 0.1; done
}
"#;
const SEPARATOR: &str = "\u{1e}";
/// The ports that a page may give its servers. Free ones stand in for them.
const PORTS: [&str; 2] = [":7878", ":7879"];

/// A command, and the lines that it is shown to print.
struct Example {
    command: String,
    shown: Vec<String>,
}

#[test]
fn console_blocks_print_what_they_show() {
    let failures: Vec<_> = pages().iter().flat_map(|page| check_page(page)).collect();
    assert!(failures.is_empty(), "these print something else:\n\n{}", failures.join("\n"));
}

/// Runs a page in one shell, so that a `cd` or a file lasts into the next block.
fn check_page(page: &Path) -> Vec<String> {
    let mut runnable = Vec::new();
    for block in blocks(&fs::read_to_string(page).unwrap(), "console") {
        let examples = examples(&block);
        if examples.iter().all(|example| can_run(&example.command)) {
            runnable.extend(examples);
        } else {
            examples.iter().for_each(|example| _ = check_flags(&example.command));
        }
    }
    let output =
        run(runnable.iter().enumerate().fold(PRELUDE.into(), |script, (index, example)| {
            format!("{script}{}\nprintf '{SEPARATOR}%s{SEPARATOR}' $?\n", as_run(example, index))
        }));
    let mut parts = output.split(SEPARATOR);
    let failures = runnable.iter().filter_map(|Example { command, shown }| {
        let (printed, status) = (parts.next().unwrap_or_default(), parts.next());
        let lines: Vec<_> = printed.trim_end().lines().map(str::trim_end).collect();
        // A command may fail only where the page shows its complaint.
        let has_ended_well = status == Some("0") || status.is_some() && shows_more_than_dots(shown);
        (!lines_match(shown, &lines) || !has_ended_well)
            .then(|| format!("{}\n$ {command}\n{printed}", page.display()))
    });
    failures.collect()
}

fn shows_more_than_dots(shown: &[String]) -> bool {
    shown.iter().any(|line| line.trim() != "...")
}

fn can_run(command: &str) -> bool {
    command.split_whitespace().all(|word| match word {
        "--location" => cfg!(feature = "rocksdb"),
        "curl" => Command::new("curl").arg("--version").output().is_ok(),
        _ => true,
    })
}

/// The command with the binary under test in place of `cargo run`, and its server waited for.
fn as_run(Example { command, shown }: &Example, index: usize) -> String {
    let command = match command.strip_prefix("cargo run").and_then(|rest| rest.split_once(" -- ")) {
        Some((_, arguments)) => format!("sparinfer {arguments}"),
        None => command.clone(),
    };
    let Some(server) = command.strip_suffix('&') else { return command };
    let bind = if server.contains("--bind") { "" } else { "--bind localhost:7878" };
    let show = if shown.is_empty() { "true" } else { "cat" };
    format!("{server} {bind} >.log{index} 2>&1 &\nawait_server .log{index} && {show} .log{index}")
}

fn run(script: String) -> String {
    let listeners = PORTS.map(|_| TcpListener::bind("127.0.0.1:0").unwrap());
    let free = listeners.map(|listener| format!(":{}", listener.local_addr().unwrap().port()));
    let ports = || PORTS.iter().zip(&free);
    let script = ports().fold(script, |script, (shown, free)| script.replace(shown, free));
    let sandbox = Sandbox::new().copy("fixtures", "fixtures");
    let mut shell = sandbox.shell(&script);
    let output = shell.env("SPARINFER_TERMINAL", "1").env("no_proxy", "*").output().unwrap();
    let output = String::from_utf8(output.stdout).unwrap();
    ports().fold(output, |output, (shown, free)| output.replace(free, shown))
}

/// These blocks hold what no test can run.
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
        commands
            .extend(names.filter(|name| *name != "help").map(|name| format!("{command} {name}")));
    }
}

/// Has each `sparinfer` command in a script parse its flags and stop. Gives their number.
fn check_flags(script: &str) -> usize {
    let commands = commands(script.lines().map(str::trim_start).filter(|l| !l.starts_with('#')));
    let ours: Vec<_> =
        commands.iter().filter(|command| command.starts_with("sparinfer ")).collect();
    for command in &ours {
        let end = unquoted(command).find(|(_, c)| "|<>&;#".contains(*c));
        let command = &command[..end.map_or(command.len(), |(offset, _)| offset)];
        Sandbox::new().answer(&format!("{command} --help"));
    }
    ours.len()
}

fn pages() -> Vec<PathBuf> {
    let files =
        [repository(), repository().join("docs")].map(|folder| fs::read_dir(folder).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    let ending = env::var("MANUAL_PAGE").unwrap_or(".md".into());
    let pages: Vec<_> = paths.filter(|path| path.to_string_lossy().ends_with(&ending)).collect();
    assert!(!pages.is_empty(), "no page ends in {ending}");
    pages
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<Vec<&'a str>> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while lines.any(|line| line.strip_prefix("```") == Some(language)) {
        blocks.push(lines.by_ref().take_while(|line| *line != "```").collect());
    }
    blocks
}

fn examples(block: &[&str]) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for line in block {
        match (examples.last_mut(), line.strip_prefix("$ ")) {
            (Some(last), _) if is_unfinished(&last.command) => last.command += &format!("\n{line}"),
            (_, Some(command)) => examples.push(Example { command: command.into(), shown: vec![] }),
            (Some(last), None) => last.shown.push(line.trim_end().into()),
            (None, None) => panic!("a console block begins with `$ `, not with {line}"),
        }
    }
    for example in &mut examples {
        while example.shown.pop_if(|line| line.is_empty()).is_some() {}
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
    if command.contains("<<EOF") || command.contains("<<'EOF'") {
        return !command.ends_with("\nEOF");
    }
    let ends_unquoted =
        unquoted(&format!("{command} ")).any(|(offset, c)| c == '#' || offset == command.len());
    command.ends_with(['\\', '|']) || !ends_unquoted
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
        ([first, rest @ ..], [line, more @ ..]) => {
            text_matches(first, line) && lines_match(rest, more)
        }
        _ => shown.is_empty() && lines.is_empty(),
    }
}

fn text_matches(shown: &str, line: &str) -> bool {
    let Some((start, rest)) = shown.split_once("[..]") else { return shown == line };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).filter_map(|cut| line.get(cut..)).any(|end| text_matches(rest, end))
    })
}
