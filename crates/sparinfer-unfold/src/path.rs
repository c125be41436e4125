//! Regular paths over stored triples.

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
