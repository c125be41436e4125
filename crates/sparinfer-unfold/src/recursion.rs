//! Linear recursion as paths.
//!
//! Rules that chain properties are equations, such as `p = stored | left/p | p/right`. Arden's rule
//! solves that one as `left*/stored/right*`. Properties that define each other are solved
//! innermost first, and substituted.

use crate::form::Form;
use crate::path::{Path, Step};
use crate::unfolder::Unfolder;
use crate::{MAX_NESTING, Result};
use sparinfer_context::{Arg, Atom, reach};
use sparinfer_reason::{Clause, Relation, Role};
use sparinfer_terms::Id;

/// A choice of sequences.
type Equation = Vec<Vec<Part>>;

#[derive(Clone, PartialEq)]
enum Part {
    Solved(Path),
    /// A property whose own equation is still being written.
    Unknown(Step),
}

impl Unfolder<'_> {
    /// All the facts of a property as one path, if there is such a path.
    pub fn path_of(&mut self, step: Step) -> Result<Option<Path>> {
        Ok(self.equation(step, &mut Vec::new())?.as_deref().and_then(solved))
    }

    fn equation(&mut self, step: Step, unknowns: &mut Vec<Step>) -> Result<Option<Equation>> {
        let step = self.least_equivalent(step);
        if unknowns.contains(&step) {
            return Ok(Some(vec![vec![Part::Unknown(step)]]));
        }
        let definition = self.setting.program.definition(Relation::whole(step.predicate));
        if !definition.fixed_objects.is_empty() || unknowns.len() == MAX_NESTING {
            return Ok(None);
        }
        let (mut options, mut is_transitive) = (Equation::new(), false);
        for lookup in &definition.lookups {
            if lookup.in_context
                && !self.context_facts([Id::NONE, lookup.predicate, Id::NONE]).is_empty()
            {
                return Ok(None);
            } else if lookup.in_store && lookup.predicate.is_iri() {
                let stored = Step { predicate: lookup.predicate, ..step };
                options.push(vec![Part::Solved(Path::Step(
                    stored.turned(lookup.roles[0] == Role::Object),
                ))]);
            }
        }
        unknowns.push(step);
        for clause in &definition.clauses {
            let [start, _, end] = clause.head;
            let (start, end) = if step.backwards { (end, start) } else { (start, end) };
            let links = chain(start, &clause.body, end).filter(|_| clause.conditions().is_empty());
            let Some(mut links) = links else { return Ok(None) };
            if is_transitivity(clause) {
                links.truncate(1);
                is_transitive |= self.least_equivalent(links[0]) == step;
            }
            let Some(product) = self.product(&links, unknowns)? else { return Ok(None) };
            options.extend(product);
        }
        unknowns.pop();
        Ok(solve(step, options, is_transitive))
    }

    fn product(&mut self, links: &[Step], unknowns: &mut Vec<Step>) -> Result<Option<Equation>> {
        let mut product = vec![Vec::new()];
        for &link in links {
            let Some(mut options) = self.equation(link, unknowns)? else { return Ok(None) };
            if let Some(path) = solved(&options) {
                self.spend(path.size(), 0)?;
                options = vec![vec![Part::Solved(path)]];
            }
            self.spend(product.len() * options.len(), 0)?;
            product = product
                .iter()
                .flat_map(|before| options.iter().map(move |after| [&before[..], after].concat()))
                .collect();
        }
        Ok(Some(product))
    }

    /// One name for all the properties that have the same facts, such as inverses read backwards.
    fn least_equivalent(&self, step: Step) -> Step {
        let included = |step: Step| {
            let definition = self.setting.program.definition(Relation::whole(step.predicate));
            reach([step], |wider| {
                let rules = definition.unfolded.iter();
                let own = rules.filter(move |rule| rule.head[1] == Arg::Const(wider.predicate));
                own.filter_map(move |rule| {
                    Some(chain(rule.head[0], &rule.body, rule.head[2])?[0].turned(wider.backwards))
                })
            })
        };
        let equivalents =
            included(step).into_iter().filter(|&other| included(other).contains(&step));
        equivalents.min().unwrap_or(step)
    }

    /// If the clause only carries facts of its own relation further along a path, at the subject
    /// (place 0) or the object (place 2): that path, from the new end to the old.
    pub fn extension(&mut self, clause: &Clause, place: usize) -> Result<Option<Path>> {
        let (head, kept) = (clause.head, clause.head[2 - place]);
        let is_own = |atom: &Atom| atom[1] == head[1] && atom[2 - place] == kept;
        let Some(own) = clause.body.iter().position(is_own) else { return Ok(None) };
        let mut others = clause.body.clone();
        let old = others.remove(own)[place];
        let is_apart = !others.iter().any(|atom| atom.contains(&kept));
        let links = chain(head[place], &others, old);
        let Some(links) = links.filter(|_| is_apart && clause.conditions().is_empty()) else {
            return Ok(None);
        };
        Ok(self.product(&links, &mut Vec::new())?.as_deref().and_then(solved))
    }

    /// What `base` gives, and all that follows by carrying one end of it along a path.
    pub fn extended(
        &mut self,
        goal: Atom,
        place: usize,
        path: &Path,
        base: &mut dyn FnMut(&mut Self, Atom) -> Result<Form>,
    ) -> Result<Form> {
        let direct = base(self, goal)?;
        if *path == Path::NONE {
            return Ok(direct);
        }
        let mut earlier = goal;
        earlier[place] = self.fresh();
        let link = self.walk(goal[place], &path.clone().repeated(), earlier[place])?;
        Ok(Form::any([direct, Form::all([base(self, earlier)?, link])]))
    }
}

pub(crate) fn is_transitivity(clause: &Clause) -> bool {
    clause.rule.as_ref().is_some_and(|rule| rule.transitive_property().is_some())
}

/// The atoms in order, if they lead from one variable to another and meet no variable twice.
fn chain(start: Arg, atoms: &[Atom], end: Arg) -> Option<Vec<Step>> {
    let (mut left, mut met, mut steps) = (atoms.to_vec(), vec![start], Vec::new());
    let mut here = start;
    while !left.is_empty() {
        let at = left.iter().position(|atom| atom[0] == here || atom[2] == here)?;
        let [subject, predicate, object] = left.remove(at);
        steps.push(Step { predicate: predicate.constant()?, backwards: subject != here });
        here = if subject == here { object } else { subject };
        if met.contains(&here) {
            return None;
        }
        met.push(here);
    }
    (here == end && !steps.is_empty() && met.iter().all(|arg| arg.variable().is_some()))
        .then_some(steps)
}

/// Takes an unknown out of its own equation.
fn solve(step: Step, options: Equation, is_transitive: bool) -> Option<Equation> {
    let own = Part::Unknown(step);
    let (mut base, mut before, mut after) = (Vec::new(), Vec::new(), Vec::new());
    for option in options {
        match &option[..] {
            _ if !option.contains(&own) => base.push(option),
            [_] => {}
            [first, rest @ ..] if *first == own => after.push(rest.to_vec()),
            [rest @ .., last] if *last == own => before.push(rest.to_vec()),
            _ => return None,
        }
    }
    let any_number =
        |options: &Equation| Some(Part::Solved(Path::ZeroOrMore(solved(options)?.into())));
    let (before, after) = (any_number(&before)?, any_number(&after)?);
    if let Some(path) = solved(&base) {
        let whole = solved(&[vec![before, Part::Solved(path), after]])?;
        return Some(vec![vec![Part::Solved(if is_transitive {
            whole.repeated()
        } else {
            whole
        })]]);
    }
    let nothing = Part::Solved(Path::ZeroOrMore(Path::NONE.into()));
    let surround = |option: Vec<Part>| {
        let parts = [before.clone()].into_iter().chain(option).chain([after.clone()]);
        parts.filter(|part| *part != nothing).collect()
    };
    (!is_transitive).then(|| base.into_iter().map(surround).collect())
}

/// The path of an equation that has no unknown, and no option that may take no step.
fn solved(options: &[Vec<Part>]) -> Option<Path> {
    let path = |part: &Part| if let Part::Solved(path) = part { Some(path.clone()) } else { None };
    let sequence = |parts: &Vec<Part>| {
        let parts = parts.iter().map(path).collect::<Option<Vec<_>>>()?;
        parts.iter().any(|part| !matches!(part, Path::ZeroOrMore(_))).then(|| Path::sequence(parts))
    };
    options.iter().map(sequence).collect::<Option<Vec<_>>>().map(Path::choice)
}
