//! New, open, save and quit, and the questions that keep them from losing anything.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Dialog, Done, Editor, Question, Request, Zoom};
use crate::document::Document;
use crate::file::{self, Format, Metadata, Opened, SaveOptions, Source, Stamp};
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
    Typed(PathBuf),
    Cancelled,
    /// No file dialog can be shown.
    Unavailable,
}

/// What takes the open picture's place once it has been saved or given up.
#[derive(Clone, Debug)]
pub enum Next {
    New,
    Pick,
    Open(PathBuf),
    Pasted(Arc<Picture>),
    Quit,
}

/// What is remembered from one stage of saving to the next.
#[derive(Default)]
pub(super) struct Saving {
    pub next: Option<Next>,
    /// The losses that were agreed to for the picture's own file, which are not asked about again.
    accepted: Vec<&'static str>,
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
    pub(super) fn leave_for(&mut self, next: Next) -> Done {
        if !self.is_modified() {
            return self.go_on(next);
        }
        self.dialogs.retain(|dialog| !matches!(dialog, Dialog::Question(Question::Unsaved(_))));
        self.dialogs.push(Dialog::Question(Question::Unsaved(next)));
        Ok(())
    }

    pub(super) fn go_on(&mut self, next: Next) -> Done {
        match next {
            Next::New => self.show(
                Picture::filled(NEW_SIZE, Rgba::WHITE)?.into(),
                Metadata::default(),
                Source::default(),
            ),
            Next::Pasted(picture) => {
                self.show(picture, Metadata::default(), Source::default());
                self.document.set_saved(None);
            }
            Next::Pick => self.pick(Purpose::Open),
            Next::Open(path) => self.open(path),
            Next::Quit => {
                self.recovery.close();
                self.store_settings();
                self.requests.push(Request::Close);
            }
        }
        Ok(())
    }

    /// Makes this the open picture.
    pub(super) fn show(&mut self, picture: Arc<Picture>, metadata: Metadata, source: Source) {
        let notes: Vec<String> = source.dropped.iter().map(ToString::to_string).collect();
        self.banner = (!notes.is_empty()).then(|| format!("{}: {}.", source.name(), notes.join(", and ")));
        self.document = Document::new(picture, metadata, source);
        (self.wizard, self.gesture, self.held) = (None, None, None);
        self.dialogs.retain(|dialog| matches!(dialog, Dialog::Question(Question::Recover(..))));
        self.saving = Saving::default();
        self.recovery.picture_replaced();
        self.requests.push(Request::Zoom(Zoom::Fit, None));
    }

    fn open(&mut self, path: PathBuf) {
        self.start("Opening", false, move |progress| {
            let stamp = Stamp::of(&path);
            let Opened { picture, metadata, dropped } = file::open_watched(&path, progress)?;
            let path = std::path::absolute(&path)?;
            Ok(move |editor: &mut Self| {
                editor.remember(&path);
                editor.show(Arc::new(picture), metadata, Source { path: Some(path), stamp, dropped });
                Ok(())
            })
        });
    }

    fn remember(&mut self, path: &Path) {
        self.settings.remember(path);
        self.store_settings();
    }

    pub fn pick(&mut self, purpose: Purpose) {
        self.requests.push(Request::Pick(purpose, self.suggestion(purpose)));
    }

    fn suggestion(&self, purpose: Purpose) -> PathBuf {
        let nearby = || self.settings.recent.first().map(|recent| recent.with_file_name("Untitled"));
        let path = self.document.source.path.clone().or_else(nearby);
        let path = path.unwrap_or_else(|| std::env::current_dir().unwrap_or_default().join("Untitled"));
        let ending = match purpose {
            Purpose::Open | Purpose::Save if Format::of(&path).is_ok() => return path,
            Purpose::Open | Purpose::Save => ".png",
            Purpose::ExportGif => "-replay.gif",
            Purpose::ExportSteps => "-step.png",
        };
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        path.with_file_name(name)
    }

    pub fn picked(&mut self, purpose: Purpose, picked: Picked) {
        let (mut path, mut asked) = match picked {
            Picked::Chosen(path) => (path, true),
            Picked::Typed(path) => (std::path::absolute(&path).unwrap_or(path), false),
            Picked::Cancelled => return self.abandon(),
            Picked::Unavailable => {
                let text = if purpose == Purpose::Open {
                    String::new()
                } else {
                    self.suggestion(purpose).display().to_string()
                };
                return self.dialogs.push(Dialog::TypePath(purpose, text));
            }
        };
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
        match existing {
            Some(existing) => {
                self.dialogs.push(Dialog::Question(Question::Overwrite { purpose, path, existing }))
            }
            None => self.write(purpose, path),
        }
    }

    /// Carries on once it is settled which file to write.
    pub(super) fn write(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::ExportGif | Purpose::ExportSteps => self.export_replay(purpose, path),
            _ if matches!(Format::of(&path), Ok(Format::Jpeg)) => {
                self.dialogs.push(Dialog::Quality(path, self.settings.jpeg_quality))
            }
            _ => self.save_to(path, false),
        }
    }

    pub(super) fn save(&mut self) {
        match self.document.source.path.clone().filter(|path| Format::of(path).is_ok()) {
            Some(path) => self.save_to(path, false),
            None => self.pick(Purpose::Save),
        }
    }

    /// Unless `agreed`, asks first if anything would be lost.
    pub(super) fn save_to(&mut self, path: PathBuf, agreed: bool) {
        let (snapshot, state) = (self.document.snapshot(), self.document.history().state());
        let (metadata, source) = (self.document.metadata.clone(), self.document.source.clone());
        let options = SaveOptions { quality: self.settings.jpeg_quality, background: self.kit.secondary };
        let accepted = self.saving.accepted.clone();
        self.start("Saving", true, move |progress| {
            let picture = snapshot.flatten()?;
            let losses = file::losses(&picture, Format::of(&path)?);
            let mut concerns = losses.clone();
            if source.path.as_ref().is_some_and(|own| is_same_file(own, &path)) {
                concerns.retain(|loss| !accepted.contains(loss));
                concerns.extend(source.dropped.iter().map(|dropped| dropped.loss()));
                if Stamp::of(&path) != source.stamp {
                    concerns.push("Whatever another program wrote: the file has changed on disk");
                }
            }
            let asking = !agreed && !concerns.is_empty();
            if !asking {
                file::save_watched(&path, &picture, &metadata, &options, progress)?;
            }
            let stamp = Stamp::of(&path);
            Ok(move |editor: &mut Self| {
                if asking {
                    editor.waiting.clear();
                    editor.dialogs.push(Dialog::Question(Question::Lose(path, concerns)));
                    return Ok(());
                }
                editor.remember(&path);
                editor.document.source = Source { path: Some(path), stamp, dropped: Vec::new() };
                editor.document.set_saved(Some(state));
                editor.saving.accepted = losses;
                editor.banner = None;
                editor.status = Some(format!("Saved {}.", editor.document.source.name()));
                editor.saving.next.take().map_or(Ok(()), |next| editor.go_on(next))
            })
        });
    }
}

/// False if either does not exist.
fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
