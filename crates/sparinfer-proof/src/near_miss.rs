//! What nearly makes a fact hold.

use crate::search::{Grounds, World};
use crate::wording::spelling;
use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use oxrdf::TermRef;
use sparinfer_context::{Key, KeyPart};
use sparinfer_index::Result;
use sparinfer_reason::{canonical, is_null};
use sparinfer_terms::vocab::{DIRECT_PREDICATES, SOURCE, TYPE};
use sparinfer_terms::{Fact, Id, Pattern};

/// One reason to have expected a fact that does not hold.
#[non_exhaustive]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NearMiss {
    /// A fixed word, such as `null-value` or `letter-case`. `docs/why.md` lists them.
    pub kind: &'static str,
    /// A sentence for a person.
    pub message: String,
}

pub(crate) fn find(world: &World, names: Fact, asks_identity: bool) -> Result<Vec<NearMiss>> {
    let mut search = NearMisses { world, found: IndexSet::new(), explained: HashSet::new() };
    for name in names.into_iter().filter(|it| it.is_name() && !DIRECT_PREDICATES.contains(it)) {
        if !world.session.knows(name)? {
            search.add("unknown-term", format!("{} is in no triple", world.wording.text(name)));
        }
    }
    if asks_identity {
        let pair = [names[0], names[2]];
        search.of_declarations(pair)?;
        for key in &world.session.program().ontology.keys {
            search.of_key(key, pair)?;
        }
        search.of_closed_rules(pair)?;
        search.of_other_values(pair)?;
    } else {
        search.of_fact(names)?;
    }
    Ok(search.found.into_iter().collect())
}

struct NearMisses<'a> {
    world: &'a World<'a>,
    found: IndexSet<NearMiss>,
    /// The shared values that a key has accounted for.
    explained: HashSet<Id>,
}

impl NearMisses<'_> {
    fn of_fact(&mut self, names @ [subject, predicate, object]: Fact) -> Result<()> {
        let (world, wording, grounds) =
            (self.world, &self.world.wording, self.world.default_grounds());
        if grounds != Grounds::Whole && world.holds(Grounds::Whole, names)? {
            self.add(
                "other-graph",
                "it holds in the union of all graphs, but not in the default graph".into(),
            );
        }
        let reversed = [object, predicate, subject];
        if object.is_name() && world.holds(grounds, reversed)? {
            self.add("reversed", format!("the reverse holds: {}", wording.fact(reversed)));
        }
        let (mut others, wanted) = (Vec::new(), self.loosely(object));
        for [.., value] in self.facts(grounds, [subject, predicate, Id::NONE])? {
            if self.loosely(value) == wanted {
                let (kind, how) = self.difference(value, object);
                let fact = wording.fact([subject, predicate, value]);
                self.add(kind, format!("{fact} holds, which differs only in {how}"));
            } else if !value.is_blank() {
                others.push(value);
            }
        }
        if !others.is_empty() {
            let (subject, values) = (wording.text(subject), wording.some(&others));
            self.add("other-value", format!("{subject} has {} {values}", wording.text(predicate)));
        }
        Ok(())
    }

    fn of_declarations(&mut self, pair: [Id; 2]) -> Result<()> {
        let Some(separations) = self.world.session.separations(pair)? else { return Ok(()) };
        let wording = &self.world.wording;
        if separations.is_empty() {
            let message = "they would be one thing, but a merge on the way there is kept apart";
            self.add("kept-apart", message.into());
        }
        for separation in separations {
            let witnesses = separation.witnesses;
            self.add("kept-apart", wording.separation(&separation));
            for (asked, (witness, _)) in pair.into_iter().zip(witnesses).filter(|(a, b)| *a != b.0)
            {
                let (asked, witness) = (wording.text(asked), wording.text(witness));
                self.add("other-merge", format!("the merge of {asked} with {witness} won"));
            }
        }
        Ok(())
    }

    /// Facts of the pair that a key or a link would read, had a closed rule not given them.
    fn of_closed_rules(&mut self, pair: [Id; 2]) -> Result<()> {
        for rule in self.world.session.program().closed_evidence() {
            let [_, predicate, object] = rule.head.map(|arg| arg.constant().unwrap_or(Id::NONE));
            for name in pair {
                if self.world.graph(Grounds::Whole).facts([name, predicate, object])?.is_empty() {
                    continue;
                }
                let place = rule.origin.place().unwrap_or_default();
                let message = format!(
                    "the rule {place} is closed, so no key or owl:sameAs rule reads what it concludes"
                );
                self.add("closed-rule", message);
            }
        }
        Ok(())
    }

    fn of_key(&mut self, key: &Key, pair: [Id; 2]) -> Result<()> {
        let wording = &self.world.wording;
        let (mut shared, mut unshared) = (Vec::new(), Vec::new());
        for part in &key.parts {
            match self.shared_value(part, pair)? {
                Some(value) => shared.push((part, value)),
                None => unshared.push(wording.key_property(part)),
            }
        }
        let Some(&(_, first)) = shared.first() else { return Ok(()) };
        let shared: Vec<_> =
            shared.iter().map(|&(part, value)| wording.key_value(part, value)).collect();
        let both = format!("both have {}", shared.join(" and "));
        if !unshared.is_empty() {
            let message = format!(
                "{both}, but the key also needs a shared value of {}",
                unshared.join(" and ")
            );
            self.add("part-of-key", message);
        }
        for (member, class) in
            [(pair[0], key.member_class), (pair[1], key.member_class), (first, key.value_class)]
        {
            if let Some(class) = class
                && !self.world.holds(Grounds::Whole, [member, TYPE, class])?
            {
                let (member, class) = (wording.text(member), wording.text(class));
                self.add(
                    "not-a-member",
                    format!("{both}, but the key needs {member} to be a {class}"),
                );
            }
        }
        Ok(())
    }

    /// A value that counts and that both have. Notes those that only nearly do.
    fn shared_value(&mut self, part: &KeyPart, [a, b]: [Id; 2]) -> Result<Option<Id>> {
        let (wording, terms) = (&self.world.wording, self.world.session.terms());
        let values = |holder| -> Result<Vec<Id>> {
            let facts = self.facts(Grounds::Whole, part.fact(holder, Id::NONE))?;
            Ok(facts.into_iter().map(|fact| part.split(fact).1).collect())
        };
        let (mine, mut theirs, mut shared) = (values(a)?, HashMap::<_, Vec<Id>>::new(), None);
        for value in values(b)? {
            theirs.entry(self.loosely(value)).or_default().push(value);
        }
        for value in mine {
            for &other in theirs.get(&self.loosely(value)).into_iter().flatten() {
                self.explained.insert(value);
                let held = wording.key_value(part, value);
                if canonical(terms, value) != canonical(terms, other) {
                    let (kind, how) = self.difference(value, other);
                    let (a, b, other) = (wording.text(a), wording.text(b), wording.text(other));
                    self.add(
                        kind,
                        format!("{a} has {held} and {b} has {other}, which differ only in {how}"),
                    );
                } else if is_null(terms, part, value) {
                    self.add(
                        "null-value",
                        format!("both have {held}, but that value is declared null"),
                    );
                } else {
                    shared = shared.or(Some(value));
                }
            }
        }
        Ok(shared)
    }

    /// Literals that both have, but under no one key.
    fn of_other_values(&mut self, [a, b]: [Id; 2]) -> Result<()> {
        let (wording, keys) = (&self.world.wording, &self.world.session.program().ontology.keys);
        let is_key = |property| {
            keys.iter()
                .flat_map(|key| &key.parts)
                .any(|part| !part.inverse && part.property == property)
        };
        let mut theirs = HashMap::<Id, Vec<Id>>::new();
        for [_, property, value] in self.facts(Grounds::Whole, [b, Id::NONE, Id::NONE])? {
            if value.is_literal() && property != SOURCE && !self.explained.contains(&value) {
                theirs.entry(value).or_default().push(property);
            }
        }
        for [_, property, value] in self.facts(Grounds::Whole, [a, Id::NONE, Id::NONE])? {
            for &other in theirs.get(&value).into_iter().flatten() {
                let [a, b, one, another, value] =
                    [a, b, property, other, value].map(|id| wording.text(id));
                if property == other {
                    self.add("not-a-key", format!("both have {one} {value}, but {one} is no key"));
                } else if is_key(property) || is_key(other) {
                    self.add(
                        "different-keys",
                        format!("{a} has {value} as {one}, but {b} has it as {another}"),
                    );
                }
            }
        }
        Ok(())
    }

    fn facts(&self, grounds: Grounds, pattern: Pattern) -> Result<Vec<Fact>> {
        let mut facts = self.world.graph(grounds).facts(pattern)?;
        facts.sort_by_key(|fact| fact.map(|id| spelling(self.world.session, id)));
        Ok(facts)
    }

    /// A text that is the same for all the terms that a person would take for one.
    fn loosely(&self, value: Id) -> String {
        let session = self.world.session;
        without_spaces(spelling(session, canonical(session.terms(), value))).to_lowercase()
    }

    /// The kind of a near miss between two values that are loosely the same, and words for it.
    fn difference(&self, a: Id, b: Id) -> (&'static str, String) {
        let session = self.world.session;
        let [one, other] = [a, b].map(|id| spelling(session, id));
        let [first, second] = [a, b].map(|id| match session.terms().get(id) {
            TermRef::Literal(literal) => Some((literal.datatype(), literal.language())),
            _ => None,
        });
        let ways = [
            ("letter-case", "letter case", without_spaces(one) != without_spaces(other)),
            ("whitespace", "white space", one.to_lowercase() != other.to_lowercase()),
            ("datatype", "that one is a literal", first.is_some() != second.is_some()),
            (
                "datatype",
                "datatype or language tag",
                first.zip(second).is_some_and(|(a, b)| a != b),
            ),
        ];
        let ways: Vec<_> = ways.into_iter().filter(|way| way.2).collect();
        let words: Vec<_> = ways.iter().map(|way| way.1).collect();
        (
            ways.first().map_or("datatype", |way| way.0),
            words.join(" and ").replacen(" and", ",", words.len().saturating_sub(2)),
        )
    }

    fn add(&mut self, kind: &'static str, message: String) {
        self.found.insert(NearMiss { kind, message });
    }
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}
