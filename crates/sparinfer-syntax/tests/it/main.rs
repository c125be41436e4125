mod dialect;
mod errors;
mod fuzz;
mod limits;
mod misread;
mod rules;

use sparinfer_syntax::SyntaxError;

/// Each text with a mark at its error, and the message under it.
fn show_errors<T>(
    texts: &[&str],
    parse: impl Fn(&str, Option<&'static str>) -> Result<T, SyntaxError>,
) -> String {
    let show = |text: &&str| {
        let error = parse(text, None).err().unwrap_or_else(|| panic!("accepted: {text}"));
        let line = text.lines().nth(error.line() - 1).unwrap_or_default();
        let help = error.help().map(|help| format!("help: {help}\n")).unwrap_or_default();
        format!("{line}\n{:>2$} {}\n{help}", "^", error.message(), error.column())
    };
    texts.iter().map(show).collect::<Vec<_>>().join("\n")
}

/// The algebra as text, with the names that spargebra draws at random numbered in order.
fn canonical(sse: String) -> String {
    let mut random = Vec::new();
    let words = sse.split_inclusive(['?', ':', ' ', ')']).map(|piece| {
        let word = piece.trim_end_matches([' ', ')']);
        if word.len() < 20 || !word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return piece.to_owned();
        }
        if !random.contains(&word) {
            random.push(word);
        }
        format!("#{}", random.iter().position(|known| *known == word).unwrap())
    });
    words.collect::<Vec<_>>().join(" ")
}
