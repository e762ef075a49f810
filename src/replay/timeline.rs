//! Where the picture and its canvas are at each moment of a replay.

use std::sync::Arc;

use super::{StageMap, StagePosition};
use crate::file::Metadata;
use crate::page::{PageRef, TransformedPage};
use crate::raster::{DeepPicture, Error, Picture, Progress, Rect, Rgba, Size};
use crate::transform::{Angle, Canvas, Chain, Matrix, Operation, Plan, Step};

/// A plan at work on a picture.
///
/// A *position* counts the operations done: 0 is the original, and 1.5 is halfway through the
/// second. Every operation is shown about the plan's pivot, which therefore never moves on the stage.
#[derive(Clone)]
pub struct Replay {
    plan: Plan,
    picture: Arc<Picture>,
    /// The same with 16 bits a channel, for the steps' files.
    deep: Option<Arc<DeepPicture>>,
    background: Rgba,
    /// There is one for the original, and one for the result of each operation.
    keyframes: Vec<Keyframe>,
}

/// How things stand between two operations. A pose is a blend of two of these.
#[derive(Clone, Copy)]
struct Keyframe {
    picture: StageMap,
    canvas_centre: StagePosition,
    /// The side of one of this step's pixels. Supersampling makes the pixels finer rather than the
    /// picture larger, so that the view can stay as it is.
    pixel: f64,
    size: Size,
}

impl Keyframe {
    /// The pose at rest.
    fn pose(self) -> Pose {
        let canvas = StageMap { matrix: Matrix::IDENTITY, centre: self.canvas_centre };
        Pose::new(self.picture, canvas, self.size.to_f64().map(|side| side * self.pixel))
    }
}

/// How far a step has come after `share` of its time, if it starts and stops gently. Both run from 0 to 1.
pub(super) fn eased(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}

/// Where the picture and its canvas are at some position.
#[derive(Clone, Copy)]
pub struct Pose {
    /// How the original lies on the stage.
    pub picture: StageMap,
    /// How the canvas lies there. It is upright except during a turn.
    pub canvas_map: StageMap,
    /// The canvas's width and height on the stage.
    pub canvas: [f64; 2],
}

impl Pose {
    fn new(picture: StageMap, canvas_map: StageMap, canvas: [f64; 2]) -> Self {
        Self { picture, canvas_map, canvas }
    }

    /// The canvas's corners, in order round it.
    pub fn canvas_corners(&self) -> [StagePosition; 4] {
        self.canvas_map.corners(self.canvas)
    }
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
            let matrix = (Matrix::scale(pixel, pixel) * plan.product(step)).y_down();
            let picture = StageMap::about(pivot_on_stage(&plan), matrix);
            keyframes.push(Keyframe {
                picture,
                canvas_centre: canvas_centre(&plan, step, pixel),
                pixel,
                size,
            });
        }
        Self { plan, picture, deep: None, background, keyframes }
    }

    /// The same replay, whose steps are saved from these pixels of 16 bits a channel, if there are any.
    pub fn with_depth(self, deep: Option<DeepPicture>) -> Self {
        Self { deep: deep.map(Arc::new), ..self }
    }

    /// The place that never moves: the plan's pivot, or else the centre.
    pub fn pivot(&self) -> StagePosition {
        pivot_on_stage(&self.plan)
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
        let [from, to] = [step, self.end().min(step + 1)].map(|step| self.keyframes[step].pose());
        if let Some(Operation::Step(Step::Turn(turn))) = self.plan.operations().get(step) {
            let swing = self.rotation(turn.degrees() * share);
            return Pose::new(swing * from.picture, swing * from.canvas_map, from.canvas);
        }
        Pose::new(
            from.picture.towards(to.picture, share),
            from.canvas_map.towards(to.canvas_map, share),
            [0, 1].map(|side| from.canvas[side] + (to.canvas[side] - from.canvas[side]) * share),
        )
    }

    /// A true clockwise rotation about the pivot.
    fn rotation(&self, degrees: f64) -> StageMap {
        StageMap::about(self.pivot(), Matrix::rotation(degrees).y_down())
    }

    /// The picture truly rotated by some other angle, for which there is no plan yet. A canvas that crops
    /// keeps the size that this plan gives it.
    pub fn unplanned_pose(&self, angle: Angle, canvas: Canvas) -> Pose {
        let picture = self.rotation(angle.degrees());
        let last = self.pose(self.end() as f64);
        let around_picture = StageMap { matrix: Matrix::IDENTITY, ..picture };
        match canvas {
            Canvas::Expand => {
                Pose::new(picture, around_picture, picture.matrix.bounds(self.picture.size().to_f64()))
            }
            Canvas::Inside | Canvas::Proportional => Pose::new(picture, around_picture, last.canvas),
            Canvas::Keep => Pose::new(picture, last.canvas_map, last.canvas),
        }
    }

    /// How a step's pixels lie on the stage when the picture is in `pose`.
    pub fn step_map(&self, pose: &Pose, step: usize) -> StageMap {
        let Keyframe { picture, canvas_centre, pixel, .. } = self.keyframes[step];
        let at_rest = StageMap { matrix: Matrix::scale(pixel, pixel), centre: canvas_centre };
        pose.picture * picture.inverse() * at_rest
    }

    /// The corners of the picture in a pose.
    pub fn outline(&self, pose: &Pose) -> [StagePosition; 4] {
        pose.picture.corners(self.picture.size().to_f64())
    }

    /// The corners of the picture after a true rotation.
    pub fn target(&self) -> [StagePosition; 4] {
        self.rotation(self.plan.angle().degrees()).corners(self.picture.size().to_f64())
    }

    /// The sides of a box about the stage's centre that nothing ever leaves.
    pub fn extent(&self) -> [f64; 2] {
        centred_box(self.bounds())
    }

    /// As [`Replay::extent`], for the result and the true rotation alone.
    pub fn final_extent(&self) -> [f64; 2] {
        centred_box(self.bounds_of([self.end() as f64].into_iter()))
    }

    /// The top left and the bottom right of the smallest box that nothing ever leaves.
    pub(super) fn bounds(&self) -> [StagePosition; 2] {
        const MOMENTS: usize = 32;
        self.bounds_of((0..=MOMENTS * self.end()).map(|moment| moment as f64 / MOMENTS as f64))
    }

    fn bounds_of(&self, positions: impl Iterator<Item = f64>) -> [StagePosition; 2] {
        let corners =
            positions.flat_map(|position| self.pose(position).canvas_corners()).chain(self.target());
        corners.fold([self.pivot(); 2], |[least, most], StagePosition { x, y }| {
            [[least.x.min(x), least.y.min(y)], [most.x.max(x), most.y.max(y)]].map(StagePosition::new)
        })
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

    /// The whole of a step, as a page to save. `metadata` is the original's.
    pub fn step_page(
        &self,
        step: usize,
        metadata: &Metadata,
        progress: &Progress,
    ) -> Result<TransformedPage, Error> {
        let original = PageRef { picture: &self.picture, deep: self.deep.as_deref(), metadata };
        original.transformed(&self.chain(step)?, self.plan.product(step), self.background, progress)
    }

    /// The whole of a step's true pixels.
    #[cfg(test)]
    pub fn render(&self, step: usize, progress: &Progress) -> Result<Picture, Error> {
        Ok(self.step_page(step, &Metadata::default(), progress)?.picture)
    }

    fn chain(&self, step: usize) -> Result<Chain, Error> {
        Chain::new(self.picture.size(), &self.plan.operations()[..step])
    }
}

fn pivot_on_stage(plan: &Plan) -> StagePosition {
    let centre = plan.chain().sizes()[0].rect().centre();
    StagePosition::new(plan.pivot().unwrap_or(centre) - centre)
}

/// Where a step's canvas must lie for the pivot to stay where it is. `pixel` is the side of its pixels.
fn canvas_centre(plan: &Plan, step: usize, pixel: f64) -> StagePosition {
    let Some(pivot) = plan.pivot() else { return StagePosition::default() };
    if let Some(Operation::FrameAt(..)) = plan.operations()[..step].last() {
        // That is the original's own canvas again.
        return StagePosition::default();
    }
    let to_centre = plan.chain().sizes()[step].rect().centre() - plan.chain().locate_after(step, pivot);
    pivot_on_stage(plan) + to_centre.map(|gap| gap * pixel)
}

/// The sides of the smallest box about the stage's centre that holds both places.
fn centred_box([least, most]: [StagePosition; 2]) -> [f64; 2] {
    [2.0 * most.x.max(-least.x), 2.0 * most.y.max(-least.y)]
}
