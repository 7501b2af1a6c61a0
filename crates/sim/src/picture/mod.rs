//! The glass as a PNG, an SVG or an animated GIF.
//!
//! The same screen gives the same bytes on every run, so a picture can serve as a snapshot test.
//!
//! ```
//! use lcdkit_sim::hd44780::{Geometry, Registers, Rom};
//! use lcdkit_sim::{Glass, serial::Backlight};
//! use lcdkit_sim::picture::{Picture, Scale, Style, Theme};
//!
//! let glass = Glass::new(Registers::new(), Geometry::LCD_16X2, Rom::A00);
//! let picture = Picture::new(&glass, Backlight::ON, Style::new(Theme::Blue, Scale::new(4)?));
//!
//! let mut png = Vec::new();
//! picture.write_png(&mut png)?;
//! assert!(png.starts_with(b"\x89PNG") && picture.to_svg().starts_with("<svg"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;
mod canvas;
mod layout;
mod palette;
mod style;
mod svg;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use lcdkit_serial::Backlight;

pub use self::animation::{Animation, TooLongError};
use self::canvas::Canvas;
pub use self::palette::Colors;
use self::palette::Palette;
pub use self::style::{Scale, ScaleError, Style, Theme, ThemeError};
use self::svg::Svg;
use crate::{BlinkPhase, Glass};

/// A still picture of a display.
#[derive(Clone, Copy, Debug)]
pub struct Picture<'a> {
    glass: &'a Glass,
    backlight: Backlight,
    style: Style,
    blink: BlinkPhase,
}

impl<'a> Picture<'a> {
    /// A picture in which a blinking cursor shows as its block.
    pub fn new(glass: &'a Glass, backlight: Backlight, style: Style) -> Self {
        Self { glass, backlight, style, blink: BlinkPhase::Block }
    }

    /// The same picture in one half of the cursor's blink.
    #[must_use]
    pub fn with_blink(self, blink: BlinkPhase) -> Self {
        Self { blink, ..self }
    }

    /// Writes a PNG, which is transparent around the module.
    pub fn write_png(&self, output: impl Write) -> io::Result<()> {
        let canvas = Canvas::new(self.glass.dots(self.blink), self.style);
        let colors = canvas.colors(&Palette::new(self.style.theme, self.backlight));
        let area = canvas.area();
        let mut encoder = png::Encoder::new(output, area.width, area.height);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(colors.rgb);
        encoder.set_trns(colors.alpha);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(canvas.pixels())?;
        Ok(writer.finish()?)
    }

    /// An SVG document, with the screen's text as its title.
    pub fn to_svg(&self) -> String {
        Svg::new(self).to_string()
    }
}
