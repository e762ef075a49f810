//! The chunks that a PNG is made of.

pub const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The bytes of a chunk's length and name, which come before its body, and of the checksum after it.
const HEAD: usize = 8;
const CHECKSUM: usize = 4;

/// One chunk of a PNG in memory.
pub struct PngChunk<'a> {
    pub name: &'a [u8; 4],
    /// All of it, from its length to its checksum. In a file that is cut short, that is as much as is there.
    pub bytes: &'a [u8],
}

impl<'a> PngChunk<'a> {
    pub fn body(&self) -> &'a [u8] {
        self.bytes.get(HEAD..self.bytes.len() - CHECKSUM).unwrap_or_default()
    }
}

/// The chunks that follow a file's signature. Their checksums are not checked.
pub fn chunks_of(file: &[u8]) -> impl Iterator<Item = PngChunk<'_>> {
    let mut rest = file.get(SIGNATURE.len()..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (length, after_length) = rest.split_first_chunk()?;
        let name = after_length.first_chunk()?;
        let end = (u32::from_be_bytes(*length) as usize).saturating_add(HEAD + CHECKSUM).min(rest.len());
        Some(PngChunk { name, bytes: rest.split_off(..end)? })
    })
}

/// The bodies of a file's `IDAT` chunks, which together are its deflated pixels.
pub fn pixel_data(file: &[u8]) -> impl Iterator<Item = &[u8]> {
    chunks_of(file).filter(|chunk| chunk.name == b"IDAT").map(|chunk| chunk.body())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_cut_short_gives_the_chunks_that_have_a_name() {
        let file = [SIGNATURE, b"\0\0\0\x02IDATab----", b"\0\0\0\0IEND----"].concat();
        assert_eq!(pixel_data(&file).collect::<Vec<_>>(), [b"ab"]);
        for length in 0..=file.len() {
            let chunks: Vec<_> = chunks_of(&file[..length]).collect();
            assert_eq!(chunks.len(), usize::from(length >= 16) + usize::from(length >= 30));
            assert!(chunks.iter().all(|chunk| b"ab".starts_with(chunk.body())));
        }
    }
}
