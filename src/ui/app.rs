use std::sync::Arc;
use std::time::Instant;

use egui::{Context, Ui, ViewportCommand};

use super::canvas::Canvas;
use super::dialogs::Dialogs;
use super::pacing::Pacing;
use super::picker::Picker;
use super::wizard::WizardPanels;
use super::{keys, menus, panels, theme, toolbox};
use crate::editor::{Clipboard, Command, Editor, Request, Services};
use crate::file::Folders;
use crate::raster::Picture;

/// The whole window.
pub struct App {
    /// What it shows.
    pub editor: Editor,
    canvas: Canvas,
    picker: Picker,
    dialogs: Dialogs,
    wizard: Option<WizardPanels>,
    pacing: Pacing,
    title: String,
    closing: bool,
}

impl App {
    /// Starts on `picture`, untitled.
    pub fn new(
        ctx: &Context,
        picture: Picture,
        clipboard: Arc<dyn Clipboard>,
        folders: Option<Folders>,
    ) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| {
            options.zoom_with_keyboard = false;
            // Quitting goes through the editor, which asks about unsaved work.
            options.quit_shortcuts.clear();
        });
        let waking = ctx.clone();
        let services = Services { waker: Arc::new(move || waking.request_repaint()), clipboard, folders };
        Self {
            editor: Editor::new(picture, services),
            canvas: Canvas::default(),
            picker: Picker::default(),
            dialogs: Dialogs::default(),
            wizard: None,
            pacing: Pacing::default(),
            title: String::new(),
            closing: false,
        }
    }

    /// Runs one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        self.follow_window(&ctx);
        let editor = &mut self.editor;
        let comparing = editor.wizard.as_ref().is_some_and(|wizard| wizard.comparison.is_some());
        let unobstructed = editor.dialogs.is_empty()
            && !comparing
            && !self.picker.is_open()
            && !egui::Popup::is_any_open(&ctx);
        keys::translate_clipboard_keys(&ctx, editor);
        if unobstructed {
            keys::dispatch(&ctx, editor);
        }

        menus::bar(ui, editor);
        panels::status_bar(ui, editor, &self.canvas);
        panels::banner(ui, editor);
        if editor.wizard.is_some() {
            self.wizard.get_or_insert_default().show(ui, editor);
        } else {
            self.wizard = None;
            toolbox::options(ui, editor);
            panels::palette(ui, editor);
            toolbox::tools(ui, editor);
            panels::history(ui, editor);
        }
        let dial_held = self.wizard.as_ref().is_some_and(|wizard| wizard.dial_held);
        self.canvas.show(ui, editor, unobstructed, dial_held);
        self.dialogs.show(&ctx, editor, &self.picker);

        self.serve(&ctx);
        // What a click or a key changed may have been drawn already, as it was before.
        if ctx
            .input(|input| input.raw.events.iter().any(|event| !matches!(event, egui::Event::MouseMoved(_))))
        {
            ctx.request_repaint();
        }
    }

    /// Lets the editor catch up, and does what it asks for.
    fn serve(&mut self, ctx: &Context) {
        self.picker.deliver(&mut self.editor);
        if let Some(wait) = self.editor.update(Instant::now()) {
            ctx.request_repaint_after(wait);
        }
        for request in self.editor.take_requests() {
            match request {
                Request::Pick(purpose, start) => self.picker.ask(purpose, &start, self.editor.waker()),
                Request::Zoom(zoom, about) => self.canvas.zoom(zoom, about),
                Request::CopyText(text) => ctx.copy_text(text),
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

    fn follow_window(&mut self, ctx: &Context) {
        let (dropped, free_size) = ctx.input(|input| {
            let viewport = input.viewport();
            let filling = viewport.maximized == Some(true) || viewport.fullscreen == Some(true);
            (
                input.raw.dropped_files.first().map(|file| file.path().to_owned()),
                (!filling).then(|| input.viewport_rect().size()),
            )
        });
        if let Some(path) = dropped.filter(|_| !self.picker.is_open()) {
            self.editor.run(Command::OpenPath(path));
        }
        if let Some(size) = free_size {
            self.editor.settings.window_size = Some(size.round().into());
        }
        theme::choose(ctx, self.editor.settings.theme);
    }
}

impl eframe::App for App {
    fn raw_input_hook(&mut self, ctx: &Context, input: &mut egui::RawInput) {
        self.pacing.pace(ctx, &mut input.events, &self.editor);
    }

    // Unlike `ui`, this also runs while the window is minimised.
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        if ctx.input(|input| input.viewport().close_requested()) && !self.closing {
            self.editor.run(Command::Quit);
            self.serve(ctx);
            if !self.closing {
                ctx.send_viewport_cmd(ViewportCommand::CancelClose);
                ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            }
        }
        self.serve(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
