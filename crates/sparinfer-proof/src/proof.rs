//! Proofs as plain data.

use oxrdf::{GraphName, Term};
use sparinfer_syntax::Prefixes;

/// Steps, each of which follows from earlier ones. It prints as a tree.
///
/// The list is flat because steps are shared, and because a proof can be very deep.
#[derive(Clone, Debug)]
pub struct Proof {
    pub(crate) steps: Vec<Step>,
    /// The steps that join two names by a whole chain of evidence.
    pub(crate) chains: Vec<usize>,
    pub(crate) prefixes: Prefixes,
}

impl Proof {
    /// Every step. A proof of one claim ends with it.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }
}

/// One use of a rule, or a triple that needs none.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Step {
    /// Subject, predicate and object, or `None` for a contradiction. Inside a proof, any kind of
    /// term may stand anywhere.
    pub fact: Option<[Term; 3]>,
    /// `stored` or `context` for a leaf, `construct`, `shacl` or `swrl` for a user's rule, and otherwise
    /// a name as in the OWL 2 RL tables. `docs/why.md` lists them.
    pub rule: &'static str,
    /// The graphs that hold a stored triple.
    pub graphs: Vec<GraphName>,
    /// The axiom in Turtle, or the text of the user's rule.
    pub axiom: Option<String>,
    /// The positions of the steps that this one follows from.
    pub premises: Vec<usize>,
    /// The steps that prove the axiom, where the context does not state it in those words.
    pub axiom_premises: Vec<usize>,
    /// For a user's rule: what its negations, aggregates and the like found.
    pub closed: Vec<ClosedPart>,
    pub(crate) text: String,
    pub(crate) reason: String,
    /// For a merge by a key: what the two names have in common.
    pub(crate) shared: Vec<Shared>,
}

/// A part of a rule that is answered as a whole, such as a `NOT EXISTS` or a sub-select with `COUNT`.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct ClosedPart {
    /// `absent` if nothing matches, `counted` if the matches went into aggregates, or else `matched`.
    pub kind: &'static str,
    /// Whether it is `SERVICE si:asserted`, and so read stored triples alone.
    pub is_asserted: bool,
    /// The pattern in SPARQL, with the rule's values put in.
    pub pattern: String,
    /// How many matches it has. An `EXISTS` stops at the first.
    pub count: usize,
    /// The facts of each match, for at most twenty matches. Each holds, and has a proof of its own.
    pub matches: Vec<Vec<[Term; 3]>>,
    pub(crate) texts: Vec<Vec<String>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Shared {
    pub property: Term,
    pub value: Term,
    pub text: String,
}

impl Step {
    /// The evidence of one link between two names, in a few words.
    pub(crate) fn label(&self) -> String {
        if self.shared.is_empty() {
            return "owl:sameAs".into();
        }
        self.shared.iter().map(|shared| &*shared.text).collect::<Vec<_>>().join(" and ")
    }
}
