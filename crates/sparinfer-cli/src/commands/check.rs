use crate::inputs::Inquiry;
use crate::output::ReportFormat;
use crate::report;
use anyhow::Result;
use clap::{Args, ValueEnum};
use sparinfer::{CheckReport, ReportOptions};
use std::process::ExitCode;

/// Look for placeholder keys, key violations, contradictions and axioms that are not applied
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Check {
    /// A key value that more records share is suspicious
    #[arg(long, value_name = "N", default_value_t = ReportOptions::default().max_records)]
    max_records: usize,
    /// The most entries to list in each section; all are counted
    #[arg(long, value_name = "N", default_value_t = ReportOptions::default().limit)]
    limit: usize,
    /// Report the findings of this section, but do not fail on them; repeat for more
    #[arg(long, value_name = "SECTION", value_enum)]
    tolerate: Vec<Section>,
    /// How to print the report
    #[arg(long, alias = "results-format", value_enum, default_value_t)]
    format: ReportFormat,
    #[command(flatten)]
    inquiry: Inquiry,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    SuspiciousValues,
    KeyViolations,
    Contradictions,
    UnappliedAxioms,
}

const EXAMPLE: &str = "\
The exit status is 0 with no findings, 1 with findings, and 2 if the check could not run.

Example:
  sparinfer check --data data.ttl --ontology ontology.ttl";

impl Check {
    /// The status for a failure, since 1 means findings.
    pub const COULD_NOT_RUN: u8 = 2;

    pub fn run(self) -> Result<ExitCode> {
        let (session, options, mut wanted) = self.inquiry.open()?;
        (wanted.max_records, wanted.limit) = (self.max_records, self.limit);
        let found = session.engine.check(&options, &wanted)?;
        self.format.print(&found, || found.to_json()).or_else(report::unless_closed_pipe)?;
        let fails =
            |section: &Section| section.count(&found) > 0 && !self.tolerate.contains(section);
        Ok(ExitCode::from(u8::from(Section::value_variants().iter().any(fails))))
    }
}

impl Section {
    fn count(self, report: &CheckReport) -> usize {
        match self {
            Self::SuspiciousValues => report.suspicious_values.count,
            Self::KeyViolations => report.key_violations.count,
            Self::Contradictions => report.contradictions.count,
            Self::UnappliedAxioms => report.unapplied_axioms.count,
        }
    }
}
