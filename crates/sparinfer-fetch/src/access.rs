use percent_encoding::percent_decode_str;
use std::io;
use std::path::{Path, PathBuf};
use ureq::http::Uri;

/// What a query may reach. By default, nothing.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// `host` for the scheme's usual port, `host:port`, or `*` for every host.
    pub hosts: Vec<String>,
    /// Folders whose files `LOAD` may read, at any depth.
    pub folders: Vec<PathBuf>,
    /// Who the hosts are told is asking, in place of sparinfer.
    pub user_agent: Option<String>,
}

impl Access {
    pub(crate) fn web_address(&self, iri: &str) -> io::Result<Uri> {
        let uri: Uri = iri.parse().map_err(io::Error::other)?;
        let (host, usual_port) = match (uri.host(), uri.scheme_str()) {
            (Some(host), Some("http")) => (host, 80),
            (Some(host), Some("https")) => (host, 443),
            _ => return Err(io::Error::other("only http and https addresses can be fetched")),
        };
        let port = uri.port_u16().unwrap_or(usual_port);
        let in_full = format!("{host}:{port}");
        let in_short = if port == usual_port { host } else { &in_full };
        let names = ["*", in_short, &in_full];
        if self
            .hosts
            .iter()
            .any(|allowed| names.iter().any(|name| allowed.eq_ignore_ascii_case(name)))
        {
            Ok(uri)
        } else {
            Err(denied(format!("this host is off limits; `--allow-remote {in_short}` allows it")))
        }
    }

    /// The file that a `file:` IRI names, given without its scheme.
    pub(crate) fn file(&self, location: &str) -> io::Result<PathBuf> {
        let path = location
            .strip_prefix("//localhost")
            .or(location.strip_prefix("//"))
            .unwrap_or(location);
        let path = percent_decode_str(path).decode_utf8_lossy();
        let path = if cfg!(windows) { path.trim_start_matches('/') } else { &path };
        let is_allowed = |file: &PathBuf| {
            self.folders
                .iter()
                .any(|folder| folder.canonicalize().is_ok_and(|folder| file.starts_with(folder)))
        };
        // One answer for both, so that it does not tell which files exist.
        Path::new(path).canonicalize().ok().filter(is_allowed).ok_or_else(|| {
            denied("no such file in the folders that `--allow-files DIR` allows".into())
        })
    }
}

fn denied(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_allowed_on_its_own_port_only() {
        let access =
            Access { hosts: vec!["a.example".into(), "b.example:81".into()], ..Access::default() };
        for iri in ["http://a.example/x", "https://A.example:443/", "http://b.example:81/"] {
            assert!(access.web_address(iri).is_ok(), "{iri}");
        }
        for iri in [
            "http://a.example:81/",
            "http://b.example/",
            "http://a.example.c.example/",
            "http://a.example@c.example/",
            "ftp://a.example/",
        ] {
            assert!(access.web_address(iri).is_err(), "{iri}");
        }
    }
}
