//! What the window reads from the editor in order to draw it. Nothing here changes anything.

use std::sync::Arc;

use super::activity::{Activity, Interruption};
use super::animation::ShownFrame;
use super::{Dialog, Editor, PageScope, Task, Wizard, Workers};
use crate::document::{Edit, History, Scene, Selection};
use crate::draw::{Overlay, TextBox};
use crate::file::Settings;
use crate::tools::{self, Decoration, Gesture, Handle, PlacedHandle, Pointer, Tool, ToolOptions};

/// The document.
impl Editor {
    /// What has been committed.
    pub fn scene(&self) -> &Scene {
        self.document.scene()
    }

    pub fn history(&self) -> &History {
        self.document.history()
    }

    /// The edit that is open, to be shown in place of the scene wherever they differ.
    pub fn open_edit(&self) -> Option<&Edit> {
        match self.activity.base() {
            Activity::Drawing(drawing) => drawing.gesture().edit(),
            Activity::Rotating(wizard) => Some(wizard.lifted()),
            Activity::Idle | Activity::Adjusting { .. } | Activity::Playing(_) | Activity::Waiting { .. } => {
                None
            }
        }
    }

    /// The selection as it is shown.
    pub fn selection(&self) -> Option<&Selection> {
        self.open_edit().map_or(self.scene().selection(), Edit::selection)
    }

    /// Typed text and shapes count before they are committed, since closing would lose them.
    pub fn is_modified(&self) -> bool {
        self.document.is_modified() || self.gesture().and_then(Gesture::pending_edit).is_some()
    }

    /// Whether closing would lose anything: changes, or layers that were saved only flattened.
    pub fn has_unsaved_work(&self) -> bool {
        self.is_modified() || self.document.has_unsaved_work()
    }

    /// The pages that a change of the whole picture goes to.
    pub fn scope(&self) -> PageScope {
        self.choices.scope
    }

    pub fn shows_layers(&self) -> bool {
        self.choices.shows_layers.unwrap_or_else(|| self.scene().page().has_layers())
    }

    pub fn is_playing(&self) -> bool {
        matches!(self.activity.base(), Activity::Playing(_))
    }

    /// The frame of an animation that is shown in place of the scene while that plays.
    pub fn playing_frame(&self) -> Option<&ShownFrame> {
        if let Activity::Playing(player) = self.activity.base() { player.shown() } else { None }
    }

    pub fn title(&self) -> String {
        format!("{}{} - Shear Paint", if self.is_modified() { "*" } else { "" }, self.document.source.name())
    }
}

/// The tool, and the gesture that is being made with it.
impl Editor {
    pub fn tool(&self) -> Tool {
        self.toolbox.tool()
    }

    pub fn tool_options(&self) -> &ToolOptions {
        &self.toolbox.options
    }

    /// Whether a colour or an option is being dragged.
    pub fn is_adjusting(&self) -> bool {
        matches!(self.activity, Activity::Adjusting { .. })
    }

    pub fn gesture(&self) -> Option<&dyn Gesture> {
        Some(self.activity.drawing()?.gesture())
    }

    /// The text that is being typed.
    pub fn text(&self) -> Option<&TextBox> {
        self.gesture()?.text()
    }

    /// The paint of a shape that can still be changed.
    pub fn overlay(&self) -> Option<&Arc<Overlay>> {
        self.gesture()?.overlay()
    }

    pub fn decoration(&self) -> Option<Decoration> {
        self.gesture()?.decoration()
    }

    /// The angle or the size that a drag has come to.
    pub fn readout(&self) -> Option<String> {
        self.gesture()?.readout()
    }

    /// What a press here would take hold of.
    pub fn handle_at(&self, pointer: Pointer) -> Option<Handle> {
        match self.gesture() {
            Some(gesture) => gesture.handle_at(pointer),
            None => tools::handle_at(self.tool(), self.scene(), pointer),
        }
    }

    /// The handles to show to a pointer of this reach and view.
    pub fn handles(&self, pointer: Pointer) -> Vec<PlacedHandle> {
        match self.gesture() {
            Some(gesture) => gesture.handles(pointer),
            None => tools::handles(self.tool(), self.scene(), pointer),
        }
    }

    /// What the status bar says can be done next.
    pub fn hint(&self) -> &'static str {
        match self.gesture().and_then(Gesture::hint) {
            _ if self.is_playing() => "Click the picture or press Esc to stop on this frame.",
            _ if !self.scene().layer().style.visible => "This layer is hidden, so changes to it do not show.",
            Some(hint) => hint,
            None if self.tool().selects() && self.selection().is_some() => {
                "Drag to move, Ctrl-drag to copy. The round handle turns, and Ctrl with a side handle skews."
            }
            None => self.tool().info().hint,
        }
    }
}

/// What stands in front of the picture, or around it.
impl Editor {
    pub fn wizard(&self) -> Option<&Wizard> {
        if let Activity::Rotating(wizard) = self.activity.base() { Some(wizard) } else { None }
    }

    /// The slow work that everything else is waiting for.
    pub fn task(&self) -> Option<&Task> {
        if let Interruption::Task(task) = self.activity.front()? { Some(task) } else { None }
    }

    /// The dialog in front, which may be waiting for a task.
    pub fn dialog(&self) -> Option<&Dialog> {
        match self.activity.interruptions().find(|on| !matches!(on, Interruption::Task(_)))? {
            Interruption::Dialog(dialog) => Some(dialog),
            Interruption::Picker(_) | Interruption::Task(_) => None,
        }
    }

    /// Whether a dialog of ours or of the system's is open.
    pub fn is_asking(&self) -> bool {
        self.activity.interruptions().any(|on| !matches!(on, Interruption::Task(_)))
    }

    pub fn banner(&self) -> Option<&str> {
        self.messages.banner.as_deref()
    }

    pub fn status(&self) -> Option<&str> {
        self.messages.status.as_deref()
    }

    pub fn settings(&self) -> &Settings {
        &self.settings.current
    }

    pub fn workers(&self) -> &Workers {
        &self.services.workers
    }
}
