//! Shrinking pixel art back, after it was enlarged along its edges and sheared.
//!
//! Each pixel takes the enlarged picture's colour at its centre. That alone would drop parts of thin
//! lines, so they are traced again: wherever one passes between two pixels, one of them gets its
//! colour. A line is then unbroken, and an outline lets nothing through.

mod edges;
mod links;
mod tidy;

use super::Tile;
use super::outline::middle;
use crate::raster::{Point, Rect, Rgba, Size};
use crate::transform::Matrix;
use edges::NEIGHBOURS;
pub use edges::{Art, backdrop};
use links::Links;

/// How many times the picture is enlarged each way.
pub const ENLARGEMENT: u32 = 4;
/// How far round a tile is worked out, so that tidying sees the same as it would in any other tile.
const MARGIN: i32 = 9;
/// With less contrast than this, a line or a dot is only shading.
const FAINT: u8 = 32;

/// Why a pixel has its colour. The later kind wins, and then the greater contrast.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Area,
    Line(u8),
    Dot(u8),
    Outline(u8),
}

/// Part of the result, as it is worked out.
struct Sheet {
    rect: Rect,
    cells: Vec<(Claim, Rgba)>,
    /// What the enlarged picture has at each pixel's centre.
    sampled: Vec<Rgba>,
}

impl Sheet {
    fn index(&self, at: Point) -> Option<usize> {
        let Rect { left, top, .. } = self.rect;
        self.rect.contains(at).then(|| (at.y - top) as usize * self.rect.width() + (at.x - left) as usize)
    }

    fn claim(&mut self, index: usize, claim: Claim, colour: Rgba) {
        let (held, holder) = self.cells[index];
        // The colour settles a tie, so that the order of claims does not matter.
        if (claim, colour.to_array()) > (held, holder.to_array()) {
            self.cells[index] = (claim, colour);
        }
    }

    /// Marks a pixel wherever the line between two places crosses a row or a column of centres.
    fn trace(&mut self, from: [f64; 2], to: [f64; 2], claim: Claim, colour: Rgba) {
        for (axis, other) in [(0, 1), (1, 0)] {
            let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
            for line in (-floor(-low)..=floor(high)).filter(|_| low < high) {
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
                let has_it = |index: usize| self.sampled[index] == colour;
                self.claim(if !has_it(near) && has_it(far) { far } else { near }, claim, colour);
            }
        }
    }
}

/// Without the call that `f64::floor` is on processors that lack an instruction for it.
#[inline]
fn floor(value: f64) -> i32 {
    let whole = value as i32;
    whole - i32::from(f64::from(whole) > value)
}

#[derive(Clone)]
pub struct Sprite {
    /// The shears together, with y up.
    pub matrix: Matrix,
    pub input: Size,
    pub output: Size,
}

impl Sprite {
    pub fn draw(&self, art: Art<'_>, background: Rgba, tile: &mut Tile<'_>) {
        let (forward, (from, to)) = (self.matrix.y_down(), (middle(self.input), middle(self.output)));
        let backward = forward.inverse();
        let map = |matrix: Matrix, from: [f64; 2], to: [f64; 2], [x, y]: [f64; 2]| {
            let [x, y] = matrix.apply([x - from[0], y - from[1]]);
            [x + to[0], y + to[1]]
        };
        let back = |at: Point| {
            let place = map(backward, to, from, [at.x.into(), at.y.into()]);
            let [x, y] = place.map(|place| floor(place + 0.5));
            (Point::new(x, y), [place[0] - f64::from(x), place[1] - f64::from(y)])
        };
        let forth = |at: Point, by: [f64; 2]| {
            map(forward, from, to, [f64::from(at.x) + by[0], f64::from(at.y) + by[1]])
        };

        let rect = tile.rect.grown(MARGIN);
        let reach = rect.corners().into_iter().map(|(x, y)| back(Point::new(x, y)).0);
        let under = reach.fold(Rect::default(), |all, corner| all.union(Rect::spanning(corner, corner)));
        let links = Links::new(art, under);
        let mut sampled = Vec::with_capacity(rect.size().area() as usize);
        for y in rect.rows() {
            sampled.extend(
                rect.columns().map(|x| back(Point::new(x, y))).map(|(at, offset)| links.enlarged(at, offset)),
            );
        }
        let mut sheet =
            Sheet { rect, cells: sampled.iter().map(|&colour| (Claim::Area, colour)).collect(), sampled };

        let ends = [[rect.left, rect.right], [rect.top, rect.bottom]].map(|ends| ends.map(f64::from));
        let mut dots = Vec::new();
        under.intersect(self.input.rect()).points().for_each(|at| {
            let ([x, y], index) = (forth(at, [0.0; 2]), links.index(at));
            let (colour, alike) = (links.colours[index], links.alike[index]);
            let shown = (ends[0][0] <= x) & (x < ends[0][1]) & (ends[1][0] <= y) & (y < ends[1][1]);
            if !shown || colour == art.backdrop || alike == u8::MAX {
                return;
            }
            if alike == 0 {
                return dots.push(at);
            }
            let mut ways = links.linked[index] & 0b1111;
            while ways != 0 {
                let way = ways.trailing_zeros() as usize;
                ways &= ways - 1;
                let claim = match links.contrast(index, way, art.backdrop) {
                    (contrast @ 1.., true) => Claim::Outline(contrast),
                    (contrast @ FAINT.., false) => Claim::Line(contrast),
                    _ => continue,
                };
                let end = forth(at + NEIGHBOURS[way], links.bend(links.next(index, way)));
                sheet.trace(forth(at, links.bend(index)), end, claim, colour);
            }
        });
        dots.into_iter().for_each(|at| place_dot(&mut sheet, art, at, forth(at, [0.0; 2])));
        tidy::thin_corners(&mut sheet, art.backdrop);
        tidy::flatten_bumps(&mut sheet, art.backdrop);

        for y in tile.rect.rows() {
            let (left, start) = (tile.rect.left, (y - rect.top) as usize * rect.width() + MARGIN as usize);
            for ((out, &(_, colour)), x) in tile.row(y).iter_mut().zip(&sheet.cells[start..]).zip(left..) {
                let outside = colour == art.backdrop && !self.input.rect().contains(back(Point::new(x, y)).0);
                *out = if outside { background } else { colour };
            }
        }
    }
}

/// Gives a pixel that is unlike all its neighbours, such as an eye, the nearest place that no outline has.
fn place_dot(sheet: &mut Sheet, art: Art<'_>, at: Point, [x, y]: [f64; 2]) {
    let colour = art.at(at);
    let contrast =
        NEIGHBOURS.iter().step_by(2).map(|&to| colour.distance(art.at(at + to))).min().unwrap_or(0);
    if contrast < FAINT {
        return;
    }
    // One that is inside the figure stays inside.
    let exposed = NEIGHBOURS.iter().any(|&to| art.at(at + to) == art.backdrop);
    let sides = [0, 2, 4, 6].map(|side| art.at(at + NEIGHBOURS[side]));
    let ringed = sides.iter().all(|&side| side == sides[0] && side != art.backdrop);
    let corner = Point::new(floor(x), floor(y));
    let places = Rect::spanning(corner, corner + Point::new(1, 1)).points().filter_map(|near| {
        let (index, gap) =
            (sheet.index(near)?, (f64::from(near.x) - x).powi(2) + (f64::from(near.y) - y).powi(2));
        let open = !matches!(sheet.cells[index].0, Claim::Outline(_))
            && (exposed || sheet.sampled[index] != art.backdrop);
        Some((!(open || (ringed && exposed)), gap, index, near))
    });
    let Some((taken, _, index, place)) = places.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) else {
        return;
    };
    let beside = sides.into_iter().max_by_key(|side| sides.iter().filter(|&other| other == side).count());
    if ringed && (exposed || (taken && sheet.cells[index].1 == sides[0])) {
        // It has nothing round it but outline, which makes way and closes again.
        sheet.cells[index] = (Claim::Outline(u8::MAX), colour);
        for side in [0, 2, 4, 6].map(|side| sheet.index(place + NEIGHBOURS[side])).into_iter().flatten() {
            sheet.cells[side] = (Claim::Outline(u8::MAX), sides[0]);
        }
    } else if !taken {
        sheet.claim(index, Claim::Dot(contrast), colour);
    }

    // Two centres can fall in one turned pixel. The second shows what lies beside the dot.
    for near in Rect::spanning(corner, corner + Point::new(1, 1)).points() {
        if let Some(twin) = sheet.index(near).filter(|&twin| sheet.cells[twin] == (Claim::Area, colour)) {
            sheet.cells[twin].1 = beside.unwrap_or(colour);
        }
    }
}
