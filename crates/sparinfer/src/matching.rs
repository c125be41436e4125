//! One triple pattern, without SPARQL.

use crate::{Engine, Error, QueryOptions};
use oxigraph::model::{NamedNodeRef, NamedOrBlankNodeRef, Term, TermRef, Variable};
use oxigraph::sparql::{QueryResults, QueryTripleIter};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use sparinfer_syntax::{Parsed, Pragmas};

impl Engine {
    /// The triples of the default graph that match a pattern, inferred ones too. `None` matches
    /// anything, and a blank node matches itself.
    ///
    /// The options give the context, the identity mode and the graphs. The answer is that of
    /// `CONSTRUCT WHERE` for the pattern: each triple comes once, with the given terms in their places.
    ///
    /// ```
    /// use sparinfer::oxigraph::model::{NamedNodeRef, vocab::rdf};
    /// use sparinfer::oxigraph::store::Store;
    /// use sparinfer::{Context, Engine, QueryOptions};
    ///
    /// let store = Store::new()?;
    /// store.update("INSERT DATA { <urn:tom> a <urn:Cat> }")?;
    /// let engine = Engine::owning(store);
    /// engine.add_context("pets", Context::from_turtle("<urn:Cat> rdfs:subClassOf <urn:Pet> .")?)?;
    /// let mut options = QueryOptions::default();
    /// options.default_context = Some("pets".into());
    ///
    /// let pet = NamedNodeRef::new("urn:Pet")?;
    /// let mut pets = engine.triples_for_pattern(None, Some(rdf::TYPE), Some(pet.into()), &options)?;
    /// assert_eq!(pets.next().unwrap()?.subject.to_string(), "<urn:tom>");
    /// # Ok::<_, Box<dyn std::error::Error>>(())
    /// ```
    pub fn triples_for_pattern(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        options: &QueryOptions,
    ) -> Result<QueryTripleIter<'static>, Error> {
        let variables = ["s", "p", "o"].map(Variable::new_unchecked);
        let [s, p, o] = variables.clone();
        let template =
            vec![TriplePattern { subject: s.into(), predicate: p.into(), object: o.into() }];
        let inner = Box::new(GraphPattern::Bgp { patterns: template.clone() });
        let pattern = GraphPattern::Project { inner, variables: variables.to_vec() };
        let algebra = Query::Construct { template, dataset: None, pattern, base_iri: None };
        let parsed = Parsed { pragmas: Pragmas::default(), algebra, prefixes: Vec::new() };

        let mut query = self.prepare_parsed(parsed, options)?;
        let given = [subject.map(Term::from), predicate.map(Term::from), object.map(Term::from)];
        for (variable, term) in variables.into_iter().zip(given) {
            if let Some(term) = term {
                query = query.substitute_variable(variable, term);
            }
        }
        match query.execute()? {
            QueryResults::Graph(triples) => Ok(triples),
            _ => unreachable!("CONSTRUCT gives triples"),
        }
    }
}
