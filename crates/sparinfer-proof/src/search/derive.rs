//! Follows the record of a fact about things down to stored triples, and gives each step names.

use super::{Grounds, Search, World, axioms, closed, no_proof};
use crate::wording::spelling;
use sparinfer_context::{Arg, Condition, Key, KeyPart, Ontology, Origin, Rule};
use sparinfer_index::Result;
use sparinfer_reason::{ActiveGraph, Bindings, Instance, Matched};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};
use std::iter::successors;
use std::rc::Rc;
use std::sync::Arc;

/// A triple, or the head of a key or a contradiction, with the reason for it.
pub(crate) struct Node {
    pub names: Fact,
    pub reason: Reason,
    /// The merges of the rounds before this one may be used.
    pub round: usize,
    /// Whether a formula on the way has seen a thing that is still to grow, and so may not last.
    pub is_premature: bool,
}

pub(crate) enum Reason {
    Stored(Grounds),
    /// `owl:sameAs` between two names that have merged.
    Merged,
    Derived(Box<Derivation>),
}

pub(crate) struct Derivation {
    pub rule: Arc<Rule>,
    pub ontology: Arc<Ontology>,
    pub names: Bindings,
    /// A node for each atom of the body, and then for each of `axioms`.
    pub premises: Vec<usize>,
    pub axioms: Vec<Fact>,
    /// Names that the conditions took to be one thing.
    pub equal: Vec<(Id, Id)>,
    /// For each nested part.
    pub matched: Vec<Matched>,
}

/// A rule instance, with where its premises hold.
pub(crate) struct Application {
    instance: Instance,
    ontology: Arc<Ontology>,
    /// Where its nested parts are read.
    within: Grounds,
    /// For each atom of the body.
    pub grounds: Vec<Grounds>,
}

enum Task {
    Explain(Grounds, Fact, Arc<Ontology>),
    /// Its premises have nodes by now. The head gets one on these grounds.
    Conclude(Grounds, Application),
}

impl Application {
    pub fn new(instance: Instance, ontology: &Arc<Ontology>, grounds: Grounds) -> Self {
        let (within, grounds) = (grounds, vec![grounds; instance.rule.body.len()]);
        Self { instance, ontology: Arc::clone(ontology), within, grounds }
    }

    /// The body, and then what needs a proof of the axiom.
    pub(super) fn premises(&self, world: &World) -> Vec<(Grounds, Fact)> {
        let Instance { rule, bindings } = &self.instance;
        let body = rule.body.iter().map(|atom| atom.map(|arg| arg.value(bindings)));
        let axioms = axioms::unwritten(rule, &self.ontology, &world.session.context().written);
        let axioms = axioms.into_iter().map(|axiom| (Grounds::Context, axiom));
        self.grounds.iter().copied().zip(body).chain(axioms).collect()
    }

    fn head(&self) -> Fact {
        self.instance.rule.head.map(|arg| arg.value(&self.instance.bindings))
    }
}

impl Node {
    pub fn derivation(&self) -> Option<&Derivation> {
        if let Reason::Derived(derivation) = &self.reason { Some(derivation) } else { None }
    }

    /// For the end of a tie: each part of its key with the value, unless the tie is a link.
    pub fn key_values(&self) -> Option<Vec<(KeyPart, Id)>> {
        let Derivation { rule, names, .. } =
            self.derivation().filter(|_| self.names[1].is_none())?;
        let part = |(&[subject, property, _], &value): (&[Arg; 3], &Id)| {
            let (property, inverse) = (property.value(&[]), subject != Arg::Var(0));
            (KeyPart { property, inverse, nulls: Vec::new() }, value)
        };
        Some(rule.body.iter().zip(&names[1..]).map(part).collect())
    }
}

impl Search<'_> {
    /// The node of a fact, if it holds in this round.
    pub(super) fn derive(&mut self, grounds: Grounds, fact: Fact) -> Result<Option<usize>> {
        let (ontology, goal) =
            (Arc::clone(&self.retrace.program().ontology), self.things_of(fact)?);
        if !self.graph(grounds, &ontology)?.holds(goal)? {
            return Ok(None);
        }
        let mut tasks = vec![Task::Explain(grounds, goal, ontology)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Explain(grounds, fact, _) if self.derived.contains_key(&(grounds, fact)) => {}
                Task::Explain(grounds, fact, ontology) => {
                    self.explain(grounds, fact, &ontology, &mut tasks)?
                }
                Task::Conclude(grounds, application) => {
                    let node = self.conclude(&application)?;
                    self.derived.entry((grounds, application.head())).or_insert(node);
                }
            }
        }
        Ok(self.derived.get(&(grounds, goal)).copied())
    }

    /// The node of a rule instance, if its premises hold in this round.
    pub(super) fn apply(&mut self, application: &Application) -> Result<Option<usize>> {
        for (grounds, premise) in application.premises(self.world) {
            if self.derive(grounds, premise)?.is_none() {
                return Ok(None);
            }
        }
        self.conclude(application).map(Some)
    }

    /// Gives a fact its node, or adds the tasks that will.
    fn explain(
        &mut self,
        grounds: Grounds,
        fact: Fact,
        ontology: &Arc<Ontology>,
        tasks: &mut Vec<Task>,
    ) -> Result<()> {
        if let Some((names, reason)) = self.given(grounds, fact, ontology)? {
            let node = self.add(Node { names, reason, round: self.round, is_premature: false })?;
            self.derived.insert((grounds, fact), node);
            return Ok(());
        }
        // Only its earliest ontology is sure to have a fact without the help of that very fact.
        let ontologies = successors(Some(ontology), |later| later.earlier.as_ref());
        let (below, ontology, instances) = match ontologies.take_while(|it| it.holds(fact)).last() {
            None => (grounds, ontology, self.graph(grounds, ontology)?.derivation(fact)?),
            Some(first) => match (first.derivation(fact), &first.earlier) {
                (None, Some(earlier)) => {
                    let graph = self.graph(Grounds::Context, earlier)?;
                    (Grounds::Context, earlier, graph.derivation(fact)?)
                }
                (rule, _) => (Grounds::Context, first, rule.map(|rule| vec![rule.into()])),
            },
        };
        let instances = instances.ok_or_else(|| no_proof(&self.world.wording.fact(fact)))?;
        for (at, instance) in instances.into_iter().rev().enumerate() {
            let application = Application::new(instance, ontology, below);
            let premises = application.premises(self.world);
            tasks.push(Task::Conclude(if at == 0 { grounds } else { below }, application));
            let explain = |(grounds, fact)| Task::Explain(grounds, fact, Arc::clone(ontology));
            tasks.extend(premises.into_iter().rev().map(explain));
        }
        Ok(())
    }

    /// A triple that says a fact without any rule.
    fn given(
        &mut self,
        grounds: Grounds,
        fact @ [subject, predicate, object]: Fact,
        ontology: &Arc<Ontology>,
    ) -> Result<Option<(Fact, Reason)>> {
        let (session, mut triples) = (self.world.session, Vec::new());
        if !predicate.is_helper() {
            self.graph(grounds, ontology)?.stored_triples(fact, &mut triples)?;
        }
        let first = triples.into_iter().min_by_key(|names| names.map(|id| spelling(session, id)));
        if first.is_none() && predicate == SAME_AS && subject == object && subject.is_name() {
            let alias = self.retrace.names(subject).get(1).copied();
            return Ok(alias.map(|alias| ([subject, SAME_AS, alias], Reason::Merged)));
        }
        Ok(first.map(|names| (names, Reason::Stored(grounds))))
    }

    /// Each variable takes its name from the first premise that has it, unless a formula saw it.
    fn conclude(&mut self, application: &Application) -> Result<usize> {
        let (Instance { rule, bindings: things }, mut ontology) =
            (&application.instance, &application.ontology);
        let (mut rule, mut facts) = (Arc::clone(rule), application.premises(self.world));
        if (facts.len() > rule.body.len() || rule.origin.is_rule())
            && let Some(written) = self.as_written(&rule)
        {
            facts.truncate(rule.body.len());
            (rule, ontology) = (Arc::new(written), &self.world.session.context().ontology);
        }
        let mut premises = Vec::new();
        for &(grounds, fact) in &facts {
            let node = self.derived.get(&(grounds, self.things_of(fact)?));
            premises.push(*node.ok_or_else(|| no_proof(&self.world.wording.fact(fact)))?);
        }
        let mut names = things.clone();
        for (atom, &node) in rule.body.iter().zip(&premises).rev() {
            for (arg, name) in atom.iter().zip(self.nodes[node].names).rev() {
                arg.variable().into_iter().for_each(|variable| names[variable] = name);
            }
        }
        let (mut equal, mut is_premature) = (Vec::new(), false);
        for condition in &rule.conditions {
            for (variable, name) in self.seen_by(condition, things)? {
                variable.into_iter().for_each(|variable| names[variable] = things[variable]);
                let thing = self.retrace.thing(name)?;
                equal.extend(things.contains(&thing).then_some((name, thing)));
                is_premature |= !self.retrace.is_whole(name)?;
            }
        }
        let mut matched = Vec::new();
        for nested in application.instance.rule.nested() {
            let graph = self.graph(application.within, &application.ontology)?;
            matched.push(graph.matched(nested, &application.instance, closed::LISTED)?);
            nested.outputs.iter().for_each(|it| names[it.variable] = things[it.variable]);
        }
        equal.extend(matched.iter().flat_map(|it| &it.aliases));
        for condition in &rule.conditions {
            if let Condition::Same(a, b) = condition {
                equal.push((a.value(&names), b.value(&names)));
            }
        }
        equal.retain(|(a, b)| a != b);
        equal.dedup();
        is_premature |= premises.iter().any(|&node| self.nodes[node].is_premature);
        let head = rule.head.map(|arg| arg.value(&names));
        let axioms = facts[rule.body.len()..].iter().map(|&(_, axiom)| axiom).collect();
        let ontology = Arc::clone(ontology);
        let derivation = Derivation { rule, ontology, names, premises, axioms, equal, matched };
        let reason = Reason::Derived(Box::new(derivation));
        self.add(Node { names: head, reason, round: self.round, is_premature })
    }

    /// The terms that a formula reads, mentions or computes, each with its variable if it has one.
    fn seen_by(&self, condition: &Condition, things: &[Id]) -> Result<Vec<(Option<usize>, Id)>> {
        let (Condition::Filter(formula) | Condition::Bind { formula, .. }) = condition else {
            return Ok(Vec::new());
        };
        let mut seen = Vec::from_iter(formula.inputs.iter().map(|&(_, at)| (Some(at), things[at])));
        seen.extend(formula.iris.iter().map(|&iri| (None, iri)));
        if let Condition::Bind { variable, .. } = *condition
            && let Some(value) = self.retrace.value_of(formula, things)?
        {
            seen.push((Some(variable), self.world.session.intern_computed(value)?));
        }
        Ok(seen)
    }

    /// The rule as the context has it, where the solver had it with things for its names. That spares
    /// an axiom its proof.
    fn as_written(&self, rule: &Rule) -> Option<Rule> {
        let context = self.world.session.context();
        if Arc::ptr_eq(&context.ontology, &self.retrace.program().ontology) {
            return None;
        }
        let (ontology, rename) = (&context.ontology, |id| self.retrace.thing(id).unwrap_or(id));
        let is_its_origin = |written: &Origin| match *written {
            Origin::Axiom { rule: name, triple } if name == rule.origin.name() => {
                rule.origin == Origin::Axiom { rule: name, triple: triple.map(rename) }
            }
            _ => *written == rule.origin,
        };
        let rules = ontology.rules.iter().map(|it| &**it).chain(&ontology.ground_rules);
        let rules = rules.filter(|it| is_its_origin(&it.origin)).cloned();
        let keys = ontology.keys.iter().filter(|key| is_its_origin(&key.origin)).map(Key::rule);
        rules.chain(keys).find(|written| {
            let renamed = written.map_constants(rename);
            (renamed.head, &renamed.body) == (rule.head, &rule.body)
                && shape(written).eq(shape(rule))
                && axioms::unwritten(written, ontology, &context.written).is_empty()
        })
    }

    fn add(&mut self, node: Node) -> Result<usize> {
        let derivation = node.derivation().map_or(0, |it| size_of_val(it) + 8 * it.premises.len());
        self.account.charge(2 * size_of::<Node>() + derivation)?;
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    pub(super) fn graph(
        &mut self,
        grounds: Grounds,
        of: &Arc<Ontology>,
    ) -> Result<Rc<ActiveGraph>> {
        let key = (grounds, Arc::as_ptr(of));
        if !self.graphs.contains_key(&key) {
            self.graphs
                .insert(key, Rc::new(self.retrace.recording(self.world.graph(grounds), of)?));
        }
        Ok(Rc::clone(&self.graphs[&key]))
    }

    fn things_of(&self, fact: Fact) -> Result<Fact> {
        let [s, p, o] = fact.map(|id| self.retrace.thing(id));
        Ok([s?, p?, o?])
    }
}

/// What tells apart the branches of one rule that have the same atoms. Renaming keeps these addresses.
fn shape(rule: &Rule) -> impl Iterator<Item = usize> {
    let formulas = rule.conditions.iter().filter_map(|it| Some(Arc::as_ptr(it.formula()?).addr()));
    formulas.chain(rule.nested().map(|it| Arc::as_ptr(&it.part.pattern).addr()))
}
