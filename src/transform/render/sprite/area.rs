//! The part of the result that is being worked out, and the rule by which colours compete for its pixels.

use super::colour::PackedColour;
use crate::raster::{Point, Rect};

/// Why a pixel has its colour. The later kind wins, and then the greater contrast.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Claim(u16);

impl Claim {
    /// It comes from dither, and is not to be tidied.
    pub const DITHER: Self = Self(0);
    /// It was merely sampled.
    pub const AREA: Self = Self(0x100);

    /// A thin line inside the figure passes here.
    pub const fn line(contrast: u8) -> Self {
        Self(0x200 | contrast as u16)
    }

    /// It stands for a pixel that is unlike all its neighbours.
    pub const fn dot(contrast: u8) -> Self {
        Self(0x300 | contrast as u16)
    }

    /// A line with the backdrop beside it passes here.
    pub const fn outline(contrast: u8) -> Self {
        Self(0x400 | contrast as u16)
    }

    /// It stands for the square corner or the tip of a stroke.
    pub const CORNER: Self = Self(0x500);
}

/// Pixels row by row, and why each has its colour.
#[derive(Default)]
pub struct ClaimedPixels {
    pub colours: Vec<PackedColour>,
    pub claims: Vec<Claim>,
}

impl ClaimedPixels {
    #[inline(always)]
    pub fn set(&mut self, index: usize, claim: Claim, colour: PackedColour) {
        self.claims[index] = claim;
        self.colours[index] = colour;
    }

    /// Gives a pixel a colour, unless a stronger claim holds it.
    #[inline(always)]
    pub fn claim(&mut self, index: usize, claim: Claim, colour: PackedColour) {
        // The colour settles a tie, so that the order of claims does not matter.
        let rank =
            |claim: Claim, colour| u64::from(claim.0) << 32 | u64::from(bytemuck::cast::<_, u32>(colour));
        let winner = rank(claim, colour).max(rank(self.claims[index], self.colours[index]));
        self.set(index, Claim((winner >> 32) as u16), bytemuck::cast(winner as u32));
    }
}

/// Part of the result, as it is worked out.
#[derive(Default)]
pub struct WorkArea {
    pub rect: Rect,
    pub cells: ClaimedPixels,
    /// What each pixel showed before any line was traced.
    pub sampled: ClaimedPixels,
}

impl WorkArea {
    #[inline]
    pub fn index(&self, at: Point) -> Option<usize> {
        self.rect.contains(at).then(|| self.rect.index_of(at))
    }
}
