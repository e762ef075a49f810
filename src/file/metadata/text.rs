//! Comments, and PNG's keyworded texts.

use serde::{Deserialize, Serialize};

use super::exif::Exif;
use crate::file::tags::{ASCII, Directory, UNDEFINED, tag};

/// The keyword of a plain comment.
const COMMENT: &str = "Comment";
/// EXIF's tag for a comment. Its first eight bytes name its encoding.
const USER_COMMENT: u16 = 37510;

/// A comment, or a text under a keyword such as "Title". Recovery copies store the names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Text {
    pub keyword: String,
    pub value: TextValue,
}

/// The words of a text, in the form that its file had them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TextValue {
    /// Bytes in whatever encoding their writer used.
    Bytes(Vec<u8>),
    /// PNG's international text.
    Unicode { text: String, language: String, translated_keyword: String },
}

impl Text {
    pub fn comment(bytes: &[u8]) -> Self {
        Self { keyword: COMMENT.into(), value: TextValue::Bytes(bytes.into()) }
    }

    /// The words, decoded.
    pub fn unicode(&self) -> String {
        match &self.value {
            TextValue::Bytes(bytes) => guess_encoding(bytes),
            TextValue::Unicode { text, .. } => text.clone(),
        }
    }

    /// The text as a plain comment, after its keyword if that says anything.
    pub fn as_comment(&self) -> Vec<u8> {
        match &self.value {
            TextValue::Bytes(bytes) if self.keyword == COMMENT => bytes.clone(),
            _ if self.keyword == COMMENT => self.unicode().into(),
            _ => format!("{}: {}", self.keyword, self.unicode()).into(),
        }
    }
}

/// Decodes Latin-1, which is PNG's encoding for keywords and plain texts.
pub fn latin_1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// Decodes bytes as UTF-8 if they are that, and else as Latin-1. Zeros are left out.
fn guess_encoding(bytes: &[u8]) -> String {
    String::from_utf8(bytes.into()).unwrap_or_else(|_| latin_1(bytes)).replace('\0', "")
}

/// Puts texts into EXIF, for a format that has no other place for them. Each goes to the tag of the same
/// meaning if that is free, and otherwise joins the user's comment.
pub fn move_into(exif: &mut Exif, texts: &[Text]) {
    const TAGS: [(&str, u16); 5] =
        [("Title", 269), ("Description", 270), ("Software", 305), ("Author", 315), ("Copyright", 33432)];
    let directory = &mut exif.directory;
    let mut lines = Vec::new();
    for text in texts {
        match TAGS.iter().find(|(keyword, _)| *keyword == text.keyword) {
            Some(&(_, name)) if !directory.values.contains_key(&name) => {
                directory.set_bytes(name, ASCII, (text.unicode() + "\0").into())
            }
            _ => lines.push(guess_encoding(&text.as_comment())),
        }
    }
    if !lines.is_empty() {
        directory.change_inner(tag::EXIF, |inner| add_to_comment(inner, &lines.join("\n")));
    }
}

/// Adds lines to the user's comment in an EXIF directory. Cameras leave that comment blank.
fn add_to_comment(directory: &mut Directory, lines: &str) {
    let order = directory.order;
    let before = match directory.bytes(USER_COMMENT).and_then(|bytes| bytes.split_at_checked(8)) {
        Some((b"UNICODE\0", units)) => {
            let units: Vec<u16> = units.chunks(2).map(|unit| order.number(unit) as u16).collect();
            String::from_utf16_lossy(&units)
        }
        Some((_, bytes)) => guess_encoding(bytes),
        None => String::new(),
    };
    let before = before.trim_matches(['\0', ' ']);
    let all = [before, if before.is_empty() { "" } else { "\n" }, lines].concat();
    let bytes = if all.is_ascii() {
        [b"ASCII\0\0\0", all.as_bytes()].concat()
    } else {
        let units = all.encode_utf16().flat_map(|unit| order.bytes(unit.into(), 2));
        b"UNICODE\0".iter().copied().chain(units).collect()
    };
    directory.set_bytes(USER_COMMENT, UNDEFINED, bytes);
}
