//! The rows of a nested part, for the values that its rule has so far.

use super::Solver;
use super::layers::Stage;
use super::search::Outcome;
use super::summary::{Row, summarise};
use crate::program::{Bindings, unify};
use hashbrown::HashMap;
use oxrdf::Literal;
use smallvec::{SmallVec, smallvec};
use sparinfer_context::{Arg, Case, Condition, Nested, Part, Role, Rule};
use sparinfer_index::Result;
use sparinfer_terms::vocab::REFLEXIVE_PREDICATES;
use sparinfer_terms::{Fact, Id};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

/// A part by its address, where it reads, and its inputs followed by the outputs that steer it.
pub(super) type Call = (*const Part, Stage, Row);

pub(super) struct Answer {
    rows: Vec<Row>,
    /// By a column and its value, once a rule has come with that column bound.
    indexes: Vec<(usize, HashMap<Id, Vec<usize>>)>,
}

/// What a part matched for one instance of its rule.
pub struct Matched {
    pub count: usize,
    /// The facts of the first few matches.
    pub first: Vec<Vec<Fact>>,
    /// Stored names, each with the thing that the rule took it for.
    pub aliases: Vec<(Id, Id)>,
}

type Outcomes = SmallVec<[Bindings; 1]>;

impl Solver {
    /// The bindings with which a rule goes on after a condition.
    #[inline]
    pub(super) fn check(
        &mut self,
        condition: &Condition,
        rule: Option<&Rule>,
        mut bindings: Bindings,
    ) -> Result<Outcomes> {
        let holds = match *condition {
            Condition::Nested(ref nested) => return self.go_on(nested, rule, bindings),
            Condition::Layer { variable, .. } if bindings[variable].is_some() => true,
            Condition::Layer { variable, layer } => {
                let reading = |stage: Stage| {
                    bindings[variable] = stage.id();
                    bindings.clone()
                };
                return Ok(self.stages_read(layer)?.into_iter().map(reading).collect());
            }
            Condition::Proper(atom) => self.is_proper(atom.map(|arg| arg.value(&bindings)))?,
            _ => {
                let (things, stored) = (&*self.lookups.things, &*self.lookups.stored);
                self.conditions.borrow_mut().check(
                    condition,
                    rule,
                    &mut bindings,
                    things,
                    stored,
                    &self.program.ontology.custom,
                )?
            }
        };
        Ok(if holds { smallvec![bindings] } else { SmallVec::new() })
    }

    fn is_proper(&self, fact @ [subject, predicate, object]: Fact) -> Result<bool> {
        Ok(subject != object
            || !REFLEXIVE_PREDICATES.contains(&predicate)
            || self.program.ontology.triples.has(fact)
            || self.lookups.stored.any(fact, |_| Ok(true))?)
    }

    fn go_on(
        &mut self,
        nested: &Nested,
        rule: Option<&Rule>,
        bindings: Bindings,
    ) -> Result<Outcomes> {
        let (call, few) = (self.call(nested, rule, &bindings), self.thresholds().few_to_search);
        if !self.calls.contains_key(&call) {
            let rows = self.rows(nested, &call)?;
            self.account.charge(2 * size_of::<(Call, Answer)>() + 2 * size_of_val(&rows[..]))?;
            self.calls.insert(call.clone(), Answer { rows, indexes: Vec::new() });
        }
        let Some(answer) = self.calls.get_mut(&call) else { return Ok(Outcomes::new()) };
        let with = |row: &[Id]| {
            let mut bindings = bindings.clone();
            let fits = nested.outputs.iter().zip(row).all(|(output, &id)| {
                let arg = Arg::Var(output.variable);
                (id.is_some() || !output.needed) && unify([arg; 3], [id; 3], &mut bindings)
            });
            fits.then_some(bindings)
        };
        let known = nested.outputs.iter().enumerate().filter(|(_, it)| it.needed || it.steers);
        let mut known = known.map(|(at, output)| (at, bindings[output.variable]));
        let known =
            known.find(|&(at, id)| id.is_some() && call.2[nested.inputs.len() + at].is_none());
        Ok(match (nested.part.role, answer.rows.is_empty()) {
            (Role::Truth, is_empty) => {
                let truth = self.lookups.stored.terms().intern(Literal::from(!is_empty));
                with(&[truth]).into_iter().collect()
            }
            (Role::Absent | Role::Optional, true) => {
                with(&Row::from_elem(Id::NONE, nested.outputs.len())).into_iter().collect()
            }
            (Role::Absent, false) => Outcomes::new(),
            _ => match known.filter(|_| answer.rows.len() > few) {
                Some((column, id)) => answer.having(column, id).filter_map(with).collect(),
                None => answer.rows.iter().filter_map(|row| with(row)).collect(),
            },
        })
    }

    fn call(&self, nested: &Nested, rule: Option<&Rule>, bindings: &[Id]) -> Call {
        let stage = match rule.and_then(|rule| rule.conditions.first()) {
            _ if nested.part.asserted.is_some() => Stage::Asserted,
            Some(&Condition::Layer { variable, .. }) => Stage::of(bindings[variable]),
            _ => self.stage,
        };
        let inputs = nested.inputs.iter().map(|&input| bindings[input]);
        let steering = nested
            .outputs
            .iter()
            .map(|it| if it.steers { bindings[it.variable] } else { Id::NONE });
        (Arc::as_ptr(&nested.part), stage, inputs.chain(steering).collect())
    }

    fn rows(&mut self, nested: &Nested, call: &Call) -> Result<Vec<Row>> {
        let (part, mut rows) = (&*nested.part, Vec::new());
        let wants_one = matches!(part.role, Role::Absent | Role::Truth);
        let account = sparinfer_index::Account::new(&self.lookups.stored.budget);
        let _ = self.matches(nested, call, &mut |_, case, bindings| {
            rows.push(Row::from_iter(case.columns.iter().map(|arg| arg.value(bindings))));
            account.charge(2 * size_of::<Row>())?;
            Ok(if wants_one { Break(()) } else { Continue(()) })
        })?;
        let mut rows = summarise(&part.summary, rows, &self.lookups.stored)?;
        self.expect_names(rows.len())?;
        for id in rows.iter_mut().flatten() {
            *id = self.lookups.things.thing(*id)?;
        }
        Ok(rows)
    }

    /// Offers each solution of each case, in the solver that the part reads.
    fn matches(
        &mut self,
        nested: &Nested,
        &(_, stage, ref given): &Call,
        each: &mut dyn FnMut(&mut Self, &Case, &Bindings) -> Outcome,
    ) -> Outcome {
        let mut starts = vec![given.clone()];
        // Stored triples have any of a thing's names. One such column is enough to steer by.
        for at in
            (0..given.len()).filter(|&at| nested.part.asserted.is_some() && given[at].is_name())
        {
            let names = self.lookups.things.names(given[at]);
            if starts.len() > 1 && names.len() > 1 {
                starts.iter_mut().for_each(|start| start[at] = Id::NONE);
            } else if names.len() > 1 {
                let start = starts.remove(0);
                let with = |name| {
                    start
                        .iter()
                        .enumerate()
                        .map(|(other, &id)| if other == at { name } else { id })
                        .collect()
                };
                starts = names.into_iter().map(with).collect();
            }
        }
        self.in_stage(stage, |solver| {
            for (start, case) in
                starts.iter().flat_map(|it| nested.part.cases.iter().map(move |case| (it, case)))
            {
                let (mut bindings, mut fits) =
                    (Bindings::from_elem(Id::NONE, case.rule.variables), true);
                for (&arg, &id) in case.inputs.iter().chain(&case.columns).zip(start) {
                    fits &= unify([arg; 3], [solver.lookups.things.thing(id)?; 3], &mut bindings);
                }
                let mut each =
                    |solver: &mut Self, bindings: &Bindings| each(solver, case, bindings);
                if fits && solver.solutions(&case.rule, bindings, &mut each)?.is_break() {
                    return Ok(Break(()));
                }
            }
            Ok(Continue(()))
        })
    }

    /// For a proof: what a part matches under the bindings of a whole instance of its rule.
    pub fn matched(
        &mut self,
        nested: &Nested,
        rule: &Rule,
        bindings: &[Id],
        most: usize,
    ) -> Result<Matched> {
        let (part, things) = (&*nested.part, std::rc::Rc::clone(&self.lookups.things));
        let mut matched = Matched { count: 0, first: Vec::new(), aliases: Vec::new() };
        let shared = match part.summary {
            _ if part.role == Role::Truth => 0,
            sparinfer_context::Summary::Group { keys, .. } => keys,
            _ => nested.outputs.len(),
        };
        let _ = self.matches(
            nested,
            &self.call(nested, Some(rule), bindings),
            &mut |solver, case, own| {
                let mut aliases = Vec::new();
                for (column, output) in case.columns.iter().zip(&nested.outputs).take(shared) {
                    let (name, thing) = (column.value(own), bindings[output.variable]);
                    if things.thing(name)? != thing {
                        return Ok(Continue(()));
                    }
                    aliases.extend((name != thing).then_some((name, thing)));
                }
                matched.count += 1;
                if matched.count <= most {
                    let mut facts = Vec::from_iter(
                        case.rule.body.iter().map(|atom| atom.map(|arg| arg.value(own))),
                    );
                    facts.retain(|fact| !fact[1].is_helper());
                    for inner in case.rule.nested().filter(|it| it.part.role != Role::Absent) {
                        facts.extend(solver.matched(inner, &case.rule, own, 1)?.first.concat());
                    }
                    matched.first.push(facts);
                    matched.aliases.extend(aliases);
                }
                Ok(if part.role == Role::Truth { Break(()) } else { Continue(()) })
            },
        )?;
        Ok(matched)
    }
}

impl Answer {
    fn having(&mut self, column: usize, id: Id) -> impl Iterator<Item = &[Id]> {
        let at = self.indexes.iter().position(|index| index.0 == column).unwrap_or_else(|| {
            let mut index = HashMap::<_, Vec<_>>::new();
            self.rows
                .iter()
                .enumerate()
                .for_each(|(at, row)| index.entry(row[column]).or_default().push(at));
            self.indexes.push((column, index));
            self.indexes.len() - 1
        });
        self.indexes[at].1.get(&id).into_iter().flatten().map(|&row| &self.rows[row][..])
    }
}
