//! Paths with a number of steps: `:p{1,2}`, and Virtuoso's `OPTION (TRANSITIVE …)`.
//!
//! The parser knows neither, so the path goes through it with a mark, as `(:p|<urn:sparinfer:steps:0>)`.
//! The algebra then gets the path that is meant, here `:p|:p/:p`.

use crate::clauses::{opening, top_level};
use crate::edits::Edits;
use crate::error::{Fault, quote};
use crate::lexer::{Kind, Token};
use crate::options::refuse_option;
use crate::pragmas::Pragmas;
use spargebra::algebra::{Expression, Function, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern, Variable};
use sparinfer_algebra::edit_pattern;

const MARK: &str = "urn:sparinfer:steps:";
/// The most steps that one path may have once it is written out.
const MOST_STEPS: usize = 200;

#[derive(Default)]
pub(crate) struct Marked(Vec<Steps>);

#[derive(Default)]
struct Steps {
    /// Where it is written.
    at: usize,
    least: usize,
    most: Option<usize>,
    /// Whether a pair comes once, and not once for each route.
    is_distinct: bool,
    /// Whether a route that returns to its start gives no row.
    never_returns: bool,
}

impl Marked {
    /// Marks the path before the `{` at `open`, if that starts a number of steps.
    pub fn bounded(
        &mut self,
        tokens: &[Token<'_>],
        open: usize,
        edits: &mut Edits<'_>,
    ) -> Result<(), Fault> {
        let (before, rest) = (&tokens[..open], &tokens[open + 1..]);
        let Some(length) = rest.iter().take(4).position(|token| token.is("}")) else {
            return Ok(());
        };
        let is_count = |token: &Token<'_>| token.kind == Kind::Number;
        let (least, most) = match &rest[..length] {
            [exactly] if is_count(exactly) => (Some(exactly), Some(exactly)),
            [least, comma] if is_count(least) && comma.is(",") => (Some(least), None),
            [comma, most] if comma.is(",") && is_count(most) => (None, Some(most)),
            [least, comma, most] if is_count(least) && comma.is(",") && is_count(most) => {
                (Some(least), Some(most))
            }
            _ => return Ok(()),
        };
        let Some(start) = start_of_step(before) else { return Ok(()) };
        let (least, most) = (least.map_or(Ok(0), count)?, most.map(count).transpose()?);
        let mark = self.mark(Steps { at: tokens[open].start, least, most, ..Steps::default() })?;
        edits.insert(before[start].start, "(");
        edits.replace(tokens[open].start..rest[length].end(), format!("|{mark})"));
        Ok(())
    }

    /// Marks the pattern before the word `OPTION`, which is at `at`. The `options` have their brackets.
    pub fn transitive(
        &mut self,
        tokens: &[Token<'_>],
        at: usize,
        options: &[Token<'_>],
        pragmas: &mut Pragmas,
        edits: &mut Edits<'_>,
    ) -> Result<(), Fault> {
        let (word, before) = (&tokens[at], &tokens[..at]);
        let (mut steps, mut ends) =
            (Steps { at: word.start, least: 1, ..Steps::default() }, [None; 2]);
        let (mut says_distinct, listed) = (false, &options[1..]);
        for at in top_level(listed).filter(|&at| listed[at].kind == Kind::Word) {
            let argument =
                listed[at + 1..].iter().find(|token| !token.is("(")).unwrap_or(&listed[at]);
            let is_one_variable =
                argument.kind == Kind::Variable && listed.get(at + 3).is_some_and(|it| it.is(")"));
            match listed[at].text.to_ascii_lowercase().as_str() {
                "transitive" | "t_direction" => {}
                "t_min" => steps.least = count(argument)?,
                "t_max" => steps.most = Some(count(argument)?),
                "t_distinct" => (says_distinct, steps.never_returns) = (true, true),
                "t_no_cycles" => steps.never_returns = true,
                "t_in" if is_one_variable => ends[0] = Some(argument.text),
                "t_out" if is_one_variable => ends[1] = Some(argument.text),
                other if other.starts_with("t_") => {
                    let message =
                        format!("{} is not supported in this form", quote(listed[at].text));
                    return Err(Fault::new(listed[at].start, message)
                        .help("a path gives only its two ends, each in one variable"));
                }
                _ => return Err(refuse_option(word, options)),
            }
        }
        steps.is_distinct = steps.never_returns || steps.most.is_none();
        steps.never_returns &= steps.least > 0;
        if steps.is_distinct && (!says_distinct || steps.least > 1) {
            pragmas.doubts.push(
                "OPTION (TRANSITIVE) gives each pair once here, by whatever route; Virtuoso counts \
                 routes, or under t_distinct takes the shortest".into(),
            );
        }
        let (mark, stretch) = (self.mark(steps)?, word.start..options[options.len() - 1].end());
        let is_last = tokens.get(at + 1 + options.len()).is_none_or(|next| !next.is(","));
        if let ([Some(from), Some(to)], true) = (ends, before.last().is_some_and(|it| it.is("}"))) {
            edits.insert(before[opening(before).unwrap_or(0)].start, "{ ");
            edits.replace(stretch, format!("FILTER({mark}({from}, {to})) }}"));
        } else if let Some(predicate) = predicate_before(before).filter(|_| is_last) {
            edits.insert(predicate.start, "(");
            edits.insert(predicate.end(), format!("|{mark})"));
            edits.remove(stretch);
        } else {
            return Err(no_path(word.start));
        }
        Ok(())
    }

    fn mark(&mut self, steps: Steps) -> Result<String, Fault> {
        if steps.most.is_some_and(|most| most < steps.least) {
            return Err(Fault::new(steps.at, "the least number of steps is above the most"));
        }
        self.0.push(steps);
        Ok(format!("<{MARK}{}>", self.0.len() - 1))
    }

    /// Puts what they stand for in the place of the marks.
    pub fn finish(&self, pattern: &mut GraphPattern) -> Result<(), Fault> {
        let mut outcome = Ok(());
        if !self.0.is_empty() {
            edit_pattern(pattern, &mut |part| {
                if outcome.is_ok() {
                    outcome = self.finish_one(part);
                }
            });
        }
        outcome
    }

    fn finish_one(&self, pattern: &mut GraphPattern) -> Result<(), Fault> {
        match pattern {
            GraphPattern::Path { subject, path: Path::Alternative(step, mark), object }
                if let Some(steps) = self.steps_of(mark) =>
            {
                self.finish_path(step)?;
                *pattern = steps.pattern(subject.clone(), step, object.clone())?;
            }
            GraphPattern::Path { path, .. } => self.finish_path(path)?,
            GraphPattern::Filter {
                expr: Expression::FunctionCall(Function::Custom(mark), ends),
                inner,
            } if let Some(steps) = self.steps_named(mark)
                && let [Expression::Variable(from), Expression::Variable(to)] = &ends[..] =>
            {
                let ends = [from, to].map(|end| TermPattern::from(end.clone()));
                let step = as_path(inner, &ends[0], &ends[1]).ok_or_else(|| no_path(steps.at))?;
                let [from, to] = ends;
                *pattern = steps.pattern(from, &step, to)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn finish_path(&self, path: &mut Path) -> Result<(), Fault> {
        use Path::*;
        match path {
            Alternative(step, mark) if let Some(steps) = self.steps_of(mark) => {
                self.finish_path(step)?;
                *path = steps.path(step)?;
            }
            Alternative(a, b) | Sequence(a, b) => {
                [a, b].into_iter().try_for_each(|it| self.finish_path(it))?
            }
            Reverse(a) | ZeroOrOne(a) | ZeroOrMore(a) | OneOrMore(a) => self.finish_path(a)?,
            NamedNode(_) | NegatedPropertySet(_) => {}
        }
        Ok(())
    }

    fn steps_of(&self, mark: &Path) -> Option<&Steps> {
        if let Path::NamedNode(mark) = mark { self.steps_named(mark) } else { None }
    }

    fn steps_named(&self, mark: &NamedNode) -> Option<&Steps> {
        self.0.get(mark.as_str().strip_prefix(MARK)?.parse::<usize>().ok()?)
    }
}

impl Steps {
    fn pattern(
        &self,
        subject: TermPattern,
        step: &Path,
        object: TermPattern,
    ) -> Result<GraphPattern, Fault> {
        let mut pattern = GraphPattern::Path {
            subject: subject.clone(),
            path: self.path(step)?,
            object: object.clone(),
        };
        let may_repeat = self.is_distinct && (self.most.is_some() || self.least > 1);
        if !self.never_returns && !may_repeat {
            return Ok(pattern);
        }
        let value = |end: &TermPattern| match end {
            TermPattern::Variable(variable) => Ok(Expression::from(variable.clone())),
            TermPattern::NamedNode(iri) => Ok(iri.clone().into()),
            TermPattern::Literal(literal) => Ok(literal.clone().into()),
            _ => {
                Err(Fault::new(self.at, "these options need a variable or a constant at each end"))
            }
        };
        let are_one = Expression::Equal(value(&subject)?.into(), value(&object)?.into());
        if self.never_returns {
            pattern = GraphPattern::Filter {
                expr: Expression::Not(are_one.into()),
                inner: pattern.into(),
            };
        }
        if may_repeat {
            let mut variables = Vec::<Variable>::new();
            pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
            variables.dedup();
            pattern = GraphPattern::Distinct {
                inner: GraphPattern::Project { inner: pattern.into(), variables }.into(),
            };
        }
        Ok(pattern)
    }

    fn path(&self, step: &Path) -> Result<Path, Fault> {
        let Self { least, most, .. } = *self;
        if size(step).saturating_mul(most.unwrap_or(least)) > MOST_STEPS {
            let message =
                format!("written out, this path has more than the limit of {MOST_STEPS} steps");
            return Err(Fault::new(self.at, message).help("leave the most number of steps open"));
        }
        let step = || Box::new(step.clone());
        let then = |rest: Path| Path::Sequence(step(), rest.into());
        // From one step up to so many.
        let up_to = |most: usize| match (most, self.is_distinct) {
            (1, _) => *step(),
            // Under `?` each term is reached once, so the work does not grow with the routes.
            (_, true) => {
                let more = (1..most).map(|_| Path::ZeroOrOne(step()));
                let more = more.reduce(|a, b| Path::Sequence(a.into(), b.into()));
                then(Path::ZeroOrOne(more.map_or_else(step, Box::new)))
            }
            (_, false) => {
                (1..most).fold(*step(), |rest, _| Path::Alternative(step(), then(rest).into()))
            }
        };
        Ok(match (least, most) {
            (0, None) => Path::ZeroOrMore(step()),
            (0, Some(0)) => Path::ZeroOrOne(Path::from(NamedNode::new_unchecked(MARK)).into()),
            (0, Some(1)) => Path::ZeroOrOne(step()),
            (0, Some(most)) => {
                Path::Alternative(Path::ZeroOrOne(step()).into(), then(up_to(most - 1)).into())
            }
            (_, None) => (1..least).fold(Path::OneOrMore(step()), |rest, _| then(rest)),
            (_, Some(most)) => (1..least).fold(up_to(most - least + 1), |rest, _| then(rest)),
        })
    }
}

fn size(path: &Path) -> usize {
    use Path::*;
    match path {
        Alternative(a, b) | Sequence(a, b) => size(a) + size(b),
        Reverse(a) | ZeroOrOne(a) | ZeroOrMore(a) | OneOrMore(a) => size(a),
        NamedNode(_) | NegatedPropertySet(_) => 1,
    }
}

fn count(token: &Token<'_>) -> Result<usize, Fault> {
    let fault = |_| Fault::new(token.start, format!("{} is no number of steps", quote(token.text)));
    token.text.parse().map_err(fault)
}

/// Where the last step of a path starts, if the tokens end with one.
fn start_of_step(tokens: &[Token<'_>]) -> Option<usize> {
    let last = tokens.last().filter(|last| !last.in_expression)?;
    let start = Some(opening(tokens)?).filter(|_| last.is(")") || is_predicate(last))?;
    Some(match &tokens[..start] {
        [.., not] if not.is("!") => start - 1,
        [.., not, inverse] if not.is("!") && inverse.is("^") => start - 2,
        // A row of `VALUES` is no path.
        [.., word] if word.is("VALUES") => return None,
        _ => start,
    })
}

fn is_predicate(token: &Token<'_>) -> bool {
    matches!(token.kind, Kind::Iri | Kind::PrefixedName) || token.text == "a"
}

/// The predicate of the triple pattern that the tokens end with, if it is one IRI.
fn predicate_before<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
    let object = match tokens {
        [.., sign, _] if sign.is("^^") => tokens.len().checked_sub(3)?,
        [.., last] if last.kind == Kind::LanguageTag => tokens.len().checked_sub(2)?,
        _ => opening(tokens)?,
    };
    match &tokens[..object] {
        [.., before, predicate] if !before.is_any(&["/", "|", "^", "!"]) => {
            Some(predicate).filter(|it| is_predicate(it))
        }
        _ => None,
    }
}

fn no_path(at: usize) -> Fault {
    let message = "OPTION (TRANSITIVE …) is supported after a triple pattern with an IRI as its \
                   predicate, or after a sub-select that is a path from t_in to t_out";
    Fault::new(at, message)
        .help("write a property path instead: `?a :p+ ?b`, or `?a :p* ?b` for t_min(0)")
}

/// The path that a pattern is from one term to another, if it is nothing else.
fn as_path(pattern: &GraphPattern, from: &TermPattern, to: &TermPattern) -> Option<Path> {
    use GraphPattern::{Distinct, Project, Union};
    let is_end = |variable: &Variable| [from, to].contains(&&variable.clone().into());
    match pattern {
        Project { inner, variables } if variables.iter().all(is_end) => {
            return as_path(inner, from, to);
        }
        Distinct { inner } => return as_path(inner, from, to),
        Union { left, right } => {
            return Some(Path::Alternative(
                as_path(left, from, to)?.into(),
                as_path(right, from, to)?.into(),
            ));
        }
        _ => {}
    }
    let (mut left, mut passed, mut steps) = (edges(pattern)?, vec![from.clone()], Vec::new());
    while let Some(here) = passed.last().filter(|&here| here != to) {
        let (subject, step, object) =
            left.remove(left.iter().position(|(s, _, o)| s == here || o == here)?);
        let (step, next) =
            if subject == *here { (step, object) } else { (Path::Reverse(step.into()), subject) };
        if passed.contains(&next)
            || !matches!(next, TermPattern::Variable(_) | TermPattern::BlankNode(_))
        {
            return None;
        }
        steps.push(step);
        passed.push(next);
    }
    steps.into_iter().reduce(|a, b| Path::Sequence(a.into(), b.into())).filter(|_| left.is_empty())
}

fn edges(pattern: &GraphPattern) -> Option<Vec<(TermPattern, Path, TermPattern)>> {
    match pattern {
        GraphPattern::Bgp { patterns } if patterns.len() <= MOST_STEPS => {
            let each = patterns.iter().cloned().map(|triple| match triple.predicate {
                NamedNodePattern::NamedNode(iri) => {
                    Some((triple.subject, iri.into(), triple.object))
                }
                NamedNodePattern::Variable(_) => None,
            });
            each.collect()
        }
        GraphPattern::Path { subject, path, object } => {
            Some(vec![(subject.clone(), path.clone(), object.clone())])
        }
        GraphPattern::Join { left, right } => Some([edges(left)?, edges(right)?].concat()),
        _ => None,
    }
}
