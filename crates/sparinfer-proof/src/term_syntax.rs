//! Terms as people type them in an argument or a parameter.

use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Term, Triple};
use oxttl::TurtleParser;
use sparinfer_syntax::USUAL_PREFIXES;

type Declared = [(String, String)];

/// Schemes whose IRIs have no `//`, and yet need no brackets.
const BARE_SCHEMES: [&str; 5] = ["urn", "mailto", "tel", "tag", "did"];

/// A triple. With no predicate, it says that the two ends are one thing.
pub fn parse_triple(
    subject: &str,
    predicate: Option<&str>,
    object: &str,
    prefixes: &Declared,
    base: &str,
) -> Result<Triple, String> {
    let predicate = match predicate.map(str::trim) {
        None => NamedNode::new_unchecked("http://www.w3.org/2002/07/owl#sameAs"),
        Some("a") => rdf::TYPE.into(),
        Some(text) => match parse_term(text, prefixes, base)? {
            Term::NamedNode(iri) => iri,
            _ => return Err(format!("the predicate {text} is no IRI")),
        },
    };
    Ok(Triple::new(
        parse_name(subject, prefixes, base)?,
        predicate,
        parse_term(object, prefixes, base)?,
    ))
}

pub fn parse_name(text: &str, prefixes: &Declared, base: &str) -> Result<NamedOrBlankNode, String> {
    let term = parse_term(text, prefixes, base)?;
    term.try_into()
        .map_err(|_| format!("{text} is a literal, where an IRI or a blank node must stand"))
}

/// A declaration of the form `LABEL=IRI`.
pub fn parse_prefix(text: &str) -> Result<(String, String), String> {
    let (label, namespace) =
        text.split_once('=').ok_or("give LABEL=IRI, such as ex=http://example.org/")?;
    let namespace = in_brackets(namespace).unwrap_or(namespace);
    Iri::parse(namespace).map_err(|why| format!("{namespace} is no absolute IRI: {why}"))?;
    Ok((label.trim_end_matches(':').into(), namespace.into()))
}

fn parse_term(text: &str, prefixes: &Declared, base: &str) -> Result<Term, String> {
    let text = text.trim();
    let known = || {
        let declared = prefixes.iter().map(|(label, namespace)| (&**label, &**namespace));
        declared.chain(USUAL_PREFIXES.iter().copied())
    };
    let iri = |iri: &str| {
        let resolved = Iri::parse(base).and_then(|base| base.resolve(iri));
        let resolved = resolved.map_err(|why| format!("{text} is no IRI: {why}"))?;
        Ok(NamedNode::new_unchecked(resolved.into_inner()).into())
    };
    if text.starts_with("<<(") {
        return parse_literal(text, known());
    } else if let Some(inside) = in_brackets(text) {
        return iri(inside);
    } else if let Some(label) = text.strip_prefix("_:") {
        return BlankNode::new(label).map(Term::from).map_err(|why| format!("{text}: {why}"));
    }
    let Some((label, local)) = text.split_once(':').filter(|_| !text.starts_with(['"', '\'']))
    else {
        return parse_literal(text, known());
    };
    match known().find(|&(known, _)| known == label) {
        _ if local.starts_with("//") => iri(text),
        Some((_, namespace)) => iri(&format!("{namespace}{}", local.replace('\\', ""))),
        None if BARE_SCHEMES.contains(&label) => iri(text),
        None => Err(format!(
            "the prefix of {text} is not declared; declare it, or write the IRI as <…>"
        )),
    }
}

/// Or a triple term.
fn parse_literal<'a>(
    text: &str,
    prefixes: impl DoubleEndedIterator<Item = (&'a str, &'a str)>,
) -> Result<Term, String> {
    let mut parser = TurtleParser::new();
    for (label, namespace) in prefixes.rev() {
        parser =
            parser.with_prefix(label, namespace).map_err(|why| format!("{namespace}: {why}"))?;
    }
    let statement = format!("[] a {text} .");
    match &parser.for_slice(&statement).collect::<Vec<_>>()[..] {
        [Ok(Triple { object, .. })] if !object.is_named_node() && !object.is_blank_node() => {
            Ok(object.clone())
        }
        [Err(error), ..] if text.starts_with(['"', '\'']) => {
            Err(format!("{text} is no literal: {}", error.message()))
        }
        _ => Err(format!(
            "cannot read `{text}`: write an IRI as <…> or with a prefix, and text in double quotes, \
             which a shell needs inside single ones"
        )),
    }
}

fn in_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('<')?.strip_suffix('>')
}

#[cfg(test)]
mod tests {
    use super::parse_term;

    fn read(text: &str) -> Result<String, String> {
        let prefixes = [("".into(), "http://e.org/".into()), ("xsd".into(), "urn:mine#".into())];
        parse_term(text, &prefixes, "http://base.org/").map(|term| term.to_string())
    }

    #[test]
    fn reads_what_people_type() {
        for (text, term) in [
            (":crm/1", "<http://e.org/crm/1>"),
            ("<john>", "<http://base.org/john>"),
            ("https://x.org/a", "<https://x.org/a>"),
            ("mailto:a@b.org", "<mailto:a@b.org>"),
            ("owl:Thing", "<http://www.w3.org/2002/07/owl#Thing>"),
            ("_:b1", "_:b1"),
            ("'a:b'@en", "\"a:b\"@en"),
            ("\"1\"^^xsd:int", "\"1\"^^<urn:mine#int>"),
            ("-1.5", "\"-1.5\"^^<http://www.w3.org/2001/XMLSchema#decimal>"),
        ] {
            assert_eq!(read(text).as_deref(), Ok(term));
        }
    }

    #[test]
    fn refuses_the_rest() {
        for (text, cause) in [
            ("Ann", "double quotes"),
            ("", "cannot read"),
            ("1, 2", "cannot read"),
            ("crm:1", "not declared"),
            ("<a b>", "no IRI"),
            ("\"open", "no literal"),
        ] {
            assert!(
                read(text).is_err_and(|error| error.contains(cause)),
                "{text}: {:?}",
                read(text)
            );
        }
    }
}
