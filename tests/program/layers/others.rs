//! Checks against MyPaint, whose library runs with no display. `.ci/run` runs them.

use shearpaint::{Picture, Rgba, Size};

use super::files::*;
use crate::support::*;

/// Opens the first file that is named, and saves it as each of the others.
const THROUGH_MYPAINT: &str = "
import sys
sys.path.insert(0, '/usr/lib/mypaint')
import lib.document
document = lib.document.Document()
document.load(sys.argv[1])
for name in sys.argv[2:]:
    document.save(name)
document.cleanup()
";

#[test]
#[ignore = "needs MyPaint"]
fn mypaint_opens_our_layers_and_we_open_its_own() {
    // MyPaint's canvas is whole tiles of 64 px. It mixes colours in its own way, so nothing here is mixed.
    let chequer =
        |x: u32, y: u32| if (x / 4 + y / 4).is_multiple_of(2) { Rgba::BLACK } else { Rgba::TRANSPARENT };
    let squares = Picture::from_fn(Size::new(20, 12), chequer).unwrap();
    let layers = "<layer name='Faint' src='a' x='3' opacity='0.25' visibility='hidden' composite-op='svg:multiply'/>\
        <layer name='Zoë &amp; 写真' src='a' x='31' y='9'/><layer name='Ground' src='b'/>";
    let folder = Folder::new();
    folder.write("in.ora", ora(64, 128, layers, &[("a", &squares), ("b", &gradient(64, 128))]));
    folder.run("apply in.ora ours.ora turn90").succeeds();
    let mut python = folder.command("/usr/bin/python3");
    python.env("HOME", folder.root()).args(["-c", THROUGH_MYPAINT, "ours.ora", "theirs.ora", "theirs.png"]);
    Ran::from(python.output().unwrap()).succeeds();

    for name in ["theirs.png", "theirs.ora"] {
        assert!(difference(&folder.picture(name), &folder.picture("ours.ora")) <= 2, "{name}");
    }
    folder.convert("theirs.ora", "back.ora");
    let [ours, back] = ["ours.ora", "back.ora"].map(|name| layers_in(&folder.read(name)));
    // It has put its paper below the others.
    assert_eq!(back.len(), ours.len() + 1);
    for (ours, back) in ours.iter().zip(&back[1..]) {
        assert_eq!(ours.style, back.style);
        assert!(difference(&ours.picture, &back.picture) <= 2, "{}", ours.style);
    }
}
