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

/// What passes between the delegate's methods and the window.
struct Mailbox {
    /// What macOS has asked for, and the window has not yet taken.
    commands: Vec<Command>,
    /// The window to wake, once there is one.
    window: Option<egui::Context>,
    has_unsaved_work: bool,
}

fn mailbox() -> MutexGuard<'static, Mailbox> {
    static MAILBOX: Mutex<Mailbox> =
        Mutex::new(Mailbox { commands: Vec::new(), window: None, has_unsaved_work: false });
    MAILBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Leaves a command for the window, and wakes it.
fn post(command: Command) {
    let mut mailbox = mailbox();
    mailbox.commands.push(command);
    if let Some(window) = &mailbox.window {
        window.request_repaint();
    }
}

/// Returns what has been asked for since the last call.
pub fn take_commands(ctx: &egui::Context, has_unsaved_work: bool) -> Vec<Command> {
    let mut mailbox = mailbox();
    mailbox.window = Some(ctx.clone());
    mailbox.has_unsaved_work = has_unsaved_work;
    std::mem::take(&mut mailbox.commands)
}

/// A double click in the Finder and a drop on the Dock both come here.
extern "C-unwind" fn open_urls(_: &AnyObject, _: Sel, _: &AnyObject, urls: &NSArray<NSURL>) {
    if let Some(path) = urls.to_vec().iter().find_map(|url| url.path()) {
        post(Command::OpenPath(PathBuf::from(path.to_string())));
    }
}

/// Cmd+Q, the Dock's Quit and logging out all come here.
extern "C-unwind" fn should_terminate(_: &AnyObject, _: Sel, _: &AnyObject) -> usize {
    const CANCEL: usize = 0;
    const NOW: usize = 1;
    if !mailbox().has_unsaved_work {
        return NOW;
    }
    post(Command::Quit);
    CANCEL
}

/// Adds the two methods. It must run before the event loop starts.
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
