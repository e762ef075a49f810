//! The pixels of an AVIF: its AV1 pictures, put together as the container says.

use heifer::color::{ColorParams, frame_to_rgba_as};
use heifer::heifer_hevc_dec::recon::Frame;
use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use heifer::{Image, Sample};
use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{Decoder, PixelLayout, PlanarImageComponent as Plane, Rav1dError, Settings};

use super::container::{CodecOutput, PrimaryItem, is_alpha, properties, unknown_item_type};
use crate::file::Cause;
use crate::file::decode::channel::SubsampledPlane;
use crate::raster::Size;

/// Decodes the primary item.
pub fn decode<S: Sample>(item: &PrimaryItem<'_>) -> Result<CodecOutput<S>, Cause> {
    let mut items = Av1Items { file: &item.file, max_pixels: item.max_pixels, code_points: None };
    let image = items.decode_as_shown(item.file.primary_id)?;
    Ok(CodecOutput { image, code_points: items.code_points })
}

/// Decodes the items of an AVIF file.
struct Av1Items<'a> {
    file: &'a HeifFile<'a>,
    /// The limit on any one coded or assembled picture.
    max_pixels: u64,
    /// The colour primaries and the transfer that the first coded picture states.
    code_points: Option<[u8; 2]>,
}

fn damaged<E>(_: E) -> Cause {
    Cause::Damaged
}

impl Av1Items<'_> {
    /// Decodes an item with its alpha, and crops, turns and mirrors it as the container says.
    fn decode_as_shown<S: Sample>(&mut self, id: ItemId) -> Result<Image<S>, Cause> {
        let mut image: Image<S> = self.decode_grid_or_tile(id)?;
        let companions = self.file.referencing_items(id, b"auxl");
        if let Some(alpha) = companions.into_iter().find(|&other| is_alpha(self.file, other)) {
            let alpha: Image<S> = self.decode_grid_or_tile(alpha)?;
            if (alpha.width, alpha.height, alpha.bit_depth) != (image.width, image.height, image.bit_depth) {
                return Err(Cause::Unsupported(
                    "an AVIF whose transparency has another size or depth".into(),
                ));
            }
            for (pixel, cover) in image.data.chunks_exact_mut(4).zip(alpha.data.chunks_exact(4)) {
                pixel[3] = cover[0];
            }
        }
        for property in properties(self.file, id) {
            match *property {
                Property::CleanAperture { width, height, horiz_offset, vert_offset } => {
                    let [left, width] = crop_span(image.width, width, horiz_offset);
                    let [top, height] = crop_span(image.height, height, vert_offset);
                    image = image.crop(left, top, width, height);
                }
                Property::Rotation(quarters @ 1..) => image = image.rotate_ccw(quarters),
                Property::Mirror(top_to_bottom) => image = image.mirror(top_to_bottom),
                _ => {}
            }
        }
        Ok(image)
    }

    /// Decodes an item that is one coded picture, or a grid of them.
    fn decode_grid_or_tile<S: Sample>(&mut self, id: ItemId) -> Result<Image<S>, Cause> {
        if self.file.item(id).map_err(damaged)?.item_type.0 != *b"grid" {
            return self.decode_tile(id, id);
        }
        let grid = self.file.grid(id).map_err(damaged)?;
        let tiles = self.file.referenced_items(id, b"dimg");
        let size = Size::new(grid.output_width, grid.output_height);
        let columns = usize::from(grid.columns);
        if size.checked()?.area() > self.max_pixels || tiles.len() != usize::from(grid.rows) * columns {
            return Err(Cause::Damaged);
        }
        let mut whole: Option<Image<S>> = None;
        for (index, &tile) in tiles.iter().enumerate() {
            let tile: Image<S> = self.decode_tile(tile, id)?;
            let left = (index % columns) as i64 * i64::from(tile.width);
            let top = (index / columns) as i64 * i64::from(tile.height);
            if left >= size.width.into() || top >= size.height.into() {
                return Err(Cause::Damaged);
            }
            // Every tile is opaque.
            let black = [0, 0, 0, tile.max_value()].map(S::from_u16);
            let blank = || Image::filled_samples(size.width, size.height, tile.bit_depth, black);
            whole.get_or_insert_with(blank).draw(&tile, left, top);
        }
        whole.ok_or(Cause::Damaged)
    }

    /// Decodes one coded picture. `owner` is the grid that it is part of, which may state its colours for it.
    fn decode_tile<S: Sample>(&mut self, id: ItemId, owner: ItemId) -> Result<Image<S>, Cause> {
        let item_type = self.file.item(id).map_err(damaged)?.item_type.0;
        if item_type != *b"av01" {
            return Err(unknown_item_type(item_type));
        }
        let picture = self.decode_av1(&self.file.item_data(id).map_err(damaged)?)?;
        self.code_points
            .get_or_insert([picture.color_primaries() as u8, picture.transfer_characteristic() as u8]);
        let mut properties = properties(self.file, id).chain(properties(self.file, owner));
        let stated = properties.find_map(|property| match *property {
            Property::Color(ColorInfo::Nclx { matrix, full_range, .. }) => {
                Some(ColorParams { matrix, full_range })
            }
            _ => None,
        });
        let mut colours = stated.unwrap_or_else(|| ColorParams {
            matrix: picture.matrix_coefficients() as u16,
            full_range: picture.color_range() == YUVRange::Full,
        });
        if picture.pixel_layout() == PixelLayout::I400 {
            // Grey is the same by any matrix but 0, which means green, blue and red.
            colours.matrix = 1;
        }
        if !matches!(colours.matrix, 0..=2 | 4..=7 | 9) {
            return Err(Cause::Unsupported(format!("an AVIF with H.273's colour matrix {}", colours.matrix)));
        }
        Ok(frame_to_rgba_as(&at_full_size(&picture), colours))
    }

    fn decode_av1(&self, data: &[u8]) -> Result<rusty_av1d::Picture, Cause> {
        let mut settings = Settings::new();
        // On a thread of the decoder's own, a panic could not be caught.
        settings.set_n_threads(1);
        settings.set_all_layers(false);
        settings.set_frame_size_limit(self.max_pixels.min(u32::MAX.into()) as u32);
        let mut decoder = Decoder::with_settings(&settings).map_err(damaged)?;
        if data.is_empty() {
            return Err(Cause::Damaged);
        }
        match decoder.send_data(data.into(), None, None, None) {
            Ok(()) | Err(Rav1dError::TryAgain) => decoder.get_picture().map_err(damaged),
            Err(_) => Err(Cause::Damaged),
        }
    }
}

/// The start and the length of a crop along one side. The container gives its length, and the offset
/// of its middle from the picture's, as fractions.
fn crop_span(side: u32, length: (u32, u32), offset: (i32, u32)) -> [u32; 2] {
    let length = f64::from(length.0) / f64::from(length.1);
    let start = (f64::from(side) - length) / 2.0 + f64::from(offset.0) / f64::from(offset.1);
    [start, length].map(|pixels| libm::round(pixels) as u32)
}

/// A decoded picture's three channels, each with a level for every pixel.
fn at_full_size(picture: &rusty_av1d::Picture) -> Frame {
    let size = Size::new(picture.width(), picture.height());
    let depth = picture.bit_depth() as u8;
    let planes = [Plane::Y, Plane::U, Plane::V].map(|plane| {
        let steps = match (plane, picture.pixel_layout()) {
            (Plane::Y, _) | (_, PixelLayout::I444) => [1, 1],
            (_, PixelLayout::I422) => [2, 1],
            (_, PixelLayout::I420) => [2, 2],
            (_, PixelLayout::I400) => return vec![1 << (depth - 1); size.area() as usize],
        };
        let stride = picture.stride(plane) as usize;
        if depth == 8 {
            every_level(&SubsampledPlane { levels: picture.plane(plane), stride, steps, size })
        } else {
            let levels: &[u16] = bytemuck::cast_slice(picture.plane(plane));
            every_level(&SubsampledPlane { levels, stride: stride / 2, steps, size })
        }
    });
    Frame {
        widths: [size.width; 3],
        heights: [size.height; 3],
        planes,
        bit_depth: [depth; 2],
        chroma_format: 3,
        full_range: true,
        matrix_coeffs: 2,
    }
}

fn every_level(channel: &SubsampledPlane<'_, impl Copy + Into<u32>>) -> Vec<u16> {
    let mut levels = Vec::with_capacity(channel.size.area() as usize);
    for y in 0..channel.size.height {
        levels.extend((0..channel.size.width).map(|x| channel.at(x, y) as u16));
    }
    levels
}
