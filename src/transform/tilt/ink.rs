//! Where the ink on a page lies, so that a turn never cuts it off unnoticed.
//!
//! Whatever differs from the paper is gathered into connected blots. A blot that touches the picture's edge
//! is a scanner's border, a table or a shadow. A tiny blot is a speck, and
//! one with no paper round it is the grain of something else. The rest is ink.

use super::paper::{could_be_paper, median_colour};
use super::plane::{Plane, brightness};
use crate::raster::{Picture, Point, Position, Rect, Rgba, Size};
use crate::transform::{Angle, Canvas, Plan, Rotation};

/// A blot is a speck if it is smaller than this share of the page's shorter side, which is 1.2 mm on A4.
const SPECK: f64 = 0.0056;
/// A blot of more pixels across than this can be a letter, however large the page is.
const LARGEST_SPECK: f64 = 10.0;
/// Ink stands out from its ground by more levels than this.
const LEGIBLE: u8 = 48;
/// Pixels that stand out by more than this connect a blot, so that a blurred border does not fall into bits.
const HALO: u8 = 20;

/// The ink on a page.
#[derive(Clone, Debug)]
pub struct PageInk {
    size: Size,
    blots: Vec<Blot>,
}

/// A connected patch of ink.
#[derive(Clone, Debug)]
struct Blot {
    bounds: Rect,
    /// Its outermost places in sixteen directions. If a straight cut takes any of it, it takes one of these.
    outline: [Position; 16],
}

impl PageInk {
    /// Finds the ink on a page whose paper has this colour.
    pub fn of(picture: &Picture, paper: Rgba) -> Self {
        let size = picture.size();
        let Some(plane) = Plane::of(picture, 2_600_000) else {
            return Self { size, blots: Vec::new() };
        };
        let paper = sheet_on_table(picture, &plane, paper).unwrap_or(paper);
        let differences = differences_from_paper(&plane, brightness(paper) as u8);
        let mut unvisited: Vec<bool> = differences.iter().map(|&difference| difference > HALO).collect();
        let speck = (SPECK * f64::from(size.width.min(size.height))).min(LARGEST_SPECK);
        let mut blots = Vec::new();
        for start in 0..unvisited.len() {
            if !unvisited[start] {
                continue;
            }
            let mut pixels = take_connected(&mut unvisited, plane.width, start);
            if lies_on_paper(bounds_in_picture(&pixels, &plane).grown(plane.factor as i32), picture, paper) {
                pixels.retain(|at| differences[at.y as usize * plane.width + at.x as usize] > LEGIBLE);
                let bounds = bounds_in_picture(&pixels, &plane);
                if bounds.width().max(bounds.height()) as f64 > speck {
                    blots.push(Blot { bounds, outline: outline(&pixels, &plane) });
                }
            }
        }
        Self { size, blots }
    }

    /// The boxes, on the unturned page, round the ink that a turn on this canvas would cut off.
    pub fn cut_off(&self, turn: Angle, canvas: Canvas) -> Vec<Rect> {
        // A turn that cannot be planned is never made.
        let Ok(plan) = Plan::new(&Rotation::new(turn).canvas(canvas), self.size) else {
            return Vec::new();
        };
        let [width, height] = plan.chain().size().to_f64();
        let matrix = turn.matrix().y_down();
        let is_outside = |&place: &Position| {
            let [x, y] = matrix.apply(place - self.size.rect().centre());
            x.abs() > width / 2.0 || y.abs() > height / 2.0
        };
        self.blots.iter().filter(|blot| blot.outline.iter().any(is_outside)).map(|blot| blot.bounds).collect()
    }
}

/// The colour of a light sheet that lies on a dark table, if that is what was taken for dark paper.
fn sheet_on_table(picture: &Picture, plane: &Plane, table: Rgba) -> Option<Rgba> {
    const EVERY: usize = 101;
    if brightness(table) > 100 {
        return None;
    }
    let ground = plane.without_light_marks().levels;
    let is_light = |&index: &usize| u32::from(ground[index]) > brightness(table) + 50;
    let pixel = |index: usize| {
        picture.row((index / plane.width * plane.factor) as i32)[index % plane.width * plane.factor]
    };
    let light: Vec<Rgba> = (0..ground.len()).step_by(EVERY).filter(is_light).map(pixel).collect();
    (light.len() * EVERY > ground.len() / 20).then(|| median_colour(&light))
}

/// How far each pixel stands out as a thin mark, or as a patch that is too far from the paper to be a shadow.
fn differences_from_paper(plane: &Plane, paper: u8) -> Vec<u8> {
    let ground = if paper < 80 { plane.without_light_marks() } else { plane.without_dark_marks() };
    let difference = |(&level, &ground): (&u8, &u8)| {
        if level.abs_diff(paper) > 120 { u8::MAX } else { level.abs_diff(ground) }
    };
    plane.levels.iter().zip(&ground.levels).map(difference).collect()
}

/// The box on the picture round some pixels of `plane`.
fn bounds_in_picture(pixels: &[Point], plane: &Plane) -> Rect {
    let bounds = pixels.iter().fold(Rect::default(), |bounds, &at| bounds.union(Rect::of_pixel(at)));
    bounds.scaled(plane.factor as i32)
}

/// Whether all corners of a box lie on the picture, and at least two of them on its paper or all on one
/// light tint, such as a heading's.
fn lies_on_paper(bounds: Rect, picture: &Picture, paper: Rgba) -> bool {
    let corners = bounds.corners().map(|(x, y)| picture.get(Point::new(x, y)));
    let on_paper = corners.iter().flatten().filter(|&&pixel| could_be_paper(pixel, paper)).count();
    let on_one_tint = corners[0].is_some_and(|tint| {
        brightness(tint) > 150 && corners.iter().flatten().all(|pixel| pixel.distance(tint) <= HALO)
    });
    corners.iter().all(Option::is_some) && (on_paper >= 2 || on_one_tint)
}

/// Clears the pixel at the index `start` and all that are connected to it, diagonally too, and lists them.
fn take_connected(mask: &mut [bool], width: usize, start: usize) -> Vec<Point> {
    let whole = Size::new(width as u32, (mask.len() / width) as u32).rect();
    let mut pixels = vec![Point::new((start % width) as i32, (start / width) as i32)];
    mask[start] = false;
    let mut done = 0;
    while let Some(&at) = pixels.get(done) {
        for near in Rect::of_pixel(at).grown(1).intersect(whole).points() {
            if std::mem::take(&mut mask[near.y as usize * width + near.x as usize]) {
                pixels.push(near);
            }
        }
        done += 1;
    }
    pixels
}

/// The places on the picture of the outermost of some pixels of `plane`, in sixteen directions.
fn outline(pixels: &[Point], plane: &Plane) -> [Position; 16] {
    std::array::from_fn(|direction| {
        let (sin, cos) = (direction as f32 * std::f32::consts::TAU / 16.0).sin_cos();
        let [across, down] = [cos, sin].map(|part| (part * 64.0) as i32);
        let outermost = pixels.iter().max_by_key(|at| at.x * across + at.y * down).unwrap_or(&Point::ZERO);
        plane.in_picture([outermost.x.into(), outermost.y.into()])
    })
}
