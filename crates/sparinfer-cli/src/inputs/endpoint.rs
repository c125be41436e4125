use super::timeout::seconds;
use anyhow::{Context, Result, bail};
use clap::Args;
use sparinfer::Endpoint;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

const USER: &str = "SPARINFER_ENDPOINT_USER";
const PASSWORD: &str = "SPARINFER_ENDPOINT_PASSWORD";
const TOKEN: &str = "SPARINFER_ENDPOINT_TOKEN";

/// A SPARQL endpoint that holds the data.
#[derive(Args, Default)]
#[command(about = None, long_about = None)]
pub struct RemoteData {
    /// A SPARQL endpoint to read, in place of --data
    ///
    /// Credentials come from the variables SPARINFER_ENDPOINT_USER and SPARINFER_ENDPOINT_PASSWORD,
    /// or SPARINFER_ENDPOINT_TOKEN. ALL_PROXY, HTTPS_PROXY, HTTP_PROXY and NO_PROXY are honoured.
    #[arg(long, value_name = "URL", conflicts_with_all = ["data", "location", "context_graph"])]
    endpoint: Option<String>,
    /// Trust the certificates of this PEM file, in place of the public authorities
    #[arg(long, value_name = "FILE", requires = "endpoint")]
    endpoint_ca: Option<PathBuf>,
    /// The longest wait for one reply of the endpoint [default: 300]
    #[arg(long, value_name = "SECONDS", requires = "endpoint", value_parser = seconds)]
    endpoint_timeout_s: Option<Duration>,
}

impl RemoteData {
    pub fn endpoint(&self, user_agent: Option<&str>) -> Result<Option<Endpoint>> {
        let Some(url) = &self.endpoint else { return Ok(None) };
        let mut endpoint = Endpoint::new(url)?;
        if let Some(path) = &self.endpoint_ca {
            let place = || format!("cannot use {} (--endpoint-ca)", path.display());
            let pem = fs::read(path).with_context(place)?;
            endpoint = endpoint.with_trusted_certificates(&pem).with_context(place)?;
        }
        if let Some(user_agent) = user_agent {
            endpoint = endpoint.with_user_agent(user_agent)?;
        }
        if let Some(timeout) = self.endpoint_timeout_s {
            endpoint = endpoint.with_timeout(timeout);
        }
        Ok(Some(match (variable(USER)?, variable(PASSWORD)?, variable(TOKEN)?) {
            (None, None, None) => endpoint,
            (None, None, Some(token)) => endpoint.with_bearer_token(&token)?,
            (Some(user), password, None) => {
                endpoint.with_basic_auth(&user, &password.unwrap_or_default())?
            }
            (None, Some(_), None) => bail!("{PASSWORD} is set, but {USER} is not"),
            _ => bail!("set either {TOKEN}, or {USER} and {PASSWORD}, but not both"),
        }))
    }
}

/// The error of `env::var` would show the secret.
fn variable(name: &str) -> Result<Option<String>> {
    let value = env::var_os(name).filter(|value| !value.is_empty());
    value
        .map(|value| value.into_string().ok().with_context(|| format!("{name} is not text")))
        .transpose()
}
