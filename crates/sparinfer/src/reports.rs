//! What `why`, `same` and `check` give, each type with an example. Its own description follows that.

/// Exports types with examples, which all start from the one that [`Engine::check`](crate::Engine::check)
/// shows.
macro_rules! with_examples {
    ($($(#[$doc:meta])* $name:ident: $($line:literal)+;)+) => {$(
        $(#[$doc])*
        ///
        /// On the data of [`Engine::check`](crate::Engine::check)'s example:
        ///
        /// ```
        /// # let (engine, options, wanted) = {
        #[doc = concat!("# ", $crate::reports::scenario!("\n# "))]
        /// # (engine, options, wanted) };
        /// # use sparinfer::oxigraph::model::{NamedNode, Triple, vocab::rdf};
        /// # let iri = |name: &str| NamedNode::new_unchecked(format!("urn:{name}"));
        $(#[doc = $line])+
        /// # Ok::<_, Box<dyn std::error::Error>>(())
        /// ```
        pub use sparinfer_proof::$name;
    )+};
}

/// The lines that set up an engine, with something between them.
macro_rules! scenario {
    ($between:literal) => {
        $crate::reports::scenario!($between,
            "use sparinfer::{Context, Engine, QueryOptions, ReportOptions, oxigraph::store::Store};"
            "let store = Store::new()?;"
            "store.update(\"PREFIX : <urn:> INSERT DATA {"
            "    :a :email 'none'; :name 'Ann Lee'; :born 1990; a :Cat ."
            "    :b :email 'none'; :name 'Bob Ruiz'; :born 1950; a :Dog ."
            "    :c :phone '1'; :passport 'P1' . :d :phone '1'; :passport 'P2' . :e :phone '1' }\")?;"
            "let axioms = \"PREFIX : <urn:> PREFIX si: <urn:sparinfer:>"
            "    :email a owl:InverseFunctionalProperty . :phone a owl:InverseFunctionalProperty ."
            "    :born a owl:FunctionalProperty . :passport a si:ApartIfDifferent ."
            "    :Cat rdfs:subClassOf :Pet; owl:disjointWith :Dog ."
            "    :Pet rdfs:subClassOf [ owl:onProperty :owner; owl:someValuesFrom :Person ] .\";"
            "let rule = \"CONSTRUCT { ?x a <urn:Stray> } { ?x a <urn:Pet> FILTER NOT EXISTS { ?x <urn:owner> ?o } }\";"
            "let engine = Engine::owning(store);"
            "engine.add_context(\"pets\", Context::from_turtle(axioms)?.with_rules(\"strays.rq\", rule, None)?)?;"
            "let (mut options, mut wanted) = (QueryOptions::default(), ReportOptions::default());"
            "(options.default_context, wanted.max_records) = (Some(\"pets\".into()), 1);"
        )
    };
    ($between:literal, $first:literal $($line:literal)+) => { concat!($first $(, $between, $line)+) };
}
pub(crate) use scenario;

with_examples! {
    /// The last argument of `why`, `same` and `check`.
    ReportOptions:
    "let mut wanted = sparinfer::ReportOptions::default();"
    "wanted.prefixes.push((\"ex\".into(), \"urn:\".into()));"
    "assert!(engine.same(&iri(\"a\"), &options, &wanted)?.to_string().starts_with(\"ex:a\"));";

    /// What [`Engine::why`](crate::Engine::why) gives.
    Explanation:
    "let fact = Triple::new(iri(\"b\"), rdf::TYPE, iri(\"Pet\"));"
    "assert!(engine.why(&fact, &options, &wanted)?.proof.is_some());";

    /// The proof in an [`Explanation`].
    Proof:
    "let fact = Triple::new(iri(\"a\"), rdf::TYPE, iri(\"Pet\"));"
    "let proof = engine.why(&fact, &options, &wanted)?.proof.unwrap();"
    "assert_eq!(proof.steps().len(), 2);";

    /// A step of a [`Proof`].
    Step:
    "let fact = Triple::new(iri(\"a\"), rdf::TYPE, iri(\"Pet\"));"
    "let proof = engine.why(&fact, &options, &wanted)?.proof.unwrap();"
    "let last = proof.steps().last().unwrap();"
    "assert_eq!(proof.steps()[last.premises[0]].rule, \"stored\");";

    /// What a [`Step`] rests on besides its premises.
    ClosedPart:
    "let fact = Triple::new(iri(\"a\"), rdf::TYPE, iri(\"Stray\"));"
    "let proof = engine.why(&fact, &options, &wanted)?.proof.unwrap();"
    "assert_eq!(proof.steps().last().unwrap().closed[0].kind, \"absent\");";

    /// What an [`Explanation`] has in place of a proof.
    NearMiss:
    "let same_as = NamedNode::new(\"http://www.w3.org/2002/07/owl#sameAs\")?;"
    "let misses = engine.why(&Triple::new(iri(\"c\"), same_as, iri(\"d\")), &options, &wanted)?.near_misses;"
    "assert!(misses.iter().any(|miss| miss.message.contains(\"passport\")));";

    /// What [`Engine::same`](crate::Engine::same) gives.
    Aliases:
    "assert_eq!(engine.same(&iri(\"b\"), &options, &wanted)?.representative, iri(\"a\").into());";

    /// One of [`Aliases`].
    Alias:
    "assert_eq!(engine.same(&iri(\"a\"), &options, &wanted)?.aliases[0].name, iri(\"b\").into());";

    /// What [`Engine::check`](crate::Engine::check) gives.
    CheckReport:
    "let report = engine.check(&options, &wanted)?;"
    "assert!(report.findings() > 0, \"{report}\");";

    /// The form of most fields of a [`CheckReport`].
    Listing:
    "let found = engine.check(&options, &wanted)?.contradictions;"
    "assert_eq!((found.count, found.listed.len()), (1, 1));";

    /// An entry of [`CheckReport::suspicious_values`].
    SuspiciousValue:
    "let found = engine.check(&options, &wanted)?.suspicious_values.listed;"
    "assert!(found.iter().any(|it| it.property == iri(\"email\").into() && it.records == 2));";

    /// The cure for a [`SuspiciousValue`].
    NullSuggestion:
    "let found = engine.check(&options, &wanted)?.suspicious_values.listed;"
    "assert!(found[0].suggestion.as_ref().unwrap().line.contains(\"nullIFPValue\"));";

    /// An entry of [`CheckReport::key_violations`].
    KeyViolation:
    "let found = engine.check(&options, &wanted)?.key_violations.listed;"
    "assert!(found.iter().any(|it| it.property == iri(\"born\").into() && it.values.len() == 2));";

    /// An entry of [`CheckReport::contradictions`].
    Contradiction:
    "assert_eq!(engine.check(&options, &wanted)?.contradictions.listed[0].rule, \"cax-dw\");";

    /// An entry of [`CheckReport::unapplied_axioms`], or of [`ContextReport::gaps`](crate::ContextReport::gaps).
    Gap:
    "assert!(engine.context_report(\"pets\")?.gaps[0].axiom.contains(\"urn:owner\"));";

    /// An entry of [`CheckReport::findings_by_axiom`].
    AxiomFindings:
    "let found = engine.check(&options, &wanted)?.findings_by_axiom;"
    "assert!(found.iter().any(|it| it.axiom.contains(\"disjointWith\") && it.count == 1));";

    /// An entry of [`CheckReport::disagreeing_things`].
    DisagreeingThing:
    "assert_eq!(engine.check(&options, &wanted)?.disagreeing_things.listed[0].thing, iri(\"a\").into());";

    /// A record of a [`DisagreeingThing`].
    StoredRecord:
    "let thing = engine.check(&options, &wanted)?.disagreeing_things.listed.remove(0);"
    "assert!(thing.records.iter().any(|record| record.name == iri(\"b\").into()));";

    /// Where the records of a [`DisagreeingThing`] differ.
    Difference:
    "let thing = engine.check(&options, &wanted)?.disagreeing_things.listed.remove(0);"
    "assert!(thing.differences.iter().any(|it| it.property == iri(\"name\").into()));";

    /// An entry of [`CheckReport::held_back_merges`].
    HeldBackMerge:
    "assert!(engine.check(&options, &wanted)?.held_back_merges.listed[0].declaration.contains(\"passport\"));";

    /// An entry of [`CheckReport::tied_merges`].
    TiedMerge:
    "assert!(engine.check(&options, &wanted)?.tied_merges.listed[0].rival.contains(&iri(\"d\").into()));";

    /// What joins the two sides of a merge in a [`CheckReport`].
    Link:
    "let link = engine.check(&options, &wanted)?.tied_merges.listed.remove(0).link;"
    "assert_eq!(link.between, [iri(\"c\").into(), iri(\"e\").into()]);";

    /// A cause of a [`Link`].
    LinkCause:
    "let link = engine.check(&options, &wanted)?.tied_merges.listed.remove(0).link;"
    "assert!(link.causes[0].axiom.contains(\"phone\"));";

    /// The evidence in a [`LinkCause`].
    SharedValue:
    "let link = engine.check(&options, &wanted)?.tied_merges.listed.remove(0).link;"
    "assert_eq!(link.causes[0].shared[0].value.to_string(), \"\\\"1\\\"\");";
}
