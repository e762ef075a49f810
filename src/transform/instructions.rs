//! A recipe as numbered instructions for someone sitting at MS Paint.

use super::{Angle, Axis, Operation, Percent, Plan, Recipe, Step, Turn};
use crate::raster::Size;

/// The last instruction, when the picture's size is not known.
const CROP_BY_EYE: &str =
    "Crop away the empty margin: drag Select around the picture and choose Crop (Ctrl+Shift+X).";

/// A drift in pixels, with as many decimals as its size deserves.
pub fn drift_text(pixels: f64) -> String {
    if (1e-9..0.0005).contains(&pixels) {
        return "<0.001 px".into();
    }
    let decimals = if pixels < 0.1 { 3 } else { 2 };
    format!("{pixels:.decimals$} px")
}

/// Writes the instructions. `plan` is the recipe worked out for the person's picture, if its size is known.
pub fn instructions(recipe: &Recipe, angle: Angle, plan: Option<&Plan>) -> String {
    let mut steps: Vec<String> = recipe.steps.iter().flat_map(|&step| actions(step)).collect();
    match plan.map(|plan| (plan.operations().last(), plan.chain().sizes())) {
        Some((Some(Operation::Frame(_)), [.., canvas, frame])) => steps.extend(crop(*canvas, *frame)),
        None if recipe.skew_count() > 0 => steps.push(CROP_BY_EYE.into()),
        _ => {}
    }

    let direction = if angle.degrees() < 0.0 { "anticlockwise" } else { "clockwise" };
    let picture = plan.map_or("a picture".into(), |plan| format!("a {} picture", plan.chain().sizes()[0]));
    let mut lines = vec![
        format!("To rotate {picture} by {}° {direction} in MS Paint:", angle.degrees().abs()),
        String::new(),
    ];
    if steps.is_empty() {
        lines.push("Leave it as it is: no step brings it closer.".into());
    }
    lines.extend((1..).zip(&steps).map(|(number, step)| format!("{number}. {step}")));
    lines.push(String::new());
    if recipe.skew_count() > 0 {
        lines.push("Change only the one field each time, and keep the order.".into());
        lines.push("Newer versions of Paint call the dialog Resize and Skew.".into());
        lines.push(String::new());
    }
    lines.push(format!("Recipe: {recipe}"));
    lines.push(format!("Angle reached: {:.3}°", angle.reached_by(recipe.matrix())));
    lines.push(format!("Drift: {} at 1000 px from the centre", drift_text(recipe.drift(angle))));
    if let Some(plan) = plan {
        lines.push(format!("Drift at this picture's corners: {}", drift_text(plan.corner_drift())));
        if let Some(error) = plan.pixel_error() {
            lines.push(format!("Pixel error, with every rounding: {}", drift_text(error)));
        }
        lines.push(format!("Largest canvas on the way: {} px", plan.chain().largest()));
        lines.push(format!("Final size: {} px", plan.chain().size()));
    }
    lines.join("\n") + "\n"
}

/// One instruction for each field that the step fills in.
fn actions(step: Step) -> Vec<String> {
    let field = |group: &str, axis: Axis, value: i64, extra: &str| {
        let axis = axis.name();
        format!("Open Stretch and Skew (Ctrl+W). {extra}Under {group}, set {axis} to {value}. Click OK.")
    };
    let menu = |choice: &str| vec![format!("Open Rotate (Flip/Rotate in the Image menu). Choose {choice}.")];
    match step {
        Step::Turn(Turn::Right) => menu("Rotate right 90°"),
        Step::Turn(Turn::Half) => menu("Rotate 180°"),
        Step::Turn(Turn::Left) => menu("Rotate left 90° (270° in older versions)"),
        Step::Flip(axis) => menu(&format!("Flip {}", axis.name().to_lowercase())),
        Step::Stretch { horizontal, vertical, .. } => {
            let untick = "Untick Maintain aspect ratio if it is there. ";
            [(Axis::Horizontal, horizontal), (Axis::Vertical, vertical)]
                .into_iter()
                .filter(|&(_, percent)| percent != Percent::WHOLE)
                .map(|(axis, percent)| field("Stretch (percent)", axis, percent.get().into(), untick))
                .collect()
        }
        Step::Resize(Size { width, height }, _) => vec![format!(
            "Open Resize and Skew (Ctrl+W). Choose Pixels, untick Maintain aspect ratio, and set Horizontal to {width} and Vertical to {height}. Click OK."
        )],
        Step::Skew(axis, angle) => vec![field("Skew", axis, angle.degrees(), "")],
    }
}

/// The instructions that take a canvas to the size of `frame`, about its middle.
fn crop(canvas: Size, frame: Size) -> Vec<String> {
    let kept = Size::new(canvas.width.min(frame.width), canvas.height.min(frame.height));
    let corner = canvas.centre(kept);
    let mut steps = Vec::new();
    if kept != canvas {
        steps.push(format!(
            "Crop to the middle {kept} px: drag Select from {}, {} until the status bar shows that \
             size, and choose Crop (Ctrl+Shift+X).",
            corner.x, corner.y
        ));
    }
    if kept != frame {
        steps.push(format!("Set the canvas to {frame} px (Ctrl+E) and move the picture to its middle."));
    }
    steps
}
