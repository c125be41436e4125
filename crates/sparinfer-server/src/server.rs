use crate::app::App;
use crate::warming::Warming;
use crate::{Config, Cors, guard, routes, workbench};
use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Method, header};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::serve::ListenerExt;
use futures_util::FutureExt;
use sparinfer::Engine;
use sparinfer_catalog::Catalog;
use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::runtime::Runtime;
use tokio::sync::Notify;
use tower_http::cors::{AllowOrigin, Any, CorsLayer};
use tracing::Instrument;

/// What the limits on a query's depth assume, and as much again for the depth that rewriting adds.
/// Only the pages in use take memory.
const STACK_BYTES: usize = 2 * sparinfer_syntax::STACK_BYTES;
/// How long requests under way may take to end at shutdown, and again once they are cancelled.
const GRACE: Duration = Duration::from_secs(10);

/// A server that is listening, and answers once it is [run](Server::run).
pub struct Server {
    listener: TcpListener,
    app: Arc<App>,
    router: Router,
    runtime: Runtime,
    stop: Arc<Notify>,
}

impl Server {
    /// The engine should own its store, and have the catalog's contexts.
    pub fn new(
        listener: TcpListener,
        engine: Engine,
        catalog: Catalog,
        config: Config,
    ) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let on_loopback = listener.local_addr()?.ip().to_canonical().is_loopback();
        let app = Arc::new(App::new(engine, catalog, config, on_loopback));
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .thread_name("server")
            .worker_threads(socket_threads())
            .thread_stack_size(STACK_BYTES)
            .max_blocking_threads(app.max_threads())
            .enable_all()
            .build()?;
        Ok(Self { listener, router: router(&app)?, app, runtime, stop: Arc::default() })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Whether every write will be refused for want of a token.
    pub fn lacks_token(&self) -> bool {
        self.app.is_exposed() && self.app.config.token.is_none() && !self.app.config.read_only
    }

    /// A function that begins the shutdown.
    pub fn stopper(&self) -> impl Fn() + Send + Sync + use<> {
        let stop = Arc::clone(&self.stop);
        move || stop.notify_one()
    }

    /// Makes Ctrl+C and `SIGTERM` begin the shutdown.
    pub fn stop_on_signals(&self) -> io::Result<()> {
        let _inside = self.runtime.enter();
        #[cfg(unix)]
        let signals = {
            use tokio::signal::unix::{SignalKind, signal};
            [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]
        };
        #[cfg(windows)]
        let signals = [tokio::signal::windows::ctrl_c()?];
        for mut signal in signals {
            let stop = self.stopper();
            tokio::spawn(async move { signal.recv().await.map(|()| stop()) });
        }
        Ok(())
    }

    /// Answers requests until it is stopped, then lets those under way end.
    pub fn run(self) -> io::Result<()> {
        let Self { listener, router, runtime, stop, app } = self;
        let _warming = Warming::start(&app)?;
        let outcome = runtime.block_on(async {
            // Without this, a short last chunk waits for the client's delayed acknowledgement.
            let listener = tokio::net::TcpListener::from_std(listener)?
                .tap_io(|socket| drop(socket.set_nodelay(true)));
            let (stopping, stopped) = tokio::sync::oneshot::channel();
            let serving = axum::serve(listener, router.into_make_service()).with_graceful_shutdown(
                async move {
                    stop.notified().await;
                    tracing::info!("shutting down");
                    _ = stopping.send(());
                },
            );
            // On a socket thread, so that a new connection needs no hand-over.
            let serving = tokio::spawn(serving.into_future());
            tokio::select! {
                outcome = serving => outcome?,
                () = stopped.then(|_| tokio::time::sleep(GRACE)) => Ok(()),
            }
        });
        // This drops the requests that are left, which cancels their work.
        runtime.shutdown_timeout(GRACE);
        outcome
    }
}

/// These threads only move bytes. With more of them, each request also wakes an idle one.
fn socket_threads() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(4))
}

fn router(app: &Arc<App>) -> io::Result<Router> {
    let mut router = routes::all()
        .merge(workbench::routes())
        .layer(middleware::from_fn_with_state(Arc::clone(app), guard::screen));
    if let Some(cors) = cors(&app.config.cors)? {
        router = router.layer(cors);
    }
    Ok(router.layer(middleware::from_fn(log)).with_state(Arc::clone(app)))
}

fn cors(cors: &Cors) -> io::Result<Option<CorsLayer>> {
    let origins = match cors {
        Cors::Off => return Ok(None),
        Cors::Any => AllowOrigin::any(),
        Cors::Origins(origins) => {
            let parse = |origin: &String| {
                let valid = HeaderValue::from_str(origin.trim_end_matches('/'))
                    .ok()
                    .filter(|_| origin.contains("://"));
                valid.ok_or_else(|| {
                    io::Error::other(format!("{origin:?} is no origin like https://example.com"))
                })
            };
            AllowOrigin::list(origins.iter().map(parse).collect::<io::Result<Vec<_>>>()?)
        }
    };
    let layer = CorsLayer::new()
        .allow_origin(origins)
        .allow_methods([Method::GET, Method::HEAD, Method::POST, Method::PUT, Method::DELETE])
        .allow_headers([
            header::ACCEPT,
            header::AUTHORIZATION,
            header::CONTENT_ENCODING,
            header::CONTENT_TYPE,
        ])
        .expose_headers(Any);
    Ok(Some(layer))
}

/// Logs the path alone, because a query's text may be private.
async fn log(request: Request, next: Next) -> Response {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let (path, started) = (uri.path(), Instant::now());
    let response =
        next.run(request).instrument(tracing::debug_span!("request", %method, path)).await;
    let (status, ms) = (response.status().as_u16(), started.elapsed().as_millis());
    if path != workbench::STATE {
        tracing::info!(status, ms, "{method} {path}");
    }
    response
}
