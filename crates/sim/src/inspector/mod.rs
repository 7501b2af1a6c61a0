//! Guesses at what the host meant: the bus was in order, but the text cannot have come out as intended.

mod cgram;
mod unseen;
mod utf8;

use lcdkit_hd44780::{Geometry, Rom};

pub(crate) use self::utf8::Utf8Text;
use self::{cgram::TextInCgram, unseen::Unseen};
use crate::{Access, Chip, Findings, Glass, Pins};

/// A [`Chip`] behind glass, watched for text that goes astray.
///
/// To the chip's findings it adds `text-in-cgram`, `offscreen-text`, `one-line-mode`, `display-off` and
/// `utf8-text`.
///
/// ```
/// use lcdkit_hd44780::{Geometry, Rom};
/// use lcdkit_sim::{Chip, ChipOptions, Inspector, Pins, Rule};
///
/// let chip = Chip::new(ChipOptions::new().with_power_on(false));
/// let mut lcd = Inspector::new(chip, Geometry::LCD_16X1, Rom::A00);
/// let pins = Pins { rs: true, data: b'A', driven: 0xFF, ..Pins::IDLE };
/// for (at_ns, e) in [(0, false), (100, true), (600, false)] {
///     lcd.set_pins(at_ns, Pins { e, ..pins });
/// }
/// assert_eq!(lcd.findings().rules(), [Rule::DisplayOff]);
/// ```
#[derive(Clone, Debug)]
pub struct Inspector {
    chip: Chip,
    geometry: Geometry,
    rom: Rom,
    guesses: Guesses,
    findings: Findings,
}

#[derive(Clone, Debug)]
struct Guesses {
    cgram: TextInCgram,
    unseen: Unseen,
    utf8: Utf8Text,
}

impl Inspector {
    /// Puts a chip behind glass of some size.
    pub fn new(chip: Chip, geometry: Geometry, rom: Rom) -> Self {
        let guesses = Guesses::new(&chip, geometry, rom);
        Self { chip, geometry, rom, guesses, findings: Findings::new() }
    }

    /// As [`Chip::set_pins`].
    #[inline]
    pub fn set_pins(&mut self, at_ns: u64, pins: Pins) -> Option<Access> {
        let access = self.chip.set_pins(at_ns, pins)?;
        if !access.lost {
            self.guesses.cgram.observe(access, &mut self.findings);
            self.guesses.unseen.observe(access, self.chip.registers());
            self.guesses.utf8.observe(access, &mut self.findings);
        }
        Some(access)
    }

    /// As [`Chip::read_data`].
    pub fn read_data(&mut self, at_ns: u64) -> u8 {
        self.chip.read_data(at_ns)
    }

    /// As [`Chip::power_cycle`].
    pub fn power_cycle(&mut self, at_ns: u64) {
        self.chip.power_cycle(at_ns);
        let fresh = Guesses::new(&self.chip, self.geometry, self.rom);
        std::mem::replace(&mut self.guesses, fresh).conclude(&mut self.findings);
    }

    /// The chip.
    pub fn chip(&self) -> &Chip {
        &self.chip
    }

    /// What the display shows.
    pub fn glass(&self) -> Glass {
        self.chip.glass(self.geometry, self.rom)
    }

    /// The chip's findings and the guesses, judged as if the bus stopped now.
    pub fn findings(&self) -> Findings {
        let mut findings = self.chip.findings();
        findings.extend(self.findings.clone());
        self.guesses.clone().conclude(&mut findings);
        findings
    }
}

#[cfg(feature = "capture")]
impl Inspector {
    /// Makes no guess about where text lands until the host sets the address.
    pub(crate) fn forget_address(&mut self) {
        self.guesses.unseen.address_known = false;
    }

    pub(crate) fn chip_mut(&mut self) -> &mut Chip {
        &mut self.chip
    }
}

impl Guesses {
    fn new(chip: &Chip, geometry: Geometry, rom: Rom) -> Self {
        Self {
            cgram: TextInCgram::default(),
            unseen: Unseen::new(chip.registers(), geometry),
            utf8: Utf8Text::new(rom),
        }
    }

    fn conclude(mut self, findings: &mut Findings) {
        self.cgram.conclude(findings);
        self.unseen.conclude(findings);
        self.utf8.conclude(findings);
    }
}
