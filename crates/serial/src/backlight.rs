//! The lamp behind the glass.

/// The state of the backlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Backlight {
    /// Whether it is switched on. Brightness and colour are remembered while it is off.
    pub on: bool,
    /// From 0 to 255.
    pub brightness: u8,
    /// Red, green and blue. White leaves a one-colour lamp its own colour.
    pub color: [u8; 3],
}

impl Backlight {
    /// White at full brightness.
    pub const ON: Self = Self { on: true, brightness: u8::MAX, color: [u8::MAX; 3] };
    /// Dark.
    pub const OFF: Self = Self { on: false, ..Self::ON };

    /// Whether any light comes out.
    #[inline]
    pub const fn is_lit(self) -> bool {
        let [red, green, blue] = self.color;
        self.on && self.brightness != 0 && red | green | blue != 0
    }
}
