//! The path of a query: rewrite, plan, evaluate.

mod asserted;
mod substitute;

pub(crate) use asserted::Asserted;

use crate::context::{Ready, Registered};
use crate::engine::Tidy;
use crate::eval::{Faults, FirstFault, Surprises, Watch};
use crate::plan::{Outline, Planned};
use crate::update::Services;
use crate::{
    Answer, Engine, Error, Notice, QueryOptions, excluded, explain, handover, notice, pitfalls,
};
use asserted::State;
use oxigraph::sparql::QueryResults;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use sparinfer_algebra::{query_pattern, visit_pattern};
use sparinfer_index::Budget;
use sparinfer_reason::{Reasoner, Session, Settings};
use sparinfer_rewrite::Rewritten;
use sparinfer_store::Snapshot;
use sparinfer_syntax::{Description, Parsed, Prefixes};
use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use substitute::Substitutions;

/// A parsed query. Each run of it reads the store as it is then.
///
/// ```
/// use sparinfer::oxigraph::{sparql::QueryResults, store::Store};
/// use sparinfer::{Engine, QueryOptions};
///
/// let (engine, options) = (Engine::owning(Store::new()?), QueryOptions::default());
/// let query = engine.prepare("ASK { ?x a <urn:Cat> }", &options)?;
/// assert!(matches!(query.execute()?, QueryResults::Boolean(false)));
/// engine.update("INSERT DATA { <urn:tom> a <urn:Cat> }", &options)?;
/// assert!(matches!(query.execute()?, QueryResults::Boolean(true)));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
pub struct PreparedQuery {
    engine: Engine,
    pub(crate) parsed: Parsed<Query>,
    pub(crate) options: QueryOptions,
    /// `None` for a query that does not reason.
    context: Option<Arc<Registered>>,
    context_notices: Vec<Notice>,
    notices: OnceLock<Vec<Notice>>,
    first_fault: FirstFault,
    surprises: Surprises,
    /// The state to read, if it is one with uncommitted writes.
    staged: Option<Snapshot>,
    substitutions: Option<Box<Substitutions>>,
}

impl PreparedQuery {
    pub(crate) fn new(
        engine: &Engine,
        parsed: Parsed<Query>,
        options: &QueryOptions,
        staged: Option<Snapshot>,
    ) -> Result<Self, Error> {
        let name = parsed.pragmas.inference.as_deref().or(options.default_context.as_deref());
        let reasons = name.is_some() || parsed.pragmas.same_as == Some(true);
        let context = reasons.then(|| engine.context(name)).transpose()?;
        if !parsed.pragmas.excluded.is_empty() && engine.ensure_local().is_err() {
            return Err(Error::Unsupported("NOT FROM cannot be used with an endpoint".into()));
        }
        let context_notices = match &context {
            Some(context) => {
                engine.ready(context, staged.as_ref(), &options.budget())?.compiled.notices.clone()
            }
            None => Vec::new(),
        };
        let (engine, options) = (engine.clone(), options.clone());
        Ok(Self {
            engine,
            parsed,
            options,
            context,
            context_notices,
            notices: OnceLock::new(),
            first_fault: FirstFault::default(),
            surprises: Surprises::default(),
            staged,
            substitutions: None,
        })
    }

    /// What the user should be told along with the answer.
    pub fn notices(&self) -> &[Notice] {
        self.notices.get_or_init(|| {
            let (query, options) = (self.algebra(), &self.options);
            let has_dataset = query.dataset().is_some()
                || options.has_dataset()
                || options.union_default_graph
                || !self.parsed.pragmas.excluded.default.is_empty();
            let index = self.engine.index(None);
            let misses_the_data = !has_dataset
                && (matches!(query, Query::Describe { .. })
                    || notice::reads_default_graph(query_pattern(query)))
                && notice::has_only_named_graphs(&index);
            let misses_the_axioms = self.context.is_none() && notice::holds_axioms(&index);
            (self.context_notices.iter().cloned())
                .chain(misses_the_data.then_some(Notice::EmptyDefaultGraph))
                .chain(misses_the_axioms.then_some(Notice::AxiomsInData))
                .chain(self.rules_matching_on_nulls().unwrap_or_default())
                .chain(pitfalls::of(&self.parsed))
                .collect()
        })
    }

    fn rules_matching_on_nulls(&self) -> Result<Vec<Notice>, Error> {
        if self.context.is_none() || self.engine.ensure_local().is_err() {
            return Ok(Vec::new());
        }
        let uses = self.ready(&self.options.budget())?.reasoner.context.null_uses();
        if uses.is_empty() {
            return Ok(Vec::new());
        }
        Ok(notice::rules_matching_on_nulls(&uses, &self.session()?, &self.short_names()))
    }

    /// What the latest run has met so far, and [`notices`](Self::notices) could not know. Ask once you
    /// have read the results.
    pub fn run_notices(&self) -> Vec<Notice> {
        let describe = |fault| Notice::of_fault(fault, &self.short_names());
        let mut notices = Vec::from_iter(self.first_fault.lock().iter().map(describe));
        let surprises = self.surprises.lock();
        notices.extend(surprises.iter().map(|it| Notice::of_surprise(it, &self.short_names())));
        notices
    }

    /// For an update, whose `WHERE` this is, once it has run.
    pub(crate) fn update_notices(&self) -> Vec<Notice> {
        [self.context_notices.clone(), pitfalls::of(&self.parsed), self.run_notices()].concat()
    }

    /// The prefixes that the query and its options declare, as labels with their IRIs.
    pub fn prefixes(&self) -> &[(String, String)] {
        &self.parsed.prefixes
    }

    /// The query as it was written, without its pragmas and with any values substituted.
    pub fn algebra(&self) -> &Query {
        &self.parsed.algebra
    }

    /// Runs the query. Results are worked out as you read them, and hold no lock meanwhile.
    pub fn execute(&self) -> Result<QueryResults<'static>, Error> {
        self.answer().map(Into::into)
    }

    /// For the command line and the server: like [`execute`](Self::execute), with no copy of each term.
    #[doc(hidden)]
    pub fn answer(&self) -> Result<Answer, Error> {
        self.check_substitutions()?;
        #[cfg(feature = "endpoint")]
        if let Some(proxy) = self.engine.proxy() {
            return proxy.execute(self).map(Into::into);
        }
        if self.context.is_none()
            && self.staged.is_none()
            && let Some(results) = handover::try_on(&self.engine, &self.parsed, &self.options)
        {
            return Ok(results?.into());
        }
        self.first_fault.lock().take();
        self.plan(self.open()?, false, |plan, _| self.start(plan, None))
    }

    /// The rewritten query, with the axioms behind it, and its plan. The query does not run. The text
    /// is for people, and may change.
    pub fn explain(&self) -> Result<String, Error> {
        self.check_substitutions()?;
        #[cfg(feature = "endpoint")]
        if let Some(proxy) = self.engine.proxy() {
            return proxy.explain(self, false);
        }
        let _tidy = Tidy(self.engine.clone());
        self.plan(self.open()?, true, |plan, rewritten| {
            let text = self.describe(rewritten, plan.session())?;
            Ok(format!("{text}\nPlan:\n{}", plan.outline(&self.short_names()).estimated()))
        })
    }

    /// Runs the query to its end, and adds to [`explain`](Self::explain) the actual rows and the time
    /// of each step of the plan.
    pub fn analyze(&self) -> Result<String, Error> {
        self.check_substitutions()?;
        #[cfg(feature = "endpoint")]
        if let Some(proxy) = self.engine.proxy() {
            return proxy.explain(self, true);
        }
        self.first_fault.lock().take();
        let start = Instant::now();
        self.plan(self.open()?, true, |plan, rewritten| {
            let outline = plan.outline(&self.short_names());
            let rows = count(self.start(plan, Some(&outline))?.into())?;
            let ms = start.elapsed().as_secs_f64() * 1e3;
            let (text, figures) = (self.describe(rewritten, &self.session()?)?, outline.measured());
            Ok(format!("{text}\nPlan:\n{figures}{rows} result(s) in {ms:.3} ms, with planning\n"))
        })
    }

    /// For the server's workbench: reasons under this query's context, pragmas and dataset.
    #[doc(hidden)]
    pub fn reason<T>(&self, work: impl Fn(&Session) -> Result<T, Error>) -> Result<T, Error> {
        #[cfg(feature = "endpoint")]
        if let Some(proxy) = self.engine.proxy() {
            return proxy.reason_as(self, &*self.reasoner()?, work);
        }
        let _tidy = Tidy(self.engine.clone());
        work(&self.session()?)
    }

    pub(crate) fn rewritten(self) -> Result<Query, Error> {
        if self.context.is_none() {
            return Ok(self.parsed.algebra);
        }
        self.reason(|session| Ok(self.rewrite(session)?.query))
    }

    /// Runs the query on what has been fetched from an endpoint.
    #[cfg(feature = "endpoint")]
    pub(crate) fn run(&self, session: Session) -> Result<Answer, Error> {
        self.first_fault.lock().take();
        self.plan((session, None), false, |plan, _| self.start(plan, None))
    }

    /// Rewrites and plans the query, and hands both to `work`.
    fn plan<T>(
        &self,
        (session, state): (Session, Option<State>),
        shows_estimates: bool,
        work: impl FnOnce(Planned<'_>, &Rewritten) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let rewritten = self.rewrite(&session)?;
        let asserted = state.map(|state| Asserted {
            engine: self.engine.clone(),
            options: self.options.clone(),
            state,
            first_fault: Arc::clone(&self.first_fault),
        });
        let (query, services) =
            (rewritten.separated()?, Services { remote: self.options.remote.clone(), asserted });
        let custom = &self.options.custom;
        work(
            Planned::new(&query, &rewritten, session, services, custom, shows_estimates)?,
            &rewritten,
        )
    }

    fn start(&self, plan: Planned<'_>, measured: Option<&Outline>) -> Result<Answer, Error> {
        let query = plan.query();
        let mut running = plan.start(measured)?;
        running.frame.faults = Faults::to(&self.first_fault);
        running.frame.watch = Watch::new(&self.surprises, self.mode() == crate::IdentityMode::Auto);
        Ok(running.answer(query, self.description(), Tidy(self.engine.clone()))?)
    }

    fn description(&self) -> Description {
        let usual = if self.context.is_some() { Description::SPO } else { Description::CBD };
        self.parsed.pragmas.description.unwrap_or(usual)
    }

    fn describe(&self, rewritten: &Rewritten, session: &Session) -> Result<String, Error> {
        match self.context {
            Some(_) => explain::rewritten(rewritten, self.mode(), session, &self.short_names()),
            None => Ok(explain::plain(self.algebra(), &self.short_names())),
        }
    }

    fn session(&self) -> Result<Session, Error> {
        Ok(self.open()?.0)
    }

    fn open(&self) -> Result<(Session, Option<State>), Error> {
        let mut settings = self.settings();
        let Ready { reasoner, index, .. } = self.ready(&settings.budget)?;
        excluded::leave_out(&self.parsed.pragmas.excluded, &mut settings.dataset, &index)?;
        Ok((Session::new(&reasoner, &index, settings.clone())?, Some(State { index, settings })))
    }

    /// A query with no context runs under the empty one.
    fn ready(&self, budget: &Arc<Budget>) -> Result<Ready, Error> {
        let context = self.context.clone().map_or_else(|| self.engine.context(None), Ok)?;
        self.engine.ready(&context, self.staged.as_ref(), budget)
    }

    #[cfg(feature = "endpoint")]
    pub(crate) fn reasoner(&self) -> Result<Arc<Reasoner>, Error> {
        Ok(self.ready(&self.options.budget())?.reasoner)
    }

    pub(crate) fn settings(&self) -> Settings {
        let settings = self.options.settings(self.algebra().dataset(), &self.parsed.pragmas);
        let same_as = settings.same_as && self.context.is_some();
        Settings { may_stop_early: may_stop_early(self.algebra()), same_as, ..settings }
    }

    /// The context with all its facts compiled in. `None` for a query that does not reason.
    pub(crate) fn compiled(&self) -> Result<Option<Arc<Reasoner>>, Error> {
        let budget = self.options.budget();
        let compiled = |context: &Arc<Registered>| {
            Ok(context.in_full(self.engine.ready(context, None, &budget)?, &budget)?.reasoner)
        };
        self.context.as_ref().map(compiled).transpose()
    }

    /// Another query under the same context and pragmas.
    #[cfg(feature = "endpoint")]
    pub(crate) fn changed(&self, algebra: Query, options: QueryOptions) -> Self {
        let (pragmas, prefixes) = (self.parsed.pragmas.clone(), self.parsed.prefixes.clone());
        Self {
            engine: self.engine.clone(),
            parsed: Parsed { pragmas, algebra, prefixes },
            options,
            context: self.context.clone(),
            context_notices: Vec::new(),
            notices: OnceLock::new(),
            first_fault: Arc::clone(&self.first_fault),
            surprises: Arc::clone(&self.surprises),
            staged: None,
            substitutions: None,
        }
    }

    pub(crate) fn rewrite(&self, session: &Session) -> Result<Rewritten, Error> {
        if self.context.is_none() {
            return Ok(sparinfer_rewrite::plain(self.algebra().clone())?);
        }
        let settings = sparinfer_rewrite::Settings {
            ontology: &session.program().ontology,
            terms: session.terms(),
            mode: self.mode(),
            has_identity: session.has_identity(),
            has_key_literals: session.has_key_literals(),
        };
        Ok(sparinfer_rewrite::rewrite(self.algebra().clone(), settings)?)
    }

    pub(crate) fn reasons(&self) -> bool {
        self.context.is_some()
    }

    pub(crate) fn mode(&self) -> crate::IdentityMode {
        self.parsed.pragmas.identity.or(self.options.identity).unwrap_or_default()
    }

    pub(crate) fn short_names(&self) -> Prefixes {
        Prefixes::new(self.prefixes().iter().cloned())
    }
}

/// A clone has [`run_notices`](Self::run_notices) of its own.
impl Clone for PreparedQuery {
    fn clone(&self) -> Self {
        Self {
            engine: self.engine.clone(),
            parsed: self.parsed.clone(),
            options: self.options.clone(),
            context: self.context.clone(),
            context_notices: self.context_notices.clone(),
            notices: OnceLock::new(),
            first_fault: FirstFault::default(),
            surprises: Surprises::default(),
            staged: self.staged.clone(),
            substitutions: self.substitutions.clone(),
        }
    }
}

impl fmt::Debug for PreparedQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreparedQuery")
            .field("algebra", &self.algebra().to_string())
            .field("pragmas", &self.parsed.pragmas)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

/// Whether the first few rows may be all that is wanted.
pub(crate) fn may_stop_early(query: &Query) -> bool {
    let mut reads_all = false;
    visit_pattern(query_pattern(query), &mut |pattern| {
        reads_all |= matches!(pattern, GraphPattern::OrderBy { .. } | GraphPattern::Group { .. });
    });
    let is_limited = matches!(query_pattern(query), GraphPattern::Slice { length: Some(_), .. });
    !reads_all && (is_limited || matches!(query, Query::Ask { .. }))
}

pub(crate) fn count(results: QueryResults<'_>) -> Result<usize, Error> {
    Ok(match results {
        QueryResults::Solutions(mut rows) => {
            rows.try_fold(0, |count, row| row.map(|_| count + 1))?
        }
        QueryResults::Graph(mut triples) => {
            triples.try_fold(0, |count, triple| triple.map(|_| count + 1))?
        }
        QueryResults::Boolean(_) => 1,
    })
}
