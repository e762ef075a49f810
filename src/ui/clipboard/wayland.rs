//! The clipboard on Wayland, through the window's own connection.
//!
//! A compositor lets only the client that has the keyboard use the clipboard, and some serve only one
//! data device for each client. So this is the program's only one, for text too.

use std::error::Error;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use wayland_client::backend::Backend;
use wayland_client::globals::{GlobalListContents, registry_queue_init};
use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_data_device::{self, WlDataDevice};
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_data_offer::{self, WlDataOffer};
use wayland_client::protocol::wl_data_source::{self, WlDataSource};
use wayland_client::protocol::wl_keyboard::{self, WlKeyboard};
use wayland_client::protocol::wl_pointer::{self, WlPointer};
use wayland_client::protocol::wl_registry::WlRegistry;
use wayland_client::protocol::wl_seat::{self, Capability, WlSeat};
use wayland_client::{Connection, Dispatch, Proxy, QueueHandle, WEnum, delegate_noop, event_created_child};
use winit::raw_window_handle::WaylandDisplayHandle;

use super::offers::{NO_ANSWER, Offers, PATIENCE};
use crate::raster::Progress;

type Outcome<T> = Result<T, Box<dyn Error>>;
/// The media types of an offer, as they arrive.
type Types = Mutex<Vec<String>>;

#[derive(Default)]
struct Seen {
    /// Of the last key or click, which a copy must name.
    serial: u32,
    focused: bool,
    selection: Option<WlDataOffer>,
}

/// What hears the compositor, on a thread of its own.
struct Listener {
    seen: Arc<Mutex<Seen>>,
    keyboard: Option<WlKeyboard>,
    pointer: Option<WlPointer>,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Wayland {
    connection: Connection,
    queue: QueueHandle<Listener>,
    manager: WlDataDeviceManager,
    device: WlDataDevice,
    seen: Arc<Mutex<Seen>>,
}

/// Dropping it ends the listening thread.
pub struct Listening {
    stop: Box<dyn Fn()>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for Listening {
    fn drop(&mut self) {
        (self.stop)();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Wayland {
    /// `display` is that of eframe's event loop.
    pub fn connect(display: WaylandDisplayHandle) -> Outcome<(Self, Listening)> {
        #[expect(unsafe_code, reason = "winit lends its connection only as a pointer")]
        // SAFETY: the pointer is a live `wl_display`. With `run_and_return`, eframe keeps the event loop
        // that owns it until the main thread ends, which is after `Listening` has been dropped.
        let connection = Connection::from_backend(unsafe {
            Backend::from_foreign_display(display.display.as_ptr().cast())
        });
        let (globals, mut events) = registry_queue_init::<Listener>(&connection)?;
        let queue = events.handle();
        let (seat, manager): (WlSeat, WlDataDeviceManager) =
            (globals.bind(&queue, 1..=5, ())?, globals.bind(&queue, 1..=3, ())?);
        let (device, seen) = (manager.get_data_device(&seat, &queue, ()), Arc::<Mutex<Seen>>::default());

        let stopped = Arc::new(AtomicBool::new(false));
        let (mut listener, is_stopped) =
            (Listener { seen: seen.clone(), keyboard: None, pointer: None }, stopped.clone());
        let listen =
            move || while !is_stopped.load(Relaxed) && events.blocking_dispatch(&mut listener).is_ok() {};
        let thread = Some(std::thread::Builder::new().spawn(listen)?);
        let (waker, waker_queue) = (connection.clone(), queue.clone());
        let stop = Box::new(move || {
            stopped.store(true, Relaxed);
            waker.display().sync(&waker_queue, channel().0);
            let _ = waker.flush();
        });
        Ok((Self { connection, queue, manager, device, seen }, Listening { stop, thread }))
    }

    /// What is known once everything that the compositor has sent so far has been heard.
    fn caught_up(&self, progress: &Progress) -> Outcome<MutexGuard<'_, Seen>> {
        let (sender, done) = channel();
        self.connection.display().sync(&self.queue, sender);
        self.connection.flush()?;
        next(&done, progress)?;
        Ok(lock(&self.seen))
    }

    fn fetch(&self, media_type: &str, progress: &Progress) -> Outcome<Vec<u8>> {
        let ((mut reader, writer), (sender, parts)) = (io::pipe()?, channel());
        lock(&self.seen).selection.iter().for_each(|offer| offer.receive(media_type.into(), writer.as_fd()));
        self.connection.flush()?;
        drop(writer);
        // Elsewhere, so that a silent owner can be given up on.
        std::thread::Builder::new().spawn(move || {
            loop {
                let mut part = Vec::new();
                let read = reader.by_ref().take(1 << 18).read_to_end(&mut part);
                if !matches!(read, Ok(1..)) || sender.send(part).is_err() {
                    break;
                }
            }
        })?;
        let mut whole = Vec::new();
        while let Some(part) = next(&parts, progress)? {
            whole.try_reserve(part.len()).map_err(|_| "there is not enough memory")?;
            whole.extend(part);
        }
        Ok(whole)
    }
}

/// `None` once the sender is gone.
fn next<T>(receiver: &Receiver<T>, progress: &Progress) -> Outcome<Option<T>> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Err(RecvTimeoutError::Timeout) => progress.advance(0)?,
            answer => return Ok(answer.ok()),
        }
    }
    Err(NO_ANSWER.into())
}

impl Offers for Wayland {
    fn offer(&self, types: &[&str], bytes: Vec<u8>) -> Result<(), String> {
        let seen = self.caught_up(&Progress::default()).map_err(|error| error.to_string())?;
        if !seen.focused {
            return Err("another window had the keyboard before the copy was ready".into());
        }
        let source = self.manager.create_data_source(&self.queue, Arc::new(bytes));
        types.iter().for_each(|&media_type| source.offer(media_type.into()));
        self.device.set_selection(Some(&source), seen.serial);
        self.connection.flush().map_err(|error| error.to_string())
    }

    fn types(&self, progress: &Progress) -> Result<Vec<String>, String> {
        let seen = self.caught_up(progress).map_err(|error| error.to_string())?;
        Ok(seen
            .selection
            .as_ref()
            .and_then(Proxy::data::<Types>)
            .map(|types| lock(types).clone())
            .unwrap_or_default())
    }

    fn read(&self, media_type: &str, progress: &Progress) -> Result<Vec<u8>, String> {
        self.fetch(media_type, progress).map_err(|error| error.to_string())
    }
}

/// The receiver may have made its pipe one that does not wait.
fn send(mut pipe: File, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        match pipe.write(bytes) {
            Ok(written @ 1..) => bytes = &bytes[written..],
            Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {
                std::thread::sleep(Duration::from_millis(1));
            }
            _ => return,
        }
    }
}

delegate_noop!(Listener: WlDataDeviceManager);

impl Dispatch<WlRegistry, GlobalListContents> for Listener {
    fn event(
        _: &mut Self,
        _: &WlRegistry,
        _: <WlRegistry as Proxy>::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
    }
}

impl Dispatch<WlCallback, Sender<()>> for Listener {
    fn event(
        _: &mut Self,
        _: &WlCallback,
        _: wl_callback::Event,
        done: &Sender<()>,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let _ = done.send(());
    }
}

impl Dispatch<WlSeat, ()> for Listener {
    fn event(
        this: &mut Self,
        seat: &WlSeat,
        event: wl_seat::Event,
        (): &(),
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        if let wl_seat::Event::Capabilities { capabilities: WEnum::Value(has) } = event {
            this.keyboard = has
                .contains(Capability::Keyboard)
                .then(|| this.keyboard.take().unwrap_or_else(|| seat.get_keyboard(queue, ())));
            this.pointer = has
                .contains(Capability::Pointer)
                .then(|| this.pointer.take().unwrap_or_else(|| seat.get_pointer(queue, ())));
        }
    }
}

impl Dispatch<WlKeyboard, ()> for Listener {
    fn event(
        this: &mut Self,
        _: &WlKeyboard,
        event: wl_keyboard::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let mut seen = lock(&this.seen);
        match event {
            wl_keyboard::Event::Enter { serial, .. } | wl_keyboard::Event::Key { serial, .. } => {
                (seen.serial, seen.focused) = (serial, true)
            }
            wl_keyboard::Event::Leave { .. } => seen.focused = false,
            _ => {}
        }
    }
}

impl Dispatch<WlPointer, ()> for Listener {
    fn event(
        this: &mut Self,
        _: &WlPointer,
        event: wl_pointer::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_pointer::Event::Button { serial, .. } = event {
            lock(&this.seen).serial = serial;
        }
    }
}

impl Dispatch<WlDataDevice, ()> for Listener {
    fn event(
        this: &mut Self,
        _: &WlDataDevice,
        event: wl_data_device::Event,
        (): &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let spent = match event {
            wl_data_device::Event::Selection { id } => std::mem::replace(&mut lock(&this.seen).selection, id),
            // Something is dragged over the window.
            wl_data_device::Event::Enter { id, .. } => id,
            _ => None,
        };
        spent.iter().for_each(WlDataOffer::destroy);
    }

    event_created_child!(Listener, WlDataDevice, [wl_data_device::EVT_DATA_OFFER_OPCODE => (WlDataOffer, Types::default())]);
}

impl Dispatch<WlDataOffer, Types> for Listener {
    fn event(
        _: &mut Self,
        _: &WlDataOffer,
        event: wl_data_offer::Event,
        types: &Types,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_data_offer::Event::Offer { mime_type } = event {
            lock(types).push(mime_type);
        }
    }
}

impl Dispatch<WlDataSource, Arc<Vec<u8>>> for Listener {
    fn event(
        _: &mut Self,
        source: &WlDataSource,
        event: wl_data_source::Event,
        bytes: &Arc<Vec<u8>>,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        match event {
            wl_data_source::Event::Send { fd, .. } => {
                let bytes = bytes.clone();
                let _ = std::thread::Builder::new().spawn(move || send(fd.into(), &bytes));
            }
            wl_data_source::Event::Cancelled => source.destroy(),
            _ => {}
        }
    }
}
