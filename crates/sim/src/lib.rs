//! A simulated HD44780 that shows the screen and names mistakes.

mod glass;
#[cfg(feature = "picture")]
pub mod picture;

pub use glass::{BlinkPhase, Dots, Glass};
