//! XMP, which is changed in place so that everything else in it stays as it was written.

use std::ops::Range;

use roxmltree::{Document, Node};

use crate::raster::Size;

// The namespaces of the properties that are used here.
const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// What is to become of one property.
enum PropertyEdit {
    Keep,
    Remove,
    Set(String),
}

/// Applies what `decide` says of each property's namespace and name, whether the property is written as
/// an attribute or as an element. Returns `None` if `xml` is not XML.
fn edited(xml: &str, decide: impl Fn(&str, &str) -> PropertyEdit) -> Option<String> {
    let document = Document::parse(xml).ok()?;
    let mut result = String::new();
    let mut done = 0;
    let mut apply = |edit, whole: Range<usize>, value: Option<Range<usize>>| {
        let (range, new) = match (edit, value) {
            (PropertyEdit::Remove, _) => (whole, String::new()),
            (PropertyEdit::Set(new), Some(value)) => (value, new),
            (PropertyEdit::Set(_), None) | (PropertyEdit::Keep, _) => return,
        };
        // Otherwise it lies within something that has been removed.
        if let Some(unchanged) = xml.get(done..range.start) {
            result.extend([unchanged, &new]);
            done = range.end;
        }
    };
    for node in document.descendants().filter(Node::is_element) {
        let edit = decide(node.tag_name().namespace().unwrap_or_default(), node.tag_name().name());
        apply(edit, node.range(), node.first_child().filter(Node::is_text).map(|text| text.range()));
        for it in node.attributes() {
            apply(decide(it.namespace().unwrap_or_default(), it.name()), it.range(), Some(it.range_value()));
        }
    }
    Some(result + xml.get(done..)?)
}

/// The packet without the pictures in it, and without mention of others in the same file. A JPEG's
/// extended XMP, `more`, is merged into it. Returns `None` if either is not XML.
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
            if picture { PropertyEdit::Remove } else { PropertyEdit::Keep }
        })
    };
    let main = clean(packet)?;
    let Some(more) = more else { return Some(main) };
    let more = clean(more)?;
    let descriptions = |xml| {
        let document = Document::parse(xml).ok()?;
        let root = document.descendants().find(|node| node.has_tag_name((RDF, "RDF")))?;
        Some(root.first_child()?.range().start..root.last_child()?.range().end)
    };
    let end = descriptions(&main)?.end;
    let merged = [&main[..end], &more[descriptions(&more)?], &main[end..]].concat();
    Document::parse(&merged).is_ok().then_some(merged)
}

/// The packet with the size, orientation and resolution of an upright picture of `size`.
pub fn updated(xml: &str, size: Size, dpi: Option<[f64; 2]>) -> String {
    use PropertyEdit::{Keep, Remove, Set};
    let resolution = |axis: usize| dpi.map_or(Remove, |dpi| Set(format!("{:.0}/100", dpi[axis] * 100.0)));
    let decide = |space: &str, name: &str| match (space, name) {
        (TIFF, "Orientation") => Set("1".into()),
        (TIFF, "ImageWidth") | (EXIF, "PixelXDimension") => Set(size.width.to_string()),
        (TIFF, "ImageLength" | "ImageHeight") | (EXIF, "PixelYDimension") => Set(size.height.to_string()),
        (TIFF, "XResolution") => resolution(0),
        (TIFF, "YResolution") => resolution(1),
        (TIFF, "ResolutionUnit") => Set("2".into()),
        _ => Keep,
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
