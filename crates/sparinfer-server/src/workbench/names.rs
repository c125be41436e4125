//! Finds which names of an answer have aliases.

use super::scope::Scope;
use crate::problem::Problem;
use sparinfer::IdentityMode;
use sparinfer::oxigraph::model::Term;
use sparinfer::spargebra::Query;
use std::collections::HashSet;

/// Each of the names that has aliases, with its representative.
pub fn representatives(
    scope: &Scope<'_>,
    names: &HashSet<Term>,
) -> Result<Vec<(Term, Term)>, Problem> {
    let iris: String =
        names.iter().filter(|name| name.is_named_node()).map(Term::to_string).collect();
    let mut pairs = Vec::new();
    if !iris.is_empty() {
        let pattern =
            format!("VALUES ?name {{ {iris} }} FILTER EXISTS {{ ?name owl:sameAs ?other }}");
        pairs.extend(select(scope, &pattern)?);
    }
    // A query cannot name a blank node, so this finds all that have aliases.
    if names.iter().any(Term::is_blank_node) {
        let all = select(scope, "?name owl:sameAs ?other FILTER isBlank(?name)")?;
        pairs.extend(all.into_iter().filter(|(name, _)| names.contains(name)));
    }
    Ok(pairs)
}

fn select(scope: &Scope<'_>, pattern: &str) -> Result<Vec<(Term, Term)>, Problem> {
    // `DISTINCT` leaves the variable of an alias pattern as it is, and makes its copy the representative.
    let text = format!("SELECT DISTINCT ?name ?thing {{ {pattern} BIND(?name AS ?thing) }}");
    let Query::Select { pattern, .. } = sparinfer_syntax::parse_query(&text, None)?.algebra else {
        return Err(Problem::internal("a SELECT was read as another form"));
    };
    let mut pairs = Vec::new();
    for solution in scope.select(pattern, Some(IdentityMode::Stored))? {
        let solution = solution?;
        pairs.extend(solution.get("name").cloned().zip(solution.get("thing").cloned()));
    }
    Ok(pairs)
}
