//! The one form in which the reasoner sees axioms and users' rules.

use crate::layers::Layer;
use crate::nested::{Nested, Part};
use oxsdatatypes::Decimal;
use spargebra::algebra::Expression;
use spargebra::term::Variable;
use sparinfer_syntax::RuleText;
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Fact, Id};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    /// The rule's variable with this number.
    Var(usize),
    Const(Id),
}

impl Arg {
    /// The term that this stands for, or [`Id::NONE`] for an unbound variable.
    pub fn value(self, bindings: &[Id]) -> Id {
        match self {
            Self::Var(variable) => bindings[variable],
            Self::Const(id) => id,
        }
    }

    pub fn constant(self) -> Option<Id> {
        match self {
            Self::Var(_) => None,
            Self::Const(id) => Some(id),
        }
    }

    pub(crate) fn map_constant(self, map: &dyn Fn(Id) -> Id) -> Self {
        self.constant().map_or(self, |id| Self::Const(map(id)))
    }

    pub fn variable(self) -> Option<usize> {
        match self {
            Self::Var(variable) => Some(variable),
            Self::Const(_) => None,
        }
    }
}

/// A triple pattern of a rule.
pub type Atom = [Arg; 3];

pub fn link(subject: Arg, property: Id, object: Arg) -> Atom {
    [subject, Arg::Const(property), object]
}

pub fn member(individual: Arg, class: Id) -> Atom {
    link(individual, TYPE, Arg::Const(class))
}

/// The head holds wherever the body and the conditions do. A head whose predicate is [`Id::NONE`] is
/// no fact: it only reports for whom the body holds, as for a key or a contradiction.
#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Atom,
    pub body: Vec<Atom>,
    pub conditions: Vec<Condition>,
    /// How many variables there are.
    pub variables: usize,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Condition {
    Filter(Arc<Formula>),
    /// When the formula fails, a `needed` variable fails the rule, and another stays unbound.
    Bind {
        variable: usize,
        formula: Arc<Formula>,
        needed: bool,
    },
    /// `owl:sameAs` in a body: the two are one thing.
    Same(Arg, Arg),
    /// The first condition of a closed rule. It holds from that layer on, and binds a variable to the
    /// finished result that the closed parts read.
    Layer {
        variable: usize,
        layer: Layer,
    },
    Nested(Box<Nested>),
    /// An atom of a SHACL rule is not one of the schema's reflexive facts, unless that is stated.
    Proper(Atom),
    /// A variable has one of these values, which are sorted. The solver adds this to clauses.
    Among(usize, Arc<[Id]>),
}

impl Condition {
    pub fn is_nested(&self) -> bool {
        matches!(self, Self::Nested(_))
    }

    pub fn formula(&self) -> Option<&Arc<Formula>> {
        match self {
            Self::Filter(formula) | Self::Bind { formula, .. } => Some(formula),
            _ => None,
        }
    }

    /// The variables that must all have their final values before it is checked.
    pub fn inputs(&self) -> impl Iterator<Item = usize> + '_ {
        let (nested, atom): (&[usize], &[Arg]) = match self {
            Self::Nested(nested) => (&nested.inputs, &[]),
            Self::Proper(atom) => (&[], atom),
            Self::Among(variable, _) => (std::slice::from_ref(variable), &[]),
            _ => (&[], &[]),
        };
        let read = self.formula().into_iter().flat_map(|it| &it.inputs).map(|&(_, at)| at);
        read.chain(nested.iter().copied()).chain(atom.iter().filter_map(|arg| arg.variable()))
    }

    /// Those that it gives their final values.
    pub fn outputs(&self) -> impl Iterator<Item = usize> + '_ {
        let (own, nested) = match *self {
            Self::Bind { variable, .. } | Self::Layer { variable, .. } => {
                ([Some(variable), None], &[][..])
            }
            Self::Same(a, b) => ([a.variable(), b.variable()], &[][..]),
            Self::Nested(ref nested) => ([None; 2], &nested.outputs[..]),
            Self::Filter(_) | Self::Proper(_) | Self::Among(..) => ([None; 2], &[][..]),
        };
        own.into_iter().flatten().chain(nested.iter().map(|output| output.variable))
    }
}

/// A SPARQL expression of a user's rule.
#[derive(Clone, Debug)]
pub struct Formula {
    pub expression: Expression,
    /// The variables that it can see, with their numbers in the rule.
    pub inputs: Vec<(Variable, usize)>,
    /// The IRIs that it spells out.
    pub iris: Vec<Id>,
    pub base: Option<String>,
}

/// What the user wrote that gave a rule or a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// `rule` is the name in the OWL 2 RL tables, and `triple` the main triple of the axiom.
    Axiom {
        rule: &'static str,
        triple: Fact,
    },
    Construct {
        file: Arc<str>,
        line: usize,
        text: Arc<str>,
    },
    /// A `sh:rule`, by its node among the context's triples.
    Shacl {
        shape: Id,
        rule: Id,
        order: Decimal,
        place: Arc<str>,
    },
    /// A `swrl:Imp`, likewise.
    Swrl {
        rule: Id,
        place: Arc<str>,
    },
    /// A rule of those tables that needs no axiom.
    BuiltIn(&'static str),
}

impl Origin {
    pub(crate) fn of_text(file: &str, text: &RuleText) -> Self {
        Self::Construct { file: file.into(), line: text.line, text: text.text.as_str().into() }
    }

    /// What a proof calls the rule.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Axiom { rule, .. } | Self::BuiltIn(rule) => rule,
            Self::Construct { .. } => "construct",
            Self::Shacl { .. } => "shacl",
            Self::Swrl { .. } => "swrl",
        }
    }

    /// Whether the user wrote a rule, and not an axiom.
    pub fn is_rule(&self) -> bool {
        !matches!(self, Self::Axiom { .. } | Self::BuiltIn(_))
    }

    pub fn is_shacl(&self) -> bool {
        matches!(self, Self::Shacl { .. })
    }

    /// Its `sh:order`, which is 0 unless stated.
    pub fn order(&self) -> Decimal {
        if let Self::Shacl { order, .. } = self { *order } else { Decimal::default() }
    }

    /// What follows "the rule" in a message about a user's rule: `at rules.rq:3`, `of <urn:Shape>`.
    pub fn place(&self) -> Option<String> {
        match self {
            Self::Construct { file, line, .. } => Some(format!("at {file}:{line}")),
            Self::Shacl { place, .. } | Self::Swrl { place, .. } => Some(place.to_string()),
            Self::Axiom { .. } | Self::BuiltIn(_) => None,
        }
    }
}

impl Rule {
    pub fn new(origin: Origin, head: Atom, body: impl Into<Vec<Atom>>) -> Self {
        let body = body.into();
        let last = body.iter().chain([&head]).flatten().filter_map(|arg| arg.variable()).max();
        Self { head, body, conditions: Vec::new(), variables: last.map_or(0, |at| at + 1), origin }
    }

    /// A rule without variables.
    pub fn ground(origin: Origin, head: Fact, body: &[Fact]) -> Self {
        let atom = |fact: &Fact| fact.map(Arg::Const);
        Self::new(origin, atom(&head), Vec::from_iter(body.iter().map(atom)))
    }

    /// Whether the rule puts one property, or its inverse, wholly inside another.
    pub fn includes_a_property(&self) -> bool {
        let ([x, _, y], &[[a, _, b]]) = (self.head, &self.body[..]) else { return false };
        x.variable().is_some() && y.variable().is_some() && ([x, y] == [a, b] || [x, y] == [b, a])
    }

    /// The property `p`, if this rule is `?x p ?z` from `?x p ?y . ?y p ?z`.
    pub fn transitive_property(&self) -> Option<Id> {
        let [first, second] = self.links()?;
        let property = self.head[1].constant()?;
        (self.body[first][1] == self.head[1] && self.body[second][1] == self.head[1])
            .then_some(property)
    }

    /// Where the body has `?x _ ?y` and `?y _ ?z`, if that is all of it and the head is `?x _ ?z`.
    pub fn links(&self) -> Option<[usize; 2]> {
        if self.body.len() != 2 || !self.conditions.is_empty() {
            return None;
        }
        [[0, 1], [1, 0]].into_iter().find(|&[first, second]| {
            let ([x, _, y], [also_y, _, z]) = (self.body[first], self.body[second]);
            [x, y, z].iter().all(|arg| arg.variable().is_some())
                && [x, y, z] == [self.head[0], also_y, self.head[2]]
                && x != y
                && y != z
                && x != z
        })
    }

    pub fn is_ground(&self) -> bool {
        self.body.is_empty() && self.conditions.is_empty()
    }

    /// `None` unless the rule is closed.
    pub fn layer(&self) -> Option<Layer> {
        if let Some(&Condition::Layer { layer, .. }) = self.conditions.first() {
            Some(layer)
        } else {
            None
        }
    }

    pub fn nested(&self) -> impl Iterator<Item = &Nested> {
        self.conditions
            .iter()
            .filter_map(|it| if let Condition::Nested(it) = it { Some(&**it) } else { None })
    }

    /// The rule, and the bodies of its parts at any depth.
    pub fn bodies(&self) -> Vec<&Self> {
        let inside = self.nested().flat_map(|nested| nested.part.rules()).flat_map(Self::bodies);
        [self].into_iter().chain(inside).collect()
    }

    /// Its `SERVICE si:asserted` parts, at any depth.
    pub fn asserted(&self) -> impl Iterator<Item = &Part> {
        let parts = self.bodies().into_iter().flat_map(Self::nested).map(|nested| &*nested.part);
        parts.filter(|part| part.asserted.is_some())
    }

    /// Whether what it concludes from the context alone can be an axiom.
    pub fn may_give_axioms(&self) -> bool {
        let is_path = self.head[1].constant().is_some_and(Id::is_helper);
        is_path
            || !self.origin.is_shacl()
                && self.layer().is_none()
                && self.nested().next().is_none_or(|_| self.asserted().next().is_none())
    }

    /// The terms that it mentions.
    pub fn constants(&self) -> impl Iterator<Item = Id> + '_ {
        let compared = self.conditions.iter().flat_map(|condition| match condition {
            Condition::Same(a, b) => a.constant().into_iter().chain(b.constant()).collect(),
            Condition::Filter(formula) | Condition::Bind { formula, .. } => formula.iris.clone(),
            Condition::Nested(nested) => nested.part.constants(),
            Condition::Layer { .. } | Condition::Proper(_) | Condition::Among(..) => Vec::new(),
        });
        let args = self.body.iter().chain([&self.head]).flatten();
        args.filter_map(|arg| arg.constant())
            .chain(compared)
            .filter(|id| id.is_some())
            .map(Id::label)
    }

    /// The same rule with other names.
    pub fn map_constants(&self, map: impl Fn(Id) -> Id) -> Self {
        self.renamed(&|id| if id.is_name() { map(id) } else { id })
    }

    pub(crate) fn renamed(&self, map: &dyn Fn(Id) -> Id) -> Self {
        let arg = |arg: Arg| arg.map_constant(map);
        let condition = |condition: &Condition| match *condition {
            Condition::Same(a, b) => Condition::Same(arg(a), arg(b)),
            Condition::Proper(atom) => Condition::Proper(atom.map(arg)),
            Condition::Nested(ref nested) => {
                let part = nested.part.renamed(map);
                Condition::Nested(Box::new(Nested { part, ..Nested::clone(nested) }))
            }
            _ => condition.clone(),
        };
        Self {
            head: self.head.map(arg),
            body: self.body.iter().map(|atom| atom.map(arg)).collect(),
            conditions: self.conditions.iter().map(condition).collect(),
            variables: self.variables,
            origin: self.origin.clone(),
        }
    }
}

/// Two names are one thing when they share a value for every part.
///
/// A functional property is a key on its inverse, and a maximum cardinality of one is such a key
/// with classes.
#[derive(Clone, Debug)]
pub struct Key {
    pub parts: Vec<KeyPart>,
    /// The class that both names must have.
    pub member_class: Option<Id>,
    /// The class that the shared value must have.
    pub value_class: Option<Id>,
    /// An inverse functional property, whose literal values stand for their holders.
    pub is_ifp: bool,
    pub origin: Origin,
}

impl Key {
    /// The rule by which variable 0 holds the variables after it as its values. Its body starts with
    /// the parts.
    pub fn rule(&self) -> Rule {
        let (holder, value) = (Arg::Var(0), |at| Arg::Var(1 + at));
        let parts = self.parts.iter().enumerate().map(|(at, part)| match part.inverse {
            true => link(value(at), part.property, holder),
            false => link(holder, part.property, value(at)),
        });
        let classes = [(holder, self.member_class), (value(0), self.value_class)].into_iter();
        let members = classes.filter_map(|(arg, class)| Some(member(arg, class?)));
        let body = Vec::from_iter(parts.chain(members));
        Rule::new(self.origin.clone(), link(holder, Id::NONE, holder), body)
    }
}

#[derive(Clone, Debug)]
pub struct KeyPart {
    pub property: Id,
    /// Whether the value is the subject of the property, and the holder its object.
    pub inverse: bool,
    /// Values whose sharing proves nothing.
    pub nulls: Vec<Id>,
}

impl KeyPart {
    /// The fact that `holder` has `value`. Either may be open.
    pub fn fact(&self, holder: Id, value: Id) -> Fact {
        if self.inverse { [value, self.property, holder] } else { [holder, self.property, value] }
    }

    /// The holder and the value in a fact.
    pub fn split(&self, [subject, _, object]: Fact) -> (Id, Id) {
        if self.inverse { (object, subject) } else { (subject, object) }
    }
}

/// A declaration that keeps things apart.
#[derive(Clone, Debug)]
pub struct Apart {
    /// `p a si:ApartIfLinked`, `si:ApartIfDifferent` or `si:ApartIfSame`.
    pub axiom: Fact,
    /// `p`, with its null values.
    pub part: KeyPart,
    /// `p`, its sub-properties and its equivalents, whose stored triples it reads.
    pub properties: Vec<Id>,
}
