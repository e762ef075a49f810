//! The dialogs that have fields, and what they come to.

use std::path::PathBuf;
use std::sync::Arc;

use super::continuation::{Continuation, FollowUp};
use super::files::{FileRequest, NamedFile, Replacing};
use super::image::CommandInput;
use super::layers;
use super::saving::SaveRequest;
use super::whole_picture::Anchor;
use crate::raster::{ParseError, Picture, Rgba, Size};
use crate::transform::{
    Axis, Chain, Percent, PictureKind, Recipe, Scaling, SkewAngle, Step, Turn, parse_whole,
};

const MEND_FIELD: &str = "Correct the marked field first";

/// A dialog with fields. The window edits a copy, and hands that back whole.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Stretch(StretchForm),
    CanvasSize(CanvasForm),
    Save(SaveForm),
    /// A new name for the current layer.
    LayerName(String),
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
            Self::LayerName(name) => name.trim().is_empty().then(|| "Type a name first".into()),
            Self::TypePath { text, .. } => text.trim().is_empty().then(|| "Type a path first".into()),
        }
    }

    /// What follows from answering it with yes.
    pub(super) fn submit(self, input: CommandInput<'_>) -> FollowUp {
        Ok(vec![match self {
            Self::Stretch(form) => {
                let recipe = form.recipe(form.subject.size())?;
                let name = match recipe.steps[..] {
                    // The size that the open page has already may be new to the others.
                    [] if input.scene.selection().is_none() && input.scope.takes_several(input.scene) => {
                        "Stretch".into()
                    }
                    [] => return Ok(Vec::new()),
                    [step] => step.caption(),
                    _ => "Stretch and skew".into(),
                };
                let background = form.background;
                if input.scene.selection().is_some() {
                    input.transform(name, recipe, background)?.into()
                } else {
                    input.transform_picture(name, move |size| form.recipe(size), background)?.into()
                }
            }
            Self::CanvasSize(form) => {
                let anchor = if form.centred { Anchor::Middle } else { Anchor::TopLeft };
                input.set_canvas(form.size()?, anchor, form.background)?.into()
            }
            Self::LayerName(name) => layers::rename(input.scene, &name),
            Self::Save(form) => Continuation::Save(form.request),
            Self::TypePath { text, request } => Continuation::UseFile(NamedFile {
                request,
                path: typed_path(&text),
                replacing: Replacing::NotAsked,
            }),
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

/// What the numbers of a stretch count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StretchUnit {
    #[default]
    Percent,
    Pixels,
}

/// Stretch and Skew. Each pair of fields is horizontal, then vertical.
#[derive(Clone, Debug, PartialEq)]
pub struct StretchForm {
    pub subject: Arc<Picture>,
    pub stretch: [String; 2],
    pub unit: StretchUnit,
    /// Whether a change to one of them brings the other into proportion.
    pub locked: bool,
    /// Whether enlarging blends pixels.
    pub smooth: bool,
    /// Whether the picture has no hard edges, so that blending suits it.
    is_soft: bool,
    pub skew: [String; 2],
    /// Whether shrinking picks the nearest pixel, and does not average.
    pub hard: bool,
    pub flip: [bool; 2],
    pub turn: Option<Turn>,
    pub background: Rgba,
}

impl StretchForm {
    pub fn new(subject: Arc<Picture>, background: Rgba) -> Self {
        let both = |text: &str| [text.to_owned(), text.to_owned()];
        Self {
            is_soft: !PictureKind::of(&subject).has_hard_edges(),
            subject,
            stretch: both("100"),
            unit: StretchUnit::Percent,
            locked: false,
            smooth: false,
            skew: both("0"),
            hard: false,
            flip: [false; 2],
            turn: None,
            background,
        }
    }

    /// The number in a stretch field, in the form's unit.
    pub fn amount(&self, axis: Axis) -> Result<i64, ParseError> {
        let range = match self.unit {
            StretchUnit::Percent => Percent::RANGE,
            StretchUnit::Pixels => 1..=Size::MAX_SIDE.into(),
        };
        parse_whole(&self.stretch[axis as usize], range)
    }

    fn percent(&self, axis: Axis) -> Result<Percent, ParseError> {
        Ok(Percent::new(self.amount(axis)?).unwrap_or(Percent::WHOLE))
    }

    fn old_side(&self, axis: Axis) -> u32 {
        axis.side_of(self.subject.size())
    }

    /// A side of a picture of `size` once it is stretched. While the proportions are locked, a page of another
    /// size than the subject's is stretched by the same factor, and not to the same size.
    fn new_side(&self, axis: Axis, size: Size) -> Result<u32, ParseError> {
        Ok(match self.unit {
            StretchUnit::Percent => self.percent(axis)?.of(axis.side_of(size)) as u32,
            StretchUnit::Pixels if self.locked => {
                let factor = self.amount(axis)? as f64 / f64::from(self.old_side(axis));
                (f64::from(axis.side_of(size)) * factor).round().max(1.0) as u32
            }
            StretchUnit::Pixels => self.amount(axis)? as u32,
        })
    }

    /// Restates the fields in another unit. Percent starts as Paint has it, and pixels with the
    /// proportions locked.
    pub fn set_unit(&mut self, unit: StretchUnit) {
        if unit == self.unit {
            return;
        }
        self.stretch = [Axis::Horizontal, Axis::Vertical].map(|axis| {
            let old = self.old_side(axis);
            let new = self.new_side(axis, self.subject.size()).unwrap_or(old);
            match unit {
                StretchUnit::Percent => ((100 * new + old / 2) / old).clamp(1, 500).to_string(),
                StretchUnit::Pixels => new.to_string(),
            }
        });
        self.unit = unit;
        self.locked = unit == StretchUnit::Pixels;
        self.smooth = self.locked && self.is_soft;
    }

    /// Brings the other field into proportion with this one, if they are locked.
    pub fn follow(&mut self, axis: Axis) {
        if self.locked
            && let Ok(amount) = self.amount(axis)
        {
            let ratio = match self.unit {
                StretchUnit::Percent => 1.0,
                StretchUnit::Pixels => {
                    f64::from(self.old_side(axis.other())) / f64::from(self.old_side(axis))
                }
            };
            self.stretch[axis.other() as usize] = (amount as f64 * ratio).round().max(1.0).to_string();
        }
    }

    /// The step that the stretch fields come to for a picture of size `old`, unless they change nothing.
    fn stretch_step(&self, old: Size) -> Result<Option<Step>, ParseError> {
        let new = Size::new(self.new_side(Axis::Horizontal, old)?, self.new_side(Axis::Vertical, old)?);
        let blends = self.smooth && !self.hard && old.max(new) != old;
        let averages = !self.hard && old.max(new) != new;
        if self.unit == StretchUnit::Pixels || blends {
            let scaling = if blends {
                Scaling::Smooth
            } else if averages {
                Scaling::Suited
            } else {
                Scaling::Hard
            };
            return Ok((new != old).then_some(Step::Resize(new, scaling)));
        }
        let horizontal = self.percent(Axis::Horizontal)?;
        let vertical = self.percent(Axis::Vertical)?;
        let changes = [horizontal, vertical] != [Percent::WHOLE; 2];
        Ok(changes.then_some(Step::Stretch { horizontal, vertical, hard: self.hard }))
    }

    pub fn angle(&self, axis: Axis) -> Result<SkewAngle, ParseError> {
        Ok(SkewAngle::new(parse_whole(&self.skew[axis as usize], SkewAngle::RANGE)?)
            .unwrap_or(SkewAngle::ZERO))
    }

    /// The steps for a picture of `size`: stretch, then the skews, then the flips and the turn.
    fn recipe(&self, size: Size) -> Result<Recipe, ParseError> {
        let axes = [Axis::Horizontal, Axis::Vertical];
        let mut steps = Vec::from_iter(self.stretch_step(size)?);
        for axis in axes {
            let angle = self.angle(axis)?;
            if angle != SkewAngle::ZERO {
                steps.push(Step::Skew(axis, angle));
            }
        }
        steps.extend(axes.into_iter().filter(|&axis| self.flip[axis as usize]).map(Step::Flip));
        steps.extend(self.turn.map(Step::Turn));
        Ok(Recipe { steps })
    }

    /// The steps made ready to draw, or why they cannot be.
    pub fn chain(&self) -> Result<Chain, String> {
        let recipe = self.recipe(self.subject.size()).map_err(|_| MEND_FIELD)?;
        let chain = Chain::new(self.subject.size(), &recipe.operations()).map_err(too_large)?;
        chain.size().checked().map_err(too_large)?;
        Ok(chain)
    }
}

pub(super) fn too_large(error: impl std::fmt::Display) -> String {
    format!("Too large: {error}")
}

/// Canvas Size.
#[derive(Clone, Debug, PartialEq)]
pub struct CanvasForm {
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
}
