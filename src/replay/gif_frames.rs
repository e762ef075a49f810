//! Draws the frames of a replay's GIF: the stage with the picture on it, and a caption bar below.

use rayon::prelude::*;

use super::guide_pixels::{self, BRIGHT, DARK};
use super::palette::SharedPalette;
use super::{ExportOptions, Guide, Replay, StagePosition, Still, degrees_text};
use crate::draw::{Edges, Figure, Fonts, Pen, TextBox, TextKey, TextStyle};
use crate::file::ToSrgb;
use crate::raster::{ColourSum, Error, Picture, Point, Position, Progress, Rgba, Size};

/// The most room that the stage gets, in pixels of the GIF.
const LARGEST_STAGE: [f64; 2] = [604.0, 436.0];
/// The width that the captions need.
const LEAST_WIDTH: u32 = 440;
const MARGIN: u32 = 18;
const CAPTION_HEIGHT: u32 = 44;
const FRAMES_A_STEP: usize = 14;

const BACKDROP: Rgba = Rgba::hex(0xdf_e3_ea);
const CHECKERBOARD: [Rgba; 2] = [Rgba::WHITE, Rgba::hex(0xf0_f0_f0)];
const TARGET: Rgba = Rgba::hex(0xf0_4e_98);

/// Draws any moment of one replay at the size of the GIF.
pub struct FrameRenderer<'a> {
    replay: &'a Replay,
    options: &'a ExportOptions,
    /// The part of a frame above the caption.
    stage: Size,
    /// How many pixels of the GIF make one of the stage.
    zoom: f64,
    /// The place on the stage that is shown in the middle.
    middle: StagePosition,
}

impl<'a> FrameRenderer<'a> {
    pub fn new(replay: &'a Replay, options: &'a ExportOptions) -> Self {
        let [top_left, bottom_right] = replay.bounds();
        let extent = bottom_right - top_left;
        let middle = top_left + extent.map(|side| side / 2.0);

        let fit = (LARGEST_STAGE[0] / extent[0]).min(LARGEST_STAGE[1] / extent[1]);
        let zoom = if fit >= 1.0 { fit.floor() } else { fit };
        let [width, height] = extent.map(|side| (side * zoom).ceil() as u32 + 2 * MARGIN);
        Self { replay, options, stage: Size::new(width.max(LEAST_WIDTH), height), zoom, middle }
    }

    pub fn frame_size(&self) -> Size {
        Size::new(self.stage.width, self.stage.height + CAPTION_HEIGHT)
    }

    /// A step's pixels in sRGB, reduced as far as the GIF's size allows.
    pub fn step_pixels(&self, step: usize, progress: &Progress) -> Result<Still, Error> {
        let reduce = self.replay.reduction(step, self.zoom);
        let mut still = self.replay.still(step, self.replay.size(step).rect(), reduce, progress)?;
        if let Some(to_srgb) = ToSrgb::new(&self.options.metadata) {
            to_srgb.apply(still.pixels.pixels_mut());
        }
        Ok(still)
    }

    /// A palette for `original`, with the colours of the stage and the blends at the edges of letters and guides.
    pub fn palette(&self, original: &Picture) -> SharedPalette {
        let mut fixed: Vec<Rgba> = (0..=15).map(|level| Rgba::WHITE.mix(DARK, 17 * level)).collect();
        if self.options.guides {
            for cover in [63, 127, 191, 255] {
                fixed.extend([BRIGHT.mix(DARK, cover), BRIGHT.mix(Rgba::WHITE, cover)]);
            }
        }
        fixed.extend(CHECKERBOARD);
        fixed.extend([BACKDROP, TARGET, self.replay.background().over(Rgba::WHITE)]);
        SharedPalette::new(&fixed, original)
    }

    /// The frames in which `before` slides into place, and last one of `after` at rest.
    pub fn frames_of_step(
        &self,
        before: &Still,
        after: &Still,
        fonts: &mut Fonts,
    ) -> Result<Vec<Picture>, Error> {
        let caption = draw_text(fonts, self.caption(after.step), 19, Rgba::WHITE)?;
        let count = if after.step == 0 { 1 } else { FRAMES_A_STEP };
        // Text needs the fonts to itself, so it is drawn before the work is shared among the cores.
        let mut moments = Vec::new();
        for frames_left in (0..count).rev() {
            let position = after.step as f64 - frames_left as f64 / FRAMES_A_STEP as f64;
            // The result is left to be seen by itself.
            let has_guides = self.options.guides && position < self.replay.end() as f64;
            let guides = if has_guides { self.replay.guides(position) } else { Vec::new() };
            let label =
                guides.iter().find_map(Guide::label).map(|text| draw_text(fonts, text.into(), 15, BRIGHT));
            moments.push((
                position,
                if frames_left == 0 { after } else { before },
                guides,
                label.transpose()?,
            ));
        }
        let frames = moments.into_par_iter().map(|(position, still, guides, label)| {
            let mut stage = self.draw_stage(position, still)?;
            guide_pixels::draw(&mut stage, guides, label.as_ref(), |place| self.frame_from_stage(place));
            if self.options.guides && self.replay.plan().pivot().is_some() {
                guide_pixels::draw_pivot(&mut stage, self.frame_from_stage(self.replay.pivot()));
            }
            let mut frame = stage.cropped(self.frame_size().rect(), DARK)?;
            let in_bar = Size::new(self.stage.width, CAPTION_HEIGHT).centre(caption.size());
            frame.combine(&caption, in_bar + Point::new(0, self.stage.height as i32), |_, new| new);
            Ok(frame)
        });
        frames.collect()
    }

    fn caption(&self, step: usize) -> String {
        match step {
            0 => format!("Rotate by {} with shears", degrees_text(self.replay.plan().angle().degrees(), 5)),
            _ => format!("{step} of {}   {}", self.replay.end(), self.replay.caption(step)),
        }
    }

    fn frame_from_stage(&self, place: StagePosition) -> Position {
        self.stage.rect().centre() + (place - self.middle).map(|gap| gap * self.zoom)
    }

    /// The canvas and `still` in their pose at `position`, and the outline of the true rotation.
    fn draw_stage(&self, position: f64, still: &Still) -> Result<Picture, Error> {
        let pose = self.replay.pose(position);
        let step_from_stage = self.replay.step_map(&pose, still.step).inverse();
        let canvas_from_stage = pose.canvas_map.inverse();
        let step_sides = self.replay.size(still.step).to_f64();
        let is_within =
            |[x, y]: [f64; 2], [width, height]: [f64; 2]| x.abs() <= width / 2.0 && y.abs() <= height / 2.0;
        let colour_at = |on_stage: [f64; 2], checker: Rgba| {
            if !is_within(canvas_from_stage.apply(on_stage), pose.canvas) {
                return BACKDROP;
            }
            let place = step_from_stage.apply(on_stage);
            let [column, row] =
                [0, 1].map(|i| ((place[i] + step_sides[i] / 2.0) / f64::from(still.reduce)) as i32);
            match still.pixels.get(Point::new(column, row)) {
                Some(pixel) if is_within(place, step_sides) => pixel.over(checker),
                _ => self.replay.background().over(checker),
            }
        };
        // Enlarged pixels stay square. Reduced ones are averaged from four places.
        let is_enlarged = self.zoom * self.replay.pixel(still.step) >= 1.0;
        let offsets: &[[f64; 2]] = if is_enlarged {
            &[[0.5, 0.5]]
        } else {
            &[[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]]
        };
        let origin = self.frame_from_stage(StagePosition::default());
        let mut frame = Picture::from_fn(self.stage, |x, y| {
            let mut sum = ColourSum::default();
            for [dx, dy] in offsets {
                let on_stage =
                    [f64::from(x) + dx - origin.x, f64::from(y) + dy - origin.y].map(|gap| gap / self.zoom);
                sum.add(colour_at(on_stage, CHECKERBOARD[(x / 8 + y / 8) as usize % 2]), 1);
            }
            sum.mean()
        })?;
        let corners = self.replay.target().map(|corner| (self.frame_from_stage(corner) + [0.5; 2]).pixel());
        let pen = Pen { width: 2, scale: 1, clip: frame.rect() };
        for span in Figure::Polygon(corners.into()).outline(pen).spans() {
            frame.span_mut(span.y, span.rect()).fill(TARGET);
        }
        Ok(frame)
    }
}

/// One line of text, `size` px high, on the caption bar's colour.
fn draw_text(fonts: &mut Fonts, words: String, size: u32, ink: Rgba) -> Result<Picture, Error> {
    let mut text = TextBox::new(fonts, &TextStyle { size, ..TextStyle::default() });
    text.press(fonts, &TextKey::Insert(words));
    text.draw(fonts, ink, DARK, Edges::Smooth)
}
