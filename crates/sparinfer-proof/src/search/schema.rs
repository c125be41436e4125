//! The rules that close the schema. The reasoner answers them from its hierarchies, without rules.

use super::law::{Head, Law, link, member};
use sparinfer_context::Arg::{self, Var};
use sparinfer_context::Atom;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::*;

const A: Arg = Var(0);
const B: Arg = Var(1);
const C: Arg = Var(2);
const D: Arg = Var(3);
const E: Arg = Var(4);

pub(super) fn laws() -> Vec<Law> {
    let mut laws = Vec::new();
    let classes = ["scm-sco", "scm-eqc1", "scm-eqc2", "scm-cls"];
    hierarchy(&mut laws, classes, SUB_CLASS_OF, EQUIVALENT_CLASS, CLASS_DECLARATIONS);
    let properties = ["scm-spo", "scm-eqp1", "scm-eqp2", "scm-prp"];
    hierarchy(&mut laws, properties, SUB_PROPERTY_OF, EQUIVALENT_PROPERTY, PROPERTY_DECLARATIONS);
    for (kind, wider, narrower) in
        [(DOMAIN, "scm-dom1", "scm-dom2"), (RANGE, "scm-rng1", "scm-rng2")]
    {
        let head = link(A, kind, C);
        laws.push(law(wider, head, [link(A, kind, B), link(B, SUB_CLASS_OF, C)]));
        laws.push(law(narrower, head, [link(B, kind, C), link(A, SUB_PROPERTY_OF, B)]));
    }
    for (name, kind, head) in [
        ("scm-hv", HAS_VALUE, link(A, SUB_CLASS_OF, B)),
        ("scm-svf2", SOME_VALUES_FROM, link(A, SUB_CLASS_OF, B)),
        ("scm-avf2", ALL_VALUES_FROM, link(B, SUB_CLASS_OF, A)),
    ] {
        laws.push(law(name, head, restrictions(kind, ON_PROPERTY, SUB_PROPERTY_OF)));
    }
    for (name, kind) in [("scm-svf1", SOME_VALUES_FROM), ("scm-avf1", ALL_VALUES_FROM)] {
        laws.push(law(
            name,
            link(A, SUB_CLASS_OF, B),
            restrictions(ON_PROPERTY, kind, SUB_CLASS_OF),
        ));
    }
    laws
}

fn hierarchy(
    laws: &mut Vec<Law>,
    [transitive, mutual, equivalent, reflexive]: [&'static str; 4],
    inclusion: Id,
    equivalence: Id,
    declarations: &[Id],
) {
    let below = |narrower, wider| link(narrower, inclusion, wider);
    let stepwise = |law| Law { single_step: Some(0), ..law };
    let chain = stepwise(law(transitive, below(A, C), [below(A, B), below(B, C)]));
    laws.push(Law { is_transitivity: true, ..chain });
    laws.push(law(equivalent, link(A, equivalence, B), [below(A, B), below(B, A)]));
    for (one, other) in [(A, B), (B, A)] {
        laws.push(law(mutual, below(one, other), [link(A, equivalence, B)]));
        laws.push(stepwise(law(reflexive, below(A, A), [below(one, other)])));
    }
    for &declaration in declarations {
        laws.push(law(reflexive, below(A, A), [member(A, declaration)]));
    }
}

/// Two restrictions agree in one part, and the other part of `A` is included in that of `B`.
fn restrictions(agreeing: Id, differing: Id, inclusion: Id) -> [Atom; 5] {
    [
        link(A, agreeing, C),
        link(A, differing, D),
        link(B, agreeing, C),
        link(B, differing, E),
        link(D, inclusion, E),
    ]
}

fn law<const N: usize>(name: &'static str, head: Atom, body: [Atom; N]) -> Law {
    Law::new(name, Head::Fact(head), body)
}
