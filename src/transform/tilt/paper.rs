//! Whether a picture is mostly of one tint, as a page is, and which.

use std::collections::BTreeMap;

use super::plane::brightness;
use crate::raster::{Picture, Rgba};

/// The colour of the paper, if enough of the picture could be that under uneven light.
pub fn paper(picture: &Picture) -> Option<Rgba> {
    let (mut chance, pixels) = (fastrand::Rng::with_seed(1), picture.pixels());
    let sample: Vec<Rgba> = (0..4000).map(|_| pixels[chance.usize(..pixels.len())]).collect();
    let mut bins = BTreeMap::<[u8; 4], Vec<Rgba>>::new();
    for &pixel in &sample {
        bins.entry(pixel.to_array().map(|channel| channel / 32)).or_default().push(pixel);
    }
    let like = |paper: Rgba| {
        let tint = |pixel: Rgba| [pixel.r, pixel.b].map(|channel| i32::from(channel) - i32::from(pixel.g));
        let is_like = move |pixel: &Rgba| {
            brightness(*pixel).abs_diff(brightness(paper)) <= 16 + brightness(paper) / 6
                && pixel.a.abs_diff(paper.a) < 32
                && tint(*pixel).into_iter().zip(tint(paper)).all(|(one, other)| one.abs_diff(other) <= 16)
        };
        sample.iter().copied().filter(is_like).collect::<Vec<_>>()
    };
    // A dark border may be as large as the page, so the light side is favoured.
    let favour = |alike: &Vec<Rgba>| alike.len() as u32 * (128 + brightness(alike[0]).min(128));
    let alike =
        bins.values().map(|bin| like(median(bin))).filter(|alike| !alike.is_empty()).max_by_key(favour)?;
    let paper = median(&alike);
    // A third of a photo is often sky or grass. Paper of such a colour must fill most of the picture.
    let usual = paper.b <= paper.g.saturating_add(8) && paper.g <= paper.r.saturating_add(8);
    (10 * alike.len() > if usual { 3 } else { 5 } * sample.len()).then_some(paper)
}

fn median(pixels: &[Rgba]) -> Rgba {
    Rgba::from_array(std::array::from_fn(|channel| {
        let mut levels: Vec<u8> = pixels.iter().map(|pixel| pixel.to_array()[channel]).collect();
        *levels.select_nth_unstable(pixels.len() / 2).1
    }))
}
