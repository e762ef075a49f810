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

use super::samples::{to_eight_bits, unpremultiplied, unpremultiplied_deep};
use super::{BoxedInput, BufReadSeek, Decoded, PageInfo, PageStream, PixelUse};
use crate::file::metadata::{Compression, Orientation, Storage};
use crate::file::series::MAX_PAGES;
use crate::file::tags::{Directory, ParsedDirectory, Reader, tag};
use crate::file::{Cause, Dropped, Format, Series, profile};
use crate::raster::{DeepPicture, Picture, Point, Rgba, Size};
use compression::{ByteCodec, TiffCodec};
use layout::{ColourModel, SampleLayout, stated_size};
use strips::WantedSamples;

/// The size of the first page.
pub fn size(input: &mut impl BufReadSeek) -> Option<Size> {
    let mut file = Reader::new(input)?;
    let first = *TiffPages::find(&mut file).places.first()?;
    Some(stated_size(&file.directory(first, 8)?.directory))
}

/// Where a file's pages lie, so that any of them can be read without the others.
pub struct TiffPages {
    /// The offset of each page's directory.
    places: Vec<u64>,
    /// Whether the file points to a further directory that cannot be read.
    pub chain_is_broken: bool,
    /// Whether thumbnails or masks lie between the pages.
    pub has_other_pictures: bool,
}

impl TiffPages {
    /// Thumbnails and masks are no pages, but a thumbnail may have the real picture beneath it.
    pub fn find(file: &mut Reader<impl BufReadSeek>) -> Self {
        const THUMBNAIL_OR_MASK: u32 = 0b101;
        let is_page = |it: &ParsedDirectory| {
            it.directory.whole(tag::SUBFILE_TYPE).unwrap_or(0) & THUMBNAIL_OR_MASK == 0
        };
        let mut pages = Self { places: Vec::new(), chain_is_broken: false, has_other_pictures: false };
        let mut seen = HashSet::new();
        let mut place = file.first;
        while place != 0 && seen.len() <= 2 * MAX_PAGES && pages.count() <= MAX_PAGES && seen.insert(place) {
            let Some(found) = file.directory(place, 64) else {
                return Self { chain_is_broken: true, ..pages };
            };
            if is_page(&found) {
                pages.places.push(place);
            } else {
                pages.has_other_pictures = true;
                let mut beneath = found.directory.numbers(tag::SUB_DIRECTORIES).into_iter();
                pages
                    .places
                    .extend(beneath.find(|&place| file.directory(place, 8).as_ref().is_some_and(is_page)));
            }
            place = found.next;
        }
        if pages.places.is_empty() {
            pages.places.push(file.first);
        }
        pages
    }

    /// How many there are. It stops counting just past the limit.
    pub fn count(&self) -> usize {
        self.places.len()
    }

    /// The tags of the page at `index`.
    pub fn directory(&self, file: &mut Reader<impl BufReadSeek>, index: usize) -> Option<ParsedDirectory> {
        let place = *self.places.get(index)?;
        let mut found = file.directory(place, u64::MAX)?;
        // A thumbnail that comes first carries the camera's tags, and the profile.
        let thumbnail =
            if index == 0 && place != file.first { file.directory(file.first, u64::MAX) } else { None };
        for (name, value) in thumbnail.map(|it| it.directory.values).unwrap_or_default() {
            // Names and descriptions, the software, date, artist and computer, and all later additions.
            if matches!(name, 269..=272 | tag::ORIENTATION | 305 | 306 | 315 | 316 | tag::XMP..) {
                found.directory.values.entry(name).or_insert(value);
            }
        }
        Some(found)
    }

    /// The size that a page's tags state, once its orientation is applied.
    pub fn upright_size(directory: &Directory) -> Size {
        let orientation = directory.whole(tag::ORIENTATION).map(Orientation::from_exif).unwrap_or_default();
        orientation.size_after(stated_size(directory))
    }

    /// A stream of only the page at `index`.
    pub(super) fn only<'a>(&'a self, mut input: BoxedInput<'a>, index: usize) -> PageStream<'a> {
        PageStream::new(Series::Single, 1, move |usage| {
            self.decode(&mut Reader::new(&mut input).ok_or(Cause::CutShort)?, index, usage)
        })
    }

    fn decode(
        &self,
        file: &mut Reader<impl BufReadSeek>,
        index: usize,
        usage: PixelUse,
    ) -> Result<Decoded, Cause> {
        let ParsedDirectory { directory, incomplete, .. } =
            self.directory(file, index).ok_or(Cause::CutShort)?;
        let mut info = PageInfo::of(Format::Tiff);
        info.note_dropped_if(incomplete, Dropped::Metadata);
        let has_lost_depth = incomplete && !directory.values.contains_key(&tag::BITS);
        read_page(file, directory, info, usage).map_err(|cause| match cause {
            // Its samples were taken for single bits, which few features go with.
            Cause::Unsupported(_) if has_lost_depth => Cause::CutShort,
            cause if incomplete => cause.in_short_file(),
            cause => cause,
        })
    }
}

/// Finds the pages, and returns the stream of them.
pub(super) fn decode(input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let mut file = Reader::new(input).ok_or(Cause::CutShort)?;
    let pages = TiffPages::find(&mut file);
    let mut indices = 0..pages.count();
    Ok(PageStream::new(Series::Pages, pages.count(), move |usage| {
        let mut decoded = pages.decode(&mut file, indices.next().ok_or(Cause::CutShort)?, usage)?;
        decoded.info.note_dropped_if(pages.chain_is_broken, Dropped::Pages);
        Ok(decoded)
    }))
}

fn read_page(
    file: &mut Reader<impl BufReadSeek>,
    directory: Directory,
    mut info: PageInfo,
    usage: PixelUse,
) -> Result<Decoded, Cause> {
    const PHOTOSHOP_LAYERS: u16 = 37724;
    let layout = SampleLayout::of(&directory)?;
    let SampleLayout { model, bits, samples, .. } = layout;
    let has_alpha = layout.alpha_sample().is_some();
    if let Some(icc) = directory.bytes(tag::PROFILE) {
        info.read_profile(icc);
    }
    if matches!(model, ColourModel::WhiteIsZero | ColourModel::BlackIsZero) {
        info.contents.storage = Storage::Grey { bits: bits.min(8) as u8 };
    }
    if matches!(layout.codec, TiffCodec::Bytes(ByteCodec::Deflate | ByteCodec::Zstandard | ByteCodec::Lzma)) {
        info.contents.compression = Compression::Deflate;
    }
    let stays_deep = layout.has_sixteen_bit_levels() && usage.needs_depth(&info);
    info.note_dropped_if(bits > 8 && !stays_deep, Dropped::Depth);
    info.note_dropped_if(model == ColourModel::Cmyk, Dropped::Cmyk);
    let has_other_samples = samples > model.sample_count() + usize::from(has_alpha);
    info.note_dropped_if(
        has_other_samples || directory.values.contains_key(&PHOTOSHOP_LAYERS),
        Dropped::Extras,
    );

    let mut decoded = match model {
        _ if stays_deep => Decoded::deep(read_deep_colours(&layout, file, &mut info)?, info)?,
        _ if layout.is_packed_grey() => Decoded::new(layout.read_packed_grey(file, &mut info)?, info),
        ColourModel::Cmyk => Decoded::new(read_inks(&layout, file, &mut info)?, info),
        ColourModel::Palette if !has_alpha => {
            let indices = read_colours(&layout, file, &mut info)?;
            Decoded::indexed(indices, &palette(&directory)?, bits as u8, info)?
        }
        ColourModel::Palette
        | ColourModel::WhiteIsZero
        | ColourModel::BlackIsZero
        | ColourModel::Rgb
        | ColourModel::YCbCr => Decoded::new(read_colours(&layout, file, &mut info)?, info),
    };
    decoded.info.read_directory(directory);
    Ok(decoded)
}

/// The samples that go to red, green, blue and alpha. One of grey, or an index, goes only to red.
fn colour_and_alpha(layout: &SampleLayout<'_>) -> WantedSamples {
    let colour = |sample: usize| (sample < layout.model.sample_count()).then_some(sample);
    [colour(0), colour(1), colour(2), layout.alpha_sample()]
}

/// Reads a page of anything but inks as straight RGBA. A palette without alpha stays as indices.
fn read_colours(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    info: &mut PageInfo,
) -> Result<Picture, Cause> {
    let has_alpha = layout.alpha_sample().is_some();
    let is_premultiplied = layout.is_premultiplied();
    let jpeg_gave_rgb = layout.is_jpeg() && !layout.is_planar();
    let palette = if layout.model == ColourModel::Palette { palette(layout.directory)? } else { Vec::new() };
    let mut picture = layout.read(file, colour_and_alpha(layout), info)?;
    for pixel in picture.pixels_mut() {
        let colour = match layout.model {
            ColourModel::WhiteIsZero => Rgba::new(!pixel.r, !pixel.r, !pixel.r, 255),
            ColourModel::BlackIsZero => Rgba::new(pixel.r, pixel.r, pixel.r, 255),
            ColourModel::Palette if has_alpha => *palette.get(usize::from(pixel.r)).unwrap_or(pixel),
            ColourModel::YCbCr if !jpeg_gave_rgb => profile::ycbcr_to_rgb(*pixel),
            ColourModel::Palette | ColourModel::YCbCr | ColourModel::Rgb | ColourModel::Cmyk => *pixel,
        };
        let colour = colour.with_alpha(if has_alpha { pixel.a } else { 255 });
        *pixel = if is_premultiplied { unpremultiplied(colour) } else { colour };
    }
    Ok(picture)
}

/// Reads a page of grey or RGB as straight RGBA of 16 bits.
fn read_deep_colours(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    info: &mut PageInfo,
) -> Result<DeepPicture, Cause> {
    let has_alpha = layout.alpha_sample().is_some();
    let is_premultiplied = layout.is_premultiplied();
    let mut picture = layout.read_deep(file, colour_and_alpha(layout), info)?;
    for pixel in picture.pixels_mut() {
        let [red, green, blue, alpha] = *pixel;
        let alpha = if has_alpha { alpha } else { u16::MAX };
        let colour = match layout.model {
            ColourModel::WhiteIsZero => [!red, !red, !red, alpha],
            ColourModel::BlackIsZero => [red, red, red, alpha],
            ColourModel::Rgb | ColourModel::Palette | ColourModel::YCbCr | ColourModel::Cmyk => {
                [red, green, blue, alpha]
            }
        };
        *pixel = if is_premultiplied { unpremultiplied_deep(colour) } else { colour };
    }
    Ok(picture)
}

/// Reads a page of cyan, magenta, yellow and black, and converts it to RGBA.
fn read_inks(
    layout: &SampleLayout<'_>,
    file: &mut Reader<impl BufReadSeek>,
    info: &mut PageInfo,
) -> Result<Picture, Cause> {
    let mut picture = layout.read(file, [0, 1, 2, 3].map(Some), info)?;
    profile::cmyk_to_rgb(picture.pixels_mut(), layout.directory.bytes(tag::PROFILE));
    if let alpha @ Some(_) = layout.alpha_sample() {
        // The inks took all four channels.
        let mask = layout.read(file, [None, None, None, alpha], info)?;
        picture.combine(&mask, Point::ZERO, |colour, mask| colour.with_alpha(mask.a));
    }
    Ok(picture)
}

/// The colours of a page's map, which has all the reds, then all the greens, then all the blues.
fn palette(directory: &Directory) -> Result<Vec<Rgba>, Cause> {
    let map = directory.numbers(tag::COLOUR_MAP);
    let count = map.len() / 3;
    if count == 0 {
        return Err(Cause::Damaged);
    }
    // Some programs write 8-bit values where 16-bit ones belong.
    let narrow = map.iter().all(|&value| value < 256);
    let level = |at: usize| if narrow { map[at] as u8 } else { to_eight_bits(map[at] as u16) };
    Ok((0..count).map(|i| Rgba::new(level(i), level(count + i), level(2 * count + i), 255)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::file::stored::samples::{plain_tiff_page, tiff};
    use crate::file::tags::{Order, SHORT};

    #[test]
    fn packed_grey_is_read_just_as_any_other_samples_are() {
        for (bits, photometric) in [(1, 0), (1, 1), (2, 0), (4, 1)] {
            let mut page = plain_tiff_page(Order::Little, Size::new(301, 9), bits, 1, 0);
            page.0.set(tag::PHOTOMETRIC, SHORT, &[photometric]);
            let bytes = tiff(&[page]);
            // Its last rows are missing.
            let mut file = Reader::new(std::io::Cursor::new(&bytes[..bytes.len() - 160])).unwrap();
            let directory = file.directory(file.first, u64::MAX).unwrap().directory;
            let layout = SampleLayout::of(&directory).unwrap();
            assert!(layout.is_packed_grey());
            let quick = layout.read_packed_grey(&mut file, &mut PageInfo::default()).unwrap();
            assert_eq!(quick, read_colours(&layout, &mut file, &mut PageInfo::default()).unwrap());
        }
    }
}
