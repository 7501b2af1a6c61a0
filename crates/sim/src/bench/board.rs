//! What a bench's parts share.

use lcdkit_hd44780::{Geometry, Rom};

use crate::{Access, Chip, ChipOptions, Findings, Glass, Inspector, Pins};

#[derive(Debug)]
pub(super) struct Board {
    lcd: Inspector,
    pub now_ns: u64,
    pub pin_time_ns: u64,
    pub open_drain: bool,
    pub backlight: bool,
    /// The PCF8574's output latch.
    pub port: u8,
    /// How many more bytes the PCF8574 acknowledges before it misses one.
    pub acknowledges_left: Option<usize>,
    pub accesses: Vec<Access>,
    /// The levels on the wires, whichever side drove them.
    pub trace: Vec<(u64, Pins)>,
}

impl Board {
    pub(super) fn new(geometry: Geometry) -> Self {
        Self {
            lcd: Inspector::new(Chip::new(ChipOptions::new()), geometry, Rom::A00),
            now_ns: 0,
            pin_time_ns: 125,
            open_drain: false,
            backlight: true,
            port: u8::MAX,
            acknowledges_left: None,
            accesses: Vec::new(),
            trace: Vec::new(),
        }
    }

    pub(super) fn fit_chip(&mut self, options: ChipOptions) {
        let glass = self.glass();
        self.lcd = Inspector::new(Chip::new(options), glass.size(), glass.rom());
    }

    pub(super) fn fit_rom(&mut self, rom: Rom) {
        self.lcd = Inspector::new(self.lcd.chip().clone(), self.glass().size(), rom);
    }

    pub(super) fn wait(&mut self, ns: u64) {
        self.now_ns = self.now_ns.saturating_add(ns);
    }

    pub(super) fn pins(&self) -> Pins {
        self.lcd.chip().pins()
    }

    pub(super) fn set_pins(&mut self, pins: Pins) {
        let old = self.pins();
        if pins == old {
            return;
        }
        if old.e && old.rw && !pins.e {
            self.trace_answer();
        }
        self.accesses.extend(self.lcd.set_pins(self.now_ns, pins));
        self.trace.push((self.now_ns, pins));
    }

    pub(super) fn read_data(&mut self) -> u8 {
        self.lcd.read_data(self.now_ns)
    }

    pub(super) fn power_cycle(&mut self) {
        self.lcd.power_cycle(self.now_ns);
    }

    pub(super) fn glass(&self) -> Glass {
        self.lcd.glass()
    }

    pub(super) fn findings(&self) -> Findings {
        self.lcd.findings()
    }

    /// Puts what the chip drove into the trace of a read that is about to end.
    fn trace_answer(&mut self) {
        // A copy is asked, since a look at the lines is itself judged.
        let answer = self.lcd.chip().clone().read_data(self.now_ns);
        if let Some((_, pins)) = self.trace.last_mut() {
            (pins.data, pins.driven) = (answer, !answer);
        }
    }
}
