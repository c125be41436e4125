//! Prints each comparison as it is made, and at the end a table of those that have a target.

use std::fmt;
use std::process::ExitCode;
use std::time::Duration;

#[derive(Clone, Copy)]
pub enum Figure {
    Time(Duration),
    Bytes(u64),
}

/// Our figure, and the one that it is measured against.
pub struct Comparison {
    pub what: String,
    ours: Figure,
    other: Figure,
}

#[derive(Default)]
pub struct Report {
    row: String,
    table: Vec<String>,
    has_failed: bool,
}

impl Comparison {
    pub fn new(what: impl Into<String>, ours: impl Into<Figure>, other: impl Into<Figure>) -> Self {
        Self { what: what.into(), ours: ours.into(), other: other.into() }
    }

    pub fn geometric_mean(what: &str, times: &[Self]) -> Self {
        let mean = |side: fn(&Self) -> Figure| {
            let logarithms: f64 = times.iter().map(|time| side(time).value().ln()).sum();
            Duration::from_secs_f64((logarithms / times.len() as f64).exp())
        };
        let what = format!("{what}, geometric mean of {}", times.len());
        Self::new(what, mean(|time| time.ours), mean(|time| time.other))
    }

    pub fn worst(what: &str, all: &[Self]) -> Option<Self> {
        let worst = all.iter().max_by(|a, b| a.ratio().total_cmp(&b.ratio()))?;
        Some(Self { what: format!("{what}, worst: {}", worst.what), ..*worst })
    }

    fn ratio(&self) -> f64 {
        self.ours.value() / self.other.value()
    }
}

impl Report {
    pub fn begin(&mut self, row: String) {
        println!("\n{row:<66} {:>10} {:>10} {:>8}", "ours", "against", "ratio");
        self.row = row;
    }

    /// Shows a comparison that has no target of its own.
    pub fn detail(&self, comparison: Comparison) -> Comparison {
        println!("{comparison}");
        comparison
    }

    /// Shows a comparison whose ratio should be at most `limit`.
    pub fn target(&mut self, comparison: impl Into<Option<Comparison>>, limit: f64) {
        let Some(comparison) = comparison.into() else { return };
        let (Comparison { what, ours, other }, ratio) = (&comparison, comparison.ratio());
        let verdict = if ratio <= limit { "met" } else { "MISSED" };
        println!("{comparison}  ≤ {limit:.2} {verdict}");
        self.table.push(format!(
            "| {} | {what} | {ours} | {other} | {ratio:.3} | ≤ {limit:.2} | {verdict} |",
            self.row
        ));
    }

    pub fn fail(&mut self, error: &anyhow::Error) {
        println!("  error: {error:#}");
        let cause = error.to_string().lines().next().unwrap_or_default().to_owned();
        self.table.push(format!("| {} | {cause} | | | | | FAILED |", self.row));
        self.has_failed = true;
    }

    pub fn finish(self) -> ExitCode {
        println!(
            "\n| Row | What | Ours | Against | Ratio | Target | |\n|---|---|--:|--:|--:|--:|---|"
        );
        println!("{}", self.table.join("\n"));
        if self.has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
    }
}

impl Figure {
    fn value(self) -> f64 {
        match self {
            Self::Time(time) => time.as_secs_f64(),
            Self::Bytes(bytes) => bytes as f64,
        }
    }
}

impl From<Duration> for Figure {
    fn from(time: Duration) -> Self {
        Self::Time(time)
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Time(time) => format!("{time:.1?}"),
            Self::Bytes(bytes) => format!("{} MiB", bytes >> 20),
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { what, ours, other } = self;
        write!(f, "  {what:<64} {ours:>10} {other:>10} {:>8.3}", self.ratio())
    }
}
