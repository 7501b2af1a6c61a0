//! The four switches.

/// Which of the switches S1 to S4 are closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Keys(u8);

impl Keys {
    /// All open.
    pub const NONE: Self = Self(0);
    /// How many switches there are. They are numbered from 1.
    pub const COUNT: u8 = 4;

    /// S1 is bit 0. Bits above S4 are dropped.
    pub const fn from_bits(bits: u8) -> Self {
        Self(bits & 0x0F)
    }

    /// S1 is bit 0.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// These and switch `number`. A number outside 1 to 4 adds nothing.
    #[must_use]
    pub const fn with(self, number: u8) -> Self {
        Self(self.0 | Self::bit(number))
    }

    /// These but for switch `number`.
    #[must_use]
    pub const fn without(self, number: u8) -> Self {
        Self(self.0 & !Self::bit(number))
    }

    /// Whether switch `number` is closed.
    pub const fn contains(self, number: u8) -> bool {
        self.0 & Self::bit(number) != 0
    }

    /// The numbers of the closed switches, lowest first.
    #[inline]
    pub fn pressed(self) -> impl Iterator<Item = u8> {
        (1..Self::COUNT + 1).filter(move |&number| self.contains(number))
    }

    const fn bit(number: u8) -> u8 {
        if matches!(number, 1..=Self::COUNT) { 1 << (number - 1) } else { 0 }
    }
}
