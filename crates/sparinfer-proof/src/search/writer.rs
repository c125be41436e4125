//! From the derivations of a replay to the steps of a proof.
//!
//! Each step uses its rule to the letter. Where a premise was derived under another name, a step
//! of its own renames it.

use super::law::{Grounds, Law};
use super::replay::{Derivation, Reason, Replay};
use super::ties::Hop;
use crate::proof::{Proof, Shared, Step};
use crate::wording::{Wording, counted};
use hashbrown::HashMap;
use indexmap::IndexSet;
use oxrdf::GraphName;
use sparinfer_context::Origin;
use sparinfer_index::{Account, Result};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};

/// Something to prove. `before` is the round from whose start on evidence must not be used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Claim {
    Triple(usize),
    Renamed { triple: usize, names: Fact, before: usize },
    Same { from: Id, to: Id, before: usize },
    Hop(Hop),
    Refutation(usize),
}

enum Plan {
    /// The claim is no more than another.
    Like(Claim),
    /// A step that lacks only its premises, and those of its axiom.
    Step(Box<Step>, Vec<Claim>, Vec<Claim>),
}

pub(crate) struct Writer<'a> {
    replay: &'a Replay<'a>,
    wording: &'a Wording<'a>,
    steps: Vec<Step>,
    chains: IndexSet<usize>,
    proven: HashMap<Claim, usize>,
    account: Account,
}

impl<'a> Writer<'a> {
    pub fn new(replay: &'a Replay<'a>) -> Self {
        Self {
            replay,
            wording: &replay.world.wording,
            steps: Vec::new(),
            chains: IndexSet::new(),
            proven: HashMap::new(),
            account: Account::new(replay.world.session.budget()),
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
        let replay = self.replay;
        Ok(match claim {
            Claim::Triple(at) => match (replay.triples[at].reason, replay.triples[at].names) {
                (Reason::Stored, names) => self.stored(replay.triples[at].grounds, names)?,
                (Reason::Merged(before), [from, _, to]) => {
                    Plan::Like(Claim::Same { from, to, before })
                }
                (Reason::Derived(derivation), names) => self.derived(derivation, Some(names)),
            },
            Claim::Renamed { triple, names, before } => {
                let pairs = replay.triples[triple].names.into_iter().zip(names);
                let links = pairs.filter(|(from, to)| from != to).map(|(from, to)| Claim::Same {
                    from,
                    to,
                    before,
                });
                let premises: IndexSet<Claim> =
                    [Claim::Triple(triple)].into_iter().chain(links).collect();
                self.plain(
                    names,
                    "eq-rep",
                    "under another name".into(),
                    premises.into_iter().collect(),
                )
            }
            Claim::Same { from, to, .. } if from == to => self.plain(
                [from, SAME_AS, to],
                "eq-ref",
                "one and the same name".into(),
                Vec::new(),
            ),
            Claim::Same { from, to, before } => match &replay.ties.chain(from, to, before)[..] {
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
            Claim::Refutation(derivation) => self.derived(derivation, None),
        })
    }

    fn stored(&self, grounds: Grounds, names: Fact) -> Result<Plan> {
        let mut graphs = self.replay.world.graph(grounds).graphs_holding(names)?;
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

    fn derived(&self, derivation: usize, fact: Option<Fact>) -> Plan {
        let (replay, first) = (self.replay, &self.replay.derivations[derivation]);
        let law = self.law(first);
        let (mut premises, axioms) = self.premises(first, &first.names, first.round);
        if law.name == Law::FROM_CONTEXT {
            return Plan::Like(axioms[0]);
        }
        // A run of one transitive property is one step, with a premise for each link.
        while law.is_transitivity
            && !matches!(law.name, "construct" | "prp-spo2" | "transitiveOver")
            && let Some(&Claim::Triple(rest)) = premises.last()
            && let Reason::Derived(next) = replay.triples[rest].reason
            && let next = &replay.derivations[next]
            && std::ptr::eq(self.law(next), law)
        {
            premises.pop();
            premises.extend(self.premises(next, &next.names, next.round).0);
        }
        premises.extend(first.equal.iter().map(|&(from, to)| Claim::Same {
            from,
            to,
            before: first.round,
        }));
        Plan::Step(Box::new(self.step_by(law, fact)), premises, axioms)
    }

    fn hop(&self, [near, far]: Hop) -> Plan {
        let fact = [near.name, SAME_AS, far.name];
        let [first, second] = [near, far].map(|end| &self.replay.derivations[end.derivation]);
        let (mut premises, axioms) = self.premises(first, &first.names, first.round);
        let Some((key, values)) = self.replay.key_values(near.derivation) else {
            return match first.names[0] == near.name {
                true => Plan::Like(premises[0]),
                false => self.plain(fact, "eq-sym", "the link read backwards".into(), premises),
            };
        };
        // A value that is a thing goes by one name for both holders.
        let mut names = second.names.clone();
        for (at, &value) in values.iter().enumerate().filter(|(_, value)| value.is_name()) {
            names[1 + at] = value;
        }
        premises.extend(self.premises(second, &names, first.round.max(second.round)).0);
        let mut step = self.step_by(self.law(first), Some(fact));
        step.shared.extend(key.parts.iter().zip(values).map(|(part, &value)| Shared {
            property: self.wording.term(part.property),
            value: self.wording.term(value),
            text: self.wording.key_value(part, value),
        }));
        step.reason = format!("both have {}", step.label());
        Plan::Step(Box::new(step), premises, axioms)
    }

    /// The claims for the body of a derivation, and for its axioms, under these names.
    fn premises(
        &self,
        derivation: &Derivation,
        names: &[Id],
        before: usize,
    ) -> (Vec<Claim>, Vec<Claim>) {
        let law = self.law(derivation);
        let atoms = law.body.iter().chain(&law.axioms).zip(&derivation.premises);
        let mut claims: Vec<Claim> = atoms
            .map(|(atom, &triple)| {
                self.replay.claim(triple, atom.map(|arg| arg.value(names)), before)
            })
            .collect();
        let axioms = claims.split_off(law.body.len());
        (claims, axioms)
    }

    fn law(&self, derivation: &Derivation) -> &'a Law {
        &self.replay.instances[derivation.instance].law
    }

    fn step_by(&self, law: &Law, fact: Option<Fact>) -> Step {
        let (terms, prefixes) = (self.wording.session.terms(), &self.wording.prefixes);
        let (cause, axiom) = match &law.source {
            None => (law.name.into(), None),
            Some((Origin::Construct { file, line, text }, _)) => {
                (format!("the rule at {file}:{line}"), Some(text.trim().into()))
            }
            Some((origin, ontology)) => {
                (law.name.into(), Some(ontology.describe_origin(origin, terms, prefixes)))
            }
        };
        Step { axiom, ..self.step(fact, law.name, format!("inferred by {cause}")) }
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
            shared: Vec::new(),
        }
    }
}

impl Replay<'_> {
    /// The claim that a triple holds under these names.
    pub fn claim(&self, triple: usize, names: Fact, before: usize) -> Claim {
        if self.triples[triple].names == names {
            Claim::Triple(triple)
        } else {
            Claim::Renamed { triple, names, before }
        }
    }
}
