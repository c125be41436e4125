//! Rules, and what one application of a rule concludes.

use super::facts::Facts;
use crate::expression::{Scope, Value, evaluate, holds};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern};

#[derive(Clone, Debug, PartialEq)]
pub enum Slot {
    Constant(Symbol),
    Variable(String),
}

impl From<&TermPattern> for Slot {
    fn from(pattern: &TermPattern) -> Self {
        match pattern {
            TermPattern::NamedNode(node) => Self::Constant(Symbol::new(node.clone())),
            TermPattern::Literal(literal) => Self::Constant(Symbol::new(literal.clone())),
            TermPattern::Variable(variable) => Self::Variable(variable.as_str().into()),
            blank => Self::Variable(blank.to_string()),
        }
    }
}

pub type Atom = [Slot; 3];

pub fn atom(pattern: &TriplePattern) -> Atom {
    [&pattern.subject, &pattern.predicate.clone().into(), &pattern.object].map(Slot::from)
}

#[derive(Clone)]
pub enum Condition {
    /// A triple of the closed context.
    Axiom(Atom),
    /// A triple of the graph being closed.
    Fact(Atom),
    /// `owl:sameAs` in the body of a CONSTRUCT rule.
    Same(Slot, Slot),
    Filter(Expression),
    Bind(Expression, Slot),
}

impl Condition {
    fn has_in_pattern(&self, slot: &Slot) -> bool {
        match self {
            Self::Axiom(atom) | Self::Fact(atom) => atom.contains(slot),
            Self::Same(a, b) => a == slot || b == slot,
            Self::Filter(_) | Self::Bind(..) => false,
        }
    }
}

#[derive(Clone)]
pub struct Rule {
    pub body: Vec<Condition>,
    pub head: Vec<Atom>,
}

impl Rule {
    pub fn from_construct(template: &[TriplePattern], pattern: &GraphPattern) -> Result<Self> {
        Ok(Self { body: conditions(pattern)?, head: template.iter().map(atom).collect() })
    }

    pub fn conclusions(
        &self,
        axioms: &Facts,
        facts: &Facts,
        things: &Things,
    ) -> Result<Vec<Triple>> {
        let mut matches = vec![Match { things, body: &self.body, bindings: Vec::new() }];
        for condition in &self.body {
            let mut next = Vec::new();
            for found in matches {
                next.extend(found.meet(condition, axioms, facts)?);
            }
            matches = crate::bounded(next)?;
        }
        let conclude =
            |found: &Match, [s, p, o]: &Atom| Some([found.get(s)?, found.get(p)?, found.get(o)?]);
        Ok(matches.iter().flat_map(|m| self.head.iter().filter_map(|a| conclude(m, a))).collect())
    }

    /// The rule with only those heads that spell out a predicate.
    pub fn concluding(&self, predicate: Symbol, things: &Things) -> Self {
        let unbound = Match { things, body: &self.body, bindings: Vec::new() };
        let mut rule = self.clone();
        rule.head.retain(|head| unbound.get(&head[1]) == Some(predicate));
        rule
    }

    pub fn without_telling_names_apart(&self) -> Self {
        let mut rule = self.clone();
        if self.tells_names_apart() {
            rule.body.retain(|condition| !matches!(condition, Condition::Filter(_)));
        }
        rule
    }

    /// Whether a merge can take away one of this rule's matches.
    pub fn tells_names_apart(&self) -> bool {
        self.body.iter().any(|condition| match condition {
            Condition::Filter(expression) | Condition::Bind(expression, _) => {
                let text = expression.to_string();
                ["!", "NOT IN", "STR(", "sameTerm", "isIRI", "isBLANK"]
                    .iter()
                    .any(|s| text.contains(s))
            }
            _ => false,
        })
    }
}

fn conditions(pattern: &GraphPattern) -> Result<Vec<Condition>> {
    Ok(match pattern {
        GraphPattern::Bgp { patterns } => {
            let same_as = Slot::Constant(Symbol::word("owl:sameAs"));
            // `owl:sameAs` goes last, since it matters whether another pattern binds its ends.
            let (same, other): (Vec<_>, Vec<_>) =
                patterns.iter().map(atom).partition(|a| a[1] == same_as);
            let same = same.into_iter().map(|[a, _, b]| Condition::Same(a, b));
            other.into_iter().map(Condition::Fact).chain(same).collect()
        }
        GraphPattern::Join { left, right } => [conditions(left)?, conditions(right)?].concat(),
        GraphPattern::Filter { expr, inner } => {
            [conditions(inner)?, vec![Condition::Filter(expr.clone())]].concat()
        }
        GraphPattern::Extend { inner, variable, expression } => {
            let bind =
                Condition::Bind(expression.clone(), Slot::Variable(variable.as_str().into()));
            [conditions(inner)?, vec![bind]].concat()
        }
        other => return Err(NoAnswer::Unsupported(format!("{other} in a rule"))),
    })
}

/// A match of the first conditions of a body. Every bound name is a representative.
#[derive(Clone)]
struct Match<'a> {
    things: &'a Things,
    body: &'a [Condition],
    bindings: Vec<(&'a str, Symbol)>,
}

impl<'a> Match<'a> {
    fn meet(self, condition: &'a Condition, axioms: &Facts, facts: &Facts) -> Result<Vec<Self>> {
        Ok(match condition {
            Condition::Axiom(atom) => self.find(atom, axioms),
            Condition::Fact(atom) => self.find(atom, facts),
            Condition::Same(a, b) => {
                let candidates: Vec<_> = match self.get(a).or(self.get(b)) {
                    Some(end) => [end].into(),
                    None => {
                        let links = facts.pairs(self.things.word("owl:sameAs"));
                        links.filter(|(a, b)| a == b).map(|(thing, _)| thing).collect()
                    }
                };
                let names = candidates.into_iter().filter(|term| term.is_name());
                names.filter_map(|thing| self.clone().bind(a, thing)?.bind(b, thing)).collect()
            }
            Condition::Filter(test) => holds(test, &self)?.then_some(self).into_iter().collect(),
            Condition::Bind(expression, slot) => match evaluate(expression, &self)? {
                Some(value) => {
                    let thing = self.things.of(value.term);
                    self.bind(slot, thing).into_iter().collect()
                }
                // No pattern with the variable matches, but another `BIND` may give it a value.
                None if self.body.iter().any(|other| other.has_in_pattern(slot)) => Vec::new(),
                None => vec![self],
            },
        })
    }

    fn find(&self, [s, p, o]: &'a Atom, facts: &Facts) -> Vec<Self> {
        let (subject, object) = (self.get(s), self.get(o));
        let fits =
            |t: &Triple| subject.is_none_or(|s| s == t[0]) && object.is_none_or(|o| o == t[2]);
        let bind = |t: Triple| self.clone().bind(s, t[0])?.bind(p, t[1])?.bind(o, t[2]);
        match self.get(p) {
            Some(p) => {
                facts.pairs(p).map(|(s, o)| [s, p, o]).filter(fits).filter_map(bind).collect()
            }
            None => facts.iter().filter(fits).filter_map(bind).collect(),
        }
    }

    fn get(&self, slot: &Slot) -> Option<Symbol> {
        match slot {
            Slot::Constant(term) => Some(self.things.of(*term)),
            Slot::Variable(name) => self.bindings.iter().find(|b| b.0 == name).map(|b| b.1),
        }
    }

    fn bind(mut self, slot: &'a Slot, term: Symbol) -> Option<Self> {
        if let (None, Slot::Variable(name)) = (self.get(slot), slot) {
            self.bindings.push((name, term));
        }
        (self.get(slot) == Some(term)).then_some(self)
    }
}

impl Scope for Match<'_> {
    fn things(&self) -> &Things {
        self.things
    }

    fn variable(&self, name: &str) -> Option<Value> {
        self.get(&Slot::Variable(name.into())).map(|term| Value::new(term, self.things))
    }

    fn exists(&self, _: &GraphPattern) -> Result<bool> {
        Err(NoAnswer::Unsupported("EXISTS in a rule".into()))
    }
}
