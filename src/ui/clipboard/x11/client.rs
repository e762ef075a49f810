//! A connection to the X server, and the pasting side of the selection protocol.

use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ConnectionExt, CreateWindowAux, EventMask, GetPropertyReply, PropMode, Property,
    Timestamp, Window, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::raster::Progress;
use crate::ui::clipboard::mime::{TransportResult, append_part, wait_for};

/// A length, in 32-bit words, that reads all of a property.
const WHOLE: u32 = u32::MAX / 4;

x11rb::atom_manager! {
    pub Atoms: AtomsCookie {
        CLIPBOARD, CLIPBOARD_MANAGER, INCR, MULTIPLE, NULL, SAVE_TARGETS, SHEARPAINT_PASTE, TARGETS, TIMESTAMP,
    }
}

/// A property of a window, which is where every answer is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WindowProperty {
    pub window: Window,
    pub name: Atom,
}

/// A connection with an unseen window, to and from which selections are sent.
pub struct Client {
    pub connection: RustConnection,
    pub window: Window,
    pub atoms: Atoms,
}

impl Client {
    pub fn connect() -> TransportResult<Self> {
        let (connection, screen) = RustConnection::connect(None)?;
        let window = connection.generate_id()?;
        let root = connection.setup().roots[screen].root;
        let events = CreateWindowAux::new().event_mask(EventMask::PROPERTY_CHANGE);
        connection.create_window(0, window, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &events)?;
        let atoms = Atoms::new(&connection)?.reply()?;
        Ok(Self { connection, window, atoms })
    }

    /// Returns the server's number for a name.
    pub fn atom(&self, name: &str) -> TransportResult<Atom> {
        Ok(self.connection.intern_atom(false, name.as_bytes())?.reply()?.atom)
    }

    pub fn name_of(&self, atom: Atom) -> TransportResult<String> {
        Ok(String::from_utf8(self.connection.get_atom_name(atom)?.reply()?.name)?)
    }

    /// Returns `NONE` for a selection that nobody owns.
    pub fn owner_of(&self, selection: Atom) -> TransportResult<Window> {
        Ok(self.connection.get_selection_owner(selection)?.reply()?.owner)
    }

    /// Returns the server's time, which it tells only in events. So this changes a property and waits.
    pub fn server_time(&self) -> TransportResult<Timestamp> {
        let property = WindowProperty { window: self.window, name: self.atoms.TIMESTAMP };
        self.write_words(property, AtomEnum::INTEGER.into(), &[])?;
        self.wait_for(&Progress::default(), |event| match event {
            Event::PropertyNotify(change) => Some(change.time),
            _ => None,
        })
    }

    /// Returns a property's type and its 32-bit words, or `None` if its window or the words are not there.
    pub fn read_words(&self, from: WindowProperty) -> Option<(Atom, Vec<u32>)> {
        let request = self.connection.get_property(false, from.window, from.name, AtomEnum::ANY, 0, WHOLE);
        let property = request.ok()?.reply().ok()?;
        Some((property.type_, property.value32()?.collect()))
    }

    pub fn write_bytes(&self, to: WindowProperty, kind: Atom, bytes: &[u8]) -> TransportResult<()> {
        self.connection.change_property8(PropMode::REPLACE, to.window, to.name, kind, bytes)?;
        Ok(())
    }

    pub fn write_words(&self, to: WindowProperty, kind: Atom, words: &[u32]) -> TransportResult<()> {
        self.connection.change_property32(PropMode::REPLACE, to.window, to.name, kind, words)?;
        Ok(())
    }

    /// Asks the clipboard's owner for `target`. The result is empty if it has nothing of that kind.
    pub fn fetch(&self, target: Atom, progress: &Progress) -> TransportResult<Vec<u8>> {
        let Atoms { CLIPBOARD: clipboard, SHEARPAINT_PASTE: property, .. } = self.atoms;
        self.connection.convert_selection(self.window, clipboard, target, property, CURRENT_TIME)?;
        self.wait_for(progress, |event| matches!(event, Event::SelectionNotify(_)).then_some(()))?;
        // After a refusal there is no such property, which reads as empty.
        let answer = self.take_property(property)?;
        if answer.type_ != self.atoms.INCR {
            return Ok(answer.value);
        }
        let mut whole = Vec::new();
        loop {
            self.wait_for(progress, |event| match event {
                Event::PropertyNotify(change) if change.state == Property::NEW_VALUE => {
                    (change.atom == property).then_some(())
                }
                _ => None,
            })?;
            let part = self.take_property(property)?.value;
            if part.is_empty() {
                return Ok(whole);
            }
            append_part(&mut whole, &part)?;
        }
    }

    /// Reads a property of our window and deletes it, which asks the owner for the next part.
    fn take_property(&self, property: Atom) -> TransportResult<GetPropertyReply> {
        Ok(self.connection.get_property(true, self.window, property, AtomEnum::ANY, 0, WHOLE)?.reply()?)
    }

    /// Drops events until `pick` makes something of one, and returns that.
    fn wait_for<T>(&self, progress: &Progress, pick: impl Fn(Event) -> Option<T>) -> TransportResult<T> {
        self.connection.flush()?;
        wait_for(progress, |pause| {
            let event = self.connection.poll_for_event()?;
            if event.is_none() {
                std::thread::sleep(pause);
            }
            Ok(event.and_then(&pick))
        })
    }
}
