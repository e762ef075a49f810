//! What can be typed on the command line, and its help.
//!
//! Clap shows the doc comments of fields and variants as the help, so they are written for its reader. There
//! is a struct for each subcommand, and one for each group of options that several share.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Args, Parser};

use super::Failure;
use super::report::Report;
use super::values::{self, CanvasChoice, MethodChoice};
use crate::file::{Format, Quality};
use crate::raster::{Picture, Rgba, Size};
use crate::transform::{
    Angle, Method, Pivot, Rotation, ShearCount, Shears, Supersample, USUAL_TILT, parse_size,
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
    pub subcommand: Option<Subcommand>,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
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
  shearpaint rotate photo.jpg photo.jpg --angle 90 --lossless --keep-date
  shearpaint rotate sprite.png turned.png --angle 20 --method sprite
  shearpaint rotate arm.png raised.png --angle -40 --method sprite --pivot 3,12 --canvas keep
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
  shearpaint apply in.png out.png \"turn 90; flip H; stretch 200 50\" --background white
  shearpaint apply - - \"turn 90\" --format png < in.jpg > out.png"
    )]
    Apply(ApplyArguments),
    /// Write a rotation, step by step, as an animated GIF
    #[command(after_help = "\
Examples:
  shearpaint replay photo.jpg lesson.gif --angle 30
  shearpaint replay photo.jpg step.png --angle 30 --classic    writes step-00.png, step-01.png, ...")]
    Replay(ReplayArguments),
    /// Turn a sprite to evenly spaced headings, as a sheet or as an animation
    #[command(after_help = "\
Examples:
  shearpaint spin ship.png sheet.png --frames 16 --columns 4
  shearpaint spin arm.png wave.gif --frames 32 --pivot 3,12")]
    Spin(SpinArguments),
    /// Find how crooked a page or a photo is, and level it
    #[command(
        override_usage = "shearpaint straighten IN OUT [OPTIONS]
       shearpaint straighten IN... --into FOLDER [OPTIONS]
       shearpaint straighten IN --json",
        after_help = "\
Examples:
  shearpaint straighten scan.tif level.tif
  shearpaint straighten scans --into level"
    )]
    Straighten(StraightenArguments),
    /// Print how crooked pages or photos are, and write nothing
    #[command(after_help = "\
Examples:
  shearpaint measure scan.tif
  shearpaint measure *.png --json")]
    Measure(MeasureArguments),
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
    #[command(flatten)]
    pub files: FileArguments,
    #[command(flatten)]
    pub rotation: RotationArguments,
    /// Allow only quarter turns and flips that keep every pixel. A JPEG is not coded anew
    #[arg(long)]
    pub lossless: bool,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
pub struct StraightenArguments {
    #[command(flatten)]
    pub files: FileArguments,
    #[command(flatten)]
    pub tilt: TiltArguments,
    /// The size of the result [default: keep for a page, inside for a photo]
    #[arg(long, ignore_case = true)]
    pub canvas: Option<CanvasChoice>,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
pub struct MeasureArguments {
    /// Any number of pictures, folders and patterns
    #[arg(value_name = "IN", required = true)]
    pub names: Vec<PathBuf>,
    #[command(flatten)]
    pub tilt: TiltArguments,
}

#[derive(Args)]
pub struct TiltArguments {
    /// The greatest tilt to look for, up to 45
    #[arg(long, value_name = "DEGREES", default_value_t = USUAL_TILT, value_parser = values::greatest_tilt, allow_negative_numbers = true)]
    pub max: f64,
    /// Print each page's angle and confidence, as one JSON object a line
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct FileArguments {
    /// IN and OUT, where - is standard input or output. With --into: any number of pictures, folders and patterns
    #[arg(value_name = "IN OUT", required = true, value_parser = OsStringValueParser::new().map(PathBuf::from))]
    pub names: Vec<PathBuf>,
    /// Save every input in this folder, under its own name, and in its own format unless --format names another
    #[arg(long = "into", value_name = "FOLDER")]
    pub folder: Option<PathBuf>,
}

#[derive(Args)]
pub struct RotationArguments {
    /// Degrees clockwise
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    angle: Angle,
    /// How the shears treat pixels [default: smooth for rotate, paint for replay]
    #[arg(long, ignore_case = true)]
    method: Option<MethodChoice>,
    #[command(flatten)]
    recipe: RecipeArguments,
    /// The size of the result
    #[arg(long, ignore_case = true, default_value = "expand")]
    canvas: CanvasChoice,
    /// Turn about the middle of this pixel, counted from 0,0 at the top left [default: the centre]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    pivot: Option<Pivot>,
    /// Print how long decoding, transforming and encoding took, on standard error
    #[arg(long)]
    timings: bool,
}

#[derive(Args)]
pub struct ReplayArguments {
    /// The picture to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The GIF to write, - for standard output, or a PNG's name for the steps
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub rotation: RotationArguments,
    #[command(flatten)]
    pub save: SaveArguments,
    /// Leave out the still line, the arrows and the wedge
    #[arg(long)]
    pub no_guides: bool,
}

#[derive(Args)]
pub struct SpinArguments {
    /// The sprite to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The sheet or the animation to write, or - for standard output
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// How many headings make a whole turn, clockwise
    #[arg(long, value_name = "N", value_parser = values::count, allow_negative_numbers = true)]
    pub frames: NonZeroU32,
    /// Make a sheet with N cells in a row, instead of an animation
    #[arg(long, value_name = "N", value_parser = values::count, allow_negative_numbers = true)]
    pub columns: Option<NonZeroU32>,
    /// Turn about the middle of this pixel, counted from 0,0 at the top left [default: the centre]
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    pub pivot: Option<Pivot>,
    /// How the shears treat pixels
    #[arg(long, ignore_case = true, default_value = "sprite")]
    pub method: MethodChoice,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
#[command(mut_arg("names", |names| {
    names.value_name("IN OUT RECIPE").help("IN, OUT and steps such as \"turn 90; stretch 400 400; H 15; V -27; flip H\"")
}))]
pub struct ApplyArguments {
    // The last of the names is the recipe.
    #[command(flatten)]
    pub files: FileArguments,
    /// Allow only quarter turns and flips that keep every pixel. A JPEG is not coded anew
    #[arg(long)]
    pub lossless: bool,
    #[command(flatten)]
    pub save: SaveArguments,
}

#[derive(Args)]
pub struct SaveArguments {
    /// A CSS name or hex for the new corners [default: transparent, white for JPEG and PDF, a straightened page's paper]
    #[arg(long, value_name = "COLOUR")]
    pub background: Option<Rgba>,
    /// A JPEG's quality, 1 to 100, or keep for that of a lossy JPEG, WebP or TIFF [default: 90, keep for straighten]
    #[arg(long, value_name = "N", value_parser = values::quality, allow_negative_numbers = true)]
    pub quality: Option<Quality>,
    /// Leave out EXIF, XMP, IPTC and comments, with any date and place in them
    #[arg(long)]
    pub strip: bool,
    /// The format to save in, whatever OUT's name: png, jpg, bmp, gif, tif, webp, tga, ora or pdf. - as OUT needs it
    #[arg(long, value_name = "EXTENSION", value_parser = values::format)]
    pub format: Option<Format>,
    /// Give OUT the modification time of IN
    #[arg(long)]
    pub keep_date: bool,
}

#[derive(Args)]
pub struct RecipeArguments {
    /// Use at most N skews, 3 to 6 [default: the fewest that stay within half a pixel]
    #[arg(long, value_name = "N", value_parser = values::shear_count, allow_negative_numbers = true)]
    shears: Option<ShearCount>,
    /// Use the three rounded angles of the textbook formula
    #[arg(long, conflicts_with = "shears")]
    classic: bool,
    /// Stretch by 200, 400 or 500% first and shrink back last, to even out the jitter
    #[arg(long, value_name = "PCT", value_parser = values::supersample, allow_negative_numbers = true)]
    supersample: Option<Supersample>,
}

impl RecipeArguments {
    /// The rotation that these options describe, unless they do not go with `method`.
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

impl RotationArguments {
    /// The rotation that these options describe, with `usual_method` unless they name one.
    pub fn rotation(&self, usual_method: Method) -> Result<Rotation, Failure> {
        let method = match self.method {
            None => usual_method,
            Some(MethodChoice::Named(method)) => method,
            Some(MethodChoice::Auto) => Method::default(),
        };
        let rotation = self.recipe.rotation(self.angle, method)?.canvas(self.canvas.into());
        Ok(Rotation { pivot: self.pivot, ..rotation })
    }

    /// An empty report, whose stopwatch is running under `--timings`.
    pub fn begin_report(&self) -> Report {
        if self.timings { Report::timed() } else { Report::default() }
    }

    /// Under `--method auto`, gives `rotation` the method that suits `picture`.
    pub fn suit(&self, rotation: Rotation, picture: &Picture) -> Rotation {
        if self.method == Some(MethodChoice::Auto) { rotation.suiting(picture) } else { rotation }
    }
}
