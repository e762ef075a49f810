//! The clipboard of Windows and macOS, through arboard. A picture goes as PNG and DIBV5 on the one, and
//! as TIFF on the other, each with its alpha.

use std::sync::Mutex;

use super::{NO_PICTURE, lock, open_copied, plain_text};
use crate::editor::Clipboard;
use crate::raster::{Picture, Progress, Size, check_memory};

/// The editor's clipboard on top of arboard's, which it opens on first use.
#[derive(Default)]
pub struct ArboardClipboard(Mutex<Option<arboard::Clipboard>>);

impl ArboardClipboard {
    /// Runs `action` on the open clipboard, and puts any failure into our own words.
    fn with<T>(
        &self,
        action: impl FnOnce(&mut arboard::Clipboard) -> Result<T, arboard::Error>,
    ) -> Result<T, String> {
        let result = match &mut *lock(&self.0) {
            Some(clipboard) => action(clipboard),
            unopened => arboard::Clipboard::new().and_then(|clipboard| action(unopened.insert(clipboard))),
        };
        result.map_err(|error| match error {
            arboard::Error::ContentNotAvailable => NO_PICTURE.into(),
            arboard::Error::ConversionFailure => {
                "the picture is damaged, or past the clipboard's limit of about 130 megapixels".into()
            }
            other => other.to_string().trim_end_matches('.').into(),
        })
    }
}

impl Clipboard for ArboardClipboard {
    fn put(&self, picture: &Picture, _: &Progress) -> Result<(), String> {
        // It is encoded in memory.
        check_memory(picture.bytes().len() as u64).map_err(|error| error.to_string())?;
        let image = arboard::ImageData {
            width: picture.width(),
            height: picture.rect().height(),
            bytes: picture.bytes().into(),
        };
        self.with(|clipboard| clipboard.set_image(image))
    }

    fn put_text(&self, text: &str) -> Result<(), String> {
        // Older programs on Windows show a bare line feed as nothing.
        let text = if cfg!(windows) { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text.into() };
        self.with(|clipboard| clipboard.set_text(text))
    }

    fn text(&self, _: &Progress) -> Option<String> {
        plain_text(&self.with(arboard::Clipboard::get_text).ok()?)
    }

    fn get(&self, progress: &Progress) -> Result<Picture, String> {
        // Files come first, because the Finder offers their icons as a picture too.
        let files = self.with(|clipboard| clipboard.get().file_list()).unwrap_or_default();
        if !files.is_empty() {
            return open_copied(&files, progress);
        }
        let image = self.with(arboard::Clipboard::get_image)?;
        let size = Size::within_limits(image.width as u64, image.height as u64);
        let mut picture = size.and_then(Picture::clear).map_err(|error| error.to_string())?;
        let bytes =
            image.bytes.get(..picture.bytes().len()).ok_or("the picture on the clipboard is cut short")?;
        picture.bytes_mut().copy_from_slice(bytes);
        Ok(picture)
    }
}
