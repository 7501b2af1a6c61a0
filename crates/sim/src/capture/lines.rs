//! The signals that a check can use, and their levels.

use std::{fmt, str::FromStr};

use super::error::excerpt;

/// One signal, which is also its bit in [`Sample::levels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Line(u8);

const NAMES: [&str; 13] = ["rs", "rw", "e", "d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "scl", "sda"];

impl Line {
    pub(super) const RS: Self = Self(0);
    pub(super) const RW: Self = Self(1);
    pub(super) const E: Self = Self(2);
    pub(super) const SCL: Self = Self(11);
    pub(super) const SDA: Self = Self(12);

    pub(super) const fn data(bit: u8) -> Self {
        Self(3 + bit)
    }

    /// Which of D0 to D7 this is.
    pub(super) fn data_bit(self) -> Option<u8> {
        self.0.checked_sub(Self::data(0).0).filter(|&bit| bit < 8)
    }

    pub(super) const fn mask(self) -> u16 {
        1 << self.0
    }

    /// The levels with this line set from a character of a dump.
    ///
    /// An unknown or floating line is pulled up, but for E: it has no pull-up, and keeps its level.
    #[inline]
    pub(super) fn set(self, levels: u16, value: u8) -> u16 {
        match value {
            b'0' | b'l' | b'L' => levels & !self.mask(),
            b'1' | b'h' | b'H' => levels | self.mask(),
            _ if self == Self::E => levels,
            _ => levels | self.mask(),
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[usize::from(self.0)])
    }
}

/// Every line's level from some time on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub at_ns: u64,
    pub levels: u16,
}

impl Sample {
    #[inline]
    pub(super) fn is_high(self, line: Line) -> bool {
        self.levels & line.mask() != 0
    }

    #[inline]
    pub(super) fn data(self) -> u8 {
        (self.levels >> Line::data(0).0) as u8
    }
}

/// What a channel can be: one line, or a vector of four or eight data lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Line(Line),
    DataBus,
}

/// Which channel is which pin. It parses from text such as `rs=D0,e=D1,d4=D2,d5=D3,d6=D4,d7=D5`.
///
/// The pins are `rs`, `rw`, `e`, `d0` to `d7`, `data` for a vector, and `scl` and `sda`. A channel is given by its
/// name, with its scope if need be (`top.lcd.en`), as a bit of a vector (`port[3]`), or by the number that ends
/// its name. Pins left out are found by their usual names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PinNames(pub(super) Vec<(Role, String)>);

/// That is not a list of pins and channels. `Display` says why, and may quote it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PinNamesError(String);

impl FromStr for PinNames {
    type Err = PinNamesError;

    fn from_str(text: &str) -> Result<Self, PinNamesError> {
        let refuse = |reason| Err(PinNamesError(reason));
        let mut pins: Vec<(Role, String)> = Vec::new();
        for pair in text.split([',', ';']).map(str::trim).filter(|pair| !pair.is_empty()) {
            let Some((pin, channel)) = pair.split_once('=').filter(|(_, channel)| !channel.trim().is_empty())
            else {
                return refuse(format!("'{}' is not PIN=CHANNEL, as in rs=D0", excerpt(pair)));
            };
            let Some(role) = super::names::role_of_word(&pin.trim().to_ascii_lowercase().replace('/', ""))
            else {
                return refuse(format!(
                    "'{}' is not a pin; use rs, rw, e, d0 to d7, data, scl or sda",
                    excerpt(pin)
                ));
            };
            if pins.iter().any(|(known, _)| *known == role) {
                return refuse(format!("{pin} is given twice; name one channel for it"));
            }
            pins.push((role, channel.trim().into()));
        }
        Ok(Self(pins))
    }
}
