use anyhow::Result;
use sparinfer::Engine;
use sparinfer_bench::{Answer, Query};
use std::time::{Duration, Instant};

const MIN_RUNS: usize = 5;
const MAX_RUNS: usize = 201;
/// Runs go on until this much time has passed, if the counts above allow.
const BUDGET: Duration = Duration::from_secs(1);
const WARM_UP_ROUNDS: usize = 3;

pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, Duration)> {
    let start = Instant::now();
    let outcome = work()?;
    Ok((outcome, start.elapsed()))
}

/// The time to get an answer, which must be the right one.
pub fn checked(query: &Query, ask: impl FnOnce() -> Result<Answer>) -> Result<Duration> {
    let (answer, time) = timed(ask)?;
    query.check(&answer)?;
    Ok(time)
}

pub fn on_engine(query: &Query, engine: &Engine) -> Result<Duration> {
    checked(query, || query.ask(engine))
}

/// The median time of each of two sides. A run times both, so they meet the same noise.
pub fn medians(mut run: impl FnMut() -> Result<[Duration; 2]>) -> Result<[Duration; 2]> {
    let (start, mut runs) = (Instant::now(), Vec::new());
    while runs.len() < MIN_RUNS || runs.len() < MAX_RUNS && start.elapsed() < BUDGET {
        runs.push(run()?);
    }
    Ok([0, 1].map(|side| {
        runs.sort_by_key(|times| times[side]);
        runs[runs.len() / 2][side]
    }))
}

pub fn warm_up<T>(queries: &[Query], mut ask: impl FnMut(&Query) -> Result<T>) -> Result<()> {
    (0..WARM_UP_ROUNDS).flat_map(|_| queries).try_for_each(|query| ask(query).map(drop))
}
