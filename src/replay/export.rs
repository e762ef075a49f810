//! A replay as files to share: an animated GIF, or a PNG for each step.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Replay;
use super::gif_frames::FrameRenderer;
use crate::draw::Fonts;
use crate::file::{Cause, FileError, Format, Metadata, PageWriter, SaveOptions, Series};
use crate::page::PageRef;
use crate::raster::Progress;

/// How long a frame shows, in hundredths of a second: in motion, after a step, and at the end.
const MOVING_DELAY: u16 = 6;
const RESTING_DELAY: u16 = 90;
const FINAL_DELAY: u16 = 250;

/// What an export needs besides the replay.
pub struct ExportOptions {
    /// The original's metadata, for its colour space and for the steps' files.
    pub metadata: Metadata,
    /// How the steps' files are saved.
    pub save: SaveOptions,
    /// Whether the GIF shows the still line, the arrows and the wedge.
    pub guides: bool,
}

/// Writes the replay as a looping GIF with a caption for each step.
pub fn export_gif(
    replay: &Replay,
    options: &ExportOptions,
    path: &Path,
    progress: &Progress,
) -> Result<(), FileError> {
    let bytes = encode_gif(replay, options, progress).map_err(|cause| cause.saving(path))?;
    PageWriter::to_file(path, Format::Gif, Series::Single, &options.save).finish_as_copy(&bytes)
}

/// The bytes of the file that [`export_gif`] writes.
pub fn encode_gif(replay: &Replay, options: &ExportOptions, progress: &Progress) -> Result<Vec<u8>, Cause> {
    let renderer = FrameRenderer::new(replay, options);
    let mut fonts = Fonts::bundled();
    let mut before = renderer.step_pixels(0, progress)?;
    let mut palette = renderer.palette(&before.pixels);

    let [width, height] = renderer.frame_size().to_f64().map(|side| side as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette.rgb())?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for step in 0..=replay.end() {
        let after = renderer.step_pixels(step, progress)?;
        let frames = renderer.frames_of_step(&before, &after, &mut fonts)?;
        let rest = if step == replay.end() { FINAL_DELAY } else { RESTING_DELAY };
        for (number, frame) in (1..).zip(&frames) {
            let delay = if number == frames.len() { rest } else { MOVING_DELAY };
            let buffer = frame.pixels().iter().map(|&pixel| palette.index(pixel)).collect();
            encoder.write_frame(&gif::Frame { width, height, delay, buffer, ..Default::default() })?;
            progress.advance(0)?;
        }
        before = after;
    }
    Ok(encoder.into_inner()?)
}

/// Saves the original and each step's true pixels: for `name.png`, as `name-00.png` and so on.
///
/// They get the time `modified` if there is one. Returns what they lack, in words.
pub fn write_steps(
    replay: &Replay,
    options: &ExportOptions,
    path: &Path,
    modified: Option<SystemTime>,
    progress: &Progress,
) -> Result<Vec<&'static str>, FileError> {
    let paths = step_files(replay, path);
    // A step that is past the limits is refused before any file is written.
    for (step, path) in paths.iter().enumerate() {
        replay.size(step).checked().map_err(|error| Cause::from(error).saving(path))?;
    }
    let mut losses = Vec::new();
    for (step, path) in paths.iter().enumerate() {
        let page = replay
            .step_page(step, &options.metadata, progress)
            .map_err(|error| Cause::from(error).saving(path))?;
        let mut writer =
            PageWriter::to_file(path, Format::Png, Series::Single, &options.save).with_progress(progress);
        if let Some(time) = modified {
            writer = writer.with_modified(time);
        }
        PageRef::from(&page).add_to(&mut writer, None)?;
        losses.extend(writer.finish()?);
    }
    Ok(losses)
}

/// The files that [`write_steps`] writes.
pub fn step_files(replay: &Replay, path: &Path) -> Vec<PathBuf> {
    let numbered = |step| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{step:02}.png"));
        path.with_file_name(name)
    };
    (0..=replay.end()).map(numbered).collect()
}
