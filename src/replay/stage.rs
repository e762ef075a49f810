//! The stage, on which a replay is shown: it is measured in pixels of the original, from its centre, with y down.

use std::ops::{Add, Mul, Sub};

use crate::transform::{Axis, Matrix};

/// A place on the stage.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StagePosition {
    pub x: f64,
    pub y: f64,
}

impl StagePosition {
    pub fn new([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }

    /// The place that lies so far along `axis`, and so far across it.
    pub fn on(axis: Axis, along: f64, across: f64) -> Self {
        Self::new(if axis == Axis::Horizontal { [along, across] } else { [across, along] })
    }

    /// Its coordinate on `axis`.
    pub fn along(self, axis: Axis) -> f64 {
        if axis == Axis::Horizontal { self.x } else { self.y }
    }
}

/// Moves it across and down.
impl Add<[f64; 2]> for StagePosition {
    type Output = Self;
    fn add(self, [x, y]: [f64; 2]) -> Self {
        Self::new([self.x + x, self.y + y])
    }
}

/// How far across and down it lies from another.
impl Sub for StagePosition {
    type Output = [f64; 2];
    fn sub(self, other: Self) -> [f64; 2] {
        [self.x - other.x, self.y - other.y]
    }
}

/// How a picture or a canvas lies on the stage. Its own places are counted from its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StageMap {
    /// How it is turned, sheared and scaled, with y down.
    pub matrix: Matrix,
    /// Where its centre is.
    pub centre: StagePosition,
}

impl StageMap {
    /// The map that applies `matrix` to the stage and leaves `pivot` where it is.
    pub(super) fn about(pivot: StagePosition, matrix: Matrix) -> Self {
        Self { matrix, centre: pivot + matrix.apply(StagePosition::default() - pivot) }
    }

    /// Where one of its own places is on the stage.
    pub fn to_stage(self, place: [f64; 2]) -> StagePosition {
        self.centre + self.matrix.apply(place)
    }

    /// As [`StageMap::to_stage`], with the result as a plain pair.
    pub(super) fn apply(self, place: [f64; 2]) -> [f64; 2] {
        self.to_stage(place) - StagePosition::default()
    }

    /// Which of its own places is at a place on the stage.
    pub fn own_place(self, place: StagePosition) -> [f64; 2] {
        self.matrix.inverse().apply(place - self.centre)
    }

    /// The corners of its centred box of these sides, in order round it.
    pub fn corners(self, sides: [f64; 2]) -> [StagePosition; 4] {
        self.matrix.corners(sides).map(|corner| self.centre + corner)
    }

    /// The map that undoes this one.
    pub(super) fn inverse(self) -> Self {
        Self {
            matrix: self.matrix.inverse(),
            centre: StagePosition::new(self.own_place(StagePosition::default())),
        }
    }

    /// The map that takes each place `share` of the way from where this one puts it to where `other` does.
    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        let between = |pick: fn(Self) -> f64| pick(self) + (pick(other) - pick(self)) * share;
        Self {
            matrix: Matrix::new(
                between(|map| map.matrix.a),
                between(|map| map.matrix.b),
                between(|map| map.matrix.c),
                between(|map| map.matrix.d),
            ),
            centre: StagePosition::new([between(|map| map.centre.x), between(|map| map.centre.y)]),
        }
    }
}

/// `right` first, then `self`.
impl Mul for StageMap {
    type Output = Self;
    fn mul(self, right: Self) -> Self {
        Self { matrix: self.matrix * right.matrix, centre: self.to_stage([right.centre.x, right.centre.y]) }
    }
}
