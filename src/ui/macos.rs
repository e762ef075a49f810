//! What macOS says to the application and not to its window: open this file, and quit.
//!
//! winit answers neither, and needs its own delegate left in place. So the two methods are added to
//! that delegate's base class, before a file that came with the launch is delivered.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use objc2::runtime::{AnyClass, AnyObject, Imp, NSObject, Sel};
use objc2::{ClassType, sel};
use objc2_foundation::{NSArray, NSURL};

use crate::editor::Command;

#[derive(Default)]
struct Mailbox {
    commands: Vec<Command>,
    /// With whether it has unsaved work.
    window: Option<(egui::Context, bool)>,
}

fn mailbox() -> MutexGuard<'static, Mailbox> {
    static MAILBOX: Mutex<Mailbox> = Mutex::new(Mailbox { commands: Vec::new(), window: None });
    MAILBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

fn post(command: Command) {
    let mut mailbox = mailbox();
    mailbox.commands.push(command);
    mailbox.window.iter().for_each(|(ctx, _)| ctx.request_repaint());
}

/// What has been asked for since the last call.
pub fn take_commands(ctx: &egui::Context, unsaved: bool) -> Vec<Command> {
    let mut mailbox = mailbox();
    mailbox.window = Some((ctx.clone(), unsaved));
    std::mem::take(&mut mailbox.commands)
}

extern "C-unwind" fn open_urls(_: &AnyObject, _: Sel, _: &AnyObject, urls: &NSArray<NSURL>) {
    if let Some(path) = urls.to_vec().iter().find_map(|url| url.path()) {
        post(Command::OpenPath(PathBuf::from(path.to_string())));
    }
}

/// Cmd+Q, the Dock's Quit and logging out all come here.
extern "C-unwind" fn should_terminate(_: &AnyObject, _: Sel, _: &AnyObject) -> usize {
    const CANCEL: usize = 0;
    const NOW: usize = 1;
    if !matches!(mailbox().window, Some((_, true))) {
        return NOW;
    }
    post(Command::Quit);
    CANCEL
}

#[expect(unsafe_code, reason = "only the Objective-C runtime can add a method to a class")]
pub fn listen() {
    type OpenUrls = extern "C-unwind" fn(&AnyObject, Sel, &AnyObject, &NSArray<NSURL>);
    type ShouldTerminate = extern "C-unwind" fn(&AnyObject, Sel, &AnyObject) -> usize;
    let class = std::ptr::from_ref::<AnyClass>(NSObject::class()).cast_mut();
    // SAFETY: each function has the signature that NSApplicationDelegate gives its selector, which the
    // type string repeats. `Imp` is how the runtime takes a function of any signature.
    unsafe {
        let open = std::mem::transmute::<OpenUrls, Imp>(open_urls);
        objc2::ffi::class_addMethod(class, sel!(application:openURLs:), open, c"v@:@@".as_ptr());
        let terminate = std::mem::transmute::<ShouldTerminate, Imp>(should_terminate);
        objc2::ffi::class_addMethod(class, sel!(applicationShouldTerminate:), terminate, c"Q@:@".as_ptr());
    }
}
