//! What the editor does next, as data.
//!
//! The parts of the editor do not call one another. Each answers with a list of [`Continuation`]s, and
//! [`Editor::carry_out`] is the one place that gives those their effect. They run in order. Slow work
//! holds up those that follow it, and a failure or a cancellation drops them.

use std::sync::Arc;
use std::time::Instant;

use super::PageScope;
use super::activity::{Activity, Interruption};
use super::dialog::{Dialog, Question};
use super::drawing::{Drawing, GestureEnd};
use super::files::{self, Departure, FileRequest};
use super::saving::{self, SaveChoices, SaveRequest, Saved};
use super::settings::ViewSetting;
use super::task::{Task, Work};
use super::wizard::WizardStart;
use super::{Action, Command, Comparison, Editor, EditorError, Job, Request, Zoom, image};
use super::{Choices, PageAndLayerChoices, Wizard, WizardSubject, pages};
use crate::document::{Change, Document, Marked, Move, ReadyMove, Scene, State};
use crate::draw::Fonts;
use crate::file::{Dropped, RecoverySlot, RotationChoices};
use crate::raster::{Picture, Position, Rgba};
use crate::tools::{Pointer, PressRole, Tool, ToolOptions};

/// One thing that is left to do on the editor's thread.
#[expect(clippy::large_enum_variant, reason = "only a few exist at a time")]
pub(super) enum Continuation {
    /// Takes an action from the window.
    Take(Action),
    /// Carries out a command, now that unfinished work is out of its way.
    Perform(Command),
    /// Does slow work, and then whatever that work returns.
    Work(Work),

    /// Makes a change one step of the history, which ends whatever was being drawn or rotated.
    Record(Option<Change>),
    /// Puts down whatever is floating, and leaves nothing selected.
    Deselect,
    Mark(Option<Marked>),
    /// Moves the selection's pivot, or with `None` puts it back in the middle.
    MovePivot(Option<Position>),
    /// Undoes or redoes until the picture is in this state.
    GoTo(State),
    /// Changes the document's pixels: on the spot if that is quick, and otherwise on a copy.
    Move(Move),
    /// Takes over the copy that a slow move was made on.
    CompleteMove(ReadyMove),
    ChooseLayer(usize),
    /// Takes over the scene in which another page is open.
    TurnTo(Scene),
    /// Takes note of what the file holds that pages, which have just been changed, do not.
    NoteLost(Vec<Dropped>),

    Begin(Activity),
    /// Drops whatever was being drawn or rotated.
    EndActivity,
    /// Starts a gesture with the tool in use.
    StartGesture {
        pointer: Pointer,
        role: PressRole,
    },
    /// Carries out the effect of the gesture, if there is one.
    EndGesture(GestureEnd),
    ChooseTool(Tool),
    /// Goes back to the tool that was in use before this one.
    ResumeTool,
    /// Changes to Select if something is floating that the tool in use would put down.
    SwitchToSelect,
    SetOptions(ToolOptions),
    /// Shows the see-through colour in whatever is floating, if it is no longer this one.
    FollowSeeThrough {
        before: Option<Rgba>,
    },
    ToggleSetting(ViewSetting),
    /// Shows or hides the list of layers. With `None`, it shows when there are several.
    ShowLayers(Option<bool>),
    /// Opens the wizard again on another subject, with the same choices.
    ReopenWizard(WizardSubject, Choices),
    /// Shows the methods side by side in the wizard.
    ShowComparison(Comparison),
    /// Makes these the choices that the wizard opens with.
    RememberRotation(RotationChoices),

    /// Floats a pasted picture, after asking about the canvas if it does not fit.
    Paste(Arc<Picture>),
    /// Floats a pasted picture on the canvas as it is.
    Float(Arc<Picture>),
    /// Enlarges the canvas to hold a pasted picture.
    EnlargeFor(Arc<Picture>),

    /// Leaves the open picture, after asking about any unsaved work.
    AskToLeave(Departure),
    Leave(Departure),
    /// Makes this the open document.
    Show(Box<Document>),
    /// Goes on keeping the recovery copy of the open document in the place that it came from.
    AdoptRecovery(RecoverySlot),
    /// Asks about the next recovery copy that a crash has left behind, if there is one.
    OfferRecovery,
    /// Opens the system's file dialog.
    ChooseFile(FileRequest),
    /// Opens or writes a file that has been named, after asking before it replaces one unasked.
    UseFile(files::NamedFile),
    /// Writes a file that may be replaced.
    WriteFile(FileRequest, std::path::PathBuf),
    /// Saves to the picture's own file, or asks for one.
    SaveInPlace(Option<Departure>),
    Save(SaveRequest),
    /// Takes note that the document is on disk.
    Saved(Saved),
    /// Takes note that a copy of the open page is on disk with its layers.
    LayersKept,
    /// Keeps the folder of a PDF that is being printed until the window closes.
    KeepPrinted(tempfile::TempDir),

    Ask(Dialog),
    Request(Request),
    /// Shows these words in the status bar.
    Status(String),
    /// Shows these words over the picture until they are dismissed.
    Banner(String),
}

/// What a part of the editor answers with: what is to follow, or why it could not be done.
pub(super) type FollowUp = Result<Vec<Continuation>, EditorError>;

impl From<Work> for Continuation {
    fn from(work: Work) -> Self {
        Self::Work(work)
    }
}

impl From<Question> for Continuation {
    fn from(question: Question) -> Self {
        Self::Ask(Dialog::Question(question))
    }
}

impl Editor {
    /// Carries out `follow_up`, and then what was waiting, until nothing is left or a task has to be
    /// waited for. A failure is shown in a dialog.
    pub(super) fn continue_with(&mut self, mut follow_up: FollowUp) {
        loop {
            match follow_up {
                Ok(first) => self.agenda.put_first(first),
                Err(failure) => {
                    self.abandon_agenda();
                    self.activity.interrupt(Interruption::Dialog(Dialog::error(&failure)));
                }
            }
            if let Some(drawing) = self.activity.drawing() {
                drawing.gesture().update_options(&mut self.toolbox.options);
            }
            if self.task().is_some() {
                return;
            }
            let Some(next) = self.agenda.take_next() else { return self.release_scope() };
            follow_up = self.carry_out(next);
        }
    }

    /// After a failure or a cancellation. A drag is given up too, but not what the person sees as done.
    pub(super) fn abandon_agenda(&mut self) {
        self.agenda = Agenda::default();
        if self.activity.drawing().is_some_and(|drawing| !drawing.is_worth_keeping()) {
            *self.activity.base_mut() = Activity::Idle;
        }
        self.release_scope();
    }

    /// "All pages" holds for one command, however that ends. Otherwise the next, which may come by key, would
    /// change every page unasked. The frames of an animation keep their scope.
    fn release_scope(&mut self) {
        if matches!(self.activity, Activity::Idle) && std::mem::take(&mut self.choices.is_scope_taken) {
            self.reset_scope();
        }
    }

    /// Goes back to the open page alone, except in an animation.
    fn reset_scope(&mut self) {
        if !self.scene().pages().is_animation() {
            self.choices.scope = PageScope::ThisPage;
        }
    }

    /// Gives a continuation its effect, and returns those that it leads to.
    fn carry_out(&mut self, continuation: Continuation) -> FollowUp {
        let workers = &self.services.workers;
        match continuation {
            Continuation::Take(action) => return self.take_action(action),
            Continuation::Perform(command) => {
                self.choices.is_scope_taken |= command.takes_scope();
                return command.perform(self);
            }
            Continuation::Work(work) if work.is_quick(workers) => return work.run_now(self.document.scene()),
            Continuation::Work(work) => {
                // One task that leads to another is one wait.
                let started = *self.agenda.waiting_since.get_or_insert_with(Instant::now);
                let task = Task::start(work, self.document.scene(), workers, started);
                self.activity.interrupt(Interruption::Task(task));
            }

            Continuation::Record(change) => {
                let record = change.map(|change| Continuation::Move(Move::Record(change)));
                return Ok(record
                    .into_iter()
                    .chain([Continuation::EndActivity, Continuation::SwitchToSelect])
                    .collect());
            }
            Continuation::Deselect => match self.document.scene().floating() {
                Some(floating) => return Ok(vec![image::put_down(floating).into()]),
                None => self.document.mark(None),
            },
            Continuation::Mark(marked) => self.document.mark(marked),
            Continuation::MovePivot(pivot) => self.document.set_pivot(pivot),
            Continuation::GoTo(state) => {
                let done = self.history().steps_to(state);
                let mut allowance = workers.quick_swap();
                while let Some(next) = self.document.move_towards(done) {
                    if let Some(page) = self.document.other_page_of(&next) {
                        return Ok(vec![pages::turn_to(page).into(), Continuation::GoTo(state)]);
                    }
                    if let Some(slow) = self.document.begin(next, &mut allowance)? {
                        return Ok(vec![
                            image::finish_move(slow, self.scene()).into(),
                            Continuation::GoTo(state),
                        ]);
                    }
                }
                return Ok(vec![Continuation::SwitchToSelect]);
            }
            Continuation::Move(next) => {
                if let Some(slow) = self.document.begin(next, &mut workers.quick_swap())? {
                    return Ok(vec![image::finish_move(slow, self.scene()).into()]);
                }
            }
            Continuation::CompleteMove(ready) => self.document.complete(ready),
            Continuation::ChooseLayer(index) => self.document.choose_layer(index),
            Continuation::TurnTo(scene) => {
                self.document.turn_to(scene);
                // These belong to the page that was left.
                self.activity.close_forms();
                *self.activity.base_mut() = Activity::Idle;
                self.reset_scope();
                if !self.scene().dropped().is_empty() {
                    self.messages.banner = files::notice_of_dropped(&self.document);
                }
            }
            Continuation::NoteLost(lost) => self.document.note_lost(lost),

            Continuation::Begin(activity) => {
                self.toolbox.deleted_shape = None;
                *self.activity.base_mut() = activity;
            }
            Continuation::EndActivity => *self.activity.base_mut() = Activity::Idle,
            Continuation::StartGesture { pointer, role } => {
                return Ok(vec![Drawing::start(self.scene(), &self.toolbox, pointer, role).into()]);
            }
            Continuation::EndGesture(end) => {
                if let Some(drawing) = self.activity.drawing_mut() {
                    return drawing.end(end, self.document.scene(), &self.toolbox, self.choices.scope);
                }
            }
            Continuation::ChooseTool(tool) => {
                self.toolbox.choose(tool);
                if tool == Tool::Text && !Fonts::are_loaded() {
                    // This reads the font folders while the pointer travels to the picture.
                    Job::start(workers, |_| drop(Fonts::all()));
                }
            }
            Continuation::ResumeTool => self.toolbox.resume_previous(),
            Continuation::SwitchToSelect => self.toolbox.switch_to_select(self.document.scene()),
            Continuation::SetOptions(options) => {
                self.settings.current.tools = options.to_json();
                let before = std::mem::replace(&mut self.toolbox.options, options).see_through();
                if matches!(self.activity, Activity::Idle) {
                    return Ok(vec![Continuation::FollowSeeThrough { before }]);
                }
                if let Some(drawing) = self.activity.drawing_mut() {
                    self.messages.status = drawing.restyle(self.toolbox.context(self.document.scene()));
                }
            }
            Continuation::FollowSeeThrough { before } => {
                let now = self.toolbox.options.see_through();
                if let Some(floating) = self.scene().floating()
                    && now != before
                {
                    return Ok(vec![image::see_through(floating.clone(), now).into()]);
                }
            }
            Continuation::ToggleSetting(setting) => self.settings.toggle(setting),
            Continuation::ShowLayers(is_shown) => self.choices.shows_layers = is_shown,
            Continuation::ReopenWizard(subject, choices) => {
                return Ok(vec![Wizard::open(WizardStart::Rotate(subject), Some(choices), self).into()]);
            }
            Continuation::ShowComparison(comparison) => {
                if let Activity::Rotating(wizard) = self.activity.base_mut() {
                    wizard.show_comparison(comparison);
                }
            }
            Continuation::RememberRotation(choices) => self.settings.current.rotation = choices,

            Continuation::Paste(picture)
                if self.scene().picture().rect().intersect(picture.rect()) == picture.rect() =>
            {
                return Ok(vec![Continuation::Float(picture)]);
            }
            Continuation::Paste(picture) => return Ok(vec![Question::Enlarge(picture).into()]),
            Continuation::Float(picture) => {
                // A paste that fills much of the canvas, as a screenshot does, is what will be drawn on.
                if 4 * picture.size().area() >= self.scene().picture().size().area() {
                    self.toolbox.suit_picture(&picture);
                }
                let tool = if self.tool().selects() { self.tool() } else { Tool::Select };
                return Ok(vec![
                    Continuation::Deselect,
                    self.command_input().float(picture, self.view_corner).into(),
                    Continuation::ChooseTool(tool),
                ]);
            }
            Continuation::EnlargeFor(picture) => {
                return Ok(vec![self.command_input().enlarge_for(&picture)?.into()]);
            }

            Continuation::AskToLeave(departure) => {
                self.activity.withdraw_departure();
                let begun = self.early_opening.take().and_then(|early| early.into_task_for(&departure));
                let next = if self.is_modified() {
                    Question::Unsaved(departure).into()
                } else if self.has_unsaved_work() {
                    Question::UnsavedLayers(departure, self.document.pages_with_unsaved_layers().into())
                        .into()
                } else if let Some(task) = begun {
                    self.activity.interrupt(Interruption::Task(task));
                    return Ok(Vec::new());
                } else {
                    Continuation::Leave(departure)
                };
                return Ok(vec![next]);
            }
            Continuation::Leave(departure) => {
                if departure == Departure::Quit {
                    self.shut_down();
                }
                return departure.begin();
            }
            Continuation::Show(document) => {
                self.document = *document;
                self.toolbox.suit_picture(&self.document.scene().layers()[0].layer().picture);
                self.choices = PageAndLayerChoices::for_opened(self.document.scene());
                self.activity.close_dialogs();
                *self.activity.base_mut() = Activity::Idle;
                self.messages.banner = files::notice_of_dropped(&self.document);
                self.saving = SaveChoices::for_opened(&self.document);
                if let Some(path) = &self.document.source.path {
                    self.settings.current.remember(path);
                }
                self.requests.push(Request::Zoom(Zoom::Fit, None));
            }
            Continuation::AdoptRecovery(slot) => self.recovery.adopt(slot, &self.document),
            Continuation::OfferRecovery => {
                return Ok(self.recovery.offer().into_iter().map(Continuation::from).collect());
            }
            Continuation::ChooseFile(request) => {
                // A dialog that is open already serves the newer request.
                if self.activity.take_picker(request.purpose).is_none() {
                    self.requests.push(Request::Pick(request.purpose, files::suggestion(self, &request)));
                }
                self.activity.interrupt(Interruption::Picker(request));
            }
            Continuation::UseFile(named) => return Ok(vec![named.resolve(self)]),
            Continuation::WriteFile(request, path) => {
                return Ok(request.write(path, self).into_iter().collect());
            }
            Continuation::SaveInPlace(departure) => return Ok(vec![saving::in_place(self, departure)]),
            Continuation::Save(request) => {
                return Ok(vec![request.into_work(&self.document, &self.toolbox.options).into()]);
            }
            Continuation::Saved(Saved { source, state, flattened_pages, choices, quality }) => {
                self.messages.banner = None;
                self.messages.status = Some(format!("Saved {}.", source.name()));
                if let Some(path) = &source.path {
                    self.settings.current.remember(path);
                }
                self.settings.current.jpeg_quality = quality;
                self.saving = choices;
                self.activity.withdraw_departure();
                self.document.source = source;
                self.document.set_saved(state, flattened_pages);
            }
            Continuation::LayersKept => self.document.note_layers_kept(),
            Continuation::KeepPrinted(folder) => self.printed.push(folder),

            Continuation::Ask(dialog) => self.activity.interrupt(Interruption::Dialog(dialog)),
            Continuation::Request(request) => self.requests.push(request),
            Continuation::Status(words) => self.messages.status = Some(words),
            Continuation::Banner(words) => self.messages.banner = Some(words),
        }
        Ok(Vec::new())
    }
}

/// The continuations that are waiting for their turn.
#[derive(Default)]
pub(super) struct Agenda {
    /// The next one is last.
    waiting: Vec<Continuation>,
    /// When the first task among them began.
    waiting_since: Option<Instant>,
}

impl Agenda {
    fn put_first(&mut self, continuations: Vec<Continuation>) {
        self.waiting.extend(continuations.into_iter().rev());
    }

    fn take_next(&mut self) -> Option<Continuation> {
        if self.waiting.is_empty() {
            self.waiting_since = None;
        }
        self.waiting.pop()
    }
}
