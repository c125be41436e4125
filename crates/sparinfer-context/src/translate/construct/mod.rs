//! Users' rules: a template, and a SPARQL pattern for a body.
//!
//! A body becomes [branches](branch), one for each way through its `UNION`s, `VALUES` and paths. A
//! branch is atoms and conditions, so with a triple of the template it is a [`Rule`]. What cannot be
//! said so, such as negation, is a [nested](nest) part with branches of its own.

mod branch;
mod expression;
mod finish;
mod guard;
mod nest;
mod new_terms;
mod path;
mod pattern;

use crate::layers::Layer;
use crate::rule::{Arg, Condition, Origin, Rule};
use branch::{Branch, Scope};
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_syntax::RuleText;
use sparinfer_terms::Terms;

/// The most branches that one pattern may have.
const MAX_BRANCHES: usize = 20_000;

/// The error says why the rule is refused.
type Result<T> = std::result::Result<T, String>;

/// One rule for each triple of the template and each branch of the body, and those of its paths.
pub fn translate_construct(file: &str, text: &RuleText, terms: &Terms) -> Result<Vec<Rule>> {
    translate_rule(&text.template, &text.pattern, &text.base, &Origin::of_text(file, text), terms)
}

/// The same for a rule of any language.
pub(crate) fn translate_rule(
    template: &[TriplePattern],
    pattern: &GraphPattern,
    base: &Option<String>,
    origin: &Origin,
    terms: &Terms,
) -> Result<Vec<Rule>> {
    let mut body = pattern.clone();
    guard::remove(&mut body, template);
    let new_nodes = new_terms::name_sites(&mut body, template, origin)?;
    let mut lowering = Lowering {
        terms,
        base,
        origin,
        variables: 0,
        mode: Mode::default(),
        is_closed: false,
        paths: Vec::new(),
    };
    let mut branches = lowering.pattern(&body, &Scope::new())?;
    for branch in &mut branches {
        branch.scope.retain(|name, _| matches!(name, TermPattern::Variable(_)));
    }
    for (node, expression) in new_nodes {
        branches = lowering.extend(branches, &node, &expression)?;
    }
    let mut rules = Vec::new();
    for branch in branches {
        rules.extend(lowering.conclude(branch, template));
    }
    rules.append(&mut lowering.paths);
    Ok(rules)
}

struct Lowering<'a> {
    terms: &'a Terms,
    base: &'a Option<String>,
    origin: &'a Origin,
    /// How many have been given a number, in all branches and parts together.
    variables: usize,
    mode: Mode,
    is_closed: bool,
    /// The rules of the paths so far.
    paths: Vec<Rule>,
}

/// Where in a body a pattern stands.
#[derive(Clone, Copy, Default)]
struct Mode {
    /// Whether a further match of it could take a solution away.
    is_closed: bool,
    is_asserted: bool,
    /// Whether it matters how often a solution comes.
    counts: bool,
}

impl Lowering<'_> {
    fn fresh(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }

    /// `None` for a variable or a blank node.
    fn constant(&self, term: &TermPattern) -> Option<Arg> {
        match term {
            TermPattern::NamedNode(iri) => Some(Arg::Const(self.terms.intern_kept(iri.clone()))),
            TermPattern::Literal(value) => Some(Arg::Const(self.terms.intern_kept(value.clone()))),
            _ => None,
        }
    }

    /// A rule for each triple of the template whose variables the branch may bind.
    fn conclude(&mut self, branch: Branch, template: &[TriplePattern]) -> Vec<Rule> {
        let arg = |term: TermPattern| self.constant(&term).or_else(|| branch.arg(&term));
        let head = |triple| {
            let [subject, predicate, object] = places(triple).map(arg);
            Some([subject?, predicate?, object?])
        };
        let heads = Vec::from_iter(template.iter().filter_map(head));
        let Some(mut body) = self.finish(branch, &[]) else { return Vec::new() };
        let rule = |head: [Arg; 3]| {
            let head = head.map(|arg| body.arg(arg));
            let mut rule = body.rule(head, self.origin);
            if self.is_closed {
                let (variable, layer) = (rule.variables, Layer { number: 1, repeats: false });
                rule.conditions.insert(0, Condition::Layer { variable, layer });
                rule.variables += 1;
            }
            rule
        };
        heads.into_iter().map(rule).collect()
    }
}

fn places(triple: &TriplePattern) -> [TermPattern; 3] {
    [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()]
}

/// The branches that come of each of some, within the limit.
fn flat_map<T>(
    items: impl IntoIterator<Item = T>,
    mut each: impl FnMut(T) -> Result<Vec<Branch>>,
) -> Result<Vec<Branch>> {
    let mut all = Vec::new();
    for item in items {
        all.append(&mut each(item)?);
        if all.len() > MAX_BRANCHES {
            return Err(format!(
                "its UNIONs, VALUES and paths multiply to more than the limit of {MAX_BRANCHES} \
                 alternatives; let another rule conclude some of them"
            ));
        }
    }
    Ok(all)
}

fn variable_of(name: &TermPattern) -> Option<&spargebra::term::Variable> {
    if let TermPattern::Variable(variable) = name { Some(variable) } else { None }
}
