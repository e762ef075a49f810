//! What a pixel artist would clean up by hand. Neither step breaks a line or opens an outline.

use std::collections::HashSet;
use std::ops::Range;

use super::area::{Claim, WorkArea};
use super::colour::PackedColour;
use super::sweep::Sweep;

impl WorkArea {
    /// Row by row, the indices of the pixels that have two pixels all round them.
    fn inner_rows(&self) -> Vec<Range<usize>> {
        let width = self.rect.width();
        (2..self.rect.height() - 2).map(|y| y * width + 2..(y + 1) * width - 2).collect()
    }
}

/// Takes away a pixel that only fills the corner between two pixels of a line.
pub fn thin_corners(area: &mut WorkArea, backdrop: PackedColour) {
    let width = area.rect.width() as isize;
    let rows = area.inner_rows();
    let sweep = Sweep::new(&rows);
    // Only sampled pixels change here, so which have a line of their colour on two sides is known beforehand.
    let steps = [0, -1, 1, -width, width];
    let claims = steps.map(|step| sweep.shifted(&area.cells.claims, step));
    let colours = steps.map(|step| sweep.shifted(&area.cells.colours, step));
    let mut corners = sweep.find(
        #[inline(always)]
        |at| {
            let is_line =
                |side: usize| (claims[side][at] > Claim::AREA) & (colours[side][at] == colours[0][at]);
            (claims[0][at] == Claim::AREA) & (is_line(1) | is_line(2)) & (is_line(3) | is_line(4))
        },
    );
    // They are taken in four phases, by whether their row and column in the result are odd, so that every tile
    // agrees. No two pixels of one phase touch, so each phase sees the whole of the one before.
    corners.sort_by_cached_key(|&index| {
        let [column, row] = [index as isize % width, index as isize / width];
        [(row as i32 + area.rect.top) & 1, (column as i32 + area.rect.left) & 1]
    });
    for index in corners {
        let near = |by: isize| area.cells.colours[index.wrapping_add_signed(by)];
        let colour = near(0);
        if colour == backdrop || (near(-1) == colour) == (near(1) == colour) {
            continue;
        }
        let [across, down] = [1, width].map(|step| if near(step) == colour { step } else { -step });
        let is_line =
            |by| area.cells.claims[index.wrapping_add_signed(by)] > Claim::AREA && near(by) == colour;
        let is_corner = is_line(across)
            && is_line(down)
            && [across + down, -down, -across - down].iter().all(|&by| near(by) != colour);
        let [one, other] = [near(-across), near(-down)];
        if is_corner && (one == backdrop) == (other == backdrop) {
            let distance = |side: PackedColour| side.rgba().distance(colour.rgba());
            area.cells.colours[index] = if distance(one) < distance(other) { one } else { other };
        }
    }
}

/// A pixel that sticks out, and is to move one step `inward` and leave the colour `outside` behind.
struct Bump {
    index: usize,
    inward: isize,
    outside: PackedColour,
    colour: PackedColour,
}

/// Pushes a single pixel that sticks out of an edge or a line back into the row of its neighbours.
pub fn flatten_bumps(area: &mut WorkArea, backdrop: PackedColour) {
    let width = area.rect.width() as isize;
    let mut bumps = Vec::new();
    let mut leant_on = HashSet::new();
    let rows = area.inner_rows();
    let sweep = Sweep::new(&rows);
    let [own, left, right, up, down] =
        [0, -1, 1, -width, width].map(|step| sweep.shifted(&area.cells.colours, step));
    // Few pixels have one other colour on three sides.
    let sticking_out = sweep.find(
        #[inline(always)]
        |at| {
            let [own, left, right, up, down] = [own[at], left[at], right[at], up[at], down[at]];
            let in_a_row = (left == right) & (left != own) & ((up == left) | (down == left));
            (own != backdrop) & (in_a_row | ((up == down) & (up != own) & ((left == up) | (right == up))))
        },
    );
    for index in sticking_out {
        let near = |by: isize| area.cells.colours[index.wrapping_add_signed(by)];
        let colour = near(0);
        let claim = area.cells.claims[index];
        if matches!(claim, Claim::DITHER | Claim::CORNER) {
            continue;
        }
        for (inward, side) in [(1, width), (-1, width), (width, 1), (-width, 1)] {
            let outside = near(-inward);
            // It rests on two pixels of its own colour, diagonal ones unless it has one under it.
            let rests_on = |by: isize| usize::from(near(inward + by) == colour);
            if (outside == colour) | (rests_on(side) + rests_on(0) + rests_on(-side) < 2) {
                continue;
            }
            let alone = [side, -side, -inward + side, -inward - side].iter().all(|&by| near(by) == outside);
            let covered = near(inward);
            let under = area.cells.claims[index.wrapping_add_signed(inward)];
            // The pixel under it must be one that can be spared. The point of a V is no bump.
            let spare = covered == colour || (Claim::AREA..=Claim::line(u8::MAX)).contains(&under);
            let on_a_run = [inward + 2 * side, inward - 2 * side].iter().any(|&by| near(by) == colour)
                && near(2 * inward) != colour;
            let wanted =
                if covered == outside { on_a_run && claim != Claim::AREA } else { outside == backdrop };
            if alone && spare && wanted {
                bumps.push(Bump { index, inward, outside, colour });
                leant_on.extend([inward + side, inward - side].map(|by| index.wrapping_add_signed(by)));
            }
        }
    }
    // A pixel that another bump leans on stays, or the line would come apart between them.
    for bump in bumps.iter().filter(|bump| !leant_on.contains(&bump.index)) {
        area.cells.colours[bump.index] = bump.outside;
        area.cells.colours[bump.index.wrapping_add_signed(bump.inward)] = bump.colour;
    }
}
