//! Expands references to characters and entities, within bounds.

use hashbrown::HashMap;
use quick_xml::escape::{resolve_xml_entity, unescape};
use std::borrow::Cow;

/// The most text that one entity may stand for. Real ones abbreviate a namespace.
const MAX_ENTITY_BYTES: usize = 64 * 1024;
const MAX_ENTITY_DEPTH: usize = 64;
/// How many times its own size a file may grow by, beyond [`FREE_GROWTH_BYTES`].
const MAX_GROWTH: u64 = 10;
const FREE_GROWTH_BYTES: u64 = 16 << 20;

#[derive(Default)]
pub struct Entities {
    /// Those of an entity's references that are to other entities wait until it is used.
    texts: HashMap<String, String>,
    growth: u64,
    /// How much of the file has been read.
    pub bytes_read: u64,
}

impl Entities {
    /// Of two declarations, the first counts.
    pub fn declare(&mut self, name: &str, value: &str) -> Result<(), String> {
        let mut text = String::new();
        for (plain, reference) in pieces(value) {
            text += plain;
            match reference? {
                Some(number) if number.starts_with('#') => text += &character(number)?,
                Some(other) => text.extend(["&", other, ";"]),
                None => {}
            }
        }
        self.texts.entry(name.into()).or_insert(text);
        Ok(())
    }

    /// Text with the declared entities put in. It may hold markup, and the references of [`resolve`].
    pub fn expand<'a>(&mut self, text: &'a str) -> Result<Cow<'a, str>, String> {
        if !text.contains('&') {
            return Ok(text.into());
        }
        let mut expanded = String::new();
        for (plain, reference) in pieces(text) {
            expanded += plain;
            let Some(name) = reference? else { continue };
            let mut room = MAX_ENTITY_BYTES;
            if !self.put_in(name, 0, &mut room, &mut expanded)? {
                return Err(format!(
                    "the XML entity &{name}; stands for more than {MAX_ENTITY_BYTES} bytes"
                ));
            }
            self.grow(MAX_ENTITY_BYTES - room)?;
        }
        Ok(expanded.into())
    }

    /// Answers false once the room is used up.
    fn put_in(
        &self,
        name: &str,
        depth: usize,
        room: &mut usize,
        out: &mut String,
    ) -> Result<bool, String> {
        if name.starts_with('#') || resolve_xml_entity(name).is_some() {
            out.extend(["&", name, ";"]);
            return Ok(true);
        } else if depth == MAX_ENTITY_DEPTH {
            return Err(format!("the XML entity &{name}; refers to itself, or nests too deep"));
        }
        let undeclared = || format!("the XML entity &{name}; is not declared");
        let text = self.texts.get(name).ok_or_else(undeclared)?;
        let Some(left) = room.checked_sub(text.len()) else { return Ok(false) };
        *room = left;
        for (plain, reference) in pieces(text) {
            *out += plain;
            if let Some(inner) = reference?
                && !self.put_in(inner, depth + 1, room, out)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Counts text that the file does not spell out.
    pub fn grow(&mut self, bytes: usize) -> Result<(), String> {
        self.growth += bytes as u64;
        if self.growth > FREE_GROWTH_BYTES + MAX_GROWTH * self.bytes_read {
            return Err(format!(
                "its XML entities add more than the limit of {MAX_GROWTH} times its size"
            ));
        }
        Ok(())
    }
}

/// Resolves the references to characters, and the five entities that need no declaration.
pub fn resolve(text: &str) -> Result<String, String> {
    unescape(text).map(Cow::into_owned).map_err(|why| format!("a bad reference: {why}"))
}

fn character(number: &str) -> Result<String, String> {
    resolve(&format!("&{number};"))
}

/// Each stretch of plain text, with the name in the reference that ends it.
fn pieces(text: &str) -> impl Iterator<Item = (&str, Result<Option<&str>, String>)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let Some((plain, after)) = text.split_once('&') else { return Some((text, Ok(None))) };
        let is_name =
            |(name, _): &(&str, _)| !name.contains(|c: char| c.is_whitespace() || c == '&');
        let reference = after.split_once(';').filter(is_name);
        rest = reference.map(|(_, after)| after);
        let bare = || "an `&` begins no reference: write it as `&amp;`".into();
        Some((plain, reference.map(|(name, _)| Some(name)).ok_or_else(bare)))
    })
}
