//! EXIF, XMP, IPTC and texts, brought up to date and sorted into what a format can hold.

use super::jpeg;
use crate::file::metadata::exif::Exif;
use crate::file::metadata::text::{self, Text};
use crate::file::metadata::{Notes, xmp};
use crate::file::segments::{EXIF, LONGEST_BODY};
use crate::file::{Format, Metadata};
use crate::raster::{Picture, Progress, Rgba, Size};
use crate::transform::{Chain, Operation};

/// The notes that one file is to be written with.
#[derive(Default)]
pub struct Embedded {
    /// The tags, and the block that they are encoded as.
    pub exif: Option<(Exif, Vec<u8>)>,
    pub xmp: Option<String>,
    /// A list of Photoshop's resources.
    pub iptc: Option<Vec<u8>>,
    pub texts: Vec<Text>,
    /// What the picture has and the file will lack, in words.
    pub losses: Vec<&'static str>,
}

impl Embedded {
    /// Prepares the notes for saving `picture`. A thumbnail is blended over `background`.
    pub fn new(picture: &Picture, metadata: &Metadata, format: Format, background: Rgba) -> Self {
        let mut notes = metadata.contents.notes.clone();
        let mut losses = fit_to_format(&mut notes, format);
        // EXIF is the only place that WebP has for a resolution.
        if format == Format::WebP && metadata.print_resolution().is_some() {
            notes.exif.get_or_insert_default();
        }
        let exif = notes.exif.and_then(|exif| {
            let wanted = exif.had_thumbnail && format != Format::Tiff;
            let thumbnail = if wanted { thumbnail(picture, background) } else { None };
            let room = if format == Format::Jpeg { LONGEST_BODY - EXIF.1.len() } else { usize::MAX };
            let encode = |exif: Exif, thumbnail| {
                let block = exif.block(picture.size(), metadata.dpi, thumbnail);
                (block.len() <= room).then_some((exif, block))
            };
            // If it is too long, the thumbnail goes first, and then the maker note.
            encode(exif.clone(), thumbnail.as_deref()).or_else(|| encode(exif.clone(), None)).or_else(|| {
                let shorter = encode(exif.without_maker_note(), None);
                losses.push(match shorter {
                    Some(_) => "The camera maker's own notes, which are too long for a JPEG",
                    None => "EXIF, which is too long for a JPEG",
                });
                shorter
            })
        });
        let xmp = notes.xmp.map(|packet| xmp::updated(&packet, picture.size(), metadata.dpi));
        Self { exif, xmp, iptc: notes.iptc, texts: notes.texts, losses }
    }
}

/// Removes the notes that `format` has no place for, and names them.
fn fit_to_format(notes: &mut Notes, format: Format) -> Vec<&'static str> {
    let is_one_short_text = matches!(&notes.texts[..], [only] if only.as_comment().len() < 256);
    let (holds_exif, holds_xmp, holds_iptc, holds_texts) = match format {
        Format::Png | Format::Jpeg => (true, true, true, true),
        Format::Tiff => (true, true, true, false),
        Format::WebP => (true, true, false, false),
        Format::Gif => (false, true, false, true),
        Format::Tga => (false, false, false, is_one_short_text),
        Format::Bmp => (false, false, false, false),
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

/// A JPEG of the picture as it is now, within the usual 160 px.
fn thumbnail(picture: &Picture, background: Rgba) -> Option<Vec<u8>> {
    const SIDE: u32 = 160;
    let longest = picture.size().width.max(picture.size().height);
    // A quick reduction by a power of two comes first, to no less than twice the final size.
    let level = (longest / (2 * SIDE)).max(1).ilog2();
    let cells = picture.rect().cells(1 << level);
    let reduced = picture.reduced(cells, level);
    let rough = Picture::from_bytes(cells.size(), bytemuck::cast_slice(&reduced).into()).ok()?;
    let scale = f64::from(SIDE) / f64::from(longest.max(SIDE));
    let [width, height] = picture.size().to_f64().map(|side| (side * scale).round().max(1.0) as u32);
    let chain = Chain::new(rough.size(), &[Operation::Resize(Size::new(width, height))]).ok()?;
    jpeg::plain(&chain.render(&rough, background, &Progress::default()).ok()?, background).ok()
}
