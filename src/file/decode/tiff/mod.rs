//! TIFF in its many kinds: palettes, 1 to 32 bits, strips or tiles, separate planes, faxes.

mod chunks;
mod fax;
mod old_jpeg;

use std::collections::HashSet;

use super::samples::to_eight_bits;
use super::{Book, BufReadSeek, Decoded, PageInfo, Source};
use crate::file::metadata::Storage;
use crate::file::series::MAX_PAGES;
use crate::file::tags::{Directory, Found, Reader, tag};
use crate::file::{Cause, Dropped, Format, Series, profile};
use crate::raster::{Point, Rgba, Size};
use chunks::{JPEG, Layout, OLD_JPEG};

/// What the samples of a pixel mean.
enum Model {
    Grey { inverted: bool },
    Palette,
    Rgb,
    YCbCr,
    Cmyk,
}

fn size_of(directory: &Directory) -> Size {
    let side = |name| directory.whole(name).unwrap_or(0);
    Size::new(side(tag::WIDTH), side(tag::HEIGHT))
}

/// The first page's.
pub fn size(input: &mut impl BufReadSeek) -> Option<Size> {
    let mut file = Reader::new(input)?;
    let first = *pages(&mut file).0.first()?;
    Some(size_of(&file.directory(first, 8)?.directory))
}

/// Where each page's directory lies, and whether the chain of them breaks off. Thumbnails and masks
/// are no pages, but a thumbnail may have the real picture beneath it.
fn pages(file: &mut Reader<impl BufReadSeek>) -> (Vec<u64>, bool) {
    const THUMBNAIL_OR_MASK: u32 = 0b101;
    let is_page =
        |directory: &Directory| directory.whole(tag::SUBFILE_TYPE).unwrap_or(0) & THUMBNAIL_OR_MASK == 0;
    let (mut found, mut seen, mut place) = (Vec::new(), HashSet::new(), file.first);
    while place != 0 && seen.len() <= 2 * MAX_PAGES && found.len() <= MAX_PAGES && seen.insert(place) {
        let Some(Found { directory, next, .. }) = file.directory(place, 64) else { return (found, true) };
        if is_page(&directory) {
            found.push(place);
        } else {
            let beneath = directory.numbers(tag::SUB_DIRECTORIES);
            found.extend(
                beneath
                    .into_iter()
                    .find(|&place| file.directory(place, 8).is_some_and(|it| is_page(&it.directory))),
            );
        }
        place = next;
    }
    (if found.is_empty() { vec![file.first] } else { found }, false)
}

pub fn decode(input: Source<'_>) -> Result<Book<'_>, Cause> {
    let mut file = Reader::new(input).ok_or(Cause::CutShort)?;
    let (places, broken) = pages(&mut file);
    let (count, mut places) = (places.len(), places.into_iter());
    let mut outer =
        file.directory(file.first, u64::MAX).filter(|_| places.as_slice().first() != Some(&file.first));
    Ok(Book::of(Series::Pages, count, move || {
        let found = places.next().and_then(|place| file.directory(place, u64::MAX));
        let Found { mut directory, incomplete, .. } = found.ok_or(Cause::CutShort)?;
        // The thumbnail that comes first carries the camera's tags, and the profile.
        if let Some(Found { directory: outer, .. }) = outer.take() {
            let about_subject =
                |name: u16| matches!(name, 269..=272 | tag::ORIENTATION | 305 | 306 | 315 | 316 | tag::XMP..);
            for (name, value) in outer.values.into_iter().filter(|(name, _)| about_subject(*name)) {
                directory.values.entry(name).or_insert(value);
            }
        }
        let mut facts = PageInfo::of(Format::Tiff);
        facts.note_dropped_if(incomplete, Dropped::Metadata);
        facts.note_dropped_if(broken, Dropped::Pages);
        Ok((
            page(&mut file, directory, facts)
                .map_err(|cause| if incomplete { Cause::CutShort } else { cause })?,
            None,
        ))
    }))
}

fn page(
    file: &mut Reader<impl BufReadSeek>,
    directory: Directory,
    mut facts: PageInfo,
) -> Result<Decoded, Cause> {
    const LAYERS: u16 = 37724;
    let whole = |name, default| directory.whole(name).unwrap_or(default);
    let (size, bits) = (size_of(&directory).checked()?, whole(tag::BITS, 1));
    let (samples, extras) = (whole(tag::SAMPLES, 1) as usize, directory.numbers(tag::EXTRA_SAMPLES));
    let (mut model, colours) = match whole(tag::PHOTOMETRIC, 0) {
        photometric @ (0 | 1) => (Model::Grey { inverted: photometric == 0 }, 1),
        2 => (Model::Rgb, 3),
        3 if bits <= 8 => (Model::Palette, 1),
        5 => (Model::Cmyk, 4),
        6 if samples == 1 => (Model::Grey { inverted: false }, 1),
        6 => (Model::YCbCr, 3),
        8..=10 => return Err(Cause::Unsupported("a TIFF in Lab colours".into())),
        _ => return Err(Cause::Unsupported("a TIFF of raw or unknown colours".into())),
    };
    if !matches!(bits, 1 | 2 | 4 | 8 | 16 | 32 | 64) {
        return Err(Cause::Unsupported(format!("a TIFF of {bits} bits a sample")));
    }
    if whole(tag::SAMPLE_FORMAT, 1) == 2 {
        return Err(Cause::Unsupported("a TIFF with signed samples".into()));
    }
    let palette = palette(&directory.numbers(tag::COLOUR_MAP));
    if !(colours..=colours + 8).contains(&samples) || (matches!(model, Model::Palette) && palette.is_empty())
    {
        return Err(Cause::Damaged);
    }
    // An extra sample of kind 0 is no alpha, but one that the file does not describe usually is.
    let has_alpha = samples > colours && extras.first() != Some(&0);
    let channel = |sample| {
        if sample < colours {
            Some(sample)
        } else {
            (has_alpha && sample == colours && colours < 4).then_some(3)
        }
    };
    let (indexed, ycbcr) = (matches!(model, Model::Palette), matches!(model, Model::YCbCr));
    let mut layout = Layout {
        directory: &directory,
        size,
        bits,
        channels: (0..samples).map(channel).collect(),
        indexed,
        ycbcr,
    };
    if ycbcr && matches!(layout.compression(), OLD_JPEG | JPEG) && !layout.is_planar() {
        model = Model::Rgb;
    }

    let (mut picture, missing) = layout.read(file)?;
    let icc = directory.bytes(tag::PROFILE);
    if matches!(model, Model::Cmyk) {
        profile::cmyk_to_rgb(picture.pixels_mut(), icc);
        if has_alpha {
            // The inks took all four channels.
            layout.channels = (0..samples).map(|sample| (sample == colours).then_some(3)).collect();
            picture.combine(&layout.read(file)?.0, Point::ZERO, |colour, mask| colour.with_alpha(mask.a));
        }
    } else {
        let premultiplied = has_alpha && extras.first() == Some(&1);
        for pixel in picture.pixels_mut() {
            let colour = match palette.get(usize::from(pixel.r)).filter(|_| indexed && has_alpha) {
                Some(&entry) => entry,
                None => model.colour(*pixel),
            };
            let colour = colour.with_alpha(if has_alpha { pixel.a } else { 255 });
            *pixel = if premultiplied { straight(colour) } else { colour };
        }
    }

    facts.note_missing(missing);
    facts.note_dropped_if(bits > 8, Dropped::Depth);
    facts.note_dropped_if(matches!(model, Model::Cmyk), Dropped::Cmyk);
    facts.note_dropped_if(
        samples > colours + usize::from(has_alpha) || directory.values.contains_key(&LAYERS),
        Dropped::Extras,
    );
    icc.into_iter().for_each(|icc| facts.read_profile(icc));
    if matches!(model, Model::Grey { .. }) {
        facts.contents.storage = Storage::Grey { bits: bits.min(8) as u8 };
    }
    facts.take_directory(directory, false);
    if indexed && !has_alpha {
        Decoded::indexed(picture, &palette, bits as u8, facts)
    } else {
        Ok(Decoded::new(picture, facts))
    }
}

impl Model {
    fn colour(&self, samples: Rgba) -> Rgba {
        match self {
            Self::Grey { inverted } => {
                let grey = if *inverted { !samples.r } else { samples.r };
                Rgba::new(grey, grey, grey, 255)
            }
            Self::YCbCr => profile::ycbcr_to_rgb(samples),
            Self::Palette | Self::Rgb | Self::Cmyk => samples,
        }
    }
}

/// All the reds, then all the greens, then all the blues.
fn palette(map: &[u64]) -> Vec<Rgba> {
    let count = map.len() / 3;
    // Some programs write 8-bit values where 16-bit ones belong.
    let narrow = map.iter().all(|&value| value < 256);
    let level = |at: usize| if narrow { map[at] as u8 } else { to_eight_bits(map[at] as u16) };
    (0..count).map(|i| Rgba::new(level(i), level(count + i), level(2 * count + i), 255)).collect()
}

fn straight(pixel: Rgba) -> Rgba {
    let alpha = u32::from(pixel.a.max(1));
    let divide = |value: u8| ((u32::from(value) * 255 + alpha / 2) / alpha).min(255) as u8;
    Rgba::new(divide(pixel.r), divide(pixel.g), divide(pixel.b), pixel.a)
}
