//! The square corners and the tips of thin strokes, which give small letters their shape.
//!
//! Enlarging along the edges would round them off. A stroke has the same colour on both its sides, which
//! tells it from an outline.

use super::links::{ACROSS, DIAGONAL, Directions, Links};
use super::sweep::Sweep;

/// The furthest that a tip lies from where its stroke meets another, in letters 7 px high.
const LONGEST_ARM: usize = 6;

/// For each set of like neighbours, whether it is two sides that meet. A table takes no branch.
const IS_RIGHT_ANGLE: [bool; 256] = {
    let mut table = [false; 256];
    [table[0b101], table[0b1_0100], table[0b101_0000], table[0b100_0001]] = [true; 4];
    table
};

impl Links {
    /// The indices of the square corners and the tips of strokes among the pixels of `shown`.
    pub fn corners_and_tips(&self, shown: &Sweep<'_>) -> Vec<usize> {
        const UPRIGHT: Directions = ACROSS.rotate_left(2);
        let own = shown.shifted(&self.alike, 0);
        let [right, below, left, above] = [0, 2, 4, 6].map(|way| shown.shifted(&self.alike, self.steps[way]));
        // Both have three pixels of paper in a row on some side, and one or two like neighbours on the others.
        let mut found = shown.find(
            #[inline(always)]
            |at| {
                let is_paper = |way: u32, beside: Directions, row: Directions| {
                    (beside & row == row) & (own[at] >> way & 1 == 0)
                };
                let has_paper = is_paper(0, right[at], UPRIGHT)
                    | is_paper(2, below[at], ACROSS)
                    | is_paper(4, left[at], UPRIGHT)
                    | is_paper(6, above[at], ACROSS);
                has_paper
                    & (own[at] & !DIAGONAL != 0)
                    & (own[at] & ACROSS != ACROSS)
                    & (own[at] & UPRIGHT != UPRIGHT)
            },
        );
        found.retain(|&index| {
            (self.is_square_corner(index) || self.is_tip(index))
                && !self.dither[index]
                && self.colours[index] != self.backdrop
        });
        found
    }

    /// Whether a stroke turns by a right angle at a pixel. A stair does not count.
    #[inline(always)]
    pub fn is_square_corner(&self, index: usize) -> bool {
        IS_RIGHT_ANGLE[usize::from(self.alike[index])] && self.has_straight_arms(index)
    }

    /// Whether each arm from a pixel goes straight on, with one colour of paper round them.
    #[inline(never)]
    fn has_straight_arms(&self, index: usize) -> bool {
        let alike = self.alike[index];
        let goes_on = |way: usize| alike >> way & 1 == 0 || self.alike[self.next(index, way)] >> way & 1 == 1;
        (0..8).all(goes_on) && self.only_other_colour(index).is_some()
    }

    /// Whether a pixel ends a short upright or level arm that meets another thin stroke squarely, as in E or T.
    fn is_tip(&self, index: usize) -> bool {
        let along = self.alike[index] & !DIAGONAL;
        // An arm of one pixel also touches the other stroke by a corner.
        let ahead = along | along.rotate_left(1) | along.rotate_right(1);
        if !along.is_power_of_two() || self.alike[index] & !ahead != 0 {
            return false;
        }
        let sideways = along.rotate_left(2) | along.rotate_right(2);
        let mut pixel = index;
        for _ in 0..LONGEST_ARM {
            if self.alike[pixel] & along == 0 {
                break;
            }
            pixel = self.next(pixel, along.trailing_zeros() as usize);
            if self.alike[pixel] & sideways != 0 {
                let paper = self.only_other_colour(index);
                let is_thin = self.alike[pixel] & DIAGONAL == 0;
                return is_thin && paper.is_some() && paper == self.only_other_colour(pixel);
            }
        }
        false
    }
}
