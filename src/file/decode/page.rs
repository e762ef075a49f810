//! What a decoder hands over for each picture, and how that becomes an upright page.

use std::sync::Arc;

use super::hdr::{HdrCoding, Peak};
use super::{Opened, Page};
use crate::file::metadata::exif::Exif;
use crate::file::metadata::{Contents, Orientation, Pixels, Storage};
use crate::file::{Cause, Delay, Dropped, Format, Metadata, profile};
use crate::raster::{DeepPicture, Layer, Picture, Progress, Rgba};
use crate::transform::Chain;

/// With a smaller share of a picture missing than this, it opens with no more than a warning.
const TOLERATED_LOSS: f64 = 0.05;

/// What the pixels are wanted for, which decides how much of their precision is worth having.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PixelUse {
    /// To be shown and edited, at 8 bits a channel.
    Showing,
    /// To be moved and then saved in this format.
    SavingAs(Format),
}

impl PixelUse {
    /// Whether the decoder is to keep samples of 16 bits, for saving or for tone mapping.
    pub fn needs_depth(self, info: &PageInfo) -> bool {
        info.hdr.is_some() || matches!(self, Self::SavingAs(Format::Png | Format::Tiff))
    }
}

/// Everything that a file says about one picture, apart from its pixels.
#[derive(Clone, Default)]
pub struct PageInfo {
    pub dpi: Option<[f64; 2]>,
    /// Which way up the pixels are stored, as EXIF numbers it, from 1 to 8.
    pub orientation: Option<u32>,
    /// Whether the codec has already turned the pixels upright.
    pub turned_by_codec: bool,
    pub contents: Contents,
    /// How the levels stand for light, if the picture is HDR.
    pub hdr: Option<HdrCoding>,
    pub dropped: Vec<Dropped>,
    /// For how long it shows, if it is a frame of an animation.
    pub delay: Option<Delay>,
    /// Whether the file ends with much of the picture missing.
    pub cut_short: bool,
}

impl PageInfo {
    /// Starts the description of a picture in a format that can also be saved.
    pub fn of(format: Format) -> Self {
        Self { contents: Contents { format: Some(format), ..Contents::default() }, ..Self::default() }
    }

    /// Lists `dropped` as lost in opening, once.
    pub fn note_dropped(&mut self, dropped: Dropped) {
        if !self.dropped.contains(&dropped) {
            self.dropped.push(dropped);
        }
    }

    pub fn note_dropped_if(&mut self, condition: bool, dropped: Dropped) {
        if condition {
            self.note_dropped(dropped);
        }
    }

    /// Records that the file ends with this share of the picture, or of its data, still to come.
    pub fn note_missing(&mut self, share: f64) {
        self.cut_short |= share >= TOLERATED_LOSS;
        self.note_dropped_if(share > 0.0, Dropped::Part);
    }

    /// Passes on the result of parsing some metadata, and lists that as damaged if it is `None`.
    pub fn readable<T>(&mut self, parsed: Option<T>) -> Option<T> {
        self.note_dropped_if(parsed.is_none(), Dropped::Metadata);
        parsed
    }

    /// Takes an embedded ICC profile as the picture's colour space.
    pub fn read_profile(&mut self, bytes: &[u8]) {
        let colour = &mut self.contents.colour;
        // Its header names the colour space, and then has a signature.
        match (bytes.get(16..20), bytes.get(36..40)) {
            (Some(b"RGB "), Some(b"acsp")) => {
                colour.profile = Some(bytes.into());
                self.hdr = profile::code_points(bytes)
                    .and_then(|[primaries, transfer]| HdrCoding::from_code_points(primaries, transfer));
            }
            (Some(b"GRAY"), Some(b"acsp")) => {
                colour.profile = profile::from_grey(bytes);
                colour.grey_profile = Some(bytes.into());
            }
            // The decoder has used it to convert the inks, and reports their loss itself.
            (Some(b"CMYK"), Some(b"acsp")) => {}
            _ => self.note_dropped(Dropped::Metadata),
        }
    }
}

/// One picture as its file stores it, before its orientation is applied.
pub struct Decoded {
    pub picture: Picture,
    pub info: PageInfo,
    /// The palette index of each pixel, where [`Metadata::indices`] needs them.
    indices: Option<Picture>,
    /// The same pixels at 16 bits, where they are wanted so.
    deep: Option<DeepPicture>,
    /// The layers that `picture` shows, if the file has any. Such a picture is stored upright.
    layers: Option<Vec<Layer>>,
}

impl Decoded {
    pub fn new(picture: Picture, info: PageInfo) -> Self {
        Self { picture, info, indices: None, deep: None, layers: None }
    }

    /// A picture that keeps the layers that it was flattened from.
    pub fn layered(picture: Picture, layers: Vec<Layer>, info: PageInfo) -> Self {
        Self { layers: Some(layers), ..Self::new(picture, info) }
    }

    /// A picture that keeps its 16 bits, beside a copy that is rounded to 8.
    pub fn deep(deep: DeepPicture, info: PageInfo) -> Result<Self, Cause> {
        Ok(Self { picture: deep.rounded()?, info, indices: None, deep: Some(deep), layers: None })
    }

    /// Looks up the colours of a picture whose opaque pixels have an index in their red channel. Its
    /// other pixels, which a file that is cut short never reached, stay clear.
    pub fn indexed(
        mut picture: Picture,
        palette: &[Rgba],
        bits: u8,
        mut info: PageInfo,
    ) -> Result<Self, Cause> {
        let palette = &palette[..palette.len().min(256)];
        let is_repeat: [bool; 256] =
            std::array::from_fn(|index| palette.get(index).is_some_and(|it| palette[..index].contains(it)));
        let uses_a_repeat = picture.pixels().iter().any(|pixel| is_repeat[usize::from(pixel.r)]);
        let indices = if uses_a_repeat { Some(picture.try_clone()?) } else { None };
        for pixel in picture.pixels_mut().iter_mut().filter(|pixel| pixel.a > 0) {
            *pixel = palette.get(usize::from(pixel.r)).copied().unwrap_or(Rgba::BLACK);
        }
        let colours = palette.iter().map(|colour| colour.to_array()).collect();
        info.contents.storage = Storage::Palette { colours, bits };
        Ok(Self { picture, info, indices, deep: None, layers: None })
    }

    /// Tone-maps an HDR picture, unless it is on its way to another file of its own format, which can
    /// say just what this one said.
    pub fn tone_mapped_for(mut self, usage: PixelUse) -> Self {
        let stays_hdr = self.info.contents.format.is_some_and(|own| usage == PixelUse::SavingAs(own));
        let Some(coding) = self.info.hdr.filter(|_| !stays_hdr) else { return self };
        let deep = self.deep.take();
        let peak = if self.info.delay.is_some() { Peak::Usual } else { Peak::Measured };
        coding.tone_map(&mut self.picture, deep.as_ref(), peak);
        self.info.note_dropped_if(deep.is_some(), Dropped::Depth);
        self.info.note_dropped(Dropped::Hdr);
        self.info.contents.colour = Default::default();
        // A JPEG's blocks are no longer these pixels, and must not be used again.
        self.info.contents.jpeg = None;
        if let Storage::Palette { .. } = self.info.contents.storage {
            self.info.contents.storage = Storage::Colour;
            self.indices = None;
        }
        self
    }

    /// Applies the orientation, and gathers the metadata.
    pub fn into_upright_page(self, progress: &Progress) -> Result<Page, Cause> {
        let Self { mut picture, info, indices, mut deep, layers } = self;
        let PageInfo { dpi, orientation, turned_by_codec, mut contents, dropped, delay, cut_short, .. } =
            info;
        let says_adobe_rgb = contents.notes.exif.as_ref().is_some_and(Exif::says_adobe_rgb);
        if says_adobe_rgb && contents.colour.profile.is_none() {
            contents.colour.profile = profile::adobe_rgb();
        }
        let mut metadata = Metadata { dpi, contents: Arc::new(contents), indices: indices.map(Arc::new) };
        let orientation = orientation.map(Orientation::from_exif).unwrap_or_default();
        if orientation != Orientation::UPRIGHT && !turned_by_codec {
            let recipe = orientation.recipe();
            let chain = Chain::new(picture.size(), &recipe.operations())?;
            picture = chain.render(&picture, Rgba::TRANSPARENT, progress)?;
            deep = deep.map(|deep| chain.render_deep(&deep, Rgba::TRANSPARENT, progress)).transpose()?;
            metadata = metadata.transformed(&chain, recipe.matrix())?;
        }
        let metadata = metadata.opened_with(Pixels::Decoded(&picture), orientation);
        Ok(Page { opened: Opened { picture, metadata, dropped, deep, layers }, delay, cut_short })
    }
}
