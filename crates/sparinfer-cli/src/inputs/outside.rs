use clap::Args;
use sparinfer_fetch::Access;
use std::path::PathBuf;

/// What `SERVICE` and `LOAD` may reach.
#[derive(Args, Clone)]
#[command(about = None, long_about = None)]
pub struct Outside {
    /// Let SERVICE and LOAD reach this host, or any with '*'; repeat for more
    #[arg(long, value_name = "HOST[:PORT]", value_parser = host)]
    allow_remote: Vec<String>,
    /// Let LOAD read the files in this folder; repeat for more
    #[arg(long, value_name = "DIR", value_parser = folder)]
    allow_files: Vec<PathBuf>,
    /// The User-Agent for --endpoint, SERVICE and LOAD, such as 'my-tool/1.0 (me@example.org)'
    #[arg(long, value_name = "TEXT", value_parser = user_agent)]
    pub user_agent: Option<String>,
}

impl Outside {
    pub fn access(&self) -> Access {
        Access {
            hosts: self.allow_remote.clone(),
            folders: self.allow_files.clone(),
            user_agent: self.user_agent.clone(),
        }
    }
}

fn host(text: &str) -> Result<String, &'static str> {
    if text.contains('/') {
        Err("give the host alone, such as query.wikidata.org")
    } else {
        Ok(text.into())
    }
}

fn user_agent(text: &str) -> Result<String, &'static str> {
    let is_valid = !text.is_empty() && text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    is_valid.then(|| text.into()).ok_or("give one line of ASCII text")
}

fn folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("no such folder")
}
