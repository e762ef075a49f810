//! The signs of paper in a picture: one tint that most of it has, and a bare margin.

use std::collections::BTreeMap;

use super::plane::brightness;
use crate::raster::{Picture, Point, Rect, Rgba, Size};

/// The colour of the paper, if enough of the picture could be that under uneven light.
///
/// A sample of the pixels is sorted into coarse bins of colour. Each bin's median is tried as the paper,
/// and the one that most of the sample resembles wins.
pub fn paper_colour(picture: &Picture) -> Option<Rgba> {
    let mut chance = fastrand::Rng::with_seed(1);
    let pixels = picture.pixels();
    let sample: Vec<Rgba> = (0..4000).map(|_| pixels[chance.usize(..pixels.len())]).collect();
    let mut bins = BTreeMap::<[u8; 4], Vec<Rgba>>::new();
    for &pixel in &sample {
        bins.entry(pixel.to_array().map(|channel| channel / 32)).or_default().push(pixel);
    }
    let like = |paper: Rgba| sample.iter().copied().filter(|&pixel| resembles(pixel, paper)).collect();
    // A dark border may be as large as the page, so the light side is favoured.
    let favour = |alike: &Vec<Rgba>| alike.len() as u32 * (128 + brightness(alike[0]).min(128));
    let groups = bins.values().map(|bin| like(median_colour(bin)));
    let alike = groups.filter(|alike: &Vec<Rgba>| !alike.is_empty()).max_by_key(favour)?;
    let paper = median_colour(&alike);
    // A third of a photo is often sky or grass. Paper of such a colour must fill most of the picture.
    let is_warm = paper.b <= paper.g.saturating_add(8) && paper.g <= paper.r.saturating_add(8);
    let least_percent = if is_warm { 30 } else { 50 };
    (100 * alike.len() > least_percent * sample.len()).then_some(paper)
}

/// What is left of a picture without the rim in which a scanner's border may lie.
pub fn inside_rim(size: Size) -> Rect {
    size.rect().grown(-(size.width.min(size.height) as i32 * 7 / 100))
}

/// The strip just inside a picture's edges, which is bare on a page. A sky reaches only two or three sides.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub colour: Rgba,
    /// How much of the least bare side has that colour, from 0 to 1.
    pub share: f64,
}

impl Margin {
    /// The barer of two strips. A margin may be narrow, or may begin inside a scanner's border.
    pub fn of(picture: &Picture) -> Self {
        let side = picture.size().width.min(picture.size().height) as i32;
        let [outer, inner] = [side / 70, side / 25].map(|inset| Self::at(picture, inset));
        if outer.share > inner.share { outer } else { inner }
    }

    /// The strip that lies `inset` px inside the picture's edges.
    fn at(picture: &Picture, inset: i32) -> Self {
        const SAMPLES: i32 = 50;
        let Size { width, height } = picture.size();
        let last_pixels = Rect::new(0, 0, width as i32 - 1, height as i32 - 1);
        let corners = last_pixels.grown(-inset).corners();
        let sides = [0, 1, 2, 3].map(|side| {
            let ((x, y), (to_x, to_y)) = (corners[side], corners[(side + 1) % 4]);
            let place = |step| Point::new(x + (to_x - x) * step / SAMPLES, y + (to_y - y) * step / SAMPLES);
            (0..SAMPLES).map(|step| colour_round(picture, place(step))).collect::<Vec<_>>()
        });
        let colour = median_colour(&sides.concat());
        // The light on paper changes slowly. The walls of a dull street are all of one tint too, but not smooth.
        let is_bare = |&&[pixel, next]: &&[Rgba; 2]| {
            could_be_paper(pixel, colour) && brightness(pixel).abs_diff(brightness(next)) <= 10
        };
        let bare = |side: &Vec<Rgba>| side.array_windows().filter(is_bare).count();
        Self { colour, share: sides.iter().map(bare).min().unwrap_or(0) as f64 / f64::from(SAMPLES - 1) }
    }
}

/// The colour of a pixel of the picture, freed of grain by its neighbours.
fn colour_round(picture: &Picture, at: Point) -> Rgba {
    let pixels: Vec<Rgba> =
        Rect::of_pixel(at).grown(1).points().filter_map(|near| picture.get(near)).collect();
    median_colour(&pixels)
}

/// Whether a pixel could be `paper`, even in shadow.
pub fn could_be_paper(pixel: Rgba, paper: Rgba) -> bool {
    brightness(pixel).abs_diff(brightness(paper)) <= 30 + brightness(paper) / 5
        && tint_distance(pixel, paper) <= 20
}

/// Whether a pixel could be `paper` in somewhat more or less light.
fn resembles(pixel: Rgba, paper: Rgba) -> bool {
    brightness(pixel).abs_diff(brightness(paper)) <= 16 + brightness(paper) / 6
        && pixel.a.abs_diff(paper.a) < 32
        && tint_distance(pixel, paper) <= 16
}

/// How far two colours differ in levels of red or blue, whatever their brightness.
fn tint_distance(one: Rgba, other: Rgba) -> u32 {
    let tint = |pixel: Rgba| [pixel.r, pixel.b].map(|channel| i32::from(channel) - i32::from(pixel.g));
    let ([red, blue], [other_red, other_blue]) = (tint(one), tint(other));
    red.abs_diff(other_red).max(blue.abs_diff(other_blue))
}

/// The median of each channel. There must be at least one pixel.
pub fn median_colour(pixels: &[Rgba]) -> Rgba {
    Rgba::from_array(std::array::from_fn(|channel| {
        let mut levels: Vec<u8> = pixels.iter().map(|pixel| pixel.to_array()[channel]).collect();
        *levels.select_nth_unstable(pixels.len() / 2).1
    }))
}
