//! PDF: each picture fills a page of its true size.
//!
//! PDF has the codings of JPEG, of a fax and of PNG, so each page is coded by the encoder of the format that
//! suits it, and stays as compact as its own file was.

use std::io::{self, Seek, Write};

use pdf_writer::types::Predictor;
use pdf_writer::writers::{Catalog, ColorSpace};
use pdf_writer::{Chunk, Content, Filter, Name, Rect, Ref};

use super::layout::{PixelLayout, rgb_bytes};
use super::{PreparedPage, deflate, jpeg, png, tiff};
use crate::file::metadata::{Compression, Orientation, Storage};
use crate::file::png_chunks::pixel_data;
use crate::file::{Cause, Format};
use crate::raster::{Position, Size};

/// The version, and a comment that tells programs that the file is not text.
const HEADER: &[u8] = b"%PDF-1.7\n%\x80\x80\x80\x80\n\n";
const CATALOGUE: Ref = Ref::new(1);
const PAGE_TREE: Ref = Ref::new(2);
const IMAGE_NAME: Name<'_> = Name(b"Picture");
/// The resolution of a picture that states none: that of a screen.
const USUAL_DPI: f64 = 96.0;
const POINTS_PER_INCH: f64 = 72.0;
/// The longest side that viewers take, in the page's units. A longer page gets larger units.
const LONGEST_SIDE: f64 = 14_400.0;

/// The pixels of a page, coded.
struct CodedImage {
    filter: Filter,
    data: Vec<u8>,
    /// What shows them upright.
    orientation: Orientation,
}

impl CodedImage {
    fn of(page: &PreparedPage<'_>) -> Result<Self, Cause> {
        let contents = &page.metadata.contents;
        let was_lossy = contents.jpeg.is_some()
            || contents.storage == Storage::Photo
            || matches!(contents.compression, Compression::LossyWebP { .. });
        let upright = |filter, data| Self { filter, data, orientation: Orientation::UPRIGHT };
        if was_lossy && Format::Jpeg.check(page.size()).is_ok() {
            let (data, orientation) = jpeg::code_for_pdf(page)?;
            Ok(Self { filter: Filter::DctDecode, data, orientation })
        } else if matches!(page.layout, PixelLayout::Grey { bits: 1, .. }) {
            Ok(upright(Filter::CcittFaxDecode, tiff::group_4(&page.take_rows(0..page.size().height)?, page)))
        } else {
            let mut file = Vec::new();
            png::encode_bare(&mut file, page)?;
            let parts: Vec<_> = pixel_data(&file).collect();
            Ok(upright(Filter::FlateDecode, parts.concat()))
        }
    }
}

/// A PDF that is being written. Each object goes out at once, so that no page stays in memory.
#[derive(Default)]
pub struct PdfWriter {
    /// Where each object lies, from the one after the page tree on.
    offsets: Vec<u64>,
    pages: Vec<Ref>,
    /// The last ICC profile that was written, which the next page is likely to share, and its object.
    profile: Option<(Vec<u8>, Ref)>,
}

/// Writes the one object that `describe` puts in a chunk, and returns where it lies.
fn write_object(out: &mut (impl Write + Seek), describe: impl FnOnce(&mut Chunk)) -> io::Result<u64> {
    let mut chunk = Chunk::new();
    describe(&mut chunk);
    let offset = out.stream_position()?;
    out.write_all(chunk.as_bytes()).map(|()| offset)
}

impl PdfWriter {
    /// Writes the next object, whose number `describe` is given.
    fn add_object(
        &mut self,
        out: &mut (impl Write + Seek),
        describe: impl FnOnce(&mut Chunk, Ref),
    ) -> io::Result<Ref> {
        if self.offsets.is_empty() {
            out.write_all(HEADER)?;
        }
        let object = Ref::new(PAGE_TREE.get() + 1 + self.offsets.len() as i32);
        self.offsets.push(write_object(out, |chunk| describe(chunk, object))?);
        Ok(object)
    }

    pub fn add(&mut self, out: &mut (impl Write + Seek), page: &PreparedPage<'_>) -> Result<(), Cause> {
        self.add_coded(out, page, &CodedImage::of(page)?)
    }

    /// Adds a page whose pixels are those of the JPEG `data`, once `orientation` has made them upright.
    pub fn add_jpeg(
        &mut self,
        out: &mut (impl Write + Seek),
        page: &PreparedPage<'_>,
        data: Vec<u8>,
        orientation: Orientation,
    ) -> Result<(), Cause> {
        self.add_coded(out, page, &CodedImage { filter: Filter::DctDecode, data, orientation })
    }

    fn add_coded(
        &mut self,
        out: &mut (impl Write + Seek),
        page: &PreparedPage<'_>,
        coded: &CodedImage,
    ) -> Result<(), Cause> {
        let profile =
            page.profile().map(|profile| self.add_profile(out, profile, channels(page))).transpose()?;
        let image =
            self.add_object(out, |chunk, object| describe_image(chunk, object, page, coded, profile))?;

        let dpi = page.metadata.dpi.unwrap_or([USUAL_DPI; 2]);
        let points = [0, 1].map(|axis| page.size().to_f64()[axis] / dpi[axis] * POINTS_PER_INCH);
        let unit = (points[0].max(points[1]) / LONGEST_SIDE).ceil().max(1.0);
        let [width, height] = points.map(|side| (side / unit) as f32);
        let mut content = Content::new();
        content.transform(placement(coded.orientation, width, height)).x_object(IMAGE_NAME);
        let content = self.add_object(out, |chunk, object| drop(chunk.stream(object, &content.finish())))?;

        let sheet = self.add_object(out, |chunk, object| {
            let mut sheet = chunk.page(object);
            sheet.parent(PAGE_TREE).media_box(Rect::new(0.0, 0.0, width, height)).contents(content);
            if unit > 1.0 {
                sheet.user_unit(unit as f32);
            }
            sheet.resources().x_objects().pair(IMAGE_NAME, image);
        })?;
        self.pages.push(sheet);
        Ok(())
    }

    fn add_profile(
        &mut self,
        out: &mut (impl Write + Seek),
        profile: &[u8],
        channels: i32,
    ) -> Result<Ref, Cause> {
        if let Some((last, object)) = &self.profile
            && last == profile
        {
            return Ok(*object);
        }
        let packed = deflate(profile)?;
        let object = self.add_object(out, |chunk, object| {
            chunk.icc_profile(object, &packed).n(channels).filter(Filter::FlateDecode);
        })?;
        self.profile = Some((profile.into(), object));
        Ok(object)
    }

    /// Writes the list of pages, and then the table of where every object lies.
    pub fn finish(self, out: &mut (impl Write + Seek)) -> Result<(), Cause> {
        let catalogue = write_object(out, |chunk| {
            chunk.indirect(CATALOGUE).start::<Catalog<'_>>().pages(PAGE_TREE);
        })?;
        let page_tree = write_object(out, |chunk| {
            chunk.pages(PAGE_TREE).count(self.pages.len() as i32).kids(self.pages);
        })?;
        let table = out.stream_position()?;
        // The table has ten digits for an offset.
        if table >= 10_000_000_000 {
            return Err(Cause::Unsupported("a PDF of over 10 GB".into()));
        }
        // The object numbered 0 is always there, and unused.
        let count = self.offsets.len() + 3;
        write!(out, "xref\n0 {count}\n0000000000 65535 f\r\n")?;
        for offset in [catalogue, page_tree].iter().chain(&self.offsets) {
            write!(out, "{offset:010} 00000 n\r\n")?;
        }
        let root = CATALOGUE.get();
        Ok(write!(out, "trailer\n<<\n  /Size {count}\n  /Root {root} 0 R\n>>\nstartxref\n{table}\n%%EOF")?)
    }
}

/// The channels of the page's colour space.
fn channels(page: &PreparedPage<'_>) -> i32 {
    if matches!(page.layout, PixelLayout::Grey { .. }) { 1 } else { 3 }
}

/// Puts the object of a page's pixels in `chunk`. `profile` is the object of its ICC profile.
fn describe_image(
    chunk: &mut Chunk,
    object: Ref,
    page: &PreparedPage<'_>,
    coded: &CodedImage,
    profile: Option<Ref>,
) {
    let describe = |space: ColorSpace<'_>| match profile {
        Some(profile) => space.icc_based(profile),
        None if channels(page) == 1 => space.device_gray(),
        None => space.device_rgb(),
    };
    let Size { width, height } = coded.orientation.size_after(page.size());
    let mut image = chunk.image_xobject(object, &coded.data);
    image.width(width as i32).height(height as i32).bits_per_component(page.bits().into());
    match page.palette().as_slice() {
        [] => describe(image.color_space()),
        palette => {
            let mut indexed = image.insert(Name(b"ColorSpace")).array();
            indexed.item(Name(b"Indexed"));
            describe(indexed.push().start());
            indexed.item(palette.len() as i32 - 1).item(pdf_writer::Str(&rgb_bytes(palette)));
        }
    }
    image.filter(coded.filter);
    if coded.filter == Filter::CcittFaxDecode {
        // A negative K is Group 4.
        image.decode_parms().k(-1).columns(width as i32).rows(height as i32);
    } else if coded.filter == Filter::FlateDecode {
        let mut rows = image.decode_parms();
        rows.predictor(Predictor::PngOptimum).columns(width as i32);
        rows.colors(page.layout.samples() as i32).bits_per_component(page.bits().into());
    }
}

/// The matrix that lays an image, which PDF takes as a square of side 1, upright over the whole page.
fn placement(orientation: Orientation, width: f32, height: f32) -> [f32; 6] {
    // In PDF y runs upwards, on the image and on the page.
    let [origin, right, up] = [(0.0, 1.0), (1.0, 1.0), (0.0, 0.0)].map(|(x, y)| {
        let shown = orientation.locate(Position::new(x, y), Size::new(1, 1));
        [shown.x as f32 * width, (1.0 - shown.y as f32) * height]
    });
    [right[0] - origin[0], right[1] - origin[1], up[0] - origin[0], up[1] - origin[1], origin[0], origin[1]]
}
