//! The straight edges in a photo that run within about 45° of upright.
//!
//! In each row, an edge crosses where brightness changes fastest, which is found to a fraction of a pixel.
//! Crossings that continue each other from row to row make a chain. A chain is cut where it bends (the
//! Douglas-Peucker method), and a line is fitted to each part. For level edges, transpose the plane first.

use super::plane::Plane;

/// The least rise in brightness across an edge, in 64ths of a level a pixel.
const FAINT: i16 = 80;
/// The fewest rows that a straight edge crosses.
const SHORTEST: usize = 10;

/// A straight stretch of an edge. Its places are counted from the plane's centre.
#[derive(Clone, Copy, Debug)]
pub struct StraightEdge {
    pub top: [f64; 2],
    pub bottom: [f64; 2],
    /// How many degrees its direction may be off, judged by its length, its roughness and its bend.
    pub error: f64,
}

impl StraightEdge {
    pub fn length(&self) -> f64 {
        (self.bottom[0] - self.top[0]).hypot(self.bottom[1] - self.top[1])
    }

    /// How many degrees it leans clockwise from upright.
    pub fn lean(&self) -> f64 {
        (self.top[0] - self.bottom[0]).atan2(self.bottom[1] - self.top[1]).to_degrees()
    }

    /// How far its line passes to the right of the centre.
    pub fn offset(&self) -> f64 {
        (self.top[0] * self.bottom[1] - self.top[1] * self.bottom[0]) / self.length()
    }
}

/// Where an edge crosses one row.
#[derive(Clone, Copy)]
struct Crossing {
    x: f32,
    /// 1 if brightness rises to the right, and -1 if it falls.
    sign: i16,
    /// The index of the crossing in the row above that it continues, or its own if it begins a chain.
    previous: usize,
    /// The length of its chain so far.
    count: usize,
    continued: bool,
}

/// Finds the straight edges on `plane`.
pub fn straight_edges(plane: &Plane) -> Vec<StraightEdge> {
    let [centre_x, centre_y] = plane.centre();
    let mut crossings: Vec<Crossing> = Vec::new();
    let mut edges = Vec::new();
    let mut above = 0..0;
    for y in 2..plane.height - 1 {
        let start = crossings.len();
        // The last turn of the loop only ends the chains that reach the bottom.
        if y < plane.height - 2 {
            add_crossings(plane, y, &mut crossings);
        }
        link(&mut crossings, above.start, start);
        for end in above.filter(|&end| !crossings[end].continued && crossings[end].count >= SHORTEST) {
            let upwards = std::iter::successors(Some(end), |&index| Some(crossings[index].previous));
            let rows = y - crossings[end].count..y;
            let place =
                |(y, index): (usize, usize)| [f64::from(crossings[index].x) - centre_x, y as f64 - centre_y];
            add_straight_parts(&rows.rev().zip(upwards).map(place).collect::<Vec<_>>(), &mut edges);
        }
        above = start..crossings.len();
    }
    edges
}

/// Adds the crossings of row `y`, from left to right. Brightness is smoothed over five rows first.
fn add_crossings(plane: &Plane, y: usize, crossings: &mut Vec<Crossing>) {
    let mut smooth = vec![0i16; plane.width];
    for (y, weight) in (y - 2..).zip([1, 2, 2, 2, 1]) {
        smooth.iter_mut().zip(plane.row(y)).for_each(|(sum, &level)| *sum += weight * i16::from(level));
    }
    let rises: Vec<i16> = smooth.array_windows().map(|[a, b, _, d, e]| 2 * (d - b) + e - a).collect();
    for (&[before, own, after], x) in rises.array_windows().zip(3..) {
        let sign = own.signum();
        let [before, own, after] = [before, own, after].map(|rise| rise * sign);
        if (own >= FAINT) & (own > before) & (own >= after) {
            let [before, own, after] = [before, own, after].map(f32::from);
            let x = x as f32 + (after - before) / (2.0 * (2.0 * own - before - after));
            crossings.push(Crossing { x, sign, previous: crossings.len(), count: 1, continued: false });
        }
    }
}

/// Joins the crossings of the last row, which begins at `start`, to those of the row that begins at `above`.
fn link(crossings: &mut [Crossing], mut above: usize, start: usize) {
    const FURTHEST: f32 = 1.2;
    let (earlier, row) = crossings.split_at_mut(start);
    for crossing in row {
        while above < start && earlier[above].x < crossing.x - FURTHEST {
            above += 1;
        }
        let mut near = (above..start).take_while(|&index| earlier[index].x <= crossing.x + FURTHEST);
        if let Some(index) =
            near.find(|&index| earlier[index].sign == crossing.sign && !earlier[index].continued)
        {
            earlier[index].continued = true;
            crossing.previous = index;
            crossing.count += earlier[index].count;
        }
    }
}

/// Adds the straight parts of a chain, whose places run from the bottom up.
fn add_straight_parts(chain: &[[f64; 2]], edges: &mut Vec<StraightEdge>) {
    let mut parts = vec![chain];
    while let Some(part) = parts.pop() {
        if part.len() < SHORTEST {
            continue;
        }
        let (first, last) = (part[0], part[part.len() - 1]);
        let slope = (last[0] - first[0]) / (last[1] - first[1]);
        let stray = |index: usize| (part[index][0] - first[0] - slope * (part[index][1] - first[1])).abs();
        let furthest = (1..part.len() - 1).max_by(|&a, &b| stray(a).total_cmp(&stray(b))).unwrap_or(1);
        // A lens bends long edges a little.
        if stray(furthest) > 0.8 + 0.002 * part.len() as f64 {
            parts.extend([&part[..furthest], &part[furthest..]]);
        } else {
            edges.push(fitted_edge(part));
        }
    }
}

fn fitted_edge(part: &[[f64; 2]]) -> StraightEdge {
    // Its ends are drawn aside by whatever it meets there.
    let trim = (part.len() / 10).clamp(1, 4);
    let places = &part[trim..part.len() - trim];
    let line = LineFit::through(places);
    let count = places.len() as f64;
    let roughness = (places.iter().map(|&[x, y]| (x - line.x_at(y)).powi(2)).sum::<f64>() / count).sqrt();
    let (lower, upper) = places.split_at(places.len() / 2);
    let bend = LineFit::through(lower).slope() - LineFit::through(upper).slope();
    // The error of a fitted slope, if only one place in five is independent of its neighbours.
    let slope_error = (roughness + 0.03) * (5.0 * 12.0 / count.powi(3)).sqrt();
    let [top, bottom] = [part[part.len() - 2], part[1]].map(|[_, y]| [line.x_at(y), y]);
    StraightEdge { top, bottom, error: slope_error.hypot(bend / 3.0).to_degrees() }
}

/// The sums from which follows the least-squares line through weighted places, with x as a function of y.
#[derive(Clone, Copy, Default)]
pub struct LineFit {
    weight: f64,
    x: f64,
    y: f64,
    xy: f64,
    yy: f64,
}

impl LineFit {
    fn through(places: &[[f64; 2]]) -> Self {
        let mut fit = Self::default();
        places.iter().for_each(|&place| fit.add(place, 1.0));
        fit
    }

    pub fn add(&mut self, [x, y]: [f64; 2], weight: f64) {
        self.weight += weight;
        self.x += weight * x;
        self.y += weight * y;
        self.xy += weight * x * y;
        self.yy += weight * y * y;
    }

    pub fn slope(&self) -> f64 {
        (self.weight * self.xy - self.x * self.y) / (self.weight * self.yy - self.y * self.y)
    }

    pub fn x_at(&self, y: f64) -> f64 {
        (self.x + self.slope() * (self.weight * y - self.y)) / self.weight
    }
}
