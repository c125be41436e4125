//! Finds the clauses of a query or a sub-select among its tokens.

use crate::lexer::{Kind, Token, closing};

const MODIFIERS: [&str; 6] = ["GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"];
const AGGREGATES: [&str; 7] = ["COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"];

pub(crate) struct Clauses<'t, 'a> {
    /// Empty unless it is a `SELECT` that lists them.
    pub columns: Vec<Column<'t, 'a>>,
    /// With its braces.
    pub pattern: &'t [Token<'a>],
    /// All that follows the pattern.
    pub modifiers: &'t [Token<'a>],
}

pub(crate) struct Column<'t, 'a> {
    /// With its brackets, its name and any comma after it.
    pub tokens: &'t [Token<'a>],
    /// What it computes, with the opening bracket if there is one.
    pub value: &'t [Token<'a>],
    /// The variable after `AS`.
    pub alias: Option<&'t Token<'a>>,
}

impl<'t, 'a> Clauses<'t, 'a> {
    /// Of the tokens after `SELECT`.
    pub fn of_select(mut tokens: &'t [Token<'a>]) -> Option<Self> {
        if tokens.first()?.is_any(&["DISTINCT", "REDUCED"]) {
            tokens = &tokens[1..];
        }
        let mut columns = Vec::new();
        while let Some(column) = Column::first_of(tokens) {
            tokens = &tokens[column.tokens.len()..];
            columns.push(column);
        }
        // The columns are of use even in a text that breaks off, whose error is then placed better.
        let rest = Self::from_pattern_on(tokens);
        Some(Self {
            columns,
            ..rest.unwrap_or(Self { columns: Vec::new(), pattern: &[], modifiers: &[] })
        })
    }

    /// Of tokens in which the first brace opens the pattern.
    pub fn from_pattern_on(tokens: &'t [Token<'a>]) -> Option<Self> {
        let open = top_level(tokens).find(|&at| tokens[at].is("{"))?;
        let (pattern, rest) = tokens[open..].split_at(closing(tokens, open)? - open + 1);
        let last = top_level(rest).last();
        let end = last.map_or(0, |at| closing(rest, at).map_or(rest.len(), |close| close + 1));
        Some(Self { columns: Vec::new(), pattern, modifiers: &rest[..end] })
    }

    /// What follows a modifier's first word, up to the next modifier.
    pub fn modifier(&self, word: &str) -> Option<&'t [Token<'a>]> {
        let tokens = self.modifiers;
        let mut starts = top_level(tokens).filter(|&at| tokens[at].is_any(&MODIFIERS));
        let start = starts.find(|&at| tokens[at].is(word))?;
        Some(&tokens[start + 1..starts.next().unwrap_or(tokens.len())])
    }

    pub fn is_grouped(&self) -> bool {
        self.modifier("GROUP").is_some()
            || has_aggregate(self.modifiers)
            || self.columns.iter().any(|column| has_aggregate(column.value))
    }

    /// The variables of the `VALUES` at the end.
    pub fn given(&self) -> impl Iterator<Item = &'t Token<'a>> + use<'t, 'a> {
        let head = self.modifier("VALUES").into_iter().flatten().take_while(|token| !token.is("{"));
        head.filter(|token| token.kind == Kind::Variable)
    }
}

impl<'t, 'a> Column<'t, 'a> {
    fn first_of(tokens: &'t [Token<'a>]) -> Option<Self> {
        let first = tokens.first()?;
        let is_call = first.is_name() && tokens.get(1)?.is("(");
        let last = match first.kind {
            Kind::Variable => 0,
            _ if is_call => closing(tokens, 1)?,
            _ if first.is("(") => closing(tokens, 0)?,
            _ => return None,
        };
        let (value, alias, length) = match tokens.split_at(last + 1) {
            ([value @ .., word, name, _], _) if word.is("AS") => (value, Some(name), last + 1),
            (value, [word, name, ..]) if word.is("AS") => (value, Some(name), last + 3),
            (value, _) => (value, None, last + 1),
        };
        let has_comma = tokens.get(length).is_some_and(|next| next.is(","));
        Some(Self { tokens: &tokens[..length + usize::from(has_comma)], value, alias })
    }

    /// The variable, if the column is nothing more.
    pub fn variable(&self) -> Option<&'t Token<'a>> {
        match self.value {
            _ if self.alias.is_some() => None,
            [variable] => Some(variable),
            [open, variable, _] if open.is("(") && variable.kind == Kind::Variable => {
                Some(variable)
            }
            _ => None,
        }
    }

    /// Where in `value` a variable is read outside aggregates and `EXISTS`.
    pub fn free_variables(&self) -> Vec<usize> {
        let (tokens, mut found, mut at) = (self.value, Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            if token.is("{") || at > 0 && is_aggregate(&tokens[at - 1..]) {
                at = closing(tokens, at).unwrap_or(tokens.len());
            } else if token.kind == Kind::Variable {
                found.push(at);
            }
            at += 1;
        }
        found
    }
}

/// The positions of the tokens that no bracket is around, up to the one that closes an earlier one.
pub(crate) fn top_level(tokens: &[Token<'_>]) -> impl Iterator<Item = usize> {
    let next = |&at: &usize| Some(closing(tokens, at)? + 1);
    let is_inside = |&at: &usize| tokens.get(at).is_some_and(|token| token.kind != Kind::Close);
    std::iter::successors(Some(0), move |at| is_inside(at).then(|| next(at))?).take_while(is_inside)
}

/// The position of the bracket that the last token closes.
pub(crate) fn opening(tokens: &[Token<'_>]) -> Option<usize> {
    let mut depth = 0_usize;
    (0..tokens.len()).rfind(|&at| {
        match tokens[at].kind {
            Kind::Close => depth += 1,
            Kind::Open => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    })
}

/// Those of a sub-select in `EXISTS` do not count.
pub(crate) fn has_aggregate(tokens: &[Token<'_>]) -> bool {
    let mut depth = 0_usize;
    (0..tokens.len()).any(|at| {
        depth = (depth + usize::from(tokens[at].is("{"))).saturating_sub(tokens[at].is("}").into());
        depth == 0 && is_aggregate(&tokens[at..])
    })
}

/// Whether the tokens start with the call of one.
pub(crate) fn is_aggregate(tokens: &[Token<'_>]) -> bool {
    matches!(tokens, [word, open, ..] if (word.is_any(&AGGREGATES) || word.is_custom_aggregate) && open.is("("))
}
