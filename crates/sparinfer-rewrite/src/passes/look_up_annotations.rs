//! Finds the annotations of a triple from that triple, and not among all annotations.
//!
//! ```sparql
//! :ann :age ?n {| :source ?from |}
//!   →  { :ann :age ?n BIND(TRIPLE(:ann, :age, ?n) AS ?_t1) } ?_b1 rdf:reifies ?_t1 ; :source ?from
//! ```
//!
//! That is right only where names do not merge: the annotation may be of the triple under an alias.

use crate::build::join;
use crate::names::Names;
use crate::walk::edit_local;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::triple_terms::{expression, inside};

pub fn run(pattern: &mut GraphPattern, names: &mut Names) {
    edit_local(pattern, &mut |pattern| {
        let GraphPattern::Bgp { patterns } = pattern else { return };
        let Some(at) = patterns.iter().position(|it| starts_at_its_triple(it, patterns)) else {
            return;
        };
        let (variable, reifier) = (names.fresh("_t"), patterns[at].subject.clone());
        let term = std::mem::replace(&mut patterns[at].object, variable.clone().into());
        let (about, others) = patterns.drain(..).partition(|it| it.subject == reifier);
        let mut inner = Box::new(GraphPattern::Bgp { patterns: others });
        run(&mut inner, names);
        let built = GraphPattern::Extend { inner, variable, expression: expression(&term) };
        *pattern = join(built, GraphPattern::Bgp { patterns: about });
    });
}

/// Whether the object is a triple that the block also asks for, and no constant leads to the reifier.
fn starts_at_its_triple(pattern: &TriplePattern, block: &[TriplePattern]) -> bool {
    let Some(triple) = inside(&pattern.object) else { return false };
    let is_open = |end: &TermPattern| matches!(end, TermPattern::Variable(_));
    let mut about = block.iter().filter(|it| it.subject == pattern.subject && *it != pattern);
    is_open(&pattern.subject)
        && triple.subject != pattern.subject
        && block.contains(triple)
        && about.all(|it| is_open(&it.object))
}
