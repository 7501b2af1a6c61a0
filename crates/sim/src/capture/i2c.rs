//! SCL and SDA, decoded into the port of a PCF8574 backpack.

use std::collections::BTreeMap;

use lcdkit_hd44780::PinMap;

use super::{
    CheckOptions,
    lines::{Line, Sample},
};

/// A byte after the address.
#[derive(Clone, Copy, Debug)]
struct Byte {
    address: u8,
    is_read: bool,
    value: u8,
    /// Whether the device acknowledged its address and, for a write, this byte.
    acknowledged: bool,
}

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Stopped,
    Addressing,
    /// The first byte of the transaction, and whether it was acknowledged.
    Addressed(u8, bool),
}

#[derive(Debug, Default)]
struct Decoder {
    /// SCL and SDA.
    last: (bool, bool),
    state: State,
    bits: u16,
    count: u8,
}

impl Decoder {
    /// Gives a byte as SCL rises for its acknowledgement, which is when a PCF8574 updates its port.
    #[inline]
    fn step(&mut self, sample: Sample) -> Option<Byte> {
        let (scl, sda) = (sample.is_high(Line::SCL), sample.is_high(Line::SDA));
        let (was_scl, was_sda) = std::mem::replace(&mut self.last, (scl, sda));
        if scl && was_scl && sda != was_sda {
            (self.state, self.count) = (if sda { State::Stopped } else { State::Addressing }, 0);
        }
        if !scl || was_scl {
            return None;
        }
        (self.bits, self.count) = (self.bits << 1 | u16::from(sda), (self.count + 1) % 9);
        let value = (self.bits >> 1) as u8;
        match self.state {
            State::Addressing if self.count == 0 => self.state = State::Addressed(value, !sda),
            State::Addressed(first, present) if self.count == 0 => {
                let is_read = first & 1 == 1;
                return Some(Byte {
                    address: first >> 1,
                    is_read,
                    value,
                    acknowledged: present && (is_read || !sda),
                });
            }
            _ => {}
        }
        None
    }
}

/// The expander that the LCD hangs on.
#[derive(Debug)]
pub(super) struct Backpack {
    decoder: Decoder,
    pub address: u8,
    pub map: PinMap,
    /// False if nothing answered, as in a dump of the host alone. Its bytes are then taken regardless.
    pub answers: bool,
    port: Option<u8>,
}

impl Backpack {
    /// Finds the address and wiring under which these samples look most like an LCD being strobed.
    pub(super) fn find(samples: &[Sample], options: &CheckOptions) -> Option<Self> {
        // A PCF8574 is at 20 to 27, and a PCF8574A at 38 to 3F.
        let is_wanted =
            |address| options.address.map_or(matches!(address, 0x20..=0x27 | 0x38..=0x3F), |a| a == address);
        let mut decoder = Decoder::default();
        let mut writes: BTreeMap<(bool, u8), Vec<u8>> = BTreeMap::new();
        for byte in samples.iter().filter_map(|&sample| decoder.step(sample)) {
            if !byte.is_read && is_wanted(byte.address) {
                writes.entry((byte.acknowledged, byte.address)).or_default().push(byte.value);
            }
        }
        let maps = options.pin_map.map_or(vec![PinMap::DataLow, PinMap::ControlLow], |map| vec![map]);
        let is_given = options.address.is_some() && options.pin_map.is_some();
        let candidates = writes
            .iter()
            .flat_map(|(&device, ports)| maps.iter().map(move |&map| (device, map, likeness(ports, map))));
        let ((answers, address), map, _) = candidates
            .filter(|&(.., likeness)| likeness > 0 || is_given)
            .max_by_key(|&((answers, _), _, likeness)| (answers, likeness))?;
        Some(Self { decoder: Decoder::default(), address, map, answers, port: None })
    }

    /// The port's levels, if this sample completes a byte to or from the expander.
    #[inline]
    pub(super) fn step(&mut self, sample: Sample) -> Option<u8> {
        let byte = self.decoder.step(sample)?;
        if byte.address != self.address || self.answers && !byte.acknowledged {
            return None;
        }
        if byte.is_read {
            // Only the data lines can differ from what was written, and they may show the busy flag.
            return self.port.map(|port| port & (byte.value | !self.map.data_to_port(u8::MAX)));
        }
        self.port = Some(byte.value);
        self.port
    }
}

/// E falls for every nibble and the backlight hardly moves. Under the wrong map both are data lines.
fn likeness(ports: &[u8], map: PinMap) -> i64 {
    let score = |pair: &[u8]| {
        i64::from(pair[0] & !pair[1] & map.enable() != 0)
            - 2 * i64::from((pair[0] ^ pair[1]) & map.backlight() != 0)
    };
    ports.windows(2).map(score).sum()
}
