//! The `lcdkit` command, run as its users run it.

#![allow(dead_code, reason = "the tests that use the support module are still to come")]

mod check;
mod config;
#[cfg(unix)]
mod panel;
mod picture;
#[cfg(unix)]
mod port;
mod render;
mod serve;
mod support;
mod usage;
