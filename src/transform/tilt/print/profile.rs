//! How sharply edges pile up in rows when they are seen along one direction: a projection profile.
//!
//! Each edge adds its rise across the rows to the row that it falls in. Along a line of print, the tops of
//! the letters add up, and so do their feet. Along any other direction they cancel. The sharpness is the
//! sum of the squares of the rows.

use std::sync::LazyLock;

use super::marks::MarkEdge;

/// Some edges that are searched together.
pub struct EdgeGroup {
    /// Their places are counted from `middle`.
    pub edges: Vec<MarkEdge>,
    /// The middle of the box round them.
    pub middle: [f32; 2],
    /// Half of the box's width and height.
    pub reach: [f32; 2],
    /// The sum of their weights.
    pub ink: f64,
}

impl EdgeGroup {
    /// Groups edges, of which there must be at least one.
    pub fn new(mut edges: Vec<MarkEdge>) -> Self {
        let (mut least, mut most) = ([f32::MAX; 2], [f32::MIN; 2]);
        for MarkEdge { place: [x, y], .. } in &edges {
            least = [least[0].min(*x), least[1].min(*y)];
            most = [most[0].max(*x), most[1].max(*y)];
        }
        let middle = [0, 1].map(|axis| least[axis].midpoint(most[axis]));
        for MarkEdge { place, .. } in &mut edges {
            *place = [place[0] - middle[0], place[1] - middle[1]];
        }
        let ink = edges.iter().map(MarkEdge::weight).sum();
        Self { edges, middle, reach: [0, 1].map(|axis| most[axis] - middle[axis]), ink }
    }

    /// The sharpness along `degrees` of rows that are 1, 2 and 4 px high, taken together. Small print shows
    /// in the first, and handwriting in the last.
    pub fn sharpness(&self, degrees: f64) -> f64 {
        /// Halving multiplies the sharpness of mere noise by about this.
        const GAIN: f64 = 12.0;
        let mut rows = self.profile(degrees, 2.0, 12.0);
        let mut sharpness = 0.0;
        for _ in 0..3 {
            rows = halved(&rows);
            sharpness = GAIN * sharpness + sum_of_squares(&rows);
        }
        sharpness
    }

    /// The sharpness along `degrees`, counted in eighths of a pixel and then blurred, so that the pixel
    /// grid favours no angle.
    pub fn exact_sharpness(&self, degrees: f64) -> f64 {
        const PARTS: f32 = 8.0;
        static BLUR: LazyLock<[f32; 40]> = LazyLock::new(|| {
            std::array::from_fn(|index| (-((index as f32 - 19.5) / PARTS / 0.8).powi(2) / 2.0).exp())
        });
        let blurred =
            |window: &[f32]| window.iter().zip(&*BLUR).map(|(row, weight)| row * weight).sum::<f32>();
        let rows = self.profile(degrees, PARTS, 5.0);
        rows.windows(BLUR.len()).step_by(6).map(|window| f64::from(blurred(window)).powi(2)).sum()
    }

    /// The sums of the rows along `degrees`, with `parts` rows to a pixel and `margin` px empty at each end.
    fn profile(&self, degrees: f64, parts: f32, margin: f32) -> Vec<f32> {
        let (sin, cos) = sin_cos(degrees);
        let middle = parts * (self.reach[0] * sin.abs() + self.reach[1] * cos.abs() + margin);
        let (down, across) = (parts * cos, parts * sin);
        let mut rows = vec![0.0; 2 * middle as usize];
        for MarkEdge { place: [x, y], rise } in &self.edges {
            rows[nearest(y * down - x * across + middle)] += rise[1] * cos - rise[0] * sin;
        }
        rows
    }
}

pub fn sin_cos(degrees: f64) -> (f32, f32) {
    (degrees.to_radians() as f32).sin_cos()
}

/// The whole number nearest to a place from 0 to 2²³. The sum has it in its last bits, which is
/// quicker than a cast that guards against overflow.
#[inline]
fn nearest(place: f32) -> usize {
    const WHOLE: u32 = 1 << 23;
    ((place + WHOLE as f32).to_bits() % WHOLE) as usize
}

/// Half as many rows, blurred so that it does not matter where the pairs begin.
fn halved(rows: &[f32]) -> Vec<f32> {
    let pairs = rows.as_chunks().0;
    pairs.iter().zip(&pairs[1..]).map(|([a, b], [c, d])| a + 3.0 * (b + c) + d).collect()
}

fn sum_of_squares(rows: &[f32]) -> f64 {
    // Sums that do not wait for each other can be added side by side.
    let mut sums = [0.0; 8];
    for chunk in rows.chunks(sums.len()) {
        sums.iter_mut().zip(chunk).for_each(|(sum, row)| *sum += row * row);
    }
    f64::from(sums.iter().sum::<f32>())
}
