//! What was copied outlives the program, on a desktop that has a clipboard manager.
//!
//! The test is the manager. It does what Xfce's does when an owner asks it to `SAVE_TARGETS`: it lists
//! the targets, asks for them in one `MULTIPLE` request, and takes the clipboard while parts still arrive.

use std::thread::sleep;
use std::time::Duration;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ConnectionExt, CreateWindowAux, EventMask, GetPropertyReply, PropMode, Property,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, SelectionRequestEvent, Window, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use crate::display::{Desktop, Running};
use crate::support::*;

struct Manager {
    connection: RustConnection,
    window: Window,
}

impl Manager {
    fn start(desktop: &Desktop) -> Self {
        let (connection, screen) = RustConnection::connect(Some(&desktop.display)).unwrap();
        let window = connection.generate_id().unwrap();
        let root = connection.setup().roots[screen].root;
        let events = CreateWindowAux::new().event_mask(EventMask::PROPERTY_CHANGE);
        connection
            .create_window(0, window, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &events)
            .unwrap();
        let manager = Self { connection, window };
        manager.take_selection("CLIPBOARD_MANAGER");
        manager
    }

    fn atom(&self, name: &str) -> Atom {
        self.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    fn take_selection(&self, name: &str) {
        self.connection
            .set_selection_owner(self.window, self.atom(name), CURRENT_TIME)
            .unwrap()
            .check()
            .unwrap();
    }

    fn wait_for<T>(&self, what: &str, pick: impl Fn(Event) -> Option<T>) -> T {
        self.connection.flush().unwrap();
        let mut found = None;
        wait_until(what, || {
            found = self.connection.poll_for_event().unwrap().and_then(&pick);
            found.is_some()
        });
        found.unwrap()
    }

    /// Reads the property of that name, and deletes it.
    fn take(&self, name: &str) -> GetPropertyReply {
        let request =
            self.connection.get_property(true, self.window, self.atom(name), AtomEnum::ANY, 0, 1 << 24);
        request.unwrap().reply().unwrap()
    }

    fn take_words(&self, name: &str) -> Vec<u32> {
        self.take(name).value32().unwrap().collect()
    }

    /// Asks for a target in the property of the same name. Returns whether the owner agreed.
    fn request(&self, target: &str) -> bool {
        let target = self.atom(target);
        self.connection
            .convert_selection(self.window, self.atom("CLIPBOARD"), target, target, CURRENT_TIME)
            .unwrap();
        self.wait_for("the owner answers", |event| match event {
            Event::SelectionNotify(answer) => Some(answer.property != NONE),
            _ => None,
        })
    }

    /// Collects the PNG that was asked for, and pauses before each part of it.
    fn receive_png(&self, pause: Duration) -> Vec<u8> {
        let first = self.take("image/png");
        if first.type_ != self.atom("INCR") {
            return first.value;
        }
        let mut whole = Vec::new();
        loop {
            self.wait_for("a part arrives", |event| match event {
                Event::PropertyNotify(change) if change.state == Property::NEW_VALUE => Some(()),
                _ => None,
            });
            sleep(pause);
            match self.take("image/png").value {
                part if part.is_empty() => return whole,
                part => whole.extend(part),
            }
        }
    }

    fn report_saved(&self, request: &SelectionRequestEvent) {
        let SelectionRequestEvent { time, requestor, selection, target, .. } = *request;
        let response_type = SELECTION_NOTIFY_EVENT;
        let notice = SelectionNotifyEvent {
            response_type,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property: NONE,
        };
        self.connection.send_event(false, requestor, EventMask::NO_EVENT, notice).unwrap();
        self.connection.flush().unwrap();
    }
}

/// Opens `picture.png`, copies it and quits. Returns the program, and its request to the manager.
fn copy_and_quit(desktop: &Desktop, manager: &Manager) -> (Running, SelectionRequestEvent) {
    let program = desktop.start(&["picture.png"], "picture.png");
    desktop.xdotool("key ctrl+c");
    wait_until("the picture is copied", || manager.request("TARGETS"));
    desktop.xdotool("key ctrl+q");
    let request = manager.wait_for("the manager is asked to save", |event| match event {
        Event::SelectionRequest(request) => Some(request),
        _ => None,
    });
    assert_eq!(request.target, manager.atom("SAVE_TARGETS"));
    (program, request)
}

fn ends_well(mut program: Running) {
    wait_until("it has quit", || program.0.try_wait().unwrap().is_some());
    assert!(program.0.wait().unwrap().success());
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn a_copied_picture_is_handed_to_the_manager_at_exit() {
    // The larger goes in six parts, which together take longer than a silent manager is waited for.
    for picture in [noise(30, 20, true), noise(700, 500, true)] {
        let desktop = Desktop::new();
        let manager = Manager::start(&desktop);
        desktop.folder.save("picture.png", &picture);
        let (program, request) = copy_and_quit(&desktop, &manager);

        let [multiple, timestamp, png, unknown] =
            ["MULTIPLE", "TIMESTAMP", "image/png", "audio/ogg"].map(|name| manager.atom(name));
        assert!(manager.request("TARGETS"));
        let targets = manager.take_words("TARGETS");
        assert!([multiple, timestamp, png].iter().all(|target| targets.contains(target)));
        assert!(!manager.request("MULTIPLE"), "it names no list, and is refused");

        let pairs = [timestamp, timestamp, unknown, unknown, png, png];
        let kind = manager.atom("ATOM_PAIR");
        manager
            .connection
            .change_property32(PropMode::REPLACE, manager.window, multiple, kind, &pairs)
            .unwrap();
        assert!(manager.request("MULTIPLE"));
        assert_eq!(manager.take_words("MULTIPLE"), [timestamp, timestamp, unknown, NONE, png, png]);
        assert_ne!(request.time, CURRENT_TIME);
        assert_eq!(manager.take_words("TIMESTAMP"), [request.time]);

        manager.take_selection("CLIPBOARD");
        let saved = manager.receive_png(Duration::from_millis(700));
        manager.report_saved(&request);
        ends_well(program);
        assert_eq!(desktop.folder.decode(&saved).picture, picture);
    }
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn a_manager_that_never_answers_does_not_keep_the_program_running() {
    let desktop = Desktop::new();
    let manager = Manager::start(&desktop);
    desktop.folder.save("picture.png", &noise(30, 20, true));
    ends_well(copy_and_quit(&desktop, &manager).0);
}
