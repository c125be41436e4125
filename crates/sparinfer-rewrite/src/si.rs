//! The vocabulary of rewritten queries, under the prefix `si:`.

use oxrdf::{NamedNode, NamedNodeRef};
use spargebra::algebra::{self, Expression, GraphPattern};
use spargebra::term::NamedNodePattern;

pub const NAMESPACE: &str = "urn:sparinfer:";

pub(crate) const SAME_AS: NamedNodeRef<'_> =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#sameAs");

macro_rules! vocabulary {
    ($(#[$doc:meta])* $kind:ident { $($(#[$about:meta])* $word:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind { $($(#[$about])* $word,)* }

        impl $kind {
            pub fn name(self) -> &'static str {
                match self { $(Self::$word => $name,)* }
            }

            fn iri(self) -> NamedNode {
                NamedNode::new_unchecked([NAMESPACE, self.name()].concat())
            }

            fn named(iri: &NamedNode) -> Option<Self> {
                match iri.as_str().strip_prefix(NAMESPACE)? {
                    $($name => Some(Self::$word),)*
                    _ => None,
                }
            }
        }
    };
}

vocabulary! {
    /// `SERVICE si:merged { … }` says which triples the patterns inside it see.
    View {
        /// Every stored triple as stored, and each other fact once, under representatives.
        Stored = "stored",
        /// Each fact once, under representatives.
        Merged = "merged",
        /// Each fact under every combination of names.
        Expanded = "expanded",
        /// `owl:sameAs` between every two different names of a thing. Constants match exactly.
        Aliases = "aliases",
        /// The stored triples and no others, as a query with no context sees them.
        Plain = "plain",
    }
}

vocabulary! {
    /// The tests among these hold for an unbound argument, apart from `equal` and `in`.
    Function {
        /// The first argument that is a name, or else the first that is bound.
        Shown = "shown",
        /// Whether each argument stands for what they show together: the test of a join.
        Same = "same",
        /// Whether two arguments are the same term.
        Exactly = "exactly",
        /// `=`, with names as things and literals standing for their holders.
        Equal = "equal",
        /// `IN`, likewise.
        In = "in",
        /// The representative of a name. A literal stays.
        Representative = "representative",
        /// False if the first is a literal that would stand for the third, its own subject the second.
        Apart = "apart",
        /// False if the first is a literal that would stand for the third, and no step of a path
        /// lies between it and the second.
        Stepped = "stepped",
        /// The columns that `COUNT(DISTINCT *)` tells apart.
        Row = "row",
        /// The blank node for a string, within the row that the first argument stands for.
        Blank = "blank",
    }
}

impl View {
    pub fn of(pattern: &GraphPattern) -> Option<(Self, &GraphPattern)> {
        match pattern {
            GraphPattern::Service { name: NamedNodePattern::NamedNode(iri), inner, .. } => {
                Some((Self::named(iri)?, inner))
            }
            _ => None,
        }
    }

    pub(crate) fn over(self, inner: GraphPattern) -> GraphPattern {
        GraphPattern::Service { name: self.iri().into(), inner: Box::new(inner), silent: false }
    }
}

impl Function {
    pub fn of(expression: &Expression) -> Option<(Self, &[Expression])> {
        match expression {
            Expression::FunctionCall(algebra::Function::Custom(iri), arguments) => {
                Some((Self::named(iri)?, arguments))
            }
            _ => None,
        }
    }

    pub(crate) fn call(self, arguments: impl IntoIterator<Item = Expression>) -> Expression {
        let function = algebra::Function::Custom(self.iri());
        Expression::FunctionCall(function, arguments.into_iter().collect())
    }
}
