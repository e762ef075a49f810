//! Animated WebPs, put together chunk by chunk.

use image::ImageFormat;
use shearpaint::{Picture, Size};

use super::by_image;

/// A frame's flag: its part is cleared once it has been shown.
pub const DISPOSED: u8 = 1;
/// A frame's flag: it replaces what is under it.
pub const NOT_BLENDED: u8 = 2;

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn three_bytes_each(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)).collect()
}

/// A lossless animation of parts, each with its even left and top, and its flags.
pub fn animated_webp(canvas: Size, parts: &[(Picture, [u32; 2], u8)]) -> Vec<u8> {
    let header = [vec![0x12, 0, 0, 0], three_bytes_each(&[canvas.width - 1, canvas.height - 1])].concat();
    let mut body = [b"WEBP".into(), chunk(b"VP8X", &header), chunk(b"ANIM", &[0; 6])].concat();
    for (part, [left, top], flags) in parts {
        let fields =
            three_bytes_each(&[left / 2, top / 2, part.size().width - 1, part.size().height - 1, 40]);
        let still = by_image(part, ImageFormat::WebP);
        body.extend(chunk(b"ANMF", &[&fields, &[*flags][..], &still[12..]].concat()));
    }
    chunk(b"RIFF", &body)
}
