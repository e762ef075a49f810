//! One use of a tool: passing its gesture the pointer and the keyboard, and turning the gesture's
//! effect into continuations.

use super::activity::Activity;
use super::continuation::{Continuation, FollowUp};
use super::image::{self, CommandInput};
use super::task::{Cost, Work};
use super::toolbox::Toolbox;
use super::{PageScope, Request, Zoom};
use crate::document::{Edit, Scene};
use crate::draw::TextKey;
use crate::raster::{Error, Point};
use crate::tools::{
    self, Button, Context, Effect, Ending, Escape, Gesture, LiftableShape, Nudge, Pointer, Press, PressRole,
    SelectionUse, StartCost, Status, Tool, ZoomStep,
};
use crate::unique::unique_id;

/// Why a gesture ends, which decides whether what it made stays floating.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GestureEnd {
    /// It came to its own end.
    Released,
    /// A command cut it short.
    Interrupted,
    /// A command that acts on the selection cut it short, so typed text stays floating.
    Selected,
    /// A command that turns or stretches cut it short, so a finished shape floats too.
    ShapeSelected,
}

/// A gesture that is under way.
pub(super) struct Drawing {
    gesture: Box<dyn Gesture>,
    /// The button that is down.
    held: Option<Button>,
    /// Differs after each change to the gesture, and from that of any other gesture.
    revision: u64,
}

impl Drawing {
    /// What a press leads to when no gesture is under way.
    pub fn first_press(scene: &Scene, toolbox: &Toolbox, pointer: Pointer) -> Vec<Continuation> {
        let start = Continuation::StartGesture { pointer, role: PressRole::Starts };
        let on_handle = tools::handle_at(toolbox.tool(), scene, pointer).is_some();
        if toolbox.tool() == Tool::Redact && !on_handle && !scene.layer().style.is_plain() {
            let reason =
                if scene.layer().style.visible { "lets what is under it show through" } else { "is hidden" };
            return vec![Continuation::Banner(format!("This layer {reason}, so it cannot hide anything."))];
        }
        if on_handle || toolbox.tool().info().selection == SelectionUse::Leaves {
            vec![start]
        } else {
            vec![Continuation::Deselect, start]
        }
    }

    /// The work that begins a gesture. That can be slow, as for a fill or for lifting a selection.
    pub fn start(scene: &Scene, toolbox: &Toolbox, pointer: Pointer, role: PressRole) -> Work {
        let tool = toolbox.tool();
        let tool_options = toolbox.options.clone();
        let handle = tools::handle_at(tool, scene, pointer);
        let cost = match tools::start_cost(tool, scene, handle) {
            StartCost::Pixels(pixels) => Cost::Pixels(pixels),
            StartCost::ReadsFonts => Cost::Unknown,
        };
        Work::new("Working", cost, move |scene, progress| {
            let context = Context { scene, options: &tool_options };
            let gesture = tools::start(Press { tool, context, pointer, role, progress }, handle)?;
            let drawing = Self { gesture, held: Some(pointer.button), revision: unique_id() };
            Ok(vec![Continuation::Begin(Activity::Drawing(drawing))])
        })
    }

    pub fn gesture(&self) -> &dyn Gesture {
        self.gesture.as_ref()
    }

    fn gesture_mut(&mut self) -> &mut dyn Gesture {
        self.revision = unique_id();
        self.gesture.as_mut()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Whether it holds something that the person sees as done, such as text or a finished shape.
    pub fn is_worth_keeping(&self) -> bool {
        self.gesture.pending_edit().is_some() || self.gesture.text().is_some()
    }

    /// Whether it can stay as it is behind a question.
    pub fn survives_a_question(&self) -> bool {
        self.held.is_none() && self.is_worth_keeping()
    }

    /// Another press. Pressing the other button during a drag cancels it, as in Paint.
    pub fn press(&mut self, context: Context<'_>, pointer: Pointer) -> FollowUp {
        if self.held.is_some() && self.gesture.text().is_none() {
            return Ok(self.escape(context));
        }
        self.held = Some(pointer.button);
        let end = Continuation::EndGesture(GestureEnd::Released);
        Ok(match self.gesture_mut().press(context, pointer)? {
            Status::Continues => Vec::new(),
            Status::Ends => vec![end],
            Status::GivesWay => {
                vec![end, Continuation::StartGesture { pointer, role: PressRole::PutsDownAndStarts }]
            }
        })
    }

    pub fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        if self.held.is_some() { self.gesture_mut().drag(context, path) } else { Ok(()) }
    }

    pub fn release(&mut self, context: Context<'_>) -> Vec<Continuation> {
        if self.held.take().is_some() && self.gesture_mut().release(context) == Status::Ends {
            return vec![Continuation::EndGesture(GestureEnd::Released)];
        }
        Vec::new()
    }

    pub fn escape(&mut self, context: Context<'_>) -> Vec<Continuation> {
        self.held = None;
        match self.gesture_mut().escape(context) {
            Escape::Finishes => vec![Continuation::EndGesture(GestureEnd::Interrupted)],
            Escape::Cancels => vec![Continuation::EndActivity],
            Escape::Stays => Vec::new(),
        }
    }

    /// Moves it if it is a finished shape, which the arrow keys and Delete act on. Returns whether it is.
    pub fn nudge_shape(&mut self, context: Context<'_>, by: Point) -> bool {
        self.gesture_mut().nudge(context, by) == Nudge::Moved
    }

    /// Returns words for the status bar if the text can no longer be drawn.
    pub fn type_key(&mut self, context: Context<'_>, key: &TextKey) -> Option<String> {
        self.gesture_mut().type_key(context, key).err().map(explain_undrawn)
    }

    /// Shows a change of colour or option. Returns words for the status bar if that cannot be drawn.
    pub fn restyle(&mut self, context: Context<'_>) -> Option<String> {
        self.gesture_mut().restyle(context).err().map(explain_undrawn)
    }

    /// What comes of ending it as it stands. It stays on show, and so is not lost, until its step has
    /// been recorded.
    pub fn end(&mut self, end: GestureEnd, scene: &Scene, toolbox: &Toolbox, scope: PageScope) -> FollowUp {
        self.held = None;
        if end == GestureEnd::ShapeSelected
            && let Some(shape) = self.gesture.liftable_shape(toolbox.context(scene))
        {
            return Ok(vec![lift(shape).into()]);
        }
        let input = CommandInput::new(scene, &toolbox.options, scope);
        let ending = if end == GestureEnd::Released { Ending::Completed } else { Ending::Interrupted };
        Ok(match self.gesture.effect(toolbox.context(scene), ending) {
            Effect::Nothing => vec![Continuation::EndActivity],
            Effect::Commit(name, edit) => vec![image::commit(name, edit).into()],
            Effect::CommitFloating(name, edit)
                if matches!(end, GestureEnd::Selected | GestureEnd::ShapeSelected) =>
            {
                vec![image::commit(name, edit).into()]
            }
            Effect::CommitFloating(name, edit) => {
                vec![
                    image::commit(name, edit).into(),
                    Continuation::Deselect,
                    Continuation::ChooseTool(toolbox.tool()),
                ]
            }
            Effect::Lay(name, overlay) if toolbox.tool() == Tool::Redact && scene.layers().len() > 1 => {
                let warning = "Only this layer is redacted. The others keep what they hold there, and so does an .ora file.";
                vec![image::lay(name, overlay).into(), Continuation::Banner(warning.into())]
            }
            Effect::Lay(name, overlay) => vec![image::lay(name, overlay).into()],
            Effect::Reshape(edit, frame) => {
                vec![image::reshape(edit, frame).map_or(Continuation::EndActivity, Continuation::from)]
            }
            Effect::Transform(edit, step) => vec![input.transform_lifted(edit, step)?.into()],
            Effect::ResizeCanvas(size) => vec![input.drag_canvas_to(size)?.into()],
            Effect::Mark(marked) => vec![Continuation::EndActivity, Continuation::Mark(marked)],
            Effect::MovePivot(pivot) => vec![Continuation::EndActivity, Continuation::MovePivot(pivot)],
            Effect::Zoom(step, at) => {
                let zoom = match step {
                    ZoomStep::In => Zoom::In,
                    ZoomStep::Out => Zoom::Out,
                };
                vec![Continuation::EndActivity, Continuation::Request(Request::Zoom(zoom, Some(at)))]
            }
            Effect::Pick(button, colour) => {
                let options = toolbox.options_with(|options| {
                    *options.colour_mut(button) = colour;
                    options.remember(colour);
                });
                vec![
                    Continuation::EndActivity,
                    Continuation::ResumeTool,
                    Continuation::SwitchToSelect,
                    Continuation::SetOptions(options),
                ]
            }
        })
    }
}

/// The step that makes a finished shape a floating selection.
fn lift(shape: LiftableShape) -> Work {
    Work::step("Drawing", Cost::Pixels(shape.area()), move |scene, _| {
        let mut edit = Edit::new(scene);
        edit.float(Some(shape.lift()?));
        Ok(edit.finish(scene, shape.name)?)
    })
}

/// What has grown too large to draw is kept, so that it can be cut down again.
fn explain_undrawn(error: Error) -> String {
    format!("That cannot be drawn: {error}.")
}
