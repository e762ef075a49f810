//! What the editor is doing.

use std::mem;

use super::files::Errand;
use super::{Dialog, Task, Wizard};
use crate::raster::Rgba;
use crate::tools::{Button, Gesture};

/// The variant owns whatever is unfinished, so leaving it is all that cancelling takes.
#[derive(Default)]
pub enum Activity {
    #[default]
    Idle,
    /// `held` is the button that is down.
    Drawing {
        gesture: Box<dyn Gesture>,
        held: Option<Button>,
    },
    /// A colour or an option is being dragged. The selection follows when that ends.
    Adjusting {
        see_through_before: Option<Rgba>,
    },
    Rotating(Box<Wizard>),
    /// Something has to end before the activity `behind` it goes on.
    Waiting {
        on: Interruption,
        behind: Box<Activity>,
    },
}

pub enum Interruption {
    Dialog(Dialog),
    /// The system's file dialog.
    Picker(Errand),
    Task(Task),
}

impl Activity {
    pub fn interrupt(&mut self, on: Interruption) {
        *self = Self::Waiting { on, behind: Box::new(mem::take(self)) };
    }

    /// Ends the interruption in front, if `wanted` says so.
    pub fn resume_if(&mut self, wanted: impl FnOnce(&Interruption) -> bool) -> Option<Interruption> {
        if !self.front().is_some_and(wanted) {
            return None;
        }
        let Self::Waiting { on, behind } = mem::take(self) else { return None };
        *self = *behind;
        Some(on)
    }

    /// Ends every interruption for which `keep` is false.
    pub fn retain(&mut self, keep: &impl Fn(&Interruption) -> bool) {
        while self.resume_if(|on| !keep(on)).is_some() {}
        if let Self::Waiting { behind, .. } = self {
            behind.retain(keep);
        }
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
