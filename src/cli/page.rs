//! One page on its way through a subcommand, flat or in layers.

use crate::file::{Delay, FileError, LayeredPage, Metadata, Opened, PageWriter};
use crate::page::{PageRef, TransformedPage, transform_layers};
use crate::raster::{Error, Rgba};

/// One page or frame of IN, as a subcommand gets it.
#[derive(Clone, Copy)]
pub struct InputPage<'a> {
    /// Its picture is the flattened one, by which it is judged. It has layers only if OUT can hold them.
    pub opened: &'a Opened,
    /// For how long it shows, if it is a frame of an animation.
    pub delay: Option<Delay>,
}

impl InputPage<'_> {
    /// Whether more than one layer will be transformed.
    pub fn has_several_layers(self) -> bool {
        self.opened.layers.as_ref().is_some_and(|layers| layers.len() > 1)
    }

    /// Puts the picture, or each of its layers, through `transform`, which is given the colour for new corners.
    pub fn transformed(
        self,
        background: Rgba,
        mut transform: impl FnMut(PageRef<'_>, Rgba) -> Result<TransformedPage, Error>,
    ) -> Result<OutputPage, Error> {
        let Some(layers) = self.opened.layers.clone() else {
            return transform(self.opened.into(), background).map(OutputPage::Flat);
        };
        let page = LayeredPage { layers, metadata: self.opened.metadata.clone(), delay: self.delay };
        let (page, notice) = transform_layers(&page, background, transform)?;
        Ok(OutputPage::Layered { page, notice })
    }
}

/// What a subcommand made of a page.
pub enum PageOutcome {
    Changed(OutputPage),
    /// A file of only such pages can be copied instead of being encoded again.
    Unchanged,
}

/// A page that is ready for OUT.
pub enum OutputPage {
    Flat(TransformedPage),
    Layered { page: LayeredPage, notice: Option<String> },
}

impl OutputPage {
    pub fn metadata(&self) -> &Metadata {
        match self {
            Self::Flat(page) => &page.metadata,
            Self::Layered { page, .. } => &page.metadata,
        }
    }

    /// As [`TransformedPage::notice`].
    pub fn notice(&self) -> Option<&str> {
        match self {
            Self::Flat(page) => page.notice.as_deref(),
            Self::Layered { notice, .. } => notice.as_deref(),
        }
    }

    /// Its picture, or each of its layers from the bottom.
    pub fn pictures(&self) -> Vec<PageRef<'_>> {
        match self {
            Self::Flat(page) => vec![page.into()],
            Self::Layered { page, .. } => {
                page.layers.iter().map(|layer| PageRef::new(&layer.picture, &page.metadata)).collect()
            }
        }
    }

    /// Adds it to a file as the next page, or with a `delay` as the next frame.
    pub fn add_to(&self, writer: &mut PageWriter<'_>, delay: Option<Delay>) -> Result<(), FileError> {
        match self {
            Self::Flat(page) => PageRef::from(page).add_to(writer, delay),
            Self::Layered { page, .. } => writer.add_layered(page),
        }
    }
}

/// A page that has been through no transform.
impl From<Opened> for OutputPage {
    fn from(mut opened: Opened) -> Self {
        match opened.layers.take() {
            Some(layers) => Self::Layered {
                page: LayeredPage { layers, metadata: opened.metadata, delay: None },
                notice: None,
            },
            None => Self::Flat(opened.into()),
        }
    }
}
