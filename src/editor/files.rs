//! Leaving the open picture for another, and the way from a file dialog to a file that is opened or written.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::continuation::{Continuation, FollowUp};
use super::task::{Cost, Work};
use super::{Dialog, Editor, Form, Question, Request, saving};
use crate::document::{Document, LoadedPage, Scene};
use crate::file::{Dropped, FileStamp, Format, OpenedPages, SourceFile, open_pages};
use crate::page::SpinLayout;
use crate::raster::{Picture, Progress, Rgba, Size};

const NEW_SIZE: Size = Size::new(800, 500);

/// What a file is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Save,
    ExportGif,
    ExportSteps,
    ExportSpin { frames: NonZeroU32, layout: SpinLayout },
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a picture",
            Self::Save => "Save the picture",
            Self::ExportGif => "Export the replay as a GIF",
            Self::ExportSteps => "Export the steps as numbered PNGs",
            Self::ExportSpin { .. } => "Export the spin",
        }
    }

    /// The formats that it can write, the usual one first.
    pub fn formats(self) -> Vec<Format> {
        match self {
            Self::Open => Format::ALL.into(),
            Self::Save => [&Format::ALL[..], &[Format::Pdf]].concat(),
            Self::ExportGif => vec![Format::Gif],
            Self::ExportSteps => vec![Format::Png],
            Self::ExportSpin { layout: SpinLayout::Sheet { .. }, .. } => Format::ALL.into(),
            Self::ExportSpin { layout: SpinLayout::Animation, .. } => {
                vec![Format::Gif, Format::Png, Format::WebP]
            }
        }
    }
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
pub enum Departure {
    New,
    /// A file that is yet to be chosen.
    ChooseFile,
    Open(PathBuf),
    Pasted(Arc<Picture>),
    Quit,
}

impl Departure {
    pub(super) fn begin(self) -> FollowUp {
        Ok(vec![match self {
            Self::New => {
                Continuation::Show(Document::untitled(Picture::filled(NEW_SIZE, Rgba::WHITE)?).into())
            }
            Self::ChooseFile => Continuation::ChooseFile(FileRequest::new(Purpose::Open)),
            Self::Open(path) => open(path).into(),
            Self::Pasted(picture) => {
                Continuation::Work(Work::new("Pasting", Cost::of(picture.size()), |_, _| {
                    let scene = Scene::single(LoadedPage::of_picture(picture));
                    Ok(vec![Continuation::Show(Document::unsaved(scene, SourceFile::default()).into())])
                }))
            }
            Self::Quit => Continuation::Request(Request::Close),
        }])
    }
}

/// Why a file is being chosen, and what is to follow once it is written.
#[derive(Clone, Debug, PartialEq)]
pub struct FileRequest {
    pub purpose: Purpose,
    pub departure: Option<Departure>,
}

impl FileRequest {
    pub(super) fn new(purpose: Purpose) -> Self {
        Self { purpose, departure: None }
    }

    /// What follows from the file dialog's answer.
    pub(super) fn answered(self, picked: Picked, editor: &Editor) -> Option<Continuation> {
        match picked {
            Picked::Chosen(path) => {
                Some(Continuation::UseFile(NamedFile { request: self, path, replacing: Replacing::Agreed }))
            }
            Picked::Cancelled => None,
            Picked::Unavailable => {
                let text = match self.purpose {
                    Purpose::Open => String::new(),
                    _ => suggestion(editor, &self).display().to_string(),
                };
                Some(Continuation::Ask(Dialog::Form(Form::TypePath { text, request: self })))
            }
        }
    }

    /// What writes the file, once it is settled which one that is.
    pub(super) fn write(self, path: PathBuf, editor: &Editor) -> Option<Continuation> {
        match self.purpose {
            Purpose::Open => None,
            Purpose::Save => Some(saving::under_name(editor, path, self.departure)),
            Purpose::ExportSpin { frames, layout } => {
                editor.wizard()?.export_spin(frames, layout, path, editor)
            }
            Purpose::ExportGif | Purpose::ExportSteps => {
                editor.wizard()?.export_replay(self.purpose, path, editor)
            }
        }
    }
}

/// Whether the person has been asked about replacing a file of the chosen name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Replacing {
    Agreed,
    NotAsked,
}

/// A path as it came from a file dialog or was typed.
pub(super) struct NamedFile {
    pub request: FileRequest,
    pub path: PathBuf,
    pub replacing: Replacing,
}

impl NamedFile {
    /// Opens it, writes it, or asks before it replaces a file that the person has not been asked about.
    pub fn resolve(self, editor: &Editor) -> Continuation {
        let Self { request, mut path, mut replacing } = self;
        let purpose = request.purpose;
        if purpose == Purpose::Open {
            return open(path).into();
        }
        // Some dialogs add no extension, and then they have asked about the wrong file.
        if !Format::of(&path).is_ok_and(|format| purpose.formats().contains(&format)) {
            path.as_mut_os_string().push(".");
            path.as_mut_os_string().push(suggestion(editor, &request).extension().unwrap_or_default());
            replacing = Replacing::NotAsked;
        }
        let not_asked_about = match editor.wizard() {
            Some(wizard) if purpose == Purpose::ExportSteps => wizard.step_files(&path),
            _ if replacing == Replacing::NotAsked => vec![path.clone()],
            _ => Vec::new(),
        };
        match not_asked_about.into_iter().find(|path| path.exists()) {
            Some(existing) => Question::Overwrite { request, path, existing }.into(),
            None => Continuation::WriteFile(request, path),
        }
    }
}

/// The file that a dialog for `request` starts on.
pub(super) fn suggestion(editor: &Editor, request: &FileRequest) -> PathBuf {
    let path = match (&editor.document.source.path, editor.settings().recent.first()) {
        (Some(own), _) => own.clone(),
        (None, Some(recent)) => recent.with_file_name("Untitled"),
        (None, None) => std::env::current_dir().unwrap_or_default().join("Untitled"),
    };
    let scene = editor.scene();
    let own_format = Format::of(&path).ok();
    let can_write_all_pages =
        own_format.is_some_and(|format| saving::can_write_all_pages(format, scene.pages()));
    let open = scene.pages().open_index();
    let is_for_layers =
        request.departure.is_some() && editor.document.pages_with_unsaved_layers().contains(&open);
    let ending = match request.purpose {
        Purpose::Save if scene.pages().count() > 1 && is_for_layers => &format!("-{}.ora", open + 1),
        Purpose::Save if scene.pages().count() > 1 && can_write_all_pages => return path,
        Purpose::Save if scene.pages().count() > 1 && scene.pages().is_animation() => ".png",
        Purpose::Save if scene.pages().count() > 1 => ".tif",
        Purpose::Save if scene.page().has_layers() && !own_format.is_some_and(Format::holds_layers) => ".ora",
        Purpose::Open | Purpose::Save if own_format.is_some() => return path,
        Purpose::Open | Purpose::Save if scene.metadata().is_from_a_camera() => ".jpg",
        Purpose::Open | Purpose::Save => ".png",
        Purpose::ExportGif => "-replay.gif",
        Purpose::ExportSteps => "-step.png",
        Purpose::ExportSpin { layout: SpinLayout::Sheet { .. }, .. } => "-spin.png",
        Purpose::ExportSpin { layout: SpinLayout::Animation, .. } => "-spin.gif",
    };
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(ending);
    path.with_file_name(name)
}

/// The banner for a file that holds more than was opened.
pub(super) fn notice_of_dropped(document: &Document) -> Option<String> {
    let source = &document.source;
    let of_page = document.scene().dropped().iter().filter(|dropped| !source.dropped.contains(dropped));
    notice(source, of_page.chain(&source.dropped).map(ToString::to_string).collect())
}

/// The banner that says these things about a file, if there are any.
pub(super) fn notice(source: &SourceFile, clauses: Vec<String>) -> Option<String> {
    (!clauses.is_empty()).then(|| format!("{}: {}.", source.name(), clauses.join(", and ")))
}

fn open(path: PathBuf) -> Work {
    Work::new("Opening", Cost::Unknown, move |_, progress| read_document(&path, progress))
}

/// Reads a file, and answers with showing it.
pub(super) fn read_document(path: &Path, progress: &Progress) -> FollowUp {
    let stamp = FileStamp::of(path);
    let OpenedPages { series, pages, first, dropped, cut_short } = open_pages(path, progress)?;
    // One of several pages is saved as it is in the file, and lacks nothing, until it is changed.
    let (of_page, dropped) =
        dropped.into_iter().partition(|&dropped| !pages.is_empty() && dropped != Dropped::LaterPages);
    let source = SourceFile { path: Some(std::path::absolute(path)?), stamp, dropped, stripped: false };
    let document = Box::new(Document::new(
        Scene::with_open_page(LoadedPage::with_dropped(first, of_page), series, &pages, 0),
        source,
    ));
    Ok(vec![if cut_short { Question::OpenPart(document).into() } else { Continuation::Show(document) }])
}
