//! IPTC records, and the list of Photoshop resources that they travel in.

use super::changes::Stale;
use super::finder::PictureFinder;
use super::movement::Movement;
use super::{Metadata, Notes};
use crate::file::tags::tag;

/// The resource that holds the IPTC records.
const RECORDS: u16 = 0x0404;
const RESOLUTION: u16 = 0x03ed;
const THUMBNAILS: [u16; 2] = [0x0409, 0x040c];
/// The resolution, and copies of the profile, EXIF and XMP. They would contradict the ones that are saved.
const COPIES: [u16; 5] = [RESOLUTION, 0x040f, 0x0422, 0x0423, 0x0424];
/// The first byte of every IPTC record.
const RECORD_MARK: u8 = 0x1c;

/// One item of Photoshop's list.
#[derive(PartialEq)]
struct Resource {
    id: u16,
    /// Its signature, its id and its name, as they are stored.
    header: Vec<u8>,
    data: Vec<u8>,
}

impl Resource {
    fn of_records(records: &[u8]) -> Self {
        Self { id: RECORDS, header: b"8BIM\x04\x04\0\0".into(), data: records.into() }
    }

    /// Its bytes in a list, padded to an even length.
    fn encode(&self) -> Vec<u8> {
        let length = (self.data.len() as u32).to_be_bytes();
        [&self.header[..], &length, &self.data, &[0][..self.data.len() % 2]].concat()
    }
}

/// Splits the first resource off a list: its id, its header, its data, and the rest of the list.
fn split_resource(list: &[u8]) -> Option<(u16, [&[u8]; 3])> {
    let &[high, low, name_length] = list.get(4..)?.first_chunk()?;
    let (header, rest) = list.split_at_checked(6 + (usize::from(name_length) + 1).next_multiple_of(2))?;
    let (length, rest) = rest.split_first_chunk()?;
    let data = rest.get(..u32::from_be_bytes(*length) as usize)?;
    let rest = rest.get(data.len().next_multiple_of(2)..).unwrap_or_default();
    Some((u16::from_be_bytes([high, low]), [header, data, rest]))
}

/// Splits a list into its resources, or returns `None` if it is damaged.
fn resources(mut list: &[u8]) -> Option<Vec<Resource>> {
    let mut found = Vec::new();
    while list.iter().any(|&byte| byte != 0) {
        let (id, [header, data, rest]) = split_resource(list)?;
        found.push(Resource { id, header: header.into(), data: data.into() });
        list = rest;
    }
    Some(found)
}

/// Changes the resources of a list. One that ends up empty is removed.
fn edit(list: &mut Option<Vec<u8>>, change: impl FnOnce(&mut Vec<Resource>)) {
    let Some(mut resources) = resources(list.as_deref().unwrap_or_default()) else { return };
    change(&mut resources);
    *list = (!resources.is_empty()).then(|| resources.iter().flat_map(Resource::encode).collect());
}

/// The data of the first resource in a list that has the id `wanted`.
fn find(mut list: &[u8], wanted: u16) -> Option<&[u8]> {
    loop {
        let (id, [_, data, rest]) = split_resource(list)?;
        if id == wanted {
            return Some(data);
        }
        list = rest;
    }
}

/// The IPTC records in a list of resources.
pub fn records(list: &[u8]) -> Option<&[u8]> {
    find(list, RECORDS)
}

/// The dots per inch that a list states. Each is a number with 16 bits after the point, and then the units
/// that Photoshop shows it in.
pub fn resolution(list: &[u8]) -> Option<[f64; 2]> {
    let &[across, _, down, _] = find(list, RESOLUTION)?.as_chunks().0 else { return None };
    Metadata::dpi_from([across, down].map(|dots| u32::from_be_bytes(dots).into()), 1.0 / 65536.0)
}

/// Whether two blocks have the same records. A TIFF pads its block with zeros.
fn are_same_records(one: &[u8], other: &[u8]) -> bool {
    let common = one.len().min(other.len());
    one[..common] == other[..common] && one[common..].iter().chain(&other[common..]).all(|&byte| byte == 0)
}

/// Adds to a list what it lacks of another list, or of bare records. Returns `None` if they are damaged.
pub fn add(list: &mut Option<Vec<u8>>, bytes: &[u8]) -> Option<()> {
    let mut new = if bytes.first() == Some(&RECORD_MARK) {
        vec![Resource::of_records(bytes)]
    } else {
        resources(bytes)?
    };
    edit(list, |known| {
        let is_known =
            |it: &Resource| known.iter().any(|old| old.id == it.id && are_same_records(&old.data, &it.data));
        new.retain(|it| !COPIES.contains(&it.id) && !is_known(it));
        known.append(&mut new);
    });
    Some(())
}

/// A file may have IPTC records in a tag of EXIF's as well as among Photoshop's resources. They are moved
/// to the resources, where most programs look, unless those have other records. Then both blocks stay.
pub fn settle_blocks(notes: &mut Notes) {
    let Some(exif) = &mut notes.exif else { return };
    let Some(in_exif) = exif.directory.bytes(tag::IPTC) else { return };
    let differs = notes.iptc.as_deref().and_then(records).is_some_and(|own| !are_same_records(own, in_exif));
    if !differs && add(&mut notes.iptc, in_exif).is_some() {
        exif.directory.values.remove(&tag::IPTC);
        notes.exif.take_if(|exif| exif.directory.values.is_empty());
    }
}

/// Removes the resources and the records that hold pictures, and returns the kinds that there were.
pub fn remove_pictures(list: &mut Option<Vec<u8>>, finder: &mut PictureFinder) -> Vec<Stale> {
    let mut removed = Vec::new();
    edit(list, |resources| {
        resources.retain_mut(|resource| {
            if resource.id == RECORDS {
                removed.extend(remove_pictures_from_records(&mut resource.data, finder));
            }
            let kind = if THUMBNAILS.contains(&resource.id) {
                Some(Stale::Preview)
            } else {
                finder.finds_in(&resource.data).then_some(Stale::HiddenPicture)
            };
            removed.extend(kind);
            kind.is_none()
        });
    });
    removed
}

/// Removes the IPTC records that hold pictures, and returns the kinds that there were.
pub fn remove_pictures_from_records(records: &mut Vec<u8>, finder: &mut PictureFinder) -> Vec<Stale> {
    let mut removed = Vec::new();
    let mut kept = Vec::new();
    let mut rest = &records[..];
    while let Some((header, value)) = first_record(rest) {
        match header {
            // The preview's format, its version and its data; and a rasterised caption.
            [_, 2, 200..=202 | 125, ..] => removed.push(Stale::Preview),
            _ if finder.finds_in(value) => removed.push(Stale::HiddenPicture),
            _ => kept.extend([header, value].concat()),
        }
        rest = &rest[header.len() + value.len()..];
    }
    kept.extend(rest);
    *records = kept;
    removed
}

/// The header and the value of the record that `records` begins with. A header is the mark, two numbers
/// that say what the value means, and its length. A length with its top bit set counts the bytes of the real one.
fn first_record(records: &[u8]) -> Option<(&[u8], &[u8])> {
    let &[RECORD_MARK, _, _, high, low] = records.first_chunk()? else { return None };
    let (header, length) = match (high, usize::from(low)) {
        (0x80, width @ 1..=4) => (records.get(..5 + width)?, records.get(5..5 + width)?),
        _ => (&records[..5], &records[3..5]),
    };
    let length = length.iter().fold(0, |length, &byte| length << 8 | usize::from(byte));
    Some((header, records[header.len()..].get(..length)?))
}

/// Moves Photoshop's paths, such as a clipping path, with the picture. With no known movement they go.
pub fn move_paths(list: &mut Option<Vec<u8>>, movement: Option<Movement>) -> Option<Stale> {
    let mut removed = None;
    edit(list, |resources| {
        resources.retain_mut(|resource| {
            // The work path, and the saved ones.
            if !matches!(resource.id, 1025 | 2000..=2997) {
                return true;
            }
            match movement {
                Some(movement) => move_path(&mut resource.data, movement),
                None => removed = Some(Stale::Path),
            }
            movement.is_some()
        });
    });
    removed
}

/// A path is records of 26 bytes. A knot's has three points, each a y and an x as fractions of the
/// picture's sides, with 24 bits after the point.
fn move_path(path: &mut [u8], movement: Movement) {
    const ONE: f64 = (1 << 24) as f64;
    for record in path.as_chunks_mut::<26>().0 {
        let [0, 1 | 2 | 4 | 5, points @ ..] = record else { continue };
        for [y, x] in points.as_chunks_mut::<4>().0.as_chunks_mut().0 {
            let fractions = [*x, *y].map(|bytes| f64::from(i32::from_be_bytes(bytes)) / ONE);
            let moved = movement.point([0, 1].map(|axis| fractions[axis] * movement.before[axis]));
            [*x, *y] =
                [0, 1].map(|axis| ((moved[axis] / movement.after[axis] * ONE).round() as i32).to_be_bytes());
        }
    }
}
