//! Everything the window does, without the window: commands, questions, gestures and the wizard.
//!
//! The window tells the editor things by [`Action`]s, and reads it through the methods in `view.rs`.
//! The editor does one [`Activity`] at a time. `action.rs` hands each action to the part that it
//! concerns, that part answers with [`Continuation`]s, and `continuation.rs` carries those out.

mod action;
mod activity;
mod animation;
mod clipboard;
mod command;
mod continuation;
mod dialog;
mod drawing;
mod early;
mod files;
mod forms;
mod image;
mod job;
mod layers;
mod pages;
mod printing;
mod priority;
mod recovery;
mod saving;
mod scope;
mod settings;
mod task;
#[cfg(test)]
pub mod tests;
mod toolbox;
mod view;
mod whole_picture;
mod wizard;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::document::{Document, Scene};
use crate::file::Folders;
use crate::raster::{Picture, Point, Position, Rect};
use crate::tools::ToolOptions;
pub use action::Action;
use activity::Activity;
pub use clipboard::Clipboard;
pub use command::{Command, Zoom};
use continuation::{Agenda, Continuation};
pub use dialog::{Answer, Dialog, Question};
pub use early::EarlyOpening;
pub use files::{Picked, Purpose};
pub use forms::{CanvasForm, Form, SaveForm, StretchForm, StretchUnit};
use image::CommandInput;
pub use job::{Job, Workers};
pub use layers::LayerCommand;
pub use pages::PageCommand;
pub use printing::Viewer;
use recovery::Recovery;
use saving::SaveChoices;
pub use saving::SaveRequest;
pub use scope::PageScope;
use settings::SettingsStore;
pub use task::Task;
use toolbox::Toolbox;
pub use wizard::{
    Aids, Choices, Comparison, DraggableSkew, Mode, Planned, Playback, Wizard, WizardAction, WizardSubject,
};

/// What the editor needs from the world around it.
#[derive(Clone)]
pub struct Services {
    /// Where slow work is done.
    pub workers: Workers,
    /// The system's clipboard.
    pub clipboard: Arc<dyn Clipboard>,
    /// The system's PDF viewer.
    pub viewer: Viewer,
    /// Where settings and recovery copies go. Without them, nothing is kept between runs.
    pub folders: Option<Folders>,
}

/// Something that only the window can do.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Ask for a file, starting from this one, and answer with [`Action::Picked`].
    Pick(Purpose, PathBuf),
    /// Zoom about a position in the picture, or else about the pointer.
    Zoom(Zoom, Option<Position>),
    CopyText(String),
    /// Give this text to whatever has the keyboard.
    PasteText(String),
    Close,
}

/// Why something could not be done, in words for the person who asked.
type EditorError = Box<dyn std::error::Error + Send + Sync>;

/// What the editor tells the person without a dialog.
#[derive(Default)]
struct Messages {
    /// Stays over the picture until it is dismissed or the picture is replaced.
    banner: Option<String>,
    /// Takes the hint's place in the status bar until the next command or press.
    status: Option<String>,
}

/// How the person has chosen to work with the open document's pages and layers.
#[derive(Default)]
struct PageAndLayerChoices {
    scope: PageScope,
    /// Whether a command has taken up the scope, which then ends with that command's dialog or work.
    is_scope_taken: bool,
    /// Whether the list of layers is on show. With `None`, it is when there are several.
    shows_layers: Option<bool>,
}

impl PageAndLayerChoices {
    fn for_opened(scene: &Scene) -> Self {
        Self { scope: PageScope::usual_for(scene.pages()), ..Self::default() }
    }
}

/// The state of one window.
pub struct Editor {
    document: Document,
    activity: Activity,
    agenda: Agenda,
    toolbox: Toolbox,
    choices: PageAndLayerChoices,
    saving: SaveChoices,
    /// The folders of the PDFs that a viewer may still be reading.
    printed: Vec<tempfile::TempDir>,
    settings: SettingsStore,
    recovery: Recovery,
    messages: Messages,
    requests: Vec<Request>,
    /// The file that is expected to be opened first.
    early_opening: Option<EarlyOpening>,
    /// The top left pixel in view, where a paste lands.
    view_corner: Point,
    services: Services,
}

impl Editor {
    /// Starts on `picture`, untitled, and offers back any work that a crash left behind.
    pub fn new(picture: Picture, services: Services) -> Self {
        let settings = SettingsStore::load(services.folders.clone());
        let mut editor = Self {
            document: Document::untitled(picture),
            activity: Activity::Idle,
            agenda: Agenda::default(),
            toolbox: Toolbox::new(ToolOptions::from_json(&settings.current.tools)),
            choices: PageAndLayerChoices::default(),
            saving: SaveChoices::default(),
            printed: Vec::new(),
            settings,
            recovery: Recovery::new(services.folders.as_ref().map(|folders| folders.recovery.clone())),
            messages: Messages::default(),
            requests: Vec::new(),
            early_opening: None,
            view_corner: Point::ZERO,
            services,
        };
        editor.continue_with(Ok(vec![Continuation::OfferRecovery]));
        editor
    }

    /// Says that the open picture is the program's own sample.
    pub fn mark_as_sample(&mut self) {
        self.document.is_sample = true;
    }

    /// Whether [`Editor::act`] would take an action now. If not, the caller keeps it until then.
    pub fn accepts(&self, action: &Action) -> bool {
        self.task().is_none() || !action.waits()
    }

    pub fn act(&mut self, action: impl Into<Action>) {
        let action = action.into();
        if self.accepts(&action) {
            let follow_up = self.take_action(action);
            self.continue_with(follow_up);
        }
    }

    /// Takes in finished work, and keeps the settings and the recovery copy fresh. Returns how soon to
    /// call it again if nothing else happens.
    pub fn update(&mut self, now: Instant) -> Option<Duration> {
        if let Some(task) = self.task()
            && let Some(follow_up) = task.poll()
        {
            let was_cancelled = follow_up.is_err() && task.progress().is_cancelled();
            self.activity.resume();
            if was_cancelled { self.abandon_agenda() } else { self.continue_with(follow_up) }
        }
        let next_frame = self.play(now);
        let workers = &self.services.workers;
        if let Activity::Rotating(wizard) = self.activity.base_mut() {
            wizard.update(workers);
        }
        if let Some(complaint) = self.recovery.take_complaint() {
            self.messages.banner = Some(complaint);
        }
        let next_copy = self.recovery.update(now, &self.document, self.activity.drawing(), workers);
        [self.settings.update(now, workers), next_copy, next_frame].into_iter().flatten().min()
    }

    /// Runs an animation on, if one is playing. Returns how long it is until its next frame.
    fn play(&mut self, now: Instant) -> Option<Duration> {
        let Activity::Playing(player) = &mut self.activity else { return None };
        player.update(now, &self.services.workers).unwrap_or_else(|failure| {
            self.activity = Activity::Idle;
            self.continue_with(Err(failure));
            None
        })
    }

    /// Stores the settings and deletes the recovery copy, once the work has been saved or given up.
    pub fn shut_down(&mut self) {
        self.recovery.close();
        self.printed.clear();
        self.settings.flush();
    }

    /// Writes a recovery copy of the latest work before it returns, because the program is about to end.
    pub fn rescue(&mut self) {
        self.recovery.rescue(&self.document, self.activity.drawing());
    }

    /// What the editor has asked of the window since the last call.
    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    /// The blocks of the scene's picture that changed since the last call. `None` stands for all.
    pub fn take_damage(&mut self) -> Option<Vec<Rect>> {
        self.document.take_damage()
    }

    fn command_input(&self) -> CommandInput<'_> {
        CommandInput::new(self.document.scene(), &self.toolbox.options, self.choices.scope)
    }
}
