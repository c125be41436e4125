//! What to write in place of Virtuoso's `OPTION (…)`.

use crate::error::Fault;
use crate::lexer::{Kind, Token};

pub(crate) fn refuse_option(word: &Token<'_>, options: &[Token<'_>]) -> Fault {
    let find = |option| options.iter().position(|token| token.is(option));
    let context = find("INFERENCE").and_then(|at| options.get(at + 1));
    let (option, help) = if context.is_some_and(|name| name.is("NONE")) {
        let help = "a context holds for the whole query: to see only the stored triples, run the \
                    query without define input:inference";
        ("INFERENCE NONE", help.to_owned())
    } else if find("INFERENCE").is_some() {
        let name = context.filter(|name| name.kind == Kind::String || name.kind == Kind::Iri);
        let name = name.map(|name| name.text).filter(|name| !name.contains(char::is_control));
        let name = name.unwrap_or("\"name\"");
        ("INFERENCE …", format!("put this before the query instead: define input:inference {name}"))
    } else if options.iter().any(|token| token.hides("SAME_AS")) {
        ("SAME_AS", "put this before the query instead: define input:same-as \"yes\"".to_owned())
    } else if find("IFP").is_some() {
        let help = "name a context that declares the key, before the query: define input:inference \"name\"";
        ("IFP", help.to_owned())
    } else if options.iter().any(|token| token.hides("SCORE")) {
        (
            "SCORE …",
            "matches of bif:contains are not ranked: remove it, and its variable".to_owned(),
        )
    } else if options.iter().any(|token| token.kind == Kind::Variable) {
        ("…", "write it with SPARQL's own patterns".to_owned())
    } else {
        ("…", "if it only steers Virtuoso's planner, remove it".to_owned())
    };
    Fault::new(
        word.start,
        format!("OPTION ({option}) is Virtuoso's own syntax, and is not supported"),
    )
    .help(help)
}
