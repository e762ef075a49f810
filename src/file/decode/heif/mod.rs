//! HEIC and AVIF, which are two codecs in one container. Each is behind a Cargo feature, and this
//! module has what a build without them still needs: to know such a file, and to name the feature.

#[cfg(feature = "avif")]
mod avif;
#[cfg(any(feature = "heic", feature = "avif"))]
mod container;
#[cfg(feature = "heic")]
mod heic;

use super::{BufReadSeek, Decoded, field_at, read_all};
use crate::file::Cause;
#[cfg(any(feature = "heic", feature = "avif"))]
use container::decode_primary;

#[cfg(not(feature = "heic"))]
const HEIC_LEFT_OUT: Cause = Cause::LeftOut { format: "HEIC", feature: "heic" };
#[cfg(not(feature = "avif"))]
const AVIF_LEFT_OUT: Cause = Cause::LeftOut { format: "AVIF", feature: "avif" };

/// Decodes the file's primary picture.
pub fn decode(input: &mut impl BufReadSeek) -> Result<Decoded, Cause> {
    let bytes = read_all(input)?;
    decode_primary(&bytes).map_err(|cause| if is_cut_short(&bytes) { cause.in_short_file() } else { cause })
}

#[cfg(not(any(feature = "heic", feature = "avif")))]
fn decode_primary(bytes: &[u8]) -> Result<Decoded, Cause> {
    Err(if has_brand(bytes, &[b"avif", b"avis"]) { AVIF_LEFT_OUT } else { HEIC_LEFT_OUT })
}

/// Whether the box that a file begins with names one of `brands`.
pub fn has_brand(file: &[u8], brands: &[&[u8]]) -> bool {
    file.chunks(4).take(16).any(|word| brands.contains(&word))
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
