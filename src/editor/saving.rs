//! Saving the open picture, and the question that keeps a save from losing anything unasked.

use std::path::PathBuf;

use super::continuation::Continuation;
use super::files::{Departure, FileRequest};
use super::task::{Cost, Work};
use super::{Dialog, Editor, Form, Purpose, Question, SaveForm};
use crate::document::{Document, PageList, State};
use crate::file::{FileStamp, Format, Quality, SaveOptions, Series, SourceFile, is_same_file, write_pages};
use crate::tools::ToolOptions;

/// How the open picture is saved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SaveChoices {
    /// Whether a lossy file gets the quality of the one that the picture came from.
    pub keeps_quality: bool,
    /// Whether the date, the camera and the like are left out.
    pub strip: bool,
    /// The losses that were agreed to for the picture's own file, which are not asked about again.
    accepted_losses: Vec<String>,
}

impl SaveChoices {
    /// The choices that give a file back as it was.
    pub(super) fn for_opened(document: &Document) -> Self {
        Self {
            keeps_quality: document.scene().metadata().is_lossy(),
            strip: document.source.stripped,
            accepted_losses: Vec::new(),
        }
    }
}

/// Whether a save may lose something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Losses {
    AskFirst,
    Accepted,
}

/// A save that is about to be made. It has its own copy of the choices, which become the editor's only
/// once the file is written.
#[derive(Clone, Debug, PartialEq)]
pub struct SaveRequest {
    pub path: PathBuf,
    pub choices: SaveChoices,
    /// A JPEG's quality, unless it keeps its own.
    pub quality: Quality,
    pub(super) losses: Losses,
    pub(super) departure: Option<Departure>,
}

/// What a finished save has settled.
pub(super) struct Saved {
    pub source: SourceFile,
    /// The state of the history that is on disk. There is none if the file lacks pages.
    pub state: Option<State>,
    /// The indices of the pages whose layers the file lacks.
    pub flattened_pages: Vec<usize>,
    pub choices: SaveChoices,
    pub quality: Quality,
}

/// Save: to the picture's own file, if it has one in a format that can be written.
pub(super) fn in_place(editor: &Editor, departure: Option<Departure>) -> Continuation {
    match &editor.document.source.path {
        Some(path) if Format::of(path).is_ok() => {
            Continuation::Save(SaveRequest::new(editor, path.clone(), departure))
        }
        _ => Continuation::ChooseFile(FileRequest { purpose: Purpose::Save, departure }),
    }
}

/// Save As, once the file is chosen. A form comes first if there is anything to choose.
pub(super) fn under_name(editor: &Editor, path: PathBuf, departure: Option<Departure>) -> Continuation {
    let metadata = editor.scene().metadata();
    // Only loading every other page would show that none of them has notes. A PDF never gets any.
    let may_get_other_notes =
        editor.scene().pages().count() > 1 && !matches!(Format::of(&path), Ok(Format::Pdf));
    let mut form = SaveForm {
        is_jpeg: matches!(Format::of(&path), Ok(Format::Jpeg)),
        own_quality: metadata.jpeg_quality(),
        has_notes: metadata.has_notes() || may_get_other_notes,
        has_location: metadata.has_location(),
        request: SaveRequest::new(editor, path, departure),
    };
    if form.is_jpeg && form.own_quality.is_none() {
        form.request.choices.keeps_quality = false;
    }
    if form.is_jpeg || form.has_notes {
        Continuation::Ask(Dialog::Form(Form::Save(form)))
    } else {
        Continuation::Save(form.request)
    }
}

impl SaveRequest {
    /// With the choices of the last save.
    pub(super) fn new(editor: &Editor, path: PathBuf, departure: Option<Departure>) -> Self {
        let quality = editor.settings().jpeg_quality;
        Self { path, choices: editor.saving.clone(), quality, losses: Losses::AskFirst, departure }
    }

    pub(super) fn options(&self, tool_options: &ToolOptions) -> SaveOptions {
        let quality = if self.choices.keeps_quality { Quality::KEEP } else { self.quality };
        SaveOptions { quality, background: tool_options.secondary, strip: self.choices.strip }
    }

    /// The work that writes the file, or else comes back with the question about what that would lose.
    pub(super) fn into_work(self, document: &Document, tool_options: &ToolOptions) -> Work {
        let options = self.options(tool_options);
        let state = document.history().state();
        let source = document.source.clone();
        let only_layers_are_unsaved = !document.pages_with_unsaved_layers().is_empty();
        Work::new("Saving", Cost::Writes, move |scene, progress| {
            let format = Format::of(&self.path)?;
            let mut contents = scene.contents(None)?;
            let mut losses = Vec::new();
            if !can_write_all_pages(format, scene.pages()) {
                let open = scene.pages().open_index();
                let noun = scene.pages().noun();
                contents.pages = vec![contents.pages.swap_remove(open)];
                contents.series = Series::Single;
                losses
                    .push(format!("The other {noun}s: this {format} file can hold only {noun} {}", open + 1));
            }
            if format == Format::Pdf && self.departure.is_some() {
                losses.push("The way back: this program cannot open a PDF again".into());
            }
            let written = write_pages(&self.path, &contents, &options, progress)?;
            losses.extend(written.losses());
            let concerns = self.concerns(&losses, &source);
            let has_older_consent = losses.iter().any(|loss| !concerns.contains(loss));
            if self.losses == Losses::AskFirst && !concerns.is_empty() {
                return Ok(vec![Question::Lose { request: self, losses: concerns }.into()]);
            }
            progress.advance(0)?;
            let flattened_pages = written.flattened().to_vec();
            let is_flattened = !flattened_pages.is_empty();
            written.commit()?;
            if is_only_a_copy(format, scene.pages(), is_flattened, &source) {
                return Ok(self.after_copy(source, only_layers_are_unsaved && format.holds_layers()));
            }
            let told = is_flattened
                .then(|| Continuation::Status("Saved flattened. The window keeps its layers.".into()));
            // Flattening was once agreed to because the window would keep the layers. Leaving ends that.
            let leave = if is_flattened && has_older_consent {
                Continuation::AskToLeave
            } else {
                Continuation::Leave
            };
            let departure = self.departure.clone().map(leave);
            let saved = Saved { state: Some(state), flattened_pages, ..self.into_saved(losses) };
            Ok([Continuation::Saved(saved)].into_iter().chain(told).chain(departure).collect())
        })
    }

    /// What follows from writing a file that lacks too much to count as the document saved.
    /// With `keeps_layers` it holds a page's unsaved layers. Leaving then asks again if other pages have some.
    fn after_copy(self, source: SourceFile, keeps_layers: bool) -> Vec<Continuation> {
        let leave = if keeps_layers { Continuation::AskToLeave } else { Continuation::Leave };
        let departure = self.departure.clone().map(leave);
        let name = self.path.file_name().unwrap_or_default().display().to_string();
        let mut follow_up = if self.replaces(&source) {
            // No state is on disk any more, and the next save must ask again.
            vec![
                Continuation::Saved(self.into_saved(Vec::new())),
                Continuation::Status(format!("Saved {name}, which lacks some of what the window holds.")),
            ]
        } else {
            vec![Continuation::Status(format!(
                "Saved a copy as {name}. The window goes on with {}.",
                source.name()
            ))]
        };
        follow_up.extend(keeps_layers.then_some(Continuation::LayersKept));
        follow_up.extend(departure);
        follow_up
    }

    /// Makes the file that was written the document's own, as yet with no state on disk.
    fn into_saved(self, accepted_losses: Vec<String>) -> Saved {
        let Self { path, choices, quality, .. } = self;
        let stamp = FileStamp::of(&path);
        let source = SourceFile { stamp, path: Some(path), dropped: Vec::new(), stripped: choices.strip };
        Saved {
            source,
            state: None,
            flattened_pages: Vec::new(),
            choices: SaveChoices { accepted_losses, ..choices },
            quality,
        }
    }

    fn replaces(&self, source: &SourceFile) -> bool {
        source.path.as_ref().is_some_and(|own| is_same_file(own, &self.path))
    }

    /// What the person must be asked about, given the `losses` that the format causes.
    fn concerns(&self, losses: &[String], source: &SourceFile) -> Vec<String> {
        let mut concerns = losses.to_vec();
        if self.replaces(source) {
            concerns.retain(|loss| !self.choices.accepted_losses.contains(loss));
            let dropped = source.dropped.iter().map(|dropped| String::from(dropped.loss()));
            concerns.extend(dropped.filter(|loss| !losses.contains(loss)));
            if FileStamp::of(&self.path) != source.stamp {
                concerns.push("Whatever another program wrote: the file has changed on disk".into());
            }
        }
        concerns
    }
}

/// Whether a file in `format` can hold all of the pages.
pub(super) fn can_write_all_pages(format: Format, pages: &PageList) -> bool {
    pages.count() == 1 || format.takes(pages.series())
}

/// Whether a file in `format` cannot take the place of the document's own: it cannot be opened again, lacks
/// pages, or lacks layers while the own file can hold everything. The document's changes then stay unsaved.
fn is_only_a_copy(format: Format, pages: &PageList, is_flattened: bool, source: &SourceFile) -> bool {
    format == Format::Pdf
        || !can_write_all_pages(format, pages)
        || (is_flattened && pages.count() == 1 && holds_layers(source))
}

fn holds_layers(source: &SourceFile) -> bool {
    source.path.as_deref().is_some_and(|path| Format::of(path).is_ok_and(Format::holds_layers))
}
