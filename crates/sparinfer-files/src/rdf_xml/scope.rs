//! What an element inherits from those around it.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{BaseDirection, Literal, NamedNode};
use oxiri::Iri;
use sparinfer_xml::{Element, Name, XML};
use std::rc::Rc;

pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const ITS: &str = "http://www.w3.org/2005/11/its";

#[derive(Clone)]
pub struct Scope {
    /// `None` under a base that is not valid.
    base: Option<Iri<Rc<str>>>,
    language: Option<Rc<str>>,
    direction: Option<BaseDirection>,
    version: Version,
    pub is_lenient: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Rdf11,
    /// Base directions, but no triple terms.
    Rdf12Basic,
    Rdf12,
}

impl Scope {
    pub fn new(base: &str, is_lenient: bool) -> Self {
        let base = Iri::parse(base.into()).ok();
        Self { base, language: None, direction: None, version: Version::Rdf11, is_lenient }
    }

    pub fn inside(&self, element: &Element) -> Result<Self, String> {
        let mut scope = self.clone();
        for (name, value) in &element.attributes {
            match (&*name.namespace, name.local(), value.as_str()) {
                (XML, "base", _) => {
                    scope.base = Iri::parse(self.resolve(value)?.as_str().into()).ok()
                }
                (XML, "lang", "") => scope.language = None,
                (XML, "lang", _) => {
                    if let Err(why) = Literal::new_language_tagged_literal("", value) {
                        self.tolerate(format!("\"{value}\" is no language tag: {why}"))?;
                    }
                    scope.language = Some(value.to_ascii_lowercase().into());
                }
                (ITS, "dir", "") => scope.direction = None,
                (ITS, "dir", "ltr") => scope.direction = Some(BaseDirection::Ltr),
                (ITS, "dir", "rtl") => scope.direction = Some(BaseDirection::Rtl),
                (ITS, "dir", _) => return Err(format!("{name} is ltr or rtl, not \"{value}\"")),
                (RDF, "version", "1.1") => scope.version = Version::Rdf11,
                (RDF, "version", "1.2-basic") => scope.version = Version::Rdf12Basic,
                (RDF, "version", "1.2") => scope.version = Version::Rdf12,
                (RDF, "version", _) => {
                    return Err(format!("{name} is 1.1, 1.2-basic or 1.2, not \"{value}\""));
                }
                _ => {}
            }
        }
        Ok(scope)
    }

    pub fn name(&self, name: &Name) -> Result<NamedNode, String> {
        if name.namespace.is_empty() {
            return Err(format!("{name} has no namespace, which RDF/XML needs"));
        }
        let iri = [&name.namespace, name.local()].concat();
        if let Err(why) = Iri::parse(iri.as_str()) {
            self.tolerate(format!("<{iri}> is no IRI: {why}"))?;
        }
        Ok(NamedNode::new_unchecked(iri))
    }

    pub fn resolve(&self, iri: &str) -> Result<NamedNode, String> {
        match self.base.as_ref().map_or_else(|| Iri::parse(iri.into()), |base| base.resolve(iri)) {
            Ok(resolved) => Ok(NamedNode::new_unchecked(resolved.into_inner())),
            Err(why) => {
                self.tolerate(format!("<{iri}> is no IRI: {why}"))?;
                Ok(NamedNode::new_unchecked(iri))
            }
        }
    }

    pub fn literal(&self, text: String, datatype: Option<NamedNode>) -> Result<Literal, String> {
        let is_tagged = |iri: &NamedNode| *iri == rdf::LANG_STRING || *iri == rdf::DIR_LANG_STRING;
        match (datatype, self.language.as_deref(), self.direction) {
            (Some(datatype), _, _) if !is_tagged(&datatype) => {
                Ok(Literal::new_typed_literal(text, datatype))
            }
            (Some(datatype), None, _) => {
                Err(format!("a literal of type {datatype} needs an xml:lang"))
            }
            (None, None, _) => Ok(text.into()),
            (_, Some(language), None) => {
                Ok(Literal::new_language_tagged_literal_unchecked(text, language))
            }
            (_, Some(_), Some(_)) if self.version == Version::Rdf11 => {
                Err(needs_version("its:dir"))
            }
            (_, Some(language), Some(direction)) => {
                Ok(Literal::new_directional_language_tagged_literal_unchecked(
                    text, language, direction,
                ))
            }
        }
    }

    pub fn ensure_triple_terms(&self) -> Result<(), String> {
        let is_allowed = self.version == Version::Rdf12;
        is_allowed.then_some(()).ok_or_else(|| needs_version("rdf:parseType=\"Triple\""))
    }

    fn tolerate(&self, mistake: String) -> Result<(), String> {
        if self.is_lenient { Ok(()) } else { Err(mistake) }
    }
}

/// The standard has a parser pass over it, which would lose what its author meant.
fn needs_version(feature: &str) -> String {
    format!("{feature} needs rdf:version=\"1.2\" on this element or one around it")
}
