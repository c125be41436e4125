//! `DLSafeRule(Body(atoms…) Head(atoms…))`, in the [RDF syntax of SWRL](https://www.w3.org/submissions/SWRL/#5).

use super::arguments::Form;
use super::expressions::{Node, Take, class, data_range, property};
use super::graph::Graph;
use crate::error::OwlError;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};

pub fn rule(graph: &mut Graph, form: &mut Form) -> Node {
    let mut atoms = |name: &str| {
        let mut part = form.form(name)?;
        if part.name != name {
            return Err(part.is_not(name));
        }
        let atoms = part.rest(|part| atom(graph, part.form("an atom")?))?;
        Ok(graph.list_of_class(Some(swrl("AtomList")), atoms))
    };
    let parts = [(swrl("body"), atoms("Body")?), (swrl("head"), atoms("Head")?)];
    Ok(graph.node(swrl("Imp"), parts))
}

fn atom(graph: &mut Graph, mut form: Form) -> Node {
    let (kind, predicate, arity): (_, Option<(_, Take)>, _) = match form.name.as_str() {
        "ClassAtom" => ("ClassAtom", Some(("classPredicate", class)), 1),
        "DataRangeAtom" => ("DataRangeAtom", Some(("dataRange", data_range)), 1),
        "ObjectPropertyAtom" => {
            ("IndividualPropertyAtom", Some(("propertyPredicate", property)), 2)
        }
        "DataPropertyAtom" => ("DatavaluedPropertyAtom", Some(("propertyPredicate", property)), 2),
        "SameIndividualAtom" => ("SameIndividualAtom", None, 2),
        "DifferentIndividualsAtom" => ("DifferentIndividualsAtom", None, 2),
        "BuiltInAtom" => {
            let (builtin, arguments) = (form.iri()?, form.rest(|form| argument(graph, form))?);
            let parts =
                [(swrl("builtin"), builtin.into()), (swrl("arguments"), graph.list(arguments))];
            return Ok(graph.node(swrl("BuiltinAtom"), parts));
        }
        _ => return Err(form.is_not("an atom")),
    };
    let mut parts = Vec::new();
    if let Some((word, take)) = predicate {
        parts.push((swrl(word), take(graph, &mut form)?.into()));
    }
    for word in &["argument1", "argument2"][..arity] {
        parts.push((swrl(word), argument(graph, &mut form)?));
    }
    form.finish().map(|()| graph.node(swrl(kind), parts))
}

fn argument(graph: &mut Graph, atom: &mut Form) -> Result<Term, OwlError> {
    let Some(mut variable) = atom.form_named("Variable") else { return atom.value() };
    let name = variable.iri()?;
    graph.add(name.clone(), rdf::TYPE, swrl("Variable"));
    variable.finish().map(|()| name.into())
}

fn swrl(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("http://www.w3.org/2003/11/swrl#{name}"))
}
