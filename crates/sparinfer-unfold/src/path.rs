//! Regular paths over stored triples.

use crate::form::Form;
use crate::unfolder::Unfolder;
use crate::{Dialect, Result};
use sparinfer_context::Arg;
use sparinfer_terms::Id;

/// A predicate, read forwards or backwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Step {
    pub predicate: Id,
    pub backwards: bool,
}

impl Step {
    pub fn turned(self, turn: bool) -> Self {
        Self { backwards: self.backwards ^ turn, ..self }
    }
}

/// A path of at least one step. Only a part of a sequence may have none.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Path {
    Step(Step),
    Sequence(Vec<Path>),
    Choice(Vec<Path>),
    OneOrMore(Box<Path>),
    ZeroOrMore(Box<Path>),
}

impl Path {
    /// The path that leads nowhere.
    pub const NONE: Self = Self::Choice(Vec::new());

    pub fn sequence(paths: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for path in paths {
            match path {
                _ if path == Self::NONE => return path,
                Self::ZeroOrMore(inner) if *inner == Self::NONE => {}
                Self::Sequence(inner) => parts.extend(inner),
                _ => parts.push(path),
            }
        }
        match &parts[..] {
            [once, Self::ZeroOrMore(more)] | [Self::ZeroOrMore(more), once] if *once == **more => {
                once.clone().repeated()
            }
            [part] => part.clone(),
            _ => Self::Sequence(parts),
        }
    }

    pub fn choice(paths: impl IntoIterator<Item = Self>) -> Self {
        let mut options = Vec::new();
        for option in paths.into_iter().flat_map(|path| path.options().to_vec()) {
            let covers = |wider: &Self, narrower: &Self| {
                wider == narrower
                    || matches!(wider, Self::OneOrMore(inner) if inner.options().contains(narrower))
            };
            if !options.iter().any(|other| covers(other, &option)) {
                options.retain(|other| !covers(&option, other));
                options.push(option);
            }
        }
        <[Self; 1]>::try_from(options).map_or_else(Self::Choice, |[option]| option)
    }

    /// This path, once or more.
    pub fn repeated(self) -> Self {
        let once = Self::choice(self.options().iter().map(|option| match option {
            Self::OneOrMore(inner) => (**inner).clone(),
            _ => option.clone(),
        }));
        if once == Self::NONE { once } else { Self::OneOrMore(once.into()) }
    }

    fn options(&self) -> &[Self] {
        if let Self::Choice(options) = self { options } else { std::slice::from_ref(self) }
    }

    pub fn reversed(&self) -> Self {
        match self {
            Self::Step(step) => Self::Step(step.turned(true)),
            Self::Sequence(parts) => {
                Self::Sequence(parts.iter().rev().map(Self::reversed).collect())
            }
            Self::Choice(options) => Self::Choice(options.iter().map(Self::reversed).collect()),
            Self::OneOrMore(inner) => Self::OneOrMore(inner.reversed().into()),
            Self::ZeroOrMore(inner) => Self::ZeroOrMore(inner.reversed().into()),
        }
    }

    pub fn may_start_at_a_literal(&self) -> bool {
        match self {
            Self::Step(step) => step.backwards,
            Self::Sequence(parts) => {
                let skippable = parts.iter().take_while(|part| matches!(part, Self::ZeroOrMore(_)));
                parts.iter().take(skippable.count() + 1).any(Self::may_start_at_a_literal)
            }
            Self::Choice(options) => options.iter().any(Self::may_start_at_a_literal),
            Self::OneOrMore(inner) | Self::ZeroOrMore(inner) => inner.may_start_at_a_literal(),
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Step(_) => 1,
            Self::Sequence(parts) | Self::Choice(parts) => parts.iter().map(Self::size).sum(),
            Self::OneOrMore(inner) | Self::ZeroOrMore(inner) => inner.size(),
        }
    }
}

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
