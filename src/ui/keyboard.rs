//! From key presses to actions, by the table in [`keys`].

use egui::{Context, Event, ImeEvent};

use super::dialogs::DialogFocus;
use super::focus::{Focus, angle_id};
use super::keys::{self, Meaning, Scope};
use super::queue::InputQueue;
use super::widgets;
use crate::draw::TextKey;
use crate::editor::{Action, Editor, WizardAction};
use crate::transform::Recipe;

/// What decides which keys apply.
struct KeyContext<'a> {
    editor: &'a Editor,
    focus: Focus,
    /// Whether a menu or another popup is open.
    popup: bool,
    dialog: Option<DialogFocus>,
}

impl KeyContext<'_> {
    fn applies(&self, scope: Scope) -> bool {
        let Self { editor, focus, popup, .. } = *self;
        let dialog = self.dialog.filter(|_| !popup && editor.task().is_none());
        let comparing = editor.wizard().is_some_and(|wizard| wizard.comparison().is_some());
        let window = !popup && !comparing && !editor.is_asking();
        let wizard = editor.wizard().is_some();
        let typing = editor.text().is_some();
        match scope {
            Scope::Task => editor.task().is_some(),
            Scope::Dialog => dialog.is_some(),
            Scope::DialogBody => dialog.is_some_and(|dialog| !dialog.on_button),
            Scope::Comparison => comparing && !editor.is_asking(),
            Scope::Field => focus.is_in_text(),
            Scope::Wizard => window && wizard,
            Scope::WizardAngle => window && wizard && matches!(focus, Focus::Picture | Focus::Angle),
            Scope::Replay => window && wizard && focus == Focus::Picture,
            Scope::Typing => window && typing && !focus.is_in_text(),
            Scope::Window => window,
            // On macOS, Option and a letter types an accent.
            Scope::MenuBar => {
                !comparing
                    && !editor.is_asking()
                    && !(cfg!(target_os = "macos") && (typing || focus.is_in_text()))
            }
            Scope::Editing => window && !focus.is_in_text(),
            Scope::Tools => window && !focus.is_in_text() && !typing,
            Scope::Picture => window && focus == Focus::Picture && !typing && !wizard,
        }
    }
}

/// What becomes of an event.
enum Interpretation {
    /// The widgets get this.
    Pass(Event),
    Act(Action),
    OpenMenu(&'static str),
    Swallow,
}

/// Acts on the keys that mean something here, and hides them from the widgets. Returns the title of
/// a menu that is to open.
pub fn dispatch(
    ctx: &Context,
    editor: &mut Editor,
    queue: &mut InputQueue,
    dialog: Option<DialogFocus>,
) -> Option<&'static str> {
    let mut passed = Vec::new();
    let mut menu = None;
    for event in ctx.input_mut(|input| std::mem::take(&mut input.events)) {
        let context =
            KeyContext { editor, focus: Focus::now(ctx), popup: egui::Popup::is_any_open(ctx), dialog };
        let has_alt = matches!(event, Event::Key { pressed: true, modifiers, .. } if modifiers.alt);
        let interpretation = interpret(event, &context);
        if has_alt && matches!(interpretation, Interpretation::Act(_) | Interpretation::OpenMenu(_)) {
            queue.drop_text_of_shortcut();
        }
        match interpretation {
            Interpretation::Pass(event) => passed.push(event),
            Interpretation::OpenMenu(title) => menu = Some(title),
            Interpretation::Swallow => {}
            Interpretation::Act(Action::Wizard(action)) => {
                queue.send(action.clone().into(), editor);
                follow_angle(ctx, editor, &action);
            }
            Interpretation::Act(action) => queue.send(action, editor),
        }
    }
    ctx.input_mut(|input| input.events = passed);
    menu
}

fn interpret(event: Event, context: &KeyContext<'_>) -> Interpretation {
    let typing = context.applies(Scope::Typing);
    match event {
        Event::Text(text) | Event::Paste(text) | Event::Ime(ImeEvent::Commit(text)) if typing => {
            Interpretation::Act(Action::Type(TextKey::Insert(text)))
        }
        Event::Ime(ImeEvent::Preedit { text, .. }) if typing => {
            Interpretation::Act(Action::Type(TextKey::Compose(text)))
        }
        Event::Paste(text)
            if context.applies(Scope::Wizard)
                && (!context.focus.is_in_text()
                    || (context.focus == Focus::Angle && text.parse::<Recipe>().is_ok())) =>
        {
            Interpretation::Act(WizardAction::PasteRecipe(text).into())
        }
        Event::Key { key, physical_key, pressed: true, repeat, modifiers } => {
            match keys::find(key, physical_key, modifiers, |scope| context.applies(scope)).cloned() {
                // A key that is held must not go on to answer the next question.
                Some(Meaning::Answer(_)) if repeat => Interpretation::Swallow,
                Some(Meaning::Answer(answer)) => Interpretation::Act(Action::Answer(answer)),
                Some(Meaning::Command(command)) => Interpretation::Act(command.into()),
                Some(Meaning::Wizard(action)) => Interpretation::Act(action.into()),
                Some(Meaning::Type(key)) => Interpretation::Act(Action::Type(key)),
                Some(Meaning::Caret(to)) => {
                    Interpretation::Act(Action::Type(TextKey::Move { to, extend: modifiers.shift }))
                }
                Some(Meaning::CancelTask) => Interpretation::Act(Action::CancelTask),
                Some(Meaning::Menu(title)) => Interpretation::OpenMenu(title),
                Some(Meaning::CutText) => Interpretation::Pass(Event::Cut),
                Some(Meaning::CopyText) => Interpretation::Pass(Event::Copy),
                Some(Meaning::PasteText) => Interpretation::Act(Action::FetchText),
                // A space in the text must not press a button as well, nor a held Enter one in a dialog.
                None if typing || (repeat && context.dialog.is_some_and(|dialog| dialog.on_button)) => {
                    Interpretation::Swallow
                }
                Some(Meaning::Pan) | None => Interpretation::Pass(event),
            }
        }
        other => Interpretation::Pass(other),
    }
}

/// Keeps the angle's field in step with one of the wizard's keys.
fn follow_angle(ctx: &Context, editor: &Editor, action: &WizardAction) {
    let Some(wizard) = editor.wizard().filter(|_| Focus::now(ctx) == Focus::Angle) else { return };
    match action {
        WizardAction::Turn(_) => widgets::focus_and_select(ctx, angle_id(), &wizard.choices().angle),
        WizardAction::PlayFromStart if wizard.problem().is_some() => {}
        WizardAction::CopyInstructions => {}
        // The keys that follow are for the replay.
        _ => ctx.memory_mut(|memory| memory.surrender_focus(angle_id())),
    }
}
