//! Quarter turns and flips that lose nothing: `--lossless`, and a JPEG under `--quality keep`.
//!
//! A JPEG that stays a JPEG is never decoded: its blocks are moved, or its EXIF orientation is changed. Any
//! other file is written to memory and read back, and replaces OUT only if every pixel is as it should be.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::Failure;
use super::convert::Conversion;
use super::page::{InputPage, OutputPage, PageOutcome};
use super::report::{Phase, Report};
use crate::file::{Format, JpegBlocks, PageReader, PageWriter, Series};
use crate::raster::{Error, Progress, Rgba, Size};
use crate::transform::Chain;

/// Saves a JPEG by moving its blocks, and says whether it did. `chain_for` gives the transform for a size.
///
/// Where the blocks do not fit the size, only `--lossless` changes the EXIF orientation instead.
pub fn move_jpeg_blocks(
    conversion: &Conversion<'_>,
    chain_for: impl Fn(Size) -> Result<Chain, Error>,
    report: &mut Report,
) -> Result<bool, Failure> {
    let name = conversion.input.name;
    let bytes = conversion.input.bytes()?;
    let Some(blocks) = JpegBlocks::read(&bytes).map_err(|cause| cause.opening(name))? else {
        return Ok(false);
    };
    report.end_phase(Phase::Decode);
    let chain = chain_for(blocks.size).map_err(|error| conversion.refusal(error))?;
    if conversion.is_lossless {
        check_chain(conversion, &chain)?;
    } else if !chain.only_turns_and_flips() || !blocks.fits(chain.matrix()) {
        return Ok(false);
    }
    conversion.check_dropped(&blocks.dropped)?;
    let metadata =
        blocks.metadata.transformed(&chain, chain.matrix()).map_err(|error| conversion.refusal(error))?;
    report.end_phase(Phase::Transform);
    let mut writer = conversion.output.writer(Series::Single, &conversion.options);
    writer.add_turned_jpeg(&blocks, chain.matrix(), &metadata)?;
    let losses = writer.finish()?;
    report.end_phase(Phase::Encode);
    blocks.dropped.iter().for_each(|dropped| report.warn_about(name, dropped));
    conversion.warn_about_losses(&losses, report);
    Ok(true)
}

/// As [`Conversion::run`] for the transform that `chain_for` gives, but fails unless OUT would have every
/// pixel of IN exactly.
pub fn convert_exactly(
    conversion: &Conversion<'_>,
    chain_for: impl Fn(Size) -> Result<Chain, Error>,
    report: &mut Report,
) -> Result<(), Failure> {
    let Conversion { output, options, .. } = conversion;
    let progress = Progress::default();
    if output.format == Format::Jpeg {
        // A file that does not open at all has a better reason to give.
        conversion.input.pages(&progress)?.first_whole()?;
        return Err(conversion.lossless_refusal(
            "only a whole JPEG of the usual kind becomes a JPEG without being coded anew",
        ));
    }
    if output.format == Format::Pdf {
        return Err(conversion.lossless_refusal("a PDF cannot be read back to check its pixels"));
    }
    let mut bytes = Vec::new();
    let mut expected = Vec::new();
    let turn = |page: InputPage<'_>| {
        let chain = chain_for(page.opened.picture.size()).map_err(|error| conversion.refusal(error))?;
        check_chain(conversion, &chain)?;
        let turned = page.transformed(Rgba::TRANSPARENT, |layer, corners| {
            layer.transformed(&chain, chain.matrix(), corners, &progress)
        });
        let turned = turned.map_err(|error| conversion.refusal(error))?;
        expected.push(fingerprint(&turned));
        Ok(PageOutcome::Changed(turned))
    };
    let converted = conversion.convert_pages(
        |series| PageWriter::to_stream(&mut bytes, output.format, series, options).named(output.name()),
        report,
        turn,
    )?;
    let pages = PageReader::open_bytes(&bytes, output.name(), &progress)?.for_saving_as(output.format);
    let found = pages.map(|page| page.map(|page| fingerprint(&page.opened.into())));
    if found.collect::<Result<Vec<_>, _>>()? != expected {
        let lost: String = converted.losses.iter().map(|loss| format!(". {loss}")).collect();
        return Err(
            conversion.lossless_refusal(format!("{} cannot hold its pixels exactly{lost}", output.format))
        );
    }
    output.write_bytes(&bytes)?;
    report.end_phase(Phase::Encode);
    conversion.warn_about_losses(&converted.losses, report);
    conversion.warn_about_swelling(&converted, report);
    Ok(())
}

/// The angle or the recipe has been checked already, but the canvas may still crop a picture of some size.
fn check_chain(conversion: &Conversion<'_>, chain: &Chain) -> Result<(), Failure> {
    if chain.only_turns_and_flips() {
        return Ok(());
    }
    Err(conversion.lossless_refusal(
        "it would be cropped or skewed, and not only turned: use --canvas expand, without --classic",
    ))
}

/// A hash of the size and the pixels of each of a page's layers. Clear pixels are alike, whatever colour they hide.
fn fingerprint(page: &OutputPage) -> u64 {
    let mut hasher = DefaultHasher::new();
    for layer in page.pictures() {
        layer.picture.size().hash(&mut hasher);
        match layer.deep {
            Some(deep) => hash_pixels(deep.pixels(), |[.., alpha]| alpha == 0, &mut hasher),
            None => hash_pixels(layer.picture.pixels(), |pixel| pixel.a == 0, &mut hasher),
        }
    }
    hasher.finish()
}

fn hash_pixels<P: bytemuck::Pod>(pixels: &[P], is_clear: impl Fn(P) -> bool, hasher: &mut impl Hasher) {
    for block in pixels.chunks(4096) {
        let visible: Vec<P> =
            block.iter().map(|&pixel| if is_clear(pixel) { P::zeroed() } else { pixel }).collect();
        hasher.write(bytemuck::cast_slice(&visible));
    }
}
