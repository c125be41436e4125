//! A context, closed under its own axioms.

use crate::identity::Partition;
use crate::layering::layers;
use crate::program::{Program, Signatures};
use crate::solver::Solver;
use crate::things::Unmerged;
use hashbrown::HashSet;
use oxrdf::{
    GraphName, GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, TermRef,
};
use sparinfer_context::{Gap, Ontology, Rule, TripleIndex};
use sparinfer_functions::CustomFunctions;
use sparinfer_index::{Budget, Error, Graphs, Index, Quads, Reader, Result, Source};
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Fact, Id, Terms};
use std::rc::Rc;
use std::sync::Arc;

/// A context that is ready for any state of a store. Its ids are kept ones.
pub struct CompiledContext {
    /// The triples as the user gave them, less the plain facts of `graphs`.
    pub written: TripleIndex,
    /// The graphs of the store whose triples are facts of the context.
    pub graphs: Vec<GraphName>,
    pub user_rules: Vec<Rule>,
    /// The rules that cannot be applied, and so are not among them.
    pub left_out: Vec<Gap>,
    pub ontology: Arc<Ontology>,
    pub(crate) preferred_prefixes: Arc<[String]>,
    /// The names that reasoning takes to be things, so that their aliases must be known first.
    pub(crate) names: Arc<HashSet<Id>>,
}

impl CompiledContext {
    pub fn new(
        terms: &Arc<Terms>,
        written: TripleIndex,
        user_rules: Vec<Rule>,
        custom: &CustomFunctions,
        preferred_prefixes: &[String],
        budget: &Arc<Budget>,
    ) -> Result<Self> {
        let ontology = close(written.all().to_vec(), user_rules.clone(), custom, terms, budget)?;
        Ok(Self {
            written,
            graphs: Vec::new(),
            user_rules,
            left_out: Vec::new(),
            names: Arc::new(pinned_names(&ontology).collect()),
            ontology,
            preferred_prefixes: preferred_prefixes.into(),
        })
    }

    /// The same context, with the triples of some graphs as further facts. None of those may be an
    /// axiom or [lead to one](Self::sources_of_axioms), unless it is among the written triples too.
    #[must_use]
    pub fn with_facts_of(self, graphs: Vec<GraphName>) -> Self {
        Self { graphs, ..self }
    }

    /// This context with more triples.
    pub(crate) fn extended(
        &self,
        triples: &[Fact],
        terms: &Arc<Terms>,
        budget: &Arc<Budget>,
    ) -> Result<Self> {
        let written = self.written.all().iter().chain(triples).copied().collect();
        let context = Self::new(
            terms,
            written,
            self.user_rules.clone(),
            &self.ontology.custom,
            &self.preferred_prefixes,
            budget,
        );
        Ok(context?.with_facts_of(self.graphs.clone()))
    }

    /// What is not applied, or only partly.
    pub fn gaps(&self) -> Vec<Gap> {
        [&self.ontology.gaps[..], &self.left_out].concat()
    }

    /// Every term that it mentions, with repeats.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.ontology.ids().chain(self.user_rules.iter().flat_map(Rule::constants))
    }

    /// The kinds of triples from which the rules can conclude an axiom.
    pub fn sources_of_axioms(&self) -> Result<Signatures> {
        let program = Program::new(Arc::clone(&self.ontology), |_, _| Ok(true))?;
        Ok(program.leading_to(kinds_of_axioms(), Rule::may_give_axioms).0)
    }

    /// Whether a rule can, on some store, help to make two names one.
    pub fn feeds_identity(&self) -> Result<impl Fn(&Rule) -> bool + use<>> {
        let program = Program::new(Arc::clone(&self.ontology), |_, _| Ok(true))?;
        // SHACL vocabularies restate OWL with variable predicates, by which anything might be a link.
        let restates = |rule: &Rule| rule.origin.is_shacl() && rule.head[1].variable().is_some();
        let (needed, _) = program.leading_to_identity(|rule| !restates(rule));
        Ok(move |rule: &Rule| {
            rule.layer().is_none()
                && rule.head[1].constant().is_none_or(|id| needed.has_predicate(id))
        })
    }

    /// The ontology with each name replaced by its thing.
    pub(crate) fn specialised(
        &self,
        aliases: &Partition,
        terms: &Arc<Terms>,
        budget: &Arc<Budget>,
    ) -> Result<Arc<Ontology>> {
        // What keeps things apart is declared before any merge, so those words may have aliases.
        let classes = CHARACTERISTICS
            .iter()
            .filter(|&&it| ![APART_IF_LINKED, APART_IF_DIFFERENT, APART_IF_SAME].contains(&it));
        let essential = AXIOM_PREDICATES.iter().chain(classes).chain(&[TYPE, SAME_AS, NIL]);
        if let Some(&lost) = essential.into_iter().find(|&&name| aliases.thing(name) != name) {
            let (lost, other) = (terms.get(lost), terms.get(aliases.thing(lost)));
            return Err(Error::Unsupported(
                format!(
                    "the data makes {lost} and {other} one thing, which leaves the first no meaning"
                )
                .into(),
            ));
        }
        let thing = |name| aliases.thing(name);
        let triples = self.written.all().iter().map(|triple| triple.map(thing)).collect();
        let rules = self.user_rules.iter().map(|rule| rule.map_constants(thing)).collect();
        let mut ontology = close(triples, rules, &self.ontology.custom, terms, budget)?;
        Arc::get_mut(&mut ontology).expect("it is new").aparts.clone_from(&self.ontology.aparts);
        Ok(ontology)
    }
}

pub(crate) fn pinned_names(ontology: &Ontology) -> impl Iterator<Item = Id> + '_ {
    ontology.ids().filter(|id| id.is_name()).chain([TYPE, SAME_AS])
}

/// Each predicate that translation reads, with its class if it is `rdf:type`.
fn kinds_of_axioms() -> impl Iterator<Item = (Id, Id)> {
    let classes = CHARACTERISTICS.iter().chain(CLASS_DECLARATIONS).chain(PROPERTY_DECLARATIONS);
    AXIOM_PREDICATES.iter().map(|&id| (id, Id::NONE)).chain(classes.map(|&class| (TYPE, class)))
}

/// What SHACL rules conclude is never an axiom, so they come after the axioms are settled.
fn close(
    triples: Vec<Fact>,
    rules: Vec<Rule>,
    custom: &CustomFunctions,
    terms: &Arc<Terms>,
    budget: &Arc<Budget>,
) -> Result<Arc<Ontology>> {
    let (shacl, others) = rules.into_iter().partition(|rule| rule.origin.is_shacl());
    let mut ontology = settle_axioms(triples, others, custom, terms, budget)?;
    Arc::get_mut(&mut ontology).expect("it is new").add_rules(shacl);
    if ontology.rules.iter().any(|rule| rule.layer().is_some()) {
        let layers = layers(&ontology, &mut without_data(&ontology, terms, budget)?)?;
        Arc::get_mut(&mut ontology).expect("it is new").set_layers(layers);
    }
    Ok(ontology)
}

/// Translates the triples, and again for as long as the result concludes new axioms from them.
fn settle_axioms(
    mut triples: Vec<Fact>,
    rules: Vec<Rule>,
    custom: &CustomFunctions,
    terms: &Arc<Terms>,
    budget: &Arc<Budget>,
) -> Result<Arc<Ontology>> {
    let ground = rules.iter().filter(|rule| rule.is_ground());
    triples.extend(ground.map(|rule| rule.head.map(|arg| arg.value(&[]))));
    let mut earlier = None;
    loop {
        let mut ontology = Ontology::new(triples.iter().copied().collect(), rules.clone(), terms);
        (ontology.earlier, ontology.custom) = (earlier, custom.clone());
        let ontology = Arc::new(ontology);
        let mut solver = without_data(&ontology, terms, budget)?;
        let known = triples.len();
        for (predicate, object) in kinds_of_axioms() {
            if solver.definition([Id::NONE, predicate, object].into())?.rules().next().is_some() {
                let found = solver.all([Id::NONE, predicate, object])?.into_iter();
                triples.extend(
                    found.filter(|&axiom| !ontology.triples.has(axiom) && !ontology.holds(axiom)),
                );
            }
        }
        if triples.len() == known {
            return Ok(ontology);
        }
        triples[known..].iter().flatten().for_each(|&id| terms.keep(id));
        earlier = Some(ontology);
    }
}

/// A solver for what the context alone says of its axioms.
fn without_data(
    ontology: &Arc<Ontology>,
    terms: &Arc<Terms>,
    budget: &Arc<Budget>,
) -> Result<Solver> {
    let index = Index::new(terms.dictionary(), Arc::new(Nothing), 0);
    let stored = Rc::new(Reader::new(&index, terms, &Graphs::All, budget, false));
    let program = Arc::new(Program::for_axioms(Arc::clone(ontology))?);
    Ok(Solver::new(&program, &stored, Rc::new(Unmerged), &Rc::default()))
}

/// An empty store.
struct Nothing;

impl Source for Nothing {
    fn quads(
        &self,
        _: Option<NamedOrBlankNodeRef<'_>>,
        _: Option<NamedNodeRef<'_>>,
        _: Option<TermRef<'_>>,
        _: Option<GraphNameRef<'_>>,
    ) -> Quads {
        Box::new(std::iter::empty())
    }

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        Ok(Vec::new())
    }

    fn has_named_graph(&self, _: NamedOrBlankNodeRef<'_>) -> Result<bool> {
        Ok(false)
    }

    fn has_named_graphs(&self) -> Result<bool> {
        Ok(false)
    }
}
