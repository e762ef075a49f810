use super::*;

#[test]
fn a_sprite_is_turned_and_turned_back_with_the_keyboard_alone() {
    let sprite = noise(32, 32, true);
    let mut window = Window::new(sprite.clone(), 1.0);
    for angle in ["20", "-20"] {
        window.press(Modifiers::COMMAND, Key::R);
        window.type_text(angle);
        window.press(Modifiers::ALT, Key::Num2);
        window.press(Modifiers::COMMAND, Key::Enter);
    }
    window.press(Modifiers::COMMAND, Key::E);
    for _ in 0..2 {
        window.type_text("32");
        window.press(Modifiers::NONE, Key::Tab);
    }
    // The keyboard is on the checkbox by now, and Enter still means OK.
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.look(), sprite);
}

#[test]
fn the_wizard_follows_its_widgets() {
    let mut window = Window::new(numbered(400, 300), 1.0);
    window.click("Rotate via shears");
    assert!(window.shows("Step 2: Skew vertically by -17°") && window.shows("30.003°"));
    for label in
        ["Options", "Classic", "200%", "Keep", "Background colour", "Transparent", "Figures and matrices"]
    {
        window.click(label);
    }
    assert!(
        window.shows("Step 3: Skew vertically by -27°") && window.shows(" 0.8660  0.5000\n-0.5000  0.8660")
    );
    window.click("Step 2: Skew horizontally by 15°");
    window.wait_until(|window| window.position() == 2.0);
    window.click("Next");
    window.wait_until(|window| window.position() == 3.0);
    window.click("Back");
    window.wait_until(|window| window.position() == 2.0);
    window.click("Play");
    window.wait_until(|window| window.position() == 6.0);
    window.click("Apply");
    let rotation = thirty()
        .method(Method::Paint)
        .supersample(Supersample::X2)
        .canvas(Canvas::Keep)
        .shears(Shears::Classic)
        .unwrap();
    assert_eq!(window.look(), rotation.apply(&numbered(400, 300), Rgba::TRANSPARENT).unwrap());
}

#[test]
fn the_wizard_follows_its_keys_and_escape_leaves_the_picture_untouched() {
    let mut window = Window::new(numbered(40, 30), 1.0);
    window.press(Modifiers::COMMAND, Key::R);
    window.type_text("x");
    assert!(
        window.shows("\"x\" is not an angle")
            && window.0.get_by_label("Apply").accesskit_node().is_disabled()
    );
    window.fill_in("Angle", "22,5°");
    window.press(Modifiers::NONE, Key::Enter);
    window.wait_until(|window| (0.2..0.9).contains(&window.position()));
    window.press(Modifiers::NONE, Key::Space);
    let paused = window.position();
    window.0.run_steps(10);
    assert_eq!(window.position(), paused);
    window.press(Modifiers::NONE, Key::ArrowRight);
    window.wait_until(|window| window.position() == paused.floor() + 1.0);
    window.press(Modifiers::NONE, Key::Escape);
    assert!(
        window.0.state().editor.wizard().is_none()
            && window.0.state().editor.title() == "Untitled - Shear Paint"
    );

    window.press(Modifiers::COMMAND, Key::R);
    window.press(Modifiers::ALT, Key::Num2);
    window.press(Modifiers::COMMAND, Key::Enter);
    assert_eq!(window.look(), thirty().method(Method::Pixel).apply(&numbered(40, 30), Rgba::WHITE).unwrap());
}

#[test]
fn a_learner_can_take_a_step_away_and_compare_methods() {
    let mut window = Window::new(numbered(40, 30), 1.0);
    for label in ["Rotate via shears", "Own", "Remove step 3"] {
        window.click(label);
    }
    assert!(window.shows("Two shears never make a rotation"));
    window.click("Add a skew");
    assert!(window.shows("Step 3: Skew horizontally by 10°") && !window.shows("Two shears never"));
    for label in ["Compare", "Use Smooth", "Apply"] {
        window.click(label);
    }
    assert_eq!(window.look(), thirty().apply(&numbered(40, 30), Rgba::WHITE).unwrap());
}

#[test]
fn a_line_dragged_on_the_picture_straightens_it() {
    let mut window = Window::new(flat(400, 300, Rgba::WHITE), 1.0);
    window.click("Straighten");
    let middle = window.0.get_by_label("Picture").rect().center();
    window.button(middle - egui::vec2(100.0, 10.0), true);
    window.button(middle + egui::vec2(100.0, 10.0), false);
    window.settle();
    assert!(window.shows("-5.710°"));
}

#[test]
fn dragging_the_edge_in_own_changes_the_skew_on_show_by_whole_degrees() {
    let mut window = Window::new(numbered(200, 200), 1.0);
    ["Rotate via shears", "Own"].into_iter().for_each(|label| window.click(label));
    window.fill_in("Recipe", "H 0; V -20");
    window.click("Step 1: Skew horizontally by 0°");
    window.wait_until(|window| window.position() == 1.0 && !window.0.ctx.has_requested_repaint());
    let on_screen = |window: &Window, x| {
        window.0.state().canvas.screen_from_picture(crate::raster::Position::new(x, 0.0))
    };
    let (from, to) = (on_screen(&window, 100.0), on_screen(&window, 136.4));
    window.button(from, true);
    window.0.event(Event::PointerMoved(to));
    window.settle();
    window.button(to, false);
    window.settle();
    assert!(window.shows("Step 1: Skew horizontally by 20°") && window.position() == 1.0);
}
