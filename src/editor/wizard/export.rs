//! Writing the wizard's replay, or a whole spin, to a file.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use super::Wizard;
use crate::editor::continuation::{Continuation, FollowUp};
use crate::editor::files::FileRequest;
use crate::editor::saving::SaveRequest;
use crate::editor::task::{Cost, Work};
use crate::editor::{Editor, Purpose};
use crate::file::SaveOptions;
use crate::page::{PageRef, SpinExport, SpinLayout};
use crate::raster::ParseError;
use crate::replay::{ExportOptions, export_gif, step_files, write_steps};

impl Wizard {
    /// The spin with the wizard's method, pivot and background.
    fn spin(&self, frames: NonZeroU32, layout: SpinLayout) -> Result<SpinExport, ParseError> {
        let chosen = self.specification()?;
        Ok(SpinExport { rotation: chosen.rotation, frames, layout, background: chosen.background })
    }

    /// Asks where to write a spin, unless it would be past the limits.
    pub(super) fn ask_for_spin_file(&self, frames: NonZeroU32, layout: SpinLayout) -> FollowUp {
        self.spin(frames, layout)?.size(self.picture().size())?;
        Ok(vec![Continuation::ChooseFile(FileRequest::new(Purpose::ExportSpin { frames, layout }))])
    }

    /// The work that writes a spin.
    pub(in crate::editor) fn export_spin(
        &self,
        frames: NonZeroU32,
        layout: SpinLayout,
        path: PathBuf,
        editor: &Editor,
    ) -> Option<Continuation> {
        let spin = self.spin(frames, layout).ok()?;
        let input = self.input.clone();
        let options = SaveOptions { strip: editor.saving.strip, ..SaveOptions::default() };
        Some(Continuation::Work(Work::new("Exporting", Cost::Writes, move |_, progress| {
            let losses =
                spin.save(PageRef::new(&input.pixels, &input.metadata), &path, &options, progress)?;
            Ok(vec![Continuation::Status(format!(
                "Exported the spin to {}.{}",
                path.display(),
                tell_losses(&losses)
            ))])
        })))
    }

    /// The files that exporting the steps under the name `path` writes.
    pub(in crate::editor) fn step_files(&self, path: &Path) -> Vec<PathBuf> {
        self.planned().map(|planned| step_files(&planned.replay, path)).unwrap_or_default()
    }

    /// The work that writes the replay on show, as a GIF or as numbered steps.
    pub(in crate::editor) fn export_replay(
        &self,
        purpose: Purpose,
        path: PathBuf,
        editor: &Editor,
    ) -> Option<Continuation> {
        let planned = self.planned()?.clone();
        let options = ExportOptions {
            metadata: editor.scene().metadata().clone(),
            save: SaveRequest::new(editor, path.clone(), None).options(editor.tool_options()),
            guides: !editor.settings().hide_guides,
        };
        Some(Continuation::Work(Work::new("Exporting", Cost::Writes, move |_, progress| {
            let status = if purpose == Purpose::ExportGif {
                export_gif(&planned.replay, &options, &path, progress)?;
                format!("Exported the replay to {}.", path.display())
            } else {
                let losses = write_steps(&planned.replay, &options, &path, None, progress)?;
                format!("Exported the steps, numbered after {}.{}", path.display(), tell_losses(&losses))
            };
            Ok(vec![Continuation::Status(status)])
        })))
    }
}

/// Sentences for the status bar about what an export lacks. There are none if it lacks nothing.
fn tell_losses(losses: &[&str]) -> String {
    losses.iter().map(|loss| format!(" It loses something. {loss}.")).collect()
}
