//! Turns Virtuoso's predicate `bif:contains` into the function of that name.
//!
//! ```sparql
//! ?s rdfs:label ?l . ?l bif:contains "bridge"  →  ?s rdfs:label ?l FILTER(bif:contains(?l, "bridge"))
//! ```

use crate::error::Fault;
use crate::lexer::{Kind, Token};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_algebra::{binds, edit_children, is_asserted, triple_terms};

const NAMES: [&str; 2] = ["bif:contains", "http://www.openlinksw.com/schemas/bif#contains"];

pub(crate) fn make_filters(tokens: &[Token<'_>], pattern: &mut GraphPattern) -> Result<(), Fault> {
    let may_be_it = |token: &&Token<'_>| {
        matches!(token.kind, Kind::Iri | Kind::PrefixedName)
            && token.text.trim_end_matches('>').ends_with("contains")
    };
    match tokens.iter().find(may_be_it) {
        Some(token) if lift(pattern).is_none_or(|left| !left.is_empty()) => Err(Fault::new(
            token.start,
            "the subject of bif:contains must be a variable that another pattern of its group binds",
        )),
        _ => Ok(()),
    }
}

/// Puts each search around the smallest pattern that binds its subject, and returns those that are
/// left. `None` if one is left at the end of its group.
fn lift(pattern: &mut GraphPattern) -> Option<Vec<TriplePattern>> {
    use GraphPattern::*;
    let is_search = |triple: &mut TriplePattern| matches!(&triple.predicate, NamedNodePattern::NamedNode(iri) if NAMES.contains(&iri.as_str()));
    let is_remote = !is_asserted(pattern);
    // How many of its first children are in the same group.
    let (mut searches, mut own) = match pattern {
        Service { .. } if is_remote => return Some(Vec::new()),
        Bgp { patterns } => (patterns.extract_if(.., is_search).collect(), 0_usize),
        Join { .. } => (Vec::new(), 2),
        LeftJoin { .. }
        | Minus { .. }
        | Lateral { .. }
        | Filter { .. }
        | Extend { .. }
        | Graph { .. } => (Vec::new(), 1),
        _ => (Vec::new(), 0),
    };
    let mut is_stranded = false;
    edit_children(pattern, &mut |child| {
        match lift(child) {
            Some(left) if own > 0 || left.is_empty() => searches.extend(left),
            _ => is_stranded = true,
        }
        own = own.saturating_sub(1);
    });
    let is_bound = |search: &TriplePattern| matches!(&search.subject, TermPattern::Variable(it) if binds(pattern, it));
    let (due, left): (Vec<_>, _) = searches.into_iter().partition(is_bound);
    for search in due {
        let arguments = [&search.subject, &search.object].map(triple_terms::expression).into();
        let expr = Expression::FunctionCall(
            Function::Custom(NamedNode::new_unchecked(NAMES[0])),
            arguments,
        );
        *pattern = Filter { expr, inner: Box::new(std::mem::take(pattern)) };
    }
    (!is_stranded).then_some(left)
}
