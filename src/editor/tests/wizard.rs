use super::*;
use crate::transform::{Canvas, Method, Rotation, Supersample};

fn open_wizard(picture: Picture) -> Editor {
    let mut editor = editor(picture);
    editor.perform_all(&[Command::Wizard]);
    editor
}

#[test]
fn apply_is_one_step_and_equals_the_library() {
    for (picture, background) in [(noise(30, 20, false), WHITE), (noise(30, 20, true), Rgba::TRANSPARENT)] {
        for method in [Method::Paint, Method::Pixel, Method::Smooth] {
            let mut editor = editor(picture.clone());
            editor.rotate(-22.5, Mode::Method(method));
            assert_eq!(
                editor.look(),
                Rotation::new("-22,5".parse().unwrap()).method(method).apply(&picture, background).unwrap()
            );
            editor.perform_all(&[Command::Undo]);
            assert_eq!((&editor.look(), editor.is_modified()), (&picture, false));
        }
    }
}

#[test]
fn a_bad_angle_or_a_result_past_the_limit_is_explained_and_not_applied() {
    let mut editor = open_wizard(flat(40_000, 1, RED));
    assert!(editor.wizard().unwrap().problem().unwrap().contains("500 megapixels"));
    editor.choose(|choices| choices.angle = "thirty".into());
    assert!(editor.wizard().unwrap().problem().unwrap().contains("\"thirty\" is not an angle"));
    editor.give(WizardAction::Apply);
    editor.settle();
    assert!(editor.wizard().is_some() && !editor.is_modified());
}

#[test]
fn each_step_at_rest_is_the_recipe_so_far_and_nothing_leaves_the_extent() {
    let picture = noise(30, 20, false);
    let mut editor = open_wizard(picture.clone());
    editor.choose(|choices| (choices.angle, choices.supersample) = ("120".into(), Supersample::X2));
    let planned = editor.wizard().unwrap().current().unwrap().clone();
    let (replay, steps) = (&planned.replay, &planned.recipe.as_ref().unwrap().steps);
    for done in 0..=steps.len() {
        let so_far: crate::transform::Recipe = steps[..done].iter().copied().collect();
        assert_eq!(replay.render(done, &Progress::default()), so_far.apply(&picture, WHITE));
    }
    let extent = replay.extent();
    for corner in
        (0..=replay.end() * 10).flat_map(|moment| replay.outline(&replay.pose(moment as f64 / 10.0)))
    {
        assert!(corner.x.abs() <= extent[0] / 2.0 + 0.5 && corner.y.abs() <= extent[1] / 2.0 + 0.5);
    }
    for (reached, target) in
        replay.outline(&replay.pose(replay.end() as f64)).into_iter().zip(replay.target())
    {
        assert!((reached.x - target.x).hypot(reached.y - target.y) <= 0.5);
    }
}

#[test]
fn the_player_rests_at_every_step_and_stops_at_the_end() {
    let mut editor = open_wizard(noise(30, 20, false));
    editor.give(WizardAction::PlayFromStart);
    let end = editor.wizard().unwrap().current().unwrap().replay.end();
    let (player, mut rests, mut frames) = (&mut editor.wizard().unwrap().player().clone(), Vec::new(), 0);
    while player.is_moving() {
        player.obey(Playback::Advance(0.02));
        rests.extend(Some(player.position()).filter(|position| position.fract() == 0.0));
        frames += 1;
    }
    rests.dedup();
    assert_eq!(rests, (0..=end).map(|step| step as f64).collect::<Vec<_>>());
    assert!((50 * end..80 * end).contains(&frames));
    player.obey(Playback::Back);
    player.obey(Playback::Back);
    (0..200).for_each(|_| player.obey(Playback::Advance(0.02)));
    assert_eq!(player.position(), (end - 2) as f64);
}

#[test]
fn straighten_levels_a_line_whichever_way_it_was_drawn() {
    let mut editor = editor(flat(40, 30, RED));
    editor.perform_all(&[Command::Straighten]);
    let wizard = editor.wizard().unwrap().choices();
    assert_eq!(
        (wizard.mode, wizard.canvas, wizard.draws_level_line),
        (Mode::Method(Method::Smooth), Canvas::Inside, true)
    );
    for (line, angle) in [([100.0, 5.0], "-2.86"), ([-100.0, -5.0], "-2.86"), ([5.0, 100.0], "2.86")] {
        editor.give(WizardAction::Level(line));
        assert_eq!(editor.wizard().unwrap().choices().angle, angle);
    }
}

#[test]
fn a_pasted_recipe_is_replayed_and_two_shears_always_distort() {
    let mut editor = open_wizard(noise(30, 20, false));
    editor.give(WizardAction::PasteRecipe("V −16°\nH 6\nV -9\nH 32\nV -21\nH -1\n".into()));
    editor.settle();
    assert_eq!(editor.wizard().unwrap().choices().angle, "45");
    assert!(editor.wizard().unwrap().current().unwrap().replay.plan().corner_drift() < 0.01);
    editor.choose(|choices| choices.own_recipe = "H 30; V -27".into());
    editor.settle();
    assert!(editor.wizard().unwrap().current().unwrap().replay.plan().matrix().distortion() > 1.3);
    editor.choose(|choices| choices.own_recipe = "H 30; V 99".into());
    assert!(editor.wizard().unwrap().problem().unwrap().starts_with("step 2"));
}

#[test]
fn the_comparison_shows_the_same_spot_for_each_method() {
    let mut editor = open_wizard(numbered(90, 70));
    editor.give(WizardAction::Compare);
    editor.give(WizardAction::PanComparison([5.0, -3.0]));
    let comparison = editor.wizard().unwrap().comparison().unwrap();
    let centre = |index: usize| {
        origin(comparison.crop(&comparison.variants[index], Size::new(9, 9)).unwrap().pixels()[40])
    };
    for whole_pixels in [1, 2] {
        let miss = centre(whole_pixels) - centre(0);
        assert!(miss.x.abs() <= 2 && miss.y.abs() <= 2, "{miss:?}");
    }
}

#[test]
fn exports_ask_before_replacing_steps() {
    let folder = tempfile::tempdir().unwrap();
    let mut editor = open_wizard(noise(30, 20, false));
    editor.choose_file(Purpose::ExportGif, Picked::Chosen(folder.path().join("lesson")));
    editor.settle();
    assert_eq!(crate::open(folder.path().join("lesson.gif")).unwrap().dropped, [crate::Dropped::Frames]);
    for _ in 0..2 {
        assert!(editor.dialog().is_none());
        editor.choose_file(Purpose::ExportSteps, Picked::Chosen(folder.path().join("step.png")));
        editor.settle();
    }
    assert_eq!(crate::open(folder.path().join("step-00.png")).unwrap().picture, editor.look());
    assert!(editor.question().starts_with("Replace step-00.png?"));
}

#[test]
fn own_follows_the_computed_recipe_until_the_person_changes_it() {
    let mut editor = open_wizard(noise(30, 20, false));
    let mut own_after = |angle: &str, typed: Option<&str>| {
        editor.choose(|choices| (choices.mode, choices.angle) = (Mode::Method(Method::Paint), angle.into()));
        editor.give(WizardAction::SetMode(Mode::Own));
        let recipe = editor.wizard().unwrap().choices().own_recipe.clone();
        typed.into_iter().for_each(|typed| editor.choose(|choices| choices.own_recipe = typed.into()));
        recipe
    };
    assert_ne!(own_after("30", None), own_after("10", Some("H 1; V 2")));
    assert_eq!(own_after("20", None), "H 1; V 2");
}

#[test]
fn the_wizard_objects_to_what_would_spoil_the_picture_and_opens_on_the_last_applied_choices() {
    let folder = tempfile::tempdir().unwrap();
    let folders = Folders { settings: folder.path().into(), recovery: folder.path().join("copies") };
    let drawing =
        Picture::from_fn(Size::new(300, 200), |x, y| [WHITE, RED, BLUE][(x / 70 + y / 90) as usize % 3])
            .unwrap();
    let sprite = drawing.cropped(Rect::new(60, 80, 80, 100), WHITE).unwrap();
    let mut opened_on = (Mode::Method(Method::Paint), Supersample::Off);
    for (picture, better) in
        [(drawing, (Method::Paint, Supersample::X4)), (sprite, (Method::Sprite, Supersample::Off))]
    {
        let mut editor = editor_with(picture, Some(folders.clone()));
        editor.give(Command::Wizard);
        let chosen = |editor: &Editor| {
            editor.wizard().map(|wizard| (wizard.choices().mode, wizard.choices().supersample)).unwrap()
        };
        assert_eq!((chosen(&editor), editor.wizard().unwrap().advice().unwrap().1), (opened_on, better));
        editor.give(WizardAction::TakeAdvice);
        opened_on = chosen(&editor);
        assert_eq!(
            (opened_on, editor.wizard().unwrap().advice()),
            ((Mode::Method(better.0), better.1), None)
        );
        editor.give(WizardAction::Apply);
        editor.give(Command::Wizard);
        editor.give(WizardAction::SetMode(Mode::Method(Method::Pixel)));
        editor.give(WizardAction::Cancel);
        editor.give(Command::Quit);
        editor.reply(Answer::No);
    }
}

#[test]
fn straighten_opens_on_the_angle_it_finds_and_keeps_a_page_its_size() {
    let paper = Rgba::hex(0xf0e0c0);
    let ruled =
        |x: u32, y: u32| if y % 20 < 10 && (x + (y / 20).pow(3)) % 11 % 7 < 3 { Rgba::BLACK } else { paper };
    let page = Picture::from_fn(Size::new(400, 300), ruled).unwrap();
    let crooked = Rotation::new("4".parse().unwrap()).apply(&page, paper).unwrap();
    let mut editor = editor(crooked.clone());
    editor.perform_all(&[Command::Straighten]);
    let found = crate::straightening_angle(&crooked, 20.0).unwrap();
    assert_eq!(editor.wizard().unwrap().choices().angle.parse(), Ok(found));
    assert!((found.degrees() + 4.0).abs() < 0.005, "{found}");
    editor.give(WizardAction::Apply);
    assert_eq!(
        (editor.scene().picture().size(), editor.scene().picture().pixels()[0]),
        (crooked.size(), paper)
    );
}

#[test]
fn the_wizard_does_not_warn_about_the_sample() {
    let sample = crate::file::open_bytes(include_bytes!("../../../assets/sample.png")).unwrap().picture;
    assert!(open_wizard(sample.clone()).wizard().unwrap().advice().is_some());
    let mut editor = editor(sample);
    editor.mark_as_sample();
    editor.give(Command::Wizard);
    assert_eq!(editor.wizard().unwrap().advice(), None);
}

/// A white page with a selected black arm, which has a red shoulder at (22, 32).
fn with_a_selected_arm() -> Editor {
    let colour = |x, y| match (x, y) {
        (21..24, 31..34) => RED,
        (20..50, 30..35) => BLACK,
        _ => WHITE,
    };
    let mut editor = editor(Picture::from_fn(Size::new(80, 80), colour).unwrap());
    editor.select((20, 30), (49, 34));
    editor
}

#[test]
fn a_selection_turns_about_its_pivot_in_the_wizard_and_by_quarters() {
    for method in Method::ALL {
        let mut editor = with_a_selected_arm();
        editor.give(Command::Wizard);
        editor.give(WizardAction::SetPivot(Some(Position::new(2.5, 2.5))));
        editor.choose(|choices| (choices.angle, choices.mode) = ("45".into(), Mode::Method(method)));
        editor.give(WizardAction::Apply);
        let is_near = |editor: &Editor, x, y, colour: Rgba| editor.pixel(x, y).distance(colour) < 90;
        assert!(is_near(&editor, 22, 32, RED) && is_near(&editor, 38, 48, BLACK), "{method:?}");
        editor.give(Command::Turn(crate::transform::Turn::Left));
        assert!(is_near(&editor, 22, 32, RED) && is_near(&editor, 38, 16, BLACK), "{method:?}");
    }
}

#[test]
fn the_wizard_turns_a_selection_from_its_first_pixels_every_time() {
    let mut once = with_a_selected_arm();
    once.rotate(40.0, Mode::Method(Method::Smooth));
    let mut often = with_a_selected_arm();
    for degrees in [10.0, 20.0, 30.0, 40.0] {
        often.rotate(degrees, Mode::Method(Method::Smooth));
    }
    assert_eq!(often.look(), once.look());
    often.give(Command::Wizard);
    assert_eq!(often.wizard().unwrap().choices().angle, "40");
}

#[test]
fn the_wizard_exports_the_spin_that_the_command_line_makes() {
    let folder = tempfile::tempdir().unwrap();
    let [sprite, from_window, from_command] =
        ["in.png", "window.png", "command.png"].map(|name| folder.path().join(name));
    crate::save(&sprite, &noise(12, 9, true), &Default::default(), &Default::default()).unwrap();
    let mut editor = open_wizard(noise(12, 9, true));
    editor.give(WizardAction::SetMode(Mode::Method(Method::Sprite)));
    editor.give(WizardAction::SetPivot(Some(Position::new(2.5, 3.5))));
    let sheet = |frames: u32| WizardAction::ExportSpin {
        frames: frames.try_into().unwrap(),
        columns: 4.try_into().ok(),
    };
    editor.give(sheet(8));
    let Some(Request::Pick(purpose, _)) = editor.take_requests().pop() else {
        panic!("no file is asked for")
    };
    editor.give(Action::Picked(purpose, Picked::Chosen(from_window.clone())));
    let [input, output] = [&sprite, &from_command].map(|path| path.to_str().unwrap());
    assert!(crate::cli::run_words(&[
        "spin",
        input,
        output,
        "--frames",
        "8",
        "--columns",
        "4",
        "--pivot",
        "2,3"
    ]));
    assert_eq!(crate::open(from_window).unwrap().picture, crate::open(from_command).unwrap().picture);

    editor.give(sheet(100_000));
    assert!(editor.error().contains("limit") && editor.take_requests().is_empty());
}
