//! An X display of its own, with a window manager, for a test of the real window.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use shearpaint::Picture;

use crate::support::*;

/// Killed when dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    pub display: String,
    _manager: Running,
    _server: Running,
    pub folder: Folder,
}

impl Desktop {
    pub fn new() -> Self {
        let folder = Folder::new();
        let mut server = Command::new("Xvfb");
        server
            .args(["-displayfd", "1", "-noreset", "-screen", "0", "1400x900x24"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = Running(server.spawn().unwrap());
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap()
        );
        let mut manager = folder.command("openbox");
        manager
            .args(["--startup", "touch ready"])
            .env("DISPLAY", &display)
            .env("HOME", folder.root())
            .stderr(Stdio::null());
        let manager = Running(manager.spawn().unwrap());
        wait_until("the window manager runs", || folder.path("ready").exists());
        Self { display, _manager: manager, _server: server, folder }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = self.folder.command(program);
        command
            .env("DISPLAY", &self.display)
            .env("XDG_CONFIG_HOME", self.folder.path("config"))
            .env("XDG_STATE_HOME", self.folder.path("state"));
        command
    }

    pub fn start(&self, arguments: &[&str], title: &str) -> Running {
        let program = Running(self.command(PROGRAM).args(arguments).spawn().unwrap());
        self.wait_for_title(title);
        program
    }

    pub fn xdotool(&self, line: &str) -> String {
        Ran::from(self.command("xdotool").args(line.split(' ')).output().unwrap()).out
    }

    pub fn wait_for_title(&self, name: &str) {
        wait_until(&format!("the title is {name}"), || {
            self.xdotool("getactivewindow getwindowname") == format!("{name} - Shear Paint\n")
        });
    }

    /// What the display shows.
    pub fn screen(&self) -> Picture {
        assert!(self.command("import").args(["-window", "root", "screen.png"]).status().unwrap().success());
        self.folder.picture("screen.png")
    }

    fn xclip(&self, media_type: &str, arguments: &[&str]) -> Command {
        let mut command = self.command("xclip");
        command.args(["-selection", "clipboard", "-t", media_type]).args(arguments).stderr(Stdio::null());
        command
    }

    /// Has another program hold a file's bytes on the clipboard.
    pub fn offer(&self, media_type: &str, name: &str) -> Running {
        let owner = Running(self.xclip(media_type, &["-quiet", "-i", name]).spawn().unwrap());
        wait_until("xclip offers it", || self.pasted(media_type) == self.folder.read(name));
        owner
    }

    pub fn pasted(&self, media_type: &str) -> Vec<u8> {
        self.xclip(media_type, &["-o"]).output().unwrap().stdout
    }

    /// The first picture on the clipboard that `is_wanted`.
    pub fn wait_for_copy(&self, is_wanted: impl Fn(&Picture) -> bool) -> Picture {
        wait_until("the picture is on the clipboard", || {
            self.folder.write("copied.png", self.pasted("image/png"));
            shearpaint::open(self.folder.path("copied.png")).is_ok_and(|copied| is_wanted(&copied.picture))
        });
        self.folder.picture("copied.png")
    }
}
