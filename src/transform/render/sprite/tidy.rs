//! What a pixel artist would clean up by hand. Neither step breaks a line or opens an outline.

use super::{Claim, Sheet};
use crate::raster::Rgba;

impl Sheet {
    /// The index of every `step`th pixel from `phase` each way that has two pixels all round it. The
    /// phase counts from the result's corner, so that every tile agrees.
    fn inner(&self, step: usize, phase: [i32; 2]) -> impl Iterator<Item = usize> + use<> {
        let (rect, width) = (self.rect, self.rect.width());
        let places = move |start: i32, length: usize, phase: i32| {
            (2 + (phase - start).rem_euclid(step as i32) as usize..length - 2).step_by(step)
        };
        places(rect.top, rect.height(), phase[1])
            .flat_map(move |y| places(rect.left, width, phase[0]).map(move |x| y * width + x))
    }
}

/// Takes away a pixel that only fills the corner between two pixels of a line.
pub fn thin_corners(sheet: &mut Sheet, backdrop: Rgba) {
    let width = sheet.rect.width() as isize;
    // No two pixels of one phase touch, so each phase sees the whole of the one before.
    for index in [[0, 0], [1, 0], [0, 1], [1, 1]].map(|phase| sheet.inner(2, phase)).into_iter().flatten() {
        let (claim, colour) = sheet.cells[index];
        let near = |by: isize| sheet.cells[index.wrapping_add_signed(by)];
        if claim != Claim::Area || colour == backdrop || (near(-1).1 == colour) == (near(1).1 == colour) {
            continue;
        }
        let (across, down) =
            (if near(1).1 == colour { 1 } else { -1 }, if near(width).1 == colour { width } else { -width });
        let is_line = |by| near(by).0 != Claim::Area && near(by).1 == colour;
        let is_corner = is_line(across)
            && is_line(down)
            && [across + down, -down, -across - down].iter().all(|&by| near(by).1 != colour);
        let (one, other) = (near(-across).1, near(-down).1);
        if is_corner && (one == backdrop) == (other == backdrop) {
            sheet.cells[index].1 = if one.distance(colour) < other.distance(colour) { one } else { other };
        }
    }
}

/// Pushes a single pixel that sticks out of an edge or a line back into the row of its neighbours.
pub fn flatten_bumps(sheet: &mut Sheet, backdrop: Rgba) {
    let (width, mut moves) = (sheet.rect.width() as isize, Vec::new());
    // Few pixels have one other colour on three sides, and finding those takes no branch.
    let sticks_out = |&index: &usize| {
        let [own, left, right, up, down] =
            [0, -1, 1, -width, width].map(|by| sheet.cells[index.wrapping_add_signed(by)].1);
        let in_a_row = (left == right) & (left != own) & ((up == left) | (down == left));
        in_a_row | ((up == down) & (up != own) & ((left == up) | (right == up)))
    };
    sheet.inner(1, [0; 2]).filter(sticks_out).for_each(|index| {
        let near = |by: isize| sheet.cells[index.wrapping_add_signed(by)];
        let colour = near(0).1;
        for (inward, side) in [(1, width), (-1, width), (width, 1), (-width, 1)] {
            let outside = near(-inward).1;
            // It rests on two pixels of its own colour, diagonal ones unless it has one under it.
            let rests_on = |by: isize| usize::from(near(inward + by).1 == colour);
            if colour == backdrop || outside == colour || rests_on(side) + rests_on(0) + rests_on(-side) < 2 {
                continue;
            }
            let alone = [side, -side, -inward + side, -inward - side].iter().all(|&by| near(by).1 == outside);
            let (under, covered) = near(inward);
            // The pixel under it must be one that can be spared. The point of a V is no bump.
            let spare = covered == colour || matches!(under, Claim::Area | Claim::Line(_));
            let on_a_run = [inward + 2 * side, inward - 2 * side].iter().any(|&by| near(by).1 == colour)
                && near(2 * inward).1 != colour;
            let wanted =
                if covered == outside { on_a_run && near(0).0 != Claim::Area } else { outside == backdrop };
            if alone && spare && wanted {
                moves.push((index, inward, outside, colour));
            }
        }
    });
    // A pixel that another bump leans on stays, or the line would come apart between them.
    let leant_on: std::collections::HashSet<usize> = moves
        .iter()
        .flat_map(|&(index, inward, ..)| {
            let side = if inward.abs() == 1 { width } else { 1 };
            [inward + side, inward - side].map(|by| index.wrapping_add_signed(by))
        })
        .collect();
    for (index, inward, outside, colour) in moves.into_iter().filter(|(index, ..)| !leant_on.contains(index))
    {
        sheet.cells[index].1 = outside;
        sheet.cells[index.wrapping_add_signed(inward)].1 = colour;
    }
}
