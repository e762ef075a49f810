//! One palette for every frame of an animation, so that its colours do not flicker.

use color_quant::NeuQuant;

use crate::raster::{Picture, Rgba};

/// The 256 colours of an animation, and a cache of which of them is nearest to each colour.
pub struct SharedPalette {
    colours: Vec<Rgba>,
    /// The nearest index for each colour at six bits a channel, once it has been asked for.
    nearest: Vec<Option<u8>>,
}

impl SharedPalette {
    /// `fixed` colours are kept exactly. The rest are learnt from `picture`, seen over white.
    pub fn new(fixed: &[Rgba], picture: &Picture) -> Self {
        const SAMPLES: usize = 60_000;
        let pixels = picture.pixels().iter().step_by((picture.pixels().len() / SAMPLES) | 1);
        let sample: Vec<u8> =
            pixels.cycle().take(SAMPLES).flat_map(|pixel| pixel.over(Rgba::WHITE).to_array()).collect();
        let learnt = NeuQuant::new(1, 256 - fixed.len(), &sample).color_map_rgb();
        let learnt = learnt.as_chunks().0.iter().map(|&[r, g, b]| Rgba::new(r, g, b, 255));
        Self { colours: fixed.iter().copied().chain(learnt).collect(), nearest: vec![None; 1 << 18] }
    }

    /// The colours as a GIF stores them.
    pub fn rgb(&self) -> Vec<u8> {
        self.colours.iter().flat_map(|colour| [colour.r, colour.g, colour.b]).collect()
    }

    /// The index of the colour that is nearest to `colour`.
    pub fn index(&mut self, colour: Rgba) -> u8 {
        let [r, g, b, _] = colour.to_array().map(|value| usize::from(value >> 2));
        let distance = |&index: &u8| -> u32 {
            let pairs = colour.to_array().into_iter().zip(self.colours[usize::from(index)].to_array());
            pairs.map(|(one, other)| u32::from(one.abs_diff(other)).pow(2)).sum()
        };
        *self.nearest[r << 12 | g << 6 | b].get_or_insert_with(|| (0..=255).min_by_key(distance).unwrap_or(0))
    }
}
