use super::*;

fn best(degrees: f64, most: u8) -> Recipe {
    let shears = Shears::AtMost(ShearCount::new(most).unwrap());
    Rotation::new(angle(degrees)).shears(shears).unwrap().recipe(None)
}

fn classic(degrees: f64) -> Result<String, crate::raster::ParseError> {
    Ok(Rotation::new(angle(degrees)).shears(Shears::Classic)?.recipe(None).to_string())
}

/// The least drift of any sequence of `count` more skews, 0° among them, that fits the canvas.
fn brute_force(product: Matrix, canvas: [f64; 2], count: u32, tangents: &[f64], target: Matrix) -> f64 {
    if count == 0 {
        return product.drift(target);
    }
    let mut least = f64::INFINITY;
    for axis in [Axis::Horizontal, Axis::Vertical] {
        for &tangent in tangents {
            let shear = Matrix::shear(axis, tangent);
            let canvas = shear.bounds(canvas);
            if canvas[0].max(canvas[1]) <= 3.0 {
                least = least.min(brute_force(shear * product, canvas, count - 1, tangents, target));
            }
        }
    }
    least
}

#[test]
fn the_documented_recipes_have_their_stated_drift() {
    for (degrees, text, drift, within) in [
        (30.0, "H 15; V -27; H 15", 10.21, 0.005),
        (30.0, "H 15; V -11; V -17; H 15", 0.119, 0.0005),
        (45.0, "H 4; H 19; V -10; V -28; H 4; H 19", 1.101, 0.0005),
        (45.0, "V -16; H 6; V -9; H 32; V -21; H -1", 0.141, 0.0005),
    ] {
        assert!((text.parse::<Recipe>().unwrap().drift(angle(degrees)) - drift).abs() <= within, "{text}");
    }
    let misprint = "H 4; H 19; V 10; V 28; H 4; H 19".parse::<Recipe>().unwrap().matrix();
    assert_eq!((misprint.angle().abs().round(), (misprint.distortion() * 10.0).round()), (5.0, 45.0));
}

#[test]
fn whole_degrees_meet_the_accuracy_targets_on_a_canvas_of_three_sides() {
    let options: Vec<_> = (1..=45)
        .map(|degrees| (angle(degrees.into()), RecipeOptions::search(angle(degrees.into()))))
        .collect();
    for (count, (worst, mean)) in
        ShearCount::ALL.into_iter().zip([(12.72, 5.97), (4.53, 2.01), (1.32, 0.35), (0.17, 0.06)])
    {
        let drifts = options.iter().map(|(angle, options)| {
            let recipe = options.choose(Shears::AtMost(count), None);
            let largest = Chain::new(Size::new(1000, 1000), &recipe.operations()).unwrap().largest();
            assert!(
                recipe.skew_count() <= count.get() && largest.width.max(largest.height) <= 3000,
                "{recipe}"
            );
            recipe.drift(*angle)
        });
        let drifts: Vec<f64> = drifts.collect();
        // The targets are given to two decimals.
        assert!(drifts.iter().all(|drift| *drift < worst + 0.005), "{count:?} {drifts:?}");
        assert!(drifts.iter().sum::<f64>() / 45.0 < mean + 0.005, "{count:?} {drifts:?}");
    }
}

#[test]
fn the_search_equals_brute_force() {
    let tangents: Vec<f64> = SkewAngle::RANGE
        .filter_map(SkewAngle::new)
        .map(SkewAngle::tangent)
        .filter(|t| t.abs() <= 2.0)
        .collect();
    for (degrees, count) in [
        (0.4, 3),
        (1.0, 3),
        (1.01, 3),
        (0.002, 4),
        (7.3, 3),
        (-22.5, 3),
        (30.0, 3),
        (41.0, 3),
        (45.0, 3),
        (37.7, 4),
    ] {
        let least = brute_force(Matrix::IDENTITY, [1.0, 1.0], count, &tangents, Matrix::rotation(degrees));
        let found = best(degrees, count as u8).drift(angle(degrees));
        assert!((found - least).abs() < 1e-6, "{found} for {least} at {degrees}°");
    }
}

#[test]
fn thirty_degrees_takes_four_skews() {
    assert_eq!(Rotation::new(angle(30.0)).recipe(None).to_string(), "H 15; V -17; V -11; H 15");
    assert_eq!(best(-120.0, 4).to_string(), "turn 270; H -15; V 17; V 11; H -15");
}

#[test]
fn the_default_is_the_fewest_skews_within_half_a_pixel() {
    for (degrees, side) in [(20.0, 32), (20.0, 600), (33.3, 2000), (7.0, 20_000)] {
        let size = Size::new(side, side);
        let close = |recipe: &Recipe| recipe.matrix().corner_drift(Matrix::rotation(degrees), size) <= 0.5;
        let expected =
            (3..=6).map(|most| best(degrees, most)).find(close).unwrap_or_else(|| best(degrees, 6));
        assert_eq!(Rotation::new(angle(degrees)).recipe(Some(size)), expected);
    }
}

#[test]
fn classic_rounds_half_away_from_zero_and_takes_out_no_quarter_turn() {
    assert_eq!(classic(30.0).unwrap(), "H 15; V -27; H 15");
    assert_eq!(classic(-45.0).unwrap(), "H -23; V 35; H -23");
    assert_eq!(classic(178.0).unwrap(), "H 89; V -2; H 89");
    assert!(classic(179.0).unwrap_err().to_string().contains("179°"));
}

#[test]
fn instructions_fill_one_field_a_step_and_end_with_the_crop() {
    let (size, rotation) =
        (Size::new(200, 100), Rotation::new(angle(120.0)).method(Method::Paint).supersample(Supersample::X4));
    let plan = Plan::new(&rotation, size).unwrap();
    let text = instructions(&rotation.recipe(Some(size)), rotation.angle, Some(&plan));
    let steps: Vec<&str> =
        text.lines().filter(|line| line.starts_with(|c: char| c.is_ascii_digit())).collect();
    let expected = [
        "Rotate right 90°",
        "Stretch (percent), set Horizontal to 400.",
        "Stretch (percent), set Vertical to 400.",
        "Skew, set Horizontal to 15.",
        "Skew, set Vertical to -17.",
        "Skew, set Vertical to -11.",
        "Skew, set Horizontal to 15.",
        "set Horizontal to 25.",
        "set Vertical to 25.",
        &format!("Crop to the middle {} px", plan.chain().size()),
    ];
    assert_eq!(steps.len(), expected.len(), "{text}");
    for (number, (step, expected)) in (1..).zip(steps.iter().zip(expected)) {
        assert!(step.starts_with(&format!("{number}. ")) && step.contains(expected), "{step}");
    }
}
