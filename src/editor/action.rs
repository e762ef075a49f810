//! What can be said to the editor, and which of its parts hears each thing.

use std::mem;

use super::activity::{Activity, Interruption};
use super::clipboard::{self, TextTarget};
use super::continuation::{Continuation, FollowUp};
use super::drawing::Drawing;
use super::{
    Answer, Command, Dialog, Editor, Form, PageCommand, PageScope, Picked, Purpose, WizardAction, pages,
};
use crate::draw::TextKey;
use crate::file::Theme;
use crate::raster::Point;
use crate::tools::{Pointer, ToolOptions};

/// Everything that can be said to the editor. Nothing else changes it.
#[derive(Clone, Debug)]
pub enum Action {
    Run(Command),
    Press(Pointer),
    /// Every position that the pointer has passed since it was last heard of.
    Drag(Vec<Pointer>),
    /// The button is up, after [`Action::Press`] or [`Action::DragOptions`].
    Release,
    Type(TextKey),
    SetOptions(ToolOptions),
    /// A colour or an option on its way to a value. The whole drag counts as one change.
    DragOptions(ToolOptions),
    Wizard(WizardAction),
    /// New contents for the fields of the dialog in front.
    FillIn(Form),
    Answer(Answer),
    /// What came of [`Request::Pick`](super::Request::Pick).
    Picked(Purpose, Picked),
    /// Asks for the clipboard's text, which comes as [`Request::PasteText`](super::Request::PasteText).
    FetchText,
    CopyText(String),
    CancelTask,
    DismissBanner,
    SetTheme(Theme),
    SetScope(PageScope),
    /// In points.
    WindowResized([f32; 2]),
    /// This is now the top left pixel in view, where a paste lands.
    Scrolled(Point),
}

impl Action {
    /// Whether it has to wait while slow work is under way.
    pub fn waits(&self) -> bool {
        match self {
            Self::Run(_)
            | Self::Press(_)
            | Self::Drag(_)
            | Self::Release
            | Self::Type(_)
            | Self::SetOptions(_)
            | Self::DragOptions(_)
            | Self::Wizard(_)
            | Self::FillIn(_)
            | Self::Answer(_)
            | Self::Picked(..)
            | Self::SetScope(_)
            | Self::CopyText(_)
            | Self::FetchText => true,
            Self::CancelTask
            | Self::DismissBanner
            | Self::SetTheme(_)
            | Self::WindowResized(_)
            | Self::Scrolled(_) => false,
        }
    }

    fn stops_playing(&self) -> bool {
        match self {
            Self::Run(command) => command.concerns_the_picture(),
            other => matches!(other, Self::Press(_)),
        }
    }
}

impl Editor {
    /// Hands an action to the part that it concerns, and returns what is to follow.
    pub(super) fn take_action(&mut self, action: Action) -> FollowUp {
        if let Activity::Adjusting { see_through_before } = self.activity
            && action.waits()
            && !matches!(action, Action::DragOptions(_) | Action::SetOptions(_))
        {
            self.activity = Activity::Idle;
            return Ok(vec![
                Continuation::FollowSeeThrough { before: see_through_before },
                Continuation::Take(action),
            ]);
        }
        if matches!(self.activity, Activity::Playing(_)) && action.stops_playing() {
            return Ok(self.stop_playing(action));
        }
        let context = self.toolbox.context(self.document.scene());
        let clipboard = self.services.clipboard.clone();
        match action {
            Action::Run(command) => return Ok(self.take_command(command)),
            Action::Press(pointer) => {
                self.messages.status = None;
                match &mut self.activity {
                    Activity::Idle => return Ok(Drawing::first_press(context.scene, &self.toolbox, pointer)),
                    Activity::Drawing(drawing) => return drawing.press(context, pointer),
                    Activity::Adjusting { .. }
                    | Activity::Rotating(_)
                    | Activity::Playing(_)
                    | Activity::Waiting { .. } => {}
                }
            }
            Action::Drag(path) => {
                if let Activity::Drawing(drawing) = &mut self.activity {
                    drawing.drag(context, &path)?;
                }
            }
            Action::Release => {
                if let Some(drawing) = self.activity.drawing_mut() {
                    return Ok(drawing.release(context));
                }
            }
            Action::Type(key) => {
                if let Some(drawing) = self.activity.drawing_mut() {
                    self.messages.status = drawing.type_key(context, &key);
                }
            }
            Action::SetOptions(options) => return Ok(vec![Continuation::SetOptions(options)]),
            Action::DragOptions(options) => {
                if matches!(self.activity, Activity::Idle) {
                    self.activity =
                        Activity::Adjusting { see_through_before: self.toolbox.options.see_through() };
                }
                return Ok(vec![Continuation::SetOptions(options)]);
            }
            Action::Wizard(action) => {
                if let Activity::Rotating(wizard) = &mut self.activity {
                    return wizard.take_action(action, self.choices.scope);
                }
            }
            Action::FillIn(filled) => {
                if let Activity::Waiting { on: Interruption::Dialog(Dialog::Form(form)), .. } =
                    &mut self.activity
                    && mem::discriminant(form) == mem::discriminant(&filled)
                {
                    *form = filled;
                }
            }
            Action::Answer(answer) => {
                if self.dialog().is_some_and(|dialog| dialog.takes(answer))
                    && let Some(Interruption::Dialog(dialog)) = self.activity.resume()
                {
                    return dialog.answered(answer, self.command_input());
                }
            }
            Action::Picked(purpose, picked) => match (self.activity.take_picker(purpose), picked) {
                (Some(request), picked) => return Ok(request.answered(picked, self).into_iter().collect()),
                (None, Picked::Chosen(path)) => {
                    let path = path.display();
                    return Err(format!(
                        "{path} was not used: it was chosen for a picture that is no longer open"
                    )
                    .into());
                }
                (None, Picked::Cancelled | Picked::Unavailable) => {}
            },
            Action::FetchText => {
                return Ok(vec![clipboard::paste_text(clipboard, TextTarget::Widget).into()]);
            }
            Action::CopyText(text) => return Ok(vec![clipboard::copy_text(clipboard, text).into()]),
            Action::CancelTask => self.cancel_task(),
            Action::DismissBanner => self.messages.banner = None,
            Action::SetTheme(theme) => self.settings.current.theme = theme,
            Action::SetScope(scope) => self.choices.scope = scope,
            Action::WindowResized(size) => self.settings.current.window_size = Some(size),
            Action::Scrolled(corner) => self.view_corner = corner,
        }
        Ok(Vec::new())
    }

    /// Gives a command to the shape or the text that it concerns, or else clears its way.
    fn take_command(&mut self, command: Command) -> Vec<Continuation> {
        if self.activity.front().is_some() && !command.closes_the_document() {
            return Vec::new();
        }
        // Only the very next command can bring a deleted shape back.
        if let Some(shape) = self.toolbox.deleted_shape.take_if(|_| command.concerns_the_picture())
            && matches!(command, Command::Undo | Command::Redo)
        {
            return vec![Continuation::Begin(Activity::Drawing(shape))];
        }
        let context = self.toolbox.context(self.document.scene());
        if let Activity::Drawing(drawing) = &mut self.activity {
            match command {
                Command::Nudge(by) if drawing.nudge_shape(context, by) => return Vec::new(),
                // Only a finished shape takes a nudge, so one by nothing tells whether it is that.
                Command::Delete if drawing.nudge_shape(context, Point::ZERO) => {
                    if let Activity::Drawing(shape) = mem::take(&mut self.activity) {
                        self.toolbox.deleted_shape = Some(shape);
                    }
                    return Vec::new();
                }
                Command::Escape => {
                    self.messages.status = None;
                    return drawing.escape(context);
                }
                _ => {}
            }
        }
        self.messages.status = None;
        command.prepare(self)
    }

    /// Stops an animation on the frame that is on show, so that `action` concerns what the person sees.
    fn stop_playing(&mut self, action: Action) -> Vec<Continuation> {
        let shown = self.playing_frame().map(|frame| frame.index);
        self.activity = Activity::Idle;
        let turn = shown.filter(|&index| index != self.scene().pages().open_index()).map(pages::turn_to);
        let only_stops = matches!(
            action,
            Action::Press(_) | Action::Run(Command::Page(PageCommand::Play) | Command::Escape)
        );
        turn.map(Continuation::from)
            .into_iter()
            .chain((!only_stops).then_some(Continuation::Take(action)))
            .collect()
    }

    fn cancel_task(&mut self) {
        let Some(task) = self.task() else { return };
        task.progress().cancel();
        if task.can_be_abandoned() {
            self.activity.resume();
            self.abandon_agenda();
        }
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

impl From<WizardAction> for Action {
    fn from(action: WizardAction) -> Self {
        Self::Wizard(action)
    }
}
