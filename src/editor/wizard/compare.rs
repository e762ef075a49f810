//! One spot of the result as each method would leave it.

use std::sync::Arc;

use super::planning::Planned;
use crate::page::PageRotation;
use crate::raster::{Error, Picture, Point, Position, Progress, Rect, Rgba, Size};
use crate::transform::{Canvas, Chain, Matrix, Method, Supersample};

/// One of the pictures that are set side by side.
pub struct ComparedMethod {
    pub name: String,
    /// What to choose to get it. `None` for the original.
    pub choice: Option<(Method, Supersample)>,
    chain: Chain,
    result_from_original: Matrix,
}

/// The same spot in the original and in the result of each method.
pub struct Comparison {
    picture: Arc<Picture>,
    background: Rgba,
    rotation: Matrix,
    pub variants: Vec<ComparedMethod>,
    /// The spot that is shown: in the original, from its centre, with y down.
    spot: [f64; 2],
}

impl Comparison {
    pub fn new(planned: &Planned) -> Result<Self, Error> {
        let picture = planned.replay.picture().clone();
        let PageRotation { rotation, background, goal, .. } = planned.specification;
        let finer =
            if rotation.supersample == Supersample::Off { Supersample::X4 } else { rotation.supersample };
        let original = ComparedMethod {
            name: "Original".into(),
            choice: None,
            chain: Chain::new(picture.size(), &[])?,
            result_from_original: Matrix::IDENTITY,
        };
        let mut variants = vec![original];
        let finer_ones =
            Method::ALL.into_iter().filter(|method| method.info().supersamples).map(|method| (method, finer));
        for (method, supersample) in
            Method::ALL.map(|method| (method, Supersample::Off)).into_iter().chain(finer_ones)
        {
            let rotation = rotation.method(method).supersample(supersample).canvas(Canvas::Expand);
            let plan = PageRotation { rotation, own_recipe: None, background, goal }
                .plan(picture.size(), Some(&planned.searched))?;
            variants.push(ComparedMethod {
                name: method.name_at(supersample),
                choice: Some((method, supersample)),
                chain: plan.chain().clone(),
                result_from_original: plan.matrix().y_down(),
            });
        }
        Ok(Self {
            spot: Position::corner_of(busiest_spot(&picture)) - picture.rect().centre(),
            picture,
            background,
            rotation: rotation.angle.matrix().y_down(),
            variants,
        })
    }

    pub fn spot(&self) -> [f64; 2] {
        self.spot
    }

    /// Moves the spot by pixels of the result.
    pub fn pan(&mut self, by: [f64; 2]) {
        let by = self.rotation.inverse().apply(by);
        let sides = self.picture.size().to_f64();
        self.spot = [0, 1].map(|i| (self.spot[i] + by[i]).clamp(-sides[i] / 2.0, sides[i] / 2.0));
    }

    /// The pixels of `size` round the spot, as one method leaves them.
    pub fn crop(&self, variant: &ComparedMethod, size: Size) -> Result<Picture, Error> {
        let [x, y] = variant.result_from_original.apply(self.spot).map(|value| value.round() as i32);
        let rect = Rect::at(variant.chain.size().centre(size) + Point::new(x, y), size);
        variant.chain.view(&self.picture, self.background, rect, 1, &Progress::default())
    }
}

/// The place with the most edges among a grid of candidates, since methods differ most at edges.
pub fn busiest_spot(picture: &Picture) -> Point {
    const CANDIDATES: i32 = 16;
    let Rect { right, bottom, .. } = picture.rect();
    if right.max(bottom) <= 4 * CANDIDATES {
        return Point::new(right / 2, bottom / 2);
    }
    let place = |cell: Point| Point::new(cell.x * right / CANDIDATES, cell.y * bottom / CANDIDATES);
    let contrast =
        |at: Point| Some(u32::from(picture.get(at)?.distance(picture.get(at + Point::new(1, 1))?)));
    let around = |centre: Point, reach: i32| Rect::of_pixel(centre).grown(reach).points();
    let edges = |centre: Point, reach: i32| around(centre, reach).filter_map(contrast).sum::<u32>();
    let candidates = Rect::new(2, 2, CANDIDATES - 1, CANDIDATES - 1).points().map(place);
    let rough = candidates.max_by_key(|&centre| edges(centre, 12)).unwrap_or_default();
    around(rough, 10).step_by(2).max_by_key(|&centre| edges(centre, 5)).unwrap_or(rough)
}
