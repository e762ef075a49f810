//! `-` as IN or OUT, and `--format`.

use std::process::Stdio;

use crate::batches::crooked_page;
use crate::support::*;

#[test]
fn pipes_give_the_bytes_that_files_give() {
    let folder = Folder::new();
    folder.save("small.png", &noise(31, 20, true));
    folder.save("page.png", &crooked_page(3.0));
    folder.save("sky.jpg", &gradient(60, 40));
    let formats = ["png", "jpg", "bmp", "gif", "tif", "webp", "tga"];
    let applied = formats.map(|format| ("apply", "small.png", format, "turn90"));
    for (command, input, format, options) in applied.into_iter().chain([
        ("rotate", "sky.jpg", "jpg", "--angle 7 --timings"),
        ("straighten", "page.png", "png", ""),
        ("straighten", "sky.jpg", "jpg", ""),
        ("replay", "small.png", "gif", "--angle 90"),
        ("spin", "small.png", "png", "--frames 4"),
    ]) {
        folder.run(&format!("{command} {input} out.{format} {options}")).succeeds();
        let (ran, bytes) =
            folder.pipe(&format!("{command} - - {options} --format {format}"), &folder.read(input));
        ran.succeeds();
        assert!(bytes == folder.read(&format!("out.{format}")), "{command} to {format}");
    }
    assert!(!folder.path("-").exists());
    let (_, json) = folder.pipe("measure - --json", &folder.read("page.png"));
    let expected = folder.run("measure page.png --json").succeeds().out.replace("page.png", "-");
    assert_eq!(String::from_utf8(json).unwrap(), expected);
}

#[test]
fn a_run_that_fails_prints_no_part_of_a_picture() {
    let folder = Folder::new();
    folder.save("in.png", &noise(60, 40, false));
    let picture = folder.read("in.png");
    for (line, input, status, words) in [
        ("apply - - turn90", &picture[..], 2, "--format"),
        ("apply - - turn90 --format heic", &picture, 2, "heic"),
        ("apply - turn90 --into out", &picture, 2, "--into"),
        ("straighten - - --format png --json", &picture, 2, "--json"),
        ("replay - - --angle 5 --format png", &picture, 2, "GIF"),
        ("apply - - turn90 --format png", b"", 1, "standard input: the file is empty"),
        ("apply - - turn90 --format png", b"These are not pixels.", 1, "not a picture"),
        ("apply - - turn90 --format png", &picture[..200], 1, "cut short"),
        ("apply - - resize20000x1 --format webp", &picture, 1, "standard output"),
    ] {
        let (ran, bytes) = folder.pipe(line, input);
        assert!(bytes.is_empty(), "{line}");
        ran.fails(status, &[words]);
    }
    assert_eq!(folder.names(), ["in.png"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    folder.save("in.png", &noise(300, 300, false));
    for line in ["apply in.png - turn90 --format bmp", "plan 30", "measure in.png"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(PROGRAM).args(line.split(' ')).stdout(Stdio::from(writer)).output();
        assert_eq!(Ran::from(output.unwrap()).succeeds().err, "");
    }
}

#[test]
fn format_decides_whatever_the_name_says() {
    let folder = Folder::new();
    folder.save("a.png", &gradient(8, 6));
    folder.save("b.JPEG", &gradient(8, 6));
    assert_eq!(folder.run("apply a.png plain turn0 --format .GIF").succeeds().err, "");
    assert!(folder.read("plain").starts_with(b"GIF"));
    assert!(folder.run("apply a.png c.jpg turn0 --format png").succeeds().err.contains("its name says JPEG"));
    assert!(folder.read("c.jpg").starts_with(b"\x89PNG"));

    folder.run("apply a.png b.JPEG plain turn0 --into out --format jpeg").succeeds();
    for name in ["out/a.jpg", "out/b.JPEG", "out/plain.jpg"] {
        assert!(folder.read(name).starts_with(&[0xff, 0xd8]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn pages_are_not_lost_by_saving_over_the_file_that_is_standard_input() {
    let folder = Folder::new();
    let pages = crate::made::two_page_tiff();
    folder.write("scan.tif", &pages);
    let mut command = folder.command(PROGRAM);
    command.args(["apply", "-", "scan.tif", "turn 90", "--format", "png"]);
    let ran: Ran =
        command.stdin(std::fs::File::open(folder.path("scan.tif")).unwrap()).output().unwrap().into();
    ran.fails(1, &["other pages"]);
    assert!(folder.read("scan.tif") == pages);
}
