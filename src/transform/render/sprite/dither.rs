//! Finds the dither in pixel art: checkerboards, Bayer patterns, stripes and stipple.
//!
//! Dither stands for a tone, so joining its pixels into lines would favour one of its two colours. It is
//! told from drawing by *signs*: pixels with just one other colour round them, in a shape that lines
//! seldom make. Where enough signs lie together, the nearby pixels of those two colours are dither.

use super::links::{DIAGONAL, Directions, Links};
use crate::raster::{Pixel, Rgba};

/// Signs are counted this far each way round a sign.
const WINDOW: usize = 4;
/// The weight of signs in that window that makes it dither. Small lettering stays under it.
const ENOUGH: u32 = 8;
/// A sign speaks for the pixels this far from it.
const SPREAD: usize = 4;
/// Thin lines that repeat at this distance or less are stripes.
const WIDEST_STRIPES: usize = 4;
/// How far from a pixel anything can bear on whether it is dither.
pub const REACH: usize = SPREAD + WINDOW + WIDEST_STRIPES + 1;

/// What a pixel may be a sign of, going by which of its neighbours have its colour.
#[derive(Clone, Copy)]
enum Sign {
    None,
    /// It is unlike all its neighbours.
    Speck,
    /// Its colour goes on in three or four separate directions, or its block meets another at a corner.
    Crossing,
    /// It lies on a thin straight line, which is a stripe if it has others on both sides.
    Line,
}

/// The sign for each set of like neighbours.
const SIGNS: [Sign; 256] = {
    let mut signs = [Sign::None; 256];
    let mut index = 0;
    while index < 256 {
        let alike = index as Directions;
        let runs = (alike & !alike.rotate_left(1)).count_ones();
        signs[index] = match alike {
            0 => Sign::Speck,
            0b0001_0001 | 0b0010_0010 | 0b0100_0100 | 0b1000_1000 => Sign::Line,
            0b0010_0111 | 0b1001_1100 | 0b0111_0010 | 0b1100_1001 => Sign::Crossing,
            _ if runs >= 3 => Sign::Crossing,
            _ => Sign::None,
        };
        index += 1;
    }
    signs
};

/// For each pixel of `links`, whether it is dither. Within [`REACH`] of the block's edge it may be wrong.
pub fn find(links: &Links) -> Vec<bool> {
    let width = links.width();
    let count = links.colours.len();
    let mut dither = vec![false; count];
    let mut weights = vec![0; count];
    let mut signs = Vec::new();
    let border = WINDOW.max(WIDEST_STRIPES) * (width + 1);
    for index in border..count - border {
        let weight = weight_of_sign(links, index);
        if weight > 0
            && let Some(other) = links.only_other_colour(index)
        {
            weights[index] = weight;
            signs.push((index, other));
        }
    }
    for (index, other) in signs {
        // The rows of the square that reaches so far each way.
        let rows = |reach: usize| {
            let starts = (0..=2 * reach).map(move |row| index - reach * (width + 1) + row * width);
            starts.map(move |start| start..start + 2 * reach + 1)
        };
        if rows(WINDOW).map(|row| u32::from(weights[row].iter().sum::<u8>())).sum::<u32>() < ENOUGH {
            continue;
        }
        let own = links.colours[index];
        for row in rows(SPREAD) {
            for (dither, &colour) in dither[row.clone()].iter_mut().zip(&links.colours[row]) {
                *dither |= (colour.word() == own.word()) | (colour.word() == other.word());
            }
        }
    }
    dither
}

/// How much a pixel's shape says for dither: 0 if nothing.
#[inline]
fn weight_of_sign(links: &Links, index: usize) -> u8 {
    const ACROSS: Directions = 0b0001_0001;
    let alike = links.alike[index];
    match SIGNS[usize::from(alike)] {
        Sign::None => 0,
        // Every pixel of a photo is a speck. A glance at the row above spares them the full test.
        Sign::Speck => 2 * u8::from(links.alike[index - links.width()] & ACROSS == ACROSS),
        Sign::Crossing => 1,
        Sign::Line => {
            let step = if alike == ACROSS { links.width() } else { 1 };
            let is_same =
                |other: usize| links.alike[other] == alike && links.colours[other] == links.colours[index];
            u8::from(
                (2..=WIDEST_STRIPES).any(|gap| is_same(index - gap * step) && is_same(index + gap * step)),
            )
        }
    }
}

/// How far from a link [`is_outline`] reads.
pub const OUTLINE_REACH: usize = 5;

/// Whether a link between two pixels of dither is part of an outline all the same. It is if it has
/// another colour beside it that is either the backdrop and no dither, or plain ground for 5 × 5 px.
/// The backdrop itself is never an outline.
pub fn is_outline(links: &Links, index: usize, way: usize, backdrop: Rgba) -> bool {
    if links.colours[index] == backdrop {
        return false;
    }
    let is_flat = |index: usize| links.alike[index] == Directions::MAX;
    let is_ground = |centre: usize| [1, 3, 5, 7].iter().all(|&way| is_flat(links.next(centre, way)));
    let turns: &[usize] = if (1 << way) & DIAGONAL != 0 { &[1, 7] } else { &[1, 2, 6, 7] };
    turns.iter().map(|turn| links.next(index, way + turn)).any(|side| {
        let colour = links.colours[side];
        let leads_to_ground = |way: usize| {
            links.alike[side] >> way & 1 == 1 && {
                let centre = links.next(links.next(side, way), way);
                is_flat(centre) && is_ground(centre)
            }
        };
        colour != links.colours[index]
            && ((colour == backdrop && !links.dither[side]) || (0..8).any(leads_to_ground))
    })
}
