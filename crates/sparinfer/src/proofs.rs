//! Proofs, aliases and the audit of keys.

use crate::{Aliases, CheckReport, Engine, Error, Explanation, QueryOptions, ReportOptions};
use oxigraph::model::{NamedOrBlankNode, NamedOrBlankNodeRef, TripleRef};

/// These reason under [`QueryOptions::default_context`], on the dataset that the options give. With
/// no context, only `owl:sameAs` makes things one.
impl Engine {
    /// Proves that a triple holds in the default graph, or says what nearly makes it hold.
    ///
    /// For `owl:sameAs`, the proof is the shortest chain of evidence between the two names.
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{NamedNode, Triple, vocab::rdf};
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Context, Engine, QueryOptions, ReportOptions};
    ///
    /// let store = Store::new()?;
    /// store.update("INSERT DATA { <urn:tom> a <urn:Cat> }")?;
    /// let engine = Engine::owning(store);
    /// engine.add_context("pets", Context::from_turtle("<urn:Cat> rdfs:subClassOf <urn:Pet> .")?)?;
    /// let mut options = QueryOptions::default();
    /// options.default_context = Some("pets".into());
    ///
    /// let fact = Triple::new(NamedNode::new("urn:tom")?, rdf::TYPE, NamedNode::new("urn:Pet")?);
    /// let proof = engine.why(&fact, &options, &ReportOptions::default())?.proof.unwrap();
    /// let rules: Vec<_> = proof.steps().iter().map(|step| step.rule).collect();
    /// assert_eq!(rules, ["stored", "cax-sco"]);
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn why<'a>(
        &self,
        fact: impl Into<TripleRef<'a>>,
        options: &QueryOptions,
        report: &ReportOptions,
    ) -> Result<Explanation, Error> {
        let (fact, _span) = (fact.into(), tracing::info_span!("why").entered());
        self.reason(options, |session| Ok(sparinfer_proof::why(session, fact, report)?))
    }

    /// The other names of a thing, each with its evidence.
    pub fn same<'a>(
        &self,
        name: impl Into<NamedOrBlankNodeRef<'a>>,
        options: &QueryOptions,
        report: &ReportOptions,
    ) -> Result<Aliases, Error> {
        let (name, _span) = (name.into(), tracing::info_span!("same").entered());
        self.reason(options, |session| Ok(sparinfer_proof::same(session, name, report)?))
    }

    /// The names of every thing that has several, with the representative first.
    pub fn groups(&self, options: &QueryOptions) -> Result<Vec<Vec<NamedOrBlankNode>>, Error> {
        let _span = tracing::info_span!("groups").entered();
        self.reason(options, |session| Ok(sparinfer_proof::groups(session)?))
    }

    /// Looks through the union of all the dataset's graphs for placeholder keys, key violations and
    /// contradictions, and lists the axioms that are not applied.
    ///
    /// ```
    #[doc = crate::reports::scenario!("\n")]
    ///
    /// let report = engine.check(&options, &wanted)?;
    /// assert_eq!(report.contradictions.count, 1, "{report}");
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(
        &self,
        options: &QueryOptions,
        report: &ReportOptions,
    ) -> Result<CheckReport, Error> {
        let _span = tracing::info_span!("check").entered();
        self.reason(options, |session| Ok(sparinfer_proof::check(session, report)?))
    }
}
