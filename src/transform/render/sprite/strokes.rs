//! The square corners and the tips of thin strokes, which give small letters their shape.
//!
//! Enlarging along the edges would round them off. A stroke has the same colour on both its sides, which
//! tells it from an outline.

use super::links::{DIAGONAL, Links};

/// The furthest that a tip lies from where its stroke meets another, in letters 7 px high.
const LONGEST_ARM: usize = 6;

/// For each set of like neighbours, whether it is two sides that meet. A table takes no branch.
const IS_RIGHT_ANGLE: [bool; 256] = {
    let mut table = [false; 256];
    [table[0b101], table[0b1_0100], table[0b101_0000], table[0b100_0001]] = [true; 4];
    table
};

impl Links {
    /// Whether a pixel is the square corner or the tip of a stroke.
    #[inline]
    pub fn is_corner_or_tip(&self, index: usize) -> bool {
        // Both have three pixels of paper in a row on some side. Few others do, and this takes no branch.
        let is_paper = |way: usize| {
            let sideways = 0b0100_0100_u8.rotate_left(way as u32);
            (self.alike[self.next(index, way)] & sideways == sideways) & (self.alike[index] >> way & 1 == 0)
        };
        (is_paper(0) | is_paper(2) | is_paper(4) | is_paper(6))
            && (self.is_square_corner(index) || self.is_tip(index))
    }

    /// Whether a stroke turns by a right angle at a pixel. A stair does not count.
    #[inline]
    pub fn is_square_corner(&self, index: usize) -> bool {
        let alike = self.alike[index];
        let goes_on = |way: usize| alike >> way & 1 == 0 || self.alike[self.next(index, way)] >> way & 1 == 1;
        IS_RIGHT_ANGLE[usize::from(alike)] && (0..8).all(goes_on) && self.only_other_colour(index).is_some()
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
