//! Where the picture and its canvas are at each moment of a replay.

use std::sync::Arc;

use crate::raster::{Error, Picture, Progress, Rect, Rgba, Size};
use crate::transform::{Angle, Axis, Chain, Matrix, Operation, Plan, Step};

/// A plan at work on a picture.
///
/// A *position* counts the operations done: 0 is the original, and 1.5 is halfway through the
/// second. All geometry is on the *stage*: in pixels of the original, from its centre, with y down.
#[derive(Clone)]
pub struct Replay {
    plan: Plan,
    picture: Arc<Picture>,
    background: Rgba,
    /// There is one for the original, and one for the result of each operation.
    keyframes: Vec<Keyframe>,
}

/// How things stand between two operations. A pose is a blend of two of these.
#[derive(Clone, Copy)]
struct Keyframe {
    stage_from_original: Matrix,
    /// The side of one of this step's pixels. Supersampling makes the pixels finer rather than the
    /// picture larger, so that the view can stay as it is.
    pixel: f64,
    size: Size,
}

impl Keyframe {
    /// The sides of its canvas on the stage.
    fn canvas(self) -> [f64; 2] {
        self.size.to_f64().map(|side| side * self.pixel)
    }
}

/// How far a step has come after `share` of its time, if it starts and stops gently. Both run from 0 to 1.
pub(super) fn eased(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}

/// A place on the stage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StagePosition {
    pub x: f64,
    pub y: f64,
}

impl StagePosition {
    pub fn new([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }

    /// The place that lies so far along `axis`, and so far across it.
    pub fn on(axis: Axis, along: f64, across: f64) -> Self {
        Self::new(if axis == Axis::Horizontal { [along, across] } else { [across, along] })
    }

    /// Its coordinate on `axis`.
    pub fn along(self, axis: Axis) -> f64 {
        if axis == Axis::Horizontal { self.x } else { self.y }
    }

    /// The corners of a centred box once `stage_from_box` has mapped it, in order round it.
    pub fn corners(stage_from_box: Matrix, sides: [f64; 2]) -> [Self; 4] {
        stage_from_box.corners(sides).map(Self::new)
    }
}

/// Where the picture and its canvas are at some position.
#[derive(Clone, Copy)]
pub struct Pose {
    pub stage_from_original: Matrix,
    /// The canvas is a centred box of these sides, mapped by `canvas_matrix`.
    pub canvas: [f64; 2],
    pub canvas_matrix: Matrix,
}

/// Pixels of one step, to be drawn in any pose.
pub struct Still {
    pub step: usize,
    /// How many of the step's pixels make one of these, each way.
    pub reduce: u32,
    pub pixels: Picture,
}

impl Replay {
    pub fn new(plan: Plan, picture: Arc<Picture>, background: Rgba) -> Self {
        let stretches: Vec<u32> = plan.operations().iter().filter_map(|it| it.uniform_percent()).collect();
        let is_supersampled = matches!(stretches[..], [up, down] if up > down && up * down == 100 * 100);
        let mut pixel = 1.0;
        let mut keyframes = Vec::new();
        for (step, &size) in plan.chain().sizes().iter().enumerate() {
            if is_supersampled
                && let Some(percent) = plan.operations()[..step].last().and_then(|it| it.uniform_percent())
            {
                pixel *= 100.0 / f64::from(percent);
            }
            let stage_from_original = (Matrix::scale(pixel, pixel) * plan.product(step)).y_down();
            keyframes.push(Keyframe { stage_from_original, pixel, size });
        }
        Self { plan, picture, background, keyframes }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn picture(&self) -> &Arc<Picture> {
        &self.picture
    }

    pub fn background(&self) -> Rgba {
        self.background
    }

    /// The last position, which is the number of operations.
    pub fn end(&self) -> usize {
        self.plan.operations().len()
    }

    /// Says in plain words which operation led to `step`.
    pub fn caption(&self, step: usize) -> String {
        match step.checked_sub(1).map(|index| self.plan.operations()[index]) {
            None => "The original".into(),
            Some(Operation::Frame(size) | Operation::FrameAt(size, _))
                if size.rect().intersect(self.size(step - 1).rect()) != size.rect() =>
            {
                format!("Set the canvas to {size} px")
            }
            Some(operation) => operation.caption(),
        }
    }

    /// The size of a step's canvas, in its own pixels.
    pub fn size(&self, step: usize) -> Size {
        self.keyframes[step].size
    }

    /// The side of a step's pixels on the stage.
    pub fn pixel(&self, step: usize) -> f64 {
        self.keyframes[step].pixel
    }

    /// The last step that is done at a position, and how far the next has come, from 0 to 1.
    pub fn progress(&self, position: f64) -> (usize, f64) {
        let step = (position as usize).min(self.end());
        (step, eased(position - step as f64))
    }

    /// A turn swings round with its canvas. Every other operation moves each place in a straight line.
    pub fn pose(&self, position: f64) -> Pose {
        let (step, share) = self.progress(position);
        let [from, to] = [step, self.end().min(step + 1)].map(|step| self.keyframes[step]);
        if let Some(Operation::Step(Step::Turn(turn))) = self.plan.operations().get(step) {
            let canvas_matrix = Matrix::rotation(turn.degrees() * share).y_down();
            let stage_from_original = canvas_matrix * from.stage_from_original;
            return Pose { stage_from_original, canvas: from.canvas(), canvas_matrix };
        }
        let between = |from: f64, to: f64| from + (to - from) * share;
        let [start, end] = [from, to].map(|keyframe| keyframe.stage_from_original);
        let entry = |pick: fn(Matrix) -> f64| between(pick(start), pick(end));
        Pose {
            stage_from_original: Matrix::new(entry(|m| m.a), entry(|m| m.b), entry(|m| m.c), entry(|m| m.d)),
            canvas: [0, 1].map(|side| between(from.canvas()[side], to.canvas()[side])),
            canvas_matrix: Matrix::IDENTITY,
        }
    }

    /// The picture truly rotated by some other angle, on a canvas that holds it if `expand`, and
    /// otherwise on the result's.
    pub fn true_pose(&self, angle: Angle, expand: bool) -> Pose {
        let rotation = angle.matrix().y_down();
        let last = self.pose(self.end() as f64);
        let canvas = if expand { rotation.bounds(self.picture.size().to_f64()) } else { last.canvas };
        Pose { stage_from_original: rotation, canvas, ..last }
    }

    /// Maps a step's pixels, counted from the centre of its canvas, to the stage.
    pub fn stage_from_step(&self, pose: &Pose, step: usize) -> Matrix {
        let Keyframe { stage_from_original, pixel, .. } = self.keyframes[step];
        pose.stage_from_original * stage_from_original.inverse() * Matrix::scale(pixel, pixel)
    }

    /// The corners of the picture in a pose.
    pub fn outline(&self, pose: &Pose) -> [StagePosition; 4] {
        StagePosition::corners(pose.stage_from_original, self.picture.size().to_f64())
    }

    /// The corners of the picture after a true rotation.
    pub fn target(&self) -> [StagePosition; 4] {
        StagePosition::corners(self.plan.angle().matrix().y_down(), self.picture.size().to_f64())
    }

    /// The sides of a centred box that nothing ever leaves.
    pub fn extent(&self) -> [f64; 2] {
        const MOMENTS: usize = 32;
        self.extent_of((0..=MOMENTS * self.end()).map(|moment| self.pose(moment as f64 / MOMENTS as f64)))
    }

    /// As [`Replay::extent`], for the result and the true rotation alone.
    pub fn final_extent(&self) -> [f64; 2] {
        self.extent_of([self.pose(self.end() as f64)].into_iter())
    }

    fn extent_of(&self, poses: impl Iterator<Item = Pose>) -> [f64; 2] {
        let target = self.plan.angle().matrix().bounds(self.picture.size().to_f64());
        let canvases = poses.map(|pose| pose.canvas_matrix.bounds(pose.canvas));
        canvases.fold(target, |[width, height], [w, h]| [width.max(w), height.max(h)])
    }

    /// Part of a step's true pixels, with each `reduce` × `reduce` of them made into one.
    pub fn still(&self, step: usize, rect: Rect, reduce: u32, progress: &Progress) -> Result<Still, Error> {
        let pixels = self.chain(step)?.view(&self.picture, self.background, rect, reduce, progress)?;
        Ok(Still { step, reduce, pixels })
    }

    /// The most that a step can be reduced and still be sharp at `zoom` screen pixels to a stage pixel.
    pub fn reduction(&self, step: usize, zoom: f64) -> u32 {
        let longest = self.size(step).width.max(self.size(step).height);
        ((1.0 / (zoom * self.pixel(step))) as u32).clamp(1, longest)
    }

    /// The whole of a step's true pixels.
    pub fn render(&self, step: usize, progress: &Progress) -> Result<Picture, Error> {
        self.chain(step)?.render(&self.picture, self.background, progress)
    }

    fn chain(&self, step: usize) -> Result<Chain, Error> {
        Chain::new(self.picture.size(), &self.plan.operations()[..step])
    }
}
