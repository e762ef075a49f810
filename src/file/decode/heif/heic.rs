//! The pixels of a HEIC, which the `heifer` crate decodes and puts together.

use heifer::heifer_hevc_dec::Error as HevcError;
use heifer::{Error, Options};

use super::container::{CodecOutput, PrimaryItem, unknown_item_type};
use crate::file::Cause;

/// Decodes the primary item.
pub fn decode(item: &PrimaryItem<'_>) -> Result<CodecOutput<u8>, Cause> {
    let options = Options { max_pixels: item.max_pixels, ..Options::default() };
    let image = heifer::decode_rgba8(item.bytes, &options).map_err(|error| blame(item, error))?;
    Ok(CodecOutput { image, code_points: None })
}

fn blame(item: &PrimaryItem<'_>, error: Error) -> Cause {
    match (error, item.file.item(item.first_tile).map(|tile| tile.item_type.0)) {
        (Error::Unsupported(_), Ok(name)) if name != *b"hvc1" => unknown_item_type(name),
        (Error::Unsupported(feature), _) => Cause::unsupported_feature(feature),
        (Error::Hevc(HevcError::Unimplemented(feature)), _) => Cause::unsupported_feature(feature),
        _ => Cause::Damaged,
    }
}
