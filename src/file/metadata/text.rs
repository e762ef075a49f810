//! Comments, and PNG's keyworded texts.

use serde::{Deserialize, Serialize};

use super::exif::Exif;
use crate::file::tags::{ASCII, Order, UNDEFINED, tag};

const COMMENT: &str = "Comment";
const USER_COMMENT: u16 = 37510;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Text {
    pub keyword: String,
    pub value: Wording,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Wording {
    /// In whatever encoding its writer used.
    Bytes(Vec<u8>),
    Unicode {
        text: String,
        language: String,
        translated_keyword: String,
    },
}

impl Text {
    pub fn comment(bytes: &[u8]) -> Self {
        Self { keyword: COMMENT.into(), value: Wording::Bytes(bytes.into()) }
    }

    /// What is not UTF-8 is taken to be Latin-1.
    pub fn unicode(&self) -> String {
        match &self.value {
            Wording::Bytes(bytes) => {
                String::from_utf8(bytes.clone()).unwrap_or_else(|_| latin_1(bytes)).replace('\0', "")
            }
            Wording::Unicode { text, .. } => text.clone(),
        }
    }

    /// For a format that has only plain comments.
    pub fn as_comment(&self) -> Vec<u8> {
        match &self.value {
            Wording::Bytes(bytes) if self.keyword == COMMENT => bytes.clone(),
            _ if self.keyword == COMMENT => self.unicode().into(),
            _ => format!("{}: {}", self.keyword, self.unicode()).into(),
        }
    }
}

pub fn latin_1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// For a format that has EXIF and no texts: each goes to the tag of the same meaning if that is free,
/// and otherwise joins the user's comment.
pub fn move_into(exif: &mut Exif, texts: &[Text]) {
    const TAGS: [(&str, u16); 5] =
        [("Title", 269), ("Description", 270), ("Software", 305), ("Author", 315), ("Copyright", 33432)];
    let (directory, mut lines) = (&mut exif.directory, Vec::new());
    for text in texts {
        match TAGS
            .iter()
            .find(|(keyword, name)| *keyword == text.keyword && !directory.values.contains_key(name))
        {
            Some(&(_, name)) => directory.set_bytes(name, ASCII, (text.unicode() + "\0").into()),
            None => lines.push(Text::comment(&text.as_comment()).unicode()),
        }
    }
    if lines.is_empty() {
        return;
    }
    directory.change_inner(tag::EXIF, |inner| {
        let order = inner.order;
        let before = inner.bytes(USER_COMMENT).and_then(|bytes| user_comment(bytes, order));
        let all = before.into_iter().chain(lines).collect::<Vec<_>>().join("\n");
        let bytes = if all.is_ascii() {
            [b"ASCII\0\0\0", all.as_bytes()].concat()
        } else {
            b"UNICODE\0"
                .iter()
                .copied()
                .chain(all.encode_utf16().flat_map(|unit| order.bytes(unit.into(), 2)))
                .collect()
        };
        inner.set_bytes(USER_COMMENT, UNDEFINED, bytes);
    });
}

/// `None` if it is blank, as cameras leave it.
fn user_comment(bytes: &[u8], order: Order) -> Option<String> {
    let text = match bytes.split_at_checked(8)? {
        (b"UNICODE\0", units) => String::from_utf16_lossy(
            &units.chunks(2).map(|unit| order.number(unit) as u16).collect::<Vec<_>>(),
        ),
        (_, bytes) => Text::comment(bytes).unicode(),
    };
    Some(text.trim_matches(['\0', ' ']).to_owned()).filter(|text| !text.is_empty())
}
