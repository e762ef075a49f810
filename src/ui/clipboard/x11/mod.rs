//! The clipboard on X11, by the ICCCM's selection protocol.
//!
//! The X server keeps no contents. The program that copied is the selection's *owner*. A program that
//! pastes names a *target*, such as `image/png`, and the owner writes the bytes into a property of that
//! program's window. One request holds at most 16 MiB, so anything large travels in parts (`INCR`).
//!
//! It is written here because arboard neither sends parts nor waits for slow ones, and x11-clipboard
//! cannot hand its contents to a clipboard manager when the program ends.

mod client;
mod owner;

use std::sync::Mutex;

use super::lock;
use super::mime::{Transport, TransportResult};
use crate::raster::Progress;
use client::Client;
use owner::OwnerThread;

/// The X11 transport. Each paste has a connection of its own, and the first copy starts the owner.
#[derive(Default)]
pub struct X11(Mutex<Option<OwnerThread>>);

impl Transport for X11 {
    fn offer(&self, types: &[&str], bytes: Vec<u8>) -> TransportResult<()> {
        match &mut *lock(&self.0) {
            Some(owner) => owner.take_clipboard(types, bytes),
            unstarted => unstarted.insert(OwnerThread::start()?).take_clipboard(types, bytes),
        }
    }

    fn types(&self, progress: &Progress) -> TransportResult<Vec<String>> {
        let client = Client::connect()?;
        let targets = client.fetch(client.atoms.TARGETS, progress)?;
        let atoms = targets.as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes));
        Ok(atoms.filter_map(|atom| client.name_of(atom).ok()).collect())
    }

    fn read(&self, media_type: &str, progress: &Progress) -> TransportResult<Vec<u8>> {
        let client = Client::connect()?;
        client.fetch(client.atom(media_type)?, progress)
    }
}
