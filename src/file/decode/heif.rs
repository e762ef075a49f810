//! HEIC and AVIF, which are two codecs in one container.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};

use super::{BufReadSeek, Decoded, PageInfo, avif, read_all};
use crate::file::metadata::Storage;
use crate::file::{Cause, Dropped, profile};
use crate::raster::{Picture, Size, check_memory};

pub fn decode(input: &mut impl BufReadSeek) -> Result<Decoded, Cause> {
    let bytes = read_all(input)?;
    let blame = |unsupported: bool| match (is_cut_short(&bytes), unsupported) {
        (true, _) => Cause::CutShort,
        (false, true) => Cause::Unsupported("this kind of HEIF".into()),
        (false, false) => Cause::Damaged,
    };
    let file = HeifFile::parse(&bytes).map_err(|_| blame(false))?;
    let (id, mut facts) = (file.primary_id, PageInfo::default());
    let (width, height) = file.image_size(id).ok().flatten().ok_or(blame(false))?;
    let area = Size::new(width, height).checked()?.area();
    let first_tile = file.referenced_items(id, b"dimg").first();
    let is_av1 = file.item(*first_tile.unwrap_or(&id)).is_ok_and(|item| item.item_type.0 == *b"av01");
    check_memory(area * if is_av1 { 24 } else { 12 })?;
    // Tiles and crops make the coded picture somewhat larger than the one that is stated.
    let most_pixels = 2 * area + (1 << 20);
    let mut av1 = avif::Reader { file: &file, most_pixels, code_points: None };
    let image = if is_av1 {
        av1.shown(id).map_err(|cause| if is_cut_short(&bytes) { Cause::CutShort } else { cause })?
    } else {
        heifer::decode_rgba8(&bytes, &heifer::Options { max_pixels: most_pixels, ..Default::default() })
            .map_err(|error| blame(matches!(error, heifer::Error::Unsupported(_))))?
    };
    let picture = Picture::from_bytes(Size::new(image.width, image.height), image.data)?;

    if let Some(block) = facts.readable(file.exif(id).ok()).flatten() {
        facts.read_exif(&block);
    }
    if let Some(packet) = facts.readable(file.xmp(id).ok()).flatten() {
        facts.read_xmp(&packet, None);
    }
    // The decoder has applied the container's own orientation, which EXIF only repeats.
    facts.orientation = None;
    facts.contents.storage = if picture.is_opaque() { Storage::Photo } else { Storage::Colour };
    let properties = |id| file.item_properties(id).into_iter().flatten();
    let mut code_points = av1.code_points;
    for property in first_tile.into_iter().chain([&id]).flat_map(|&id| properties(id)) {
        match property {
            Property::Color(ColorInfo::Icc(bytes)) => facts.read_profile(bytes),
            &Property::Color(ColorInfo::Nclx { primaries, transfer, .. }) => {
                code_points = Some([primaries as u8, transfer as u8])
            }
            Property::PixelInfo(bits) => {
                facts.note_dropped_if(bits.iter().any(|&bits| bits > 8), Dropped::Depth)
            }
            _ => {}
        }
    }
    if let Some([primaries, transfer]) = code_points.filter(|_| facts.contents.colour.profile.is_none()) {
        facts.contents.colour.profile = profile::from_code_points(primaries, transfer);
    }
    let companions = file.referencing_items(id, b"auxl").into_iter().any(|other| !is_alpha(&file, other));
    // The brand of a file that has an animation beside its still picture.
    let moves = has_brand(&bytes, &[b"msf1", b"avis"]);
    facts.note_dropped_if(companions || moves || file.top_level_image_ids().len() > 1, Dropped::Pictures);
    Ok(Decoded::new(picture, facts))
}

/// Whether the box that a file begins with names one of `brands`.
pub fn has_brand(file: &[u8], brands: &[&[u8]]) -> bool {
    file.chunks(4).take(16).any(|word| brands.contains(&word))
}

pub fn is_alpha(file: &HeifFile<'_>, id: ItemId) -> bool {
    file.item_properties(id).into_iter().flatten().any(|property| {
        matches!(property, Property::AuxiliaryType(kind) if kind.ends_with(":alpha") || kind.ends_with("auxid:1"))
    })
}

/// Whether the last box says that it is longer than what is there.
fn is_cut_short(mut rest: &[u8]) -> bool {
    while let Some(length) = rest.first_chunk().map(|length| u32::from_be_bytes(*length) as usize) {
        let long = rest
            .get(8..)
            .and_then(|rest| rest.first_chunk())
            .map(|length| u64::from_be_bytes(*length) as usize);
        match long.filter(|_| length == 1).unwrap_or(length) {
            ..8 => return false,
            length if length > rest.len() => return true,
            length => rest = &rest[length..],
        }
    }
    !rest.is_empty()
}
