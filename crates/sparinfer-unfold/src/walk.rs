//! The form that follows a path from one argument to another.

use crate::form::Form;
use crate::path::{Path, Step};
use crate::unfolder::Unfolder;
use crate::{Dialect, Result};
use sparinfer_context::Arg;
use sparinfer_terms::Id;

impl Unfolder<'_> {
    /// The pairs that a path connects. Only what repeats stays a path: engines disagree on zero steps.
    pub fn walk(&mut self, start: Arg, path: &Path, end: Arg) -> Result<Form> {
        match path {
            Path::Step(Step { predicate, backwards }) => {
                let (subject, object) = if *backwards { (end, start) } else { (start, end) };
                self.stored([subject, Arg::Const(*predicate), object])
            }
            Path::Sequence(parts) => self.walk_each(start, parts, end),
            Path::Choice(options) => {
                let branches = options.iter().map(|option| self.walk(start, option, end));
                branches.collect::<Result<Vec<_>>>().map(Form::any)
            }
            Path::OneOrMore(inner) | Path::ZeroOrMore(inner) => self.closure(start, inner, end),
        }
    }

    fn walk_each(&mut self, start: Arg, parts: &[Path], end: Arg) -> Result<Form> {
        if let Some(at) = parts.iter().position(|part| matches!(part, Path::ZeroOrMore(_)))
            && let Path::ZeroOrMore(inner) = &parts[at]
        {
            let (mut without, mut with) = (parts.to_vec(), parts.to_vec());
            without.remove(at);
            with[at] = Path::OneOrMore(inner.clone());
            let branches =
                [self.walk_each(start, &without, end)?, self.walk_each(start, &with, end)?];
            return Ok(Form::any(branches));
        }
        let (mut from, mut links) = (start, Vec::new());
        for (at, part) in parts.iter().enumerate() {
            let to = if at + 1 == parts.len() { end } else { self.fresh() };
            links.push(self.walk(from, part, to)?);
            from = to;
        }
        Ok(Form::all(links))
    }

    fn closure(&mut self, start: Arg, step: &Path, end: Arg) -> Result<Form> {
        if [start, end].iter().any(|arg| arg.constant().is_some_and(Id::is_blank)) {
            return Ok(Form::FALSE);
        }
        if matches!(step, Path::Step(Step { backwards: true, .. })) {
            return self.closure(end, &step.reversed(), start);
        }
        let Dialect::Basic { steps } = self.setting.dialect else {
            self.spend(step.size(), 0)?;
            return Ok(Form::Closure(start, step.clone(), end));
        };
        let (chain, far) = (vec![step.clone(); steps + 1], self.fresh());
        let longer = match (start, end) {
            (Arg::Const(_), _) => self.walk_each(start, &chain, far)?,
            (_, Arg::Const(_)) => self.walk_each(far, &chain, end)?,
            _ => {
                let near = self.fresh();
                self.walk_each(near, &chain, far)?
            }
        };
        let longer = self.lower_alone(&longer)?;
        self.longer_chains.push(longer);
        let chains = (1..=steps).map(|length| self.walk_each(start, &chain[..length], end));
        chains.collect::<Result<Vec<_>>>().map(Form::any)
    }
}
