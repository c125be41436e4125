//! Drops a type pattern that another pattern of its group implies.
//!
//! ```sparql
//! ?x a :Teacher . ?x :teaches ?c  →  ?x :teaches ?c      # :teaches rdfs:domain :Teacher
//! ```
//!
//! Facts are a set, so the dropped pattern would match exactly once for each row of the other.
//! That fails under `GRAPH`, where what follows from the context alone is no answer.

use crate::build::{filter, not};
use oxrdf::vocab::rdf;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern, TriplePattern, Variable};
use sparinfer_algebra::edit_children;
use sparinfer_context::Ontology;
use sparinfer_terms::vocab::{DOMAIN, RANGE, SUB_CLASS_OF};
use sparinfer_terms::{Fact, Id, Terms};

pub struct Dropped {
    pub pattern: TriplePattern,
    /// The fact of the closed schema by which another pattern implies it.
    pub axiom: Fact,
}

pub fn run(pattern: &mut GraphPattern, ontology: &Ontology, terms: &Terms) -> Vec<Dropped> {
    let mut pass = Pass { ontology, terms, dropped: Vec::new() };
    pass.edit(pattern);
    pass.dropped
}

struct Pass<'a> {
    ontology: &'a Ontology,
    terms: &'a Terms,
    dropped: Vec<Dropped>,
}

impl Pass<'_> {
    fn edit(&mut self, pattern: &mut GraphPattern) {
        match pattern {
            GraphPattern::Graph { .. } | GraphPattern::Service { .. } => {}
            GraphPattern::Bgp { patterns } => {
                let tests = self.thin_out(patterns);
                *pattern = filter(std::mem::take(pattern), tests);
            }
            _ => edit_children(pattern, &mut |child| self.edit(child)),
        }
    }

    /// Returns the tests that must take the place of what was dropped.
    fn thin_out(&mut self, patterns: &mut Vec<TriplePattern>) -> Vec<Expression> {
        let mut tests = Vec::new();
        for at in (0..patterns.len()).rev() {
            let Some((member, class)) = membership(&patterns[at]) else { continue };
            let (member, class) = (member.clone(), self.id(class));
            let others = || patterns[..at].iter().chain(&patterns[at + 1..]);
            let Some(axiom) = others().find_map(|other| self.implies(other, &member, class?))
            else {
                continue;
            };
            // A range gives a literal its class too, but that is never an answer.
            if !others().any(|other| is(&other.subject, &member)) {
                tests.push(not(Expression::FunctionCall(Function::IsLiteral, vec![member.into()])));
            }
            self.dropped.push(Dropped { pattern: patterns.remove(at), axiom });
        }
        tests
    }

    fn implies(&self, premise: &TriplePattern, member: &Variable, class: Id) -> Option<Fact> {
        let NamedNodePattern::NamedNode(property) = &premise.predicate else { return None };
        let (name, kind) = match membership(premise) {
            Some((other, narrower)) if other == member => (narrower, SUB_CLASS_OF),
            _ if is(&premise.subject, member) => (property, DOMAIN),
            _ if is(&premise.object, member) => (property, RANGE),
            _ => return None,
        };
        Some([self.id(name)?, kind, class]).filter(|&axiom| self.ontology.holds(axiom))
    }

    fn id(&self, iri: &NamedNode) -> Option<Id> {
        self.terms.find(iri)
    }
}

/// The variable and the class of `?x a :C`.
fn membership(triple: &TriplePattern) -> Option<(&Variable, &NamedNode)> {
    match triple {
        TriplePattern {
            subject: TermPattern::Variable(member),
            predicate: NamedNodePattern::NamedNode(predicate),
            object: TermPattern::NamedNode(class),
        } if *predicate == rdf::TYPE => Some((member, class)),
        _ => None,
    }
}

fn is(term: &TermPattern, variable: &Variable) -> bool {
    matches!(term, TermPattern::Variable(other) if other == variable)
}

#[cfg(test)]
mod tests {
    use crate::testing::{after, ontology};

    const SCHOOL: &str = ":teaches rdfs:domain :Teacher ; rdfs:range :Course .
        :Professor rdfs:subClassOf :Teacher ; owl:equivalentClass :Prof .";

    fn check(query: &str) -> String {
        let (ontology, terms) = ontology(SCHOOL);
        after(query, |pattern| drop(super::run(pattern, &ontology, &terms)))
    }

    #[test]
    fn drops_type_implied_by_domain() {
        insta::assert_snapshot!(check("ASK { ?x a :Teacher ; :teaches ?c }"), @r"
        ASK WHERE { ?x :teaches ?c . }
        ");
    }

    #[test]
    fn a_range_leaves_a_test_for_literals() {
        insta::assert_snapshot!(check("ASK { ?x :teaches ?c . ?c a :Course }"), @r"
        ASK WHERE {
          ?x :teaches ?c .
          FILTER(!isLITERAL(?c))
        }
        ");
    }

    #[test]
    fn keeps_one_of_two_equivalent_types() {
        insta::assert_snapshot!(check("ASK { ?x a :Professor, :Prof }"), @r"
        ASK WHERE { ?x a :Professor . }
        ");
    }

    #[test]
    fn keeps_narrower_types_and_those_under_graph() {
        for query in [
            "ASK { ?x a :Professor ; :teaches ?c }",
            "ASK { GRAPH ?g { ?x a :Teacher ; :teaches ?c } }",
        ] {
            assert_eq!(check(query), after(query, |_| {}));
        }
    }
}
