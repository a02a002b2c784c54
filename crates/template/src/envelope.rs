//! Walks the JSON or XML that a scanner's web service returns, and offers each string in it, with
//! the name that it stands under, to a visitor. No tree is built.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use xmlparser::{Token, Tokenizer};

use crate::Error;

pub(crate) const NO_PRINT: Error = Error::Unrecognised(
    "this JSON or XML holds no print in an open format; check that the capture succeeded, and ask \
     the scanner for an unencrypted ISO or ANSI template or an image",
);

type Visit<'a> = &'a mut dyn FnMut(&str, &str);

/// What a text that begins like JSON turned out to be.
pub(crate) enum Json {
    /// Our own format: an object with a list of `minutiae`.
    Template,
    Envelope,
    Broken(Error),
}

pub(crate) fn walk_json(text: &str, visit: Visit) -> Option<Json> {
    if !text.starts_with(['{', '[', '"']) {
        return None;
    }
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let shape = Walk { name: "", visit }.deserialize(&mut deserializer);
    match shape.and_then(|shape| deserializer.end().map(|()| shape)) {
        Ok(Shape::Template) => Some(Json::Template),
        Ok(_) => Some(Json::Envelope),
        Err(_) if text.starts_with('"') => None,
        Err(error) => Some(Json::Broken(Error::BrokenWrapper("JSON", error.to_string()))),
    }
}

#[derive(PartialEq)]
enum Shape {
    List,
    Template,
    Other,
}

struct Walk<'a> {
    name: &'a str,
    visit: Visit<'a>,
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = Shape;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Shape, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! pass_over {
    ($($method:ident($($value:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $value)?) -> Result<Shape, E> {
            Ok(Shape::Other)
        })*
    };
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = Shape;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any JSON value")
    }

    pass_over!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_str<E>(self, value: &str) -> Result<Shape, E> {
        (self.visit)(self.name, value);
        Ok(Shape::Other)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Shape, A::Error> {
        while items.next_element_seed(Walk { name: self.name, visit: self.visit })?.is_some() {}
        Ok(Shape::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Shape, A::Error> {
        let mut shape = Shape::Other;
        while let Some(name) = entries.next_key::<String>()? {
            let value = entries.next_value_seed(Walk { name: &name, visit: self.visit })?;
            if name == "minutiae" && value == Shape::List {
                shape = Shape::Template;
            }
        }
        Ok(shape)
    }
}

pub(crate) fn walk_xml(text: &str, visit: Visit) -> Result<(), Error> {
    let mut element = "";
    for token in Tokenizer::from(text) {
        match token
            .map_err(|error| Error::BrokenWrapper("XML", format!("fault at {}", error.pos())))?
        {
            Token::ElementStart { local, .. } => element = local.as_str(),
            Token::Attribute { local, value, .. } => visit(&local, &unescape(&value)),
            Token::Text { text } => visit(element, &unescape(&text)),
            Token::Cdata { text, .. } => visit(element, &text),
            _ => {}
        }
    }
    Ok(())
}

/// Resolves character references and XML's five entities, and leaves any other as it is.
fn unescape(text: &str) -> Cow<'_, str> {
    let Some((start, rest)) = text.split_once('&') else { return text.into() };
    let mut plain = start.to_owned();
    for piece in rest.split('&') {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((character, rest)) => {
                plain.push(character);
                plain.push_str(rest);
            }
            None => plain.extend(["&", piece]),
        }
    }
    plain.into()
}

fn entity(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "apos" => Some('\''),
        "gt" => Some('>'),
        "lt" => Some('<'),
        "quot" => Some('"'),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}
