//! What a HEIF container says about its primary picture. The `heifer` crate parses the boxes.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use heifer::{Image, Options, Sample};

use super::has_brand;
use crate::file::decode::hdr::HdrCoding;
use crate::file::decode::samples::{unpremultiplied, unpremultiplied_deep};
use crate::file::decode::{Decoded, PageInfo};
use crate::file::metadata::Storage;
use crate::file::{Cause, Dropped, profile};
use crate::raster::{DeepPicture, Picture, Size, check_memory};

/// The picture that a file is to show, still coded.
pub struct PrimaryItem<'a> {
    pub bytes: &'a [u8],
    pub file: HeifFile<'a>,
    /// The first coded picture in it, which is the item itself unless that is a grid of tiles.
    pub first_tile: ItemId,
    /// The limit on any one coded or assembled picture.
    pub max_pixels: u64,
}

/// What a codec makes of the primary item.
pub struct CodecOutput<S> {
    /// With its alpha, and cropped, turned and mirrored as the container says.
    pub image: Image<S>,
    /// The colour primaries and the transfer that the coded picture itself states.
    pub code_points: Option<[u8; 2]>,
}

/// The type of a decoded level: `u8` for 8 bits, or `u16` for as many as were coded.
pub trait HeifLevel: Sample {
    /// The function of `heifer` that decodes a HEIC to such levels.
    const DECODE_HEIC: fn(&[u8], &Options) -> Result<Image<Self>, heifer::Error>;
}

impl HeifLevel for u8 {
    const DECODE_HEIC: fn(&[u8], &Options) -> Result<Image<u8>, heifer::Error> = heifer::decode_rgba8;
}

impl HeifLevel for u16 {
    const DECODE_HEIC: fn(&[u8], &Options) -> Result<Image<u16>, heifer::Error> = heifer::decode_with_options;
}

/// Decodes the primary picture, with its metadata.
pub fn decode_primary(bytes: &[u8]) -> Result<Decoded, Cause> {
    let file = HeifFile::parse(bytes).map_err(|_| Cause::Damaged)?;
    let id = file.primary_id;
    let (width, height) = file.image_size(id).ok().flatten().ok_or(Cause::Damaged)?;
    let area = Size::new(width, height).checked()?.area();
    let first_tile = *file.referenced_items(id, b"dimg").first().unwrap_or(&id);
    // Tiles and crops make the coded picture somewhat larger than the one that is stated.
    let item = PrimaryItem { bytes, file, first_tile, max_pixels: 2 * area + (1 << 20) };
    let mut decoded = match item.read_info(None).hdr {
        Some(_) => item.decode_deep(area)?,
        None => item.decode_shallow(area)?,
    };
    decoded.info.contents.storage =
        if decoded.picture.is_opaque() { Storage::Photo } else { Storage::Colour };
    Ok(decoded)
}

impl PrimaryItem<'_> {
    /// Decodes the item at 8 bits a channel, unless its codec then says that it is HDR.
    fn decode_shallow(&self, area: u64) -> Result<Decoded, Cause> {
        let CodecOutput { image, code_points } = self.decode::<u8>(area)?;
        let info = self.read_info(code_points);
        if info.hdr.is_some() {
            drop(image);
            return self.decode_deep(area);
        }
        let mut picture = Picture::from_rgba_padded(Size::new(image.width, image.height), image.data)?;
        if self.is_premultiplied() {
            picture.pixels_mut().iter_mut().for_each(|pixel| *pixel = unpremultiplied(*pixel));
        }
        Ok(Decoded::new(picture, info))
    }

    /// Decodes the item with all its bits, which tone mapping needs.
    fn decode_deep(&self, area: u64) -> Result<Decoded, Cause> {
        let CodecOutput { image, code_points } = self.decode::<u16>(area)?;
        let mut picture = DeepPicture::clear(Size::new(image.width, image.height))?;
        let highest = u32::from(image.max_value());
        let is_premultiplied = self.is_premultiplied();
        for (pixel, levels) in picture.pixels_mut().iter_mut().zip(image.data.as_chunks().0) {
            let levels = levels.map(|level| ((u32::from(level) * 65535 + highest / 2) / highest) as u16);
            *pixel = if is_premultiplied { unpremultiplied_deep(levels) } else { levels };
        }
        Decoded::deep(picture, self.read_info(code_points))
    }

    fn is_premultiplied(&self) -> bool {
        !self.file.referenced_items(self.file.primary_id, b"prem").is_empty()
    }

    /// Hands the item, of about `area` pixels, to its codec.
    fn decode<S: HeifLevel>(&self, area: u64) -> Result<CodecOutput<S>, Cause> {
        let is_av1 = self.file.item(self.first_tile).is_ok_and(|item| item.item_type.0 == *b"av01");
        let bytes_a_pixel = if is_av1 { 16 } else { 4 } + 8 * size_of::<S>() as u64;
        check_memory(area * bytes_a_pixel)?;
        if is_av1 {
            #[cfg(feature = "avif")]
            return super::avif::decode(self);
            #[cfg(not(feature = "avif"))]
            return Err(super::AVIF_LEFT_OUT);
        }
        #[cfg(feature = "heic")]
        return super::heic::decode(self);
        #[cfg(not(feature = "heic"))]
        Err(super::HEIC_LEFT_OUT)
    }

    /// Reads the metadata and the colour space. The container's word on colours goes before the codec's.
    fn read_info(&self, mut code_points: Option<[u8; 2]>) -> PageInfo {
        let file = &self.file;
        let id = file.primary_id;
        let mut info = PageInfo::default();
        if let Some(Some(block)) = info.readable(file.exif(id).ok()) {
            info.read_exif(&block);
        }
        if let Some(Some(packet)) = info.readable(file.xmp(id).ok()) {
            info.read_xmp(&packet, None);
        }
        // The decoder has applied the container's own orientation, which EXIF only repeats.
        info.turned_by_codec = true;
        for property in properties(file, self.first_tile).chain(properties(file, id)) {
            match property {
                Property::Color(ColorInfo::Icc(bytes)) => info.read_profile(bytes),
                &Property::Color(ColorInfo::Nclx { primaries, transfer, .. }) => {
                    code_points = Some([primaries as u8, transfer as u8]);
                }
                Property::PixelInfo(bits) => {
                    info.note_dropped_if(bits.iter().any(|&it| it > 8), Dropped::Depth)
                }
                _ => {}
            }
        }
        if let Some([primaries, transfer]) = code_points {
            let colour = &mut info.contents.colour;
            colour.profile = colour.profile.take().or_else(|| profile::from_code_points(primaries, transfer));
            info.hdr = HdrCoding::from_code_points(primaries, transfer).or(info.hdr);
        }
        let has_maps = file.referencing_items(id, b"auxl").into_iter().any(|other| !is_alpha(file, other));
        let has_animation = has_brand(self.bytes, &[b"msf1", b"avis"]);
        info.note_dropped_if(
            has_maps || has_animation || file.top_level_image_ids().len() > 1,
            Dropped::Pictures,
        );
        info
    }
}

/// The refusal of an item whose four-letter type is that of no codec here.
pub fn unknown_item_type(name: [u8; 4]) -> Cause {
    let coding = match &name {
        b"avc1" => "AVC".into(),
        b"vvc1" => "VVC".into(),
        b"jpeg" => "JPEG".into(),
        b"j2k1" => "JPEG 2000".into(),
        b"unci" => "uncompressed samples".into(),
        b"iovl" => "overlaid layers".into(),
        _ => format!("the item type `{}`", name.escape_ascii()),
    };
    Cause::Unsupported(format!("a HEIF picture of {coding}"))
}

/// An item's properties, in the order in which they apply.
pub fn properties<'a>(file: &'a HeifFile<'_>, id: ItemId) -> impl Iterator<Item = &'a Property> {
    file.item_properties(id).into_iter().flatten()
}

/// Whether an auxiliary item holds transparency, and not a depth map or a gain map.
pub fn is_alpha(file: &HeifFile<'_>, id: ItemId) -> bool {
    let names_alpha = |kind: &str| kind.ends_with(":alpha") || kind.ends_with("auxid:1");
    properties(file, id).any(|property| matches!(property, Property::AuxiliaryType(it) if names_alpha(it)))
}
