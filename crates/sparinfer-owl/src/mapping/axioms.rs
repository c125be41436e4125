//! Axioms, and their annotations.

use super::arguments::{Form, Operand};
use super::expressions::{Take, class, data_range, individual, list, named, property};
use super::graph::{Graph, owl, rdfs};
use super::rules::rule;
use crate::error::OwlError;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedOrBlankNode, Term, Triple};

/// What stands for an axiom in RDF, and so takes its annotations.
enum Stated {
    Triples(Vec<Triple>),
    Node(NamedOrBlankNode),
}

pub fn axiom(graph: &mut Graph, form: &mut Form) -> Result<(), OwlError> {
    let annotations = annotations(form);
    match state(graph, form)? {
        Stated::Triples(triples) => assert(graph, triples, "Axiom", annotations),
        Stated::Node(node) => annotate(graph, &node, annotations),
    }
}

/// `Annotation(annotations… property value)`.
pub fn annotation(
    graph: &mut Graph,
    subject: &NamedOrBlankNode,
    form: &mut Form,
) -> Result<(), OwlError> {
    let annotations = annotations(form);
    let triple = Triple::new(subject.clone(), form.iri()?, form.value()?);
    form.finish()?;
    assert(graph, vec![triple], "Annotation", annotations)
}

fn annotations(form: &mut Form) -> Vec<Form> {
    std::iter::from_fn(|| form.form_named("Annotation")).collect()
}

fn annotate(graph: &mut Graph, node: &NamedOrBlankNode, all: Vec<Form>) -> Result<(), OwlError> {
    all.into_iter().try_for_each(|mut form| annotation(graph, node, &mut form))
}

/// Adds triples. If there are annotations, each triple gets a node of the class `reifier` for them.
fn assert(
    graph: &mut Graph,
    triples: Vec<Triple>,
    reifier: &str,
    annotations: Vec<Form>,
) -> Result<(), OwlError> {
    for triple in triples {
        graph.triples.push(triple.clone());
        if !annotations.is_empty() {
            let parts = [
                (owl("annotatedSource"), triple.subject.into()),
                (owl("annotatedProperty"), triple.predicate.into()),
                (owl("annotatedTarget"), triple.object),
            ];
            let node = graph.node(owl(reifier), parts);
            annotate(graph, &node, annotations.clone())?;
        }
    }
    Ok(())
}

fn state(graph: &mut Graph, form: &mut Form) -> Result<Stated, OwlError> {
    if let Some((first, predicate, second)) = binary(&form.name) {
        let (subject, object) = match form.form_named("ObjectPropertyChain") {
            Some(mut chain) if form.name == "SubObjectPropertyOf" => {
                let chain = list(graph, &mut chain, property)?;
                return Ok(one(property(graph, form)?, owl("propertyChainAxiom"), chain));
            }
            Some(chain) => return Err(chain.is_not("a name")),
            None => (first(graph, form)?, second(graph, form)?),
        };
        return Ok(one(subject, predicate, object));
    } else if let Some(class) = characteristic(&form.name) {
        return Ok(one(property(graph, form)?, rdf::TYPE, owl(class)));
    }
    Ok(match form.name.as_str() {
        "Declaration" => declaration(form.form("an entity")?)?,
        "EquivalentClasses" => chained(&several(graph, form, class)?, "equivalentClass"),
        "EquivalentObjectProperties" | "EquivalentDataProperties" => {
            chained(&several(graph, form, property)?, "equivalentProperty")
        }
        "SameIndividual" => chained(&several(graph, form, individual)?, "sameAs"),
        "DisjointClasses" => apart(graph, form, class, "disjointWith", "AllDisjointClasses")?,
        "DisjointObjectProperties" | "DisjointDataProperties" => {
            apart(graph, form, property, "propertyDisjointWith", "AllDisjointProperties")?
        }
        "DifferentIndividuals" => apart(graph, form, individual, "differentFrom", "AllDifferent")?,
        "DisjointUnion" => one(form.iri()?, owl("disjointUnionOf"), list(graph, form, class)?),
        "HasKey" => one(class(graph, form)?, owl("hasKey"), key(graph, form)?),
        "ClassAssertion" => {
            let class = class(graph, form)?;
            one(form.individual()?, rdf::TYPE, class)
        }
        "ObjectPropertyAssertion" => match form.operand("a property")? {
            Operand::Named(property) => one(form.individual()?, property, form.individual()?),
            Operand::Built(mut inverse) if inverse.name == "ObjectInverseOf" => {
                let (property, object) = (inverse.iri()?, form.individual()?);
                inverse.finish()?;
                one(form.individual()?, property, object)
            }
            Operand::Built(other) => return Err(other.is_not("a property")),
        },
        "DataPropertyAssertion" | "AnnotationAssertion" => {
            let property = form.iri()?;
            one(form.individual()?, property, form.value()?)
        }
        "NegativeObjectPropertyAssertion" => denial(graph, form, "targetIndividual")?,
        "NegativeDataPropertyAssertion" => denial(graph, form, "targetValue")?,
        "DLSafeRule" => Stated::Node(rule(graph, form)?),
        _ => return Err(form.is_not("an axiom")),
    })
}

/// The axioms that are one triple from their first argument to their second.
fn binary(name: &str) -> Option<(Take, NamedNode, Take)> {
    Some(match name {
        "SubClassOf" => (class, rdfs("subClassOf"), class),
        "SubObjectPropertyOf" | "SubDataPropertyOf" | "SubAnnotationPropertyOf" => {
            (property, rdfs("subPropertyOf"), property)
        }
        "InverseObjectProperties" => (property, owl("inverseOf"), property),
        "ObjectPropertyDomain" | "DataPropertyDomain" => (property, rdfs("domain"), class),
        "ObjectPropertyRange" => (property, rdfs("range"), class),
        "DataPropertyRange" => (property, rdfs("range"), data_range),
        "AnnotationPropertyDomain" => (named, rdfs("domain"), named),
        "AnnotationPropertyRange" => (named, rdfs("range"), named),
        "DatatypeDefinition" => (named, owl("equivalentClass"), data_range),
        _ => return None,
    })
}

fn characteristic(name: &str) -> Option<&'static str> {
    Some(match name {
        "FunctionalObjectProperty" | "FunctionalDataProperty" => "FunctionalProperty",
        "InverseFunctionalObjectProperty" => "InverseFunctionalProperty",
        "ReflexiveObjectProperty" => "ReflexiveProperty",
        "IrreflexiveObjectProperty" => "IrreflexiveProperty",
        "SymmetricObjectProperty" => "SymmetricProperty",
        "AsymmetricObjectProperty" => "AsymmetricProperty",
        "TransitiveObjectProperty" => "TransitiveProperty",
        _ => return None,
    })
}

fn declaration(mut entity: Form) -> Result<Stated, OwlError> {
    let class = match entity.name.as_str() {
        "Datatype" => rdfs("Datatype"),
        "DataProperty" => owl("DatatypeProperty"),
        "Class" | "ObjectProperty" | "AnnotationProperty" | "NamedIndividual" => owl(&entity.name),
        _ => return Err(entity.is_not("an entity")),
    };
    let stated = one(entity.iri()?, rdf::TYPE, class);
    entity.finish().map(|()| stated)
}

fn one(
    subject: impl Into<NamedOrBlankNode>,
    predicate: impl Into<NamedNode>,
    object: impl Into<Term>,
) -> Stated {
    Stated::Triples(vec![Triple::new(subject, predicate, object)])
}

/// The standard wants two or more. Protégé also saves one, which says nothing.
fn several(
    graph: &mut Graph,
    form: &mut Form,
    take: Take,
) -> Result<Vec<NamedOrBlankNode>, OwlError> {
    Ok([vec![take(graph, form)?], form.rest(|form| take(graph, form))?].concat())
}

fn chained(members: &[NamedOrBlankNode], word: &str) -> Stated {
    let link = |[a, b]: &[NamedOrBlankNode; 2]| Triple::new(a.clone(), owl(word), b.clone());
    Stated::Triples(members.array_windows().map(link).collect())
}

fn apart(
    graph: &mut Graph,
    form: &mut Form,
    take: Take,
    of_two: &str,
    of_more: &str,
) -> Result<Stated, OwlError> {
    let members = several(graph, form, take)?;
    if members.len() <= 2 {
        return Ok(chained(&members, of_two));
    }
    let members = graph.list(members);
    Ok(Stated::Node(graph.node(owl(of_more), [(owl("members"), members)])))
}

/// Functional syntax has the object properties in one pair of brackets, and the data properties in another.
fn key(graph: &mut Graph, form: &mut Form) -> Result<Term, OwlError> {
    let parts = form.rest(|form| match form.form_named("") {
        Some(mut group) => group.rest(|group| property(graph, group)),
        None => Ok(vec![property(graph, form)?]),
    })?;
    Ok(graph.list(parts.concat()))
}

fn denial(graph: &mut Graph, form: &mut Form, target: &str) -> Result<Stated, OwlError> {
    let parts = [
        (owl("assertionProperty"), property(graph, form)?.into()),
        (owl("sourceIndividual"), form.individual()?.into()),
        (owl(target), form.value()?),
    ];
    Ok(Stated::Node(graph.node(owl("NegativePropertyAssertion"), parts)))
}
