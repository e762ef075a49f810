use heifer::heifer_isobmff::HeifFile;
use heifer::heifer_isobmff::boxes::{ColorInfo, Property};

use super::{Decoded, Facts, Input, read_all};
use crate::file::metadata::Storage;
use crate::file::{Cause, Dropped, profile};
use crate::raster::{Picture, Size, check_memory};

pub fn decode(input: &mut impl Input) -> Result<Decoded, Cause> {
    let bytes = read_all(input)?;
    let blame = |unsupported: bool| match (is_cut_short(&bytes), unsupported) {
        (true, _) => Cause::CutShort,
        (false, true) => Cause::Unsupported("this kind of HEIF".into()),
        (false, false) => Cause::Damaged,
    };
    let file = HeifFile::parse(&bytes).map_err(|_| blame(false))?;
    let (id, mut facts) = (file.primary_id, Facts::default());
    let (width, height) = file.image_size(id).ok().flatten().ok_or(blame(false))?;
    let area = Size::new(width, height).checked()?.area();
    check_memory(area * 12)?;
    // Tiles and crops make the coded picture somewhat larger than the one that is stated.
    let options = heifer::Options { max_pixels: 2 * area + (1 << 20), ..Default::default() };
    let image = heifer::decode_rgba8(&bytes, &options)
        .map_err(|error| blame(matches!(error, heifer::Error::Unsupported(_))))?;
    let picture = Picture::from_bytes(Size::new(image.width, image.height), image.data)?;

    if let Some(block) = facts.readable(file.exif(id).ok()).flatten() {
        facts.read_exif(&block);
    }
    if let Some(packet) = facts.readable(file.xmp(id).ok()).flatten() {
        facts.read_xmp(&packet, None);
    }
    // The decoder has applied the container's own orientation, which EXIF only repeats.
    facts.orientation = None;
    facts.contents.storage = Storage::Photo;
    let properties = |id| file.item_properties(id).into_iter().flatten();
    let first_tile = file.referenced_items(id, b"dimg").first();
    for property in first_tile.into_iter().chain([&id]).flat_map(|&id| properties(id)) {
        match property {
            Property::Color(ColorInfo::Icc(bytes)) => facts.read_profile(bytes),
            &Property::Color(ColorInfo::Nclx { primaries, transfer, .. })
                if facts.contents.colour.profile.is_none() =>
            {
                facts.contents.colour.profile = profile::from_code_points(primaries as u8, transfer as u8);
            }
            Property::PixelInfo(bits) => facts.drop_if(bits.iter().any(|&bits| bits > 8), Dropped::Depth),
            _ => {}
        }
    }
    let is_alpha = |property: &Property| matches!(property, Property::AuxiliaryType(kind) if kind.ends_with(":alpha") || kind.ends_with("auxid:1"));
    let companions =
        file.referencing_items(id, b"auxl").into_iter().any(|other| !properties(other).any(is_alpha));
    facts.drop_if(companions || file.top_level_image_ids().len() > 1, Dropped::Pictures);
    Ok(Decoded::new(picture, facts))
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
