//! The system's file dialogs.

use std::path::Path;
use std::pin::Pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};
use winit::window::Window;

use crate::editor::{Action, Job, Picked, Purpose, Workers};
use crate::file::Format;

/// With no dialog to show, rfd answers as Cancel does, but sooner than any person could.
const TOO_QUICK: Duration = Duration::from_millis(400);

/// Shows the file dialogs, and collects their answers.
#[derive(Default)]
pub struct Picker {
    /// The window that the dialogs stay in front of.
    pub parent: Option<Arc<Window>>,
    /// Each dialog that has not been answered yet. A dialog cannot be closed from here.
    open: Vec<(Purpose, Job<Picked>)>,
    /// Stands in for the system, and for the person.
    #[cfg(test)]
    pub stand_in: Option<Box<dyn FnMut(Purpose) -> Picked>>,
}

impl Picker {
    /// Opens a dialog that starts on the file `start`.
    pub fn ask(&mut self, purpose: Purpose, start: &Path, workers: &Workers) {
        #[cfg(test)]
        if let Some(picked) = self.stand_in.as_mut().map(|choose| choose(purpose)) {
            return self.open.push((purpose, Job::start(workers, |_| picked)));
        }
        let mut dialog = AsyncFileDialog::new().set_title(purpose.title());
        if let Some(parent) = &self.parent {
            dialog = dialog.set_parent(parent.as_ref());
        }
        if let Some(folder) = nearest_folder(start) {
            dialog = dialog.set_directory(folder);
        }
        // Filters match case exactly on Linux, and cameras write capitals.
        let either_case = |extensions: &[&str]| -> Vec<String> {
            extensions
                .iter()
                .flat_map(|extension| [extension.to_string(), extension.to_uppercase()])
                .collect()
        };
        let mut extensions: Vec<&str> =
            purpose.formats().iter().flat_map(|format| format.extensions()).copied().collect();
        // Made here and awaited elsewhere, because macOS shows dialogs only from this thread.
        let answer: Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>> = if purpose == Purpose::Open {
            extensions.extend(Format::READ_ONLY_EXTENSIONS);
            Box::pin(
                dialog
                    .add_filter("Pictures", &either_case(&extensions))
                    .add_filter("All files", &["*"])
                    .pick_file(),
            )
        } else {
            let name = start.file_name().unwrap_or_default().to_string_lossy();
            Box::pin(dialog.add_filter("Pictures", &either_case(&extensions)).set_file_name(name).save_file())
        };
        let asked = Instant::now();
        let job = Job::start(workers, move |_| match pollster::block_on(answer) {
            Some(file) => Picked::Chosen(file.path().into()),
            None if asked.elapsed() < TOO_QUICK => Picked::Unavailable,
            None => Picked::Cancelled,
        });
        self.open.push((purpose, job));
    }

    #[cfg(test)]
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// The action that tells the editor of a dialog that has closed, if one has.
    pub fn take_answer(&mut self) -> Option<Action> {
        let (index, answer) =
            self.open.iter().enumerate().find_map(|(index, (_, job))| Some((index, job.poll()?)))?;
        let (purpose, _) = self.open.remove(index);
        Some(Action::Picked(purpose, answer.unwrap_or(Picked::Unavailable)))
    }
}

/// A dialog that is to start in a folder which is gone does not show at all.
fn nearest_folder(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).find(|folder| folder.is_dir())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_dialog_starts_in_the_nearest_folder_that_is_still_there() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(super::nearest_folder(&folder.path().join("gone/too/a.png")), Some(folder.path()));
    }
}
