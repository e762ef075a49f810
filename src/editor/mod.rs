//! Everything the window does, without the window: commands, questions, gestures and the wizard.

mod clipboard;
mod command;
mod dialog;
mod files;
mod forms;
mod image;
mod job;
mod pointer;
mod recovery;
#[cfg(test)]
pub mod tests;
mod wizard;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::document::{Document, Marked};
use crate::draw::{Fonts, Region};
use crate::file::{Folders, Metadata, Settings, Source};
use crate::raster::{Picture, Point, Progress};
use crate::tools::{Gesture, Kit, Pointer, Tool};
pub use clipboard::Clipboard;
pub use command::{Command, Zoom};
pub use dialog::{Answer, Dialog, Question};
pub use files::{Picked, Purpose};
pub use forms::{CanvasForm, StretchForm};
pub use job::{Job, Waker};
use recovery::Recovery;
pub use wizard::{Comparison, Planned, Way, Wizard};

/// What the editor needs from the world around it.
#[derive(Clone)]
pub struct Services {
    pub waker: Waker,
    pub clipboard: Arc<dyn Clipboard>,
    /// Without them, nothing is kept between runs.
    pub folders: Option<Folders>,
}

/// Something that only the window can do.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Ask for a file, starting from this one, and answer through [`Editor::picked`].
    Pick(Purpose, PathBuf),
    /// About a place in the picture, or else the pointer.
    Zoom(Zoom, Option<[f64; 2]>),
    CopyText(String),
    Close,
}

/// Why something could not be done, in words for the person who asked.
type Failure = Box<dyn std::error::Error + Send + Sync>;
type Done = Result<(), Failure>;
/// What is left to do on the editor's thread once slow work has ended.
type Sequel = Box<dyn FnOnce(&mut Editor) -> Done + Send>;

/// Slow work that everything else waits for.
pub struct Task {
    pub label: &'static str,
    pub started: Instant,
    job: Job<Result<Sequel, Failure>>,
    /// Whether it writes a file, so that cancelling must wait to learn whether it did.
    writes: bool,
}

impl Task {
    pub fn progress(&self) -> &Progress {
        self.job.progress()
    }
}

pub struct Editor {
    pub document: Document,
    pub kit: Kit,
    pub settings: Settings,
    pub wizard: Option<Wizard>,
    /// The last one is in front.
    pub dialogs: Vec<Dialog>,
    /// Stays until it is dismissed or the picture is replaced.
    pub banner: Option<String>,
    /// Shown in place of the hint until the next command or press.
    pub status: Option<String>,
    /// The top left pixel in view, where a paste lands.
    pub view_corner: Point,
    tool: Tool,
    previous_tool: Tool,
    gesture: Option<Box<dyn Gesture>>,
    /// The pointer, while its button is down.
    held: Option<Pointer>,
    /// The kit that the gesture and the selection were last drawn with.
    drawn_with: Kit,
    task: Option<Task>,
    waiting: VecDeque<Command>,
    requests: Vec<Request>,
    saving: files::Saving,
    stored_settings: Settings,
    settings_due: Option<Instant>,
    recovery: Recovery,
    services: Services,
}

impl Editor {
    /// Starts on `picture`, untitled, and offers back any work that a crash left behind.
    pub fn new(picture: Picture, services: Services) -> Self {
        let settings = services.folders.as_ref().map(Settings::load).unwrap_or_default();
        let recovery = Recovery::new(services.folders.as_ref().map(|folders| folders.recovery.clone()));
        Self {
            document: Document::new(Arc::new(picture), Metadata::default(), Source::default()),
            kit: Kit::default(),
            stored_settings: settings.clone(),
            settings_due: None,
            settings,
            wizard: None,
            dialogs: recovery.offer().into_iter().collect(),
            banner: None,
            status: None,
            view_corner: Point::ZERO,
            tool: Tool::Pencil,
            previous_tool: Tool::Pencil,
            gesture: None,
            held: None,
            drawn_with: Kit::default(),
            task: None,
            waiting: VecDeque::new(),
            requests: Vec::new(),
            saving: files::Saving::default(),
            recovery,
            services,
        }
    }

    pub fn tool(&self) -> Tool {
        self.tool
    }

    pub fn task(&self) -> Option<&Task> {
        self.task.as_ref()
    }

    pub fn waker(&self) -> &Waker {
        &self.services.waker
    }

    /// Unfinished text and shapes count, since closing would lose them.
    pub fn is_modified(&self) -> bool {
        self.document.is_modified() || (self.gesture.is_some() && self.document.is_editing())
    }

    pub fn title(&self) -> String {
        format!("{}{} - Shear Paint", if self.is_modified() { "*" } else { "" }, self.document.source.name())
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    /// Takes in finished work and keeps the recovery copy fresh. Returns how soon to call it again
    /// if nothing else happens.
    pub fn update(&mut self, now: Instant) -> Option<Duration> {
        if let Some(result) = self.task.as_ref().and_then(|task| task.job.poll()) {
            let cancelled = self.task.take().is_some_and(|task| task.progress().is_cancelled());
            match result.map_err(Failure::from).flatten() {
                Ok(sequel) => self.attempt(sequel),
                Err(_) if cancelled => self.abandon(),
                Err(failure) => self.attempt(|_| Err(failure)),
            }
        }
        while self.task.is_none()
            && let Some(command) = self.waiting.pop_front()
        {
            self.run(command);
        }
        self.attempt(Self::follow_kit);
        if let Some(wizard) = &mut self.wizard {
            wizard.update(&self.services.waker);
        }
        [self.update_settings(now), self.update_recovery(now)].into_iter().flatten().min()
    }

    /// Does it now, or as soon as the slow work under way has ended.
    pub fn run(&mut self, command: Command) {
        if self.task.is_some() {
            return self.waiting.push_back(command);
        }
        if let Some(obstacle) = command.obstacle(self) {
            self.status =
                (!matches!(command, Command::Escape | Command::Nudge(_))).then(|| format!("{obstacle}."));
            return;
        }
        self.status = None;
        self.attempt(|editor| editor.perform(command));
    }

    fn perform(&mut self, command: Command) -> Done {
        let was_drawing = self.gesture.is_some();
        if matches!(command, Command::Escape) && !self.is_typing() {
            self.cancel_gesture();
        } else if !command.is_passive() {
            self.finish_gesture(command.takes_selection())?;
        }
        let done = self.document.history().done();
        match command {
            Command::New => self.leave_for(files::Next::New)?,
            Command::Open => self.leave_for(files::Next::Pick)?,
            Command::OpenPath(path) => self.leave_for(files::Next::Open(path))?,
            Command::PasteAsNew => self.paste_as_new(),
            Command::Quit => self.leave_for(files::Next::Quit)?,
            Command::Save => self.save(),
            Command::SaveAs => self.pick(Purpose::Save),
            Command::Undo => self.go_to(done.saturating_sub(1)),
            Command::Redo => self.go_to(done + 1),
            Command::GoTo(done) => self.go_to(done),
            Command::Cut => self.copy(true)?,
            Command::Copy => self.copy(false)?,
            Command::Paste => self.paste(),
            Command::SelectAll => {
                self.tool = Tool::Select;
                self.document.mark(Marked::new(Region::of_rect(self.document.picture().rect()), &[]))?;
            }
            Command::Delete => self.delete("Delete")?,
            Command::Nudge(by) => self.nudge(by)?,
            Command::Enter | Command::Escape if was_drawing => {}
            Command::Enter | Command::Escape => self.document.mark(None)?,
            Command::Wizard => self.open_wizard()?,
            Command::Straighten => {
                self.open_wizard()?;
                self.wizard.iter_mut().for_each(Wizard::straighten);
            }
            Command::StretchSkew => self.open_stretch_form()?,
            Command::Flip(axis) => self.apply_step(crate::transform::Step::Flip(axis))?,
            Command::Turn(turn) => self.apply_step(crate::transform::Step::Turn(turn))?,
            Command::CanvasSize => {
                let form = CanvasForm::new(
                    self.document.picture().size(),
                    self.document.background(self.kit.secondary),
                );
                self.dialogs.push(Dialog::CanvasSize(form));
            }
            Command::Crop => self.crop()?,
            Command::Trim => self.trim()?,
            Command::Invert => self.invert()?,
            Command::Clear => self.clear()?,
            Command::Zoom(zoom) => self.requests.push(Request::Zoom(zoom, None)),
            Command::ToggleGrid => {
                self.settings.grid ^= true;
                self.status =
                    self.settings.grid.then(|| "The pixel grid shows from a zoom of 400% up.".into());
            }
            Command::ToggleHistory => self.settings.show_history ^= true,
            Command::Tool(tool) => self.choose_tool(tool)?,
            Command::SwapColours => std::mem::swap(&mut self.kit.primary, &mut self.kit.secondary),
            Command::Keys => self.dialogs.push(Dialog::Keys),
            Command::About => self.dialogs.push(Dialog::About),
        }
        Ok(())
    }

    fn choose_tool(&mut self, tool: Tool) -> Done {
        if tool != self.tool {
            self.previous_tool = std::mem::replace(&mut self.tool, tool);
        }
        if tool == Tool::Text {
            // Reads the font folders while the pointer travels to the picture.
            Job::start(&self.services.waker, |_| drop(Fonts::all()));
        }
        if !tool.selects() && !tool.only_looks() {
            self.document.mark(None)?;
        }
        Ok(())
    }

    fn go_to(&mut self, done: usize) {
        self.document.go_to(done);
        self.reach_for_selection();
    }

    /// Takes up a tool that can handle whatever is floating.
    fn reach_for_selection(&mut self) {
        if self.document.floating().is_some() && !self.tool.selects() {
            self.tool = Tool::Select;
        }
    }

    /// Starts slow work. Its sequel runs in a later [`Editor::update`].
    fn start<S>(
        &mut self,
        label: &'static str,
        writes: bool,
        work: impl FnOnce(&Progress) -> Result<S, Failure> + Send + 'static,
    ) where
        S: FnOnce(&mut Self) -> Done + Send + 'static,
    {
        let job = Job::start(&self.services.waker, |progress| Ok(Box::new(work(progress)?) as Sequel));
        self.task = Some(Task { label, started: Instant::now(), job, writes });
    }

    pub fn cancel_task(&mut self) {
        if let Some(task) = &self.task {
            task.progress().cancel();
            if !task.writes {
                self.task = None;
                self.abandon();
            }
        }
    }

    /// If the action fails, takes back whatever it had begun and says why.
    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Done) {
        if let Err(failure) = action(self) {
            self.abandon();
            let mut message = failure.to_string();
            if let Some(first) = message.get_mut(..1) {
                first.make_ascii_uppercase();
            }
            self.dialogs.push(Dialog::Error(message + "."));
        }
    }

    /// Drops what was under way and whatever was to follow it. An open wizard stays as it is.
    fn abandon(&mut self) {
        self.waiting.clear();
        self.saving.next = None;
        if self.wizard.is_none() {
            self.cancel_gesture();
        }
    }

    /// Stores changed settings after a pause, so that resizing the window is not a stream of writes.
    fn update_settings(&mut self, now: Instant) -> Option<Duration> {
        const PAUSE: Duration = Duration::from_secs(1);
        if self.settings == self.stored_settings || self.services.folders.is_none() {
            return None;
        }
        let wait = self.settings_due.get_or_insert(now + PAUSE).checked_duration_since(now);
        if wait.is_none() {
            self.store_settings();
        }
        wait
    }

    /// Writes the settings if they changed. They are a convenience, so a failure is passed over.
    fn store_settings(&mut self) {
        self.settings_due = None;
        if let Some(folders) =
            self.services.folders.as_ref().filter(|_| self.settings != self.stored_settings)
        {
            let _ = self.settings.store(&self.stored_settings, folders);
            self.stored_settings = self.settings.clone();
        }
    }
}
