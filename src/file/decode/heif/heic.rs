//! The pixels of a HEIC, which the `heifer` crate decodes and puts together.

use heifer::heifer_hevc_dec::Error as HevcError;
use heifer::heifer_hevc_dec::nal::NalUnit;
use heifer::heifer_hevc_dec::params::ParameterSets;
use heifer::{Error, Options};

use super::container::{CodecOutput, HeifLevel, PrimaryItem, unknown_item_type};
use crate::file::Cause;
use crate::file::decode::hdr::HdrCoding;

/// Decodes the primary item.
pub fn decode<S: HeifLevel>(item: &PrimaryItem<'_>) -> Result<CodecOutput<S>, Cause> {
    let options = Options { max_pixels: item.max_pixels, ..Options::default() };
    let image = (S::DECODE_HEIC)(item.bytes, &options).map_err(|error| blame(item, error))?;
    Ok(CodecOutput { image, code_points: hdr_code_points(item) })
}

/// The primaries and the transfer in the stream's own parameters, if they say that it is HDR. Other
/// values there are a video encoder's defaults, which viewers of still pictures pass over.
fn hdr_code_points(item: &PrimaryItem<'_>) -> Option<[u8; 2]> {
    let mut sets = ParameterSets::default();
    for unit in &item.file.hevc_config(item.first_tile).ok()??.nal_units {
        sets.add(&NalUnit::parse(unit).ok()?).ok()?;
    }
    let usability = sets.sps.iter().flatten().find_map(|set| set.vui.as_ref())?;
    let [primaries, transfer] = [usability.colour_primaries, usability.transfer_characteristics];
    HdrCoding::from_code_points(primaries, transfer).map(|_| [primaries, transfer])
}

fn blame(item: &PrimaryItem<'_>, error: Error) -> Cause {
    match (error, item.file.item(item.first_tile).map(|tile| tile.item_type.0)) {
        (Error::Unsupported(_), Ok(name)) if name != *b"hvc1" => unknown_item_type(name),
        (Error::Unsupported(feature), _) => Cause::unsupported_feature(feature),
        (Error::Hevc(HevcError::Unimplemented(feature)), _) => Cause::unsupported_feature(feature),
        _ => Cause::Damaged,
    }
}
