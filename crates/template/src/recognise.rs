//! Tells what some bytes hold, peels off text wrappers, and calls the parser of the format.

use crate::envelope::{self, Json};
use crate::limits::MAX_TEMPLATE_BYTES;
use crate::scan::Scan;
use crate::{Error, Format, MAX_VIEWS, MIN_MINUTIAE};
use crate::{ansi_nist, card, encoding, fmr, json, min, sourceafis, text, xyt};

/// How many wrappers may lie around a print, as in base64 inside JSON inside XML.
const MAX_DEPTH: usize = 5;
/// Shorter strings of a JSON or XML document cannot hold a print.
const SHORTEST_PRINT: usize = 24;
/// How many longer strings a document may have.
const MAX_STRINGS: usize = 10_000;

const UNKNOWN: Error = Error::Unrecognised(
    "export it as ISO 19794-2, ANSI 378 or PNG, or name its format if it is an ISO card template",
);

pub(crate) enum Found {
    Views(Format, Vec<Scan>),
    Image(Vec<u8>),
}

pub(crate) fn recognise(bytes: &[u8], named: Option<Format>) -> Result<Found, Error> {
    if named == Some(Format::Raw) {
        return Err(Error::Unrecognised("raw pixels must come with their width and height"));
    }
    Layer { named, depth: 0 }.open(bytes)
}

/// The caller's format, and how many wrappers are already off.
#[derive(Clone, Copy)]
struct Layer {
    named: Option<Format>,
    depth: usize,
}

impl Layer {
    fn open(self, bytes: &[u8]) -> Result<Found, Error> {
        if let Some(format) = Format::of_image(bytes) {
            self.expect(format)?;
            return Ok(Found::Image(bytes.to_vec()));
        }
        if bytes.starts_with(fmr::MAGIC) {
            let (format, scans) = fmr::parse(bytes)?;
            return self.views(format, scans);
        }
        if ansi_nist::recognises(bytes) {
            return self.views(Format::AnsiNist, ansi_nist::parse(bytes)?);
        }
        if sourceafis::recognises(bytes) {
            return self.views(Format::SourceAfis, vec![sourceafis::parse(bytes)?]);
        }
        match (text::decode(bytes), self.card()) {
            // A card's bytes can pass for text in some code page, but hardly for ASCII.
            (Some(text), card) if card.is_none() || text.is_ascii() => self.open_text(&text),
            (_, Some(format)) => self.views(format, vec![card::parse(bytes, format)?]),
            _ => Err(UNKNOWN),
        }
    }

    fn open_text(self, text: &str) -> Result<Found, Error> {
        let trimmed = text.trim();
        if trimmed.is_empty() {
            return Err(Error::Empty);
        }
        let mut search = Search { layer: self, strings: 0, found: Err(envelope::NO_PRINT) };
        let mut visit = |name: &str, value: &str| search.visit(name, value);
        if trimmed.starts_with('<') {
            envelope::walk_xml(trimmed, &mut visit)?;
            return search.found;
        }
        match envelope::walk_json(trimmed, &mut visit) {
            Some(Json::Template) => self.views(Format::Json, vec![json::parse(text)?]),
            Some(Json::Envelope) => search.found,
            // A table's title or first cell may begin with a quote or a bracket too.
            Some(Json::Broken(error)) => self.open_table(text).map_err(|_| error),
            None => self.open_table(text).or_else(|error| match error {
                Error::WrongFormat { .. } | Error::TooManyMinutiae => Err(error),
                _ => self.open_encoded(trimmed, error),
            }),
        }
    }

    fn open_table(self, text: &str) -> Result<Found, Error> {
        if text.len() > MAX_TEMPLATE_BYTES {
            let start = &text[..text.floor_char_boundary(MAX_TEMPLATE_BYTES)];
            let too_many =
                self.open_table(start).err().filter(|error| *error == Error::TooManyMinutiae);
            return Err(too_many.unwrap_or(Error::TooLong));
        }
        if min::recognises(text) {
            return self.views(Format::Min, vec![min::parse(text)?]);
        }
        let format = self.named.filter(|&named| named == Format::XytM1).unwrap_or(Format::Xyt);
        let scan = xyt::parse(text, format)?.ok_or(UNKNOWN)?;
        self.views(format, vec![scan])
    }

    /// A faulty table of digits is valid hex too, so its error stands unless decoding reveals more.
    fn open_encoded(self, text: &str, as_table: Error) -> Result<Found, Error> {
        let as_encoded = match (self.deeper(), encoding::decode(text)?) {
            (Some(inner), Some(bytes)) => inner.open(&bytes),
            _ => Err(UNKNOWN),
        };
        as_encoded.map_err(
            |error| if error == UNKNOWN || error == Error::Empty { as_table } else { error },
        )
    }

    fn views(self, format: Format, scans: Vec<Scan>) -> Result<Found, Error> {
        self.expect(format)?;
        Ok(Found::Views(format, scans))
    }

    fn expect(self, found: Format) -> Result<(), Error> {
        match self.named {
            Some(named) if named != found => Err(Error::WrongFormat { named, found }),
            _ => Ok(()),
        }
    }

    fn card(self) -> Option<Format> {
        self.named.filter(|named| matches!(named, Format::IsoCardCompact | Format::IsoCardNormal))
    }

    fn deeper(self) -> Option<Self> {
        (self.depth < MAX_DEPTH).then_some(Self { depth: self.depth + 1, ..self })
    }
}

/// Looks for prints among the strings of a JSON or XML document. Vendors' names for them vary, so
/// it goes by content.
struct Search {
    layer: Layer,
    strings: usize,
    found: Result<Found, Error>,
}

impl Search {
    fn visit(&mut self, name: &str, value: &str) {
        // A card template has no mark of its own, so there only the name can tell.
        if value.len() < SHORTEST_PRINT || self.layer.card().is_some() && !names_a_template(name) {
            return;
        }
        self.strings += 1;
        if self.strings > MAX_STRINGS {
            self.found = Err(Error::TooLong);
            return;
        }
        let Some(inner) = self.layer.deeper() else { return };
        match (&mut self.found, inner.open(value.as_bytes())) {
            (Err(Error::TooManyViews), _) => {}
            (_, new) if rank(&new) == 0 => {}
            (Ok(Found::Views(first, views)), Ok(Found::Views(format, more)))
                if *first == format =>
            {
                views.extend(more);
                if views.len() > MAX_VIEWS {
                    self.found = Err(Error::TooManyViews);
                }
            }
            (found, new) if rank(&new) > rank(found) => *found = new,
            _ => {}
        }
    }
}

/// A template beats the news that one is damaged, which beats an image.
fn rank(result: &Result<Found, Error>) -> u8 {
    use Format::{Xyt, XytM1};
    let is_short = |scan: &Scan| scan.template.minutiae.len() < MIN_MINUTIAE;
    match result {
        // Any few numbers, such as a date, look like the start of a table.
        Ok(Found::Views(Xyt | XytM1, scans)) if scans.iter().all(is_short) => 0,
        Err(
            Error::Malformed { format: Xyt | XytM1, .. } | Error::Unrecognised(_) | Error::Empty,
        ) => 0,
        Err(Error::WrongFormat { .. } | Error::BrokenWrapper(..) | Error::TooLong) => 1,
        Ok(Found::Image(_)) => 2,
        Err(_) => 3,
        Ok(Found::Views(..)) => 4,
    }
}

fn names_a_template(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let words = ["template", "minutia", "card", "iso"];
    name.is_empty() || name == "data" || words.iter().any(|word| name.contains(word))
}
