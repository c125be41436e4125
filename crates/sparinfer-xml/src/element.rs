use std::fmt;
use std::rc::Rc;

/// The namespace of `xml:lang` and `xml:base`.
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// A start tag.
#[derive(Debug)]
pub struct Element {
    pub name: Name,
    /// Without the declarations of namespaces.
    pub attributes: Vec<(Name, String)>,
}

/// The name of an element or an attribute. It prints as it was written.
#[derive(Debug)]
pub struct Name {
    /// Empty if it is in none.
    pub namespace: Rc<str>,
    pub(crate) written: String,
}

impl Element {
    pub fn attribute(&self, namespace: &str, local: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name.is(namespace, local));
        found.map(|(_, value)| value.as_str())
    }
}

impl Name {
    pub fn prefix(&self) -> &str {
        self.written.split_once(':').map_or("", |(prefix, _)| prefix)
    }

    pub fn local(&self) -> &str {
        self.written.split_once(':').map_or(&self.written, |(_, local)| local)
    }

    pub fn is(&self, namespace: &str, local: &str) -> bool {
        *self.namespace == *namespace && self.local() == local
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written)
    }
}

/// Whether text is only what XML counts as white space.
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'))
}
