use super::{Angle, Axis, Canvas, Chain, Matrix, Method, Operation, Recipe, Rotation, Step};
use crate::raster::{Error, Size};

/// A rotation worked out for a picture of one size: every operation down to the final crop.
#[derive(Clone)]
pub struct Plan {
    angle: Angle,
    operations: Vec<Operation>,
    chain: Chain,
}

impl Plan {
    pub fn new(rotation: &Rotation, size: Size) -> Result<Self, Error> {
        match rotation.method {
            Method::Paint => {
                Self::from_recipe(&rotation.recipe(Some(size)), rotation.angle, rotation.canvas, size)
            }
            Method::Pixel => Self::pixel(rotation, size),
            Method::Smooth => Self::smooth(rotation, size),
            Method::Sprite => Self::sprite(rotation, size),
        }
    }

    /// A recipe that aims at `angle`, then the crop that `canvas` asks for.
    pub fn from_recipe(recipe: &Recipe, angle: Angle, canvas: Canvas, size: Size) -> Result<Self, Error> {
        let operations = recipe.operations();
        let chain = Chain::new(size, &operations)?;
        let frame = whole_pixel_frame(&chain, chain.matrix(), canvas, size);
        Self::framed(angle, size, operations, frame)
    }

    fn pixel(rotation: &Rotation, size: Size) -> Result<Self, Error> {
        let (turn, rest) = rotation.angle.split();
        let mut operations = three_shears(rest, Operation::PixelShear);
        let mut place = 0;
        if let Some((stretch, shrink)) = rotation.supersample.steps()
            && rest != 0.0
        {
            operations.insert(0, Operation::Step(stretch));
            operations.push(Operation::Step(shrink));
        } else if rotation.angle.wrapped() < 0.0 {
            // A negative angle runs the positive one's steps backwards, so that the two cancel.
            place = operations.len();
        }
        operations.splice(place..place, turn.map(|turn| Operation::Step(Step::Turn(turn))));
        let chain = Chain::new(size, &operations)?;
        let frame = whole_pixel_frame(&chain, rotation.angle.matrix(), rotation.canvas, size);
        Self::framed(rotation.angle, size, operations, frame)
    }

    fn smooth(rotation: &Rotation, size: Size) -> Result<Self, Error> {
        let (turn, rest) = rotation.angle.split();
        let mut operations: Vec<_> = turn.map(|turn| Operation::Step(Step::Turn(turn))).into_iter().collect();
        operations.extend(three_shears(rest, Operation::SmoothShear));
        Self::filtered(rotation, size, operations, 0.0)
    }

    fn sprite(rotation: &Rotation, size: Size) -> Result<Self, Error> {
        let (turn, rest) = rotation.angle.split();
        let mut operations: Vec<_> = turn.map(|turn| Operation::Step(Step::Turn(turn))).into_iter().collect();
        if rest != 0.0 {
            operations.insert(0, Operation::Enlarge);
            operations
                .extend(three_shears(rest, Operation::PixelShear).into_iter().chain([Operation::ShrinkBack]));
        }
        // Its edge is drawn to the nearest pixel, with the picture's corners rounded off.
        Self::filtered(rotation, size, operations, 1.0)
    }

    /// Adds the crop to operations that end in a filter, whose edge may lie `slack` px inside the true one.
    fn filtered(
        rotation: &Rotation,
        size: Size,
        operations: Vec<Operation>,
        slack: f64,
    ) -> Result<Self, Error> {
        let frame = match rotation.canvas {
            Canvas::Keep => size,
            Canvas::Inside | Canvas::Proportional if rotation.angle.split().1 != 0.0 => {
                let sides = largest_inside(
                    rotation.angle.matrix(),
                    size.to_f64().map(|side| side - 2.0 * slack),
                    rotation.canvas,
                );
                let [width, height] = sides.map(|side| (side as u32).max(1));
                Size::new(width, height)
            }
            Canvas::Expand | Canvas::Inside | Canvas::Proportional => Chain::new(size, &operations)?.size(),
        };
        Self::framed(rotation.angle, size, operations, frame)
    }

    fn framed(angle: Angle, size: Size, mut operations: Vec<Operation>, frame: Size) -> Result<Self, Error> {
        frame.checked()?;
        let mut chain = Chain::new(size, &operations)?;
        if chain.size() != frame {
            operations.push(Operation::Frame(frame));
            chain.push(Operation::Frame(frame))?;
        }
        Ok(Self { angle, operations, chain })
    }

    pub fn angle(&self) -> Angle {
        self.angle
    }

    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The product of the first `count` operations.
    pub fn product(&self, count: usize) -> Matrix {
        let steps = self.operations[..count].iter().zip(self.chain.sizes());
        steps.fold(Matrix::IDENTITY, |product, (operation, &size)| operation.matrix(size) * product)
    }

    pub fn matrix(&self) -> Matrix {
        self.product(self.operations.len())
    }

    pub fn reached(&self) -> f64 {
        self.angle.reached_by(self.matrix())
    }

    /// Where the operation at `index` takes a place, counted from the canvas's centre with y down.
    pub fn follow(&self, place: [f64; 2], index: usize) -> [f64; 2] {
        super::pixel_error::moved(
            place,
            self.operations[index],
            self.chain.sizes()[index],
            self.chain.sizes()[index + 1],
        )
    }

    /// How far its pixels land from their true places, if it moves whole pixels.
    pub fn pixel_error(&self) -> Option<f64> {
        super::pixel_error::pixel_error(&self.operations, self.chain.sizes(), self.angle.matrix())
    }

    /// How far the picture's worst corner lands from its true place, in pixels.
    pub fn corner_drift(&self) -> f64 {
        self.matrix().corner_drift(self.angle.matrix(), self.chain.sizes()[0])
    }
}

/// `H φ/2; V -atan(sin φ); H φ/2`. An angle and its negative get exactly opposite tangents.
fn three_shears(degrees: f64, shear: fn(Axis, f64) -> Operation) -> Vec<Operation> {
    if degrees == 0.0 {
        return Vec::new();
    }
    let radians = degrees.abs().to_radians();
    let outer = shear(Axis::Horizontal, libm::tan(radians / 2.0).copysign(degrees));
    vec![outer, shear(Axis::Vertical, -libm::sin(radians).copysign(degrees)), outer]
}

/// The size to crop to after whole-pixel steps, found from where their pixels really land.
fn whole_pixel_frame(chain: &Chain, matrix: Matrix, canvas: Canvas, size: Size) -> Size {
    match canvas {
        Canvas::Keep => size,
        Canvas::Expand => chain.occupied(),
        Canvas::Inside | Canvas::Proportional => {
            chain.filled_within(largest_inside(matrix, size.to_f64(), canvas))
        }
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
