//! One atom as a union: of stored triples, of the context's facts, and of what rules conclude.

use crate::form::Form;
use crate::path::{Path, Step};
use crate::recursion::is_transitivity;
use crate::unfolder::{Graph, Unfolder};
use crate::{MAX_NESTING, Refusal, Result};
use sparinfer_context::{Arg, Atom};
use sparinfer_reason::{Clause, Definition, Lookup, Relation, Role};
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Fact, Id, Pattern};
use std::collections::BTreeMap;
use std::sync::Arc;

impl Unfolder<'_> {
    /// The facts that match an atom, those that are never answers too.
    pub fn facts(&mut self, goal: Atom) -> Result<Form> {
        let relation = self.relation_of(goal);
        let definition = self.setting.program.definition(relation);
        if relation.predicate.is_some()
            && definition.clauses.iter().any(|clause| is_transitivity(clause))
            && let Some(form) = self.as_path(goal, relation)?
        {
            return Ok(form);
        }
        self.within(relation, |unfolder| match unfolder.as_union(goal, relation, &definition) {
            Err(cycle) if cycle.is_cycle => unfolder.as_path(goal, relation)?.ok_or(cycle),
            outcome => outcome,
        })
    }

    pub fn relation_of(&self, [_, predicate, object]: Atom) -> Relation {
        let whole = Relation::whole(predicate.constant().unwrap_or(Id::NONE));
        let has_own = |object: &Id| {
            whole.predicate == TYPE
                || self.setting.program.definition(whole).fixed_objects.contains(object)
        };
        Relation { object: object.constant().filter(has_own).unwrap_or(Id::NONE), ..whole }
    }

    fn within(
        &mut self,
        relation: Relation,
        unfold: impl FnOnce(&mut Self) -> Result<Form>,
    ) -> Result<Form> {
        if self.open.contains(&relation) {
            // The rule that led here gives the reason.
            return Err(Refusal { reason: String::new(), is_cycle: true });
        } else if self.open.len() == MAX_NESTING {
            return Err(self.too_large(&format!("{MAX_NESTING} rules one inside the other")));
        }
        self.open.push(relation);
        let form = unfold(self);
        self.open.pop();
        form
    }

    fn as_path(&mut self, [start, _, end]: Atom, relation: Relation) -> Result<Option<Form>> {
        if relation.predicate.is_none() || relation.object.is_some() {
            return Ok(None);
        }
        let path = self.path_of(Step { predicate: relation.predicate, backwards: false })?;
        path.map(|path| self.walk(start, &path, end)).transpose()
    }

    fn as_union(
        &mut self,
        goal: Atom,
        relation: Relation,
        definition: &Definition,
    ) -> Result<Form> {
        if relation.predicate.is_none() {
            return self.of_any_predicate(goal, definition);
        }
        let (mut others, mut backwards, mut onwards) = (Vec::new(), Vec::new(), Vec::new());
        for clause in &definition.clauses {
            if let Some(path) = self.extension(clause, 0)? {
                backwards.push(path);
            } else if let Some(path) = self.extension(clause, 2)? {
                onwards.push(path);
            } else {
                others.push(Arc::clone(clause));
            }
        }
        let (backwards, onwards) = (Path::choice(backwards), Path::choice(onwards));
        self.extended(goal, 0, &backwards, &mut |unfolder, goal| {
            unfolder.extended(goal, 2, &onwards, &mut |unfolder, goal| {
                unfolder.branches(goal, definition, &others)
            })
        })
    }

    fn branches(
        &mut self,
        goal: Atom,
        definition: &Definition,
        clauses: &[Arc<Clause>],
    ) -> Result<Form> {
        let mut branches = Vec::new();
        for lookup in &definition.lookups {
            branches.push(self.looked_up(goal, lookup)?);
        }
        for clause in clauses {
            branches.push(self.concluded(goal, clause)?);
        }
        if goal[2].variable().is_some() {
            branches.push(self.with_fixed_objects(goal, definition)?);
        }
        Ok(Form::any(branches))
    }

    fn of_any_predicate(&mut self, goal: Atom, definition: &Definition) -> Result<Form> {
        let facts = self.context_facts(pattern_of(goal));
        let mut branches = vec![self.stored(goal)?, self.context_table(goal, facts)?];
        for clause in &definition.clauses {
            let Some(predicate) = clause.head[1].constant().filter(|_| clause.rule.is_none())
            else {
                branches.push(self.concluded(goal, clause)?);
                continue;
            };
            // Inside a rule, a fact whose predicate is no IRI counts too.
            let is_wanted = predicate.is_iri() || self.open.len() > 1;
            let definition = self.setting.program.definition(Relation::whole(predicate));
            let Some(rule) = definition.rules().next().filter(|_| is_wanted) else { continue };
            if predicate == SAME_AS {
                return Err(Refusal::new(format!(
                    "{} concludes owl:sameAs, which a variable predicate must not see",
                    self.axiom(&rule.origin)
                )));
            }
            let facts = self
                .facts(goal.map(|arg| if arg == goal[1] { Arg::Const(predicate) } else { arg }));
            let facts = facts.map_err(|refusal| self.blame(refusal, rule))?;
            branches.push(Form::all([facts, Form::table([goal[1]], [[predicate]])]));
        }
        Ok(Form::any(branches))
    }

    fn looked_up(&mut self, goal: Atom, lookup: &Lookup) -> Result<Form> {
        let from_context = self.looked_up_in_context(goal, lookup)?;
        if !lookup.in_store {
            return Ok(from_context);
        }
        let mut among = Form::TRUE;
        let [subject, object] = lookup.roles.each_ref().map(|role| match role {
            Role::Subject => goal[0],
            Role::Object => goal[2],
            Role::Any => self.fresh(),
            Role::Among(terms) => match storable(terms)[..] {
                [] => Arg::Const(terms[0]),
                [term] => Arg::Const(term),
                ref several => {
                    let variable = self.fresh();
                    among = Form::Among(self.variables.len() - 1, several.to_vec());
                    variable
                }
            },
        });
        let stored = self.stored([subject, Arg::Const(lookup.predicate), object])?;
        Ok(Form::any([Form::all([among, stored]), from_context]))
    }

    fn looked_up_in_context(&mut self, goal: Atom, lookup: &Lookup) -> Result<Form> {
        if !lookup.in_context {
            return Ok(Form::FALSE);
        }
        let wanted = pattern_of(goal);
        let [subjects, objects] = lookup.roles.each_ref().map(|role| match role {
            Role::Subject => vec![wanted[0]],
            Role::Object => vec![wanted[2]],
            Role::Any => vec![Id::NONE],
            Role::Among(terms) => terms.clone(),
        });
        let patterns =
            subjects.iter().flat_map(|&s| objects.iter().map(move |&o| [s, lookup.predicate, o]));
        let facts = patterns.flat_map(|pattern| self.context_facts(pattern)).map(|triple| {
            let end = |role| {
                lookup.roles.iter().position(|other| *other == role).map(|at| triple[2 * at])
            };
            [
                end(Role::Subject).unwrap_or(wanted[0]),
                wanted[1],
                end(Role::Object).unwrap_or(wanted[2]),
            ]
        });
        self.context_table(goal, facts.collect())
    }

    /// What rules with a constant object conclude: for `rdf:type`, each class in turn. The lookups
    /// of all share one table for each predicate.
    fn with_fixed_objects(&mut self, goal: Atom, definition: &Definition) -> Result<Form> {
        let mut objects: Vec<Id> = definition.fixed_objects.iter().copied().collect();
        objects.sort_unstable();
        // By predicate, and the place of the subject: the object, after what the other end must be.
        let mut tables = BTreeMap::<(Id, usize, bool), Vec<[Id; 2]>>::new();
        let mut branches = Vec::new();
        for object in objects {
            let fixed = goal.map(|arg| if arg == goal[2] { Arg::Const(object) } else { arg });
            let definition = self.setting.program.definition(self.relation_of(fixed));
            let mut rest = Vec::new();
            if definition.clauses.is_empty() {
                for lookup in &definition.lookups {
                    rest.push(self.looked_up_in_context(fixed, lookup)?);
                    let place = usize::from(lookup.roles[1] == Role::Subject);
                    let (is_among, others) = match &lookup.roles[1 - place] {
                        Role::Among(terms) => (true, storable(terms)),
                        _ => (false, vec![object]),
                    };
                    let rows = tables.entry((lookup.predicate, place, is_among)).or_default();
                    rows.extend(
                        others.into_iter().filter(|_| lookup.in_store).map(|other| [other, object]),
                    );
                }
            } else {
                rest.push(self.facts(fixed)?);
            }
            branches.push(Form::all([Form::any(rest), Form::table([goal[2]], [[object]])]));
        }
        for ((predicate, place, is_among), rows) in tables {
            let other = self.fresh();
            let mut atom = [other, Arg::Const(predicate), other];
            atom[2 * place] = goal[0];
            let table = if is_among {
                Form::table([other, goal[2]], rows)
            } else {
                Form::table([goal[2]], rows.into_iter().map(|[_, object]| [object]))
            };
            branches.push(Form::all([self.stored(atom)?, table]));
        }
        Ok(Form::any(branches))
    }

    pub fn stored(&mut self, atom: Atom) -> Result<Form> {
        let [subject, predicate, object] = pattern_of(atom);
        let fits = (subject.is_none() || subject.is_iri())
            && (predicate.is_none() || predicate.is_iri())
            && !object.is_blank();
        self.spend(usize::from(fits), 0)?;
        Ok(if fits { Form::Stored(atom) } else { Form::FALSE })
    }

    pub fn context_facts(&self, pattern: Pattern) -> Vec<Fact> {
        let mut found = Vec::new();
        self.setting.program.ontology.matching(pattern, &mut found);
        found
    }

    fn context_table(&mut self, goal: Atom, facts: Vec<Fact>) -> Result<Form> {
        if let Some(fact) = facts.first().filter(|_| self.graph != Graph::Default) {
            return Err(Refusal::new(format!(
                "`{}` follows from the context alone, which makes it no answer under GRAPH",
                fact.map(|term| self.name(term)).join(" ")
            )));
        }
        self.spend(0, facts.len())?;
        Ok(Form::table(goal, facts))
    }
}

fn pattern_of(atom: Atom) -> Pattern {
    atom.map(|arg| arg.constant().unwrap_or(Id::NONE))
}

/// No stored triple has a blank node of the context.
fn storable(terms: &[Id]) -> Vec<Id> {
    terms.iter().copied().filter(|term| !term.is_blank()).collect()
}
