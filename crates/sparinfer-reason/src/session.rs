//! All that one query knows. Inferred facts live here, and go when it does.

use crate::budget::{Account, Budget};
use crate::error::Result;
use crate::identity::key_values::{is_null, spellings};
use crate::identity::{Identity, Resolver};
use crate::knowledge::Knowledge;
use crate::program::Program;
use crate::solver::{Conditions, Solver};
use crate::stored::{Graphs, Stored};
use crate::things::{Names, Things, Unmerged};
use crate::view::{ActiveGraph, Scope};
use hashbrown::{HashMap, HashSet};
use oxrdf::{GraphName, NamedOrBlankNode, NamedOrBlankNodeRef, Term, TermRef};
use sparinfer_context::{Condition, Fact, Id, KeyPart, Terms};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

/// The graphs that a query reads.
#[derive(Clone, Debug)]
pub struct Dataset {
    pub default: Graphs,
    /// `None` for all the named graphs of the store.
    pub named: Option<Vec<NamedOrBlankNode>>,
}

#[derive(Clone)]
pub struct Settings {
    pub dataset: Dataset,
    /// Whether `owl:sameAs` makes things one.
    pub same_as: bool,
    /// Whether a literal stands for the things that hold it as a key.
    pub key_literals: bool,
    /// Whether the reader may want only the first answers, so that little should be read ahead.
    pub may_stop_early: bool,
    pub budget: Arc<Budget>,
}

pub struct Session {
    knowledge: Arc<Knowledge>,
    settings: Settings,
    identity: Arc<Identity>,
    things: Rc<dyn Things>,
    conditions: Rc<RefCell<Conditions>>,
    default: Rc<ActiveGraph>,
    /// The union of the whole dataset, from which identity and key literals come.
    whole: Rc<ActiveGraph>,
    context_alone: OnceCell<Rc<RefCell<Solver>>>,
    named: RefCell<HashMap<Id, Rc<ActiveGraph>>>,
    graph_names: OnceCell<(Rc<[Id]>, HashSet<Id>)>,
    /// For a literal the things that it stands for, and for a thing the literals.
    counterparts: RefCell<HashMap<Id, Rc<[Id]>>>,
    no_counterparts: Rc<[Id]>,
    account: Account,
}

impl Session {
    pub fn new(knowledge: Arc<Knowledge>, settings: Settings) -> Result<Self> {
        let Dataset { default, named } = &settings.dataset;
        // With no named graphs all unions are one, and can share their caches.
        let is_sole = *default == Graphs::listed([GraphName::DefaultGraph])
            && !knowledge.source().has_named_graphs()?;
        let default = if is_sole { Graphs::All } else { default.clone() };
        let whole = match (&default, named) {
            (Graphs::Listed(default), Some(named)) => Graphs::listed(
                default.iter().cloned().chain(named.iter().cloned().map(GraphName::from)),
            ),
            _ => Graphs::All,
        };
        let reader = |graphs| {
            Rc::new(Stored::new(
                &knowledge.cache,
                graphs,
                &settings.budget,
                settings.may_stop_early,
            ))
        };
        let whole_reader = reader(whole.clone());
        let identity = knowledge.identity(&whole, settings.same_as, &whole_reader)?;
        let things: Rc<dyn Things> = if identity.is_in_play() {
            Rc::new(Resolver::new(&identity, &whole_reader))
        } else {
            Rc::new(Unmerged)
        };
        let conditions = Rc::default();
        let graph = |stored: Rc<Stored>| {
            let solver = Solver::new(&identity.program, &stored, Rc::clone(&things), &conditions);
            Rc::new(ActiveGraph::new(
                solver,
                stored,
                Rc::clone(&things),
                Scope::Default(Arc::clone(&knowledge.context)),
            ))
        };
        let whole_graph = graph(whole_reader);
        Ok(Self {
            default: if default == whole {
                Rc::clone(&whole_graph)
            } else {
                graph(reader(default))
            },
            whole: whole_graph,
            account: Account::new(&settings.budget),
            knowledge,
            settings,
            identity,
            things,
            conditions,
            context_alone: OnceCell::new(),
            named: RefCell::default(),
            graph_names: OnceCell::new(),
            counterparts: RefCell::default(),
            no_counterparts: Rc::new([]),
        })
    }

    pub fn knowledge(&self) -> &Arc<Knowledge> {
        &self.knowledge
    }

    pub fn terms(&self) -> &Arc<Terms> {
        self.knowledge.terms()
    }

    /// The id of a term that the query has computed, which counts towards its memory.
    pub fn intern_computed(&self, term: Term) -> Result<Id> {
        self.whole.stored().check_growth()?;
        Ok(self.terms().intern(term))
    }

    pub fn budget(&self) -> &Arc<Budget> {
        &self.settings.budget
    }

    pub fn may_stop_early(&self) -> bool {
        self.settings.may_stop_early
    }

    /// The rules, with the names in them replaced by things.
    pub fn program(&self) -> &Arc<Program> {
        &self.identity.program
    }

    /// Whether anything could make two names one, or a literal stand for a name.
    pub fn has_identity(&self) -> bool {
        self.identity.is_in_play()
    }

    /// Whether `owl:sameAs` merges, and some such fact may hold.
    pub fn follows_links(&self) -> bool {
        self.identity.follows_links
    }

    /// Whether a literal could stand for a thing.
    pub fn has_key_literals(&self) -> bool {
        self.settings.key_literals && self.inverse_functional().next().is_some()
    }

    /// The representative of a name. A literal stands for itself.
    #[inline]
    pub fn thing(&self, term: Id) -> Result<Id> {
        self.things.thing(term)
    }

    /// All the names of what [`thing`](Self::thing) returned, the representative first.
    pub fn names(&self, thing: Id) -> Names {
        self.things.names(thing)
    }

    pub fn count_names(&self, thing: Id) -> usize {
        self.things.count_names(thing)
    }

    /// Every thing that has several names.
    pub fn merged_things(&self) -> Result<Vec<Id>> {
        self.things.merged()
    }

    /// For a literal, the things that it stands for. For a thing, the literals that stand for it.
    /// They are sorted.
    pub fn counterparts(&self, term: Id) -> Result<Rc<[Id]>> {
        if !self.has_key_literals() {
            return Ok(Rc::clone(&self.no_counterparts));
        }
        if let Some(known) = self.counterparts.borrow().get(&term) {
            return Ok(Rc::clone(known));
        }
        let (mut solver, terms, mut found) =
            (self.whole.solver().borrow_mut(), self.terms(), Vec::new());
        for part in self.inverse_functional() {
            if term.is_name() {
                for [.., value] in solver.all(part.fact(term, Id::NONE))? {
                    if value.is_literal() && !is_null(terms, part, value) {
                        found.extend(spellings(&mut solver, terms, part, value)?);
                    }
                }
            } else if !is_null(terms, part, term) {
                for spelling in spellings(&mut solver, terms, part, term)? {
                    found.extend(
                        solver
                            .all(part.fact(Id::NONE, spelling))?
                            .iter()
                            .map(|fact| fact[0])
                            .filter(|id| id.is_name()),
                    );
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        self.account.charge(48 + size_of_val(&found[..]))?;
        let found = if found.is_empty() { Rc::clone(&self.no_counterparts) } else { found.into() };
        self.counterparts.borrow_mut().insert(term, Rc::clone(&found));
        Ok(found)
    }

    fn inverse_functional(&self) -> impl Iterator<Item = &KeyPart> {
        self.program().keys.iter().filter(|key| key.is_ifp).flat_map(|key| &key.parts)
    }

    /// The default graph for [`Id::NONE`], or else a named graph of the dataset.
    pub fn graph(&self, name: Id) -> Result<Rc<ActiveGraph>> {
        let Some(graph_name) = self.as_graph_name(name) else {
            return Ok(Rc::clone(&self.default));
        };
        if let Some(graph) = self.named.borrow().get(&name) {
            return Ok(Rc::clone(graph));
        }
        self.account.charge(size_of::<ActiveGraph>())?;
        let context_alone = self
            .context_alone
            .get_or_init(|| Rc::new(RefCell::new(self.solver(Graphs::listed([])).0)));
        let (solver, stored) = self.solver(Graphs::listed([graph_name.into_owned().into()]));
        let graph = ActiveGraph::new(
            solver,
            stored,
            Rc::clone(&self.things),
            Scope::Named(Rc::clone(context_alone)),
        );
        Ok(Rc::clone(self.named.borrow_mut().entry(name).or_insert(Rc::new(graph))))
    }

    /// The union of all the graphs of the dataset, with the context.
    pub fn whole_dataset(&self) -> &Rc<ActiveGraph> {
        &self.whole
    }

    /// The context with no data.
    pub fn context_graph(&self) -> Rc<ActiveGraph> {
        let (solver, stored) = self.solver(Graphs::listed([]));
        let scope = Scope::Default(Arc::clone(&self.knowledge.context));
        Rc::new(ActiveGraph::new(solver, stored, Rc::clone(&self.things), scope))
    }

    /// The value of a rule's `FILTER` or `BIND`. Without `as_things`, no two names are equal in it.
    pub fn value_of(
        &self,
        condition: &Condition,
        bindings: &[Id],
        as_things: bool,
    ) -> Result<Option<Term>> {
        let (formula, as_truth) = match condition {
            Condition::Filter(formula) => (formula, true),
            Condition::Bind { formula, .. } => (formula, false),
            Condition::Same(..) => return Ok(None),
        };
        let things: &dyn Things = if as_things { &*self.things } else { &Unmerged };
        self.conditions.borrow_mut().value(formula, as_truth, bindings, things, self.whole.stored())
    }

    /// A session on the same data and with the same ids, as if the context had more triples.
    pub fn supposing(&self, triples: &[Fact]) -> Result<Self> {
        let context = self.knowledge.context.extended(triples, self.terms(), self.budget())?;
        Self::new(Arc::new(self.knowledge.under(context)), self.settings.clone())
    }

    pub fn graph_names(&self) -> Result<Rc<[Id]>> {
        if self.graph_names.get().is_none() {
            let names = self
                .settings
                .dataset
                .named
                .clone()
                .map_or_else(|| self.knowledge.source().named_graphs(), Ok)?;
            let mut seen = HashSet::new();
            let ids = names
                .into_iter()
                .map(|name| self.terms().intern(name))
                .filter(|&id| seen.insert(id))
                .collect();
            self.graph_names.get_or_init(|| (ids, seen));
        }
        Ok(self.graph_names.get().map_or_else(|| Rc::from([]), |(ids, _)| Rc::clone(ids)))
    }

    pub fn is_graph_name(&self, name: Id) -> Result<bool> {
        let Some(graph_name) = self.as_graph_name(name) else { return Ok(false) };
        if self.settings.dataset.named.is_none() {
            return Ok(self.named.borrow().contains_key(&name)
                || self.knowledge.source().has_named_graph(graph_name)?);
        }
        self.graph_names()?;
        Ok(self.graph_names.get().is_some_and(|(_, names)| names.contains(&name)))
    }

    /// The named graphs in which a fact may be about a term, if fewer than all can be told.
    ///
    /// Rules only rearrange the names of their graph and of the context, unless one computes an IRI.
    pub fn graphs_about(&self, term: Id) -> Result<Option<Vec<Id>>> {
        let context = &self.knowledge.context;
        let thing = self.thing(term)?;
        let computes = context.user_rules.iter().any(|rule| !rule.conditions.is_empty());
        let reads_merges = self.count_names(thing) > 1 && self.program().reads_links();
        let names = self.names(thing);
        if !term.is_name()
            || computes
            || reads_merges
            || names.iter().any(|&name| context.terms.holds(name))
        {
            return Ok(None);
        }
        let mut graphs = HashSet::new();
        for pattern in names.iter().flat_map(|&name| {
            (0..3).map(move |at| [0, 1, 2].map(|place| if place == at { name } else { Id::NONE }))
        }) {
            for quad in Graphs::All.quads(&**self.knowledge.source(), self.terms(), pattern) {
                self.budget().check()?;
                graphs.insert(quad?.graph_name);
            }
        }
        let mut found = Vec::new();
        for graph in graphs {
            let id = match graph {
                GraphName::NamedNode(iri) => self.terms().intern(iri),
                GraphName::BlankNode(node) => self.terms().intern(node),
                GraphName::DefaultGraph => continue,
            };
            found.extend(self.is_graph_name(id)?.then_some(id));
        }
        found.sort_unstable();
        Ok(Some(found))
    }

    fn as_graph_name(&self, name: Id) -> Option<NamedOrBlankNodeRef<'_>> {
        match name.is_name().then(|| self.terms().get(name))? {
            TermRef::NamedNode(iri) => Some(iri.into()),
            TermRef::BlankNode(node) => Some(node.into()),
            TermRef::Literal(_) => None,
        }
    }

    fn solver(&self, graphs: Graphs) -> (Solver, Rc<Stored>) {
        let stored = Rc::new(Stored::new(
            &self.knowledge.cache,
            graphs,
            self.budget(),
            self.may_stop_early(),
        ));
        (Solver::new(self.program(), &stored, Rc::clone(&self.things), &self.conditions), stored)
    }
}
