//! What is asked of each board. It is worked out here, so that the firmware does not set its own test.

use lcdkit_serial::{Baud, Line};
use lcdkit_sim::{ChipOptions, Supply};

use crate::firmware::Board;

/// How far a board's rate may be from the nominal one.
pub(super) const RATE_TOLERANCE: f64 = 0.025;
const UNO_FASTEST_INVERTED: u32 = 19_200;

impl Board {
    /// Whether the board must take a rate at a polarity.
    pub(super) fn makes(self, baud: Baud, inverted: bool) -> bool {
        let rate = f64::from(baud.bits_per_second());
        match self {
            Self::Uno if inverted => baud.bits_per_second() <= UNO_FASTEST_INVERTED,
            // At double speed, 16 MHz is divided by 8 and by a whole number.
            Self::Uno => (2e6 / (2e6 / rate).round() / rate - 1.0).abs() <= RATE_TOLERANCE,
            Self::Pico => true,
        }
    }

    /// [`Self::makes`], as a controller wants it.
    pub(super) fn can_make(self) -> fn(Line) -> bool {
        match self {
            Self::Uno => |line| Self::Uno.makes(line.baud, line.inverted),
            Self::Pico => |line| Self::Pico.makes(line.baud, line.inverted),
        }
    }

    /// The slowest LCD that the datasheet allows at the board's voltage.
    pub(super) fn slowest_lcd(self) -> ChipOptions {
        ChipOptions::new().with_oscillator_khz(190).with_supply(match self {
            Self::Uno => Supply::Volts5,
            Self::Pico => Supply::Volts3,
        })
    }
}
