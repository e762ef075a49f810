//! The guides as pixels, for the exported animation.

use super::{Guide, StagePosition};
use crate::draw::{Figure, Overlay, Pen};
use crate::raster::{Picture, Point, Position, Rgba};

pub const BRIGHT: Rgba = Rgba::hex(0xff_c2_33);
pub const DARK: Rgba = Rgba::hex(0x23_27_33);
const TINT: Rgba = Rgba::new(0xff, 0xc2, 0x33, 80);
const ARROW_HEAD: f64 = 7.0;

/// `label` is the wedge's number, drawn already.
pub fn draw(
    frame: &mut Picture,
    guides: Vec<Guide>,
    label: Option<&Picture>,
    in_frame: impl Fn(StagePosition) -> Position,
) {
    let pen = |width| Pen { width, scale: 4, clip: frame.rect() };
    let pixels =
        |places: &[StagePosition]| places.iter().map(|&place| in_frame(place).pixel()).collect::<Vec<_>>();
    let (mut layers, mut lines, mut tag) = (Vec::new(), Vec::new(), None);
    for guide in guides {
        match guide {
            Guide::Before(corners) => {
                layers.push((Figure::Polygon(pixels(&corners)).outline(pen(1)), Rgba::hex(0x8c_8c_8c)))
            }
            Guide::Still(ends) => lines.push(Figure::Lines(pixels(&ends))),
            Guide::Arrow(ends) => {
                let [from, to] = ends.map(&in_frame);
                let [x, y] = (from - to).map(|gap| gap * (ARROW_HEAD / from.distance(to)).min(1.0));
                if from.distance(to) >= 3.0 {
                    let barbs = [to + [x + 0.6 * y, y - 0.6 * x], to, to + [x - 0.6 * y, y + 0.6 * x]];
                    lines.extend([
                        Figure::Lines(pixels(&ends)),
                        Figure::Lines(barbs.map(Position::pixel).into()),
                    ]);
                }
            }
            Guide::Wedge { outline, away, .. } => {
                let figure = Figure::Polygon(pixels(&outline));
                layers.push((figure.inside(pen(0)), TINT));
                lines.push(figure);
                tag = Some((in_frame(outline[1]), away));
            }
        }
    }
    for (width, colour) in [(4, DARK), (2, BRIGHT)] {
        layers.extend(lines.iter().map(|line| (line.outline(pen(width)), colour)));
    }
    Overlay { layers, scale: 4 }.lay_on(frame);
    if let Some(((at, away), label)) = tag.zip(label) {
        let sides = label.size().to_f64();
        let corner =
            (at + [0, 1].map(|axis| away[axis] * (sides[axis] / 2.0 + 6.0) - sides[axis] / 2.0)).pixel();
        let last =
            Point::new(frame.rect().right - label.rect().right, frame.rect().bottom - label.rect().bottom);
        frame.combine(
            label,
            Point::new(corner.x.min(last.x).max(0), corner.y.min(last.y).max(0)),
            |_, new| new,
        );
    }
}
