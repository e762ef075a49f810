//! A replay as files to share: an animated GIF, or a PNG for each step.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::palette::Palette;
use super::{Guide, Replay, StagePosition, Still, sketching};
use crate::draw::{Figure, Fonts, Pen, TextBox, TextKey, TextStyle};
use crate::file::{self, Cause, FileError, Metadata, SaveOptions, ToSrgb};
use crate::raster::{ColourSum, Error, Picture, Point, Progress, Rgba, Size};

/// The most room that the stage gets, and the least width, which the captions need.
const STAGE: [f64; 2] = [604.0, 436.0];
const LEAST_WIDTH: u32 = 440;
const MARGIN: u32 = 18;
const CAPTION_HEIGHT: u32 = 44;
const FRAMES_A_STEP: usize = 14;
/// In hundredths of a second.
const MOVING: u16 = 6;
const RESTING: u16 = 90;
const FINAL: u16 = 250;

const BACKDROP: Rgba = Rgba::hex(0xdf_e3_ea);
const CHECKS: [Rgba; 2] = [Rgba::WHITE, Rgba::hex(0xf0_f0_f0)];
const TARGET: Rgba = Rgba::hex(0xf0_4e_98);
const BAR: Rgba = sketching::DARK;

pub struct ExportOptions {
    pub metadata: Metadata,
    pub save: SaveOptions,
    /// Whether an animation has them.
    pub guides: bool,
}

/// Writes the replay as a looping GIF with a caption for each step.
pub fn export_gif(
    replay: &Replay,
    options: &ExportOptions,
    path: &Path,
    progress: &Progress,
) -> Result<(), FileError> {
    let write = |out: &mut dyn std::io::Write| -> Result<(), Cause> {
        let scene = Scene::new(replay);
        let mut fonts = Fonts::bundled();
        let to_srgb = ToSrgb::new(&options.metadata);
        let still = |step| -> Result<Still, Error> {
            let mut still =
                replay.still(step, replay.size(step).rect(), replay.reduction(step, scene.zoom), progress)?;
            to_srgb.iter().for_each(|convert| convert.apply(still.pixels.pixels_mut()));
            Ok(still)
        };
        let mut before = still(0)?;
        let ramp = (0..=15).map(|level| Rgba::WHITE.mix(BAR, 17 * level));
        let guide_ramps = (1..=4).flat_map(|level| {
            [BAR, Rgba::WHITE].map(|other| sketching::BRIGHT.mix(other, 64 * (level - 1) + 63))
        });
        let ramp = ramp.chain(guide_ramps.filter(|_| options.guides));
        let fixed: Vec<Rgba> =
            ramp.chain(CHECKS).chain([BACKDROP, TARGET, replay.background().over(Rgba::WHITE)]).collect();
        let mut palette = Palette::new(&fixed, &before.pixels);

        let (width, height) = (scene.stage.width as u16, (scene.stage.height + CAPTION_HEIGHT) as u16);
        let mut encoder = gif::Encoder::new(out, width, height, &palette.rgb())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        for step in 0..=replay.end() {
            let after = still(step)?;
            let caption = scene.caption(&mut fonts, step)?;
            let number = replay
                .guides(step as f64)
                .into_iter()
                .find_map(|guide| if let Guide::Wedge { label, .. } = guide { Some(label) } else { None });
            let number =
                number.map(|number| lettering(&mut fonts, number, 15, sketching::BRIGHT)).transpose()?;
            let draw = |position: f64, still: &Still| {
                let mut frame = scene.draw(position, still)?;
                // The result is left to be seen by itself.
                if options.guides && position < replay.end() as f64 {
                    let centre = frame.rect().centre();
                    sketching::draw(&mut frame, replay.guides(position), number.as_ref(), |at| {
                        centre + [at.x * scene.zoom, at.y * scene.zoom]
                    });
                }
                Ok::<_, Error>(frame)
            };
            let slides = if step == 0 { 0..0 } else { 1..FRAMES_A_STEP };
            let slides = slides
                .map(|frame| ((step - 1) as f64 + frame as f64 / FRAMES_A_STEP as f64, &before, MOVING));
            let rest = (step as f64, &after, if step == replay.end() { FINAL } else { RESTING });
            let moments: Vec<_> = slides.chain([rest]).collect();
            let stages: Vec<_> =
                moments.par_iter().map(|&(position, still, _)| draw(position, still)).collect();
            for (stage, &(_, _, delay)) in stages.into_iter().zip(&moments) {
                let stage = stage?;
                let pixels = stage.pixels().iter().chain(caption.pixels());
                let buffer = pixels.map(|&pixel| palette.index(pixel)).collect();
                encoder.write_frame(&gif::Frame { width, height, delay, buffer, ..Default::default() })?;
                progress.advance(0)?;
            }
            before = after;
        }
        Ok(encoder.into_inner().map(drop)?)
    };
    file::write_atomically(path, |out| write(out)).map_err(|cause| cause.saving(path))
}

/// Saves the original and each step's true pixels: for `name.png`, as `name-00.png` and so on.
pub fn export_steps(
    replay: &Replay,
    ExportOptions { metadata, save: options, .. }: &ExportOptions,
    path: &Path,
    progress: &Progress,
) -> Result<(), FileError> {
    let files = || step_files(replay, path).into_iter().enumerate();
    files().try_for_each(|(step, path)| {
        replay.size(step).checked().map(drop).map_err(|error| Cause::from(error).saving(&path))
    })?;
    files().try_for_each(|(step, path)| {
        let picture = replay.render(step, progress).map_err(|error| Cause::from(error).saving(&path))?;
        file::save_with_progress(&path, &picture, metadata, options, progress)
    })
}

/// The files that [`export_steps`] writes.
pub fn step_files(replay: &Replay, path: &Path) -> Vec<PathBuf> {
    let numbered = |step| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{step:02}.png"));
        path.with_file_name(name)
    };
    (0..=replay.end()).map(numbered).collect()
}

fn lettering(fonts: &mut Fonts, words: String, size: u32, ink: Rgba) -> Result<Picture, Error> {
    let mut text = TextBox::new(fonts, &TextStyle { size, ..TextStyle::default() });
    text.press(fonts, &TextKey::Insert(words));
    text.draw(fonts, ink, BAR, true)
}

struct Scene<'a> {
    replay: &'a Replay,
    stage: Size,
    /// Pixels of the animation to one of the stage.
    zoom: f64,
}

impl<'a> Scene<'a> {
    fn new(replay: &'a Replay) -> Self {
        let extent = replay.extent();
        let fit = (STAGE[0] / extent[0]).min(STAGE[1] / extent[1]);
        let zoom = if fit >= 1.0 { fit.floor() } else { fit };
        let [width, height] = extent.map(|side| (side * zoom).ceil() as u32 + 2 * MARGIN);
        Self { replay, stage: Size::new(width.max(LEAST_WIDTH), height), zoom }
    }

    fn caption(&self, fonts: &mut Fonts, step: usize) -> Result<Picture, Error> {
        let words = match step {
            0 => {
                format!("Rotate by {:.5}", self.replay.plan().angle().degrees())
                    .trim_end_matches('0')
                    .trim_end_matches('.')
                    .to_owned()
                    + "° with shears"
            }
            _ => format!("{step} of {}   {}", self.replay.end(), self.replay.caption(step)),
        };
        let drawn = lettering(fonts, words, 19, Rgba::WHITE)?;
        let size = Size::new(self.stage.width, CAPTION_HEIGHT);
        drawn.cropped(size.rect().moved(drawn.size().centre(size)), BAR)
    }

    fn draw(&self, position: f64, still: &Still) -> Result<Picture, Error> {
        let pose = self.replay.pose(position);
        let step_from_stage = self.replay.stage_from_step(&pose, still.step).inverse();
        let canvas_from_stage = pose.canvas_matrix.inverse();
        let (centre, sides) =
            (self.stage.to_f64().map(|side| side / 2.0), self.replay.size(still.step).to_f64());
        let within = |place: [f64; 2], sides: [f64; 2]| {
            place[0].abs() <= sides[0] / 2.0 && place[1].abs() <= sides[1] / 2.0
        };
        // Enlarged pixels stay square. Reduced ones are averaged from four places.
        let enlarged = self.zoom * self.replay.pixel(still.step) >= 1.0;
        let offsets: &[[f64; 2]] =
            if enlarged { &[[0.5, 0.5]] } else { &[[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]] };
        let mut frame = Picture::from_fn(self.stage, |x, y| {
            let mut sum = ColourSum::default();
            for [dx, dy] in offsets {
                let stage = [
                    (f64::from(x) + dx - centre[0]) / self.zoom,
                    (f64::from(y) + dy - centre[1]) / self.zoom,
                ];
                let place = step_from_stage.apply(stage);
                let [column, row] =
                    [0, 1].map(|i| ((place[i] + sides[i] / 2.0) / f64::from(still.reduce)) as i32);
                let pixel = still.pixels.get(Point::new(column, row)).filter(|_| within(place, sides));
                let colour =
                    pixel.unwrap_or(self.replay.background()).over(CHECKS[(x / 8 + y / 8) as usize % 2]);
                sum.add(
                    if within(canvas_from_stage.apply(stage), pose.canvas) { colour } else { BACKDROP },
                    1,
                );
            }
            sum.mean()
        })?;
        let corners = self.replay.target().map(|StagePosition { x, y }| {
            Point::new((x * self.zoom + centre[0]).round() as i32, (y * self.zoom + centre[1]).round() as i32)
        });
        for span in
            Figure::Polygon(corners.into()).outline(Pen { width: 2, scale: 1, clip: frame.rect() }).spans()
        {
            frame.span_mut(span.y, span.rect()).fill(TARGET);
        }
        Ok(frame)
    }
}
