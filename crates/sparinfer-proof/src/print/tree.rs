//! A proof as a tree.

use crate::proof::{ClosedPart, Proof};
use hashbrown::HashSet;
use std::collections::VecDeque;
use std::fmt::{self, Write};

/// What lies deeper gets a tree of its own, so that the text stays narrow and of linear size.
const DEEPEST: usize = 12;

impl fmt::Display for Proof {
    /// Shows the tree under each step that no other uses.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let used: HashSet<usize> = self
            .steps
            .iter()
            .flat_map(|step| step.premises.iter().chain(&step.axiom_premises))
            .copied()
            .collect();
        self.write_trees((0..self.steps.len()).filter(|at| !used.contains(at)), f)
    }
}

impl Proof {
    fn write_trees(&self, roots: impl Iterator<Item = usize>, out: &mut impl Write) -> fmt::Result {
        let (mut roots, mut shown) = (VecDeque::from_iter(roots), HashSet::new());
        while let Some(root) = roots.pop_front() {
            if shown.contains(&root) {
                continue;
            } else if !shown.is_empty() {
                writeln!(out)?;
            }
            // A step, the text before its first line, and the text before the lines under it.
            let mut pending = vec![(root, String::new(), String::new())];
            while let Some((at, head, margin)) = pending.pop() {
                let step = &self.steps[at];
                let children = [&step.premises[..], &step.axiom_premises].concat();
                if !children.is_empty() && shown.contains(&at) {
                    writeln!(out, "{head}{}  [shown above]", step.text)?;
                    continue;
                } else if !children.is_empty() && margin.chars().count() >= 3 * DEEPEST {
                    writeln!(out, "{head}{}  [shown below]", step.text)?;
                    roots.push_back(at);
                    continue;
                }
                shown.insert(at);
                writeln!(out, "{head}{}  [{}]", step.text, step.reason)?;
                let stem = if children.is_empty() { "   " } else { "│  " };
                for (number, line) in step.axiom.iter().flat_map(|axiom| axiom.lines()).enumerate()
                {
                    writeln!(
                        out,
                        "{margin}{stem}{}{line}",
                        if number == 0 { "by " } else { "   " }
                    )?;
                }
                for line in step.closed.iter().flat_map(ClosedPart::lines) {
                    writeln!(out, "{margin}{stem}{line}")?;
                }
                for (number, &child) in children.iter().rev().enumerate() {
                    let (branch, stem) =
                        if number == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                    pending.push((child, format!("{margin}{branch}"), format!("{margin}{stem}")));
                }
            }
        }
        Ok(())
    }
}

impl ClosedPart {
    /// What was found, in a sentence.
    pub(crate) fn heading(&self) -> String {
        let (pattern, stored) = (&self.pattern, if self.is_asserted { " stored" } else { "" });
        let matches = if self.count == 1 { "match" } else { "matches" };
        match self.kind {
            "absent" => format!("where nothing{stored} matches {pattern}"),
            "counted" => format!("counting {}{stored} {matches} of {pattern}", self.count),
            _ => format!("with {}{stored} {matches} of {pattern}", self.count),
        }
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        let listed = self
            .texts
            .iter()
            .filter(|it| !it.is_empty())
            .map(|it| format!("   {}", it.join(" . ")));
        let more = self.count - self.texts.len();
        [self.heading()]
            .into_iter()
            .chain(listed)
            .chain((more > 0).then(|| format!("   and {more} more")))
    }
}
