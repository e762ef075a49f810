//! Notes that point at places in the picture: faces, the subject, a panorama's horizon, a map's corners.
//!
//! All of them count from the pixels as they are stored, before EXIF's orientation. Faces and the subject
//! follow a [`Movement`]. Panorama and map tags are only removed.

use super::changes::Stale;
use super::movement::{CentredBox, Movement};
use super::xmp::{self, EXIF, Property, XmpEdits};
use super::{Notes, iptc};
use crate::file::tags::{Directory, SHORT, tag};

// The namespaces of the four ways to mark faces and other regions.
const MWG: &str = "http://www.metadataworkinggroup.com/schemas/regions/";
const ACDSEE: &str = "http://ns.acdsee.com/regions/";
const MICROSOFT: &str = "http://ns.microsoft.com/photo/1.2/t/RegionInfo#";
const IPTC: &str = "http://iptc.org/std/Iptc4xmpExt/2008-02-29/";

/// EXIF's subject area and subject location.
const SUBJECT_TAGS: [u16; 2] = [37396, 41492];

/// Moves every region, and removes those that have left the picture. With no known movement all must go.
pub fn follow(notes: &mut Notes, movement: Option<Movement>) -> Vec<Stale> {
    let mut any_lost = false;
    if let Some(exif) = &mut notes.exif {
        any_lost |= follow_in_exif(&mut exif.directory, movement);
        exif.directory.change_inner(tag::EXIF, |inner| any_lost |= follow_in_exif(inner, movement));
    }
    xmp::edit(&mut notes.xmp, |document, edits| {
        for property in xmp::all_properties(document) {
            any_lost |= follow_in_xmp(property, movement, edits);
        }
    });
    any_lost.then_some(Stale::Region).into_iter().chain(iptc::move_paths(&mut notes.iptc, movement)).collect()
}

/// Moves the subject's tags in one directory. Returns whether any was lost.
fn follow_in_exif(directory: &mut Directory, movement: Option<Movement>) -> bool {
    let mut any_lost = false;
    for name in SUBJECT_TAGS {
        let numbers: Vec<f64> = directory.numbers(name).into_iter().map(|number| number as f64).collect();
        match movement.and_then(|movement| moved_subject(&numbers, movement)) {
            Some(moved) => directory.set(name, SHORT, &moved),
            None => any_lost |= directory.values.remove(&name).is_some(),
        }
    }
    any_lost
}

/// Moves a subject as EXIF gives it: its middle pixel, and then nothing, a diameter, or a width and height.
fn moved_subject(numbers: &[f64], movement: Movement) -> Option<Vec<u64>> {
    let (&[x, y], extent) = numbers.split_first_chunk()?;
    let size = match *extent {
        [] | [_] => [0.0; 2],
        [width, height] => [width, height],
        _ => return None,
    };
    let moved = movement.bounds(CentredBox { centre: [x + 0.5, y + 0.5], size })?;
    let mut numbers = moved.centre.map(f64::floor).to_vec();
    match *extent {
        [] => {}
        [diameter] => numbers.push(movement.diameter(diameter).round()),
        _ => numbers.extend(moved.size.map(f64::round)),
    }
    numbers.into_iter().map(|number| u16::try_from(number as u64).ok().map(u64::from)).collect()
}

/// Moves the regions that one XMP property holds, if it holds any. Returns whether any was lost.
fn follow_in_xmp(property: Property<'_>, movement: Option<Movement>, edits: &mut XmpEdits) -> bool {
    type MoveRegion = fn(Property<'_>, Movement, &mut XmpEdits) -> Option<()>;
    let (regions, move_region): (_, MoveRegion) = match property.name() {
        (MWG | ACDSEE, "RegionList") => (property.items(), move_areas),
        (MICROSOFT, "Regions") => (property.items(), move_rectangle),
        (IPTC, "ImageRegion") => (property.items(), move_boundary),
        (EXIF, "SubjectArea" | "SubjectLocation") => (vec![property], move_subject),
        (MWG | ACDSEE, "AppliedToDimensions") => {
            if let Some(movement) = movement {
                write_fields(property, ["w", "h"], movement.after, edits);
            }
            return false;
        }
        _ => return false,
    };
    let mut any_lost = false;
    for region in regions {
        if movement.and_then(|movement| move_region(region, movement, edits)).is_none() {
            edits.remove(region);
            any_lost = true;
        }
    }
    any_lost
}

/// The pixels in one unit of a region's numbers, across and down, before a movement and after it.
#[derive(Clone, Copy)]
struct RegionUnits {
    before: [f64; 2],
    after: [f64; 2],
}

impl RegionUnits {
    /// Numbers are fractions of the picture's sides, unless the field `unit` says "pixel".
    fn new(unit: Option<Property<'_>>, movement: Movement) -> Self {
        if unit.is_some_and(|unit| unit.text().trim() == "pixel") {
            Self { before: [1.0; 2], after: [1.0; 2] }
        } else {
            Self { before: movement.before, after: movement.after }
        }
    }

    fn stored_pixels(self, numbers: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| numbers[axis] * self.before[axis])
    }

    fn new_numbers(self, pixels: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| pixels[axis] / self.after[axis])
    }

    /// Moves a box that is given by its centre and its size, in these units.
    fn move_centred(self, centre: [f64; 2], size: [f64; 2], movement: Movement) -> Option<[[f64; 2]; 2]> {
        let stored = CentredBox { centre: self.stored_pixels(centre), size: self.stored_pixels(size) };
        let moved = movement.bounds(stored)?;
        Some([moved.centre, moved.size].map(|pixels| self.new_numbers(pixels)))
    }

    /// Moves a box that is given by its top left corner and its size, in these units.
    fn move_cornered(self, corner: [f64; 2], size: [f64; 2], movement: Movement) -> Option<[[f64; 2]; 2]> {
        let centre = [0, 1].map(|axis| corner[axis] + size[axis] / 2.0);
        let [centre, size] = self.move_centred(centre, size, movement)?;
        Some([[0, 1].map(|axis| centre[axis] - size[axis] / 2.0), size])
    }
}

fn read_fields(structure: Property<'_>, [across, down]: [&str; 2]) -> Option<[f64; 2]> {
    Some([structure.field(across)?.number()?, structure.field(down)?.number()?])
}

/// Sets those of the named fields that a structure has.
fn write_fields<const N: usize>(
    structure: Property<'_>,
    names: [&str; N],
    numbers: [f64; N],
    edits: &mut XmpEdits,
) {
    for (name, number) in names.into_iter().zip(numbers) {
        if let Some(field) = structure.field(name) {
            edits.set(field, rounded(number));
        }
    }
}

/// Rounds to the six decimals that these schemes are written with. Adding zero turns -0 into 0.
fn rounded(number: f64) -> f64 {
    (number * 1e6).round() / 1e6 + 0.0
}

/// Moves a region of the Metadata Working Group's or ACDSee's. An area is a centre, with a width and a
/// height, or a diameter as a fraction of the shorter side, or neither.
fn move_areas(region: Property<'_>, movement: Movement, edits: &mut XmpEdits) -> Option<()> {
    for area in ["Area", "DLYArea", "ALGArea"].into_iter().filter_map(|name| region.field(name)) {
        let units = RegionUnits::new(area.field("unit"), movement);
        let size = read_fields(area, ["w", "h"]).unwrap_or_default();
        let [centre, size] = units.move_centred(read_fields(area, ["x", "y"])?, size, movement)?;
        write_fields(area, ["x", "y"], centre, edits);
        write_fields(area, ["w", "h"], size, edits);
        if let Some(diameter) = area.field("d").and_then(Property::number) {
            let [before, after] = [units.before, units.after].map(|[across, down]| across.min(down));
            write_fields(area, ["d"], [movement.diameter(diameter * before) / after], edits);
        }
    }
    Some(())
}

/// Moves a region of Microsoft's, whose rectangle is the text "left, top, width, height".
fn move_rectangle(region: Property<'_>, movement: Movement, edits: &mut XmpEdits) -> Option<()> {
    // A person may be named without being placed.
    let Some(rectangle) = region.field("Rectangle") else { return Some(()) };
    let numbers: Vec<f64> =
        rectangle.text().split(',').map(|it| it.trim().parse().ok()).collect::<Option<_>>()?;
    let [left, top, width, height] = numbers.try_into().ok()?;
    let moved = RegionUnits::new(None, movement).move_cornered([left, top], [width, height], movement)?;
    let numbers: Vec<String> = moved.as_flattened().iter().map(|&it| rounded(it).to_string()).collect();
    edits.set(rectangle, numbers.join(", "));
    Some(())
}

/// Moves a region of IPTC's: a rectangle by its corner, a circle by its centre and its radius across, or
/// a polygon by its vertices.
fn move_boundary(region: Property<'_>, movement: Movement, edits: &mut XmpEdits) -> Option<()> {
    const PLACE: [&str; 2] = ["rbX", "rbY"];
    const SIZE: [&str; 2] = ["rbW", "rbH"];
    let Some(boundary) = region.field("RegionBoundary") else { return Some(()) };
    let units = RegionUnits::new(boundary.field("rbUnit"), movement);
    if let Some(vertices) = boundary.field("rbVertices") {
        let mut least = [f64::INFINITY; 2];
        let mut most = [f64::NEG_INFINITY; 2];
        for vertex in vertices.items() {
            let stored = read_fields(vertex, PLACE)?;
            least = [0, 1].map(|axis| least[axis].min(stored[axis]));
            most = [0, 1].map(|axis| most[axis].max(stored[axis]));
            let moved = movement.point(units.stored_pixels(stored));
            let inside = [0, 1].map(|axis| moved[axis].min(movement.after[axis]).max(0.0));
            write_fields(vertex, PLACE, units.new_numbers(inside), edits);
        }
        return units.move_cornered(least, [0, 1].map(|axis| most[axis] - least[axis]), movement).map(drop);
    }
    let size = read_fields(boundary, SIZE).unwrap_or_default();
    let [place, size] = units.move_cornered(read_fields(boundary, PLACE)?, size, movement)?;
    write_fields(boundary, PLACE, place, edits);
    write_fields(boundary, SIZE, size, edits);
    if let Some(radius) = boundary.field("rbRx").and_then(Property::number) {
        write_fields(
            boundary,
            ["rbRx"],
            [movement.diameter(radius * units.before[0]) / units.after[0]],
            edits,
        );
    }
    Some(())
}

/// Moves XMP's copy of EXIF's subject area or location, which is a list of the same numbers.
fn move_subject(subject: Property<'_>, movement: Movement, edits: &mut XmpEdits) -> Option<()> {
    let items = subject.items();
    let numbers: Vec<f64> = items.iter().map(|item| item.number()).collect::<Option<_>>()?;
    for (item, number) in items.into_iter().zip(moved_subject(&numbers, movement)?) {
        edits.set(item, number);
    }
    Some(())
}

/// Removes what tells a viewer to wrap the picture round a sphere or a cylinder.
pub fn remove_panorama(notes: &mut Notes) -> Option<Stale> {
    const NAMESPACES: [&str; 2] =
        ["http://ns.google.com/photos/1.0/panorama/", "http://ns.google.com/videos/1.0/spherical/"];
    const MICROSOFT_STITCH: u16 = 18248;
    let in_xmp = xmp::remove(&mut notes.xmp, |space, name| {
        NAMESPACES.contains(&space) || name.starts_with("PanoramicStitch")
    });
    (remove_tags(notes, &[MICROSOFT_STITCH]) || in_xmp).then_some(Stale::Panorama)
}

/// Removes what ties the pixels to places on Earth. Where the camera stood is still true, and stays.
pub fn remove_map(notes: &mut Notes) -> Option<Stale> {
    // The pixel scale, Intergraph's matrix, the tie points, the transformation, the three tags of
    // GeoTIFF's keys, and a satellite's polynomial coefficients.
    const GEOTIFF: [u16; 8] = [33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844];
    remove_tags(notes, &GEOTIFF).then_some(Stale::Map)
}

/// Removes tags from EXIF's first directory, and returns whether there were any.
fn remove_tags(notes: &mut Notes, names: &[u16]) -> bool {
    let Some(exif) = &mut notes.exif else { return false };
    let count = exif.directory.values.len();
    exif.directory.values.retain(|name, _| !names.contains(name));
    exif.directory.values.len() < count
}
