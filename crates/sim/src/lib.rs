//! A simulated HD44780 that shows the screen and names mistakes.

mod backpack;
pub mod bench;
#[cfg(feature = "capture")]
pub mod capture;
mod chip;
mod finding;
mod glass;
mod inspector;
mod module;
#[cfg(feature = "picture")]
pub mod picture;
mod vcd;

pub use chip::{Access, Chip, ChipOptions, Operation, Pins, Supply, SupplyError};
pub use finding::{Finding, Findings, Rule, Severity};
pub use glass::{BlinkPhase, Dots, Glass};
pub use inspector::Inspector;
pub use module::{Entry, Playback, VirtualModule, Watcher};
pub use vcd::VcdWriter;
