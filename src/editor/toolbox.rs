//! The tool that is in use, with the colours and options of all tools.

use super::drawing::Drawing;
use crate::document::Scene;
use crate::raster::Picture;
use crate::tools::{Context, SelectionUse, Tool, ToolOptions};
use crate::transform::PictureKind;

pub(super) struct Toolbox {
    tool: Tool,
    /// The tool that picking a colour goes back to.
    previous: Tool,
    pub options: ToolOptions,
    /// A shape that has just been deleted before it was put down. It was never a step of the history.
    pub deleted_shape: Option<Drawing>,
}

impl Toolbox {
    pub fn new(options: ToolOptions) -> Self {
        Self { tool: Tool::Pencil, previous: Tool::Pencil, options, deleted_shape: None }
    }

    pub fn tool(&self) -> Tool {
        self.tool
    }

    pub fn choose(&mut self, tool: Tool) {
        if tool != self.tool {
            self.previous = std::mem::replace(&mut self.tool, tool);
        }
    }

    pub fn resume_previous(&mut self) {
        std::mem::swap(&mut self.tool, &mut self.previous);
    }

    /// Changes to Select if something is floating that the tool in use would put down.
    pub fn switch_to_select(&mut self, scene: &Scene) {
        if scene.floating().is_some() && self.tool.info().selection == SelectionUse::PutsDown {
            self.choose(Tool::Select);
        }
    }

    /// Suits the line of shapes to a picture that has just been opened or pasted.
    pub fn suit_picture(&mut self, picture: &Picture) {
        self.options.suit_picture(PictureKind::of(picture), picture.size());
    }

    /// What a gesture works from.
    pub fn context<'a>(&'a self, scene: &'a Scene) -> Context<'a> {
        Context { scene, options: &self.options }
    }

    /// A copy of the options with one change.
    pub fn options_with(&self, change: impl FnOnce(&mut ToolOptions)) -> ToolOptions {
        let mut options = self.options.clone();
        change(&mut options);
        options
    }
}
