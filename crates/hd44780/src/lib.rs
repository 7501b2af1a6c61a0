//! The language of the HD44780 character LCD controller, and a driver for it.
//!
//! Page numbers in these docs are those of Hitachi's HD44780U datasheet.
//!
//! ```
//! use lcdkit_hd44780::{Geometry, Instruction, Position, Rom};
//!
//! let address = Geometry::LCD_20X4.address_of(Position::new(0, 2)).unwrap();
//! assert_eq!(Instruction::SetDdramAddress(address).to_byte(), 0x94);
//! assert_eq!(Rom::A00.code('°'), Some(0xDF));
//! ```

#![cfg_attr(not(test), no_std)]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bus;
mod driver;
mod error;
mod geometry;
mod glyph;
mod instruction;
mod registers;
mod rom;
mod timing;

pub use bus::blocking::io::{BacklightBus, Bus, ReadBus};
pub use bus::{BusyFlag, DataLines, Grounded, Parallel, Pcf8574, PinMap, ReadableLines, Source};
pub use driver::blocking::io::Lcd;
pub use error::Error;
pub use geometry::{Geometry, GeometryError, Position};
pub use glyph::Glyph;
pub use instruction::{
    BusWidth, Direction, DisplayControl, EntryMode, Font, FunctionSet, Instruction, Lines,
};
pub use registers::{Address, Registers};
pub use rom::{Rom, RomError, Symbol};
pub use timing::{Step, Timing, Transfer};

/// The driver for `embedded-hal-async`. The buses and every other type are shared with the blocking one.
pub mod asynch {
    pub use crate::bus::asynch::io::{BacklightBus, Bus, ReadBus};
    pub use crate::driver::asynch::io::Lcd;
}
