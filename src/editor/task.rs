//! Work that everything else waits for, and the steps of the document that it leads to.
//!
//! Work reads a clone of the scene and changes nothing. Its sequel, which runs on the editor's
//! thread, does the changing. So cancelling is only dropping the sequel.

use std::time::Instant;

use super::activity::{Activity, Interruption};
use super::{Dialog, Done, Editor, Failure, Job};
use crate::document::{Change, Edit, Move, Scene, SlowMove};
use crate::raster::Progress;

/// What is left to do on the editor's thread once work has ended.
pub(super) type Sequel = Box<dyn FnOnce(&mut Editor) -> Done + Send>;

/// A sequel that does nothing.
pub(super) fn nothing_more() -> Sequel {
    Box::new(|_| Ok(()))
}

/// How long some work may take.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    /// It goes through about this many pixels. With few enough, it is done on the spot.
    Pixels(u64),
    /// It waits for a file or for another program.
    Unknown,
    /// It writes a file, so cancelling must wait to learn whether it did.
    Writes,
}

pub struct Task {
    pub label: &'static str,
    pub started: Instant,
    job: Job<Result<Sequel, Failure>>,
    cost: Cost,
}

impl Task {
    pub fn progress(&self) -> &Progress {
        self.job.progress()
    }
}

impl Editor {
    pub fn task(&self) -> Option<&Task> {
        match self.activity.front()? {
            Interruption::Task(task) => Some(task),
            Interruption::Dialog(_) | Interruption::Picker(_) => None,
        }
    }

    /// Does `work` and then the sequel that it returns: now if that is quick, or else in a later
    /// [`Editor::update`]. Nothing may follow the call.
    pub(super) fn work<S>(
        &mut self,
        label: &'static str,
        cost: Cost,
        work: impl FnOnce(&Progress) -> Result<S, Failure> + Send + 'static,
    ) -> Done
    where
        S: FnOnce(&mut Self) -> Done + Send + 'static,
    {
        if matches!(cost, Cost::Pixels(pixels) if pixels < self.services.workers.quick) {
            let sequel = work(&Progress::default())?;
            return sequel(self);
        }
        let job = Job::start(&self.services.workers, |progress| Ok(Box::new(work(progress)?) as Sequel));
        // One task that leads to another is one wait.
        let started = self.waiting_since.unwrap_or_else(Instant::now);
        self.activity.interrupt(Interruption::Task(Task { label, started, job, cost }));
        Ok(())
    }

    pub(super) fn update_task(&mut self) {
        let Some(result) = self.task().and_then(|task| task.job.poll()) else { return };
        let Some(Interruption::Task(task)) = self.activity.resume_if(|_| true) else { return };
        self.waiting_since = Some(task.started);
        match result.map_err(Failure::from).flatten() {
            Ok(sequel) => self.attempt(sequel),
            Err(_) if task.progress().is_cancelled() => self.drop_passing_gesture(),
            Err(failure) => self.attempt(|_| Err(failure)),
        }
        self.waiting_since = None;
    }

    pub(super) fn cancel_task(&mut self) {
        let Some(task) = self.task() else { return };
        task.progress().cancel();
        if !matches!(task.cost, Cost::Writes) {
            self.activity.resume_if(|_| true);
            self.drop_passing_gesture();
        }
    }

    /// If the action fails, says why.
    pub(super) fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Done) {
        if let Err(failure) = action(self) {
            self.drop_passing_gesture();
            let mut message = failure.to_string();
            if let Some(first) = message.get_mut(..1) {
                first.make_ascii_uppercase();
            }
            self.ask(Dialog::Error(message + "."));
        }
    }

    /// Works out a step from the scene and records it. That ends whatever was being drawn or rotated.
    pub(super) fn step(
        &mut self,
        label: &'static str,
        pixels: u64,
        make: impl FnOnce(&Scene, &Progress) -> Result<Option<Change>, Failure> + Send + 'static,
        then: Sequel,
    ) -> Done {
        let scene = self.scene().clone();
        self.work(label, Cost::Pixels(pixels), move |progress| {
            let change = make(&scene, progress)?;
            Ok(move |editor: &mut Self| {
                let finish = move |editor: &mut Self| {
                    *editor.activity.base_mut() = Activity::Idle;
                    editor.reach_for_selection();
                    then(editor)
                };
                match change {
                    Some(change) => editor.make(Move::Record(change), Box::new(finish)),
                    None => finish(editor),
                }
            })
        })
    }

    /// Puts down whatever is floating, and leaves nothing selected.
    pub(super) fn deselect(&mut self, then: Sequel) -> Done {
        let scene = self.scene().clone();
        let Some(area) = scene.floating().map(|floating| floating.bounds().size().area()) else {
            drop(scene);
            self.document.mark(None);
            return then(self);
        };
        self.work("Putting the selection down", Cost::Pixels(area), move |_| {
            let mut edit = Edit::new(&scene);
            edit.stamp(&scene)?;
            edit.float(None);
            let change = edit.finish(&scene, "")?;
            Ok(move |editor: &mut Self| match change {
                Some(change) => editor.make(Move::PutDown(change), then),
                None => then(editor),
            })
        })
    }

    /// Undoes or redoes until `done` steps are in effect.
    pub(super) fn go_to(&mut self, done: usize) -> Done {
        let mut allowance = self.quick_swap();
        while let Some(next) = self.document.move_towards(done) {
            if let Some(slow) = self.document.begin(next, &mut allowance)? {
                return self.finish_move(slow, Box::new(move |editor| editor.go_to(done)));
            }
        }
        self.reach_for_selection();
        Ok(())
    }

    fn make(&mut self, next: Move, then: Sequel) -> Done {
        match self.document.begin(next, &mut self.quick_swap())? {
            Some(slow) => self.finish_move(slow, then),
            None => then(self),
        }
    }

    fn finish_move(&mut self, slow: SlowMove, then: Sequel) -> Done {
        self.work("Updating the picture", Cost::Pixels(self.scene().picture().size().area()), move |_| {
            let ready = slow.run()?;
            Ok(move |editor: &mut Self| {
                editor.document.complete(ready);
                then(editor)
            })
        })
    }

    /// Swapping pixels is several times faster than working them out.
    fn quick_swap(&self) -> u64 {
        6 * self.services.workers.quick
    }
}
