//! Warms the engine in the background, so that the server answers from the start.

use crate::app::App;
use sparinfer::oxigraph::sparql::CancellationToken;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{self, JoinHandle};
use std::time::Instant;

/// Dropping it stops the work.
pub struct Warming {
    cancellation: CancellationToken,
    thread: Option<JoinHandle<()>>,
}

impl Warming {
    pub fn start(app: &Arc<App>) -> io::Result<Self> {
        let (cancellation, [filler, warmer]) =
            (CancellationToken::new(), [(); 2].map(|()| Arc::clone(app)));
        // Filling cannot be stopped, and only a store in memory needs it, so nobody waits for its end.
        thread::Builder::new().name("fill".into()).spawn(move || fill_store(&filler))?;
        let token = cancellation.clone();
        let builder =
            thread::Builder::new().name("warm".into()).stack_size(sparinfer_syntax::STACK_BYTES);
        let thread = Some(builder.spawn(move || warm_contexts(&warmer, token))?);
        Ok(Self { cancellation, thread })
    }
}

impl Drop for Warming {
    fn drop(&mut self) {
        self.cancellation.cancel();
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn fill_store(app: &App) {
    let start = Instant::now();
    if app.engine.fill_store() {
        tracing::info!(ms = start.elapsed().as_millis(), "the store is full");
    }
    app.warming.is_store_full.store(true, Ordering::Relaxed);
}

fn warm_contexts(app: &App, cancellation: CancellationToken) {
    let mut options = app.config.options.clone();
    options.cancellation = Some(cancellation);
    let mut names = app.engine.context_names();
    names.retain(|_| app.engine.ensure_local().is_ok());
    names.sort_by_key(|name| Some(name) != options.default_context.as_ref());
    for name in names {
        let (start, shown) = (Instant::now(), name.escape_debug());
        let outcome = app.engine.warm(&name, &options, |done, steps| {
            tracing::info!("warming the context \"{shown}\": {done} of {steps} steps done");
            app.warming.set(Some((name.clone(), done, steps)));
        });
        match outcome {
            Ok(()) => {
                tracing::info!(ms = start.elapsed().as_millis(), "the context \"{shown}\" is warm")
            }
            Err(sparinfer::Error::Cancelled) => return,
            Err(error) => tracing::warn!("the context \"{shown}\" stays cold: {error}"),
        }
    }
    app.warming.set(None);
    app.warming.are_contexts_warm.store(true, Ordering::Relaxed);
}
