//! Which pixels a line, a curve, a polygon, a box or an ellipse covers.
//!
//! Every figure becomes a [`Region`]. Lines are a round tip swept along a path, and the outline of a
//! box is what lies between it and a smaller box. For smooth edges the figure is drawn several times
//! too large, and each pixel takes the share of it that is covered.

use std::ops::Range;

use super::convex::Convex;
use super::{Frame, Region, Span, Tip, TipShape};
use crate::raster::{Point, Position, Rect};

/// What makes a box a rectangle, a rounded one or an ellipse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corners {
    Square,
    Rounded,
    Elliptical,
}

impl Corners {
    /// The radii of the corners of a box with these sides, across and down.
    fn radii(self, sides: [f64; 2]) -> [f64; 2] {
        match self {
            Self::Square => [0.0; 2],
            Self::Rounded => [sides[0].min(sides[1]) / 4.0; 2],
            Self::Elliptical => sides.map(|side| side / 2.0),
        }
    }
}

/// Which ends of a line or a curve have a head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrowheads {
    None,
    End,
    Both,
}

/// Something that a shape tool draws.
#[derive(Clone, Debug, PartialEq)]
pub enum Figure {
    /// Straight lines through the points.
    Lines(Vec<Point>),
    /// A cubic Bézier curve: start, two controls, end.
    Curve([Point; 4]),
    Polygon(Vec<Point>),
    /// A box with level sides, which is drawn exactly symmetrical.
    Upright(Rect, Corners),
    /// A box that is turned or skewed.
    Slanted(Frame, Corners),
}

/// How a figure is turned into pixels.
#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub width: u32,
    /// 1 for hard edges. More draws the figure that many times too large, for antialiasing.
    pub scale: i32,
    /// Nothing outside this is wanted.
    pub clip: Rect,
}

impl Figure {
    /// The box that fills a frame.
    pub fn boxed(frame: Frame, corners: Corners) -> Self {
        frame.rect().map_or(Self::Slanted(frame, corners), |rect| Self::Upright(rect, corners))
    }

    /// The line, which for a box lies wholly inside it.
    pub fn outline(&self, pen: Pen) -> Region {
        let width = pen.width as i32 * pen.scale;
        let clip = pen.clip.scaled(pen.scale);
        let spans = match *self {
            Self::Upright(rect, corners) => {
                let outer = RoundedBox::new(rect, corners, pen.scale);
                let inner = if width > 1 { outer.shrunk(width) } else { outer };
                ring(outer.rect.intersect(clip).rows(), |y| outer.row(y), |y| inner.row(y))
            }
            Self::Slanted(frame, corners) => {
                let [outer, inner] = [0, if width > 1 { pen.width } else { 0 }].map(|inset| {
                    Convex::rounded(frame, corners.radii(frame.sides), inset.into(), pen.scale, clip)
                });
                ring(clip.rows(), |y| outer.row(y), |y| inner.row(y))
            }
            Self::Lines(_) | Self::Curve(_) | Self::Polygon(_) => {
                Tip::new(TipShape::Round, width as u32).sweep(&self.path(pen))
            }
        };
        Region::new(spans, clip)
    }

    /// The line with solid heads, whose tips are its ends.
    pub fn arrow(&self, pen: Pen, heads: Arrowheads) -> Region {
        let mut path = self.path(pen);
        let mut spans = Vec::new();
        let clip = pen.clip.scaled(pen.scale);
        let width = pen.width * pen.scale as u32;
        // A line of even width is centred between pixels.
        let middle = |point: Point| Position::corner_of(point) + [f64::from(width % 2) / 2.0; 2];
        let length: f64 = path.windows(2).map(|pair| middle(pair[0]).distance(middle(pair[1]))).sum();
        let head_length = f64::from(3 * width + 9 * pen.scale as u32).min(length * 0.45);
        // Each pass puts a head on the path's end, and then turns the path round.
        for has_head in [heads != Arrowheads::None, heads == Arrowheads::Both] {
            let tip = path.last().map_or(Position::default(), |&end| middle(end));
            let outside_head = path.iter().rposition(|&point| middle(point).distance(tip) > head_length);
            if has_head
                && head_length >= 2.0
                && let Some(last) = outside_head
            {
                let shaft = middle(path[last]);
                let back = (shaft - tip).map(|gap| gap * head_length / shaft.distance(tip));
                let wing = |side: f64| tip + back + [-back[1] * side, back[0] * side];
                spans.extend(Convex::new(&[tip, wing(0.45), wing(-0.45)], clip).spans());
                // The shaft stops inside the head, or its round end would blunt the tip.
                path.truncate(last + 1);
                path.push((tip + back.map(|gap| gap * 0.8)).pixel());
            }
            path.reverse();
        }
        spans.extend(Tip::new(TipShape::Round, width).sweep(&path));
        Region::new(spans, clip)
    }

    /// How far a point is from the nearest part of a line or a curve.
    pub fn distance(&self, position: Position) -> f64 {
        let path = self.path(Pen { width: 1, scale: 1, clip: Rect::default() });
        let segments = path.windows(2).map(|pair| [pair[0], pair[1]].map(Position::middle_of));
        segments.map(|segment| distance_to_segment(position, segment)).fold(f64::MAX, f64::min)
    }

    /// The inside, up to the middle of the line. With a pen of width 0 that is the whole figure.
    pub fn inside(&self, pen: Pen) -> Region {
        let clip = pen.clip.scaled(pen.scale);
        let half_width = pen.width as i32 * pen.scale / 2;
        match *self {
            Self::Upright(rect, corners) => {
                let inner = RoundedBox::new(rect, corners, pen.scale).shrunk(half_width);
                Region::new(inner.rect.intersect(clip).rows().filter_map(|y| inner.row(y)), clip)
            }
            Self::Slanted(frame, corners) => {
                let inset = f64::from(half_width) / f64::from(pen.scale);
                let inner = Convex::rounded(frame, corners.radii(frame.sides), inset, pen.scale, clip);
                Region::new(inner.spans(), clip)
            }
            Self::Polygon(_) => {
                let path = self.path(Pen { width: pen.width.max(1), ..pen });
                let edge = Tip::new(TipShape::Round, pen.scale as u32).sweep(&path);
                Region::new(even_odd(&path, clip).into_iter().chain(edge), clip)
            }
            Self::Lines(_) | Self::Curve(_) => Region::default(),
        }
    }

    /// Whether it has an inside.
    pub fn is_closed(&self) -> bool {
        !matches!(self, Self::Lines(_) | Self::Curve(_))
    }

    /// The points that the pen goes through, at its scale.
    fn path(&self, pen: Pen) -> Vec<Point> {
        // A line of odd width is centred on pixels, and one of even width between them.
        let offset = if pen.width % 2 == 1 { pen.scale / 2 } else { 0 };
        let scaled = |point: &Point| Point::new(point.x * pen.scale + offset, point.y * pen.scale + offset);
        match self {
            Self::Lines(points) => points.iter().map(scaled).collect(),
            Self::Polygon(points) => points.iter().chain(points.first()).map(scaled).collect(),
            Self::Curve(points) => flatten(points.each_ref().map(scaled)),
            Self::Upright(..) | Self::Slanted(..) => Vec::new(),
        }
    }
}

/// How far a point is from the nearest part of the straight line between two others.
pub fn distance_to_segment(position: Position, [from, to]: [Position; 2]) -> f64 {
    let [along, off] = [to - from, position - from];
    let share = (off[0] * along[0] + off[1] * along[1]) / from.distance(to).powi(2).max(1e-9);
    position.distance(from + along.map(|part| part * share.clamp(0.0, 1.0)))
}

/// A box whose corners are quarters of an ellipse.
#[derive(Clone, Copy)]
struct RoundedBox {
    rect: Rect,
    radii: [f64; 2],
}

impl RoundedBox {
    /// The box of a block of pixels, `scale` times too large.
    fn new(rect: Rect, corners: Corners, scale: i32) -> Self {
        let rect = rect.scaled(scale);
        Self { rect, radii: corners.radii(rect.size().to_f64()) }
    }

    fn shrunk(self, by: i32) -> Self {
        Self { rect: self.rect.grown(-by), radii: self.radii.map(|radius| (radius - f64::from(by)).max(0.0)) }
    }

    fn row(self, y: i32) -> Option<Span> {
        let Self { rect, radii: [across, down] } = self;
        if rect.is_empty() || !rect.rows().contains(&y) {
            return None;
        }
        let into_corner = down - f64::from((y - rect.top).min(rect.bottom - 1 - y)) - 0.5;
        let share = if into_corner > 0.0 { into_corner / down } else { 0.0 };
        let inset = across * (1.0 - (1.0 - share.powi(2)).sqrt());
        let inset = (inset.round() as i32).min((rect.width() as i32 - 1) / 2);
        Some(Span { y, left: rect.left + inset, right: rect.right - inset })
    }
}

/// What lies between a convex shape and a smaller one in it, each given as its span of any row. If the two
/// are the same, that is the thinnest closed line.
fn ring(
    rows: Range<i32>,
    row: impl Fn(i32) -> Option<Span>,
    inner: impl Fn(i32) -> Option<Span>,
) -> Vec<Span> {
    let ring_row = |outer: Span| {
        // The hole keeps a pixel's distance from the outside, so a fill cannot leak through.
        let hole = || {
            let [above, below] = [row(outer.y - 1)?, row(outer.y + 1)?];
            let most = inner(outer.y)?;
            let left = most.left.max(outer.left + 1).max(above.left).max(below.left);
            let right = most.right.min(outer.right - 1).min(above.right).min(below.right);
            (left < right).then_some([Span { right: left, ..outer }, Span { left: right, ..outer }])
        };
        hole().unwrap_or([outer; 2])
    };
    rows.filter_map(&row).flat_map(ring_row).collect()
}

/// Points along a curve, close enough for straight lines between them to pass for it.
fn flatten(points: [Point; 4]) -> Vec<Point> {
    let controls = points.map(Position::corner_of);
    let length: f64 = controls.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let count = (1.5 * length.sqrt()).ceil().max(1.0);
    let at = |index: u32| {
        let t = f64::from(index) / count;
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        let blend = |of: fn(&Point) -> i32| {
            points.iter().zip(weights).map(|(p, w)| f64::from(of(p)) * w).sum::<f64>().round() as i32
        };
        Point::new(blend(|p| p.x), blend(|p| p.y))
    };
    (0..=count as u32).map(at).collect()
}

/// The inside of a closed path, by the even-odd rule: in each row, from one crossing to the next.
fn even_odd(path: &[Point], clip: Rect) -> Vec<Span> {
    let mut crossings = Vec::new();
    for (a, b) in path.iter().zip(path.iter().skip(1)) {
        let slope = f64::from(b.x - a.x) / f64::from(b.y - a.y);
        let rows = a.y.min(b.y).max(clip.top)..a.y.max(b.y).min(clip.bottom);
        crossings.extend(rows.map(|y| (y, (f64::from(a.x) + slope * f64::from(y - a.y)).ceil() as i32)));
    }
    crossings.sort_unstable();
    crossings.as_chunks().0.iter().map(|&[(y, left), (_, right)]| Span { y, left, right }).collect()
}
