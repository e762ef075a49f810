//! EXIF, XMP, IPTC and texts, brought up to date and sorted into what a format can hold.

use super::jpeg;
use crate::file::metadata::exif::Exif;
use crate::file::metadata::text::{self, Text};
use crate::file::metadata::xmp;
use crate::file::segments::{EXIF, LONGEST_BODY};
use crate::file::{Format, Metadata};
use crate::raster::{Picture, Progress, Rgba, Size};
use crate::transform::{Chain, Operation};

#[derive(Default)]
pub struct Embedded {
    /// With the block that it comes to.
    pub exif: Option<(Exif, Vec<u8>)>,
    pub xmp: Option<String>,
    pub iptc: Option<Vec<u8>>,
    pub texts: Vec<Text>,
    pub losses: Vec<&'static str>,
}

impl Embedded {
    pub fn new(picture: &Picture, metadata: &Metadata, format: Format, background: Rgba) -> Self {
        let (notes, size) = (metadata.contents.notes.clone(), picture.size());
        let xmp = notes.xmp.map(|packet| xmp::updated(&packet, size, metadata.dpi));
        let mut kept = Self { exif: None, xmp, iptc: notes.iptc, texts: notes.texts, losses: Vec::new() };
        let mut exif = notes.exif;
        let (holds_exif, holds_xmp, holds_iptc, holds_texts) = match format {
            Format::Png | Format::Jpeg => (true, true, true, true),
            Format::Tiff => (true, true, true, false),
            Format::WebP => (true, true, false, false),
            Format::Gif => (false, true, false, true),
            Format::Tga => {
                (false, false, false, matches!(&kept.texts[..], [only] if only.as_comment().len() < 256))
            }
            Format::Bmp => (false, false, false, false),
        };
        if holds_exif && !holds_texts && !kept.texts.is_empty() {
            text::move_into(exif.get_or_insert_default(), &std::mem::take(&mut kept.texts));
        }
        if format == Format::WebP && metadata.print_resolution().is_some() {
            exif.get_or_insert_default();
        }
        let lost = [
            (exif.take_if(|_| !holds_exif).is_some(), "EXIF, such as the date, the camera and the place"),
            (
                kept.xmp.take_if(|_| !holds_xmp).is_some(),
                "XMP, such as the title, the rating and the keywords",
            ),
            (kept.iptc.take_if(|_| !holds_iptc).is_some(), "IPTC, such as the caption and the credit"),
            (!holds_texts && kept.texts.drain(..).count() > 0, "The comments"),
        ];
        kept.losses.extend(lost.into_iter().filter_map(|(lost, words)| lost.then_some(words)));

        let Some(exif) = exif else { return kept };
        let thumbnail =
            (exif.had_thumbnail && format != Format::Tiff).then(|| thumbnail(picture, background)).flatten();
        let room = if format == Format::Jpeg { LONGEST_BODY - EXIF.1.len() } else { usize::MAX };
        let trials = [
            (exif.clone(), thumbnail.as_deref(), None),
            (exif.clone(), None, None),
            (
                exif.without_maker_note(),
                None,
                Some("The camera maker's own notes, which are too long for a JPEG"),
            ),
        ];
        let mut blocks = trials
            .into_iter()
            .map(|(exif, thumbnail, loss)| (exif.block(size, metadata.dpi, thumbnail), exif, loss));
        match blocks.find(|(block, ..)| block.len() <= room) {
            Some((block, exif, loss)) => {
                kept.exif = Some((exif, block));
                kept.losses.extend(loss);
            }
            None => kept.losses.push("EXIF, which is too long for a JPEG"),
        }
        kept
    }
}

/// A JPEG of the picture as it is now, within the usual 160 px.
fn thumbnail(picture: &Picture, background: Rgba) -> Option<Vec<u8>> {
    const SIDE: u32 = 160;
    let longest = picture.size().width.max(picture.size().height);
    let level = (longest / (2 * SIDE)).max(1).ilog2();
    let cells = picture.rect().cells(1 << level);
    let rough =
        Picture::from_bytes(cells.size(), bytemuck::cast_slice(&picture.reduced(cells, level)).into())
            .ok()?;
    let [width, height] = picture
        .size()
        .to_f64()
        .map(|side| (side * f64::from(SIDE) / f64::from(longest.max(SIDE))).round().max(1.0) as u32);
    let chain = Chain::new(rough.size(), &[Operation::Resize(Size::new(width, height))]).ok()?;
    jpeg::plain(&chain.render(&rough, background, &Progress::default()).ok()?, background).ok()
}
