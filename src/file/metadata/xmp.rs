//! XMP, which is changed in place so that everything else in it stays as it was written.
//!
//! A packet is XML in which a property may be an attribute or an element, and a structure may or may not
//! be wrapped in `rdf:Description`. [`Property`] hides those differences, and [`edit`] splices changes into
//! the text.

use std::ops::Range;

use roxmltree::{Attribute, Document, Node};

use super::StoredGrid;
use super::finder::PictureFinder;

// The namespaces of the properties that are used here.
const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
pub const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const NOTE: &str = "http://ns.adobe.com/xmp/note/";

/// A named value in a packet: a property, a field of a structure or an item of a list.
#[derive(Clone, Copy)]
pub enum Property<'a> {
    Element(Node<'a, 'a>),
    Attribute(Attribute<'a, 'a>),
}

impl<'a> Property<'a> {
    /// Its namespace, and its name within that.
    pub fn name(self) -> (&'a str, &'a str) {
        match self {
            Self::Element(node) => (node.tag_name().namespace().unwrap_or_default(), node.tag_name().name()),
            Self::Attribute(attribute) => (attribute.namespace().unwrap_or_default(), attribute.name()),
        }
    }

    /// Where all of it lies in the packet.
    pub fn range(self) -> Range<usize> {
        match self {
            Self::Element(node) => node.range(),
            Self::Attribute(attribute) => attribute.range(),
        }
    }

    /// Its own text, without that of its fields or items.
    pub fn text(self) -> String {
        match self {
            Self::Element(node) => node.children().filter(Node::is_text).filter_map(|it| it.text()).collect(),
            Self::Attribute(attribute) => attribute.value().into(),
        }
    }

    pub fn number(self) -> Option<f64> {
        self.text().trim().parse().ok()
    }

    /// Its attributes and the elements in it.
    pub fn children(self) -> Vec<Self> {
        let Self::Element(node) = self else { return Vec::new() };
        let elements = node.children().filter(Node::is_element).map(Self::Element);
        node.attributes().map(Self::Attribute).chain(elements).collect()
    }

    /// The field of a structure that has this name, in any namespace.
    pub fn field(self, name: &str) -> Option<Self> {
        self.children().into_iter().find_map(|child| match child.name() {
            (RDF, "Description") => child.field(name),
            (_, own) => (own == name).then_some(child),
        })
    }

    /// The items of a list.
    pub fn items(self) -> Vec<Self> {
        self.children().into_iter().flat_map(Self::children).filter(|it| it.name() == (RDF, "li")).collect()
    }
}

/// Every element and attribute of a packet, at any depth, each before what is in it.
pub fn all_properties<'a>(document: &'a Document<'a>) -> impl Iterator<Item = Property<'a>> {
    document.descendants().filter(Node::is_element).flat_map(|node| {
        std::iter::once(Property::Element(node)).chain(node.attributes().map(Property::Attribute))
    })
}

/// The changes to make to a packet's text, each a range and what takes its place.
#[derive(Default)]
pub struct XmpEdits(Vec<(Range<usize>, String)>);

impl XmpEdits {
    /// A change that lies within another has no effect.
    pub fn replace(&mut self, range: Range<usize>, new: impl Into<String>) {
        self.0.push((range, new.into()));
    }

    pub fn remove(&mut self, property: Property<'_>) {
        self.replace(property.range(), "");
    }

    /// Gives a simple property another value, which must need no escaping.
    pub fn set(&mut self, property: Property<'_>, value: impl ToString) {
        let range = match property {
            Property::Attribute(attribute) => attribute.range_value(),
            Property::Element(node) => {
                let Some(text) = node.first_child().filter(Node::is_text) else { return };
                let through_end_tag = &node.document().input_text()[..node.range().end];
                text.range().start..through_end_tag.rfind('<').unwrap_or(text.range().end)
            }
        };
        self.replace(range, value.to_string());
    }

    /// The text with the changes made.
    pub fn applied_to(mut self, xml: &str) -> String {
        self.0.sort_by_key(|(range, _)| range.start);
        let mut result = String::new();
        let mut done = 0;
        for (range, new) in self.0 {
            if let Some(unchanged) = xml.get(done..range.start) {
                result.extend([unchanged, &new]);
                done = range.end;
            }
        }
        result + xml.get(done..).unwrap_or_default()
    }
}

/// Parses a packet, or returns `None` if it is not XML or is nested deeper than any XMP is.
pub fn parse(xml: &str) -> Option<Document<'_>> {
    let document = Document::parse(xml).ok()?;
    let is_shallow = document.descendants().all(|node| node.ancestors().nth(100).is_none());
    is_shallow.then_some(document)
}

/// Makes the changes that `decide` asks for, if there is a packet. One that has nothing left is removed.
pub fn edit(packet: &mut Option<String>, decide: impl FnOnce(&Document<'_>, &mut XmpEdits)) {
    let Some(xml) = packet.as_deref() else { return };
    let Some(document) = parse(xml) else { return };
    let mut edits = XmpEdits::default();
    decide(&document, &mut edits);
    if !edits.0.is_empty() {
        let edited = edits.applied_to(xml);
        *packet = parse(&edited).is_some().then_some(edited);
    }
}

/// Removes the properties that `is_unwanted` picks by namespace and name. Returns whether there were any.
pub fn remove(packet: &mut Option<String>, is_unwanted: impl Fn(&str, &str) -> bool) -> bool {
    let mut found = false;
    edit(packet, |document, edits| {
        for property in all_properties(document) {
            let (space, name) = property.name();
            if is_unwanted(space, name) {
                edits.remove(property);
                found = true;
            }
        }
    });
    found
}

/// Reads a packet, or returns `None` if it is not XML. What it says of the rest of its file is left out,
/// because a gain map or a film that follows the picture is not carried over.
pub fn read(bytes: &[u8]) -> Option<String> {
    const ABOUT_THE_FILE: [&str; 4] = [
        "http://ns.google.com/photos/1.0/container/",
        "http://ns.google.com/photos/dd/1.0/device/",
        "http://ns.adobe.com/hdr-gain-map/1.0/",
        NOTE,
    ];
    let xml = std::str::from_utf8(bytes).ok()?.trim_matches(['\0', '\u{feff}', ' ', '\n', '\r']);
    parse(xml)?;
    let mut packet = Some(xml.into());
    edit(&mut packet, |document, edits| {
        let mut finder = PictureFinder::default();
        // What lies before this offset is within a property that has been decided.
        let mut decided_up_to = 0;
        for property in all_properties(document) {
            let (space, name) = property.name();
            let is_about_file = ABOUT_THE_FILE.contains(&space)
                || name.starts_with("MotionPhoto")
                || name.starts_with("MicroVideo");
            if is_about_file && property.range().start >= decided_up_to {
                decided_up_to = property.range().end;
                // One that has its picture in itself is treated as any other hidden picture.
                if !finder.finds_in(xml[property.range()].as_bytes()) {
                    edits.remove(property);
                }
            }
        }
    });
    packet
}

/// Brings the size, orientation and resolution up to date, where the packet states them.
pub fn describe(packet: &mut Option<String>, grid: StoredGrid) {
    let fraction = |dots: f64| format!("{:.0}/100", dots * 100.0);
    edit(packet, |document, edits| {
        for property in all_properties(document) {
            let value = match (property.name(), grid.dpi) {
                ((TIFF, "Orientation"), _) => grid.orientation.to_exif().to_string(),
                ((TIFF, "ImageWidth") | (EXIF, "PixelXDimension"), _) => grid.size.width.to_string(),
                ((TIFF, "ImageLength" | "ImageHeight") | (EXIF, "PixelYDimension"), _) => {
                    grid.size.height.to_string()
                }
                ((TIFF, "XResolution"), Some([across, _])) => fraction(across),
                ((TIFF, "YResolution"), Some([_, down])) => fraction(down),
                ((TIFF, "ResolutionUnit"), Some(_)) => "2".into(),
                _ => continue,
            };
            edits.set(property, value);
        }
    });
}
