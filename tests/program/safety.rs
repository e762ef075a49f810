//! Real faults: limits that the system enforces, and a process killed while it writes.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

#[cfg(target_os = "linux")]
use crate::made::*;
use crate::support::*;

/// Runs the program under a shell's `ulimit`.
fn limited(folder: &Folder, limit: &str, line: &str) -> Ran {
    folder
        .command("sh")
        .args(["-c", &format!("ulimit {limit} && exec \"$0\" {line}"), PROGRAM])
        .output()
        .unwrap()
        .into()
}

#[test]
fn running_out_of_room_leaves_the_old_file_whole_in_every_format() {
    let folder = Folder::new();
    for side in [60, 700] {
        folder.save("in.png", &noise(side, side, false));
        for name in ["a.png", "a.jpg", "a.bmp", "a.gif", "a.tif", "a.webp", "a.tga"] {
            folder.write(name, "precious");
            limited(&folder, "-f 1", &format!("apply in.png {name} turn0")).fails(1, &[name, "too large"]);
            assert_eq!(folder.read(name), b"precious");
        }
    }
    assert_eq!(folder.names().len(), 8, "no temporary file is left");
}

#[test]
fn a_kill_in_mid_write_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.save("in.png", &noise(1000, 1000, false));
    folder.write("out.tif", "precious");
    let mut child =
        folder.command(PROGRAM).args(["apply", "in.png", "out.tif", "stretch 500 500"]).spawn().unwrap();
    let is_growing = |name: &String| {
        name.ends_with(".tmp") && fs::metadata(folder.path(name)).is_ok_and(|file| file.len() > 0)
    };
    wait_until("it is writing", || folder.names().iter().any(is_growing));
    child.kill().unwrap();
    assert_eq!((child.wait().unwrap().code(), &folder.read("out.tif")[..]), (None, &b"precious"[..]));
}

#[test]
fn a_read_only_folder_is_an_error() {
    const NOBODY: u32 = 65_534;
    let folder = Folder::new();
    folder.save("in.png", &noise(9, 9, false));
    folder.write("out.png", "precious");
    // Root may write anywhere, so the program runs as someone else, from where they can reach it.
    fs::copy(PROGRAM, folder.path("program")).unwrap();
    for (name, mode) in [("in.png", 0o644), ("out.png", 0o666), ("", 0o555)] {
        fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    }
    let mut command = folder.command("./program");
    if fs::metadata(folder.root()).unwrap().uid() == 0 {
        command.uid(NOBODY);
    }
    // A process that another test forked during the copy may still hold the file open.
    let mut output = None;
    command.args(["apply", "in.png", "out.png", "H5"]);
    wait_until("the copy can run", || {
        output = command.output().ok();
        output.is_some()
    });
    fs::set_permissions(folder.root(), Permissions::from_mode(0o755)).unwrap();
    Ran::from(output.unwrap()).fails(1, &["out.png", "permission denied"]);
    assert_eq!(folder.read("out.png"), b"precious");
}

#[test]
fn permissions_and_symbolic_links_are_kept() {
    let folder = Folder::new();
    fs::create_dir(folder.path("real")).unwrap();
    folder.save("real/a.png", &noise(9, 5, false));
    fs::set_permissions(folder.path("real/a.png"), Permissions::from_mode(0o640)).unwrap();
    symlink("real/a.png", folder.path("link.png")).unwrap();
    symlink("real/new.png", folder.path("dangling.png")).unwrap();
    folder.run("apply link.png link.png turn90").succeeds();
    folder.convert("link.png", "dangling.png");
    folder.write("plain", "");
    let mode = |name| fs::metadata(folder.path(name)).unwrap().mode() & 0o777;
    assert!(folder.path("link.png").is_symlink() && folder.path("dangling.png").is_symlink());
    assert_eq!((mode("real/a.png"), mode("real/new.png")), (0o640, mode("plain")));
    assert_eq!(folder.picture("real/new.png").size().width, 5);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_past_the_limits_is_refused_before_allocating() {
    let folder = Folder::new();
    let mut huge_png = Vec::new();
    png::Encoder::new(&mut huge_png, 60_000, 60_000)
        .write_header()
        .unwrap()
        .write_chunk(png::chunk::IDAT, &[0; 9])
        .unwrap();
    let patched = |name: &str, find: &[u8], skip: usize, size: &[u8]| {
        folder.save(name, &flat(1, 1, "red"));
        let mut file = folder.read(name);
        let at = file.windows(find.len()).position(|window| window == find).unwrap() + skip;
        file[at..at + size.len()].copy_from_slice(size);
        file
    };
    for file in [
        huge_png,
        patched("a.jpg", &[0xff, 0xc0], 5, &[0xea, 0x60, 0xea, 0x60]),
        patched("a.bmp", b"BM", 18, &[0x60, 0xea, 0, 0, 0x60, 0xea, 0, 0]),
        patched("a.gif", b"GIF", 6, &[0x60, 0xea, 0x60, 0xea]),
        patched("a.tga", &[0], 12, &[0x60, 0xea, 0x60, 0xea]),
        tiff(&[(256, &[60_000]), (257, &[60_000]), (262, &[1])], &[0; 9]),
        b"P6 60000 60000 255\n".to_vec(),
    ] {
        folder.write("huge", file);
        limited(&folder, "-v 2000000", "apply huge out.png H1")
            .fails(1, &["huge", "60000×60000", "500 megapixels"]);
    }
    // Within the limits itself, but not once rotated: its pixels are never asked for.
    folder.write("large", b"P6 22000 22000 255\n");
    limited(&folder, "-v 2000000", "rotate large out.png --angle 45")
        .fails(1, &["large", "31114×31114", "500 megapixels"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_allocation_is_an_error_and_no_abort() {
    let folder = Folder::new();
    folder.save("in.png", &flat(800, 800, "red"));
    limited(&folder, "-v 1000000", "apply in.png out.png 'stretch 500 500; stretch 500 500'")
        .fails(1, &["not enough memory", "1600 MB"]);
    folder.write("large", b"P6 20000 20000 255\n");
    limited(&folder, "-v 1000000", "apply large out.png turn0").fails(1, &["large", "not enough memory"]);
}
