//! The tilt of a photo, from a long horizon or from several uprights that agree.
//!
//! Perspective slants most straight lines in a photo, so anything less is not trusted.

use rayon::prelude::*;

use super::plane::Plane;

const STEP: f32 = 0.2;
/// The least rise in brightness across an edge, in levels a pixel.
const FAINT: f32 = 2.0;
/// How far the edges of one line may stray from it, in pixels.
const SLACK: f32 = 1.1;

/// Where brightness changes fastest across the lines that are sought. `x` runs along them, and both
/// are counted from the picture's centre.
#[derive(Clone, Copy)]
struct Edge {
    x: f32,
    y: f32,
    slope: f32,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    /// Where it crosses the middle of the picture.
    offset: f32,
    slope: f32,
    /// As a share of the picture's side.
    length: f32,
}

impl Line {
    fn degrees(self) -> f32 {
        self.slope.atan().to_degrees()
    }
}

/// The direction of level, clockwise, if the lines within `most` degrees of level or upright show it.
pub fn level(plane: &Plane, most: f64) -> Option<f64> {
    let search = |upright| {
        lines(&edges(plane, upright), if upright { plane.height } else { plane.width }, most as f32 + 4.0)
    };
    let (across, down) = rayon::join(|| search(false), || search(true));
    match (horizon(&across), uprights(&down, plane.width)) {
        // Uprights stay upright from wherever they are seen. A level line that recedes does not stay level.
        (Some(horizon), Some(uprights)) if (horizon - uprights).abs() < 0.15 => {
            Some((horizon + uprights) / 2.0)
        }
        (horizon, uprights) => uprights.or(horizon),
    }
    .map(f64::from)
}

fn edges(plane: &Plane, upright: bool) -> Vec<Edge> {
    let (length, depth, along, across) = if upright {
        (plane.height, plane.width, plane.width, 1)
    } else {
        (plane.width, plane.height, 1, plane.width)
    };
    let level = |index: usize| f32::from(plane.levels[index]);
    // Smoothed one way, and differenced the other.
    let rise = |index: usize, by: usize, side: usize| {
        let smooth = |index: usize| {
            level(index - 2 * side)
                + level(index + 2 * side)
                + 2.0 * (level(index - side) + level(index) + level(index + side))
        };
        (2.0 * (smooth(index + by) - smooth(index - by)) + smooth(index + 2 * by) - smooth(index - 2 * by))
            / 64.0
    };
    let (mut edges, mut rises) = (Vec::new(), Vec::new());
    for x in 2..length - 2 {
        rises.clear();
        rises.extend((2..depth - 2).map(|y| rise(x * along + y * across, across, along)));
        for (&[before, own, after], y) in rises.array_windows().zip(3..) {
            let [before, strength, after] = [before, own, after].map(|rise| rise * own.signum());
            if strength >= FAINT && strength > before && strength >= after {
                let between = (after - before) / (2.0 * (2.0 * strength - before - after));
                edges.push(Edge {
                    x: x as f32 - length as f32 / 2.0,
                    y: y as f32 + between - depth as f32 / 2.0,
                    slope: -rise(x * along + y * across, along, across) / own,
                });
            }
        }
    }
    edges
}

/// The longest straight lines, from edges in the order of their `x`.
fn lines(edges: &[Edge], side: usize, most: f32) -> Vec<Line> {
    let reach = edges.iter().map(|edge| edge.y.abs() + 1.3 * edge.x.abs()).fold(0.0, f32::max) + 3.0;
    let agrees = |edge: &Edge, slope: f32| (edge.slope - slope).abs() < 0.2 * (1.0 + slope * slope);
    let peaks = |step: i32| {
        let (slope, mut votes) =
            ((step as f32 * STEP).to_radians().tan(), vec![0u16; 2 * reach as usize + 2]);
        for edge in edges.iter().filter(|edge| agrees(edge, slope)) {
            votes[(edge.y - slope * edge.x + reach) as usize] += 1;
        }
        let line = |(&[a, b], index): (&[u16; 2], u32)| Line {
            offset: index as f32 - reach,
            slope,
            length: f32::from(a + b) / side as f32,
        };
        votes.array_windows().zip(1..).map(line).filter(|line| line.length > 0.12).collect::<Vec<_>>()
    };
    let steps = (most / STEP) as i32;
    let mut candidates: Vec<Line> = (-steps..=steps).into_par_iter().flat_map_iter(peaks).collect();
    candidates.sort_by(|a, b| b.length.total_cmp(&a.length));

    let (mut free, mut tried, mut found) = (edges.to_vec(), Vec::<Line>::new(), Vec::new());
    for candidate in candidates {
        let apart = |other: &Line| {
            (other.offset - candidate.offset).abs()
                + (other.slope - candidate.slope).abs() * side as f32 / 8.0
                > 4.0
        };
        if tried.len() == 120 || !tried.iter().all(apart) {
            continue;
        }
        tried.push(candidate);
        let within = |line: Line, slack: f32| {
            move |edge: &Edge| {
                (edge.y - line.offset - line.slope * edge.x).abs() < slack && agrees(edge, line.slope)
            }
        };
        let near: Vec<Edge> = free.iter().copied().filter(within(candidate, 4.0)).collect();
        let fit =
            |line: Line| fitted(&near.iter().copied().filter(within(line, SLACK)).collect::<Vec<_>>(), side);
        if let Some(line) = fit(candidate).and_then(fit).and_then(fit).filter(|line| line.length > 0.12) {
            // The other side of a thin line is no second witness.
            free.retain(|edge| !within(line, 5.0)(edge));
            found.push(line);
        }
    }
    found
}

/// The line through those of the edges that come in unbroken runs, which a texture's do not.
fn fitted(edges: &[Edge], side: usize) -> Option<Line> {
    let runs = edges.chunk_by(|a, b| b.x - a.x <= 2.0).filter(|run| run.len() >= 16.max(side / 40));
    let edges: Vec<&Edge> = runs.flatten().collect();
    let mean =
        |of: &dyn Fn(&Edge) -> f32| edges.iter().map(|edge| of(edge)).sum::<f32>() / edges.len() as f32;
    let (x, y) = (mean(&|edge| edge.x), mean(&|edge| edge.y));
    let slope = mean(&|edge| (edge.x - x) * (edge.y - y)) / mean(&|edge| (edge.x - x).powi(2));
    slope.is_finite().then_some(Line {
        offset: y - slope * x,
        slope,
        length: edges.len() as f32 / side as f32,
    })
}

/// The mean of `degrees` over the lines, in which the long ones count for much more.
fn weighted(lines: &[Line], degrees: impl Fn(Line) -> f32) -> f32 {
    let weight = |line: &Line| line.length.powi(3);
    lines.iter().map(|&line| weight(&line) * degrees(line)).sum::<f32>()
        / lines.iter().map(weight).sum::<f32>()
}

fn evidence(lines: &[Line]) -> f32 {
    lines.iter().map(|line| line.length.powi(2)).sum()
}

fn horizon(lines: &[Line]) -> Option<f32> {
    let longest = lines.iter().max_by(|a, b| a.length.total_cmp(&b.length))?;
    let alike: Vec<Line> =
        lines.iter().copied().filter(|line| (line.degrees() - longest.degrees()).abs() < 0.4).collect();
    // Waves and clouds make many short ones.
    let rivals: Vec<Line> = lines.iter().copied().filter(|line| line.length > 0.4 * longest.length).collect();
    (longest.length > 0.45 && evidence(&alike) > 0.7 * evidence(&rivals))
        .then(|| weighted(&alike, Line::degrees))
}

/// Seen from below or above, uprights lean towards one point. The one through the middle does not lean.
fn uprights(lines: &[Line], width: usize) -> Option<f32> {
    let on = |through: Line, spread: f32| {
        let fits = move |line: &Line| {
            (line.slope - through.slope - spread * (line.offset - through.offset)).abs()
                < 0.003 + 0.0008 / line.length
        };
        (spread, lines.iter().copied().filter(fits).collect::<Vec<_>>())
    };
    let most = |a: &(f32, Vec<Line>), b: &(f32, Vec<Line>)| evidence(&a.1).total_cmp(&evidence(&b.1));
    let parallel = lines.iter().map(|&line| on(line, 0.0)).max_by(most)?;
    let pairs = lines.iter().flat_map(|a| lines.iter().map(move |b| (*a, *b)));
    let converging = pairs
        .filter(|(a, b)| a.offset < 0.0 && b.offset > 0.0 && b.offset - a.offset > 0.3 * width as f32)
        .map(|(a, b)| on(a, (b.slope - a.slope) / (b.offset - a.offset)))
        .filter(|(_, alike)| alike.len() >= 4 && evidence(alike) > 1.15 * evidence(&parallel.1))
        .max_by(most);
    let (spread, alike) = converging.unwrap_or(parallel);
    let offsets = || alike.iter().map(|line| line.offset);
    let apart = offsets().fold(f32::MIN, f32::max) - offsets().fold(f32::MAX, f32::min) > 0.15 * width as f32;
    let length: f32 = alike.iter().map(|line| line.length).sum();
    (alike.len() >= 3 && apart && length > 1.1 && evidence(&alike) > 0.7 * evidence(lines))
        .then(|| -weighted(&alike, |line| (line.slope - spread * line.offset).atan().to_degrees()))
}
