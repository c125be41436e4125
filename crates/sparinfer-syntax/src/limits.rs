//! Refuses, from the tokens alone, a text that would exhaust the parser's stack or its time.

use crate::error::Fault;
use crate::lexer::{Kind, Lexer, Token};

/// The longest query, update or rule file.
pub const MAX_TEXT_BYTES: usize = 64 << 20;
/// The most tokens in one. Each takes many times the memory of its text.
const MAX_TOKENS: usize = 8_000_000;
/// The most brackets that may be open at once.
pub const MAX_NESTING: usize = 128;
/// The most operators in a row, such as `UNION` or `||`, counting those of the enclosing brackets.
pub const MAX_CHAIN: usize = 10_000;
/// The greatest depth of the algebra, once long chains of `UNION`, `||`, `&&` and `|` are
/// balanced. Each triple pattern of a group counts as a level, since it becomes a join.
pub const MAX_DEPTH: usize = 256;
/// A stack on which Oxigraph evaluates any algebra within [`MAX_DEPTH`], even in a debug build.
pub const STACK_BYTES: usize = 32 << 20;
/// The most rules in one file.
pub const MAX_RULES: usize = 10_000;

/// spargebra reads the arguments of these once for each arity that it tries, so nesting them
/// doubles its work at each level.
const READ_TWICE: &[&str] = &["REGEX", "REPLACE", "SUBSTR", "GROUP_CONCAT"];
/// How many tokens it may read again, beyond sixteen passes over the text.
const MAX_REREADS: usize = 1 << 20;

pub(crate) fn tokenize(text: &str) -> Result<Vec<Token<'_>>, Fault> {
    if text.len() > MAX_TEXT_BYTES {
        let message = format!(
            "the text is {} bytes long, over the limit of {} MiB",
            text.len(),
            MAX_TEXT_BYTES >> 20
        );
        return Err(Fault::new(0, message));
    }
    let mut tokens = Vec::with_capacity(64);
    let mut nesting = 0_usize;
    for token in Lexer::new(text) {
        match token.kind {
            _ if tokens.len() == MAX_TOKENS => {
                let message = format!("more than the limit of {MAX_TOKENS} words and signs");
                return Err(Fault::new(token.start, message).help("load large data as a file"));
            }
            Kind::Open if nesting == MAX_NESTING => {
                return Err(Fault::new(
                    token.start,
                    format!("brackets nest deeper than the limit of {MAX_NESTING}"),
                ));
            }
            Kind::Open => nesting += 1,
            Kind::Close => nesting = nesting.saturating_sub(1),
            _ => {}
        }
        tokens.push(token);
    }
    Ok(tokens)
}

/// An estimate of how far the parser will recurse.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    pub nesting: usize,
    pub chain: usize,
    /// Where the longest chain ends.
    pub deepest_at: usize,
}

/// An open bracket.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// Links so far in this bracket's own chain.
    links: usize,
    /// The longest chain in a bracket already closed inside this one.
    inner: usize,
    /// The longest chain in an earlier item of a list.
    earlier: usize,
    /// How many times the parser may read each token here.
    passes: usize,
    /// Rows of `VALUES` and the triples of a template are lists, not trees.
    is_flat: bool,
}

impl Frame {
    fn height(&self) -> usize {
        self.earlier.max(self.links + self.inner)
    }
}

pub(crate) fn measure(tokens: &[Token<'_>]) -> Result<Shape, Fault> {
    let mut shape =
        Shape { deepest_at: tokens.first().map_or(0, |token| token.start), ..Shape::default() };
    let mut frame = Frame { passes: 1, ..Frame::default() };
    let mut outer: Vec<Frame> = Vec::new();
    let mut reads_left = MAX_REREADS + 16 * tokens.len();
    let (mut flat_block_follows, mut negations) = (false, 0);
    for (index, token) in tokens.iter().enumerate() {
        reads_left = reads_left.checked_sub(frame.passes).ok_or_else(|| {
            Fault::new(
                token.start,
                "`!`, REPLACE, SUBSTR and REGEX nest too deeply here to parse in good time",
            )
            .help("give the inner results names with BIND")
        })?;
        negations = if token.is("!") { negations + 1 } else { 0 };
        if negations > 2 {
            return Err(Fault::new(token.start, "`!` is repeated").help("one negation is enough"));
        }
        match token.kind {
            Kind::Open => {
                let is_flat = !token.in_expression
                    && (frame.is_flat || (flat_block_follows && token.is("{")));
                flat_block_follows &= !token.is("{");
                frame.links += usize::from(!frame.is_flat && !is_inside_expression(tokens, index));
                let passes = frame.passes.saturating_mul(passes(&tokens[..index], token));
                outer.push(frame);
                frame = Frame { passes, is_flat, ..Frame::default() };
                shape.nesting = shape.nesting.max(outer.len());
            }
            Kind::Close if let Some(parent) = outer.pop() => {
                frame = Frame { inner: parent.inner.max(frame.height()), ..parent };
            }
            Kind::Symbol
                if (token.in_expression && token.is(","))
                    || (outer.is_empty() && token.is(";")) =>
            {
                frame = Frame { earlier: frame.height(), links: 0, inner: 0, ..frame };
            }
            Kind::Symbol if is_link(token, frame.is_flat) => frame.links += 1,
            Kind::Word if token.is_any(&["VALUES", "INSERT", "DELETE", "CONSTRUCT"]) => {
                flat_block_follows = true
            }
            Kind::Word if token.is("WHERE") => flat_block_follows = false,
            // Each name that DESCRIBE lists becomes a BIND.
            Kind::Iri | Kind::PrefixedName if outer.is_empty() && tokens[0].hides("DESCRIBE") => {
                frame.links += 1
            }
            _ => {}
        }
        if frame.height() > shape.chain {
            (shape.chain, shape.deepest_at) = (frame.height(), token.start);
        }
        if shape.chain > MAX_CHAIN {
            return Err(Fault::new(
                token.start,
                format!("more than the limit of {MAX_CHAIN} operators and patterns in a row"),
            )
            .help("VALUES and IN take lists of any length"));
        }
    }
    Ok(shape)
}

fn is_inside_expression(tokens: &[Token<'_>], open: usize) -> bool {
    tokens[..open].last().is_some_and(|before| before.in_expression)
}

fn is_link(symbol: &Token<'_>, is_flat: bool) -> bool {
    // A sign in data is no operator. Paths are counted even there, where they are an error.
    symbol.is_any(&["/", "|"])
        || (!is_flat && symbol.is_any(&["||", "&&", "+", "-", "*", "?", "!", ".", ";", ","]))
}

/// How many times the parser may read what stands in the bracket `open`.
fn passes(before: &[Token<'_>], open: &Token<'_>) -> usize {
    let name_length = before.iter().rev().take(2).take_while(|token| token.is_name()).count();
    let (before, name) = before.split_at(before.len() - name_length);
    // The operand of `!` is tried as a double negation first.
    let negations =
        before.iter().rev().take_while(|token| token.is("!") && token.in_expression).count();
    let is_retried = open.in_expression
        && name.last().is_some_and(|name| match name.kind {
            Kind::Word => READ_TWICE.iter().any(|function| name.hides(function)),
            // After an error, a function that is a whole constraint is tried as an aggregate.
            _ => !name.in_expression,
        });
    (1 + negations) * (1 + usize::from(is_retried))
}
