//! The [OWL 2 RL rules](https://www.w3.org/TR/owl2-profiles/#Reasoning_in_OWL_2_RL_and_RDF_Graphs_using_Rules)
//! that conclude false.
//!
//! Axioms about classes and properties come from the context. What is said of individuals, by
//! `owl:differentFrom`, `owl:AllDifferent` and negative assertions, may be in the data too.

use super::Listing;
use super::by_axiom::{AxiomFindings, tally};
use crate::proof::Proof;
use crate::search::{Application, Claim, Grounds, Search, World, Writer};
use crate::wording::spelling;
use hashbrown::{HashMap, HashSet};
use sparinfer_context::Arg::{self, Const, Var};
use sparinfer_context::{Atom, Condition, Gap, Origin, Rule, cardinality, link, member};
use sparinfer_index::Result;
use sparinfer_reason::{Bindings, Instance};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id};
use std::sync::Arc;

/// Facts that cannot all be true.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct Contradiction {
    /// The name of the rule in the OWL 2 RL tables.
    pub rule: &'static str,
    /// Its last step has no fact.
    pub proof: Proof,
    pub(crate) message: String,
}

/// The triple that leads to a list, and each cell with its member.
type List = (Fact, Vec<(Id, Id)>);

const X: Arg = Var(0);
const Y: Arg = Var(1);

/// Adds to `gaps` the axioms whose lists are broken.
pub(super) fn find(
    world: &World,
    limit: usize,
    gaps: &mut Vec<Gap>,
    by_axiom: &mut Vec<AxiomFindings>,
) -> Result<Listing<Contradiction>> {
    let mut search = Contradictions { world, found: Vec::new(), seen: HashSet::new(), gaps };
    search.individuals()?;
    search.classes()?;
    search.properties()?;
    search.cardinalities()?;
    let mut found = search.found;
    found.sort_by_cached_key(|Instance { rule, bindings }| {
        let things = bindings.iter().filter(|id| id.is_some());
        (rule.origin.name(), Vec::from_iter(things.map(|&id| spelling(world.session, id))))
    });
    by_axiom.extend(tally(
        world,
        ("contradictions", limit),
        &found,
        |it| (&it.rule.origin, it.rule.origin.name(), None),
        |it| message(world, it.rule.origin.name(), &Vec::from_iter(body(&it.rule, &it.bindings))),
    ));
    Listing::new(found, limit, |instance| prove(world, instance))
}

struct Contradictions<'a> {
    world: &'a World<'a>,
    found: Vec<Instance>,
    /// The facts of each, sorted, since many rules are symmetric.
    seen: HashSet<(&'static str, Vec<Fact>)>,
    gaps: &'a mut Vec<Gap>,
}

impl Contradictions<'_> {
    fn individuals(&mut self) -> Result<()> {
        let are_one = |rule| Rule { conditions: vec![Condition::Same(X, Y)], ..rule };
        self.apply(are_one(denial("eq-diff1", [link(X, DIFFERENT_FROM, Y)])))?;
        for (name, predicate) in [("eq-diff2", MEMBERS), ("eq-diff3", DISTINCT_MEMBERS)] {
            for (main, cells) in self.lists(Grounds::Whole, ALL_DIFFERENT, predicate)? {
                let mut first_cells = HashMap::new();
                for (cell, member) in cells {
                    let first = *first_cells.entry(member).or_insert(cell);
                    if first != cell {
                        let list =
                            [[main[0], TYPE, ALL_DIFFERENT], main].map(|fact| fact.map(Const));
                        let members = [link(Const(first), FIRST, X), link(Const(cell), FIRST, Y)];
                        self.apply(are_one(denial(name, [list, members].concat())))?;
                    }
                }
            }
        }
        let denials =
            self.world.matching(Grounds::Whole, [Id::NONE, ASSERTION_PROPERTY, Id::NONE])?;
        for [assertion, _, property] in denials {
            for (name, target) in [("prp-npa1", TARGET_INDIVIDUAL), ("prp-npa2", TARGET_VALUE)] {
                let parts =
                    [(SOURCE_INDIVIDUAL, X), (ASSERTION_PROPERTY, Const(property)), (target, Y)];
                let said = parts.map(|(predicate, part)| link(Const(assertion), predicate, part));
                self.apply(denial(name, [&said[..], &[link(X, property, Y)]].concat()))?;
            }
        }
        Ok(())
    }

    fn classes(&mut self) -> Result<()> {
        self.apply(denial("cls-nothing2", [member(X, NOTHING)]))?;
        for (name, predicate) in [("cax-dw", DISJOINT_WITH), ("cls-com", COMPLEMENT_OF)] {
            for axiom @ [a, _, b] in self.axioms(predicate, Id::NONE)? {
                self.apply_axiom(denial(name, [member(X, a), member(X, b)]), axiom)?;
            }
        }
        self.all_disjoint("cax-adc", ALL_DISJOINT_CLASSES, |class| member(X, class))
    }

    fn properties(&mut self) -> Result<()> {
        for axiom @ [p, ..] in self.axioms(TYPE, IRREFLEXIVE_PROPERTY)? {
            self.apply_axiom(denial("prp-irp", [link(X, p, X)]), axiom)?;
        }
        for axiom @ [p, ..] in self.axioms(TYPE, ASYMMETRIC_PROPERTY)? {
            self.apply_axiom(denial("prp-asyp", [link(X, p, Y), link(Y, p, X)]), axiom)?;
        }
        for axiom @ [p, _, q] in self.axioms(PROPERTY_DISJOINT_WITH, Id::NONE)? {
            self.apply_axiom(denial("prp-pdw", [link(X, p, Y), link(X, q, Y)]), axiom)?;
        }
        self.all_disjoint("prp-adp", ALL_DISJOINT_PROPERTIES, |property| link(X, property, Y))
    }

    fn cardinalities(&mut self) -> Result<()> {
        let world = self.world;
        let triples = &world.session.program().ontology.triples;
        for kind in MAXIMUMS {
            let is_zero = |axiom: &Fact| cardinality(world.session.terms(), axiom[2]) == Some(0);
            for axiom @ [class, ..] in triples.with_predicate(kind).filter(is_zero) {
                for property in triples.objects(class, ON_PROPERTY) {
                    let body = [member(X, class), link(X, property, Y)];
                    if matches!(kind, MAX_CARDINALITY | CARDINALITY) {
                        self.apply_axiom(denial("cls-maxc1", body), axiom)?;
                        continue;
                    }
                    for filler in triples.objects(class, ON_CLASS) {
                        let rule = match filler {
                            THING => denial("cls-maxqc2", body),
                            _ => denial("cls-maxqc1", [body[0], body[1], member(Y, filler)]),
                        };
                        self.apply_axiom(rule, axiom)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Reads each member's facts once, and applies the rule only to the pairs that overlap.
    fn all_disjoint(
        &mut self,
        name: &'static str,
        kind: Id,
        atom: impl Fn(Id) -> Atom,
    ) -> Result<()> {
        for (main, cells) in self.lists(Grounds::Context, kind, MEMBERS)? {
            let (mut owners, mut pairs) = (HashMap::<_, Vec<Id>>::new(), Vec::new());
            for (_, member) in cells {
                for head in
                    self.world.graph(Grounds::Whole).conclusions(&denial(name, [atom(member)]))?
                {
                    let earlier = owners.entry(head).or_default();
                    pairs.extend(earlier.iter().map(|&other| [other, member]));
                    earlier.push(member);
                }
            }
            pairs.sort_unstable();
            pairs.dedup();
            pairs
                .into_iter()
                .try_for_each(|pair| self.apply_axiom(denial(name, pair.map(&atom)), main))?;
        }
        Ok(())
    }

    /// The lists that members of a class have under a predicate.
    fn lists(&mut self, grounds: Grounds, class: Id, predicate: Id) -> Result<Vec<List>> {
        let (world, mut lists) = (self.world, Vec::new());
        let facts = |subject, predicate| world.matching(grounds, [subject, predicate, Id::NONE]);
        for [owner, ..] in world.matching(grounds, [Id::NONE, TYPE, class])? {
            for main in facts(owner, predicate)? {
                let (mut cells, mut seen, mut cell) = (Vec::new(), HashSet::new(), main[2]);
                while cell != NIL {
                    let (&[[.., member]], &[[.., rest]], true) =
                        (&*facts(cell, FIRST)?, &*facts(cell, REST)?, seen.insert(cell))
                    else {
                        let reason = "its list is broken, forks or is a cycle, so it is checked only that far";
                        self.gaps.push(Gap::new(main, reason, false));
                        break;
                    };
                    cells.push((cell, member));
                    cell = rest;
                }
                lists.push((main, cells));
            }
        }
        Ok(lists)
    }

    fn axioms(&self, predicate: Id, object: Id) -> Result<Vec<Fact>> {
        self.world.matching(Grounds::Context, [Id::NONE, predicate, object])
    }

    fn apply_axiom(&mut self, rule: Rule, triple: Fact) -> Result<()> {
        self.apply(Rule { origin: Origin::Axiom { rule: rule.origin.name(), triple }, ..rule })
    }

    fn apply(&mut self, rule: Rule) -> Result<()> {
        let rule = Arc::new(rule);
        for [x, _, y] in self.world.graph(Grounds::Whole).conclusions(&rule)? {
            let bindings = Bindings::from_slice(&[x, y]);
            let mut facts = Vec::from_iter(body(&rule, &bindings));
            facts.sort_unstable();
            if self.seen.insert((rule.origin.name(), facts)) {
                self.found.push(Instance { rule: Arc::clone(&rule), bindings });
            }
        }
        Ok(())
    }
}

fn prove(world: &World, instance: Instance) -> Result<Contradiction> {
    let (name, ontology) = (instance.rule.origin.name(), &world.session.program().ontology);
    let mut search = Search::new(world)?;
    let node = search.prove_by(&Application::new(instance, ontology, Grounds::Whole))?;
    let derivation = search.nodes[node].derivation().into_iter();
    let facts = Vec::from_iter(derivation.flat_map(|it| body(&it.rule, &it.names)));
    let proof = Writer::new(&search).proof_of(Claim::Node(node))?;
    Ok(Contradiction { rule: name, proof, message: message(world, name, &facts) })
}

fn body<'a>(rule: &'a Rule, bindings: &'a [Id]) -> impl Iterator<Item = Fact> + 'a {
    rule.body.iter().map(|atom| atom.map(|arg| arg.value(bindings)))
}

fn message(world: &World, rule: &str, facts: &[Fact]) -> String {
    let (first, last) = (facts[0], facts[facts.len() - 1]);
    let ([s, p, o], [_, q, v]) =
        (first.map(|id| world.wording.text(id)), last.map(|id| world.wording.text(id)));
    let fact = |fact| world.wording.fact(fact);
    match rule {
        "eq-diff1" => format!("{s} and {o} are declared different, but are one thing"),
        "eq-diff2" | "eq-diff3" => format!(
            "{} and {v} are declared different, but are one thing",
            world.wording.text(facts[2][2])
        ),
        "prp-npa1" | "prp-npa2" => format!("{} is denied, but holds", fact(last)),
        "cls-nothing2" => format!("{s} is in owl:Nothing"),
        "cax-dw" | "cax-adc" | "cls-com" => format!("{s} is in the disjoint classes {o} and {v}"),
        "prp-irp" => format!("{} holds, but {p} is irreflexive", fact(first)),
        "prp-asyp" => format!("{} holds both ways, but {p} is asymmetric", fact(first)),
        "prp-pdw" | "prp-adp" => format!("{s} has {o} under the disjoint properties {p} and {q}"),
        _ => format!("{} holds, but no such value is allowed", fact(facts[1])),
    }
}

/// A rule whose body cannot be true. Its head only tells for whom it holds.
fn denial(name: &'static str, body: impl Into<Vec<Atom>>) -> Rule {
    Rule::new(Origin::BuiltIn(name), link(X, Id::NONE, Y), body)
}
