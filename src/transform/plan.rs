//! Turns a rotation into operations, and works out the crop that its canvas asks for.

use super::{Angle, Axis, Canvas, Chain, Matrix, Method, Operation, Pivot, Recipe, Rotation, Step};
use crate::raster::{Error, Position, Size};

/// How far inside the true edge `sprite` may draw a picture's own, since it rounds the corners off.
const SPRITE_EDGE: f64 = 1.0;

/// A rotation worked out for a picture of one size: every operation down to the final crop.
#[derive(Clone)]
pub struct Plan {
    angle: Angle,
    pivot: Option<Position>,
    chain: Chain,
}

impl Plan {
    /// Fails if the result would be past the limits.
    pub fn new(rotation: &Rotation, size: Size) -> Result<Self, Error> {
        let chain = Chain::new(size, &uncropped_operations(rotation, size))?;
        let frame = match rotation.method {
            Method::Paint => whole_pixel_frame(&chain, chain.matrix(), rotation.canvas),
            Method::Pixel => whole_pixel_frame(&chain, rotation.angle.matrix(), rotation.canvas),
            Method::Smooth => filtered_frame(&chain, rotation, 0.0),
            Method::Sprite => filtered_frame(&chain, rotation, SPRITE_EDGE),
        };
        Self::cropped(rotation, chain, frame)
    }

    /// A recipe that aims at `angle`, then the crop that `canvas` asks for.
    pub fn from_recipe(recipe: &Recipe, angle: Angle, canvas: Canvas, size: Size) -> Result<Self, Error> {
        Self::following(recipe, &Rotation::new(angle).canvas(canvas), size)
    }

    /// A recipe that stands in for the rotation's method, with the rotation's angle, canvas and pivot.
    pub fn following(recipe: &Recipe, rotation: &Rotation, size: Size) -> Result<Self, Error> {
        let chain = Chain::new(size, &recipe.operations())?;
        let frame = whole_pixel_frame(&chain, chain.matrix(), rotation.canvas);
        Self::cropped(rotation, chain, frame)
    }

    /// Adds the crop. A rotation about a pivot is the one about the centre and a shift, so the crop
    /// alone differs.
    fn cropped(rotation: &Rotation, mut chain: Chain, frame: Size) -> Result<Self, Error> {
        let pivot = rotation.pivot.map(Pivot::position);
        match pivot {
            Some(pivot) if rotation.canvas == Canvas::Keep => chain.crop_around(pivot, frame, pivot)?,
            _ => chain.crop(frame)?,
        }
        Ok(Self { angle: rotation.angle, pivot, chain })
    }

    /// The place on the input that it turns about, if one was chosen.
    pub fn pivot(&self) -> Option<Position> {
        self.pivot
    }

    /// The angle that it aims at.
    pub fn angle(&self) -> Angle {
        self.angle
    }

    pub fn operations(&self) -> &[Operation] {
        self.chain.operations()
    }

    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The product of the first `count` operations.
    pub fn product(&self, count: usize) -> Matrix {
        self.chain.product(count)
    }

    /// The product of all its operations.
    pub fn matrix(&self) -> Matrix {
        self.chain.matrix()
    }

    /// The degrees that it really turns by, which whole-degree skews leave a little off the aim.
    pub fn reached(&self) -> f64 {
        self.angle.reached_by(self.matrix())
    }

    /// Where the operation at `index` takes a place, counted from the canvas's centre with y down.
    pub fn follow(&self, place: [f64; 2], index: usize) -> [f64; 2] {
        self.chain.follow(place, index)
    }

    /// How far its pixels land from their true places, if it moves whole pixels.
    pub fn pixel_error(&self) -> Option<f64> {
        super::pixel_error(self.operations(), self.chain.sizes(), self.angle.matrix())
    }

    /// How far the picture's worst corner lands from its true place, in pixels.
    pub fn corner_drift(&self) -> f64 {
        self.matrix().corner_drift(self.angle.matrix(), self.chain.sizes()[0])
    }
}

/// The operations of a rotation before its crop: the quarter turns, and shears for the rest.
pub(super) fn uncropped_operations(rotation: &Rotation, size: Size) -> Vec<Operation> {
    let (turn, rest) = rotation.angle.split();
    let turn = Vec::from_iter(turn.map(|turn| Operation::Step(Step::Turn(turn))));
    let shears = |shear| three_shears(rest, shear).to_vec();
    match (rotation.method, rotation.supersample.steps()) {
        (Method::Paint, _) => rotation.recipe(Some(size)).operations(),
        (Method::Pixel | Method::Smooth | Method::Sprite, _) if rest == 0.0 => turn,
        (Method::Pixel, Some((stretch, shrink))) => {
            let [stretch, shrink] = [stretch, shrink].map(|step| vec![Operation::Step(step)]);
            [turn, stretch, shears(Operation::PixelShear), shrink].concat()
        }
        // A negative angle runs the positive one's steps backwards, so that the two cancel.
        (Method::Pixel, None) if rotation.angle.wrapped() < 0.0 => {
            [shears(Operation::PixelShear), turn].concat()
        }
        (Method::Pixel, None) => [turn, shears(Operation::PixelShear)].concat(),
        (Method::Smooth, _) => [turn, shears(Operation::SmoothShear)].concat(),
        (Method::Sprite, _) => {
            [vec![Operation::Enlarge], turn, shears(Operation::PixelShear), vec![Operation::ShrinkBack]]
                .concat()
        }
    }
}

/// `H φ/2; V -atan(sin φ); H φ/2`. An angle and its negative get exactly opposite tangents.
fn three_shears(degrees: f64, shear: fn(Axis, f64) -> Operation) -> [Operation; 3] {
    let radians = degrees.abs().to_radians();
    let outer = shear(Axis::Horizontal, libm::tan(radians / 2.0).copysign(degrees));
    [outer, shear(Axis::Vertical, -libm::sin(radians).copysign(degrees)), outer]
}

/// The size to crop to after whole-pixel steps, found from where their pixels really land.
fn whole_pixel_frame(chain: &Chain, matrix: Matrix, canvas: Canvas) -> Size {
    let input = chain.sizes()[0];
    match canvas {
        Canvas::Keep => input,
        Canvas::Expand => chain.occupied(),
        Canvas::Inside | Canvas::Proportional => {
            chain.filled_within(largest_inside(matrix, input.to_f64(), canvas))
        }
    }
}

/// The size to crop to after a filter, whose edge may lie `slack` px inside the true one.
fn filtered_frame(chain: &Chain, rotation: &Rotation, slack: f64) -> Size {
    let input = chain.sizes()[0];
    match rotation.canvas {
        Canvas::Keep => input,
        Canvas::Inside | Canvas::Proportional if rotation.angle.split().1 != 0.0 => {
            let filled = input.to_f64().map(|side| side - 2.0 * slack);
            let sides = largest_inside(rotation.angle.matrix(), filled, rotation.canvas);
            let [width, height] = sides.map(|side| (side as u32).max(1));
            Size::new(width, height)
        }
        Canvas::Expand | Canvas::Inside | Canvas::Proportional => chain.size(),
    }
}

/// The sides of the largest centred upright rectangle inside a picture mapped by `matrix`.
fn largest_inside(matrix: Matrix, [width, height]: [f64; 2], canvas: Canvas) -> [f64; 2] {
    // Mapped back, the rectangle must fit the picture: p·x + q·y ≤ r for each pair of edges.
    let back = matrix.inverse();
    let limits = [[back.a.abs(), back.b.abs(), width], [back.c.abs(), back.d.abs(), height]];
    let [[p, q, r], [s, t, u]] = limits;
    if canvas == Canvas::Proportional {
        let [x, y] = if q > p { [height, width] } else { [width, height] };
        let scale = (r / (p * x + q * y)).min(u / (s * x + t * y));
        return [x * scale, y * scale];
    }
    // The best area lies halfway along one limit, or where the two cross.
    let cross = p * t - q * s;
    let candidates = [
        [r / p / 2.0, r / q / 2.0],
        [u / s / 2.0, u / t / 2.0],
        [(r * t - q * u) / cross, (p * u - r * s) / cross],
    ];
    let fits =
        |&[x, y]: &[f64; 2]| x >= 0.0 && y >= 0.0 && limits.iter().all(|[p, q, r]| p * x + q * y <= r + 1e-6);
    let best = candidates.into_iter().filter(fits).max_by(|a, b| (a[0] * a[1]).total_cmp(&(b[0] * b[1])));
    best.unwrap_or([0.0, 0.0])
}
