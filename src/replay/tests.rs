//! The geometry and the words of a replay.

use std::sync::Arc;

use super::*;
use crate::raster::{Point, Position, Progress, Rgba};
use crate::testing::numbered;
use crate::transform::{Axis, Canvas, Method, Plan, Recipe, Rotation, Supersample};

fn replay_of(recipe: &str, degrees: &str) -> Replay {
    let picture = numbered(120, 80);
    let recipe: Recipe = recipe.parse().unwrap();
    Replay::new(
        Plan::from_recipe(&recipe, degrees.parse().unwrap(), Canvas::Expand, picture.size()).unwrap(),
        Arc::new(picture),
        Rgba::WHITE,
    )
}

#[test]
fn arrows_grow_from_the_still_line_behind_the_moving_edge_and_the_wedge_has_the_angle() {
    let replay = replay_of("H 15; V -27; H -40", "30");
    for (step, axis, degrees) in
        [(1, Axis::Horizontal, 15.0_f64), (2, Axis::Vertical, -27.0), (3, Axis::Horizontal, -40.0)]
    {
        let original_from_stage = replay.pose(step.into()).picture.matrix.inverse();
        let mut arrows = 0;
        for guide in replay.guides(step.into()) {
            match guide {
                Guide::Still(ends) => assert_eq!(ends.map(|end| end.along(axis.other())), [0.0; 2]),
                Guide::Arrow([from, to]) => {
                    let slid = to.along(axis) - from.along(axis);
                    assert!((slid + from.along(axis.other()) * degrees.to_radians().tan()).abs() < 1e-9);
                    let [x, y] = original_from_stage.apply([from.x.midpoint(to.x), from.y.midpoint(to.y)]);
                    assert!(x.abs() > 60.0 || y.abs() > 40.0, "it lies on the picture");
                    arrows += 1;
                }
                Guide::Wedge { outline, label, .. } => {
                    let [one, other] = [1, outline.len() - 1]
                        .map(|arm| (outline[arm].y - outline[0].y).atan2(outline[arm].x - outline[0].x));
                    assert!(
                        ((one - other).to_degrees().abs() - degrees.abs()).abs() < 1e-6
                            && label == format!("{}°", degrees.abs())
                    );
                }
                Guide::Before(edges) => assert_eq!(edges, replay.outline(&replay.pose((step - 1).into()))),
            }
        }
        assert_eq!(arrows, 8);
    }
}

#[test]
fn in_mid_step_the_wedge_says_the_angle_that_the_picture_has_reached() {
    let replay = replay_of("turn 270; H 15; V -17", "-60");
    for position in [0.2_f64, 0.7, 1.1, 1.5, 2.25, 2.9] {
        let guides = replay.guides(position);
        let Some(Guide::Wedge { outline, label, .. }) = guides.last() else { panic!("no wedge") };
        let [first, last] =
            [1, outline.len() - 1].map(|end| [outline[end].x - outline[0].x, outline[end].y - outline[0].y]);
        let degrees_from_first =
            |[x, y]: [f64; 2]| (first[0] * y - first[1] * x).atan2(first[0] * x + first[1] * y).to_degrees();
        let [before, now] = [position.floor(), position].map(|at| replay.pose(at).picture.matrix);
        let reached = degrees_from_first(now.apply(before.inverse().apply(first)));
        let said: f64 = label.trim_end_matches('°').parse().unwrap();
        assert!((degrees_from_first(last) - reached).abs() < 1e-6, "at {position}");
        assert!((said - reached.abs()).abs() < 0.006, "{label} at {reached}°");
    }
}

#[test]
fn the_pivot_stays_still_and_every_still_line_passes_through_it() {
    let picture = Arc::new(numbered(60, 41));
    for (method, canvas, supersample) in [
        (Method::Paint, Canvas::Keep, Supersample::X2),
        (Method::Pixel, Canvas::Expand, Supersample::Off),
        (Method::Smooth, Canvas::Keep, Supersample::Off),
        (Method::Sprite, Canvas::Inside, Supersample::Off),
    ] {
        for (pivot, on_stage) in [("4,35", [-25.5, 15.0]), ("-20,-9.5", [-49.5, -29.5])] {
            let rotation = Rotation::new("117".parse().unwrap()).method(method).canvas(canvas);
            let rotation = rotation.supersample(supersample).pivot(pivot.parse().unwrap());
            let replay =
                Replay::new(Plan::new(&rotation, picture.size()).unwrap(), picture.clone(), Rgba::WHITE);
            let pivot = StagePosition::new(on_stage);
            let mut still_lines = 0;
            for position in (0..=4 * replay.end()).map(|quarter| quarter as f64 / 4.0) {
                let [x, y] = replay.pose(position).picture.to_stage(on_stage) - pivot;
                assert!(x.hypot(y) < 1e-9, "{method:?} at {position}");
                for guide in replay.guides(position) {
                    let Guide::Still([from, to]) = guide else { continue };
                    let axis = if from.y == to.y { Axis::Horizontal } else { Axis::Vertical };
                    assert_eq!(from.along(axis.other()), pivot.along(axis.other()));
                    assert!((from.along(axis)..to.along(axis)).contains(&pivot.along(axis)));
                    still_lines += 1;
                }
            }
            assert!(still_lines >= 12);
        }
    }
}

#[test]
fn about_a_pivot_each_steps_pixels_lie_where_the_pose_says() {
    let picture = Arc::new(numbered(60, 41));
    for canvas in [Canvas::Keep, Canvas::Expand] {
        let rotation = Rotation::new("-110".parse().unwrap()).method(Method::Pixel).canvas(canvas);
        let plan = Plan::new(&rotation.pivot("20,25".parse().unwrap()), picture.size()).unwrap();
        let replay = Replay::new(plan, picture.clone(), Rgba::WHITE);
        for step in 0..=replay.end() {
            let pose = replay.pose(step as f64);
            let pixels = replay.render(step, &Progress::default()).unwrap();
            for (spot, tolerance) in [(Point::new(20, 25), 0.75), (Point::new(28, 19), 2.0)] {
                let found =
                    pixels.rect().points().find(|&point| pixels.get(point) == picture.get(spot)).unwrap();
                let shown = replay
                    .step_map(&pose, step)
                    .to_stage(Position::middle_of(found) - pixels.rect().centre());
                let [x, y] =
                    shown - pose.picture.to_stage(Position::middle_of(spot) - picture.rect().centre());
                assert!(x.hypot(y) <= tolerance, "{canvas:?}, step {step}: {x}, {y}");
            }
        }
    }
}

#[test]
fn the_circle_is_bent_after_one_shear_and_two_and_true_after_the_last() {
    let replay = replay_of("H 15; V -11; V -17; H 15", "30");
    let is_round = |step: f64| {
        replay.circle_and_square(replay.pose(step).picture)[0]
            .iter()
            .all(|at| (at.x.hypot(at.y) - 24.0).abs() < 0.01)
    };
    assert_eq!([0.0, 1.0, 3.0, 4.0].map(is_round), [true, false, false, true]);
}

#[test]
fn each_step_of_any_recipe_has_its_reason() {
    let replay = replay_of("turn 90; stretch 400; H 15; V -11; V -17; H 15; stretch 25", "120");
    for (step, words) in [
        (1, "only 30°"),
        (2, "1/4 of a pixel"),
        (3, "half of the 30°"),
        (4, "11° and 17° together make 26.570° and stand in for the 26.565°"),
        (6, "round again"),
        (7, "averaged"),
    ] {
        assert!(replay.reason(step).contains(words), "{}", replay.reason(step));
    }
    assert!(replay_of("H 15; V -27; H 15", "30").reason(2).contains("ideally 26.565°"));
    let own = replay_of("V -16; H 45; flip H; stretch 200 100", "45");
    assert!(own.reason(1).contains("from 0° to 8.2°, and a circle is left 1.33 times"), "{}", own.reason(1));
    assert!(own.reason(3).contains("mirrors") && own.reason(4).contains("stretch"));
}

#[test]
fn a_close_up_slid_by_whole_pixels_is_the_next_steps_close_up() {
    for (method, supersample) in [
        (Method::Paint, Supersample::Off),
        (Method::Pixel, Supersample::Off),
        (Method::Paint, Supersample::X4),
    ] {
        let picture = Arc::new(numbered(120, 81));
        let rotation = Rotation::new("-123".parse().unwrap()).method(method).supersample(supersample);
        let replay = Replay::new(Plan::new(&rotation, picture.size()).unwrap(), picture, Rgba::WHITE);
        let close_ups = replay.close_ups(Point::new(30, 50), &Progress::default()).unwrap();
        assert!(close_ups.iter().filter(|close_up| close_up.slides.is_some()).count() >= 3);
        for pair in close_ups.windows(2) {
            let (Some((axis, slides)), side) = (&pair[0].slides, pair[0].side as i32) else { continue };
            for (line, slide) in (side..).zip(slides) {
                let at = |along| {
                    if *axis == Axis::Horizontal { Point::new(along, line) } else { Point::new(line, along) }
                };
                assert!((slide - slide.round()).abs() < 1e-9);
                assert!((side..2 * side).all(|along| pair[1].pixels.get(at(along))
                    == pair[0].pixels.get(at(along - slide.round() as i32))));
            }
        }
    }
}
