//! The [OWL 2 RL rules](https://www.w3.org/TR/owl2-profiles/#Reasoning_in_OWL_2_RL_and_RDF_Graphs_using_Rules)
//! that conclude false.
//!
//! Axioms about classes and properties come from the context. What is said of individuals, by
//! `owl:differentFrom`, `owl:AllDifferent` and negative assertions, may be in the data too.

use super::Listing;
use crate::proof::Proof;
use crate::search::{Claim, Grounds, Head, Law, Row, Slice, World, Writer, link, member, no_proof};
use crate::wording::spelling;
use hashbrown::{HashMap, HashSet};
use sparinfer_context::Arg::{self, Const, Var};
use sparinfer_context::{Atom, Condition, Gap, cardinality};
use sparinfer_index::Result;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id};
use std::rc::Rc;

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
) -> Result<Listing<Contradiction>> {
    let mut search = Contradictions { world, found: Vec::new(), seen: HashSet::new(), gaps };
    search.individuals()?;
    search.classes()?;
    search.properties()?;
    search.cardinalities()?;
    let mut found = search.found;
    found.sort_by_cached_key(|(law, row)| {
        (law.name, Vec::from_iter(row.things.iter().map(|&id| spelling(world.session, id))))
    });
    Listing::new(found, limit, |(law, row)| prove(world, &law, row))
}

struct Contradictions<'a> {
    world: &'a World<'a>,
    found: Vec<(Rc<Law>, Row)>,
    /// The facts of each, sorted, since many rules are symmetric.
    seen: HashSet<(&'static str, Vec<Fact>)>,
    gaps: &'a mut Vec<Gap>,
}

impl Contradictions<'_> {
    fn individuals(&mut self) -> Result<()> {
        let are_one = |law| Law { conditions: vec![Condition::Same(X, Y)], ..law };
        self.apply(are_one(law("eq-diff1", [link(X, DIFFERENT_FROM, Y)])))?;
        for (name, predicate) in [("eq-diff2", MEMBERS), ("eq-diff3", DISTINCT_MEMBERS)] {
            for (main, cells) in self.lists(Grounds::Whole, ALL_DIFFERENT, predicate)? {
                let mut first_cells = HashMap::new();
                for (cell, member) in cells {
                    let first = *first_cells.entry(member).or_insert(cell);
                    if first != cell {
                        let list =
                            [[main[0], TYPE, ALL_DIFFERENT], main].map(|fact| fact.map(Const));
                        let members = [link(Const(first), FIRST, X), link(Const(cell), FIRST, Y)];
                        self.apply(are_one(law(name, [list, members].concat())))?;
                    }
                }
            }
        }
        let (property, assertion) = (Var(2), Var(3));
        for (name, target) in [("prp-npa1", TARGET_INDIVIDUAL), ("prp-npa2", TARGET_VALUE)] {
            let parts = [(SOURCE_INDIVIDUAL, X), (ASSERTION_PROPERTY, property), (target, Y)];
            let denial = parts.map(|(predicate, part)| link(assertion, predicate, part));
            self.apply(law(name, [&denial[..], &[[X, property, Y]]].concat()))?;
        }
        Ok(())
    }

    fn classes(&mut self) -> Result<()> {
        self.apply(law("cls-nothing2", [member(X, NOTHING)]))?;
        for (name, predicate) in [("cax-dw", DISJOINT_WITH), ("cls-com", COMPLEMENT_OF)] {
            for &axiom @ [a, _, b] in &*self.axioms(predicate, Id::NONE)? {
                self.apply_axiom(law(name, [member(X, a), member(X, b)]), axiom)?;
            }
        }
        self.all_disjoint("cax-adc", ALL_DISJOINT_CLASSES, |class| member(X, class))
    }

    fn properties(&mut self) -> Result<()> {
        for &axiom @ [p, ..] in &*self.axioms(TYPE, IRREFLEXIVE_PROPERTY)? {
            self.apply_axiom(law("prp-irp", [link(X, p, X)]), axiom)?;
        }
        for &axiom @ [p, ..] in &*self.axioms(TYPE, ASYMMETRIC_PROPERTY)? {
            self.apply_axiom(law("prp-asyp", [link(X, p, Y), link(Y, p, X)]), axiom)?;
        }
        for &axiom @ [p, _, q] in &*self.axioms(PROPERTY_DISJOINT_WITH, Id::NONE)? {
            self.apply_axiom(law("prp-pdw", [link(X, p, Y), link(X, q, Y)]), axiom)?;
        }
        self.all_disjoint("prp-adp", ALL_DISJOINT_PROPERTIES, |property| link(X, property, Y))
    }

    fn cardinalities(&mut self) -> Result<()> {
        let world = self.world;
        let triples = &world.session.program().ontology.triples;
        for kind in [MAX_CARDINALITY, CARDINALITY, MAX_QUALIFIED_CARDINALITY, QUALIFIED_CARDINALITY]
        {
            let is_zero = |axiom: &Fact| cardinality(world.session.terms(), axiom[2]) == Some(0);
            for axiom @ [class, ..] in triples.with_predicate(kind).filter(is_zero) {
                for property in triples.objects(class, ON_PROPERTY) {
                    let body = [member(X, class), link(X, property, Y)];
                    if matches!(kind, MAX_CARDINALITY | CARDINALITY) {
                        self.apply_axiom(law("cls-maxc1", body), axiom)?;
                        continue;
                    }
                    for filler in triples.objects(class, ON_CLASS) {
                        let law = match filler {
                            THING => law("cls-maxqc2", body),
                            _ => law("cls-maxqc1", [body[0], body[1], member(Y, filler)]),
                        };
                        self.apply_axiom(law, axiom)?;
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
                for row in self.world.rows(&law(name, [atom(member)]), Grounds::Whole)? {
                    let earlier = owners.entry(row.things).or_default();
                    pairs.extend(earlier.iter().map(|&other| [other, member]));
                    earlier.push(member);
                }
            }
            pairs.sort_unstable();
            pairs.dedup();
            pairs
                .into_iter()
                .try_for_each(|pair| self.apply_axiom(law(name, pair.map(&atom)), main))?;
        }
        Ok(())
    }

    /// The lists that members of a class have under a predicate.
    fn lists(&mut self, grounds: Grounds, class: Id, predicate: Id) -> Result<Vec<List>> {
        let (world, mut lists) = (self.world, Vec::new());
        let facts = |subject, predicate| {
            world.matching(grounds, world.things_of([subject, predicate, Id::NONE])?, false)
        };
        for &[owner, ..] in
            &*world.matching(grounds, world.things_of([Id::NONE, TYPE, class])?, false)?
        {
            for &main in &*facts(owner, predicate)? {
                let (mut cells, mut seen, mut cell) = (Vec::new(), HashSet::new(), main[2]);
                while cell != NIL {
                    let (&[[.., member]], &[[.., rest]], true) =
                        (&*facts(cell, FIRST)?, &*facts(cell, REST)?, seen.insert(cell))
                    else {
                        let reason = "its list is broken, forks or is a cycle, so it is checked only that far";
                        self.gaps.push(Gap { triple: main, reason, partly: false });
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

    fn axioms(&self, predicate: Id, object: Id) -> Result<Rc<[Fact]>> {
        self.world.matching(
            Grounds::Context,
            self.world.things_of([Id::NONE, predicate, object])?,
            false,
        )
    }

    fn apply_axiom(&mut self, law: Law, axiom: Fact) -> Result<()> {
        let session = self.world.session;
        self.apply(law.by_axiom(axiom, &session.program().ontology, &session.context().written))
    }

    fn apply(&mut self, law: Law) -> Result<()> {
        let law = Rc::new(law);
        for row in self.world.rows(&law, Grounds::Whole)? {
            let facts = law.body.iter().map(|&atom| self.world.pattern_of(atom, &row.things));
            let mut facts: Vec<Fact> = facts.collect::<Result<_>>()?;
            facts.sort_unstable();
            if self.seen.insert((law.name, facts)) {
                self.found.push((Rc::clone(&law), row));
            }
        }
        Ok(())
    }
}

fn prove(world: &World, law: &Rc<Law>, row: Row) -> Result<Contradiction> {
    let mut slice = Slice::new(world);
    slice.seek_instance(law, Grounds::Whole, row)?;
    let replay = slice.replay_until(|replay| replay.refutation.is_some())?;
    let refutation =
        replay.refutation.ok_or_else(|| no_proof(&format!("a contradiction by {}", law.name)))?;
    let facts: Vec<Fact> = law
        .body
        .iter()
        .map(|atom| atom.map(|arg| arg.value(replay.names_in(refutation))))
        .collect();
    let proof = Writer::new(&replay).proof_of(Claim::Refutation(refutation))?;
    Ok(Contradiction { rule: law.name, proof, message: message(world, law.name, &facts) })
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

fn law(name: &'static str, body: impl Into<Vec<Atom>>) -> Law {
    Law::new(name, Head::False, body)
}
