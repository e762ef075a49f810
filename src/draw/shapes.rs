use std::ops::Range;

use super::convex::Convex;
use super::{Frame, Region, Span, Tip, TipShape};
use crate::raster::{Point, Position, Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corners {
    Square,
    Rounded,
    Elliptical,
}

impl Corners {
    fn radii(self, sides: [f64; 2]) -> [f64; 2] {
        match self {
            Self::Square => [0.0; 2],
            Self::Rounded => [sides[0].min(sides[1]) / 4.0; 2],
            Self::Elliptical => sides.map(|side| side / 2.0),
        }
    }
}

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
    Upright(Rect, Corners),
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
    pub fn boxed(frame: Frame, corners: Corners) -> Self {
        frame.rect().map_or(Self::Slanted(frame, corners), |rect| Self::Upright(rect, corners))
    }

    /// The line, which for a box lies wholly inside it.
    pub fn outline(&self, pen: Pen) -> Region {
        let (width, clip) = (pen.width as i32 * pen.scale, pen.clip.scaled(pen.scale));
        let spans = match (self.rounded_box(pen), self) {
            (Some(outer), _) => {
                let inner = outer.shrunk(width);
                ring(
                    outer.rect.intersect(clip).rows(),
                    |y| outer.row(y),
                    (width > 1).then_some(|y| inner.row(y)),
                )
            }
            (None, &Self::Slanted(frame, corners)) => {
                let [outer, inner] = [0.0, pen.width.into()]
                    .map(|inset| Convex::rounded(frame, corners.radii(frame.sides), inset, pen.scale, clip));
                ring(clip.rows(), |y| outer.row(y), (width > 1).then_some(|y| inner.row(y)))
            }
            (None, _) => Tip::new(TipShape::Round, width as u32).sweep(&self.path(pen)),
        };
        Region::new(spans, clip)
    }

    /// The line with solid heads, whose tips are its ends.
    pub fn arrow(&self, pen: Pen, heads: Arrowheads) -> Region {
        let (mut path, clip, width) = (self.path(pen), pen.clip.scaled(pen.scale), f64::from(pen.width));
        let (mut spans, scale) = (Vec::new(), f64::from(pen.scale));
        // A line of even width is centred between pixels.
        let place = |point: Point| {
            Position::corner_of(point) + [f64::from(pen.width * pen.scale as u32 % 2) / 2.0; 2]
        };
        let length: f64 = path.windows(2).map(|pair| place(pair[0]).distance(place(pair[1]))).sum();
        let head = ((3.0 * width + 9.0) * scale).min(length * 0.45);
        for wanted in [heads != Arrowheads::None, heads == Arrowheads::Both] {
            let tip = path.last().map_or(Position::default(), |&end| place(end));
            if let Some(last) =
                path.iter().rposition(|&point| wanted && head >= 2.0 && place(point).distance(tip) > head)
            {
                let back = (place(path[last]) - tip).map(|gap| gap * head / place(path[last]).distance(tip));
                let wing = |side: f64| tip + back + [-back[1] * side, back[0] * side];
                spans.extend(Convex::new(&[tip, wing(0.45), wing(-0.45)], clip).spans());
                // The shaft stops inside the head, or its round end would blunt the tip.
                path.truncate(last + 1);
                path.push((tip + back.map(|gap| gap * 0.8)).pixel());
            }
            path.reverse();
        }
        spans.extend(Tip::new(TipShape::Round, pen.width * pen.scale as u32).sweep(&path));
        Region::new(spans, clip)
    }

    /// From a place to the nearest part of a line or a curve.
    pub fn distance(&self, place: Position) -> f64 {
        let to_segment = |pair: &[Point]| {
            let (from, to) = (Position::middle_of(pair[0]), Position::middle_of(pair[1]));
            let (along, off) = (to - from, place - from);
            let share = ((off[0] * along[0] + off[1] * along[1]) / from.distance(to).powi(2).max(1e-9))
                .clamp(0.0, 1.0);
            place.distance(from + along.map(|part| part * share))
        };
        self.path(Pen { width: 1, scale: 1, clip: Rect::default() })
            .windows(2)
            .map(to_segment)
            .fold(f64::MAX, f64::min)
    }

    /// The inside, up to the middle of the line. With a pen of width 0 that is the whole figure.
    pub fn inside(&self, pen: Pen) -> Region {
        let clip = pen.clip.scaled(pen.scale);
        match (self.rounded_box(pen), self) {
            (Some(outer), _) => {
                let inner = outer.shrunk(pen.width as i32 * pen.scale / 2);
                Region::new(inner.rect.intersect(clip).rows().filter_map(|y| inner.row(y)), clip)
            }
            (None, &Self::Slanted(frame, corners)) => {
                let inset = f64::from(pen.width as i32 * pen.scale / 2) / f64::from(pen.scale);
                Region::new(
                    Convex::rounded(frame, corners.radii(frame.sides), inset, pen.scale, clip).spans(),
                    clip,
                )
            }
            (None, Self::Polygon(_)) => {
                let path = self.path(Pen { width: pen.width.max(1), ..pen });
                let edge = Tip::new(TipShape::Round, pen.scale as u32).sweep(&path);
                Region::new(even_odd(&path, clip).into_iter().chain(edge), clip)
            }
            (None, _) => Region::default(),
        }
    }

    pub fn is_closed(&self) -> bool {
        !matches!(self, Self::Lines(_) | Self::Curve(_))
    }

    fn rounded_box(&self, pen: Pen) -> Option<RoundedBox> {
        let Self::Upright(rect, corners) = *self else { return None };
        let radii = corners.radii(rect.size().to_f64());
        Some(RoundedBox {
            rect: rect.scaled(pen.scale),
            radii: radii.map(|radius| radius * f64::from(pen.scale)),
        })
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
            _ => Vec::new(),
        }
    }
}

/// A box whose corners are quarters of an ellipse.
#[derive(Clone, Copy)]
struct RoundedBox {
    rect: Rect,
    radii: [f64; 2],
}

impl RoundedBox {
    fn shrunk(self, by: i32) -> Self {
        Self { rect: self.rect.grown(-by), radii: self.radii.map(|radius| (radius - f64::from(by)).max(0.0)) }
    }

    fn row(self, y: i32) -> Option<Span> {
        let Self { rect, radii: [across, down] } = self;
        if rect.is_empty() || !rect.rows().contains(&y) {
            return None;
        }
        let into_corner = down - f64::from((y - rect.top).min(rect.bottom - 1 - y)) - 0.5;
        let inset = if into_corner > 0.0 {
            across * (1.0 - (1.0 - (into_corner / down).powi(2)).sqrt())
        } else {
            0.0
        };
        let inset = (inset.round() as i32).min((rect.width() as i32 - 1) / 2);
        Some(Span { y, left: rect.left + inset, right: rect.right - inset })
    }
}

/// What lies between a convex shape and a smaller one in it. With none, the thinnest closed line.
fn ring(
    rows: Range<i32>,
    row: impl Fn(i32) -> Option<Span>,
    inner: Option<impl Fn(i32) -> Option<Span>>,
) -> Vec<Span> {
    let ring_row = |outer: Span| {
        // The hole keeps a pixel's distance from the outside, so a fill cannot leak through.
        let hole = || {
            let (above, below) = (row(outer.y - 1)?, row(outer.y + 1)?);
            let most = inner.as_ref().map_or(Some(outer), |inner| inner(outer.y))?;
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
    let length: f64 = points
        .windows(2)
        .map(|pair| f64::from(pair[1].x - pair[0].x).hypot(f64::from(pair[1].y - pair[0].y)))
        .sum();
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

/// The inside of a closed path.
fn even_odd(path: &[Point], clip: Rect) -> Vec<Span> {
    let mut crossings = Vec::new();
    for pair in path.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        let slope = f64::from(b.x - a.x) / f64::from(b.y - a.y);
        let rows = a.y.min(b.y).max(clip.top)..a.y.max(b.y).min(clip.bottom);
        crossings.extend(rows.map(|y| (y, (f64::from(a.x) + slope * f64::from(y - a.y)).ceil() as i32)));
    }
    crossings.sort_unstable();
    crossings.as_chunks().0.iter().map(|&[(y, left), (_, right)]| Span { y, left, right }).collect()
}
