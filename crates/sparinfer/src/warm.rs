//! Does ahead of time what the first large queries would otherwise wait for.

use crate::engine::Tidy;
use crate::{Engine, Error, QueryOptions};
use sparinfer_reason::Session;
use sparinfer_syntax::Pragmas;

/// How many predicates are read side by side.
const AT_ONCE: usize = 4;

impl Engine {
    /// For the server: indexes the predicates that a context reads, and finds all its things in the
    /// dataset of the options. Queries and writes go on meanwhile.
    ///
    /// `progress` hears how many steps are done, and how many there are.
    #[doc(hidden)]
    pub fn warm(
        &self,
        name: &str,
        options: &QueryOptions,
        progress: impl Fn(usize, usize),
    ) -> Result<(), Error> {
        self.ensure_local()?;
        let context = self.context(Some(name))?;
        // Each step reads the latest state, so that none holds on to an old one for long.
        let step =
            |work: &dyn Fn(&Session) -> sparinfer_index::Result<()>| -> Result<Session, Error> {
                let (settings, _tidy) =
                    (options.settings(None, &Pragmas::default()), Tidy(self.clone()));
                let ready = self.ready(&context, None, &settings.budget)?;
                let session = Session::new(&ready.reasoner, &ready.index, settings)?;
                Ok(work(&session).map(|()| session)?)
            };
        let predicates = {
            let session = step(&|_| Ok(()))?;
            Vec::from_iter(
                session.predicates_read().iter().map(|&id| session.terms().get(id).into_owned()),
            )
        };
        let steps = predicates.len() + 1;
        for (at, some) in predicates.chunks(AT_ONCE).enumerate() {
            progress(at * AT_ONCE, steps);
            step(&|session| session.index_predicates(some))?;
        }
        progress(steps - 1, steps);
        step(&|session| session.merged_things().map(drop)).map(drop)
    }
}
