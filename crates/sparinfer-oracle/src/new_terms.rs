//! The terms that rules make. Each one's text spells out the place and the solution that made it.

use crate::symbol::Symbol;
use crate::things::Things;
use crate::{NoAnswer, Result};
use oxigraph::model::{BlankNode, Literal, NamedNode};
use spargebra::algebra::Function;

const MARK: &str = "made by ";

/// The value of `BNODE`, `UUID` or `STRUUID` at one place of a rule, for one solution.
pub fn make(function: &Function, place: &str, solution: &[(String, Symbol)]) -> Result<Symbol> {
    let visible = solution.iter().filter(|(variable, _)| !variable.starts_with("_:"));
    let values = String::from_iter(visible.map(|(name, value)| format!(" {name}={} ", value.term)));
    let text = format!("{MARK}{place}({values})");
    if text.matches(MARK).count() > 8 {
        return Err(NoAnswer::TooLarge);
    }
    Ok(match function {
        Function::BNode => Symbol::new(BlankNode::new_unchecked(text)),
        Function::Uuid => Symbol::new(NamedNode::new_unchecked(format!("urn:uuid:{text}"))),
        Function::StrUuid => Symbol::new(Literal::from(text)),
        other => return Err(NoAnswer::Unsupported(format!("{other} in a rule"))),
    })
}

pub fn is_new(term: Symbol) -> bool {
    term.term.to_string().contains(MARK)
}

/// Fails if a new node was merged while a name in its solution was a thing of its own, as that
/// leaves an alias behind in one order of merging and not in another.
pub fn refuse_stale_aliases(things: &Things) -> Result<()> {
    let names =
        Vec::from_iter(things.with_several_names().into_iter().flat_map(|t| things.names(t)));
    let mut replaced = names.iter().filter(|&&name| things.of(name) != name);
    let is_in_a_solution = |name: &Symbol| {
        let value = format!("={} ", name.term);
        names.iter().any(|node| node.term.to_string().contains(&value))
    };
    if replaced.any(is_in_a_solution) {
        return Err(NoAnswer::Open("a new node merges, and so do the names that it was made for"));
    }
    Ok(())
}
