//! What the tests share: a folder to run the program in, and simple pictures.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use shearpaint::{Opened, Picture, Rgba, Size};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_shearpaint");

/// A folder to run the program in.
pub struct Folder(tempfile::TempDir);

/// How a run ended.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:?}");
        self
    }

    /// With one line on standard error that has each of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) {
        assert_eq!((self.status, self.err.lines().count(), &*self.out), (Some(status), 1, ""), "{self:?}");
        assert!(words.iter().all(|word| self.err.contains(word)), "{self:?} lacks one of {words:?}");
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn save(&self, name: &str, picture: &Picture) {
        shearpaint::save(self.path(name), picture, &Default::default(), &Default::default()).unwrap();
    }

    pub fn open(&self, name: &str) -> Opened {
        shearpaint::open(self.path(name)).unwrap()
    }

    pub fn picture(&self, name: &str) -> Picture {
        self.open(name).picture
    }

    /// Opens `bytes` under a name that says nothing of their format.
    pub fn decode(&self, bytes: &[u8]) -> Opened {
        self.write("given", bytes);
        self.open("given")
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.root())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Any program, in this folder and with no display.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.root())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET");
        command
    }

    /// Arguments are split at spaces.
    pub fn run(&self, line: &str) -> Ran {
        self.command(PROGRAM).args(line.split_whitespace()).output().unwrap().into()
    }

    /// Runs it with `input` on standard input. The bytes of standard output are returned beside the rest.
    pub fn pipe(&self, line: &str, input: &[u8]) -> (Ran, Vec<u8>) {
        let mut command = self.command(PROGRAM);
        command
            .args(line.split_whitespace())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // A run that is refused ends without reading.
        let _ = child.stdin.take().unwrap().write_all(input);
        let mut output = child.wait_with_output().unwrap();
        let bytes = std::mem::take(&mut output.stdout);
        (output.into(), bytes)
    }

    /// Saves `from` as `to`, unchanged.
    pub fn convert(&self, from: &str, to: &str) -> Ran {
        self.run(&format!("apply {from} {to} turn0")).succeeds()
    }
}

/// Gentle gradients, which survive JPEG.
pub fn gradient(width: u32, height: u32) -> Picture {
    Picture::from_fn(Size::new(width, height), |x, y| {
        Rgba::new((x * 255 / width) as u8, (y * 255 / height) as u8, 90, 255)
    })
    .unwrap()
}

/// Arbitrary colours, and with `alpha` arbitrary opacities.
pub fn noise(width: u32, height: u32, alpha: bool) -> Picture {
    let mut random = fastrand::Rng::with_seed(7);
    let pixel = |_, _| {
        Rgba::new(random.u8(..), random.u8(..), random.u8(..), if alpha { random.u8(..) } else { 255 })
    };
    Picture::from_fn(Size::new(width, height), pixel).unwrap()
}

pub fn flat(width: u32, height: u32, colour: &str) -> Picture {
    Picture::filled(Size::new(width, height), colour.parse().unwrap()).unwrap()
}

/// The largest difference in any channel.
#[track_caller]
pub fn difference(one: &Picture, other: &Picture) -> u8 {
    assert_eq!(one.size(), other.size());
    let bytes = |picture| bytemuck::cast_slice::<Rgba, u8>(Picture::pixels(picture)).iter();
    bytes(one).zip(bytes(other)).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[cfg(unix)]
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !condition() {
        assert!(start.elapsed().as_secs() < 60, "gave up waiting until {what}");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}
