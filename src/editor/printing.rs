//! Printing, which is left to the system's PDF viewer.

use std::path::Path;
use std::sync::Arc;

use super::continuation::Continuation;
use super::task::{Cost, Work};
use crate::file::{Quality, SaveOptions, SourceFile, write_pages};

/// Opens a file in the program that the system has for it. It is never called on the editor's thread. A
/// failure is its cause, in words.
pub type Viewer = Arc<dyn Fn(&Path) -> Result<(), String> + Send + Sync>;

/// Writes every page to a PDF in a private folder, and hands that to `viewer`.
pub(super) fn print(source: &SourceFile, viewer: Viewer) -> Work {
    let name = Path::new(&source.name()).with_extension("pdf");
    Work::new("Preparing to print", Cost::Unknown, move |scene, progress| {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder =
            builder.prefix("shearpaint-").tempdir().map_err(|cause| format!("cannot print: {cause}"))?;
        let path = folder.path().join(name);
        let options = SaveOptions { quality: Quality::KEEP, strip: true, ..SaveOptions::default() };
        let written = write_pages(&path, &scene.contents(None)?, &options, progress)?;
        let missing =
            written.left_out().map(|pages| format!(" It lacks something. {pages}.")).unwrap_or_default();
        written.commit()?;
        progress.advance(0)?;
        viewer(&path).map_err(|cause| {
            format!("cannot print, because no PDF viewer opened: {cause}. Save As can write the PDF")
        })?;
        let words = "The picture was handed to your PDF viewer at its true size. Print it from there.";
        Ok(vec![Continuation::KeepPrinted(folder), Continuation::Banner(format!("{words}{missing}"))])
    })
}
