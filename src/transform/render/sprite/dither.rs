//! Finds the dither in pixel art: checkerboards, Bayer patterns, stripes and stipple.
//!
//! Dither stands for a tone, so joining its pixels into lines would favour one of its two colours. It is
//! told from drawing by *signs*: pixels with just one other colour round them, in a shape that lines
//! seldom make. Where enough signs lie together, the nearby pixels of those two colours are dither. A *clue* is
//! such a shape, before its colours are checked.

use std::ops::Range;

use super::colour::PackedColour;
use super::links::{ACROSS, DIAGONAL, Directions, Links};
use super::sweep::Sweep;

/// Signs are counted this far each way round a sign.
const WINDOW: usize = 4;
/// The weight of signs in that window that makes it dither. Small lettering stays under it.
const ENOUGH: u32 = 8;
/// A sign speaks for the pixels this far from it.
const SPREAD: usize = 4;
/// Thin lines that repeat at this distance or less are stripes.
const WIDEST_STRIPES: usize = 4;
/// How far from a pixel a sign can bear on whether it is dither, and how far any pixel can.
pub const SIGN_REACH: usize = SPREAD + WINDOW;
pub const REACH: usize = SIGN_REACH + WIDEST_STRIPES + 1;

/// What a pixel may be a sign of, going by which of its neighbours have its colour.
#[derive(Clone, Copy, PartialEq)]
enum DitherClue {
    None,
    /// It is unlike all its neighbours.
    Speck,
    /// Its colour goes on in three or four separate directions, or its block meets another at a corner.
    Crossing,
    /// It lies on a thin straight line, which is a stripe if it has others on both sides.
    Line,
}

impl DitherClue {
    /// The clue in a set of like neighbours. It takes no branch.
    #[inline(always)]
    fn of(alike: Directions) -> Self {
        let is_any =
            |shapes: [Directions; 4]| shapes.iter().fold(false, |any, &shape| any | (alike == shape));
        let is_line = is_any([0b0001_0001, 0b0010_0010, 0b0100_0100, 0b1000_1000]);
        let meets_at_corner = is_any([0b0010_0111, 0b1001_1100, 0b0111_0010, 0b1100_1001]);
        let without_lowest = |bits: Directions| bits & bits.wrapping_sub(1);
        let run_starts = alike & !alike.rotate_left(1);
        let has_three_runs = without_lowest(without_lowest(run_starts)) != 0;
        if alike == 0 {
            Self::Speck
        } else if is_line {
            Self::Line
        } else if meets_at_corner | has_three_runs {
            Self::Crossing
        } else {
            Self::None
        }
    }
}

/// For each pixel of `links`, whether it is dither, going by the signs among the indices in `rows`.
pub fn find(links: &Links, rows: &[Range<usize>]) -> Vec<bool> {
    let width = links.width();
    let mut dither = vec![false; links.colours.len()];
    let mut weights = vec![0; links.colours.len()];
    let mut signs = Vec::new();
    let sweep = Sweep::new(rows);
    let [alike, alike_above] = [0, -(width as isize)].map(|step| sweep.shifted(&links.alike, step));
    // Every pixel of a photo is unlike its neighbours, but few have one colour along the row above.
    let clues = sweep.find(
        #[inline(always)]
        |at| {
            let is_plain_above = alike_above[at] & ACROSS == ACROSS;
            (DitherClue::of(alike[at]) != DitherClue::None) & ((alike[at] != 0) | is_plain_above)
        },
    );
    for index in clues {
        if let weight @ 1.. = weight_of(DitherClue::of(links.alike[index]), links, index)
            && let Some(other) = links.only_other_colour(index)
        {
            weights[index] = weight;
            signs.push((index, other));
        }
    }
    // The last sign that marked its square, with its two colours.
    let (mut last_index, mut last_colours) = (0, [PackedColour::default(); 2]);
    for (index, other) in signs {
        let corner = index - WINDOW * (width + 1);
        let mut weight = 0;
        let is_dense = (0..=2 * WINDOW).any(|row| {
            weight += u32::from(weights[corner + row * width..][..=2 * WINDOW].iter().sum::<u8>());
            weight >= ENOUGH
        });
        if !is_dense {
            continue;
        }
        let own = links.colours[index];
        let colours = [own.min(other), own.max(other)];
        // A sign just to the left has marked most of this one's square already.
        let side = 2 * SPREAD + 1;
        let fresh = if last_colours == colours { side.min(index - last_index) } else { side };
        for row in 0..side {
            let end = index - SPREAD * (width + 1) + row * width + side;
            for (dither, colour) in dither[end - fresh..end].iter_mut().zip(&links.colours[end - fresh..end])
            {
                *dither |= (*colour == own) | (*colour == other);
            }
        }
        (last_index, last_colours) = (index, colours);
    }
    dither
}

/// How much a pixel's shape says for dither: 0 if nothing.
#[inline]
fn weight_of(clue: DitherClue, links: &Links, index: usize) -> u8 {
    let alike = links.alike[index];
    match clue {
        DitherClue::None => 0,
        DitherClue::Speck => 2,
        DitherClue::Crossing => 1,
        DitherClue::Line => {
            let step = if alike == ACROSS { links.width() } else { 1 };
            let is_same =
                |other: usize| links.alike[other] == alike && links.colours[other] == links.colours[index];
            u8::from(
                (2..=WIDEST_STRIPES).any(|gap| is_same(index - gap * step) && is_same(index + gap * step)),
            )
        }
    }
}

/// Whether a link between two pixels of dither is part of an outline all the same. It is if it has
/// another colour beside it that is either the backdrop and no dither, or plain ground for 5 × 5 px.
/// The backdrop itself is never an outline.
pub fn is_outline(links: &Links, index: usize, way: usize) -> bool {
    let backdrop = links.backdrop;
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
