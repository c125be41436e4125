//! What a nested part of a rule found, or did not, as a step shows it.

use crate::proof::ClosedPart;
use crate::wording::Wording;
use indexmap::IndexSet;
use spargebra::algebra::GraphPattern;
use spargebra::term::{BlankNode, TermPattern, Variable};
use sparinfer_algebra::{edit_pattern, edit_variables, ends};
use sparinfer_context::{Nested, Summary};
use sparinfer_reason::Matched;
use sparinfer_rewrite::print_pattern;
use sparinfer_terms::{Fact, Id};

/// How many matches of a part are listed.
pub(super) const LISTED: usize = 20;

pub(super) fn describe(
    nested: &Nested,
    matched: &Matched,
    names: &[Id],
    wording: &Wording,
) -> ClosedPart {
    let fact = |fact: &Fact| (fact.map(|id| wording.term(id)), wording.fact(*fact));
    let mut matches =
        Vec::from_iter(matched.first.iter().map(|it| Vec::from_iter(it.iter().map(fact))));
    matches.sort_by(|a, b| a.iter().map(|it| &it.1).cmp(b.iter().map(|it| &it.1)));
    let (matches, texts) = matches.into_iter().map(|facts| facts.into_iter().unzip()).unzip();
    ClosedPart {
        kind: match nested.part.summary {
            Summary::Group { .. } => "counted",
            _ if matched.count == 0 => "absent",
            _ => "matched",
        },
        is_asserted: nested.part.asserted.is_some(),
        pattern: pattern(nested, names, wording),
        count: matched.count,
        matches,
        texts,
    }
}

/// The pattern, with the values that the rule has for its variables.
fn pattern(Nested { part, inputs, outputs }: &Nested, names: &[Id], wording: &Wording) -> String {
    let mut known = Vec::from_iter(part.input_names.iter().zip(inputs.iter().map(|&it| names[it])));
    let mut pattern = match (&*part.pattern, &part.summary) {
        (GraphPattern::Group { inner, .. }, &Summary::Group { keys, .. }) => {
            let keys = part.output_names.iter().flatten().zip(outputs).take(keys);
            known.extend(keys.map(|(name, output)| (name, names[output.variable])));
            GraphPattern::clone(inner)
        }
        (whole, _) => whole.clone(),
    };
    known.retain(|(_, id)| id.is_some());
    known.extend(part.failed.iter().map(|name| (name, Id::NONE)));
    // A value may be a blank node or stand where no term can, so it goes into the text.
    let mark = |at: usize| Variable::new_unchecked(format!("\0{at}\0"));
    edit_variables(&mut pattern, &mut |variable| {
        known
            .iter()
            .position(|it| it.0 == variable)
            .into_iter()
            .for_each(|at| *variable = mark(at));
    });
    number_blank_nodes(&mut pattern);
    let text = print_pattern(&pattern, &wording.prefixes);
    let shown = |id: Id| if id.is_some() { wording.text(id) } else { "UNDEF".into() };
    let values = known.iter().enumerate();
    values.fold(text, |text, (at, &(_, id))| text.replace(&mark(at).to_string(), &shown(id)))
}

/// The parser draws a long label for each `[]` and each step of a path.
fn number_blank_nodes(pattern: &mut GraphPattern) {
    let mut seen = IndexSet::new();
    edit_pattern(pattern, &mut |pattern| {
        for end in ends(pattern) {
            if let TermPattern::BlankNode(node) = end {
                let (at, _) = seen.insert_full(node.clone());
                *node = BlankNode::new_unchecked(format!("any{}", at + 1));
            }
        }
    });
}
