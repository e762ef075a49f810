use super::{Answer, Command, Form, Picked, WizardAction};
use crate::draw::TextKey;
use crate::file::Theme;
use crate::raster::Point;
use crate::tools::{Pointer, ToolOptions};

/// Everything that can be said to the editor. Nothing else changes it.
#[derive(Clone, Debug)]
pub enum Action {
    Run(Command),
    Press(Pointer),
    /// Every place that the pointer has passed since it was last heard of.
    Drag(Vec<Pointer>),
    /// The button is up, after [`Action::Press`] or [`Action::DragOptions`].
    Release,
    Type(TextKey),
    SetOptions(ToolOptions),
    /// A colour or an option on its way to a value. The whole drag counts as one change.
    DragOptions(ToolOptions),
    Wizard(WizardAction),
    /// New contents for the fields of the dialog in front.
    FillIn(Form),
    Answer(Answer),
    /// What came of [`Request::Pick`](super::Request::Pick).
    Picked(Picked),
    /// Asks for the clipboard's text, which comes as [`Request::PasteText`](super::Request::PasteText).
    FetchText,
    CopyText(String),
    CancelTask,
    DismissBanner,
    SetTheme(Theme),
    /// In points.
    WindowResized([f32; 2]),
    /// This is now the top left pixel in view, where a paste lands.
    Scrolled(Point),
}

impl Action {
    /// Whether it has to wait while slow work is under way.
    pub fn waits(&self) -> bool {
        match self {
            Self::Run(_)
            | Self::Press(_)
            | Self::Drag(_)
            | Self::Release
            | Self::Type(_)
            | Self::SetOptions(_)
            | Self::DragOptions(_)
            | Self::Wizard(_)
            | Self::FillIn(_)
            | Self::Answer(_)
            | Self::Picked(_)
            | Self::CopyText(_)
            | Self::FetchText => true,
            Self::CancelTask
            | Self::DismissBanner
            | Self::SetTheme(_)
            | Self::WindowResized(_)
            | Self::Scrolled(_) => false,
        }
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

impl From<WizardAction> for Action {
    fn from(action: WizardAction) -> Self {
        Self::Wizard(action)
    }
}
