//! TIFFs of several strips, in the compressions and the dialects that other programs write.

use std::io::Write;

use jpeg_encoder::{ColorType, SamplingFactor};
use shearpaint::Picture;

use super::{directory, jpeg};

/// A little-endian TIFF. `ahead` lies at offset 8, and the strips follow it. Each tag holds 32-bit numbers.
pub fn tiff_of_strips(tags: &[(u16, &[u32])], ahead: &[u8], strips: &[Vec<u8>]) -> Vec<u8> {
    let mut file = [b"II*\0\0\0\0\0", ahead].concat();
    let mut offsets = Vec::new();
    for strip in strips {
        offsets.push(file.len() as u32);
        file.extend(strip);
    }
    let lengths: Vec<u32> = strips.iter().map(|strip| strip.len() as u32).collect();
    let mut tags = [tags, &[(273, &offsets), (279, &lengths)]].concat();
    // A tag that the caller gives goes before the one made here.
    tags.sort_by_key(|(name, _)| *name);
    tags.dedup_by_key(|(name, _)| *name);
    let entry =
        |(name, numbers): (u16, &[u32])| (name, 4, numbers.iter().flat_map(|it| it.to_le_bytes()).collect());
    let start = file.len().next_multiple_of(2);
    file.resize(start, 0);
    file[4..8].copy_from_slice(&(start as u32).to_le_bytes());
    [file, directory(start, &tags.into_iter().map(entry).collect::<Vec<_>>(), 0)].concat()
}

/// An RGB picture in strips of five rows with the horizontal predictor, in Zstandard, in LZMA, and in
/// the LZW of before TIFF 6.
pub fn compressed_tiffs(picture: &Picture) -> Vec<Vec<u8>> {
    let size = picture.size();
    let mut samples = Vec::new();
    for row in picture.pixels().chunks(size.width as usize) {
        let levels: Vec<u8> = row.iter().flat_map(|pixel| [pixel.r, pixel.g, pixel.b]).collect();
        samples.extend(
            (0..levels.len()).map(|at| levels[at].wrapping_sub(if at < 3 { 0 } else { levels[at - 3] })),
        );
    }
    let compress = |compression: u32, strip: &[u8]| match compression {
        50000 => ruzstd::encoding::compress_to_vec(strip, ruzstd::encoding::CompressionLevel::Fastest),
        34925 => {
            let mut writer =
                lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
            writer.write_all(strip).unwrap();
            writer.finish().unwrap()
        }
        _ => weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8).encode(strip).unwrap(),
    };
    let file = |compression: u32| {
        let strips: Vec<_> =
            samples.chunks(5 * 3 * size.width as usize).map(|it| compress(compression, it)).collect();
        let tags: [(u16, &[u32]); 8] = [
            (256, &[size.width]),
            (257, &[size.height]),
            (258, &[8; 3]),
            (259, &[compression]),
            (262, &[2]),
            (277, &[3]),
            (278, &[5]),
            (317, &[2]),
        ];
        tiff_of_strips(&tags, &[], &strips)
    };
    [50000, 34925, 5].map(file).into()
}

/// Packs a text of ones and zeros, in which a `|` pads to the next byte and spaces mean nothing.
pub fn packed_bits(text: &str) -> Vec<u8> {
    let byte = |bits: &[u8]| (0..8).fold(0, |all, i| all << 1 | u8::from(bits.get(i) == Some(&b'1')));
    text.replace(' ', "").split('|').flat_map(|part| part.as_bytes().chunks(8).map(byte)).collect()
}

/// A Group 4 picture that is 8 pixels wide.
pub fn group_4(height: u32, more: &[(u16, &[u32])], codes: &str) -> Vec<u8> {
    let height = [height];
    tiff_of_strips(
        &[&[(256, &[8][..]), (257, &height), (259, &[4])], more].concat(),
        &[],
        &[packed_bits(codes)],
    )
}

/// One picture in old-style JPEG, with strips of 16 rows, in the manner of each writer that is known.
pub fn old_jpeg_tiffs(picture: &Picture) -> Vec<(&'static str, Vec<u8>)> {
    let size = picture.size();
    let encode = |picture: &Picture, interval: u32| {
        jpeg(picture, ColorType::Rgba, |encoder| {
            encoder.set_sampling_factor(SamplingFactor::F_2_2);
            encoder.set_restart_interval(interval as u16);
        })
    };
    let find = |file: &[u8], marker: u8| memchr::memmem::find(file, &[0xff, marker]).unwrap();
    let strip_jpegs: Vec<Vec<u8>> = picture
        .pixels()
        .chunks(16 * size.width as usize)
        .map(|pixels| {
            let mut strip = crate::support::flat(size.width, pixels.len() as u32 / size.width, "black");
            strip.pixels_mut().copy_from_slice(pixels);
            encode(&strip, 0)
        })
        .collect();
    // A scan's header for three channels is 14 bytes long.
    let scan = find(&strip_jpegs[0], 0xda);
    let (tables, headers) = (&strip_jpegs[0][..scan], &strip_jpegs[0][..scan + 14]);
    let bare: Vec<Vec<u8>> = strip_jpegs.iter().map(|it| it[scan + 14..it.len() - 2].to_vec()).collect();
    let first_begins_with = |start: &[u8]| [vec![[start, &bare[0]].concat()], bare[1..].to_vec()].concat();
    let in_equal_parts =
        |file: Vec<u8>| file.chunks(file.len().div_ceil(bare.len())).map(Vec::from).collect::<Vec<_>>();
    let with_restarts = encode(picture, size.width.div_ceil(16));

    // Each table's body follows its marker, its length and its number. Luma's comes first.
    let bodies = |marker: u8| -> Vec<u32> {
        memchr::memmem::find_iter(tables, &[0xff, marker]).map(|at| 8 + at as u32 + 5).collect()
    };
    let (steps, codes) = (bodies(0xdb), bodies(0xc4));
    let in_tags: [(u16, &[u32]); 3] = [
        (519, &[steps[0], steps[1], steps[1]]),
        (520, &[codes[0], codes[2], codes[2]]),
        (521, &[codes[1], codes[3], codes[3]]),
    ];
    let pointer: &[(u16, &[u32])] = &[(513, &[8])];
    let usual: [(u16, &[u32]); 7] = [
        (256, &[size.width]),
        (257, &[size.height]),
        (258, &[8; 3]),
        (259, &[6]),
        (262, &[6]),
        (277, &[3]),
        (278, &[16]),
    ];
    let file = |more: &[(u16, &[u32])], ahead: &[u8], strips: &[Vec<u8>]| {
        tiff_of_strips(&[&usual, more].concat(), ahead, strips)
    };
    vec![
        ("the scan's header in the first strip", file(pointer, tables, &first_begins_with(&headers[scan..]))),
        ("every header in the first strip", file(pointer, &[], &first_begins_with(headers))),
        ("every header ahead", file(pointer, headers, &bare)),
        ("no scan's header", file(pointer, tables, &bare)),
        ("tables in tags", file(&in_tags, tables, &bare)),
        ("a JPEG in each strip", file(&[], &[], &strip_jpegs)),
        ("one JPEG cut anywhere", file(pointer, &[], &in_equal_parts(encode(picture, 0)))),
        ("one JPEG with restarts cut anywhere", file(pointer, &[], &in_equal_parts(with_restarts))),
    ]
}
