//! Keeps the algebra shallow enough for the recursive passes that read it.

use crate::limits::MAX_DEPTH;
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};
use std::mem;

/// A chain up to this long stays exactly as spargebra built it.
const LONGEST_PLAIN_CHAIN: usize = 32;

/// Balances long chains of associative operators, keeping the order of their operands, and says
/// whether the result is within [`MAX_DEPTH`].
pub(crate) fn balance(pattern: &mut GraphPattern) -> bool {
    pattern_depth(pattern) <= MAX_DEPTH
}

fn pattern_depth(pattern: &mut GraphPattern) -> usize {
    use GraphPattern::*;
    1 + match pattern {
        Union { .. } => {
            return chain_depth(
                pattern,
                Chain {
                    operands: |node| {
                        if let Union { left, right } = node { Some((left, right)) } else { None }
                    },
                    join: |left, right| Union { left, right },
                    filler: GraphPattern::default,
                    depth: pattern_depth,
                },
            );
        }
        Bgp { patterns } => patterns.len().saturating_sub(1),
        Path { path, .. } => path_depth(path),
        Values { .. } => 0,
        Join { left, right } | Lateral { left, right } | Minus { left, right } => {
            pattern_depth(left).max(pattern_depth(right))
        }
        LeftJoin { left, right, expression } => {
            pattern_depth(left).max(pattern_depth(right)).max(deepest(expression))
        }
        Filter { expr: expression, inner } | Extend { expression, inner, .. } => {
            pattern_depth(inner).max(expression_depth(expression))
        }
        OrderBy { inner, expression } => {
            let keys = expression
                .iter_mut()
                .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key);
            pattern_depth(inner).max(deepest(keys))
        }
        Group { inner, aggregates, .. } => {
            let arguments = aggregates.iter_mut().filter_map(|(_, aggregate)| match aggregate {
                AggregateExpression::FunctionCall { expr, .. } => Some(expr),
                AggregateExpression::CountSolutions { .. } => None,
            });
            pattern_depth(inner).max(deepest(arguments))
        }
        Graph { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Service { inner, .. } => pattern_depth(inner),
    }
}

fn deepest<'a>(expressions: impl IntoIterator<Item = &'a mut Expression>) -> usize {
    expressions.into_iter().map(expression_depth).max().unwrap_or(0)
}

fn expression_depth(expression: &mut Expression) -> usize {
    use Expression::*;
    let filler = || Coalesce(Vec::new());
    1 + match expression {
        Or(..) => {
            let operands: Operands<_> =
                |node| if let Or(a, b) = node { Some((a, b)) } else { None };
            return chain_depth(
                expression,
                Chain { operands, join: Or, filler, depth: expression_depth },
            );
        }
        And(..) => {
            let operands: Operands<_> =
                |node| if let And(a, b) = node { Some((a, b)) } else { None };
            return chain_depth(
                expression,
                Chain { operands, join: And, filler, depth: expression_depth },
            );
        }
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) => 0,
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => expression_depth(a),
        Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | GreaterOrEqual(a, b)
        | Less(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => expression_depth(a).max(expression_depth(b)),
        If(a, b, c) => deepest([&mut **a, b, c]),
        In(a, list) => expression_depth(a).max(deepest(list)),
        Coalesce(list) | FunctionCall(_, list) => deepest(list),
        Exists(pattern) => pattern_depth(pattern),
    }
}

fn path_depth(path: &mut PropertyPathExpression) -> usize {
    use PropertyPathExpression::*;
    1 + match path {
        Alternative(..) => {
            return chain_depth(
                path,
                Chain {
                    operands: |node| if let Alternative(a, b) = node { Some((a, b)) } else { None },
                    join: Alternative,
                    filler: || NegatedPropertySet(Vec::new()),
                    depth: path_depth,
                },
            );
        }
        NamedNode(_) | NegatedPropertySet(_) => 0,
        Reverse(a) | ZeroOrMore(a) | OneOrMore(a) | ZeroOrOne(a) => path_depth(a),
        Sequence(a, b) => path_depth(a).max(path_depth(b)),
    }
}

type Operands<T> = fn(&mut T) -> Option<(&mut T, &mut T)>;

/// An associative operator over trees of `T`.
struct Chain<T> {
    operands: Operands<T>,
    join: fn(Box<T>, Box<T>) -> T,
    /// Stands in for an operand that is taken out.
    filler: fn() -> T,
    depth: fn(&mut T) -> usize,
}

/// Takes a left-deep chain apart, and puts it together again: as it was if short, else balanced.
fn chain_depth<T>(root: &mut T, chain: Chain<T>) -> usize {
    let take = |node: &mut T| mem::replace(node, (chain.filler)());
    let mut operands = Vec::new();
    while let Some((left, right)) = (chain.operands)(root) {
        operands.push(take(right));
        *root = take(left);
    }
    operands.push(take(root));
    let mut level: Vec<_> =
        operands.into_iter().rev().map(|mut node| ((chain.depth)(&mut node), node)).collect();
    let join = |(a_depth, a): (usize, T), (b_depth, b)| {
        (1 + a_depth.max(b_depth), (chain.join)(Box::new(a), Box::new(b)))
    };
    if level.len() > LONGEST_PLAIN_CHAIN {
        while level.len() > 1 {
            let mut nodes = mem::take(&mut level).into_iter();
            while let Some(first) = nodes.next() {
                level.push(nodes.next().into_iter().fold(first, join));
            }
        }
    }
    let (depth, tree) = level.into_iter().reduce(join).expect("a chain has an operand");
    *root = tree;
    depth
}
