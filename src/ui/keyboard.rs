//! From key presses to actions, by the table in [`keys`].

use egui::{Context, Event, ImeEvent};

use super::dialogs::Listening;
use super::focus::{Focus, angle_id};
use super::keys::{self, Meaning, Scope};
use super::queue::InputQueue;
use super::widgets;
use crate::draw::TextKey;
use crate::editor::{Action, Editor, WizardAction};
use crate::transform::Recipe;

/// What decides which keys apply.
struct Situation<'a> {
    editor: &'a Editor,
    focus: Focus,
    popup: bool,
    dialog: Option<Listening>,
}

impl Situation<'_> {
    fn applies(&self, scope: Scope) -> bool {
        let Self { editor, focus, popup, .. } = *self;
        let dialog = self.dialog.filter(|_| !popup && editor.task().is_none());
        let comparing = editor.wizard().is_some_and(|wizard| wizard.comparison().is_some());
        let window = !popup && !comparing && !editor.is_asking();
        let (wizard, typing) = (editor.wizard().is_some(), editor.text().is_some());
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
enum Outcome {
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
    dialog: Option<Listening>,
) -> Option<&'static str> {
    let (mut passed, mut menu) = (Vec::new(), None);
    for event in ctx.input_mut(|input| std::mem::take(&mut input.events)) {
        let situation =
            Situation { editor, focus: Focus::now(ctx), popup: egui::Popup::is_any_open(ctx), dialog };
        match interpret(event, &situation) {
            Outcome::Pass(event) => passed.push(event),
            Outcome::OpenMenu(title) => menu = Some(title),
            Outcome::Swallow => {}
            Outcome::Act(Action::Wizard(action)) => {
                queue.send(action.clone().into(), editor);
                follow_angle(ctx, editor, &action);
            }
            Outcome::Act(action) => queue.send(action, editor),
        }
    }
    ctx.input_mut(|input| input.events = passed);
    menu
}

fn interpret(event: Event, situation: &Situation<'_>) -> Outcome {
    let typing = situation.applies(Scope::Typing);
    match event {
        Event::Text(text) | Event::Paste(text) | Event::Ime(ImeEvent::Commit(text)) if typing => {
            Outcome::Act(Action::Type(TextKey::Insert(text)))
        }
        Event::Ime(ImeEvent::Preedit { text, .. }) if typing => {
            Outcome::Act(Action::Type(TextKey::Compose(text)))
        }
        Event::Paste(text)
            if situation.applies(Scope::Wizard)
                && (!situation.focus.is_in_text()
                    || (situation.focus == Focus::Angle && text.parse::<Recipe>().is_ok())) =>
        {
            Outcome::Act(WizardAction::PasteRecipe(text).into())
        }
        Event::Key { key, physical_key, pressed: true, repeat, modifiers } => {
            match keys::find(key, physical_key, modifiers, |scope| situation.applies(scope)).cloned() {
                // A key that is held must not go on to answer the next question.
                Some(Meaning::Answer(_)) if repeat => Outcome::Swallow,
                Some(Meaning::Answer(answer)) => Outcome::Act(Action::Answer(answer)),
                Some(Meaning::Command(command)) => Outcome::Act(command.into()),
                Some(Meaning::Wizard(action)) => Outcome::Act(action.into()),
                Some(Meaning::Type(key)) => Outcome::Act(Action::Type(key)),
                Some(Meaning::Caret(to)) => {
                    Outcome::Act(Action::Type(TextKey::Move { to, extend: modifiers.shift }))
                }
                Some(Meaning::CancelTask) => Outcome::Act(Action::CancelTask),
                Some(Meaning::Menu(title)) => Outcome::OpenMenu(title),
                Some(Meaning::CutText) => Outcome::Pass(Event::Cut),
                Some(Meaning::CopyText) => Outcome::Pass(Event::Copy),
                Some(Meaning::PasteText) => Outcome::Act(Action::FetchText),
                // A space in the text must not press a button as well, nor a held Enter one in a dialog.
                None if typing || (repeat && situation.dialog.is_some_and(|dialog| dialog.on_button)) => {
                    Outcome::Swallow
                }
                Some(Meaning::Pan) | None => Outcome::Pass(event),
            }
        }
        other => Outcome::Pass(other),
    }
}

/// Keeps the angle's field in step with one of the wizard's keys.
fn follow_angle(ctx: &Context, editor: &Editor, action: &WizardAction) {
    let Some(wizard) = editor.wizard().filter(|_| Focus::now(ctx) == Focus::Angle) else { return };
    match action {
        WizardAction::Turn(_) => widgets::focus_and_select(ctx, angle_id(), &wizard.choices().angle),
        WizardAction::PlayFromStart if wizard.problem().is_some() => {}
        WizardAction::CopyInstructions => {}
        // The keys that follow are for the replay. After Alt and a digit, the digit follows as text.
        _ => ctx.memory_mut(|memory| memory.surrender_focus(angle_id())),
    }
}
