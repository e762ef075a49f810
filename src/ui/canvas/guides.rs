//! The replay's guides on screen. Each is a bright line with a dark edge, which shows on any picture.

use egui::{Color32, Painter, Pos2, Shape, Stroke, vec2};

use super::marks::{closed, pill};
use crate::replay::{Guide, StagePosition};
use crate::ui::theme;

/// How long the head of an arrow is, in points.
const ARROW_HEAD: f32 = 7.0;
const EDGE: Stroke = Stroke { width: 1.0, color: theme::GUIDE_EDGE };

/// Draws a bright line with a dark edge.
pub fn line(painter: &Painter, points: Vec<Pos2>, colour: Color32) {
    painter.line(points.clone(), Stroke::new(3.6, theme::GUIDE_EDGE));
    painter.line(points, Stroke::new(1.8, colour));
}

/// Draws the guides of one moment of a replay.
pub fn draw(painter: &Painter, guides: Vec<Guide>, on_screen: impl Fn(StagePosition) -> Pos2) {
    for guide in guides {
        match guide {
            Guide::Before(corners) => {
                painter.line(closed(corners.map(&on_screen)), Stroke::new(1.0, Color32::from_gray(140)));
            }
            Guide::Still(ends) => {
                let ends = ends.map(&on_screen);
                line(painter, ends.into(), theme::GUIDE);
                for end in ends {
                    painter.circle(end, 3.5, theme::GUIDE, EDGE);
                }
            }
            Guide::Arrow(ends) => {
                let [from, to] = ends.map(&on_screen);
                if from.distance(to) >= 2.0 {
                    let back = (from - to).normalized() * ARROW_HEAD.min(from.distance(to));
                    line(painter, vec![from, to + back * 0.9], theme::GUIDE);
                    let head = vec![to, to + back + back.rot90() * 0.6, to + back - back.rot90() * 0.6];
                    painter.add(Shape::convex_polygon(head, theme::GUIDE, EDGE));
                }
            }
            Guide::Wedge { outline, label, away } => {
                let outline: Vec<Pos2> = outline.into_iter().map(&on_screen).collect();
                let mut fan = egui::Mesh::default();
                outline.iter().for_each(|&point| fan.colored_vertex(point, theme::GUIDE.gamma_multiply(0.3)));
                (2..outline.len() as u32).for_each(|point| fan.add_triangle(0, point - 1, point));
                painter.add(fan);
                // Separate strokes, since a thin wedge's corner would get a long mitre.
                let [corner, ref arc @ ..] = outline[..] else { continue };
                for points in [vec![corner, arc[0]], vec![corner, arc[arc.len() - 1]], arc.into()] {
                    line(painter, points, theme::GUIDE);
                }
                let words = painter.layout_no_wrap(label, theme::bold(14.0), theme::GUIDE);
                pill(painter, arc[0], vec2(away[0] as f32, away[1] as f32), words, theme::GUIDE_EDGE);
            }
        }
    }
}

/// Level and upright lines to judge an angle by, which show on dark and on light.
pub fn grid(painter: &Painter, screen: egui::Rect) {
    const SPACING: f32 = 44.0;
    let count = (screen.size().max_elem() / SPACING / 2.0) as i32;
    for (aside, colour) in [(1.0, Color32::from_white_alpha(60)), (0.0, theme::TARGET.gamma_multiply(0.55))] {
        for line in -count..=count {
            let at = screen.center().round() + egui::Vec2::splat(line as f32 * SPACING + aside);
            painter.hline(screen.x_range(), at.y, Stroke::new(1.0, colour));
            painter.vline(at.x, screen.y_range(), Stroke::new(1.0, colour));
        }
    }
}
