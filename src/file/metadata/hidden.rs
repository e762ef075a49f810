//! Removing the pictures and drawings that notes carry, which would show what was cropped or painted out.
//!
//! Every value is judged by its content, with a [`PictureFinder`], so its name does not matter. Names serve
//! only to take a known picture's companions with it, and to word the warning. The smallest part that
//! holds a picture goes: one tag, property, record or text.

use std::collections::HashSet;

use roxmltree::NodeType;

use super::changes::Stale;
use super::finder::{PictureFinder, is_encoded};
use super::text::{Text, TextValue};
use super::xmp::{self, Property};
use super::{Notes, iptc, maker_note};
use crate::file::segments::LONGEST_BODY;
use crate::file::tags::{Directory, Value, tag};

/// Removes every picture and drawing, and returns the kinds that there were.
pub fn remove_pictures(notes: &mut Notes) -> Vec<Stale> {
    let mut finder = PictureFinder::default();
    let mut removed = Vec::from_iter(remove_depth_map(notes));
    if let Some(exif) = &mut notes.exif {
        remove_from_exif(&mut exif.directory, &mut finder, &mut removed);
    }
    remove_from_xmp(&mut notes.xmp, &mut finder, &mut removed);
    removed.extend(iptc::remove_pictures(&mut notes.iptc, &mut finder));
    remove_from_texts(&mut notes.texts, &mut finder, &mut removed);
    removed
}

/// Removes a depth map from XMP, with the properties that say how to read it.
pub fn remove_depth_map(notes: &mut Notes) -> Option<Stale> {
    const NAMESPACES: [&str; 3] = [
        "http://ns.google.com/photos/1.0/depthmap",
        "http://ns.google.com/photos/dd/1.0/depthmap",
        "http://ns.xdm.org/photos/1.0/depthmap",
    ];
    let is_depth = |space: &str, _: &str| NAMESPACES.contains(&space.trim_end_matches('/'));
    xmp::remove(&mut notes.xmp, is_depth).then_some(Stale::DepthMap)
}

fn remove_from_exif(directory: &mut Directory, finder: &mut PictureFinder, removed: &mut Vec<Stale>) {
    directory.values.retain(|&name, value| {
        let bytes = match value {
            Value::Data { bytes, .. } => bytes,
            Value::Directory(inner) => {
                remove_from_exif(inner, finder, removed);
                return true;
            }
        };
        if name == tag::MAKER_NOTE && maker_note::erase_previews(bytes) {
            removed.push(Stale::Preview);
        }
        if name == tag::IPTC {
            removed.extend(iptc::remove_pictures_from_records(bytes, finder));
        }
        let holds_picture = finder.finds_in(bytes);
        if holds_picture {
            removed.push(Stale::HiddenPicture);
        }
        !holds_picture && (name != tag::IPTC || !bytes.is_empty())
    });
}

/// Judges a series of named values. A picture may be cut into several that have one name, or numbered
/// names. Only the first shows what it is, so the later ones are known by their name.
#[derive(Default)]
struct PartTracker {
    /// The names, less their numbers, under which pictures have begun.
    picture_names: HashSet<String>,
    /// Whether the last value was a picture that filled a JPEG's segment, and so was probably cut off.
    was_cut_off: bool,
}

impl PartTracker {
    fn is_picture(&mut self, name: &str, value: &[u8], finder: &mut PictureFinder) -> bool {
        let name = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let continues = self.picture_names.contains(name) && (self.was_cut_off || is_encoded(value));
        let is_picture = continues || finder.finds_in(value);
        if is_picture {
            self.picture_names.insert(name.into());
        }
        self.was_cut_off = is_picture && value.len() == LONGEST_BODY;
        is_picture
    }
}

fn remove_from_xmp(packet: &mut Option<String>, finder: &mut PictureFinder, removed: &mut Vec<Stale>) {
    xmp::edit(packet, |document, edits| {
        let mut parts = PartTracker::default();
        // What lies before this offset is within something that has been removed.
        let mut removed_up_to = 0;
        for property in xmp::all_properties(document) {
            if property.range().start < removed_up_to {
                continue;
            }
            if let Some(kind) = kind_of_picture(property, &mut parts, finder) {
                edits.remove(property);
                removed.push(kind);
                removed_up_to = property.range().end;
            }
        }
        for node in document.descendants() {
            let is_aside = matches!(node.node_type(), NodeType::Comment | NodeType::PI);
            if is_aside && finder.finds_in(document.input_text()[node.range()].as_bytes()) {
                edits.replace(node.range(), "");
                removed.push(Stale::HiddenPicture);
            }
        }
    });
}

/// The kind of picture that an XMP property is, if it is one.
fn kind_of_picture(
    property: Property<'_>,
    parts: &mut PartTracker,
    finder: &mut PictureFinder,
) -> Option<Stale> {
    match property.name() {
        ("http://ns.adobe.com/xap/1.0/", "Thumbnails" | "PageInfo") => Some(Stale::Preview),
        ("http://ns.adobe.com/xap/1.0/g/img/", _) => Some(Stale::Preview),
        ("http://ns.google.com/photos/1.0/image/", _) => Some(Stale::HiddenPicture),
        // A drawing can be written as XML among the properties.
        ("http://www.w3.org/2000/svg", _) | (_, "svg" | "mxfile" | "mxGraphModel") => {
            Some(Stale::HiddenPicture)
        }
        (_, name) => {
            // The items of a list go by the name of the list.
            let name = match property {
                Property::Element(item) if name == "li" => item.ancestors().nth(2)?.tag_name().name(),
                Property::Element(_) | Property::Attribute(_) => name,
            };
            let text = property.text();
            let is_picture =
                !text.trim().is_empty() && parts.is_picture(name, text.trim().as_bytes(), finder);
            is_picture.then_some(Stale::HiddenPicture)
        }
    }
}

fn remove_from_texts(texts: &mut Vec<Text>, finder: &mut PictureFinder, removed: &mut Vec<Stale>) {
    /// The keywords under which programs keep the source of a diagram, some of it too plain to be known.
    const DIAGRAMS: [&str; 6] = ["mxfile", "mxgraphmodel", "excalidraw", "plantuml", "mermaid", "tldraw"];
    let mut parts = PartTracker::default();
    let count = texts.len();
    texts.retain(|text| {
        let keyword = text.keyword.to_lowercase();
        let is_picture = match &text.value {
            TextValue::Bytes(bytes) => parts.is_picture(&keyword, bytes, finder),
            TextValue::Unicode { text, language, translated_keyword } => {
                parts.is_picture(&keyword, text.as_bytes(), finder)
                    || [language, translated_keyword].iter().any(|label| finder.finds_in(label.as_bytes()))
            }
        };
        // A program's keyword is one word, and a person's may well be "Mermaid statue".
        let is_diagram = !keyword.contains(' ') && DIAGRAMS.iter().any(|name| keyword.contains(name));
        !is_picture && !is_diagram
    });
    if texts.len() < count {
        removed.push(Stale::HiddenPicture);
    }
}
