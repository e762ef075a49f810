//! Everything the window does, without the window: commands, questions, gestures and the wizard.
//!
//! It is told things by [`Action`]s, and is only ever doing one [`Activity`].

mod action;
mod activity;
mod clipboard;
mod command;
mod dialog;
mod drawing;
mod files;
mod forms;
mod image;
mod job;
mod recovery;
mod settings;
mod task;
#[cfg(test)]
pub mod tests;
mod wizard;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::document::{Document, Edit, History, Scene, Selection, Sheet};
use crate::file::{Folders, Metadata, Settings, SourceFile};
use crate::raster::{Picture, Point, Position, Rect};
use crate::tools::{Tool, ToolOptions};
pub use action::Action;
use activity::{Activity, Interruption};
pub use clipboard::Clipboard;
pub use command::{Command, Zoom};
pub use dialog::{Answer, Dialog, Question};
pub use files::{Picked, Purpose};
pub use forms::{CanvasForm, Form, SaveForm, StretchForm};
pub use job::{Job, Workers};
use recovery::Recovery;
use settings::SettingsStore;
pub use task::Task;
pub use wizard::{Aids, Choices, Comparison, Mode, Planned, Playback, Wizard, WizardAction};

/// What the editor needs from the world around it.
#[derive(Clone)]
pub struct Services {
    /// Where slow work is done.
    pub workers: Workers,
    /// The system's clipboard.
    pub clipboard: Arc<dyn Clipboard>,
    /// Without them, nothing is kept between runs.
    pub folders: Option<Folders>,
}

/// Something that only the window can do.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Ask for a file, starting from this one, and answer with [`Action::Picked`].
    Pick(Purpose, PathBuf),
    /// About a place in the picture, or else the pointer.
    Zoom(Zoom, Option<Position>),
    CopyText(String),
    /// Give this to whatever has the keyboard.
    PasteText(String),
    Close,
}

/// Why something could not be done, in words for the person who asked.
type Failure = Box<dyn std::error::Error + Send + Sync>;
type Done = Result<(), Failure>;

pub struct Editor {
    document: Document,
    activity: Activity,
    tool: Tool,
    previous_tool: Tool,
    tool_options: ToolOptions,
    /// Counts the changes to text and shapes that stand uncommitted.
    revision: u64,
    /// Stays until it is dismissed or the picture is replaced.
    banner: Option<String>,
    /// Shown in place of the hint until the next command or press.
    status: Option<String>,
    view_corner: Point,
    /// While a task's sequel runs: when that task began.
    waiting_since: Option<Instant>,
    requests: Vec<Request>,
    saving: files::Saving,
    settings: SettingsStore,
    recovery: Recovery,
    services: Services,
}

impl Editor {
    /// Starts on `picture`, untitled, and offers back any work that a crash left behind.
    pub fn new(picture: Picture, services: Services) -> Self {
        let settings = SettingsStore::load(services.folders.clone());
        let mut editor = Self {
            document: Document::new(
                Sheet::new(Arc::new(picture), Metadata::default()),
                SourceFile::default(),
            ),
            activity: Activity::Idle,
            tool: Tool::Pencil,
            previous_tool: Tool::Pencil,
            tool_options: ToolOptions::from_json(&settings.current.tools),
            revision: 0,
            banner: None,
            status: None,
            view_corner: Point::ZERO,
            waiting_since: None,
            requests: Vec::new(),
            saving: files::Saving::default(),
            settings,
            recovery: Recovery::new(services.folders.as_ref().map(|folders| folders.recovery.clone())),
            services,
        };
        editor.offer_recovery();
        editor
    }

    /// Whether [`Editor::act`] would take it now. If not, it is for the caller to keep until then.
    pub fn accepts(&self, action: &Action) -> bool {
        self.task().is_none() || !action.waits()
    }

    pub fn act(&mut self, action: impl Into<Action>) {
        let action = action.into();
        if !self.accepts(&action) {
            return;
        }
        let ends_adjusting =
            action.waits() && !matches!(action, Action::DragOptions(_) | Action::SetOptions(_));
        self.attempt(|editor| match editor.activity {
            Activity::Adjusting { .. } if ends_adjusting => {
                editor.end_adjusting(Box::new(|editor| editor.take(action)))
            }
            _ => editor.take(action),
        });
    }

    fn take(&mut self, action: Action) -> Done {
        match action {
            Action::Run(command) => return self.run(command),
            Action::Press(pointer) => return self.press(pointer),
            Action::Drag(path) => return self.drag(&path),
            Action::Release => return self.release(),
            Action::Type(key) => self.type_key(&key),
            Action::SetOptions(tool_options) => return self.set_options(tool_options),
            Action::DragOptions(tool_options) => return self.drag_options(tool_options),
            Action::Wizard(action) => return self.steer_wizard(action),
            Action::FillIn(form) => self.fill_in(form),
            Action::Answer(answer) => return self.answer(answer),
            Action::Picked(picked) => return self.picked(picked),
            Action::FetchText => {
                return self.fetch_text(|editor, text| editor.requests.push(Request::PasteText(text)));
            }
            Action::CopyText(text) => return self.copy_text(text),
            Action::CancelTask => self.cancel_task(),
            Action::DismissBanner => self.banner = None,
            Action::SetTheme(theme) => self.settings.current.theme = theme,
            Action::WindowResized(size) => self.settings.current.window_size = Some(size),
            Action::Scrolled(corner) => self.view_corner = corner,
        }
        Ok(())
    }

    /// Takes in finished work and keeps the recovery copy fresh. Returns how soon to call it again
    /// if nothing else happens.
    pub fn update(&mut self, now: Instant) -> Option<Duration> {
        self.update_task();
        if let Activity::Rotating(wizard) = self.activity.base_mut() {
            wizard.update(&self.services.workers);
        }
        [self.settings.update(now, &self.services.workers), self.update_recovery(now)]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    /// The blocks of the scene's picture that changed since the last call. `None` stands for all.
    pub fn take_damage(&mut self) -> Option<Vec<Rect>> {
        self.document.take_damage()
    }

    /// What has been committed.
    pub fn scene(&self) -> &Scene {
        self.document.scene()
    }

    /// The edit that is open, to be shown in place of the scene wherever they differ.
    pub fn open_edit(&self) -> Option<&Edit> {
        match self.activity.base() {
            Activity::Drawing { gesture, .. } => gesture.edit(),
            Activity::Rotating(wizard) => Some(wizard.lifted()),
            Activity::Idle | Activity::Adjusting { .. } | Activity::Waiting { .. } => None,
        }
    }

    /// The selection as it is shown.
    pub fn selection(&self) -> Option<&Selection> {
        self.open_edit().map_or(self.scene().selection(), Edit::selection)
    }

    pub fn history(&self) -> &History {
        self.document.history()
    }

    pub fn tool(&self) -> Tool {
        self.tool
    }

    pub fn tool_options(&self) -> &ToolOptions {
        &self.tool_options
    }

    pub fn settings(&self) -> &Settings {
        &self.settings.current
    }

    pub fn banner(&self) -> Option<&str> {
        self.banner.as_deref()
    }

    pub fn status(&self) -> Option<&str> {
        self.status.as_deref()
    }

    pub fn workers(&self) -> &Workers {
        &self.services.workers
    }

    /// Whether a dialog of ours or of the system's is open.
    pub fn is_asking(&self) -> bool {
        self.activity.interruptions().any(|on| !matches!(on, Interruption::Task(_)))
    }

    pub fn is_adjusting(&self) -> bool {
        matches!(self.activity, Activity::Adjusting { .. })
    }

    /// Typed text and shapes count before they are committed, since closing would lose them.
    pub fn is_modified(&self) -> bool {
        self.document.is_modified() || self.pending_edit().is_some()
    }

    pub fn title(&self) -> String {
        format!("{}{} - Shear Paint", if self.is_modified() { "*" } else { "" }, self.document.source.name())
    }
}
