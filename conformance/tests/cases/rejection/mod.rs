//! The `REJECT: words` markers of a case, and whether svm's errors are the ones that they describe.
//!
//! The errors are read as JSON. Their text would not do: it quotes the faulty line, and with it the marker's own words.

pub mod tests;

use std::path::{Path, PathBuf};

use serde_json::Value;

/// The flag under which svm writes what [`Rejection::judge`] reads.
pub const MESSAGE_FORMAT: &str = "--message-format=json";

/// The errors that a case expects. A case that must compile expects none.
#[derive(Default)]
pub struct Rejection {
    markers: Vec<Marker>,
}

struct Marker {
    place: Place,
    words: String,
}

/// An error that svm gave.
struct Error {
    place: Option<Place>,
    /// The message alone, with no place, excerpt, note or help.
    headline: String,
}

#[derive(PartialEq)]
struct Place {
    file: PathBuf,
    line: u64,
}

impl Rejection {
    /// Adds the marker on `line` of `file`, where `rest` follows the word `REJECT`.
    pub fn mark(&mut self, file: &Path, line: u64, rest: &str) {
        let words = rest.strip_prefix(':').unwrap_or_default().trim().to_owned();
        self.markers.push(Marker { place: Place { file: file.into(), line }, words });
    }

    pub fn is_expected(&self) -> bool {
        !self.markers.is_empty()
    }

    /// Passes if each marked line has an error that holds its words, and no other line has an error.
    pub fn judge(&self, standard_error: &str) -> Result<(), String> {
        let mut errors = Vec::new();
        let mut rendered = String::new();
        for line in standard_error.lines() {
            let message: Value = serde_json::from_str(line).map_err(|_| format!("this is not JSON: {line}"))?;
            errors.extend(Error::from_json(&message));
            rendered.extend(message["rendered"].as_str());
        }
        self.compare(&errors).map_err(|difference| format!("{difference}\n{rendered}"))
    }

    fn compare(&self, errors: &[Error]) -> Result<(), String> {
        for marker @ Marker { place, words } in &self.markers {
            let place = format!("{}:{}", place.file.display(), place.line);
            if words.is_empty() {
                return Err(format!("the marker at {place} has no words: write `REJECT: words of the message`"));
            }
            if !errors.iter().any(|error| marker.is_at(error) && error.headline.contains(words)) {
                return Err(format!("no error at {place} says \"{words}\""));
            }
        }
        match errors.iter().find(|error| !self.markers.iter().any(|marker| marker.is_at(error))) {
            Some(error) => Err(format!("the error \"{}\" is at no marked line", error.headline)),
            None => Ok(()),
        }
    }
}

impl Marker {
    fn is_at(&self, error: &Error) -> bool {
        error.place.as_ref() == Some(&self.place)
    }
}

impl Error {
    /// Gives nothing for a warning.
    fn from_json(message: &Value) -> Option<Self> {
        if message["severity"] != "error" {
            return None;
        }
        let text = message["message"].as_str().unwrap_or_default();
        let labelled = Place::of_label(&message["primary"]).map(|place| (place, text));
        let (place, headline) = labelled.or_else(|| Place::split_from(text)).unzip();
        Some(Self { place, headline: headline.unwrap_or(text).to_owned() })
    }
}

impl Place {
    fn of_label(label: &Value) -> Option<Self> {
        Some(Self { file: label["file"].as_str()?.into(), line: label["start"]["line"].as_u64()? })
    }

    /// Takes apart `file:line:column: headline`, which is how the loader gives a place, since it has no label.
    fn split_from(text: &str) -> Option<(Self, &str)> {
        let (place, headline) = text.split_once(": ")?;
        let (file_and_line, _column) = place.rsplit_once(':')?;
        let (file, line) = file_and_line.rsplit_once(':')?;
        Some((Self { file: file.into(), line: line.parse().ok()? }, headline))
    }
}
