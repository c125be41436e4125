//! Tells a file's syntax from its first bytes. Names mislead: a `.owl` file is often Turtle.

use crate::{DEFAULT_BASE, xml};
use oxigraph::io::{JsonLdProfileSet, RdfFormat, RdfParser};
use sparinfer_owl::OwlSyntax;

pub const JSON_LD: RdfFormat = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };

const CONVERT_OWL: &str = "save it from Protégé as Turtle or RDF/XML, or run \
                           `robot convert --input FILE --output ontology.ttl`";

/// What the beginning of a file shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// Surely RDF, and this parser reads it.
    Rdf(RdfFormat),
    Owl(OwlSyntax),
    /// JSON with no sign of JSON-LD so far.
    Json,
    Sparql,
    Foreign {
        name: &'static str,
        help: &'static str,
    },
    Unknown,
}

pub fn sniff(head: &[u8]) -> Content {
    let text = String::from_utf8_lossy(head);
    let start = skip_comments(&text);
    if is_xml(start) {
        sniff_xml(&text)
    } else if is_json(start) {
        let keywords = ["\"@context\"", "\"@id\"", "\"@graph\"", "\"@type\""];
        let linked = keywords.iter().any(|keyword| text.contains(keyword));
        if linked { Content::Rdf(JSON_LD) } else { Content::Json }
    } else if is_functional_syntax(start) {
        Content::Owl(OwlSyntax::Functional)
    } else if let Some(foreign) = foreign_text(start) {
        foreign
    } else {
        sniff_turtle_family(start)
    }
}

/// The parser for a file of this content and extension.
pub fn choose_format(content: Content, extension: Option<&str>) -> RdfFormat {
    match (content, extension) {
        (Content::Rdf(RdfFormat::TriG | RdfFormat::NTriples) | Content::Unknown, Some("n3")) => {
            RdfFormat::N3
        }
        // Quads may begin anywhere, so what looks like N-Triples is read as N-Quads.
        (
            Content::Rdf(RdfFormat::NTriples) | Content::Unknown,
            Some("nt" | "ntriples" | "nq" | "nquads"),
        ) => RdfFormat::NQuads,
        (Content::Rdf(RdfFormat::NTriples), _) => RdfFormat::TriG,
        (Content::Rdf(format), _) => format,
        (Content::Json, _) => JSON_LD,
        _ => RdfFormat::TriG,
    }
}

fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        match text.strip_prefix('#') {
            Some(comment) => text = comment.split_once(['\n', '\r']).map_or("", |(_, rest)| rest),
            None => return text,
        }
    }
}

/// Tells a tag from the `<iri>` with which N-Triples begins.
fn is_xml(start: &str) -> bool {
    let Some(tag) = start.strip_prefix('<') else { return false };
    let tag = tag.split('>').next().unwrap_or_default();
    tag.starts_with("?xml")
        || tag.starts_with('!')
        || tag.split_whitespace().skip(1).any(|attribute| attribute.starts_with("xmlns"))
        || tag.split_whitespace().next().is_some_and(|name| name.eq_ignore_ascii_case("html"))
}

fn sniff_xml(text: &str) -> Content {
    let Some(root) = xml::root_element(text.as_bytes()) else {
        return Content::Rdf(RdfFormat::RdfXml);
    };
    let tag = text[root.start..].split('>').next().unwrap_or_default();
    let name = text[root].rsplit(':').next().unwrap_or_default().to_ascii_lowercase();
    let (name, help) = match name.as_str() {
        "rdf" => return Content::Rdf(RdfFormat::RdfXml),
        "ontology" if !tag.contains(":about") => return Content::Owl(OwlSyntax::Xml),
        "html" => ("an HTML page", "a download may have saved the web page in place of the file"),
        "trix" => ("TriX", "convert it with `riot --output=trig FILE`"),
        "sparql" => ("a SPARQL result", "export the data with a CONSTRUCT query"),
        _ if text.contains("22-rdf-syntax-ns#") => return Content::Rdf(RdfFormat::RdfXml),
        _ => ("XML without the RDF namespace", "of the XML syntaxes, RDF/XML and OWL/XML are read"),
    };
    Content::Foreign { name, help }
}

/// Tells JSON from the `{ … }` of TriG and the `[ … ]` of Turtle.
fn is_json(start: &str) -> bool {
    let mut marks = start.chars().filter(|c| !c.is_whitespace());
    matches!(
        (marks.next(), marks.next(), marks.next()),
        (Some('{'), Some('"'), _)
            | (Some('['), Some('{'), _)
            | (Some('{'), Some('}'), None)
            | (Some('['), Some(']'), None)
    )
}

fn is_functional_syntax(start: &str) -> bool {
    let rest = start.strip_prefix("Prefix").or_else(|| start.strip_prefix("Ontology"));
    rest.is_some_and(|rest| skip_comments(rest).starts_with('('))
}

fn foreign_text(start: &str) -> Option<Content> {
    let begins = |words: &[&str]| words.iter().any(|word| start.starts_with(word));
    let (name, help) = if begins(&["Prefix:", "Ontology:", "Class:"]) {
        ("OWL Manchester syntax", CONVERT_OWL)
    } else if begins(&["format-version:", "[Term]"]) {
        ("the OBO format", CONVERT_OWL)
    } else if begins(&["version https://git-lfs"]) {
        ("a Git LFS pointer", "fetch the file itself with `git lfs pull`")
    } else {
        return None;
    };
    Some(Content::Foreign { name, help })
}

fn sniff_turtle_family(start: &str) -> Content {
    let start = after_version(start).map_or(start, skip_comments);
    let mut body = start;
    while let Some(rest) = after_directive(body).or_else(|| after_version(body)) {
        body = skip_comments(rest);
    }
    if ["construct", "select", "ask", "describe", "define"].iter().any(|k| has_keyword(body, k)) {
        return Content::Sparql;
    }
    if body.len() < start.len() {
        return Content::Rdf(RdfFormat::TriG);
    }
    let mut quads = RdfParser::from_format(RdfFormat::NQuads).for_slice(start).flatten().peekable();
    if quads.peek().is_none() {
        let turtle = RdfParser::from_format(RdfFormat::TriG).with_base_iri(DEFAULT_BASE);
        let begins_well =
            turtle.is_ok_and(|parser| matches!(parser.for_slice(start).next(), Some(Ok(_))));
        if begins_well { Content::Rdf(RdfFormat::NTriples) } else { Content::Unknown }
    } else if quads.any(|quad| !quad.graph_name.is_default_graph()) {
        Content::Rdf(RdfFormat::NQuads)
    } else {
        Content::Rdf(RdfFormat::NTriples)
    }
}

fn after_directive(text: &str) -> Option<&str> {
    let word = text.strip_prefix('@').unwrap_or(text);
    (has_keyword(word, "prefix") || has_keyword(word, "base")).then_some(())?;
    let (declaration, rest) = word.split_once('>')?;
    let name = declaration.split_once('<')?.0;
    (name.split_whitespace().count() <= 2).then(|| rest.trim_start().trim_start_matches('.'))
}

/// What follows `VERSION "1.2"` or `@version "1.2" .`
pub fn after_version(text: &str) -> Option<&str> {
    let (word, rest) = text.strip_prefix('@').unwrap_or(text).split_at_checked("version".len())?;
    let rest = rest
        .trim_start()
        .strip_prefix(['"', '\''])
        .filter(|_| word.eq_ignore_ascii_case("version"))?;
    Some(rest.split_once(['"', '\''])?.1.trim_start().trim_start_matches('.'))
}

fn has_keyword(text: &str, keyword: &str) -> bool {
    text.split_at_checked(keyword.len()).is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(keyword)
            && rest.starts_with(|c: char| c.is_whitespace() || "{<*".contains(c))
    })
}
