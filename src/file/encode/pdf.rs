//! PDF: each picture fills a page of its true size.
//!
//! PDF has the codings of JPEG, of a fax and of PNG, so each page is coded by the encoder of the format that
//! suits it, and stays as compact as its own file was.

use std::io::Write;

use pdf_writer::types::Predictor;
use pdf_writer::writers::ColorSpace;
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref};

use super::layout::{PixelLayout, rgb_bytes};
use super::{PreparedPage, deflate, jpeg, png, tiff};
use crate::file::metadata::{Compression, Orientation, Storage};
use crate::file::{Cause, Format};
use crate::raster::{Position, Size};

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
            let parts: Vec<_> =
                png::chunks_of(&file).filter(|(name, _)| name == b"IDAT").map(|(_, body)| body).collect();
            Ok(upright(Filter::FlateDecode, parts.concat()))
        }
    }
}

/// A PDF that is being written. It is built in memory.
pub struct PdfWriter {
    pdf: Pdf,
    next_object: Ref,
    pages: Vec<Ref>,
    /// The last ICC profile that was written, which the next page is likely to share, and its object.
    profile: Option<(Vec<u8>, Ref)>,
}

impl PdfWriter {
    pub fn new() -> Self {
        Self { pdf: Pdf::new(), next_object: Ref::new(PAGE_TREE.get() + 1), pages: Vec::new(), profile: None }
    }

    pub fn add(&mut self, page: &PreparedPage<'_>) -> Result<(), Cause> {
        let coded = CodedImage::of(page)?;
        let image = self.write_image(page, &coded)?;

        let dpi = page.metadata.dpi.unwrap_or([USUAL_DPI; 2]);
        let points = [0, 1].map(|axis| page.size().to_f64()[axis] / dpi[axis] * POINTS_PER_INCH);
        let unit = (points[0].max(points[1]) / LONGEST_SIDE).ceil().max(1.0);
        let [width, height] = points.map(|side| (side / unit) as f32);
        let mut content = Content::new();
        content.transform(placement(coded.orientation, width, height)).x_object(IMAGE_NAME);
        let content_object = self.next_object.bump();
        self.pdf.stream(content_object, &content.finish());

        let object = self.next_object.bump();
        self.pages.push(object);
        let mut sheet = self.pdf.page(object);
        sheet.parent(PAGE_TREE).media_box(Rect::new(0.0, 0.0, width, height)).contents(content_object);
        if unit > 1.0 {
            sheet.user_unit(unit as f32);
        }
        sheet.resources().x_objects().pair(IMAGE_NAME, image);
        Ok(())
    }

    fn write_image(&mut self, page: &PreparedPage<'_>, coded: &CodedImage) -> Result<Ref, Cause> {
        let channels = if matches!(page.layout, PixelLayout::Grey { .. }) { 1 } else { 3 };
        let profile = page.profile().map(|profile| self.write_profile(profile, channels)).transpose()?;
        let describe = |space: ColorSpace<'_>| match profile {
            Some(profile) => space.icc_based(profile),
            None if channels == 1 => space.device_gray(),
            None => space.device_rgb(),
        };
        let Size { width, height } = coded.orientation.size_after(page.size());
        let object = self.next_object.bump();
        let mut image = self.pdf.image_xobject(object, &coded.data);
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
        Ok(object)
    }

    fn write_profile(&mut self, profile: &[u8], channels: i32) -> Result<Ref, Cause> {
        if let Some((last, object)) = &self.profile
            && last == profile
        {
            return Ok(*object);
        }
        let object = self.next_object.bump();
        self.pdf.icc_profile(object, &deflate(profile)?).n(channels).filter(Filter::FlateDecode);
        self.profile = Some((profile.into(), object));
        Ok(object)
    }

    pub fn finish(mut self, out: &mut impl Write) -> Result<(), Cause> {
        self.pdf.catalog(CATALOGUE).pages(PAGE_TREE);
        self.pdf.pages(PAGE_TREE).count(self.pages.len() as i32).kids(self.pages);
        Ok(out.write_all(&self.pdf.finish())?)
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
