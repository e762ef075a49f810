//! Turns the samples of the smooth shears back into pixels.
//!
//! Most need only rounding. The rest lie on the picture's outline, where they are mixed with the
//! background, or have alpha or a flat area nearby, where the filter's ringing would show. Those are
//! held within the range of the four input pixels round them.

use super::filter::{BLOCK, Sample};
use super::flats::FlatAreas;
use super::map::Mapped;
use super::warp::Warp;
use crate::raster::{ColourSum, Pixel, Point, Rect, Size};

/// What is known about the input under one tile.
pub struct Finisher<'a, P> {
    pub source: Mapped<'a, P>,
    pub warp: &'a Warp,
    pub flats: &'a FlatAreas<P>,
    /// Whether every input pixel that the tile read is opaque.
    pub opaque: bool,
}

impl<P: Pixel> Finisher<'_, P> {
    /// Makes the pixels of a row of the result, from `start` on.
    #[inline(always)]
    pub fn finish_row(&self, start: Point, samples: &[Sample], out: &mut [P]) {
        for (level, &value) in
            bytemuck::cast_slice_mut::<_, P::Level>(out).iter_mut().zip(samples.as_flattened())
        {
            *level = to_level::<P>(value);
        }
        let solid_row = self.is_solid(start, out.len());
        if solid_row && self.flats.is_empty() {
            return;
        }
        let interior = self.warp.input.rect().grown(-1);
        for ((out, samples), left) in
            out.chunks_mut(BLOCK).zip(samples.chunks(BLOCK)).zip((start.x..).step_by(BLOCK))
        {
            let start = Point::new(left, start.y);
            let solid = solid_row || self.is_solid(start, out.len());
            let under = Rect::spanning(
                self.pixel_under(left, start.y),
                self.pixel_under(left + out.len() as i32 - 1, start.y),
            );
            if solid && !self.flats.is_near_any(under) {
                continue;
            }
            let simple = solid && self.source.maps.is_empty() && under.intersect(interior) == under;
            match (&mut *out).try_into() {
                Ok(block) if simple => self.hold_block(start, block),
                _ => {
                    for ((out, &sample), x) in out.iter_mut().zip(samples).zip(left..) {
                        let place = self.warp.back(x, start.y);
                        *out = match if solid { u8::MAX } else { self.warp.cover(place) } {
                            0 => self.source.background,
                            u8::MAX => self.held(*out, sample, place),
                            cover => {
                                ColourSum::mix(self.held(*out, sample, place), self.source.background, cover)
                            }
                        };
                    }
                }
            }
        }
    }

    /// Whether a run of pixels is opaque and wholly inside the outline. That is convex, so the ends tell.
    #[inline(always)]
    fn is_solid(&self, start: Point, length: usize) -> bool {
        let is_inside = |x: i32| self.warp.cover(self.warp.back(x, start.y)) == u8::MAX;
        self.opaque && is_inside(start.x) && is_inside(start.x + length as i32 - 1)
    }

    /// The top left one of the four input pixels round what a pixel of the result shows.
    #[inline(always)]
    fn pixel_under(&self, x: i32, y: i32) -> Point {
        let [x, y] = self.warp.back(x, y);
        Point::new(x as i32, y as i32)
    }

    /// Corrects the `rounded` form of a sample that shows `place`, for alpha and for flat areas.
    #[inline(always)]
    fn held(&self, rounded: P, sample: Sample, place: [f64; 2]) -> P {
        let near_flat =
            !self.flats.is_empty() && self.flats.is_near(Point::new(place[0] as i32, place[1] as i32));
        if self.opaque && !near_flat {
            return rounded;
        }
        let nearest = self.nearest(place);
        let pixel = if self.opaque { rounded } else { unpremultiply(sample, nearest) };
        if near_flat && pixel.alpha() > 0 { held_between(pixel, nearest) } else { pixel }
    }

    /// The four pixels of the input round a place.
    #[inline(always)]
    fn nearest(&self, [x, y]: [f64; 2]) -> [P; 4] {
        // Truncating is rounding down, since anything before the first centre is held to it anyway.
        let pair =
            |place: f64, side: u32| [place, place + 1.0].map(|at| (at as i32).clamp(0, side as i32 - 1));
        let Size { width, height } = self.warp.input;
        let [[left, right], [top, bottom]] = [pair(x, width), pair(y, height)];
        if self.source.maps.is_empty() {
            let [upper, lower] = [top, bottom].map(|y| self.source.input_row(y));
            let [left, right] = [left as usize, right as usize];
            return [upper[left], upper[right], lower[left], lower[right]];
        }
        let mut near = [P::default(); 4];
        self.source.sample(&mut [left, right, left, right], &mut [top, top, bottom, bottom], &mut near);
        near
    }

    /// What [`Finisher::held`] does to opaque pixels well inside the picture, in a form that vectorises.
    /// A JPEG has flat areas all over, and would take twice as long without it.
    #[inline(always)]
    fn hold_block(&self, start: Point, out: &mut [P; BLOCK]) {
        let pixels = self.source.pixels;
        let width = self.warp.input.width as usize;
        let mut nearest = [*out; 4];
        for (index, x) in (start.x..).take(BLOCK).enumerate() {
            let at = self.pixel_under(x, start.y);
            if self.flats.is_near(at) {
                let four = &pixels[at.y as usize * width + at.x as usize..][..width + 2];
                [nearest[0][index], nearest[1][index], nearest[2][index], nearest[3][index]] =
                    [four[0], four[1], four[width], four[width + 1]];
            }
        }
        let [a, b, c, d] = nearest.each_ref().map(|block| bytemuck::cast_slice::<_, P::Level>(block));
        for (index, level) in bytemuck::cast_slice_mut::<_, P::Level>(out).iter_mut().enumerate() {
            let [a, b, c, d] = [a[index], b[index], c[index], d[index]];
            *level = (*level).max(a.min(b).min(c.min(d))).min(a.max(b).max(c.max(d)));
        }
    }
}

/// Makes a pixel whose alpha is held within the range of the four input pixels `near` it. Otherwise a
/// cut-out would ring with faint ghosts outside and see-through bands inside.
#[inline(always)]
fn unpremultiply<P: Pixel>([r, g, b, a]: Sample, near: [P; 4]) -> P {
    let least = near.iter().fold(P::MAX, |least, pixel| pixel.alpha().min(least));
    let most =
        near.iter().fold(near[0], |most, &pixel| if pixel.alpha() > most.alpha() { pixel } else { most });
    let rounded = |value: f32| -> u32 { to_level::<P>(value).into() };
    let alpha = rounded(a).clamp(least, most.alpha());
    if alpha == 0 {
        return P::default();
    }
    let scale = P::MAX as f32 / a;
    let [r, g, b, _] = if a < 0.5 {
        most.channels()
    } else {
        [rounded(r * scale), rounded(g * scale), rounded(b * scale), 0]
    };
    P::from_channels([r, g, b, alpha])
}

/// `pixel` with each colour channel held within the range of the visible ones among `nearest`.
#[inline(always)]
fn held_between<P: Pixel>(pixel: P, nearest: [P; 4]) -> P {
    let mut least = [P::MAX; 4];
    let mut most = [0; 4];
    for near in nearest.iter().filter(|near| near.alpha() > 0).map(|near| near.channels()) {
        least = std::array::from_fn(|channel| least[channel].min(near[channel]));
        most = std::array::from_fn(|channel| most[channel].max(near[channel]));
    }
    let own = pixel.channels();
    let held = |channel: usize| own[channel].max(least[channel]).min(most[channel]);
    P::from_channels([held(0), held(1), held(2), own[3]])
}

/// Rounds and clamps in a form that vectorises: adding 2²³ leaves the integer in the low bits.
#[inline(always)]
fn to_level<P: Pixel>(value: f32) -> P::Level {
    P::level((value.clamp(0.0, P::MAX as f32) + 8_388_608.0).to_bits())
}
