//! Queries as text that stands by itself.

use oxrdf::NamedNodeRef;
use spargebra::Query;
use sparinfer_rewrite::si::NAMESPACE;
use sparinfer_syntax::Prefixes;

/// The `BASE` and `PREFIX` lines that a query needs, and the rest of its text.
pub fn print(query: &Query, prefixes: &Prefixes) -> [String; 2] {
    // The printer keeps `si:` for itself, whatever the query has declared.
    let labels = [("si", NAMESPACE)].into_iter().chain(prefixes.iter());
    let prefixes = Prefixes::new(labels.map(|(label, namespace)| (label.into(), namespace.into())));
    let text = sparinfer_rewrite::print(query, &prefixes);
    let base = query.base_iri().filter(|_| text.contains("IRI("));
    let mut prologue: String = base.iter().map(|base| format!("BASE <{base}>\n")).collect();
    let is_in_a_name = |c: char| c.is_alphanumeric() || c == '<';
    for (label, namespace) in prefixes.iter() {
        let used = format!("{label}:");
        if text.match_indices(&used).any(|(at, _)| !text[..at].ends_with(is_in_a_name)) {
            prologue += &format!("PREFIX {label}: {}\n", NamedNodeRef::new_unchecked(namespace));
        }
    }
    [prologue, text]
}
