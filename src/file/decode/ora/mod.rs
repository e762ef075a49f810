//! OpenRaster. Each layer's PNG is decoded and placed on a canvas of its own, and the picture is what they show
//! together. The file's own flattened copy is not trusted to be that.

mod archive;

use std::io::{Cursor, Read};
use std::sync::Arc;

use rayon::prelude::*;

use super::{BoxedInput, Decoded, PageInfo, PageStream, PixelUse, catch_panic, png};
use crate::file::metadata::Storage;
use crate::file::ora::{LayerEntry, LayerStack, MERGED_ENTRY, StackItem};
use crate::file::png_chunks::{PngChunk, SIGNATURE, chunks_of};
use crate::file::{Cause, Dropped, Format, Series};
use crate::raster::{Layer, LayerStyle, Picture, Point, Rect, Rgba, Size};
use archive::{Archive, EntryKind};

/// The most bytes in a colour profile that is not the bottom layer's.
const LONGEST_PROFILE: u64 = 4 << 20;

/// The size of the canvas, and how many layers it has.
pub fn size_and_layer_count(input: BoxedInput<'_>) -> Result<(Size, usize), Cause> {
    Archive::open(input).map(|(_, stack)| (stack.size, stack.layers.len()))
}

/// Reads the list of layers and checks the limits. The layers are decoded when the picture is asked for.
pub fn decode(input: BoxedInput<'_>) -> Result<PageStream<'_>, Cause> {
    let (mut archive, stack) = Archive::open(input)?;
    let kinds = archive.survey(&stack)?;
    Ok(PageStream::new(Series::Single, 1, move |_| read_page(&mut archive, &stack, &kinds)))
}

fn read_page(archive: &mut Archive<'_>, stack: &LayerStack, kinds: &[EntryKind]) -> Result<Decoded, Cause> {
    let (mut layers, mut info) = read_layers(archive, stack, kinds)?;
    for &dropped in &stack.dropped {
        info.note_dropped(dropped);
    }
    info.note_dropped_if(kinds.contains(&EntryKind::Foreign), Dropped::ForeignLayers);
    info.note_dropped_if(kinds.contains(&EntryKind::Png { bits: 16 }), Dropped::Depth);
    info.note_dropped_if(archive.has_extras(stack), Dropped::Extras);
    info.dpi = resolution(stack.dpi, info.dpi);
    // `info` is the bottom layer's PNG's. An orientation, HDR curve or delay there must not be applied to the
    // page, since OpenRaster places and composites every layer's pixels just as they are stored.
    info.orientation = None;
    info.hdr = None;
    info.delay = None;
    info.contents.storage = Storage::Colour;
    info.contents.format = Some(Format::OpenRaster);

    let blank = || {
        Ok::<_, Cause>(Layer { picture: Picture::clear(stack.size)?.into(), style: LayerStyle::default() })
    };
    if layers.is_empty() {
        layers.push(blank()?);
    }
    let picture = StackItem::flatten(&stack.items, &layers)?;
    let looks_the_same = StackItem::dissolve(&stack.items, &mut layers, &picture)?;
    info.note_dropped_if(!looks_the_same, Dropped::GroupLook);
    let mut kinds = kinds.iter();
    layers.retain(|_| kinds.next() != Some(&EntryKind::Foreign));
    if layers.is_empty() {
        layers.push(blank()?);
    }
    Ok(Decoded::layered(picture, layers, info))
}

/// Decodes the layers, as many at a time as there are cores. One that is no PNG comes back blank and hidden.
/// What is said of the page is what the bottom PNG says, with the first colour profile that any has.
fn read_layers(
    archive: &mut Archive<'_>,
    stack: &LayerStack,
    kinds: &[EntryKind],
) -> Result<(Vec<Layer>, PageInfo), Cause> {
    let mut layers = Vec::new();
    let mut page_info: Option<PageInfo> = None;
    let mut chunks = UpperChunks::default();
    let at_once = rayon::current_num_threads();
    for (entries, kinds) in stack.layers.chunks(at_once).zip(kinds.chunks(at_once)) {
        let mut files = Vec::new();
        for (entry, &kind) in entries.iter().zip(kinds) {
            files.push(match kind {
                EntryKind::Png { .. } => Some(chunks.strip_if_upper(archive.read(&entry.source)?)),
                EntryKind::Foreign => None,
            });
        }
        let decoded = files.into_par_iter().zip(entries);
        let decoded = decoded.map(|(file, entry)| catch_panic(|| decode_layer(file, entry, stack.size)));
        for (layer, own_info) in decoded.collect::<Result<Vec<_>, _>>()? {
            layers.push(layer);
            match (&mut page_info, own_info) {
                (Some(info), Some(own)) => {
                    own.dropped.into_iter().for_each(|dropped| info.note_dropped(dropped));
                    info.cut_short |= own.cut_short;
                }
                (None, own) => page_info = own,
                (Some(_), None) => {}
            }
        }
    }
    let mut info = page_info.unwrap_or_default();
    info.note_dropped_if(chunks.has_notes, Dropped::Extras);
    info.note_dropped_if(chunks.profiles_differ, Dropped::LayerProfiles);
    if info.contents.colour.profile.is_none() {
        // The flattened copy is for other programs, so it is no error if it is missing or damaged.
        let in_merged = || {
            let start = archive.read_start(MERGED_ENTRY, LONGEST_PROFILE).ok()?;
            chunks_of(&start).find_map(packed_profile).map(Vec::from)
        };
        if let Some(packed) = chunks.profile.or_else(in_merged) {
            let mut profile = Vec::new();
            let unpacked =
                flate2::read::ZlibDecoder::new(&packed[..]).take(LONGEST_PROFILE).read_to_end(&mut profile);
            if info.readable(unpacked.ok().filter(|&length| (length as u64) < LONGEST_PROFILE)).is_some() {
                info.read_profile(&profile);
            }
        }
    }
    Ok((layers, info))
}

/// Decodes one PNG onto a canvas of `size`, and returns what it says of itself too.
fn decode_layer(
    file: Option<Vec<u8>>,
    entry: &LayerEntry,
    size: Size,
) -> Result<(Layer, Option<PageInfo>), Cause> {
    let Some(file) = file else {
        let style = LayerStyle { visible: false, ..entry.style.clone() };
        return Ok((Layer { picture: Picture::clear(size)?.into(), style }, None));
    };
    let Decoded { picture, mut info, .. } =
        (png::decode(Box::new(Cursor::new(file)))?.next)(PixelUse::Showing)?;
    let canvas = Rect::at(Point::ZERO - entry.origin, size);
    if canvas.intersect(picture.rect()) != picture.rect() {
        let content = picture.content(Rgba::TRANSPARENT);
        info.note_dropped_if(content.intersect(canvas) != content, Dropped::OutsideCanvas);
    }
    let picture = Arc::new(picture.placed(entry.origin, size)?);
    Ok((Layer { picture, style: entry.style.clone() }, Some(info)))
}

/// What the PNGs above the bottom one hold beside their pixels. It is taken out before they are decoded, since
/// each could otherwise unpack to as much metadata as a whole file may have.
#[derive(Default)]
struct UpperChunks {
    is_past_bottom: bool,
    /// The first colour profile of any layer, still packed.
    profile: Option<Vec<u8>>,
    profiles_differ: bool,
    has_notes: bool,
}

impl UpperChunks {
    /// Takes the next layer's PNG, and returns what of it is to be decoded.
    fn strip_if_upper(&mut self, file: Vec<u8>) -> Vec<u8> {
        for packed in chunks_of(&file).filter_map(packed_profile) {
            self.profiles_differ |= self.profile.get_or_insert_with(|| packed.into()) != packed;
        }
        if !std::mem::replace(&mut self.is_past_bottom, true) {
            return file;
        }
        let mut pixels_only = file[..file.len().min(SIGNATURE.len())].to_vec();
        for PngChunk { name, bytes } in chunks_of(&file) {
            match name {
                b"IHDR" | b"PLTE" | b"tRNS" | b"IDAT" | b"IEND" => pixels_only.extend_from_slice(bytes),
                b"tEXt" | b"zTXt" | b"iTXt" | b"eXIf" | b"acTL" => self.has_notes = true,
                _ => {}
            }
        }
        pixels_only
    }
}

/// The zlib stream in a chunk that holds a colour profile. It follows a title, a zero and a method.
fn packed_profile(chunk: PngChunk<'_>) -> Option<&[u8]> {
    let body = (chunk.name == b"iCCP").then(|| chunk.body())?;
    body.get(memchr::memchr(0, body)? + 2..)
}

/// `stack.xml` has only whole numbers, so the bottom PNG's resolution is taken where it adds their fractions.
fn resolution(stated: Option<[f64; 2]>, in_png: Option<[f64; 2]>) -> Option<[f64; 2]> {
    /// A PNG counts in dots a metre, and so is off by up to half of this many an inch.
    const PNG_STEP: f64 = 0.0254;
    let (Some(stated), Some(in_png)) = (stated, in_png) else { return stated.or(in_png) };
    Some([0, 1].map(|axis| {
        let adds_fraction = (PNG_STEP..=0.5 + PNG_STEP).contains(&(stated[axis] - in_png[axis]).abs());
        if adds_fraction { in_png[axis] } else { stated[axis] }
    }))
}
