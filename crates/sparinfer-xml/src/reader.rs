use crate::dtd::{Dtd, Prolog, utf8};
use crate::element::{Element, is_blank};
use crate::entities::resolve;
use crate::namespaces::Namespaces;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event as Piece};
use std::io::{BufRead, Chain, Cursor, Read};
use std::{fmt, mem};

/// The events of one document in UTF-8, from the start of its root element to the end of that.
pub struct XmlReader<R> {
    file: Reader<Chain<Cursor<[u8; 2]>, R>>,
    /// Text whose entities have brought markup. It is read before the file goes on.
    included: Option<Reader<Cursor<String>>>,
    buffer: Vec<u8>,
    dtd: Dtd,
    namespaces: Namespaces,
    /// The name of the outermost element.
    root: String,
    prolog_bytes: u64,
    offset: u64,
}

#[derive(Debug)]
pub enum Event {
    Start(Element),
    End,
    /// One element may have several in a row.
    Text(String),
    /// A comment or a processing instruction, as it is written.
    Aside(String),
}

/// What is wrong with a document, and at which byte.
#[derive(Debug)]
pub struct XmlError {
    pub offset: u64,
    pub message: String,
}

impl<R: BufRead> XmlReader<R> {
    pub fn new(mut input: R) -> Result<Self, XmlError> {
        let (mut dtd, mut prolog) = (Dtd::default(), Prolog::new(&mut input));
        let taken = prolog.read(&mut dtd);
        let offset = prolog.markup_offset;
        let taken = taken.map_err(|message| XmlError { offset, message })?;
        Ok(Self {
            file: pieces(Cursor::new(taken).chain(input)),
            included: None,
            buffer: Vec::new(),
            dtd,
            namespaces: Namespaces::new(),
            root: String::new(),
            prolog_bytes: offset,
            offset,
        })
    }

    /// `None` at the end of a document that is whole.
    pub fn read(&mut self) -> Result<Option<Event>, XmlError> {
        let mut buffer = mem::take(&mut self.buffer);
        let event = self.read_into(&mut buffer).map_err(|message| self.error(message));
        self.buffer = buffer;
        event
    }

    /// Where the last event began.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// An error at the last event.
    pub fn error(&self, message: impl fmt::Display) -> XmlError {
        XmlError { offset: self.offset, message: message.to_string() }
    }

    /// The prefixes in scope, with their namespaces.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.namespaces.in_scope()
    }

    fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Event>, String> {
        loop {
            buffer.clear();
            let piece = match &mut self.included {
                Some(included) => included.read_event_into(buffer),
                None => {
                    self.offset = self.prolog_bytes + self.file.buffer_position();
                    let piece = self.file.read_event_into(buffer);
                    self.dtd.entities.bytes_read = self.prolog_bytes + self.file.buffer_position();
                    piece
                }
            };
            let is_inside = self.namespaces.depth() > 0;
            return Ok(Some(match piece.map_err(describe)? {
                Piece::Start(tag) => self.start(&tag)?,
                Piece::End(_) => {
                    self.namespaces.leave();
                    Event::End
                }
                Piece::Text(text) if is_inside => {
                    let text = utf8(&text)?;
                    let text = self.dtd.entities.expand(&text)?;
                    if text.contains('<') {
                        self.included = Some(pieces(Cursor::new(text.into_owned())));
                        continue;
                    }
                    Event::Text(resolve(&text)?)
                }
                Piece::CData(text) if is_inside => Event::Text(utf8(&text)?.into()),
                Piece::Comment(text) if is_inside => {
                    Event::Aside(format!("<!--{}-->", utf8(&text)?))
                }
                Piece::PI(text) if is_inside => Event::Aside(format!("<?{}?>", utf8(&text)?)),
                Piece::Text(text) if is_blank(&utf8(&text)?) => continue,
                Piece::Comment(_) | Piece::PI(_) => continue,
                Piece::Eof if self.included.take().is_some() => continue,
                Piece::Eof if is_inside => {
                    return Err(format!("the file is cut short: no </{}>", self.root));
                }
                Piece::Eof => return Ok(None),
                // Files that were joined end to end are no XML, but their meaning is plain.
                Piece::Decl(_) if !is_inside => continue,
                Piece::DocType(_) | Piece::Decl(_) => {
                    return Err("an XML declaration comes after the first element".into());
                }
                _ => return Err("there is text after the last XML element".into()),
            }));
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<Event, String> {
        let name = utf8(tag.name().into_inner())?.into_owned();
        let Dtd { entities, defaults } = &mut self.dtd;
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute =
                attribute.map_err(|why| format!("a bad attribute of <{name}>, at {why}"))?;
            let key = utf8(attribute.key.into_inner())?.into_owned();
            attributes.push((key, utf8(&attribute.value)?.into_owned()));
        }
        for (key, value) in defaults.get(&name).into_iter().flatten() {
            entities.grow(key.len() + value.len())?;
            if attributes.iter().all(|(given, _)| given != key) {
                attributes.push((key.clone(), value.clone()));
            }
        }
        let is_plain = |value: &str| !value.bytes().any(|byte| byte < b' ' || byte == b'&');
        for (_, value) in attributes.iter_mut().filter(|(_, value)| !is_plain(value)) {
            // A line break in an attribute is a space, unless it is written as a reference.
            *value = resolve(&entities.expand(value)?.replace(['\t', '\n', '\r'], " "))?;
        }
        if self.namespaces.depth() == 0 {
            self.root.clone_from(&name);
        }
        self.namespaces.enter(name, attributes).map(Event::Start)
    }
}

fn pieces<R>(input: R) -> Reader<R> {
    let mut reader = Reader::from_reader(input);
    reader.config_mut().expand_empty_elements = true;
    reader
}

fn describe(error: quick_xml::Error) -> String {
    match error {
        quick_xml::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    }
}
