//! The programs that are measured against, and the servers on both sides. All listen on loopback.

mod endpoint;
mod python;
mod sparq;
mod virtuoso;

pub use endpoint::Endpoint;
pub use python::Python;
pub use sparq::Sparq;
pub use virtuoso::virtuoso;

use anyhow::{Context, Result, ensure};
use std::net::{SocketAddr, TcpListener};
use std::process::{Command, Stdio};

/// What a program prints, which must succeed.
pub fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().context(format!("cannot run {program}"))?;
    ensure!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

fn free_addresses<const N: usize>() -> Result<[SocketAddr; N]> {
    let listeners =
        (0..N).map(|_| TcpListener::bind("127.0.0.1:0")).collect::<Result<Vec<_>, _>>()?;
    let addresses = listeners.iter().map(TcpListener::local_addr).collect::<Result<Vec<_>, _>>()?;
    Ok(std::array::from_fn(|index| addresses[index]))
}
