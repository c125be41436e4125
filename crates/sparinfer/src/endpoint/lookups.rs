//! Fetches what a round missed, in batches of `VALUES`. Every term is written by `oxrdf`.

use super::index::{Index, Quad};
use super::mirror::{Key, Lookup, Missing, Question};
use super::visit::{Visit, union};
use crate::Error;
use hashbrown::HashMap;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Term, Variable};
use sparinfer_remote::{RemoteError, Select, holds_blank_node};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::TYPE;
use std::collections::{BTreeMap, BTreeSet};

/// The most keys in one request. Virtuoso takes at most 4,094 in one `VALUES`.
const BATCH: usize = 1000;
/// A predicate is fetched whole if it has at most this many triples for each key that is wanted.
const TRIPLES_PER_KEY: usize = 8;
/// The endpoint tests each triple of a predicate against each key that it cannot look up. With more
/// of those than this, it is quicker for it to send them all.
const TESTED_KEYS: usize = 250;
/// The rows of the samples with which a query that may stop early tries to make do.
const SAMPLES: [usize; 2] = [250, 7500];

impl Visit<'_> {
    pub fn fetch(&mut self, missing: Missing, may_stop_early: bool) -> Result<(), Error> {
        let Missing { questions, graphs, mut lookups, mut blank } = missing;
        // Without these answers the round ran on the wrong rules, and its other misses mean little.
        if !questions.is_empty() || graphs {
            if graphs {
                self.list_graphs()?;
            }
            return Vec::from_iter(questions)
                .chunks(BATCH)
                .try_for_each(|batch| self.answer(batch));
        }
        let is_wide = |lookup: &Lookup| {
            lookup.key == Key::None
                || lookup.predicate == TYPE && matches!(lookup.key, Key::Object(_))
        };
        let wide: Vec<Lookup> =
            lookups.extract_if(.., |lookup| may_stop_early && is_wide(lookup)).collect();
        // A sample may seem too small only because its rows are still waiting for other lookups.
        let may_grow = lookups.is_empty() && blank.is_empty();
        for lookup in wide {
            let taken = self.mirror.state.lock().samples.get(&lookup).copied().unwrap_or(0);
            if taken == 0 || may_grow {
                lookups.extend((!self.sample(lookup, taken, &mut blank)?).then_some(lookup));
            }
        }
        self.widen(&mut lookups)?;
        for batch in Vec::from_iter(lookups).chunks(BATCH) {
            let quads = self.quads(self.lookup(batch, ""))?;
            self.keep(quads, &mut blank);
            self.mirror.state.lock().fetched.extend(batch);
        }
        self.fetch_blank(blank)
    }

    /// Returns whether there was a further sample to take.
    fn sample(
        &mut self,
        lookup: Lookup,
        taken: usize,
        blank: &mut BTreeSet<Lookup>,
    ) -> Result<bool, Error> {
        let Some(&rows) = SAMPLES.get(taken) else { return Ok(false) };
        let quads = match self.quads(self.lookup(&[lookup], "").limited(rows)) {
            Err(Error::Endpoint(RemoteError::Incomplete(_))) => return Ok(false),
            quads => quads?,
        };
        let is_all = quads.len() < rows;
        self.keep(quads, blank);
        let mut state = self.mirror.state.lock();
        state.samples.insert(lookup, taken + 1);
        state.fetched.extend(is_all.then_some(lookup));
        Ok(true)
    }

    /// Puts a whole predicate in the place of many of its keys, if it is not much larger.
    fn widen(&mut self, lookups: &mut BTreeSet<Lookup>) -> Result<(), Error> {
        for (predicate, keys) in count_keys(lookups) {
            let (whole, most) = (Lookup { predicate, key: Key::None }, keys * TRIPLES_PER_KEY);
            let is_small = |visit: &mut Self| {
                let select = visit.with_dataset(visit.lookup(&[whole], "").limited(most));
                visit.client.count(&select).map(|rows| rows < most)
            };
            let is_tested = |lookup: &&Lookup| matches!(lookup.key, Key::Object(key) if self.test_for("o", key).is_some());
            let tested = lookups.range(whole..).take(keys).filter(is_tested).count();
            let is_slow = predicate.is_some() && tested > TESTED_KEYS;
            if lookups.contains(&whole) || is_slow || keys > BATCH && is_small(self)? {
                lookups.retain(|lookup| lookup.predicate != predicate);
                lookups.insert(whole);
            }
        }
        Ok(())
    }

    /// Keeps the quads that have no blank node, and notes how to fetch the others again.
    fn keep(&self, quads: Vec<Quad>, blank: &mut BTreeSet<Lookup>) {
        let mut state = self.mirror.state.lock();
        for quad @ ([subject, predicate, object], _) in quads {
            if subject.is_blank() || object.is_blank() {
                let named = if subject.is_blank() { Id::NONE } else { subject };
                blank.insert(Lookup::of([named, predicate, object]));
            } else {
                state.ground.insert(quad);
            }
        }
    }

    /// Blank nodes can be matched only within one reply, so all that have been needed come anew.
    fn fetch_blank(&mut self, mut lookups: BTreeSet<Lookup>) -> Result<(), Error> {
        let known = self.mirror.state.lock().fetched_blank.clone();
        lookups.retain(|lookup| !lookup.widenings().iter().any(|wider| known.contains(wider)));
        if lookups.is_empty() {
            return Ok(());
        }
        lookups.extend(known);
        if lookups.len() > BATCH {
            lookups =
                lookups.into_iter().map(|lookup| Lookup { key: Key::None, ..lookup }).collect();
        }
        let select =
            self.lookup(&Vec::from_iter(lookups.clone()), " FILTER(isBlank(?s) || isBlank(?o))");
        let mut index = Index::default();
        self.quads(select)?.into_iter().for_each(|quad| index.insert(quad));
        let mut state = self.mirror.state.lock();
        (state.blank, state.fetched_blank) = (index, lookups);
        Ok(())
    }

    /// The request for some lookups: a branch for each predicate and kind of key.
    fn lookup(&self, lookups: &[Lookup], filter: &str) -> Select {
        let mut groups = BTreeMap::<_, Vec<Id>>::new();
        for &Lookup { predicate, key } in lookups {
            let (variable, key) = match key {
                Key::None => (None, None),
                Key::Subject(subject) => (Some("s"), Some(subject)),
                Key::Object(object) => (Some("o"), Some(object)),
            };
            groups.entry((predicate, variable)).or_default().extend(key);
        }
        let mut branches = Vec::new();
        for ((predicate, variable), keys) in groups {
            let (verb, named) = match predicate.is_some().then(|| self.mirror.terms.get(predicate))
            {
                None => ("?p".into(), String::new()),
                Some(_) if let Some(test) = self.test_for("p", predicate) => {
                    ("?p".into(), format!(" FILTER({test})"))
                }
                Some(iri) => (iri.to_string(), format!(" BIND({iri} AS ?p)")),
            };
            for pattern in self.in_each_graph(&format!("?s {verb} ?o")) {
                let pattern = format!("{pattern}{named}{filter}");
                match variable {
                    Some(variable) => branches.extend(self.restricted(&pattern, variable, &keys)),
                    None => branches.push(pattern),
                }
            }
        }
        Select::distinct(&variables(["s", "p", "o", "g"]), &union(branches))
    }

    /// The rows of a lookup, with new blank nodes.
    fn quads(&mut self, select: Select) -> Result<Vec<Quad>, Error> {
        let rows = self.select(select)?.rows;
        let (terms, mut state) = (&self.mirror.terms, self.mirror.state.lock());
        state.truths_are_numbers = self.is_virtuoso();
        let mut nodes = HashMap::<_, BlankNode>::new();
        let mut id = |term: Term| match term {
            Term::BlankNode(label) => terms.intern_kept(nodes.entry(label).or_default().clone()),
            Term::NamedNode(_) => terms.intern_kept(term),
            _ => {
                let id = terms.intern_kept(term.clone());
                if terms.get(id) != term.as_ref()
                    && !state.spellings.entry(id).or_default().contains(&term)
                {
                    state.spellings.entry(id).or_default().push(term);
                }
                id
            }
        };
        let quad = |row: Vec<Option<Term>>| match <[_; 4]>::try_from(row) {
            Ok([.., Some(Term::BlankNode(_))]) => Err(blank_graph()),
            Ok([_, _, Some(o), _]) if !o.is_blank_node() && holds_blank_node(&o) => {
                Err(Error::Unsupported(format!(
                    "the endpoint's triple term {o} holds a blank node, which no request can ask for"
                )))
            }
            Ok([Some(s), Some(p), Some(o), graph]) => {
                Ok(([s, p, o].map(&mut id), graph.map_or(Id::NONE, &mut id)))
            }
            _ => Err(RemoteError::Malformed("a triple lacks one of its terms".into()).into()),
        };
        rows.into_iter().map(quad).collect()
    }

    fn answer(&mut self, questions: &[Question]) -> Result<(), Error> {
        type Kind = fn(Id) -> Question;
        let of_class = format!("?s {} ?c", rdf::TYPE);
        let kinds: [(Kind, &str, Vec<String>); 3] = [
            (Question::Predicate, "p", self.in_each_graph("?s ?p ?o")),
            (Question::Class, "c", self.in_each_graph(&of_class)),
            (Question::Graph, "n", self.graph_patterns("?n")),
        ];
        let mut branches = Vec::new();
        for (kind, variable, patterns) in &kinds {
            let asked = questions.iter().filter_map(|&question| {
                let (Question::Predicate(term) | Question::Class(term) | Question::Graph(term)) =
                    question;
                (kind(term) == question).then_some(term)
            });
            let (tested, named): (Vec<_>, Vec<_>) =
                asked.partition(|&term| self.test_for(variable, term).is_some());
            for pattern in patterns {
                let exists = format!("FILTER EXISTS {{ {pattern} }}");
                branches.extend(self.restricted(&exists, variable, &named));
                branches.extend(self.restricted(pattern, variable, &tested));
            }
        }
        let rows =
            self.select(Select::distinct(&variables(["p", "c", "n"]), &union(branches)))?.rows;
        let mut state = self.mirror.state.lock();
        state.answers.extend(questions.iter().map(|&question| (question, false)));
        for (term, (kind, ..)) in rows.into_iter().flat_map(|row| row.into_iter().zip(&kinds)) {
            state
                .answers
                .extend(term.map(|term| (kind(self.mirror.terms.intern_kept(term)), true)));
        }
        Ok(())
    }

    fn list_graphs(&mut self) -> Result<(), Error> {
        let rows = self
            .select(Select::distinct(&variables(["g"]), &union(self.graph_patterns("?g"))))?
            .rows;
        let names = rows
            .into_iter()
            .flatten()
            .flatten()
            .map(|name| name.try_into().map_err(|_| blank_graph()));
        self.mirror.state.lock().graphs = Some(names.collect::<Result<_, _>>()?);
        Ok(())
    }

    /// Engines disagree on `GRAPH ?g {}`, and Virtuoso has no empty graphs.
    fn graph_patterns(&self, name: &str) -> Vec<String> {
        let insides = if self.is_virtuoso() { &["?s ?v ?o"][..] } else { &["?s ?v ?o", ""] };
        insides.iter().map(|inside| format!("GRAPH {name} {{ {inside} }}")).collect()
    }
}

fn count_keys(lookups: &BTreeSet<Lookup>) -> BTreeMap<Id, usize> {
    let mut counts = BTreeMap::new();
    lookups.iter().for_each(|lookup| *counts.entry(lookup.predicate).or_default() += 1);
    counts
}

fn variables<const N: usize>(names: [&str; N]) -> [Variable; N] {
    names.map(Variable::new_unchecked)
}

fn blank_graph() -> Error {
    Error::Unsupported(
        "a graph of the endpoint is named by a blank node, which no request can ask for".into(),
    )
}
