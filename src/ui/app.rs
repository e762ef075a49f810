//! One frame of the window: input goes to the editor, the panels and the canvas draw it, and its
//! requests are served.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Instant;

use egui::{Context, Ui, ViewportCommand};

use super::canvas::{CanvasWidget, Surroundings};
use super::dialogs::Dialogs;
use super::layers::LayersPanel;
use super::picker::Picker;
use super::queue::InputQueue;
use super::thumbnails::Thumbnails;
use super::wizard::WizardPanels;
use super::{Actions, keyboard, menus, pages, panels, theme, toolbox};
use crate::editor::{Action, Command, Editor, Request, Services};
use crate::raster::Picture;

/// The whole window. Only this changes the editor: widgets read it, and send actions.
pub struct App {
    pub(super) editor: Editor,
    pub(super) queue: InputQueue,
    pub(super) picker: Picker,
    pub(super) canvas: CanvasWidget,
    pub(super) dialogs: Dialogs,
    wizard: Option<WizardPanels>,
    layers: LayersPanel,
    thumbnails: Thumbnails,
    title: String,
    /// Whether the window is on its way out, with its work saved, given up or copied.
    pub(super) closing: bool,
}

impl App {
    /// Starts on `picture`, untitled.
    pub fn new(ctx: &Context, picture: Picture, services: Services) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| {
            options.zoom_with_keyboard = false;
            // Quitting goes through the editor, which asks about unsaved work.
            options.quit_shortcuts.clear();
        });
        Self {
            editor: Editor::new(picture, services),
            queue: InputQueue::default(),
            picker: Picker::default(),
            canvas: CanvasWidget::default(),
            dialogs: Dialogs::default(),
            wizard: None,
            layers: LayersPanel::default(),
            thumbnails: Thumbnails::default(),
            title: String::new(),
            closing: false,
        }
    }

    /// What it shows.
    #[cfg(feature = "internals")]
    pub fn editor(&self) -> &Editor {
        &self.editor
    }

    /// Where a handle is.
    #[cfg(feature = "internals")]
    pub fn handle_on_screen(&self, kind: crate::tools::Handle) -> Option<egui::Pos2> {
        let handle = self.canvas.handles(&self.editor).into_iter().find(|handle| handle.kind == kind)?;
        Some(self.canvas.screen_from_picture(handle.at))
    }

    /// Whether all input has taken its effect.
    #[cfg(any(test, feature = "internals"))]
    pub fn is_settled(&self) -> bool {
        self.queue.is_empty() && self.editor.task().is_none()
    }

    /// Gives the editor an action, now or in its turn.
    pub fn send(&mut self, action: impl Into<Action>) {
        self.queue.send(action.into(), &mut self.editor);
    }

    /// Runs one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        self.guarded(|app| app.frame(ui));
    }

    /// If a bug panics, a recovery copy of the latest work is written before the program ends.
    pub(super) fn guarded(&mut self, work: impl FnOnce(&mut Self)) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(self))) {
            self.editor.rescue();
            self.closing = true;
            resume_unwind(panic);
        }
    }

    fn frame(&mut self, ui: &mut Ui) {
        let started = Instant::now();
        let ctx = ui.ctx().clone();
        self.follow_window(&ctx);
        let comparing = self.editor.wizard().is_some_and(|wizard| wizard.comparison().is_some());
        let unobstructed = !self.editor.is_asking() && !comparing && !egui::Popup::is_any_open(&ctx);
        let menu = keyboard::dispatch(&ctx, &mut self.editor, &mut self.queue, self.dialogs.focus());

        let editor = &self.editor;
        let actions = &mut Actions::new();
        menus::bar(ui, editor, actions, menu);
        panels::status_bar(ui, editor, actions, &self.canvas);
        panels::banner(ui, editor, actions);
        if let Some(wizard) = editor.wizard() {
            self.layers = LayersPanel::default();
            self.wizard.get_or_insert_default().show(
                ui,
                editor,
                wizard,
                self.canvas.colour_conversion(),
                actions,
            );
        } else {
            self.wizard = None;
            let mut tool_options = editor.tool_options().clone();
            toolbox::options(ui, editor, actions, &mut tool_options);
            panels::palette(ui, editor, actions, &mut tool_options);
            toolbox::tools(ui, editor, actions);
            pages::strip(ui, editor, actions, &mut self.thumbnails);
            panels::history(ui, editor, actions);
            self.layers.show(ui, editor, actions, &mut self.thumbnails);
            let dragging = ui.input(|input| input.pointer.any_down());
            if tool_options != *editor.tool_options() {
                let action = if dragging { Action::DragOptions } else { Action::SetOptions };
                actions.insert(0, action(tool_options));
            }
            if editor.is_adjusting() && !dragging {
                actions.push(Action::Release);
            }
        }
        let dial_held = self.wizard.as_ref().is_some_and(|wizard| wizard.dial_held);
        let around = Surroundings { unobstructed, dial_held, dragged_opacity: self.layers.dragged_opacity };
        let surface = self.canvas.interact(ui, editor, actions, around);
        self.dialogs.show(&ctx, editor, actions);
        for action in actions.drain(..) {
            self.send(action);
        }

        // Drawn last, so that a stroke shows in the frame that made it.
        self.serve(&ctx);
        let damage = self.editor.take_damage();
        self.canvas.draw(&surface, &self.editor, damage, started);
        // All copied text goes through our own clipboard, from egui's fields too.
        for command in ctx.output_mut(|output| std::mem::take(&mut output.commands)) {
            if let egui::OutputCommand::CopyText(text) = command {
                self.send(Action::CopyText(text));
            }
        }
        // What a click or a key changed may have been drawn already, as it was before.
        if ctx
            .input(|input| input.raw.events.iter().any(|event| !matches!(event, egui::Event::MouseMoved(_))))
        {
            ctx.request_repaint();
        }
    }

    /// The close button asks about unsaved work, as Quit does.
    pub(super) fn serve_and_follow_close_button(&mut self, ctx: &Context) {
        let asked_to_close = ctx.input(|input| input.viewport().close_requested()) && !self.closing;
        if asked_to_close {
            self.send(Command::Quit);
        }
        self.serve(ctx);
        if asked_to_close && !self.closing {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
        }
    }

    /// Lets the editor catch up, and does what it asks for.
    fn serve(&mut self, ctx: &Context) {
        #[cfg(target_os = "macos")]
        for command in
            super::macos::take_commands(ctx, self.editor.has_unsaved_work() || self.editor.task().is_some())
        {
            self.send(command);
        }
        if let Some(answer) = self.picker.take_answer() {
            self.send(answer);
        }
        self.editor.update(Instant::now());
        self.queue.deliver(&mut self.editor);
        if let Some(wait) = self.editor.update(Instant::now()) {
            ctx.request_repaint_after(wait);
        }
        for request in self.editor.take_requests() {
            match request {
                Request::Pick(purpose, start) => self.picker.ask(purpose, &start, self.editor.workers()),
                Request::Zoom(zoom, about) => self.canvas.zoom(zoom, about),
                Request::CopyText(text) => ctx.copy_text(text),
                Request::PasteText(text) => self.queue.inject(egui::Event::Paste(text)),
                Request::Close => {
                    self.closing = true;
                    ctx.send_viewport_cmd(ViewportCommand::Close);
                }
            }
            ctx.request_repaint();
        }
        if self.title != self.editor.title() {
            self.title = self.editor.title();
            ctx.send_viewport_cmd(ViewportCommand::Title(self.title.clone()));
        }
    }

    /// Tells the editor of a dropped file and of the window's size, and takes on its theme.
    fn follow_window(&mut self, ctx: &Context) {
        if let Some(path) =
            ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
        {
            self.send(Command::OpenPath(path));
        }
        let viewport = ctx.input(|input| input.viewport().clone());
        if viewport.maximized != Some(true) && viewport.fullscreen != Some(true) {
            self.send(Action::WindowResized(ctx.input(|input| input.viewport_rect().size()).round().into()));
        }
        theme::choose(ctx, self.editor.settings().theme);
    }
}

impl Drop for App {
    /// The window system has failed, or something outside a frame has panicked.
    fn drop(&mut self) {
        if !self.closing {
            self.editor.rescue();
        }
    }
}

impl eframe::App for App {
    fn raw_input_hook(&mut self, ctx: &Context, input: &mut egui::RawInput) {
        self.queue.pace(ctx, &mut input.events, &self.editor);
    }

    // Unlike `ui`, this also runs while the window is minimised.
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.guarded(|app| app.serve_and_follow_close_button(ctx));
    }

    // On macOS, Cmd+Q with no unsaved work ends the program without closing its window.
    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        if !self.closing && !self.editor.has_unsaved_work() {
            self.editor.shut_down();
            self.closing = true;
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
