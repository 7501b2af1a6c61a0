//! A host that bit-bangs the bus, with every time open to change.

use lcdkit_hd44780::{Geometry, Rom};
use lcdkit_sim::{Chip, ChipOptions, Inspector, Pins, Rule};

pub(crate) const US: u64 = 1_000;
pub(crate) const MS: u64 = 1_000_000;
/// From the start of a strobe to the fall of E.
pub(crate) const STROBE: u64 = 1_200;

pub(crate) struct Host {
    pub lcd: Inspector,
    pub now: u64,
    pub pins: Pins,
    pub eight_bit: bool,
    /// What a logic analyser would see.
    pub trace: Vec<(u64, Pins)>,
}

impl Host {
    /// At the moment of power-on, with a 4-bit bus.
    pub(crate) fn cold(options: ChipOptions, size: &str) -> Self {
        let lcd = Inspector::new(Chip::new(options), size.parse::<Geometry>().unwrap(), Rom::A00);
        Self { lcd, now: 0, pins: Pins::IDLE, eight_bit: false, trace: vec![(0, Pins::IDLE)] }
    }

    /// Initialised to two lines, with the display on.
    pub(crate) fn with(options: ChipOptions, size: &str) -> Self {
        let mut host = Self::cold(options, size);
        host.wait(50 * MS).resync().instructions(&[0x28, 0x0C, 0x01, 0x06]);
        host
    }

    pub(crate) fn ready() -> Self {
        Self::with(ChipOptions::new(), "16x2")
    }

    pub(crate) fn wait(&mut self, ns: u64) -> &mut Self {
        self.now += ns;
        self
    }

    /// Changes some pins, `ns` after the last change.
    pub(crate) fn after(&mut self, ns: u64, change: impl FnOnce(&mut Pins)) -> &mut Self {
        change(&mut self.pins);
        self.now += ns;
        self.lcd.set_pins(self.now, self.pins);
        self.trace.push((self.now, self.pins));
        self
    }

    pub(crate) fn strobe(&mut self, rs: bool, data: u8) -> &mut Self {
        let driven = if self.eight_bit { 0xFF } else { 0xF0 };
        self.after(100, |pins| *pins = Pins { rs, data, driven, ..Pins::IDLE });
        self.after(100, |pins| pins.e = true).after(1_000, |pins| pins.e = false)
    }

    pub(crate) fn nibble(&mut self, nibble: u8, pause: u64) -> &mut Self {
        self.strobe(false, nibble << 4).wait(pause)
    }

    pub(crate) fn resync(&mut self) -> &mut Self {
        self.nibble(3, 4_100 * US).nibble(3, 100 * US).nibble(3, 53 * US).nibble(2, 53 * US)
    }

    /// A byte with no pause after it.
    pub(crate) fn byte(&mut self, rs: bool, byte: u8) -> &mut Self {
        self.strobe(rs, byte);
        if self.eight_bit { self } else { self.strobe(rs, byte << 4) }
    }

    pub(crate) fn instructions(&mut self, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            self.byte(false, byte).wait(if byte < 4 { 2_160 * US } else { 53 * US });
        }
        self
    }

    pub(crate) fn data(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        for &byte in bytes.as_ref() {
            self.byte(true, byte).wait(53 * US);
        }
        self
    }

    /// One read strobe, sampled `delay` after E rises.
    pub(crate) fn read_strobe(&mut self, rs: bool, delay: u64) -> u8 {
        self.after(100, |pins| *pins = Pins { rs, rw: true, ..Pins::IDLE }).after(100, |pins| pins.e = true);
        let data = self.lcd.read_data(self.now + delay);
        self.trace.push((self.now + delay, Pins { data, driven: 0xFF, ..self.pins }));
        self.after(1_000, |pins| pins.e = false);
        data
    }

    pub(crate) fn read(&mut self, rs: bool) -> u8 {
        let first = self.read_strobe(rs, 500);
        if self.eight_bit { first } else { first & 0xF0 | self.read_strobe(rs, 500) >> 4 }
    }

    pub(crate) fn read_cell(&mut self) -> u8 {
        let byte = self.read(true);
        self.wait(53 * US);
        byte
    }

    pub(crate) fn rules(&self) -> Vec<Rule> {
        self.lcd.findings().rules()
    }

    pub(crate) fn rows(&self) -> Vec<String> {
        self.lcd.glass().rows().iter().map(|row| row.trim_end().into()).collect()
    }
}
