//! XMP, which is changed in place so that everything else in it stays as it was written.

use std::ops::Range;

use roxmltree::{Document, Node, ParsingOptions};

use crate::raster::Size;

const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

enum Edit {
    Keep,
    Remove,
    Set(String),
}

fn parse(xml: &str) -> Option<Document<'_>> {
    // The parser recurses, so a packet of endless opening tags would overflow the stack.
    let mut depth = 0_i32;
    for tag in xml.split('<').skip(1) {
        let empty = tag.trim_end().ends_with("/>") && tag.matches('>').count() == 1;
        depth += if tag.starts_with('/') { -1 } else { i32::from(!empty && !tag.starts_with(['?', '!'])) };
        if !(0..100).contains(&depth) {
            return None;
        }
    }
    Document::parse_with_options(xml, ParsingOptions::default()).ok()
}

/// Each property, by namespace and name, whether it is written as an attribute or as an element.
fn edited(xml: &str, decide: impl Fn(&str, &str) -> Edit) -> Option<String> {
    let (document, mut edits) = (parse(xml)?, Vec::<(Range<usize>, String)>::new());
    for node in document.descendants().filter(Node::is_element) {
        let text = node.first_child().filter(Node::is_text).map(|text| text.range());
        let own = (node.tag_name().namespace(), node.tag_name().name(), node.range(), text);
        let attributes =
            node.attributes().map(|it| (it.namespace(), it.name(), it.range(), Some(it.range_value())));
        for (space, name, whole, value) in [own].into_iter().chain(attributes) {
            let inside_removed = edits.last().is_some_and(|(last, _)| last.end > whole.start);
            match decide(space.unwrap_or_default(), name) {
                Edit::Remove if !inside_removed => edits.push((whole, String::new())),
                Edit::Set(new) if !inside_removed => edits.extend(value.map(|value| (value, new))),
                _ => {}
            }
        }
    }
    let (mut result, mut done) = (String::new(), 0);
    for (range, new) in edits {
        result.extend([xml.get(done..range.start)?, &new]);
        done = range.end;
    }
    Some(result + xml.get(done..)?)
}

/// The packet without the pictures in it, and without mention of others in the same file. `more` is a
/// JPEG's overflow from it. `None` if it is not XML.
pub fn cleaned(packet: &[u8], more: Option<&[u8]>) -> Option<String> {
    const ABOUT_PICTURES: [&str; 7] = [
        "http://ns.google.com/photos/1.0/image/",
        "http://ns.google.com/photos/1.0/depthmap/",
        "http://ns.google.com/photos/1.0/container/",
        "http://ns.google.com/photos/dd/1.0/device/",
        "http://ns.adobe.com/hdr-gain-map/1.0/",
        "http://ns.adobe.com/xap/1.0/g/img/",
        "http://ns.adobe.com/xmp/note/",
    ];
    let clean = |packet: &[u8]| {
        let xml = std::str::from_utf8(packet).ok()?.trim_matches(['\0', '\u{feff}', ' ', '\n', '\r']);
        edited(xml, |space, name| {
            let moving = name.starts_with("MotionPhoto") || name.starts_with("MicroVideo");
            let picture =
                ABOUT_PICTURES.contains(&space) || moving || ["Thumbnails", "PageInfo"].contains(&name);
            if picture { Edit::Remove } else { Edit::Keep }
        })
    };
    let main = clean(packet)?;
    let Some(more) = more else { return Some(main) };
    let more = clean(more)?;
    let descriptions = |xml| {
        let document = parse(xml)?;
        let root = document.descendants().find(|node| node.has_tag_name((RDF, "RDF")))?;
        Some(root.first_child()?.range().start..root.last_child()?.range().end)
    };
    let end = descriptions(&main)?.end;
    Some([&main[..end], &more[descriptions(&more)?], &main[end..]].concat())
        .filter(|merged| parse(merged).is_some())
}

/// The packet for an upright picture of `size`.
pub fn updated(xml: &str, size: Size, dpi: Option<[f64; 2]>) -> String {
    let resolution =
        |axis: usize| dpi.map_or(Edit::Remove, |dpi| Edit::Set(format!("{:.0}/100", dpi[axis] * 100.0)));
    let decide = |space: &str, name: &str| match (space, name) {
        (TIFF, "Orientation") => Edit::Set("1".into()),
        (TIFF, "ImageWidth") | (EXIF, "PixelXDimension") => Edit::Set(size.width.to_string()),
        (TIFF, "ImageLength" | "ImageHeight") | (EXIF, "PixelYDimension") => {
            Edit::Set(size.height.to_string())
        }
        (TIFF, "XResolution") => resolution(0),
        (TIFF, "YResolution") => resolution(1),
        (TIFF, "ResolutionUnit") => Edit::Set("2".into()),
        _ => Edit::Keep,
    };
    edited(xml, decide).unwrap_or(xml.into())
}

/// The packet that stands in for one too long for a JPEG segment, and names it by its digest.
pub fn pointing_to(digest: &str) -> String {
    format!(
        "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF xmlns:rdf='{RDF}'><rdf:Description rdf:about='' \
         xmlns:xmpNote='http://ns.adobe.com/xmp/note/' xmpNote:HasExtendedXMP='{digest}'/></rdf:RDF></x:xmpmeta>"
    )
}
