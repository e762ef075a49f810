use std::io::{Seek, Write};

use tiff::encoder::colortype::{ColorType, RGB8, RGBA8};
use tiff::encoder::{Compression, Predictor, Rational, TiffEncoder};
use tiff::tags::{ExtraSamples, ResolutionUnit, Tag, Type};

use super::Export;
use crate::file::Cause;

pub fn encode(out: &mut (impl Write + Seek), export: &Export<'_>) -> Result<(), Cause> {
    if export.alpha { encode_as::<RGBA8>(out, export) } else { encode_as::<RGB8>(out, export) }
}

fn encode_as<C: ColorType<Inner = u8>>(
    out: &mut (impl Write + Seek),
    export: &Export<'_>,
) -> Result<(), Cause> {
    let mut encoder =
        TiffEncoder::new(out)?.with_compression(Compression::Lzw).with_predictor(Predictor::Horizontal);
    let mut image = encoder.new_image::<C>(export.size().width, export.size().height)?;
    if export.alpha {
        image.encoder().write_tag(Tag::ExtraSamples, ExtraSamples::UnassociatedAlpha.to_u16())?;
    }
    if let Some(dpi) = export.metadata.dpi {
        // Hundredths, so that 300 DPI stored as dots per metre comes back as 300.
        let [x, y] = dpi.map(|dpi| Rational { n: (dpi * 100.0).round() as u32, d: 100 });
        image.resolution_unit(ResolutionUnit::Inch);
        image.x_resolution(x);
        image.y_resolution(y);
    }
    if let Some(profile) = &export.metadata.profile {
        let entry = image.encoder().write_entry_bytes(Type::UNDEFINED, profile)?;
        image.encoder().extend_from(&[(Tag::IccProfile, entry)].into_iter().collect());
    }
    export.with_whole(|samples| Ok(image.write_data(samples)?))
}
