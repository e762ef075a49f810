//! Which parts of a picture look like marks on bare paper.
//!
//! The picture is judged in small square cells. In a cell of print, the ground that is left when the marks
//! are painted out is even, and much of it shows between them. Grass, a grainy table, a photo on the page
//! and the rim of a scan all fail one of those tests. Of the cells that pass, those on a much darker ground
//! than the rest belong to a picture, such as one of a brick wall.

use rayon::prelude::*;

use crate::raster::{Point, Rect};
use crate::transform::tilt::paper::inside_rim;
use crate::transform::tilt::plane::Plane;
use crate::transform::tilt::statistics::{ramp, weighted_mean};

/// The side of a cell, in pixels.
pub const CELL: usize = 32;
/// So many cells are a short line of print. Fewer may be chance.
const FEW_CELLS: usize = 6;

/// How far the marks in each cell of a picture can be trusted to be print.
pub struct Ground {
    columns: usize,
    /// From 0 to 1, row after row. The best cells have 1, however poor they are.
    trust: Vec<f32>,
    /// The share of the picture's marks that are dark, and lie on paper that goes on all round them.
    pub dark_print_share: f64,
    /// The same for light marks.
    pub light_print_share: f64,
}

/// What one cell holds.
struct GroundCell {
    /// The difference between its lightest and darkest levels.
    contrast: f64,
    /// By how many levels its pixels stand out as marks, on average.
    marking: f64,
    dark_marks: MarksOnGround,
    light_marks: MarksOnGround,
}

/// A cell taken for dark marks on a light ground, or for the reverse.
#[derive(Clone, Copy)]
struct MarksOnGround {
    /// The darkest and the lightest level of that ground.
    ground: [u8; 2],
    /// How much it then looks like marks on bare paper, from 0 to 1.
    printed: f64,
}

impl Ground {
    /// Judges `plane`, given what is left of it without its dark marks and without its light ones.
    pub fn of(plane: &Plane, lighter: &Plane, darker: &Plane) -> Self {
        let grid = plane.size().rect().cells(CELL as i32);
        let judge = |at: Point| {
            let pixels = Rect::cell(at, CELL as i32).intersect(plane.size().rect());
            GroundCell::new(pixels, plane, lighter, darker)
        };
        let cells: Vec<GroundCell> = grid.points().collect::<Vec<_>>().into_par_iter().map(judge).collect();
        let inside = inside_rim(plane.size()).cells(CELL as i32);
        let dark_print_share = print_share(&cells, grid, inside, |cell| cell.dark_marks);
        Self {
            columns: grid.width(),
            trust: trust(&cells, dark_print_share),
            dark_print_share,
            light_print_share: print_share(&cells, grid, inside, |cell| cell.light_marks),
        }
    }

    /// The trust in each of the cells that the pixels of row `y` lie in.
    pub fn trust_along(&self, y: usize) -> &[f32] {
        &self.trust[y / CELL * self.columns..][..self.columns]
    }
}

/// The trust in each cell. Those on a ground much darker than the paper get none, unless `dark_print_share` says
/// that most of the picture is print: then that ground is a dark page, and the light one only its label.
fn trust(cells: &[GroundCell], dark_print_share: f64) -> Vec<f32> {
    // Without what is added, noise would set two dark grounds far apart.
    let level = |cell: &GroundCell| {
        let [least, most] = cell.likelier_reading().ground;
        f64::from(least.midpoint(most)) + 40.0
    };
    let printed = || cells.iter().filter(|cell| cell.likelier_reading().printed > 0.7);
    // The faint grain of a light table does not make it the paper.
    let strong = reached_by_a_few(printed().map(|cell| cell.contrast)) / 2.0;
    let paper = reached_by_a_few(printed().filter(|cell| cell.contrast >= strong).map(level)).max(1.0);
    let dark_page_share = ramp(dark_print_share, 0.5, 0.75);
    let trust = |cell: &GroundCell| {
        (0.01 + cell.likelier_reading().printed) * ramp(level(cell) / paper, 0.6, 0.8).max(dark_page_share)
    };
    let best = reached_by_a_few(cells.iter().map(trust)).max(0.01);
    cells.iter().map(|cell| ramp(trust(cell) / best, 0.05, 0.8) as f32).collect()
}

/// The highest value that a few of the values reach, or 0 if there are not so many.
fn reached_by_a_few(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(|a, b| b.total_cmp(a));
    values.get(FEW_CELLS).copied().unwrap_or(0.0)
}

/// The share of the marks in the cells `inside` that look printed, on a ground that is even through the eight
/// cells round them too. Walls and window frames are even only within one.
fn print_share(
    cells: &[GroundCell],
    grid: Rect,
    inside: Rect,
    reading: fn(&GroundCell) -> MarksOnGround,
) -> f64 {
    /// Grain alone gives a cell about this much marking.
    const GRAIN: f64 = 16.0;
    let cell = |at: Point| &cells[at.y as usize * grid.width() + at.x as usize];
    weighted_mean(inside.points().map(|at| {
        let round_it = Rect::of_pixel(at).grown(1).intersect(grid).points();
        let [least, most] = extremes(round_it.flat_map(|near| reading(cell(near)).ground));
        let evenness = 1.0 - f64::from(most - least) / cell(at).contrast.max(1.0);
        (reading(cell(at)).printed * ramp(evenness, 0.3, 0.6), (cell(at).marking - GRAIN).max(0.0))
    }))
}

fn extremes(levels: impl Iterator<Item = u8>) -> [u8; 2] {
    levels.fold([u8::MAX, u8::MIN], |[least, most], level| [least.min(level), most.max(level)])
}

impl GroundCell {
    fn new(pixels: Rect, plane: &Plane, lighter: &Plane, darker: &Plane) -> Self {
        let columns = pixels.left as usize..pixels.right as usize;
        // Every other row tells enough, and a copy of them is quicker to go through than the rows themselves.
        let [levels, lighter, darker] = [plane, lighter, darker].map(|plane| {
            let mut levels = Vec::with_capacity(CELL * CELL / 2);
            pixels.rows().step_by(2).for_each(|y| levels.extend(&plane.row(y as usize)[columns.clone()]));
            levels
        });
        let mean = |sum: u32| f64::from(sum) / levels.len() as f64;
        let sum = |levels: &[u8]| levels.iter().map(|&level| u32::from(level)).sum::<u32>();
        let [darkest, lightest] = extremes(levels.iter().copied());
        let contrast = f64::from(lightest - darkest);
        let reading = |ground: &[u8], paper: u8| {
            let ground = extremes(ground.iter().copied());
            let evenness = 1.0 - f64::from(ground[1] - ground[0]) / contrast.max(1.0);
            let slack = (lightest - darkest) / 3;
            let bare = mean(levels.iter().map(|level| u32::from(level.abs_diff(paper) <= slack)).sum());
            let printed = ramp(contrast, 12.0, 24.0) * ramp(evenness, 0.4, 0.7) * ramp(bare, 0.25, 0.45);
            MarksOnGround { ground, printed }
        };
        Self {
            contrast,
            marking: mean(sum(&lighter).saturating_sub(sum(&darker))),
            dark_marks: reading(&lighter, lightest),
            light_marks: reading(&darker, darkest),
        }
    }

    /// Most ink is dark, so light marks must fit clearly better.
    fn likelier_reading(&self) -> MarksOnGround {
        if self.light_marks.printed > self.dark_marks.printed + 0.3 {
            self.light_marks
        } else {
            self.dark_marks
        }
    }
}
