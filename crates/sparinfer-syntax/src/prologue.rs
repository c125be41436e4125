//! Reads what comes before the query proper: pragmas, `BASE` and `PREFIX`.

use crate::edits::Edits;
use crate::error::{Fault, quote};
use crate::lexer::{Kind, Token};
use crate::namespaces::{AMBIGUOUS, USUAL_PREFIXES, VIRTUOSO_PREFIXES, WELL_KNOWN};
use crate::nearest;
use crate::pragmas::{DEFAULT_GRAPH, Definition, NAMED_GRAPH, Pragmas};
use oxiri::Iri;
use oxrdf::NamedNode;
use spargebra::SparqlParser;
use spargebra::algebra::QueryDataset;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashSet};

#[derive(Clone, Default)]
pub(crate) struct Prologue {
    pub pragmas: Pragmas,
    pub base: Option<Iri<String>>,
    /// In the order of their first declaration.
    pub prefixes: Vec<(String, String)>,
    /// Those that the host defines.
    pub aggregates: Vec<NamedNode>,
    prefix_index: BTreeMap<String, usize>,
    named_graphs: Vec<NamedNode>,
}

impl Prologue {
    pub fn new(base: Option<&str>) -> Result<Self, Fault> {
        let parse = |base: &str| {
            Iri::parse(base.to_owned()).map_err(|error| {
                Fault::new(0, format!("the base {} is no absolute IRI: {error}", quote(base)))
            })
        };
        Ok(Self { base: base.map(parse).transpose()?, ..Self::default() })
    }

    /// Takes in the leading declarations, and returns the tokens after them.
    ///
    /// A malformed `BASE` or `PREFIX` ends the prologue, and the parser reports it.
    pub fn read<'t, 'a>(
        &mut self,
        mut tokens: &'t [Token<'a>],
        edits: &mut Edits<'_>,
    ) -> Result<&'t [Token<'a>], Fault> {
        loop {
            let rest = match tokens {
                [word, iri, rest @ ..] if word.is("BASE") && iri.kind == Kind::Iri => {
                    self.base = Some(self.iri(iri)?);
                    rest
                }
                [word, name, iri, rest @ ..]
                    if word.is("PREFIX")
                        && iri.kind == Kind::Iri
                        && let Some(prefix) = name.prefix()
                        && prefix.len() + 1 == name.text.len() =>
                {
                    self.declare(prefix, self.iri(iri)?.into_inner());
                    rest
                }
                // Every version is read alike.
                [word, version, rest @ ..] if word.is("VERSION") && version.is_short_string() => {
                    crate::rdf_12::refuse_unless_on(&tokens[..1])?;
                    rest
                }
                [word, rest @ ..] if word.is("DEFINE") => self.read_pragma(word, rest)?,
                _ => return Ok(tokens),
            };
            edits.remove(tokens[0].start..tokens[tokens.len() - rest.len() - 1].end());
            tokens = rest;
        }
    }

    pub fn declare(&mut self, prefix: &str, iri: String) {
        let index = *self.prefix_index.entry(prefix.to_owned()).or_insert(self.prefixes.len());
        match self.prefixes.get_mut(index) {
            Some((_, earlier)) => *earlier = iri,
            None => self.prefixes.push((prefix.to_owned(), iri)),
        }
    }

    fn read_pragma<'t, 'a>(
        &mut self,
        word: &Token<'_>,
        tokens: &'t [Token<'a>],
    ) -> Result<&'t [Token<'a>], Fault> {
        const EXAMPLE: &str = "a pragma looks like: define input:inference \"name\"";
        let (name, mut rest) = match tokens {
            [name, rest @ ..] if matches!(name.kind, Kind::PrefixedName | Kind::Word) => {
                (name, rest)
            }
            _ => {
                return Err(
                    Fault::new(word.start, "`define` needs the name of a pragma").help(EXAMPLE)
                );
            }
        };
        let mut separator = "=";
        loop {
            if rest.first().is_some_and(|token| token.is(separator)) {
                rest = &rest[1..];
            } else if separator == "," {
                return Ok(rest);
            }
            let value_at = rest.first().map_or(name.start, |token| token.start);
            let Some(value) = rest.first().and_then(|token| self.value(token)) else {
                let message =
                    format!("{} needs a value in quotes or angle brackets", quote(name.text));
                return Err(Fault::new(value_at, message).help(EXAMPLE));
            };
            self.define(&Definition { name: *name, value, value_at })?;
            (rest, separator) = (&rest[1..], ",");
        }
    }

    fn value(&self, token: &Token<'_>) -> Option<String> {
        match token.kind {
            Kind::Number => Some(token.text.to_owned()),
            Kind::PrefixedName => {
                let (prefix, local) = token.text.split_once(':')?;
                Some(format!("{}{local}", self.namespace(prefix)?))
            }
            _ => token.content(),
        }
    }

    fn define(&mut self, definition: &Definition<'_>) -> Result<(), Fault> {
        let graph = || {
            let iri = self.resolve(&definition.value, definition.value_at)?;
            Ok(NamedNode::new_unchecked(iri.into_inner()))
        };
        if definition.name.is(DEFAULT_GRAPH) {
            self.pragmas.default_graphs.push(graph()?);
        } else if definition.name.is(NAMED_GRAPH) {
            self.named_graphs.push(graph()?);
        } else {
            self.pragmas.define(definition)?;
        }
        Ok(())
    }

    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        let declared = self.prefix_index.get(prefix).map(|&index| self.prefixes[index].1.as_str());
        declared.or_else(|| {
            let mut built_in = USUAL_PREFIXES.iter().chain(VIRTUOSO_PREFIXES);
            built_in.find(|(label, _)| *label == prefix).map(|(_, iri)| *iri)
        })
    }

    /// Notes each prefix of a text that is read in Virtuoso's way and may be meant in another.
    pub fn note_guesses(&mut self, body: &[Token<'_>]) {
        let is_guess =
            |prefix: &&str| AMBIGUOUS.contains(prefix) && !self.prefix_index.contains_key(*prefix);
        for prefix in
            body.iter().filter_map(Token::prefix).filter(is_guess).collect::<BTreeSet<_>>()
        {
            let namespace = self.namespace(prefix).unwrap_or_default();
            let doubt =
                format!("{prefix}: is not declared, so it is <{namespace}>, as in Virtuoso");
            self.pragmas.doubts.push(doubt);
        }
    }

    pub fn mark_aggregates(&self, body: &mut Cow<'_, [Token<'_>]>) {
        if self.aggregates.is_empty() {
            return;
        }
        let is_one = |iri: Iri<String>| self.aggregates.contains(&iri.into());
        for token in body.to_mut() {
            token.is_custom_aggregate = matches!(token.kind, Kind::Iri | Kind::PrefixedName)
                && self.name(token).is_ok_and(is_one);
        }
    }

    /// What an IRI or a prefixed name stands for.
    pub fn name(&self, token: &Token<'_>) -> Result<Iri<String>, Fault> {
        let Some(prefix) = token.prefix() else { return self.iri(token) };
        let namespace =
            self.namespace(prefix).ok_or_else(|| undeclared_prefix(token, prefix, self))?;
        let local = token.text[prefix.len() + 1..].replace('\\', "");
        self.resolve(&format!("{namespace}{local}"), token.start)
    }

    pub fn iri(&self, token: &Token<'_>) -> Result<Iri<String>, Fault> {
        self.resolve(&token.content().unwrap_or_else(|| token.text.to_owned()), token.start)
    }

    fn resolve(&self, iri: &str, at: usize) -> Result<Iri<String>, Fault> {
        let resolved = match &self.base {
            Some(base) => base.resolve(iri),
            None => Iri::parse(iri.to_owned()),
        };
        resolved.map_err(|error| {
            let shown = quote(&format!("<{iri}>"));
            if oxiri::IriRef::parse(iri).is_ok() && self.base.is_none() {
                Fault::new(at, format!("{shown} is a relative IRI, and there is no base"))
                    .help("write it in full, or start with BASE <http://example.org/>")
            } else {
                Fault::new(
                    at,
                    format!(
                        "{shown} is no valid IRI: {}",
                        error.to_string().replace(char::is_control, "\u{FFFD}")
                    ),
                )
            }
        })
    }

    /// A parser that knows the base, and the prefixes that `body` uses.
    pub fn parser(&self, body: &[Token<'_>]) -> SparqlParser {
        const CHECKED: &str = "the IRI was checked when it was declared";
        let aggregates = self.aggregates.iter().cloned();
        let mut parser =
            aggregates.fold(SparqlParser::new(), SparqlParser::with_custom_aggregate_function);
        if let Some(base) = &self.base {
            parser = parser.with_base_iri(base.as_str()).expect(CHECKED);
        }
        let mut used: BTreeSet<_> = body.iter().filter_map(Token::prefix).collect();
        if used.iter().any(|prefix| self.namespace(prefix).is_none()) {
            // Perhaps a keyword touches a name, as in `?x a:Person`.
            used.extend(self.prefixes.iter().map(|(prefix, _)| prefix.as_str()));
        }
        for prefix in used {
            if let Some(namespace) = self.namespace(prefix) {
                parser = parser.with_prefix(prefix, namespace).expect(CHECKED);
            }
        }
        parser
    }

    /// Adds the graphs that pragmas name, as `FROM` and `FROM NAMED` would.
    pub fn extend_dataset(&self, dataset: &mut Option<QueryDataset>) {
        if self.pragmas.default_graphs.is_empty() && self.named_graphs.is_empty() {
            return;
        }
        let dataset = dataset
            .get_or_insert_with(|| QueryDataset { default: Vec::new(), named: Some(Vec::new()) });
        add_missing(&mut dataset.default, &self.pragmas.default_graphs);
        if !self.named_graphs.is_empty() {
            add_missing(dataset.named.get_or_insert_default(), &self.named_graphs);
        }
    }
}

fn add_missing(graphs: &mut Vec<NamedNode>, more: &[NamedNode]) {
    let mut seen: HashSet<_> = graphs.iter().cloned().collect();
    graphs.extend(more.iter().filter(|&graph| seen.insert(graph.clone())).cloned());
}

pub(crate) fn undeclared_prefix(token: &Token<'_>, prefix: &str, prologue: &Prologue) -> Fault {
    let declared = prologue.prefixes.iter().map(|(name, _)| name.as_str());
    let help = match nearest(prefix, declared.chain(USUAL_PREFIXES.iter().map(|(name, _)| *name))) {
        _ if let Some((_, namespace)) = WELL_KNOWN.iter().find(|(name, _)| *name == prefix) => {
            format!("declare it before the query, most likely as PREFIX {prefix}: <{namespace}>")
        }
        _ if matches!(prefix, "http" | "https" | "urn") => {
            "write a full IRI in angle brackets".to_owned()
        }
        Some(known) if prefix.len() > 2 => {
            format!("did you mean `{known}:`? If not, declare it with PREFIX")
        }
        _ => format!("declare it before the query: PREFIX {prefix}: <…>"),
    };
    let message = format!("the prefix {} is not declared", quote(&format!("{prefix}:")));
    Fault::new(token.start, message).help(help)
}
