//! The zip round an OpenRaster file, and the limits on what it unpacks to.
//!
//! An entry is never unpacked past the size that the zip states for it, so those sizes and the headers of the
//! layers' PNGs are enough to refuse a file before any work is done on it.

use std::collections::HashSet;
use std::io::{Read, Seek, SeekFrom};

use zip::ZipArchive;
use zip::result::ZipError;

use super::super::{BoxedInput, png};
use crate::file::Cause;
use crate::file::ora::{
    LayerStack, MEDIA_TYPE, MERGED_ENTRY, STACK_ENTRY, THUMBNAIL_ENTRY, TYPE_ENTRY, check_stack_length,
};
use crate::raster::{MAX_LAYER_PIXELS, Size, zeroed_bytes};

/// How many bytes a file may unpack to, beyond its own length and all that its pixels can need.
const SPARE_BYTES: u64 = 64_000_000;
/// The most pixels in layers that only repeat another's entry, and so cost the file nothing.
const MOST_REPEATED_PIXELS: u64 = 64_000_000;
/// The signature and the first chunk of a PNG.
const PNG_HEADER_LENGTH: u64 = 33;

/// An open zip.
pub struct Archive<'a> {
    zip: ZipArchive<BoxedInput<'a>>,
    /// The length of the file.
    length: u64,
}

/// What a layer's entry holds.
#[derive(Clone, Copy, PartialEq)]
pub enum EntryKind {
    Png {
        bits: u8,
    },
    /// Such as SVG.
    Foreign,
}

impl<'a> Archive<'a> {
    /// Reads the zip's directory and `stack.xml`. A zip of any other kind is no picture.
    pub fn open(mut input: BoxedInput<'a>) -> Result<(Self, LayerStack), Cause> {
        let head = input.fill_buf()?;
        let says_openraster = memchr::memmem::find(&head[..head.len().min(128)], MEDIA_TYPE).is_some();
        let length = input.seek(SeekFrom::End(0))?;
        // The directory comes last, so it is what a file that is cut short lacks.
        let zip = ZipArchive::new(input).map_err(|error| Cause::from(error).in_short_file())?;
        let mut archive = Self { zip, length };
        if !says_openraster && archive.zip.index_for_name(STACK_ENTRY).is_none() {
            return Err(Cause::NotAPicture);
        }
        check_stack_length(archive.stated_size(STACK_ENTRY)?)?;
        let stack = LayerStack::parse(&archive.read(STACK_ENTRY)?)?;
        Ok((archive, stack))
    }

    /// Finds what each layer's entry holds, and fails if unpacking them would pass a limit.
    pub fn survey(&mut self, stack: &LayerStack) -> Result<Vec<EntryKind>, Cause> {
        let mut unpacked = 0_u64;
        for index in 0..self.zip.len() {
            unpacked = unpacked.saturating_add(self.zip.by_index_data(index)?.size());
        }
        let mut allowed = self.length + SPARE_BYTES + longest_png(stack.size, 16);
        let mut pixels = 0;
        let mut repeated_pixels = 0;
        let mut places = HashSet::new();
        let mut kinds = Vec::new();
        for layer in &stack.layers {
            let head = self.read_start(&layer.source, PNG_HEADER_LENGTH)?;
            let (Some(size), Some(&bits), true) =
                (png::size(&head), head.get(24), head.starts_with(b"\x89PNG"))
            else {
                if is_meant_as_png(&layer.source, &head) {
                    return Err(Cause::malformed(format_args!(
                        "{} does not begin as a PNG does",
                        layer.source
                    )));
                }
                kinds.push(EntryKind::Foreign);
                continue;
            };
            kinds.push(EntryKind::Png { bits });
            pixels += size.checked()?.area();
            allowed += longest_png(size, bits);
            // Two names may stand for the same bytes.
            let entry = self.zip.by_index_data(self.index_of(&layer.source)?)?;
            if !places.insert(entry.header_start()) {
                repeated_pixels += size.area();
                unpacked = unpacked.saturating_add(entry.size());
            }
        }
        let megapixels = |pixels: u64| pixels / 1_000_000;
        let excess = if pixels > MAX_LAYER_PIXELS {
            format!("its layers unpack to more than {} megapixels", megapixels(MAX_LAYER_PIXELS))
        } else if repeated_pixels > MOST_REPEATED_PIXELS {
            format!(
                "its layers repeat each other for more than {} megapixels",
                megapixels(MOST_REPEATED_PIXELS)
            )
        } else if unpacked > allowed {
            format!("it unpacks to over {} MB more than its pixels can need", SPARE_BYTES / 1_000_000)
        } else {
            return Ok(kinds);
        };
        Err(Cause::PastLimit(excess))
    }

    /// Whether it holds anything but the layers of `stack` and the entries that every such file has.
    pub fn has_extras(&self, stack: &LayerStack) -> bool {
        let layers = stack.layers.iter().map(|layer| layer.source.as_str());
        let known = layers.chain([TYPE_ENTRY, STACK_ENTRY, MERGED_ENTRY, THUMBNAIL_ENTRY]);
        let known: HashSet<usize> = known.filter_map(|name| self.index_of(name).ok()).collect();
        let is_folder = |name: &[u8]| name.ends_with(b"/");
        self.zip.file_names_raw().enumerate().any(|(index, name)| !known.contains(&index) && !is_folder(name))
    }

    /// Unpacks an entry whose stated size has been checked.
    pub fn read(&mut self, name: &str) -> Result<Vec<u8>, Cause> {
        let mut bytes = zeroed_bytes(self.stated_size(name)?)?;
        let mut entry = self.zip.by_index(self.index_of(name)?)?;
        // Only a read at the end finds a wrong checksum, or more bytes than were stated.
        match entry.read_exact(&mut bytes).and_then(|()| entry.read(&mut [0])).map_err(Cause::from) {
            Ok(0) => Ok(bytes),
            Err(Cause::Io(error)) if error.kind() != std::io::ErrorKind::InvalidInput => {
                Err(Cause::Io(error))
            }
            Ok(_) | Err(_) => {
                Err(Cause::malformed(format_args!("{name} does not unpack to what the zip states")))
            }
        }
    }

    /// Unpacks no more than the first `length` bytes of an entry.
    pub fn read_start(&mut self, name: &str, length: u64) -> Result<Vec<u8>, Cause> {
        let mut bytes = Vec::new();
        self.zip.by_index(self.index_of(name)?)?.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn stated_size(&self, name: &str) -> Result<u64, Cause> {
        Ok(self.zip.by_index_data(self.index_of(name)?)?.size())
    }

    /// Names are UTF-8 even where the zip does not say so, and some programs begin a layer's with a slash.
    fn index_of(&self, name: &str) -> Result<usize, Cause> {
        let find = |name: &str| self.zip.index_for_name_raw(name.as_bytes());
        let index = find(name).or_else(|| find(name.trim_start_matches("./").trim_start_matches('/')));
        index.ok_or_else(|| Cause::malformed(format_args!("it lacks {name}")))
    }
}

/// Whether an entry's name, or what is left of its first bytes, says that it is a PNG.
fn is_meant_as_png(name: &str, head: &[u8]) -> bool {
    name.to_ascii_lowercase().ends_with(".png")
        || head.starts_with(b"\x89PNG")
        || head.get(12..16) == Some(b"IHDR")
}

/// The length of a PNG whose pixels are not compressed at all, with room for its filters and its framing.
fn longest_png(size: Size, bits: u8) -> u64 {
    let bytes_a_pixel = if bits == 16 { 9 } else { 5 };
    size.area() * bytes_a_pixel
}

impl From<ZipError> for Cause {
    fn from(error: ZipError) -> Self {
        match error {
            ZipError::Io(error) => error.into(),
            ZipError::UnsupportedArchive(feature) => Self::unsupported_feature(feature),
            ZipError::CompressionMethodNotSupported(method) => {
                Self::Unsupported(format!("the zip's compression method {method}"))
            }
            _ => Self::Damaged,
        }
    }
}
