//! What XML allows in a prolog and the RDF/XML parser does not.

use crate::entities::Entities;
use encoding_rs::Encoding;
use memchr::memmem::find;
use std::io;
use std::ops::Range;

/// The encoding that `<?xml … ?>` names, in a file that begins in ASCII.
pub fn declared_encoding(head: &[u8]) -> io::Result<Option<&'static Encoding>> {
    let Some((_, label)) = encoding_attribute(head) else { return Ok(None) };
    match Encoding::for_label(label) {
        // A declaration readable as ASCII is not UTF-16, whatever it says.
        Some(encoding) => Ok(Some(encoding.output_encoding())),
        None => Err(io::Error::other(format!(
            "the XML encoding \"{}\" is unknown: save the file as UTF-8",
            String::from_utf8_lossy(label)
        ))),
    }
}

fn encoding_attribute(head: &[u8]) -> Option<(Range<usize>, &[u8])> {
    head.trim_ascii_start().starts_with(b"<?xml").then_some(())?;
    let declaration = &head[..find(head, b"?>")?];
    let start = find(declaration, b"encoding")?;
    let value = quoted(declaration, start)?;
    Some((start..value.end + 1, &declaration[value]))
}

/// The inside of the first quoted string from `start` on.
fn quoted(text: &[u8], start: usize) -> Option<Range<usize>> {
    let open = start + memchr::memchr2(b'"', b'\'', &text[start..])?;
    let length = memchr::memchr(text[open], &text[open + 1..])?;
    Some(open + 1..open + 1 + length)
}

/// Makes the prolog of a file that is by now UTF-8 fit for the parser. Positions stay as they are.
pub fn repair_prolog(head: &mut [u8]) -> Result<Entities, String> {
    if let Some((attribute, _)) = encoding_attribute(head) {
        head[attribute].fill(b' ');
    }
    let end = root_element(head).map_or(head.len(), |name| name.start);
    let prolog = &mut head[..end];
    let mut entities = Entities::default();
    let mut position = 0;
    while let Some(found) = find(&prolog[position..], b"<!ENTITY") {
        position += found + "<!ENTITY".len();
        let Some(value) = quoted(prolog, position) else { break };
        let words = String::from_utf8_lossy(&prolog[position..value.start - 1]).into_owned();
        let name = words.split_whitespace().find(|word| *word != "%").unwrap_or_default();
        if words.split_whitespace().skip(1).any(|word| matches!(word, "SYSTEM" | "PUBLIC")) {
            return Err(format!("the XML entity &{name}; is external, and those are never read"));
        }
        let text = String::from_utf8_lossy(&prolog[value.clone()]).into_owned();
        entities.declare(name, &text, position)?;
        if !text.contains('"') {
            (prolog[value.start - 1], prolog[value.end]) = (b'"', b'"');
        }
        position = value.end;
    }
    Ok(entities)
}

/// The tag that must end the file. The parser takes a file that was cut short for a whole one.
pub fn closing_tag(head: &[u8]) -> Option<String> {
    let name = str::from_utf8(&head[root_element(head)?]).ok()?;
    (name.rsplit(':').next() == Some("RDF")).then(|| format!("</{name}"))
}

/// Where the name of the first element is.
pub fn root_element(head: &[u8]) -> Option<Range<usize>> {
    let mut position = 0;
    loop {
        position += memchr::memchr(b'<', &head[position..])? + 1;
        let rest = &head[position..];
        match rest {
            [b'!', b'-', b'-', ..] => position += find(rest, b"-->")?,
            [b'!' | b'?', ..] => {}
            _ => {
                let length = rest.iter().position(|b| b.is_ascii_whitespace() || b"/>".contains(b));
                return Some(position..position + length?);
            }
        }
    }
}
