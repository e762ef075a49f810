//! New, open, save and quit, and the questions that keep them from losing anything.

use std::path::PathBuf;
use std::sync::Arc;

use super::activity::{Activity, Interruption};
use super::task::Cost;
use super::{Dialog, Done, Editor, Form, Question, Request, SaveForm, Zoom};
use crate::document::{Document, Sheet};
use crate::file::{
    self, FileStamp, Format, Metadata, Opened, Page, PageReader, Quality, SaveOptions, SourceFile,
    is_same_file,
};
use crate::raster::{Picture, Rgba, Size};

const NEW_SIZE: Size = Size::new(800, 500);

/// What a file is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save,
    ExportGif,
    ExportSteps,
}

/// The answer to [`Request::Pick`].
#[derive(Clone, Debug)]
pub enum Picked {
    /// From a file dialog, which has asked about overwriting.
    Chosen(PathBuf),
    Cancelled,
    /// No file dialog can be shown.
    Unavailable,
}

/// What takes the open picture's place once it has been saved or given up.
#[derive(Clone, Debug, PartialEq)]
pub enum Next {
    New,
    Pick,
    Open(PathBuf),
    Pasted(Arc<Picture>),
    Quit,
}

/// Why a file is being chosen, and what is to follow once it is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Errand {
    pub purpose: Purpose,
    pub next: Option<Next>,
}

/// What has been settled about saving the open picture.
#[derive(Default)]
pub(super) struct Saving {
    /// The losses that were agreed to for the picture's own file, which are not asked about again.
    accepted: Vec<&'static str>,
    /// Whether a JPEG gets the quality of the one that the picture came from.
    pub keeps_quality: bool,
    pub strip: bool,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a picture",
            Self::Save => "Save the picture",
            Self::ExportGif => "Export the replay as a GIF",
            Self::ExportSteps => "Export the steps as numbered PNGs",
        }
    }

    /// The formats that it can write, the usual one first.
    pub fn formats(self) -> &'static [Format] {
        match self {
            Self::Open | Self::Save => &Format::ALL,
            Self::ExportGif => &[Format::Gif],
            Self::ExportSteps => &[Format::Png],
        }
    }
}

impl Editor {
    /// Asks first if there is unsaved work.
    pub(super) fn ask_to_leave(&mut self, next: Next) -> Done {
        // The newer wish takes the place of whatever else was being asked.
        self.close_dialogs();
        if !self.is_modified() {
            return self.leave_for(next);
        }
        self.ask(Dialog::Question(Question::Unsaved(next)));
        Ok(())
    }

    /// All but an offer of recovery, which is about other work.
    fn close_dialogs(&mut self) {
        self.activity
            .retain(&|on| matches!(on, Interruption::Dialog(Dialog::Question(Question::Recover(..)))));
    }

    pub(super) fn leave_for(&mut self, next: Next) -> Done {
        match next {
            Next::New => {
                let blank = Picture::filled(NEW_SIZE, Rgba::WHITE)?;
                self.show(Sheet::new(blank.into(), Metadata::default()), SourceFile::default());
            }
            Next::Pasted(picture) => {
                return self.work("Pasting", Cost::Pixels(picture.size().area()), |_| {
                    let sheet = Sheet::new(picture, Metadata::default());
                    Ok(|editor: &mut Self| {
                        editor.show(sheet, SourceFile::default());
                        editor.document.set_saved(None);
                        Ok(())
                    })
                });
            }
            Next::Pick => self.pick(Errand { purpose: Purpose::Open, next: None }),
            Next::Open(path) => return self.open(path),
            Next::Quit => {
                self.recovery.close();
                self.settings.flush();
                self.requests.push(Request::Close);
            }
        }
        Ok(())
    }

    /// Makes this the open picture.
    pub(super) fn show(&mut self, sheet: Sheet, source: SourceFile) {
        let notes: Vec<String> = source.dropped.iter().map(ToString::to_string).collect();
        self.banner = (!notes.is_empty()).then(|| format!("{}: {}.", source.name(), notes.join(", and ")));
        self.document = Document::new(sheet, source);
        self.close_dialogs();
        *self.activity.base_mut() = Activity::Idle;
        self.saving =
            Saving { keeps_quality: self.scene().metadata().jpeg_quality().is_some(), ..Saving::default() };
        self.requests.push(Request::Zoom(Zoom::Fit, None));
    }

    fn open(&mut self, path: PathBuf) -> Done {
        self.work("Opening", Cost::Unknown, move |progress| {
            let stamp = FileStamp::of(&path);
            let Page { opened: Opened { picture, metadata, dropped }, cut_short, .. } =
                PageReader::open(&path, progress)?.first()?;
            let (path, sheet) = (std::path::absolute(&path)?, Sheet::new(Arc::new(picture), metadata));
            Ok(move |editor: &mut Self| {
                editor.settings.current.remember(&path);
                let source = SourceFile { path: Some(path), stamp, dropped };
                if cut_short {
                    editor.ask(Dialog::Question(Question::OpenPart(sheet, source)))
                } else {
                    editor.show(sheet, source)
                }
                Ok(())
            })
        })
    }

    pub(super) fn pick(&mut self, errand: Errand) {
        self.requests.push(Request::Pick(errand.purpose, self.suggestion(errand.purpose)));
        self.activity.interrupt(Interruption::Picker(errand));
    }

    fn suggestion(&self, purpose: Purpose) -> PathBuf {
        let nearby = || self.settings.current.recent.first().map(|recent| recent.with_file_name("Untitled"));
        let path = self.document.source.path.clone().or_else(nearby);
        let path = path.unwrap_or_else(|| std::env::current_dir().unwrap_or_default().join("Untitled"));
        let ending = match purpose {
            Purpose::Open | Purpose::Save if Format::of(&path).is_ok() => return path,
            Purpose::Open | Purpose::Save if self.scene().metadata().is_from_a_camera() => ".jpg",
            Purpose::Open | Purpose::Save => ".png",
            Purpose::ExportGif => "-replay.gif",
            Purpose::ExportSteps => "-step.png",
        };
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        path.with_file_name(name)
    }

    pub(super) fn picked(&mut self, picked: Picked) -> Done {
        let Some(Interruption::Picker(errand)) =
            self.activity.resume_if(|on| matches!(on, Interruption::Picker(_)))
        else {
            return Ok(());
        };
        match picked {
            Picked::Chosen(path) => return self.use_path(errand, path, true),
            Picked::Cancelled => {}
            Picked::Unavailable => {
                let suggested = (errand.purpose != Purpose::Open).then(|| self.suggestion(errand.purpose));
                let text = suggested.unwrap_or_default().display().to_string();
                self.ask(Dialog::Form(Form::TypePath { text, errand }));
            }
        }
        Ok(())
    }

    /// `asked` says that the person has agreed to replace any file of that name.
    pub(super) fn use_path(&mut self, errand: Errand, mut path: PathBuf, mut asked: bool) -> Done {
        let purpose = errand.purpose;
        if purpose == Purpose::Open {
            return self.open(path);
        }
        // Some dialogs add no extension, and then they have asked about the wrong file.
        if !Format::of(&path).is_ok_and(|format| purpose.formats().contains(&format)) {
            path.as_mut_os_string().push(".");
            path.as_mut_os_string().push(self.suggestion(purpose).extension().unwrap_or_default());
            asked = false;
        }
        let existing = match purpose {
            Purpose::ExportSteps => self.step_files(&path).into_iter().find(|path| path.exists()),
            _ => Some(path.clone()).filter(|path| !asked && path.exists()),
        };
        let Some(existing) = existing else { return self.write(errand, path) };
        self.ask(Dialog::Question(Question::Overwrite { errand, path, existing }));
        Ok(())
    }

    /// Carries on once it is settled which file to write.
    pub(super) fn write(&mut self, Errand { purpose, next }: Errand, path: PathBuf) -> Done {
        if matches!(purpose, Purpose::ExportGif | Purpose::ExportSteps) {
            return self.export_replay(purpose, path);
        }
        let (metadata, Saving { keeps_quality, strip, .. }) = (self.scene().metadata(), &self.saving);
        let quality =
            matches!(Format::of(&path), Ok(Format::Jpeg)).then_some(self.settings.current.jpeg_quality);
        if quality.is_none() && !metadata.has_notes() {
            return self.save_to(path, false, next);
        }
        let (own_quality, has_notes, has_location) =
            (metadata.jpeg_quality(), metadata.has_notes(), metadata.has_location());
        let form = SaveForm {
            quality,
            own_quality,
            keeps_quality: *keeps_quality,
            has_notes,
            has_location,
            strip: *strip,
            path,
            next,
        };
        self.ask(Dialog::Form(Form::Save(form)));
        Ok(())
    }

    pub(super) fn save_options(&self) -> SaveOptions {
        let quality =
            if self.saving.keeps_quality { Quality::KEEP } else { self.settings.current.jpeg_quality };
        SaveOptions { quality, background: self.tool_options.secondary, strip: self.saving.strip }
    }

    pub(super) fn save(&mut self, next: Option<Next>) -> Done {
        if let Some(path) = self.document.source.path.clone().filter(|path| Format::of(path).is_ok()) {
            return self.save_to(path, false, next);
        }
        self.pick(Errand { purpose: Purpose::Save, next });
        Ok(())
    }

    /// Unless `agreed`, asks first if anything would be lost.
    pub(super) fn save_to(&mut self, path: PathBuf, agreed: bool, next: Option<Next>) -> Done {
        let (scene, state) = (self.scene().clone(), self.history().state());
        let (metadata, source) = (scene.metadata().clone(), self.document.source.clone());
        let options = self.save_options();
        let accepted = self.saving.accepted.clone();
        self.work("Saving", Cost::Writes, move |progress| {
            let picture = scene.flatten()?;
            let losses = file::losses(&picture, &metadata, Format::of(&path)?, &options);
            let mut concerns = losses.clone();
            if source.path.as_ref().is_some_and(|own| is_same_file(own, &path)) {
                concerns.retain(|loss| !accepted.contains(loss));
                concerns.extend(source.dropped.iter().map(|dropped| dropped.loss()));
                if FileStamp::of(&path) != source.stamp {
                    concerns.push("Whatever another program wrote: the file has changed on disk");
                }
            }
            let asking = !agreed && !concerns.is_empty();
            if !asking {
                file::save_with_progress(&path, &picture, &metadata, &options, progress)?;
            }
            let stamp = FileStamp::of(&path);
            Ok(move |editor: &mut Self| {
                if asking {
                    editor.ask(Dialog::Question(Question::Lose { path, losses: concerns, next }));
                    return Ok(());
                }
                editor.settings.current.remember(&path);
                editor.document.source = SourceFile { path: Some(path), stamp, dropped: Vec::new() };
                editor.document.set_saved(Some(state));
                editor.saving.accepted = losses;
                editor.banner = None;
                editor.status = Some(format!("Saved {}.", editor.document.source.name()));
                next.map_or(Ok(()), |next| editor.leave_for(next))
            })
        })
    }
}
