//! What a pixel artist would clean up by hand. Neither step breaks a line or opens an outline.

use std::collections::HashSet;

use super::{Claim, ClaimedPixel, WorkArea};
use crate::raster::Rgba;

impl WorkArea {
    /// The index of every `step`th pixel from `phase` each way that has two pixels all round it. The
    /// phase counts from the result's corner, so that every tile agrees.
    fn inner(&self, step: usize, phase: [i32; 2]) -> impl Iterator<Item = usize> + use<> {
        let rect = self.rect;
        let width = rect.width();
        let places = move |start: i32, length: usize, phase: i32| {
            (2 + (phase - start).rem_euclid(step as i32) as usize..length - 2).step_by(step)
        };
        places(rect.top, rect.height(), phase[1])
            .flat_map(move |y| places(rect.left, width, phase[0]).map(move |x| y * width + x))
    }
}

/// Takes away a pixel that only fills the corner between two pixels of a line.
pub fn thin_corners(area: &mut WorkArea, backdrop: Rgba) {
    let width = area.rect.width() as isize;
    // No two pixels of one phase touch, so each phase sees the whole of the one before.
    for index in [[0, 0], [1, 0], [0, 1], [1, 1]].map(|phase| area.inner(2, phase)).into_iter().flatten() {
        let ClaimedPixel { claim, colour } = area.cells[index];
        let near = |by: isize| area.cells[index.wrapping_add_signed(by)];
        if claim != Claim::Area
            || colour == backdrop
            || (near(-1).colour == colour) == (near(1).colour == colour)
        {
            continue;
        }
        let [across, down] = [1, width].map(|step| if near(step).colour == colour { step } else { -step });
        let is_line = |by| near(by).claim > Claim::Area && near(by).colour == colour;
        let is_corner = is_line(across)
            && is_line(down)
            && [across + down, -down, -across - down].iter().all(|&by| near(by).colour != colour);
        let [one, other] = [-across, -down].map(|by| near(by).colour);
        if is_corner && (one == backdrop) == (other == backdrop) {
            area.cells[index].colour =
                if one.distance(colour) < other.distance(colour) { one } else { other };
        }
    }
}

/// A pixel that sticks out, and is to move one step `inward` and leave the colour `outside` behind.
struct Bump {
    index: usize,
    inward: isize,
    outside: Rgba,
    colour: Rgba,
}

/// Pushes a single pixel that sticks out of an edge or a line back into the row of its neighbours.
pub fn flatten_bumps(area: &mut WorkArea, backdrop: Rgba) {
    let width = area.rect.width() as isize;
    let mut bumps = Vec::new();
    let mut leant_on = HashSet::new();
    // Few pixels have one other colour on three sides, and finding those takes no branch.
    let sticks_out = |&index: &usize| {
        let [own, left, right, up, down] =
            [0, -1, 1, -width, width].map(|by| area.cells[index.wrapping_add_signed(by)].colour);
        let in_a_row = (left == right) & (left != own) & ((up == left) | (down == left));
        in_a_row | ((up == down) & (up != own) & ((left == up) | (right == up)))
    };
    area.inner(1, [0; 2]).filter(sticks_out).for_each(|index| {
        let near = |by: isize| area.cells[index.wrapping_add_signed(by)];
        let ClaimedPixel { claim, colour } = near(0);
        if matches!(claim, Claim::Dither | Claim::Corner) {
            return;
        }
        for (inward, side) in [(1, width), (-1, width), (width, 1), (-width, 1)] {
            let outside = near(-inward).colour;
            // It rests on two pixels of its own colour, diagonal ones unless it has one under it.
            let rests_on = |by: isize| usize::from(near(inward + by).colour == colour);
            if colour == backdrop || outside == colour || rests_on(side) + rests_on(0) + rests_on(-side) < 2 {
                continue;
            }
            let alone =
                [side, -side, -inward + side, -inward - side].iter().all(|&by| near(by).colour == outside);
            let ClaimedPixel { claim: under, colour: covered } = near(inward);
            // The pixel under it must be one that can be spared. The point of a V is no bump.
            let spare = covered == colour || matches!(under, Claim::Area | Claim::Line(_));
            let on_a_run = [inward + 2 * side, inward - 2 * side].iter().any(|&by| near(by).colour == colour)
                && near(2 * inward).colour != colour;
            let wanted =
                if covered == outside { on_a_run && claim != Claim::Area } else { outside == backdrop };
            if alone && spare && wanted {
                bumps.push(Bump { index, inward, outside, colour });
                leant_on.extend([inward + side, inward - side].map(|by| index.wrapping_add_signed(by)));
            }
        }
    });
    // A pixel that another bump leans on stays, or the line would come apart between them.
    for bump in bumps.iter().filter(|bump| !leant_on.contains(&bump.index)) {
        area.cells[bump.index].colour = bump.outside;
        area.cells[bump.index.wrapping_add_signed(bump.inward)].colour = bump.colour;
    }
}
