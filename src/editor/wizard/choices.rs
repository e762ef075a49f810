//! What the person has chosen in the wizard.

use crate::file::RotationChoices;
use crate::page::{PageRotation, RotationGoal};
use crate::raster::{ParseError, Position, Rgba};
use crate::transform::{Angle, Canvas, Method, Pivot, Rotation, Shears, Supersample};

/// Where the steps come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Method(Method),
    /// From the person's own recipe.
    Own,
}

/// The state of the wizard's fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Choices {
    /// As typed.
    pub angle: String,
    pub mode: Mode,
    pub shears: Shears,
    pub supersample: Supersample,
    pub canvas: Canvas,
    pub background: Rgba,
    /// The point of the picture that it turns about, if that is not its middle.
    pub pivot: Option<Position>,
    pub own_recipe: String,
    /// Whether a drag on the picture draws a line to be made level.
    pub draws_level_line: bool,
}

impl Choices {
    pub(super) fn new(
        RotationChoices { method, supersample, canvas, shears }: RotationChoices,
        background: Rgba,
    ) -> Self {
        Self {
            angle: "30".into(),
            mode: Mode::Method(method),
            shears,
            supersample,
            canvas,
            background,
            pivot: None,
            own_recipe: String::new(),
            draws_level_line: false,
        }
    }

    /// What the wizard is to open with next time, which is never an own recipe.
    pub(super) fn to_remember(&self) -> Option<RotationChoices> {
        let Mode::Method(method) = self.mode else { return None };
        Some(RotationChoices {
            method,
            supersample: self.supersample,
            canvas: self.canvas,
            shears: self.shears,
        })
    }

    /// To a hundredth of a degree.
    pub fn set_angle(&mut self, degrees: f64) {
        self.angle = ((degrees * 100.0).round() / 100.0 + 0.0).to_string();
    }

    pub(super) fn specification(&self, goal: RotationGoal) -> Result<PageRotation, ParseError> {
        let mut rotation = Rotation::new(self.angle.parse::<Angle>()?).canvas(self.canvas);
        if let Some(pivot) = self.pivot.and_then(Pivot::at) {
            rotation = rotation.pivot(pivot);
        }
        let mut own_recipe = None;
        match self.mode {
            Mode::Own => own_recipe = Some(self.own_recipe.parse()?),
            Mode::Method(method) => {
                rotation = rotation.method(method);
                if method.info().supersamples {
                    rotation = rotation.supersample(self.supersample);
                }
                if method.info().follows_recipe {
                    rotation = rotation.shears(self.shears)?;
                }
            }
        }
        Ok(PageRotation { rotation, own_recipe, background: self.background, goal })
    }
}
