//! Which key does what. Menus, tooltips and the list in Help all read it from here.

use egui::{Context, Event, Key, KeyboardShortcut, Modifiers};

use super::{canvas, wizard};
use crate::editor::{Command, Editor, Zoom};
use crate::raster::Point;
use crate::tools::Tool;

const PLAIN: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
/// For keys that macOS has a use for with Cmd.
const TRUE_CTRL: Modifiers = if cfg!(target_os = "macos") { Modifiers::CTRL } else { CTRL };

/// A command's first entry is the one that is shown.
pub static SHORTCUTS: &[(Modifiers, Key, Command)] = &[
    (CTRL, Key::N, Command::New),
    (CTRL, Key::O, Command::Open),
    (CTRL, Key::S, Command::Save),
    (CTRL_SHIFT, Key::S, Command::SaveAs),
    (CTRL, Key::Q, Command::Quit),
    (CTRL, Key::Z, Command::Undo),
    (CTRL, Key::Y, Command::Redo),
    (CTRL_SHIFT, Key::Z, Command::Redo),
    (CTRL, Key::X, Command::Cut),
    (CTRL, Key::C, Command::Copy),
    (CTRL, Key::V, Command::Paste),
    (Modifiers::SHIFT, Key::Insert, Command::Paste),
    (CTRL_SHIFT, Key::V, Command::PasteAsNew),
    (CTRL, Key::A, Command::SelectAll),
    (PLAIN, Key::Delete, Command::Delete),
    (PLAIN, Key::Backspace, Command::Delete),
    (PLAIN, Key::Escape, Command::Escape),
    (PLAIN, Key::Enter, Command::Enter),
    (CTRL, Key::R, Command::Wizard),
    (CTRL_SHIFT, Key::R, Command::Straighten),
    (TRUE_CTRL, Key::W, Command::StretchSkew),
    (CTRL, Key::E, Command::CanvasSize),
    (CTRL_SHIFT, Key::X, Command::Crop),
    (CTRL_SHIFT, Key::T, Command::Trim),
    (CTRL, Key::I, Command::Invert),
    (CTRL_SHIFT, Key::N, Command::Clear),
    (CTRL, Key::Plus, Command::Zoom(Zoom::In)),
    (CTRL, Key::Equals, Command::Zoom(Zoom::In)),
    (CTRL, Key::Minus, Command::Zoom(Zoom::Out)),
    (CTRL, Key::Num0, Command::Zoom(Zoom::Fit)),
    (CTRL, Key::Num1, Command::Zoom(Zoom::Actual)),
    (CTRL, Key::G, Command::ToggleGrid),
    (TRUE_CTRL, Key::H, Command::ToggleHistory),
    (PLAIN, Key::F1, Command::Keys),
    (PLAIN, Key::X, Command::SwapColours),
    (PLAIN, Key::P, Command::Tool(Tool::Pencil)),
    (PLAIN, Key::B, Command::Tool(Tool::Brush)),
    (PLAIN, Key::A, Command::Tool(Tool::Airbrush)),
    (PLAIN, Key::E, Command::Tool(Tool::Eraser)),
    (PLAIN, Key::F, Command::Tool(Tool::Fill)),
    (PLAIN, Key::I, Command::Tool(Tool::Pick)),
    (PLAIN, Key::Z, Command::Tool(Tool::Magnifier)),
    (PLAIN, Key::T, Command::Tool(Tool::Text)),
    (PLAIN, Key::L, Command::Tool(Tool::Line)),
    (PLAIN, Key::C, Command::Tool(Tool::Curve)),
    (PLAIN, Key::R, Command::Tool(Tool::Rectangle)),
    (PLAIN, Key::U, Command::Tool(Tool::RoundedRectangle)),
    (PLAIN, Key::G, Command::Tool(Tool::Polygon)),
    (PLAIN, Key::O, Command::Tool(Tool::Ellipse)),
    (PLAIN, Key::S, Command::Tool(Tool::Select)),
    (PLAIN, Key::Q, Command::Tool(Tool::Lasso)),
];

/// For Help: the keys that [`wizard::take_key`] knows.
pub const WIZARD_KEYS: [(&str, &str); 11] = [
    ("Angle by 1°", "Up, Down"),
    ("Angle by 0.1°", "Shift+Up, Down"),
    ("Method", "Alt+1 to 4"),
    ("Play from the start", "Enter"),
    ("Pause", "Space"),
    ("Step", "Left, Right"),
    ("First, last step", "Home, End"),
    ("Copy for MS Paint", "Ctrl+Shift+C"),
    ("Replay a copied recipe", "Ctrl+V"),
    ("Apply", "Ctrl+Enter"),
    ("Cancel", "Esc"),
];

/// For Help: the other keys that are not commands of their own.
pub const CANVAS_KEYS: [(&str, &str); 6] = [
    ("Nudge by 1, 10", "Arrows, Shift+arrows"),
    ("Zoom at the pointer", "Ctrl+wheel"),
    ("Pan", "Wheel, Space+drag"),
    ("Bold, italic text", "Ctrl+B, I"),
    ("Open a menu", "Alt+F, E, V, I, H"),
    ("Next control", "Tab"),
];

pub fn shortcut_text(ctx: &Context, command: &Command) -> Option<String> {
    let (modifiers, key, _) = SHORTCUTS.iter().find(|(_, _, bound)| bound == command)?;
    Some(ctx.format_shortcut(&KeyboardShortcut::new(*modifiers, *key)).replace("Escape", "Esc"))
}

/// A command's label with its key.
pub fn tooltip(ctx: &Context, command: &Command) -> String {
    let label = command.label().trim_end_matches('…');
    shortcut_text(ctx, command).map_or(label.into(), |key| format!("{label} ({key})"))
}

/// Where the keyboard is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    /// On the picture, or nowhere.
    Picture,
    /// On a button, a slider or the like, which takes Space, Enter and the arrows.
    Control,
    Text,
}

impl Focus {
    pub fn now(ctx: &Context) -> Self {
        match ctx.memory(|memory| memory.focused()) {
            Some(_) if ctx.text_edit_focused() => Self::Text,
            Some(id) if id != canvas::id() => Self::Control,
            _ => Self::Picture,
        }
    }
}

/// Where text is being edited, turns Ctrl+X, C and V into the events that text editors know.
/// Elsewhere they stay keys, and act on the picture.
pub fn translate_clipboard_keys(ctx: &Context, editor: &Editor) {
    if Focus::now(ctx) != Focus::Text && !editor.is_typing() && editor.wizard.is_none() {
        return;
    }
    let translate = |event: Event| match event {
        Event::Key { key, pressed: true, modifiers, .. } if modifiers.command_only() => match key {
            Key::X => Some(Event::Cut),
            Key::C => Some(Event::Copy),
            Key::V => editor.clipboard_text().map(Event::Paste),
            _ => Some(event),
        },
        _ => Some(event),
    };
    let events =
        ctx.input_mut(|input| std::mem::take(&mut input.events)).into_iter().filter_map(translate).collect();
    ctx.input_mut(|input| input.events = events);
}

/// Acts on the keys that mean something here, and hides them from the widgets.
pub fn dispatch(ctx: &Context, editor: &mut Editor) {
    let focus = Focus::now(ctx);
    let mut events = ctx.input_mut(|input| std::mem::take(&mut input.events));
    events.retain(|event| {
        if editor.task().is_some() && matches!(event, Event::Key { key: Key::Escape, pressed: true, .. }) {
            editor.cancel_task();
            return false;
        }
        if editor.wizard.is_some() && wizard::take_key(ctx, editor, event, focus) {
            return false;
        }
        if editor.is_typing() && focus == Focus::Picture && canvas::take_typing(editor, event) {
            return false;
        }
        let focus = if editor.is_typing() && focus == Focus::Picture && !is_escape(event) {
            Focus::Text
        } else {
            focus
        };
        command_for(event, focus).map(|command| editor.run(command)).is_none()
    });
    ctx.input_mut(|input| input.events = events);
}

fn is_escape(event: &Event) -> bool {
    matches!(event, Event::Key { key: Key::Escape, .. })
}

fn command_for(event: &Event, focus: Focus) -> Option<Command> {
    let Event::Key { key, pressed: true, modifiers, .. } = *event else { return None };
    let arrows =
        [(Key::ArrowLeft, -1, 0), (Key::ArrowRight, 1, 0), (Key::ArrowUp, 0, -1), (Key::ArrowDown, 0, 1)];
    if let Some(&(_, x, y)) = arrows.iter().find(|arrow| arrow.0 == key) {
        let stride = if modifiers.shift { 10 } else { 1 };
        return (focus == Focus::Picture).then_some(Command::Nudge(Point::new(x * stride, y * stride)));
    }
    // Many keyboards need Shift for a plus or a digit.
    let shift = modifiers.shift && !matches!(key, Key::Plus | Key::Equals | Key::Num0 | Key::Num1);
    let matching = |(wanted, bound, _): &&(Modifiers, Key, Command)| {
        *bound == key && Modifiers { shift, ..modifiers }.matches_exact(*wanted)
    };
    let (wanted, _, command) = SHORTCUTS.iter().find(matching)?;
    let taken = match focus {
        Focus::Picture => false,
        Focus::Control => key == Key::Enter,
        Focus::Text => {
            (*wanted == PLAIN && key != Key::F1)
                || matches!(command, Command::Paste | Command::SelectAll | Command::Undo | Command::Redo)
        }
    };
    (!taken).then(|| command.clone())
}
