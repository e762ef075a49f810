//! Pages and files for the tests of storing, saving and recovering them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::file::tags::{ASCII, Directory, LONG, Order, RATIONAL, Reader, SHORT, tag};
use crate::file::{
    Delay, Format, LayeredPage, Metadata, OpenedPages, PageContent, PageReader, PageWriter, Pages, Quality,
    SaveOptions, Series, StoredPage, open_pages, write_pages,
};
use crate::raster::{BlendMode, Layer, LayerOpacity, LayerStyle, Picture, Progress, Rgba, Size};
use crate::testing::noise;

pub const KEEP: SaveOptions = SaveOptions { quality: Quality::KEEP, background: Rgba::WHITE, strip: false };
pub const ARTIST: u16 = 315;

/// A folder that is deleted when it is dropped.
pub struct TestFolder(tempfile::TempDir);

impl TestFolder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and opens it.
    pub fn open(&self, name: &str, bytes: &[u8]) -> OpenedPages {
        std::fs::write(self.path(name), bytes).unwrap();
        open_pages(&self.path(name), &Progress::new()).unwrap()
    }

    /// Saves a document, and returns the file's bytes and its losses.
    pub fn save(&self, name: &str, pages: &Pages, options: &SaveOptions) -> (Vec<u8>, Vec<String>) {
        let written = write_pages(&self.path(name), pages, options, &Progress::new()).unwrap();
        let losses = written.losses();
        written.commit().unwrap();
        (std::fs::read(self.path(name)).unwrap(), losses)
    }
}

pub fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// A document of these pages, none of which is in memory.
pub fn untouched(series: Series, pages: &[StoredPage]) -> Pages {
    Pages { series, pages: pages.iter().cloned().map(PageContent::Stored).collect() }
}

pub fn load(page: &StoredPage) -> LayeredPage {
    page.load(&Progress::new()).unwrap().0
}

/// Every page of a file, as the reader that goes through them in order gives it.
pub fn pages_of(file: &[u8]) -> Vec<LayeredPage> {
    PageReader::from_bytes(file).unwrap().map(|page| page.unwrap().into_layered().0).collect()
}

pub fn flat_page(picture: Picture) -> LayeredPage {
    let layers = vec![Layer { picture: Arc::new(picture), style: LayerStyle::default() }];
    LayeredPage { layers, metadata: Metadata::default(), delay: None }
}

/// The page with its first pixel changed.
pub fn painted(mut page: LayeredPage) -> LayeredPage {
    let first = &mut Arc::make_mut(&mut page.layers[0].picture).pixels_mut()[0];
    *first = if *first == Rgba::BLACK { Rgba::WHITE } else { Rgba::BLACK };
    page
}

/// A page with a layer in each blend mode, whose clear pixels have colours.
pub fn layered_page() -> LayeredPage {
    let layer = |(index, blend): (usize, BlendMode)| {
        let mut picture = noise(9, 7, true);
        picture.pixels_mut().rotate_left(index);
        let opacity = LayerOpacity::from_fraction(index as f32 / 29.0);
        let style = LayerStyle { name: format!("Arm «{index}»"), opacity, visible: index % 3 > 0, blend };
        Layer { picture: Arc::new(picture), style }
    };
    LayeredPage {
        layers: BlendMode::ALL.into_iter().enumerate().map(layer).collect(),
        metadata: Metadata { dpi: Some([11_811.0 * 0.0254, 1.0 / 0.003]), ..Metadata::default() },
        delay: Some(Delay(1, 30)),
    }
}

#[track_caller]
pub fn assert_same(one: &LayeredPage, other: &LayeredPage) {
    assert_eq!((&one.layers, &one.metadata, one.delay), (&other.layers, &other.metadata, other.delay));
}

/// A photo's JPEG, with a resolution.
pub fn jpeg() -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 70);
    encoder.set_density(jpeg_encoder::PixelDensity::dpi(300));
    encoder.encode(noise(32, 16, false).bytes(), 32, 16, jpeg_encoder::ColorType::Rgba).unwrap();
    file
}

/// An animation in which a square moves, and the frame at each index shows for 10 ms more than the last.
pub fn animation(format: Format, count: u32, size: Size, metadata: &Metadata) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = PageWriter::to_stream(&mut file, format, Series::Animation { plays: 3 }, &KEEP);
    for index in 0..count {
        let colour = |x: u32, y: u32| match (x.wrapping_sub(3 * index), y) {
            (0..4, 0..4) => Rgba::new(255, index as u8, 0, 255),
            _ => Rgba::new(x as u8 / 8 * 8, y as u8 / 64 * 64, 90, 255),
        };
        let delay = Delay::from_millis(20 + 10 * index);
        writer.add(&Picture::from_fn(size, colour).unwrap(), metadata, Some(delay)).unwrap();
    }
    writer.finish().unwrap();
    file
}

/// A page of a TIFF: its tags, and its strips.
pub type TiffPage = (Directory, Vec<Vec<u8>>);

/// An uncompressed page in strips of one row, whose samples are arbitrary.
pub fn plain_tiff_page(order: Order, size: Size, bits: u64, samples: u64, seed: u64) -> TiffPage {
    let mut tags = Directory::new(order);
    tags.set(tag::WIDTH, LONG, &[size.width.into()]);
    tags.set(tag::HEIGHT, LONG, &[size.height.into()]);
    tags.set(tag::BITS, SHORT, &vec![bits; samples as usize]);
    tags.set(tag::COMPRESSION, SHORT, &[1]);
    tags.set(tag::SAMPLES, SHORT, &[samples]);
    tags.set(tag::PHOTOMETRIC, SHORT, &[[1, 1, 2, 5][samples as usize - 1]]);
    tags.set(tag::ROWS_PER_STRIP, LONG, &[1]);
    tags.set(tag::RESOLUTION[0], RATIONAL, &[200 + seed, 1]);
    tags.set(tag::RESOLUTION[1], RATIONAL, &[100, 1]);
    tags.set_bytes(ARTIST, ASCII, b"Someone\0".into());
    let mut random = fastrand::Rng::with_seed(seed);
    let length = (u64::from(size.width) * bits * samples).div_ceil(8) as usize;
    let row = |_| {
        let mut row = vec![0; length];
        random.fill(&mut row);
        row
    };
    (tags, (0..size.height).map(row).collect())
}

/// Big-endian pages of 16 bits, of CMYK, of JPEG and of one bit, each with its number.
pub fn mixed_tiff_pages() -> Vec<TiffPage> {
    let page = |bits, samples, seed| plain_tiff_page(Order::Big, Size::new(32, 16), bits, samples, seed);
    let mut pages = vec![page(16, 3, 0), page(8, 4, 1), page(8, 3, 2), page(1, 1, 3)];
    pages[2].1 = vec![jpeg()];
    for (name, value) in [(tag::COMPRESSION, 7), (tag::PHOTOMETRIC, 6), (tag::ROWS_PER_STRIP, 16)] {
        pages[2].0.set(name, SHORT, &[value]);
    }
    pages[3].0.set(tag::ORIENTATION, SHORT, &[6]);
    for (index, (tags, _)) in (0..).zip(&mut pages) {
        tags.set(tag::PAGE_NUMBER, SHORT, &[index, 4]);
    }
    pages
}

/// A TIFF that is too long to be copied into memory.
pub fn large_tiff() -> Vec<u8> {
    let file = tiff(&Vec::from_iter(
        (0..5).map(|seed| plain_tiff_page(Order::Little, Size::new(1000, 900), 8, 1, seed)),
    ));
    assert!(file.len() as u64 > super::bytes::LONGEST_FILE_IN_MEMORY);
    file
}

/// A file of these pages, in which each one's tags come before its strips.
pub fn tiff(pages: &[TiffPage]) -> Vec<u8> {
    let order = pages[0].0.order;
    let mut file = order.header(8);
    for (index, (tags, strips)) in pages.iter().enumerate() {
        let mut tags = tags.clone();
        let lengths: Vec<u64> = strips.iter().map(|strip| strip.len() as u64).collect();
        tags.set(tag::STRIP_LENGTHS, LONG, &lengths);
        tags.set(tag::STRIP_OFFSETS, LONG, &lengths);
        let start = file.len();
        let data = (start + tags.encode(0).0.len()) as u64;
        let offsets = lengths.iter().scan(data, |next, length| Some(std::mem::replace(next, *next + length)));
        tags.set(tag::STRIP_OFFSETS, LONG, &offsets.collect::<Vec<_>>());
        let (bytes, pointer) = tags.encode(start as u64);
        file.extend(bytes.iter().chain(&strips.concat()));
        file.resize(file.len().next_multiple_of(2), 0);
        let next = if index + 1 < pages.len() { file.len() as u64 } else { 0 };
        file[start + pointer..][..4].copy_from_slice(&order.bytes(next, 4));
    }
    file
}

/// The opposite of [`tiff`].
pub fn tiff_pages(bytes: &[u8]) -> Vec<TiffPage> {
    let mut file = Reader::new(std::io::Cursor::new(bytes)).unwrap();
    let mut pages = Vec::new();
    let mut place = file.first;
    while place != 0 {
        let found = file.directory(place, u64::MAX).unwrap();
        let mut tags = found.directory;
        let places = tags.numbers(tag::STRIP_OFFSETS).into_iter().zip(tags.numbers(tag::STRIP_LENGTHS));
        let strips =
            places.map(|(start, length)| bytes[start as usize..][..length as usize].to_vec()).collect();
        tags.values.retain(|name, _| ![tag::STRIP_OFFSETS, tag::STRIP_LENGTHS].contains(name));
        for value in tags.values.values_mut() {
            if let crate::file::tags::Value::Data { place, .. } = value {
                *place = None;
            }
        }
        pages.push((tags, strips));
        place = found.next;
    }
    pages
}
