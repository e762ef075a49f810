//! The pixels of an AVIF: its AV1 pictures, put together as the container says.

use heifer::Image;
use heifer::color::{ColorParams, frame_to_rgba_as};
use heifer::heifer_hevc_dec::recon::Frame;
use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{Decoder, PixelLayout, PlanarImageComponent as Plane, Rav1dError, Settings};

use super::channel::SubsampledPlane;
use super::heif::is_alpha;
use crate::file::Cause;
use crate::raster::Size;

pub struct Reader<'a> {
    pub file: &'a HeifFile<'a>,
    /// The limit on any one coded or assembled picture.
    pub most_pixels: u64,
    /// The colour primaries and the transfer that the first coded picture states.
    pub code_points: Option<[u8; 2]>,
}

fn damaged<E>(_: E) -> Cause {
    Cause::Damaged
}

impl Reader<'_> {
    /// With its alpha, cropped, turned and mirrored.
    pub fn shown(&mut self, id: ItemId) -> Result<Image<u8>, Cause> {
        let mut image = self.assembled(id)?;
        let companions = self.file.referencing_items(id, b"auxl");
        if let Some(alpha) = companions.into_iter().find(|&other| is_alpha(self.file, other)) {
            let alpha = self.assembled(alpha)?;
            if (alpha.width, alpha.height) != (image.width, image.height) {
                return Err(Cause::Unsupported("an AVIF whose transparency has another size".into()));
            }
            let premultiplied = !self.file.referenced_items(id, b"prem").is_empty();
            for (pixel, &cover) in image.data.chunks_exact_mut(4).zip(alpha.data.iter().step_by(4)) {
                pixel[3] = cover;
                for level in pixel[..3].iter_mut().filter(|_| premultiplied && cover > 0) {
                    *level =
                        ((u32::from(*level) * 255 + u32::from(cover / 2)) / u32::from(cover)).min(255) as u8;
                }
            }
        }
        for property in self.file.item_properties(id).map_err(damaged)? {
            match *property {
                Property::CleanAperture { width, height, horiz_offset, vert_offset } => {
                    // Fractions, of which the offset is that of the middle.
                    let span = |whole: u32, length: (u32, u32), offset: (i32, u32)| {
                        let length = f64::from(length.0) / f64::from(length.1);
                        let start =
                            (f64::from(whole) - length) / 2.0 + f64::from(offset.0) / f64::from(offset.1);
                        [start, length].map(|pixels| libm::round(pixels) as u32)
                    };
                    let ([left, width], [top, height]) =
                        (span(image.width, width, horiz_offset), span(image.height, height, vert_offset));
                    image = image.crop(left, top, width, height);
                }
                Property::Rotation(quarters @ 1..) => image = image.rotate_ccw(quarters),
                Property::Mirror(top_to_bottom) => image = image.mirror(top_to_bottom),
                _ => {}
            }
        }
        Ok(image)
    }

    /// One coded picture, or a grid of them.
    fn assembled(&mut self, id: ItemId) -> Result<Image<u8>, Cause> {
        if self.file.item(id).map_err(damaged)?.item_type.0 != *b"grid" {
            return self.coded(id, id);
        }
        let (grid, tiles) = (self.file.grid(id).map_err(damaged)?, self.file.referenced_items(id, b"dimg"));
        let (size, columns) = (Size::new(grid.output_width, grid.output_height), usize::from(grid.columns));
        if size.checked()?.area() > self.most_pixels || tiles.len() != usize::from(grid.rows) * columns {
            return Err(Cause::Damaged);
        }
        let mut whole = Image::filled_samples(size.width, size.height, 8, [0; 4]);
        for (index, &tile) in tiles.iter().enumerate() {
            let tile = self.coded(tile, id)?;
            let [left, top] = [(index % columns, tile.width), (index / columns, tile.height)]
                .map(|(place, side)| place as i64 * i64::from(side));
            if left >= size.width.into() || top >= size.height.into() {
                return Err(Cause::Damaged);
            }
            whole.draw(&tile, left, top);
        }
        // Every tile is opaque.
        whole.data.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = 255);
        Ok(whole)
    }

    /// `owner` is the grid that it is part of, which may state its colours for it.
    fn coded(&mut self, id: ItemId, owner: ItemId) -> Result<Image<u8>, Cause> {
        if self.file.item(id).map_err(damaged)?.item_type.0 != *b"av01" {
            return Err(Cause::Unsupported("this kind of AVIF".into()));
        }
        let picture = self.decode(&self.file.item_data(id).map_err(damaged)?)?;
        self.code_points
            .get_or_insert([picture.color_primaries() as u8, picture.transfer_characteristic() as u8]);
        let mut properties = [id, owner].into_iter().flat_map(|id| self.file.item_properties(id)).flatten();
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
            return Err(Cause::Unsupported("this AVIF's way of coding colours".into()));
        }
        Ok(frame_to_rgba_as(&at_full_size(&picture), colours))
    }

    fn decode(&self, data: &[u8]) -> Result<rusty_av1d::Picture, Cause> {
        let mut settings = Settings::new();
        // On a thread of the decoder's own, a panic could not be caught.
        settings.set_n_threads(1);
        settings.set_all_layers(false);
        settings.set_frame_size_limit(self.most_pixels.min(u32::MAX.into()) as u32);
        let mut decoder = Decoder::with_settings(&settings).map_err(damaged)?;
        if data.is_empty()
            || !matches!(decoder.send_data(data.into(), None, None, None), Ok(()) | Err(Rav1dError::TryAgain))
        {
            return Err(Cause::Damaged);
        }
        decoder.get_picture().map_err(damaged)
    }
}

/// Its three channels, each with a level for every pixel.
fn at_full_size(picture: &rusty_av1d::Picture) -> Frame {
    let (size, depth) = (Size::new(picture.width(), picture.height()), picture.bit_depth() as u8);
    let planes = [Plane::Y, Plane::U, Plane::V].map(|plane| {
        let steps = match (plane, picture.pixel_layout()) {
            (Plane::Y, _) | (_, PixelLayout::I444) => [1, 1],
            (_, PixelLayout::I422) => [2, 1],
            (_, PixelLayout::I420) => [2, 2],
            (_, PixelLayout::I400) => return vec![1 << (depth - 1); size.area() as usize],
        };
        let (bytes, stride) = (picture.plane(plane), picture.stride(plane) as usize);
        if depth == 8 {
            levels(&SubsampledPlane { levels: bytes, stride, steps, size })
        } else {
            levels(&SubsampledPlane::<u16> {
                levels: bytemuck::cast_slice(bytes),
                stride: stride / 2,
                steps,
                size,
            })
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

fn levels(channel: &SubsampledPlane<'_, impl Copy + Into<u32>>) -> Vec<u16> {
    let mut levels = Vec::with_capacity(channel.size.area() as usize);
    for y in 0..channel.size.height {
        levels.extend((0..channel.size.width).map(|x| channel.at(x, y) as u16));
    }
    levels
}
