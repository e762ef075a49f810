//! Where a selection lands once the wizard has rotated it.

use std::sync::Arc;

use crate::document::Floating;
use crate::file::Metadata;
use crate::page::PageRotation;
use crate::raster::{Error, Point, Progress};
use crate::transform::{Canvas, PictureKind, RecipeOptions};

/// Rotates a selection that is level so far. Its pivot stays where it is on the picture.
pub fn rotate_selection(
    level: &Floating,
    rotation: &PageRotation,
    kind: PictureKind,
    searched: Option<&RecipeOptions>,
    progress: &Progress,
) -> Result<Floating, Error> {
    let size = level.shown().size();
    let result = Arc::new(rotation.apply(level.shown(), &Metadata::default(), searched, progress)?.picture);
    let mut level = level.clone();
    let (origin, pivot) = match rotation.rotation.pivot {
        Some(pivot) => {
            let on_picture = level.picture_from_local(pivot.position());
            let in_result = rotation.plan(size, searched)?.chain().locate(pivot.position());
            let [x, y] = (on_picture - in_result).map(|offset| offset.round() as i32);
            (Point::new(x, y), Some(on_picture))
        }
        None => (level.origin + size.centre(result.size()), None),
    };
    if rotation.own_recipe.is_none() && rotation.rotation.canvas == Canvas::Expand {
        // It remembers its level pixels, so that the next turn starts from those.
        level.set_pivot(pivot);
        return Ok(level.showing(
            origin,
            result,
            level.frame_turned_to(rotation.rotation.angle.degrees()),
            kind,
        ));
    }
    // A crop or an own recipe has made something new, which no frame round the level pixels describes.
    let mut floating = Floating::new(origin, result, None)?;
    floating.set_pivot(pivot);
    Ok(floating)
}
