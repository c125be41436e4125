//! Unfolds rules into a query, so that any SPARQL 1.1 engine gives the answers of
//! `docs/semantics.md` from the stored triples alone. It is internal to `sparinfer`.
//!
//! ```text
//! :Cat rdfs:subClassOf :Pet .      SELECT ?x { ?x a :Pet }
//! :feeds rdfs:range :Pet .
//!                                  SELECT DISTINCT ?x {
//!                                    { VALUES ?_1 { :Cat :Pet } ?x a ?_1 } UNION { ?_2 :feeds ?x }
//!                                    FILTER(!isLiteral(?x))
//!                                  }
//! ```
//!
//! The result is exact, or there is none and a [`Refusal`] says why. No store is read.
//!
//! From the top down: `query` finds each block of triple patterns; `conjunction` joins its atoms;
//! `relation` turns an atom into a union over stored triples, the context's facts and each `rule`;
//! `recursion` turns linear recursion into a `path`. All of them build a `form`, which `lower`
//! turns into algebra once `values` has made it independent of how the store spells its literals.

mod conjunction;
mod form;
mod lower;
mod path;
mod print;
mod query;
mod query_path;
mod recursion;
mod relation;
mod rule;
mod spelling;
mod unfolder;
mod values;
mod walk;

pub use print::print;
pub use spelling::{same_value, with_usual_case};

use spargebra::Query;
use spargebra::algebra::GraphPattern;
use sparinfer_algebra::{query_pattern, query_pattern_mut, visit_pattern};
use sparinfer_reason::Program;
use sparinfer_syntax::{IdentityMode, Prefixes};
use sparinfer_terms::Terms;
use unfolder::Unfolder;

/// The most triple patterns that unfolding may write.
pub const MAX_PATTERNS: usize = 2_000;
/// The most rows of `VALUES` that unfolding may write.
pub const MAX_ROWS: usize = 100_000;
/// The most rules that may be unfolded one inside the other.
pub const MAX_NESTING: usize = 24;

/// All that decides what a query unfolds to.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub terms: &'a Terms,
    /// For the axiom that a refusal names.
    pub prefixes: &'a Prefixes,
    /// Whether `owl:sameAs` makes things one.
    pub same_as: bool,
    /// With no two names for one thing, it only decides which `owl:sameAs` triples show.
    pub mode: IdentityMode,
    pub dialect: Dialect,
}

/// The SPARQL that unfolding may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Standard,
    /// No property path, `VALUES` or `BIND`. Recursion is written out up to this many steps.
    Basic {
        steps: usize,
    },
}

pub struct Unfolded {
    pub query: Query,
    /// The query is exact only if none of these has a match. [`Dialect::Standard`] has none.
    pub longer_chains: Vec<GraphPattern>,
}

/// Why a query has no exact form.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{reason}")]
pub struct Refusal {
    reason: String,
    /// Whether a relation was met inside its own unfolding, which a path may yet express.
    is_cycle: bool,
}

type Result<T> = std::result::Result<T, Refusal>;

impl Refusal {
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_cycle: false }
    }
}

impl Setting<'_> {
    /// The query with the rules unfolded into it.
    pub fn unfold(&self, query: &Query) -> Result<Unfolded> {
        self.without_identity()?;
        let counts = match query {
            Query::Select { .. } | Query::Construct { .. } => true,
            Query::Ask { .. } => false,
            Query::Describe { .. } => {
                return Err(Refusal::new("each engine decides for itself what DESCRIBE gives"));
            }
        };
        let mut query = query.clone();
        let names = sparinfer_rewrite::spell_out(&mut query);
        let mut unfolder = Unfolder::new(self.with_mode_for(&query), &query, names);
        unfolder.whole(query_pattern_mut(&mut query), counts)?;
        Ok(Unfolded { query, longer_chains: unfolder.longer_chains })
    }

    fn with_mode_for(mut self, query: &Query) -> Self {
        visit_pattern(query_pattern(query), &mut |part| {
            if self.mode == IdentityMode::Auto && matches!(part, GraphPattern::Group { .. }) {
                self.mode = IdentityMode::Merged;
            }
        });
        self
    }

    /// Refuses if two names may be one thing.
    pub fn without_identity(&self) -> Result<()> {
        if let Some(key) = self.program.keys.first() {
            let axiom =
                self.program.ontology.describe_origin(&key.origin, self.terms, self.prefixes);
            Err(Refusal::new(format!("`{axiom}` can make two names one thing")))
        } else if self.same_as && self.program.may_link() {
            Err(Refusal::new(
                "owl:sameAs can make two names one thing, unless the query begins with \
                 `define input:same-as \"no\"`",
            ))
        } else {
            Ok(())
        }
    }
}
