//! What a server says in the body of an error, out of whatever it wraps that in.

use serde_json::Value;

/// Where QLever, Neptune, Stardog, RFC 9457 and others put it, best first.
const FIELDS: [&str; 8] = [
    "exception",
    "detailedMessage",
    "message",
    "detail",
    "errorMessage",
    "error",
    "errors",
    "title",
];

/// One line, which may be long or empty.
pub fn complaint(media_type: &str, body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let said = match serde_json::from_str::<Value>(&text) {
        Ok(json) => message_in(&json).map_or_else(|| json.to_string(), Into::into),
        Err(_) if media_type.contains("html") => without_markup(&text),
        // Blazegraph repeats the query first, and adds a stack trace.
        Err(_) if text.starts_with("SPARQL-QUERY:") => {
            text.lines().find(|line| line.contains("Exception")).unwrap_or(&text).into()
        }
        // Virtuoso repeats it after an empty line.
        Err(_) => text.trim_start().split("\n\n").next().unwrap_or_default().into(),
    };
    said.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The start of a text from a server, fit for a message.
pub fn shortened(text: &str) -> String {
    let line = text.trim_start().lines().next().unwrap_or_default();
    line.chars().filter(|c| !c.is_control()).take(300).collect()
}

/// Whether a complaint says that the query itself ran out of time, and not a proxy's connection.
pub(crate) fn is_about_time(complaint: &str) -> bool {
    let text = complaint.to_ascii_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    has(&["timed out", "timeout", "time limit", "cancel", "too long"])
        && !has(&["upstream", "connect", "gateway", "backend"])
}

fn message_in(json: &Value) -> Option<&str> {
    match json {
        Value::String(text) => Some(text),
        Value::Array(items) => items.iter().find_map(message_in),
        _ => FIELDS.iter().find_map(|field| message_in(json.get(field)?)),
    }
}

fn without_markup(html: &str) -> String {
    let pieces = html.split('<').map(|piece| piece.split_once('>').unwrap_or(("", piece)));
    let is_hidden = |tag: &str| {
        ["style", "script", "title"].iter().any(|name| tag.to_ascii_lowercase().starts_with(name))
    };
    pieces.filter(|(tag, _)| !is_hidden(tag)).flat_map(|(_, text)| [text, " "]).collect()
}
