//! Keeps the pixels that are unlike all their neighbours, such as eyes. A hole of one pixel is a dot too.

use super::area::{Claim, WorkArea};
use super::edges::NEIGHBOURS;
use super::links::{ACROSS, Links};
use super::sweep::Sweep;
use super::{FAINT, floor, place_of};
use crate::raster::{Point, Rect, Size};
use crate::transform::render::warp::Warp;

/// Places the dots among the pixels of `shown`.
pub fn place(area: &mut WorkArea, warp: &Warp, links: &Links, shown: &Sweep<'_>) {
    let up = -(links.width() as isize);
    let [alike, alike_above] = [0, up].map(|step| shown.shifted(&links.alike, step));
    let [colours, left, above] = [0, -1, up].map(|step| shown.shifted(&links.colours, step));
    // Every pixel of a photo is unlike its neighbours, but few stand out from them or lie on plain ground.
    let dots = shown.find(
        #[inline(always)]
        |at| {
            let stands_out =
                colours[at].differs_by(left[at], FAINT) & colours[at].differs_by(above[at], FAINT);
            (alike[at] == 0) & (stands_out | (alike_above[at] & ACROSS == ACROSS))
        },
    );
    for dot in dots {
        if !links.dither[dot]
            && let Some(contrast) = contrast_of(links, dot)
            && let Some(place) = place_of(warp, links.point(dot), area.rect)
        {
            place_dot(area, links, dot, contrast, place);
        }
    }
}

/// How much a dot differs from the most similar pixel beside it, unless it is only shading.
#[inline(always)]
fn contrast_of(links: &Links, dot: usize) -> Option<u8> {
    let colour = links.colours[dot];
    let near = |way: usize| links.colours[links.next(dot, way)];
    let [a, b, c, d] = colour.distances([near(0), near(2), near(4), near(6)]);
    let contrast = a.min(b).min(c.min(d));
    // A speck on plain ground counts however faint it is, since sparse dither is made of those.
    let is_speck = || (1..8).all(|way| near(way) == near(0));
    ((contrast >= FAINT && colour != links.backdrop) || is_speck()).then_some(contrast)
}

/// Gives a dot the pixel nearest to its place that no outline has.
fn place_dot(area: &mut WorkArea, links: &Links, dot: usize, contrast: u8, [x, y]: [f64; 2]) {
    const SIDES: [Point; 4] = [NEIGHBOURS[0], NEIGHBOURS[2], NEIGHBOURS[4], NEIGHBOURS[6]];
    let backdrop = links.backdrop;
    let colour = links.colours[dot];
    let near = |way: usize| links.colours[links.next(dot, way)];
    let sides = [near(0), near(2), near(4), near(6)];
    // One that is inside the figure stays inside.
    let exposed = (0..8).fold(false, |exposed, way| exposed | (near(way) == backdrop));
    // All four sides have one colour, which is not the backdrop.
    let ringed = (sides == [sides[0]; 4]) & (sides[0] != backdrop);
    let is_taken = |index: usize| {
        let open = (area.cells.claims[index] < Claim::outline(0))
            & (exposed | (colour == backdrop) | (area.sampled.colours[index] != backdrop));
        !(open | (ringed & exposed))
    };
    let square = Rect::at(Point::new(floor(x), floor(y)), Size::new(2, 2)).intersect(area.rect);
    let [left, top, right, bottom] = [square.left, square.top, square.right - 1, square.bottom - 1];
    let around =
        [Point::new(left, top), Point::new(right, top), Point::new(left, bottom), Point::new(right, bottom)];
    let gap = |near: Point| (f64::from(near.x) - x).powi(2) + (f64::from(near.y) - y).powi(2);
    // Bits order as their numbers do, for numbers that are not negative, and leave the top one free.
    let rank = |near: Point| u64::from(is_taken(area.rect.index_of(near))) << 63 | gap(near).to_bits();
    let Some(place) = around.into_iter().min_by_key(|&near| rank(near)) else { return };
    let index = area.rect.index_of(place);
    let taken = is_taken(index);
    if ringed && (exposed || (taken && area.cells.colours[index] == sides[0])) {
        // It has nothing round it but outline, which makes way and closes again.
        area.cells.set(index, Claim::outline(u8::MAX), colour);
        for side in SIDES.map(|side| area.index(place + side)).into_iter().flatten() {
            area.cells.set(side, Claim::outline(u8::MAX), sides[0]);
        }
    } else if !taken {
        area.cells.claim(index, Claim::dot(contrast), colour);
    }

    // Two centres can fall in one turned pixel. The second shows what lies beside the dot.
    for near in around {
        let twin = area.rect.index_of(near);
        if (area.cells.claims[twin] <= Claim::AREA) & (area.cells.colours[twin] == colour) {
            let count = |side: &_| sides.iter().filter(|&other| other == side).count();
            area.cells.colours[twin] = sides.into_iter().max_by_key(count).unwrap_or(colour);
        }
    }
}
