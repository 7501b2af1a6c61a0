//! What a user chooses about a picture.

use std::fmt;
use std::str::FromStr;

/// The look and the size of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// The kind of display.
    pub theme: Theme,
    /// The size.
    pub scale: Scale,
}

impl Style {
    /// This theme at this scale.
    pub const fn new(theme: Theme, scale: Scale) -> Self {
        Self { theme, scale }
    }
}

/// The kind of display in a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Theme {
    /// Dark dots on yellow-green. A coloured backlight colours the glass.
    #[default]
    Green,
    /// White dots on blue. A coloured backlight colours the dots.
    Blue,
    /// Black dots on white in a thin frame, without the circuit board.
    Print,
}

/// There is no theme of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the themes are green, blue and print")]
#[non_exhaustive]
pub struct ThemeError;

impl Theme {
    /// Every theme.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::Green, Self::Blue, Self::Print].into_iter()
    }

    const fn name(self) -> &'static str {
        match self {
            Self::Green => "green",
            Self::Blue => "blue",
            Self::Print => "print",
        }
    }
}

impl fmt::Display for Theme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Theme {
    type Err = ThemeError;

    fn from_str(name: &str) -> Result<Self, ThemeError> {
        Self::all().find(|theme| theme.name().eq_ignore_ascii_case(name.trim())).ok_or(ThemeError)
    }
}

/// Pixels from one dot to the next: 6 by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scale(u8);

/// That is not a scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the scale is the pixels to a dot, a whole number from 1 to {}", Scale::MAX)]
#[non_exhaustive]
pub struct ScaleError;

impl Scale {
    /// The largest, at which a 16x2 is over 8,000 pixels wide.
    pub const MAX: Self = Self(64);

    /// Any number of pixels from 1 to [`Self::MAX`].
    pub const fn new(pixels: u8) -> Result<Self, ScaleError> {
        if pixels >= 1 && pixels <= Self::MAX.0 { Ok(Self(pixels)) } else { Err(ScaleError) }
    }

    pub(super) fn pixels(self) -> u32 {
        self.0.into()
    }
}

impl Default for Scale {
    fn default() -> Self {
        Self(6)
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Scale {
    type Err = ScaleError;

    fn from_str(digits: &str) -> Result<Self, ScaleError> {
        Self::new(digits.trim().parse().map_err(|_| ScaleError)?)
    }
}
