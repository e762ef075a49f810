//! A learner's own recipe: as text, and as steps to change one by one.

use egui::{Align, DragValue, Layout, TextEdit, Ui};
use lucide_icons::Icon;

use crate::editor::{Choices, Wizard};
use crate::transform::{Angle, Axis, Recipe, SkewAngle, Step};
use crate::ui::{theme, widgets};

/// The field in which the recipe is typed, and what is wrong with it.
pub fn text(ui: &mut Ui, wizard: &Wizard, chosen: &mut Choices) {
    let field = TextEdit::multiline(&mut chosen.own_recipe)
        .desired_rows(3)
        .desired_width(f32::INFINITY)
        .hint_text("H 15; V -27; H 15");
    ui.add(field.frame(widgets::field_frame(ui, theme::colours(ui).line))).accessible_name("Recipe");
    if let Some(problem) = wizard.problem()
        && chosen.angle.parse::<Angle>().is_ok()
    {
        widgets::note(ui, &problem, theme::colours(ui).error);
    }
}

/// The controls beside the steps, and the recipe that they have made in this frame, if they changed it.
#[derive(Default)]
pub struct RecipeEdit {
    changed: Option<Recipe>,
}

impl RecipeEdit {
    /// The controls of the step at `index`, at the right of its row.
    pub fn controls(&mut self, ui: &mut Ui, row: egui::Rect, recipe: &Recipe, index: usize) {
        let Some(&step) = recipe.steps.get(index) else { return };
        let child = egui::UiBuilder::new().id_salt(index).max_rect(row.shrink(2.0));
        let ui = &mut ui.new_child(child.layout(Layout::right_to_left(Align::Center)));
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding = egui::vec2(3.0, 1.0);
        let number = index + 1;
        let side = row.height() - 4.0;
        ui.spacing_mut().interact_size.y = side;
        let remove = widgets::icon_button(ui, Icon::X, &format!("Remove step {number}"), false, side);
        if remove.on_hover_text("Remove this step").clicked() {
            self.changed.insert(recipe.clone()).steps.remove(index);
        }
        if let Step::Skew(mut axis, angle) = step {
            let mut degrees = angle.degrees();
            let field = DragValue::new(&mut degrees).range(SkewAngle::RANGE).suffix("°").speed(0.15);
            ui.add(field)
                .accessible_name(format!("Degrees of step {number}"))
                .on_hover_text("Drag, or click to type");
            let icon = if axis == Axis::Horizontal { Icon::MoveHorizontal } else { Icon::MoveVertical };
            let swap =
                widgets::icon_button(ui, icon, &format!("Swap the axis of step {number}"), false, side);
            if swap.on_hover_text("Swap the axis").clicked() {
                axis = axis.other();
            }
            let new = Step::Skew(axis, SkewAngle::new(degrees).unwrap_or(angle));
            if new != step {
                self.changed.insert(recipe.clone()).steps[index] = new;
            }
        }
    }

    /// The button that adds a skew on the other axis than the last.
    pub fn add_button(&mut self, ui: &mut Ui, recipe: &Recipe) {
        if widgets::labelled_button(ui, Icon::Plus, "Add a skew").clicked() {
            let axis = match recipe.steps.last() {
                Some(Step::Skew(last, _)) => last.other(),
                _ => Axis::Horizontal,
            };
            let skew = SkewAngle::new(10).map(|angle| Step::Skew(axis, angle));
            self.changed.insert(recipe.clone()).steps.extend(skew);
        }
    }

    /// Writes any change back as text.
    pub fn apply(self, chosen: &mut Choices) {
        if let Some(recipe) = self.changed {
            chosen.own_recipe = recipe.to_string();
        }
    }
}
