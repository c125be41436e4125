use super::scope::{ITS, RDF, Scope};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{BlankNode, NamedNode, NamedOrBlankNode, Term};
use sparinfer_xml::{Element, Name};

/// Early RDF/XML wrote these without a namespace.
const UNQUALIFIED: [&str; 5] = ["ID", "about", "resource", "parseType", "type"];

/// The attributes of an element, by what they mean. The grammar takes out those that it has a use for.
#[derive(Default)]
pub struct Attributes {
    pub id: Option<NamedNode>,
    pub about: Option<NamedNode>,
    pub node_id: Option<BlankNode>,
    pub resource: Option<NamedNode>,
    pub datatype: Option<NamedNode>,
    pub parse_type: Option<String>,
    pub reifiers: Vec<NamedOrBlankNode>,
    pub properties: Vec<(NamedNode, Term)>,
}

impl Attributes {
    /// With the IRI of the element's name.
    pub fn of(element: Element, scope: &Scope) -> Result<(NamedNode, Self), String> {
        let mut all = Self::default();
        for (name, value) in element.attributes {
            let word = match (&*name.namespace, name.local()) {
                (RDF, word) => word,
                ("", word) if UNQUALIFIED.contains(&word) => word,
                (ITS, "dir" | "version") => continue,
                _ if is_reserved_by_xml(&name) => continue,
                _ => "",
            };
            match word {
                "about" => all.about = Some(scope.resolve(&value)?),
                "resource" => all.resource = Some(scope.resolve(&value)?),
                "datatype" => all.datatype = Some(scope.resolve(&value)?),
                "ID" => all.id = Some(scope.resolve(&format!("#{}", label(&name, &value)?))?),
                "nodeID" => all.node_id = Some(BlankNode::new_unchecked(label(&name, &value)?)),
                "parseType" => all.parse_type = Some(value),
                "annotation" => all.reifiers.push(scope.resolve(&value)?.into()),
                "annotationNodeID" => {
                    all.reifiers.push(BlankNode::new_unchecked(label(&name, &value)?).into());
                }
                "type" => all.properties.push((rdf::TYPE.into(), scope.resolve(&value)?.into())),
                "bagID" => _ = label(&name, &value)?,
                "version" => {}
                _ if is_syntax_word(word) || word == "li" || word == "Description" => {
                    return Err(format!("{name} cannot be an attribute"));
                }
                _ => all.properties.push((scope.name(&name)?, scope.literal(value, None)?.into())),
            }
        }
        Ok((scope.name(&element.name)?, all))
    }

    /// A `parseType` that is not known counts as `Literal`.
    pub fn is_xml_literal(&self) -> bool {
        !matches!(self.parse_type.as_deref(), None | Some("Resource" | "Collection" | "Triple"))
    }

    pub fn left_over(&self) -> Option<&'static str> {
        if self.about.is_some() {
            Some("rdf:about does not belong on this element: a property takes rdf:resource")
        } else if self.resource.is_some() {
            Some("rdf:resource does not belong on this element: a node takes rdf:about")
        } else if !self.reifiers.is_empty() {
            Some("only a property element can have an annotation")
        } else if !self.properties.is_empty() || self.node_id.is_some() {
            Some("an element with rdf:parseType has its content inside, and not in attributes")
        } else {
            None
        }
    }
}

pub fn is_syntax_word(word: &str) -> bool {
    matches!(
        word,
        "RDF"
            | "ID"
            | "about"
            | "parseType"
            | "resource"
            | "nodeID"
            | "datatype"
            | "aboutEach"
            | "aboutEachPrefix"
            | "bagID"
    )
}

fn is_reserved_by_xml(name: &Name) -> bool {
    let start = if name.prefix().is_empty() { name.local() } else { name.prefix() };
    start.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"))
}

/// The value, if it is an XML name without a colon.
fn label<'a>(attribute: &Name, value: &'a str) -> Result<&'a str, String> {
    let is_inner = |c: char| c.is_alphanumeric() || "_-.".contains(c) || c > '\u{b6}';
    if value.starts_with(|c: char| c.is_alphabetic() || c == '_') && value.chars().all(is_inner) {
        return Ok(value);
    }
    Err(format!("\"{value}\" is not valid as {attribute}, which takes an XML name"))
}
