mod shapes;

use oxigraph::io::{RdfFormat, RdfParser};
use sparinfer_context::translate_construct;
use sparinfer_oracle::generate::PREFIXES;
use sparinfer_reason::{CompiledContext, Program};
use sparinfer_syntax::{Prefixes, parse_query, parse_rules};
use sparinfer_terms::Terms;
use sparinfer_unfold::{Dialect, Refusal, Setting, print};
use std::sync::Arc;

/// The prologue and the text of the unfolded query.
fn unfold(
    axioms: &str,
    rules: &str,
    query: &str,
    dialect: Dialect,
) -> Result<[String; 2], Refusal> {
    let terms = Arc::new(Terms::default());
    let turtle = format!("{PREFIXES}{axioms}");
    let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(&turtle);
    let triples = quads.map(|quad| terms.intern_triple(quad.unwrap().into())).collect();
    let texts = if rules.is_empty() {
        Vec::new()
    } else {
        parse_rules(&format!("{PREFIXES}{rules}"), None).unwrap()
    };
    let rules = texts
        .iter()
        .flat_map(|text| translate_construct("rules.rq", text, &terms).unwrap())
        .collect();
    let context =
        CompiledContext::new(&terms, triples, rules, &Default::default(), &[], &Arc::default())
            .unwrap();
    let query = parse_query(query, None).unwrap();
    let prefixes = Prefixes::new(query.prefixes);
    let setting = Setting {
        program: &Program::new(Arc::clone(&context.ontology), |_, _| Ok(true)).unwrap(),
        terms: &terms,
        prefixes: &prefixes,
        same_as: query.pragmas.same_as.unwrap_or(true),
        mode: query.pragmas.identity.unwrap_or_default(),
        dialect,
    };
    Ok(print(&setting.unfold(&query.algebra)?.query, &prefixes))
}
