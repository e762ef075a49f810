//! The clipboard on X11, by the ICCCM's selection protocol.
//!
//! One request to the X server holds at most 16 MiB, so anything large travels in parts (INCR).
//! arboard neither sends parts nor waits for slow ones, and x11-clipboard cannot hand its contents to
//! a clipboard manager when the program ends.

use std::collections::HashMap;
use std::error::Error;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ChangeWindowAttributesAux, ConnectionExt, CreateWindowAux, EventMask, PropMode, Property,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, SelectionRequestEvent, Window, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use super::offers::{NO_ANSWER, Offers, PATIENCE};
use crate::raster::Progress;

/// Within the smallest limit that servers have.
const PART: usize = 250_000;

type Outcome<T> = Result<T, Box<dyn Error>>;

x11rb::atom_manager! {
    Atoms: AtomsCookie { CLIPBOARD, CLIPBOARD_MANAGER, SAVE_TARGETS, TARGETS, INCR, SHEARPAINT_PASTE, }
}

/// A connection with an unseen window, to and from which selections are sent.
struct Client {
    connection: RustConnection,
    window: Window,
    atoms: Atoms,
}

impl Client {
    fn connect() -> Outcome<Self> {
        let (connection, screen) = RustConnection::connect(None)?;
        let (window, root) = (connection.generate_id()?, connection.setup().roots[screen].root);
        let events = CreateWindowAux::new().event_mask(EventMask::PROPERTY_CHANGE);
        connection.create_window(0, window, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &events)?;
        let atoms = Atoms::new(&connection)?.reply()?;
        Ok(Self { connection, window, atoms })
    }

    fn atom(&self, name: &str) -> Outcome<Atom> {
        Ok(self.connection.intern_atom(false, name.as_bytes())?.reply()?.atom)
    }

    fn owner(&self, selection: Atom) -> Outcome<Window> {
        Ok(self.connection.get_selection_owner(selection)?.reply()?.owner)
    }

    fn wait_for<T>(&self, progress: &Progress, wanted: impl Fn(Event) -> Option<T>) -> Outcome<T> {
        self.connection.flush()?;
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            match self.connection.poll_for_event()?.map(&wanted) {
                Some(Some(found)) => return Ok(found),
                Some(None) => {}
                None => std::thread::sleep(
                    (start.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(20)),
                ),
            }
            progress.advance(0)?;
        }
        Err(NO_ANSWER.into())
    }

    /// Empty if the owner has nothing of that kind.
    fn fetch(&self, target: Atom, progress: &Progress) -> Outcome<Vec<u8>> {
        let (Self { connection, window, atoms }, property) = (self, self.atoms.SHEARPAINT_PASTE);
        connection.convert_selection(*window, atoms.CLIPBOARD, target, property, CURRENT_TIME)?;
        let answered =
            |event| if let Event::SelectionNotify(answer) = event { Some(answer.property) } else { None };
        if self.wait_for(progress, answered)? == NONE {
            return Ok(Vec::new());
        }
        // Deleting the property asks for the next part.
        let take = || {
            Outcome::Ok(
                connection.get_property(true, *window, property, AtomEnum::ANY, 0, u32::MAX / 4)?.reply()?,
            )
        };
        let first = take()?;
        if first.type_ != atoms.INCR {
            return Ok(first.value);
        }
        let mut whole = Vec::new();
        loop {
            let is_part = |event| matches!(event, Event::PropertyNotify(change) if change.atom == property && change.state == Property::NEW_VALUE);
            self.wait_for(progress, |event| is_part(event).then_some(()))?;
            let part = take()?.value;
            if part.is_empty() {
                return Ok(whole);
            }
            whole.try_reserve(part.len()).map_err(|_| "there is not enough memory")?;
            whole.extend(part);
        }
    }
}

/// Answers other programs' requests for what was copied, on a thread of its own.
struct Server {
    client: Client,
    copied: Mutex<Arc<Copied>>,
}

#[derive(Default)]
struct Copied {
    types: Vec<Atom>,
    bytes: Vec<u8>,
}

/// For each receiving window and property: what it is being sent, as which type, and how much of that it has.
type Transfers = HashMap<(Window, Atom), (Arc<Copied>, Atom, usize)>;

impl Server {
    /// `handed_over` hears when a clipboard manager has taken its copy.
    fn run(&self, handed_over: &Sender<()>) -> Outcome<()> {
        let (connection, mut transfers) = (&self.client.connection, Transfers::new());
        loop {
            match connection.wait_for_event()? {
                Event::SelectionRequest(request) => self.answer(&request, &mut transfers)?,
                Event::PropertyNotify(change) if change.state == Property::DELETE => {
                    let Some((copied, target, sent)) = transfers.remove(&(change.window, change.atom)) else {
                        continue;
                    };
                    let part = &copied.bytes[sent..copied.bytes.len().min(sent + PART)];
                    connection.change_property8(
                        PropMode::REPLACE,
                        change.window,
                        change.atom,
                        target,
                        part,
                    )?;
                    if !part.is_empty() {
                        transfers.insert(
                            (change.window, change.atom),
                            (copied.clone(), target, sent + part.len()),
                        );
                    }
                }
                Event::DestroyNotify(gone) => transfers.retain(|&(window, _), _| window != gone.window),
                Event::SelectionClear(_) => {
                    // Under the lock, since a newer copy may be taking the clipboard back.
                    let mut copied = self.copied.lock().unwrap_or_else(PoisonError::into_inner);
                    if self.client.owner(self.client.atoms.CLIPBOARD)? != self.client.window {
                        *copied = Arc::default();
                    }
                }
                Event::SelectionNotify(_) => drop(handed_over.send(())),
                _ => {}
            }
            connection.flush()?;
        }
    }

    fn answer(&self, request: &SelectionRequestEvent, transfers: &mut Transfers) -> Outcome<()> {
        let Client { connection, atoms, .. } = &self.client;
        let SelectionRequestEvent { requestor, selection, target, time, .. } = *request;
        let mut property = if request.property == NONE { target } else { request.property };
        let copied = self.copied.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if target == atoms.TARGETS {
            let targets = [&[atoms.TARGETS, atoms.SAVE_TARGETS], &copied.types[..]].concat();
            connection.change_property32(PropMode::REPLACE, requestor, property, AtomEnum::ATOM, &targets)?;
        } else if !copied.types.contains(&target) {
            property = NONE;
        } else if copied.bytes.len() <= PART {
            connection.change_property8(PropMode::REPLACE, requestor, property, target, &copied.bytes)?;
        } else {
            let events = EventMask::PROPERTY_CHANGE | EventMask::STRUCTURE_NOTIFY;
            connection
                .change_window_attributes(requestor, &ChangeWindowAttributesAux::new().event_mask(events))?;
            connection.change_property32(
                PropMode::REPLACE,
                requestor,
                property,
                atoms.INCR,
                &[copied.bytes.len() as u32],
            )?;
            transfers.insert((requestor, property), (copied, target, 0));
        }
        let notice = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        connection.send_event(false, requestor, EventMask::NO_EVENT, notice)?;
        Ok(())
    }
}

/// It starts serving at the first copy.
#[derive(Default)]
pub struct X11(Mutex<Option<(Arc<Server>, Receiver<()>)>>);

impl X11 {
    fn serve(&self, types: &[&str], bytes: Vec<u8>) -> Outcome<()> {
        let mut running = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (server, _) = match &mut *running {
            Some(running) => running,
            stopped => {
                let client = Client::connect()?;
                let server = Arc::new(Server { client, copied: Mutex::default() });
                let (serving, (sender, handed_over)) = (server.clone(), channel());
                std::thread::Builder::new().spawn(move || drop(serving.run(&sender)))?;
                stopped.insert((server, handed_over))
            }
        };
        let (client, mut offered) =
            (&server.client, server.copied.lock().unwrap_or_else(PoisonError::into_inner));
        *offered = Arc::new(Copied {
            types: types.iter().map(|name| client.atom(name)).collect::<Outcome<_>>()?,
            bytes,
        });
        client.connection.set_selection_owner(client.window, client.atoms.CLIPBOARD, CURRENT_TIME)?;
        if client.owner(client.atoms.CLIPBOARD)? != client.window {
            return Err("another program keeps the clipboard".into());
        }
        Ok(())
    }
}

impl Offers for X11 {
    fn offer(&self, types: &[&str], bytes: Vec<u8>) -> Result<(), String> {
        self.serve(types, bytes).map_err(|error| error.to_string())
    }

    fn types(&self, progress: &Progress) -> Result<Vec<String>, String> {
        let list = || {
            let client = Client::connect()?;
            let name = |atom: &[u8; 4]| {
                let name =
                    client.connection.get_atom_name(Atom::from_ne_bytes(*atom)).ok()?.reply().ok()?.name;
                String::from_utf8(name).ok()
            };
            Outcome::Ok(
                client.fetch(client.atoms.TARGETS, progress)?.as_chunks().0.iter().filter_map(name).collect(),
            )
        };
        list().map_err(|error| error.to_string())
    }

    fn read(&self, media_type: &str, progress: &Progress) -> Result<Vec<u8>, String> {
        let read = |client: Client| client.fetch(client.atom(media_type)?, progress);
        Client::connect().and_then(read).map_err(|error| error.to_string())
    }
}

impl Drop for X11 {
    /// What was copied would end with the program, unless the desktop's manager takes it over.
    fn drop(&mut self) {
        let Some((server, handed_over)) = self.0.get_mut().unwrap_or_else(PoisonError::into_inner) else {
            return;
        };
        let client @ Client { connection, window, atoms } = &server.client;
        let hand_over = || {
            if client.owner(atoms.CLIPBOARD)? == *window && client.owner(atoms.CLIPBOARD_MANAGER)? != NONE {
                connection.convert_selection(
                    *window,
                    atoms.CLIPBOARD_MANAGER,
                    atoms.SAVE_TARGETS,
                    NONE,
                    CURRENT_TIME,
                )?;
                connection.flush()?;
                handed_over.recv_timeout(Duration::from_secs(3))?;
            }
            Outcome::Ok(())
        };
        let _ = hand_over();
    }
}
