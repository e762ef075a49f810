//! Rotates raw RGBA bytes with none of the library's features, and checks the result.

use shearpaint::{Method, Picture, Rgba, Rotation, Size};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Twenty red rows above ten blue ones.
    let bytes = [RED.repeat(40 * 20), BLUE.repeat(40 * 10)].concat();
    let picture = Picture::from_rgba(Size::new(40, 30), bytes)?;

    let rotation = Rotation::new("30".parse()?).method(Method::Pixel);
    let turned = rotation.apply(&picture, Rgba::TRANSPARENT)?;
    let size = turned.size();
    let bytes = turned.into_rgba();

    let count = |colour: [u8; 4]| bytes.chunks(4).filter(|&pixel| pixel == colour).count();
    assert_eq!([count(RED), count(BLUE)], [40 * 20, 40 * 10], "no pixel is lost or doubled");
    // The true bounds are 49.6 by 46.0.
    assert!(size.width.abs_diff(50) <= 4 && size.height.abs_diff(46) <= 4, "the result is {size}");
    println!("40×30 became {size}");
    Ok(())
}
