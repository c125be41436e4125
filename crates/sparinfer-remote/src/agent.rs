use std::sync::Arc;
use ureq::config::ConfigBuilder;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::typestate::AgentScope;

/// What every HTTP client of the project starts from.
#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but builds far faster than AWS-LC"
)]
pub fn agent_config(roots: RootCerts) -> ConfigBuilder<AgentScope> {
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(crypto);
    ureq::Agent::config_builder()
        .tls_config(tls.build())
        .user_agent(concat!("sparinfer/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        // Following one would drop the body of a POST, or reach a host that nobody chose.
        .max_redirects(0)
}
