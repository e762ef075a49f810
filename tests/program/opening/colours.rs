//! Pictures whose stored levels are not yet the colours to show: HDR, and premultiplied alpha.

use shearpaint::{Dropped, Picture, Rgba, Size, open_bytes};

use crate::made::heif::*;
use crate::made::with_chunk;
use crate::support::*;

/// Diffuse white, 203 nits, as a 16-bit level of each transfer.
const WHITE: [(u8, u16); 2] = [(PQ, 38056), (HLG, 49151)];

/// One row of 16-bit RGB in BT.2020.
fn hdr_png(transfer: u8, pixels: &[[u16; 3]]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, pixels.len() as u32, 1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_depth(png::BitDepth::Sixteen);
    let bytes: Vec<u8> = pixels.as_flattened().iter().flat_map(|level| level.to_be_bytes()).collect();
    encoder.write_header().unwrap().write_image_data(&bytes).unwrap();
    with_chunk(file, b"cICP", &[9, transfer, 0, 1])
}

#[test]
fn hdr_white_is_white_in_every_format() {
    let folder = Folder::new();
    for (transfer, white) in WHITE {
        let grey = (white / 257) as u8;
        let levels = Picture::from_fn(Size::new(16, 16), |x, _| {
            if x < 8 { Rgba::new(grey, grey, grey, 255) } else { Rgba::BLACK }
        });
        let mut files = vec![hdr_png(transfer, &[[[white; 3]; 8], [[0; 3]; 8]].concat())];
        files.extend(cfg!(feature = "heic").then(|| hdr_heic(&levels.unwrap(), transfer)));
        files.extend(hdr_avifs(transfer).into_iter().filter(|_| cfg!(feature = "avif")));
        for (index, file) in files.into_iter().enumerate() {
            folder.write("in", file);
            assert!(folder.convert("in", "out.bmp").err.contains("tone-mapped"), "{transfer} {index}");
            for picture in [folder.picture("in"), folder.picture("out.bmp")] {
                let (left, right) = (picture.pixels()[2], picture.pixels()[13]);
                assert!(
                    left.r.min(left.g).min(left.b) >= 245 && right.g <= 2,
                    "{transfer} {index}: {left} {right}"
                );
            }
        }
    }
}

#[test]
fn tone_mapping_keeps_the_middle_tones_and_tells_highlights_apart() {
    // In PQ: 18% of white, white, 1,000 and 4,000 nits, and a red that is inside sRGB.
    let pixels = [[26928; 3], [38056; 3], [49271; 3], [59150; 3], [29000, 20000, 16000]];
    let opened = open_bytes(&hdr_png(PQ, &pixels)).unwrap();
    assert!(opened.dropped.contains(&Dropped::Hdr) && opened.dropped.contains(&Dropped::Depth));
    let &[grey, white, bright, peak, red] = opened.picture.pixels() else { panic!("{:?}", opened.picture) };
    assert!((116..=120).contains(&grey.g), "{grey}");
    assert!(
        225 <= white.g && white.g < bright.g && bright.g < peak.g && peak.g == 255,
        "{white} {bright} {peak}"
    );
    // BT.2020's primaries are purer than sRGB's, so in sRGB the red has less of the others.
    assert!(red.r > 150 && red.g < 50 && red.b < 45, "{red}");
}

#[test]
fn a_profile_can_say_that_a_picture_is_hdr() {
    let profile = moxcms::ColorProfile::new_bt2020_pq().encode().unwrap();
    let file = crate::made::png(&flat(2, 2, "#949494"), |info| info.icc_profile = Some(profile.into()));
    let opened = open_bytes(&file).unwrap();
    assert!(opened.dropped == [Dropped::Hdr] && difference(&opened.picture, &flat(2, 2, "white")) <= 3);
}

#[test]
fn premultiplied_heic_and_avif_have_their_full_colour() {
    for (is_built, feature, file) in [
        (cfg!(feature = "heic"), "heic", premultiplied_heic()),
        (cfg!(feature = "avif"), "avif", premultiplied_avif()),
    ] {
        let result = open_bytes(&file);
        if is_built {
            let picture = result.unwrap().picture;
            assert!(
                difference(&picture, &flat(16, 16, "#f0782880")) <= 4,
                "{feature}: {}",
                picture.pixels()[0]
            );
        } else {
            assert!(result.unwrap_err().to_string().contains(&format!("needs the `{feature}` feature")));
        }
    }
}
