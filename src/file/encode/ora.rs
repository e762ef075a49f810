//! OpenRaster. Each layer is a PNG of only its painted part. All carry the colour space, and the bottom one the
//! notes too, for which the format has no place of its own.

use std::io::{Cursor, Write};

use rayon::prelude::*;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::layout::PixelLayout;
use super::notes::PreparedNotes;
use super::{PreparedPage, png};
use crate::file::Cause;
use crate::file::ora::{
    LayerEntry, MEDIA_TYPE, MERGED_ENTRY, STACK_ENTRY, THUMBNAIL_ENTRY, TYPE_ENTRY, check_stack_length,
    print_stack,
};
use crate::raster::{LayerStyle, Picture, Point, Progress, Rect, Rgba, Size, check_layers};
use crate::transform::{Chain, Operation};

/// The longest side of the thumbnail.
const THUMBNAIL_SIDE: u32 = 256;

/// Writes a whole file. A page without layers is its own only layer.
pub fn encode(out: &mut impl Write, page: &PreparedPage<'_>) -> Result<(), Cause> {
    let background = LayerStyle::default();
    let layers: Vec<(&Picture, &LayerStyle)> = match page.layers {
        [] => vec![(page.picture, &background)],
        layers => layers.iter().map(|layer| (&*layer.picture, &layer.style)).collect(),
    };
    check_layers(layers.len(), page.size())?;
    let parts: Vec<Rect> = layers.par_iter().map(|&(picture, style)| stored_part(picture, style)).collect();
    let entry = |index: usize| LayerEntry {
        source: format!("data/layer{index}.png"),
        origin: parts[index].origin(),
        style: layers[index].1.clone(),
    };
    let entries: Vec<LayerEntry> = (0..layers.len()).map(entry).collect();
    let stack = print_stack(page.size(), page.metadata.dpi, &entries);
    check_stack_length(stack.len() as u64)?;
    let thumbnail = thumbnail(page.picture)?;
    let rows =
        parts.iter().chain([&page.picture.rect(), &thumbnail.rect()]).map(|it| it.height() as u64).sum();
    page.progress.begin(rows);

    // The zip is made in memory, because its writer prints a complaint if it is dropped after a failed write.
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        // PNGs are compressed already, and the first entry must not be.
        zip.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
        Ok::<(), Cause>(zip.write_all(bytes)?)
    };
    add(TYPE_ENTRY, MEDIA_TYPE)?;
    add(STACK_ENTRY, stack.as_bytes())?;
    let no_notes = PreparedNotes::default();
    let mut pngs: Vec<PngEntry<'_>> = (0..layers.len())
        .map(|index| PngEntry {
            name: &entries[index].source,
            picture: layers[index].0,
            part: parts[index],
            notes: if index == 0 { &page.notes } else { &no_notes },
        })
        .collect();
    for (name, picture) in [(MERGED_ENTRY, page.picture), (THUMBNAIL_ENTRY, &thumbnail)] {
        pngs.push(PngEntry { name, picture, part: picture.rect(), notes: &no_notes });
    }
    for batch in pngs.chunks(rayon::current_num_threads()) {
        let files: Vec<_> = batch.par_iter().map(|entry| entry.encode(page)).collect::<Result<_, _>>()?;
        batch.iter().zip(files).try_for_each(|(entry, file)| add(entry.name, &file))?;
    }
    Ok(out.write_all(zip.finish()?.get_ref())?)
}

/// One of the file's PNGs, before it is encoded.
struct PngEntry<'a> {
    name: &'a str,
    picture: &'a Picture,
    /// How much of the picture it holds.
    part: Rect,
    notes: &'a PreparedNotes,
}

impl PngEntry<'_> {
    fn encode(&self, page: &PreparedPage<'_>) -> Result<Vec<u8>, Cause> {
        let cropped;
        let pixels = if self.part == self.picture.rect() {
            self.picture
        } else {
            cropped = self.picture.cropped(self.part, Rgba::TRANSPARENT)?;
            &cropped
        };
        // Other programs let a layer be erased only if its PNG has alpha.
        let mut part = page.part(pixels, self.part.origin(), PixelLayout::Colour { alpha: true });
        part.notes = self.notes.clone();
        let mut file = Vec::new();
        png::encode(&mut file, &part)?;
        Ok(file)
    }
}

/// The part of a layer that has to be stored, which is at least one pixel. Programs disagree on whether a mask
/// erases outside its PNG, so all of one is stored.
fn stored_part(picture: &Picture, style: &LayerStyle) -> Rect {
    let painted = if style.blend.masks() { picture.rect() } else { picture.painted_rect() };
    if painted.is_empty() { Rect::of_pixel(Point::ZERO) } else { painted }
}

fn thumbnail(picture: &Picture) -> Result<Picture, Cause> {
    let size = picture.size();
    let scale = f64::from(THUMBNAIL_SIDE) / f64::from(size.width.max(size.height).max(THUMBNAIL_SIDE));
    let [width, height] = size.to_f64().map(|side| (side * scale).round().max(1.0) as u32);
    let shrink = Chain::new(size, &[Operation::Resize(Size::new(width, height))])?;
    Ok(shrink.render(picture, Rgba::TRANSPARENT, &Progress::default())?)
}
