//! One form for all that a step can apply: rules, keys, schema rules and contradictions.

use smallvec::SmallVec;
use sparinfer_context::{Arg, Atom, Condition, Key, Ontology, Origin, Rule, TripleIndex};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id};
use std::sync::Arc;

/// The values of a law's variables, [`Id::NONE`] where unbound.
pub(crate) type Bindings = SmallVec<[Id; 4]>;

/// What a fact is to follow from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Grounds {
    /// The context alone, as an axiom must.
    Context,
    /// The default graph, where that is less than the whole dataset.
    Default,
    /// The whole dataset, as the evidence for a merge may.
    Whole,
}

pub(crate) enum Head {
    Fact(Atom),
    /// Variables 0 and 1 are one thing.
    Link,
    /// Variable 0 has the variables after it as its values of the key.
    Key(Key),
    False,
}

pub(crate) struct Law {
    pub name: &'static str,
    pub head: Head,
    pub body: Vec<Atom>,
    pub conditions: Vec<Condition>,
    /// What must follow from the context alone, because it is not written there.
    pub axioms: Vec<Atom>,
    /// What the user wrote, and the ontology in which to read it.
    pub source: Option<(Origin, Arc<Ontology>)>,
    /// The atom for which single steps of a transitive property suffice.
    pub single_step: Option<usize>,
    /// The atom that need hold only in the whole dataset.
    pub evidence: Option<usize>,
    pub is_transitivity: bool,
}

impl Law {
    /// The name of the law by which a fact of the context holds in every graph. It shows as no step.
    pub const FROM_CONTEXT: &str = "from-context";

    pub fn new(name: &'static str, head: Head, body: impl Into<Vec<Atom>>) -> Self {
        Self {
            name,
            head,
            body: body.into(),
            conditions: Vec::new(),
            axioms: Vec::new(),
            source: None,
            single_step: None,
            evidence: None,
            is_transitivity: false,
        }
    }

    pub fn of_rule(rule: &Rule, ontology: &Arc<Ontology>, written: &TripleIndex) -> Self {
        let mut law = Self::new("construct", Head::Fact(rule.head), &*rule.body);
        law.conditions.clone_from(&rule.conditions);
        law.is_transitivity = rule.transitive_property().is_some();
        match rule.origin {
            Origin::Construct { .. } => {
                Self { source: Some((rule.origin.clone(), Arc::clone(ontology))), ..law }
            }
            // The axiom of these is an inclusion between two restrictions, which has its own proof.
            Origin::Axiom { rule: "scm-svf" | "scm-avf" | "scm-hv", .. } => {
                let inclusion = [rule.body[0][2].value(&[]), SUB_CLASS_OF, rule.head[2].value(&[])];
                Self { name: "cax-sco", axioms: vec![inclusion.map(Arg::Const)], ..law }
            }
            Origin::Axiom { rule: name, triple } => {
                Self { name, ..law }.by_axiom(triple, ontology, written)
            }
        }
    }

    pub fn of_key(key: &Key, ontology: &Arc<Ontology>, written: &TripleIndex) -> Self {
        let (holder, value) = (Arg::Var(0), |at| Arg::Var(1 + at));
        let parts = key.parts.iter().enumerate().map(|(at, part)| {
            let property = Arg::Const(part.property);
            if part.inverse { [value(at), property, holder] } else { [holder, property, value(at)] }
        });
        let classes = [(holder, key.member_class), (value(0), key.value_class)].into_iter();
        let members = classes.filter_map(|(arg, class)| Some(member(arg, class?)));
        let law =
            Self::new("key", Head::Key(key.clone()), parts.chain(members).collect::<Vec<_>>());
        match key.origin {
            Origin::Axiom { rule: name, triple } => {
                Self { name, ..law }.by_axiom(triple, ontology, written)
            }
            Origin::Construct { .. } => law,
        }
    }

    /// Makes the law rest on the axiom that has this main triple.
    pub fn by_axiom(mut self, main: Fact, ontology: &Arc<Ontology>, written: &TripleIndex) -> Self {
        let (mut triples, index) = (vec![main], &ontology.triples);
        if RESTRICTION_KINDS.contains(&main[1]) {
            let about = [ON_PROPERTY, ON_CLASS].map(|p| index.matching([main[0], p, Id::NONE]));
            let is_used = |triple: &Fact| self.constants().any(|id| id == triple[2]);
            triples.extend(about.into_iter().flatten().filter(is_used));
        } else if LISTS.contains(&main[1]) {
            let cells = sparinfer_context::reach([main[2]], |cell| index.objects(cell, REST));
            let links =
                cells.into_iter().flat_map(|cell| [FIRST, REST].map(|p| [cell, p, Id::NONE]));
            triples.extend(links.flat_map(|link| index.matching(link)));
        }
        let unwritten = triples.into_iter().filter(|&triple| !written.has(triple));
        self.axioms.extend(unwritten.map(|triple| triple.map(Arg::Const)));
        self.source = Some((Origin::Axiom { rule: self.name, triple: main }, Arc::clone(ontology)));
        self
    }

    /// The body and then the axioms, each with the grounds on which it must hold.
    pub fn premises(&self, grounds: Grounds) -> impl Iterator<Item = (Grounds, Atom)> + '_ {
        let axioms = self.axioms.iter().map(|&atom| (Grounds::Context, atom));
        let grounds_of = move |at| if self.evidence == Some(at) { Grounds::Whole } else { grounds };
        self.body.iter().enumerate().map(move |(at, &atom)| (grounds_of(at), atom)).chain(axioms)
    }

    pub fn concluded(&self) -> Option<Atom> {
        if let Head::Fact(atom) = self.head { Some(atom) } else { None }
    }

    pub fn constants(&self) -> impl Iterator<Item = Id> + '_ {
        self.args().filter_map(Arg::constant)
    }

    pub fn unbound(&self) -> Bindings {
        let last = self.args().filter_map(Arg::variable).max();
        Bindings::from_elem(Id::NONE, last.map_or(0, |last| last + 1))
    }

    fn args(&self) -> impl Iterator<Item = Arg> + '_ {
        let conditions = self.conditions.iter().flat_map(|condition| match *condition {
            Condition::Same(a, b) => vec![a, b],
            _ => inputs(condition).chain(output(condition)).map(Arg::Var).collect(),
        });
        let atoms = self.body.iter().chain(&self.axioms).copied().chain(self.concluded());
        atoms.flatten().chain(conditions)
    }

    /// Whether the law puts one property, or its inverse, wholly inside another.
    pub fn includes_a_property(&self) -> bool {
        let (Some([x, _, y]), &[[a, p, b]]) = (self.concluded(), &self.body[..]) else {
            return false;
        };
        [x, p, y].map(|arg| arg.variable().is_some()) == [true, false, true]
            && x != y
            && ([x, y] == [a, b] || [x, y] == [b, a])
            && self.conditions.is_empty()
    }
}

const LISTS: &[Id] = &[INTERSECTION_OF, UNION_OF, ONE_OF, PROPERTY_CHAIN_AXIOM, HAS_KEY, MEMBERS];

pub(crate) fn link(subject: Arg, property: Id, object: Arg) -> Atom {
    [subject, Arg::Const(property), object]
}

pub(crate) fn member(individual: Arg, class: Id) -> Atom {
    link(individual, TYPE, Arg::Const(class))
}

/// The variables that a `FILTER` or `BIND` reads.
pub(crate) fn inputs(condition: &Condition) -> impl Iterator<Item = usize> + '_ {
    let inputs = match condition {
        Condition::Filter(formula) | Condition::Bind { formula, .. } => &formula.inputs[..],
        Condition::Same(..) => &[],
    };
    inputs.iter().map(|&(_, variable)| variable)
}

pub(crate) fn output(condition: &Condition) -> Option<usize> {
    if let Condition::Bind { variable, .. } = *condition { Some(variable) } else { None }
}

/// Which variables of a law have their value, and which conditions wait for more.
pub(crate) struct Progress<'a> {
    known: Vec<bool>,
    waiting: Vec<&'a Condition>,
}

impl<'a> Progress<'a> {
    pub fn new(law: &'a Law, bindings: &[Id]) -> Self {
        let known = bindings.iter().map(|id| id.is_some()).collect();
        Self { known, waiting: law.conditions.iter().collect() }
    }

    pub fn knows(&self, arg: Arg) -> bool {
        arg.variable().is_none_or(|variable| self.known[variable])
    }

    pub fn learn(&mut self, args: impl IntoIterator<Item = Arg>) {
        args.into_iter().filter_map(Arg::variable).for_each(|variable| self.known[variable] = true);
    }

    /// Takes a condition that can be checked now, and learns what it binds.
    pub fn next_condition(&mut self) -> Option<&'a Condition> {
        let is_ready = |condition: &&Condition| match **condition {
            Condition::Same(a, b) => self.knows(a) || self.knows(b),
            _ => inputs(condition).all(|variable| self.known[variable]),
        };
        let condition = self.waiting.remove(self.waiting.iter().position(is_ready)?);
        match *condition {
            Condition::Same(a, b) => self.learn([a, b]),
            _ => self.learn(output(condition).map(Arg::Var)),
        }
        Some(condition)
    }
}
