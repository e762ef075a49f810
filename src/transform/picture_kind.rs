//! What kind of picture something is, judged from its pixels, and so how it is best rotated.

use std::collections::HashSet;

use super::{Method, Supersample};
use crate::raster::{Picture, Point, Rect, Rgba};

/// How many rows are looked at, and how much of each.
const ROWS: usize = 160;
const COLUMNS: usize = 2400;
/// Neighbours that differ by this much have an edge between them.
const EDGE: u8 = 48;
/// The most colours that a palette holds.
const PALETTE: usize = 256;

/// The kinds of picture that want different methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    /// Tones that change gradually, as in a photo or a scan in grey or colour.
    Photo,
    /// Flat areas with edges that are already smoothed, as in a screenshot.
    SoftGraphic,
    /// Flat areas with jagged edges: a Paint drawing, a caption, a scan in black and white.
    HardGraphic,
    /// Pixel art, where every pixel is placed on purpose.
    Sprite,
}

/// Counts over a sample of a picture's rows, from which its kind is judged.
#[derive(Default)]
struct PixelStatistics {
    /// The visible colours, up to one more than a palette holds.
    colours: HashSet<Rgba>,
    pixels: usize,
    clear: usize,
    /// Partly transparent pixels that are unlike their left neighbour.
    translucent: usize,
    /// Pixels unlike their left neighbour, and those of them that differ only slightly.
    changes: usize,
    slight: usize,
    /// Pixels with an edge between their two neighbours, and those of them that are a blend of the two.
    edges: usize,
    blends: usize,
}

impl PixelStatistics {
    fn of(picture: &Picture) -> Self {
        let mut counts = Self::default();
        let height = picture.rect().height();
        let skipped = picture.width().saturating_sub(COLUMNS) / 2;
        for y in (0..height).step_by(height.div_ceil(ROWS) | 1) {
            let row = &picture.row(y as i32)[skipped..picture.width() - skipped];
            for (x, &pixel) in row.iter().enumerate() {
                let (left, right) = (row[x.saturating_sub(1)], row[(x + 1).min(row.len() - 1)]);
                let step = pixel.distance(left);
                if pixel.a > 0 && (step > 0 || x == 0) && counts.colours.len() <= PALETTE {
                    counts.colours.insert(pixel);
                }
                let edge = left.distance(right) >= EDGE;
                counts.pixels += 1;
                counts.clear += usize::from(pixel.a == 0);
                counts.translucent += usize::from(step > 0 && !matches!(pixel.a, 0 | 255));
                counts.changes += usize::from(step > 0);
                counts.slight += usize::from((1..=6).contains(&step));
                counts.edges += usize::from(edge);
                counts.blends += usize::from(edge && is_blend(pixel, left, right));
            }
        }
        counts
    }
}

/// Whether `pixel` is what mixing the other two would give.
fn is_blend(pixel: Rgba, one: Rgba, other: Rgba) -> bool {
    let [from_one, span] = [pixel, other].map(|colour| u32::from(colour.distance(one)));
    let is_between = (1..span).contains(&from_one) && pixel.distance(other) > 0;
    is_between && other.mix(one, (255 * from_one / span) as u8).distance(pixel) <= 3
}

/// Whether it has at least `enough` separate marks on the colour of its corner, as lettering does.
fn has_marks(picture: &Picture, enough: usize) -> bool {
    let paper = picture.pixels()[0];
    let is_ink = |at: &Point| picture.get(*at).is_some_and(|pixel| pixel.distance(paper) > 0);
    let mut unseen: HashSet<Point> = picture.rect().points().filter(is_ink).collect();
    let mut marks = 0;
    for start in picture.rect().points() {
        marks += usize::from(unseen.contains(&start));
        let mut pending = vec![start];
        while let Some(at) = pending.pop() {
            if unseen.remove(&at) {
                pending.extend(Rect::of_pixel(at).grown(1).points());
            }
        }
    }
    marks >= enough
}

impl PictureKind {
    /// Judges a picture. A sprite is small, or cut out and busy, with few colours. A photo has many
    /// colours that change from pixel to pixel. The rest are graphics, soft if their edges are blended.
    pub fn of(picture: &Picture) -> Self {
        let counts = PixelStatistics::of(picture);
        let colours = counts.colours.len();
        let area = picture.size().area();
        let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        let busy = share(counts.changes, counts.pixels - counts.clear);
        let gradual = share(counts.slight, counts.changes);
        let small = area <= 128 * 128;
        // A smooth line at a simple slope has only a few shades, and they differ only in alpha.
        let inks: HashSet<Rgba> = counts.colours.iter().map(|colour| colour.with_alpha(255)).collect();
        let is_shaded = colours > 8 || (colours > 1 && inks.len() == 1);
        let soft_outline = share(counts.translucent, counts.edges) > 0.25 && is_shaded;
        let smoothed = soft_outline || (share(counts.blends, counts.edges) > 0.4 && colours > 16);
        let cut_out = counts.clear > 0 && !soft_outline;
        if small && cut_out && colours > 2 && (colours <= PALETTE || area <= 64 * 64) {
            Self::Sprite
        } else if colours > 32 && (gradual > 0.3 || colours > PALETTE) && busy > 0.3 {
            Self::Photo
        } else if smoothed || colours > PALETTE {
            Self::SoftGraphic
        } else if colours <= 2 {
            if small && !has_marks(picture, 4) { Self::Sprite } else { Self::HardGraphic }
        } else if small || (busy > 0.12 && colours > 4 && (cut_out || area <= 512 * 512)) {
            Self::Sprite
        } else {
            Self::HardGraphic
        }
    }

    /// Whether blending its pixels would blur edges that are meant to be sharp.
    pub fn has_hard_edges(self) -> bool {
        matches!(self, Self::HardGraphic | Self::Sprite)
    }

    /// The way to rotate it that looks best.
    pub fn best(self) -> (Method, Supersample) {
        match self {
            Self::Photo | Self::SoftGraphic => (Method::Smooth, Supersample::Off),
            Self::HardGraphic => (Method::Pixel, Supersample::X4),
            Self::Sprite => (Method::Sprite, Supersample::Off),
        }
    }

    /// How these choices would spoil it, if they would, and a better way.
    pub fn objection(
        self,
        method: Method,
        supersample: Supersample,
    ) -> Option<(&'static str, (Method, Supersample))> {
        let finer = supersample != Supersample::Off;
        let harm = match (self, method) {
            (Self::Sprite, Method::Sprite)
            | (Self::Photo | Self::SoftGraphic | Self::HardGraphic, Method::Smooth) => return None,
            (Self::Sprite, Method::Paint | Method::Pixel) if !finer => {
                "This tears the outlines of pixel art."
            }
            (Self::Sprite, Method::Paint | Method::Pixel | Method::Smooth) => {
                "This blurs pixel art, and adds colours."
            }
            (Self::Photo, Method::Pixel) if finer => "This softens a photo.",
            (_, Method::Paint | Method::Pixel) if finer => return None,
            (Self::HardGraphic, Method::Sprite) => return None,
            (Self::Photo, Method::Paint | Method::Pixel | Method::Sprite) => {
                "This leaves a photo's edges jagged."
            }
            (_, Method::Paint | Method::Pixel | Method::Sprite) => "This leaves lines and text ragged.",
        };
        // Whoever follows along in Paint can have its own remedy.
        let stays_in_paint = method == Method::Paint && self != Self::Sprite;
        Some((harm, if stays_in_paint { (Method::Paint, Supersample::X4) } else { self.best() }))
    }
}
