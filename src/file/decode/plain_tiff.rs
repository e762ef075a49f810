//! A TIFF file as the `tiff` crate is to see it, so that it unpacks kinds that it would refuse.

use std::io::{self, Read, Seek, SeekFrom};

use tiff::tags::Tag;

use super::exif::Directory;

/// Plain grey samples, however many, in whole tiles and the usual order of bits.
pub struct Plain<'a, R> {
    input: &'a mut R,
    position: u64,
    patches: Vec<(u64, u8)>,
    /// To be set once the tags have been read, if the pixel data has its lowest bits first.
    pub reverse_bits: bool,
}

impl<'a, R: Seek> Plain<'a, R> {
    pub fn new(input: &'a mut R, directory: &Directory) -> io::Result<Self> {
        const BLACK_IS_ZERO: u32 = 1;
        let mut patches = directory.patch(Tag::PhotometricInterpretation, BLACK_IS_ZERO);
        // The crate reads a tile at the picture's edge in pieces, which its LZW reader can fail at.
        for (side, tile) in [(Tag::ImageWidth, Tag::TileWidth), (Tag::ImageLength, Tag::TileLength)] {
            let padded = || directory.whole(side)?.checked_next_multiple_of(directory.whole(tile)?);
            patches.extend(padded().into_iter().flat_map(|padded| directory.patch(side, padded)));
        }
        input.rewind()?;
        Ok(Self { input, position: 0, patches, reverse_bits: false })
    }
}

impl<R: Read> Read for Plain<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let (start, end) = (self.position, self.position + count as u64);
        for &(position, byte) in self.patches.iter().filter(|(position, _)| (start..end).contains(position)) {
            buffer[(position - start) as usize] = byte;
        }
        if self.reverse_bits {
            buffer[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        self.position = end;
        Ok(count)
    }
}

impl<R: Seek> Seek for Plain<'_, R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.position = self.input.seek(position)?;
        Ok(self.position)
    }
}
