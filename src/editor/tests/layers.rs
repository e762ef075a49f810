//! Layers, through the commands and the tools.

use tempfile::TempDir;

use super::files::start;
use super::recovery::crash;
use super::*;
use crate::document::LoadedPage;
use crate::raster::{BlendMode, LayerOpacity};
use crate::transform::{Axis, Canvas, Method, Turn};

const CLEAR: Rgba = Rgba::TRANSPARENT;

impl Editor {
    pub(super) fn on_layers(&mut self, commands: &[LayerCommand]) {
        self.perform_all(&commands.iter().cloned().map(Command::Layer).collect::<Vec<_>>());
    }

    fn names(&self) -> Vec<&str> {
        self.scene().layers().iter().map(|it| it.layer().style.name.as_str()).collect()
    }

    /// One pixel of each layer, from the bottom up.
    fn through(&self, x: i32, y: i32) -> Vec<Rgba> {
        let layers = self.scene().page_as_shown(None).unwrap().layers;
        layers.iter().map(|layer| layer.picture.get(Point::new(x, y)).unwrap()).collect()
    }

    fn dot(&mut self, x: i32, y: i32, colour: Rgba) {
        self.perform_all(&[Command::Tool(Tool::Pencil)]);
        self.use_options(|options| options.primary = colour);
        self.stroke(&[at(x, y)]);
    }
}

/// A white picture with a red dot at 2,3, and a second layer with a blue one at 5,3.
fn two_layers() -> Editor {
    let mut editor = blank(Tool::Pencil);
    editor.dot(2, 3, RED);
    editor.on_layers(&[LayerCommand::Add]);
    editor.dot(5, 3, BLUE);
    editor
}

#[test]
fn the_list_shows_from_the_second_layer_on_and_can_be_put_away() {
    let mut editor = blank(Tool::Pencil);
    assert!(!editor.shows_layers());
    editor.on_layers(&[LayerCommand::Add]);
    assert!(editor.shows_layers());
    editor.perform_all(&[Command::ToggleLayers]);
    assert!(!editor.shows_layers());
    editor.on_layers(&[LayerCommand::Add]);
    assert!(editor.shows_layers());
    assert_eq!(editor.names(), ["Background", "Layer 2", "Layer 3"]);
}

#[test]
fn tools_work_on_the_current_layer_and_pick_what_shows() {
    let mut editor = two_layers();
    assert_eq!([editor.through(2, 3), editor.through(5, 3)], [[RED, CLEAR], [WHITE, BLUE]]);
    editor.perform_all(&[Command::Tool(Tool::Pick)]);
    editor.stroke(&[at(2, 3)]);
    assert_eq!(editor.tool_options().primary, RED);

    // Even a layer that is opaque all over is erased to nothing, unless it is the bottom one.
    editor.use_options(|options| options.tolerance = 100);
    editor.perform_all(&[Command::Tool(Tool::Fill)]);
    editor.stroke(&[at(9, 9)]);
    editor.perform_all(&[Command::Tool(Tool::Eraser)]);
    editor.stroke(&[at(20, 20)]);
    assert_eq!([editor.through(20, 20), editor.through(0, 0)], [[WHITE, CLEAR], [WHITE, RED]]);
}

#[test]
fn what_floats_stays_with_its_layer_and_a_mark_goes_along() {
    let mut editor = two_layers();
    editor.select((1, 1), (8, 8));
    editor.on_layers(&[LayerCommand::Choose(0)]);
    editor.perform_all(&[Command::Nudge(Point::new(0, 1))]);
    editor.on_layers(&[LayerCommand::Choose(1)]);
    assert!(editor.selection().is_none());
    assert_eq!([editor.through(2, 4), editor.through(5, 3)], [[RED, CLEAR], [WHITE, BLUE]]);
    editor.perform_all(&[Command::Undo]);
    assert_eq!((editor.scene().layer_index(), editor.through(2, 3)), (0, vec![RED, CLEAR]));
}

#[test]
fn every_layer_command_is_one_step_that_undoes_and_redoes_exactly() {
    use LayerCommand::*;
    let mut editor = two_layers();
    let half = LayerOpacity::from_fraction(0.5);
    for command in [
        Duplicate,
        SetOpacity(half),
        Lower,
        Raise,
        Move { from: 2, to: 0 },
        ToggleVisible(0),
        Remove,
        Add,
        MergeDown,
    ] {
        let before = editor.scene().page().layers;
        editor.on_layers(std::slice::from_ref(&command));
        let after = editor.scene().page().layers;
        assert_ne!(after, before, "{command:?}");
        editor.on_layers(&[Choose(0)]);
        editor.perform_all(&[Command::Undo]);
        assert_eq!(editor.scene().page().layers, before, "{command:?}");
        editor.perform_all(&[Command::Redo]);
        assert_eq!(editor.scene().page().layers, after, "{command:?}");
    }
}

#[test]
fn merging_keeps_the_look_and_never_takes_a_hidden_layer() {
    let mut editor = two_layers();
    editor.on_layers(&[LayerCommand::SetOpacity(LayerOpacity::from_fraction(0.5)), LayerCommand::Add]);
    editor.dot(7, 3, RED);
    let look = editor.scene().flatten().unwrap();
    editor.on_layers(&[LayerCommand::ToggleVisible(1), LayerCommand::MergeDown]);
    assert_eq!(editor.status(), Some("Show both layers first."));
    editor.on_layers(&[LayerCommand::ToggleVisible(1), LayerCommand::MergeDown]);
    assert_eq!(editor.names(), ["Background", "Layer 2"]);
    let merged = editor.scene().flatten().unwrap();
    assert!(merged.pixels().iter().zip(look.pixels()).all(|(after, before)| after.distance(*before) <= 1));
    assert_eq!((editor.through(7, 3), editor.banner()), (vec![WHITE, RED], None));

    editor.on_layers(&[LayerCommand::Add]);
    let mut page = editor.scene().page();
    page.layers[2].style.blend = BlendMode::Multiply;
    editor.document = Document::new(Scene::single(LoadedPage::new(page)), Default::default());
    editor.on_layers(&[LayerCommand::MergeDown]);
    assert!(editor.banner().unwrap().contains("may look different"));
}

#[test]
fn merging_into_the_bottom_layer_keeps_the_look_in_any_blend_mode() {
    for blend in BlendMode::ALL {
        let mut editor = two_layers();
        let mut page = editor.scene().page();
        page.layers[0].style.blend = blend;
        editor.document = Document::new(Scene::single(LoadedPage::new(page)), Default::default());
        let look = editor.scene().flatten().unwrap();
        editor.on_layers(&[LayerCommand::MergeDown]);
        assert_eq!((editor.names().len(), editor.scene().flatten().unwrap()), (1, look), "{blend:?}");
    }
}

#[test]
fn a_change_of_the_whole_picture_goes_to_every_layer() {
    let mut editor = two_layers();
    editor.on_layers(&[LayerCommand::ToggleVisible(1)]);
    editor.perform_all(&[Command::Flip(Axis::Horizontal), Command::Turn(Turn::Right)]);
    assert_eq!([editor.through(26, 37), editor.through(26, 34)], [[RED, CLEAR], [WHITE, BLUE]]);
    editor.perform_all(&[Command::Trim]);
    assert_eq!(editor.scene().picture().size(), Size::new(1, 4));
    editor.perform_all(&[Command::CanvasSize]);
    let Form::CanvasSize(form) = editor.form() else { panic!("another form is shown") };
    form.sides[0] = "3".into();
    editor.reply(Answer::Yes);
    assert_eq!([editor.through(0, 0), editor.through(2, 0)], [[WHITE, BLUE], [WHITE, CLEAR]]);
    editor.select((0, 3), (1, 3));
    editor.perform_all(&[Command::Crop, Command::Invert]);
    assert_eq!(editor.through(0, 0), [RED.inverted(), CLEAR]);
}

#[test]
fn the_wizard_turns_the_current_layer_about_its_pivot_or_else_all_of_them() {
    let mut editor = two_layers();
    editor.stroke(&[at(5, 3), at(15, 3)]);
    editor.settings.current.rotation.canvas = Canvas::Keep;
    editor.perform_all(&[Command::Wizard]);
    editor.choose(|choices| choices.set_angle(90.0));
    editor.give(WizardAction::SetMode(Mode::Method(Method::Pixel)));
    editor.give(WizardAction::SetPivot(Some(Position::new(0.5, 0.5))));
    editor.give(WizardAction::Apply);
    editor.perform_all(&[Command::Escape]);
    assert_eq!(editor.scene().picture().content(CLEAR), Rect::new(5, 3, 6, 14));
    assert_eq!(editor.through(2, 3), [RED, CLEAR]);

    editor.perform_all(&[Command::Wizard]);
    editor.choose(|choices| choices.set_angle(180.0));
    editor.give(WizardAction::SetSubject(WizardSubject::AllLayers));
    assert_eq!(editor.wizard().unwrap().picture(), &editor.scene().flatten().unwrap());
    editor.give(WizardAction::Apply);
    assert_eq!([editor.through(37, 26), editor.through(34, 26)], [[RED, CLEAR], [WHITE, BLUE]]);
}

#[test]
fn copying_takes_all_layers_unless_something_is_selected() {
    let mut editor = two_layers();
    let copied = |editor: &Editor| editor.services.clipboard.get(&Progress::default()).unwrap();
    editor.perform_all(&[Command::Copy]);
    assert_eq!([RED, BLUE].map(|colour| count(&copied(&editor), colour)), [1, 1]);
    editor.perform_all(&[Command::SelectAll, Command::Copy]);
    assert_eq!([RED, BLUE].map(|colour| count(&copied(&editor), colour)), [0, 1]);
    assert!(editor.status().unwrap().contains("of this layer"));
}

#[test]
fn redacting_one_of_several_layers_says_that_the_others_keep_their_pixels() {
    let mut editor = two_layers();
    editor.perform_all(&[Command::Tool(Tool::Redact)]);
    editor.stroke(&[at(0, 0), at(9, 9)]);
    assert!(editor.banner().unwrap().starts_with("Only this layer is redacted"));

    editor.on_layers(&[LayerCommand::SetOpacity(LayerOpacity::from_fraction(0.95))]);
    editor.stroke(&[at(10, 10), at(19, 19)]);
    assert!(editor.banner().unwrap().contains("cannot hide anything"));
    assert_eq!(editor.through(15, 15), [WHITE, CLEAR]);
    editor.on_layers(&[LayerCommand::ToggleVisible(1)]);
    editor.stroke(&[at(10, 10), at(19, 19)]);
    assert!(editor.banner().unwrap().starts_with("This layer is hidden"));
}

#[test]
fn the_history_counts_the_layers_that_it_holds_and_no_others() {
    let mut editor = editor(flat(300, 200, WHITE));
    let layer = 300 * 200 * 4;
    editor.on_layers(&[LayerCommand::Add, LayerCommand::Add]);
    assert_eq!(editor.history().bytes() / layer, 2);
    editor.on_layers(&[LayerCommand::ToggleVisible(0), LayerCommand::Lower]);
    assert_eq!(editor.history().bytes() / layer, 2);
    editor.perform_all(&[Command::Turn(Turn::Half)]);
    assert_eq!(editor.history().bytes() / layer, 5);
}

#[test]
fn a_layer_past_the_limit_is_refused() {
    let mut editor = editor(flat(1, 1, WHITE));
    editor.on_layers(&vec![LayerCommand::Duplicate; 1000]);
    assert_eq!(editor.scene().layers().len(), 1000);
    assert!(editor.error().contains("1,000") || editor.error().contains("1000"), "{}", editor.error());
}

#[test]
fn layers_survive_a_crash_and_a_save_and_flattening_is_asked_about() {
    let folder = TempDir::new().unwrap();
    let mut editor = start(&folder);
    editor.on_layers(&[LayerCommand::Add, LayerCommand::Add, LayerCommand::Rename]);
    *editor.form() = Form::LayerName(" <Arm> & \"leg\" ".into());
    editor.reply(Answer::Yes);
    editor.on_layers(&[LayerCommand::SetOpacity(LayerOpacity::from_fraction(0.4)), LayerCommand::Choose(1)]);
    editor.dot(1, 1, BLUE);
    let layers = editor.scene().page().layers;
    crash(editor);

    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    assert_eq!((editor.scene().page().layers, editor.scene().layer_index()), (layers.clone(), 1));
    assert_eq!(editor.names()[2], "<Arm> & \"leg\"");
    editor.perform_all(&[Command::Save]);
    let Some(Request::Pick(_, suggested)) = editor.take_requests().pop() else {
        panic!("no file is asked for")
    };
    assert!(suggested.ends_with("Untitled.ora"));
    let path = folder.path().join("work.ora");
    editor.give(Action::Picked(Purpose::Save, Picked::Chosen(path.clone())));
    assert_eq!(editor.title(), "work.ora - Shear Paint");

    // A flat file is only a copy, and the change is still to be saved with its layers.
    editor.dot(2, 2, BLUE);
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("flat.png")));
    assert!(editor.question().contains("flattened"));
    editor.reply(Answer::No);
    assert_eq!(
        crate::open(folder.path().join("flat.png")).unwrap().picture,
        *editor.scene().flatten().unwrap()
    );
    assert_eq!((editor.title().as_str(), editor.names().len()), ("*work.ora - Shear Paint", 3));
    editor.perform_all(&[Command::Undo, Command::OpenPath(path)]);
    assert_eq!(editor.scene().page().layers, layers);
}

#[test]
fn leaving_a_picture_that_was_saved_flattened_asks_about_its_layers() {
    let folder = TempDir::new().unwrap();
    let mut editor = two_layers();
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("flat.png")));
    editor.reply(Answer::No);
    assert_eq!(editor.status(), Some("Saved flattened. The window keeps its layers."));
    assert!(!editor.is_modified());
    editor.perform_all(&[Command::Quit]);
    assert!(editor.question().starts_with("Keep the layers of flat.png?"));
    editor.reply(Answer::Yes);
    editor.give(Action::Picked(Purpose::Save, Picked::Chosen(folder.path().join("kept.ora"))));
    assert!(folder.path().join("kept.ora").exists() && editor.take_requests().contains(&Request::Close));
}

#[test]
fn layers_that_were_saved_only_flattened_survive_a_crash() {
    let folder = TempDir::new().unwrap();
    let mut editor = start(&folder);
    editor.on_layers(&[LayerCommand::Add]);
    editor.dot(1, 1, BLUE);
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("flat.png")));
    editor.reply(Answer::No);
    crash(editor);
    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    assert_eq!(editor.through(1, 1)[1..], [BLUE]);
}

#[test]
fn saving_on_the_way_out_still_asks_about_layers_that_the_file_cannot_keep() {
    let folder = TempDir::new().unwrap();
    let mut editor = two_layers();
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("flat.png")));
    editor.reply(Answer::No);
    editor.dot(1, 1, BLUE);
    editor.perform_all(&[Command::Quit]);
    editor.reply(Answer::Yes);
    assert!(editor.question().starts_with("Keep the layers of flat.png?"));
    assert!(!editor.is_modified() && !editor.take_requests().contains(&Request::Close));
}

#[test]
fn work_that_was_saved_flattened_is_recovered_under_its_newest_name() {
    let folder = TempDir::new().unwrap();
    let mut editor = start(&folder);
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("original.png")));
    editor.on_layers(&[LayerCommand::Add]);
    editor.wait_until(|editor| editor.recovery.is_up_to_date(&editor.document, None));
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("edited.png")));
    editor.reply(Answer::No);
    let source = editor.document.source.clone();
    crash(editor);
    let mut editor = start(&folder);
    editor.reply(Answer::Yes);
    assert_eq!((editor.title().as_str(), &editor.document.source), ("*edited.png - Shear Paint", &source));
}

#[test]
fn a_lone_layer_that_is_hidden_counts_as_flattened() {
    let folder = TempDir::new().unwrap();
    let mut editor = editor(flat(9, 9, RED));
    editor.on_layers(&[LayerCommand::ToggleVisible(0)]);
    editor.choose_file(Purpose::Save, Picked::Chosen(folder.path().join("flat.png")));
    editor.reply(Answer::No);
    editor.perform_all(&[Command::Quit]);
    assert!(editor.question().starts_with("Keep the layers of flat.png?"));
}
