//! What must hold after every frame and after every input, whatever came before.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use egui::Key;

use super::{CTRL, Input, PLAIN};
use crate::document::{Scene, State};
use crate::editor::tests::pages_in;
use crate::editor::{Dialog, Editor, Form, Question, SaveForm};
use crate::file::{FileStamp, Format, LayeredPage, Series, open_pages};
use crate::raster::{Layer, Picture, Progress, Rect, Rgba, flatten};
use crate::ui::App;
use crate::ui::focus::Focus;

/// What a run of the usual length must get to. A check that is never reached cannot fail.
pub const MILESTONES: [&str; 16] = [
    "a save of pages",
    "a save of layers",
    "a recovery of pages",
    "a recovery of layers",
    "a change to all pages",
    "an undo on another page",
    "an animation playing",
    "a save with details",
    "a save without details",
    "a save in another format",
    "an export",
    "a recovery",
    "a letter at a question",
    "a shape deleted with a full history",
    "a painted scan straightened",
    "the close button with unsaved work",
];

/// The causes of the errors that random use may run into.
const EXPECTED_ERRORS: [&str; 5] =
    ["nothing was copied", "no such file", "the limit is", "at least 1 px", "no longer open"];

/// The layers of each page.
pub type Contents = Vec<Vec<Layer>>;

/// It shares no pixels with the document, which would otherwise never change its own in place.
pub fn contents(pages: Vec<LayeredPage>) -> Contents {
    let copy = |layer: Layer| Layer { picture: Picture::clone(&layer.picture).into(), ..layer };
    pages.into_iter().map(|page| page.layers.into_iter().map(copy).collect()).collect()
}

/// Remembers what it has seen of the open document, and holds the editor to that.
#[derive(Default)]
pub struct Observer {
    /// The bytes that each document's history may hold.
    history_budget: usize,
    document: u64,
    /// How each state of the history looked when it was first seen.
    looks: HashMap<State, Contents>,
    /// The stored pages that have been held to those, each with its state and its index.
    checked: HashSet<(State, usize, u64)>,
    /// The states of the history, when it was last walked.
    states: Vec<State>,
    saved: Option<FileStamp>,
    /// The files for which Save As has shown that details are left out, or the quality is changed.
    changed_on_purpose: HashSet<PathBuf>,
    /// What the open text was before the last input, if that deleted some of it.
    text_before_deletion: Option<String>,
    pub reached: BTreeSet<&'static str>,
}

/// The window just before an input, when nothing earlier was still waiting.
pub struct Before {
    document: u64,
    state: State,
    states: Vec<State>,
    page: usize,
    has_unsaved_work: bool,
    folder: PathBuf,
    files: HashMap<PathBuf, Option<FileStamp>>,
    committed: Picture,
    text: Option<String>,
    /// Whether keys go to the picture and its text, and not to a dialog, a menu or a field.
    keys_reach_picture: bool,
    /// Whether the input may find an earlier step unfinished, such as a shape or a paste.
    has_unfinished_step: bool,
    has_finished_shape: bool,
    /// Whether a question that can lose work is in front, with the keyboard on none of its buttons.
    at_risky_question: bool,
    /// The last step of the wizard's preview, if the input applies it to the whole picture.
    preview: Option<Picture>,
}

impl Before {
    pub fn of(app: &App, ctx: &egui::Context, input: &Input, folder: &Path) -> Self {
        let editor = &app.editor;
        let is_risky = matches!(
            editor.dialog(),
            Some(Dialog::Question(
                Question::Unsaved(_)
                    | Question::UnsavedLayers(..)
                    | Question::Lose { .. }
                    | Question::Overwrite { .. }
            ))
        );
        let unobstructed = !editor.is_asking() && !egui::Popup::is_any_open(ctx);
        let applies =
            matches!(input, Input::Key(CTRL, Key::Enter)) && unobstructed && editor.selection().is_none();
        let preview =
            editor.wizard().filter(|_| applies).and_then(|wizard| wizard.current()).map(|planned| {
                let end = planned.replay.end();
                planned.still(end, planned.replay.size(end).rect(), 1, &Progress::default()).unwrap().pixels
            });
        Self {
            document: editor.document().serial,
            state: editor.history().state(),
            states: states(editor),
            page: editor.scene().pages().open_index(),
            has_unsaved_work: editor.has_unsaved_work(),
            folder: folder.into(),
            files: files_in(folder),
            committed: committed(editor),
            text: editor.text().map(|text| text.text()),
            keys_reach_picture: unobstructed && !Focus::now(ctx).is_in_text(),
            has_unfinished_step: editor.gesture().is_some() || editor.is_adjusting() || editor.is_asking(),
            has_finished_shape: editor.overlay().is_some()
                && !app.canvas.handles(editor).is_empty()
                && !ctx.input(|input| input.pointer.any_down()),
            at_risky_question: is_risky && app.dialogs.focus().is_some_and(|dialog| !dialog.on_button),
            preview,
        }
    }
}

/// The pictures in a folder, each with what tells that it has been written again.
fn files_in(folder: &Path) -> HashMap<PathBuf, Option<FileStamp>> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    paths.map(|path| (path.clone(), FileStamp::of(&path))).collect()
}

fn committed(editor: &Editor) -> Picture {
    Picture::clone(&editor.scene().flatten().unwrap())
}

/// The colour of the picture's middle, if that is one opaque colour for `reach` pixels each way.
fn flat_middle(picture: &Picture, reach: i32) -> Option<Rgba> {
    let middle = picture.rect().centre().pixel();
    let colour = picture.get(middle).filter(|colour| colour.a == 255)?;
    Rect::of_pixel(middle).grown(reach).points().all(|at| picture.get(at) == Some(colour)).then_some(colour)
}

impl Observer {
    pub fn new(history_budget: usize) -> Self {
        Self { history_budget, ..Self::default() }
    }

    pub fn check_frame(&mut self, editor: &mut Editor) {
        if self.document != editor.document().serial {
            if editor.history().len() == 0 {
                editor.limit_history(self.history_budget);
            }
            self.document = editor.document().serial;
            self.saved = editor.document().source.stamp;
            self.looks.clear();
            self.checked.clear();
            self.states.clear();
        }
        match editor.dialog() {
            Some(Dialog::Error(message)) => {
                assert!(
                    EXPECTED_ERRORS.iter().any(|cause| message.contains(cause)),
                    "an unexpected error: {message}"
                );
            }
            Some(Dialog::Form(Form::Save(SaveForm { request, .. })))
                if request.choices.strip || !request.choices.keeps_quality =>
            {
                self.changed_on_purpose.insert(request.path.clone());
            }
            _ => {}
        }
        if editor.status().is_some_and(|status| status.starts_with("Exported")) {
            self.reached.insert("an export");
        }
        self.reached.extend(editor.playing_frame().map(|_| "an animation playing"));
        let last_step = editor.history().name(editor.history().done());
        self.reached.extend(last_step.contains(", all ").then_some("a change to all pages"));
        assert!(
            self.is_as_first_seen(editor.history().state(), editor.scene()),
            "the document changed without a step"
        );
        if std::mem::replace(&mut self.saved, editor.document().source.stamp) != self.saved {
            self.check_save(editor);
        }
    }

    /// Whether a state has the pages and layers that it had when it was first seen.
    fn is_as_first_seen(&mut self, state: State, scene: &Scene) -> bool {
        let open = scene.page_as_shown(None).unwrap();
        let known = self.looks.entry(state).or_insert_with(|| contents(pages_in(scene, None)));
        let pages = scene.pages();
        // A stored page never changes, so each needs to be loaded only once for each place that it has.
        let is_same = |index: usize| match pages.other(index) {
            Some(stored) if !self.checked.insert((state, index, stored.id())) => true,
            Some(stored) => stored.load(&Progress::default()).unwrap().0.layers == known[index],
            None => open.layers == known[index],
        };
        known.len() == pages.count() && (0..pages.count()).all(is_same)
    }

    /// A file in a format that loses no pixel holds what was saved.
    fn check_saved_pixels(&mut self, saved: &Contents, path: &Path) {
        let opened = open_pages(path, &Progress::default()).unwrap();
        let later = opened.pages.iter().skip(1).map(|page| page.load(&Progress::default()).unwrap().0);
        let on_disk = contents([opened.first].into_iter().chain(later).collect());
        let format = Format::of(path).unwrap();
        let is_same = |saved: &Vec<Layer>, on_disk: &Vec<Layer>| {
            let [look, read] = [saved, on_disk].map(|layers| flatten(layers, &Progress::default()).unwrap());
            let looks_alike = |a: &Picture, b: &Picture| {
                a.size() == b.size() && a.pixels().iter().zip(b.pixels()).all(|(a, b)| a.distance(*b) == 0)
            };
            match format {
                Format::OpenRaster => {
                    saved.len() == on_disk.len()
                        && saved
                            .iter()
                            .zip(on_disk)
                            .all(|(a, b)| a.style == b.style && looks_alike(&a.picture, &b.picture))
                }
                // Frames of different sizes are padded.
                _ if matches!(opened.series, Series::Animation { .. }) => true,
                Format::Png => look == read,
                Format::Tiff | Format::Bmp => looks_alike(&look, &read),
                _ => look.size() == read.size(),
            }
        };
        if on_disk.len() == saved.len() {
            assert!(
                saved.iter().zip(&on_disk).all(|(a, b)| is_same(a, b)),
                "a save is not the committed work"
            );
        } else {
            let is_one_page = on_disk.len() == 1 && saved.iter().any(|page| is_same(page, &on_disk[0]));
            assert!(is_one_page && format != Format::Tiff, "a save lost pages");
        }
        self.reached.extend((on_disk.len() > 1).then_some("a save of pages"));
        self.reached.extend((on_disk[0].len() > 1).then_some("a save of layers"));
    }

    /// A save is the committed picture, and keeps the details and the quality unless it was told not to.
    fn check_save(&mut self, editor: &Editor) {
        let document = editor.document();
        let path = document.source.path.as_ref().unwrap();
        let format = Format::of(path).unwrap();
        let on_disk = crate::open(path).unwrap();
        // No state counts as saved when one page of several has replaced the file.
        let state = document.saved().unwrap_or(document.history().state());
        if let Some(saved) = self.looks.get(&state).cloned() {
            self.check_saved_pixels(&saved, path);
        }
        if !matches!(format, Format::Png | Format::Jpeg) {
            self.reached.insert("a save in another format");
        } else if editor.scene().metadata().has_location() {
            let quality = on_disk.metadata.jpeg_quality();
            let is_whole = on_disk.metadata.has_location()
                && (format != Format::Jpeg || quality == editor.scene().metadata().jpeg_quality());
            assert!(
                is_whole || self.changed_on_purpose.contains(path),
                "a save lost details or quality unasked"
            );
            self.reached.insert(if is_whole { "a save with details" } else { "a save without details" });
        }
    }

    /// Undo and redo must reach every state exactly, and only a new step may cost any.
    pub fn check_history(&mut self, editor: &Editor) {
        let mut document = editor.document().clone();
        for done in (0..document.history().done()).rev().chain(0..=document.history().len()) {
            document.go_to(done);
            assert!(
                self.is_as_first_seen(document.history().state(), document.scene()),
                "step {done} is not as it was"
            );
        }
        let states = states(editor);
        assert!(
            states == self.states || states.iter().any(|state| !self.states.contains(state)),
            "steps were lost"
        );
        self.states = states;
    }

    /// `before` is `None` if the effect of this input cannot be told from that of others.
    pub fn check_input(&mut self, input: &Input, before: Option<Before>, app: &App) {
        let text_before_deletion = self.text_before_deletion.take();
        let Some(before) = before else { return };
        let editor = &app.editor;
        let text = editor.text().map(|text| text.text());
        let is_same_document = editor.document().serial == before.document && !app.closing;
        if is_same_document
            && matches!(input, Input::Key(CTRL, Key::Z))
            && editor.scene().pages().open_index() != before.page
        {
            self.reached.insert("an undo on another page");
        }
        match input {
            Input::Pointer { .. } if is_same_document => {
                let new_steps = states(editor).iter().filter(|state| !before.states.contains(state)).count();
                assert!(
                    new_steps <= 1 + usize::from(before.has_unfinished_step),
                    "one drag made several steps"
                );
            }
            Input::Key(PLAIN, key) if before.at_risky_question && key.name().len() == 1 => {
                let is_as_it_was = is_same_document && files_in(&before.folder) == before.files;
                assert!(is_as_it_was && editor.dialog().is_some(), "a letter answered a question");
                self.reached.insert("a letter at a question");
            }
            Input::Key(PLAIN | CTRL, Key::Enter) if before.at_risky_question => {
                let was_saved = files_in(&before.folder) != before.files;
                assert!(
                    is_same_document || was_saved || !before.has_unsaved_work,
                    "the default answer discarded work"
                );
            }
            Input::CloseButton if before.has_unsaved_work => {
                assert!(is_same_document && editor.dialog().is_some(), "the close button did not ask");
                self.reached.insert("the close button with unsaved work");
            }
            Input::Key(CTRL, Key::Z) if before.keys_reach_picture && text_before_deletion.is_some() => {
                let is_undone = editor.history().state() == before.state && text == text_before_deletion;
                assert!(is_undone, "undo did not take back the edit to the text");
            }
            Input::Key(PLAIN, Key::Delete) | Input::Key(CTRL, Key::X)
                if text.is_some() && text != before.text =>
            {
                self.text_before_deletion = before.text;
            }
            Input::Key(PLAIN, Key::Delete) if before.keys_reach_picture && before.has_finished_shape => {
                assert!(
                    editor.gesture().is_none()
                        && committed(editor) == before.committed
                        && states(editor) == before.states,
                    "a deleted shape left a trace"
                );
                if editor.history().state_after(0) != State::default() {
                    self.reached.insert("a shape deleted with a full history");
                }
            }
            Input::Key(CTRL, Key::Enter) if editor.history().state() != before.state => {
                self.check_rotation(&before, editor);
            }
            _ => {}
        }
    }

    /// What the wizard applies is what it showed, and it keeps the colour in the middle of the picture.
    fn check_rotation(&mut self, before: &Before, editor: &Editor) {
        let Some(preview) = &before.preview else { return };
        // Layers are blended before they are turned in the preview, and afterwards in the result.
        if editor.scene().layers().len() > 1 || !editor.scene().layer().style.is_plain() {
            return;
        }
        let result = editor.scene().picture();
        // The preview shows pixels that are not square as they are on paper.
        if editor.scene().metadata().square_size(result.size()).is_none() {
            assert!(**result == *preview, "the result is not what the preview showed");
        }
        let is_plain_rotation = editor.history().name(editor.history().done()).starts_with("Rotate");
        if let Some(colour) = flat_middle(&before.committed, 8).filter(|_| is_plain_rotation) {
            let found = result.pixels().iter().any(|pixel| pixel.distance(colour) < 40);
            assert!(found, "a rotation lost the colour in the middle of the picture");
            if editor.scene().metadata().palette().is_some_and(|palette| !palette.contains(&colour)) {
                self.reached.insert("a painted scan straightened");
            }
        }
    }
}

/// Every state of the history, from the oldest.
fn states(editor: &Editor) -> Vec<State> {
    (0..=editor.history().len()).map(|done| editor.history().state_after(done)).collect()
}
