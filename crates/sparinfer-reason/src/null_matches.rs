//! Finds the rules that have merged names on a null value, which only keys ignore.

use crate::session::Session;
use crate::solver::Solver;
use crate::things::Unmerged;
use sparinfer_context::{Arg, Atom, Condition, Origin, Rule};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{NULL_IFP_VALUE, SAME_AS};
use sparinfer_terms::{Fact, Id};
use std::rc::Rc;
use std::sync::Arc;

/// How many holders of a null value are tried.
const HOLDERS: usize = 64;

/// A rule that concludes `owl:sameAs`, and an atom on which it may match a null value.
pub struct NullUse {
    rule: Arc<Rule>,
    atom: Atom,
    pub origin: Origin,
    /// The triple that declares the value null.
    pub declaration: Fact,
}

impl crate::CompiledContext {
    pub fn null_uses(&self) -> Vec<NullUse> {
        let (ontology, mut uses) = (&self.ontology, Vec::new());
        let links = |rule: &&Arc<Rule>| {
            let concluded = rule.head[1].constant().filter(|_| rule.origin.is_rule());
            concluded.is_some_and(|it| ontology.wider_properties(it).contains(&SAME_AS))
        };
        for declaration in ontology.triples.with_predicate(NULL_IFP_VALUE) {
            for rule in ontology.rules.iter().filter(links) {
                for &atom in rule.body.iter().filter(|atom| is_compared(rule, atom[2])) {
                    if atom[1].constant().is_some_and(|it| ontology.are_related(it, declaration[0]))
                    {
                        let (rule, origin) = (Arc::clone(rule), rule.origin.clone());
                        uses.push(NullUse { rule, atom, origin, declaration });
                    }
                }
            }
        }
        uses
    }
}

/// Whether a place is a variable that another place or a condition reads too.
fn is_compared(rule: &Rule, place: Arg) -> bool {
    let reads = |condition: &Condition| condition.inputs().any(|at| place == Arg::Var(at));
    let places = rule.body.iter().flatten().filter(|&&arg| arg == place).count();
    place.variable().is_some() && (places > 1 || rule.conditions.iter().any(reads))
}

impl NullUse {
    /// Whether the rule links two names of one thing with that value.
    pub fn has_merged(&self, session: &Session) -> Result<bool> {
        let (Self { rule, atom, declaration: [.., null], .. }, outcome) = (self, &session.outcome);
        if !outcome.same_as {
            return Ok(false);
        }
        let mut solver =
            Solver::new(&outcome.program, &outcome.stored, Rc::new(Unmerged), &Rc::default());
        // With the value in the head, a goal can ask for it.
        let head = [rule.head[0], atom[2], rule.head[2]];
        let asking = Arc::new(Rule { head, ..Rule::clone(rule) });
        let holders = solver.all([Id::NONE, atom[1].value(&[]), *null])?;
        let goals = match head.iter().position(|&arg| arg == atom[0]) {
            Some(0) => Vec::from_iter(holders.iter().map(|it| [it[0], *null, Id::NONE])),
            Some(_) => Vec::from_iter(holders.iter().map(|it| [Id::NONE, *null, it[0]])),
            None => {
                Vec::from_iter((holders.len() <= HOLDERS).then_some([Id::NONE, *null, Id::NONE]))
            }
        };
        for goal in goals.into_iter().take(HOLDERS) {
            for [a, _, b] in solver.conclusions(&asking, goal)? {
                if a != b && session.thing(a)? == session.thing(b)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
