//! The report of a check as a person reads it.

use crate::check::{AxiomFindings, CheckReport, DisagreeingThing, Gap, Listing};
use crate::wording::counted;
use indexmap::IndexMap;
use std::fmt::{self, Display, Formatter};

/// The length of the longest bar of the histogram.
const BAR: usize = 30;
/// How many differences of two records are shown.
const DIFFERENCES: usize = 5;

impl Display for CheckReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        section(f, "Suspicious key values", &self.suspicious_values, |value| {
            match &value.suggestion {
                Some(suggestion) => format!(
                    "{}\n  if it is a placeholder, add this line to the context:\n    {}\n  {}",
                    value.message, suggestion.line, suggestion.effect
                ),
                None => value.message.clone(),
            }
        })?;
        self.write_tally(f, "suspicious-values", &self.suspicious_values)?;
        self.write_violations(f)?;
        section(f, "Contradictions", &self.contradictions, |found| {
            format!("{} ({})\n{}", found.message, found.rule, indented(&found.proof.to_string()))
        })?;
        self.write_tally(f, "contradictions", &self.contradictions)?;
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
        for circle in &self.circles {
            writeln!(f, "A circle of rules (no finding): {circle}")?;
        }
        if let count @ 1.. = self.validating_shapes {
            writeln!(
                f,
                "SHACL shapes that only validate, and are not checked (no finding): {count}"
            )?;
        }
        self.write_groups(f)?;
        self.write_doubts(f)?;
        match self.findings() {
            0 => writeln!(f, "\nNo findings."),
            count => writeln!(f, "\n{}.", counted(count, "finding")),
        }
    }
}

impl CheckReport {
    fn by_axiom(&self, section: &'static str) -> impl Iterator<Item = &AxiomFindings> {
        self.findings_by_axiom.iter().filter(move |found| found.section == section)
    }

    /// Where the entries come from, if not all of them are listed.
    fn write_tally<T>(
        &self,
        f: &mut Formatter<'_>,
        section: &'static str,
        listing: &Listing<T>,
    ) -> fmt::Result {
        let mut tallies = self.by_axiom(section).filter(|_| listing.listed.len() < listing.count);
        tallies.try_for_each(|found| writeln!(f, "  {} in all by {}", found.count, found.axiom))
    }

    fn write_violations(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.key_violations.count {
            0 => writeln!(f, "Key violations: none"),
            count => writeln!(f, "Key violations: {count}"),
        }?;
        let mut axioms = IndexMap::<&str, Vec<_>>::new();
        self.by_axiom("key-violations")
            .for_each(|it| axioms.entry(&it.axiom).or_default().push(it));
        for (axiom, kinds) in axioms {
            writeln!(f, "  {} against {axiom}", kinds.iter().map(|it| it.count).sum::<usize>())?;
            for AxiomFindings { count, examples, .. } in kinds {
                for (at, example) in examples.iter().enumerate() {
                    match count - examples.len() {
                        more if more > 0 && at + 1 == examples.len() => {
                            writeln!(f, "    {example} (and {more} like it)")
                        }
                        _ => writeln!(f, "    {example}"),
                    }?;
                }
            }
        }
        Ok(())
    }

    /// The lists that are for a person to judge.
    fn write_doubts(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.disagreeing_things.count > 0 {
            section(
                f,
                "Things whose records disagree (no finding)",
                &self.disagreeing_things,
                thing,
            )?;
        }
        if self.held_back_merges.count > 0 {
            let title = "Merges that were held back (no finding)";
            section(f, title, &self.held_back_merges, |merge| merge.message.clone())?;
        }
        if self.tied_merges.count > 0 {
            section(f, "Merges that a tie decided (no finding)", &self.tied_merges, |merge| {
                merge.message.clone() + &offer(merge.link.line.as_deref())
            })?;
        }
        Ok(())
    }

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

fn thing(found: &DisagreeingThing) -> String {
    let mut text = found.message.clone();
    for difference in found.differences.iter().take(DIFFERENCES) {
        text += &format!("\n    {}", difference.message);
    }
    if found.differences.len() > DIFFERENCES {
        text += &format!("\n    and {} more", found.differences.len() - DIFFERENCES);
    }
    if let Some(link) = &found.weakest_link {
        text += &format!("\n  the weakest link is {}{}", link.label, offer(link.line.as_deref()));
    }
    text
}

fn offer(line: Option<&str>) -> String {
    let offer =
        |line| format!("\n  if that merge is wrong, add this line to the context:\n    {line}");
    line.map(offer).unwrap_or_default()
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
