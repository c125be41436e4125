//! Writes out what a context infers, for tools that cannot ask.

use crate::{Engine, Error, IdentityMode, Notice, QueryOptions};
use indexmap::IndexSet;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, Triple, TripleRef};
use oxigraph::sparql::{QueryEvaluationError, QueryResults, QuerySolutionIter};
use sparinfer_algebra::ASSERTED;
use sparinfer_reason::Reasoner;
use std::fmt;
use std::sync::Arc;

/// Which triples [`Engine::infer`] gives. By default, all that are only inferred.
///
/// ```
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::{Context, Engine, InferOptions, QueryOptions};
///
/// let (engine, mut options) = (Engine::owning(Store::new()?), QueryOptions::default());
/// engine.update("INSERT DATA { <urn:tom> <urn:likes> <urn:kit> }", &options)?;
/// engine.add_context("pets", Context::from_turtle("<urn:likes> a owl:SymmetricProperty .")?)?;
/// options.default_context = Some("pets".into());
///
/// let mut wanted = InferOptions::default();
/// wanted.include_stated = true;
/// wanted.properties.push(sparinfer::oxigraph::model::NamedNode::new("urn:likes")?);
/// assert_eq!(engine.infer(&wanted, &options)?.count(), 2);
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
#[non_exhaustive]
#[derive(Clone, Debug, Default)]
pub struct InferOptions {
    /// Gives the triples that the data and the context state, too.
    pub include_stated: bool,
    /// Keeps to the `rdf:type` triples of these classes, and to `properties`.
    pub classes: Vec<NamedNode>,
    /// Keeps to the triples of these properties, and to `classes`.
    pub properties: Vec<NamedNode>,
}

/// The triples of [`Engine::infer`], each once. They are worked out as you read them.
///
/// ```
/// use sparinfer::oxigraph::store::Store;
/// use sparinfer::{Context, Engine, InferOptions, QueryOptions};
///
/// let (engine, mut options) = (Engine::owning(Store::new()?), QueryOptions::default());
/// engine.update("INSERT DATA { <urn:tom> <urn:likes> <urn:kit> }", &options)?;
/// engine.add_context("pets", Context::from_turtle("<urn:likes> a owl:SymmetricProperty .")?)?;
/// options.default_context = Some("pets".into());
///
/// let triples = engine.infer(&InferOptions::default(), &options)?.collect::<Result<Vec<_>, _>>()?;
/// assert!(triples.iter().any(|triple| triple.to_string() == "<urn:kit> <urn:likes> <urn:tom>"));
/// # Ok::<_, Box<dyn std::error::Error>>(())
/// ```
pub struct Inferred {
    rows: QuerySolutionIter<'static>,
    /// The context, if its own triples are left out.
    stated: Option<Arc<Reasoner>>,
    notices: Vec<Notice>,
}

impl Engine {
    /// The triples that hold in the default graph under [`QueryOptions::default_context`]. Nothing is
    /// written to the store.
    ///
    /// Unless the options give another identity mode, it is [`IdentityMode::Expanded`]: each fact
    /// comes under every name of its things, so that the reader needs no reasoning at all.
    ///
    /// ```
    /// use sparinfer::oxigraph::{model::NamedNode, store::Store};
    /// use sparinfer::{Context, Engine, InferOptions, QueryOptions};
    ///
    /// let store = Store::new()?;
    /// store.update("INSERT DATA { <urn:tom> a <urn:Cat> . <urn:rex> a <urn:Pet> }")?;
    /// let engine = Engine::owning(store);
    /// engine.add_context("pets", Context::from_turtle("<urn:Cat> rdfs:subClassOf <urn:Pet> .")?)?;
    /// let (mut wanted, mut options) = (InferOptions::default(), QueryOptions::default());
    /// wanted.classes = vec![NamedNode::new("urn:Pet")?];
    /// options.default_context = Some("pets".into());
    ///
    /// let triples = engine.infer(&wanted, &options)?.collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(Vec::from_iter(triples.iter().map(|it| it.subject.to_string())), ["<urn:tom>"]);
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn infer(&self, wanted: &InferOptions, options: &QueryOptions) -> Result<Inferred, Error> {
        self.ensure_local()?;
        let identity = options.identity.or(Some(IdentityMode::Expanded));
        let query = self.prepare(&wanted.query(), &QueryOptions { identity, ..options.clone() })?;
        let stated = if wanted.include_stated { None } else { query.compiled()? };
        let QueryResults::Solutions(rows) = query.execute()? else {
            unreachable!("SELECT gives solutions")
        };
        Ok(Inferred { rows, stated, notices: query.notices().to_vec() })
    }
}

impl InferOptions {
    fn query(&self) -> String {
        let properties = IndexSet::<_>::from_iter(&self.properties);
        let has_all_classes = properties.iter().any(|&property| *property == rdf::TYPE);
        let classes = IndexSet::<_>::from_iter(self.classes.iter().filter(|_| !has_all_classes));
        let branch = |triple: String, constants: String| match self.include_stated {
            true => format!("{{ {triple} {constants} }}"),
            false => format!(
                "{{ {triple} FILTER NOT EXISTS {{ SERVICE <{ASSERTED}> {{ {triple} }} }} {constants} }}"
            ),
        };
        let of_class =
            |it| branch(format!("?s a {it}"), format!("BIND(rdf:type AS ?p) BIND({it} AS ?o)"));
        let of_property = |it| branch(format!("?s {it} ?o"), format!("BIND({it} AS ?p)"));
        let mut branches = Vec::from_iter(classes.into_iter().map(of_class));
        branches.extend(properties.into_iter().map(of_property));
        if branches.is_empty() {
            branches.push(branch("?s ?p ?o".into(), String::new()));
        }
        format!("define input:key-literals 'no' SELECT ?s ?p ?o {{ {} }}", branches.join(" UNION "))
    }
}

impl Inferred {
    /// What the user should be told along with the triples.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

impl fmt::Debug for Inferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inferred").finish_non_exhaustive()
    }
}

impl Iterator for Inferred {
    type Item = Result<Triple, QueryEvaluationError>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_wanted = |triple: &Triple| {
            !self.stated.as_ref().is_some_and(|context| states(context, triple.as_ref()))
        };
        self.rows.find_map(|row| {
            let triple = row.map(|row| {
                let [s, p, o] = [0, 1, 2].map(|at| row.get(at).cloned());
                Triple::from_terms(s?, p?, o?).ok().filter(is_wanted)
            });
            triple.transpose()
        })
    }
}

fn states(reasoner: &Reasoner, TripleRef { subject, predicate, object }: TripleRef<'_>) -> bool {
    let ids = [subject.into(), predicate.into(), object].map(|it| reasoner.dictionary.find(it));
    matches!(ids, [Some(s), Some(p), Some(o)] if reasoner.context.written.has([s, p, o]))
}
