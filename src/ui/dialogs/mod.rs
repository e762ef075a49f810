//! The dialogs in front of the window.

mod help;
mod stretch;

use std::time::Duration;

use egui::{Align, Context, Id, Key, Layout, Modal, RichText, Ui};

use super::picker::Picker;
use super::{theme, widgets};
use crate::editor::{Answer, CanvasForm, Dialog, Editor, Task};
use crate::file::Quality;
use crate::raster::{ParseError, Rgba};
use crate::transform::Axis;

/// Work that takes less than this shows no dialog.
pub const PROGRESS_DELAY: Duration = Duration::from_millis(300);
const NARROW: f32 = 400.0;

#[derive(Default)]
pub struct Dialogs {
    /// The title of the one on show, and for how many frames it has been.
    shown: Option<(String, u32)>,
    /// Whether the keyboard is on one of its buttons, which Enter then presses.
    on_button: bool,
    preview: stretch::Preview,
}

/// The labels of a dialog's buttons.
struct Buttons {
    yes: &'static str,
    no: Option<&'static str>,
    cancel: Option<&'static str>,
}

impl Buttons {
    const CLOSE: Self = Self { yes: "Close", no: None, cancel: None };

    fn or_cancel(yes: &'static str) -> Self {
        Self { yes, no: None, cancel: Some("Cancel") }
    }
}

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
    pub fn show(&mut self, ctx: &Context, editor: &mut Editor, picker: &Picker) {
        if let Some(task) = editor.task() {
            if progress(ctx, task) {
                editor.cancel_task();
            }
        } else if picker.is_open() {
            modal(ctx, "Choose a file", 280.0, |ui| {
                ui.weak("The file dialog is open in a window of its own.")
            });
        } else if let Some(mut dialog) = editor.dialogs.pop() {
            let answer = self.dialog(ctx, editor, &mut dialog);
            editor.dialogs.push(dialog);
            if let Some(answer) = answer {
                editor.answer(answer);
                *self = Self::default();
            }
        }
    }

    fn dialog(&mut self, ctx: &Context, editor: &Editor, dialog: &mut Dialog) -> Option<Answer> {
        let (title, width, buttons, message) = match &*dialog {
            Dialog::Stretch(_) => ("Stretch and Skew".into(), 640.0, Buttons::or_cancel("OK"), None),
            Dialog::CanvasSize(_) => ("Canvas Size".into(), NARROW, Buttons::or_cancel("OK"), None),
            Dialog::Quality(..) => ("JPEG quality".into(), NARROW, Buttons::or_cancel("Save"), None),
            Dialog::TypePath(purpose, _) => (purpose.title().into(), 480.0, Buttons::or_cancel("OK"), None),
            Dialog::Error(message) => {
                ("That could not be done".into(), NARROW, Buttons::CLOSE, Some(message.clone()))
            }
            Dialog::Keys => ("Keys".into(), 810.0, Buttons::CLOSE, None),
            Dialog::About => ("Shear Paint".into(), NARROW, Buttons::CLOSE, None),
            Dialog::Question(question) => {
                let words = question.wording(editor);
                (
                    words.title,
                    NARROW,
                    Buttons { yes: words.yes, no: words.no, cancel: Some(words.cancel) },
                    Some(words.body),
                )
            }
        };
        self.shown.take_if(|(shown, _)| *shown != title);
        let age = &mut self.shown.get_or_insert((title.clone(), 0)).1;
        *age = age.saturating_add(1);
        // It is only measured in its first frame, and the key that opened it must not answer it.
        let (fresh, listening) = (*age <= 2, *age > 1 && !egui::Popup::is_any_open(ctx));
        if fresh {
            ctx.memory_mut(|memory| memory.stop_text_input());
            ctx.request_repaint();
        }
        let key = listening.then(|| keyboard_answer(ctx, &buttons, self.on_button)).flatten();

        let secondary = editor.kit.secondary;
        let clicked = modal(ctx, &title, width, |ui| {
            match dialog {
                Dialog::Stretch(form) => stretch::show(ui, form, &mut self.preview, editor, fresh),
                Dialog::CanvasSize(form) => canvas_size(ui, form, secondary, fresh),
                Dialog::Quality(_, quality) => jpeg_quality(ui, quality),
                Dialog::TypePath(_, text) => typed_path(ui, text, fresh),
                Dialog::Keys => {
                    let room = ui.content_rect().height() - 140.0;
                    egui::ScrollArea::vertical()
                        .max_height(room)
                        .min_scrolled_height(room)
                        .show(ui, help::keys);
                }
                Dialog::About => help::about(ui),
                Dialog::Error(_) | Dialog::Question(_) => {
                    drop(ui.add(egui::Label::new(message.unwrap_or_default()).wrap().selectable(true)))
                }
            }
            ui.add_space(10.0);
            button_row(ui, &buttons, dialog.obstacle().as_deref(), &mut self.on_button)
        });
        // A refused Enter leaves the dialog as it is.
        clicked.or(key).filter(|&answer| answer != Answer::Yes || dialog.obstacle().is_none())
    }
}

/// Enter is yes, unless it presses a button that has the focus. D is Discard.
fn keyboard_answer(ctx: &Context, buttons: &Buttons, on_button: bool) -> Option<Answer> {
    ctx.input_mut(|input| {
        let enter = input.consume_key(egui::Modifiers::COMMAND, Key::Enter)
            || (!on_button && input.consume_key(egui::Modifiers::NONE, Key::Enter));
        let discard = buttons.no == Some("Discard") && input.key_pressed(Key::D);
        [(enter, Answer::Yes), (discard, Answer::No), (input.key_pressed(Key::Escape), Answer::Cancel)]
            .into_iter()
            .find_map(|(pressed, answer)| pressed.then_some(answer))
    })
}

fn button_row(ui: &mut Ui, buttons: &Buttons, obstacle: Option<&str>, focused: &mut bool) -> Option<Answer> {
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
                let button = ui.add(button);
                *focused |= button.has_focus();
                answer = answer.or(button.clicked().then_some(meaning));
            }
            answer
        },
    );
    row.inner
}

/// Returns whether Cancel was clicked.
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
struct Field<'a> {
    label: &'a str,
    /// For screen readers, where the label alone is ambiguous.
    name: &'a str,
    unit: &'a str,
    error: Option<ParseError>,
    takes_focus: bool,
}

impl Field<'_> {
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

fn canvas_size(ui: &mut Ui, form: &mut CanvasForm, secondary: Rgba, fresh: bool) {
    for (axis, label) in [(Axis::Horizontal, "Width"), (Axis::Vertical, "Height")] {
        let field = Field {
            label,
            name: label,
            unit: "px",
            error: form.side(axis).err(),
            takes_focus: fresh && axis == Axis::Horizontal,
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

fn jpeg_quality(ui: &mut Ui, quality: &mut Quality) {
    let mut value = quality.get();
    ui.spacing_mut().slider_width = NARROW - 60.0;
    ui.add(egui::Slider::new(&mut value, Quality::RANGE)).accessible_name("Quality");
    *quality = Quality::new(value).unwrap_or(*quality);
    ui.weak("Higher keeps more detail and makes a larger file. 90 suits most photos.");
}

fn typed_path(ui: &mut Ui, text: &mut String, fresh: bool) {
    ui.label("No file dialog could be shown. Installing xdg-desktop-portal or zenity provides one. Until then, type the file's path:");
    let id = Id::unique("typed path");
    if fresh {
        widgets::focus_and_select(ui.ctx(), id, text);
    }
    widgets::text_field(ui, id, text, "Path", f32::INFINITY, true);
}
