//! Both ends of a serial character LCD.

#![cfg_attr(not(test), no_std)]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod backlight;

pub use backlight::Backlight;
