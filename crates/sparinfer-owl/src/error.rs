use sparinfer_xml::XmlError;
use std::fmt;

/// What is wrong with an ontology, and at which byte.
#[derive(Debug)]
pub struct OwlError {
    pub offset: u64,
    pub message: String,
    /// Whether only one axiom is lost, so that reading can go on.
    pub is_local: bool,
}

impl OwlError {
    pub(crate) fn fatal(offset: u64, message: impl fmt::Display) -> Self {
        Self { offset, message: message.to_string(), is_local: false }
    }

    pub(crate) fn local(offset: u64, message: impl fmt::Display) -> Self {
        Self { is_local: true, ..Self::fatal(offset, message) }
    }
}

impl From<XmlError> for OwlError {
    fn from(error: XmlError) -> Self {
        Self::fatal(error.offset, error.message)
    }
}

impl fmt::Display for OwlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for OwlError {}
