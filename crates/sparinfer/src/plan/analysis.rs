//! Estimated and actual rows, and time, for each step of a plan.

use super::step::{Action, Step};
use crate::eval::{Boxed, Cursor, Frame};
use spargebra::algebra::Expression;
use sparinfer_context::Prefixes;
use sparinfer_index::Result;
use sparinfer_rewrite::{print_expression, print_triple};
use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::time::{Duration, Instant};

pub struct Analysis {
    prefixes: Prefixes,
    lines: RefCell<Vec<Rc<Figures>>>,
    depth: Cell<usize>,
}

struct Figures {
    label: String,
    estimate: f64,
    opens: Cell<u64>,
    rows: Cell<u64>,
    time: Cell<Duration>,
}

/// A step whose cursor is being built. Steps that begin meanwhile are inside it.
pub struct Line<'a>(&'a Analysis, Rc<Figures>);

impl Analysis {
    pub fn new(prefixes: Prefixes) -> Self {
        Self { prefixes, lines: RefCell::default(), depth: Cell::new(0) }
    }

    pub(super) fn begin(&self, step: &Step<'_>, estimate: f64) -> Line<'_> {
        let indent = "  ".repeat(self.depth.replace(self.depth.get() + 1));
        let (label, opens, rows) = (indent + &self.label(&step.action), Cell::new(0), Cell::new(0));
        let figures = Rc::new(Figures { label, estimate, opens, rows, time: Cell::default() });
        self.lines.borrow_mut().push(Rc::clone(&figures));
        Line(self, figures)
    }

    fn label(&self, action: &Action<'_>) -> String {
        // The steps of an EXISTS have lines of their own.
        let brief = |expression: &Expression| {
            let text = print_expression(expression, &self.prefixes);
            text.find("EXISTS {").map_or(text.clone(), |at| text[..at + "EXISTS".len()].into())
        };
        match action {
            Action::Test(test) => format!("filter {}", brief(test)),
            Action::Bind(value) => format!("bind {}", brief(value)),
            Action::Triple(triple, ..) => print_triple(triple, &self.prefixes),
            Action::Path(path, ..) => format!("path {path}"),
            Action::Service { endpoint, .. } => format!("service {endpoint}"),
            Action::Optional(_) => "optional".into(),
            Action::Union(_) => "union".into(),
            Action::Graph(..) => "graph".into(),
            Action::Nested(_) => "block".into(),
            Action::Distinct(_) => "distinct".into(),
            Action::Values(_) => "values".into(),
            Action::Slice(..) => "slice".into(),
            Action::Sort(..) => "sort".into(),
            Action::Group(..) => "group".into(),
        }
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:>10} {:>10} {:>10} {:>10}  step", "estimated", "rows", "opened", "ms")?;
        self.lines.borrow().iter().try_for_each(|line| {
            let Figures { label, estimate, opens, rows, time } = &**line;
            let (rows, opens, time) = (rows.get(), opens.get(), time.get().as_secs_f64() * 1e3);
            writeln!(
                f,
                "{:>10.0} {rows:>10} {opens:>10} {time:>10.3}  {label}",
                estimate.min(1e9).ceil()
            )
        })
    }
}

impl Line<'_> {
    pub fn measure(self, inner: Boxed) -> Boxed {
        self.0.depth.set(self.0.depth.get() - 1);
        Box::new(Measured(inner, self.1))
    }
}

struct Measured(Boxed, Rc<Figures>);

impl Measured {
    fn timed<T>(&mut self, work: impl FnOnce(&mut Boxed) -> T) -> T {
        let start = Instant::now();
        let outcome = work(&mut self.0);
        self.1.time.update(|time| time + start.elapsed());
        outcome
    }
}

impl Cursor for Measured {
    fn open(&mut self, frame: &mut Frame) -> Result<()> {
        self.1.opens.update(|opens| opens + 1);
        self.timed(|inner| inner.open(frame))
    }

    fn next(&mut self, frame: &mut Frame) -> Result<bool> {
        let found = self.timed(|inner| inner.next(frame))?;
        self.1.rows.update(|rows| rows + u64::from(found));
        Ok(found)
    }
}
