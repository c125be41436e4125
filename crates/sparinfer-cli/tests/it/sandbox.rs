use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_sparinfer");

const PREFIXES: &str = "@prefix : <http://example.org/> . \
                        @prefix owl: <http://www.w3.org/2002/07/owl#> . \
                        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .";

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// A scratch folder, and a shell there with `sparinfer` on its path.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Holds a copy of `fixtures/customers`.
    pub fn customers() -> Self {
        Self::new().copy("fixtures/customers", ".")
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn copy(self, from: &str, to: &str) -> Self {
        copy_folder(&repository().join(from), &self.path().join(to));
        self
    }

    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// Adds a file in which `:`, `owl:` and `rdfs:` are declared.
    pub fn turtle(self, name: &str, statements: &str) -> Self {
        self.file(name, format!("{PREFIXES}\n{statements}\n"))
    }

    pub fn shell(&self, script: &str) -> Command {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let ours = Path::new(BINARY).parent().unwrap().to_owned();
        let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&path)));
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(self.path()).env("PATH", path.unwrap());
        shell.stdin(Stdio::null()).env_remove("SPARINFER_TERMINAL");
        shell
    }

    /// The stdout and stderr of a command that must succeed.
    #[track_caller]
    pub fn run(&self, script: &str) -> (String, String) {
        let (code, stdout, stderr) = self.outcome(script);
        assert_eq!(code, Some(0), "{script}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    /// The stdout of a command that must succeed with nothing to note.
    #[track_caller]
    pub fn answer(&self, script: &str) -> String {
        let (stdout, stderr) = self.run(script);
        assert_eq!(stderr, "", "{script}");
        stdout
    }

    /// All that a command prints, which must fail by its own choice: no panic, no signal.
    #[track_caller]
    pub fn refusal(&self, script: &str) -> String {
        let (code, stdout, stderr) = self.outcome(script);
        assert!(matches!(code, Some(1 | 2)), "{script}: exit {code:?}\n{stdout}{stderr}");
        assert!(stderr.contains("error: ") && !stderr.contains("panicked"), "{stderr}");
        stdout + &stderr
    }

    fn outcome(&self, script: &str) -> (Option<i32>, String, String) {
        let Output { status, stdout, stderr } = self.shell(script).output().unwrap();
        (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, expected: &str) {
    assert!(text.contains(expected), "no {expected:?} in:\n{text}");
}
