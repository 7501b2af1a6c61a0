//! The colour of each part under a backlight. It is all whole numbers, so that every machine agrees.

use std::fmt;

use lcdkit_serial::Backlight;

use super::Theme;

/// What a shape is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Paint {
    Board,
    BoardEdge,
    Copper,
    Hole,
    Bezel,
    BezelEdge,
    Groove,
    Glass { shade: u8 },
    UnlitDot,
    Shadow,
    LitDot,
}

impl Paint {
    /// The glass behind the dots.
    pub(super) const GLASS: Self = Self::Glass { shade: 0 };
    /// The darkest `shade`.
    pub(super) const SHADED_BANDS: u8 = 8;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Color(pub(super) [u8; 3]);

impl Color {
    const BLACK: Self = Self::hex(0x000000);
    const WHITE: Self = Self::hex(0xFFFFFF);

    const fn hex(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self([red, green, blue])
    }

    /// This colour moved `part / whole` of the way to another.
    pub(super) fn mix(self, other: Self, part: u32, whole: u32) -> Self {
        let channel = |from: u8, to: u8| (u32::from(from) * (whole - part) + u32::from(to) * part) / whole;
        Self([0, 1, 2].map(|index| channel(self.0[index], other.0[index]) as u8))
    }

    fn toward(self, other: Self, percent: u32) -> Self {
        self.mix(other, percent, 100)
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// The two colours that the lamp changes.
#[derive(Clone, Copy, Debug)]
struct Face {
    glass: Color,
    dot: Color,
}

impl Face {
    const fn new(glass: u32, dot: u32) -> Self {
        Self { glass: Color::hex(glass), dot: Color::hex(dot) }
    }

    /// By daylight. Real blue glass is darker still, but a picture is there to be read.
    const fn unlit(theme: Theme) -> Self {
        match theme {
            Theme::Green => Self::new(0x7C8A58, 0x1A2418),
            Theme::Blue => Self::new(0x101A4A, 0x7885B4),
            Theme::Print => Self::new(0xEEEEEE, 0x000000),
        }
    }

    /// At full brightness, with the theme's own lamp or one of some hue.
    fn lit(theme: Theme, hue: Option<Color>) -> Self {
        match (theme, hue) {
            (Theme::Green, None) => Self::new(0xB0D628, 0x18300C),
            (Theme::Blue, None) => Self::new(0x1C48E6, 0xF0F6FF),
            (Theme::Print, None) => Self::new(0xFFFFFF, 0x000000),
            (Theme::Green, Some(hue)) => {
                Self { glass: hue.toward(Color::hex(0xE0E0E0), 36), dot: hue.toward(Color::BLACK, 88) }
            }
            (Theme::Blue, Some(hue)) => {
                Self { glass: hue.toward(Color::hex(0x080A18), 88), dot: hue.toward(Color::WHITE, 30) }
            }
            (Theme::Print, Some(hue)) => Self { glass: hue.toward(Color::WHITE, 80), dot: Color::BLACK },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Palette {
    theme: Theme,
    face: Face,
}

impl Palette {
    pub(super) fn new(theme: Theme, backlight: Backlight) -> Self {
        let unlit = Face::unlit(theme);
        if !backlight.is_lit() {
            return Self { theme, face: unlit };
        }
        let [red, green, blue] = backlight.color;
        let peak = u32::from(red.max(green).max(blue));
        let hue = Color(backlight.color.map(|channel| (u32::from(channel) * 255 / peak) as u8));
        let lit = Face::lit(theme, (hue != Color::WHITE).then_some(hue));
        // The eye sees about the square root of a lamp's duty cycle.
        let level = (peak * u32::from(backlight.brightness)).isqrt();
        let face =
            Face { glass: unlit.glass.mix(lit.glass, level, 255), dot: unlit.dot.mix(lit.dot, level, 255) };
        Self { theme, face }
    }

    pub(super) fn color(&self, paint: Paint) -> Color {
        let Face { glass, dot } = self.face;
        match paint {
            Paint::Board => Color::hex(0x13693F),
            Paint::BoardEdge => Color::hex(0x0B4629),
            Paint::Copper => Color::hex(0xD6B660),
            Paint::Hole => Color::hex(0x1B1D1A),
            Paint::Bezel => Color::hex(0x1A1B1D),
            Paint::BezelEdge => Color::hex(0x3C3F43),
            Paint::Groove => Color::hex(0x08090A),
            Paint::Glass { shade } => {
                glass.mix(Color::BLACK, u32::from(shade).pow(2) + u32::from(shade), 170)
            }
            Paint::UnlitDot => glass.toward(dot, if self.theme == Theme::Blue { 7 } else { 9 }),
            Paint::Shadow => glass.toward(dot, if self.theme == Theme::Blue { 16 } else { 26 }),
            Paint::LitDot => dot,
        }
    }
}

/// Red, green and blue of the parts of the glass, for drawing it in some other medium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Colors {
    /// Between the dots.
    pub glass: [u8; 3],
    /// A dot that is off.
    pub unlit_dot: [u8; 3],
    /// A dot that is on.
    pub lit_dot: [u8; 3],
}

impl Theme {
    /// The colours of this theme's pictures under a backlight.
    pub fn colors(self, backlight: Backlight) -> Colors {
        let color = |paint| Palette::new(self, backlight).color(paint).0;
        Colors {
            glass: color(Paint::GLASS),
            unlit_dot: color(Paint::UnlitDot),
            lit_dot: color(Paint::LitDot),
        }
    }
}
