//! `-o`: the picture file that `render` and `check` write.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Result, bail};
use lcdkit_serial::Backlight;
use lcdkit_sim::{
    Glass,
    picture::{Animation, AnimationError, MAX_ANIMATION, Picture, Scale, Style, Theme},
};

use crate::{files::AtomicFile, screen::Screen};

#[derive(Debug, clap::Args)]
pub(crate) struct PictureArgs {
    /// Write the last screen as .png or .svg, or the screen over time as .gif
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The look of the glass: green, blue or print
    #[arg(long, default_value_t, requires = "output")]
    theme: Theme,
    /// Pixels to a dot, from 1 to 64
    #[arg(long, value_name = "N", default_value_t, requires = "output")]
    scale: Scale,
}

impl PictureArgs {
    pub(crate) fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    /// Opens the file before any input is read, so that a bad name is refused at once. A GIF starts with `first`.
    pub(crate) fn create(&self, first: &Screen) -> Result<Option<PictureFile>> {
        let Some(path) = self.path() else { return Ok(None) };
        let style = Style::new(self.theme, self.scale);
        Ok(Some(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => PictureFile::Png(AtomicFile::create(path)?, style),
            Some("svg") => PictureFile::Svg(AtomicFile::create(path)?, style),
            Some("gif") => {
                let file = AtomicFile::create(path)?;
                PictureFile::Gif(Box::new(Animation::new(file, &first.glass, first.backlight, style)?))
            }
            _ => {
                bail!("cannot tell what to write to {}; end its name with .png, .svg or .gif", path.display())
            }
        }))
    }
}

/// A picture on its way. If it is dropped unfinished, any old file stays.
pub(crate) enum PictureFile {
    Png(AtomicFile, Style),
    Svg(AtomicFile, Style),
    Gif(Box<Animation<AtomicFile>>),
}

impl PictureFile {
    pub(crate) fn is_animated(&self) -> bool {
        matches!(self, Self::Gif(_))
    }

    pub(crate) fn set_oscillator_khz(&mut self, khz: u16) {
        if let Self::Gif(animation) = self {
            animation.set_oscillator_khz(khz);
        }
    }

    /// Adds a moment to a GIF. A still has no use for it.
    pub(crate) fn show(&mut self, at: Duration, glass: &Glass, backlight: Backlight) -> io::Result<()> {
        let Self::Gif(animation) = self else { return Ok(()) };
        animation.show(at, glass, backlight).map_err(|error| match error {
            AnimationError::TooLong => {
                io::Error::other(format!("{error}; use a shorter input, or write its last screen as .png"))
            }
            error => io::Error::other(error),
        })
    }

    /// Ends with the screen as it is at the end of the input.
    pub(crate) fn finish(mut self, end: Duration, last: &Screen) -> Result<()> {
        // A long silence at the end is no reason to refuse.
        self.show(end.min(MAX_ANIMATION), &last.glass, last.backlight)?;
        match self {
            Self::Png(mut file, style) => {
                Picture::new(&last.glass, last.backlight, style).write_png(&mut file)?;
                file.commit()
            }
            Self::Svg(mut file, style) => {
                file.write_all(Picture::new(&last.glass, last.backlight, style).to_svg().as_bytes())?;
                file.commit()
            }
            Self::Gif(animation) => animation.finish()?.commit(),
        }
    }
}
