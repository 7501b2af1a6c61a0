//! Guesses which dialect a stream was written for, by reading it in each.

use lcdkit_hd44780::{Geometry, Instruction};

use super::{Dialect, Interpreter};
use crate::{Settings, module::Module};

/// A better dialect must lead by more than one stray byte could explain.
const CLEAR_LEAD: i32 = 3;

/// What a command says for or against its dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Evidence {
    Nonsense = -3,
    Odd = -1,
    None = 0,
    Plausible = 1,
    Typical = 3,
}

impl Evidence {
    /// For a byte that goes to the chip as data.
    pub(super) fn of_data(code: u8, module: &Module) -> Self {
        match (module.is_in_cgram(), code) {
            (true, b'A'..=b'z') => Self::Odd,
            (true, _) => Self::None,
            // These are blank in the usual ROM, so nobody prints them.
            (false, 0x10..=0x1F | 0xFE) => Self::Nonsense,
            (false, 0x08..=0x0F | 0x80..=0xA5) => Self::Odd,
            (false, _) => Self::None,
        }
    }

    /// For an instruction that passes through to the chip.
    pub(super) fn of_instruction(instruction: Instruction) -> Self {
        match instruction {
            Instruction::Nop => Self::Nonsense,
            // These share their bytes with Matrix Orbital's commands.
            Instruction::SetCgramAddress(address) if address % 8 != 0 => Self::Odd,
            Instruction::SetCgramAddress(_) | Instruction::FunctionSet(_) => Self::Plausible,
            _ => Self::Typical,
        }
    }
}

impl Dialect {
    /// The dialects that a stream fits clearly better than this one: usually none, and several if they tie.
    ///
    /// A few kilobytes are plenty.
    ///
    /// ```
    /// use lcdkit_hd44780::Geometry;
    /// use lcdkit_serial::Dialect;
    ///
    /// let mut fits = Dialect::Ilm216.better_fits(b"\xA0\xA2Hello\x00", Geometry::LCD_16X2);
    /// assert_eq!(fits.next(), Some(Dialect::Elcd));
    /// ```
    pub fn better_fits(self, stream: &[u8], size: Geometry) -> impl Iterator<Item = Self> + use<> {
        let mut scores = [0; Self::ALL.len()];
        scores.iter_mut().zip(Self::ALL).for_each(|(score, dialect)| *score = dialect.score(stream, size));
        let scored = Self::ALL.iter().copied().zip(scores);
        let own = scored.clone().find(|&(dialect, _)| dialect == self).map_or(0, |(_, score)| score);
        let best = scores.into_iter().max().unwrap_or(0);
        let is_clear = best >= CLEAR_LEAD && best >= own.saturating_add(CLEAR_LEAD) && best / 2 > own;
        scored.filter(move |&(_, score)| is_clear && score == best).map(|(dialect, _)| dialect)
    }

    fn score(self, stream: &[u8], size: Geometry) -> i32 {
        let mut settings = Settings::new(self);
        settings.set_size(size);
        let (mut module, mut interpreter) = (Module::new(settings, |_| true), Interpreter::new(self));
        module.restart();
        interpreter.power_on(&mut module);
        let mut score = 0_i32;
        for &byte in stream {
            interpreter.run(byte, &mut module, &mut |_| {}, &mut |evidence| {
                score = score.saturating_add(evidence as i32)
            });
        }
        score
    }
}
