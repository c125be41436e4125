//! Parses [functional syntax](https://www.w3.org/TR/owl2-syntax/#Appendix:_Complete_Grammar_.28Normative.29).

use crate::error::OwlError;
use crate::names::{Names, PLAIN_LITERAL, plain_literal, resolve};
use crate::tokens::{Token, Tokens};
use crate::tree::{Parser, Tree, Value, check_depth};
use oxiri::Iri;
use oxrdf::{Literal, NamedNode};
use std::io::BufRead;

pub struct Functional<R> {
    tokens: Tokens<R>,
    base: Iri<String>,
    names: Names,
    is_inside: bool,
}

impl<R: BufRead> Functional<R> {
    pub fn new(input: R, base: Iri<String>) -> Result<Self, OwlError> {
        Ok(Self { tokens: Tokens::new(input)?, base, names: Names::default(), is_inside: false })
    }

    /// The prefixes, and `Ontology(` with the IRIs after it.
    fn header(&mut self) -> Result<Tree, OwlError> {
        while self.tokens.skip(&Token::Word("Prefix".into()))? {
            self.prefix()?;
        }
        let offset = self.tokens.ahead.1;
        self.expect(&Token::Word("Ontology".into()), "`Prefix(` or `Ontology(`")?;
        self.expect(&Token::Open, "`(`")?;
        let mut iris = Vec::new();
        while match &self.tokens.ahead.0 {
            Token::Word(word) => word.contains(':'),
            other => matches!(other, Token::Iri(_)),
        } {
            iris.push(self.tree(0)?);
        }
        Ok(Value::Form("Ontology".into(), iris).at(offset))
    }

    fn prefix(&mut self) -> Result<(), OwlError> {
        let offset = self.tokens.ahead.1;
        let mut take = || self.tokens.take().map(|(token, _)| token);
        match [take()?, take()?, take()?, take()?, take()?] {
            [Token::Open, Token::Word(label), Token::Equals, Token::Iri(iri), Token::Close] => {
                let iri = resolve(&self.base, &iri).map_err(|why| OwlError::fatal(offset, why))?;
                self.names.prefixes.insert(label.trim_end_matches(':').into(), iri.into_string());
                Ok(())
            }
            _ => Err(OwlError::fatal(offset, "a prefix is declared as Prefix(name:=<namespace>)")),
        }
    }

    fn tree(&mut self, depth: usize) -> Result<Tree, OwlError> {
        let (token, offset) = self.tokens.take()?;
        check_depth(depth, offset)?;
        let value = match token {
            // The two lists of `HasKey` have no name.
            Token::Open => Value::Form(String::new(), self.arguments(depth)?),
            Token::Quoted(text) => Value::term(self.literal(&text)?),
            Token::Word(word) if word.starts_with("_:") => {
                Value::Term(self.names.anonymous(&word).into())
            }
            Token::Word(word) if !word.contains(':') && self.tokens.skip(&Token::Open)? => {
                Value::Form(word, self.arguments(depth)?)
            }
            Token::Word(word) if word.bytes().all(|b| b.is_ascii_digit()) => Value::count(&word),
            Token::Word(_) | Token::Iri(_) => Value::term(self.iri(token)),
            Token::End => return Err(OwlError::fatal(offset, "the file is cut short: no `)`")),
            _ => return Err(OwlError::fatal(offset, "expected a name, a literal or `Keyword(`")),
        };
        Ok(value.at(offset))
    }

    fn arguments(&mut self, depth: usize) -> Result<Vec<Tree>, OwlError> {
        let mut arguments = Vec::new();
        while !self.tokens.skip(&Token::Close)? {
            arguments.push(self.tree(depth + 1)?);
        }
        Ok(arguments)
    }

    fn literal(&mut self, text: &str) -> Result<Result<Literal, String>, OwlError> {
        if let Token::Language(language) = &self.tokens.ahead.0 {
            let literal = plain_literal(text, language);
            return self.tokens.take().map(|_| literal);
        } else if !self.tokens.skip(&Token::Typed)? {
            return Ok(Ok(text.into()));
        }
        let (datatype, _) = self.tokens.take()?;
        Ok(self.iri(datatype).and_then(|datatype| {
            if datatype != PLAIN_LITERAL {
                return Ok(Literal::new_typed_literal(text, datatype));
            }
            let (text, language) = text.rsplit_once('@').unwrap_or((text, ""));
            plain_literal(text, language)
        }))
    }

    fn iri(&self, token: Token) -> Result<NamedNode, String> {
        match token {
            Token::Iri(iri) => resolve(&self.base, &iri),
            Token::Word(word) if word.contains(':') => self.names.abbreviated(&word),
            Token::Word(word) => Err(format!("{word} is no name: write :{word} or <{word}>")),
            _ => Err("expected an IRI".into()),
        }
    }

    fn expect(&mut self, token: &Token, shown: &str) -> Result<(), OwlError> {
        match self.tokens.skip(token)? {
            true => Ok(()),
            false => Err(OwlError::fatal(self.tokens.ahead.1, format!("expected {shown}"))),
        }
    }
}

impl<R: BufRead> Parser for Functional<R> {
    fn next(&mut self) -> Result<Option<Tree>, OwlError> {
        if !std::mem::replace(&mut self.is_inside, true) {
            return self.header().map(Some);
        } else if !self.tokens.skip(&Token::Close)? {
            return self.tree(0).map(Some);
        }
        self.expect(&Token::End, "the end of the file: the ontology was closed before this")?;
        Ok(None)
    }

    fn names(&self) -> &Names {
        &self.names
    }
}
