//! The system's file dialogs.

use std::path::Path;
use std::pin::Pin;
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};

use crate::editor::{Editor, Job, Picked, Purpose, Waker};
use crate::file::Format;

/// With no dialog to show, rfd answers as Cancel does, but sooner than any person could.
const TOO_QUICK: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct Picker {
    open: Option<Job<(Purpose, Picked)>>,
}

impl Picker {
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn ask(&mut self, purpose: Purpose, start: &Path, waker: &Waker) {
        let mut dialog = AsyncFileDialog::new().set_title(purpose.title());
        if let Some(folder) = start.parent() {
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
        self.open = Some(Job::start(waker, move |_| {
            let picked = match pollster::block_on(answer) {
                Some(file) => Picked::Chosen(file.path().into()),
                None if asked.elapsed() < TOO_QUICK => Picked::Unavailable,
                None => Picked::Cancelled,
            };
            (purpose, picked)
        }));
    }

    /// Gives the editor the answer, once there is one.
    pub fn deliver(&mut self, editor: &mut Editor) {
        if let Some(Ok((purpose, picked))) = Job::take_finished(&mut self.open) {
            editor.picked(purpose, picked);
        }
    }
}
