//! A learner's own recipe: as text, and as steps to change one by one.

use egui::{Align, DragValue, Layout, TextEdit, Ui};
use lucide_icons::Icon;

use crate::editor::{Choices, Wizard};
use crate::transform::{Angle, Axis, Recipe, SkewAngle, Step};
use crate::ui::{theme, widgets};

pub fn text(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices) {
    let field = TextEdit::multiline(&mut chosen.own_recipe)
        .desired_rows(3)
        .desired_width(f32::INFINITY)
        .hint_text("H 15; V -27; H 15");
    ui.add(field.frame(widgets::field_frame(ui, theme::colours(ui).line))).accessible_name("Recipe");
    if let Some(problem) = wizard.problem().filter(|_| chosen.angle.parse::<Angle>().is_ok()) {
        widgets::note(ui, &problem, theme::colours(ui).error);
    }
}

/// What was asked for in a step's row.
#[derive(Default)]
pub struct Edit {
    changed: Option<Recipe>,
}

impl Edit {
    /// The controls of the step at `index`, at the right of its row.
    pub fn controls(&mut self, ui: &mut Ui, row: egui::Rect, recipe: &Recipe, index: usize) {
        let Some(&step) = recipe.steps.get(index) else { return };
        let mut ui = ui.new_child(
            egui::UiBuilder::new()
                .id_salt(index)
                .max_rect(row.shrink(2.0))
                .layout(Layout::right_to_left(Align::Center)),
        );
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding = egui::vec2(3.0, 1.0);
        let (number, side) = (index + 1, row.height() - 4.0);
        ui.spacing_mut().interact_size.y = side;
        if widgets::icon_button(&mut ui, Icon::X, &format!("Remove step {number}"), false, side)
            .on_hover_text("Remove this step")
            .clicked()
        {
            self.changed.insert(recipe.clone()).steps.remove(index);
        }
        if let Step::Skew(mut axis, angle) = step {
            let mut degrees = angle.degrees();
            let field = DragValue::new(&mut degrees).range(SkewAngle::RANGE).suffix("°").speed(0.15);
            ui.add(field)
                .accessible_name(format!("Degrees of step {number}"))
                .on_hover_text("Drag, or click to type");
            let icon = if axis == Axis::Horizontal { Icon::MoveHorizontal } else { Icon::MoveVertical };
            if widgets::icon_button(&mut ui, icon, &format!("Swap the axis of step {number}"), false, side)
                .on_hover_text("Swap the axis")
                .clicked()
            {
                axis = axis.other();
            }
            let new = Step::Skew(axis, SkewAngle::new(degrees).unwrap_or(angle));
            if new != step {
                self.changed.insert(recipe.clone()).steps[index] = new;
            }
        }
    }

    pub fn add_button(&mut self, ui: &mut Ui, recipe: &Recipe) {
        if widgets::labelled_button(ui, Icon::Plus, "Add a skew").clicked() {
            let axis = if let Some(Step::Skew(last, _)) = recipe.steps.last() {
                last.other()
            } else {
                Axis::Horizontal
            };
            self.changed
                .insert(recipe.clone())
                .steps
                .extend(SkewAngle::new(10).map(|angle| Step::Skew(axis, angle)));
        }
    }

    pub fn apply(self, chosen: &mut Choices) {
        if let Some(recipe) = self.changed {
            chosen.own_recipe = recipe.to_string();
        }
    }
}
