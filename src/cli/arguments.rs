//! What can be typed on the command line, and its help.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::builder::PossibleValue;
use clap::{Args, Parser, Subcommand, ValueEnum};

use super::Failure;
use crate::file::Quality;
use crate::raster::{Rgba, Size};
use crate::transform::{
    Angle, Canvas, GREATEST_TILT, Method, Rotation, ShearCount, Shears, Supersample, USUAL_TILT, parse_size,
    parse_whole,
};

/// A paint editor that rotates pictures by any angle with nothing but shears, and shows how.
#[derive(Parser)]
#[command(
    name = "shearpaint",
    version,
    args_conflicts_with_subcommands = true,
    after_help = "\
Examples:
  shearpaint photo.jpg                                open the window
  shearpaint plan 30                                  what to type into MS Paint
  shearpaint rotate scan.png level.png --angle -1.5   rotate a file

Angles are clockwise. Exit status: 0 done, 1 could not be done, 2 wrong usage."
)]
pub struct Arguments {
    /// A picture to open in the window
    pub file: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the steps that rotate a picture in MS Paint
    #[command(after_help = "\
Examples:
  shearpaint plan 30
  shearpaint plan -22.5 --size 800x600 --supersample 400
  shearpaint plan 45 --shears 6 --json")]
    Plan(PlanArguments),
    /// Rotate a picture
    #[command(
        override_usage = "shearpaint rotate IN OUT --angle A [OPTIONS]
       shearpaint rotate IN... --into FOLDER --angle A [OPTIONS]",
        after_help = "\
Examples:
  shearpaint rotate photo.jpg level.jpg --angle -2.5 --canvas inside
  shearpaint rotate sprite.png turned.png --angle 20 --method sprite
  shearpaint rotate logo.png turned.png --angle 30 --method paint --shears 4 --background white"
    )]
    Rotate(RotateArguments),
    /// Run a recipe's steps on a picture, as the Stretch and Skew dialog does
    #[command(
        override_usage = "shearpaint apply IN OUT RECIPE [OPTIONS]
       shearpaint apply IN... RECIPE --into FOLDER [OPTIONS]",
        after_help = "\
Examples:
  shearpaint apply in.png out.png \"H 15; V -11; V -17; H 15\"
  shearpaint apply in.png out.png \"turn 90; flip H; stretch 200 50\" --background white"
    )]
    Apply(ApplyArguments),
    /// Write a rotation, step by step, as an animated GIF
    #[command(after_help = "\
Examples:
  shearpaint replay photo.jpg lesson.gif --angle 30
  shearpaint replay photo.jpg step.png --angle 30 --classic    writes step-00.png, step-01.png, ...")]
    Replay(ReplayArguments),
    /// Find how crooked a page or a photo is, and level it
    #[command(
        override_usage = "shearpaint straighten IN OUT [OPTIONS]
       shearpaint straighten IN... --into FOLDER [OPTIONS]
       shearpaint straighten IN --json",
        after_help = "\
Examples:
  shearpaint straighten scan.tif level.tif
  shearpaint straighten scans --into level
  shearpaint straighten photo.jpg --json      only measures"
    )]
    Straighten(StraightenArguments),
}

#[derive(Args)]
pub struct PlanArguments {
    /// Degrees clockwise
    #[arg(allow_hyphen_values = true)]
    pub angle: Angle,
    #[command(flatten)]
    pub recipe: RecipeArguments,
    /// The picture's size in pixels, for its drift and its crop
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<Size>,
    /// Print one JSON object instead of instructions
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct RotateArguments {
    /// IN and OUT. With --into: any number of pictures, folders and patterns
    #[arg(value_name = "IN OUT", required = true)]
    pub names: Vec<OsString>,
    #[command(flatten)]
    pub into: IntoArguments,
    #[command(flatten)]
    pub turn: TurnArguments,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
pub struct StraightenArguments {
    /// IN and OUT. With --into: any number of pictures, folders and patterns
    #[arg(value_name = "IN OUT", required = true)]
    pub names: Vec<OsString>,
    #[command(flatten)]
    pub into: IntoArguments,
    /// The greatest tilt to look for, up to 45
    #[arg(long, value_name = "DEGREES", default_value_t = USUAL_TILT, value_parser = greatest_tilt, allow_negative_numbers = true)]
    pub max: f64,
    /// The size of the result [default: keep for a page, inside for a photo]
    #[arg(long, ignore_case = true)]
    pub canvas: Option<CanvasName>,
    /// Print each page's angle, as one JSON object a line
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
pub struct IntoArguments {
    /// Save every input in this folder, under its own name and in its own format
    #[arg(long = "into", value_name = "FOLDER")]
    pub folder: Option<PathBuf>,
}

#[derive(Args)]
pub struct TurnArguments {
    /// Degrees clockwise
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    angle: Angle,
    /// How the shears treat pixels [default: smooth for rotate, paint for replay]
    #[arg(long, ignore_case = true)]
    method: Option<MethodName>,
    #[command(flatten)]
    recipe: RecipeArguments,
    /// The size of the result
    #[arg(long, ignore_case = true, default_value = "expand")]
    canvas: CanvasName,
    /// Print how long decoding, transforming and encoding took, on standard error
    #[arg(long)]
    pub timings: bool,
}

#[derive(Args)]
pub struct ReplayArguments {
    /// The picture to read
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The GIF to write, or a PNG's name for the steps
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub turn: TurnArguments,
    #[command(flatten)]
    pub save: SaveArguments,
    /// Leave out the still line, the arrows and the wedge
    #[arg(long)]
    pub no_guides: bool,
}

#[derive(Args)]
pub struct ApplyArguments {
    /// IN, OUT and steps such as "turn 90; stretch 400 400; H 15; V -27; flip H"
    #[arg(value_name = "IN OUT RECIPE", required = true)]
    pub words: Vec<OsString>,
    #[command(flatten)]
    pub into: IntoArguments,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
pub struct SaveArguments {
    /// A CSS name or hex for the new corners [default: transparent, white for JPEG, a straightened page's paper]
    #[arg(long, value_name = "COLOUR")]
    pub background: Option<Rgba>,
    /// A JPEG's quality, 1 to 100, or keep for that of a JPEG input [default: 90, keep for straighten]
    #[arg(long, value_name = "N", value_parser = quality, allow_negative_numbers = true)]
    pub quality: Option<Quality>,
    /// Leave out EXIF, XMP, IPTC and comments, with any date and place in them
    #[arg(long)]
    pub strip: bool,
}

#[derive(Args)]
pub struct RecipeArguments {
    /// Use at most N skews, 3 to 6 [default: the fewest that stay within half a pixel]
    #[arg(long, value_name = "N", value_parser = shear_count, allow_negative_numbers = true)]
    shears: Option<ShearCount>,
    /// Use the three rounded angles of the textbook formula
    #[arg(long, conflicts_with = "shears")]
    classic: bool,
    /// Stretch by 200, 400 or 500% first and shrink back last, to even out the jitter
    #[arg(long, value_name = "PCT", value_parser = supersample, allow_negative_numbers = true)]
    supersample: Option<Supersample>,
}

/// `None` is `auto`.
#[derive(Clone, Copy)]
struct MethodName(Option<Method>);

impl ValueEnum for MethodName {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<MethodName>> =
            LazyLock::new(|| Method::ALL.into_iter().map(Some).chain([None]).map(MethodName).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let info = self.0.map(Method::info);
        let (name, summary) = info
            .map_or(("auto", "Looks at the picture, and picks what suits it"), |it| (it.name, it.summary));
        Some(PossibleValue::new(name.to_lowercase()).help(summary))
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CanvasName {
    /// Hold the whole result
    Expand,
    /// Retain the size
    Keep,
    /// Crop to the largest rectangle with no empty corner
    Inside,
    /// As inside, with the picture's proportions
    Proportional,
}

impl From<CanvasName> for Canvas {
    fn from(name: CanvasName) -> Self {
        match name {
            CanvasName::Expand => Self::Expand,
            CanvasName::Keep => Self::Keep,
            CanvasName::Inside => Self::Inside,
            CanvasName::Proportional => Self::Proportional,
        }
    }
}

impl RecipeArguments {
    pub fn rotation(&self, angle: Angle, method: Method) -> Result<Rotation, Failure> {
        let shears =
            if self.classic { Shears::Classic } else { self.shears.map_or(Shears::Fewest, Shears::AtMost) };
        let supersample = self.supersample.unwrap_or_default();
        if !method.info().follows_recipe && shears != Shears::Fewest {
            let flag = if self.classic { "--classic" } else { "--shears" };
            return Err(Failure::Usage(format!("{flag} needs --method paint")));
        }
        if !method.info().supersamples && supersample != Supersample::Off {
            return Err(Failure::Usage("--supersample needs --method paint or --method pixel".into()));
        }
        Ok(Rotation::new(angle).method(method).supersample(supersample).shears(shears)?)
    }
}

impl TurnArguments {
    /// Whether the method is left to [`Rotation::suiting`].
    pub fn is_automatic(&self) -> bool {
        matches!(self.method, Some(MethodName(None)))
    }

    pub fn rotation(&self, default: Method) -> Result<Rotation, Failure> {
        let method = self.method.map_or(default, |name| name.0.unwrap_or_default());
        Ok(self.recipe.rotation(self.angle, method)?.canvas(self.canvas.into()))
    }
}

fn small_number(text: &str) -> Option<u8> {
    parse_whole(text, 0..=u8::MAX.into()).ok().map(|number| number as u8)
}

fn greatest_tilt(text: &str) -> Result<f64, &'static str> {
    let degrees = text.trim_start_matches('±').parse().map(Angle::degrees).ok();
    degrees
        .filter(|&degrees| degrees > 0.0 && degrees <= GREATEST_TILT)
        .ok_or("use more than 0 and at most 45 degrees")
}

fn quality(text: &str) -> Result<Quality, &'static str> {
    let keep = text.trim().eq_ignore_ascii_case("keep").then_some(Quality::KEEP);
    keep.or_else(|| Quality::new(small_number(text)?)).ok_or("use a whole number from 1 to 100, or keep")
}

fn shear_count(text: &str) -> Result<ShearCount, &'static str> {
    small_number(text).and_then(ShearCount::new).ok_or("use 3, 4, 5 or 6")
}

fn supersample(text: &str) -> Result<Supersample, &'static str> {
    let percent = parse_whole(text, 100..=500).ok();
    Supersample::ALL
        .into_iter()
        .find(|option| Some(100 * i64::from(option.factor())) == percent)
        .ok_or("use 200, 400 or 500")
}
