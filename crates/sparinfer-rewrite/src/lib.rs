//! Rewrites a query's algebra so that it says what it means under a context. It touches no store,
//! and is internal to `sparinfer`.
//!
//! The result is SPARQL with the functions and services of [`si`]. [`rewrite`] lists the passes.

pub mod build;
mod names;
mod passes;
mod print;
pub mod si;
mod survey;
#[cfg(test)]
mod testing;
pub mod walk;

pub use names::Names;
pub use passes::drop_implied::Dropped;
pub use print::{print, print_expression, print_pattern, print_triple};

use passes::compare_identity::Comparison;
use spargebra::Query;
use sparinfer_algebra::{query_pattern_mut, triple_terms};
use sparinfer_context::Ontology;
use sparinfer_syntax::{IdentityMode, Prefixes};
use sparinfer_terms::Terms;
use std::borrow::Cow;
use survey::Survey;

/// What the rewrite needs to know of the context and the pragmas.
#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub ontology: &'a Ontology,
    pub terms: &'a Terms,
    pub mode: IdentityMode,
    /// Whether anything could make two names one.
    pub has_identity: bool,
    /// Whether a literal could stand for a thing.
    pub has_key_literals: bool,
}

pub struct Rewritten {
    pub query: Query,
    /// The triples that the identity mode shows, with `auto` decided.
    pub view: si::View,
    /// Whether names compare as things. If not, joins are those of plain SPARQL.
    pub compares_things: bool,
    pub dropped: Vec<Dropped>,
}

/// A query that cannot be rewritten.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Unsupported(String),
    #[error(
        "DISTINCT, GROUP BY and SELECT take at most {MAX_COLUMNS} variables where names merge, or that are optional and joined"
    )]
    TooWide,
}

/// Each column may add a level to the algebra.
pub const MAX_COLUMNS: usize = 512;

pub fn rewrite(mut query: Query, settings: Settings<'_>) -> Result<Rewritten, Error> {
    let _span = tracing::info_span!("rewrite").entered();
    let is_expanded = settings.mode == IdentityMode::Expanded;
    let compares_things = settings.has_identity && !is_expanded;
    passes::refuse::unsupported(&query)?;

    // This comes first, while the midpoint of a path can be told from a variable.
    if !is_expanded {
        passes::mark_aliases::run(query_pattern_mut(&mut query));
    }
    let mut names = spell_out_for(&mut query, !compares_things);
    passes::scope_blank_nodes::run(query_pattern_mut(&mut query), &mut names);
    trace("paths expanded", &query);

    // Under aliases a type pattern can match twice, or decide which name shows.
    let dropped = if compares_things {
        Vec::new()
    } else {
        passes::drop_implied::run(query_pattern_mut(&mut query), settings.ontology, settings.terms)
    };
    let survey = Survey::of(&query);
    let view = survey.view(settings.mode);
    passes::choose_views::run(&mut query, view, compares_things.then_some(&survey));
    trace("views chosen", &query);

    if compares_things {
        let comparison = Comparison::Things { key_literals: settings.has_key_literals };
        query = passes::compare_identity::run(query, comparison, &survey.exact, names)?;
        trace("identity compared", &query);
    }
    Ok(Rewritten { query, view, compares_things, dropped })
}

/// A query with no context, in the form that the planner takes.
pub fn plain(mut query: Query) -> Result<Rewritten, Error> {
    let _span = tracing::info_span!("rewrite").entered();
    passes::refuse::unsupported(&query)?;
    let mut names = spell_out_for(&mut query, true);
    passes::scope_blank_nodes::run(query_pattern_mut(&mut query), &mut names);
    let query =
        passes::compare_identity::run(query, Comparison::Terms, &Default::default(), names)?;
    Ok(Rewritten { query, view: si::View::Plain, compares_things: false, dropped: Vec::new() })
}

/// The same query, without the names that the parser draws at random.
pub fn steadily_named(mut query: Query) -> Query {
    let mut names = Names::of(&mut query);
    passes::name_anonymous::rename(&mut query, &mut names);
    query
}

/// Leaves no blank node or triple term in a pattern, and no path but `*`, `+` and `?`.
pub fn spell_out(query: &mut Query) -> Names {
    spell_out_for(query, false)
}

fn spell_out_for(query: &mut Query, joins_terms: bool) -> Names {
    let mut names = Names::of(query);
    passes::name_anonymous::run(query, &mut names);
    let pattern = query_pattern_mut(query);
    passes::expand_paths::run(pattern, &mut names);
    if joins_terms {
        passes::look_up_annotations::run(pattern, &mut names);
    }
    walk::edit_local(pattern, &mut |part| triple_terms::open(part, &mut || names.fresh("_t")));
    names
}

impl Rewritten {
    /// The query in the form that the planner takes: no two joined patterns share a variable, and
    /// `si:same` joins them.
    pub fn separated(&self) -> Result<Cow<'_, Query>, Error> {
        if self.compares_things || self.view == si::View::Plain {
            return Ok(Cow::Borrowed(&self.query));
        }
        let mut query = self.query.clone();
        let names = Names::of(&mut query);
        passes::compare_identity::run(query, Comparison::Terms, &Default::default(), names)
            .map(Cow::Owned)
    }
}

fn trace(stage: &str, query: &Query) {
    tracing::trace!(stage, query = print(query, &Prefixes::default()));
}
