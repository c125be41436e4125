//! Makes names compare as things.
//!
//! ```sparql
//! SELECT DISTINCT ?p { ?p :city :paris ; :spent ?n }
//!
//! SELECT DISTINCT ?p {
//!   { ?p1 :city ?paris1 . ?p2 :spent ?n  FILTER(si:same(?paris1, :paris) && si:same(?p1, ?p2)) }
//!   BIND(si:representative(?p1) AS ?p)
//! }
//! ```
//!
//! Each occurrence of a variable gets a variable of its own, and a test takes the place of the
//! join. What the user's variable shows is then an expression over its occurrences in the order of
//! the text, which no order of joining can change. The planner turns the tests into lookups.

mod expressions;
mod joins;
mod modifiers;
mod operators;
mod scope;

use crate::Error;
use crate::names::Names;
use crate::si::View;
use hashbrown::{HashMap, HashSet};
use scope::{Holds, Occurrence, Place, Scope};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::Variable;
use sparinfer_algebra::{edit_variables, query_pattern_mut};

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    Things {
        key_literals: bool,
    },
    /// Plain SPARQL: the occurrences are only set apart.
    Terms,
}

pub fn run(
    mut query: Query,
    comparison: Comparison,
    exact: &HashSet<Variable>,
    names: Names,
) -> Result<Query, Error> {
    let mut pass = Pass {
        comparison,
        exact,
        names,
        view: None,
        outer: Scope::default(),
        made: HashMap::new(),
    };
    let has_columns = !matches!(query, Query::Ask { .. });
    let pattern = query_pattern_mut(&mut query);
    let (rewritten, scope) = if has_columns {
        pass.result(std::mem::take(pattern))?
    } else {
        (pass.pattern(std::mem::take(pattern))?.0, Scope::default())
    };
    *pattern = rewritten;
    pass.restore_names(pattern, &scope);
    Ok(query)
}

struct Pass<'a> {
    comparison: Comparison,
    exact: &'a HashSet<Variable>,
    names: Names,
    view: Option<View>,
    /// Inside `EXISTS` and `LATERAL`, the occurrences of the row that is given.
    outer: Scope,
    /// For each variable of the user's, those that were made for it.
    made: HashMap<Variable, Vec<Variable>>,
}

type Rewritten = Result<(GraphPattern, Scope), Error>;

impl Pass<'_> {
    fn pattern(&mut self, pattern: GraphPattern) -> Rewritten {
        use GraphPattern::*;
        match pattern {
            Bgp { .. }
            | Path { .. }
            | Values { .. }
            | Join { .. }
            | Graph { .. }
            | Service { .. } => self.joins(pattern),
            LeftJoin { left, right, expression } => self.optional(*left, *right, expression),
            Minus { left, right } => self.minus(*left, *right),
            Union { .. } => self.union(pattern),
            Filter { expr, inner } => self.filter(*inner, expr),
            Extend { inner, variable, expression } => self.bind(*inner, &variable, expression),
            OrderBy { inner, expression } => {
                let (inner, scope) = self.pattern(*inner)?;
                Ok((self.order(inner, expression, &scope)?, scope))
            }
            Project { inner, variables } => self.project(*inner, &variables),
            Distinct { inner } => self.distinct(*inner),
            Reduced { inner } => self.pattern(*inner),
            Slice { inner, start, length } => {
                let (inner, scope) = self.pattern(*inner)?;
                Ok((Slice { inner: Box::new(inner), start, length }, scope))
            }
            Group { inner, variables, aggregates } => self.group(*inner, &variables, aggregates),
            Lateral { left, right } => self.lateral(*left, *right),
        }
    }

    /// Rewrites a pattern that is evaluated for each row of a scope.
    fn for_each_row(&mut self, rows: &Scope, pattern: GraphPattern) -> Rewritten {
        let given = self.outer.followed_by(rows);
        let outer = std::mem::replace(&mut self.outer, given);
        let rewritten = self.pattern(pattern);
        self.outer = outer;
        rewritten
    }

    fn occurrence(&mut self, of: &Variable, place: Place, holds: Holds) -> Occurrence {
        let variable = self.names.fresh(of.as_str());
        self.made.entry(of.clone()).or_default().push(variable.clone());
        let place = if self.compares_things() { place } else { Place::Pattern };
        Occurrence::new(variable, place, holds)
    }

    fn compares_things(&self) -> bool {
        self.comparison != Comparison::Terms
    }

    fn has_key_literals(&self) -> bool {
        self.comparison == Comparison::Things { key_literals: true }
    }

    /// Gives the user's names back to the columns, and to variables that occur once.
    fn restore_names(&self, pattern: &mut GraphPattern, columns: &Scope) {
        let lone = self.made.iter().filter(|(_, made)| made.len() == 1);
        let originals: HashMap<&Variable, &Variable> = lone
            .map(|(original, made)| (&made[0], original))
            .chain(columns.0.iter().map(|(original, list)| (&list[0].variable, original)))
            .collect();
        edit_variables(pattern, &mut |variable| {
            if let Some(&original) = originals.get(variable) {
                variable.clone_from(original);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::rewritten;

    #[test]
    fn constants_and_joins_become_tests() {
        insta::assert_snapshot!(rewritten("SELECT ?p { ?p a :Person ; :city :paris }"), @r"
        SELECT ?p WHERE {
          SERVICE si:stored {
            ?p a :Person .
            ?p2 :city ?paris1 .
          }
          FILTER(si:same(?paris1, :paris))
          FILTER(si:same(?p, ?p2))
        }
        ");
    }

    #[test]
    fn a_variable_shows_its_first_name() {
        let query = "SELECT ?x { :mary :knows ?x OPTIONAL { ?x :age ?a } FILTER(?x != :john) }";
        insta::assert_snapshot!(rewritten(query), @r"
        SELECT ?x WHERE {
          {
            {
              SERVICE si:stored { ?mary1 :knows ?x1 . }
              FILTER(si:same(?mary1, :mary))
            }
            OPTIONAL {
              SERVICE si:stored { ?x2 :age ?a . }
              FILTER(si:same(?x1, ?x2))
            }
            FILTER(!si:equal(si:shown(?x1, ?x2), :john))
          }
          BIND(si:shown(?x1, ?x2) AS ?x)
        }
        ");
    }

    #[test]
    fn branches_of_a_union_share_a_variable() {
        let query = "SELECT ?x { { ?x a :Cat } UNION { ?x a :Dog } MINUS { ?x :owner [] } }";
        insta::assert_snapshot!(rewritten(query), @r"
        SELECT ?x WHERE {
          { SERVICE si:stored { ?x a :Cat . } } UNION { SERVICE si:stored { ?x a :Dog . } }
          FILTER(NOT EXISTS {
            SERVICE si:merged { ?x3 :owner ?_b1 . }
            FILTER(si:same(?x, ?x3))
          })
        }
        ");
    }

    #[test]
    fn grouping_uses_representatives_but_not_for_aliases() {
        let query = "SELECT ?c (COUNT(DISTINCT ?p) AS ?n) (COUNT(DISTINCT ?a) AS ?m)
            { ?p :city ?c . ?q owl:sameAs ?a } GROUP BY ?c";
        insta::assert_snapshot!(rewritten(query), @r"
        SELECT ?c ?n ?m WHERE {
          {
            SELECT ?c (COUNT(DISTINCT si:representative(?p)) AS ?_v1) (COUNT(DISTINCT ?a) AS ?_v2) WHERE {
              SERVICE si:stored { ?p :city ?c1 . }
              SERVICE si:aliases { ?q owl:sameAs ?a . }
              BIND(si:representative(?c1) AS ?c)
            }
            GROUP BY ?c
          }
          BIND(?_v1 AS ?n)
          BIND(?_v2 AS ?m)
        }
        ");
    }

    #[test]
    fn a_literal_does_not_stand_for_its_own_subject() {
        insta::assert_snapshot!(rewritten("SELECT * { ?s ?p :john }"), @r"
        SELECT ?p ?s WHERE {
          SERVICE si:stored { ?s ?p ?john1 . }
          FILTER(si:same(?john1, :john))
          FILTER(si:apart(?john1, ?s, :john))
        }
        ");
    }
}
