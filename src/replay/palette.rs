//! One palette for every frame of an animation, so that its colours do not flicker.

use color_quant::NeuQuant;

use crate::raster::{Picture, Rgba};

pub struct Palette {
    colours: Vec<Rgba>,
    /// The nearest index for each colour at six bits a channel, once it has been asked for.
    nearest: Vec<Option<u8>>,
}

impl Palette {
    /// `fixed` colours are kept exactly. The rest are learnt from the opaque pixels of `picture`.
    pub fn new(fixed: &[Rgba], picture: &Picture) -> Self {
        const SAMPLES: usize = 60_000;
        let pixels = picture.pixels().iter().step_by((picture.pixels().len() / SAMPLES) | 1);
        let sample: Vec<u8> =
            pixels.cycle().take(SAMPLES).flat_map(|pixel| pixel.over(Rgba::WHITE).to_array()).collect();
        let learnt = NeuQuant::new(1, 256 - fixed.len(), &sample).color_map_rgb();
        let learnt = learnt.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255));
        Self { colours: fixed.iter().copied().chain(learnt).collect(), nearest: vec![None; 1 << 18] }
    }

    pub fn rgb(&self) -> Vec<u8> {
        self.colours.iter().flat_map(|colour| [colour.r, colour.g, colour.b]).collect()
    }

    pub fn index(&mut self, colour: Rgba) -> u8 {
        let key = [colour.r, colour.g, colour.b]
            .into_iter()
            .fold(0, |key, value| key << 6 | usize::from(value >> 2));
        *self.nearest[key].get_or_insert_with(|| {
            let error = |other: &Rgba| {
                let pairs = colour.to_array().into_iter().zip(other.to_array());
                pairs.map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>()
            };
            self.colours
                .iter()
                .zip(0..=255)
                .min_by_key(|(other, _)| error(other))
                .map_or(0, |(_, index)| index)
        })
    }
}
