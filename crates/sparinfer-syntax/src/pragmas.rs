//! What each `define` pragma means.

use crate::error::{Fault, quote};
use crate::lexer::Token;
use crate::nearest;
use oxrdf::NamedNode;
use std::fmt;
use std::str::FromStr;

/// How the several names of one thing show in an answer: the `input:identity` pragma.
#[non_exhaustive]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum IdentityMode {
    /// `Merged` for a query that aggregates and does not ask for aliases, else `Stored`.
    #[default]
    Auto,
    /// Stored triples as they are stored; other inferred facts once, under representatives.
    Stored,
    /// Each fact once, under representatives.
    Merged,
    /// Each fact under every combination of aliases.
    Expanded,
}

impl IdentityMode {
    const ALL: [Self; 4] = [Self::Auto, Self::Stored, Self::Merged, Self::Expanded];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Stored => "stored",
            Self::Merged => "merged",
            Self::Expanded => "expanded",
        }
    }
}

impl fmt::Display for IdentityMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A word that names no [`IdentityMode`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("{} is no identity mode: use auto, stored, merged or expanded", quote(.0))]
pub struct UnknownIdentityMode(String);

impl FromStr for IdentityMode {
    type Err = UnknownIdentityMode;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        let mode = Self::ALL.into_iter().find(|mode| word.eq_ignore_ascii_case(mode.name()));
        mode.ok_or_else(|| UnknownIdentityMode(word.to_owned()))
    }
}

/// What the pragmas say. `None` means that the text does not say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pragmas {
    /// `input:inference`: the name of a context.
    pub inference: Option<String>,
    /// `input:identity`.
    pub identity: Option<IdentityMode>,
    /// `input:same-as`.
    pub same_as: Option<bool>,
    /// `input:key-literals`.
    pub key_literals: Option<bool>,
    /// `input:default-graph-uri`. The algebra's datasets have them too.
    pub default_graphs: Vec<NamedNode>,
    pub excluded: Excluded,
    /// `sql:describe-mode`.
    pub description: Option<Description>,
    /// For notices: where a habit of Virtuoso's may not have been read as it was meant.
    pub doubts: Vec<String>,
}

/// The graphs of `NOT FROM` and `NOT FROM NAMED`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Excluded {
    pub default: Vec<NamedNode>,
    pub named: Vec<NamedNode>,
}

impl Excluded {
    pub fn is_empty(&self) -> bool {
        self.default.is_empty() && self.named.is_empty()
    }
}

/// Which triples `DESCRIBE` gives for a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Description {
    /// Those that have it as their subject.
    pub outgoing: bool,
    /// Those that have it as their object.
    pub incoming: bool,
    /// Whether a blank node at the other end is described too, in the same direction.
    pub follows_blank_nodes: bool,
}

impl Description {
    pub const SPO: Self = Self { outgoing: true, incoming: false, follows_blank_nodes: false };
    pub const CBD: Self = Self { follows_blank_nodes: true, ..Self::SPO };
    const MODES: [(&str, Self); 5] = [
        ("SPO", Self::SPO),
        ("CBD", Self::CBD),
        ("OBJCBD", Self { outgoing: false, incoming: true, ..Self::CBD }),
        ("SCBD", Self { incoming: true, ..Self::CBD }),
        ("", Self { incoming: true, ..Self::SPO }),
    ];
}

pub(crate) const DEFAULT_GRAPH: &str = "input:default-graph-uri";
pub(crate) const NAMED_GRAPH: &str = "input:named-graph-uri";
const INFERENCE: &str = "input:inference";
const IDENTITY: &str = "input:identity";
const SAME_AS: &str = "input:same-as";
const KEY_LITERALS: &str = "input:key-literals";
const NAMES: [&str; 6] = [INFERENCE, IDENTITY, SAME_AS, KEY_LITERALS, DEFAULT_GRAPH, NAMED_GRAPH];

/// One `define name value`.
pub(crate) struct Definition<'a> {
    pub name: Token<'a>,
    pub value: String,
    pub value_at: usize,
}

impl Pragmas {
    pub(crate) fn define(&mut self, definition: &Definition<'_>) -> Result<(), Fault> {
        let name = definition.name.text.to_ascii_lowercase();
        match name.as_str() {
            INFERENCE => definition.set(&mut self.inference, definition.value.clone()),
            IDENTITY => definition.set(
                &mut self.identity,
                definition.choice(&IdentityMode::ALL.map(|mode| (mode.name(), mode)))?,
            ),
            SAME_AS => definition.set(&mut self.same_as, definition.switch()?),
            KEY_LITERALS => definition.set(&mut self.key_literals, definition.switch()?),
            "sql:describe-mode" => {
                definition.set(&mut self.description, definition.choice(&Description::MODES)?)
            }
            // The others tune Virtuoso's SQL compiler and its output, and change no answer.
            _ if name.starts_with("sql:") || name.starts_with("output:") => Ok(()),
            _ => Err(unknown(&definition.name)),
        }
    }
}

impl Definition<'_> {
    fn set<T: PartialEq>(&self, slot: &mut Option<T>, value: T) -> Result<(), Fault> {
        if slot.as_ref().is_some_and(|earlier| *earlier != value) {
            let message = format!("{} is defined twice, with different values", self.name.text);
            return Err(Fault::new(self.name.start, message).help("keep one of them"));
        }
        *slot = Some(value);
        Ok(())
    }

    fn switch(&self) -> Result<bool, Fault> {
        match self.value.to_ascii_lowercase().as_str() {
            "true" | "on" | "" => Ok(true),
            "false" | "off" => Ok(false),
            _ => self.choice(&[("yes", true), ("no", false)]),
        }
    }

    fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Fault> {
        if let Some((_, choice)) =
            choices.iter().find(|(word, _)| self.value.eq_ignore_ascii_case(word))
        {
            return Ok(*choice);
        }
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        let help = match nearest(&self.value, words.iter().copied()) {
            Some(word) => format!("did you mean \"{word}\"?"),
            None => format!("its values are \"{}\"", words.join("\", \"")),
        };
        let message = format!("{} is not a value of {}", quote(&self.value), self.name.text);
        Err(Fault::new(self.value_at, message).help(help))
    }
}

fn unknown(name: &Token<'_>) -> Fault {
    // Every name starts with `input:`, so only the rest tells them apart.
    let local = |name: &'static str| name.trim_start_matches("input:");
    let typed = name.text.rsplit(':').next().unwrap_or_default();
    let help = match nearest(typed, NAMES.map(local)) {
        Some(local) => format!("did you mean input:{local}?"),
        None => format!("the pragmas are {}", NAMES.join(", ")),
    };
    Fault::new(name.start, format!("unknown pragma {}", quote(name.text))).help(help)
}
