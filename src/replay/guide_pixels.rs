//! Draws the guides into a frame of the exported GIF, as bright lines with a dark edge.

use super::{Guide, StagePosition};
use crate::draw::{Figure, Overlay, Pen};
use crate::raster::{Picture, Point, Position, Rgba};

pub const BRIGHT: Rgba = Rgba::hex(0xff_c2_33);
pub const DARK: Rgba = Rgba::hex(0x23_27_33);
const WEDGE_FILL: Rgba = Rgba::new(0xff, 0xc2, 0x33, 80);
const EARLIER_EDGES: Rgba = Rgba::hex(0x8c_8c_8c);
/// In pixels of the frame.
const ARROW_HEAD: f64 = 7.0;
const SHORTEST_ARROW: f64 = 3.0;
/// Lines are drawn this many times too large and averaged, to smooth their edges.
const ANTIALIASING: i32 = 4;

/// Draws `guides` on `frame`. `label` is the wedge's label, drawn already.
pub fn draw(
    frame: &mut Picture,
    guides: Vec<Guide>,
    label: Option<&Picture>,
    frame_from_stage: impl Fn(StagePosition) -> Position,
) {
    let pen = |width| Pen { width, scale: ANTIALIASING, clip: frame.rect() };
    let pixels =
        |places: &[StagePosition]| places.iter().map(|&place| frame_from_stage(place).pixel()).collect();
    let mut layers = Vec::new();
    let mut lines = Vec::new();
    let mut label_anchor = None;
    for guide in guides {
        match guide {
            Guide::Before(corners) => {
                layers.push((Figure::Polygon(pixels(&corners)).outline(pen(1)), EARLIER_EDGES))
            }
            Guide::Still(ends) => lines.push(Figure::Lines(pixels(&ends))),
            Guide::Arrow(ends) => {
                let [from, to] = ends.map(&frame_from_stage);
                if from.distance(to) >= SHORTEST_ARROW {
                    let [x, y] = (from - to).map(|gap| gap * (ARROW_HEAD / from.distance(to)).min(1.0));
                    let barbs = [to + [x + 0.6 * y, y - 0.6 * x], to, to + [x - 0.6 * y, y + 0.6 * x]];
                    lines.push(Figure::Lines(pixels(&ends)));
                    lines.push(Figure::Lines(barbs.map(Position::pixel).into()));
                }
            }
            Guide::Wedge { outline, away, .. } => {
                let figure = Figure::Polygon(pixels(&outline));
                layers.push((figure.inside(pen(0)), WEDGE_FILL));
                lines.push(figure);
                label_anchor = Some((frame_from_stage(outline[1]), away));
            }
        }
    }
    for (width, colour) in [(4, DARK), (2, BRIGHT)] {
        layers.extend(lines.iter().map(|line| (line.outline(pen(width)), colour)));
    }
    Overlay::new(layers, ANTIALIASING).lay_on(frame);
    if let (Some((anchor, away)), Some(label)) = (label_anchor, label) {
        place_label(frame, label, anchor, away);
    }
}

/// Marks the pivot with a small diamond.
pub fn draw_pivot(frame: &mut Picture, pivot: Position) {
    let pen = Pen { width: 0, scale: ANTIALIASING, clip: frame.rect() };
    let diamond = |radius: f64| {
        let corners = [[radius, 0.0], [0.0, radius], [-radius, 0.0], [0.0, -radius]];
        Figure::Polygon(corners.map(|corner| (pivot + corner).pixel()).into()).inside(pen)
    };
    Overlay::new(vec![(diamond(7.0), DARK), (diamond(4.0), BRIGHT)], ANTIALIASING).lay_on(frame);
}

/// Puts `label` beside `anchor` in the direction `away`, or as near as the frame has room.
fn place_label(frame: &mut Picture, label: &Picture, anchor: Position, away: [f64; 2]) {
    const GAP: f64 = 6.0;
    let half = label.size().to_f64().map(|side| side / 2.0);
    let corner = (anchor + [0, 1].map(|axis| away[axis] * (half[axis] + GAP) - half[axis])).pixel();
    let x = corner.x.min(frame.rect().right - label.rect().right).max(0);
    let y = corner.y.min(frame.rect().bottom - label.rect().bottom).max(0);
    frame.combine(label, Point::new(x, y), |_, new| new);
}
