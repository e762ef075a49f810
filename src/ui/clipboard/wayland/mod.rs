//! The clipboard on Wayland, through the window's own connection.
//!
//! A compositor lets only the client that has the keyboard use the clipboard, and some serve only one
//! data device for each client. So this is the program's only one, for text too. The bytes themselves
//! go from program to program through a pipe.

mod listener;

use std::io::{self, Read};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::JoinHandle;

use wayland_client::backend::Backend;
use wayland_client::globals::registry_queue_init;
use wayland_client::protocol::wl_data_device::WlDataDevice;
use wayland_client::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::{Connection, Proxy, QueueHandle};
use winit::raw_window_handle::WaylandDisplayHandle;

use super::lock;
use super::mime::{Transport, TransportResult, append_part, wait_for};
use crate::raster::Progress;
use listener::{Listener, SeatState, TypeList};

/// How much of a paste is read before the wait for it starts afresh.
const PART_BYTES: u64 = 1 << 18;

/// The Wayland transport.
#[derive(Clone)]
pub struct Wayland {
    connection: Connection,
    queue: QueueHandle<Listener>,
    manager: WlDataDeviceManager,
    device: WlDataDevice,
    seat: Arc<Mutex<SeatState>>,
}

/// The thread that runs the [`Listener`]. Dropping this ends it.
pub struct ListenerThread {
    wayland: Wayland,
    stopped: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for ListenerThread {
    fn drop(&mut self) {
        self.stopped.store(true, Relaxed);
        // The compositor's answer wakes the thread.
        let _ = self.wayland.ping();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Wayland {
    /// Joins the connection of eframe's event loop, which is `display`.
    pub fn connect(display: WaylandDisplayHandle) -> TransportResult<(Self, ListenerThread)> {
        #[expect(unsafe_code, reason = "winit lends its connection only as a pointer")]
        // SAFETY: the pointer is a live `wl_display`. With `run_and_return`, eframe keeps the event loop
        // that owns it until the main thread ends, which is after `ListenerThread` has been dropped.
        let backend = unsafe { Backend::from_foreign_display(display.display.as_ptr().cast()) };
        let connection = Connection::from_backend(backend);
        let (globals, mut events) = registry_queue_init::<Listener>(&connection)?;
        let queue = events.handle();
        let seat: WlSeat = globals.bind(&queue, 1..=5, ())?;
        let manager: WlDataDeviceManager = globals.bind(&queue, 1..=3, ())?;
        let device = manager.get_data_device(&seat, &queue, ());
        let mut listener = Listener::default();
        let wayland = Self { connection, queue, manager, device, seat: listener.seat.clone() };

        let stopped = Arc::new(AtomicBool::new(false));
        let is_stopped = stopped.clone();
        let listen =
            move || while !is_stopped.load(Relaxed) && events.blocking_dispatch(&mut listener).is_ok() {};
        let thread = Some(std::thread::Builder::new().spawn(listen)?);
        Ok((wayland.clone(), ListenerThread { wayland, stopped, thread }))
    }

    /// Asks the compositor for an answer, which comes after everything that it has sent so far.
    fn ping(&self) -> TransportResult<Receiver<()>> {
        let (sender, answer) = channel();
        self.connection.display().sync(&self.queue, sender);
        self.connection.flush()?;
        Ok(answer)
    }

    /// Returns the seat's state once the listener has caught up with the compositor.
    fn current_seat(&self, progress: &Progress) -> TransportResult<MutexGuard<'_, SeatState>> {
        receive(&self.ping()?, progress)?;
        Ok(lock(&self.seat))
    }
}

impl Transport for Wayland {
    fn offer(&self, types: &[&str], bytes: Vec<u8>) -> TransportResult<()> {
        let seat = self.current_seat(&Progress::default())?;
        if !seat.has_keyboard {
            return Err("another window had the keyboard before the copy was ready".into());
        }
        let source = self.manager.create_data_source(&self.queue, Arc::new(bytes));
        for &media_type in types {
            source.offer(media_type.into());
        }
        self.device.set_selection(Some(&source), seat.serial);
        Ok(self.connection.flush()?)
    }

    fn types(&self, progress: &Progress) -> TransportResult<Vec<String>> {
        let seat = self.current_seat(progress)?;
        let types = seat.selection.as_ref().and_then(Proxy::data::<TypeList>);
        Ok(types.map(|types| lock(types).clone()).unwrap_or_default())
    }

    fn read(&self, media_type: &str, progress: &Progress) -> TransportResult<Vec<u8>> {
        let (mut reader, writer) = io::pipe()?;
        if let Some(offer) = &lock(&self.seat).selection {
            offer.receive(media_type.into(), writer.as_fd());
        }
        self.connection.flush()?;
        drop(writer);
        // Another thread reads, so that a silent owner can be given up on.
        let (sender, parts) = channel();
        std::thread::Builder::new().spawn(move || {
            loop {
                let mut part = Vec::new();
                let read = reader.by_ref().take(PART_BYTES).read_to_end(&mut part);
                if !matches!(read, Ok(1..)) || sender.send(part).is_err() {
                    break;
                }
            }
        })?;
        let mut whole = Vec::new();
        while let Some(part) = receive(&parts, progress)? {
            append_part(&mut whole, &part)?;
        }
        Ok(whole)
    }
}

/// Waits for the next message, in a way that can be cancelled. Returns `None` once the sender is gone.
fn receive<T>(receiver: &Receiver<T>, progress: &Progress) -> TransportResult<Option<T>> {
    wait_for(progress, |pause| match receiver.recv_timeout(pause) {
        Err(RecvTimeoutError::Timeout) => Ok(None),
        answer => Ok(Some(answer.ok())),
    })
}
