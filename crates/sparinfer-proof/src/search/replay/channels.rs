//! The index that a replay joins through: for each premise, the triples so far that spell its fact.
//!
//! A premise is about things, such as `Ann :worksFor Acme`. Its channel collects `:ann1 :worksFor :acme`
//! and `:ann2 :worksFor :acme` as they are derived, and lists the rule instances that wait for them.

use crate::search::law::Grounds;
use crate::search::slice::Slice;
use hashbrown::HashMap;
use smallvec::SmallVec;
use sparinfer_index::Result;
use sparinfer_terms::{Fact, Id, Pattern};

/// An instance, and the position of one of its premises.
pub(super) type Listener = (usize, usize);

pub(super) struct Channels {
    by_pattern: HashMap<(Grounds, Pattern), usize>,
    channels: Vec<Channel>,
    /// For each instance, the channel of each premise.
    pub of_premises: Vec<SmallVec<[usize; 2]>>,
    /// By channel, place, and the root of the name there.
    by_root: HashMap<(usize, usize, Id), SmallVec<[usize; 2]>>,
}

/// The triples that spell the facts of one pattern.
struct Channel {
    listeners: Vec<Listener>,
    triples: Vec<usize>,
    /// The places in which they can differ, if a join will look them up.
    indexed: [bool; 3],
}

impl Channels {
    pub fn new(slice: &Slice) -> Result<Self> {
        let (mut by_pattern, mut channels, mut of_premises) =
            (HashMap::new(), Vec::new(), Vec::new());
        for (at, instance) in slice.instances.iter().enumerate() {
            let mut own = SmallVec::new();
            let joins = instance.law.premises(instance.grounds).count() > 1;
            for (premise, (grounds, atom)) in instance.law.premises(instance.grounds).enumerate() {
                let pattern = slice.world.pattern_of(atom, &instance.things)?;
                let channel = *by_pattern.entry((grounds, pattern)).or_insert(channels.len());
                if channel == channels.len() {
                    channels.push(Channel {
                        listeners: Vec::new(),
                        triples: Vec::new(),
                        indexed: [false; 3],
                    });
                }
                channels[channel].listeners.push((at, premise));
                if joins {
                    channels[channel].indexed =
                        pattern.map(|id| id.is_none() || slice.world.is_merged(id));
                }
                own.push(channel);
            }
            of_premises.push(own);
        }
        Ok(Self { by_pattern, channels, of_premises, by_root: HashMap::new() })
    }

    /// Whether a premise is just this fact.
    pub fn has(&self, grounds: Grounds, fact: Fact) -> bool {
        self.by_pattern.contains_key(&(grounds, fact))
    }

    pub fn add(&mut self, triple: usize, grounds: Grounds, fact: Fact) {
        for channel in self.carrying(grounds, fact) {
            self.channels[channel].triples.push(triple);
        }
    }

    /// Files a triple under the roots that are new to it, and returns who listens for it.
    pub fn index(
        &mut self,
        triple: usize,
        grounds: Grounds,
        fact: Fact,
        before: Option<Fact>,
        roots: Fact,
    ) -> Vec<Listener> {
        let mut listeners = Vec::new();
        for at in self.carrying(grounds, fact) {
            let channel = &self.channels[at];
            let is_new = |&place: &usize| before.is_none_or(|before| before[place] != roots[place]);
            for place in (0..3).filter(|&place| channel.indexed[place]).filter(is_new) {
                self.by_root.entry((at, place, roots[place])).or_default().push(triple);
            }
            listeners.extend(&channel.listeners);
        }
        listeners
    }

    pub fn is_empty(&self, channel: usize) -> bool {
        self.channels[channel].triples.is_empty()
    }

    /// The triples that may have these roots, some of which are open. Those that fail `is_live` go
    /// for good.
    pub fn candidates(
        &mut self,
        channel: usize,
        roots: Pattern,
        is_live: impl Fn(usize) -> bool,
    ) -> &[usize] {
        let places = (0..3).filter(|&at| self.channels[channel].indexed[at] && roots[at].is_some());
        let keys = places.map(|place| (channel, place, roots[place]));
        let Some(key) = keys.min_by_key(|key| self.by_root.get(key).map_or(0, SmallVec::len))
        else {
            self.channels[channel].triples.retain(|&triple| is_live(triple));
            return &self.channels[channel].triples;
        };
        let Some(triples) = self.by_root.get_mut(&key) else { return &[] };
        triples.retain(|triple| is_live(*triple));
        triples
    }

    /// Only keys and links leave places open: both ends, or the member of a class.
    fn carrying(
        &self,
        grounds: Grounds,
        fact @ [_, predicate, object]: Fact,
    ) -> SmallVec<[usize; 3]> {
        let patterns = [fact, [Id::NONE, predicate, object], [Id::NONE, predicate, Id::NONE]];
        patterns
            .iter()
            .filter_map(|&pattern| self.by_pattern.get(&(grounds, pattern)).copied())
            .collect()
    }
}
