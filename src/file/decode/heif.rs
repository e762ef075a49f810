//! HEIC and AVIF, which are two codecs in one container. The `heifer` crate parses the container and
//! decodes HEIC, and [`avif`] decodes AVIF.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};

use super::{BufReadSeek, Decoded, PageInfo, avif, field_at, read_all};
use crate::file::metadata::Storage;
use crate::file::{Cause, Dropped, profile};
use crate::raster::{Picture, Size, check_memory};

/// Decodes the file's primary picture.
pub fn decode(input: &mut impl BufReadSeek) -> Result<Decoded, Cause> {
    let bytes = read_all(input)?;
    decode_primary(&bytes).map_err(|cause| if is_cut_short(&bytes) { cause.in_short_file() } else { cause })
}

fn decode_primary(bytes: &[u8]) -> Result<Decoded, Cause> {
    let file = HeifFile::parse(bytes).map_err(|_| Cause::Damaged)?;
    let id = file.primary_id;
    let (width, height) = file.image_size(id).ok().flatten().ok_or(Cause::Damaged)?;
    let area = Size::new(width, height).checked()?.area();
    let first_tile = *file.referenced_items(id, b"dimg").first().unwrap_or(&id);
    let is_av1 = file.item(first_tile).is_ok_and(|item| item.item_type.0 == *b"av01");
    check_memory(area * if is_av1 { 24 } else { 12 })?;
    // Tiles and crops make the coded picture somewhat larger than the one that is stated.
    let max_pixels = 2 * area + (1 << 20);
    let mut av1 = avif::Av1Items { file: &file, max_pixels, code_points: None };
    let image = if is_av1 {
        av1.decode_as_shown(id)?
    } else {
        match heifer::decode_rgba8(bytes, &heifer::Options { max_pixels, ..Default::default() }) {
            Err(heifer::Error::Unsupported(_)) => return Err(Cause::Unsupported("this kind of HEIF".into())),
            result => result.map_err(|_| Cause::Damaged)?,
        }
    };
    let picture = Picture::from_bytes(Size::new(image.width, image.height), image.data)?;

    let mut info = PageInfo::default();
    if let Some(Some(block)) = info.readable(file.exif(id).ok()) {
        info.read_exif(&block);
    }
    if let Some(Some(packet)) = info.readable(file.xmp(id).ok()) {
        info.read_xmp(&packet, None);
    }
    // The decoder has applied the container's own orientation, which EXIF only repeats.
    info.orientation = None;
    info.contents.storage = if picture.is_opaque() { Storage::Photo } else { Storage::Colour };
    let mut code_points = av1.code_points;
    for property in properties(&file, first_tile).chain(properties(&file, id)) {
        match property {
            Property::Color(ColorInfo::Icc(bytes)) => info.read_profile(bytes),
            &Property::Color(ColorInfo::Nclx { primaries, transfer, .. }) => {
                code_points = Some([primaries as u8, transfer as u8])
            }
            Property::PixelInfo(bits) => info.note_dropped_if(bits.iter().any(|&it| it > 8), Dropped::Depth),
            _ => {}
        }
    }
    if let (None, Some([primaries, transfer])) = (&info.contents.colour.profile, code_points) {
        info.contents.colour.profile = profile::from_code_points(primaries, transfer);
    }
    let has_maps = file.referencing_items(id, b"auxl").into_iter().any(|other| !is_alpha(&file, other));
    let has_animation = has_brand(bytes, &[b"msf1", b"avis"]);
    info.note_dropped_if(
        has_maps || has_animation || file.top_level_image_ids().len() > 1,
        Dropped::Pictures,
    );
    Ok(Decoded::new(picture, info))
}

/// Whether the box that a file begins with names one of `brands`.
pub fn has_brand(file: &[u8], brands: &[&[u8]]) -> bool {
    file.chunks(4).take(16).any(|word| brands.contains(&word))
}

/// An item's properties, in the order in which they apply.
pub fn properties<'a>(file: &'a HeifFile<'_>, id: ItemId) -> impl Iterator<Item = &'a Property> {
    file.item_properties(id).into_iter().flatten()
}

/// Whether an auxiliary item holds transparency, and not a depth map or a gain map.
pub fn is_alpha(file: &HeifFile<'_>, id: ItemId) -> bool {
    let names_alpha = |kind: &str| kind.ends_with(":alpha") || kind.ends_with("auxid:1");
    properties(file, id).any(|property| matches!(property, Property::AuxiliaryType(it) if names_alpha(it)))
}

/// Whether the last box says that it is longer than what is there.
fn is_cut_short(mut rest: &[u8]) -> bool {
    while let Some(length) = field_at(rest, 0).map(u32::from_be_bytes) {
        // A length of 1 says that one of 64 bits follows the box's name.
        let long_length = field_at(rest, 8).map(u64::from_be_bytes);
        match if length == 1 { long_length.unwrap_or(1) } else { length.into() } {
            ..8 => return false,
            length if length > rest.len() as u64 => return true,
            length => rest = &rest[length as usize..],
        }
    }
    !rest.is_empty()
}
