//! From the nodes of a search to the steps of a proof.
//!
//! Each step uses its rule to the letter. Where a premise was derived under another name, a step
//! of its own renames it.

use super::derive::{Derivation, Node, Reason};
use super::ties::Hop;
use super::{Grounds, Search, axioms, closed};
use crate::proof::{Proof, Shared, Step};
use crate::wording::{Wording, counted};
use hashbrown::HashMap;
use indexmap::IndexSet;
use oxrdf::GraphName;
use spargebra::algebra::GraphPattern;
use sparinfer_context::Origin;
use sparinfer_index::{Account, Result};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};

/// Something to prove. `before` is the round from whose start on evidence must not be used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    Node(usize),
    Renamed { node: usize, names: Fact, before: usize },
    Same { from: Id, to: Id, before: usize },
    Hop(Hop),
}

enum Plan {
    /// The claim is no more than another.
    Like(Claim),
    /// A step that lacks only its premises, and those of its axiom.
    Step(Box<Step>, Vec<Claim>, Vec<Claim>),
}

pub(crate) struct Writer<'a> {
    search: &'a Search<'a>,
    wording: &'a Wording<'a>,
    steps: Vec<Step>,
    chains: IndexSet<usize>,
    proven: HashMap<Claim, usize>,
    account: Account,
}

impl<'a> Writer<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        Self {
            search,
            wording: &search.world.wording,
            steps: Vec::new(),
            chains: IndexSet::new(),
            proven: HashMap::new(),
            account: Account::new(search.world.session.budget()),
        }
    }

    pub fn proof_of(mut self, claim: Claim) -> Result<Proof> {
        self.prove(claim)?;
        Ok(self.finish())
    }

    pub fn finish(self) -> Proof {
        let chains = self.chains.into_iter().rev().collect();
        Proof { steps: self.steps, chains, prefixes: self.wording.prefixes.clone() }
    }

    /// Adds the steps that a claim needs, and returns the position of its own.
    pub fn prove(&mut self, goal: Claim) -> Result<usize> {
        let mut pending = vec![(goal, None)];
        while let Some((claim, plan)) = pending.pop() {
            let at = match plan {
                _ if self.proven.contains_key(&claim) => continue,
                None => {
                    let plan = self.plan(claim)?;
                    let needs = match &plan {
                        Plan::Like(other) => vec![*other],
                        Plan::Step(_, premises, axioms) => [&premises[..], axioms].concat(),
                    };
                    pending.push((claim, Some(plan)));
                    pending.extend(needs.into_iter().rev().map(|need| (need, None)));
                    continue;
                }
                Some(Plan::Like(other)) => self.proven[&other],
                Some(Plan::Step(mut step, premises, axioms)) => {
                    step.premises = premises.iter().map(|premise| self.proven[premise]).collect();
                    step.axiom_premises = axioms.iter().map(|axiom| self.proven[axiom]).collect();
                    self.account.charge(2 * size_of::<Step>() + 3 * step.text.len())?;
                    self.steps.push(*step);
                    self.steps.len() - 1
                }
            };
            self.proven.insert(claim, at);
            self.chains
                .extend(matches!(claim, Claim::Same { from, to, .. } if from != to).then_some(at));
        }
        Ok(self.proven[&goal])
    }

    fn plan(&self, claim: Claim) -> Result<Plan> {
        let search = self.search;
        Ok(match claim {
            Claim::Node(at) => {
                let Node { names: names @ [from, _, to], round, ref reason, .. } = search.nodes[at];
                match reason {
                    Reason::Stored(grounds) => self.stored(*grounds, names)?,
                    Reason::Merged => Plan::Like(Claim::Same { from, to, before: round }),
                    Reason::Derived(derivation) => self.derived(derivation, names, round),
                }
            }
            Claim::Renamed { node, names, before } => self.plain(
                names,
                "eq-rep",
                "under another name".into(),
                self.renaming(node, names, before),
            ),
            Claim::Same { from, to, .. } if from == to => self.plain(
                [from, SAME_AS, to],
                "eq-ref",
                "one and the same name".into(),
                Vec::new(),
            ),
            Claim::Same { from, to, before } => match &search.ties.chain(from, to, before)[..] {
                &[hop] => Plan::Like(Claim::Hop(hop)),
                hops => {
                    let reason = format!("a chain of {}", counted(hops.len(), "link"));
                    self.plain(
                        [from, SAME_AS, to],
                        "eq-trans",
                        reason,
                        hops.iter().copied().map(Claim::Hop).collect(),
                    )
                }
            },
            Claim::Hop(hop) => self.hop(hop),
        })
    }

    /// A node, and the merges by which its triple has other names.
    fn renaming(&self, node: usize, names: Fact, before: usize) -> Vec<Claim> {
        let pairs = self.search.nodes[node].names.into_iter().zip(names);
        let links = pairs.filter(|(from, to)| from != to).map(|(from, to)| Claim::Same {
            from,
            to,
            before,
        });
        IndexSet::<_>::from_iter([Claim::Node(node)].into_iter().chain(links)).into_iter().collect()
    }

    fn stored(&self, grounds: Grounds, names: Fact) -> Result<Plan> {
        let mut graphs = self.search.world.graph(grounds).graphs_holding(names)?;
        if graphs.is_empty() {
            return Ok(self.plain(names, "context", "in the context".into(), Vec::new()));
        }
        let describe = |graph: &GraphName| match graph {
            GraphName::NamedNode(name) => self.wording.prefixes.term(name),
            GraphName::BlankNode(name) => name.to_string(),
            GraphName::DefaultGraph => "the default graph".into(),
        };
        graphs.sort_by_cached_key(describe);
        let reason =
            format!("stored in {}", graphs.iter().map(describe).collect::<Vec<_>>().join(" and "));
        let step = Step { graphs, ..self.step(Some(names), "stored", reason) };
        Ok(Plan::Step(Box::new(step), Vec::new(), Vec::new()))
    }

    fn derived(&self, derivation: &Derivation, head: Fact, before: usize) -> Plan {
        let claims = |derivation: &Derivation| {
            let (mut premises, axioms) = self.premises(derivation, &derivation.names, before);
            premises.extend(derivation.equal.iter().map(|&(from, to)| Claim::Same {
                from,
                to,
                before,
            }));
            (premises, axioms)
        };
        let (mut rest, axioms) = claims(derivation);
        let (mut premises, origin) = (Vec::new(), &derivation.rule.origin);
        rest.reverse();
        // A path, or a run of one transitive property, is no step of its own: its links are premises.
        while let Some(premise) = rest.pop() {
            match premise {
                Claim::Renamed { node, names, before } if names[1].is_helper() => {
                    rest.extend(self.renaming(node, names, before).into_iter().rev())
                }
                Claim::Node(at)
                    if let node = &self.search.nodes[at]
                        && let Some(part) = node.derivation()
                        && (node.names[1].is_helper()
                            || origin.name() == "prp-trp" && part.rule.origin == *origin) =>
                {
                    rest.extend(claims(part).0.into_iter().rev())
                }
                _ => premises.push(premise),
            }
        }
        let mut step = self.step_by(derivation, head[1].is_some().then_some(head));
        let parts = derivation.rule.nested().zip(&derivation.matched);
        let parts =
            parts.filter(|(it, _)| !matches!(*it.part.pattern, GraphPattern::Values { .. }));
        step.closed.extend(parts.map(|(nested, matched)| {
            closed::describe(nested, matched, &derivation.names, self.wording)
        }));
        Plan::Step(Box::new(step), premises, axioms)
    }

    fn hop(&self, [near, far]: Hop) -> Plan {
        let fact = [near.name, SAME_AS, far.name];
        let [one, other] = [near, far].map(|end| &self.search.nodes[end.node]);
        let (Some(values), Some(first), Some(second)) =
            (one.key_values(), one.derivation(), other.derivation())
        else {
            let link = Claim::Node(near.node);
            return match one.names[0] == near.name {
                true => Plan::Like(link),
                false => self.plain(fact, "eq-sym", "the link read backwards".into(), vec![link]),
            };
        };
        // A value that is a thing goes by one name for both holders.
        let mut names = second.names.clone();
        for (at, &(_, value)) in values.iter().enumerate().filter(|(_, (_, value))| value.is_name())
        {
            names[1 + at] = value;
        }
        let (mut premises, axioms) = self.premises(first, &first.names, near.round);
        premises.extend(self.premises(second, &names, near.round).0);
        let mut step = self.step_by(first, Some(fact));
        step.shared.extend(values.iter().map(|(part, value)| Shared {
            property: self.wording.term(part.property),
            value: self.wording.term(*value),
            text: self.wording.key_value(part, *value),
        }));
        step.reason = format!("both have {}", step.label());
        Plan::Step(Box::new(step), premises, axioms)
    }

    /// The claims for the body of a derivation, and for its axioms, under these names.
    fn premises(
        &self,
        Derivation { rule, premises, axioms, .. }: &Derivation,
        names: &[Id],
        before: usize,
    ) -> (Vec<Claim>, Vec<Claim>) {
        let body = rule.body.iter().map(|atom| atom.map(|arg| arg.value(names)));
        let facts = body.chain(axioms.iter().copied()).zip(premises);
        let mut claims =
            Vec::from_iter(facts.map(|(fact, &node)| self.search.claim(node, fact, before)));
        let axioms = claims.split_off(rule.body.len());
        (claims, axioms)
    }

    fn step_by(&self, Derivation { rule, ontology, .. }: &Derivation, fact: Option<Fact>) -> Step {
        let (terms, prefixes) = (self.wording.session.terms(), &self.wording.prefixes);
        let by = |name| self.step(fact, name, format!("inferred by {name}"));
        match &rule.origin {
            _ if axioms::between_restrictions(rule).is_some() => by("cax-sco"),
            Origin::BuiltIn(name @ "direct-type") => {
                self.step(fact, name, "it has no type below that one".into())
            }
            Origin::BuiltIn(name @ "direct-subclass") => {
                self.step(fact, name, "no class lies between".into())
            }
            Origin::BuiltIn(name) => by(name),
            Origin::Axiom { rule, triple } => {
                Step { axiom: Some(ontology.describe_axiom(*triple, terms, prefixes)), ..by(rule) }
            }
            origin => Step {
                axiom: ontology.rule_text(origin, terms, prefixes),
                reason: format!(
                    "inferred by {}",
                    ontology.describe_origin(origin, terms, prefixes)
                ),
                ..by(origin.name())
            },
        }
    }

    fn plain(&self, fact: Fact, rule: &'static str, reason: String, premises: Vec<Claim>) -> Plan {
        Plan::Step(Box::new(self.step(Some(fact), rule, reason)), premises, Vec::new())
    }

    fn step(&self, fact: Option<Fact>, rule: &'static str, reason: String) -> Step {
        Step {
            fact: fact.map(|fact| fact.map(|id| self.wording.term(id))),
            text: fact.map_or_else(|| "false".into(), |fact| self.wording.fact(fact)),
            rule,
            reason,
            graphs: Vec::new(),
            axiom: None,
            premises: Vec::new(),
            axiom_premises: Vec::new(),
            closed: Vec::new(),
            shared: Vec::new(),
        }
    }
}

impl Search<'_> {
    /// The claim that the triple of a node holds under these names.
    pub fn claim(&self, node: usize, names: Fact, before: usize) -> Claim {
        if self.nodes[node].names == names {
            Claim::Node(node)
        } else {
            Claim::Renamed { node, names, before }
        }
    }
}
