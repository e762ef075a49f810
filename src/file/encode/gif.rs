//! GIF: at most 256 colours, each wholly clear or wholly opaque.

use std::collections::HashMap;
use std::io::Write;

use color_quant::NeuQuant;

use super::Export;
use crate::file::Cause;
use crate::raster::{Picture, Rgba, check_memory, zeroed_bytes};

/// What a pixel becomes. `background` is opaque.
fn flattened(pixel: Rgba, background: Rgba) -> Rgba {
    if pixel.a < 128 { Rgba::TRANSPARENT } else { pixel.over(background) }
}

/// Each colour's index, if there are few enough.
fn exact_palette(pixels: impl Iterator<Item = Rgba>) -> Option<HashMap<Rgba, u8>> {
    let (mut indices, mut last) = (HashMap::new(), None);
    for pixel in pixels {
        if last.replace(pixel) != Some(pixel) && !indices.contains_key(&pixel) {
            indices.insert(pixel, u8::try_from(indices.len()).ok()?);
        }
    }
    Some(indices)
}

pub fn losses(picture: &Picture) -> Vec<&'static str> {
    let pixels = picture.pixels();
    let many = exact_palette(pixels.iter().map(|&pixel| flattened(pixel, Rgba::WHITE))).is_none();
    let partial = pixels.iter().any(|pixel| !matches!(pixel.a, 0 | 255));
    [(many, "Colours: GIF holds only 256"), (partial, "Partial transparency: a GIF pixel is clear or opaque")]
        .into_iter()
        .filter_map(|(lost, words)| lost.then_some(words))
        .collect()
}

pub fn encode(out: &mut impl Write, export: &Export<'_>) -> Result<(), Cause> {
    let pixels = || export.picture.pixels().iter().map(|&pixel| flattened(pixel, export.background));
    let (mut colours, index_of): (Vec<Rgba>, Box<dyn Fn(Rgba) -> u8>) = match exact_palette(pixels()) {
        Some(indices) => {
            let mut colours = vec![Rgba::TRANSPARENT; indices.len()];
            indices.iter().for_each(|(&colour, &index)| colours[usize::from(index)] = colour);
            (colours, Box::new(move |pixel| indices[&pixel]))
        }
        None => {
            const SAMPLES: usize = 200_000;
            const CLEAR: u8 = 255;
            let visible = || pixels().filter(|pixel| pixel.a > 0);
            let step = (visible().count() / SAMPLES) | 1;
            // A small picture is gone through several times, for the network to settle.
            let sample: Vec<u8> =
                visible().step_by(step).cycle().take(SAMPLES).flat_map(Rgba::to_array).collect();
            let network = NeuQuant::new(1, CLEAR.into(), &sample);
            let found = network.color_map_rgb();
            let found = found.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255));
            let colours = found.chain(export.alpha.then_some(Rgba::TRANSPARENT)).collect();
            (
                colours,
                Box::new(
                    move |pixel| if pixel.a == 0 { CLEAR } else { network.index_of(&pixel.to_array()) as u8 },
                ),
            )
        }
    };
    if let Some(to_srgb) = &export.to_srgb {
        to_srgb.apply(&mut colours);
    }

    let mut indices = zeroed_bytes(export.size().area())?;
    let (mut source, mut last) = (pixels(), None);
    for row in indices.chunks_mut(export.picture.width()) {
        for (index, pixel) in row.iter_mut().zip(&mut source) {
            let known = last.filter(|&(colour, _)| colour == pixel);
            *index = last.insert(known.unwrap_or_else(|| (pixel, index_of(pixel)))).1;
        }
        export.progress.advance(1)?;
    }

    // The encoder compresses the whole frame in memory.
    check_memory(export.size().area() * 2)?;
    let (width, height) = (export.size().width as u16, export.size().height as u16);
    let palette: Vec<u8> = colours.iter().flat_map(|colour| [colour.r, colour.g, colour.b]).collect();
    let transparent = colours.iter().position(|colour| colour.a == 0).map(|index| index as u8);
    let mut encoder = gif::Encoder::new(out, width, height, &palette)?;
    encoder.write_frame(&gif::Frame {
        width,
        height,
        transparent,
        buffer: indices.into(),
        ..Default::default()
    })?;
    Ok(encoder.into_inner().map(drop)?)
}
