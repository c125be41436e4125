//! The text of an XML literal: [exclusive canonical XML](https://www.w3.org/TR/xml-exc-c14n/), with comments.

use sparinfer_xml::{Element, Event, XmlError, XmlReader};
use std::collections::{BTreeMap, HashMap};
use std::io::BufRead;

/// Reads up to the end of the open element.
pub fn canonical_content(xml: &mut XmlReader<impl BufRead>) -> Result<String, XmlError> {
    let (mut text, mut declared) = (String::new(), Declared::new());
    let mut open = Vec::new();
    while let Some(event) = xml.read()? {
        match event {
            Event::Start(mut element) => {
                let prefixes = start_tag(&mut element, &mut declared, &mut text);
                open.push((element.name, prefixes));
            }
            Event::End => {
                let Some((name, prefixes)) = open.pop() else { break };
                prefixes.iter().for_each(|prefix| _ = declared.get_mut(prefix).map(Vec::pop));
                text += &format!("</{name}>");
            }
            Event::Text(more) => escape(&more, "&<>\r", &mut text),
            Event::Aside(more) => text += &more,
        }
    }
    Ok(text)
}

/// For each prefix, the namespaces that the open tags have written for it.
type Declared = HashMap<String, Vec<String>>;

/// Declares the prefixes that the tag uses, unless an outer one has. Returns those.
fn start_tag(element: &mut Element, declared: &mut Declared, out: &mut String) -> Vec<String> {
    let Element { name, attributes } = element;
    attributes.sort_by(|(a, _), (b, _)| (&a.namespace, a.local()).cmp(&(&b.namespace, b.local())));
    let prefixed = attributes.iter().map(|(name, _)| name).filter(|name| !name.prefix().is_empty());
    let mut used: BTreeMap<_, _> =
        prefixed.chain([&*name]).map(|name| (name.prefix(), &*name.namespace)).collect();
    used.retain(|&prefix, namespace| {
        let outer = declared.get(prefix).and_then(|all| all.last());
        prefix != "xml" && outer.map_or("", String::as_str) != *namespace
    });

    *out += &format!("<{name}");
    for (&prefix, &namespace) in &used {
        attribute(format!("xmlns:{prefix}").trim_end_matches(':'), namespace, out);
        declared.entry(prefix.into()).or_default().push(namespace.into());
    }
    attributes.iter().for_each(|(name, value)| attribute(&name.to_string(), value, out));
    out.push('>');
    used.into_keys().map(Into::into).collect()
}

fn attribute(name: &str, value: &str, out: &mut String) {
    out.extend([" ", name, "=\""]);
    escape(value, "&<\"\t\n\r", out);
    out.push('"');
}

fn escape(text: &str, special: &str, out: &mut String) {
    for character in text.chars() {
        match character {
            _ if !special.contains(character) => out.push(character),
            '&' => *out += "&amp;",
            '<' => *out += "&lt;",
            '>' => *out += "&gt;",
            '"' => *out += "&quot;",
            _ => *out += &format!("&#x{:X};", u32::from(character)),
        }
    }
}
