//! The built program, run as a person runs it. One binary, so that linking stays short.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking too")]

mod batches;
#[cfg(all(target_os = "linux", feature = "gui"))]
mod clipboard_manager;
mod commands;
mod damage;
#[cfg(target_os = "linux")]
mod desktops;
#[cfg(target_os = "linux")]
mod display;
#[cfg(all(target_os = "linux", feature = "gui"))]
mod jobs;
mod keeping;
mod layers;
mod made;
mod opening;
mod references;
mod released;
#[cfg(unix)]
mod safety;
mod saving;
mod support;
#[cfg(target_os = "linux")]
mod window;
