//! XMP that is too long for one JPEG segment.
//!
//! Such a packet is stored as two: a main one that fits, and an extension that the main one names by its
//! MD5 digest. Many programs read only the main one, so as much as possible stays there.

use std::collections::HashSet;

use roxmltree::{Document, Node};

use super::xmp::{self, NOTE, Property, RDF, XmpEdits};

/// The properties that have the first claim to the main packet, because people search and sort by them.
const FOREMOST: [&str; 8] =
    ["Rating", "Label", "subject", "hierarchicalSubject", "title", "description", "creator", "rights"];

/// A long packet as a JPEG stores it.
pub struct SplitXmp {
    pub main: String,
    pub extension: String,
    /// The extension's digest, as 32 hexadecimal digits.
    pub digest: String,
}

/// The `rdf:Description`s at the top of a packet, which hold its properties.
fn descriptions<'a>(document: &'a Document<'a>) -> Vec<Node<'a, 'a>> {
    let list = document.descendants().find(|node| node.has_tag_name((RDF, "RDF")));
    list.map(|list| list.children().filter(Node::is_element).collect()).unwrap_or_default()
}

fn properties_of<'a>(description: Node<'a, 'a>) -> Vec<Property<'a>> {
    let mut properties = Property::Element(description).children();
    properties.retain(|property| !matches!(property.name(), (RDF, _) | (_, "about")));
    properties
}

/// The packet with only the properties that `is_kept` picks, and with `added` among its descriptions. Its
/// padding goes, and so do the descriptions that are left empty.
fn rewritten(document: &Document<'_>, is_kept: impl Fn(Property<'_>) -> bool, added: &str) -> Option<String> {
    let xml = document.input_text();
    let root = document.root_element().range();
    let descriptions = descriptions(document);
    let end = descriptions.last()?.range().end;
    let mut edits = XmpEdits::default();
    edits.replace(0..root.start, "");
    edits.replace(end..end, added);
    edits.replace(root.end..xml.len(), "");
    for description in descriptions {
        let (kept, others): (Vec<_>, Vec<_>) =
            properties_of(description).into_iter().partition(|&it| is_kept(it));
        let unwanted = if kept.is_empty() { vec![Property::Element(description)] } else { others };
        for range in unwanted.into_iter().map(Property::range) {
            edits.replace(xml[..range.start].trim_end().len()..range.end, "");
        }
    }
    Some(edits.applied_to(xml))
}

/// Puts the properties of an extension back into its main packet. Returns `None` if either is no XMP.
pub fn merge(main: &str, extension: &str) -> Option<String> {
    let document = xmp::parse(extension)?;
    let mut added = String::new();
    for description in descriptions(&document) {
        // The namespaces that it inherits must be declared on it, now that it gets other ancestors.
        let text = &extension[description.range()];
        let (opening, rest) = text.split_at(text.find([' ', '\t', '\r', '\n', '/', '>'])?);
        let content = description.first_child().map_or(description.range().end, |child| child.range().start);
        let start_tag = &extension[description.range().start..content];
        let own: HashSet<&str> = start_tag.split(['=', ' ', '\t', '\r', '\n']).collect();
        added += opening;
        for space in description.namespaces() {
            let name = space.name().map_or("xmlns".into(), |prefix| format!("xmlns:{prefix}"));
            if !own.contains(name.as_str()) {
                added += &format!(" {name}=\"{}\"", space.uri().replace('&', "&amp;"));
            }
        }
        added += rest;
    }
    let merged = rewritten(&xmp::parse(main)?, |_| true, &added)?;
    xmp::parse(&merged).is_some().then_some(merged)
}

/// Splits a packet so that the main one has at most `room` bytes.
pub fn split(xml: &str, room: usize) -> SplitXmp {
    split_properties(xml, room).unwrap_or_else(|| {
        let digest = digest_of(xml);
        let list = format!("<rdf:RDF xmlns:rdf='{RDF}'>{}</rdf:RDF>", pointer_to(&digest));
        let main = wrapped(&format!("<x:xmpmeta xmlns:x='adobe:ns:meta/'>{list}</x:xmpmeta>"));
        SplitXmp { main, extension: xml.into(), digest }
    })
}

/// Fills the main packet with the foremost properties, and then with the others from the shortest up.
/// Returns `None` if even what surrounds them does not fit.
fn split_properties(xml: &str, room: usize) -> Option<SplitXmp> {
    let document = xmp::parse(xml)?;
    let mut candidates = Vec::new();
    for description in descriptions(&document) {
        let properties = properties_of(description);
        let lengths = properties.iter().map(|property| indented_length(xml, property.range()));
        let tags = indented_length(xml, description.range()) - lengths.clone().sum::<usize>();
        candidates
            .extend(properties.iter().zip(lengths).map(|(&it, length)| (it, length, description.id(), tags)));
    }
    candidates.sort_by_key(|&(property, length, ..)| (!FOREMOST.contains(&property.name().1), length));

    let mut used = wrapped(&rewritten(&document, |_| false, &pointer_to(&digest_of("")))?).len();
    let mut descriptions_in_main = HashSet::new();
    // Properties are told apart by where they begin.
    let mut in_main = HashSet::new();
    for (property, length, description, tags) in candidates {
        let cost = if descriptions_in_main.contains(&description) { length } else { length + tags };
        if used + cost <= room {
            used += cost;
            descriptions_in_main.insert(description);
            in_main.insert(property.range().start);
        }
    }
    let extension = rewritten(&document, |it| !in_main.contains(&it.range().start), "")?;
    let digest = digest_of(&extension);
    let main =
        wrapped(&rewritten(&document, |it| in_main.contains(&it.range().start), &pointer_to(&digest))?);
    (main.len() <= room).then_some(SplitXmp { main, extension, digest })
}

/// The length of a part of a packet, with the white space before it.
fn indented_length(xml: &str, range: std::ops::Range<usize>) -> usize {
    range.end - xml[..range.start].trim_end().len()
}

fn digest_of(extension: &str) -> String {
    format!("{:X}", md5::compute(extension))
}

/// The description with which a main packet names its extension.
fn pointer_to(digest: &str) -> String {
    format!(
        "<rdf:Description xmlns:rdf='{RDF}' rdf:about='' xmlns:xmpNote='{NOTE}' xmpNote:HasExtendedXMP='{digest}'/>"
    )
}

/// Adds the marks by which a program can find a packet in a file that it does not understand.
fn wrapped(xml: &str) -> String {
    format!("<?xpacket begin='\u{feff}' id='W5M0MpCehiHzreSzNTczkc9d'?>{xml}<?xpacket end='w'?>")
}
