//! From what the user gave to rules, with the notices that go with them.

use super::Context;
use super::blocks::unblocked;
use super::gather::{Gathered, gather};
use super::merge_order::order_dependent;
use crate::notice::shortened;
use crate::{Error, Notice};
use indexmap::IndexSet;
use sparinfer_algebra::visit_expression;
use sparinfer_context::{
    Condition, Origin, Rule, StatedRules, TripleIndex, translate_construct, unsupported_call,
};
use sparinfer_functions::unusable_pattern;
use sparinfer_index::{Budget, Index};
use sparinfer_proof::describe_gaps;
use sparinfer_reason::{CompiledContext, Reasoner, Signatures};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::{SAME_AS, SUB_PROPERTY_OF};
use sparinfer_terms::{Id, Terms};
use std::sync::Arc;

pub struct Compiled {
    pub context: Arc<CompiledContext>,
    pub(super) gathered: Gathered,
    /// The kinds of triples that were gathered besides those in the vocabulary of axioms.
    pub(super) sources: Signatures,
    pub notices: Vec<Notice>,
}

impl Compiled {
    /// `sources` are kinds of triples to take from the context's graphs in any case.
    pub(super) fn new(
        name: &str,
        given: &Context,
        index: &Arc<Index>,
        mut sources: Signatures,
        budget: &Arc<Budget>,
    ) -> Result<Self, Error> {
        let _span = tracing::info_span!("compile", context = name).entered();
        let terms = Arc::new(Terms::new(index.dictionary()));
        let own =
            Vec::from_iter(given.triples.iter().map(|triple| terms.intern_triple(triple.clone())));
        let (mut rules, mut unsupported) = (Vec::new(), Vec::new());
        for (file, text) in &given.rules {
            let refused = |why| Error::Unsupported(format!("{file}:{}: {why}", text.line));
            let translated = translate_construct(file, text, &terms).map_err(refused)?;
            match unsupported_call(file, text, &given.custom) {
                Some(gap) => unsupported.push(gap),
                None => rules.extend(translated),
            }
        }
        let mut gathered = gather(given, index, &terms, &sources, budget)?;
        // The axioms may say that more triples lead to axioms, as a sub-property of `rdfs:subClassOf` does.
        let mut context = loop {
            let written = own.iter().chain(&gathered.triples).copied().collect();
            let context = with_stated_rules(written, &rules, given, &terms, budget)?;
            if gathered.graphs.is_empty() || !sources.add(context.sources_of_axioms()?) {
                break context;
            }
            let before =
                std::mem::replace(&mut gathered, gather(given, index, &terms, &sources, budget)?);
            if before == gathered {
                break context;
            }
        };
        context.left_out.extend(unsupported);
        let context = Arc::new(context.with_facts_of(gathered.graphs.iter().cloned().collect()));

        let describe = |gaps| describe_gaps(gaps, &context.ontology, &terms, &Prefixes::default());
        let left_out = describe(&context.left_out);
        let left_out = left_out.first().map(|gap| Notice::RulesLeftOut {
            count: left_out.len(),
            example: format!("{} ({})", shortened(&gap.axiom), gap.reason),
        });
        let count = describe(&context.ontology.gaps).len();
        let unapplied =
            (count > 0).then(|| Notice::UnappliedAxioms { context: name.into(), count });
        let missing = gathered
            .missing_imports
            .iter()
            .map(|iri| Notice::MissingImport { iri: iri.as_str().into() });
        let empty = gathered
            .empty_graphs
            .iter()
            .map(|graph| Notice::EmptyContextGraph { graph: graph.to_string() });
        let unsteady =
            order_dependent(&context)?.into_iter().map(|rule| Notice::OrderDependentRule { rule });
        let notices =
            unapplied.into_iter().chain(left_out).chain(missing).chain(empty).chain(unsteady);
        let notices = notices.chain(too_late_to_merge(&context, &terms));
        let slow = unblocked(&context.user_rules)
            .into_iter()
            .map(|place| Notice::RuleWithoutBlock { place });
        let notices = notices.chain(slow).chain(unusable_patterns(&context.user_rules)).collect();
        Ok(Self { context, gathered, sources, notices })
    }

    /// A reasoner that knows nothing yet.
    pub(super) fn reasoner(&self, index: &Index) -> Arc<Reasoner> {
        Arc::new(Reasoner::new(Arc::clone(&self.context), index.dictionary()))
    }
}

/// Compiles triples with the rules of files, and with those that they state in SHACL and SWRL.
fn with_stated_rules(
    written: TripleIndex,
    of_files: &[Rule],
    given: &Context,
    terms: &Arc<Terms>,
    budget: &Arc<Budget>,
) -> Result<CompiledContext, Error> {
    let compile = |written, stated: &mut StatedRules| {
        let rules = of_files.iter().cloned().chain(stated.rules.drain(..)).collect();
        let Context { custom, preferred_prefixes, .. } = given;
        CompiledContext::new(terms, written, rules, custom, preferred_prefixes, budget)
    };
    let mut stated = StatedRules::new(&written, &written, &given.custom, terms);
    let mut context = compile(written, &mut stated)?;
    // A shape targets its members if it is a class, which the axioms may be the first to show.
    if stated.misses_a_class(&context.ontology.triples, terms) {
        stated =
            StatedRules::new(&context.written, &context.ontology.triples, &given.custom, terms);
        context = compile(context.written, &mut stated)?;
    }
    context.left_out = stated.left_out;
    Ok(context)
}

/// For the closed rules whose head is a link or a key's value.
fn too_late_to_merge(context: &CompiledContext, terms: &Terms) -> Vec<Notice> {
    let ontology = &context.ontology;
    let keys = ontology.keys.iter().flat_map(|key| &key.parts).map(|part| part.property);
    let mut merging = IndexSet::<_>::from_iter(keys.chain([SAME_AS]));
    let mut below = Vec::new();
    merging.iter().for_each(|&it| ontology.matching([Id::NONE, SUB_PROPERTY_OF, it], &mut below));
    merging.extend(below.iter().map(|fact| fact[0]));
    let closed = ontology.rules.iter().filter(|rule| rule.layer().is_some());
    let late =
        closed.filter_map(|rule| Some((&rule.origin, *merging.get(&rule.head[1].constant()?)?)));
    let notice = |(origin, property): (&Origin, Id)| Notice::ClosedRuleMergesNothing {
        rule: origin.place().unwrap_or_default(),
        property: Prefixes::default().term(terms.get(property)),
    };
    IndexSet::<_>::from_iter(late).into_iter().map(notice).collect()
}

fn unusable_patterns(rules: &[Rule]) -> impl Iterator<Item = Notice> + use<> {
    let mut found = IndexSet::new();
    let conditions = rules.iter().flat_map(Rule::bodies).flat_map(|rule| &rule.conditions);
    for formula in conditions.filter_map(Condition::formula) {
        visit_expression(&formula.expression, &mut |part| found.extend(unusable_pattern(part)));
    }
    found.into_iter().map(|(pattern, reason)| Notice::UnusablePattern { pattern, reason })
}
