//! Three whole jobs in the real window, by key and by mouse, as a person would do them.

use std::os::unix::fs::PermissionsExt;
use std::thread::sleep;
use std::time::Duration;

use shearpaint::{Canvas, Format, PageReader, PageWriter, Picture, Rgba, Rotation, Series, Size};

use crate::display::{Desktop, Running};
use crate::support::*;

const MAGENTA: Rgba = Rgba::new(255, 0, 254, 255);
const GREEN: Rgba = Rgba::new(0, 254, 1, 255);

/// A block of pixels, on screen or in a picture: its left, top, right and bottom, all inside it.
type Block = [i32; 4];

fn block_of(picture: &Picture, wanted: impl Fn(Rgba) -> bool) -> Option<Block> {
    let width = picture.size().width as i32;
    let found = (0..).zip(picture.pixels()).filter(|(_, pixel)| wanted(**pixel));
    found
        .map(|(index, _)| [index % width, index / width, index % width, index / width])
        .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
}

fn middle([left, top, right, bottom]: Block) -> [i32; 2] {
    [(left + right) / 2, (top + bottom) / 2]
}

fn pixel(picture: &Picture, x: usize, y: usize) -> Rgba {
    picture.pixels()[y * picture.size().width as usize + x]
}

impl Desktop {
    /// Starts the program where it finds no file dialog, so that it asks for a typed path, and where the only PDF
    /// viewer is a script that copies its file to `printed.pdf`.
    fn start_alone(&self, arguments: &[&str], title: &str) -> Running {
        let _ = std::fs::create_dir(self.folder.path("bin"));
        self.folder.write("bin/xdg-open", "#!/bin/sh\nexec /bin/cp \"$1\" printed.pdf\n");
        std::fs::set_permissions(self.folder.path("bin/xdg-open"), PermissionsExt::from_mode(0o755)).unwrap();
        let mut command = self.command(PROGRAM);
        let no_bus = format!("unix:path={}", self.folder.path("no-bus").display());
        command.args(arguments).env("PATH", self.folder.path("bin")).env("DBUS_SESSION_BUS_ADDRESS", no_bus);
        let program = Running(command.spawn().unwrap());
        self.wait_for_title(title);
        program
    }

    /// Where a colour is on the canvas, once it has come to rest. The panels, whose thumbnails and swatches may have
    /// it too, are left out.
    fn find(&self, colour: Rgba) -> Block {
        let mut found = None;
        wait_until(&format!("{colour} is on the canvas"), || {
            sleep(Duration::from_millis(300));
            let screen = self.screen();
            let between_panels = |x, y| {
                if (320..1100).contains(&x) && y < 720 {
                    pixel(&screen, x as usize, y as usize)
                } else {
                    Rgba::WHITE
                }
            };
            let now =
                block_of(&Picture::from_fn(screen.size(), between_panels).unwrap(), |pixel| pixel == colour);
            std::mem::replace(&mut found, now) == now && now.is_some()
        });
        found.unwrap()
    }

    fn drag(&self, [from_x, from_y]: [i32; 2], [to_x, to_y]: [i32; 2]) {
        let halfway = format!("{} {}", (from_x + to_x) / 2, (from_y + to_y) / 2);
        self.xdotool(&format!(
            "mousemove {from_x} {from_y} sleep 0.3 mousedown 1 sleep 0.3 mousemove {halfway} sleep 0.2 \
             mousemove {to_x} {to_y} sleep 0.3 mouseup 1 sleep 0.3"
        ));
    }

    fn save_as(&self, name: &str) {
        self.xdotool("key ctrl+shift+s sleep 2");
        self.xdotool(&format!("type {name}"));
        self.xdotool("key Return sleep 1");
    }
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool, xclip and ImageMagick"]
fn a_screenshot_is_marked_up_redacted_and_copied() {
    let desktop = Desktop::new();
    let colour = |x: u32, y: u32| match (x, y) {
        (0..8, 0..8) => MAGENTA,
        (300..420, 200..216) if x % 4 < 2 => GREEN,
        (40..200, 60..72) if x % 4 < 2 => Rgba::BLACK,
        _ => Rgba::WHITE,
    };
    desktop.folder.save("shot.png", &Picture::from_fn(Size::new(640, 400), colour).unwrap());
    let _program = desktop.start_alone(&["shot.png"], "shot.png");
    desktop.xdotool("key ctrl+1");
    let [left, top, ..] = desktop.find(MAGENTA);
    for (tool, from, to) in
        [("m", [30, 66], [210, 66]), ("l", [100, 300], [280, 220]), ("h", [290, 190], [430, 226])]
    {
        desktop.xdotool(&format!("key {tool}"));
        desktop.drag([left + from[0], top + from[1]], [left + to[0], top + to[1]]);
    }
    desktop.xdotool("key ctrl+c");
    let copied = desktop.wait_for_copy(|_| true);
    assert_eq!((copied.size(), block_of(&copied, |pixel| pixel == GREEN)), (Size::new(640, 400), None));
    assert_eq!(pixel(&copied, 362, 208), Rgba::BLACK, "the box is solid");
    let paper = pixel(&copied, 102, 66);
    assert!(
        paper.r > 240 && paper.b < 200 && pixel(&copied, 100, 66) == Rgba::BLACK,
        "the print is on yellow"
    );
    assert!((258..263).any(|y| pixel(&copied, 190, y).r < 100), "the line is there");
}

/// A page of print that leans by `degrees`, with a blot in its margin or without.
fn crooked_page(degrees: &str, blot: Option<Rgba>) -> Picture {
    let colour = |x: u32, y: u32| match (x, y, blot) {
        (220..260, 30..60, Some(blot)) => blot,
        (50..430, 90..500, _) if y % 20 < 10 && (x + (y / 20).pow(3)) % 11 % 7 < 3 => Rgba::BLACK,
        _ => Rgba::WHITE,
    };
    let page = Picture::from_fn(Size::new(480, 560), colour).unwrap();
    Rotation::new(degrees.parse().unwrap()).canvas(Canvas::Keep).apply(&page, Rgba::WHITE).unwrap()
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool, ImageMagick and Poppler"]
fn a_scan_of_three_pages_is_straightened_mended_saved_and_printed() {
    let desktop = Desktop::new();
    let path = desktop.folder.path("scan.tif");
    let mut writer = PageWriter::to_file(&path, Format::Tiff, Series::Pages, &Default::default());
    for page in [crooked_page("2.5", None), crooked_page("-3", Some(MAGENTA)), crooked_page("1.5", None)] {
        writer.add(&page, &Default::default(), None).unwrap();
    }
    writer.finish().unwrap();
    let _program = desktop.start_alone(&["scan.tif"], "scan.tif");

    // Alt+P switches to all pages.
    desktop.xdotool("key ctrl+shift+r alt+p ctrl+Return");
    desktop.wait_for_title("*scan.tif");
    desktop.xdotool("key Next ctrl+1 s sleep 1");
    let [left, top, right, bottom] = desktop.find(MAGENTA);
    desktop.drag([left - 10, top - 10], [right + 10, bottom + 10]);
    desktop.xdotool("key Delete ctrl+s");
    desktop.wait_for_title("scan.tif");

    let pages: Vec<Picture> =
        PageReader::from_file(&path).unwrap().map(|page| page.unwrap().opened.picture).collect();
    assert_eq!(pages.len(), 3);
    for page in &pages {
        assert!(shearpaint::straightening_angle(page, 20.0).unwrap().degrees().abs() < 0.1);
        assert_eq!(block_of(page, |pixel| pixel.r.abs_diff(pixel.g) > 40), None, "the blot is gone");
    }

    desktop.xdotool("key ctrl+p");
    wait_until("the viewer has the PDF", || desktop.folder.path("printed.pdf").exists());
    desktop.xdotool("sleep 1");
    desktop.save_as("scan.pdf");
    wait_until("the PDF is saved", || desktop.folder.path("scan.pdf").exists());
    for name in ["printed.pdf", "scan.pdf"] {
        let about = Ran::from(desktop.command("pdfinfo").arg(name).output().unwrap()).succeeds().out;
        assert!(about.lines().any(|line| line.split_whitespace().eq(["Pages:", "3"])), "{name}: {about}");
    }
}

#[test]
#[ignore = "needs Xvfb, openbox, xdotool and ImageMagick"]
fn an_arm_on_a_second_layer_turns_about_its_shoulder_and_survives_a_kill() {
    let desktop = Desktop::new();
    // The shoulder is at 200,100 and the elbow at 260,100.
    let colour = |x: u32, y: u32| match (x, y) {
        (188..213, 88..113) => MAGENTA,
        (248..273, 88..113) => GREEN,
        _ => Rgba::WHITE,
    };
    let body = Picture::from_fn(Size::new(480, 320), colour).unwrap();
    desktop.folder.save("body.png", &body);
    let program = desktop.start_alone(&["body.png"], "body.png");
    desktop.xdotool("key ctrl+1 ctrl+shift+l l");
    let [x, y] = middle(desktop.find(MAGENTA));
    desktop.drag([x, y], [x + 120, y]);
    desktop.xdotool("key Return ctrl+r 9 0 sleep 1");
    desktop.drag(middle(desktop.find(GREEN)), middle(desktop.find(MAGENTA)));
    desktop.xdotool("key ctrl+Return sleep 5");
    drop(program);

    let _program = desktop.start_alone(&[], "Untitled");
    desktop.xdotool("key Return");
    desktop.wait_for_title("*body.png");
    desktop.save_as("figure.ora");
    desktop.wait_for_title("figure.ora");
    let [left, top, right, bottom] =
        block_of(&desktop.folder.picture("figure.ora"), |pixel| pixel == Rgba::BLACK).unwrap();
    let hangs_down = [left - 200, right - 200, top - 100, bottom - 220].iter().all(|gap| gap.abs() <= 5);
    assert!(hangs_down, "the arm is at {left},{top} to {right},{bottom}");

    // The body is whole under the arm.
    desktop.xdotool("key ctrl+a Delete ctrl+s sleep 2");
    desktop.wait_for_title("figure.ora");
    assert_eq!(desktop.folder.picture("figure.ora"), body);
}
