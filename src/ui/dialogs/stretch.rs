//! The Stretch and Skew dialog.

use egui::{ColorImage, RichText, Sense, Shape, Stroke, TextureHandle, Ui, Vec2, vec2};
use lucide_icons::Icon;

use super::FormField;
use crate::editor::{Editor, Job, StretchForm, StretchUnit};
use crate::file::ToSrgb;
use crate::raster::{Error, Rgba};
use crate::transform::{Axis, Matrix, Turn};
use crate::ui::widgets::{self, section};
use crate::ui::{texture, theme};

const PREVIEW: Vec2 = vec2(250.0, 280.0);
const AXES: [Axis; 2] = [Axis::Horizontal, Axis::Vertical];

/// A small picture of the result, which is drawn on another thread.
#[derive(Default)]
pub struct StretchPreview {
    /// What the newest picture was asked for.
    asked: Option<StretchForm>,
    work: Option<Job<Result<ColorImage, Error>>>,
    texture: Option<TextureHandle>,
    /// The unit that the fields were last shown in.
    unit: StretchUnit,
}

pub fn show(
    ui: &mut Ui,
    form: &mut StretchForm,
    preview: &mut StretchPreview,
    editor: &Editor,
    takes_focus: bool,
) {
    // A frame after the click that changes the unit, which would take the keyboard away again.
    let takes_focus = std::mem::replace(&mut preview.unit, form.unit) != form.unit || takes_focus;
    ui.horizontal_top(|ui| {
        ui.vertical(|ui| {
            ui.set_width(ui.available_width() - PREVIEW.x - 10.0);
            fields(ui, form, editor.tool_options().secondary, takes_focus);
        });
        ui.vertical(|ui| preview.show(ui, form, editor));
    });
}

fn fields(ui: &mut Ui, form: &mut StretchForm, secondary: Rgba, takes_focus: bool) {
    let mut unit = form.unit;
    ui.horizontal(|ui| {
        section(ui, "Stretch");
        let units = [
            (StretchUnit::Percent, "Percent", "Whole percent, as in Paint"),
            (StretchUnit::Pixels, "Pixels", "The new size itself"),
        ];
        widgets::segmented(ui, 150.0, &mut unit, &units);
        if widgets::icon_button(ui, Icon::Link2, "Keep the proportions", form.locked, 28.0)
            .on_hover_text("Keep the proportions")
            .clicked()
        {
            form.locked ^= true;
            form.follow(Axis::Horizontal);
        }
    });
    form.set_unit(unit);
    for axis in AXES {
        ui.horizontal(|ui| {
            diagram(
                ui,
                if axis == Axis::Horizontal { Matrix::scale(1.9, 1.0) } else { Matrix::scale(1.0, 1.9) },
            );
            let name = &format!("Stretch {}", axis.adverb());
            let before = form.stretch[axis as usize].clone();
            FormField {
                label: axis.name(),
                name,
                unit: if form.unit == StretchUnit::Pixels { "px" } else { "%" },
                error: form.amount(axis).err(),
                takes_focus: takes_focus && axis == Axis::Horizontal,
            }
            .show(ui, &mut form.stretch[axis as usize]);
            if form.stretch[axis as usize] != before {
                form.follow(axis);
            }
        });
    }
    section(ui, "Skew");
    for axis in AXES {
        ui.horizontal(|ui| {
            // It shows which way the typed number leans.
            diagram(
                ui,
                Matrix::shear(
                    axis,
                    if form.angle(axis).is_ok_and(|angle| angle.degrees() < 0) { -0.7 } else { 0.7 },
                ),
            );
            let name = &format!("Skew {}", axis.adverb());
            FormField {
                label: axis.name(),
                name,
                unit: "°",
                error: form.angle(axis).err(),
                takes_focus: false,
            }
            .show(ui, &mut form.skew[axis as usize]);
        });
    }
    section(ui, "Flip and turn");
    ui.horizontal(|ui| {
        // The icons are named for the line that they mirror in.
        for (axis, icon) in AXES.into_iter().zip([Icon::FlipVertical2, Icon::FlipHorizontal2]) {
            let name = format!("Flip {}", axis.adverb());
            let on = &mut form.flip[axis as usize];
            *on ^= widgets::icon_button(ui, icon, &name, *on, 28.0).on_hover_text(&name).clicked();
        }
        let turns = [
            (None, "0°", "No turn"),
            (Some(Turn::Right), "90°", "A quarter turn right"),
            (Some(Turn::Half), "180°", "A half turn"),
            (Some(Turn::Left), "270°", "A quarter turn left"),
        ];
        widgets::segmented(ui, 200.0, &mut form.turn, &turns);
    });
    ui.horizontal(|ui| {
        let hard = widgets::checkbox(ui, &mut form.hard, "Hard pixels")
            .on_hover_text("Shrink by picking the nearest pixel instead of averaging");
        form.smooth &= !(hard.clicked() && form.hard);
        widgets::checkbox(ui, &mut form.smooth, "Smooth enlarging")
            .on_hover_text("Blend pixels instead of repeating them, which suits photos");
        form.hard &= !form.smooth;
    });
    widgets::background_field(ui, &mut form.background, secondary);
}

/// A square, and what `matrix` makes of it.
fn diagram(ui: &mut Ui, matrix: Matrix) {
    let (rect, _) = ui.allocate_exact_size(vec2(34.0, 32.0), Sense::hover());
    let colours = theme::colours(ui);
    for (matrix, fill, line) in [
        (matrix, colours.chosen, colours.accent),
        (Matrix::IDENTITY, egui::Color32::TRANSPARENT, colours.weak.gamma_multiply(0.6)),
    ] {
        let corners =
            matrix.y_down().corners([15.0; 2]).map(|[x, y]| rect.center() + vec2(x as f32, y as f32));
        ui.painter().add(Shape::convex_polygon(corners.into(), fill, Stroke::new(1.2, line)));
    }
}

impl StretchPreview {
    fn show(&mut self, ui: &mut Ui, form: &StretchForm, editor: &Editor) {
        let (rect, _) = ui.allocate_exact_size(PREVIEW, Sense::hover());
        let colours = theme::colours(ui);
        ui.painter().rect_filled(rect, theme::RADIUS, colours.desk);
        let room = (PREVIEW - Vec2::splat(20.0)) * ui.pixels_per_point();
        let chain = form.chain();
        if let Ok(chain) = &chain
            && self.asked.as_ref() != Some(form)
        {
            let chain = chain.clone();
            let picture = form.subject.clone();
            let background = form.background;
            let to_srgb = ToSrgb::new(editor.scene().metadata());
            let reduce =
                ((chain.size().width as f32 / room.x).max(chain.size().height as f32 / room.y) as u32).max(1);
            self.asked = Some(form.clone());
            self.work = Some(Job::start(editor.workers(), move |progress| {
                Ok(texture::image(
                    chain.view(&picture, background, chain.size().rect(), reduce, progress)?,
                    to_srgb.as_ref(),
                ))
            }));
        }
        if let Some(Ok(Ok(image))) = Job::take_finished(&mut self.work) {
            self.texture = Some(ui.load_texture("preview", image, texture::CRISP));
        }
        if let (Some(texture), Ok(_)) = (&self.texture, &chain) {
            let zoom = (room / texture.size_vec2()).min_elem();
            let size = (texture.size_vec2() * if zoom >= 1.0 { zoom.floor() } else { zoom })
                .max(Vec2::splat(1.0))
                / ui.pixels_per_point();
            let corners = texture::corners(egui::emath::GuiRounding::round_to_pixels(
                egui::Rect::from_center_size(rect.center(), size),
                ui.pixels_per_point(),
            ));
            texture::checkerboard(ui.painter(), corners, corners[0]);
            texture::quad(ui.painter(), texture, corners, texture::corners(texture::WHOLE));
        }
        ui.set_width(PREVIEW.x);
        ui.vertical_centered(|ui| match chain {
            Ok(chain) => drop(ui.label(
                RichText::new(format!("{} px becomes {} px", form.subject.size(), chain.size())).small(),
            )),
            Err(problem) => widgets::note(ui, &problem, colours.error),
        });
    }
}
