use super::{Endpoint, Sparq, output_of};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const REQUIREMENTS: &str = include_str!("../../../../requirements.txt");
const MATERIALISE: &str = include_str!("../../../../materialise.py");
const SHIFTY: &str = include_str!("../../../../shifty_peer.py");
const FROM_PYTHON: &str = include_str!("../../../../from_python.py");
const PACKAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/sparinfer-python");
const SPARQ: &str = include_str!("../../../../sparq_peer.py");

/// The peers from PyPI, in a virtual environment that is set up on first use.
pub struct Python(PathBuf);

impl Python {
    pub fn at(folder: PathBuf) -> Self {
        Self(folder)
    }

    /// Writes the closure of the inputs.
    pub fn materialise(&self, closure: &Path, inputs: &[&Path]) -> Result<()> {
        output_of(self.program("python")?.args(["-c", MATERIALISE]).arg(closure).args(inputs))
            .map(drop)
    }

    /// What `pyshifty` prints once it has materialised the rules of the shapes.
    pub fn shifty(&self, data: &Path, shapes: &Path) -> Result<String> {
        output_of(self.program("python")?.args(["-c", SHIFTY]).args([data, shapes]))
    }

    pub fn sparq(&self, file: &Path) -> Result<Sparq> {
        Sparq::start(self.program("python")?.args(["-c", SPARQ]).arg(file))
    }

    /// Installs our own package, and gives what `from_python.py` prints for these files.
    pub fn time_package(&self, wheel: Option<&Path>, files: &[&PathBuf]) -> Result<String> {
        let package = wheel.unwrap_or(PACKAGE.as_ref());
        output_of(self.program("pip")?.args(["install", "--force-reinstall"]).arg(package))?;
        output_of(self.program("python")?.args(["-c", FROM_PYTHON]).args(files))
    }

    /// Oxigraph's own server, holding a file in memory.
    pub fn serve_oxigraph(&self, file: &Path, work: &Path) -> Result<Endpoint> {
        let endpoint =
            Endpoint::bound(self.program("oxigraph")?.arg("serve"), &work.join("oxigraph.log"))?;
        endpoint.upload(file)?;
        Ok(endpoint)
    }

    fn program(&self, name: &str) -> Result<Command> {
        let (bin, installed) = (self.0.join("bin"), self.0.join("installed.txt"));
        if !fs::read_to_string(&installed).is_ok_and(|list| list == REQUIREMENTS) {
            eprintln!("installing the peers from PyPI into {}", self.0.display());
            output_of(Command::new("python3").args(["-m", "venv"]).arg(&self.0))?;
            output_of(Command::new(bin.join("pip")).arg("install").args(REQUIREMENTS.lines()))?;
            fs::write(installed, REQUIREMENTS)?;
        }
        Ok(Command::new(bin.join(name)))
    }
}
