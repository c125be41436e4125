//! All the ways to find the facts of one relation: lookups of stored triples, and clauses.
//!
//! Rules with one body atom (hierarchies, inverses, domains, ranges) are followed backwards here,
//! once, and leave only lookups of stored triples. The other rules remain as clauses for the solver.

use super::clause::Clause;
use super::dispatch::Dispatch;
use super::{Program, is_inverse};
use hashbrown::HashSet;
use indexmap::IndexMap;
use sparinfer_context::{Arg, Atom, Rule, reach};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Id, Pattern};
use sparinfer_thresholds::Thresholds;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

/// The facts with one predicate, or with one predicate and object: for `rdf:type`, a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relation {
    /// [`Id::NONE`] for all facts.
    pub predicate: Id,
    pub object: Id,
    /// Leaves out what follows only by the transitivity of the predicate or of one below it.
    pub single_step: bool,
}

impl Relation {
    /// All the facts of a predicate.
    pub fn whole(predicate: Id) -> Self {
        Self { predicate, object: Id::NONE, single_step: false }
    }
}

/// What becomes of the rules with one body atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Folding {
    IntoLookups,
    /// They stay clauses, so that a solver can record each use of one.
    None,
}

#[derive(Default)]
pub struct Definition {
    pub lookups: Vec<Lookup>,
    /// The clauses that may conclude any object.
    pub clauses: Vec<Arc<Clause>>,
    /// The clauses that conclude a constant object. They matter only to goals that leave it open,
    /// since a goal with such an object has a relation of its own.
    pub fixed_clauses: Vec<Arc<Clause>>,
    pub fixed_objects: HashSet<Id>,
    /// The rules that were followed to reach the lookups.
    pub unfolded: Vec<Arc<Rule>>,
    /// By whether a goal has its subject, and whether it has its object.
    dispatches: [[OnceLock<Dispatch>; 2]; 2],
}

/// Stored triples that give facts of a relation.
#[derive(Debug)]
pub struct Lookup {
    pub predicate: Id,
    /// The roles of the stored subject and the stored object.
    pub roles: [Role; 2],
    pub in_store: bool,
    pub in_context: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// It becomes the subject of the fact.
    Subject,
    Object,
    Any,
    /// It must be one of these, which are sorted.
    Among(Vec<Id>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    Subject,
    Object,
    Any,
    Const(Id),
}

const FEW_OBJECTS: usize = 4;

/// A pattern all of whose facts give facts of the relation.
type Shape = (Id, [Place; 2]);

impl Definition {
    pub(super) fn new(program: &Program, relation: Relation, folding: Folding) -> Self {
        if relation.predicate.is_none() {
            return Self::of_everything(program);
        } else if relation.predicate.is_internal() && !relation.predicate.is_helper() {
            let clause = |rule: &Arc<Rule>| Clause::new(program, rule, rule.head, None);
            let clauses = program.joins.rules_for(relation.predicate).iter().map(clause);
            let clauses = clauses.map(|clause| match is_inverse(relation.predicate) {
                true => clause,
                false => clause.over_single_steps(),
            });
            return Self { clauses: clauses.map(Arc::new).collect(), ..Self::default() };
        }
        let object =
            if relation.object.is_some() { Place::Const(relation.object) } else { Place::Object };
        let root = (relation.predicate, [Place::Subject, object]);
        let (mut definition, mut clauses, mut seen) = (Self::default(), Vec::new(), HashSet::new());
        // A link that is held back, or that a later layer discards, is told by its own goal.
        let drops_links = !program.ontology.aparts.is_empty() || program.ontology.layers.count > 0;
        let is_steered = drops_links && relation.predicate != SAME_AS;
        let folds = |(predicate, _): Shape| {
            folding == Folding::IntoLookups && !(is_steered && predicate == SAME_AS)
        };
        let mut objects = IndexMap::new();
        // The flag says that a transitive property above covers the transitivity of this one.
        let reached = reach(
            [(root, relation.single_step)],
            |(shape @ (predicate, places), covered): (Shape, bool)| {
                let covers = covered || program.transitive.contains(&predicate);
                let mut next = Vec::new();
                for rule in program.rules_for(predicate, constant(places[1])) {
                    if covered && rule.transitive_property().is_some() {
                        continue;
                    }
                    if folds(shape) && program.narrowing.is_some() && fits_any_object(rule, shape) {
                        let key = (Arc::as_ptr(rule), predicate);
                        objects
                            .entry(key)
                            .or_insert((rule, Vec::new()))
                            .1
                            .push(constant(places[1]));
                        continue;
                    }
                    let Some(mut clause) = instantiate(program, rule, shape, relation) else {
                        continue;
                    };
                    if let Some(narrowing) = program.narrowing.as_ref().filter(|_| folds(shape)) {
                        clause = clause.without_all(|atom| narrowing.is_given(atom));
                    }
                    let is_new = seen.insert((Arc::as_ptr(rule), shape));
                    let single_step = covers && rule.includes_a_property();
                    match sole_shape(&clause, relation) {
                        Some(body) if folds(body) => {
                            next.push((body, single_step));
                            definition.unfolded.extend(is_new.then(|| Arc::clone(rule)));
                        }
                        Some(_) if single_step => clauses.push(clause.over_single_steps()),
                        _ => clauses.extend(is_new.then_some(clause)),
                    }
                }
                next
            },
        );
        for ((_, predicate), (rule, objects)) in objects {
            clauses.extend(for_objects(program, rule, predicate, objects, relation));
        }
        let shapes: HashSet<Shape> = reached.into_iter().map(|(shape, _)| shape).collect();
        clauses.retain(|clause| !clause.body.iter().any(|atom| is_covered(atom, clause, &shapes)));
        definition.lookups = lookups(program, &shapes);
        for clause in clauses.into_iter().map(Arc::new) {
            let fixed = clause.head[2].constant().filter(|_| relation.object.is_none());
            definition.fixed_objects.extend(fixed);
            if fixed.is_some() { &mut definition.fixed_clauses } else { &mut definition.clauses }
                .push(clause);
        }
        definition
    }

    fn of_everything(program: &Program) -> Self {
        let mut concluded: Vec<Id> = program
            .rules
            .predicates()
            .filter(|&id| id.is_some() && !id.is_helper() && id != SAME_AS)
            .collect();
        // A thing's link to itself is no answer to a variable predicate, but a rule may read it.
        concluded.extend(program.reads_links().then_some(SAME_AS));
        concluded.sort_unstable();
        let copies = concluded.into_iter().map(Clause::copying);
        let open = program
            .rules_for(Id::NONE, Id::NONE)
            .map(|rule| Clause::new(program, rule, rule.head, None));
        let roles = [Role::Subject, Role::Object];
        Self {
            lookups: vec![Lookup { predicate: Id::NONE, roles, in_store: true, in_context: true }],
            clauses: copies.chain(open).map(Arc::new).collect(),
            ..Self::default()
        }
    }

    /// The clauses for a goal of this relation.
    pub(crate) fn dispatch(&self, goal: Pattern, thresholds: &Thresholds) -> &Dispatch {
        let [has_subject, _, has_object] = goal.map(Id::is_some);
        self.dispatches[usize::from(has_subject)][usize::from(has_object)].get_or_init(|| {
            let fixed = if has_object { &[] } else { &self.fixed_clauses[..] };
            Dispatch::new([&self.clauses, fixed], goal[1], has_subject, thresholds)
        })
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        let clauses = self.clauses.len() + self.fixed_clauses.len();
        size_of::<Self>() + 16 * self.unfolded.len() + 2 * size_of::<Clause>() * clauses
    }

    /// Whether the lookups alone answer a goal, whose object may be open.
    pub fn is_direct(&self, object: Id) -> bool {
        self.clauses.is_empty() && (object.is_some() || self.fixed_objects.is_empty())
    }

    /// Every rule that the definition applies itself.
    pub fn rules(&self) -> impl Iterator<Item = &Arc<Rule>> {
        let clauses = self.clauses.iter().chain(&self.fixed_clauses);
        self.unfolded.iter().chain(clauses.filter_map(|clause| clause.rule.as_ref()))
    }
}

fn constant(place: Place) -> Id {
    match place {
        Place::Const(id) => id,
        _ => Id::NONE,
    }
}

/// The rule as a way to conclude `relation` through `shape`, if its head fits.
fn instantiate(
    program: &Program,
    rule: &Arc<Rule>,
    (predicate, places): Shape,
    relation: Relation,
) -> Option<Clause> {
    let mut preset = super::Bindings::from_elem(Id::NONE, rule.variables);
    super::bindings::unify(
        rule.head,
        [constant(places[0]), predicate, constant(places[1])],
        &mut preset,
    )
    .then_some(())?;
    let at = |place| places.iter().position(|&other| other == place).map(|end| rule.head[2 * end]);
    let head = [
        at(Place::Subject)?,
        Arg::Const(relation.predicate),
        at(Place::Object).unwrap_or(Arg::Const(relation.object)),
    ];
    Some(Clause::new(program, rule, head, Some(preset)))
}

/// Whether a rule that never folds would give a clause for each subclass, say.
fn fits_any_object(rule: &Rule, (_, places): Shape) -> bool {
    let [subject, predicate, object] = rule.head;
    matches!(places, [Place::Subject, Place::Const(_)])
        && object.variable().is_some()
        && ![subject, predicate].contains(&object)
        && (rule.body.len() > 1 || !rule.conditions.is_empty())
}

/// A clause for each object, or if those are many, one that tests the object that it finds.
fn for_objects(
    program: &Program,
    rule: &Arc<Rule>,
    predicate: Id,
    mut objects: Vec<Id>,
    relation: Relation,
) -> Vec<Clause> {
    objects.sort_unstable();
    objects.dedup();
    let clause =
        |object| instantiate(program, rule, (predicate, [Place::Subject, object]), relation);
    if objects.len() <= FEW_OBJECTS {
        return objects.into_iter().filter_map(|object| clause(Place::Const(object))).collect();
    }
    Vec::from_iter(clause(Place::Any).map(|clause| clause.among(rule.head[2], objects)))
}

/// The shape of the body, if the clause does no more than pass on the ends of one atom.
fn sole_shape(clause: &Clause, relation: Relation) -> Option<Shape> {
    let [atom] = clause.body[..] else { return None };
    let places = places(&atom, clause);
    let passes_on = places.contains(&Place::Subject)
        && (relation.object.is_some() || places.contains(&Place::Object));
    (passes_on && atom[0] != atom[2] && clause.conditions().is_empty())
        .then_some((atom[1].constant()?, places))
}

fn places(atom: &Atom, clause: &Clause) -> [Place; 2] {
    [atom[0], atom[2]].map(|arg| match arg {
        Arg::Const(id) => Place::Const(id),
        _ if arg == clause.head[0] => Place::Subject,
        _ if arg == clause.head[2] => Place::Object,
        _ => Place::Any,
    })
}

/// Whether the atom alone gives what the clause concludes, which makes the clause a tautology.
fn is_covered(atom: &Atom, clause: &Clause, shapes: &HashSet<Shape>) -> bool {
    let Some(predicate) = atom[1].constant() else { return false };
    let [subject, object] = places(atom, clause);
    [[subject, object], [subject, Place::Any], [Place::Any, object]]
        .iter()
        .any(|&ends| shapes.contains(&(predicate, ends)))
}

/// One lookup for all the shapes that differ only in a constant.
fn lookups(program: &Program, shapes: &HashSet<Shape>) -> Vec<Lookup> {
    let mut grouped = BTreeMap::<Shape, (Vec<Id>, bool, bool)>::new();
    for &(predicate, places) in shapes {
        let object = constant(places[1]);
        let in_store = program.may_be_stored(predicate, object);
        let in_context = program.ontology.may_have(predicate, object);
        if in_store || in_context || predicate == SAME_AS {
            let kinds =
                places.map(
                    |place| if constant(place).is_some() { Place::Const(Id::NONE) } else { place },
                );
            let group = grouped.entry((predicate, kinds)).or_default();
            group.0.extend(places.map(constant).into_iter().filter(|id| id.is_some()));
            group.1 |= in_store;
            group.2 |= in_context;
        }
    }
    let lookup =
        |((predicate, kinds), (mut constants, in_store, in_context)): (Shape, (Vec<Id>, _, _))| {
            constants.sort_unstable();
            let roles = kinds.map(|kind| match kind {
                Place::Subject => Role::Subject,
                Place::Object => Role::Object,
                Place::Any => Role::Any,
                Place::Const(_) => Role::Among(std::mem::take(&mut constants)),
            });
            Lookup { predicate, roles, in_store, in_context }
        };
    let mut lookups: Vec<Lookup> = grouped.into_iter().map(lookup).collect();
    // A stated class is the likeliest proof of membership, and a check stops at the first.
    lookups.sort_by_key(|lookup| lookup.roles.contains(&Role::Any));
    lookups
}
