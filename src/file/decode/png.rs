use png::{BitDepth, Decoder, Transformations, Unit};

use super::samples::{Depth, read_samples};
use super::{Decoded, Input};
use crate::file::metadata::METRES_PER_INCH;
use crate::file::{Cause, Dropped, Metadata};
use crate::raster::Size;

pub fn decode(input: &mut impl Input) -> Result<Decoded, Cause> {
    // The decoder's own limit covers its chunks and rows, not the picture.
    let mut decoder = Decoder::new(input);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info()?;
    let size = Size::new(header.width, header.height).checked()?;

    let mut reader = decoder.read_info()?;
    let (colour, bits) = reader.output_color_type();
    let depth = if bits == BitDepth::Sixteen { Depth::SixteenBigEndian } else { Depth::Eight };
    let picture =
        read_samples(size, colour.samples(), depth, |buffer| Ok(reader.next_frame(buffer).map(drop)?))?;
    // EXIF may follow the pixels. They are whole by now, so a fault there loses nothing.
    let _ = reader.finish();

    let info = reader.info();
    let dots = info.pixel_dims.filter(|dots| dots.unit == Unit::Meter);
    let mut decoded = Decoded {
        dpi: dots.and_then(|dots| Metadata::dpi_from([dots.xppu.into(), dots.yppu.into()], METRES_PER_INCH)),
        profile: info.icc_profile.as_deref().map(Vec::from),
        ..picture.into()
    };
    decoded.read_exif(info.exif_metadata.as_deref());
    decoded
        .drop_if(info.animation_control.is_some_and(|animation| animation.num_frames > 1), Dropped::Frames);
    decoded.drop_if(depth != Depth::Eight, Dropped::Depth);
    Ok(decoded)
}
