//! Class expressions, data ranges and properties. Each takes the next argument, and gives its node.

use super::arguments::{Form, Operand};
use super::graph::{Graph, owl, rdfs};
use crate::error::OwlError;
use oxrdf::{BlankNode, Literal, NamedOrBlankNode, Term};

pub type Node = Result<NamedOrBlankNode, OwlError>;
/// One of the functions here.
pub type Take = fn(&mut Graph, &mut Form) -> Node;

pub fn individual(_: &mut Graph, form: &mut Form) -> Node {
    form.individual()
}

pub fn named(_: &mut Graph, form: &mut Form) -> Node {
    form.iri().map(Into::into)
}

pub fn property(graph: &mut Graph, outer: &mut Form) -> Node {
    expression(outer, "a property", |form| {
        if form.name != "ObjectInverseOf" {
            return Ok(None);
        }
        let node = BlankNode::default();
        graph.add(node.clone(), owl("inverseOf"), form.iri()?);
        Ok(Some(node.into()))
    })
}

pub fn class(graph: &mut Graph, outer: &mut Form) -> Node {
    expression(outer, "a class", |form| {
        let (word, value) = match form.name.as_str() {
            "ObjectIntersectionOf" => ("intersectionOf", list(graph, form, class)?),
            "ObjectUnionOf" => ("unionOf", list(graph, form, class)?),
            "ObjectComplementOf" => ("complementOf", class(graph, form)?.into()),
            "ObjectOneOf" => ("oneOf", list(graph, form, individual)?),
            _ => return restriction(graph, form),
        };
        Ok(Some(graph.node(owl("Class"), [(owl(word), value)])))
    })
}

pub fn data_range(graph: &mut Graph, outer: &mut Form) -> Node {
    expression(outer, "a data range", |form| {
        let mut properties = Vec::new();
        let (word, value) = match form.name.as_str() {
            "DataIntersectionOf" => ("intersectionOf", list(graph, form, data_range)?),
            "DataUnionOf" => ("unionOf", list(graph, form, data_range)?),
            "DataComplementOf" => ("datatypeComplementOf", data_range(graph, form)?.into()),
            "DataOneOf" => ("oneOf", graph.list(form.rest(Form::literal)?)),
            "DatatypeRestriction" => {
                properties.push((owl("onDatatype"), form.iri()?.into()));
                let facets = form.rest(|form| {
                    let facet = BlankNode::default();
                    graph.add(facet.clone(), form.iri()?, form.literal()?);
                    Ok(facet)
                })?;
                ("withRestrictions", graph.list(facets))
            }
            _ => return Ok(None),
        };
        properties.push((owl(word), value));
        Ok(Some(graph.node(rdfs("Datatype"), properties)))
    })
}

/// The RDF list of all the arguments that are left.
pub fn list(graph: &mut Graph, form: &mut Form, take: Take) -> Result<Term, OwlError> {
    let members = form.rest(|form| take(graph, form))?;
    Ok(graph.list(members))
}

fn restriction(graph: &mut Graph, form: &mut Form) -> Result<Option<NamedOrBlankNode>, OwlError> {
    let name = form.name.clone();
    let (kind, filler, on_filler): (_, Take, _) =
        match (name.strip_prefix("Object"), name.strip_prefix("Data")) {
            (Some(kind), _) => (kind, class, "onClass"),
            (_, Some(kind)) => (kind, data_range, "onDataRange"),
            _ => return Ok(None),
        };
    let (word, qualified) = match kind {
        "SomeValuesFrom" => ("someValuesFrom", None),
        "AllValuesFrom" => ("allValuesFrom", None),
        "HasValue" => ("hasValue", None),
        "HasSelf" => ("hasSelf", None),
        "MinCardinality" => ("minCardinality", Some("minQualifiedCardinality")),
        "MaxCardinality" => ("maxCardinality", Some("maxQualifiedCardinality")),
        "ExactCardinality" => ("cardinality", Some("qualifiedCardinality")),
        _ => return Ok(None),
    };
    let count = qualified.map(|_| form.count()).transpose()?;
    let mut properties = vec![];
    if matches!(&*name, "DataSomeValuesFrom" | "DataAllValuesFrom") && form.left() > 2 {
        let several = (1..form.left()).map(|_| form.iri()).collect::<Result<_, _>>()?;
        properties.push(("onProperties", graph.list(several)));
    } else {
        properties.push(("onProperty", property(graph, form)?.into()));
    }
    match (word, qualified.zip(count)) {
        (_, Some((_, count))) if form.is_done() => properties.push((word, count.into())),
        (_, Some((qualified, count))) => {
            properties
                .extend([(qualified, count.into()), (on_filler, filler(graph, form)?.into())]);
        }
        ("hasValue", _) => properties.push((word, form.value()?)),
        ("hasSelf", _) => properties.push((word, Literal::from(true).into())),
        _ => properties.push((word, filler(graph, form)?.into())),
    }
    let properties = properties.into_iter().map(|(word, value)| (owl(word), value));
    Ok(Some(graph.node(owl("Restriction"), properties)))
}

/// A name stands for itself. `build` maps a form, unless that is of another kind.
fn expression(
    outer: &mut Form,
    wanted: &str,
    build: impl FnOnce(&mut Form) -> Result<Option<NamedOrBlankNode>, OwlError>,
) -> Node {
    match outer.operand(wanted)? {
        Operand::Named(name) => Ok(name.into()),
        Operand::Built(mut form) => {
            let node = build(&mut form)?.ok_or_else(|| form.is_not(wanted))?;
            form.finish().map(|()| node)
        }
    }
}
