//! The dialogs in front of the window.

mod help;
mod stretch;

use std::time::Duration;

use egui::{Align, Context, Id, Layout, Modal, RichText, Ui};

use super::keys::{self, Meaning};
use super::queue::PROGRESS_DELAY;
use super::{Actions, pages, theme, widgets};
use crate::editor::{Action, Answer, CanvasForm, Dialog, Editor, Form, SaveForm, SaveRequest, Task};
use crate::file::Quality;
use crate::raster::{ParseError, Rgba};
use crate::transform::Axis;

const NARROW: f32 = 400.0;

/// What the window keeps from frame to frame about the editor's dialog.
#[derive(Default)]
pub struct Dialogs {
    /// The title of the one on show, and for how many frames it has been.
    shown: Option<(String, u32)>,
    focus: DialogFocus,
    preview: stretch::StretchPreview,
}

/// What decides which keys answer the dialog on show.
#[derive(Clone, Copy, Default)]
pub struct DialogFocus {
    /// Whether the keyboard is on one of its buttons, which Enter then presses.
    pub on_button: bool,
}

/// The labels of a dialog's buttons.
struct ButtonLabels {
    yes: &'static str,
    no: Option<&'static str>,
    cancel: Option<&'static str>,
}

impl ButtonLabels {
    const CLOSE: Self = Self { yes: "Close", no: None, cancel: None };

    fn or_cancel(yes: &'static str) -> Self {
        Self { yes, no: None, cancel: Some("Cancel") }
    }
}

/// What a dialog shows around any fields of its own.
struct DialogFrame {
    title: String,
    width: f32,
    buttons: ButtonLabels,
    message: String,
}

impl DialogFrame {
    fn of(dialog: &Dialog, editor: &Editor) -> Self {
        let frame = |title: &str, width, buttons| Self {
            title: title.into(),
            width,
            buttons,
            message: String::new(),
        };
        let ok = ButtonLabels::or_cancel("OK");
        match dialog {
            Dialog::Form(Form::Stretch(_)) => frame("Stretch and Skew", 640.0, ok),
            Dialog::Form(Form::CanvasSize(_)) => frame("Canvas Size", NARROW, ok),
            Dialog::Form(Form::Save(_)) => frame("How to save it", NARROW, ButtonLabels::or_cancel("Save")),
            Dialog::Form(Form::LayerName(_)) => frame("Rename the layer", NARROW, ok),
            Dialog::Form(Form::TypePath { request, .. }) => frame(request.purpose.title(), 480.0, ok),
            Dialog::Keys => frame("Keys", 810.0, ButtonLabels::CLOSE),
            Dialog::About => frame("Shear Paint", NARROW, ButtonLabels::CLOSE),
            Dialog::Error(message) => Self {
                message: message.clone(),
                ..frame("That could not be done", NARROW, ButtonLabels::CLOSE)
            },
            Dialog::Question(question) => {
                let text = question.text(editor);
                let buttons = ButtonLabels { yes: text.yes, no: text.no, cancel: Some(text.cancel) };
                Self { message: text.body, ..frame(&text.title, NARROW, buttons) }
            }
        }
    }
}

/// A titled box in front of a dimmed window.
pub fn modal<T>(ctx: &Context, title: &str, width: f32, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(18).corner_radius(12);
    let modal =
        Modal::new(Id::unique(title)).frame(frame).backdrop_color(egui::Color32::from_black_alpha(70));
    let shown = modal.show(ctx, |ui| {
        ui.set_width(width);
        ui.add(egui::Label::new(RichText::new(title).heading()).wrap());
        ui.add_space(6.0);
        contents(ui)
    });
    shown.inner
}

impl Dialogs {
    /// `None` until a dialog has been seen. It is only measured in its first frame.
    pub fn focus(&self) -> Option<DialogFocus> {
        self.shown.as_ref().filter(|(_, age)| *age > 1).map(|_| self.focus)
    }

    pub fn show(&mut self, ctx: &Context, editor: &Editor, actions: &mut Actions) {
        match editor.dialog() {
            Some(dialog) => self.dialog(ctx, editor, dialog, actions),
            None => *self = Self::default(),
        }
        if editor.is_asking() && editor.dialog().is_none() {
            modal(ctx, "Choose a file", 280.0, |ui| {
                ui.weak("The file dialog is open in a window of its own.")
            });
        }
        if editor.task().is_some_and(|task| progress(ctx, task)) {
            actions.push(Action::CancelTask);
        }
    }

    fn dialog(&mut self, ctx: &Context, editor: &Editor, dialog: &Dialog, actions: &mut Actions) {
        let DialogFrame { title, width, buttons, message } = DialogFrame::of(dialog, editor);
        self.shown.take_if(|(shown, _)| *shown != title);
        let age = &mut self.shown.get_or_insert((title.clone(), 0)).1;
        *age = age.saturating_add(1);
        let just_opened = *age <= 2;
        if just_opened {
            ctx.memory_mut(|memory| memory.stop_text_input());
            ctx.request_repaint();
        }
        let clicked = modal(ctx, &title, width, |ui| {
            match dialog {
                Dialog::Form(form) => {
                    let mut filled = form.clone();
                    match &mut filled {
                        Form::Stretch(form) => {
                            stretch::show(ui, form, &mut self.preview, editor, just_opened)
                        }
                        Form::CanvasSize(form) => {
                            canvas_size(ui, form, editor.tool_options().secondary, just_opened)
                        }
                        Form::Save(form) => save_options(ui, form),
                        Form::TypePath { text, .. } => typed_path(ui, text, just_opened),
                        Form::LayerName(name) => wide_field(ui, "Name", name, just_opened),
                    }
                    if matches!(form, Form::CanvasSize(_))
                        || (matches!(form, Form::Stretch(_)) && editor.selection().is_none())
                    {
                        pages::scope_switch(ui, editor, actions, 240.0);
                    }
                    if filled != *form {
                        actions.push(Action::FillIn(filled));
                    }
                }
                Dialog::Keys => {
                    let room = ui.content_rect().height() - 140.0;
                    egui::ScrollArea::vertical()
                        .max_height(room)
                        .min_scrolled_height(room)
                        .show(ui, help::keys);
                }
                Dialog::About => help::about(ui),
                Dialog::Error(_) | Dialog::Question(_) => {
                    ui.add(egui::Label::new(message).wrap().selectable(true));
                }
            }
            ui.add_space(10.0);
            button_row(ui, &buttons, dialog.obstacle().as_deref(), &mut self.focus.on_button)
        });
        actions.extend(clicked.map(Action::Answer));
    }
}

fn button_row(
    ui: &mut Ui,
    buttons: &ButtonLabels,
    obstacle: Option<&str>,
    focused: &mut bool,
) -> Option<Answer> {
    const WIDTH: f32 = 84.0;
    let row = ui.allocate_ui_with_layout(
        egui::vec2(ui.available_width(), 30.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            ui.spacing_mut().interact_size.y = 30.0;
            let yes = widgets::unless(ui, obstacle, |ui| widgets::main_button(ui, None, buttons.yes, WIDTH))
                .on_hover_text("Enter");
            *focused = yes.has_focus();
            let mut answer = yes.clicked().then_some(Answer::Yes);
            for (label, meaning) in [(buttons.cancel, Answer::Cancel), (buttons.no, Answer::No)] {
                let Some(label) = label else { continue };
                let button = egui::Button::new((egui::Atom::grow(), label, egui::Atom::grow()))
                    .min_size(egui::vec2(WIDTH, 0.0));
                let key = keys::shortcut_text(ui.ctx(), Meaning::Answer(meaning));
                let button = ui.add(button).on_hover_text(key.unwrap_or_default());
                *focused |= button.has_focus();
                answer = answer.or(button.clicked().then_some(meaning));
            }
            answer
        },
    );
    row.inner
}

/// Shows how far slow work is, once it has taken a while. Returns whether Cancel was clicked.
fn progress(ctx: &Context, task: &Task) -> bool {
    ctx.request_repaint_after(Duration::from_millis(50));
    task.started.elapsed() >= PROGRESS_DELAY
        && modal(ctx, &format!("{}…", task.label), 300.0, |ui| {
            // Work of unknown length creeps towards the end.
            let guess = 1.0 - 1.0 / (1.0 + task.started.elapsed().as_secs_f32());
            let bar = egui::ProgressBar::new(task.progress().fraction().unwrap_or(guess))
                .desired_height(8.0)
                .fill(theme::colours(ui).accent);
            ui.visuals_mut().extreme_bg_color = theme::colours(ui).control;
            ui.add(bar).accessible_name("Progress");
            ui.add_space(6.0);
            egui::Sides::new().show(ui, |_| {}, |ui| ui.button("Cancel")).1.clicked()
        })
}

/// One field of a form, with its unit, and beside it what is wrong with it.
struct FormField<'a> {
    label: &'a str,
    /// For screen readers, where the label alone is ambiguous.
    name: &'a str,
    unit: &'a str,
    error: Option<ParseError>,
    takes_focus: bool,
}

impl FormField<'_> {
    fn show(self, ui: &mut Ui, text: &mut String) {
        let id = Id::unique(("field", self.name));
        if self.takes_focus {
            widgets::focus_and_select(ui.ctx(), id, text);
        }
        let fixed = |ui: &mut Ui, width: f32, text: RichText| {
            ui.allocate_ui_with_layout(
                egui::vec2(width, theme::CONTROL_HEIGHT),
                Layout::left_to_right(Align::Center),
                |ui| {
                    ui.set_width(width);
                    ui.label(text);
                },
            );
        };
        fixed(ui, 66.0, self.label.into());
        widgets::text_field(ui, id, text, self.name, 64.0, self.error.is_none());
        fixed(ui, 16.0, RichText::new(self.unit).weak());
        if let Some(error) = self.error {
            widgets::note(ui, &error.to_string(), theme::colours(ui).error);
        }
    }
}

fn canvas_size(ui: &mut Ui, form: &mut CanvasForm, secondary: Rgba, just_opened: bool) {
    for (axis, label) in [(Axis::Horizontal, "Width"), (Axis::Vertical, "Height")] {
        let field = FormField {
            label,
            name: label,
            unit: "px",
            error: form.side(axis).err(),
            takes_focus: just_opened && axis == Axis::Horizontal,
        };
        ui.horizontal(|ui| field.show(ui, &mut form.sides[axis as usize]));
    }
    widgets::checkbox(ui, &mut form.centred, "Keep the picture in the middle")
        .on_hover_text("Otherwise its top left corner stays where it is");
    widgets::background_field(ui, &mut form.background, secondary);
    if let (Ok(_), Ok(_), Err(problem)) =
        (form.side(Axis::Horizontal), form.side(Axis::Vertical), form.size())
    {
        widgets::note(ui, &problem, theme::colours(ui).error);
    }
}

fn save_options(ui: &mut Ui, form: &mut SaveForm) {
    let SaveRequest { choices, quality, .. } = &mut form.request;
    if form.is_jpeg {
        widgets::section(ui, "JPEG quality");
        if let Some(own) = form.own_quality {
            widgets::checkbox(
                ui,
                &mut choices.keeps_quality,
                &format!("The same as the original, about {own}"),
            );
        }
        if !choices.keeps_quality {
            let mut value = quality.get();
            ui.spacing_mut().slider_width = NARROW - 60.0;
            ui.add(egui::Slider::new(&mut value, Quality::RANGE)).accessible_name("Quality");
            *quality = Quality::new(value).unwrap_or(*quality);
            ui.weak("Higher keeps more detail and makes a larger file. 90 suits most photos.");
        }
    }
    if form.has_notes {
        widgets::section(ui, "Details in the file");
        let details = if form.has_location {
            "Leave out the location, date, camera and comments"
        } else {
            "Leave out the date, camera and comments"
        };
        widgets::checkbox(ui, &mut choices.strip, details)
            .on_hover_text("EXIF, XMP, IPTC and texts. The resolution and the colour space stay.");
        if form.has_location && !choices.strip {
            widgets::note(ui, "This file tells where the picture was taken.", theme::colours(ui).warning);
        }
    }
}

fn typed_path(ui: &mut Ui, text: &mut String, just_opened: bool) {
    ui.label("No file dialog could be shown. Installing xdg-desktop-portal or zenity provides one. Until then, type the file's path:");
    wide_field(ui, "Path", text, just_opened);
}

/// A dialog's only field, which has the keyboard from the start.
fn wide_field(ui: &mut Ui, name: &str, text: &mut String, just_opened: bool) {
    let id = Id::unique(("wide field", name));
    if just_opened {
        widgets::focus_and_select(ui.ctx(), id, text);
    }
    widgets::text_field(ui, id, text, name, f32::INFINITY, true);
}
