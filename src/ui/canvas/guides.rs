//! The replay's guides on screen. Each is a bright line with a dark edge, which shows on any picture.

use egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

use super::marks::closed;
use crate::replay::{Guide, StagePosition};
use crate::ui::theme;

const ARROW_HEAD: f32 = 7.0;

pub fn line(painter: &Painter, points: Vec<Pos2>, colour: Color32) {
    painter.line(points.clone(), Stroke::new(3.6, theme::GUIDE_EDGE));
    painter.line(points, Stroke::new(1.8, colour));
}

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
                    painter.circle(end, 3.5, theme::GUIDE, Stroke::new(1.0, theme::GUIDE_EDGE));
                }
            }
            Guide::Arrow(ends) => {
                let [from, to] = ends.map(&on_screen);
                if from.distance(to) >= 2.0 {
                    let back = (from - to).normalized() * ARROW_HEAD.min(from.distance(to));
                    line(painter, vec![from, to + back * 0.9], theme::GUIDE);
                    let head = vec![to, to + back + back.rot90() * 0.6, to + back - back.rot90() * 0.6];
                    painter.add(Shape::convex_polygon(
                        head,
                        theme::GUIDE,
                        Stroke::new(1.0, theme::GUIDE_EDGE),
                    ));
                }
            }
            Guide::Wedge { outline, label, away } => {
                let outline: Vec<Pos2> = outline.into_iter().map(&on_screen).collect();
                let mut fan = egui::Mesh::default();
                outline.iter().for_each(|&point| fan.colored_vertex(point, theme::GUIDE.gamma_multiply(0.3)));
                (2..outline.len() as u32).for_each(|point| fan.add_triangle(0, point - 1, point));
                painter.add(fan);
                // Separate strokes, since a thin wedge's corner would get a long mitre.
                let (corner, arc) = (outline[0], &outline[1..]);
                for points in [vec![corner, arc[0]], vec![corner, arc[arc.len() - 1]], arc.into()] {
                    line(painter, points, theme::GUIDE);
                }
                tag(painter, arc[0], vec2(away[0] as f32, away[1] as f32), &label);
            }
        }
    }
}

/// Some words beside a place, kept on screen.
pub fn tag(painter: &Painter, at: Pos2, away: Vec2, text: &str) {
    let words = painter.layout_no_wrap(text.into(), theme::bold(14.0), theme::GUIDE);
    let size = words.size() + vec2(12.0, 4.0);
    let room = painter.clip_rect().shrink2(size / 2.0 + Vec2::splat(2.0));
    let wanted = at + away * (size / 2.0 + Vec2::splat(6.0));
    let rect = Align2::CENTER_CENTER.anchor_size(wanted.min(room.max).max(room.min), size);
    painter.rect_filled(rect, 6, theme::GUIDE_EDGE);
    painter.galley(rect.min + vec2(6.0, 2.0), words, theme::GUIDE);
}

/// Level and upright lines to judge an angle by, which show on dark and on light.
pub fn grid(painter: &Painter, screen: egui::Rect) {
    const SPACING: f32 = 44.0;
    let count = (screen.size().max_elem() / SPACING / 2.0) as i32;
    for (aside, colour) in [(1.0, Color32::from_white_alpha(60)), (0.0, theme::TARGET.gamma_multiply(0.55))] {
        for at in (-count..=count)
            .map(|line| screen.center().round() + egui::Vec2::splat(line as f32 * SPACING + aside))
        {
            painter.hline(screen.x_range(), at.y, Stroke::new(1.0, colour));
            painter.vline(at.x, screen.y_range(), Stroke::new(1.0, colour));
        }
    }
}
