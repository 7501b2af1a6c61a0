//! Simulated pins, I2C bus and delay for embedded-hal 1.0, so that any display code runs in `cargo test`.
//!
//! ```
//! use lcdkit_hd44780::{Lcd, Parallel};
//! use lcdkit_sim::{assert_screen, bench::{Bench, Geometry}};
//!
//! let bench = Bench::new(Geometry::LCD_16X2);
//! let bus = Parallel::new(bench.rs(), bench.enable(), bench.data4());
//! let mut lcd = Lcd::new(bus, bench.delay(), Geometry::LCD_16X2);
//! lcd.init()?;
//! lcd.print("Boiler\n61°C")?;
//!
//! assert_screen!(bench, ["Boiler", "61°C"]);
//! bench.assert_no_findings();
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assert;
mod board;
mod delay;
mod i2c;
mod pin;

use std::{
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use lcdkit_hd44780::BusWidth;
pub use lcdkit_hd44780::{Geometry, PinMap, Rom};

use self::board::Board;
pub use self::{
    delay::Delay,
    i2c::I2c,
    pin::{Line, Pin},
};
use crate::{Access, ChipOptions, Findings, Glass, VcdWriter};

/// A display and a clock. Its pins, buses and delays all reach the same chip, and so do its clones.
///
/// Time passes only in a delay, a pin operation or an I2C transfer: the code between them takes none.
#[derive(Clone, Debug)]
pub struct Bench(Arc<Mutex<Board>>);

impl Bench {
    /// A typical chip at 5 V with ROM A00, powered on at time 0.
    pub fn new(geometry: Geometry) -> Self {
        Self(Arc::new(Mutex::new(Board::new(geometry))))
    }

    /// Fits a fresh chip of another speed or supply. Do it before any pin moves.
    #[must_use]
    pub fn with_chip(self, options: ChipOptions) -> Self {
        self.board().fit_chip(options);
        self
    }

    /// Fits another character ROM.
    #[must_use]
    pub fn with_rom(self, rom: Rom) -> Self {
        self.board().fit_rom(rom);
        self
    }

    /// Sets how long it takes to set or read a pin. The default, 125 ns, is a 16 MHz AVR at its best.
    ///
    /// It is 1 ns at least, so that a loop that polls the busy flag ends.
    #[must_use]
    pub fn with_pin_time_ns(self, ns: u32) -> Self {
        self.board().pin_time_ns = ns.max(1).into();
        self
    }

    /// A push-pull pin. RS, R/W and E are low until they are set, and the data lines float.
    pub fn pin(&self, line: Line) -> Pin {
        Pin::new(self.clone(), line)
    }

    /// The pin for RS.
    pub fn rs(&self) -> Pin {
        self.pin(Line::Rs)
    }

    /// The pin for R/W. If it is never set, R/W is tied to ground.
    pub fn rw(&self) -> Pin {
        self.pin(Line::Rw)
    }

    /// The pin for E.
    pub fn enable(&self) -> Pin {
        self.pin(Line::Enable)
    }

    /// Push-pull pins for D4 to D7.
    pub fn data4(&self) -> (Pin, Pin, Pin, Pin) {
        [Line::D4, Line::D5, Line::D6, Line::D7].map(|line| self.pin(line)).into()
    }

    /// Push-pull pins for D0 to D7.
    pub fn data8(&self) -> (Pin, Pin, Pin, Pin, Pin, Pin, Pin, Pin) {
        Line::DATA.map(|line| self.pin(line)).into()
    }

    /// Makes the data pins open-drain, so that setting one high leaves it to the chip. Reading needs this.
    #[must_use]
    pub fn with_open_drain_data(self) -> Self {
        self.board().open_drain = true;
        self
    }

    /// A 100 kHz bus with the usual PCF8574 backpack at `0x27`.
    pub fn i2c(&self) -> I2c {
        I2c::new(self.clone())
    }

    /// A delay that moves the clock and returns at once.
    pub fn delay(&self) -> Delay {
        Delay::new(self.clone())
    }

    /// Cuts the display's power and restores it, as a loose wire would. The microcontroller runs on.
    pub fn power_cycle(&self) {
        self.board().power_cycle();
    }

    /// The simulated time since power-on.
    pub fn elapsed(&self) -> Duration {
        Duration::from_nanos(self.board().now_ns)
    }

    /// What the display shows.
    pub fn glass(&self) -> Glass {
        self.board().glass()
    }

    /// Whether the backlight's pin or port is high.
    pub fn backlight(&self) -> bool {
        self.board().backlight
    }

    /// The mistakes so far.
    pub fn findings(&self) -> Findings {
        self.board().findings()
    }

    /// Every byte that has crossed the bus.
    pub fn accesses(&self) -> Vec<Access> {
        self.board().accesses.clone()
    }

    /// Saves the display's pins as a Value Change Dump, for a waveform viewer or `lcdkit check`.
    pub fn write_vcd(&self, writer: impl io::Write) -> io::Result<()> {
        let board = self.board();
        let low_lines_used = board.trace.iter().any(|(_, pins)| pins.driven & 0x0F != 0);
        let width = if low_lines_used { BusWidth::Eight } else { BusWidth::Four };
        let mut vcd = VcdWriter::new(io::BufWriter::new(writer), width)?;
        board.trace.iter().try_for_each(|&(at_ns, pins)| vcd.record(at_ns, pins))?;
        vcd.finish(board.now_ns).map(drop)
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/testing.md")]
struct Manual;
