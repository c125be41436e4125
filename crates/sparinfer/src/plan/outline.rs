//! A plan as text: a line for each node, with its estimated rows and, once it has run, its figures.

use super::tree::{Node, Operator, Plan};
use crate::eval::{Boxed, Cursor, Frame, Slot};
use hashbrown::HashMap;
use indexmap::IndexMap;
use oxrdf::Variable;
use spargebra::algebra::Expression;
use sparinfer_index::Result;
use sparinfer_rewrite::{print_expression, print_triple};
use sparinfer_syntax::Prefixes;
use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The lines in their order, by the address of each one's node.
#[derive(Clone, Default)]
pub struct Outline(IndexMap<usize, Rc<Line>>);

#[derive(Default)]
struct Line {
    label: String,
    estimate: f64,
    opens: Cell<u64>,
    rows: Cell<u64>,
    time: Cell<Duration>,
}

impl Outline {
    pub(super) fn new(
        plan: &Plan<'_>,
        slots: &HashMap<&Variable, Slot>,
        prefixes: &Prefixes,
    ) -> Self {
        let mut outline = Self::default();
        outline.add(plan, "", &|node| label(node, slots, prefixes));
        outline
    }

    fn add(&mut self, plan: &Plan<'_>, indent: &str, label: &dyn Fn(&Node<'_>) -> String) {
        for node in &plan.nodes {
            let estimate = (node.opens * node.rows).min(1e9).ceil();
            let line =
                Line { label: format!("{indent}{}", label(node)), estimate, ..Line::default() };
            self.0.insert(address(node), Rc::new(line));
            let inner =
                node.operator.inner().iter().chain(node.exists.iter().map(|(_, plan)| plan));
            let are_several = inner.clone().count() > 1;
            for plan in inner {
                // The mark shows where each branch begins.
                let first = self.0.len();
                self.add(
                    plan,
                    &format!("{indent}{}", if are_several { "    " } else { "  " }),
                    label,
                );
                if let Some((_, line)) = self.0.get_index_mut(first).filter(|_| are_several)
                    && let Some(line) = Rc::get_mut(line)
                {
                    line.label.replace_range(indent.len() + 2..indent.len() + 3, "-");
                }
            }
        }
    }

    pub(super) fn measure(&self, node: &Node<'_>, cursor: Boxed) -> Boxed {
        Box::new(Measured(cursor, Rc::clone(&self.0[&address(node)])))
    }

    /// With the estimated rows of each node.
    pub fn estimated(&self) -> String {
        let lines = self.0.values().map(|line| format!("{:>10}  {}\n", line.estimate, line.label));
        format!("{:>10}  step\n{}", "estimated", String::from_iter(lines))
    }

    /// With what each node has done, too.
    pub fn measured(&self) -> String {
        let lines = self.0.values().map(|line| {
            let Line { label, estimate, opens, rows, time } = &**line;
            let (rows, opens, time) = (rows.get(), opens.get(), time.get().as_secs_f64() * 1e3);
            format!("{estimate:>10} {rows:>10} {opens:>10} {time:>10.3}  {label}\n")
        });
        let heading = format!("{:>10} {:>10} {:>10} {:>10}", "estimated", "rows", "opened", "ms");
        format!("{heading}  step\n{}", String::from_iter(lines))
    }
}

fn address(node: &Node<'_>) -> usize {
    std::ptr::from_ref(node).addr()
}

fn label(node: &Node<'_>, slots: &HashMap<&Variable, Slot>, prefixes: &Prefixes) -> String {
    // The nodes of an EXISTS have lines of their own.
    let brief = |expression: &Expression| {
        let text = print_expression(expression, prefixes);
        text.find("EXISTS {").map_or(text.clone(), |at| text[..at + "EXISTS".len()].into())
    };
    let written = |column: usize| {
        let variable = slots.iter().find(|&(_, &slot)| slot == node.writes[column]);
        variable.map_or(String::new(), |(variable, _)| variable.to_string())
    };
    match &node.operator {
        Operator::Filter(test) => format!("filter {}", brief(test)),
        Operator::Bind(value) => format!("bind {} as {}", brief(value), written(0)),
        Operator::Match(triple) => {
            let method = if triple.is_lookup { "look up" } else { "scan" };
            format!("{method} {}", print_triple(triple.pattern, prefixes))
        }
        Operator::Path { path, .. } => format!("path {path}"),
        Operator::Values(_) => "values".into(),
        Operator::Service { endpoint, .. } => format!("service {endpoint}"),
        Operator::Optional(_) => "optional".into(),
        Operator::Union(_) => "union".into(),
        Operator::Graph { .. } => "graph".into(),
        Operator::Block(_) => "block".into(),
        Operator::Distinct(_) => "distinct".into(),
        Operator::Slice(..) => "slice".into(),
        Operator::Sort { top: None, .. } => "sort".into(),
        Operator::Sort { top: Some(rows), .. } => format!("sort, keeping the top {rows}"),
        Operator::Group(..) => "group".into(),
        Operator::HashJoin { key: None, .. } => "join with each row of".into(),
        Operator::HashJoin { key: Some((column, _)), .. } => {
            format!("hash join on {}", written(*column))
        }
        Operator::SemiJoin(_) => "semi-join".into(),
    }
}

struct Measured(Boxed, Rc<Line>);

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
