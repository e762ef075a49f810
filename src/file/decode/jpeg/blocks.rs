//! A JPEG opened to be turned or flipped with no loss, for which its pixels are not decoded.

use std::sync::Arc;

use super::{Coefficients, decode, read_headers, size_in};
use crate::file::metadata::{Orientation, Pixels};
use crate::file::segments::{JpegStructure, START};
use crate::file::{Cause, Dropped, Metadata};
use crate::raster::{Picture, Size};
use crate::transform::{Chain, Matrix};

/// A whole JPEG file, with its blocks as they are coded. Its size and its metadata are those of the upright
/// picture, just as [`open`](crate::open) gives them.
pub struct JpegBlocks<'a> {
    pub size: Size,
    pub metadata: Metadata,
    /// What the file holds that a turned one will not.
    pub dropped: Vec<Dropped>,
    pub(in crate::file) file: &'a [u8],
    /// `None` for a coding whose blocks cannot be read, and which can only be copied.
    pub(in crate::file) coefficients: Option<Coefficients>,
    /// What makes the stored pixels upright.
    pub(in crate::file) orientation: Orientation,
    /// The ICC profile as it is, even if it is one for inks.
    pub(in crate::file) profile: Option<Vec<u8>>,
    /// The stored pixels at some size, to make a thumbnail from.
    pub(in crate::file) preview: Picture,
}

impl<'a> JpegBlocks<'a> {
    /// `None` for what is no JPEG, or a damaged one.
    pub fn read(file: &'a [u8]) -> Result<Option<Self>, Cause> {
        /// Below this an eighth of the picture is smaller than a thumbnail, and decoding it all is quick.
        const LARGE: u32 = 1280;
        if !file.starts_with(&START) {
            return Ok(None);
        }
        let structure = JpegStructure::of(file);
        let Some(stored) = size_in(&structure) else { return Ok(None) };
        let (info, profile) = read_headers(&structure, file);
        let coefficients = Coefficients::read(file);
        let large = coefficients.as_ref().filter(|_| stored.width.max(stored.height) >= LARGE);
        let preview = match large.and_then(Coefficients::miniature) {
            Some(miniature) => miniature,
            None => match super::super::catch_panic(|| decode(&mut std::io::Cursor::new(file))) {
                Ok(decoded) if !decoded.info.dropped.iter().any(is_damage) => decoded.picture,
                Err(cause @ Cause::Picture(_)) => return Err(cause),
                Ok(_) | Err(_) => return Ok(None),
            },
        };
        let orientation = info.orientation.map(Orientation::from_exif).unwrap_or_default();
        let size = orientation.size_after(stored);
        let mut metadata = Metadata { dpi: info.dpi, contents: Arc::new(info.contents), indices: None };
        if orientation != Orientation::UPRIGHT {
            let recipe = orientation.recipe();
            metadata = metadata.transformed(&Chain::new(stored, &recipe.operations())?, recipe.matrix())?;
        }
        let metadata = metadata.opened_with(Pixels::Undecoded { size, preview: None }, orientation);
        Ok(Some(Self {
            size,
            metadata,
            dropped: info.dropped,
            file,
            coefficients,
            orientation,
            profile,
            preview,
        }))
    }

    /// Whether the turn or flip `matrix` can be made by moving the blocks, with nothing left for EXIF to say.
    pub fn fits(&self, matrix: Matrix) -> bool {
        match (&self.coefficients, self.orientation_after(matrix)) {
            (Some(coefficients), Some(orientation)) => coefficients.fit(orientation),
            _ => false,
        }
    }

    /// What shows the stored pixels as the upright ones look after `matrix`, if that only turns and flips.
    pub(in crate::file) fn orientation_after(&self, matrix: Matrix) -> Option<Orientation> {
        Some(self.orientation.then(Orientation::from_matrix(matrix)?))
    }
}

fn is_damage(dropped: &Dropped) -> bool {
    matches!(dropped, Dropped::Part | Dropped::Checksum)
}
