//! An example of a type error, to show to the user.

use crate::Value;
use oxrdf::Term;
use std::sync::Arc;

/// A call that its arguments do not suit.
pub struct Fault {
    kind: Kind,
    arguments: Vec<Value>,
}

pub(crate) enum Kind {
    /// Of the operator or function with this name.
    Call(Arc<str>),
    Aggregate(String),
    /// The argument is neither true nor false.
    Truth,
    /// `=` is false whatever the values, for this reason.
    NeverEqual(&'static str),
}

impl Fault {
    pub(crate) fn new(kind: Kind, arguments: Vec<Value>) -> Self {
        Self { kind, arguments }
    }

    /// An aggregate that has met a value of the wrong type, or else an unbound one.
    pub fn of_aggregate(name: String, value: Option<Term>) -> Self {
        Self::new(Kind::Aggregate(name), value.into_iter().map(Into::into).collect())
    }

    /// Whether the call had no value. Otherwise it had one that is unlikely to be meant.
    pub fn is_error(&self) -> bool {
        !matches!(self.kind, Kind::NeverEqual(_))
    }

    /// The call as SPARQL, and what is wrong with it.
    pub fn describe(&self, show: impl Fn(&Term) -> String) -> String {
        let shown: Vec<_> =
            self.arguments.iter().map(|value| show(&value.clone().into())).collect();
        match (&self.kind, &shown[..]) {
            (Kind::Truth, _) => format!("{} is neither true nor false", shown.concat()),
            (Kind::NeverEqual(why), _) => {
                format!("{} is false, as {why}", shown.join(" = "))
            }
            (Kind::Aggregate(name), []) => {
                format!("{name} has no value for a group in which one value is unbound")
            }
            (Kind::Aggregate(name), _) => {
                format!("{name} has no value for a group that holds {}", shown.concat())
            }
            (Kind::Call(sign), [a, b]) if sign.len() <= 2 => format!("{a} {sign} {b} has no value"),
            (Kind::Call(name), _) => format!("{name}({}) has no value", shown.join(", ")),
        }
    }
}
