//! A context, closed under its own axioms.

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::identity::Partition;
use crate::program::{Program, Relation};
use crate::solver::Solver;
use crate::stored::{Cache, Graphs, Quads, Source, Stored};
use crate::things::Unmerged;
use oxrdf::{GraphNameRef, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef, TermRef};
use sparinfer_context::vocab::*;
use sparinfer_context::{Fact, Id, Ontology, Rule, Terms, TripleIndex};
use std::rc::Rc;
use std::sync::Arc;

/// A context that is ready for any store.
pub struct CompiledContext {
    /// Takes no more terms: each cache extends it with a dictionary of its own.
    pub terms: Arc<Terms>,
    /// The triples as the user gave them.
    pub written: TripleIndex,
    pub user_rules: Vec<Rule>,
    pub ontology: Arc<Ontology>,
    pub(crate) preferred_prefixes: Arc<[String]>,
    /// The names that reasoning takes to be things, so that their aliases must be known first.
    pub(crate) names: Vec<Id>,
}

impl CompiledContext {
    pub fn new(
        terms: Terms,
        written: TripleIndex,
        user_rules: Vec<Rule>,
        preferred_prefixes: &[String],
    ) -> Result<Self> {
        let terms = Arc::new(terms);
        let ontology = close(written.all().to_vec(), user_rules.clone(), &terms, &Arc::default())?;
        let names = pinned_names(&ontology);
        Ok(Self {
            terms,
            written,
            user_rules,
            ontology,
            preferred_prefixes: preferred_prefixes.into(),
            names,
        })
    }

    /// This context with more triples, whose ids are those of `terms`.
    pub(crate) fn extended(
        &self,
        triples: &[Fact],
        terms: &Arc<Terms>,
        budget: &Arc<Budget>,
    ) -> Result<Self> {
        let written = [self.written.all(), triples].concat();
        let ontology = close(written.clone(), self.user_rules.clone(), terms, budget)?;
        Ok(Self {
            terms: Arc::clone(&self.terms),
            written: written.into_iter().collect(),
            user_rules: self.user_rules.clone(),
            names: pinned_names(&ontology),
            ontology,
            preferred_prefixes: Arc::clone(&self.preferred_prefixes),
        })
    }

    /// Whether a rule can, on some store, help to make two names one.
    pub fn feeds_identity(&self) -> Result<impl Fn(&Rule) -> bool + use<>> {
        let needed =
            Program::new(Arc::clone(&self.ontology), |_, _| Ok(true))?.identity_predicates();
        Ok(move |rule: &Rule| {
            needed.contains(&Id::NONE)
                || rule.head[1].constant().is_none_or(|id| needed.contains(&id))
        })
    }

    /// The ontology with each name replaced by its thing.
    pub(crate) fn specialised(
        &self,
        aliases: &Partition,
        terms: &Arc<Terms>,
        budget: &Arc<Budget>,
    ) -> Result<Arc<Ontology>> {
        let essential = AXIOM_PREDICATES.iter().chain(CHARACTERISTICS).chain(&[TYPE, SAME_AS, NIL]);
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
        close(
            triples,
            self.user_rules.iter().map(|rule| rule.map_constants(thing)).collect(),
            terms,
            budget,
        )
    }
}

pub(crate) fn pinned_names(ontology: &Ontology) -> Vec<Id> {
    let mut names = ontology.names();
    names.extend([TYPE, SAME_AS]);
    names.into_iter().collect()
}

/// Translates the triples, and again for as long as the result concludes new axioms from them.
fn close(
    mut triples: Vec<Fact>,
    rules: Vec<Rule>,
    terms: &Arc<Terms>,
    budget: &Arc<Budget>,
) -> Result<Arc<Ontology>> {
    let cache = Arc::new(Cache::new(Arc::new(Nothing), Arc::clone(terms), usize::MAX));
    let stored = Rc::new(Stored::new(&cache, Graphs::All, budget, false));
    let ground = rules.iter().filter(|rule| rule.body.is_empty() && rule.conditions.is_empty());
    triples.extend(ground.map(|rule| rule.head.map(|arg| arg.value(&[]))));
    loop {
        let ontology =
            Arc::new(Ontology::new(triples.iter().copied().collect(), rules.clone(), terms));
        let program = Arc::new(Program::new(Arc::clone(&ontology), |_, _| Ok(false))?);
        let mut solver = Solver::new(&program, &stored, Rc::new(Unmerged), &Rc::default());
        let classes = CHARACTERISTICS.iter().chain(CLASS_DECLARATIONS).chain(PROPERTY_DECLARATIONS);
        let kinds = AXIOM_PREDICATES
            .iter()
            .map(|&id| (id, Id::NONE))
            .chain(classes.map(|&class| (TYPE, class)));
        let known = triples.len();
        for (predicate, object) in kinds {
            if program
                .definition(Relation { predicate, object, single_step: false })
                .rules()
                .next()
                .is_some()
            {
                let found = solver.all([Id::NONE, predicate, object])?.into_iter();
                triples.extend(
                    found.filter(|&axiom| !ontology.triples.has(axiom) && !ontology.holds(axiom)),
                );
            }
        }
        if triples.len() == known {
            return Ok(ontology);
        }
    }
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
