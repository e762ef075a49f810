//! The built program, run as a person runs it. One binary, so that linking stays short.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking too")]

mod batches;
mod commands;
mod damage;
mod keeping;
mod made;
mod opening;
mod references;
#[cfg(unix)]
mod safety;
mod saving;
mod support;
#[cfg(target_os = "linux")]
mod window;
