//! A page with its layers as bytes, from which exactly the same page comes back.
//!
//! Recovery copies store this form, so it is fixed, and `docs/files.md` describes it.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::file::blend_names::stored_name;
use crate::file::metadata::{Contents, Storage};
use crate::file::{Cause, Delay, LayeredPage, Metadata, PageReader, quick_png};
use crate::raster::{BlendMode, Layer, LayerOpacity, LayerStyle, Picture, Progress, Size, check_layers};

/// All of a page that is small, as JSON. The names of the fields are part of the format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PageDescription {
    size: [u32; 2],
    /// The bottom one comes first.
    layers: Vec<StoredLayerStyle>,
    dpi: Option<[f64; 2]>,
    metadata: Arc<Contents>,
    /// So many parts of a second, and how many parts a second has.
    delay: Option<[u32; 2]>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StoredLayerStyle {
    name: String,
    /// From 0 to 1.
    opacity: f32,
    visible: bool,
    blend: String,
}

impl PageDescription {
    pub fn of(page: &LayeredPage) -> Self {
        let stored = |Layer { style, .. }: &Layer| StoredLayerStyle {
            name: style.name.clone(),
            opacity: style.opacity.fraction(),
            visible: style.visible,
            blend: stored_name(style.blend).into(),
        };
        Self {
            size: [page.size().width, page.size().height],
            layers: page.layers.iter().map(stored).collect(),
            dpi: page.metadata.dpi,
            metadata: page.metadata.contents.clone(),
            delay: page.delay.map(|Delay(parts, parts_a_second)| [parts, parts_a_second]),
        }
    }

    pub fn size(&self) -> Size {
        Size::new(self.size[0], self.size[1])
    }

    fn style(&self, index: usize) -> LayerStyle {
        let Some(stored) = self.layers.get(index) else { return LayerStyle::default() };
        LayerStyle {
            name: stored.name.clone(),
            opacity: LayerOpacity::from_fraction(stored.opacity),
            visible: stored.visible,
            blend: BlendMode::ALL
                .into_iter()
                .find(|&mode| stored_name(mode) == stored.blend)
                .unwrap_or_default(),
        }
    }
}

/// A page whose pictures are coded as PNG.
#[derive(Default)]
pub struct PackedPage {
    pub description: PageDescription,
    /// The picture of [`Metadata::indices`], or nothing.
    pub indices: Vec<u8>,
    /// The JPEG that it was opened from, or nothing.
    pub jpeg: Vec<u8>,
    pub layers: Vec<Vec<u8>>,
}

/// Writes a PNG of just these pixels, in as few bits as hold them all.
pub fn pack_picture(out: &mut impl Write, picture: &Picture, progress: &Progress) -> Result<(), Cause> {
    let contents = Contents { storage: Storage::Grey { bits: 1 }, ..Contents::default() };
    quick_png(out, picture, &Metadata { contents: Arc::new(contents), ..Metadata::default() }, None, progress)
}

/// As much of a PNG's picture as can be decoded, if any can, and whether that is all of it.
fn unpack_picture(png: &[u8], progress: &Progress) -> Result<(Option<Picture>, bool), Cause> {
    progress.advance(0)?;
    match PageReader::open_bytes(png, Path::new(""), progress).and_then(PageReader::first) {
        Ok(page) => {
            let is_damaged = page.opened.dropped.iter().any(|it| it.is_pixel_damage());
            Ok((Some(page.opened.picture), !is_damaged))
        }
        Err(error) if error.is_undecodable() => Ok((None, false)),
        Err(error) => Err(error.into_cause()),
    }
}

impl PackedPage {
    pub fn of(page: &LayeredPage, progress: &Progress) -> Result<Self, Cause> {
        let pack = |picture: &Picture| {
            let mut png = Vec::new();
            pack_picture(&mut png, picture, progress).map(|()| png)
        };
        Ok(Self {
            description: PageDescription::of(page),
            indices: page.metadata.indices.as_deref().map(pack).transpose()?.unwrap_or_default(),
            jpeg: page.metadata.original_jpeg().unwrap_or_default().into(),
            layers: page.layers.iter().map(|layer| pack(&layer.picture)).collect::<Result<_, _>>()?,
        })
    }

    /// Writes its sections, each after its length.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let description = serde_json::to_vec(&self.description)?;
        for section in [&description, &self.indices, &self.jpeg].into_iter().chain(&self.layers) {
            out.write_all(&(section.len() as u64).to_le_bytes())?;
            out.write_all(section)?;
        }
        Ok(())
    }

    /// Takes whatever sections there are. Damage shows when it is unpacked.
    pub fn from_bytes(mut bytes: &[u8]) -> Self {
        let mut sections = std::iter::from_fn(|| {
            let (length, rest) = bytes.split_first_chunk()?;
            let section;
            (section, bytes) = rest.split_at(u64::from_le_bytes(*length).min(rest.len() as u64) as usize);
            Some(section.to_vec())
        });
        Self {
            description: serde_json::from_slice(&sections.next().unwrap_or_default()).unwrap_or_default(),
            indices: sections.next().unwrap_or_default(),
            jpeg: sections.next().unwrap_or_default(),
            layers: sections.take(crate::raster::MAX_LAYERS).collect(),
        }
    }

    /// Decodes it, and also returns the indices of the layers that are damaged or missing. Those are clear
    /// where nothing is left of them. It fails if nothing is left of any.
    pub fn unpack(&self, progress: &Progress) -> Result<(LayeredPage, Vec<usize>), Cause> {
        let Self { description, .. } = self;
        let count = self.layers.len().max(description.layers.len());
        let mut damaged = Vec::new();
        let mut size = None;
        let mut pictures = Vec::new();
        for index in 0..count {
            let png = self.layers.get(index).map_or(&[][..], Vec::as_slice);
            let (mut picture, is_all) = unpack_picture(png, progress)?;
            if let Some(found) = &picture {
                check_layers(count, found.size())?;
            }
            picture.take_if(|picture| *size.get_or_insert(picture.size()) != picture.size());
            if !is_all || picture.is_none() {
                damaged.push(index);
            }
            pictures.push(picture);
        }
        let size = size.ok_or(Cause::Damaged)?;
        let mut layers = Vec::new();
        for (index, picture) in pictures.into_iter().enumerate() {
            let picture = picture.map_or_else(|| Picture::clear(size), Ok)?;
            layers.push(Layer { picture: Arc::new(picture), style: description.style(index) });
        }

        let indices = unpack_picture(&self.indices, progress)?.0.map(Arc::new);
        let mut metadata = Metadata { dpi: description.dpi, contents: description.metadata.clone(), indices };
        if !self.jpeg.is_empty() {
            metadata.set_original_jpeg(self.jpeg.clone());
        }
        let delay = description.delay.map(|[parts, parts_a_second]| Delay(parts, parts_a_second));
        Ok((LayeredPage { layers, metadata, delay }, damaged))
    }
}
