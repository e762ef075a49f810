//! Sets of pixels, kept as runs along rows.

use crate::raster::{Point, Rect};

/// The pixels of row `y` from `left` up to `right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub y: i32,
    pub left: i32,
    pub right: i32,
}

impl Span {
    pub fn rect(self) -> Rect {
        Rect::new(self.left, self.y, self.right, self.y + 1)
    }
}

/// A set of pixels. Each is in it once, so a translucent colour is laid on it only once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Region {
    /// The spans are in reading order, and none touches another.
    spans: Vec<Span>,
}

impl Region {
    /// The pixels of `spans` that lie in `clip`.
    pub fn new(spans: impl IntoIterator<Item = Span>, clip: Rect) -> Self {
        let clipped =
            |Span { y, left, right }| Span { y, left: left.max(clip.left), right: right.min(clip.right) };
        let visible = |span: &Span| clip.rows().contains(&span.y) && span.left < span.right;
        let mut spans: Vec<Span> = spans.into_iter().map(clipped).filter(visible).collect();
        spans.sort_unstable();
        spans.dedup_by(|next, span| {
            let joins = next.y == span.y && next.left <= span.right;
            if joins {
                span.right = span.right.max(next.right);
            }
            joins
        });
        Self { spans }
    }

    pub fn of_rect(rect: Rect) -> Self {
        Self::new(rect.rows().map(|y| Span { y, left: rect.left, right: rect.right }), rect)
    }

    /// The rest of `whole`.
    pub fn inverted(&self, whole: Rect) -> Self {
        let mut gaps = Vec::new();
        let mut spans = self.spans.iter().skip_while(|span| span.y < whole.top).peekable();
        for y in whole.rows() {
            let mut left = whole.left;
            while let Some(span) = spans.next_if(|span| span.y == y) {
                gaps.push(Span { y, left: std::mem::replace(&mut left, span.right), right: span.left });
            }
            gaps.push(Span { y, left, right: whole.right });
        }
        Self::new(gaps, whole)
    }

    /// Its pixels that are not in `other`.
    pub fn without(&self, other: &Self) -> Self {
        let whole = self.bounds();
        Self::new([self.inverted(whole).spans(), other.spans()].concat(), whole).inverted(whole)
    }

    /// The same pixels, moved.
    pub fn moved(&self, by: Point) -> Self {
        let moved = |span: &Span| Span { y: span.y + by.y, left: span.left + by.x, right: span.right + by.x };
        Self { spans: self.spans.iter().map(moved).collect() }
    }

    /// Its spans in row `y`.
    pub fn row(&self, y: i32) -> &[Span] {
        let [start, end] = [y, y + 1].map(|row| self.spans.partition_point(|span| span.y < row));
        &self.spans[start..end]
    }

    pub fn contains(&self, at: Point) -> bool {
        let next = self.spans.partition_point(|span| (span.y, span.right) <= (at.y, at.x));
        self.spans.get(next).is_some_and(|span| span.rect().contains(at))
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn bounds(&self) -> Rect {
        self.spans.iter().fold(Rect::default(), |all, span| all.union(span.rect()))
    }

    /// For a region drawn `scale` times too large: runs of pixels at the true size, and how many 255ths
    /// of them it covers.
    ///
    /// Each true pixel is a square of cells. The ends of the spans in one row of squares are sorted,
    /// and a running sum over them gives the number of covered cells, so the cost goes by the spans and
    /// not by the area.
    pub fn coverage(&self, scale: i32) -> Vec<(Span, u8)> {
        if scale == 1 {
            return self.spans.iter().map(|&span| (span, 255)).collect();
        }
        let mut runs = Vec::new();
        // Where the number of covered cells in a pixel changes, and by how much.
        let mut changes = Vec::new();
        for spans in self.spans.chunk_by(|a, b| a.y.div_euclid(scale) == b.y.div_euclid(scale)) {
            changes.clear();
            for (x, sign) in spans.iter().flat_map(|span| [(span.left, 1), (span.right, -1)]) {
                let pixel = x.div_euclid(scale);
                let part = x.rem_euclid(scale);
                changes.extend([(pixel, sign * (scale - part)), (pixel + 1, sign * part)]);
            }
            changes.retain(|&(_, change)| change != 0);
            changes.sort_unstable();
            let mut cells = 0;
            for pair in changes.windows(2) {
                cells += pair[0].1;
                if cells > 0 && pair[0].0 < pair[1].0 {
                    let span = Span { y: spans[0].y.div_euclid(scale), left: pair[0].0, right: pair[1].0 };
                    runs.push((span, (255 * cells / (scale * scale)) as u8));
                }
            }
        }
        runs
    }
}
