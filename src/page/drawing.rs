//! Draws a chain of operations on a page: on its pixels at their full depth, and on its metadata.

use crate::file::{Delay, FileError, Metadata, Opened, PageWriter};
use crate::raster::{DeepPicture, Error, Picture, Progress, Rgba};
use crate::transform::{Angle, Chain, Matrix, Operation};

/// A page to transform or to save.
#[derive(Clone, Copy)]
pub struct PageRef<'a> {
    pub picture: &'a Picture,
    /// The same pixels with 16 bits a channel, if the file has them and they are to be kept.
    pub deep: Option<&'a DeepPicture>,
    pub metadata: &'a Metadata,
}

/// A page after a transform.
pub struct TransformedPage {
    pub picture: Picture,
    /// As [`PageRef::deep`].
    pub deep: Option<DeepPicture>,
    pub metadata: Metadata,
    /// What to tell the person, if the page's resolution had to change.
    pub notice: Option<String>,
}

impl<'a> PageRef<'a> {
    /// A page of 8 bits a channel.
    pub fn new(picture: &'a Picture, metadata: &'a Metadata) -> Self {
        Self { picture, deep: None, metadata }
    }

    /// Draws `chain` on the page. Its two resolutions are swapped if `matrix` lays it on its side.
    pub fn transformed(
        self,
        chain: &Chain,
        matrix: Matrix,
        background: Rgba,
        progress: &Progress,
    ) -> Result<TransformedPage, Error> {
        let deep = self.deep.map(|deep| chain.render_deep(deep, background, progress)).transpose()?;
        let picture = match &deep {
            Some(deep) => deep.rounded()?,
            None => chain.render(self.picture, background, progress)?,
        };
        Ok(TransformedPage {
            picture,
            deep,
            metadata: self.metadata.transformed(chain, matrix)?,
            notice: None,
        })
    }

    /// The page with square pixels, if it needs them to be rotated by `angle` truly on paper.
    pub fn with_square_pixels(
        self,
        angle: Angle,
        progress: &Progress,
    ) -> Result<Option<TransformedPage>, Error> {
        let Some((picture, metadata)) = self.metadata.with_square_pixels(self.picture, angle, progress)?
        else {
            return Ok(None);
        };
        let stretch = Chain::new(self.picture.size(), &[Operation::Resize(picture.size())])?;
        let deep =
            self.deep.map(|deep| stretch.render_deep(deep, Rgba::TRANSPARENT, progress)).transpose()?;
        Ok(Some(TransformedPage { picture, deep, metadata, notice: Some(self.metadata.squaring_notice()) }))
    }

    /// Adds it to a file as the next page, or with a `delay` as the next frame.
    pub fn add_to(self, writer: &mut PageWriter<'_>, delay: Option<Delay>) -> Result<(), FileError> {
        match self.deep {
            Some(deep) => writer.add_deep(deep, self.picture, self.metadata, delay),
            None => writer.add(self.picture, self.metadata, delay),
        }
    }
}

impl<'a> From<&'a Opened> for PageRef<'a> {
    fn from(page: &'a Opened) -> Self {
        Self { picture: &page.picture, deep: page.deep.as_ref(), metadata: &page.metadata }
    }
}

impl<'a> From<&'a TransformedPage> for PageRef<'a> {
    fn from(page: &'a TransformedPage) -> Self {
        Self { picture: &page.picture, deep: page.deep.as_ref(), metadata: &page.metadata }
    }
}

/// A page that has been through no transform.
impl From<Opened> for TransformedPage {
    fn from(Opened { picture, deep, metadata, .. }: Opened) -> Self {
        Self { picture, deep, metadata, notice: None }
    }
}
