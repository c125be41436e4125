//! Reads a reply in which some term is not valid. Large public endpoints hold IRIs with spaces, and
//! sparesults gives up at the first. Triple terms are not read here.

use oxrdf::{BlankNode, Literal, NamedNode, Term, Variable};
use serde_json::Value;
use sparesults::QueryResultsFormat;
use sparinfer_xml::{Element, Event, XML, XmlReader};

type Row = Vec<Option<Term>>;

const ITS: &str = "http://www.w3.org/2005/11/its";

/// `None` if more is wrong with the reply than its terms.
pub fn rows(format: QueryResultsFormat, body: &[u8], variables: &[Variable]) -> Option<Vec<Row>> {
    match format {
        QueryResultsFormat::Json => json_rows(body, variables),
        QueryResultsFormat::Xml => xml_rows(body, variables),
        _ => None,
    }
}

fn json_rows(body: &[u8], variables: &[Variable]) -> Option<Vec<Row>> {
    let cell = |json: &Value| {
        let field = |name| json.get(name).and_then(Value::as_str);
        json.get("its:dir").is_none().then_some(())?;
        term(field("type")?, field("value")?, field("xml:lang"), field("datatype"))
    };
    let row = |json: &Value| {
        let cells = variables.iter().map(|variable| json.get(variable.as_str()));
        cells.map(|json| json.map_or(Some(None), |json| cell(json).map(Some))).collect()
    };
    let reply: Value = serde_json::from_slice(body).ok()?;
    reply.pointer("/results/bindings")?.as_array()?.iter().map(row).collect()
}

fn xml_rows(body: &[u8], variables: &[Variable]) -> Option<Vec<Row>> {
    let (mut xml, mut rows) = (XmlReader::new(body).ok()?, Vec::<Row>::new());
    let (mut column, mut open, mut text) = (0, None::<Element>, String::new());
    while let Some(event) = xml.read().ok()? {
        match event {
            Event::Start(element) => match element.name.local() {
                "result" => rows.push(vec![None; variables.len()]),
                "binding" => {
                    let name = element.attribute("", "name")?;
                    column = variables.iter().position(|variable| variable.as_str() == name)?;
                }
                _ if rows.is_empty() => {}
                _ if open.is_some() || element.attribute(ITS, "dir").is_some() => return None,
                _ => (open, text) = (Some(element), String::new()),
            },
            Event::Text(more) => text += &more,
            Event::End if let Some(element) = open.take() => {
                let (language, datatype) =
                    (element.attribute(XML, "lang"), element.attribute("", "datatype"));
                let term = term(element.name.local(), &text, language, datatype)?;
                *rows.last_mut()?.get_mut(column)? = Some(term);
            }
            Event::End | Event::Aside(_) => {}
        }
    }
    Some(rows)
}

fn term(kind: &str, text: &str, language: Option<&str>, datatype: Option<&str>) -> Option<Term> {
    Some(match (kind, language.filter(|tag| !tag.is_empty()), datatype) {
        ("uri", ..) => NamedNode::new_unchecked(text).into(),
        ("bnode", ..) => {
            let in_hex = String::from_iter(text.bytes().map(|byte| format!("{byte:02x}")));
            BlankNode::new_unchecked(format!("x{in_hex}")).into()
        }
        ("literal" | "typed-literal", Some(tag), _) => {
            Literal::new_language_tagged_literal_unchecked(text, tag.to_ascii_lowercase()).into()
        }
        ("literal" | "typed-literal", None, Some(datatype)) => {
            Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype)).into()
        }
        ("literal", None, None) => Literal::from(text).into(),
        _ => return None,
    })
}
