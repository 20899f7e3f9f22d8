//! Walks an XML document, for the formats that are XML.
//!
//! Names are matched without their namespace prefix. A DOCTYPE is passed over, so nothing that it
//! defines or points to is expanded or fetched.

use std::borrow::Cow;
use std::fmt::Display;

use anyhow::{Error, Result, anyhow};
use encoding_rs::Encoding;
use quick_xml::errors::Error as XmlError;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// The most elements that may be open at once. Catalogs need about ten.
const NESTING_LIMIT: usize = 256;

/// The name of the outermost element, if the text begins as XML.
pub fn root_name(text: &str) -> Option<String> {
    text.trim_start().starts_with('<').then_some(())?;
    Some(Document::new(text).child().ok()??.name().into())
}

/// The encoding that an XML declaration names, unless that is a form of Unicode.
pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = bytes.trim_ascii_start();
    head.starts_with(b"<?xml").then_some(())?;
    let end = head.iter().take(200).position(|&byte| byte == b'>')?;
    let mut reader = Reader::from_str(str::from_utf8(&head[..=end]).ok()?);
    let Event::Decl(declaration) = reader.read_event().ok()? else {
        return None;
    };
    let label = declaration.encoding()?.ok()?;
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

/// An element's opening tag.
pub struct Element<'a>(BytesStart<'a>);

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The namespace prefix, or nothing.
    pub fn prefix(&self) -> &str {
        (self.0.name().prefix()).map_or("", |prefix| prefix.into_inner())
    }
}

/// A place in a document.
///
/// [`child`](Self::child) enters an element. Leave it with [`text`](Self::text), with
/// [`skip`](Self::skip), or by taking children until there is none. The root is the first child of
/// the document; take children until there is none there too, or a cut may go unseen.
pub struct Document<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    depth: usize,
    /// An offset, and the line that it is on.
    counted: (usize, u32),
}

impl<'a> Document<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self {
            text,
            reader,
            depth: 0,
            counted: (0, 1),
        }
    }

    /// Enters the next element inside the current one, or else leaves the current one.
    pub fn child(&mut self) -> Result<Option<Element<'a>>> {
        loop {
            match self.event()? {
                Event::Start(tag) => return Ok(Some(Element(tag))),
                Event::End(_) | Event::Eof => return Ok(None),
                // An entity could stand for elements, which would be missed.
                Event::GeneralRef(entity) => drop(self.character(&entity)?),
                _ => {}
            }
        }
    }

    /// Leaves the current element, and gives the text directly inside it, without padding.
    pub fn text(&mut self) -> Result<Cow<'a, str>> {
        let mut text = Cow::Borrowed("");
        loop {
            match self.event()? {
                // Appending to an empty `Cow` borrows.
                Event::Text(part) => text += part.into_inner(),
                Event::CData(part) => text += part.into_inner(),
                Event::GeneralRef(entity) => text.to_mut().push(self.character(&entity)?),
                Event::Start(_) => self.skip()?,
                Event::End(_) | Event::Eof => break,
                _ => {}
            }
        }
        Ok(match text {
            Cow::Borrowed(text) => text.trim().into(),
            Cow::Owned(text) => text.trim().to_owned().into(),
        })
    }

    /// Leaves the current element.
    pub fn skip(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth && !matches!(self.event()?, Event::Eof) {}
        Ok(())
    }

    /// An attribute of the element that was just entered.
    pub fn attribute(&mut self, element: &Element<'_>, name: &str) -> Result<Option<String>> {
        // The check for repeated names would take quadratic time.
        for attribute in element.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.malformed(error))?;
            if attribute.key.local_name().into_inner() == name {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                let value = value.map_err(|error| self.malformed(error))?;
                return Ok(Some(value.trim().into()));
            }
        }
        Ok(None)
    }

    /// The line that has been reached.
    pub fn line(&mut self) -> u32 {
        let (from, line) = self.counted;
        let to = (self.reader.buffer_position() as usize).clamp(from, self.text.len());
        let passed = self.text.as_bytes()[from..to].iter();
        self.counted = (to, line + passed.filter(|&&b| b == b'\n').count() as u32);
        self.counted.1
    }

    /// An error that names the line before the `complaint`.
    pub fn error(&mut self, complaint: impl Display) -> Error {
        anyhow!("line {}: {complaint}", self.line())
    }

    fn event(&mut self) -> Result<Event<'a>> {
        let event = match self.reader.read_event() {
            Ok(event) => event,
            Err(XmlError::Syntax(_)) if self.is_at_end() => return Err(self.cut_short()),
            Err(error) => return Err(self.malformed(error)),
        };
        match event {
            Event::Start(_) if self.depth == NESTING_LIMIT => {
                return Err(self.error(format_args!(
                    "elements are nested more than {NESTING_LIMIT} deep, as in no catalog: check \
                     that this is the right file"
                )));
            }
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err(self.cut_short()),
            _ => {}
        }
        Ok(event)
    }

    fn is_at_end(&self) -> bool {
        self.reader.buffer_position() as usize >= self.text.trim_end().len()
    }

    fn character(&mut self, entity: &BytesRef<'_>) -> Result<char> {
        let name: &str = entity;
        let predefined = quick_xml::escape::resolve_xml_entity(name);
        let numeric = || entity.resolve_char_ref().ok().flatten();
        let character = predefined.and_then(|text| text.chars().next());
        character.or_else(numeric).ok_or_else(|| {
            self.error(format_args!(
                "the entity &{name:.40}; is not one of XML's own, and evstat expands no others: \
                 write out its text"
            ))
        })
    }

    fn cut_short(&self) -> Error {
        anyhow!(
            "line {}: the XML ends before its elements are closed, so the file is cut short: \
             fetch it again",
            self.text.lines().count()
        )
    }

    fn malformed(&mut self, error: impl Display) -> Error {
        let error = error.to_string();
        self.error(format_args!(
            "the XML is damaged ({error:.200}): correct it, or fetch the file again"
        ))
    }
}
