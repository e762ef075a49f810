//! Saves a sprite at evenly spaced headings, as a sheet of cells or as an animation.

use std::num::NonZeroU32;
use std::path::Path;

use super::{PageRef, TransformedPage};
use crate::file::{Cause, Delay, FileError, Format, MAX_PAGES, PageWriter, SaveOptions, Series};
use crate::raster::{Error, Progress, Rgba, Size};
use crate::transform::{Matrix, Rotation, Spin};

/// How the headings of a spin are put into one file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpinLayout {
    /// Equal cells, row by row.
    Sheet { columns: NonZeroU32 },
    /// Frames that play for ever.
    Animation,
}

impl SpinLayout {
    /// The kind of file that it needs.
    pub fn series(self) -> Series {
        match self {
            Self::Sheet { .. } => Series::Single,
            Self::Animation => Series::Animation { plays: 0 },
        }
    }
}

/// Everything that decides the file made from a sprite's spin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpinExport {
    /// It gives the method, the supersampling and the pivot. Its angle and canvas play no part.
    pub rotation: Rotation,
    pub frames: NonZeroU32,
    pub layout: SpinLayout,
    /// The colour around the sprite.
    pub background: Rgba,
}

impl SpinExport {
    /// The size of the sheet or of one frame, unless that is past the limits. It draws nothing.
    pub fn size(&self, sprite: Size) -> Result<Size, Error> {
        let spin = Spin::new(sprite, &self.rotation, self.frames)?;
        match self.layout {
            SpinLayout::Sheet { columns } => spin.sheet_size(columns),
            SpinLayout::Animation => Ok(spin.cell()),
        }
    }

    /// Saves the spin in the format that the extension of `path` names. Returns what the file lacks, in words.
    pub fn save(
        &self,
        sprite: PageRef<'_>,
        path: &Path,
        options: &SaveOptions,
        progress: &Progress,
    ) -> Result<Vec<&'static str>, FileError> {
        let format = Format::of(path)?;
        let mut writer =
            PageWriter::to_file(path, format, self.layout.series(), options).with_progress(progress);
        self.check(sprite.picture.size(), format).map_err(|cause| cause.saving(path))?;
        self.add_to(&mut writer, sprite, path, progress)?;
        writer.finish()
    }

    /// Fails at once if a file of this format cannot hold the spin.
    pub fn check(&self, sprite: Size, format: Format) -> Result<(), Cause> {
        if self.layout == SpinLayout::Animation && self.frames.get() as usize > MAX_PAGES {
            return Err(Cause::TooManyPages);
        }
        format.check(self.size(sprite)?)
    }

    /// Draws the spin into a writer that was made for [`SpinLayout::series`]. Errors call the file `name`.
    pub fn add_to(
        &self,
        writer: &mut PageWriter<'_>,
        sprite: PageRef<'_>,
        name: &Path,
        progress: &Progress,
    ) -> Result<(), FileError> {
        let failure = |error| Cause::from(error).saving(name);
        let spin = Spin::new(sprite.picture.size(), &self.rotation, self.frames).map_err(failure)?;
        if let SpinLayout::Sheet { columns } = self.layout {
            let sheet = self.draw_sheet(&spin, columns, sprite, progress).map_err(failure)?;
            return PageRef::from(&sheet).add_to(writer, None);
        }
        for frame in 0..spin.frames() {
            let chain = spin.chain(frame).map_err(failure)?;
            // The frames share one resolution, so none counts as lying on its side.
            let page =
                sprite.transformed(&chain, Matrix::IDENTITY, self.background, progress).map_err(failure)?;
            PageRef::from(&page).add_to(writer, Some(self.delay()))?;
        }
        Ok(())
    }

    /// A whole turn takes about two seconds, as far as frames of 0.02 to 0.12 s allow. Browsers slow down shorter ones.
    fn delay(&self) -> Delay {
        Delay((200 / self.frames).clamp(2, 12), 100)
    }

    fn draw_sheet(
        &self,
        spin: &Spin,
        columns: NonZeroU32,
        sprite: PageRef<'_>,
        progress: &Progress,
    ) -> Result<TransformedPage, Error> {
        let Self { background, .. } = *self;
        // The sheet counts its frames, so a frame does not count its own rows.
        let unwatched = &Progress::default();
        let deep_sheet = |deep| {
            spin.sheet(columns, background, progress, |chain| chain.render_deep(deep, background, unwatched))
        };
        let deep = sprite.deep.map(deep_sheet).transpose()?;
        let picture = match &deep {
            Some(deep) => deep.rounded()?,
            None => spin.sheet(columns, background, progress, |chain| {
                chain.render(sprite.picture, background, unwatched)
            })?,
        };
        let metadata = sprite.metadata.with_indices(sprite.picture.size(), |indices| {
            spin.sheet(columns, Rgba::TRANSPARENT, progress, |chain| {
                chain.render_indices(sprite.picture, indices, unwatched)
            })
        })?;
        Ok(TransformedPage { picture, deep, metadata, notice: None })
    }
}
