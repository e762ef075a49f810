//! Which key does what, and where. Every key is in this table, and menus, tooltips and Help read it.

use egui::{Context, Key, KeyboardShortcut, Modifiers};

use crate::draw::{Caret, TextKey};
use crate::editor::{Answer, Command, LayerCommand, Mode, PageCommand, Playback, WizardAction, Zoom};
use crate::raster::Point;
use crate::tools::Tool;
use crate::transform::Method;

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
/// For keys that macOS has a use for with Cmd.
const TRUE_CTRL: Modifiers = if cfg!(target_os = "macos") { Modifiers::CTRL } else { CTRL };

/// Where a key has its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// While slow work is under way.
    Task,
    Dialog,
    /// A dialog, unless the keyboard is on one of its buttons.
    DialogBody,
    Comparison,
    /// A field of text in a panel or a dialog.
    Field,
    Wizard,
    /// The wizard, with the keyboard on the picture or the angle.
    WizardAngle,
    /// The wizard, with the keyboard on the picture.
    Replay,
    /// Text that is being typed on the picture.
    Typing,
    /// Wherever no dialog or menu is open.
    Window,
    /// The window, unless the key would type a character.
    MenuBar,
    /// The window, outside any field.
    Editing,
    /// The window, wherever letters are not text.
    Tools,
    /// The window, with the keyboard on the picture and no text open.
    Picture,
}

/// What a key does.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Command(Command),
    Wizard(WizardAction),
    Type(TextKey),
    /// Shift selects on the way.
    Caret(Caret),
    Answer(Answer),
    CancelTask,
    /// Opens the menu of this title.
    Menu(&'static str),
    CutText,
    CopyText,
    PasteText,
    /// While it is held, a drag moves the view.
    Pan,
}

/// One row of the table of keys.
pub struct Binding {
    pub scope: Scope,
    pub modifiers: Modifiers,
    pub key: Key,
    pub meaning: Meaning,
    /// What Help calls it, if not by a command's label. Help leaves out what goes without saying.
    pub help: Option<&'static str>,
}

const fn bind(
    scope: Scope,
    modifiers: Modifiers,
    key: Key,
    meaning: Meaning,
    help: Option<&'static str>,
) -> Binding {
    Binding { scope, modifiers, key, meaning, help }
}

const fn command(scope: Scope, modifiers: Modifiers, key: Key, command: Command) -> Binding {
    bind(scope, modifiers, key, Meaning::Command(command), None)
}

const fn tool(key: Key, tool: Tool) -> Binding {
    command(Scope::Tools, PLAIN, key, Command::Tool(tool))
}

const fn nudge(modifiers: Modifiers, key: Key, x: i32, y: i32) -> Binding {
    let help = if modifiers.shift { "Nudge by 10" } else { "Nudge" };
    bind(Scope::Picture, modifiers, key, Meaning::Command(Command::Nudge(Point::new(x, y))), Some(help))
}

const fn wizard(
    scope: Scope,
    modifiers: Modifiers,
    key: Key,
    action: WizardAction,
    help: &'static str,
) -> Binding {
    bind(scope, modifiers, key, Meaning::Wizard(action), Some(help))
}

const fn mode(key: Key, mode: Mode) -> Binding {
    wizard(Scope::Wizard, ALT, key, WizardAction::SetMode(mode), "Method")
}

const fn player(key: Key, playback: Playback, help: &'static str) -> Binding {
    wizard(Scope::Replay, PLAIN, key, WizardAction::Player(playback), help)
}

const fn caret(modifiers: Modifiers, key: Key, to: Caret) -> Binding {
    bind(Scope::Typing, modifiers, key, Meaning::Caret(to), None)
}

const fn menu(key: Key, title: &'static str) -> Binding {
    bind(Scope::MenuBar, ALT, key, Meaning::Menu(title), Some("Open a menu"))
}

/// The first entry that applies wins, and a command's first entry is the one that is shown.
#[rustfmt::skip]
pub static BINDINGS: &[Binding] = {
    use Scope::*;
    &[
    bind(Task, PLAIN, Key::Escape, Meaning::CancelTask, None),
    bind(DialogBody, PLAIN, Key::Enter, Meaning::Answer(Answer::Yes), None),
    bind(Dialog, CTRL, Key::Enter, Meaning::Answer(Answer::Yes), None),
    bind(Dialog, PLAIN, Key::Escape, Meaning::Answer(Answer::Cancel), None),
    // A letter alone could be the rest of a word that was being typed when the question came.
    bind(Dialog, ALT, Key::D, Meaning::Answer(Answer::No), Some("Discard, when asked")),
    bind(Comparison, PLAIN, Key::Escape, Meaning::Wizard(WizardAction::CloseComparison), None),

    bind(Field, CTRL, Key::X, Meaning::CutText, None),
    bind(Field, SHIFT, Key::Delete, Meaning::CutText, None),
    bind(Field, CTRL, Key::C, Meaning::CopyText, None),
    bind(Field, CTRL, Key::Insert, Meaning::CopyText, None),
    bind(Field, CTRL, Key::V, Meaning::PasteText, None),
    bind(Field, SHIFT, Key::Insert, Meaning::PasteText, None),

    wizard(WizardAngle, PLAIN, Key::ArrowUp, WizardAction::Turn(1.0), "Angle by 1°"),
    wizard(WizardAngle, PLAIN, Key::ArrowDown, WizardAction::Turn(-1.0), "Angle by 1°"),
    wizard(WizardAngle, SHIFT, Key::ArrowUp, WizardAction::Turn(0.1), "Angle by 0.1°"),
    wizard(WizardAngle, SHIFT, Key::ArrowDown, WizardAction::Turn(-0.1), "Angle by 0.1°"),
    mode(Key::Num1, Mode::Method(Method::Paint)),
    mode(Key::Num2, Mode::Method(Method::Pixel)),
    mode(Key::Num3, Mode::Method(Method::Smooth)),
    mode(Key::Num4, Mode::Own),
    mode(Key::Num5, Mode::Method(Method::Sprite)),
    wizard(Wizard, ALT, Key::A, WizardAction::TakeAdvice, "Take the advice"),
    wizard(Wizard, ALT, Key::P, WizardAction::ToggleScope, "This page or all"),
    wizard(WizardAngle, PLAIN, Key::Enter, WizardAction::PlayFromStart, "Play from the start"),
    player(Key::Space, Playback::Toggle, "Pause"),
    player(Key::ArrowLeft, Playback::Back, "Step"),
    player(Key::ArrowRight, Playback::Next, "Step"),
    player(Key::Home, Playback::Seek(0.0), "First, last step"),
    player(Key::End, Playback::Seek(f64::INFINITY), "First, last step"),
    wizard(Wizard, ALT, Key::G, WizardAction::ToggleGuides, "Guides"),
    wizard(Wizard, ALT, Key::C, WizardAction::ToggleFigures, "Circle and square"),
    wizard(Wizard, ALT, Key::U, WizardAction::ToggleCloseUp, "Up close"),
    wizard(Wizard, CTRL_SHIFT, Key::C, WizardAction::CopyInstructions, "Copy for MS Paint"),
    bind(Wizard, CTRL, Key::C, Meaning::Wizard(WizardAction::CopyInstructions), None),
    bind(Wizard, CTRL, Key::V, Meaning::PasteText, Some("Replay a copied recipe")),
    bind(Wizard, SHIFT, Key::Insert, Meaning::PasteText, None),
    wizard(Wizard, CTRL, Key::Enter, WizardAction::Apply, "Apply"),
    wizard(Wizard, PLAIN, Key::Escape, WizardAction::Cancel, "Cancel"),

    bind(Typing, PLAIN, Key::Enter, Meaning::Type(TextKey::NewLine), None),
    bind(Typing, SHIFT, Key::Enter, Meaning::Type(TextKey::NewLine), None),
    bind(Typing, PLAIN, Key::Tab, Meaning::Type(TextKey::Tab), None),
    bind(Typing, PLAIN, Key::Backspace, Meaning::Type(TextKey::Backspace), None),
    bind(Typing, SHIFT, Key::Backspace, Meaning::Type(TextKey::Backspace), None),
    bind(Typing, CTRL, Key::Backspace, Meaning::Type(TextKey::BackspaceWord), None),
    bind(Typing, PLAIN, Key::Delete, Meaning::Type(TextKey::Delete), None),
    caret(PLAIN, Key::ArrowLeft, Caret::Left),
    caret(PLAIN, Key::ArrowRight, Caret::Right),
    caret(CTRL, Key::ArrowLeft, Caret::WordLeft),
    caret(CTRL, Key::ArrowRight, Caret::WordRight),
    caret(PLAIN, Key::ArrowUp, Caret::Up),
    caret(PLAIN, Key::ArrowDown, Caret::Down),
    caret(PLAIN, Key::Home, Caret::Home),
    caret(PLAIN, Key::End, Caret::End),
    // As in any editor, these style the text. Ctrl+I inverts again once it is finished.
    command(Typing, CTRL, Key::B, Command::Bold),
    command(Typing, CTRL, Key::I, Command::Italic),
    command(Typing, CTRL, Key::U, Command::Underline),

    command(Window, CTRL, Key::N, Command::New),
    command(Window, CTRL, Key::O, Command::Open),
    command(Window, CTRL, Key::S, Command::Save),
    command(Window, CTRL_SHIFT, Key::S, Command::SaveAs),
    command(Window, CTRL, Key::P, Command::Print),
    command(Window, CTRL, Key::Q, Command::Quit),
    command(Editing, CTRL, Key::Z, Command::Undo),
    command(Editing, CTRL, Key::Y, Command::Redo),
    command(Editing, CTRL_SHIFT, Key::Z, Command::Redo),
    command(Editing, CTRL, Key::X, Command::Cut),
    command(Editing, SHIFT, Key::Delete, Command::Cut),
    command(Editing, CTRL, Key::C, Command::Copy),
    command(Editing, CTRL, Key::Insert, Command::Copy),
    command(Editing, CTRL, Key::V, Command::Paste),
    command(Editing, SHIFT, Key::Insert, Command::Paste),
    command(Window, CTRL_SHIFT, Key::V, Command::PasteAsNew),
    command(Editing, CTRL, Key::A, Command::SelectAll),
    command(Tools, CTRL_SHIFT, Key::I, Command::InvertSelection),
    command(Tools, PLAIN, Key::Delete, Command::Delete),
    command(Tools, PLAIN, Key::Backspace, Command::Delete),
    command(Editing, PLAIN, Key::Escape, Command::Escape),
    command(Picture, PLAIN, Key::Enter, Command::Enter),
    command(Typing, CTRL, Key::Enter, Command::Enter),
    command(Window, CTRL, Key::R, Command::Wizard),
    command(Window, CTRL_SHIFT, Key::R, Command::Straighten),
    command(Window, TRUE_CTRL, Key::W, Command::StretchSkew),
    command(Window, CTRL, Key::E, Command::CanvasSize),
    command(Window, CTRL_SHIFT, Key::X, Command::Crop),
    command(Window, CTRL_SHIFT, Key::T, Command::Trim),
    command(Window, CTRL, Key::I, Command::Invert),
    command(Window, CTRL_SHIFT, Key::N, Command::Clear),
    command(Window, CTRL_SHIFT, Key::L, Command::Layer(LayerCommand::Add)),
    command(Window, PLAIN, Key::PageDown, Command::Page(PageCommand::Next)),
    command(Window, PLAIN, Key::PageUp, Command::Page(PageCommand::Previous)),
    command(Window, CTRL, Key::Plus, Command::Zoom(Zoom::In)),
    command(Window, CTRL, Key::Equals, Command::Zoom(Zoom::In)),
    command(Window, CTRL, Key::Minus, Command::Zoom(Zoom::Out)),
    command(Window, CTRL, Key::Num0, Command::Zoom(Zoom::Fit)),
    command(Window, CTRL, Key::Num1, Command::Zoom(Zoom::Actual)),
    command(Window, CTRL, Key::G, Command::ToggleGrid),
    command(Window, TRUE_CTRL, Key::H, Command::ToggleHistory),
    command(Window, CTRL, Key::L, Command::ToggleLayers),
    command(Window, PLAIN, Key::F1, Command::Keys),

    command(Tools, PLAIN, Key::X, Command::SwapColours),
    tool(Key::P, Tool::Pencil),
    tool(Key::B, Tool::Brush),
    tool(Key::A, Tool::Airbrush),
    tool(Key::E, Tool::Eraser),
    tool(Key::F, Tool::Fill),
    tool(Key::I, Tool::Pick),
    tool(Key::Z, Tool::Magnifier),
    tool(Key::T, Tool::Text),
    tool(Key::L, Tool::Line),
    tool(Key::C, Tool::Curve),
    tool(Key::R, Tool::Rectangle),
    tool(Key::U, Tool::RoundedRectangle),
    tool(Key::G, Tool::Polygon),
    tool(Key::O, Tool::Ellipse),
    tool(Key::M, Tool::Highlighter),
    tool(Key::H, Tool::Redact),
    tool(Key::S, Tool::Select),
    tool(Key::Q, Tool::Lasso),

    nudge(PLAIN, Key::ArrowLeft, -1, 0),
    nudge(PLAIN, Key::ArrowRight, 1, 0),
    nudge(PLAIN, Key::ArrowUp, 0, -1),
    nudge(PLAIN, Key::ArrowDown, 0, 1),
    nudge(SHIFT, Key::ArrowLeft, -10, 0),
    nudge(SHIFT, Key::ArrowRight, 10, 0),
    nudge(SHIFT, Key::ArrowUp, 0, -10),
    nudge(SHIFT, Key::ArrowDown, 0, 10),
    bind(Picture, PLAIN, Key::Space, Meaning::Pan, Some("Pan, with a drag")),
    menu(Key::F, "File"),
    menu(Key::E, "Edit"),
    menu(Key::V, "View"),
    menu(Key::I, "Image"),
    menu(Key::H, "Help"),
    ]
};

impl Binding {
    fn matches(&self, key: Key, pressed: Modifiers) -> bool {
        // Many keyboards need Shift for a plus or a digit.
        let any_shift = matches!(self.meaning, Meaning::Caret(_))
            || matches!(key, Key::Plus | Key::Equals)
            || key.name().starts_with(|c: char| c.is_ascii_digit());
        self.key == key
            && Modifiers { shift: pressed.shift && !any_shift, ..pressed }.matches_exact(self.modifiers)
    }

    pub fn text(&self, ctx: &Context) -> String {
        ctx.format_shortcut(&KeyboardShortcut::new(self.modifiers, self.key)).replace("Escape", "Esc")
    }
}

/// What a key press means, among the scopes that apply.
///
/// `key` is what the layout makes of the key that a US keyboard has as `physical`. Where that is a
/// sign with no meaning of its own, as the Hebrew layout has for W and Q, the key's place counts.
pub fn find(
    key: Key,
    physical: Option<Key>,
    modifiers: Modifiers,
    applies: impl Fn(Scope) -> bool,
) -> Option<&'static Meaning> {
    let is_sign = key.symbol_or_name().chars().all(|c| c.is_ascii_punctuation()) || key == Key::Quote;
    let key =
        physical.filter(|_| is_sign && BINDINGS.iter().all(|binding| binding.key != key)).unwrap_or(key);
    let binding =
        BINDINGS.iter().find(|binding| binding.matches(key, modifiers) && applies(binding.scope))?;
    Some(&binding.meaning)
}

/// Whether a key with this meaning is down.
pub fn is_held(ctx: &Context, meaning: &Meaning) -> bool {
    let mut bound = BINDINGS.iter().filter(|binding| binding.meaning == *meaning);
    ctx.input(|input| bound.any(|binding| input.key_down(binding.key)))
}

/// The key for something, as menus write it.
pub fn shortcut_text(ctx: &Context, meaning: impl Into<Meaning>) -> Option<String> {
    let meaning = meaning.into();
    Some(BINDINGS.iter().find(|binding| binding.meaning == meaning)?.text(ctx))
}

/// Some words, with the key for what they describe.
pub fn tooltip(ctx: &Context, words: &str, meaning: impl Into<Meaning>) -> String {
    shortcut_text(ctx, meaning).map_or(words.into(), |key| format!("{words} ({key})"))
}

impl From<Command> for Meaning {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<WizardAction> for Meaning {
    fn from(action: WizardAction) -> Self {
        Self::Wizard(action)
    }
}
