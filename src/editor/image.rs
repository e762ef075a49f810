//! Commands that change the whole picture, or the selection when there is one.

use std::sync::Arc;

use super::{Dialog, Done, Editor, Failure, StretchForm};
use crate::document::Floating;
use crate::draw::Region;
use crate::raster::{Error, Picture, Point, Progress, Rect, Rgba, Size};
use crate::transform::{Chain, Operation, Step};

impl Editor {
    /// What new corners are filled with, unless the person chooses otherwise.
    pub(super) fn transform_background(&self) -> Rgba {
        if self.document.selection().is_some() {
            Rgba::TRANSPARENT
        } else {
            self.document.background(self.kit.secondary)
        }
    }

    /// Makes any selection float, in an edit that is left open.
    pub(super) fn lift(&mut self) -> Result<Option<Floating>, Error> {
        let marked = self.document.selection().is_some() && self.document.floating().is_none();
        let hole = marked.then(|| self.document.background(self.kit.secondary));
        self.document.lift(self.kit.key(), hole)
    }

    /// The pixels that a command would act on, leaving everything as it is.
    pub(super) fn subject(&self) -> Result<Arc<Picture>, Error> {
        let selected = self.document.selected(self.kit.key())?;
        Ok(selected.as_ref().map_or(self.document.picture(), Floating::shown).clone())
    }

    /// Replaces the subject by what `work` makes of it, as one step. A selection keeps its centre
    /// unless `origin` is given.
    pub(super) fn rework(
        &mut self,
        name: String,
        origin: Option<Point>,
        work: impl FnOnce(&Picture, &Progress) -> Result<Picture, Failure> + Send + 'static,
    ) -> Done {
        let bounds = self.lift()?.map(|floating| floating.bounds());
        let subject = self.subject()?;
        self.start("Transforming", false, move |progress| {
            let result = Arc::new(work(&subject, progress)?);
            Ok(move |editor: &mut Self| {
                editor.wizard = None;
                match bounds {
                    Some(bounds) => {
                        let origin = origin.unwrap_or(bounds.origin() + bounds.size().centre(result.size()));
                        // The key colour was made clear beforehand. What looks like it now is ink.
                        editor.document.float(Some(Floating::new(origin, result, None)?));
                        editor.document.commit(&name);
                        editor.reach_for_selection();
                    }
                    None => editor.document.replace(&name, result),
                }
                Ok(())
            })
        });
        Ok(())
    }

    pub(super) fn transform(
        &mut self,
        name: String,
        operations: &[Operation],
        background: Rgba,
        origin: Option<Point>,
    ) -> Done {
        let chain = Chain::new(self.document.subject_bounds().size(), operations)?;
        self.rework(name, origin, move |picture, progress| Ok(chain.render(picture, background, progress)?))
    }

    pub(super) fn apply_step(&mut self, step: Step) -> Done {
        self.transform(step.caption(), &[Operation::Step(step)], Rgba::TRANSPARENT, None)
    }

    pub(super) fn open_stretch_form(&mut self) -> Done {
        self.dialogs.push(Dialog::Stretch(StretchForm::new(self.subject()?, self.transform_background())));
        Ok(())
    }

    pub(super) fn invert(&mut self) -> Done {
        self.rework("Invert colours".into(), None, |picture, _| {
            let mut inverted = picture.try_clone()?;
            inverted
                .pixels_mut()
                .iter_mut()
                .filter(|pixel| pixel.a > 0)
                .for_each(|pixel| *pixel = pixel.inverted());
            Ok(inverted)
        })
    }

    pub(super) fn delete(&mut self, name: &str) -> Done {
        self.lift()?;
        self.document.float(None);
        self.document.commit(name);
        Ok(())
    }

    pub(super) fn nudge(&mut self, by: Point) -> Done {
        if let Some(mut floating) = self.lift()? {
            floating.origin = floating.origin + by;
            self.document.float(Some(floating));
            self.document.commit("Nudge selection");
        }
        Ok(())
    }

    pub(super) fn crop(&mut self) -> Done {
        let Some(selected) = self.document.selected(None)? else { return Ok(()) };
        let background = self.document.background(self.kit.secondary);
        let mut cropped = Picture::filled(selected.bounds().size(), background)?;
        selected.put_on(&mut cropped, selected.origin);
        self.document.replace("Crop", Arc::new(cropped));
        Ok(())
    }

    /// The margin is whatever looks like the top left pixel, or is clear if any corner is.
    pub(super) fn trim(&mut self) -> Done {
        self.document.mark(None)?;
        let picture = self.document.picture().clone();
        self.start("Trimming", false, move |_| {
            let Rect { right, bottom, .. } = picture.rect();
            let corners = [(0, 0), (right - 1, 0), (0, bottom - 1), (right - 1, bottom - 1)];
            let corners = corners.map(|(x, y)| picture.row(y)[x as usize]);
            let content =
                picture.content(corners.into_iter().find(|corner| corner.a == 0).unwrap_or(corners[0]));
            let worthwhile = !content.is_empty() && content != picture.rect();
            let trimmed = worthwhile.then(|| picture.cropped(content, Rgba::TRANSPARENT)).transpose()?;
            Ok(|editor: &mut Self| {
                match trimmed {
                    Some(trimmed) => editor.document.replace("Trim margins", Arc::new(trimmed)),
                    None => editor.status = Some("There is no empty margin to trim.".into()),
                }
                Ok(())
            })
        });
        Ok(())
    }

    pub(super) fn clear(&mut self) -> Done {
        let background = self.document.background(self.kit.secondary);
        self.document.float(None);
        self.document.paint(Region::of_rect(self.document.picture().rect()).spans(), |_, _, _| background)?;
        self.document.commit("Clear");
        Ok(())
    }

    /// The new canvas has its top left corner at `origin` of the old.
    pub(super) fn set_canvas(&mut self, size: Size, origin: Point, background: Rgba) -> Done {
        let rect = Rect::at(origin, size.checked()?);
        if rect != self.document.picture().rect() {
            // What floats past the old edge is kept, as far as the new canvas holds it.
            let mut resized = self.document.picture().cropped(rect, background)?;
            if let Some(floating) = self.document.floating() {
                floating.put_on(&mut resized, origin);
            }
            self.document.replace("Canvas size", Arc::new(resized));
        }
        Ok(())
    }
}
