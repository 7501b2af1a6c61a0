//! A simulated HD44780 that shows the screen and names mistakes.

mod glass;

pub use glass::{BlinkPhase, Dots, Glass};
