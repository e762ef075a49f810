//! Shrinking pixel art back, after it was enlarged along its edges and sheared.
//!
//! Each pixel takes the enlarged picture's colour at its centre. That alone would drop parts of thin
//! lines, so they are traced again: wherever one passes between two pixels, one of them gets its
//! colour. A line is then unbroken, and an outline lets nothing through. Dither has no lines to keep, but
//! a tone: it is found first (`dither`), and moved one pixel for one (`permutation`).

mod dither;
mod edges;
mod links;
mod permutation;
mod strokes;
mod tidy;

use super::OutputTile;
use super::map::Mapped;
use super::warp::Warp;
use crate::raster::{Pixel, Point, Rect, Rgba, Size};
use edges::NEIGHBOURS;
pub use edges::PixelArt;
use links::Links;
use permutation::Permutation;

/// How many times the picture is enlarged each way.
pub const ENLARGEMENT: u32 = 4;
/// How far round a tile is worked out, so that tidying sees the same as it would in any other tile.
const MARGIN: i32 = 9;
/// With less contrast than this, a line or a dot is only shading.
const FAINT: u8 = 32;

/// Why a pixel has its colour. The later kind wins, and then the greater contrast.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// It comes from dither, and is not to be tidied.
    Dither,
    /// It was merely sampled.
    Area,
    /// A thin line inside the figure passes here.
    Line(u8),
    /// It stands for a pixel that is unlike all its neighbours.
    Dot(u8),
    /// A line with the backdrop beside it passes here.
    Outline(u8),
    /// It stands for the square corner or the tip of a stroke.
    Corner,
}

/// A pixel of the result, and why it has its colour.
#[derive(Clone, Copy, PartialEq)]
struct ClaimedPixel {
    claim: Claim,
    colour: Rgba,
}

/// Part of the result, as it is worked out.
struct WorkArea {
    rect: Rect,
    cells: Vec<ClaimedPixel>,
    /// What each pixel showed before any line was traced.
    sampled: Vec<ClaimedPixel>,
}

impl WorkArea {
    fn index(&self, at: Point) -> Option<usize> {
        self.rect.contains(at).then(|| self.rect.index_of(at))
    }

    /// Gives a pixel a colour, unless a stronger claim holds it.
    fn claim(&mut self, index: usize, claim: Claim, colour: Rgba) {
        let held = self.cells[index];
        // The colour settles a tie, so that the order of claims does not matter.
        if (claim, colour.to_array()) > (held.claim, held.colour.to_array()) {
            self.cells[index] = ClaimedPixel { claim, colour };
        }
    }

    /// Marks a pixel wherever the line between two places crosses a row or a column of centres.
    fn trace(&mut self, from: [f64; 2], to: [f64; 2], claim: Claim, colour: Rgba) {
        for (axis, other) in [(0, 1), (1, 0)] {
            let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
            if low == high {
                continue;
            }
            for line in -floor(-low)..=floor(high) {
                let along = from[other]
                    + (to[other] - from[other]) * (f64::from(line) - from[axis]) / (to[axis] - from[axis]);
                let index = |along| {
                    self.index(if axis == 0 { Point::new(line, along) } else { Point::new(along, line) })
                };
                let nearest = floor(along + 0.5);
                let (Some(near), Some(far)) = (index(nearest), index(2 * floor(along) + 1 - nearest)) else {
                    continue;
                };
                // A pixel that has the colour already keeps the line from growing thicker.
                let has_it =
                    |index: usize| self.sampled[index] == ClaimedPixel { claim: Claim::Area, colour };
                self.claim(if !has_it(near) && has_it(far) { far } else { near }, claim, colour);
            }
        }
    }
}

/// Rounds down, without the call that `f64::floor` is on processors that lack an instruction for it.
#[inline]
fn floor(value: f64) -> i32 {
    let whole = value as i32;
    whole - i32::from(f64::from(whole) > value)
}

/// The input pixel that a pixel of the result shows, and the offset from its centre.
#[inline]
fn pixel_under(warp: &Warp, at: Point) -> (Point, [f64; 2]) {
    let place = warp.back(at.x, at.y);
    let [x, y] = place.map(|place| floor(place + 0.5));
    (Point::new(x, y), [place[0] - f64::from(x), place[1] - f64::from(y)])
}

/// Fills a tile with `art` as `warp` turns it. `source` is the art itself, or else something that goes
/// along with it pixel for pixel, such as its palette indices or its 16-bit form.
pub fn draw<P: Pixel>(warp: &Warp, art: PixelArt<'_>, source: Mapped<'_, P>, tile: &mut OutputTile<'_, P>) {
    let area = render_area(warp, art, tile.rect.grown(MARGIN));
    let source_is_art = std::ptr::addr_eq(source.pixels, art.picture.pixels());
    for y in tile.rect.rows() {
        let left = tile.rect.left;
        let cells = &area.cells[area.rect.index_of(Point::new(left, y))..];
        for ((out, cell), x) in tile.row(y).iter_mut().zip(cells).zip(left..) {
            let under = || pixel_under(warp, Point::new(x, y));
            *out = if cell.colour == art.backdrop && !warp.input.rect().contains(under().0) {
                source.background
            } else if !source_is_art && let Some(at) = art.nearest_of_colour(cell.colour, under()) {
                source.input_row(at.y)[at.x as usize]
            } else {
                P::from_rgba(cell.colour)
            };
        }
    }
}

/// Works out `rect` of the result: samples it, traces the lines, places the dots, and tidies up.
fn render_area(warp: &Warp, art: PixelArt<'_>, rect: Rect) -> WorkArea {
    let under = Rect::bounding(rect.corners().map(|(x, y)| pixel_under(warp, Point::new(x, y)).0));
    let links = Links::new(art, under, warp, rect);
    let permutation = Permutation::new(warp);
    let mut cells = Vec::with_capacity(rect.size().area() as usize);
    for y in rect.rows() {
        cells.extend(rect.columns().map(|x| sample(warp, &permutation, &links, Point::new(x, y))));
    }
    let mut area = WorkArea { rect, sampled: cells.clone(), cells };

    let [left, right, top, bottom] = [rect.left, rect.right, rect.top, rect.bottom].map(f64::from);
    let mut dots = Vec::new();
    let bounds = under.intersect(warp.input.rect());
    let row = |y: i32| {
        let columns = warp.columns_into(rect, y);
        (columns.start.max(bounds.left)..columns.end.min(bounds.right)).map(move |x| Point::new(x, y))
    };
    bounds.rows().flat_map(row).for_each(|at| {
        let index = links.index(at);
        let alike = links.alike[index];
        // A hole of one pixel is a dot too. The backdrop is otherwise only what is left over.
        if alike == u8::MAX || links.dither[index] || (links.colours[index] == art.backdrop && alike != 0) {
            return;
        }
        let [x, y] = warp.forth(at, [0.0; 2]);
        if !((left <= x) & (x < right) & (top <= y) & (y < bottom)) {
            return;
        }
        if alike == 0 {
            return dots.push((index, [x, y]));
        }
        trace_links(&mut area, warp, &links, at, art.backdrop);
        if links.is_corner_or_tip(index)
            && let Some(cell) = area.index(Point::new(floor(x + 0.5), floor(y + 0.5)))
        {
            area.claim(cell, Claim::Corner, links.colours[index]);
        }
    });
    dots.into_iter().for_each(|(index, place)| place_dot(&mut area, &links, index, place, art.backdrop));
    tidy::thin_corners(&mut area, art.backdrop);
    tidy::flatten_bumps(&mut area, art.backdrop);
    area
}

/// What a pixel of the result shows before any line is traced.
#[inline]
fn sample(warp: &Warp, permutation: &Permutation, links: &Links, pixel: Point) -> ClaimedPixel {
    let (at, offset) = pixel_under(warp, pixel);
    let is_dither = |at: Point| links.dither[links.index(at)];
    // An outline takes the corners of the dither beside it, as of any other pixel.
    let shown = links.enlarged(at, offset);
    if !(is_dither(at) && links.dither[shown]) {
        return ClaimedPixel { claim: Claim::Area, colour: links.colours[shown] };
    }
    // The shears may not reach out of the dither, or across an outline.
    let permuted = permutation.back(pixel);
    let source =
        if permuted == at || Rect::spanning(at, permuted).points().all(is_dither) { permuted } else { at };
    ClaimedPixel { claim: Claim::Dither, colour: links.colours[links.index(source)] }
}

/// Traces the lines that run from a pixel of the input to its right and downwards.
#[inline]
fn trace_links(area: &mut WorkArea, warp: &Warp, links: &Links, at: Point, backdrop: Rgba) {
    let index = links.index(at);
    let mut ways = links.linked[index] & 0b1111;
    while ways != 0 {
        let way = ways.trailing_zeros() as usize;
        ways &= ways - 1;
        let claim = match links.contrast(index, way, backdrop) {
            (contrast @ 1.., true) => Claim::Outline(contrast),
            (contrast @ FAINT.., false) => Claim::Line(contrast),
            _ => continue,
        };
        let end = warp.forth(at + NEIGHBOURS[way], links.bend(links.next(index, way)));
        area.trace(warp.forth(at, links.bend(index)), end, claim, links.colours[index]);
    }
}

/// Gives a pixel that is unlike all its neighbours, such as an eye, the nearest place that no outline has.
fn place_dot(area: &mut WorkArea, links: &Links, dot: usize, [x, y]: [f64; 2], backdrop: Rgba) {
    const SIDES: [Point; 4] = [NEIGHBOURS[0], NEIGHBOURS[2], NEIGHBOURS[4], NEIGHBOURS[6]];
    let colour = links.colours[dot];
    let near = |way: usize| links.colours[links.next(dot, way)];
    let sides = [near(0), near(2), near(4), near(6)];
    let contrast = sides.iter().fold(u8::MAX, |least, &side| least.min(colour.distance(side)));
    // A speck on plain ground counts however faint it is, since sparse dither is made of those.
    let is_speck = (1..8).all(|way| near(way) == sides[0]);
    if !is_speck && (contrast < FAINT || colour == backdrop) {
        return;
    }
    // One that is inside the figure stays inside.
    let exposed = (0..8).any(|way| near(way) == backdrop);
    let ringed = sides.iter().all(|&side| side == sides[0] && side != backdrop);
    let is_taken = |index: usize| {
        let open = !matches!(area.cells[index].claim, Claim::Outline(_) | Claim::Corner)
            && (exposed || colour == backdrop || area.sampled[index].colour != backdrop);
        !(open || (ringed && exposed))
    };
    let around = Rect::at(Point::new(floor(x), floor(y)), Size::new(2, 2)).intersect(area.rect);
    let gap = |near: Point| (f64::from(near.x) - x).powi(2) + (f64::from(near.y) - y).powi(2);
    // Bits order as their numbers do, for numbers that are not negative.
    let rank = |&near: &Point| (is_taken(area.rect.index_of(near)), gap(near).to_bits());
    let Some(place) = around.points().min_by_key(rank) else { return };
    let index = area.rect.index_of(place);
    let taken = is_taken(index);
    if ringed && (exposed || (taken && area.cells[index].colour == sides[0])) {
        // It has nothing round it but outline, which makes way and closes again.
        area.cells[index] = ClaimedPixel { claim: Claim::Outline(u8::MAX), colour };
        for side in SIDES.map(|side| area.index(place + side)).into_iter().flatten() {
            area.cells[side] = ClaimedPixel { claim: Claim::Outline(u8::MAX), colour: sides[0] };
        }
    } else if !taken {
        area.claim(index, Claim::Dot(contrast), colour);
    }

    // Two centres can fall in one turned pixel. The second shows what lies beside the dot.
    for near in around.points() {
        let twin = &mut area.cells[area.rect.index_of(near)];
        if twin.claim <= Claim::Area && twin.colour == colour {
            let count = |side: &Rgba| sides.iter().filter(|&other| other == side).count();
            twin.colour = sides.into_iter().max_by_key(count).unwrap_or(colour);
        }
    }
}
