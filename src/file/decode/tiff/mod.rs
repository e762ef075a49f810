//! TIFF in its many kinds: palettes, 1 to 32 bits, strips or tiles, separate planes, faxes.
//!
//! This finds the pages and gives their samples a meaning. [`layout`] reads how the samples are
//! stored, and [`strips`] gathers them.

mod compression;
mod fax;
mod layout;
mod old_jpeg;
mod strips;

use std::collections::HashSet;

use super::samples::{to_eight_bits, unpremultiplied};
use super::{BoxedInput, BufReadSeek, Decoded, PageInfo, PageStream};
use crate::file::metadata::Storage;
use crate::file::series::MAX_PAGES;
use crate::file::tags::{Directory, Found, Reader, tag};
use crate::file::{Cause, Dropped, Format, Series, profile};
use crate::raster::{Point, Rgba, Size};
use layout::{ColourModel, SampleLayout, stated_size};

/// The size of the first page.
pub fn size(input: &mut impl BufReadSeek) -> Option<Size> {
    let mut file = Reader::new(input)?;
    let first = *find_pages(&mut file).0.first()?;
    Some(stated_size(&file.directory(first, 8)?.directory))
}

/// Returns where each page's directory lies, and whether the chain of them breaks off. Thumbnails and
/// masks are no pages, but a thumbnail may have the real picture beneath it.
fn find_pages(file: &mut Reader<impl BufReadSeek>) -> (Vec<u64>, bool) {
    const THUMBNAIL_OR_MASK: u32 = 0b101;
    let is_page = |it: &Found| it.directory.whole(tag::SUBFILE_TYPE).unwrap_or(0) & THUMBNAIL_OR_MASK == 0;
    let mut pages = Vec::new();
    let mut seen = HashSet::new();
    let mut place = file.first;
    while place != 0 && seen.len() <= 2 * MAX_PAGES && pages.len() <= MAX_PAGES && seen.insert(place) {
        let Some(found) = file.directory(place, 64) else { return (pages, true) };
        if is_page(&found) {
            pages.push(place);
        } else {
            let mut beneath = found.directory.numbers(tag::SUB_DIRECTORIES).into_iter();
            pages.extend(beneath.find(|&place| file.directory(place, 8).as_ref().is_some_and(is_page)));
        }
        place = found.next;
    }
    (if pages.is_empty() { vec![file.first] } else { pages }, false)
}

/// Finds the pages, and returns the stream of them.
pub fn decode(input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let mut file = Reader::new(input).ok_or(Cause::CutShort)?;
    let (places, chain_is_broken) = find_pages(&mut file);
    let thumbnail_is_first = places.first() != Some(&file.first);
    let mut thumbnail = if thumbnail_is_first { file.directory(file.first, u64::MAX) } else { None };
    let mut places = places.into_iter();
    Ok(PageStream::new(Series::Pages, places.len(), move || {
        let found = places.next().and_then(|place| file.directory(place, u64::MAX));
        let Found { mut directory, incomplete, .. } = found.ok_or(Cause::CutShort)?;
        // A thumbnail that comes first carries the camera's tags, and the profile.
        for (name, value) in thumbnail.take().map(|it| it.directory.values).unwrap_or_default() {
            // Names and descriptions, the software, date, artist and computer, and all later additions.
            if matches!(name, 269..=272 | tag::ORIENTATION | 305 | 306 | 315 | 316 | tag::XMP..) {
                directory.values.entry(name).or_insert(value);
            }
        }
        let mut info = PageInfo::of(Format::Tiff);
        info.note_dropped_if(incomplete, Dropped::Metadata);
        info.note_dropped_if(chain_is_broken, Dropped::Pages);
        read_page(&mut file, directory, info)
            .map_err(|cause| if incomplete { cause.in_short_file() } else { cause })
    }))
}

fn read_page(
    file: &mut Reader<impl BufReadSeek>,
    directory: Directory,
    mut info: PageInfo,
) -> Result<Decoded, Cause> {
    const PHOTOSHOP_LAYERS: u16 = 37724;
    const NO_ALPHA: u32 = 0;
    const PREMULTIPLIED: u32 = 1;
    let layout = SampleLayout::of(&directory)?;
    let SampleLayout { model, bits, samples, .. } = layout;
    let colours = model.sample_count();
    let palette = palette(&directory.numbers(tag::COLOUR_MAP));
    if model == ColourModel::Palette && palette.is_empty() {
        return Err(Cause::Damaged);
    }
    // An extra sample that the file does not describe is usually alpha.
    let extra = directory.whole(tag::EXTRA_SAMPLES);
    let alpha = (samples > colours && extra != Some(NO_ALPHA)).then_some(colours);
    let icc = directory.bytes(tag::PROFILE);

    let fourth = if model == ColourModel::Cmyk { Some(3) } else { alpha };
    let [second, third] = [1, 2].map(|sample| (sample < colours).then_some(sample));
    let mut picture = layout.read(file, [Some(0), second, third, fourth], &mut info)?;
    if model == ColourModel::Cmyk {
        profile::cmyk_to_rgb(picture.pixels_mut(), icc);
        if alpha.is_some() {
            // The inks took all four channels.
            let mask = layout.read(file, [None, None, None, alpha], &mut info)?;
            picture.combine(&mask, Point::ZERO, |colour, mask| colour.with_alpha(mask.a));
        }
    } else {
        let jpeg_gave_rgb = layout.is_jpeg() && !layout.is_planar();
        for pixel in picture.pixels_mut() {
            let colour = match model {
                ColourModel::WhiteIsZero => Rgba::new(!pixel.r, !pixel.r, !pixel.r, 255),
                ColourModel::BlackIsZero => Rgba::new(pixel.r, pixel.r, pixel.r, 255),
                ColourModel::Palette if alpha.is_some() => {
                    *palette.get(usize::from(pixel.r)).unwrap_or(pixel)
                }
                ColourModel::YCbCr if !jpeg_gave_rgb => profile::ycbcr_to_rgb(*pixel),
                ColourModel::Palette | ColourModel::YCbCr | ColourModel::Rgb | ColourModel::Cmyk => *pixel,
            };
            let colour = colour.with_alpha(if alpha.is_some() { pixel.a } else { 255 });
            *pixel = if extra == Some(PREMULTIPLIED) { unpremultiplied(colour) } else { colour };
        }
    }

    info.note_dropped_if(bits > 8, Dropped::Depth);
    info.note_dropped_if(model == ColourModel::Cmyk, Dropped::Cmyk);
    let has_other_samples = samples > colours + usize::from(alpha.is_some());
    info.note_dropped_if(
        has_other_samples || directory.values.contains_key(&PHOTOSHOP_LAYERS),
        Dropped::Extras,
    );
    if let Some(icc) = icc {
        info.read_profile(icc);
    }
    if matches!(model, ColourModel::WhiteIsZero | ColourModel::BlackIsZero) {
        info.contents.storage = Storage::Grey { bits: bits.min(8) as u8 };
    }
    info.take_directory(directory, false);
    if model == ColourModel::Palette && alpha.is_none() {
        Decoded::indexed(picture, &palette, bits as u8, info)
    } else {
        Ok(Decoded::new(picture, info))
    }
}

/// The colours of a map that has all the reds, then all the greens, then all the blues.
fn palette(map: &[u64]) -> Vec<Rgba> {
    let count = map.len() / 3;
    // Some programs write 8-bit values where 16-bit ones belong.
    let narrow = map.iter().all(|&value| value < 256);
    let level = |at: usize| if narrow { map[at] as u8 } else { to_eight_bits(map[at] as u16) };
    (0..count).map(|i| Rgba::new(level(i), level(count + i), level(2 * count + i), 255)).collect()
}
