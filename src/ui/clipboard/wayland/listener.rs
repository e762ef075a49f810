//! What the compositor tells the clipboard: who has the keyboard, what is on offer, and who wants our copy.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use wayland_client::globals::GlobalListContents;
use wayland_client::protocol::wl_callback::{Event as CallbackEvent, WlCallback};
use wayland_client::protocol::wl_data_device::{self, Event as DeviceEvent, WlDataDevice};
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_data_offer::{Event as OfferEvent, WlDataOffer};
use wayland_client::protocol::wl_data_source::{Event as SourceEvent, WlDataSource};
use wayland_client::protocol::wl_keyboard::{Event as KeyboardEvent, WlKeyboard};
use wayland_client::protocol::wl_pointer::{Event as PointerEvent, WlPointer};
use wayland_client::protocol::wl_registry::{Event as RegistryEvent, WlRegistry};
use wayland_client::protocol::wl_seat::{Capability, Event as SeatEvent, WlSeat};
use wayland_client::{Connection, Dispatch, QueueHandle, WEnum, delegate_noop, event_created_child};

use crate::ui::clipboard::lock;

/// The media types of another program's offer, which arrive one by one.
pub type TypeList = Mutex<Vec<String>>;
/// What we offer. Each program that pastes it gets it from a thread of its own.
type CopiedBytes = Arc<Vec<u8>>;
type Queue = QueueHandle<Listener>;

/// What the compositor has last said of the person's keyboard, pointer and clipboard.
#[derive(Default)]
pub struct SeatState {
    /// The number of the last key press or click, which a copy must name.
    pub serial: u32,
    pub has_keyboard: bool,
    /// What is on the clipboard.
    pub selection: Option<WlDataOffer>,
}

/// Receives the compositor's events, with one `Dispatch` for each kind of object that sends them.
#[derive(Default)]
pub struct Listener {
    pub seat: Arc<Mutex<SeatState>>,
    keyboard: Option<WlKeyboard>,
    pointer: Option<WlPointer>,
}

delegate_noop!(Listener: WlDataDeviceManager);

impl Dispatch<WlRegistry, GlobalListContents> for Listener {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: RegistryEvent,
        _: &GlobalListContents,
        _: &Connection,
        _: &Queue,
    ) {
    }
}

impl Dispatch<WlCallback, Sender<()>> for Listener {
    fn event(_: &mut Self, _: &WlCallback, _: CallbackEvent, done: &Sender<()>, _: &Connection, _: &Queue) {
        let _ = done.send(());
    }
}

impl Dispatch<WlSeat, ()> for Listener {
    fn event(this: &mut Self, seat: &WlSeat, event: SeatEvent, _: &(), _: &Connection, queue: &Queue) {
        let SeatEvent::Capabilities { capabilities: WEnum::Value(devices) } = event else { return };
        if !devices.contains(Capability::Keyboard) {
            this.keyboard = None;
        } else if this.keyboard.is_none() {
            this.keyboard = Some(seat.get_keyboard(queue, ()));
        }
        if !devices.contains(Capability::Pointer) {
            this.pointer = None;
        } else if this.pointer.is_none() {
            this.pointer = Some(seat.get_pointer(queue, ()));
        }
    }
}

impl Dispatch<WlKeyboard, ()> for Listener {
    fn event(this: &mut Self, _: &WlKeyboard, event: KeyboardEvent, _: &(), _: &Connection, _: &Queue) {
        let mut seat = lock(&this.seat);
        match event {
            KeyboardEvent::Enter { serial, .. } | KeyboardEvent::Key { serial, .. } => {
                seat.serial = serial;
                seat.has_keyboard = true;
            }
            KeyboardEvent::Leave { .. } => seat.has_keyboard = false,
            _ => {}
        }
    }
}

impl Dispatch<WlPointer, ()> for Listener {
    fn event(this: &mut Self, _: &WlPointer, event: PointerEvent, _: &(), _: &Connection, _: &Queue) {
        if let PointerEvent::Button { serial, .. } = event {
            lock(&this.seat).serial = serial;
        }
    }
}

impl Dispatch<WlDataDevice, ()> for Listener {
    fn event(this: &mut Self, _: &WlDataDevice, event: DeviceEvent, _: &(), _: &Connection, _: &Queue) {
        let unwanted = match event {
            DeviceEvent::Selection { id } => std::mem::replace(&mut lock(&this.seat).selection, id),
            // Something is dragged over the window.
            DeviceEvent::Enter { id, .. } => id,
            _ => None,
        };
        if let Some(offer) = unwanted {
            offer.destroy();
        }
    }

    event_created_child!(Listener, WlDataDevice, [
        wl_data_device::EVT_DATA_OFFER_OPCODE => (WlDataOffer, TypeList::default())
    ]);
}

impl Dispatch<WlDataOffer, TypeList> for Listener {
    fn event(_: &mut Self, _: &WlDataOffer, event: OfferEvent, types: &TypeList, _: &Connection, _: &Queue) {
        if let OfferEvent::Offer { mime_type } = event {
            lock(types).push(mime_type);
        }
    }
}

impl Dispatch<WlDataSource, CopiedBytes> for Listener {
    fn event(
        _: &mut Self,
        source: &WlDataSource,
        event: SourceEvent,
        bytes: &CopiedBytes,
        _: &Connection,
        _: &Queue,
    ) {
        match event {
            SourceEvent::Send { fd, .. } => {
                let bytes = bytes.clone();
                let _ = std::thread::Builder::new().spawn(move || write_to_pipe(fd.into(), &bytes));
            }
            SourceEvent::Cancelled => source.destroy(),
            _ => {}
        }
    }
}

/// Does what `write_all` does, for a pipe that the receiver may have made non-blocking.
fn write_to_pipe(mut pipe: File, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        match pipe.write(bytes) {
            Ok(written @ 1..) => bytes = &bytes[written..],
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                std::thread::sleep(Duration::from_millis(1));
            }
            _ => return,
        }
    }
}
