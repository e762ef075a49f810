//! The dialogs that have fields, and what they come to.

use std::path::PathBuf;
use std::sync::Arc;

use super::continuation::{Continuation as Next, FollowUp};
use super::files::{FileRequest, NamedFile, Replacing};
use super::image::{self, Operands};
use super::saving::SaveRequest;
use crate::raster::{ParseError, Picture, Point, Rgba, Size};
use crate::transform::{
    Axis, Chain, Percent, PictureKind, Recipe, Scaling, SkewAngle, Step, Turn, parse_whole,
};

const MEND_FIELD: &str = "Correct the marked field first";

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Stretch(StretchForm),
    CanvasSize(CanvasForm),
    Save(SaveForm),
    /// Stands in for a file dialog.
    TypePath {
        text: String,
        request: FileRequest,
    },
}

impl Form {
    /// Why it cannot be answered with yes just now, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        match self {
            Self::Stretch(form) => form.chain().err(),
            Self::CanvasSize(form) => form.size().err(),
            Self::Save(_) => None,
            Self::TypePath { text, .. } => text.trim().is_empty().then(|| "Type a path first".into()),
        }
    }

    /// What follows from answering it with yes.
    pub(super) fn submit(self, operands: Operands<'_>) -> FollowUp {
        Ok(vec![match self {
            Self::Stretch(form) => {
                let recipe = form.recipe()?;
                let name = match recipe.steps[..] {
                    [] => return Ok(Vec::new()),
                    [step] => step.caption(),
                    _ => "Stretch and skew".into(),
                };
                operands.transform(name, recipe, form.background)?.into()
            }
            Self::CanvasSize(form) => {
                image::set_canvas(form.size()?, form.origin()?, form.background)?.into()
            }
            Self::Save(form) => Next::Save(form.request),
            Self::TypePath { text, request } => {
                Next::UseFile(NamedFile { request, path: typed_path(&text), replacing: Replacing::NotAsked })
            }
        }])
    }
}

/// A path as people type and paste it: perhaps in quotes, perhaps from their home folder.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let path = match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    };
    std::path::absolute(&path).unwrap_or(path)
}

/// The choices of Save As, for a JPEG or a picture with notes.
#[derive(Clone, Debug, PartialEq)]
pub struct SaveForm {
    pub request: SaveRequest,
    /// Whether it is saved as JPEG, and so has a quality to choose.
    pub is_jpeg: bool,
    /// About the quality of the JPEG that it came from, if it did.
    pub own_quality: Option<u8>,
    /// Whether there is any EXIF or the like to leave out.
    pub has_notes: bool,
    /// Whether those notes tell where the picture was taken.
    pub has_location: bool,
}

/// Stretch and Skew. Each pair of fields is horizontal, then vertical.
#[derive(Clone, Debug, PartialEq)]
pub struct StretchForm {
    pub subject: Arc<Picture>,
    pub stretch: [String; 2],
    /// Whether those are pixels, and not percent.
    pub in_pixels: bool,
    /// Whether a change to one of them brings the other into proportion.
    pub locked: bool,
    /// Whether enlarging blends pixels, and whether it would suit the picture to.
    pub smooth: bool,
    soft: bool,
    pub skew: [String; 2],
    pub hard: bool,
    pub flip: [bool; 2],
    pub turn: Option<Turn>,
    pub background: Rgba,
}

impl StretchForm {
    pub fn new(subject: Arc<Picture>, background: Rgba) -> Self {
        let both = |text: &str| [text.to_owned(), text.to_owned()];
        Self {
            soft: !PictureKind::of(&subject).has_hard_edges(),
            subject,
            stretch: both("100"),
            in_pixels: false,
            locked: false,
            smooth: false,
            skew: both("0"),
            hard: false,
            flip: [false; 2],
            turn: None,
            background,
        }
    }

    /// In percent or in pixels.
    pub fn amount(&self, axis: Axis) -> Result<i64, ParseError> {
        parse_whole(
            &self.stretch[axis as usize],
            if self.in_pixels { 1..=Size::MAX_SIDE.into() } else { Percent::RANGE },
        )
    }

    fn old_side(&self, axis: Axis) -> u32 {
        self.subject.size().to_f64()[axis as usize] as u32
    }

    fn new_side(&self, axis: Axis) -> Result<u32, ParseError> {
        let amount = self.amount(axis)?;
        Ok(Percent::new(amount)
            .filter(|_| !self.in_pixels)
            .map_or(amount as u64, |percent| percent.of(self.old_side(axis))) as u32)
    }

    /// Restates the fields. Percent starts as Paint has it, and pixels with the proportions locked.
    pub fn count_in(&mut self, pixels: bool) {
        if pixels != self.in_pixels {
            self.stretch = [Axis::Horizontal, Axis::Vertical].map(|axis| {
                let (old, new) = (self.old_side(axis), self.new_side(axis).unwrap_or(self.old_side(axis)));
                if pixels { new } else { ((100 * new + old / 2) / old).clamp(1, 500) }.to_string()
            });
            (self.in_pixels, self.locked, self.smooth) = (pixels, pixels, pixels && self.soft);
        }
    }

    /// Brings the other field into proportion with this one, if they are locked.
    pub fn follow(&mut self, axis: Axis) {
        if let (true, Ok(amount)) = (self.locked, self.amount(axis)) {
            let ratio = if self.in_pixels {
                f64::from(self.old_side(axis.other())) / f64::from(self.old_side(axis))
            } else {
                1.0
            };
            self.stretch[axis.other() as usize] = (amount as f64 * ratio).round().max(1.0).to_string();
        }
    }

    fn stretch_step(&self) -> Result<Option<Step>, ParseError> {
        let (old, new) = (
            self.subject.size(),
            Size::new(self.new_side(Axis::Horizontal)?, self.new_side(Axis::Vertical)?),
        );
        let (grows, shrinks) = (
            new.width > old.width || new.height > old.height,
            new.width < old.width || new.height < old.height,
        );
        let blends = self.smooth && grows && !self.hard;
        if self.in_pixels || blends {
            let scaling = match (blends, shrinks && !self.hard) {
                (true, _) => Scaling::Smooth,
                (false, true) => Scaling::Suited,
                (false, false) => Scaling::Hard,
            };
            return Ok((new != old).then_some(Step::Resize(new, scaling)));
        }
        let percent = |axis| self.amount(axis).map(|amount| Percent::new(amount).unwrap_or(Percent::WHOLE));
        let (horizontal, vertical) = (percent(Axis::Horizontal)?, percent(Axis::Vertical)?);
        Ok(([horizontal, vertical] != [Percent::WHOLE; 2]).then_some(Step::Stretch {
            horizontal,
            vertical,
            hard: self.hard,
        }))
    }

    pub fn angle(&self, axis: Axis) -> Result<SkewAngle, ParseError> {
        parse_whole(&self.skew[axis as usize], SkewAngle::RANGE)
            .map(|value| SkewAngle::new(value).unwrap_or(SkewAngle::ZERO))
    }

    /// Stretch, then the skews, then the flips and the turn.
    pub fn recipe(&self) -> Result<Recipe, ParseError> {
        let axes = [Axis::Horizontal, Axis::Vertical];
        let mut steps = Vec::from_iter(self.stretch_step()?);
        for axis in axes {
            steps.extend(
                Some(self.angle(axis)?)
                    .filter(|&angle| angle != SkewAngle::ZERO)
                    .map(|angle| Step::Skew(axis, angle)),
            );
        }
        steps.extend(axes.into_iter().filter(|&axis| self.flip[axis as usize]).map(Step::Flip));
        steps.extend(self.turn.map(Step::Turn));
        Ok(Recipe { steps })
    }

    /// The steps made ready to draw, or why they cannot be.
    pub fn chain(&self) -> Result<Chain, String> {
        let recipe = self.recipe().map_err(|_| MEND_FIELD)?;
        let chain = Chain::new(self.subject.size(), &recipe.operations()).map_err(too_large)?;
        chain.size().checked().map_err(too_large)?;
        Ok(chain)
    }
}

pub(super) fn too_large(error: impl std::fmt::Display) -> String {
    format!("Too large: {error}")
}

#[derive(Clone, Debug, PartialEq)]
pub struct CanvasForm {
    pub old: Size,
    /// Width, then height.
    pub sides: [String; 2],
    /// Whether the picture stays in the middle, rather than at the top left.
    pub centred: bool,
    pub background: Rgba,
}

impl CanvasForm {
    /// A cut-out, which has a clear background, starts centred. A page starts at its corner.
    pub fn new(old: Size, background: Rgba) -> Self {
        Self {
            old,
            sides: [old.width, old.height].map(|side| side.to_string()),
            centred: background.a == 0,
            background,
        }
    }

    pub fn side(&self, axis: Axis) -> Result<u32, ParseError> {
        parse_whole(&self.sides[axis as usize], 1..=Size::MAX_SIDE.into()).map(|side| side as u32)
    }

    pub fn size(&self) -> Result<Size, String> {
        let side = |axis| self.side(axis).map_err(|_| MEND_FIELD);
        Size::new(side(Axis::Horizontal)?, side(Axis::Vertical)?).checked().map_err(too_large)
    }

    /// Where on the old canvas the new one begins.
    pub fn origin(&self) -> Result<Point, String> {
        Ok(if self.centred { self.old.centre(self.size()?) } else { Point::ZERO })
    }
}
