//! The sources of identity.

use super::facts::Facts;
use super::nulls::{End, Nulls};
use crate::Result;
use crate::symbol::Symbol;
use crate::things::Things;
use oxigraph::model::Literal;
use std::collections::BTreeSet;

type Pairs = Vec<(Symbol, Symbol)>;
/// The pairs that each axiom makes one.
type Causes = Vec<Pairs>;

/// The closed facts of a whole dataset, read for what they say of identity.
pub struct Evidence<'a> {
    pub axioms: &'a Facts,
    pub facts: &'a Facts,
    pub things: &'a Things,
    pub nulls: Nulls,
}

impl Evidence<'_> {
    /// The pairs of terms that keys and cardinalities make one.
    pub fn merges(&self) -> Result<Causes> {
        Ok([self.inverse_functional()?, self.functional()?, self.cardinalities()?, self.keys()?]
            .concat())
    }

    /// Each literal that is a non-null IFP value, with each thing that holds it.
    pub fn holders(&self) -> Result<BTreeSet<(Symbol, Symbol)>> {
        let mut holders = BTreeSet::new();
        for p in self.declared("owl:InverseFunctionalProperty") {
            for (holder, value) in self.facts.pairs(p) {
                if holder.is_name()
                    && !value.is_name()
                    && !self.nulls.covers(p, End::Object, value)?
                {
                    holders.insert((value.as_key(), holder));
                }
            }
        }
        Ok(holders)
    }

    fn inverse_functional(&self) -> Result<Causes> {
        let mut causes = Causes::new();
        for p in self.declared("owl:InverseFunctionalProperty") {
            let same = causes.push_mut(Vec::new());
            for (a, b) in pairs_of_names(self.facts.pairs(p).map(|pair| pair.0)) {
                if self.share_a_value(a, b, p)? {
                    same.push((a, b));
                }
            }
        }
        Ok(causes)
    }

    fn functional(&self) -> Result<Causes> {
        let mut causes = Causes::new();
        for p in self.declared("owl:FunctionalProperty") {
            let same = causes.push_mut(Vec::new());
            for (subject, _) in self.facts.pairs(p) {
                // A literal subject comes from an inverse, and is a key value like any other.
                let of_subject =
                    self.facts.pairs(p).filter(|pair| pair.0.as_key() == subject.as_key());
                let pairs = pairs_of_names(of_subject.map(|pair| pair.1));
                if !pairs.is_empty() && !self.nulls.covers(p, End::Subject, subject)? {
                    same.extend(pairs);
                }
            }
        }
        Ok(causes)
    }

    fn cardinalities(&self) -> Result<Causes> {
        let word = |name| self.things.word(name);
        let one = Symbol::new(Literal::from(1));
        let at_most_one = |kinds: [&'static str; 2]| {
            kinds.into_iter().flat_map(|k| self.axioms.subjects(word(k), one))
        };
        let plain =
            at_most_one(["owl:maxCardinality", "owl:cardinality"]).map(|r| (r, word("owl:Thing")));
        let qualified = at_most_one(["owl:maxQualifiedCardinality", "owl:qualifiedCardinality"])
            .flat_map(|r| self.axioms.objects(r, word("owl:onClass")).map(move |class| (r, class)));
        let mut causes = Causes::new();
        for (restriction, class) in plain.chain(qualified) {
            let same = causes.push_mut(Vec::new());
            for p in self.axioms.objects(restriction, word("owl:onProperty")) {
                let is_of_everything =
                    self.axioms.contains([word("owl:Thing"), word("rdfs:subClassOf"), restriction]);
                let members = || {
                    let subjects = BTreeSet::from_iter(self.facts.pairs(p).map(|pair| pair.0));
                    subjects.into_iter().filter(|&s| is_of_everything || self.is_a(s, restriction))
                };
                for subject in members() {
                    let alike = members().filter(|other| other.as_key() == subject.as_key());
                    let values = alike.flat_map(|member| self.facts.objects(member, p));
                    let pairs = pairs_of_names(values.filter(|&o| self.is_a(o, class)));
                    if !pairs.is_empty() {
                        self.nulls.rule_out(p, End::Subject, subject)?;
                    }
                    same.extend(pairs);
                }
            }
        }
        Ok(causes)
    }

    fn keys(&self) -> Result<Causes> {
        let mut causes = Causes::new();
        for (class, key) in self.axioms.lists("owl:hasKey", self.things) {
            let same = causes.push_mut(Vec::new());
            let subjects = self.facts.pairs(key[0]).map(|pair| pair.0);
            for (a, b) in pairs_of_names(subjects.filter(|&s| self.is_a(s, class))) {
                let shared =
                    key.iter().map(|&p| self.share_a_value(a, b, p)).collect::<Result<Vec<_>>>()?;
                if !shared.contains(&false) {
                    same.push((a, b));
                }
            }
        }
        Ok(causes)
    }

    fn share_a_value(&self, a: Symbol, b: Symbol, p: Symbol) -> Result<bool> {
        let values = |x| self.facts.objects(x, p).map(Symbol::as_key).collect::<BTreeSet<_>>();
        for value in &values(a) & &values(b) {
            if !self.nulls.covers(p, End::Object, value)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn declared(&self, kind: &str) -> impl Iterator<Item = Symbol> {
        self.axioms.subjects(self.things.word("rdf:type"), self.things.word(kind))
    }

    fn is_a(&self, member: Symbol, class: Symbol) -> bool {
        class == self.things.word("owl:Thing")
            || self.facts.contains([member, self.things.word("rdf:type"), class])
    }
}

fn pairs_of_names(terms: impl Iterator<Item = Symbol>) -> Pairs {
    let names: BTreeSet<_> = terms.filter(|term| term.is_name()).collect();
    names
        .iter()
        .flat_map(|&a| names.iter().filter(move |&&b| a < b).map(move |&b| (a, b)))
        .collect()
}
