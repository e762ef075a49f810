//! Traces the thin lines of pixel art in the result, so that none is broken.
//!
//! Each link between two pixels of a line is turned. Wherever it then crosses a row or a column of the result's
//! centres, one of the two pixels beside that place gets its colour.

use super::area::{Claim, WorkArea};
use super::colour::PackedColour;
use super::edges::NEIGHBOURS;
use super::links::{DIAGONAL, Directions, Links};
use super::sweep::Sweep;
use super::{FAINT, floor, place_of};
use crate::raster::Point;
use crate::transform::render::warp::Warp;

/// A link where it lies in the result.
#[derive(Clone, Copy)]
struct TurnedLink {
    from: [f64; 2],
    to: [f64; 2],
    claim: Claim,
    colour: PackedColour,
}

/// Traces the links that run rightwards and downwards from the pixels of `shown`.
pub fn trace(area: &mut WorkArea, warp: &Warp, links: &Links, shown: &Sweep<'_>) {
    /// Few enough that their links stay in the cache.
    const BATCH: usize = 256;
    let [alike, linked] = [&links.alike, &links.linked].map(|values| shown.shifted(values, 0));
    let colours = shown.shifted(&links.colours, 0);
    let backdrop = links.backdrop;
    let starts = shown.find(|at| (ridges(alike[at], linked[at]) != 0) & (colours[at] != backdrop));
    let mut turned = Vec::new();
    for starts in starts.chunks(BATCH) {
        turned.clear();
        for &index in starts {
            if place_of(warp, links.point(index), area.rect).is_some() {
                turn_links(warp, links, index, &mut turned);
            }
        }
        mark_crossings::<0>(area, &turned);
        mark_crossings::<1>(area, &turned);
    }
}

/// The links among a pixel's first four that have another colour on both sides. The rest have no contrast.
#[inline(always)]
fn ridges(alike: Directions, linked: Directions) -> Directions {
    // A diagonal link has one pixel on each side, and a straight one two.
    let one_side = alike.rotate_right(1) & (alike.rotate_right(2) | DIAGONAL);
    let other_side = alike.rotate_left(1) & (alike.rotate_left(2) | DIAGONAL);
    linked & !(one_side | other_side) & 0b1111
}

/// Adds those of a pixel's links that stand out enough to be traced.
#[inline(always)]
fn turn_links(warp: &Warp, links: &Links, index: usize, turned: &mut Vec<TurnedLink>) {
    let at = links.point(index);
    let mut ways = ridges(links.alike[index], links.linked[index]);
    while ways != 0 {
        let way = ways.trailing_zeros() as usize;
        ways &= ways - 1;
        let (contrast, is_outline) = links.contrast(index, way);
        if is_outline | (contrast >= FAINT) {
            turned.push(TurnedLink {
                from: warp.forth(at, links.bend(index)),
                to: warp.forth(at + NEIGHBOURS[way], links.bend(links.next(index, way))),
                claim: if is_outline { Claim::outline(contrast) } else { Claim::line(contrast) },
                colour: links.colours[index],
            });
        }
    }
}

/// Marks a pixel wherever a link crosses a whole number on `AXIS`.
fn mark_crossings<const AXIS: usize>(area: &mut WorkArea, links: &[TurnedLink]) {
    // A link is at most √2 long, so it crosses two at most. Each is written down, and counted only if it is real,
    // which takes no branch.
    let mut crossings = vec![(0, 0); 2 * links.len()];
    let mut count = 0;
    for (number, link) in (0_u32..).zip(links) {
        let [from, to] = [link.from[AXIS], link.to[AXIS]];
        let [low, high] = if from < to { [from, to] } else { [to, from] };
        let first = -floor(-low);
        for line in [first, first + 1] {
            crossings[count] = (number, line);
            count += usize::from((f64::from(line) <= high) & (low != high));
        }
    }
    for &(number, line) in &crossings[..count] {
        let TurnedLink { from, to, claim, colour } = links[number as usize];
        let other = 1 - AXIS;
        let along = from[other]
            + (to[other] - from[other]) * (f64::from(line) - from[AXIS]) / (to[AXIS] - from[AXIS]);
        let index =
            |along| area.index(if AXIS == 0 { Point::new(line, along) } else { Point::new(along, line) });
        let nearest = floor(along + 0.5);
        let (Some(near), Some(far)) = (index(nearest), index(2 * floor(along) + 1 - nearest)) else {
            continue;
        };
        // A pixel that has the colour already keeps the line from growing thicker.
        let has_it = |index: usize| {
            (area.sampled.colours[index] == colour) & (area.sampled.claims[index] == Claim::AREA)
        };
        let marked = std::hint::select_unpredictable(!has_it(near) & has_it(far), far, near);
        area.cells.claim(marked, claim, colour);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::{Picture, Rgba, Size};
    use crate::transform::Matrix;
    use crate::transform::render::sprite::PixelArt;

    #[test]
    fn the_ridges_are_the_links_with_any_contrast_and_none_is_longer_than_a_diagonal() {
        let mut random = fastrand::Rng::with_seed(1);
        let size = Size::new(120, 120);
        let picture = Picture::from_fn(size, |_, _| Rgba::hex(0x50 * random.u32(..4))).unwrap();
        let warp = Warp::new(Matrix::IDENTITY, size, size);
        let mut links = Links::default();
        links.read(PixelArt::new(&picture), size.rect(), &warp, size.rect());
        for (at, way) in size.rect().points().flat_map(|at| (0..4).map(move |way| (at, way))) {
            let index = links.index(at);
            let is_ridge = ridges(links.alike[index], links.linked[index]) >> way & 1 == 1;
            assert_eq!(is_ridge, links.linked[index] >> way & 1 == 1 && links.contrast(index, way).0 > 0);
            let from = warp.forth(at, links.bend(index));
            let to = warp.forth(at + NEIGHBOURS[way], links.bend(links.next(index, way)));
            assert!(!is_ridge || (to[0] - from[0]).hypot(to[1] - from[1]) < 1.42);
        }
    }
}
