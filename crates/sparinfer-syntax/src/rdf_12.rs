//! What SPARQL 1.2 adds, which only the feature `rdf-12` reads.
//!
//! A host that turns on Oxigraph's own feature has a parser that takes it all the same. So without
//! ours it is refused here.

use crate::error::{Fault, quote};
use crate::lexer::{Kind, Token};
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern, Variable};
use sparinfer_algebra::{edit_pattern, triple_terms};

const WORDS: [&str; 10] = [
    "VERSION",
    "TRIPLE",
    "SUBJECT",
    "PREDICATE",
    "OBJECT",
    "isTRIPLE",
    "LANGDIR",
    "hasLANG",
    "hasLANGDIR",
    "STRLANGDIR",
];

pub(crate) fn refuse_unless_on(tokens: &[Token<'_>]) -> Result<(), Fault> {
    if cfg!(feature = "rdf-12") {
        return Ok(());
    }
    let is_new = |&(at, token): &(usize, &Token<'_>)| match token.kind {
        Kind::Word => token.is_any(&WORDS),
        Kind::LanguageTag => token.text.contains("--"),
        _ => token.is_any(&["<<", "~"]) || token.is("|") && at > 0 && tokens[at - 1].is("{"),
    };
    tokens.iter().enumerate().find(is_new).map_or(Ok(()), |(_, token)| {
        let message =
            format!("{} belongs to SPARQL 1.2, which this build does not read", quote(token.text));
        Err(Fault::new(token.start, message).help("turn on sparinfer's feature `rdf-12`"))
    })
}

/// Leaves no triple term in a rule: functions take those of its body apart, and build those of its head.
pub fn open_rule(head: &mut [TriplePattern], body: &mut GraphPattern) -> Result<(), &'static str> {
    // No variable that a user can write has a space in its name.
    let mut count = 0;
    let mut fresh = || {
        count += 1;
        Variable::new_unchecked(format!("triple {count}"))
    };
    let mut has_triple_terms = false;
    edit_ends(body, &mut |end| has_triple_terms |= triple_terms::inside(end).is_some());
    if has_triple_terms {
        edit_ends(body, &mut |end| {
            for leaf in triple_terms::leaves(end) {
                if let TermPattern::BlankNode(node) = leaf {
                    *leaf = Variable::new_unchecked(format!("blank {}", node.as_str())).into();
                }
            }
        });
        edit_pattern(body, &mut |pattern| triple_terms::open(pattern, &mut fresh));
    }
    let ends = head.iter_mut().flat_map(|triple| [&mut triple.subject, &mut triple.object]);
    for end in ends.filter(|end| triple_terms::inside(end).is_some()) {
        if triple_terms::leaves(end).iter().any(|it| matches!(it, TermPattern::BlankNode(_))) {
            return Err("a rule cannot hold a blank node inside a triple term of its head");
        }
        let (variable, expression) = (fresh(), triple_terms::expression(end));
        *end = variable.clone().into();
        *body =
            GraphPattern::Extend { inner: Box::new(std::mem::take(body)), variable, expression };
    }
    Ok(())
}

fn edit_ends(body: &mut GraphPattern, edit: &mut dyn FnMut(&mut TermPattern)) {
    edit_pattern(body, &mut |pattern| match pattern {
        GraphPattern::Bgp { patterns } => patterns
            .iter_mut()
            .flat_map(|it| [&mut it.subject, &mut it.object])
            .for_each(&mut *edit),
        GraphPattern::Path { subject, object, .. } => {
            [subject, object].into_iter().for_each(&mut *edit)
        }
        _ => {}
    });
}
