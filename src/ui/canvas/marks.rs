//! What is drawn over the picture: the grid, outlines, handles, the caret and the cursor.

use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Shape, Stroke, StrokeKind, Ui, Vec2, vec2};

use super::input::hovering;
use super::view::View;
use crate::document::Selection;
use crate::draw::{Frame, TipShape};
use crate::editor::Editor;
use crate::raster::{Point, Position, Rect, Size};
use crate::tools::{Cursor, Decoration, DragPreview, Handle, PlacedHandle, Pointer};
use crate::ui::focus::canvas_id;
use crate::ui::{texture, theme, toolbox};

/// Below this zoom, grid lines would hide the pixels.
const GRID_FROM: f64 = 4.0;

pub fn draw(ui: &Ui, painter: &Painter, view: &View, editor: &Editor, pointer: Option<Position>, held: bool) {
    if editor.settings().grid && view.zoom >= GRID_FROM {
        grid(painter, view, view.visible().intersect(editor.scene().picture().rect()));
    }
    let frame = |rect: Rect| {
        dashes(painter, &closed(texture::corners(view.rect(rect).intersect(view.screen.expand(4.0)))))
    };
    let slanted = |slanted: Frame| match slanted.rect() {
        Some(rect) => frame(rect),
        None => dashes(painter, &closed(slanted.corners().map(|corner| view.screen_from_picture(corner)))),
    };
    let path = |points: &[Point]| -> Vec<Pos2> {
        points.iter().map(|point| view.rect(Rect::spanning(*point, *point)).center()).collect()
    };
    match (editor.decoration(), editor.selection()) {
        (Some(Decoration::Frame(rect)), _) => frame(rect),
        (Some(Decoration::Path(points)), _) => dashes(painter, &path(&points)),
        (Some(Decoration::Around(around)), _) => slanted(around),
        (Some(Decoration::DragPreview(ghost)), _) => slanted(ghost.to),
        (_, Some(Selection::Marked(marked))) if !marked.path.is_empty() => {
            dashes(painter, &closed(path(&marked.path)));
            if marked.inverted {
                frame(editor.scene().picture().rect());
            }
        }
        (_, Some(selection)) => slanted(selection.frame()),
        (_, None) => {}
    }
    if let Some(Decoration::Text { caret, highlights }) = editor.decoration() {
        text_marks(ui, painter, view, caret, &highlights);
    }
    handles(ui, painter, view, &editor.handles(hovering(view, Position::default())));
    if let Some(at) = pointer {
        cursor(ui, painter, view, editor, hovering(view, at), held);
    }
    if let Some((figure, at)) = editor.readout().zip(ui.pointer_latest_pos()) {
        let words = painter.layout_no_wrap(figure, theme::bold(13.0), Color32::WHITE);
        let room = view.screen.shrink(8.0);
        let corner = (at + vec2(22.0, 18.0)).min(room.max - words.size()).max(room.min);
        painter.rect_filled(
            egui::Rect::from_min_size(corner, words.size()).expand2(vec2(7.0, 3.0)),
            6,
            theme::colours(ui).accent,
        );
        painter.galley(corner, words, Color32::WHITE);
    }
}

fn grid(painter: &Painter, view: &View, pixels: Rect) {
    let (area, hair) = (view.rect(pixels), 1.0 / painter.pixels_per_point());
    let mut mesh = egui::Mesh::default();
    for x in pixels.columns().map(|x| view.screen_from_picture(Position::new(x.into(), 0.0)).x) {
        mesh.add_colored_rect(egui::Rect::from_x_y_ranges(x..=x + hair, area.y_range()), theme::GRID);
    }
    for y in pixels.rows().map(|y| view.screen_from_picture(Position::new(0.0, y.into())).y) {
        mesh.add_colored_rect(egui::Rect::from_x_y_ranges(area.x_range(), y..=y + hair), theme::GRID);
    }
    painter.add(mesh);
}

pub fn closed(points: impl Into<Vec<Pos2>>) -> Vec<Pos2> {
    let mut points = points.into();
    points.extend(points.first().copied());
    points
}

/// A line that shows on any colour. The dashes stand still, so that an idle window draws nothing.
fn dashes(painter: &Painter, points: &[Pos2]) {
    dashed(painter, points, Stroke::new(1.0, Color32::BLACK), 4.0);
}

/// Dashes on a white line.
pub fn dashed(painter: &Painter, points: &[Pos2], stroke: Stroke, dash: f32) {
    /// Far in, a line can be millions of points long, nearly all of it out of sight.
    const LONGEST: f32 = 20_000.0;
    for pair in points.windows(2) {
        painter.line_segment([pair[0], pair[1]], Stroke::new(stroke.width, Color32::WHITE));
    }
    if points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>() < LONGEST {
        painter.extend(Shape::dashed_line(points, stroke, dash, 4.0));
    } else {
        painter.line(points.into(), stroke);
    }
}

fn text_marks(ui: &Ui, painter: &Painter, view: &View, caret: [Position; 4], highlights: &[[Position; 4]]) {
    let (accent, on_screen) =
        (theme::colours(ui).accent, |corners: [Position; 4]| corners.map(|at| view.screen_from_picture(at)));
    for &highlight in highlights {
        painter.add(Shape::convex_polygon(
            on_screen(highlight).into(),
            accent.gamma_multiply(0.3),
            Stroke::NONE,
        ));
    }
    let [top, _, _, bottom] = on_screen(caret);
    painter.line_segment([top, bottom], Stroke::new(3.0, Color32::WHITE));
    painter.line_segment([top, bottom], Stroke::new(1.5, accent));
    let caret = egui::Rect::from_two_pos(top, bottom);
    if ui.memory(|memory| memory.owns_ime_events(canvas_id())) {
        // This turns input methods on, and tells them where to show their candidates.
        let ime = egui::output::IMEOutput {
            purpose: egui::IMEPurpose::Normal,
            rect: caret,
            cursor_rect: caret,
            should_interrupt_composition: false,
        };
        ui.output_mut(|output| output.ime = Some(ime));
    }
}

fn handles(ui: &Ui, painter: &Painter, view: &View, handles: &[PlacedHandle]) {
    let outline = Stroke::new(1.5, theme::colours(ui).accent);
    for handle in handles.iter().filter(|handle| handle.foot != handle.at) {
        painter.line_segment([handle.foot, handle.at].map(|end| view.screen_from_picture(end)), outline);
    }
    for handle in handles {
        let centre = view.screen_from_picture(handle.at);
        if handle.kind == Handle::Rotate {
            painter.circle(centre, 5.5, Color32::WHITE, outline);
        } else {
            painter.rect(
                egui::Rect::from_center_size(centre, Vec2::splat(7.0)),
                1,
                Color32::WHITE,
                outline,
                StrokeKind::Inside,
            );
        }
    }
}

fn cursor(ui: &Ui, painter: &Painter, view: &View, editor: &Editor, pointer: Pointer, held: bool) {
    let (tool, options) = (editor.tool(), editor.tool_options());
    let turned = match editor.decoration() {
        Some(Decoration::Around(frame) | Decoration::DragPreview(DragPreview { to: frame, .. })) => {
            frame.degrees
        }
        _ => editor.selection().map_or(0.0, |selection| selection.frame().degrees),
    };
    let icon = match (editor.handle_at(pointer), tool.info().cursor) {
        (Some(Handle::Move | Handle::Point(_)), _) => CursorIcon::Move,
        (Some(Handle::Rotate), _) => CursorIcon::Grab,
        (Some(Handle::Resize(way) | Handle::Canvas(way)), _) => {
            let eighths = (f64::from(way.y).atan2(way.x.into()).to_degrees() + turned) / 45.0;
            [
                CursorIcon::ResizeHorizontal,
                CursorIcon::ResizeNwSe,
                CursorIcon::ResizeVertical,
                CursorIcon::ResizeNeSw,
            ][eighths.round().rem_euclid(4.0) as usize]
        }
        (None, Cursor::Caret) => CursorIcon::Text,
        (None, Cursor::Lens) => CursorIcon::ZoomIn,
        (None, Cursor::Cross | Cursor::Footprint(_)) => CursorIcon::Crosshair,
    };
    ui.set_cursor_icon(icon);
    if icon != CursorIcon::Crosshair {
        return;
    }

    if let Cursor::Footprint(footprint) = tool.info().cursor {
        let (size, shape) = footprint(options);
        let rect = view.rect(Rect::at(
            pointer.pixel() - Point::new(size as i32 / 2, size as i32 / 2),
            Size::new(size, size),
        ));
        for (colour, side) in
            [(Color32::WHITE, 1.0), (Color32::BLACK, 0.0)].into_iter().filter(|_| rect.width() >= 4.0)
        {
            if shape == TipShape::Round {
                painter.circle_stroke(rect.center(), rect.width() / 2.0 + side, Stroke::new(1.0, colour));
            } else {
                painter.rect_stroke(rect.expand(side), 0, Stroke::new(1.0, colour), StrokeKind::Outside);
            }
        }
    }
    if !held {
        let (colours, badge) = (theme::colours(ui), view.screen_from_picture(pointer.at) + vec2(20.0, 20.0));
        painter.circle_filled(badge, 11.0, colours.panel.gamma_multiply(0.85));
        painter.text(
            badge,
            Align2::CENTER_CENTER,
            toolbox::icon(tool).unicode(),
            theme::icon_font(14.0),
            colours.text,
        );
    }
}
