//! What the first bytes of an XML file tell, before it is parsed.

use encoding_rs::Encoding;
use memchr::memmem::find;
use std::io;
use std::ops::Range;

/// The encoding that `<?xml … ?>` names, in a file that begins in ASCII.
pub fn declared_encoding(head: &[u8]) -> io::Result<Option<&'static Encoding>> {
    let Some(label) = encoding_attribute(head) else { return Ok(None) };
    match Encoding::for_label(label) {
        // A declaration readable as ASCII is not UTF-16, whatever it says.
        Some(encoding) => Ok(Some(encoding.output_encoding())),
        None => Err(io::Error::other(format!(
            "the XML encoding \"{}\" is unknown: save the file as UTF-8",
            String::from_utf8_lossy(label)
        ))),
    }
}

fn encoding_attribute(head: &[u8]) -> Option<&[u8]> {
    head.trim_ascii_start().starts_with(b"<?xml").then_some(())?;
    let declaration = &head[..find(head, b"?>")?];
    Some(&declaration[quoted(declaration, find(declaration, b"encoding")?)?])
}

/// The inside of the first quoted string from `start` on.
fn quoted(text: &[u8], start: usize) -> Option<Range<usize>> {
    let open = start + memchr::memchr2(b'"', b'\'', &text[start..])?;
    let length = memchr::memchr(text[open], &text[open + 1..])?;
    Some(open + 1..open + 1 + length)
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
