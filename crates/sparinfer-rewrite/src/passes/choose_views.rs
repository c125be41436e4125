//! Says which triples each pattern sees.
//!
//! ```sparql
//! SELECT ?n { ?p :name ?n }           →  … { SERVICE si:stored { ?p :name ?n } }
//! SELECT DISTINCT ?n { ?p :name ?n }  →  … { SERVICE si:merged { ?p :name ?n } }
//! ```
//!
//! Joining stored triples gives a row for each combination of aliases, which is quadratic. Under
//! `DISTINCT`, `ASK`, `EXISTS` and `MINUS` those rows count as one, so a pattern may as well see
//! each fact once, unless something reads the names in it.

use crate::build::join_all;
use crate::si::View;
use crate::survey::Survey;
use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_algebra::{edit_expression, expressions_mut, query_pattern_mut, subpatterns_mut};

/// `survey` is given if names may have aliases.
pub fn run(query: &mut Query, view: View, survey: Option<&Survey>) {
    let is_set = matches!(query, Query::Ask { .. });
    Pass { view, survey }.edit(query_pattern_mut(query), is_set);
}

struct Pass<'a> {
    view: View,
    survey: Option<&'a Survey>,
}

impl Pass<'_> {
    /// `is_set` says that rows which differ only in their aliases count as one.
    fn edit(&self, pattern: &mut GraphPattern, is_set: bool) {
        for expression in expressions_mut(pattern) {
            edit_expression(expression, &mut |part| {
                if let Expression::Exists(inner) = part {
                    self.edit(inner, true);
                }
            });
        }
        match pattern {
            GraphPattern::Bgp { patterns } => {
                let view = |triple: &TriplePattern| self.view_for(triple, is_set);
                let runs = patterns.chunk_by(|a, b| view(a) == view(b));
                *pattern =
                    join_all(runs.map(|run| {
                        view(&run[0]).over(GraphPattern::Bgp { patterns: run.to_vec() })
                    }));
            }
            GraphPattern::Path { .. } => *pattern = self.view.over(std::mem::take(pattern)),
            GraphPattern::Service { .. } => {}
            GraphPattern::Distinct { inner } => self.edit(inner, true),
            GraphPattern::Slice { inner, .. } | GraphPattern::Group { inner, .. } => {
                self.edit(inner, false);
            }
            GraphPattern::Minus { left, right } => {
                self.edit(left, is_set);
                self.edit(right, true);
            }
            _ => subpatterns_mut(pattern).into_iter().for_each(|child| self.edit(child, is_set)),
        }
    }

    fn view_for(&self, triple: &TriplePattern, is_set: bool) -> View {
        let Some(survey) = self.survey.filter(|_| is_set) else { return self.view };
        let is_read =
            |end: &TermPattern| matches!(end, TermPattern::Variable(v) if survey.minds_the_name(v));
        // A variable predicate finds owl:sameAs triples, which the merged view lacks.
        let is_constant = matches!(triple.predicate, NamedNodePattern::NamedNode(_));
        if is_constant && !is_read(&triple.subject) && !is_read(&triple.object) {
            View::Merged
        } else {
            self.view
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::rewritten;

    #[test]
    fn distinct_merges_all_but_the_names_that_are_read() {
        let query = "SELECT DISTINCT ?n { ?p :name ?n . ?q :age ?a FILTER(STRLEN(STR(?q)) > ?a) }";
        insta::assert_snapshot!(rewritten(query), @r"
        SELECT DISTINCT ?n WHERE {
          SERVICE si:merged { ?p :name ?n . }
          SERVICE si:stored { ?q :age ?a . }
          FILTER(STRLEN(STR(?q)) > ?a)
        }
        ");
    }

    #[test]
    fn a_limit_counts_stored_rows() {
        let query = "SELECT DISTINCT ?n { { SELECT ?n { ?p :name ?n } LIMIT 2 } }";
        assert!(!rewritten(query).contains("si:merged"));
    }
}
