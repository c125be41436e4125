//! All that one query knows. Inferred facts live here, and go when it does.

use crate::context::CompiledContext;
use crate::identity::key_values::{is_null, spellings};
use crate::identity::{Identity, Resolver};
use crate::program::Program;
use crate::reasoner::Reasoner;
use crate::rounds::Outcome;
use crate::solver::{Conditions, Solver};
use crate::steering::{self, Decisions, Evidence, Separation, Steering};
use crate::things::{Names, Things, Unmerged};
use crate::view::{ActiveGraph, GraphKind};
use hashbrown::{HashMap, HashSet};
use oxrdf::{GraphName, NamedOrBlankNode, Term};
use sparinfer_context::KeyPart;
use sparinfer_index::{Account, Budget, Graphs, Index, Reader, Result};
use sparinfer_terms::{Fact, Id, Terms, mentions};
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
    context: Arc<CompiledContext>,
    settings: Settings,
    identity: Arc<Identity>,
    pub(crate) outcome: Outcome,
    steering: Option<Rc<Steering>>,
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
    pub fn new(reasoner: &Reasoner, index: &Arc<Index>, settings: Settings) -> Result<Self> {
        Self::with_terms(reasoner, index, &Arc::new(Terms::new(index.dictionary())), settings)
    }

    fn with_terms(
        reasoner: &Reasoner,
        index: &Arc<Index>,
        terms: &Arc<Terms>,
        settings: Settings,
    ) -> Result<Self> {
        let (Dataset { default, named }, context) = (&settings.dataset, &reasoner.context);
        // With no named graphs all unions are one, and can share their things.
        let is_sole =
            *default == Graphs::listed([GraphName::DefaultGraph]) && !index.has_named_graphs()?;
        let default = if is_sole { Graphs::All } else { default.clone() };
        let whole = named.as_ref().map_or(Graphs::All, |named| {
            default.with(&Vec::from_iter(named.iter().cloned().map(GraphName::from)))
        });
        let reader = |graphs: &Graphs| {
            let own = Reader::new(index, terms, graphs, &settings.budget, settings.may_stop_early);
            with_context(own, graphs, context)
        };
        let whole_reader = reader(&whole);
        let identity = reasoner.identity(&whole, settings.same_as, &whole_reader)?;
        let comparisons = Rc::default();
        let things: Rc<dyn Things> = if identity.is_in_play() {
            Rc::new(Resolver::new(&identity, &whole_reader).sharing(&comparisons))
        } else {
            Rc::new(Unmerged)
        };
        let outcome = Outcome {
            things,
            program: Arc::clone(&identity.program),
            pinned: Arc::clone(&identity.pinned),
            aliases: identity.aliases.clone(),
            context: Arc::clone(context),
            same_as: settings.same_as,
            stored: Rc::clone(&whole_reader),
            comparisons,
        };
        let (steering, outcome) =
            match identity.is_in_play() && !context.ontology.aparts.is_empty() {
                true => Steering::apply(outcome, &identity)
                    .map(|(own, outcome)| (Some(own), outcome))?,
                false => (None, outcome),
            };
        let (things, conditions) =
            (Rc::clone(&outcome.things), Conditions::sharing(&outcome.comparisons));
        let graph = |own: &Graphs, stored: Rc<Reader>| {
            let solver = Solver::new(&outcome.program, &stored, Rc::clone(&things), &conditions);
            Rc::new(ActiveGraph::new(
                solver.with_every_layer(),
                stored,
                Rc::clone(&things),
                GraphKind::Default(Arc::clone(context)),
                context.graphs.iter().filter(|graph| !own.contains(graph)).cloned().collect(),
                match own {
                    Graphs::All => is_sole,
                    Graphs::Listed(graphs) => graphs.len() + context.graphs.len() == 1,
                },
            ))
        };
        let whole_graph = graph(&whole, whole_reader);
        Ok(Self {
            default: if default == whole {
                Rc::clone(&whole_graph)
            } else {
                graph(&default, reader(&default))
            },
            whole: whole_graph,
            account: Account::new(&settings.budget),
            context: Arc::clone(context),
            settings,
            identity,
            outcome,
            steering,
            conditions,
            context_alone: OnceCell::new(),
            named: RefCell::default(),
            graph_names: OnceCell::new(),
            counterparts: RefCell::default(),
            no_counterparts: Rc::new([]),
        })
    }

    pub fn context(&self) -> &Arc<CompiledContext> {
        &self.context
    }

    /// Whether the context or any graph of the store has a name.
    pub fn knows(&self, name: Id) -> Result<bool> {
        let mut is_known = self.context.names.contains(&name);
        for pattern in mentions(name) {
            is_known = is_known || self.whole.stored().is_anywhere(pattern)?;
        }
        Ok(is_known)
    }

    pub fn terms(&self) -> &Arc<Terms> {
        self.whole.stored().terms()
    }

    /// The id of a term that the query has computed, which counts towards its memory.
    pub fn intern_computed(&self, term: Term) -> Result<Id> {
        let id = self.terms().intern(term);
        self.whole.stored().check_growth().map(|()| id)
    }

    pub fn budget(&self) -> &Arc<Budget> {
        &self.settings.budget
    }

    pub fn may_stop_early(&self) -> bool {
        self.settings.may_stop_early
    }

    /// The rules, with the names in them replaced by things.
    pub fn program(&self) -> &Arc<Program> {
        &self.outcome.program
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
        self.outcome.things.thing(term)
    }

    /// All the names of what [`thing`](Self::thing) returned, the representative first.
    pub fn names(&self, thing: Id) -> Names {
        self.outcome.things.names(thing)
    }

    pub fn count_names(&self, thing: Id) -> usize {
        self.outcome.things.count_names(thing)
    }

    /// If two names would be one thing but for the declarations: those that keep the two things apart.
    /// There are none if it is a merge on the way that is held back.
    pub fn separations(&self, names: [Id; 2]) -> Result<Option<Vec<Separation>>> {
        self.steering.as_ref().map_or(Ok(None), |steering| steering.separations(names))
    }

    /// The merges that the declarations have held back, and those that a draw decided.
    pub fn decisions(&self) -> Result<Decisions> {
        self.steering.as_ref().map_or(Ok(Decisions::default()), |it| it.decisions(&self.outcome))
    }

    /// The causes that two sets of names have to be one, if each set were a thing.
    pub fn evidence(&self, sides: [&[Id]; 2]) -> Result<Vec<Evidence>> {
        steering::evidence(&self.outcome, sides)
    }

    /// The stored triples of one name, from the whole dataset.
    pub fn record(&self, name: Id) -> Result<Vec<Fact>> {
        let mut triples = Vec::new();
        self.whole.stored().any([name, Id::NONE, Id::NONE], |triple| {
            triples.push(triple);
            self.budget().check().map(|()| false)
        })?;
        Ok(triples)
    }

    /// Every thing that has several names.
    pub fn merged_things(&self) -> Result<Vec<Id>> {
        self.outcome.things.merged()
    }

    /// For a literal, the things that it stands for. For a thing, the literals that stand for it.
    /// They are sorted.
    pub fn counterparts(&self, term: Id) -> Result<Rc<[Id]>> {
        if !self.has_key_literals() || !term.is_name() && !self.is_literal(term) {
            return Ok(Rc::clone(&self.no_counterparts));
        }
        if let Some(known) = self.counterparts.borrow().get(&term) {
            return Ok(Rc::clone(known));
        }
        let mut solver = self.whole.solver().borrow_mut();
        let found = solver.in_layer_zero(|solver| self.find_counterparts(term, solver))?;
        self.account.charge(48 + size_of_val(&found[..]))?;
        let found = if found.is_empty() { Rc::clone(&self.no_counterparts) } else { found.into() };
        self.counterparts.borrow_mut().insert(term, Rc::clone(&found));
        Ok(found)
    }

    fn find_counterparts(&self, term: Id, solver: &mut Solver) -> Result<Vec<Id>> {
        let (terms, mut found) = (self.terms(), Vec::new());
        for part in self.inverse_functional() {
            if term.is_name() {
                for [.., value] in solver.all(part.fact(term, Id::NONE))? {
                    if self.is_literal(value) && !is_null(terms, part, value) {
                        found.extend(spellings(solver, terms, part, value)?);
                    }
                }
            } else if !is_null(terms, part, term) {
                for spelling in spellings(solver, terms, part, term)? {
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
        Ok(found)
    }

    /// A triple term is a value too, but stands for nothing.
    fn is_literal(&self, id: Id) -> bool {
        id.is_literal() && self.terms().get(id).is_literal()
    }

    fn inverse_functional(&self) -> impl Iterator<Item = &KeyPart> {
        self.program().keys.iter().filter(|key| key.is_ifp).flat_map(|key| &key.parts)
    }

    /// The default graph for [`Id::NONE`], or else a named graph of the dataset.
    pub fn graph(&self, name: Id) -> Result<Rc<ActiveGraph>> {
        if !name.is_name() {
            return Ok(Rc::clone(&self.default));
        }
        if let Some(graph) = self.named.borrow().get(&name) {
            return Ok(Rc::clone(graph));
        }
        let context_alone =
            self.context_alone.get_or_init(|| Rc::new(RefCell::new(self.solver(&[]).0)));
        let own = [self.whole.stored().graph_name(name)];
        let (solver, stored) = self.solver(&own);
        let graph = ActiveGraph::new(
            solver,
            Rc::clone(stored.own()),
            Rc::clone(&self.outcome.things),
            GraphKind::Named(Rc::clone(context_alone)),
            Vec::new(),
            self.context.graphs.is_empty(),
        );
        let mut named = self.named.borrow_mut();
        if named.len() == named.capacity() {
            // One that has inferred nothing is as quickly made again. This spares most of the room.
            named.retain(|_, graph| graph.solver().try_borrow().map_or(true, |it| it.has_tables()));
            let kept = named.len();
            named.reserve(kept + 16);
        }
        Ok(Rc::clone(named.entry(name).or_insert(Rc::new(graph))))
    }

    /// The union of all the graphs of the dataset, with the context.
    pub fn whole_dataset(&self) -> &Rc<ActiveGraph> {
        &self.whole
    }

    /// The context with no data.
    pub fn context_graph(&self) -> Rc<ActiveGraph> {
        let (solver, stored) = self.solver(&[]);
        let kind = GraphKind::Default(Arc::clone(&self.context));
        Rc::new(ActiveGraph::new(
            solver,
            stored,
            Rc::clone(&self.outcome.things),
            kind,
            self.context.graphs.clone(),
            false,
        ))
    }

    /// A session on the same data and with the same ids, as if the context had more triples.
    pub fn supposing(&self, triples: &[Fact]) -> Result<Self> {
        let context = self.context.extended(triples, self.terms(), self.budget())?;
        let reasoner = Reasoner::new(Arc::new(context), self.index().dictionary());
        Self::with_terms(&reasoner, self.index(), self.terms(), self.settings.clone())
    }

    pub fn graph_names(&self) -> Result<Rc<[Id]>> {
        if self.graph_names.get().is_none() {
            let names = match &self.settings.dataset.named {
                Some(names) => names.iter().map(|name| self.terms().intern(name.clone())).collect(),
                None => self.index().named_graphs(self.terms())?,
            };
            let mut seen = HashSet::new();
            let ids = names.into_iter().filter(|&id| seen.insert(id)).collect();
            self.graph_names.get_or_init(|| (ids, seen));
        }
        Ok(self.graph_names.get().map_or_else(|| Rc::from([]), |(ids, _)| Rc::clone(ids)))
    }

    pub fn is_graph_name(&self, name: Id) -> Result<bool> {
        if self.settings.dataset.named.is_none() {
            return Ok(self.named.borrow().contains_key(&name)
                || self.index().has_named_graph(self.terms(), name)?);
        }
        self.graph_names()?;
        Ok(self.graph_names.get().is_some_and(|(_, names)| names.contains(&name)))
    }

    /// The named graphs in which a fact may be about a term, if fewer than all can be told.
    ///
    /// Rules only rearrange the names of their graph and of the context, unless one computes an IRI.
    pub fn graphs_about(&self, term: Id) -> Result<Option<Vec<Id>>> {
        let (context, stored) = (&self.context, self.whole.stored());
        let thing = self.thing(term)?;
        let computes = context.user_rules.iter().any(|rule| !rule.conditions.is_empty());
        let reads_merges = self.count_names(thing) > 1 && self.program().reads_links();
        let names = self.names(thing);
        if !term.is_name()
            || computes
            || reads_merges
            || names.iter().any(|name| context.names.contains(name))
        {
            return Ok(None);
        }
        let mut graphs = Vec::new();
        for pattern in names.into_iter().flat_map(mentions) {
            graphs.extend(stored.graphs_of(pattern)?);
        }
        graphs.sort_unstable();
        graphs.dedup();
        let mut found = Vec::new();
        for graph in graphs {
            if context.graphs.contains(&stored.graph_name(graph)) {
                return Ok(None);
            }
            found.extend(self.is_graph_name(graph)?.then_some(graph));
        }
        Ok(Some(found))
    }

    /// The stored predicates that reasoning reads, those that identity needs first.
    pub fn predicates_read(&self) -> Vec<Id> {
        self.program().stored_predicates()
    }

    /// Reads the tables of some predicates into the index, as far as the cache has room.
    pub fn index_predicates(&self, predicates: &[Term]) -> Result<()> {
        let ids = predicates.iter().map(|predicate| self.terms().intern(predicate.clone()));
        self.whole.stored().fill(ids.map(|id| (id, usize::MAX))).map(drop)
    }

    fn index(&self) -> &Arc<Index> {
        self.whole.stored().index()
    }

    /// A solver for some graphs together with the context, and its reader.
    fn solver(&self, graphs: &[GraphName]) -> (Solver, Rc<Reader>) {
        let graphs = Graphs::listed(graphs.iter().cloned());
        let own =
            Reader::new(self.index(), self.terms(), &graphs, self.budget(), self.may_stop_early());
        let (stored, things) =
            (with_context(own, &graphs, &self.context), Rc::clone(&self.outcome.things));
        (Solver::new(self.program(), &stored, things, &self.conditions).with_every_layer(), stored)
    }
}

/// The reader of some graphs, and of those that hold facts of the context.
fn with_context(own: Reader, graphs: &Graphs, context: &CompiledContext) -> Rc<Reader> {
    let all = graphs.with(&context.graphs);
    Rc::new(if all == *graphs { own } else { own.borrowing(&all) })
}
