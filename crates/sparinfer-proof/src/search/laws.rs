//! The laws of one session, by what they conclude.
//!
//! Where the data merges names of the context, the reasoner translates it again with things for
//! names. Such a merge may itself rest on an axiom, so the laws come first from the context as it
//! is written, and only then from that second translation, for the axioms that merging has added.

use super::law::{Grounds, Head, Law};
use super::schema;
use hashbrown::{HashMap, HashSet};
use sparinfer_context::{Arg, Atom, Ontology, Origin, Rule, TripleIndex};
use sparinfer_index::Result;
use sparinfer_reason::Session;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Pattern};
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Laws<'a> {
    session: &'a Session,
    written: &'a TripleIndex,
    /// By the predicate of the head, and for `rdf:type` its object, each open for a variable.
    by_head: HashMap<(Id, Id), Vec<Entry<'a>>>,
    /// The classes among those keys, in the order of the rules.
    classes: Vec<Id>,
    transitive: HashSet<Id>,
    schema: Vec<Rc<Law>>,
    /// The keys, and the law by which `owl:sameAs` merges.
    pub identity: Vec<Rc<Law>>,
    pub from_context: Rc<Law>,
}

/// A large ontology has many rules that a proof never tries, so they become laws on demand.
struct Entry<'a> {
    rule: &'a Rule,
    ontology: &'a Arc<Ontology>,
    law: OnceCell<Rc<Law>>,
}

impl<'a> Laws<'a> {
    pub fn new(session: &'a Session) -> Result<Self> {
        let (context, program) = (session.context(), session.program());
        let any @ [a, _, b] = [0, 2, 1].map(Arg::Var);
        let from_context = Law::new(Law::FROM_CONTEXT, Head::Fact(any), []);
        let mut laws = Self {
            session,
            written: &context.written,
            by_head: HashMap::new(),
            classes: Vec::new(),
            transitive: HashSet::new(),
            schema: schema::laws().into_iter().map(Rc::new).collect(),
            identity: vec![Rc::new(Law::new("link", Head::Link, [[a, Arg::Const(SAME_AS), b]]))],
            from_context: Rc::new(Law { axioms: vec![any], ..from_context }),
        };
        laws.add(&context.ontology, |_| true)?;
        if !Arc::ptr_eq(&context.ontology, &program.ontology) {
            laws.add(&program.ontology, |rule| matches!(rule.origin, Origin::Axiom { .. }))?;
        }
        Ok(laws)
    }

    fn add(&mut self, ontology: &'a Arc<Ontology>, is_wanted: fn(&Rule) -> bool) -> Result<()> {
        let rules = ontology.rules.iter().map(|rule| &**rule).chain(&ontology.ground_rules);
        for rule in rules.filter(|rule| is_wanted(rule)) {
            let [_, predicate, object] = self.things_of(rule.head)?;
            let class = if predicate == TYPE { object } else { Id::NONE };
            let entries = self.by_head.entry((predicate, class)).or_default();
            self.classes.extend((entries.is_empty() && class.is_some()).then_some(class));
            entries.push(Entry { rule, ontology, law: OnceCell::new() });
            self.transitive.extend(rule.transitive_property().map(|_| predicate));
        }
        let keys = ontology.keys.iter().map(|key| Law::of_key(key, ontology, self.written));
        self.identity.extend(keys.map(Rc::new));
        Ok(())
    }

    /// The laws that may conclude a fact with the pattern's predicate, which must be given.
    pub fn concluding(&self, grounds: Grounds, pattern: Pattern) -> Result<Vec<Rc<Law>>> {
        let [_, predicate, object] = pattern;
        let classes = match (predicate, object) {
            (TYPE, Id::NONE) => &self.classes[..],
            (TYPE, _) => &pattern[2..],
            _ => &[],
        };
        let heads = classes.iter().map(|&class| (TYPE, class));
        let heads = heads.chain([(predicate, Id::NONE), (Id::NONE, Id::NONE)]);
        let mut found = Vec::new();
        for entry in heads.filter_map(|head| self.by_head.get(&head)).flatten() {
            found.push(Rc::clone(match entry.law.get() {
                Some(law) => law,
                None => self.law_of(entry).map(|law| entry.law.get_or_init(|| Rc::new(law)))?,
            }));
        }
        if grounds == Grounds::Context {
            let concludes =
                |law: &&Rc<Law>| law.concluded().is_some_and(|h| h[1] == Arg::Const(predicate));
            found.extend(self.schema.iter().filter(concludes).cloned());
            if predicate == SUB_CLASS_OF {
                self.add_list_inclusions(pattern, &mut found);
            }
        }
        Ok(found)
    }

    pub fn is_transitive(&self, predicate: Id) -> bool {
        self.transitive.contains(&predicate)
    }

    fn law_of(&self, &Entry { rule, ontology, .. }: &Entry) -> Result<Law> {
        let mut law = Law::of_rule(rule, ontology, self.written);
        if let Some([first, second]) = rule.links() {
            let is_head = |at: usize| rule.body[at][1] == rule.head[1];
            for (step, rest) in [(second, first), (first, second)] {
                if is_head(rest) && self.is_transitive(self.things_of(rule.body[step])?[1]) {
                    law.single_step = Some(step);
                }
            }
        }
        Ok(law)
    }

    /// `scm-int` and `scm-uni`, which have a law for each member of a list.
    fn add_list_inclusions(&self, [narrower, _, wider]: Pattern, found: &mut Vec<Rc<Law>>) {
        let session = self.session;
        for ontology in [&session.context().ontology, &session.program().ontology] {
            for (name, kind, class, part) in [
                ("scm-int", INTERSECTION_OF, narrower, wider),
                ("scm-uni", UNION_OF, wider, narrower),
            ] {
                let (classes, parts) = (session.names(class), session.names(part));
                for main in
                    classes.iter().flat_map(|&c| ontology.triples.matching([c, kind, Id::NONE]))
                {
                    let members = ontology.triples.list(main[2]).unwrap_or_default();
                    for member in members.into_iter().filter(|member| parts.contains(member)) {
                        let ends =
                            if kind == UNION_OF { [member, main[0]] } else { [main[0], member] };
                        let head = Head::Fact([ends[0], SUB_CLASS_OF, ends[1]].map(Arg::Const));
                        found.push(Rc::new(Law::new(name, head, []).by_axiom(
                            main,
                            ontology,
                            self.written,
                        )));
                    }
                }
            }
        }
    }

    fn things_of(&self, atom: Atom) -> Result<Pattern> {
        let [s, p, o] = atom.map(|arg| self.session.thing(arg.constant().unwrap_or(Id::NONE)));
        Ok([s?, p?, o?])
    }
}
