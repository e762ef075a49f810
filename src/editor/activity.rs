//! What the editor is doing.

use std::mem;

use super::animation::AnimationPlayer;
use super::drawing::Drawing;
use super::files::FileRequest;
use super::{Dialog, Purpose, Question, Task, Wizard};
use crate::raster::Rgba;

/// The variant owns whatever is unfinished, so leaving it is all that cancelling takes.
#[derive(Default)]
pub(super) enum Activity {
    #[default]
    Idle,
    Drawing(Drawing),
    /// A colour or an option is being dragged. The selection follows when that ends.
    Adjusting {
        see_through_before: Option<Rgba>,
    },
    Rotating(Box<Wizard>),
    Playing(AnimationPlayer),
    /// Something has to end before the activity `behind` it goes on.
    Waiting {
        on: Interruption,
        behind: Box<Activity>,
    },
}

/// Something that holds up the activity behind it.
pub(super) enum Interruption {
    Dialog(Dialog),
    /// The system's file dialog.
    Picker(FileRequest),
    Task(Task),
}

impl Activity {
    pub fn interrupt(&mut self, on: Interruption) {
        *self = Self::Waiting { on, behind: Box::new(mem::take(self)) };
    }

    /// Ends the interruption in front, and returns it.
    pub fn resume(&mut self) -> Option<Interruption> {
        let Self::Waiting { behind, .. } = self else { return None };
        let behind = mem::take(&mut **behind);
        let Self::Waiting { on, .. } = mem::replace(self, behind) else { return None };
        Some(on)
    }

    /// Ends every interruption for which `keep` is false.
    fn retain(&mut self, keep: &impl Fn(&Interruption) -> bool) {
        while self.front().is_some_and(|on| !keep(on)) {
            self.resume();
        }
        if let Self::Waiting { behind, .. } = self {
            behind.retain(keep);
        }
    }

    /// Ends every interruption but an offer of recovery, which is about other work.
    pub fn close_dialogs(&mut self) {
        self.retain(&|on| matches!(on, Interruption::Dialog(Dialog::Question(Question::Recover(..)))));
    }

    pub fn close_forms(&mut self) {
        self.retain(&|on| !matches!(on, Interruption::Dialog(Dialog::Form(_))));
    }

    /// Ends any question about unsaved work, because a newer wish takes its place.
    pub fn withdraw_departure(&mut self) {
        self.retain(&|on| {
            !matches!(
                on,
                Interruption::Dialog(Dialog::Question(Question::Unsaved(_) | Question::UnsavedLayers(..)))
            )
        });
    }

    /// Stops waiting for the file dialog that is open for `purpose`, and returns what it was opened for.
    /// It has a window of its own, so it can be answered even when it is not in front.
    pub fn take_picker(&mut self, purpose: Purpose) -> Option<FileRequest> {
        match self {
            Self::Waiting { on: Interruption::Picker(request), .. } if request.purpose == purpose => {
                let request = request.clone();
                self.resume();
                Some(request)
            }
            Self::Waiting { behind, .. } => behind.take_picker(purpose),
            Self::Idle | Self::Drawing(_) | Self::Adjusting { .. } | Self::Rotating(_) | Self::Playing(_) => {
                None
            }
        }
    }

    /// The gesture that is under way, even behind an interruption.
    pub fn drawing(&self) -> Option<&Drawing> {
        if let Self::Drawing(drawing) = self.base() { Some(drawing) } else { None }
    }

    pub fn drawing_mut(&mut self) -> Option<&mut Drawing> {
        if let Self::Drawing(drawing) = self.base_mut() { Some(drawing) } else { None }
    }

    pub fn front(&self) -> Option<&Interruption> {
        self.interruptions().next()
    }

    /// From the front to the back.
    pub fn interruptions(&self) -> impl Iterator<Item = &Interruption> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Self::Waiting { on, behind } = rest else { return None };
            rest = behind;
            Some(on)
        })
    }

    /// What is behind every interruption.
    pub fn base(&self) -> &Self {
        match self {
            Self::Waiting { behind, .. } => behind.base(),
            base => base,
        }
    }

    pub fn base_mut(&mut self) -> &mut Self {
        match self {
            Self::Waiting { behind, .. } => behind.base_mut(),
            base => base,
        }
    }
}
