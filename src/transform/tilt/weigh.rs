//! The one place that weighs the cues: which of them to believe, and how firmly.
//!
//! First it is asked whether the picture is a page. If so, its print decides, even where a border or the
//! paper's own edges run another way. Otherwise it is a photo, and its uprights and its horizon each get a
//! confidence. They are combined where they agree, and where they do not, the firmer one wins and loses some.
//! Too little confidence is no answer.

use super::LineSegment;
use super::horizon::{Horizon, horizon};
use super::paper::{Margin, inside_rim, paper_colour};
use super::plane::{Plane, brightness};
use super::print::{PrintedRows, printed_rows};
use super::statistics::{ramp, weighted_mean};
use super::uprights::{Uprights, uprights};
use crate::raster::{Picture, Rgba, Size};

/// Below this confidence, an answer is doubtful.
pub const DOUBTFUL: f64 = 0.6;
/// Below this confidence, there is no answer.
const LEAST_CONFIDENCE: f64 = 0.15;
/// A picture has a margin if at least this share of each side is bare.
const CLEAR_MARGIN: f64 = 0.8;

/// A direction of level that the cues give.
pub struct Estimate {
    /// Clockwise, and perhaps a quarter turn off.
    pub degrees: f64,
    pub confidence: f64,
    /// The directions on the two pages of a spread, if they differ.
    pub pages: Option<[f64; 2]>,
    /// What it rests on, the weightiest first.
    pub lines: Vec<LineSegment>,
}

/// The direction of level in `picture`, and the colour of its paper if it is a page.
pub fn weigh_cues(picture: &Picture) -> Option<(Estimate, Option<Rgba>)> {
    let margin = Margin::of(picture);
    let (estimate, paper) = match find_print(picture) {
        Some(rows) if is_page(&rows, margin) => (by_print(rows), paper_of_page(picture, margin)),
        // A drawing or a plate on light paper is measured as a photo, and is still a page.
        rows => (
            by_lines(picture).or_else(|| by_lettering(rows?))?,
            is_light_margin(margin).then_some(margin.colour),
        ),
    };
    (estimate.confidence >= LEAST_CONFIDENCE).then_some((estimate, paper))
}

/// Looks for print at a size that is quick, and more closely if a large page shows marks but no rows.
fn find_print(picture: &Picture) -> Option<PrintedRows> {
    let area = picture.size().area();
    // Halving a small scan would blur its letters together.
    let plane = Plane::of(picture, if area <= 4_000_000 { area } else { 2_600_000 })?;
    let rows = printed_rows(&plane)?;
    if plane.factor >= 3 && rows.dark_print_share > 0.8 && rows.clarity < 0.6 {
        let factor = plane.factor.div_ceil(2).max(2) as u64;
        return printed_rows(&Plane::of(picture, area.div_ceil(factor * factor))?);
    }
    Some(rows)
}

/// How plainly marks lie in rows. A texture reaches about 1, a crumpled receipt 2, and clean type over 4.
fn strength(rows: &PrintedRows) -> f64 {
    rows.clarity + 2.0 * rows.local_clarity
}

/// Whether rows are those of a page. The less the picture looks like paper, the plainer they must be.
fn is_page(rows: &PrintedRows, margin: Margin) -> bool {
    // Plain rows of letters make up for a busy table round the page. Rails and boards have no letters.
    let lettering = ramp(strength(rows), 2.0, 4.0) * ramp(rows.crossing_share, 0.25, 0.35);
    let least_strength = if rows.dark_print_share + 0.2 * margin.share + 0.25 * lettering > 0.78 {
        1.3
    } else if margin.share > CLEAR_MARGIN && brightness(margin.colour) > 70 {
        1.7
    } else if rows.light_print_share > 0.8 && rows.crossing_share > 0.1 {
        3.0
    } else {
        return false;
    };
    strength(rows) > least_strength
}

fn is_light_margin(margin: Margin) -> bool {
    margin.share > CLEAR_MARGIN && brightness(margin.colour) > 150
}

/// The colour that most of a page has, unless that is a large picture's and a lighter margin lies round it.
fn paper_of_page(picture: &Picture, margin: Margin) -> Option<Rgba> {
    match paper_colour(picture) {
        Some(paper) if !is_light_margin(margin) || brightness(margin.colour) < brightness(paper) + 30 => {
            Some(paper)
        }
        _ => (margin.share > 0.5).then_some(margin.colour),
    }
}

/// Print is believed if its rows are plain. No one angle is right for a page that bends, or for two that differ.
fn by_print(rows: PrintedRows) -> Estimate {
    let plainness = ramp(strength(&rows), 1.0, 2.8);
    let off_by = rows.scatter + rows.pages.map_or(0.0, |[left, right]| (left - right).abs());
    let confidence = 0.99 * plainness * (1.0 - 0.55 * ramp(off_by, 0.2, 2.5));
    Estimate { degrees: rows.degrees, confidence, pages: rows.pages, lines: rows.lines }
}

/// The last resort in a photo: plain rows of something like letters, such as a sign or a caption.
fn by_lettering(rows: PrintedRows) -> Option<Estimate> {
    let confidence = 0.5 * ramp(strength(&rows), 2.5, 5.0) * ramp(rows.crossing_share, 0.2, 0.35);
    Some(Estimate { confidence, ..by_print(rows) })
}

/// The level of a photo, from its uprights and its horizon.
fn by_lines(picture: &Picture) -> Option<Estimate> {
    /// Two cues agree if they differ by fewer degrees than this.
    const AGREEMENT: f64 = 0.8;
    let plane = Plane::of(picture, 900_000)?;
    let (uprights, horizon) = rayon::join(|| uprights(&plane), || horizon(&plane));
    let counts = |estimate: &Estimate| {
        estimate.confidence >= LEAST_CONFIDENCE && !is_border(&estimate.lines, picture.size())
    };
    match (uprights.map(by_uprights).filter(counts), horizon.map(by_horizon).filter(counts)) {
        (Some(uprights), Some(horizon)) if (uprights.degrees - horizon.degrees).abs() < AGREEMENT => {
            Some(combined(horizon, uprights))
        }
        // Uprights stay upright from wherever they are seen. A level line that recedes does not stay level.
        (Some(uprights), Some(horizon)) if uprights.confidence > 0.6 * horizon.confidence => {
            Some(contradicted(uprights, &horizon))
        }
        (Some(uprights), Some(horizon)) => Some(contradicted(horizon, &uprights)),
        (uprights, horizon) => uprights.or(horizon),
    }
}

/// Uprights are believed if they are many, lie far enough apart to fix their point, and have no rival.
fn by_uprights(uprights: Uprights) -> Estimate {
    let lead = uprights.support * (1.0 - uprights.rivalry);
    let confidence = 0.95
        * ramp(lead, 0.25, 2.0).sqrt()
        * ramp(uprights.rivalry, 0.75, 0.3)
        * ramp(uprights.error, 1.0, 0.2);
    Estimate { degrees: uprights.degrees, confidence, pages: None, lines: uprights.lines }
}

/// A horizon is believed if it is long and has no rival. A steep one is likelier to be a slope or a roof.
fn by_horizon(horizon: Horizon) -> Estimate {
    let confidence = 0.9
        * ramp(horizon.coverage, 0.25, 0.7)
        * ramp(horizon.agreement, 0.4, 0.85)
        * (0.3 + 0.7 * ramp(horizon.degrees.abs(), 25.0, 12.0));
    Estimate { degrees: horizon.degrees, confidence, pages: None, lines: horizon.lines }
}

/// Two estimates that agree. Both would have to be wrong for the result to be.
fn combined(one: Estimate, other: Estimate) -> Estimate {
    let odds = |estimate: &Estimate| (estimate.degrees, estimate.confidence / (1.0 - estimate.confidence));
    Estimate {
        degrees: weighted_mean([odds(&one), odds(&other)]),
        confidence: (1.0 - (1.0 - one.confidence) * (1.0 - other.confidence)).min(0.99),
        pages: None,
        lines: [one.lines, other.lines].concat(),
    }
}

/// The winner of two estimates that disagree. The closer the contest, the more confidence it loses.
fn contradicted(winner: Estimate, loser: &Estimate) -> Estimate {
    let doubt = loser.confidence * (1.2 - winner.confidence);
    Estimate { confidence: (winner.confidence * (1.0 - doubt)).max(LEAST_CONFIDENCE), ..winner }
}

/// Whether nearly all of these lines lie on the rim of the picture, as those of a scanner's border do.
fn is_border(lines: &[LineSegment], size: Size) -> bool {
    let inside = inside_rim(size);
    let is_on_rim = |line: &LineSegment| {
        let [across, down] = line.to - line.from;
        !inside.contains((line.from + [across / 2.0, down / 2.0]).pixel())
    };
    weighted_mean(lines.iter().map(|line| (is_on_rim(line).into(), line.from.distance(line.to)))) > 0.9
}
