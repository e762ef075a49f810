//! A colour as one number, which is compared in one step.

use crate::raster::Rgba;

/// A colour of pixel art, in which all clear pixels are alike. Colours are ordered by red, then green, and so on.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct PackedColour(u32);

impl PackedColour {
    #[inline(always)]
    pub fn of(colour: Rgba) -> Self {
        let word = u32::from_be_bytes(bytemuck::cast(colour));
        Self(if word as u8 == 0 { 0 } else { word })
    }

    #[inline(always)]
    pub fn rgba(self) -> Rgba {
        bytemuck::cast(self.0.to_be_bytes())
    }

    /// Whether it differs from `other` by at least so much in some channel.
    #[inline(always)]
    pub fn differs_by(self, other: Self, least: u8) -> bool {
        let differs = |shift: u32| (self.0 >> shift & 0xff).abs_diff(other.0 >> shift & 0xff) >= least.into();
        differs(0) | differs(8) | differs(16) | differs(24)
    }

    /// The largest difference in any channel from each of four others.
    #[inline(always)]
    pub fn distances(self, others: [Self; 4]) -> [u8; 4] {
        let mut differences: [u8; 16] = bytemuck::cast(others);
        for (level, own) in differences.iter_mut().zip(bytemuck::cast::<_, [u8; 16]>([self; 4])) {
            *level = level.abs_diff(own);
        }
        let largest = |index: usize| differences[4 * index..][..4].iter().fold(0, |most, &it| it.max(most));
        [largest(0), largest(1), largest(2), largest(3)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    #[test]
    fn it_is_as_far_from_others_as_the_colour_is() {
        for &[own, a, b, c, d] in noise(100, 100, true).pixels().as_chunks().0 {
            let [own, a, b, c, d] = [own, a, b, c, d].map(PackedColour::of);
            let plain = [a, b, c, d].map(|other| own.rgba().distance(other.rgba()));
            assert_eq!(own.distances([a, b, c, d]), plain);
            assert_eq!(own.differs_by(a, 150), plain[0] >= 150);
        }
    }
}
