//! What a decoder found, as the file has it, and how that becomes an opened picture.

use std::sync::Arc;

use super::Opened;
use crate::file::metadata::exif::{self, Exif};
use crate::file::metadata::{Contents, Storage, iptc, xmp};
use crate::file::tags::{Directory, tag};
use crate::file::{Cause, Dropped, Format, Metadata, profile};
use crate::raster::{Picture, Progress, Rgba};
use crate::transform::{Axis, Chain, Recipe, Step, Turn};

/// With less of a picture missing than this, it is still worth having without being asked.
const SLIGHT: f64 = 0.05;

/// Everything but the pixels.
#[derive(Clone, Default)]
pub struct PageInfo {
    pub dpi: Option<[f64; 2]>,
    /// As EXIF numbers it, from 1 to 8.
    pub orientation: Option<u32>,
    pub contents: Contents,
    pub dropped: Vec<Dropped>,
    /// Whether the file ends with much of the picture missing.
    pub cut_short: bool,
}

impl PageInfo {
    pub fn of(format: Format) -> Self {
        Self { contents: Contents { format: Some(format), ..Contents::default() }, ..Self::default() }
    }

    pub fn note_dropped_if(&mut self, condition: bool, dropped: Dropped) {
        if condition && !self.dropped.contains(&dropped) {
            self.dropped.push(dropped);
        }
    }

    /// The file ends with this share of the picture, or of its data, still to come.
    pub fn note_missing(&mut self, missing: f64) {
        self.cut_short |= missing >= SLIGHT;
        self.note_dropped_if(missing > 0.0, Dropped::Part);
    }

    /// `None` is for something that is there but cannot be read.
    pub fn readable<T>(&mut self, value: Option<T>) -> Option<T> {
        self.note_dropped_if(value.is_none(), Dropped::Metadata);
        value
    }

    pub fn read_exif(&mut self, block: &[u8]) {
        if let Some((directory, thumbnail, incomplete)) = self.readable(exif::parse(block)) {
            self.note_dropped_if(incomplete, Dropped::Metadata);
            self.take_directory(directory, thumbnail);
        }
    }

    /// Takes the resolution too, unless there is one already.
    pub fn take_directory(&mut self, directory: Directory, thumbnail: bool) {
        self.orientation = directory.whole(tag::ORIENTATION);
        self.dpi = self.dpi.or_else(|| exif::resolution(&directory));
        if let Some(packet) = directory.bytes(tag::XMP) {
            self.read_xmp(packet, None);
        }
        for name in [tag::PHOTOSHOP, tag::IPTC] {
            directory.bytes(name).into_iter().for_each(|bytes| self.read_iptc(bytes));
        }
        self.contents.notes.exif = Exif::from_directory(directory, thumbnail);
    }

    pub fn read_xmp(&mut self, packet: &[u8], more: Option<&[u8]>) {
        let whole = self.readable(xmp::cleaned(packet, more));
        self.contents.notes.xmp = whole.or_else(|| xmp::cleaned(packet, None));
    }

    /// Adds to what there is, unless that has its records already.
    pub fn read_iptc(&mut self, bytes: &[u8]) {
        let before = self.contents.notes.iptc.take().unwrap_or_default();
        let new = self.readable(iptc::cleaned(bytes)).filter(|_| iptc::records(&before).is_none());
        self.contents.notes.iptc =
            Some([before, new.unwrap_or_default()].concat()).filter(|list| !list.is_empty());
    }

    pub fn read_profile(&mut self, bytes: &[u8]) {
        let colour = &mut self.contents.colour;
        match bytes.get(16..20).filter(|_| bytes.get(36..40) == Some(b"acsp")) {
            Some(b"RGB ") => colour.profile = Some(bytes.into()),
            Some(b"GRAY") => {
                (colour.profile, colour.grey_profile) = (profile::from_grey(bytes), Some(bytes.into()))
            }
            // It has been used, and the loss of the inks is told.
            Some(b"CMYK") => {}
            _ => self.note_dropped_if(true, Dropped::Metadata),
        }
    }
}

pub struct Decoded {
    pub picture: Picture,
    pub facts: PageInfo,
    /// As [`Metadata::indices`].
    indices: Option<Picture>,
}

impl Decoded {
    pub fn new(picture: Picture, facts: PageInfo) -> Self {
        Self { picture, facts, indices: None }
    }

    /// From a picture whose opaque pixels have an index in their red channel. The others stay clear.
    pub fn indexed(
        mut picture: Picture,
        palette: &[Rgba],
        bits: u8,
        mut facts: PageInfo,
    ) -> Result<Self, Cause> {
        let palette = &palette[..palette.len().min(256)];
        let repeats = |pixel: &Rgba| {
            palette
                .get(usize::from(pixel.r))
                .is_some_and(|colour| palette[..usize::from(pixel.r)].contains(colour))
        };
        let repeated: Vec<bool> = (0..=255).map(|index| repeats(&Rgba::new(index, 0, 0, 255))).collect();
        let indices = picture
            .pixels()
            .iter()
            .any(|pixel| repeated[usize::from(pixel.r)])
            .then(|| picture.try_clone())
            .transpose()?;
        for pixel in picture.pixels_mut().iter_mut().filter(|pixel| pixel.a > 0) {
            *pixel = palette.get(usize::from(pixel.r)).copied().unwrap_or(Rgba::BLACK);
        }
        facts.contents.storage =
            Storage::Palette { colours: palette.iter().map(|colour| colour.to_array()).collect(), bits };
        Ok(Self { picture, facts, indices })
    }

    pub fn upright(self, progress: &Progress) -> Result<Opened, Cause> {
        let Self { mut picture, facts: PageInfo { dpi, orientation, mut contents, dropped, .. }, indices } =
            self;
        if contents.colour.profile.is_none() && contents.notes.exif.as_ref().is_some_and(Exif::says_adobe_rgb)
        {
            contents.colour.profile = profile::adobe_rgb();
        }
        let mut metadata = Metadata { dpi, contents: Arc::new(contents), indices: indices.map(Arc::new) };
        let mirror = Step::Flip(Axis::Horizontal);
        let steps: &[Step] = match orientation {
            Some(2) => &[mirror],
            Some(3) => &[Step::Turn(Turn::Half)],
            Some(4) => &[Step::Flip(Axis::Vertical)],
            Some(5) => &[Step::Turn(Turn::Right), mirror],
            Some(6) => &[Step::Turn(Turn::Right)],
            Some(7) => &[Step::Turn(Turn::Left), mirror],
            Some(8) => &[Step::Turn(Turn::Left)],
            _ => &[],
        };
        if !steps.is_empty() {
            let recipe: Recipe = steps.iter().copied().collect();
            let chain = Chain::new(picture.size(), &recipe.operations())?;
            picture = chain.render(&picture, Rgba::TRANSPARENT, progress)?;
            metadata = metadata.transformed(&chain, recipe.matrix())?;
        }
        Ok(Opened { picture, metadata, dropped })
    }
}
