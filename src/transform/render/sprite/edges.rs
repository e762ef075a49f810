//! Pixel art read as shapes: which pixels belong together, and what lies between them.

use crate::raster::{Picture, Point, Rect, Rgba};

/// The steps to the eight neighbours, clockwise from the right. An index into this is a *way*. The
/// first four reach every pair of neighbours once.
pub const NEIGHBOURS: [Point; 8] = [
    Point::new(1, 0),
    Point::new(1, 1),
    Point::new(0, 1),
    Point::new(-1, 1),
    Point::new(-1, 0),
    Point::new(-1, -1),
    Point::new(0, -1),
    Point::new(1, -1),
];

/// What a figure stands on: the colour of most of the picture's border, or else nothing.
fn backdrop(picture: &Picture) -> Rgba {
    let Rect { right, bottom, .. } = picture.rect();
    let sides = (0..bottom).flat_map(|y| [0, right - 1].map(|x| picture.row(y)[x as usize]));
    let border =
        || [0, bottom - 1].into_iter().flat_map(|y| picture.row(y).iter().copied()).chain(sides.clone());
    if border().any(|pixel| pixel.a == 0) {
        return Rgba::TRANSPARENT;
    }
    let corners =
        picture.rect().corners().map(|(x, y)| picture.row(y.min(bottom - 1))[x.min(right - 1) as usize]);
    let is_common = |&corner: &Rgba| 3 * border().filter(|&pixel| pixel == corner).count() > border().count();
    corners.into_iter().find(is_common).unwrap_or(Rgba::TRANSPARENT)
}

/// A picture that goes on in its backdrop past its edges, and whose clear pixels are all alike.
#[derive(Clone, Copy)]
pub struct PixelArt<'a> {
    pub picture: &'a Picture,
    pub backdrop: Rgba,
}

impl<'a> PixelArt<'a> {
    pub fn new(picture: &'a Picture) -> Self {
        Self { picture, backdrop: backdrop(picture) }
    }

    /// The colour at a point, which may lie outside the picture.
    #[inline]
    pub fn at(&self, at: Point) -> Rgba {
        let size = self.picture.size();
        if at.x as u32 >= size.width || at.y as u32 >= size.height {
            return self.backdrop;
        }
        let pixel = self.picture.pixels()[at.y as usize * size.width as usize + at.x as usize];
        if pixel.a == 0 { Rgba::TRANSPARENT } else { pixel }
    }

    /// The pixel that gave the result `colour` where it shows the place at `offset` from the pixel `at`:
    /// the nearest that has that colour. `None` for the clear backdrop from beyond the edge.
    pub fn nearest_of_colour(&self, colour: Rgba, (at, [x, y]): (Point, [f64; 2])) -> Option<Point> {
        /// Tracing and tidying move no colour further than this.
        const REACH: i32 = 3;
        let whole = self.picture.rect();
        let has_colour = |&near: &Point| whole.contains(near) && self.at(near) == colour;
        if has_colour(&at) {
            return Some(at);
        }
        // An opaque backdrop from beyond the edge has the colour of a corner.
        let corners =
            whole.corners().map(|(x, y)| Point::new(x.min(whole.right - 1), y.min(whole.bottom - 1)));
        let gap = |near: &Point| (f64::from(near.x - at.x) - x).hypot(f64::from(near.y - at.y) - y);
        let candidates = Rect::of_pixel(at).grown(REACH).points().chain(corners).filter(has_colour);
        candidates.min_by(|one, other| gap(one).total_cmp(&gap(other)))
    }

    /// Whether the two neighbours beside a pixel's `corner` are joined across it. Where two diagonals
    /// cross, the figure goes over the backdrop, and otherwise the rarer colour over the commoner.
    #[inline]
    pub fn is_cut(&self, at: Point, corner: Point) -> bool {
        let [own, beside] = [at, at + Point::new(corner.x, 0)].map(|at| self.at(at));
        if beside == own || beside != self.at(at + Point::new(0, corner.y)) {
            return false;
        }
        if self.at(at + corner) != own || own == self.backdrop {
            return true;
        }
        let around = Rect::spanning(at, at + corner).grown(2).points().map(|near| self.at(near));
        let lead =
            || around.map(|colour| i32::from(colour == own) - i32::from(colour == beside)).sum::<i32>();
        beside != self.backdrop && (lead(), own.to_array()) > (0, beside.to_array())
    }

    /// The colour at `offset` from a pixel's centre, once the picture is enlarged along its edges:
    /// a corner between two joined neighbours is theirs, so that stairs become slopes.
    #[inline]
    pub fn enlarged(&self, at: Point, offset: [f64; 2]) -> Rgba {
        let [x, y] = offset.map(|offset| if offset < 0.0 { -1 } else { 1 });
        let cut = offset[0].abs() + offset[1].abs() > 0.5 && self.is_cut(at, Point::new(x, y));
        self.at(if cut { at + Point::new(x, 0) } else { at })
    }
}
