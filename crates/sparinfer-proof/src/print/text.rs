//! The reports as a person reads them.

use crate::same::Aliases;
use crate::why::Explanation;
use crate::wording::counted;
use std::fmt::{self, Display, Formatter};

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(proof) = &self.proof {
            return proof.fmt(f);
        }
        writeln!(f, "{} does not hold", self.text)?;
        self.near_misses.iter().try_for_each(|miss| writeln!(f, "  - {}", miss.message))
    }
}

impl Display for Aliases {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = |term| self.evidence.prefixes.term(term);
        let (name, representative) = (text(&self.name), text(&self.representative));
        match self.aliases.len() {
            0 if self.is_unknown => writeln!(f, "{name} is in no triple"),
            0 => writeln!(f, "{name} has no other name"),
            count => writeln!(
                f,
                "{name} has {}, and shows as {representative}",
                counted(count, "other name")
            ),
        }?;
        let width =
            self.aliases.iter().map(|alias| text(&alias.name).chars().count()).max().unwrap_or(0);
        for alias in &self.aliases {
            let (name, via, step) =
                (text(&alias.name), text(&alias.via), &self.evidence.steps[alias.step]);
            match step.shared.is_empty() {
                true => writeln!(f, "  {name:width$}  is linked to {via} by owl:sameAs"),
                false => writeln!(f, "  {name:width$}  shares {} with {via}", step.label()),
            }?;
        }
        Ok(())
    }
}
