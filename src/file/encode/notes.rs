//! EXIF, XMP, IPTC and texts, brought up to date and sorted into what a format can hold.

use super::{SaveOptions, jpeg};
use crate::file::metadata::exif::{self, Exif};
use crate::file::metadata::text::{self, Text};
use crate::file::metadata::{Notes, Orientation, Pixels, Stale, StoredGrid, extended_xmp, iptc, xmp};
use crate::file::segments::{self, COMMENT, EXIF, LONGEST_BODY, SegmentKind, segment};
use crate::file::tags::{BYTE, Directory, Order, UNDEFINED, tag};
use crate::file::{Format, Metadata};
use crate::raster::{Picture, Progress, Rgba, Size};
use crate::transform::{Chain, Operation};

/// The notes that one file is to be written with.
#[derive(Clone, Default)]
pub struct PreparedNotes {
    /// The tags, and the block that they are encoded as.
    pub exif: Option<(Exif, Vec<u8>)>,
    pub xmp: Option<String>,
    /// A list of Photoshop's resources.
    pub iptc: Option<Vec<u8>>,
    pub texts: Vec<Text>,
    /// What the picture has and the file will lack, in words.
    pub losses: Vec<&'static str>,
    /// The resolution of the pixels as they are stored.
    dpi: Option<[f64; 2]>,
}

impl PreparedNotes {
    /// Prepares the notes for saving `pixels`, in a file that stores them so that `orientation` makes them
    /// upright.
    pub fn oriented(
        pixels: Pixels<'_>,
        metadata: &Metadata,
        format: Format,
        options: &SaveOptions,
        orientation: Orientation,
    ) -> Self {
        let size = orientation.inverse().size_after(pixels.size());
        let dpi = metadata.dpi.map(|[x, y]| if orientation.swaps_sides() { [y, x] } else { [x, y] });
        let grid = StoredGrid { size, dpi, orientation };
        let (mut notes, stale) =
            if options.strip { Default::default() } else { metadata.notes_for(pixels, orientation) };
        let mut losses: Vec<_> = stale.into_iter().map(Stale::loss).collect();
        losses.extend(fit_to_format(&mut notes, format));
        xmp::describe(&mut notes.xmp, grid);

        // EXIF is the only place for an orientation, and the only one that WebP has for a resolution.
        let carries_dpi = format == Format::WebP && !options.strip && metadata.print_resolution().is_some();
        if carries_dpi || orientation != Orientation::UPRIGHT {
            notes.exif.get_or_insert_default();
        }
        let exif = notes.exif.map(|mut exif| {
            exif.describe(grid);
            let thumbnail = match pixels.preview() {
                Some(preview) if exif.had_thumbnail && format != Format::Tiff => {
                    thumbnail(preview, orientation, options.background.over(Rgba::WHITE))
                }
                _ => None,
            };
            if format == Format::Jpeg {
                return fit_to_segment(exif, thumbnail.as_deref(), grid, &mut losses);
            }
            let block = exif.block(thumbnail.as_deref());
            (exif, block)
        });
        Self { exif, xmp: notes.xmp, iptc: notes.iptc, texts: notes.texts, losses, dpi }
    }

    /// The segments of a JPEG that come between its start and its tables.
    pub fn jpeg_segments(&self, profile: Option<&[u8]>) -> Vec<u8> {
        [self.jfif_segment(), self.note_segments(profile)].concat()
    }

    /// The segment that states the resolution, and that three channels are luma and chroma.
    pub fn jfif_segment(&self) -> Vec<u8> {
        const VERSION: [u8; 2] = [1, 2];
        const NO_THUMBNAIL: [u8; 2] = [0, 0];
        let [x, y] = self.dpi.unwrap_or([1.0; 2]).map(|dots| (dots.round() as u16).to_be_bytes());
        let (marker, signature) = segments::JFIF;
        segment(marker, &[signature, &VERSION, &[self.dpi.is_some().into()], &x, &y, &NO_THUMBNAIL])
    }

    /// A JPEG's segments for EXIF, XMP, an ICC profile, IPTC and comments.
    pub fn note_segments(&self, profile: Option<&[u8]>) -> Vec<u8> {
        let mut out = Vec::new();
        if let Some((_, block)) = &self.exif {
            out.extend(plain_segments(EXIF, block));
        }
        if let Some(packet) = &self.xmp {
            out.extend(xmp_segments(packet));
        }
        // Each part of a profile has its number and the count of them all before it.
        let (marker, signature) = segments::PROFILE;
        let parts = profile.unwrap_or_default().chunks(LONGEST_BODY - signature.len() - 2);
        for (index, part) in parts.clone().enumerate() {
            out.extend(segment(marker, &[signature, &[(index + 1) as u8, parts.len() as u8], part]));
        }
        out.extend(plain_segments(segments::PHOTOSHOP, self.iptc.as_deref().unwrap_or_default()));
        out.extend(self.texts.iter().flat_map(|text| plain_segments((COMMENT, b""), &text.as_comment())));
        out
    }

    /// The byte order for a TIFF that begins with these notes. A maker note can be read only in its own.
    pub fn byte_order(&self) -> Order {
        self.exif.as_ref().map(|(exif, _)| exif.directory.order).unwrap_or_default()
    }

    /// A TIFF page's directory with the notes and the resolution in it, and the bytes that must be written
    /// from the even offset `start`.
    pub fn tiff_directory(&self, order: Order, start: u64) -> (Directory, Vec<u8>) {
        let (mut directory, ahead) = match &self.exif {
            Some((exif, _)) => exif.laid_out(start),
            None => (Directory::new(order), Vec::new()),
        };
        directory.convert_to(order);
        exif::set_resolution(&mut directory, self.dpi);
        if let Some(packet) = &self.xmp {
            directory.set_bytes(tag::XMP, BYTE, packet.clone().into());
        }
        if let Some(list) = &self.iptc {
            directory.set_bytes(tag::PHOTOSHOP, BYTE, list.clone());
            // Most programs look for the records in their own tag. If that is taken, the file has two blocks.
            if let (Some(records), None) = (iptc::records(list), directory.bytes(tag::IPTC)) {
                directory.set_bytes(tag::IPTC, UNDEFINED, records.into());
            }
        }
        (directory, ahead)
    }
}

/// Encodes EXIF within the one segment that a JPEG has for it. If it is too long, the thumbnail goes first,
/// then the maker note, and then all but what `grid` says.
fn fit_to_segment(
    exif: Exif,
    thumbnail: Option<&[u8]>,
    grid: StoredGrid,
    losses: &mut Vec<&'static str>,
) -> (Exif, Vec<u8>) {
    let fits = |block: &Vec<u8>| block.len() <= LONGEST_BODY - EXIF.1.len();
    if let Some(block) = [thumbnail, None].into_iter().map(|thumbnail| exif.block(thumbnail)).find(fits) {
        return (exif, block);
    }
    let mut shorter = exif.without_maker_note();
    if fits(&shorter.block(None)) {
        losses.push("The camera maker's own notes, which are too long for a JPEG");
    } else {
        losses.push("EXIF, which is too long for a JPEG");
        shorter = Exif::default();
        shorter.describe(grid);
    }
    let block = shorter.block(None);
    (shorter, block)
}

/// Cuts bytes into as many JPEG segments of one kind as they need.
fn plain_segments((marker, signature): SegmentKind, bytes: &[u8]) -> Vec<u8> {
    bytes
        .chunks(LONGEST_BODY - signature.len())
        .flat_map(|part| segment(marker, &[signature, part]))
        .collect()
}

/// A JPEG's segments for an XMP packet of any length.
fn xmp_segments(packet: &str) -> Vec<u8> {
    let room = LONGEST_BODY - segments::XMP.1.len();
    if packet.len() <= room {
        return plain_segments(segments::XMP, packet.as_bytes());
    }
    let split = extended_xmp::split(packet, room);
    let mut out = plain_segments(segments::XMP, split.main.as_bytes());
    // Each part of the extension has the digest, the whole length and its own offset before it.
    let (marker, signature) = segments::EXTENDED_XMP;
    let part_length = LONGEST_BODY - signature.len() - 40;
    for (index, part) in split.extension.as_bytes().chunks(part_length).enumerate() {
        let [length, offset] =
            [split.extension.len(), index * part_length].map(|it| (it as u32).to_be_bytes());
        out.extend(segment(marker, &[signature, split.digest.as_bytes(), &length, &offset, part]));
    }
    out
}

/// Removes the notes that `format` has no place for, and names them.
fn fit_to_format(notes: &mut Notes, format: Format) -> Vec<&'static str> {
    let is_one_short_text = matches!(&notes.texts[..], [only] if only.as_comment().len() < 256);
    let (holds_exif, holds_xmp, holds_iptc, holds_texts) = match format {
        Format::Png | Format::Jpeg | Format::OpenRaster => (true, true, true, true),
        Format::Tiff => (true, true, true, false),
        Format::WebP => (true, true, false, false),
        Format::Gif => (false, true, false, true),
        Format::Tga => (false, false, false, is_one_short_text),
        Format::Bmp | Format::Pdf => (false, false, false, false),
    };
    if holds_exif && !holds_texts && !notes.texts.is_empty() {
        text::move_into(notes.exif.get_or_insert_default(), &std::mem::take(&mut notes.texts));
    }
    let lost = [
        (!holds_exif && notes.exif.take().is_some(), "EXIF, such as the date, the camera and the place"),
        (!holds_xmp && notes.xmp.take().is_some(), "XMP, such as the title, the rating and the keywords"),
        (!holds_iptc && notes.iptc.take().is_some(), "IPTC, such as the caption and the credit"),
        (!holds_texts && !std::mem::take(&mut notes.texts).is_empty(), "The comments"),
    ];
    lost.into_iter().filter_map(|(lost, words)| lost.then_some(words)).collect()
}

/// A JPEG of the picture as it is now, within the usual 160 px. It is stored as the picture is, so that
/// `orientation` makes both upright.
fn thumbnail(picture: &Picture, orientation: Orientation, background: Rgba) -> Option<Vec<u8>> {
    const SIDE: u32 = 160;
    let longest = picture.size().width.max(picture.size().height);
    // A quick reduction by a power of two comes first, to no less than twice the final size.
    let level = (longest / (2 * SIDE)).max(1).ilog2();
    let cells = picture.rect().cells(1 << level);
    let reduced = picture.reduced(cells, level);
    let rough = Picture::from_rgba_padded(cells.size(), bytemuck::cast_slice(&reduced).into()).ok()?;
    let scale = f64::from(SIDE) / f64::from(longest.max(SIDE));
    let [width, height] = picture.size().to_f64().map(|side| (side * scale).round().max(1.0) as u32);
    let mut operations = vec![Operation::Resize(Size::new(width, height))];
    operations.extend(orientation.inverse().recipe().operations());
    let chain = Chain::new(rough.size(), &operations).ok()?;
    jpeg::plain(&chain.render(&rough, background, &Progress::default()).ok()?, background).ok()
}
