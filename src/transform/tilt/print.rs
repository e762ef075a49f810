//! The tilt of print: the angle at which the edges of its marks pile up in the sharpest rows.
//!
//! Rows are counted in eighths of a pixel and then blurred, so that the pixel grid favours no angle.
//! Faint edges, such as a JPEG's blocks, are left out.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::plane::Plane;

/// The whole half circle is tried in these steps, so that print that is turned too far is not
/// mistaken for something else.
const ROUGH_STEP: f64 = 0.4;
const ROUGH_EDGES: usize = 20_000;
/// More than this only take longer, so the rest are left out by chance.
const MOST_EDGES: f32 = 250_000.0;
/// The least difference in brightness across an edge.
const FAINT: f32 = 12.0;
const PARTS: f32 = 8.0;

/// A pixel on the edge of a mark, and the way that brightness rises there.
#[derive(Clone, Copy)]
struct Edge {
    place: [f32; 2],
    rise: [f32; 2],
}

impl Edge {
    /// As seen along lines that run at an angle, clockwise from level.
    #[inline]
    fn seen_along(self, (sin, cos): (f32, f32)) -> Self {
        let turn = |[x, y]: [f32; 2]| [x * cos + y * sin, y * cos - x * sin];
        Self { place: turn(self.place), rise: turn(self.rise) }
    }
}

pub struct Rows {
    /// Their direction, clockwise from level.
    pub degrees: f64,
    /// How many times sharper they are than at the angles nearby.
    pub clarity: f64,
    /// The share of the ink that lies in blocks whose own rows run that way.
    pub agreement: f64,
    /// Whether the marks have edges every way, as letters do and poles do not.
    pub lettered: bool,
    /// How many blocks of print there are.
    pub blocks: usize,
    /// The brightness that the marks lie on, if they are darker than it.
    pub ground: u8,
}

pub fn rows(plane: &Plane) -> Option<Rows> {
    let (mut edges, kept) = edges(plane);
    let ground = ground(plane, &edges)?;
    let centre = [0, 1].map(|axis| mean(edges.iter().map(|edge| edge.place[axis])));
    edges.iter_mut().for_each(|edge| edge.place = [edge.place[0] - centre[0], edge.place[1] - centre[1]]);
    // Letters on a grid line up several ways, but only along the lines do they join into wide blocks.
    let cut = |(rough, clarity)| {
        let blocks = blocks(&edges, rough);
        (blocks.iter().map(|block| block.sharpness(0.0)).sum::<f64>(), rough, clarity, blocks)
    };
    let (_, rough, clarity, blocks) =
        roughly(&edges).into_par_iter().map(cut).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let off = finely(&blocks)?;
    let agrees = |block: &&Block| {
        let own = block.sharpness(off);
        [-4.0, -1.6, 1.6, 4.0].iter().all(|by| block.sharpness(off + by) < own)
    };
    let agreeing: usize = blocks.par_iter().filter(agrees).map(|block| block.edges.len()).sum();
    let across: usize = blocks.iter().map(|block| block.edges.len()).sum();
    // Print too small for its letters to show still covers much of its area.
    let dense = edges.len() as f32 / kept > 0.8 * spread(&edges).powi(2);
    Some(Rows {
        degrees: rough + off,
        blocks: blocks.len(),
        clarity,
        ground,
        agreement: agreeing as f64 / across as f64,
        lettered: 100 * across < if dense { 78 } else { 64 } * edges.len(),
    })
}

/// And the share of all that they are.
fn edges(plane: &Plane) -> (Vec<Edge>, f32) {
    const SAMPLED: usize = 5;
    let marks = plane.marks();
    // For each pixel of a row but its ends: how strong an edge of a mark it is.
    let strengths = |y: usize, out: &mut Vec<u8>| {
        let [(above, below), (mark_above, mark_below)] =
            [plane, &marks].map(|plane| (&plane.row(y - 1)[1..], &plane.row(y + 1)[1..]));
        let steps = above.iter().zip(below).zip(plane.row(y).iter().zip(&plane.row(y)[2..]));
        let near = mark_above.iter().zip(mark_below).zip(marks.row(y).iter().zip(&marks.row(y)[2..]));
        out.clear();
        out.extend(steps.zip(near).map(|(((&a, &b), (&c, &d)), ((&e, &f), (&g, &h)))| {
            a.abs_diff(b).max(c.abs_diff(d)).min(e.max(f).max(g.max(h)))
        }));
    };
    let (mut counts, mut row) = ([0u32; 256], Vec::new());
    for y in (1..plane.height - 1).step_by(SAMPLED) {
        strengths(y, &mut row);
        row.iter().for_each(|&strength| counts[usize::from(strength)] += 1);
    }
    // The contrast of the print. So high a power lets a few lines outweigh a page of grain.
    let moment = |power| {
        counts
            .iter()
            .zip(0..)
            .map(|(&count, level)| f64::from(count) * f64::from(level).powi(power))
            .sum::<f64>()
    };
    let contrast = (moment(4) / moment(3).max(1.0)) as f32;
    let least = (0.25 * contrast).max(FAINT);
    let expected = SAMPLED as f32 * counts.iter().skip(least as usize + 1).sum::<u32>() as f32;
    let kept = (MOST_EDGES / expected).min(1.0);
    let band = |top: usize| {
        let (mut edges, mut row, mut chance) = (Vec::new(), Vec::new(), fastrand::Rng::with_seed(top as u64));
        for y in top..(top + 64).min(plane.height - 1) {
            strengths(y, &mut row);
            let [above, own, below] = [y - 1, y, y + 1].map(|y| plane.row(y));
            for (&strength, x) in
                row.iter().zip(1..).filter(|&(&strength, _)| strength > least as u8 && chance.f32() < kept)
            {
                let rise = [
                    f32::from(own[x + 1]) - f32::from(own[x - 1]),
                    f32::from(below[x]) - f32::from(above[x]),
                ];
                let weight =
                    (f32::from(strength).min(contrast) - least).max(0.0) / rise[0].abs().max(rise[1].abs());
                edges.push(Edge { place: [x as f32, y as f32], rise: rise.map(|rise| rise * weight) });
            }
        }
        edges
    };
    let tops: Vec<usize> = (1..plane.height - 1).step_by(64).collect();
    (tops.into_par_iter().map(band).collect::<Vec<_>>().concat(), kept)
}

/// The lightest level near each edge, which a third of them reach. The rest may belong to a picture.
fn ground(plane: &Plane, edges: &[Edge]) -> Option<u8> {
    let lightest = |edge: &Edge| {
        let near = |axis: usize, end: usize| {
            (edge.place[axis] as usize).saturating_sub(3)..end.min(edge.place[axis] as usize + 4)
        };
        near(1, plane.height).flat_map(|y| &plane.row(y)[near(0, plane.width)]).copied().max()
    };
    let mut levels: Vec<u8> = edges.iter().step_by(edges.len() / 1000 + 1).filter_map(lightest).collect();
    levels.sort_unstable();
    levels.get(levels.len() * 2 / 3).copied()
}

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len().max(1);
    (values.map(f64::from).sum::<f64>() / count as f64) as f32
}

/// How far the edges lie from their centre, as a root mean square.
fn spread(edges: &[Edge]) -> f32 {
    mean(edges.iter().map(|Edge { place: [x, y], .. }| x * x + y * y)).sqrt()
}

fn direction(degrees: f64) -> (f32, f32) {
    (degrees.to_radians() as f32).sin_cos()
}

/// The whole number nearest to a place from 0 to 2²³. The sum has it in its last bits, which is
/// quicker than a cast that guards against overflow.
#[inline]
fn nearest(place: f32) -> usize {
    const WHOLE: u32 = 1 << 23;
    ((place + WHOLE as f32).to_bits() % WHOLE) as usize
}

/// The directions that the rows may have, each with its clarity.
fn roughly(edges: &[Edge]) -> Vec<(f64, f64)> {
    if edges.len() < 600 {
        return Vec::new();
    }
    let mut chance = fastrand::Rng::with_seed(1);
    let sample: Vec<Edge> =
        edges.iter().copied().filter(|_| chance.usize(..edges.len()) < ROUGH_EDGES).collect();
    let row = (spread(&sample) / 170.0).max(1.5);
    let reach = sample.iter().map(|Edge { place: [x, y], .. }| x.hypot(*y)).fold(0.0, f32::max) / row + 2.0;
    let count = (180.0 / ROUGH_STEP) as usize;
    let degrees = |index: usize| index as f64 * ROUGH_STEP - 45.0;
    let sharpness = |index: usize| {
        let ((sin, cos), mut sums) = (direction(degrees(index)), vec![0.0; 8 * reach as usize + 16]);
        let (down, across, middle) = (4.0 * cos / row, 4.0 * sin / row, 4.0 * reach);
        for Edge { place: [x, y], rise } in &sample {
            sums[nearest(y * down - x * across + middle)] += rise[1] * cos - rise[0] * sin;
        }
        energy(&sums, &[1.0, 4.0, 9.0, 14.0, 16.0, 14.0, 9.0, 4.0, 1.0], 2)
    };
    let scores: Vec<f64> = (0..count).into_par_iter().map(sharpness).collect();
    let clarity = |peak: usize| {
        // From 4° to 16° away on both sides.
        let mut nearby: Vec<f64> = (10..40)
            .flat_map(|by| [peak + by, peak + count - by])
            .map(|index| scores[index % count])
            .collect();
        nearby.sort_by(f64::total_cmp);
        scores[peak] / nearby[nearby.len() / 2].max(1e-9)
    };
    let mut peaks: Vec<usize> = (0..count)
        .filter(|&peak| (0..50).all(|by| scores[(peak + count + by - 25) % count] <= scores[peak]))
        .collect();
    peaks.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    let rivals = peaks
        .iter()
        .filter(|&&peak| peak == peaks[0] || (scores[peak] > 0.2 * scores[peaks[0]] && clarity(peak) > 2.5));
    rivals.take(3).map(|&peak| (degrees(peak), clarity(peak))).collect()
}

/// The sum of squares of every `step`th of the blurred sums.
fn energy(sums: &[f32], blur: &[f32], step: usize) -> f64 {
    let blurred = |window: &[f32]| window.iter().zip(blur).map(|(sum, weight)| sum * weight).sum::<f32>();
    sums.windows(blur.len()).step_by(step).map(|window| f64::from(blurred(window)).powi(2)).sum()
}

/// An edge's place along and across the lines, and its rise across them.
type Crossing = [f32; 3];

/// Part of one column.
struct Block {
    edges: Vec<Crossing>,
    ends: [[f32; 2]; 2],
}

impl Block {
    fn new(edges: Vec<Crossing>) -> Self {
        let ends = |axis: usize| {
            edges.iter().fold([f32::MAX, f32::MIN], |[least, most], edge| {
                [least.min(edge[axis]), most.max(edge[axis])]
            })
        };
        Self { ends: [ends(0), ends(1)], edges }
    }

    /// Of its rows, after a shear by so many degrees.
    fn sharpness(&self, degrees: f64) -> f64 {
        static BLUR: LazyLock<[f32; 40]> = LazyLock::new(|| {
            std::array::from_fn(|index| (-((index as f32 - 19.5) / PARTS / 0.8).powi(2) / 2.0).exp())
        });
        let ([[left, right], [top, bottom]], slope) = (self.ends, degrees.to_radians().tan() as f32);
        let (middle, margin) = ((left + right) / 2.0, (right - left) / 2.0 * slope.abs() + 5.0);
        let mut sums = vec![0.0; ((bottom - top + 2.0 * margin) * PARTS) as usize];
        let start = margin - top + slope * middle;
        for [x, y, rise] in &self.edges {
            sums[nearest((y - slope * x + start) * PARTS)] += rise;
        }
        energy(&sums, &*BLUR, 6)
    }

    /// Its columns, without what reaches into the gutters. Those are found in cells of a width.
    fn columns(self, cell: f32) -> Vec<Vec<Crossing>> {
        let [left, right] = self.ends[0];
        let place = |edge: &Crossing| ((edge[0] - left) / cell) as usize;
        let mut ink = vec![0.0; ((right - left) / cell) as usize + 1];
        self.edges.iter().for_each(|edge| ink[place(edge)] += edge[2].abs());
        let bare = 0.22 * ink.iter().map(|ink| ink * ink).sum::<f32>() / ink.iter().sum::<f32>();
        let (mut numbers, mut gutters) = (Vec::new(), 0);
        for run in ink.chunk_by(|a, b| (*a < bare) == (*b < bare)) {
            let is_gutter = run[0] < bare && run.len() > 1;
            gutters += usize::from(is_gutter);
            numbers.extend(run.iter().map(|_| (!is_gutter).then_some(gutters)));
        }
        let mut columns = vec![Vec::new(); gutters + 1];
        for edge in &self.edges {
            numbers[place(edge)].into_iter().for_each(|number| columns[number].push(*edge));
        }
        columns
    }
}

/// Cuts the print into bands, and those at the gutters. The lines of two columns seldom match, and a
/// slight tilt that made them match would pass for the true one.
fn blocks(edges: &[Edge], degrees: f64) -> Vec<Block> {
    let (along, spread) = (direction(degrees), spread(edges));
    let (height, cell) = ((spread / 2.0).max(100.0), (spread / 120.0).max(2.0));
    let mut bands = vec![Vec::new(); 25];
    for Edge { place: [x, y], rise } in edges.iter().map(|edge| edge.seen_along(along)) {
        if 2.0 * rise[1].abs() > rise[0].abs() {
            // A sharp cut between two bands would itself look like a line at the rough angle.
            let place = y / height + 12.5;
            let fade = ((0.5 - (place - (place as i32) as f32 - 0.5).abs()) * height / 16.0).clamp(0.0, 1.0);
            bands[(place as usize).min(24)].push([x, y, rise[1] * fade]);
        }
    }
    // In a line or two, the gaps are only those between words.
    let deep =
        mean(edges.iter().step_by(16).map(|edge| edge.seen_along(along).place[1].abs())) > spread / 12.0;
    let cut = |band: Block| if deep { band.columns(cell) } else { vec![band.edges] };
    bands
        .into_par_iter()
        .filter(|band| !band.is_empty())
        .map(Block::new)
        .flat_map_iter(cut)
        .filter(|edges| edges.len() > 20)
        .map(Block::new)
        .collect()
}

/// The shear, in degrees, that makes the blocks' rows sharpest.
fn finely(blocks: &[Block]) -> Option<f64> {
    let sharpness = |degrees: f64| blocks.iter().map(|block| block.sharpness(degrees)).sum::<f64>();
    let best_round = |centre: f64, step: f64, reach: i32| {
        let scores: Vec<f64> = (-reach..=reach)
            .into_par_iter()
            .map(|index| sharpness(centre + f64::from(index) * step))
            .collect();
        let best = (1..scores.len() - 1).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))?;
        let (before, top, after) = (scores[best - 1], scores[best], scores[best + 1]);
        // The top of the parabola through the three.
        let between = ((after - before) / (2.0 * (2.0 * top - before - after)).max(1e-9)).clamp(-1.0, 1.0);
        (top > 0.0).then_some(centre + (best as f64 - f64::from(reach) + between) * step)
    };
    best_round(best_round(0.0, 0.15, 9)?, 0.05, 2)
}
