//! The [namespaces](https://www.w3.org/TR/xml-names/) in scope.

use crate::element::{Element, Name, XML};
use hashbrown::HashMap;
use std::rc::Rc;

pub struct Namespaces {
    /// The bindings of each prefix, innermost last.
    bound: HashMap<String, Vec<Rc<str>>>,
    /// The prefixes that each open element declared.
    declared: Vec<Vec<String>>,
    none: Rc<str>,
}

impl Namespaces {
    pub fn new() -> Self {
        let bound = HashMap::from([("xml".into(), vec![XML.into()])]);
        Self { bound, declared: Vec::new(), none: "".into() }
    }

    /// Takes in an element's declarations, and resolves its names.
    pub fn enter(
        &mut self,
        tag: String,
        mut attributes: Vec<(String, String)>,
    ) -> Result<Element, String> {
        let mut declared = Vec::new();
        attributes.retain(|(name, value)| {
            let prefix = name.strip_prefix("xmlns:").or((name == "xmlns").then_some(""));
            let Some(prefix) = prefix else { return true };
            self.bound.entry(prefix.into()).or_default().push(value.as_str().into());
            declared.push(prefix.into());
            false
        });
        self.declared.push(declared);
        let name = self.resolve(tag, self.find("").unwrap_or(&self.none))?;
        let attributes = attributes
            .into_iter()
            .map(|(name, value)| Ok((self.resolve(name, &self.none)?, value)));
        Ok(Element { name, attributes: attributes.collect::<Result<_, String>>()? })
    }

    pub fn leave(&mut self) {
        for prefix in self.declared.pop().unwrap_or_default() {
            self.bound.get_mut(&prefix).map(Vec::pop);
        }
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.declared.len()
    }

    pub fn in_scope(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bound.iter().filter_map(|(prefix, bindings)| Some((&**prefix, &**bindings.last()?)))
    }

    fn resolve(&self, written: String, unprefixed: &Rc<str>) -> Result<Name, String> {
        let namespace = match written.split_once(':') {
            None => unprefixed,
            Some((prefix, _)) => self.find(prefix).ok_or_else(|| {
                format!("the prefix of {written} is not declared: add xmlns:{prefix}=\"…\"")
            })?,
        };
        Ok(Name { namespace: Rc::clone(namespace), written })
    }

    fn find(&self, prefix: &str) -> Option<&Rc<str>> {
        self.bound.get(prefix)?.last()
    }
}
