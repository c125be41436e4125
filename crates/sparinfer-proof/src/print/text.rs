//! The reports as a person reads them.

use crate::check::{CheckReport, Gap, Listing};
use crate::same::Aliases;
use crate::why::Explanation;
use crate::wording::counted;
use std::fmt::{self, Display, Formatter};

/// The length of the longest bar of the histogram.
const BAR: usize = 30;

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

impl Display for CheckReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        section(f, "Suspicious key values", &self.suspicious_values, |value| {
            match &value.suggestion {
                Some(suggestion) => format!(
                    "{}\n  if it is a placeholder, add this line to the context:\n    {}\n  {}",
                    value.message,
                    suggestion.line,
                    value.effect(suggestion)
                ),
                None => value.message.clone(),
            }
        })?;
        section(f, "Key violations", &self.key_violations, |violation| {
            format!("{}\n  against {}", violation.message, violation.axiom)
        })?;
        section(f, "Contradictions", &self.contradictions, |found| {
            format!("{} ({})\n{}", found.message, found.rule, indented(&found.proof.to_string()))
        })?;
        let axiom = |gap: &Gap| format!("{}\n  {}", gap.axiom, gap.reason);
        section(f, "Axioms that are not applied", &self.unapplied_axioms, axiom)?;
        if self.partly_applied_axioms.count > 0 {
            section(
                f,
                "Axioms that are partly applied (no finding)",
                &self.partly_applied_axioms,
                axiom,
            )?;
        }
        if let count @ 1.. = self.validating_shapes {
            writeln!(
                f,
                "SHACL shapes that only validate, and are not checked (no finding): {count}"
            )?;
        }
        self.write_groups(f)?;
        match self.findings() {
            0 => writeln!(f, "\nNo findings."),
            count => writeln!(f, "\n{}.", counted(count, "finding")),
        }
    }
}

impl CheckReport {
    fn write_groups(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (groups, names) = self.totals();
        if groups == 0 {
            return writeln!(f, "Merged names: none");
        }
        writeln!(f, "Merged names: {names}, in {}", counted(groups, "group"))?;
        let histogram = self.histogram();
        let most = histogram.iter().map(|&(.., groups)| groups).max().unwrap_or(1);
        writeln!(f, "  {:>13}  {:>8}", "names", "groups")?;
        for (from, to, groups) in histogram {
            let sizes = if from == to { from.to_string() } else { format!("{from}-{to}") };
            writeln!(
                f,
                "  {sizes:>13}  {groups:>8}  {}",
                "#".repeat((groups * BAR).div_ceil(most))
            )?;
        }
        if !self.largest_groups.is_empty() {
            writeln!(f, "Largest groups")?;
        }
        let mut largest = self.largest_groups.iter();
        largest.try_for_each(|(thing, names)| {
            writeln!(f, "  {names:>13}  {}", self.prefixes.term(thing))
        })
    }
}

fn section<T>(
    f: &mut Formatter<'_>,
    title: &str,
    listing: &Listing<T>,
    entry: impl Fn(&T) -> String,
) -> fmt::Result {
    if listing.count == 0 {
        return writeln!(f, "{title}: none");
    }
    writeln!(f, "{title}: {}", listing.count)?;
    listing.listed.iter().try_for_each(|found| writeln!(f, "{}", indented(&entry(found))))?;
    match listing.count.saturating_sub(listing.listed.len()) {
        0 => Ok(()),
        more => writeln!(f, "  and {more} more"),
    }
}

fn indented(text: &str) -> String {
    text.lines()
        .map(|line| format!("  {line}").trim_end().to_owned())
        .collect::<Vec<_>>()
        .join("\n")
}
