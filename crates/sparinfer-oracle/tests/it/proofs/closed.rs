//! Steps that rest on more than their premises: on what is absent, counted or stored.

use super::table::{Fact, word};
use spargebra::SparqlParser;
use sparinfer::ClosedPart;
use sparinfer_oracle::World;
use sparinfer_oracle::generate::PREFIXES;
use std::collections::HashSet;

/// The engine's last layer for one graph, which the differential test vouches for. Where no rules
/// form a circle, it has the same matches of each closed pattern as the layer that the rule read.
pub struct LastLayer {
    pub world: World,
    facts: HashSet<Fact>,
    stored: HashSet<Fact>,
}

impl LastLayer {
    pub fn new(facts: Vec<Fact>, direct: Vec<Fact>, stored: Vec<Fact>) -> Self {
        Self {
            world: World::new(&facts, &direct, &stored),
            facts: facts.into_iter().chain(direct).collect(),
            stored: stored.into_iter().collect(),
        }
    }

    pub fn has(&self, fact: &Fact) -> bool {
        self.facts.contains(fact) || fact[1] == word("owl:sameAs") && fact[0] == fact[2]
    }

    /// Whether a part shows only facts that hold, and counts its pattern's matches rightly.
    pub fn bears_out(&self, part: &ClosedPart) -> bool {
        let holds = |fact| self.stored.contains(fact) || !part.is_asserted && self.has(fact);
        let is_counted = |count: usize| match part.kind {
            "absent" => count == 0 && part.count == 0 && part.matches.is_empty(),
            "counted" => count == part.count,
            _ => (1..=count).contains(&part.count),
        };
        part.matches.iter().flatten().all(holds) && self.count(part).is_none_or(is_counted)
    }

    /// `None` where the pattern has a blank node or a failed `BIND` as a value, which SPARQL cannot say.
    fn count(&self, part: &ClosedPart) -> Option<usize> {
        let service = if part.is_asserted { "SERVICE si:asserted" } else { "" };
        let text = format!("{PREFIXES}SELECT * {{ {service} {{ {} }} }}", part.pattern);
        if ["_:", "[", "UNDEF"].iter().any(|it| part.pattern.contains(it)) {
            return None;
        }
        let query = SparqlParser::new().parse_query(&text);
        let Ok(query) = query else { return Some(usize::MAX) };
        self.world.count(sparinfer_algebra::query_pattern(&query)).ok()
    }
}
