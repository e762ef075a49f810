//! The tool in hand: passing it the pointer, the keyboard and the options, and carrying out its effects.

use std::sync::Arc;

use super::activity::Activity;
use super::task::{Cost, Sequel, nothing_more};
use super::{Done, Editor, Job, Request, Zoom};
use crate::document::{Edit, PendingEdit};
use crate::draw::{Fonts, Overlay, TextBox, TextKey};
use crate::raster::{Error, Point, Rgba};
use crate::tools::{
    self, Context, Decoration, Effect, Escape, Gesture, Handle, PlacedHandle, Pointer, Press, SelectionUse,
    Status, Tool, ToolOptions,
};

impl Editor {
    pub(super) fn gesture(&self) -> Option<&dyn Gesture> {
        match self.activity.base() {
            Activity::Drawing { gesture, .. } => Some(gesture.as_ref()),
            _ => None,
        }
    }

    /// The text that is being typed.
    pub fn text(&self) -> Option<&TextBox> {
        self.gesture()?.text()
    }

    pub(super) fn pending_edit(&self) -> Option<PendingEdit> {
        self.gesture()?.pending_edit()
    }

    pub fn overlay(&self) -> Option<&Arc<Overlay>> {
        self.gesture()?.overlay()
    }

    pub fn decoration(&self) -> Option<Decoration> {
        self.gesture()?.decoration()
    }

    /// What a press here would take hold of.
    pub fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        self.gesture().map_or_else(
            || tools::handle_at(self.tool, self.scene(), pointer),
            |gesture| gesture.handle_at(pointer),
        )
    }

    /// The handles to show to a pointer of this reach and view.
    pub fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        self.gesture().map_or_else(
            || tools::handles(self.tool, self.scene(), pointer),
            |gesture| gesture.handles(pointer),
        )
    }

    /// The angle or the size that a drag has come to.
    pub fn figure(&self) -> Option<String> {
        self.gesture()?.figure()
    }

    pub fn hint(&self) -> &'static str {
        match self.gesture().and_then(Gesture::hint) {
            Some(hint) => hint,
            None if self.tool.selects() && self.selection().is_some() => {
                "Drag to move, Ctrl-drag to copy. The round handle turns, and Ctrl with a side handle skews."
            }
            None => self.tool.info().hint,
        }
    }

    /// Pressing the other button during a drag cancels it, as in Paint.
    pub(super) fn press(&mut self, pointer: Pointer) -> Done {
        self.status = None;
        match &mut self.activity {
            Activity::Idle => {
                let grip = self.handle_at(pointer);
                let start = Box::new(move |editor: &mut Self| editor.start_gesture(pointer, grip, false));
                let keeps_selection = grip.is_some() || self.tool.info().selection == SelectionUse::Leaves;
                if keeps_selection { start(self) } else { self.deselect(start) }
            }
            Activity::Drawing { gesture, held: Some(_) } if gesture.text().is_none() => self.escape(),
            Activity::Drawing { held, .. } => {
                *held = Some(pointer.button);
                let status =
                    self.with_gesture(|gesture, context| gesture.press(context, pointer)).transpose()?;
                if status != Some(Status::GivesWay) {
                    return self.end_if(status);
                }
                let next =
                    move |editor: &mut Self| editor.start_gesture(pointer, editor.handle_at(pointer), true);
                self.end_gesture(true, false, Box::new(next))
            }
            Activity::Adjusting { .. } | Activity::Rotating(_) | Activity::Waiting { .. } => Ok(()),
        }
    }

    pub(super) fn escape(&mut self) -> Done {
        match self.with_gesture(|gesture, context| gesture.escape(context)) {
            Some(Escape::Finishes) => return self.finish_gesture(false, nothing_more()),
            Some(Escape::Cancels) => self.cancel_gesture(),
            Some(Escape::Stays) | None => self.let_go(),
        }
        Ok(())
    }

    fn let_go(&mut self) {
        if let Activity::Drawing { held, .. } = self.activity.base_mut() {
            *held = None;
        }
    }

    /// Returns whether there is a shape in hand, which the arrow keys and Delete act on.
    pub(super) fn nudge_shape(&mut self, by: Point) -> bool {
        self.with_gesture(|gesture, context| gesture.nudge(context, by)) == Some(true)
    }

    fn start_gesture(&mut self, pointer: Pointer, grip: Option<Handle>, follows: bool) -> Done {
        let (tool, scene, tool_options) = (self.tool, self.scene().clone(), self.tool_options.clone());
        self.work("Working", Cost::Pixels(tools::start_cost(tool, &scene, grip)), move |progress| {
            let context = Context { scene: &scene, tool_options: &tool_options };
            let gesture = tools::start(Press { tool, context, pointer, follows, progress }, grip)?;
            Ok(move |editor: &mut Self| {
                editor.activity = Activity::Drawing { gesture, held: Some(pointer.button) };
                Ok(())
            })
        })
    }

    pub(super) fn drag(&mut self, path: &[Pointer]) -> Done {
        if matches!(self.activity, Activity::Drawing { held: Some(_), .. }) {
            self.with_gesture(|gesture, context| gesture.drag(context, path)).transpose()?;
        }
        Ok(())
    }

    pub(super) fn release(&mut self) -> Done {
        match self.activity.base_mut() {
            Activity::Drawing { held: held @ Some(_), .. } => {
                *held = None;
                let status = self.with_gesture(|gesture, context| gesture.release(context));
                self.end_if(status)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn type_key(&mut self, key: &TextKey) {
        let typed = self.with_gesture(|gesture, context| gesture.type_key(context, key));
        self.explain_undrawn(typed);
    }

    /// What has grown too large to draw is kept, so that it can be cut down again.
    fn explain_undrawn(&mut self, drawn: Option<Result<(), Error>>) {
        self.status = drawn.and_then(Result::err).map(|error| format!("That cannot be drawn: {error}."));
    }

    fn with_gesture<T>(&mut self, act: impl FnOnce(&mut dyn Gesture, Context<'_>) -> T) -> Option<T> {
        let Activity::Drawing { gesture, .. } = self.activity.base_mut() else { return None };
        let stood = gesture.pending_edit().is_some();
        let result =
            act(gesture.as_mut(), Context { scene: self.document.scene(), tool_options: &self.tool_options });
        self.revision += u64::from(stood || gesture.pending_edit().is_some());
        Some(result)
    }

    fn end_if(&mut self, status: Option<Status>) -> Done {
        if status == Some(Status::Ends) { self.end_gesture(true, false, nothing_more()) } else { Ok(()) }
    }

    /// Ends it as it stands. With `keep_floating`, text stays as the selection.
    pub(super) fn finish_gesture(&mut self, keep_floating: bool, then: Sequel) -> Done {
        self.end_gesture(false, keep_floating, then)
    }

    /// The gesture stays on show, and so is not lost, until its step is recorded.
    fn end_gesture(&mut self, released: bool, keep_floating: bool, then: Sequel) -> Done {
        self.let_go();
        let Some(effect) = self.with_gesture(|gesture, context| gesture.effect(context, released)) else {
            return then(self);
        };
        match effect {
            Effect::Commit(name, edit) => return self.commit(name, edit, then),
            Effect::CommitFloating(name, edit) if keep_floating => return self.commit(name, edit, then),
            Effect::CommitFloating(name, edit) => {
                let tool = self.tool;
                let put_down = move |editor: &mut Self| {
                    editor.deselect(Box::new(move |editor| {
                        editor.tool = tool;
                        then(editor)
                    }))
                };
                return self.commit(name, edit, Box::new(put_down));
            }
            Effect::Lay(name, overlay) => {
                let area = overlay.area();
                let lay = move |scene: &_, _: &_| {
                    let mut edit = Edit::new(scene);
                    edit.lay(scene, &overlay)?;
                    Ok(edit.finish(scene, name)?)
                };
                return self.step("Drawing", area, lay, then);
            }
            Effect::Reshape(edit, frame) => return self.reshape_selection(edit, frame, then),
            Effect::Transform(edit, step) => return self.transform_lifted(edit, step, then),
            Effect::ResizeCanvas(size) => return self.set_canvas(size, Point::ZERO, self.background(), then),
            Effect::Nothing => self.cancel_gesture(),
            Effect::Mark(marked) => {
                self.cancel_gesture();
                self.document.mark(marked);
            }
            Effect::Zoom { at, closer } => {
                self.cancel_gesture();
                self.requests.push(Request::Zoom(if closer { Zoom::In } else { Zoom::Out }, Some(at)));
            }
            Effect::Pick(button, colour) => {
                self.cancel_gesture();
                std::mem::swap(&mut self.tool, &mut self.previous_tool);
                self.reach_for_selection();
                return self.change_options(|tool_options| {
                    *tool_options.colour_mut(button) = colour;
                    tool_options.remember(colour);
                });
            }
        }
        then(self)
    }

    fn commit(&mut self, name: &'static str, edit: Edit, then: Sequel) -> Done {
        self.step("Drawing", edit.edited_tiles().area(), move |scene, _| Ok(edit.finish(scene, name)?), then)
    }

    pub(super) fn cancel_gesture(&mut self) {
        if self.gesture().is_some() {
            *self.activity.base_mut() = Activity::Idle;
        }
    }

    /// After a failure or a cancellation: a drag is given up, but not what the person sees as done.
    pub(super) fn drop_passing_gesture(&mut self) {
        if self.pending_edit().is_none() && self.text().is_none() {
            self.cancel_gesture();
        }
    }

    pub(super) fn choose_tool(&mut self, tool: Tool) -> Done {
        let take_up = move |editor: &mut Self| {
            if tool != editor.tool {
                editor.previous_tool = std::mem::replace(&mut editor.tool, tool);
            }
            if tool == Tool::Text && !Fonts::are_loaded() {
                // Reads the font folders while the pointer travels to the picture.
                Job::start(&editor.services.workers, |_| drop(Fonts::all()));
            }
            Ok(())
        };
        match tool.info().selection {
            SelectionUse::PutsDown => self.deselect(Box::new(take_up)),
            SelectionUse::Handles | SelectionUse::Leaves => take_up(self),
        }
    }

    /// Takes up a tool that can handle whatever is floating.
    pub(super) fn reach_for_selection(&mut self) {
        if self.scene().floating().is_some() && !self.tool.selects() {
            self.tool = Tool::Select;
        }
    }

    /// Shows a change of colour or option in whatever is unfinished or floating.
    pub(super) fn set_options(&mut self, tool_options: ToolOptions) -> Done {
        self.settings.current.tools = tool_options.to_json();
        let before = std::mem::replace(&mut self.tool_options, tool_options).see_through();
        if matches!(self.activity, Activity::Idle) {
            return self.follow_see_through(before, nothing_more());
        }
        let restyled = self.with_gesture(|gesture, context| gesture.restyle(context));
        self.explain_undrawn(restyled);
        Ok(())
    }

    pub(super) fn drag_options(&mut self, tool_options: ToolOptions) -> Done {
        if matches!(self.activity, Activity::Idle) {
            self.activity = Activity::Adjusting { see_through_before: self.tool_options.see_through() };
        }
        self.set_options(tool_options)
    }

    pub(super) fn end_adjusting(&mut self, then: Sequel) -> Done {
        let Activity::Adjusting { see_through_before } = self.activity else { return then(self) };
        self.activity = Activity::Idle;
        self.follow_see_through(see_through_before, then)
    }

    fn follow_see_through(&mut self, before: Option<Rgba>, then: Sequel) -> Done {
        let see_through = self.tool_options.see_through();
        let Some(floating) = self.scene().floating().filter(|_| see_through != before).cloned() else {
            return then(self);
        };
        let name = if see_through.is_some() { "Transparent selection" } else { "Opaque selection" };
        let area = floating.bounds().size().area();
        let change = move |scene: &_, _: &_| {
            let mut edit = Edit::new(scene);
            edit.float(floating.seen_through(see_through)?.or(Some(floating)));
            Ok(edit.finish(scene, name)?)
        };
        self.step("Working", area, change, then)
    }
}
