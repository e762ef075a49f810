//! The copying side of the selection protocol: a thread that answers other programs' requests.

use std::collections::HashMap;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use x11rb::NONE;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, Property, SELECTION_NOTIFY_EVENT,
    SelectionNotifyEvent, SelectionRequestEvent, Timestamp,
};
use x11rb::wrapper::ConnectionExt as _;

use super::client::{Client, WindowProperty};
use crate::ui::clipboard::lock;
use crate::ui::clipboard::mime::TransportResult;

/// The most bytes that go in one request. It is within the smallest limit that servers have.
const PART_BYTES: usize = 250_000;
/// How long the program's end waits for a clipboard manager that has stopped asking for anything.
const MANAGER_TIMEOUT: Duration = Duration::from_secs(3);
/// How long it waits in all, however busy the manager or another program keeps us.
const HAND_OVER_LIMIT: Duration = Duration::from_secs(30);

/// What was copied, and the targets that it is offered as.
#[derive(Default)]
struct OfferedBytes {
    targets: Vec<Atom>,
    bytes: Vec<u8>,
    /// When we took the clipboard, by the X server's clock.
    time: Timestamp,
}

/// An answer that is on its way in parts. It goes on even if the clipboard changes meanwhile.
struct Transfer {
    offer: Arc<OfferedBytes>,
    target: Atom,
    bytes_sent: usize,
}

/// The transfers under way, by where they go.
type Transfers = HashMap<WindowProperty, Transfer>;

/// What the serving thread tells the program's end, which waits for a clipboard manager.
enum HandOverNews {
    /// Something was asked for, so the manager is still at work.
    Busy,
    Done,
}

/// The window that owns the clipboard, and what it offers.
struct Owner {
    client: Client,
    offer: Mutex<Arc<OfferedBytes>>,
    /// Where news goes, once the hand-over to a manager has begun.
    hand_over: OnceLock<Sender<HandOverNews>>,
}

impl Owner {
    /// Answers requests until the connection fails.
    fn serve(&self) -> TransportResult<()> {
        let mut transfers = Transfers::new();
        let mut manager_has_answered = false;
        loop {
            match self.client.connection.wait_for_event()? {
                Event::SelectionRequest(request) => self.answer(&request, &mut transfers)?,
                Event::PropertyNotify(change) if change.state == Property::DELETE => {
                    self.send_part(
                        WindowProperty { window: change.window, name: change.atom },
                        &mut transfers,
                    )?;
                }
                Event::DestroyNotify(gone) => transfers.retain(|to, _| to.window != gone.window),
                Event::SelectionClear(_) => {
                    // Under the lock, since a newer copy may be taking the clipboard back.
                    let mut offer = lock(&self.offer);
                    if !self.has_clipboard()? {
                        *offer = Arc::default();
                    }
                }
                Event::SelectionNotify(_) => manager_has_answered = true,
                _ => {}
            }
            self.client.connection.flush()?;
            if let Some(hand_over) = self.hand_over.get() {
                // A manager may answer before it has fetched the last part.
                let is_done = manager_has_answered && transfers.is_empty();
                // The server must have taken all that we wrote before the program ends.
                self.client.connection.sync()?;
                hand_over.send(if is_done { HandOverNews::Done } else { HandOverNews::Busy })?;
            }
        }
    }

    fn has_clipboard(&self) -> TransportResult<bool> {
        Ok(self.client.owner_of(self.client.atoms.CLIPBOARD)? == self.client.window)
    }

    /// Writes what was asked for, and tells the requestor where it is, or `NONE` for a refusal.
    fn answer(&self, request: &SelectionRequestEvent, transfers: &mut Transfers) -> TransportResult<()> {
        let SelectionRequestEvent { requestor, selection, target, time, .. } = *request;
        // The oldest programs name no property.
        let name = if request.property == NONE { target } else { request.property };
        let to = WindowProperty { window: requestor, name };
        let property = if target == self.client.atoms.MULTIPLE {
            self.convert_each(to, transfers)?
        } else {
            self.convert(target, to, transfers)?
        };
        let response_type = SELECTION_NOTIFY_EVENT;
        let notice =
            SelectionNotifyEvent { response_type, sequence: 0, time, requestor, selection, target, property };
        self.client.connection.send_event(false, requestor, EventMask::NO_EVENT, notice)?;
        Ok(())
    }

    /// Answers `MULTIPLE`, by which a clipboard manager asks for everything at once. `list` holds pairs of
    /// a target and a property, and is written back with `NONE` for each that is refused.
    fn convert_each(&self, list: WindowProperty, transfers: &mut Transfers) -> TransportResult<Atom> {
        let Some((kind, mut pairs)) = self.client.read_words(list) else { return Ok(NONE) };
        for [target, name] in pairs.as_chunks_mut().0 {
            *name = self.convert(*target, WindowProperty { name: *name, ..list }, transfers)?;
        }
        self.client.write_words(list, kind, &pairs)?;
        Ok(list.name)
    }

    /// Writes `target`, or starts to. Returns the property's name, or `NONE` if we have no such target.
    fn convert(&self, target: Atom, to: WindowProperty, transfers: &mut Transfers) -> TransportResult<Atom> {
        let client @ Client { connection, atoms, .. } = &self.client;
        let offer = lock(&self.offer).clone();
        if target == atoms.TARGETS {
            let standard = [atoms.TARGETS, atoms.MULTIPLE, atoms.TIMESTAMP, atoms.SAVE_TARGETS];
            client.write_words(to, AtomEnum::ATOM.into(), &[&standard, &offer.targets[..]].concat())?;
        } else if target == atoms.TIMESTAMP {
            client.write_words(to, AtomEnum::INTEGER.into(), &[offer.time])?;
        } else if target == atoms.SAVE_TARGETS {
            // It only marks us as one who hands over to a manager, and has no contents.
            client.write_words(to, atoms.NULL, &[])?;
        } else if !offer.targets.contains(&target) {
            return Ok(NONE);
        } else if offer.bytes.len() <= PART_BYTES {
            client.write_bytes(to, target, &offer.bytes)?;
        } else {
            // The receiver asks for each part by deleting the property, so we must hear of that.
            let events = EventMask::PROPERTY_CHANGE | EventMask::STRUCTURE_NOTIFY;
            let listening = ChangeWindowAttributesAux::new().event_mask(events);
            connection.change_window_attributes(to.window, &listening)?;
            client.write_words(to, atoms.INCR, &[offer.bytes.len() as u32])?;
            transfers.insert(to, Transfer { offer, target, bytes_sent: 0 });
        }
        Ok(to.name)
    }

    /// Goes on with the transfer into a property, if there is one. An empty part ends it.
    fn send_part(&self, to: WindowProperty, transfers: &mut Transfers) -> TransportResult<()> {
        let Some(transfer) = transfers.get_mut(&to) else { return Ok(()) };
        let rest = &transfer.offer.bytes[transfer.bytes_sent..];
        let part = &rest[..rest.len().min(PART_BYTES)];
        self.client.write_bytes(to, transfer.target, part)?;
        transfer.bytes_sent += part.len();
        if part.is_empty() {
            transfers.remove(&to);
        }
        Ok(())
    }
}

/// The thread that serves what was copied. Dropping it hands that to the desktop's clipboard manager,
/// since it would otherwise end with the program.
pub struct OwnerThread {
    owner: Arc<Owner>,
}

impl OwnerThread {
    pub fn start() -> TransportResult<Self> {
        let owner = Arc::new(Owner {
            client: Client::connect()?,
            offer: Mutex::default(),
            hand_over: OnceLock::new(),
        });
        let serving = owner.clone();
        std::thread::Builder::new().spawn(move || drop(serving.serve()))?;
        Ok(Self { owner })
    }

    /// Becomes the clipboard's owner, and offers `bytes` under each of `types`.
    pub fn take_clipboard(&self, types: &[&str], bytes: Vec<u8>) -> TransportResult<()> {
        let client = &self.owner.client;
        let targets = types.iter().map(|name| client.atom(name)).collect::<TransportResult<_>>()?;
        // On a connection of its own, because the serving thread takes all of our events.
        let time = Client::connect()?.server_time()?;
        let mut offer = lock(&self.owner.offer);
        *offer = Arc::new(OfferedBytes { targets, bytes, time });
        client.connection.set_selection_owner(client.window, client.atoms.CLIPBOARD, time)?;
        if self.owner.has_clipboard()? { Ok(()) } else { Err("another program keeps the clipboard".into()) }
    }

    /// Asks the manager, if there is one, to fetch what we offer, and waits until it has.
    fn hand_to_manager(&self) -> TransportResult<()> {
        let Client { connection, window, atoms } = &self.owner.client;
        let manager = atoms.CLIPBOARD_MANAGER;
        if !self.owner.has_clipboard()? || self.owner.client.owner_of(manager)? == NONE {
            return Ok(());
        }
        let (sender, news) = channel();
        self.owner.hand_over.get_or_init(|| sender);
        let time = lock(&self.owner.offer).time;
        connection.convert_selection(*window, manager, atoms.SAVE_TARGETS, NONE, time)?;
        connection.flush()?;
        let start = Instant::now();
        while start.elapsed() < HAND_OVER_LIMIT {
            match news.recv_timeout(MANAGER_TIMEOUT)? {
                HandOverNews::Busy => {}
                HandOverNews::Done => break,
            }
        }
        Ok(())
    }
}

impl Drop for OwnerThread {
    fn drop(&mut self) {
        // The window has closed, so there is nobody to tell of a failure.
        let _ = self.hand_to_manager();
    }
}
