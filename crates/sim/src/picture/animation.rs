//! The screen over time, as a GIF that is written while it is played.

use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

use lcdkit_serial::Backlight;

use super::Style;
use super::canvas::{Canvas, TRANSPARENT};
use super::palette::Palette;
use crate::{BlinkPhase, Dots, Glass};

/// The latest time at which an [`Animation`] can show a screen: five minutes.
pub const MAX_ANIMATION: Duration = Duration::from_secs(5 * 60);

/// The time between frames. Browsers stretch any shorter delay to 100 ms.
const TICK_MS: u32 = 20;
/// GIF counts hundredths of a second.
const DELAY_PER_TICK: u32 = TICK_MS / 10;
/// How long the last screen stays before the loop starts again: three whole blinks.
const FINAL_TICKS: u32 = 114;

/// An animation could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AnimationError {
    /// A screen came later than [`MAX_ANIMATION`].
    #[error("a GIF plays for {} minutes at most", MAX_ANIMATION.as_secs() / 60)]
    TooLong,
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A looping GIF of a display, at up to 50 frames a second, with the cursor blinking.
///
/// It holds one frame in memory, however long it runs. If the display changes size on the way, the picture
/// keeps the first size.
///
/// ```
/// use std::time::Duration;
///
/// use lcdkit_hd44780::{Geometry, Registers, Rom};
/// use lcdkit_serial::Backlight;
/// use lcdkit_sim::Glass;
/// use lcdkit_sim::picture::{Animation, Style};
///
/// let glass = Glass::new(Registers::new(), Geometry::LCD_16X2, Rom::A00);
/// let mut animation = Animation::new(Vec::new(), &glass, Backlight::OFF, Style::default())?;
/// animation.show(Duration::from_secs(1), &glass, Backlight::ON)?;
/// assert!(animation.finish()?.starts_with(b"GIF89a"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Animation<W: Write> {
    encoder: gif::Encoder<W>,
    style: Style,
    canvas: Canvas,
    global_palette: Vec<u8>,
    blink_half: Duration,
    /// The latest screen, which holds from tick `next` on.
    glass: Glass,
    backlight: Backlight,
    next: u32,
    /// The frame that waits to learn how long it lasts.
    pending: Option<Frame>,
    /// The backlight of the last frame written.
    written: Option<Backlight>,
}

struct Frame {
    dots: Dots,
    backlight: Backlight,
    ticks: u32,
}

impl<W: Write> Animation<W> {
    /// Starts with the screen at time zero.
    pub fn new(output: W, glass: &Glass, backlight: Backlight, style: Style) -> Result<Self, AnimationError> {
        let canvas = Canvas::new(glass.dots(BlinkPhase::Block), style);
        let global_palette = canvas.colors(&Palette::new(style.theme, backlight)).rgb;
        let area = canvas.area();
        let mut encoder = gif::Encoder::new(output, area.width as u16, area.height as u16, &global_palette)
            .map_err(into_io_error)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(into_io_error)?;
        Ok(Self {
            encoder,
            style,
            canvas,
            global_palette,
            blink_half: BlinkPhase::USUAL_LENGTH,
            glass: glass.clone(),
            backlight,
            next: 0,
            pending: None,
            written: None,
        })
    }

    /// Blinks the cursor as a chip of this speed does, instead of one at 270 kHz.
    pub fn set_oscillator_khz(&mut self, khz: u16) {
        self.blink_half = Duration::from_millis(BlinkPhase::CYCLES.into()) / u32::from(khz.max(1));
    }

    /// Shows a screen from a time on. A time before the last one counts as the last one.
    pub fn show(&mut self, at: Duration, glass: &Glass, backlight: Backlight) -> Result<(), AnimationError> {
        if at > MAX_ANIMATION {
            return Err(AnimationError::TooLong);
        }
        self.play_until((at.as_millis() as u32 + TICK_MS / 2) / TICK_MS)?;
        self.glass = Glass::new(glass.registers().clone(), self.glass.geometry(), glass.rom());
        self.backlight = backlight;
        Ok(())
    }

    /// Holds the last screen for a little over two seconds, ends the file and returns the output.
    pub fn finish(mut self) -> Result<W, AnimationError> {
        self.play_until(self.next + FINAL_TICKS)?;
        self.write_pending()?;
        Ok(self.encoder.into_inner().map_err(into_io_error)?)
    }

    fn play_until(&mut self, end: u32) -> io::Result<()> {
        while self.next < end {
            let (dots, backlight) = (self.glass.dots(self.blink_phase()), self.backlight);
            match &mut self.pending {
                Some(frame) if frame.dots == dots && frame.backlight == backlight => frame.ticks += 1,
                _ => {
                    self.write_pending()?;
                    self.pending = Some(Frame { dots, backlight, ticks: 1 });
                }
            }
            self.next += 1;
        }
        Ok(())
    }

    fn blink_phase(&self) -> BlinkPhase {
        let halves = u128::from(self.next * TICK_MS) * 1000 / self.blink_half.as_micros();
        if halves.is_multiple_of(2) { BlinkPhase::Block } else { BlinkPhase::Character }
    }

    /// Writes only the cells that changed, unless the backlight did.
    fn write_pending(&mut self) -> io::Result<()> {
        let Some(Frame { dots, backlight, ticks }) = self.pending.take() else { return Ok(()) };
        let same_light = self.written.replace(backlight) == Some(backlight);
        let part = self.canvas.update(&dots).filter(|_| same_light).unwrap_or(self.canvas.area());
        let palette = self.canvas.colors(&Palette::new(self.style.theme, backlight)).rgb;
        let frame = gif::Frame {
            delay: (ticks * DELAY_PER_TICK) as u16,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(TRANSPARENT),
            left: part.x as u16,
            top: part.y as u16,
            width: part.width as u16,
            height: part.height as u16,
            palette: (palette != self.global_palette).then_some(palette),
            buffer: self.canvas.crop(part).into(),
            ..gif::Frame::default()
        };
        self.encoder.write_frame(&frame).map_err(into_io_error)
    }
}

impl<W: Write> fmt::Debug for Animation<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Animation").field("style", &self.style).finish_non_exhaustive()
    }
}

fn into_io_error(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}
