use proptest::prelude::*;

use super::*;
use crate::testing::*;

#[test]
fn recipes_are_read_as_people_type_them() {
    let clean = "turn 90; stretch 400 400; H 15; V -11; flip V; stretch 25 25 hard";
    for typed in [
        clean,
        "TURN 90°, Stretch 400% 400%, h +15°, v −11°, FLIP v, stretch 25%,25% HARD,",
        "\u{feff}turn90\r\n\r\nstretch 400x400\r\nH15\rV-11\nflipV\n\tstretch 25 hard\n\n",
        "rotate -270 stretch 400, 400 skew horizontal 15.0 degrees vertical – 11 flip vertical stretch 25 × 25 hard.",
        "\"turn\u{a0}90\";;stretch 400\t400 ; H: １５º ; V = -11,0 ; flip V ; turn 360; stretch 25 25 hard",
    ] {
        assert_eq!(typed.parse::<Recipe>().map(|recipe| recipe.to_string()).as_deref(), Ok(clean), "{typed}");
    }
    assert_eq!(Recipe::default().to_string().parse(), Ok(Recipe::default()));
}

#[test]
fn a_mistake_is_named_with_its_step() {
    for (typed, expected) in [
        ("H 15; V 90", "step 2, \"V 90\": a skew takes whole degrees from -89 to 89"),
        ("H 22,5", "step 1, \"H 22,5\": a skew takes whole degrees"),
        ("H 15\nH\nV 3", "step 2, \"H\": a skew takes"),
        ("H 1; H 2; stretch 0 100", "step 3, \"stretch 0 100\": a stretch takes"),
        ("turn 45", "step 1, \"turn 45\": a turn takes"),
        ("H 15 16", "step 1, \"H 15 16\": there is one number too many"),
        ("H 1, hello", "step 2, \"hello\": a step begins with"),
        ("flip", "step 1, \"flip\": a flip takes H or V"),
        (" ;\n", "the recipe has no steps"),
    ] {
        let message = typed.parse::<Recipe>().unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn numbers_are_read_as_people_type_them() {
    for (typed, degrees) in
        [("30°", 30.0), ("22,5", 22.5), (" −7.25 ° ", -7.25), ("+.5deg", 0.5), ("- 3", -3.0)]
    {
        assert_eq!(typed.parse(), Ok(angle(degrees)), "{typed}");
    }
    for typed in ["", "abc", "NaN", "inf", "1e999", "1,2,3", "--3", "3 0"] {
        assert!(typed.parse::<Angle>().unwrap_err().to_string().contains(&format!("\"{typed}\"")));
    }
    assert_eq!(parse_whole(" 150 %", 1..=500), Ok(150));
    assert!(["0", "501", "1.5", "1,000", ""].iter().all(|typed| parse_whole(typed, 1..=500).is_err()));
    assert_eq!(parse_size("800 × 600 px"), Ok(Size::new(800, 600)));
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_is_a_recipe_that_prints_back_or_an_error_of_one_line(
        text in prop_oneof![".*", "((H|v|turn|flip|stretch|hard)? ?[-−+]?[0-9]{0,3}[.,°%x ]?[;,\n]?){0,5}", "([HV] -?[0-9]{1,2};|stretch [0-9]{1,3};){1,3}"],
    ) {
        match text.parse::<Recipe>() {
            Ok(recipe) => {
                prop_assert_eq!(&recipe.to_string().parse::<Recipe>().unwrap(), &recipe);
                let size = Chain::new(Size::new(3, 2), &recipe.operations()).and_then(|chain| chain.size().checked());
                prop_assert_eq!(recipe.apply(&numbered(3, 2), CLEAR).map(|result| result.size()), size);
            }
            Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
        }
    }
}

#[test]
fn a_shear_too_slight_to_show_has_no_sign() {
    let caption =
        |degrees: f64| Operation::SmoothShear(Axis::Horizontal, degrees.to_radians().tan()).caption();
    assert_eq!(caption(-0.002), "Skew horizontally by 0°");
    assert_eq!(caption(-10.204), "Skew horizontally by -10.2°");
}
