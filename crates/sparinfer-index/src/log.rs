//! The writes as ids, so that what was worked out for one state can be brought to another.

use hashbrown::HashMap;
use sparinfer_store::Version;
use sparinfer_terms::Id;
use std::sync::Arc;

/// Subject, predicate, object and graph. [`Id::NONE`] is the default graph.
pub type IdQuad = [Id; 4];

/// How two states differ. No quad is in both lists.
#[derive(Clone, Default)]
pub struct Changed {
    pub added: Vec<IdQuad>,
    pub removed: Vec<IdQuad>,
}

/// A state's place among the writes. Holding one keeps all later writes in memory.
#[derive(Clone, Default)]
pub struct Position {
    version: Arc<Version<Changed>>,
    /// How many quads had been added or removed by then. It orders the positions of one store.
    written: usize,
}

impl Changed {
    pub fn quads(&self) -> impl Iterator<Item = IdQuad> + '_ {
        self.added.iter().chain(&self.removed).copied()
    }

    fn len(&self) -> usize {
        self.added.len() + self.removed.len()
    }
}

impl Position {
    pub(crate) fn after(&self, changed: &Arc<Changed>) -> Self {
        if changed.len() == 0 {
            return self.clone();
        }
        let version = self.version.announce(Arc::clone(changed));
        Self { version, written: self.written + changed.len() }
    }

    /// How many quads were added or removed between this state and a later one.
    pub fn behind(&self, later: &Self) -> usize {
        later.written.saturating_sub(self.written)
    }

    /// What turns this state into another, which may be an earlier one.
    pub fn changes_to(&self, other: &Self) -> Changed {
        let (earlier, later, sign) =
            if self.written <= other.written { (self, other, 1) } else { (other, self, -1) };
        let mut balance = HashMap::<IdQuad, i8>::new();
        for changed in earlier.writes_until(later) {
            changed.added.iter().for_each(|&quad| *balance.entry(quad).or_default() += sign);
            changed.removed.iter().for_each(|&quad| *balance.entry(quad).or_default() -= sign);
        }
        let with = |wanted| {
            let mut quads = Vec::from_iter(balance.iter().filter(|e| *e.1 == wanted).map(|e| *e.0));
            quads.sort_unstable();
            quads
        };
        Changed { added: with(1), removed: with(-1) }
    }

    /// Each write between this state and a later one.
    pub fn writes_until<'a>(&'a self, later: &Self) -> impl Iterator<Item = &'a Changed> + use<'a> {
        let (mut version, mut left) = (&self.version, self.behind(later));
        std::iter::from_fn(move || {
            let (changed, next) = version.next().filter(|_| left > 0)?;
            (version, left) = (next, left - changed.len());
            Some(&**changed)
        })
    }
}
